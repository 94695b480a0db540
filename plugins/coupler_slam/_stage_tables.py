"""Turns the stages of a species into the kernel's tables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from coupler import InputError
from coupler_interfaces import Array, Habitat
from coupler_slam._behaviour import Preference, TidalMigration
from coupler_slam._buoyancy import EggBuoyancy
from coupler_slam._domain import Domain, face_the_sun
from coupler_slam._kernel import layout
from coupler_slam._kernel.layout import STAGE, Cue, Life, f4
from coupler_slam._settings import SECONDS_PER_DAY, Drifting
from coupler_slam._stages import Stage
from coupler_slam._tables import BOUNDLESS, evaluate

_TEMPERATURES = np.linspace(layout.COLDEST, layout.WARMEST, layout.TEMPERATURES)
_SALINITIES = np.linspace(0, layout.SALTIEST, layout.SALINITIES)


def life(settings: Drifting, steps_per_day: int) -> Life | None:
    """Without the ocean's profiles and the goals of swimming, which the drift adds."""
    if not settings.is_staged:
        return None
    stages = list(settings.stages.values())
    metres = 1e-3 * SECONDS_PER_DAY / steps_per_day  # in a step, at 1 mm/s
    ready, overdue = np.multiply(settings.settling_ages or (1e20, 1e20), steps_per_day)
    rates = 1 / np.array([_days(one) for one in stages])
    rises = np.array([_rise(one) for one in stages])
    return Life(
        stages=_rows(stages, metres),
        development=(rates / steps_per_day).astype(np.float32),
        rise=(rises * metres).astype(np.float32),
        salinity=np.zeros((0, 0, 0), np.float32),
        constant_salinity=f4(settings.salinity or 0),
        diffusivity=np.zeros((0, 0), np.float32),
        goals=np.zeros((0, 3), np.float32),
        ready_age=f4(ready),
        overdue_age=f4(overdue),
    )


def _east_and_north(bearing: float) -> tuple[float, float]:
    return np.sin(np.radians(bearing)), np.cos(np.radians(bearing))


def _rows(stages: Sequence[Stage], metres: float) -> Array:
    rows = np.zeros(len(stages), STAGE)
    for row, stage in zip(rows, stages, strict=True):
        row["cue"] = Cue[(stage.cue or "none").upper()]
        row["settles"], row["floats"] = stage.settles, stage.buoyancy is not None
        row["until"] = stage.until_length or BOUNDLESS
        row["climb"] = stage.swimming_speed * metres if stage.swimming_speed else BOUNDLESS
        row["coldest"], row["warmest"] = stage.lethal_temperatures or (-BOUNDLESS, BOUNDLESS)
        if isinstance(stage.buoyancy, EggBuoyancy):
            row["spread"] = stage.buoyancy.spread
        if isinstance(stage.behaviour, Preference):
            row["prefers"], (row["lowest"], row["highest"]) = True, stage.behaviour.limits
        if isinstance(stage.behaviour, TidalMigration):
            bearing = stage.behaviour.flood_direction or 0
            row["flood_east"], row["flood_north"] = _east_and_north(bearing)
        if swimming := stage.swimming:
            row["reach"] = swimming.speed * metres
            row["reach_per_mm"] = swimming.body_lengths * metres
            if swimming.towards == "habitat":
                row["senses"] = 1e3 * swimming.within if swimming.within else BOUNDLESS
            else:
                row["east"], row["north"] = _east_and_north(swimming.towards)
    return rows


def _days(stage: Stage) -> Array:
    """The duration at each temperature of the tables. It is infinite where nothing develops."""
    if not callable(duration := stage.duration):
        return np.full(len(_TEMPERATURES), duration or np.inf)
    days = evaluate(duration, "larval_stages", _TEMPERATURES)
    if (bad := ~(days > 0)).any():
        cause = f"a stage lasts {days[bad][0]:g} days at {_TEMPERATURES[bad][0]:g} °C."
        remedy = "Make it positive from -5 to 45 °C, for instance by clipping the temperature."
        raise InputError(cause, remedy, parameter="larval_stages")
    return days


def _rise(stage: Stage) -> Array:
    """mm/s by temperature and salinity."""
    temperature, salinity = np.meshgrid(_TEMPERATURES, _SALINITIES, indexing="ij")
    if not callable(stage.buoyancy):
        return np.full(temperature.shape, stage.buoyancy or 0.0)
    speed = evaluate(stage.buoyancy, "larval_stages", temperature, salinity)
    if (bad := ~np.isfinite(speed)).any():
        where = f"{temperature[bad][0]:g} °C and a salinity of {salinity[bad][0]:g}"
        remedy = "Make it finite from -5 to 45 °C, at salinities from 0 to 45."
        raise InputError(f"a buoyancy is not finite at {where}.", remedy, parameter="larval_stages")
    return speed


def goals(domain: Domain, habitat: Habitat | None, depths: tuple[float, float] | None) -> Array:
    """For each ocean cell: the position of the nearest nursery cell, and its radius in metres."""
    from scipy.spatial import KDTree

    if habitat is None:
        cause = "larvae swim towards habitat, and the run has none."
        raise InputError(cause, "Add a habitat, or swim towards a compass bearing.")
    places, (shallowest, deepest) = domain.locate(habitat.lon, habitat.lat), depths or (0, np.inf)
    fits = (places.bed > 0) & (places.bed >= shallowest) & (places.bed <= deepest)
    if not (fits := fits & habitat.serves("nursery") & (habitat.room > 0)).any():
        cause = "larvae swim towards habitat, and no nursery cell has its centre in suitable sea."
        raise InputError(cause, "Check the habitat against the ocean, and settlement_depths.")
    centres = np.zeros(fits.sum(), domain.cells.dtype)
    face_the_sun(centres, habitat.lon[fits], habitat.lat[fits])
    axes = ("sin_lat", "noon_cos", "noon_sin")
    ours, theirs = (np.column_stack([one[k] for k in axes]) for one in (centres, domain.cells))
    nearest = np.flatnonzero(fits)[KDTree(ours).query(np.nan_to_num(theirs))[1]]
    radius = 500 * np.sqrt(habitat.size)
    return np.asarray(np.column_stack([places.x, places.y, radius])[nearest], np.float32)
