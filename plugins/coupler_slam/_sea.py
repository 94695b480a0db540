"""Holds the two ocean frames between which larvae drift, and decides what to do without a field."""

from __future__ import annotations

import numpy as np

from coupler import InputError, note, stand_in
from coupler_interfaces import Array, Day, OceanFrame
from coupler_slam._grid import Grid
from coupler_slam._kernel.compiling import ThreadPool
from coupler_slam._kernel.layout import Water, aligned_zeros, f4
from coupler_slam._kernel.mixing import count_walks
from coupler_slam._kernel.packing import pack_profiles, pack_sea, pack_shore
from coupler_slam._settings import USUAL_DIFFUSIVITY, Drifting
from coupler_slam._tables import NOTHING

_ABSENT = np.zeros((0, 0, 0), np.float32)
_ABSENT.setflags(write=False)  # like a frame's fields, so that one compiled version serves both
_NODES_PER_TASK = 50_000


class Sea:
    """The kernel's view of an ocean. The field has two slots, which frames take in turn."""

    def __init__(
        self, first: OceanFrame, settings: Drifting, direction: int, needs_temperature: bool
    ) -> None:
        self._ocean_grid, self._settings = first.grid, settings
        self._seconds = f4(direction * settings.time_step * 60)
        self.layered = len(first.grid.level_depth) > 1
        self._used = _fields_to_use(first, settings, needs_temperature, self.layered)
        self.has_temperature = "temperature" in self._used or settings.temperature is not None
        self.grid = grid = Grid(first.grid)
        field = aligned_zeros((*grid.cells.shape, len(grid.common), 2, 4), np.float32)
        self.water = Water(
            field, grid.cells, grid.lon, grid.lat, *grid.level_table(), NOTHING, NOTHING
        )
        self._profiles = {
            name: np.zeros((2, *field.shape[:3]), np.float32)
            for name in self._used & {"diffusivity", "zooplankton"}
        }
        self.newest = 1

    @property
    def constant_diffusivity(self) -> float:
        if "diffusivity" in self._used or not self.layered:
            return 0.0
        given = self._settings.vertical_diffusivity
        return USUAL_DIFFUSIVITY if given is None else given

    def load(self, day: Day, frame: OceanFrame, threads: ThreadPool) -> None:
        """Put a frame in place of the older one."""
        self._check(day, frame)
        self.newest = slot = 1 - self.newest
        grid, field = self.grid, self.water.field
        values = tuple(self._values(frame, name) for name in ("u", "v", "w", "temperature"))
        plan = (grid.source, grid.counts, grid.common, grid.slope)

        def pack(rows: slice) -> None:
            ends = (rows.start, rows.stop)
            pack_sea(values, plan, grid.cells, self._seconds, field, slot, ends)  # type: ignore[arg-type]

        threads.share(pack, len(grid.counts), 1 + _NODES_PER_TASK // grid.source[0].size)
        pack_shore(grid.links, grid.weights, field, slot)
        if self._settings.temperature is not None:
            field[..., slot, 3] = self._settings.temperature
        for name, profiles in self._profiles.items():
            pack_profiles(getattr(frame, name), grid.source, grid.counts, profiles[slot])
        diffusivity, food = self._mean("diffusivity"), self._mean("zooplankton")
        self.water = self.water._replace(diffusivity=diffusivity, food=food)
        if diffusivity.size:
            columns, least = diffusivity.reshape(field.shape[:3]), self._settings.mixing_steps
            count_walks(columns, grid.common, abs(self._seconds), least, grid.cells)

    def _values(self, frame: OceanFrame, name: str) -> Array:
        return getattr(frame, name) if name in self._used else _ABSENT

    def _mean(self, name: str) -> Array:
        if name not in self._profiles:
            return NOTHING
        older, newer = self._profiles[name]
        return np.ravel((older + newer) * f4(0.5))

    def _check(self, day: Day, frame: OceanFrame) -> None:
        if not frame.grid.equals(self._ocean_grid):
            raise InputError(f"the ocean's grid changes on {day}.", "Give one grid for a season.")
        for name in sorted(self._used):
            if getattr(frame, name) is None:
                cause = f"the ocean has no {name} on {day}, though it had before."
                raise InputError(cause, "Give the same fields on every day.")


def _fields_to_use(
    frame: OceanFrame, settings: Drifting, needs_temperature: bool, layered: bool
) -> set[str]:
    """The fields that the drift reads. Says in the report what stands in for those it lacks."""
    used = {"u", "v"}
    if settings.temperature is not None:
        stand_in(f"Larvae meet a constant temperature of {settings.temperature:g} °C.")
    elif frame.temperature is not None:
        used.add("temperature")
    elif needs_temperature:
        cause = "growth, mortality and eggs need temperature, and the ocean has none."
        remedy = "Give the ocean a file of temperature, or set a constant here."
        raise InputError(cause, remedy, parameter="temperature")
    if settings.larval_half_saturation is not None:
        if frame.zooplankton is None:
            cause = "food limitation needs zooplankton, and the ocean has none."
            remedy = "Use an ocean that has it, or set this to null."
            raise InputError(cause, remedy, parameter="larval_half_saturation")
        used.add("zooplankton")
    if not layered:
        note("The ocean has one level, so larvae meet the same current at every depth.")
        return used
    if frame.w is not None:
        used.add("w")
    elif settings.larval_behaviour == "passive":
        note(
            "The ocean has no vertical current, so only mixing and the bed change a larva's depth."
        )
    if settings.vertical_diffusivity is None and frame.diffusivity is not None:
        used.add("diffusivity")
    elif settings.vertical_diffusivity is None:
        stand_in(f"The ocean has no vertical diffusivity, so {USUAL_DIFFUSIVITY} m²/s is assumed.")
    return used
