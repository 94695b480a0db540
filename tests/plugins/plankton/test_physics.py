"""Currents, mixing, sinking and light against exact solutions."""

import numpy as np
import pytest

import coupler
from coupler_interfaces import Day
from coupler_methods import Pasture
from coupler_plankton._light import shortwave
from coupler_plankton._plankton import Plankton
from coupler_plankton._sea import Sea
from coupler_plankton._transport import Transport

DAY = Day(2001, 5, 1)
LOSSES = ("respiration", "algal_death", "grazer_loss", "remineralisation", "dissolution")
GAINS = ("diatom_growth", "flagellate_growth", "meso_grazing", "micro_grazing")
STILL = dict.fromkeys(LOSSES + GAINS, 0)


def carried(transport, sea, amounts, frame):
    amounts.setflags(write=False)
    return transport.carried(amounts, sea.columns(frame.u), sea.columns(frame.v))


@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize("kind", ["sigma", "z"])
def test_wild_currents_conserve_mass_and_make_no_new_extremes(seas, kind, is_open):
    """They diverge, and renew some cells many times a day. The first pool is even, and stays so."""
    grid, generator = seas[0](kind, turned=0.7), np.random.default_rng(1)
    sea = Pasture(grid)
    transport, wet = Transport(sea, is_open), sea.thickness.T > 0
    before = generator.uniform(1, 2, (*wet.shape, 10)) * wet[..., None]
    before[..., 0] = wet
    u, v = generator.standard_normal((2, *grid.wet.shape))
    after, imported = carried(transport, sea, before, seas[1](grid, u=u, v=v))
    total = [(one * transport.volume[..., None]).sum(axis=(0, 1)) for one in (before, after)]
    assert total[1] - imported == pytest.approx(total[0], rel=1e-13)
    assert imported[1:].all() == is_open
    assert after[wet, 0] == pytest.approx(1, abs=1e-11)
    assert 1 < after[wet, 1:].min() < after[wet, 1:].max() < 2
    assert after[wet, 1:].std() < 0.7 * before[wet, 1:].std()


@pytest.mark.parametrize(("turned", "u", "v"), [(0, 0.05, -0.02), (2.0, -0.2, 0.25)])
def test_a_patch_moves_with_the_current(seas, turned, u, v):
    """On a grid that points any way, and when the water crosses several cells in a day."""
    grid = seas[0]("flat", 31, 31, turned)
    sea = Pasture(grid)
    transport, amounts = Transport(sea, True), np.zeros((31 * 31, 6, 10))
    amounts[centre := 31 * 15 + 15] = 1
    after, _ = carried(transport, sea, amounts, seas[1](grid, u=u, v=v))
    mass = after[:, 0, 0] * sea.area
    north = 111_195 * (np.average(sea.lat, weights=mass) - sea.lat[centre])
    east = 111_195 * (np.average(sea.lon, weights=mass) - sea.lon[centre])
    east *= np.cos(np.radians(sea.lat[centre]))
    assert (east, north) == pytest.approx((86400 * u, 86400 * v), rel=0.02)


def column_after(seas, days, amounts=None, diffusivity=1e-3, **settings):
    grid = seas[0]("flat", 2, 2)
    sea = Sea(grid, coupler.build(Plankton, **{"rates": STILL} | settings))
    state = sea.first_amounts()
    if amounts is not None:
        state[...] = amounts
    for day in range(days):
        sea.react(state, DAY + day, seas[1](grid, diffusivity=diffusivity))
    return dict(zip(sea.pools.names, state[0].T, strict=True))


def test_mixing_damps_a_cosine_at_the_rate_of_the_heat_equation(seas):
    """exp(-K π² t / H²), to the accuracy of six layers."""
    wave = np.cos(np.pi * (np.arange(6) + 0.5) / 6)
    found = column_after(seas, 4, 2 + wave[:, None])["nitrate"]
    decay = np.exp(-1e-3 * np.pi**2 * 4 * 86400 / 60**2)
    assert found - 2 == pytest.approx(decay * wave, rel=0.04)


def test_detritus_sinks_at_its_speed_and_gathers_above_the_bed(seas):
    """Its centre falls 3 m a day, and none is lost at the bed."""
    top = np.eye(6)[0][:, None]
    found = column_after(seas, 2, top, diffusivity=0)["detritus"]
    assert found @ (10 * np.arange(6)) == pytest.approx(6, rel=1e-3)
    assert column_after(seas, 200, top, diffusivity=0)["detritus"][-1] == pytest.approx(1)


