import sys
from pathlib import Path

import numpy as np
import pytest

from coupler import InputError, RunError
from coupler.testing import check_components

RULE = {"use": "command", "takes": {"estimate": "Observation"}, "gives": {"advice": "Advice"}}

IN_CSV = """
seen <- read.csv("estimate.csv", encoding = "UTF-8")
steps <- if (file.exists("memory")) readRDS("memory") + 1 else 1
saveRDS(steps, "memory")
advice <- data.frame(member = seen$member, area = seen$area, tac = 0.1 * steps * seen$value)
write.csv(advice[order(-advice$member), ], "advice.csv")
"""

IN_NETCDF = """
library(ncdf4)
value <- ncvar_get(nc_open("estimate.nc"), "value")
along <- function(name, n) ncdim_def(name, "", seq_len(n), create_dimvar = FALSE)
tac <- ncvar_def("tac", "t", list(along("member", ncol(value)), along("area", 2)), prec = "double")
file <- nc_create("advice.nc", tac)
ncvar_put(file, tac, t(value) / 4 + as.numeric(Sys.getenv("COUPLER_YEAR")))
nc_close(file)
"""


def test_an_r_script_gives_advice_through_tables_and_remembers(run, rscript, sources, monkeypatch):
    """Its rows may come in any order, and its memory survives a restart."""
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    Path("my rule.R").write_text(IN_CSV)
    rule = RULE | {"program": rscript, "script": "my rule.R", "format": "csv", "remembers": True}
    results = run(seen={"use": "toy-survey"}, rule=rule)
    advice, seen = results["main/rule.advice"], results["main/seen.observation"]
    assert advice.area.values.tolist() == ["north", "Ærø, south"]
    expected = 0.1 * np.array([1, 2, 3])[:, None, None] * seen.value.values
    assert advice.tac.values == pytest.approx(expected, rel=1e-14)
    config = {"years": 2, "components": {"seen": {"use": "toy-survey"}, "rule": rule}}
    assert "command" in check_components(config, plugins=sources)


def test_an_r_script_gives_advice_through_netcdf(run, rscript):
    """It reads our file with R's own library, and writes one with its dimensions the other way."""
    Path("rule.R").write_text(IN_NETCDF)
    results = run(seen={"use": "toy-survey"}, rule=RULE | {"program": rscript, "script": "rule.R"})
    expected = results["main/seen.observation"].value.values / 4 + np.c_[2001:2004][..., None]
    assert np.array_equal(results["main/rule.advice"].tac, expected)


def python(code, *arguments, **settings):
    own = {"program": sys.executable, "arguments": ["-c", code, *arguments], "format": "csv"}
    return {"use": "command", "gives": {"advice": "Advice"}, **own, **settings}


def writing(text):
    return python(f"open('advice.csv', 'w').write({text!r})")


def test_arguments_reach_the_program_as_written(run):
    """No shell expands or splits them."""
    word = "$HOME; echo *"
    code = "import sys; open('advice.csv', 'w').write(f'area,tac\\n{sys.argv[1]},1')"
    assert run(rule=python(code, word))["main/rule.advice"].area == word


@pytest.mark.parametrize(
    ("rule", "fault"),
    [
        (python("raise SystemExit('no fish')"), "ended with status 1.\n  It said:\n    no fish"),
        (python("pass"), "did not write advice.csv"),
        (python("import time; time.sleep(30)", timeout=0.2), "did not end within 0.2 s"),
        (writing("tac\n-1"), 'field "tac" is -1'),
        (writing("tac\n1\n2"), "two values for one place"),
        (writing("member,area,tac\n1,a,1\n2,b,1"), "rows are missing"),
        (writing("member,tac\n2,1"), "must count from 1"),
        (writing("Area,tac\na,1"), 'column "Area" must be called "area"'),
        (writing("quota\n1"), 'field "tac" of Advice is missing'),
    ],
)
def test_a_failing_program_stops_the_run_with_its_cause(run, rule, fault):
    """The component and year are named."""
    with pytest.raises(RunError, match=f'"rule".* at 2001.*{fault}'):
        run(rule=rule)


def test_members_are_matched_by_their_numbers(run):
    """Also when they are written with decimals, and out of order."""
    results = run(rule=writing("member,tac\n3.0,30\n1.0,10\n2.0,20"))
    assert results["main/rule.advice"].tac[0].values.ravel().tolist() == [10, 20, 30]


def test_the_file_of_an_earlier_step_is_not_read_again(run):
    """The program writes its advice in the first year only."""
    once = "import os; os.environ['COUPLER_YEAR'] == '2001' and open('advice.csv', 'w').write"
    with pytest.raises(RunError, match=r"at 2002.*did not write advice\.csv"):
        run(rule=python(once + "('tac\\n1')"))


def test_a_missing_program_is_refused_before_the_run(run):
    """A whole command line in one string is the usual cause."""
    with pytest.raises(InputError, match="Arguments go under script and arguments"):
        run(rule=python("") | {"program": "Rscript rule.R"})
