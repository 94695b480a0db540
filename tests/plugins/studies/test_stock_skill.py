"""Forecasts of assessed stocks from tables of invented series."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import coupler

YEARS = np.arange(1981, 2011)


def stock(noise=0.0, seed=0):
    """Recruits spawn two years after they are counted."""
    generator = np.random.default_rng(seed)
    recruits, f = generator.lognormal(0, 0.6, 30), np.full(30, 0.4)
    ssb = [900.0, 900.0]
    for year in range(1, 29):
        ssb.append(0.9 * ssb[-1] * np.exp(-f[year]) + 400 * recruits[year - 1])
    ssb = ssb * generator.lognormal(0, noise, 30)
    return pd.DataFrame({"Year": YEARS, "Stock": "cod", "SSB": ssb, "Recruits": recruits, "F": f})


def skill(table, path, out=None):
    if table is not None:
        table.to_csv(path, index=False)
    return coupler.run("stock-skill", out, set={"assessment.file": str(path)}, quiet=True)


def test_known_recruits_are_foreseen(tmp_path):
    """Two years ahead they are already counted, and three years ahead they are not.

    The fit is not exact, since the recruits before the first year are unknown.
    """
    forecasts = skill(stock(), tmp_path / "a.csv").table("forecasts")
    errors = forecasts.query("variant == 'base' and origin > 2000").groupby("lead").log_error.max()
    assert errors[[1, 2]].tolist() == pytest.approx([0, 0], abs=0.01)
    assert errors[3] > 0.1


def same_until(year, first, second):
    early = [one.table("forecasts").query(f"origin <= {year}") for one in (first, second)]
    assert len(early[0]) > 0
    for column in ("forecast", "q05", "q95"):
        assert early[0][column].tolist() == early[1][column].tolist()
    assert early[0].observed.tolist() != early[1].observed.tolist()


def test_later_data_change_no_earlier_forecast_or_interval(tmp_path):
    table = stock(0.1)
    changed = table.copy()
    changed.loc[changed.Year > 2000, ["SSB", "Recruits", "F"]] *= 3
    same_until(2000, skill(table, tmp_path / "a.csv"), skill(changed, tmp_path / "b.csv"))


def test_later_numbers_at_age_change_no_earlier_forecast(tmp_path):
    example = Path(__file__).parents[2] / "swap/examples/at-age"
    changed = shutil.copytree(example, tmp_path / "at-age")
    for name in ("natage", "fatage", "wstock"):
        table = pd.read_csv(changed / f"{name}.csv", index_col=0)
        table.loc[1999:] *= 2
        table.to_csv(changed / f"{name}.csv")
    same_until(1998, skill(None, example), skill(None, changed))


def test_a_replay_starts_from_the_assessment_of_the_day(tmp_path):
    """Each earlier assessment put the whole series 50% too high. One stock has two of a year."""
    latest = stock().assign(AssessmentYear=2010)
    earlier = [
        latest[latest.Year <= y].assign(AssessmentYear=y, SSB=lambda t: 1.5 * t.SSB)
        for y in (2005, 2007)
    ]
    twice = [latest.assign(Stock="ling", SSB=size) for size in (1, 2)]
    results = skill(pd.concat([*earlier, latest, *twice]), tmp_path / "a.csv", tmp_path / "run")
    replay = results.table("replay").query("variant == 'base' and lead == 1")
    errors = replay.groupby("start").log_error.mean()
    assert errors.to_dict() == pytest.approx({"of the day": np.log(1.5), "hindsight": 0}, abs=0.01)
    # Only the second knew of a revision, and that one was none.
    assert not replay.query("start == 'of the day'").covered.any()
    assert any("2010 assessment of ling is left out" in note.text for note in results.notes)


def test_a_folder_of_vintages_is_replayed_for_one_stock(tmp_path):
    """The folder also has a table that describes the assessments, and has no years."""
    latest = stock().assign(AssessmentYear=2010)
    earlier = latest[latest.Year <= 2005].assign(AssessmentYear=2005)
    table = pd.concat([earlier, latest, latest.assign(Stock="ling")])
    table.to_csv(tmp_path / "series.csv", index=False)
    table[["Stock", "AssessmentYear"]].drop_duplicates().to_csv(tmp_path / "about.csv", index=False)
    changes = {"assessment.file": str(tmp_path), "assessment.stock": "Cod"}
    replay = coupler.run("stock-skill", set=changes, quiet=True).table("replay")
    assert set(zip(replay.area, replay.vintage, strict=True)) == {("cod", 2005)}


def test_one_faulty_stock_does_not_stop_the_others(tmp_path):
    results = skill(pd.concat([stock(), stock().assign(Stock="ling", F=-1)]), tmp_path / "a.csv")
    assert set(results.table("forecasts").area) == {"cod"}
    assert any("ling is left out" in note.text for note in results.notes)


def test_total_biomass_can_be_forecast_by_age():
    example = Path(__file__).parents[2] / "swap/examples/at-age"
    changes = {"assessment.file": str(example), "skill.quantity": "tsb"}
    ours = coupler.run("stock-skill", set=changes, quiet=True).table("forecasts")
    ssb = skill(None, example).table("forecasts")
    assert set(ours.quantity) == {"tsb"}
    assert (ours.observed > ssb.observed).all()
    assert (ours.forecast > ssb.forecast).all()


def test_any_model_can_have_calibrated_intervals(tmp_path):
    """This model has no noise and is always a third too low, so its own interval never holds."""
    pd.DataFrame({"Year": YEARS, "Stock": "A", "TSB": 1500 + YEARS % 2}).to_csv(
        tmp_path / "a.csv", index=False
    )
    model = {
        "use": "competition",
        "capacity": 1000,
        "stocks": {"A": {"growth": 0.5, "biomass": 1000}},
    }
    components = {"seen": {"use": "assessment-table", "file": tmp_path / "a.csv"}, "stock": model}
    study = {"use": "forecast-skill", "origins": "2007-2008", "leads": 1, "intervals": "calibrated"}
    phases = {"reanalysis": {"years": "2000-2010", "run": ["seen", "fishery", "stock"]}}
    phases["forecast"] = {"years": 2, "run": ["fishery", "stock"]}
    config = {"components": components | {"fishery": {"use": "fixed-f", "f": 0}}, "phases": phases}
    results = coupler.run(config | {"studies": {"study": study}}, quiet=True)
    assert results.table("forecasts").query("variant == 'base'").covered.tolist() == [True, True]
    (outlook,) = results.table("calibrated_forecast").itertuples()
    assert (outlook.year, outlook.forecast) == (2011, pytest.approx(1000))
    assert outlook.q95 == pytest.approx(1000 * 1.5**1.8595, rel=0.002)  # t with 8 degrees
