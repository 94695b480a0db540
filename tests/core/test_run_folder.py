import hashlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import attrs
import pandas as pd
import pytest

import coupler
from coupler.report import Finding, Section, Table
from coupler_interfaces import Environment, Year


def about(folder):
    return json.loads(Path(folder, "run.json").read_text())


def test_a_run_folder_says_what_was_run(toy, cli):
    """run.json has the format, status, seed, input hashes and time of each component."""
    assert cli("run", toy, "--out", "out").exit_code == 0
    run = about("out")
    assert (run["format_version"], run["status"], run["seed"]) == (1, "complete", 1)
    plugin = toy.with_name("toys.py")
    assert run["inputs"] == {
        str(plugin): "sha256:" + hashlib.sha256(plugin.read_bytes()).hexdigest()
    }
    assert set(run["seconds"]) == {"sea", "larvae", "climate", "fleet", "stock", "update"}
    assert sorted(path.name for path in Path("out/drift").glob("*.nc")) == ["larvae.transport.nc"]
    assert "The drift is a toy." in Path("out/report.html").read_text()
    transport = coupler.Results.open("out")["drift/larvae.transport"].transport
    assert transport.dims == ("time", "destination", "source")


def test_daily_messages_are_recorded_on_request(toy):
    """Just the days that were needed are kept."""
    results = coupler.run(toy, "out", set={"sea.record": True}, quiet=True)
    assert results["drift/sea.environment"].sizes["time"] == 17


def test_a_nan_stops_the_run_where_it_appears(toy, cli):
    """The error names the component, field and time, and the folder does not look finished."""
    result = cli("run", toy, "--out", "out", "--set", "stock.spoil=1993")
    assert result.exit_code == 1
    for part in ['component "stock"', '"forecast" at 1993', 'field "numbers" is NaN at member 0']:
        assert part in result.stderr
    assert about("out")["status"] == "failed"
    assert not Path("out/forecast").exists()
    assert not Path("out/report.html").exists()


def test_results_are_never_overwritten_unasked(toy, cli):
    """--overwrite replaces what the run wrote, and nothing else."""
    cli("run", toy, "--out", "out")
    Path("out/my-notes.txt").write_text("mine")
    before = Path("out/run.json").read_bytes()
    refused = cli("run", toy, "--out", "out")
    assert (refused.exit_code, Path("out/run.json").read_bytes()) == (2, before)
    assert "--overwrite" in refused.stderr
    assert cli("run", toy, "--out", "out", "--overwrite", "--set", "forecast=null").exit_code == 0
    assert Path("out/my-notes.txt").exists()
    assert not Path("out/forecast").exists()


def test_a_folder_of_other_files_is_never_taken(toy, cli):
    """Not even with --overwrite."""
    result = cli("run", toy, "--out", ".", "--overwrite")
    assert result.exit_code == 2
    assert "is not a run folder" in result.stderr


def test_a_newer_format_is_refused(toy):
    """The remedy is to upgrade."""
    coupler.run(toy, "out", quiet=True)
    Path("out/run.json").write_text(json.dumps(about("out") | {"format_version": 2}))
    with pytest.raises(coupler.InputError, match="Upgrade coupler"):
        coupler.Results.open("out")


def test_check_runs_nothing(toy, cli, steps):
    """It draws the wiring and the order of steps."""
    result = cli("check", toy)
    assert "state <-- update.stock_state" in result.stdout
    assert "Each year: climate > fleet > update > stock" in result.stdout
    assert steps("") == []


@attrs.frozen
class Still:
    def step(self, now: Year) -> Environment:
        return Environment(indicator=["x"], value=1)


def reporting(function):
    class Reporter:
        coupler_report = staticmethod(coupler.hookimpl(function))

    return Reporter()


STILL = {"title": "<i>mine</i>", "years": 1, "components": {"a": {"use": "still"}}}


def test_user_text_stays_text(tmp_path, plugin):
    """Markup is escaped in the report, and a formula is defused in the table."""
    names = pd.DataFrame({"name": ["=1+1", "<script>", "-3"]})

    def report(results):
        return [Section("<b>", ["<u>", Finding("<s>"), Table("names", "<em>", names)])]

    coupler.run(STILL, tmp_path, plugins=[plugin(still=Still), reporting(report)], quiet=True)
    page = (tmp_path / "report.html").read_text()
    assert not any(tag in page for tag in ["<i>", "<b>", "<u>", "<s>", "<em>", "<script>"])
    assert "&lt;script&gt;" in page
    assert (tmp_path / "tables/names.csv").read_text().split() == [
        "name",
        "'=1+1",
        "<script>",
        "-3",
    ]


