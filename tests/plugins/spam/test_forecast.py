"""From assessments to advice on a small bank: the filter and the studies, in a twin experiment."""

import numpy as np
import pandas as pd
import pytest

import coupler
from coupler.testing import check_components
from coupler_interfaces import StockState

AGES = {
    "m": [0.64, 1, 0.79, 0.67, 0.61],
    "selectivity": [0, 1, 1, 1, 1],
    "maturity": [0, 0, 1, 1, 1],
    "weight": [0, 4, 9, 13, 17],
}
STOCK = {"stock.oldest_age": 4, "stock.settlement_capacity": 3.0, "spinup.years": "1981-1984"}
CHANCE = {"stock.recruitment_variability": 0.5}


@pytest.fixture(scope="module")
def truth(run):
    """1985-2004 of a stock whose area 1 is twice as productive as the model thinks."""
    changes = {"forecast.years": "1985-2004", "forecast.members": 1, "stock.stochastic": True}
    changes["stock.record"] = True
    changes |= {"drift.years": "1985-2004", "forecast.set": {"climate.draw": "replay"}}
    return run(STOCK | CHANCE | changes | {"stock.productivity": {"1": 2, "2": 1}})


@pytest.fixture(scope="module")
def table(truth):
    """What an exact assessment would say. The dredge sees a thousandth of next year's age 1."""
    summary, rows = truth["forecast/stock.stock_summary"], []
    states = truth.recordings(StockState, phase="forecast")[0]
    for row, year in enumerate(range(1985, 2005)):
        for column, area in enumerate("12"):
            for name in ("ssb", "recruits", "f"):
                rows.append((year, area, name, None, summary[name].values[row, 0, column]))
    for period, state in states.items():
        for column, area in enumerate("12"):
            own = (np.arange(12) % 4 >= 2) == column
            numbers, tonnes = state.numbers[0, own].sum(axis=0), state.biomass[0, own].sum(axis=0)
            rows.append((period.year - 1, area, "index", 0, numbers[0] / 1000))
            for age, (count, mass) in enumerate(zip(numbers, tonnes, strict=True), 1):
                rows.append((period.year, area, "stock_n", age, count))
                rows.append((period.year, area, "stock_weight", age, 1e6 * mass / count))
    found = pd.DataFrame(rows, columns=["year", "area", "quantity", "age", "value"])
    units = {"ssb": "t", "recruits": "fish", "stock_n": "fish", "stock_weight": "g"}
    return found.assign(age=found.age.astype("Int64"), unit=found.quantity.map(units)).query(
        "1985 <= year <= 2004"
    )


@pytest.fixture
def assessed(table, tmp_path):
    """The changes that make the small config a reanalysis of a table, with a forecast after it."""

    def changes(rows=table, taken=("ssb", "recruits"), **more):
        path = tmp_path / f"{len(list(tmp_path.glob('*.csv')))}.csv"
        rows[rows.quantity.isin([*taken, "f"])].to_csv(path, index=False)
        indices = [name for name in taken if name == "index"]
        filtered = ["update", "stock"]
        return (
            STOCK
            | CHANCE
            | {
                "components.ices": {"use": "assessment-table", "file": str(path), "cv": 0.1},
                "components.history": {"use": "historical-f", "fishing_mortality": 0.4},
                "components.update": {
                    "use": "cohort-filter",
                    "quantities": [name for name in taken if name != "index"],
                    "indices": indices,
                },
                "phases": {
                    "drift": {"years": "1985-2004", "run": ["larvae"]},
                    "spinup": {"years": "1981-1984", "run": ["climate", "fishery", "stock"]},
                    "reanalysis": {
                        "years": "of ices",
                        "members": 30,
                        "run": ["climate", "ices", "history", *filtered],
                        "set": {"climate.draw": "replay"},
                    },
                    "forecast": {
                        "years": 2,
                        "members": 30,
                        "run": ["climate", "fishery", *filtered],
                        "set": {"climate.draw": "random-year"},
                    },
                },
                "spinup.set": {"climate.years": "1985-1988"},
            }
            | more
        )

    return changes


def ssb_error(results, truth):
    ours = results["reanalysis/stock.stock_summary"].ssb.median("member").values
    return np.abs(np.log(ours / truth["forecast/stock.stock_summary"].ssb.values[:, 0]))[8:].mean()


def test_the_filter_learns_each_areas_productivity(run, assessed, truth):
    """It finds that area 1 is twice as productive, keeps that in the forecast, and follows SSB."""
    results = run(assessed(**{"update.productivity_step": 0.03}))
    for phase in ("reanalysis", "forecast"):
        learned = results[f"{phase}/update.learned"].productivity[-1].median("member")
        assert np.log(learned / [2, 1]).values == pytest.approx(0, abs=0.35)
    assert ssb_error(results, truth) < 0.08


def test_numbers_and_weights_at_age_give_the_ssb(run, assessed, truth):
    """The filter is told neither SSB nor recruits. Weights matter, since crowding is misjudged."""

    def error(*taken, competition):
        return ssb_error(run(assessed(taken=taken, **{"stock.competition": competition})), truth)

    assert error("stock_n", competition=0.04) < 0.1
    both = error("stock_n", "stock_weight", competition=0.15)
    assert both < 0.5 * error("stock_n", competition=0.15)


