"""Rescaling (Christensen et al. 2012, Eq. 7), held to sums written out cell by cell."""

import itertools

import attrs
import numpy as np
import pytest

import coupler
from coupler import InputError, Next
from coupler_assimilation import Rescale
from coupler_interfaces import Habitat, Observation, StockState, StockSummary, Year

NOW = Year(2000)
AREA_OF_CELL = [0, 0, 1, 0, 1, 2]
HABITAT = Habitat(
    lon=np.arange(6.0),
    lat=np.full(6, 55.0),
    width=np.ones(6),
    height=np.ones(6),
    size=np.ones(6),
    neighbours=np.full((6, 4), -1),
    area_index=AREA_OF_CELL,
    area=["1", "2", "3"],
)


def stock(members=2, maturity=(0, 1, 1)):
    random = np.random.default_rng(1)
    return StockState(
        age=[1, 2, 3],
        numbers=random.uniform(1e6, 2e6, (members, 6, 3)),
        length=random.uniform(100, 110, (members, 6, 3)) + np.array([0, 30, 50]),
        maturity=maturity,
        weight_factor=3e-6,
        weight_exponent=3,
        recruit_survival=random.uniform(0.4, 0.6, (members, 6)),
    )


def observed(*items):
    """From items of quantity, area, value and perhaps age."""
    return Observation(
        quantity=[item[0] for item in items],
        area=[item[1] for item in items],
        age=[(*item, -1)[3] for item in items],
        value=[[item[2] for item in items]],
    )


def total(state, quantity, area, member=0, age=None):
    result = 0.0
    for cell, index in itertools.product(range(6), range(3)):
        if AREA_OF_CELL[cell] + 1 == area and age in (None, index + 1):
            fish = state.numbers[member, cell, index]
            tonnes = fish * 3e-6 * state.length[member, cell, index] ** 3 / 1e6
            result += {
                "numbers": fish,
                "tsb": tonnes,
                "ssb": tonnes * state.maturity[index],
                "recruits": (index == 0) * fish / state.recruit_survival[member, cell],
            }[quantity]
    return result


def mean_weight(state, area, age=None):
    return 1e6 * total(state, "tsb", area, age=age) / total(state, "numbers", area, age=age)


def rescale(state, observation, *quantities, **last_year):
    update = Rescale(quantities=quantities)
    return update.step(NOW, state, HABITAT, observation, **last_year).stock_state


def test_tsb_is_met_by_one_factor_for_an_area():
    """Each member meets the TSB, cells keep their shares, and unobserved areas keep their bits."""
    before = stock()
    after = rescale(before, observed(("tsb", "1", 150), ("tsb", "2", np.nan)), "tsb")
    for member in (0, 1):
        factor = 150 / total(before, "tsb", 1, member)
        assert after.numbers[member, [0, 1, 3]] == pytest.approx(
            factor * before.numbers[member, [0, 1, 3]], rel=1e-14
        )
    assert np.array_equal(after.numbers[:, [2, 4, 5]], before.numbers[:, [2, 4, 5]])
    assert np.array_equal(after.length, before.length)


def test_ssb_leaves_immature_ages_alone():
    """SSB says nothing about an age with no spawners, and an observed TSB is not used unasked."""
    before = stock()
    after = rescale(before, observed(("ssb", "2", 20), ("tsb", "2", 90)), "ssb")
    assert total(after, "ssb", 2) == pytest.approx(20, rel=1e-14)
    assert np.array_equal(after.numbers[..., 0], before.numbers[..., 0])


def test_recruits_set_the_youngest_age_of_the_next_year():
    """Last year's recruits are met, after the survival of each cell, and this year's wait."""
    before, last = stock(), observed(("recruits", "1", 5e7))
    after = rescale(before, observed(("recruits", "1", 9e7)), "recruits", last_observation=last)
    assert total(after, "recruits", 1, member=1) == pytest.approx(5e7, rel=1e-14)
    assert np.array_equal(after.numbers[..., 1:], before.numbers[..., 1:])


