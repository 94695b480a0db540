"""A calibration keeps the uncertainty of its fit, and other runs can draw from it."""

import attrs
import numpy as np
import pytest
import yaml
from scipy.signal import lfilter

import coupler
from coupler import InputError, parameter
from coupler_interfaces import Observation, StockSummary, Year
from coupler_methods import calibrate, persistent_errors

YEARS = np.arange(2001, 2031)
NOISE = 0.1 * np.random.default_rng(2).normal(size=len(YEARS))


@attrs.frozen
class Trend:
    independent_members = True

    level: dict[str, float] = parameter(attrs.Factory(dict), "Biomass in 2015")
    growth: float = parameter(0.0, "Per year")

    def step(self, now: Year) -> StockSummary:
        tsb = np.array(list(self.level.values())) * np.exp(self.growth * (now.year - 2015))
        return StockSummary(area=list(self.level), tsb=tsb, catch=0 * tsb, f=0 * tsb)


@attrs.frozen
class Seen:
    def step(self, now: Year) -> Observation:
        tsb = 500 * np.exp(0.02 * (now.year - 2015) + NOISE[now.year - 2001])
        return Observation(quantity=["tsb"], area=["a"], value=[tsb])


@attrs.frozen
class Slow:
    def step(self, now: Year) -> None:
        calls.append(now.year)


calls = []


@pytest.fixture
def run(plugin):
    def with_changes(changes, out=None):
        config = {
            "components": {"stock": {"use": "trend", "level": {"a": 100}}, "seen": {"use": "seen"}},
            "phases": {"past": {"years": "2001-2030", "run": ["stock", "seen"]}},
        }
        plugins = [plugin(trend=Trend, seen=Seen, slow=Slow)]
        return coupler.run(config, out, set=changes, plugins=plugins, quiet=True, cache=False)

    return with_changes


def study(statistic, **settings):
    ranges = {"stock.level.*": {"low": 10, "high": 1e4}, "stock.growth": {"low": -1, "high": 1}}
    emphasis = {"mean": 0, "variability": 0, statistic: 1}
    fit = {"use": "calibration", "phase": "past", "parameters": ranges, "emphasis": emphasis}
    return {"studies.fit": fit | {"pull": 0} | settings}


def test_a_fit_to_the_course_is_the_regression_of_log_biomass(run):
    """With independent errors, the interval is a little wider than that of least squares."""
    table = run(study("course")).table("calibration").set_index("name")
    (slope, level), covariance = np.polyfit(YEARS - 2015, NOISE, 1, cov=True)
    assert list(table.fitted) == pytest.approx([500 * np.exp(level), 0.02 + slope], rel=1e-3)
    width = (table.q95 - table.q05)["stock.growth"]
    assert 0.9 < width / (2 * 1.645 * np.sqrt(covariance[0, 0])) < 1.4


def test_a_relative_course_leaves_the_level_open(run):
    results = run(study("relative_course", pull=0.01))
    level, growth = results.table("calibration").itertuples()
    assert growth.fitted == pytest.approx(0.02 + np.polyfit(YEARS, NOISE, 1)[0], rel=1e-3)
    assert level.fitted == pytest.approx(100, rel=1e-3)
    assert level.q95 / level.q05 > 50


@pytest.mark.parametrize(("persistence", "coverage"), [(0, 0.9), (0.6, 0.8)])
def test_the_coverage_of_intervals_is_as_the_manual_says(persistence, coverage):
    """Short series hide part of their persistence, so 90% intervals are then too narrow."""
    random, truth = np.random.default_rng(0), np.array([0.4, 0.6])
    design = np.column_stack([np.ones(len(YEARS)), np.linspace(-1, 1, len(YEARS))])
    covered = []
    for _ in range(150):
        seen = design @ truth + lfilter([0.03], [1, -persistence], random.normal(size=80))[-30:]
        fit = calibrate(lambda at, y=seen: [design @ x - y for x in at], np.full(2, 0.5), 0, 9)
        sd = np.sqrt(
            np.diag(fit.covariance(persistent_errors(design @ fit.position - seen, YEARS)))
        )
        covered.append(np.abs(fit.position - truth) < 1.645 * sd)
    assert np.mean(covered) == pytest.approx(coverage, abs=0.05)


def test_members_draw_from_a_saved_fit(run, tmp_path):
    table = run(study("course"), tmp_path).table("calibration").set_index("name")
    fit = {"use": "fitted-parameters", "file": str(tmp_path / "studies/fit/fit.yaml")}
    changes = {"components.fit": fit, "past.run": ["stock", "fit"], "past.years": "2015-2015"}
    best = run(changes).recordings(StockSummary)[0].last.tsb
    assert best.item() == pytest.approx(table.fitted["stock.level.a"])
    changes |= {"components.fit": fit | {"perturbed": True}, "past.members": 400}
    drawn = run(changes).recordings(StockSummary)[0].last.tsb
    interval = table.loc["stock.level.a", ["q05", "q95"]].to_list()
    assert list(np.quantile(drawn, [0.05, 0.95])) == pytest.approx(interval, rel=0.01)


def test_trials_leave_out_the_components_named_in_without(run):
    calls.clear()
    slow = {"components.slow": {"use": "slow"}, "past.run": ["stock", "seen", "slow"]}
    run(slow | study("course", without=["slow"]))
    assert calls == list(YEARS)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "has the format 2"),
        ({"covariance": [[1, 2]]}, "not a saved fit"),
        ({"covariance": [[-1]]}, "covariance"),
        ({"covariance": [[float("nan")]]}, "fit.yaml"),
        ({"parameters": {"stock.growth": {"value": 3, "low": 0, "high": 1}}}, "outside its range"),
        ({"parameters": {"fish.growth": {"value": 1, "low": 0, "high": 1}}}, '"fish" does not'),
    ],
)
def test_a_damaged_fit_is_refused(run, tmp_path, change, message):
    parameters = {"stock.growth": {"value": 0.1, "low": 0, "high": 1}}
    fit = {"format_version": 1, "years": [1, 2], "parameters": parameters, "covariance": [[0.01]]}
    (file := tmp_path / "fit.yaml").write_text(yaml.safe_dump(fit | change))
    component = {"use": "fitted-parameters", "file": str(file)}
    with pytest.raises(InputError, match=message):
        run({"components.fit": component, "past.run": ["stock", "fit"]})


def test_two_components_in_a_phase_each_take_their_own_fit(run, tmp_path):
    changes = {"components.other": {"use": "trend", "level": {"a": 1}}}
    for name, level in (("stock", 30), ("other", 70)):
        parameters = {f"{name}.level.a": {"value": level, "low": 1, "high": 100}}
        fit = {"format_version": 1, "years": [1, 2], "parameters": parameters, "covariance": [[0]]}
        (file := tmp_path / f"{name}.yaml").write_text(yaml.safe_dump(fit))
        changes[f"components.{name}-fit"] = {"use": "fitted-parameters", "file": str(file)}
    results = run(changes | {"past.run": ["stock", "other", "stock-fit", "other-fit"]})
    levels = {one.component: one.last.tsb.item() for one in results.recordings(StockSummary)}
    assert levels == {"stock": 30, "other": 70}