def test_a_dredge_survey_reveals_the_year_class(run, assessed, truth):
    """With SSB alone, the fish of age 1 are unknown. The survey's catchability is not given."""

    def error(taken):
        ours = run(assessed(taken=taken))["reanalysis/stock.stock_summary"].tsb.median("member")
        real = truth["forecast/stock.stock_summary"].tsb.values[:, 0]
        return np.abs(np.log(ours.values / real))[8:].mean()

    assert error(("ssb", "index")) < 0.6 * error(("ssb",))


@pytest.mark.slow
def test_changing_later_data_changes_no_earlier_forecast(run, assessed, table):
    """Not that of the spatial model, of the mean drift, or of the age-structured model."""
    studies = {
        "forecast-skill": {
            "use": "forecast-skill",
            "quantities": ["ssb"],
            "origins": "2000-2001",
            "leads": 2,
            "shared_start": True,
            "alternatives": {"mean-drift": {"reanalysis.set.climate.draw": "mean"}},
        },
        "value": {"use": "drift-value", "ages": AGES, "years": "1995-2004"},
    }
    changed = table.assign(value=table.value * np.where(table.year > 2000, 1.7, 1))
    first, second = (run(assessed(one, studies=studies)) for one in (table, changed))
    for name in ("forecasts", "age_forecasts"):
        before, after = (one.table(name).set_index("origin") for one in (first, second))
        columns = ["forecast", "q05", "q95"]
        pd.testing.assert_frame_equal(before.loc[2000, columns], after.loc[2000, columns])
        assert (before.forecast[2001].values != after.forecast[2001].values).all()
    errors = first.table("model_comparison").set_index(["quantity", "lead", "variant"]).log_error
    assert errors["ssb", 1, "age-structured"] < 0.5 * errors["ssb", 1, "persistence"]


@pytest.mark.slow
def test_the_advised_f_gives_the_advised_catch_and_ssb(run, assessed, table, truth, tmp_path):
    """A run at those F agrees with the table. The cap limits one area, and the target the other."""
    open_year = table[(table.year < 2004) | (table.quantity == "ssb")]
    left = run(assessed(open_year))["forecast/stock.stock_summary"].ssb[0].median("member").values
    advice = {
        "use": "escapement-advice",
        "escapement": {"1": float(left[0]), "2": 1},
        "b_lim": {"1": float(left[0]), "2": 1},
        "f_cap": 0.7,
        "published": [{"area": "2", "year": 2004, "catch": 12345}],
    }
    results = run(assessed(open_year, studies={"advice": advice}), tmp_path / "out")
    ruled = results.table("catch_options").query("basis == 'Escapement rule'")
    assert ruled.f.values == pytest.approx([0.4, 0.7], abs=0.002)  # `left` is after an F of 0.4
    assert ruled.risk.values == pytest.approx([0.5, 0], abs=0.1)
    f = dict(zip("12", ruled.f.tolist(), strict=True))
    direct = run(assessed(open_year, **{"history.fishing_mortality": f}))
    catch = direct["reanalysis/stock.stock_summary"].catch[-1].median("member")
    ssb = direct["forecast/stock.stock_summary"].ssb[0].median("member")
    assert ruled.catch_t.values == pytest.approx(catch.values, rel=1e-3)
    assert ruled.ssb_t.values == pytest.approx(ssb.values, rel=1e-3)
    assert "12,345" in (tmp_path / "out" / "report.html").read_text()


def test_a_shared_start_changes_no_forecast(run, assessed):
    """The spin-up here knows only early years in any case."""
    skill = {"use": "forecast-skill", "quantities": ["ssb"], "origins": "1990-1991", "leads": 1}
    plain, shared = (
        run(assessed(studies={"skill": skill | {"shared_start": one}}, **{"ices.last_year": 1992}))
        for one in (False, True)
    )
    pd.testing.assert_frame_equal(plain.table("forecasts"), shared.table("forecasts"))


def test_a_forecast_of_the_day_knows_only_its_own_assessment(run, assessed, table):
    """Here `last_year` picks the assessment, so both starts must give the same forecasts."""
    replay = {"use": "vintage-skill", "setting": "ices.last_year", "vintages": "2001-2002"}
    rows = run(assessed(studies={"replay": replay})).table("replay")
    then, now = (rows[rows.start == start] for start in ("of the day", "hindsight"))
    assert len(then) == 3 * 2 * (3 + 2)  # three forecasts, two areas, and the leads up to 2004
    assert then.forecast.tolist() == now.forecast.tolist()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"reanalysis.members": 5, "forecast.members": 5}, "10 members or more"),
        ({"update.quantities": ["catch"]}, "cannot be assimilated"),
        ({"update.quantities": ["stock_n"]}, "stock_n"),
        ({"ices.cv": None}, "needs an error for ssb of area 1"),
    ],
)
def test_the_filter_says_what_it_lacks(run, assessed, changes, message):
    """Each fault is named."""
    with pytest.raises(coupler.InputError, match=message):
        run(assessed(**changes))


@pytest.mark.slow
def test_the_filter_keeps_the_rules_of_components(config, plugins, assessed):
    """So it can be resumed and run offline."""
    changes = assessed(taken=("ssb", "recruits", "index"), **{"ices.last_year": 1988})
    assert "cohort-filter" in check_components(config, set=changes, plugins=plugins)