def test_recruits_counted_at_the_youngest_age_are_set_at_once():
    """Age 1 on 1 January needs no lag and no survival, and another age is refused."""
    now = observed(("recruits", "1", 9e7), ("recruits", "1", 9e7, 1))
    after = rescale(stock(), now, "recruits", last_observation=observed(("recruits", "1", 5e7)))
    assert total(after, "numbers", 1, age=1) == pytest.approx(9e7, rel=1e-14)
    with pytest.raises(InputError, match="counted at age 2"):
        rescale(stock(), observed(("recruits", "1", 9e7, 2)), "recruits")


@pytest.mark.parametrize("age", [2, None])
def test_weight_changes_length_and_not_numbers(age):
    """The mean weight of an age, or of all fish, is the observed one."""
    before = stock()
    after = rescale(before, observed(("weight", "1", 9.5, age or -1)), "weight")
    assert mean_weight(after, 1, age) == pytest.approx(9.5, rel=1e-13)
    assert np.array_equal(after.numbers, before.numbers)


def test_weight_in_the_season_corrects_the_same_year_class():
    """Age 1 was 20% heavier than modelled last season, so age 2 is now made 20% heavier."""
    before, last = stock(1), observed(("weight", "1", 6.0, 1))
    zeros, weights = np.zeros(3), np.full((1, 3, 3), 5.0)
    summary = StockSummary(
        area=HABITAT.area, tsb=zeros, catch=zeros, f=zeros, age=[1, 2, 3], weight_at_age=weights
    )
    after = (
        Rescale(quantities=("weight",), weighed_in="season")
        .step(NOW, before, HABITAT, last, last_observation=last, last_summary=summary)
        .stock_state
    )
    ratios = [mean_weight(after, 1, age) / mean_weight(before, 1, age) for age in (1, 2, 3)]
    assert ratios == pytest.approx([1, 1.2, 1])


@pytest.mark.parametrize(
    ("maturity", "quantities"),
    [
        ((0, 1, 1), ("tsb", "ssb")),
        ((0.02, 0.8, 1), ("tsb", "ssb")),
        ((0, 1, 1), ("tsb", "recruits", "weight")),
        ((0, 1, 1), ("ssb", "recruits")),
        ((0, 0.5, 1), ("tsb", "ssb", "recruits", "weight")),
    ],
)
def test_several_quantities_are_met_together(maturity, quantities):
    """No quantity undoes another."""
    targets = {"tsb": 150, "ssb": 90, "recruits": 2e7}
    now = observed(*((name, "1", value) for name, value in targets.items()), ("weight", "1", 8, 2))
    after = rescale(stock(maturity=maturity), now, *quantities, last_observation=now)
    for name in targets.keys() & quantities:
        assert total(after, name, 1) == pytest.approx(targets[name], rel=1e-12)
    assert (mean_weight(after, 1, 2) == pytest.approx(8)) == ("weight" in quantities)


@pytest.mark.parametrize("other", [("ssb", "1", 200), ("recruits", "1", 5e8)])
def test_tsb_goes_first_when_observations_conflict(other):
    """An SSB above the TSB, or recruits that outweigh it, gives a warning and no negative fish."""
    now = observed(("tsb", "1", 150), other)
    with pytest.warns(UserWarning, match="2000, area 1: .* TSB goes first"):
        after = rescale(stock(), now, "tsb", other[0], last_observation=now)
    assert total(after, "tsb", 1) == pytest.approx(150)
    assert after.numbers.min() > 0


def test_an_empty_area_is_reported():
    """No factor can fill an empty area, so it stays empty and the others are still met."""
    before = stock()
    before = before.replace(numbers=before.numbers * (np.arange(6) < 5)[:, None])
    with pytest.warns(UserWarning, match="area 3: the model has no fish"):
        after = rescale(before, observed(("tsb", "3", 40), ("tsb", "1", 150)), "tsb")
    assert total(after, "tsb", 3) == 0
    assert total(after, "tsb", 1) == pytest.approx(150)


