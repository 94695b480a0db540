"""Turns settings into the kernel's numbers, and the species' functions into its tables."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from coupler import InputError
from coupler_interfaces import Array
from coupler_slam._behaviour import Preference
from coupler_slam._kernel import layout
from coupler_slam._kernel.layout import Biology, Physics, f4
from coupler_slam._settings import SECONDS_PER_DAY, Drifting
from coupler_slam._stages import Stage
from coupler_slam._traits import Function

_TABLEAUS = {
    "euler": [(0, 1, 0)],
    "rk2": [(0, 0, 1 / 2), (0, 1, 0)],
    "rk4": [(1 / 6, 1 / 6, 1 / 2), (-1 / 6, 1 / 3, 1 / 2), (-1 / 6, 1 / 3, 1), (1 / 6, 1 / 6, 0)],
}
BOUNDLESS = 1e30
NOTHING = np.zeros(0, np.float32)


def physics(
    settings: Drifting, seconds: float, key: int, vertical_diffusivity: float, layered: bool
) -> Physics:
    return Physics(
        tableau=np.array(_TABLEAUS[settings.scheme], np.float32),
        adapts=settings.time_step is None and settings.scheme == "rk4",
        key=np.uint64(key),
        horizontal_reach=f4(np.sqrt(6 * settings.constant_spreading * seconds)),
        windage_depth=f4(settings.windage_depth),
        vertical_reach=f4(np.sqrt(6 * vertical_diffusivity * seconds)),
        mixing_steps=settings.mixing_steps,
        bed_blocks=layered and settings.is_passive,
    )


def biology(
    settings: Drifting, direction: int, steps_per_day: int, lifetime: int = 2**30
) -> Biology:
    shortest = settings.hatch_length or 0.0
    ready, overdue = settings.settling_lengths
    longest = max(settings.longest, shortest + 1)
    lengths = np.linspace(shortest, longest, layout.LENGTHS)
    days, speed = 1 / steps_per_day, settings.larval_swimming_speed
    forward, stages = direction > 0, settings.stages.values()
    settles = forward and settings.settles_by_length
    shallowest, deepest = settings.settlement_depths or (0, BOUNDLESS)
    # Rates at the length that a larva has halfway through a step make long steps accurate.
    midway = unchanged = np.repeat(lengths[:, None], layout.TEMPERATURES, axis=1)
    growth = mortality = NOTHING
    if grows := settings.larval_growth:
        gain = direction * days * _rates(grows, "larval_growth", midway).reshape(midway.shape)
        midway = np.clip(midway + gain / 2, shortest, longest)
        growth = np.concatenate(
            [_rates(0 if s.egg else grows, "larval_growth", midway) for s in stages]
        )
    if any(stage.mortality is not None for stage in stages):
        name = "larval_stages" if settings.larval_stages else "larval_mortality"
        rates = [_rates(s.mortality or 0, name, unchanged if s.egg else midway) for s in stages]
        mortality = np.concatenate(rates)
    return Biology(
        growth=growth * f4(direction * days),
        mortality=mortality * f4(days),
        target=_targets(settings, lengths),
        shortest=f4(shortest),
        length_scale=f4((layout.LENGTHS - 1) / (longest - shortest)),
        half_saturation=f4(settings.larval_half_saturation or 0),
        starvation=f4(settings.larval_starvation * days),
        swimming=f4(speed * 1e-3 * days * SECONDS_PER_DAY if speed else BOUNDLESS),
        ready=f4(ready if settles else BOUNDLESS),
        overdue=f4(overdue if settles else BOUNDLESS),
        newborn=f4(-BOUNDLESS if forward else shortest),
        shallowest=f4(shallowest),
        deepest=f4(deepest),
        lifetime=np.int32(lifetime),
    )


def evaluate(function: Callable[..., Array], name: str, *arrays: Array) -> Array:
    """A species' function of arrays, with any failure blamed on its trait."""
    try:
        with np.errstate(all="ignore"):
            return np.broadcast_to(np.asarray(function(*arrays), float), arrays[0].shape)
    except (TypeError, ValueError) as error:
        taken = "two NumPy arrays" if len(arrays) == 2 else "one NumPy array"
        remedy = f"Give a function of {taken} that returns one of the same shape."
        raise InputError(f"the function failed: {error}", remedy, parameter=name) from error


def _rates(function: Function | float, name: str, length: Array) -> Array:
    """A trait at lengths that have a column for each temperature of the tables."""
    if not callable(function):
        return np.full(length.size, function, np.float32)
    temperatures = np.linspace(layout.COLDEST, layout.WARMEST, layout.TEMPERATURES)
    temperature = temperatures + 0 * length
    rates = evaluate(function, name, length, temperature)
    lowest = -BOUNDLESS if name == "larval_growth" else 0
    if (bad := ~((rates >= lowest) & (rates < BOUNDLESS))).any():
        raise InputError(
            f"it is {rates[bad][0]:g} at {length[bad][0]:.3g} mm and {temperature[bad][0]:g} °C.",
            f"Make it finite{' and not negative' * (lowest == 0)} from {layout.COLDEST:g} to "
            f"{layout.WARMEST:g} °C, for instance by clipping the temperature.",
            parameter=name,
        )
    return rates.astype(np.float32).ravel()


def _targets(settings: Drifting, lengths: Array) -> Array:
    stages = settings.stages.values()
    if all(stage.cue is None for stage in stages):
        return NOTHING
    name = "larval_stages" if settings.larval_stages else "larval_behaviour"
    depths = np.array([_depths_sought(stage, name, lengths) for stage in stages])
    if (depths < 0).any():
        remedy = "Give metres below the surface, or NaN where larvae are passive."
        raise InputError("the behaviour gives a negative depth.", remedy, parameter=name)
    table = np.nan_to_num(depths, nan=-1, posinf=BOUNDLESS)
    return np.append(table, -1).astype(np.float32)  # entries are fetched in pairs


def _depths_sought(stage: Stage, name: str, lengths: Array) -> Array:
    """By length, and by even steps through the range of the stage's cue."""
    steps, behaviour = np.linspace(-1, 1, layout.SUN_HEIGHTS), stage.behaviour
    if behaviour is None or isinstance(behaviour, str | Preference):
        return np.full((len(lengths), len(steps)), np.nan)
    ranges = {
        "sun": np.degrees(np.arcsin(steps)),
        "temperature": np.linspace(layout.COLDEST, layout.WARMEST, len(steps)),
        "salinity": np.linspace(0, layout.SALTIEST, len(steps)),
    }
    cue, length = np.meshgrid(ranges.get(stage.cue or "", np.where(steps > 0, 1.0, -1.0)), lengths)
    return evaluate(behaviour, name, length, cue)


def sun_direction(days: Array) -> Array:
    """Unit vectors to the sun, along the axis, 0°E and 90°E, at times in days since 1970.

    These are the Astronomical Almanac's formulae of low precision.
    """
    since_2000 = days - 10957.5
    anomaly = np.radians(357.528 + 0.9856003 * since_2000)
    along = np.radians(280.460 + 0.9856474 * since_2000 + 1.915 * np.sin(anomaly))
    tilt, turned = np.radians(23.439), np.radians(280.461 + 360.98564737 * since_2000)
    equatorial = (np.cos(along) + 1j * np.cos(tilt) * np.sin(along)) * np.exp(-1j * turned)
    parts = [np.sin(tilt) * np.sin(along), equatorial.real, equatorial.imag]
    return np.stack(parts, axis=1).astype(np.float32)
