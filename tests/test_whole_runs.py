"""The shipped configs, shrunken, from the command to the report in a browser."""

import os
import re
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import coupler
from coupler._plugins.registry import Registry
from coupler.testing import check_components

pytestmark = pytest.mark.slow

SMALL = {
    "larvae.per_cell": 3,
    "larvae.tracks": 10,
    "drift.years": "2003-2004",
    "spinup.years": 10,
    "forecast.years": "2005-2009",
    "forecast.members": 6,
}
#: Configs that wait for something of the user's, and a word of what they then say.
NEED_INPUT = {
    "drift-benchmark": "DRIFT_DATA",
    "sandeel-copernicus": "copernicus",
    "stox-sandeel": "project",
}


@pytest.mark.parametrize("name", sorted(Registry().configs))
def test_a_shipped_config_is_ready_or_says_what_it_needs(name, data, monkeypatch):
    """With the example data at hand, `check` passes for all but a few."""
    monkeypatch.delenv("DRIFT_DATA", raising=False)
    if name in NEED_INPUT:
        with pytest.raises(coupler.InputError, match=NEED_INPUT[name]):
            coupler.check(name, quiet=True)
    else:
        assert "Phase" in coupler.check(name, quiet=True)


@pytest.fixture(scope="module")
def sandeel(tmp_path_factory):
    return coupler.run("sandeel", tmp_path_factory.mktemp("run"), set=SMALL, quiet=True)


def test_sandeel_gives_a_report_and_cf_files(sandeel, opened, cf_errors):
    """Its stand-ins are labelled, its biomass is of the real order, and its members spread."""
    headings, figures = opened(sandeel.folder)
    assert {"The stock", "Habitat", "Larval drift", "Sources and sinks"} <= set(headings)
    assert figures >= 10
    assert {note.component for note in sandeel.notes if note.kind == "stand-in"} >= {
        "ocean",
        "habitat",
    }
    total = sandeel["forecast/stock.stock_summary"].tsb.sum("area")[-1]
    assert 0.5e6 < total.median() < 5e6
    assert total.std() > 0
    for path in [*sandeel.folder.glob("drift/*.nc"), *sandeel.folder.glob("forecast/*.nc")]:
        assert cf_errors(path) == [], path.name


def test_check_foresees_the_disk_that_a_run_takes_and_says_how_to_save_it(sandeel, tmp_path):
    """The drift is from the cache."""
    changes = SMALL | {"forecast.members": 150}
    said = coupler.check("sandeel", set=changes, quiet=True)
    megabytes = float(re.search(r"roughly (\d+) MB", said)[1])
    assert '--set "stock.record=[stock_summary]"' in said
    written = []
    for more in ({}, {"stock.record": ["stock_summary"]}):
        results = coupler.run("sandeel", tmp_path / str(len(more)), set=changes | more, quiet=True)
        written.append(sum(path.stat().st_size for path in results.folder.rglob("*.nc")) / 1e6)
        assert len(results.tables["stock"].query("phase == 'forecast'")) == 150 * 5 * 4
    assert written[0] == pytest.approx(megabytes, rel=0.3)
    assert written[1] < written[0] / 10


@pytest.mark.parametrize(
    ("changes", "flags"),
    [
        ({"links": "offline"}, {"cache": False}),
        ({}, {"cache": True}),
        ({}, {"cache": False, "workers": 2}),
    ],
    ids=["offline", "cached", "workers"],
)
def test_sandeel_gives_the_same_bits_however_it_is_run(sandeel, bits, changes, flags):
    """Every recorded array is compared."""
    assert bits(coupler.run("sandeel", set=SMALL | changes, quiet=True, **flags)) == bits(sandeel)


