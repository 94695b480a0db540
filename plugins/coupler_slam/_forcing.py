"""Brings waves, wind and a horizontal diffusivity from the ocean's frames to the kernel."""

from __future__ import annotations

import numpy as np

from coupler import InputError, note, stand_in
from coupler_interfaces import Array, OceanFrame
from coupler_slam._domain import Domain
from coupler_slam._kernel.forcing import DECAY, STOKES_EAST, WIND_EAST
from coupler_slam._kernel.layout import Water, f4
from coupler_slam._kernel.packing import pack_profiles
from coupler_slam._settings import USUAL_STOKES_DEPTH, Drifting

SURFACE_FIELDS = frozenset({"stokes_drift", "stokes_depth", "wind"})


def forcing_to_use(frame: OceanFrame, settings: Drifting) -> set[str]:
    """Which of these fields the drift reads."""
    used = set()
    if frame.stokes_drift is not None:
        used.add("stokes_drift")
        if settings.stokes_depth is None and frame.stokes_depth is not None:
            used.add("stokes_depth")
        elif settings.stokes_depth is None:
            stand_in(
                "The waves have no period, so their Stokes drift is assumed to fall to 37% at a "
                f"depth of {USUAL_STOKES_DEPTH:g} m. The setting stokes_depth changes this."
            )
    elif settings.stokes_depth is not None:
        remedy = "Give the ocean files of waves, or remove this setting."
        raise InputError("the ocean has no Stokes drift.", remedy, parameter="stokes_depth")
    if settings.windage and frame.wind is None:
        remedy = "Give the ocean files of wind, or set this to 0."
        raise InputError("the ocean has no wind.", remedy, parameter="windage")
    if settings.windage:
        used.add("wind")
    elif frame.wind is not None:
        note("The wind does not move the larvae, because their windage is 0.")
    if settings.horizontal_diffusivity is None and frame.horizontal_diffusivity is not None:
        used.add("horizontal_diffusivity")
    return used


class Forcing:
    """Holds two frames. Larvae between them meet their mean."""

    def __init__(self, domain: Domain, settings: Drifting, used: set[str], seconds: float) -> None:
        self._plan, self._settings, self._used, self._seconds = domain.plan, settings, used, seconds
        count, levels = domain.shape[0] * domain.shape[1], len(domain.plan.common)
        self._surface = np.zeros((2, count * bool(used & SURFACE_FIELDS), DECAY + 1), np.float32)
        self._surface[..., DECAY] = 1 / (settings.stokes_depth or USUAL_STOKES_DEPTH)
        varies = "horizontal_diffusivity" in used
        self._spread = np.zeros((2, count * varies, levels), np.float32)
        self._filled = _nearest_water(domain) if varies else np.zeros(0, int)

    def load(self, frame: OceanFrame, slot: int, water: Water) -> Water:
        """Put a frame in a slot, and give the water with the mean of both slots."""
        if not self._surface.size + self._spread.size:
            return water
        source, target = self._plan.columns["source"], self._plan.columns["target"]
        surface, size = self._surface[slot], frame.grid.mask.size
        for name, at, share in (
            ("stokes_drift", STOKES_EAST, 1),
            ("wind", WIND_EAST, self._settings.windage),
        ):
            if name in self._used:
                vectors = np.reshape(getattr(frame, name), (2, size))[:, source]
                surface[target, at : at + 2] = share * self._seconds * vectors.T
        if "stokes_depth" in self._used and frame.stokes_depth is not None:
            surface[target, DECAY] = 1 / frame.stokes_depth.ravel()[source]
        if len(self._filled) and frame.horizontal_diffusivity is not None:
            values = frame.horizontal_diffusivity.reshape(-1, size)
            pack_profiles(values, self._plan, self._spread[slot])
        spread = self._spread.mean(axis=0).ravel()[self._filled] * f4(abs(self._seconds))
        return water._replace(surface=self._surface.mean(axis=0), spread=spread)


def _nearest_water(domain: Domain) -> Array:
    """For every column and level, the flat index of the nearest one that has a value."""
    from scipy.ndimage import distance_transform_edt

    columns, count = domain.plan.columns, len(domain.plan.common)
    levels = np.zeros(domain.shape, int)
    levels.flat[columns["target"]] = columns["levels"]
    places = distance_transform_edt(levels == 0, return_distances=False, return_indices=True)
    nearest = np.ravel_multi_index(tuple(places), domain.shape).reshape(-1, 1)
    return np.ravel(nearest * count + np.minimum(np.arange(count), levels.ravel()[nearest] - 1))
