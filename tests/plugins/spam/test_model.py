"""SPAM against known figures, and its handling of fishing, members and bad input."""

import numpy as np
import pytest
from scipy import special
from scipy.integrate import solve_ivp

from coupler import InputError
from coupler.testing import check_components
from coupler_interfaces import Fishing, Transport, Year
from coupler_spam._crowding import erfc

EVEN = Transport.from_matrix(np.full((12, 12), 0.015))


def started(model, habitat):
    return model.start(model.prepare(habitat))


def test_lengths_and_weights_in_an_empty_sea(spam, bank, step):
    """Ages 1-4 reach the sizes that an independent calculation from Table 3 gives."""
    model, habitat = spam(start_density=1e-12), bank()
    state = started(model, habitat)
    state = state.replace(length=state.length / 2)
    for _ in range(4):
        state, *_ = step(model, habitat, state, EVEN)
    assert state.length[0, 0, :4] == pytest.approx([116.5, 151.4, 174.7, 190.1], abs=0.05)
    assert state.weight[0, 0, :4] == pytest.approx([4.67, 10.43, 16.21, 20.98], abs=0.005)


def test_growth_solves_the_differential_equation(spam):
    """The closed form equals Eq. A3 integrated numerically."""

    def rate(_, length):
        return 660 * ((length / 218) ** (1 - 0.768) - length / 218)

    solved = solve_ivp(rate, (0, 0.3), [50.0], rtol=1e-10).y[0, -1]
    assert spam().grown(50.0, 0.3) == pytest.approx(solved, rel=1e-7)


@pytest.mark.parametrize(("threshold", "fed"), [(0.67, 0.990), (1, 0.5)])
def test_larval_survival_in_an_empty_sea(spam, bank, step, threshold, fed):
    """η is 0.439, and 99.0% avoid starving, or half with Eq. A10 as printed."""
    model, habitat = spam(starvation_threshold=threshold, predation_factor=1), bank(1, 1)
    fecundity = step(model, habitat, started(model, habitat), Transport.from_matrix([[1]]))[2]
    spared = np.exp(-0.439 / 7 * 365 * 8 / 52)
    assert fecundity.uncrowded_egg_survival.item() == pytest.approx(fed * spared, rel=4e-3)


def test_the_quick_erfc_equals_scipys():
    x = np.random.default_rng(1).uniform(-8, 8, 5000)
    ours = np.array([erfc(value) for value in x])
    np.testing.assert_allclose(ours, special.erfc(x), rtol=0, atol=2e-15)
    np.testing.assert_allclose(ours[x < 5.9], special.erfc(x[x < 5.9]), rtol=1e-10)


def one_box(model, habitat, levels):
    """TSB and catch by year and F, for T = 0.15, after a long spin-up."""
    cells, transport = model.prepare(habitat), Transport.from_matrix([[0.15]])
    state, fishing, years = model.start(cells), Fishing(f=np.array(levels)[:, None]), []
    for _ in range(200):
        state, summary, *_ = model.step(Year(2000), state, transport, None, fishing, cells)
        years.append((summary.tsb[:, 0], summary.catch[:, 0]))
    return np.array(years[-40:]).swapaxes(0, 1)


@pytest.mark.parametrize(
    ("tau", "megatonnes", "cycles", "f_msy", "collapse"),
    [(7, 2.4, True, 0.8, 1.7), (6, 1.3, False, 0.6, 1.2)],
)
def test_one_box_matches_an_independent_trial(spam, bank, tau, megatonnes, cycles, f_msy, collapse):
    """Biomass, cycle, F_MSY and collapse, with η/τ as for the printed η of 0.403."""
    model = spam(hatchling_lifetime=tau * 0.439 / 0.403, capacity=2.3, predation_factor=1)
    levels = np.arange(25) / 10
    tsb, catch = one_box(model, bank(1, 1, size=58500), levels)
    assert tsb[:, 6].mean() / 1e6 == pytest.approx(megatonnes, abs=0.1)
    assert (np.ptp(tsb[:, 6]) > 0.1 * tsb[:, 6].mean()) == cycles
    assert tsb[2:, 6] == pytest.approx(tsb[:-2, 6], rel=1e-3)
    assert levels[catch.mean(axis=0).argmax()] == f_msy
    last_alive = np.flatnonzero(tsb.mean(axis=0) > 0.01 * tsb[:, 0].mean())[-1]
    assert levels[last_alive] <= collapse <= levels[last_alive + 1]