def test_sandeel_survives_a_kill_another_order_and_other_threads(sandeel, bits, spawn, tmp_path):
    """Its config is written backwards, killed in the drift on one thread and resumed on three."""
    config = yaml.safe_load((sandeel.folder / "config.yaml").read_text()) | {"checkpoint_every": 0}
    config["components"] = dict(reversed(config["components"].items()))
    for phase in config["phases"].values():
        phase["run"].reverse()
    (tmp_path / "turned.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    out = tmp_path / "out"
    command = ["coupler", "run", tmp_path / "turned.yaml", "--out", out, "--no-cache"]
    first = spawn(*command, env=os.environ | {"NUMBA_NUM_THREADS": "1"})
    while not list(out.glob(".drift.checkpoint/*/checkpoint.npz")):
        assert first.poll() is None, first.stderr.read()
        time.sleep(0.01)
    first.kill()
    first.wait()
    assert not (out / "drift").exists()
    second = spawn(*command, "--resume", env=os.environ | {"NUMBA_NUM_THREADS": "3"})
    assert second.wait() == 0, second.stderr.read()
    assert bits(coupler.Results.open(out)) == bits(sandeel)


def test_sandeel_nemo_meets_its_observations_and_counts_its_larvae(data, tmp_path):
    """TSB is the assessment's in areas 1-3, T's columns sum to at most 1, and no larva vanishes."""
    years = {"drift.years": "1999-2000", "reanalysis.years": "1999-2000", "forecast.years": 2}
    results = coupler.run("sandeel-nemo", set=SMALL | years, quiet=True)
    seen = results["reanalysis/ices.observation"]
    observed = seen.value.values[..., seen.quantity.values == "tsb"]
    assert results["reanalysis/stock.stock_summary"].tsb.values[..., :3] == pytest.approx(
        observed, rel=1e-6
    )
    settled = results["drift/larvae.transport"].transport.sum("destination")
    fates = results["drift/larvae.larval_fate"].larvae
    assert settled.max() <= 1 + 1e-12
    assert (fates.sum("fate") == 3).all()
    assert fates.sel(fate="settled").values == pytest.approx(3 * settled.values)
    assert any("looped" in note.text for note in results.notes)


def test_the_closed_loop_manages_on_what_the_survey_saw(tmp_path, opened):
    """Variants start alike and then part, and half the effort makes the index worse."""
    results = coupler.run("sandeel-closed-loop", tmp_path, set=SMALL, quiet=True)
    assert "Harvest rules" in opened(tmp_path)[0]
    stock = results.table("stock").query("phase == 'forecast' and variant != 'warm'")
    tsb = stock.pivot_table("tsb_t", ["year", "member", "area"], "variant")
    assert (tsb.loc[2005].nunique(axis=1) == 1).all()
    assert tsb.loc[2009].sum().nunique() == 5
    cv = results.table("survey").groupby("variant").cv.mean()
    assert cv["half-effort"] > 1.2 * cv["survey"]
    assert set(results.table("risk").variant) == set(results.variants)


@pytest.mark.exhaustive
def test_the_closed_loop_keeps_the_rules_of_components():
    """So it can be resumed, run offline and split over workers."""
    loop = ["climate", "truth", "survey", "estimate", "filter", "rule", "fleet", "closure", "stock"]
    tiny = {
        "larvae.per_cell": 1,
        "drift.years": "2004-2004",
        "spinup.years": 2,
        "forecast.years": "2005-2007",
    }
    changes = (
        SMALL | tiny | {"variants": {}, "studies": {}, "forecast.run": loop, "forecast.members": 4}
    )
    checked = check_components("sandeel-closed-loop", set=changes)
    assert {"north-sea", "slam", "spam", "survey", "enkf-estimator", "escapement"} < checked


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("name", "changes", "heading"),
    [
        ("sandeel-msy", {"msy.f_step": 1, "msy.relaxation": 5}, "Maximum sustainable yield"),
        ("sandeel-skill", {"forecast-skill.origins": "2003-2003"}, "Forecast skill"),
        (
            "sandeel-enkf",
            {"forecast-skill.origins": "2003-2003", "variants.enkf.reanalysis.members": 6},
            "Ensemble Kalman filter",
        ),
    ],
)
def test_the_studies_run_on_spam(name, changes, heading, data, tmp_path, opened):
    """Each gives its section, and finite numbers for the three assessed areas."""
    years = {"drift.years": "2001-2004", "reanalysis.years": "2001-2004"}
    coupler.run(name, tmp_path, set=SMALL | years | changes, quiet=True)
    assert heading in opened(tmp_path)[0]
    table = pd.read_csv(
        Path(tmp_path, "tables", "msy.csv" if name == "sandeel-msy" else "forecast_skill.csv")
    )
    assert {1, 2, 3} <= set(table.area)
    assert np.isfinite(table.select_dtypes("number")).all(axis=None)


def test_the_readers_and_assimilation_keep_the_rules_of_components(data):
    """On real files, with larvae that settle within days to keep it short."""
    years = {
        "drift.years": "2000-2001",
        "spinup.years": 2,
        "reanalysis.years": "2000-2001",
        "reanalysis.members": 4,
    }
    quick = {"forecast": None, "temperature": None, "larvae.settlement_deadline": "25 Feb"}
    quick["larvae.settlement_length"] = 8
    checked = check_components("sandeel-nemo", set=SMALL | years | quick)
    assert {"ocean-files", "assessment-table", "historical-f", "rescale"} < checked