@pytest.mark.parametrize("factor", [1000, 1 / 1000])
def test_a_hundredfold_difference_is_warned_of(factor):
    """Kilograms or kilotonnes taken for tonnes do not pass in silence."""
    with pytest.warns(UserWarning, match="hundredfold or more. Check the units"):
        rescale(stock(), observed(("tsb", "1", 100 * factor)), "tsb")


def test_observations_that_would_change_nothing_are_refused():
    """A run must not look assimilated when no area or quantity matches."""
    with pytest.raises(InputError, match="observed for SEELNSSA1, but the stock's areas"):
        rescale(stock(), observed(("tsb", "SEELNSSA1", 100)), "tsb")
    with pytest.raises(InputError, match="hold no ssb"):
        rescale(stock(), observed(("tsb", "1", 100)), "ssb")


@pytest.mark.parametrize(
    ("item", "settings", "message"),
    [
        (("tsb", "1", 100, 2), {}, "no tsb for all ages"),
        (("weight", "1", 9, 7), {"quantities": ("weight",)}, "no weight at the stock's ages"),
        (("weight", "1", 9), {"quantities": ("weight",), "weighed_in": "season"}, "weight at age"),
        (("recruits", "1", 9e7, 0), {"quantities": ("recruits",)}, "no recruits"),
    ],
)
def test_ages_that_would_change_nothing_are_refused(item, settings, message):
    """The quantity is observed, but not in a form that can be used."""
    with pytest.raises(InputError, match=message):
        Rescale(**settings).step(NOW, stock(), HABITAT, observed(item))


def test_members_are_independent_to_the_last_bit():
    """A member gets the same bits alone as among others."""
    everything = ("tsb", "ssb", "recruits", "weight")
    now = observed(("tsb", "1", 150), ("ssb", "1", 90), ("recruits", "1", 2e7), ("weight", "1", 8))
    before = stock(7, (0, 0.5, 1))
    together = rescale(before, now, *everything, last_observation=now)
    fields = ("numbers", "length", "recruit_survival")
    for n in range(7):
        one = before.replace(**{name: getattr(before, name)[n : n + 1] for name in fields})
        alone = rescale(one, now, *everything, last_observation=now)
        assert np.array_equal(alone.numbers[0], together.numbers[n])
        assert np.array_equal(alone.length[0], together.length[n])


@attrs.frozen
class Banks:
    def step(self) -> Habitat:
        return HABITAT


@attrs.frozen
class Still:
    def start(self) -> StockState:
        return stock(1)

    def step(self, now: Year, state: StockState) -> tuple[Next[StockState], StockSummary]:
        sums = [total(state, "recruits", area) for area in (1, 2, 3)]
        return state, StockSummary(area=HABITAT.area, tsb=sums, catch=[0, 0, 0], f=[0, 0, 0])


def test_a_run_reads_recruits_a_year_late(tmp_path, plugin):
    """Spliced into a run, the stock of each year holds the recruits of the year before."""
    file = tmp_path / "recruits.csv"
    file.write_text("Year,Rec (millions)\n2000,20\n2001,30\n2002,40\n")
    components = {
        "habitat": {"use": "banks"},
        "stock": {"use": "still"},
        "ices": {"use": "assessment-table", "file": file, "area": 1},
        "update": {"use": "rescale", "quantities": ["recruits"]},
    }
    phases = {"past": {"years": "2000-2002", "run": ["ices", "update", "stock"]}}
    results = coupler.run(
        {"components": components, "phases": phases},
        plugins=[plugin(banks=Banks, still=Still)],
        quiet=True,
    )
    (summaries,) = results.recordings(StockSummary)
    found = [summary.tsb[0, 0] for summary in summaries.values()]
    assert found == pytest.approx([total(stock(1), "recruits", 1), 2e7, 3e7])
