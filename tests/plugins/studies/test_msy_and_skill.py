import attrs
import numpy as np
import pytest
from scipy import stats

import coupler
from coupler import History, InputError, Next, Random
from coupler._notes import NoteLog
from coupler_interfaces import (
    Biomass,
    Environment,
    Fishing,
    Memory,
    Observation,
    StockSummary,
    Year,
    contract,
    variable,
)
from coupler_methods._scoring import crps, persistence
from coupler_studies._phases import observed

RATES, CAPACITY = np.array([0.54, 1.06]), 1000.0


@contract
class Stock(Memory):
    tonnes: np.ndarray = variable("member area", "Biomass", "t")


@attrs.frozen
class Schaefer:
    """Sustains F K (1 - F / r): MSY is r K / 4, at F = r / 2."""

    def start(self) -> Stock:
        return Stock(tonnes=[CAPACITY, CAPACITY])

    def step(self, now: Year, own: Stock, fishing: Fishing) -> tuple[Next[Stock], StockSummary]:
        f, tsb = fishing.f_for("ab"), own.tonnes
        after = Stock(tonnes=tsb * np.exp(RATES * (1 - tsb / CAPACITY) - f))
        return after, StockSummary(area=["a", "b"], tsb=tsb, catch=f * tsb, f=f)


MSY = {
    "components": {"stock": {"use": "x"}, "fleet": {"use": "fixed-f", "f": 0.1, "multiplier": 3}},
    "phases": {
        "main": {
            "years": 2,
            "run": ["stock", "fleet"],
            "set": {"fleet": {"use": "fixed-f", "f": 0.1}, "fleet.multiplier": 2},
        }
    },
    "studies": {"msy": {"use": "msy", "max_f": 1.2, "f_step": 0.05, "relaxation": 300}},
}


def test_a_step_of_f_that_hides_the_maximum_is_pointed_out(plugin):
    """At 0.5, area a is nearly gone, yet that is its best level."""
    coarse = {"msy.f_step": 0.5, "msy.relaxation": 50}
    results = coupler.run(MSY, set=coarse, plugins=[plugin(x=Schaefer)], quiet=True)
    assert any('"a" is highest at the lowest F' in note.text for note in results.notes)


def test_msy_and_collapse_are_those_of_the_schaefer_model(plugin, tmp_path):
    """F_MSY lies between the levels tried, and the catch is a tenth of MSY at 0.974 r.

    The fleet's own F and multiplier play no part, wherever they are set.
    """
    results = coupler.run(MSY, tmp_path, plugins=[plugin(x=Schaefer)], quiet=True)
    points = results.table("msy_summary")[:2]
    assert points.f_msy.values == pytest.approx(RATES / 2)
    assert points.msy_t.values == pytest.approx(RATES * CAPACITY / 4)
    assert points.harvest_rate.values == pytest.approx(RATES / 2)
    assert points.f_collapse.values == pytest.approx(RATES * (1 + np.sqrt(0.9)) / 2, abs=0.01)
    assert list(results.table("msy"))[:4] == ["f", "area", "catch_t", "catch_sd_t"]
    assert set(results.table("msy").area) == {"a", "b"}
    assert "Maximum sustainable yield" in (tmp_path / "report.html").read_text()


def truth(year):
    return 100.0 + 10 * (year - 2000)


@attrs.frozen
class Truth:
    """A biomass that rises by 10 a year, as an observation and as a climate."""

    def step(self, now: Year) -> tuple[Observation, Environment]:
        seen = Observation(
            quantity=["tsb", "f"], area=["a", "a"], value=[truth(now.year), now.year / 1e4]
        )
        return seen, Environment(indicator=["tsb"], value=truth(now.year))


@attrs.frozen
class Peeker:
    """Reports the truth where the record holds it, and else the last that it holds, plus a bias."""

    bias: float = 0.0

    def step(
        self, now: Year, past: History[Environment], fishing: Fishing, random: Random
    ) -> StockSummary:
        tsb = past[min(now, past.periods[-1])]["tsb"] + self.bias
        return StockSummary(area=["a"], tsb=tsb, catch=fishing.f_for("a"), f=fishing.f_for("a"))


@attrs.frozen
class Nudge:
    def step(self, now: Year, seen: Observation) -> Biomass:
        return Biomass(area=["a"], tsb=seen.by_area("tsb", "a"))


@pytest.fixture
def study(plugin):
    def run(settings, out=None, **more):
        config = {
            "components": {
                "truth": {"use": "truth"},
                "stock": {"use": "peeker"},
                "fleet": {"use": "fixed-f", "fishing_mortality": 0.5},
            },
            "phases": {
                "climate": {"years": "2000-2011", "run": ["truth"]},
                "reanalysis": {"years": "2000-2011", "run": ["truth", "stock", "fleet"]},
                "forecast": {"years": 2, "run": ["stock", "fleet"]},
            },
            "studies": {"it": settings},
        }
        plugins = [plugin(truth=Truth, peeker=Peeker, nudge=Nudge)]
        return coupler.run(config | more, out, plugins=plugins, quiet=True)

    return run