def test_the_printed_starvation_gives_no_cycle(spam, bank):
    """With s = 1 and τ = 7 the box comes to rest."""
    model = spam(hatchling_lifetime=7 * 0.439 / 0.403, predation_factor=1, starvation_threshold=1)
    tsb, _ = one_box(model, bank(1, 1), [0.6])
    assert np.ptp(tsb) < 1e-6 * tsb.mean()


@pytest.mark.parametrize("effort", [None, np.linspace(0, 3, 12)])
def test_a_catch_is_taken_with_the_f_that_gave_it(spam, bank, step, effort):
    """Asking for the catch of some F gives that catch, that F and the same stock."""
    model, habitat = spam(), bank()
    state = started(model, habitat).for_members(3)
    by_f = Fishing(f=[[0, 1e-7], [0.3, 0.9], [4, 2]], effort=effort)
    after, summary, *_ = step(model, habitat, state, EVEN, by_f)
    again, found, *_ = step(
        model, habitat, state, EVEN, Fishing(catch=summary.catch, effort=effort)
    )
    assert found.catch == pytest.approx(summary.catch, rel=1e-10)
    assert found.f == pytest.approx(summary.f, rel=1e-6)
    assert again.numbers == pytest.approx(after.numbers, rel=1e-8)


def test_a_catch_beyond_reach_stops_at_the_ceiling(spam, bank, step):
    """F is max_f, the catch is what that takes, and the user is told."""
    model, habitat = spam(max_f=2), bank()
    state = started(model, habitat)
    with pytest.warns(UserWarning, match="less than the catch asked for"):
        summary = step(model, habitat, state, EVEN, Fishing(catch=[1e9, 0]))[1]
    assert summary.equals(step(model, habitat, state, EVEN, Fishing(f=[2, 0]))[1])


def test_uneven_effort_reports_the_even_f_of_the_same_catch(spam, bank, step):
    model, habitat = spam(), bank()
    state = started(model, habitat)
    uneven = step(model, habitat, state, EVEN, Fishing(f=[1], effort=np.linspace(0, 2, 12)))[1]
    even = step(model, habitat, state, EVEN, Fishing(f=uneven.f))[1]
    assert even.catch == pytest.approx(uneven.catch, rel=1e-12)


@pytest.mark.parametrize("migration", [False, True])
def test_a_dead_stock_stays_dead(spam, bank, step, migration):
    """No fish and no transport give valid messages of zeros, even when a catch is asked."""
    model, habitat = spam(start_density=0, migration=migration), bank()
    nothing, fishing = (
        Transport.from_matrix(np.zeros((12, 12))),
        Fishing(catch=[0, 0], effort=[1] * 12),
    )
    state, summary, *_ = step(model, habitat, started(model, habitat), nothing, fishing)
    assert not state.numbers.any()
    assert not summary.catch.any()


@pytest.mark.parametrize("migration", [False, True])
def test_members_are_the_same_bits_alone_and_together(spam, bank, step, migration):
    """Across the blocks in which a large ensemble is computed, with a catch to solve for."""
    model, habitat, random = spam(migration=migration), bank(), np.random.default_rng(2)
    state = started(model, habitat)
    state = state.replace(numbers=state.numbers * random.uniform(0.1, 3, (400, 12, 8)))
    fishing = Fishing(catch=random.uniform(0, 3000, (400, 2)), effort=np.linspace(0, 2, 12))
    together = step(model, habitat, state, EVEN, fishing)
    for member in (0, 165, 166, 399):
        own = state.take_members([member]), EVEN, fishing.take_members([member])
        for alone, whole in zip(step(model, habitat, *own), together, strict=True):
            assert alone.equals(whole.take_members([member]))


