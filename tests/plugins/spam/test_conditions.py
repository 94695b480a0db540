"""What SPAM has beyond the paper: selectivity, room to settle, observed biology and chance."""

import numpy as np
import pytest

import coupler
from coupler import Random
from coupler_interfaces import Fishing, Observation, Transport, Year

EVEN = Transport.from_matrix(np.full((12, 12), 0.01))


def year(model, habitat, state=None, fishing=None, **given):
    cells = model.prepare(habitat)
    state = state or model.start(cells)
    return model.step(Year(2000), state, EVEN, None, fishing or Fishing(f=[0.5]), cells, **given)


def test_each_age_is_fished_at_its_selectivity(spam, bank):
    """Survivors and the catch are those of a calculation by hand, after a third of the M."""
    model, habitat = spam(selectivity=[0.2, 1.5], mortality_before_catch=1 / 3), bank()
    before = model.start(model.prepare(habitat))
    after, summary, *_ = year(model, habitat)
    m, f = np.array([1, 0.79, 0.67, *[0.61] * 5]), 0.5 * np.array([0.2, *[1.5] * 7])
    numbers = before.numbers[0, -1]  # a cell of area 2, where ξ is 1
    assert after.numbers[0, -1, 1:-1] == pytest.approx((numbers * np.exp(-m - f))[:-2])
    grams = model.weight(model.grown(before.length[0, -1], 11 / 15 / 52))  # λ/λ0 at ρ = 10
    tonnes = (numbers * np.exp(-m / 3) * (1 - np.exp(-f)) * grams).sum() / 1e6
    assert summary.catch[0, 1] == pytest.approx(6 * tonnes)


def test_a_catch_gives_back_its_f_under_selectivity(spam, bank):
    """With uneven effort too, where the reported F is the even one of the same catch."""
    model, habitat = spam(selectivity=[0.2, 1.5]), bank()
    uneven = year(model, habitat, fishing=Fishing(f=[0.5], effort=np.linspace(0, 2, 12)))[1]
    even = year(model, habitat, fishing=Fishing(area=uneven.area, catch=uneven.catch))[1]
    assert even.f == pytest.approx(uneven.f)
    assert even.catch == pytest.approx(uneven.catch)


def test_room_limits_the_recruits_as_beverton_and_holt(spam, bank):
    """The recruits by source still add up to those by destination."""
    habitat = bank()
    free = year(spam(), habitat)[3].recruits[0]
    limited = spam(settlement_capacity=0.5, productivity={"1": 3, "2": 1})
    cells = year(limited, habitat)[3]
    factor = np.array([3, 1])[habitat.area_index]
    assert cells.recruits[0] == pytest.approx(factor * free / (1 + free / 0.5e8))
    assert cells.offspring.sum() == pytest.approx(cells.recruits.sum())


def test_the_mortality_factor_spares_the_larvae(spam, bank):
    """It doubles M in one area, and changes no recruit."""
    state = spam().start(spam().prepare(bank()))
    usual, doubled = (
        year(spam(mortality_factor={"1": 1, "2": factor}), bank(), state) for factor in (1, 2)
    )
    assert (doubled[1].recruits == usual[1].recruits).all()
    change = doubled[0].numbers[0, :, :3] / usual[0].numbers[0, :, :3]
    assert change[0] == pytest.approx(1)
    assert change[-1] == pytest.approx(np.exp([-0.64, -1, -0.79]))


def test_observed_m_and_maturity_hold_until_they_are_observed_again(spam, bank):
    """The oldest observed age serves the older ones, and the other area keeps its traits."""
    model, habitat = spam(observed=["m", "maturity"]), bank()
    seen = Observation(
        quantity=["m", "m", "maturity"], area=["2"] * 3, age=[1, 2, 1], value=[[0.3, 0.2, 0.5]]
    )
    state, summary, *_ = year(model, habitat, observation=seen)
    after, later, *_ = year(model, habitat, state, observation=None)
    for one in (summary, later):
        assert one.ssb[0, 1] == pytest.approx(one.tsb[0, 1] / 2)
    died = -np.log(after.numbers[0, :, 1:4] / state.numbers[0, :, :3]) - 0.5
    assert died[-1] == pytest.approx([0.3, 0.2, 0.2])
    assert died[0] == pytest.approx(1.18 * np.array([1, 0.79, 0.67]))


def test_chance_has_the_stated_spread_and_keeps_the_mean(spam, bank):
    """Over 4,000 members, and correlated between areas as asked."""
    model = spam(
        stochastic=True,
        recruitment_variability=0.6,
        mortality_variability=0.1,
        shared_variability=0.5,
    )
    random = Random(1, "stock", members=range(4000)).at(Year(2000))
    (state, summary, *_), usual = year(model, bank(), random=random), year(spam(), bank())
    factor = summary.recruits / usual[1].recruits
    assert factor.mean(axis=0) == pytest.approx(1, abs=0.03)
    assert np.log(factor).std(axis=0) == pytest.approx(0.6, abs=0.02)
    assert np.corrcoef(np.log(factor).T)[0, 1] == pytest.approx(0.5, abs=0.04)
    m = 1 - np.log(state.numbers[:, -1, 1] / usual[0].numbers[0, -1, 1])
    assert np.log(m).std() == pytest.approx(0.1, abs=0.005)


def test_a_replay_can_go_on_with_random_years(run):
    """The members are alike while there is drift, and the report says from when there is none."""
    late = {"forecast.years": "2004-2006", "forecast.set": {"climate.draw": "replay"}}
    with pytest.raises(coupler.InputError, match="no larval drift for 2004"):
        run(late)
    results = run(late | {"drift.years": "2000-2004", "climate.after_replay": "random-year"})
    spread = np.ptp(results["forecast/stock.stock_summary"].recruits.values, axis=1).max(axis=1)
    assert (spread > 0).tolist() == [False, True, True]
    assert any("From 2005 on" in note.text for note in results.notes)
