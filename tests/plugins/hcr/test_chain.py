"""The same managers on the gadoid and on SPAM, and the shipped configs."""

import attrs
import numpy as np
import pytest

import coupler
from coupler.testing import check_components
from coupler_interfaces import Habitat, Observation, StockSummary, Transport, Year

ONLY_VARIANTS = {"studies.constant-environment": None}


@attrs.frozen
class Banks:
    def step(self) -> Habitat:
        return Habitat(
            lon=[0, 1, 2],
            lat=[55] * 3,
            width=[1] * 3,
            height=[1] * 3,
            size=[100, 200, 300],
            neighbours=[[-1] * 4] * 3,
            area_index=[0, 1, 1],
            area=["1", "2"],
        )


@attrs.frozen
class Drift:
    def step(self, now: Year) -> Transport:
        return Transport.from_matrix(0.15 * np.eye(3))


def sandeel(rule, observer):
    uses = {"banks": "banks", "drift": "drift", "stock": "spam", "past": "fixed-f"}
    components = {name: {"use": use} for name, use in uses.items()} | {
        "observer": {"use": "observer"} | observer,
        "rule": rule,
        "fleet": {"use": "implementation"},
        "judge": {"use": "performance", "b_lim": 1},
    }
    managed = ["drift", "stock", "observer", "rule", "fleet", "judge"]
    phases = {
        "spinup": {"years": 3, "run": ["drift", "stock", "past"]},
        "managed": {"years": 2, "members": 4, "run": managed},
    }
    return {"species": "sandeel", "components": components, "phases": phases}


def test_spam_is_observed_on_1_january_and_fished_by_area(plugin):
    """A perfect observer sees this year's summary ahead of it, and each area gives its own rate."""
    rule = {"use": "harvest-rate", "rate": {"2": 0.3, "1": 0.1}}
    config = sandeel(rule, {"quantities": ["tsb", "ssb", "mean_length", "catch"]})
    results = coupler.run(config, plugins=[plugin(banks=Banks, drift=Drift)], quiet=True)
    before, stock = results.recordings(StockSummary, phase="managed")[0].values()
    seen = results.recordings(Observation)[0].last
    for quantity in ("tsb", "ssb", "mean_length"):
        assert seen.by_area(quantity, stock.area) == pytest.approx(getattr(stock, quantity))
    assert seen.by_area("catch", stock.area) == pytest.approx(before.catch)
    assert stock.catch == pytest.approx([0.1, 0.3] * stock.tsb, rel=1e-6)


def test_check_finds_a_setting_that_lacks_one_of_the_habitats_areas(plugin):
    """The rule would otherwise meet it only after the drift and the spin-up."""
    config = sandeel({"use": "harvest-rate", "rate": {"1": 0.1}}, {})
    with pytest.raises(coupler.InputError, match="no value for area 2"):
        coupler.check(config, plugins=[plugin(banks=Banks, drift=Drift)])


def test_managers_of_spam_keep_the_rules_of_components(plugin):
    """Each rule gives the same bits again, restarted, offline and in blocks of members."""
    errors = {"cv": 0.3, "autocorrelation": 0.5, "lag": 1}
    config = sandeel({"use": "escapement", "escapement": 100, "f_cap": 0.5}, errors)
    limited = ["drift", "stock", "observer", "rule", "limit", "fleet"]
    config["components"]["limit"] = {"use": "tac-limit", "increase": 0.1}
    config["variants"] = {
        "escapement": {"fleet.cv": 0.1},
        "f": {"rule": {"use": "constant-f", "f": 0.3}, "managed.run": limited},
        "ices": {"rule": {"use": "ices-rule", "f": 0.3, "trigger": 1e4, "mature_share": 0.4}},
    }
    checked = check_components(config, plugins=[plugin(banks=Banks, drift=Drift)])
    assert {"observer", "escapement", "constant-f", "ices-rule", "tac-limit"} <= checked


def test_managers_of_the_gadoid_keep_the_rules_of_components():
    """So do the classes, the indicator rule and the harvest rate."""
    small = {"management.members": 4, "management.years": 3, "stock.individuals": 2}
    small |= ONLY_VARIANTS | {"variants.indicators": None}
    checked = check_components("gadoid-rules", set=small)
    assert {"indicator-classes", "indicator-rule", "harvest-rate", "performance"} <= checked


@pytest.mark.slow
def test_the_three_scenarios_rank_as_in_the_paper(tmp_path):
    """Indicators alone nearly always deplete the stock, and a harvest rate hardly ever does."""
    few = {"constant-environment.levels": 2}
    results = coupler.run("gadoid-rules", out=tmp_path / "run", set=few, quiet=True)
    risk = results.table("risk").groupby("variant")["cumulative_risk"].last()
    assert risk["indicators"] >= 0.85
    assert risk["harvest-rate"] <= 0.05
    assert risk["harvest-rate"] < risk["indicators-tsb"] < risk["indicators"]
    figures = ("response_1", "year_classes", "rule_outcomes", "rule_kobe", "rule_trade_off")
    assert all(results.table(name) is not None for name in figures)


@pytest.mark.slow
def test_msy_of_the_gadoid_is_the_papers():
    """F_MSY is 0.175, at a harvest rate of 15%."""
    point = coupler.run("gadoid-msy", set={"msy.max_f": 0.3}, quiet=True).table("msy_summary")
    assert point["f_msy"].iloc[0] == pytest.approx(0.175, abs=0.03)
    assert point["harvest_rate"].iloc[0] == pytest.approx(0.15, abs=0.015)
