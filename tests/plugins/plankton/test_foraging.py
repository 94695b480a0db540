"""The migrating stock that steers by food, against exact cases."""

import numpy as np
import pytest

import coupler
from coupler.geography import cell_size, distance
from coupler_ibm._migration._migrating import MigratingStock
from coupler_interfaces import Day
from coupler_plankton._plankton import Plankton
from coupler_plankton._sea import Sea

SETTINGS = {
    "steering": "food",
    "start_place": {"lon": 2.4, "lat": 55.15, "length": 5, "width": 5},
    "individuals": 240,
    "adult_biomass": 1e-3,
    "swimming_speed": 12,
    "preferred_temperature": [3, 20],
}


def days_in(frame, days, first=(2001, 5, 1), **changes):
    stock = coupler.build(MigratingStock, "herring", **SETTINGS | changes)
    tracks, fish, seen = stock.prepare(), None, []
    for day in (Day(*first) + n for n in range(days)):
        random = coupler.Random(1, "fish", day)
        distribution, fish, _ = stock.step(day, tracks, random, ocean=frame, fish=fish)
        distribution.validate()
        seen.append(distribution)
    return seen


def test_fish_climb_to_their_food_no_faster_than_they_swim(seas):
    """They go round an island, and end on the richest water."""
    grid = seas[0]()
    food = 100 * np.exp(-distance(grid.lon, grid.lat, 3.4, 55.6) / 20)
    seen = days_in(seas[1](grid, zooplankton=food), 20, steering_error=0.01)
    assert np.median(distance(seen[-1].lon, seen[-1].lat, 3.4, 55.6)) < 8
    assert distance(seen[0].lon, seen[0].lat, seen[1].lon, seen[1].lat).max() < 12.1
    for one in seen:
        assert not ((abs(one.lon - 2.785) < 0.13) & (abs(one.lat - 55.35) < 0.07)).any()


def test_fish_leave_food_in_water_that_is_too_warm(seas):
    """Food and heat both rise to the east, and fish stop where the heat passes their limit."""
    grid = seas[0]("flat")
    east = grid.lon - 2
    frame = seas[1](grid, zooplankton=5 + 5 * east, temperature=10 + 12 * east)
    assert 2.7 < days_in(frame, 15, steering_error=0.01)[-1].lon.mean() < 3.0


@pytest.mark.parametrize("food", [0, 60])
def test_growth_is_the_exact_balance_of_food_and_respiration(seas, food):
    """dw/dt = a w^0.75, so the fourth root of weight changes at a steady rate."""
    first, *_, last = days_in(seas[1](seas[0](), zooplankton=food), 21)
    rate = 0.8 * 0.1 * food / (food + 20) - 0.02
    assert last.weight**0.25 - first.weight**0.25 == pytest.approx(20 * rate / 4, rel=0.01)
    assert (last.length > first.length).all() if food else (last.length == first.length).all()


def test_the_density_holds_all_the_fish(seas):
    """So a survey of it can be unbiased."""
    fish = days_in(seas[1](seas[0](), zooplankton=10), 3)[-1]
    lat, steps = fish.lat_edges[1:] / 2 + fish.lat_edges[:-1] / 2, (fish.lon_edges, fish.lat_edges)
    square_metres = 1e6 * cell_size(lat, *(np.diff(edges)[0] for edges in steps))[:, None]
    assert (fish.density * square_metres).sum() == pytest.approx((fish.number * fish.weight).sum())


def test_on_new_year_recruits_replace_the_oldest(seas):
    """The others keep the weight that they have gained."""
    before, after = days_in(seas[1](seas[0](), zooplankton=60), 32, first=(2001, 12, 1))[-2:]
    oldest = before.age > 14
    assert (after.age[oldest] == 3).all()
    assert (after.weight[~oldest] > before.weight[~oldest]).all()


def test_what_the_plankton_loses_is_in_the_weight_of_the_fish(seas):
    """Over a year in a closed basin, without deaths."""
    grid, plankton = seas[0](), coupler.build(Plankton, edges="closed")
    changes = {"adult_biomass": 5e4, "natural_mortality": 0}
    stock = coupler.build(MigratingStock, "herring", **SETTINGS | changes)
    prepared, tracks, frame = plankton.prepare(), stock.prepare(), seas[1](grid, u=0.05)
    sea, state, fish, grazing, totals = Sea(grid, plankton), None, None, None, []
    for day in (Day(2001, 1, 1) + n for n in range(365)):
        state, ocean, _ = plankton.step(day, frame, state, prepared, grazing=grazing)
        random = coupler.Random(1, "fish", day)
        seen, fish, grazing = stock.step(day, tracks, random, ocean=ocean, fish=fish)
        in_fish = 1e3 * 0.12 / 5.68 * (seen.number * seen.weight).sum()
        totals.append((sea.in_water(state.amount)[0], in_fish))
    assert np.ptp(totals, axis=0)[1] > 1e-3 * totals[0][0]
    assert np.sum(totals, axis=1) == pytest.approx(sum(totals[0]), rel=1e-11)


def test_fish_that_would_begin_outside_the_ocean_are_refused(seas):
    """The herring's route lies in the Norwegian Sea."""
    with pytest.raises(coupler.InputError, match="beyond the ocean's grid"):
        days_in(seas[1](seas[0](), zooplankton=1), 1, start_place=None)