def test_algae_shade_the_water_below_them(seas):
    """Beer's law, with 0.0138 per m for each mg/m³ of chlorophyll."""
    grid = seas[0]("flat", 2, 2)
    settings = {"suspended_mud": 0, "initial": {"diatoms": 22, "flagellates": 11}}
    sea = Sea(grid, coupler.build(Plankton, **settings))
    shade = sea.water(DAY, seas[1](grid)).shade(sea.first_amounts())[:, 0]
    depths = np.arange(0.0005, 60, 0.001).reshape(6, -1)
    assert shade == pytest.approx(np.exp(-(0.1 + 3 * 0.0138) * depths).mean(axis=1), rel=1e-6)


def test_the_sun_follows_latitude_and_date():
    """Midnight sun in the north is polar night in the south, and an equinox has half a day."""
    june = shortwave(Day(2001, 6, 21), np.array([75.0, -75.0]), 24)
    assert june[:, 0].all()
    assert not june[:, 1].any()
    equinox = shortwave(Day(2001, 3, 22), np.array([0.0, 55.0]), 24)
    assert (equinox > 1).sum(axis=0).tolist() == [12, 12]


def test_an_ocean_without_mixing_gets_a_thermocline_from_its_temperature(seas):
    """Layers of one temperature mix far faster than those across a step of 5 °C."""
    grid = seas[0]("flat", 2, 2)
    warmth = np.array([15, 15, 15, 10, 10, 10])[:, None, None]
    frame = seas[1](grid, temperature=warmth, diffusivity=None)
    exchange = Sea(grid, Plankton()).water(DAY, frame).exchange[:, 0]
    assert exchange[0] > 100 * exchange[2] > 0


@pytest.mark.slow
def test_calanus_rests_deep_from_summer_and_wakes_in_spring(seas):
    """Without food or losses, each stage empties at its own rate."""
    life = {"grazing": 0, "respiration": 0, "mortality": 0, "resting_loss": 0}
    start = {"calanus_resting": 0, "calanus_old": 1}
    matured = column_after(seas, 18, calanus=life, initial=start)
    assert matured["calanus_adults"].mean() == pytest.approx(1 - np.exp(-1), rel=0.01)
    assert not matured["calanus_resting"].any()

    summer = life | {"rest_season": "1 May to 31 Jan"}
    rested = column_after(seas, 18, diffusivity=1e-5, calanus=summer, initial=start)
    assert rested["calanus_resting"].mean() == pytest.approx(1 - np.exp(-1), rel=0.01)
    assert rested["calanus_resting"][-1] > 0.9 * rested["calanus_resting"].sum()

    woken = column_after(
        seas, 15, diffusivity=1e-5, calanus=life | {"waking_season": "1 May to 31 May"}
    )
    assert woken["calanus_resting"].mean() == pytest.approx(np.exp(-1), rel=0.01)
    assert woken["calanus_adults"][-1] < 0.1 * woken["calanus_adults"].sum()


@pytest.mark.slow
def test_calanus_adults_turn_their_food_into_eggs(seas):
    """Few adults in plenty of food lay 0.7 × 0.5 × F / (F + 10) of their nitrogen a day."""
    life = {"respiration": 0, "mortality": 0, "nauplius_days": 1e9, "start": 0, "swimming": 0}
    start = {"calanus_adults": 1e-3, "diatoms": 0, "microzooplankton": 30}
    found = column_after(seas, 2, calanus=life, initial=start)
    assert found["calanus_nauplii"] == pytest.approx(2e-3 * 0.35 * 0.75, rel=1e-4)
    assert found["calanus_adults"] == pytest.approx(1e-3)


def test_open_edges_are_refilled_with_nutrients(seas):
    """A fifth of what a column lacks comes back each day, and counts as imported."""
    grid = seas[0]()
    sea = Sea(grid, Plankton())
    before = sea.first_amounts()
    before[..., 0] -= 50
    after, imported = sea.carried(before, seas[1](grid))
    gain = (after - before)[:, 0, 0]
    assert gain == pytest.approx(10 * sea.transport.sides.is_open)
    assert sea.in_water(after) - imported == pytest.approx(sea.in_water(before), rel=1e-13)
