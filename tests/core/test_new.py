import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

import coupler

EXAMPLE = Path(__file__).parents[2] / "examples" / "coupler-plaice"


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """Installs a package for one test alone, and gives a way to run Python with it."""
    monkeypatch.chdir(tmp_path)

    def python(*words):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        command = [sys.executable, "-m", *map(str, words)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def install(package):
        python("pip", "install", "--no-index", "--no-build-isolation", "--target", "site", package)
        return python

    return install


@pytest.mark.slow
def test_a_new_plugin_installs_and_passes_its_own_tests(installed, cli):
    """It brings a species, a component and a config."""
    assert cli("new", "plugin", "blue-ling").exit_code == 0
    python = installed("./coupler-blue-ling")
    assert "4 passed" in python("pytest", "-q", "coupler-blue-ling")
    assert python("coupler", "list").count("\n  blue-ling") == 3


@pytest.mark.parametrize("name", ["spam", "sandeel", "../up", "Cod"])
def test_a_plugin_name_that_would_not_work_is_refused(installed, cli, name):
    """Nothing is written."""
    assert cli("new", "plugin", name).exit_code == 2
    assert not list(Path().iterdir())


def test_a_new_config_is_ready_to_run_and_never_replaces_a_file(installed, cli):
    """Its commented variants work too."""
    assert cli("new", "config", "mine").exit_code == 0
    assert cli("new", "config", "mine").exit_code == 2
    head, tail = Path("mine.yaml").read_text().split("# variants:")
    Path("mine.yaml").write_text(head + "variants:" + tail.replace("\n# ", "\n"))
    assert 'Phase "forecast" of variant "half-f"' in coupler.check("mine.yaml")


@pytest.mark.parametrize(("like", "config"), [("sandeel", "sandeel"), ("gadoid", "gadoid-rules")])
def test_a_new_species_holds_every_trait_of_its_model(installed, cli, like, config):
    """So it serves the same configs, and inherits nothing unseen."""
    assert cli("new", "species", "mine", "--like", like).exit_code == 0
    ours, theirs = (cli("describe", name).output for name in ("mine.yaml", like))
    traits = yaml.safe_load(theirs.split("\n\n")[2])
    assert yaml.safe_load(ours.split("\n\n")[1]) == traits
    assert "Phase" in coupler.check(config, set={"species": "mine.yaml"})


def test_missing_traits_are_listed_together_with_their_units():
    """A new species would otherwise fail once for each."""
    with pytest.raises(coupler.InputError, match=r"(?s)hatchling_lifetime.*\(day\).*time_to_catch"):
        coupler.check({"years": 1, "components": {"stock": {"use": "spam"}}})


@pytest.mark.slow
def test_the_example_package_runs_the_whole_chain(installed):
    """Its larvae drift for the time that its own growth gives, and its stock persists."""
    python = installed(EXAMPLE)
    python("coupler", "run", "plaice", "--out", "out")
    stock = pd.read_csv("out/tables/stock.csv")
    assert set(stock.area) == {"south", "north"}
    assert 150e3 < stock[stock.year > 2019].groupby(["year", "member"]).ssb_t.sum().mean() < 450e3
    # Eggs take 150 / (T + 2) days. From 6.5 to 12 mm takes ln(18.5 / 13) x 25 / 0.034 = 259
    # degree-days. The water is at 4-9 °C.
    days = coupler.Results.open("out")["drift/larvae.survival"].duration.median()
    assert 150 / 11 + 259 / 9 < days < 150 / 6 + 259 / 4