def test_the_cost_is_the_mean_error_over_the_observed_spread(study, tmp_path):
    """Twelve years in steps of 10 have a standard deviation of 10 sqrt(143 / 12)."""
    variants = {"exact": {}, "off": {"stock.bias": 50}, "given": {"stock.bias": 1}}
    settings = {"use": "skill", "quantities": ["tsb"], "assimilated": {"given": ["tsb"]}}
    table = study(settings, tmp_path, variants=variants).table("skill")
    spread = 10 * np.sqrt(143 / 12)
    assert table.cf.values == pytest.approx(np.array([0, 50, 1]) / spread)
    assert table.rating.tolist() == ["trivial", "good", "trivial"]
    assert table.cf_of_mean.values == pytest.approx(30 / spread)
    assert table.cf_of_last_year.values == pytest.approx(10 / spread)


def test_a_quantity_that_neither_side_has_is_not_scored(study):
    """The default quantities then serve a model without recruits."""
    assert study({"use": "skill"}).table("skill").quantity.tolist() == ["tsb"]


def test_recruits_of_another_age_are_pointed_out():
    """An assessment that counts them at age 1 has fewer than a model has at age 0."""
    counted = Observation(quantity=["recruits"] * 2, area=["a"] * 2, age=[-1, 1], value=[5, 5])
    with NoteLog().open() as note_log:
        assert observed({2000: counted}, "recruits", ["a"]) == 5
    assert "counted at age 1" in next(iter(note_log.notes)).text


def test_assimilation_that_is_not_declared_is_pointed_out(study):
    nudged = {"nudge": {"use": "nudge"}, "reanalysis.run": ["truth", "stock", "fleet", "nudge"]}
    variants = {"free": {}, "declared": nudged, "silent": nudged}
    notes = study({"use": "skill", "assimilated": {"declared": ["tsb"]}}, variants=variants).notes
    (text,) = (note.text for note in notes if "flatters" in note.text)
    assert 'the stock of "silent"' in text


def test_a_forecast_can_read_nothing_after_its_origin(study, tmp_path):
    """A model that would cheat if it could does no better than persistence: MASE is the lead."""
    results = study({"use": "forecast-skill", "leads": 3}, tmp_path)
    scores = results.table("forecast_skill").set_index(["variant", "lead"])
    assert scores.mase["base"].tolist() == scores.mase["persistence"].tolist() == [1, 2, 3]
    assert scores.forecasts["base"].tolist() == [4, 3, 2]
    assert scores.crps["base"].tolist() == [10, 20, 30]
    assert scores.coverage["base"].tolist() == [0, 0, 0]
    # From the origins 2007-2010, the past mean lags 4.5, 5, 5.5 and 6 years behind the next.
    assert scores.mase["mean", 1] == pytest.approx(5.25)
    assert any("Hindsight" in note.text for note in results.notes)


def test_a_forecast_fishes_at_the_f_of_the_years_before_its_origin(study):
    """The phase's own F may be a mean over later years."""
    forecasts = study({"use": "forecast-skill", "quantities": ["f"]}).table("forecasts")
    own = forecasts[forecasts.variant == "base"]
    assert own.forecast.values == pytest.approx((own.origin.values - 1) / 1e4)


def test_a_stock_with_no_observed_f_keeps_its_own_in_the_forecast(plugin):
    """Only area a has an observed F, and only b is scored: it goes on as it would have."""

    @attrs.frozen
    class Partial:
        def step(self, now: Year) -> Observation:
            return Observation(quantity=["f", "tsb"], area=["a", "b"], value=[0.2, now.year])

    config = {
        "components": {
            "stock": {"use": "x"},
            "seen": {"use": "partial"},
            "fleet": {"use": "fixed-f", "f": {"b": 0.3, "a": 0.1}},
        },
        "phases": {
            "reanalysis": {"years": "2000-2004", "run": ["stock", "seen", "fleet"]},
            "forecast": {"years": 1, "run": ["stock", "fleet"]},
        },
        "studies": {"it": {"use": "forecast-skill", "origins": "2002-2002", "leads": 2}},
    }
    results = coupler.run(config, plugins=[plugin(x=Schaefer, partial=Partial)], quiet=True)
    forecast = results.table("forecasts").query("variant == 'base' and lead == 2").forecast
    tsb = results.table("stock").query("year == 2004 and area == 'b'").tsb_t
    assert forecast.item() == pytest.approx(tsb.item())


def test_origins_must_lie_within_the_observations(study):
    """The error gives the range."""
    with pytest.raises(InputError, match="from 2002 to 2010"):
        study({"use": "forecast-skill", "origins": "2005-2011"})


def test_crps_is_that_of_a_normal_distribution():
    """The closed form is from Gneiting and Raftery (2007)."""
    ensemble, z = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000), 0.7
    exact = z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - 1 / np.sqrt(np.pi)
    assert crps(ensemble, z) == pytest.approx(exact, rel=1e-4)


def test_persistence_bridges_missing_years():
    """From a value that is a year old, one year ahead is a change over two."""
    point, spread = persistence(np.array([1, 2, 4, 6, np.nan]), lead=1)
    assert (point, spread.tolist()) == (6, [24, 18])
