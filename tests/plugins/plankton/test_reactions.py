"""The reactions, built in and from a plugin."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import coupler
from coupler_interfaces import Day
from coupler_plankton import _norwecom
from coupler_plankton._norwecom import Pools, Rates
from coupler_plankton._plankton import Plankton
from coupler_plankton._sea import Sea

DAY = Day(2001, 5, 1)
POOLS = {
    "nutrient": {"role": "nutrient", "start": 100, "nitrogen": 1},
    "algae": {"role": "algae", "start": 1, "nitrogen": 1},
    "copepods": {"role": "zooplankton", "start": 2, "nitrogen": 1},
    "detritus": {"role": "detritus", "start": 0, "nitrogen": 1, "sinking": 5},
}


def test_the_compiled_step_converges_to_a_stiff_solver(seas):
    """In a column that is stirred through, over three days of a bloom."""
    grid, start = seas[0]("flat", 2, 2), {"diatoms": 20, "microzooplankton": 5}
    frame, errors = seas[1](grid, diffusivity=100), []
    for steps in (8, 480):
        sea = Sea(grid, coupler.build(Plankton, initial=start, steps_per_day=steps))
        amounts, found = sea.first_amounts(), []
        for day in range(3):
            water = sea.water(DAY + day, frame)
            found.append((water.par[:, 0], water.shade(amounts)[:, 0]))
            sea.react(amounts, DAY + day, frame)
        errors.append(amounts[0].mean(axis=0))
    warm = np.exp(_norwecom.log_warmth(10.0, Rates()))

    def rates(time, c):
        par, shade = found[min(int(time), 2)]
        light = np.interp(time % 1, (np.arange(480) + 0.5) / 480, par) * shade
        return [np.mean(r) for r in _norwecom.reactions(Pools(*c), warm, light, Rates())[0]]

    exact = solve_ivp(rates, (0, 3), sea.pools.start, "LSODA", rtol=1e-7, max_step=0.05).y[:, -1]
    assert errors[1] == pytest.approx(exact, rel=1e-3)
    assert errors[0] == pytest.approx(exact, rel=0.03)


@pytest.mark.slow
def test_a_pool_that_runs_out_stops_at_zero_and_mass_is_kept(seas):
    """A dense bloom in hot water would use its nutrients many times over in one long step."""
    grid, start = seas[0]("flat", 2, 2), {"diatoms": 5000, "detritus_phosphorus": 0, "silicate": 30}
    sea = Sea(grid, coupler.build(Plankton, initial=start, steps_per_day=2, calanus={"grazing": 5}))
    amounts = sea.first_amounts()
    before = sea.in_water(amounts)
    for day in range(60):
        sea.react(amounts, Day(2001, 3, 1) + day, seas[1](grid, temperature=35, diffusivity=0))
        assert amounts.min() >= 0
    assert sea.in_water(amounts) == pytest.approx(before, rel=1e-12)


def logistic(pools, temperature, light):
    growth = 0.005 * pools["nutrient"] * pools["algae"]
    return {"nutrient": -growth, "algae": growth, "primary_production": growth}


@pytest.mark.slow
def test_a_plugin_brings_its_own_reactions(toys):
    """They are traits of a species. Logistic growth has an exact solution."""

    class Mine:
        @coupler.hookimpl
        def coupler_species(self):
            return [coupler.Species("npzd", "A test.", {"reactions": logistic, "pools": POOLS})]

    plankton = {"use": "plankton", "species": "npzd", "steps_per_day": 4}
    config = {"years": "2001-2001", "components": {"sea": {"use": "basin"}, "plankton": plankton}}
    table = coupler.run(config, plugins=[*toys, Mine()], quiet=True).table("plankton")
    algae = 101 / (1 + 100 * np.exp(-0.505 * np.arange(1, 32)))
    assert table.chlorophyll[0] == pytest.approx(algae.mean() / 11, rel=0.02)
    assert table.zooplankton.tolist() == pytest.approx([2 / 14.01] * 12, rel=1e-6)


@pytest.mark.parametrize(
    ("rates", "said"),
    [
        ({"algae": 1.0}, "make or destroy nitrogen"),
        ({"algea": 0.0}, 'Did you mean "algae"'),
        ({"algae": np.nan}, "not a finite number"),
    ],
)
def test_wrong_reactions_are_refused(seas, rates, said):
    """They would otherwise give wrong numbers in silence."""
    grid = seas[0]()
    sea = Sea(grid, coupler.build(Plankton, pools=POOLS, reactions=lambda *_: rates))
    with pytest.raises(coupler.InputError, match=said):
        sea.react(sea.first_amounts(), DAY, seas[1](grid))


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"initial": {"nitrat": 1}}, 'Did you mean "nitrate"'),
        ({"pools": POOLS}, "go together"),
        ({"pools": POOLS, "reactions": logistic, "calanus": {}}, "belongs to NORWECOM"),
        ({"pools": dict(list(POOLS.items())[:3]), "reactions": logistic}, "nowhere to go"),
        ({"pools": dict(list(POOLS.items())[:2]), "reactions": logistic}, "need zooplankton"),
        ({"calanus": {"waking_season": "1 Jan to 1 Mar"}}, "overlaps"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, said):
    """Before anything runs."""
    with pytest.raises(coupler.InputError, match=said):
        coupler.build(Plankton, **settings)
