"""Waves, wind and horizontal diffusivity from files on any grid, at the points of an ocean."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

from coupler import note, stand_in
from coupler_interfaces import Array, OceanGrid
from coupler_ocean._files.archive import Archive
from coupler_ocean._files.field import Field, Vectors
from coupler_ocean._files.hints import Hints
from coupler_ocean._files.records import Records

#: The quantities that the files of each setting may hold.
FORCING = {
    "waves": ("stokes_u", "stokes_v", "wave_height", "wave_period"),
    "wind": ("wind_u", "wind_v"),
    "horizontal_diffusivity": ("horizontal_diffusivity",),
}
_GRAVITY = 9.81  # m/s²
_STOKES_DEPTHS = (0.1, 100)  # m. In a calm, the ratio that gives the depth means nothing.


def stokes_depth(speed: Array, period: Array, height: Array | None) -> Array:
    """The depth in m over which Stokes drift falls by a factor of e, for waves in deep water.

    With a significant height, the profile carries the waves' transport, π H² / (8 T), at its
    surface speed. Without one it is that of a single wave, whose drift falls as exp(-2 k z).
    """
    period = np.maximum(period, 0.1)
    depth = _GRAVITY * period**2 / (8 * np.pi**2)
    if height is not None:
        depth = np.pi * height**2 / (8 * period * np.maximum(speed, 1e-6))
    return np.asarray(np.clip(depth, *_STOKES_DEPTHS))


class Forcing:
    def __init__(self, files: Mapping[str, Sequence[Path]], hints: Hints, grid: OceanGrid) -> None:
        self._grid, self._vectors = grid, {}
        self._scalars: dict[str, Field] = {}
        points = grid.lon[grid.mask], grid.lat[grid.mask]
        for setting, paths in files.items():
            roles = FORCING[setting]
            archive = Archive(paths, roles, hints.for_other_files(setting, *roles))
            if setting == "horizontal_diffusivity":
                depths = grid.level_depth[:, grid.mask]
                self._scalars[setting] = Field(archive, setting, *points, depths)
                continue
            name, kind = ("stokes_drift", "stokes") if setting == "waves" else ("wind", "wind")
            self._vectors[name] = Vectors(archive, kind, *points)
            if "wave_period" in archive.series:
                for role in archive.series.keys() & {"wave_period", "wave_height"}:
                    self._scalars[role] = Field(archive, role, *points)
        self._sources = [part for one in self._vectors.values() for part in one.components]
        self._sources += [self._scalars[role] for role in sorted(self._scalars)]

    @property
    def records(self) -> list[Records]:
        """Those that change in time."""
        return [field.records for field in self._sources if not field.series.first.is_steady]

    def fields(self, pick: Callable[[Records], Array]) -> dict[str, Array]:
        """The fields of an `OceanFrame`, from the values that `pick` takes of each record."""
        found = {name: np.array(vectors.picked(pick)) for name, vectors in self._vectors.items()}
        for role, field in self._scalars.items():
            found[role] = field.records[0] if field.series.first.is_steady else pick(field.records)
        if "wave_period" in found:
            speed, period = np.hypot(*found["stokes_drift"]), found.pop("wave_period")[0]
            height = found.pop("wave_height")[0] if "wave_height" in found else None
            found["stokes_depth"] = stokes_depth(speed, period, height)
        return {name: self._on_map(name, values) for name, values in found.items()}

    def _on_map(self, name: str, values: Array) -> Array:
        mask, is_layered = self._grid.mask, name == "horizontal_diffusivity"
        spread = np.full((*values.shape[:-1], *mask.shape), np.nan, np.float32)
        spread[..., mask] = values
        return np.where(self._grid.wet, spread, np.nan) if is_layered else spread

    def tell(self) -> None:
        for field in self._sources:
            label, part = field.timeline.label, field.series.first
            when = "for all times" if part.is_steady else field.timeline.span
            note(f"The {label} is interpolated from files such as {part.path.name}, {when}.")
            if field.outside.any():
                stand_in(
                    f"{field.outside.mean():.0%} of the sea lies beyond the grid of the {label}, "
                    "and takes the nearest value."
                )