def test_a_table_is_shown_in_words_and_keeps_its_names_in_the_file(tmp_path, plugin):
    """A column without a heading is only in the file."""
    times = pd.DataFrame({"tau": [2.5], "settled": [True], "hidden": [77.7]})
    shown = {"tau": "Time (years)", "settled": "Has it settled?", "absent": "Absent"}

    def report(results):
        return [Section("Times", [Table("times", "", times, shown)])]

    coupler.run(STILL, tmp_path, plugins=[plugin(still=Still), reporting(report)], quiet=True)
    page = (tmp_path / "report.html").read_text()
    assert [f">{cell}<" in page for cell in ("Time (years)", "yes", "77.7")] == [True, True, False]
    assert pd.read_csv(tmp_path / "tables/times.csv").equals(times)


def test_a_failing_section_costs_only_itself(tmp_path, plugin):
    """The run fails by the plugin's name, and the results and the rest of the report are kept."""
    with pytest.raises(coupler.RunError, match='plugin "Reporter"'):
        coupler.run(
            STILL, tmp_path, plugins=[plugin(still=Still), reporting(lambda results: 1 / 0)]
        )
    assert "ZeroDivisionError" in (tmp_path / "report.html").read_text()
    assert list(coupler.Results.open(tmp_path)) == ["main/a.environment"]


def test_the_list_is_grouped_by_task(cli):
    """A word chooses the topics that have it."""
    ocean = cli("list", "ocean").stdout
    assert ("  ocean-files " in ocean, "  ices-rule " in ocean) == (True, False)
    assert "Surveys" in cli("list", "nothing").stderr


def test_listing_loads_no_heavy_library():
    """That is what keeps every command quick to start."""
    heavy = ["pandas", "scipy", "numba", "xarray", "netCDF4", "matplotlib", "shapely", "jax"]
    script = (
        "import sys; from coupler._cli import main; main(['list'], standalone_mode=False);"
        f"print([name for name in {heavy} if name in sys.modules], file=sys.stderr)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stderr.strip() == "[]"
    assert "sandeel" in done.stdout


def test_a_run_too_large_for_memory_is_refused_before_it_starts(toy, spawn, steps):
    """The refusal itself needs little memory and time, and says how to raise the limit."""
    cap = (
        "from resource import *; setrlimit(RLIMIT_DATA, (1 << 30, 1 << 30));"
        "setrlimit(RLIMIT_CPU, (20, 20))"
    )
    process = spawn("coupler", "run", toy, "--set", "forecast.members=1e12", first=cap)
    said = process.communicate()[1]
    assert process.returncode == 2
    assert 'phase "forecast" needs an estimated' in said
    assert "COUPLER_MAX_MEMORY_GB" in said
    assert steps("") == []


def test_overwrite_spares_the_users_files_among_the_results(toy):
    """A workbook among the tables, a script in a phase and a copy of a phase all stay."""
    coupler.run(toy, "out", set={"variants": {"a": {"seed": 2}}}, quiet=True)
    mine = ["tables/mine.xlsx", "variants/a/drift/plot.R", "variants/a/old/phase.json"]
    shutil.copytree("out/variants/a/forecast", "out/variants/a/old")
    for name in mine[:2]:
        Path("out", name).write_text("mine")
    changes = {"variants": {"a": {"seed": 3}}, "forecast": None}
    results = coupler.run(toy, "out", set=changes, overwrite=True, quiet=True)
    assert all(Path("out", name).exists() for name in mine)
    assert not Path("out/variants/a/forecast").exists()
    fresh = coupler.run(toy, set=changes, cache=False, quiet=True)
    name = "variants/a/drift/larvae.transport"
    assert results[name].equals(fresh[name])


def test_overwrite_never_removes_an_input(toy):
    """A run that replays a recording cannot replace the folder that holds it."""
    coupler.run(toy, "out", quiet=True)
    larvae = {"use": "recorded", "gives": "Transport", "file": "out/drift/larvae.transport.nc"}
    with pytest.raises(coupler.InputError, match="which --overwrite would remove"):
        coupler.run(toy, "out", set={"sea": None, "larvae": larvae}, overwrite=True, quiet=True)
    assert "drift/larvae.transport" in coupler.Results.open("out")


def test_open_results_never_give_the_numbers_of_a_later_run(toy):
    """They are read when asked for, and by then the folder may have been overwritten."""
    first = coupler.run(toy, "out", quiet=True)
    coupler.run(toy, "out", set={"seed": 2}, overwrite=True, quiet=True)
    with pytest.raises(ValueError, match="was replaced after it was opened"):
        first["forecast/stock.stock_summary"]


def test_a_failed_run_is_not_reported_or_compared(toy, cli):
    """It would be left out of a comparison without a word."""
    cli("run", toy, "--out", "out", "--set", "stock.spoil=1993")
    for command in ("report", "compare"):
        result = cli(command, "out")
        assert (result.exit_code, "its status is failed" in result.stderr) == (2, True)
