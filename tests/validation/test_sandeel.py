"""The sandeel configs on real data, with few larvae and members."""

import numpy as np
import pandas as pd
import pytest
import yaml

import coupler
from coupler._plugins.registry import Registry

pytestmark = pytest.mark.slow

SMALL = {
    "larvae.per_cell": 2,
    "drift.years": "2003-2004",
    "later-drift": None,
    "spinup.years": 3,
    "reanalysis.years": "2003-2022",
    "reanalysis.members": 12,
    "forecast.members": 12,
    "forecast.years": 2,
    "spinup.set": {"climate.draw": "mean"},
}


def test_the_forecast_ends_in_advice_and_later_data_change_no_earlier_forecast(data, tmp_path):
    """All ICES values after 2018 are doubled in the second run."""
    raw = pd.read_csv(data / "assessments/SAG_complete_NrS.csv", dtype=str, encoding="latin-1")
    raw = raw[raw.FishStock.str.startswith("san.sa")]
    numbers = [name for name in raw if name.endswith(("Recruitment", "StockSize", "Pressure"))]
    numbers.remove("UnitOfRecruitment")
    later = raw.Year.astype(int) > 2018
    raw.loc[later, numbers] = (2 * raw.loc[later, numbers].astype(float)).astype(str)
    raw.to_csv(tmp_path / "changed.csv", index=False)
    small = SMALL | {"forecast-skill.origins": "2018-2019"}
    small["forecast-skill.alternatives.mean-drift"] = {"climate.draw": "mean"}
    first = coupler.run("sandeel-forecast", tmp_path / "run", set=small, quiet=True)
    small |= {"ices.file": str(tmp_path / "changed.csv"), "advice": None, "ocean-value": None}
    second = coupler.run("sandeel-forecast", set=small, quiet=True)

    before, after = (one.table("forecasts").set_index("origin") for one in (first, second))
    columns = ["forecast", "q05", "q95"]
    assert before.loc[2018, columns].values == pytest.approx(after.loc[2018, columns].values)
    assert (before.forecast[2019].values != after.forecast[2019].values).all()
    ruled = first.table("catch_options").query("basis == 'Escapement rule'")
    assert (ruled.year.tolist(), ruled.area.astype(int).tolist()) == ([2022] * 4, [1, 2, 3, 4])
    assert (ruled.f <= [0.49, 0.44, 0.29, 0.15]).all()
    page = (tmp_path / "run" / "report.html").read_text()
    assert "85,559" in page
    assert "what the ocean adds" in page


def test_the_filter_follows_the_real_weights_and_ssb(data):
    """With all the data by age, SSB is nearer to that of ICES than its mean is, in each area."""
    changes = {"studies": {}, "forecast": None}
    results = coupler.run("sandeel-ages", set=SMALL | changes, quiet=True)
    seen = results["reanalysis/ices.observation"]
    observed = seen.value.values[:, 0, seen.quantity.values == "ssb"]
    ours = results["reanalysis/stock.stock_summary"].ssb.median("member").values
    error = np.abs(np.log(ours / observed)).mean(axis=0)
    of_the_mean = np.abs(np.log(observed) - np.log(observed).mean(axis=0)).mean(axis=0)
    print(f"\nMean log error by area: {error.round(2)}, and of the mean: {of_the_mean.round(2)}")
    assert (error < of_the_mean).all()


def test_the_config_holds_the_values_of_its_saved_fit():
    """The reanalysis uses the first, and the forecast draws around the second."""
    path = Registry().configs["sandeel-forecast"]
    stock = yaml.safe_load(path.read_text(encoding="utf-8"))["components"]["stock"]
    fit = yaml.safe_load((path.parent / "fits/sandeel-forecast.yaml").read_text(encoding="utf-8"))
    assert fit["years"][1] == 2004
    for key, one in fit["parameters"].items():
        _, name, *area = key.split(".")
        assert (stock[name][int(area[0])] if area else stock[name]) == one["value"]
