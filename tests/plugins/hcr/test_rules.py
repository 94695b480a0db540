"""Each rule against values worked by hand."""

import attrs
import numpy as np
import pytest

import coupler
from coupler_hcr._f_rules import ConstantF, Escapement, IcesRule
from coupler_hcr._indicators import IndicatorRule
from coupler_hcr._limit import TacLimit
from coupler_hcr._rules import HarvestRate
from coupler_interfaces import Advice, Classes, Observation, StockSummary, Year

NOW = Year(2001)


def seen(**values):
    """An observation of one area, with a member for each value."""
    table = np.array(list(values.values()), dtype=float).T
    return Observation(quantity=list(values), area=["a"] * len(values), value=table)


def advised(kind, estimate, **settings):
    return coupler.build(kind, **settings).step(NOW, estimate, None)[0].tac[:, 0]


def test_the_harvest_rate_falls_towards_the_origin_below_its_trigger():
    """Scenario 3: 20% above 1000, and 10% at 500."""
    tac = advised(HarvestRate, seen(tsb=[0, 500, 1000, 3000]), rate=0.2, trigger=1000)
    assert tac == pytest.approx([0, 50, 200, 600])


def test_constant_f_takes_its_share_of_the_fishable_biomass():
    """F = ln 2 takes half."""
    assert advised(ConstantF, seen(tsb=[1000]), f=float(np.log(2)), fishable_share=0.8) == [400]


def test_the_ices_rule_reduces_f_in_proportion_to_ssb():
    """Half the trigger halves F, whether SSB is observed or taken from TSB."""
    rule = {"f": 0.4, "trigger": 600}
    both = advised(IcesRule, seen(tsb=[1000, 1000], ssb=[300, 900]), **rule, mature_share=0.1)
    assert both == pytest.approx(1000 * (1 - np.exp([-0.2, -0.4])))
    assert advised(IcesRule, seen(tsb=[1000]), **rule, mature_share=0.3) == pytest.approx(both[:1])
    with pytest.raises(coupler.InputError, match="mature_share"):
        advised(IcesRule, seen(tsb=[1000]), **rule)


def test_escapement_leaves_its_biomass_up_to_the_cap():
    """Nothing is taken below it, the surplus above it, and no more than the cap allows."""
    tac = advised(Escapement, seen(tsb=[0, 190, 250, 900]), escapement=100, f_cap=1, carry_over=0.5)
    assert tac == pytest.approx([0, 0, 50, 900 * (1 - np.exp(-1))])


@pytest.mark.parametrize(("unobserved", "kept"), [("hold", 20), ("close", 0)])
def test_an_unobserved_area_is_held_or_closed_with_a_warning(unobserved, kept):
    """Only the member without an estimate is affected. With no past TAC, it is closed."""
    rule = coupler.build(HarvestRate, unobserved=unobserved)
    with pytest.warns(UserWarning, match="area a had no estimate"):
        _, last = rule.step(NOW, seen(tsb=[100, 100, np.nan]), None)
    with pytest.warns(UserWarning, match="area a had no estimate"):
        advice, _ = rule.step(NOW + 1, seen(tsb=[np.nan, 300, np.nan]), last)
    assert advice.tac[:, 0].tolist() == [kept, 60, 0]


@pytest.mark.parametrize(
    ("estimate", "settings", "message"),
    [
        (seen(tsb=[np.nan]), {"unobserved": "refuse"}, "no estimate for area a"),
        (seen(tsb=[-1]), {}, "cannot be negative"),
        (seen(ssb=[1]), {}, 'needs "tsb"'),
        (seen(tsb=[1]), {"rate": {"b": 0.1}}, "no value for a"),
    ],
)
def test_what_a_rule_cannot_use_is_refused(estimate, settings, message):
    """A rule never makes up a TAC."""
    with pytest.raises(coupler.InputError, match=message):
        advised(HarvestRate, estimate, **settings)


def test_the_tac_limit_binds_except_when_closed_or_low():
    """Rises and cuts are capped, a closed fishery may reopen, and a low stock is cut freely."""
    limit = coupler.build(TacLimit, increase=0.2, decrease=0.1, unless_below=50)
    estimate = seen(ssb=[99, 99, 99, 99, 10], catch=[100, 100, 100, 0, 100])
    wanted = Advice(area=["a"], tac=[[500], [0], [110], [70], [0]])
    first, last = limit.step(NOW, wanted, estimate, None)
    second, _ = limit.step(NOW + 1, wanted, estimate, last)
    assert first.tac[:, 0] == pytest.approx([120, 90, 110, 70, 0])
    assert second.tac[:, 0] == pytest.approx([144, 81, 110, 70, 0])


def test_the_indicator_rule_follows_table_3_and_reopens():
    """The TAC starts at the last catch, then rises 20%, falls 30%, stays, or reopens at 10%."""
    rule = coupler.build(
        IndicatorRule,
        increase_if={"a": ["fair", "good"], "k": ["fair", "good"]},
        decrease_if={"a": "poor", "k": ["poor", "fair"]},
    )
    grades = np.array([[1, 0], [-1, 0], [-1, 1], [0, 0], [-1, -1]])[..., None]
    classes = Classes(quantity=["a", "k"], area=["a"], grade=grades)
    first, quotas = rule.step(NOW, classes, seen(catch=[500] * 5), None)
    second, _ = rule.step(NOW + 1, classes, seen(catch=[100, 100, 100, 0, 0]), quotas)
    assert (first.tac == 500).all()
    assert second.tac[:, 0] == pytest.approx([120, 70, 100, 50, 0])


def test_an_indicator_rule_that_starts_from_no_catch_is_warned_of():
    """It reopens at a share of its first TAC, so it would stay closed for ever."""
    rule = coupler.build(IndicatorRule, increase_if={"a": "good"}, decrease_if={"a": "poor"})
    with pytest.warns(UserWarning, match="can never rise"):
        rule.step(NOW, Classes(quantity=["a"], area=["a"], grade=[[1]]), seen(catch=[0]), None)


def test_criteria_that_could_both_be_met_are_refused():
    """A table may not ask for a rise and a cut at once."""
    with pytest.raises(coupler.InputError, match="both a rise and a cut"):
        coupler.build(IndicatorRule, increase_if={"a": "good"}, decrease_if={"k": "poor"})


@attrs.frozen
class Share:
    rate: float = coupler.parameter(0.2, "Share of biomass to catch", range=(0, 1))

    def step(self, now: Year, estimate: Observation) -> Advice:
        return Advice(tac=self.rate * estimate.value)


def test_a_users_own_rule_works_in_the_chain(plugin):
    """A rule of a few lines, with unnamed areas, takes its share of this year's true biomass."""
    uses = ("population", "observer", "share", "implementation")
    components = {use: {"use": use} for use in uses} | {"cap": {"use": "tac-limit", "increase": 9}}
    config = {"species": "gadoid", "years": 3, "members": 2, "components": components}
    results = coupler.run(config, plugins=[plugin(share=Share)], quiet=True)
    last = results.recordings(StockSummary)[0].last
    assert last.catch == pytest.approx(0.2 * last.tsb, rel=1e-6)