def test_migration_spreads_28_km_along_each_axis(spam, bank):
    """Fish from the middle of a wide bank of 10 km cells, none of which are lost."""
    habitat = bank(35, 35)
    spread = spam(migration=True).prepare(habitat).migration[:, [612]].toarray()[:, 0]
    assert spread.sum() == pytest.approx(1, abs=1e-12)
    for km in (habitat.lon * np.radians(6371), habitat.lat * np.radians(6371)):
        assert np.sqrt(spread @ (km - km[612]) ** 2) == pytest.approx(28, rel=1e-4)


def test_migration_is_the_daily_matrix_to_the_140th_power(spam, bank, step):
    """With t = 0.028 it moves numbers and biomass after the year's step."""
    habitat, daily = bank(), np.zeros((12, 12))
    for cell, neighbours in enumerate(habitat.neighbours):
        daily[neighbours[neighbours >= 0], cell] = 0.028
    season = np.linalg.matrix_power(daily + np.diag(1 - daily.sum(axis=0)), 140)
    state = started(spam(), habitat)
    state = state.replace(numbers=state.numbers * np.linspace(0.1, 3, 12)[:, None])
    staying, moving = (step(spam(migration=on), habitat, state, EVEN)[0] for on in (False, True))
    assert moving.numbers[0] == pytest.approx(season @ staying.numbers[0], rel=1e-5)
    assert moving.biomass[0] == pytest.approx(season @ staying.biomass[0], rel=1e-5)


def test_migration_keeps_an_even_density_on_uneven_cells(spam, bank):
    """Even when it is so fast that a day has to be split."""
    habitat = bank(size=np.linspace(10, 100, 12))
    season = spam(migration=True, migration_distance=200).prepare(habitat).migration
    assert season.min() >= 0
    assert season @ habitat.size == pytest.approx(habitat.size)


@pytest.mark.parametrize("draw", ["random-year", "mix"])
def test_the_components_keep_the_rules_of_the_core(config, plugins, draw):
    """Restarts, offline links and blocks of members give the same bits."""
    changes = {"forecast.set.climate.draw": draw, "stock.larval_predation": "drift-time"}
    check_components(config, set=changes, plugins=plugins)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"stock.capacity": {"1": 2}},
            "capacity: there is no value for area 2",
        ),
        ({"stock.capacity.1r": 2}, 'capacity: there is no area "1r"'),
        ({"stock.predation_factor.5": 2}, 'predation_factor: there is no area "5"'),
        ({"stock.settlement_length": 4}, "4 mm is not between"),
        ({"stock.maturity": []}, "maturity: the list is empty"),
        ({"stock.migration": True, "stock.migration_distance": 0}, "fish move 0 km"),
        ({"forecast.set.stock.oldest_age": 5}, "arrives with the ages 1-8"),
        (
            {"stock.larval_predation": "drift-time", "stock.inputs.survival": "none"},
            '"drift-time" needs Survival',
        ),
    ],
)
def test_bad_settings_are_explained(run, changes, message):
    with pytest.raises(InputError, match=message):
        run(changes)


def test_the_habitat_may_cover_only_some_of_the_species_areas(spam, bank):
    model = spam(capacity={"1": 1, "2": 2, "3": 3, "4": 4})
    assert set(model.by_cell("capacity", bank())) == {1, 2}


@pytest.mark.parametrize(
    ("predation", "spared", "message"),
    [("fixed-time", 0.1, "has no effect on the stock"), ("drift-survival", 1, "No larva is eaten")],
)
def test_larval_deaths_that_are_ignored_or_missing_are_pointed_out(
    spam, bank, step, predation, spared, message
):
    model, habitat = spam(larval_predation=predation), bank()
    survival = EVEN.survival(np.full(144, spared))
    with pytest.warns(UserWarning, match=message):
        step(model, habitat, started(model, habitat), EVEN, survival=survival)


def test_transport_on_another_habitat_is_refused(spam, bank, step):
    model, habitat = spam(), bank(2, 2)
    with pytest.raises(InputError, match="Transport has 12 cells, and the habitat has 4"):
        step(model, habitat, started(model, habitat), EVEN)
