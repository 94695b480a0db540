"""Holds the two ocean frames between which larvae drift, and decides what to do without a field."""

from __future__ import annotations

import numpy as np

from coupler import InputError, note, stand_in
from coupler_interfaces import Array, Day, OceanFrame, OceanGrid
from coupler_slam._domain import Domain
from coupler_slam._forcing import Forcing, forcing_to_use
from coupler_slam._grid import Grid
from coupler_slam._kernel.compiling import ThreadPool
from coupler_slam._kernel.layout import Life, Water, aligned_zeros, f4
from coupler_slam._kernel.mixing import tabulate_chances
from coupler_slam._kernel.packing import pack_profiles, pack_sea
from coupler_slam._kernel.shear import blur_currents
from coupler_slam._settings import USUAL_DIFFUSIVITY, Drifting
from coupler_slam._step import SHORT_STEP
from coupler_slam._tables import NOTHING

_ABSENT = np.zeros((0, 0), np.float32)
_ABSENT.setflags(write=False)  # like a frame's fields, so that one compiled version serves both
_NODES_PER_TASK = 50_000
_FEWEST_BINS = 20


def domain_of(grid: OceanGrid) -> Domain:
    if grid.triangles is None:
        return Grid(grid)
    from coupler_slam._mesh import Mesh  # it loads scipy

    return Mesh(grid, grid.triangles)


class Sea:
    """The kernel's view of an ocean. The field has two slots, which frames take in turn."""

    def __init__(
        self,
        first: OceanFrame,
        domain: Domain,
        settings: Drifting,
        seconds: float,
        needs_temperature: bool,
    ) -> None:
        self._ocean_grid, self._settings, self._seconds = first.grid, settings, f4(seconds)
        self.domain, self.layered = domain, len(first.grid.level_depth) > 1
        self._used = _fields_to_use(first, settings, needs_temperature, self.layered)
        self._used |= forcing_to_use(first, settings)
        self._forcing = Forcing(domain, settings, self._used, seconds)
        self.has_temperature = "temperature" in self._used or settings.temperature is not None
        common, columns = domain.plan.common, domain.shape[0] * domain.shape[1]
        field = aligned_zeros((*domain.shape, len(common), 2, 4), np.float32)
        spaces = len(common) - 2
        each = max(-(-_FEWEST_BINS // spaces), 2)
        edges = np.interp(np.arange(spaces * each + 1) / each, np.arange(spaces + 1), common[:-1])
        mixed = columns + 2 if "diffusivity" in self._used else 0
        self._chances = np.zeros((mixed, spaces * each, 4), np.float32)
        self.water = Water(
            field,
            domain.cells,
            domain.clear,
            domain.triangles,
            domain.lon,
            domain.lat,
            f4(domain.period),
            domain.follows_bed,
            self.layered and not domain.follows_bed,
            *domain.level_table(),
            bin_edges=edges.astype(np.float32),
            bins_per_level=f4(each),
            chances=self._chances.ravel(),
            surface=np.zeros((0, 0), np.float32),
            spread=NOTHING,
            food=NOTHING,
        )
        self._profiles = {
            name: np.zeros((2, columns, len(common)), np.float32)
            for name in self._used & {"diffusivity", "zooplankton", "salinity"}
        }
        self._water_depth = np.stack([domain.plan.columns["bed"]] * 2)
        self._surface_moves, self.newest = False, 1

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
        plan, field = self.domain.plan, self.water.field.reshape(-1, *self.water.field.shape[2:])
        values = tuple(self._values(frame, name) for name in ("u", "v", "w", "temperature"))
        if "water_depth" in self._used:
            self._water_depth[slot] = self._depths(frame)
            self.domain.flood(*self._water_depth)

        def pack(part: slice) -> None:
            ends = (part.start, part.stop)
            pack_sea(values, plan, self._seconds, field, slot, ends, self._surface_moves)  # type: ignore[arg-type]

        threads.share(pack, len(plan.columns), 1 + _NODES_PER_TASK // len(plan.common))
        if self._settings.temperature is not None:
            field[..., slot, 3] = self._settings.temperature
        for name, profiles in self._profiles.items():
            pack_profiles(self._values(frame, name), plan, profiles[slot])
        self.water = self.water._replace(food=self._mean("zooplankton"))
        self.water = self._forcing.load(frame, slot, self.water)
        if "diffusivity" in self._used:
            self._tabulate_mixing(threads)

    def sensed(self, life: Life) -> Life:
        """`life` with the profiles of the two frames that are loaded."""
        life = life._replace(salinity=self._profiles.get("salinity", life.salinity))
        if "diffusivity" in self._used and life.stages["floats"].any():
            mixing = self._mean("diffusivity").reshape(-1, self.water.field.shape[2])
            life = life._replace(diffusivity=mixing * abs(self._seconds))
        return life

    @property
    def has_tide(self) -> bool:
        """Whether the surface has moved in the frames so far."""
        return self._surface_moves

    def start_surface(self, earlier: OceanFrame, later: OceanFrame, share: float) -> None:
        """Put the surface where it is at the release, a share of the way between two frames."""
        if "water_depth" in self._used:
            first, second = self._depths(earlier), self._depths(later)
            self.domain.flood(*[first + f4(share) * (second - first)] * 2)

    def _depths(self, frame: OceanFrame) -> Array:
        """The depth of water by column. Notes if the surface moves, or cells only fall dry."""
        columns = self.domain.plan.columns
        depths = np.asarray(self._values(frame, "water_depth")[0, columns["source"]])
        if not self._surface_moves:
            self._surface_moves = bool(((depths > 0) & (abs(depths - columns["bed"]) > 1e-3)).any())
        return depths

    def _tabulate_mixing(self, threads: ThreadPool) -> None:
        columns, chances, edges = (
            self.domain.plan.columns,
            self._chances[1:-1],
            self.water.bin_edges,
        )
        swell = self._water_depth.mean(axis=0).clip(0.01) / columns["bed"]
        sizes = np.zeros((len(chances), 2), np.float32)
        sizes[columns["target"], 0] = columns["bed"] / columns["metres"]
        sizes[columns["target"], 1] = columns["metres"] * swell
        diffusivity = self._mean("diffusivity").reshape(len(chances), -1)
        seconds = f4(abs(self._seconds) / self._settings.mixing_steps)
        blurs = abs(self._seconds) > SHORT_STEP and not self._settings.needs_short_steps
        field = self.water.field.reshape(len(chances), *self.water.field.shape[2:])
        newest = self._profiles["diffusivity"][self.newest]

        def tabulate(part: slice) -> None:
            work = np.zeros((3, len(edges)), np.float32)
            tabulate_chances(diffusivity[part], sizes[part], edges, seconds, work, chances[part])
            if blurs:
                own = newest[part], sizes[part], self.domain.plan.common
                blur_currents(field[part], self.newest, *own, seconds / f4(4), work)

        threads.share(tabulate, len(chances), 1 + _NODES_PER_TASK // len(edges))

    def _values(self, frame: OceanFrame, name: str) -> Array:
        """A field by level and column."""
        if name not in self._used:
            return _ABSENT
        return np.reshape(getattr(frame, name), (-1, frame.grid.mask.size))

    def _mean(self, name: str) -> Array:
        if name not in self._profiles:
            return NOTHING
        older, newer = self._profiles[name]
        return np.ravel((older + newer) * f4(0.5))

    def _check(self, day: Day, frame: OceanFrame) -> None:
        if frame.grid is not self._ocean_grid and not frame.grid.equals(self._ocean_grid):
            raise InputError(f"the ocean's grid changes on {day}.", "Give one grid for a season.")
        for name in sorted(self._used):
            if getattr(frame, name) is None:
                cause = f"the ocean has no {name} on {day}, though it had before."
                raise InputError(cause, "Give the same fields on every day.")


def _fields_to_use(
    frame: OceanFrame, settings: Drifting, needs_temperature: bool, layered: bool
) -> set[str]:
    """The fields that the drift reads. Says in the report what stands in for those it lacks."""
    used = {"u", "v"} if frame.water_depth is None else {"u", "v", "water_depth"}
    if settings.temperature is not None:
        stand_in(f"Larvae meet a constant temperature of {settings.temperature:g} °C.")
    elif frame.temperature is not None:
        used.add("temperature")
    elif needs_temperature:
        cause = "the biology of these eggs or larvae needs temperature, and the ocean has none."
        remedy = "Give the ocean a file of temperature, or set a constant here."
        raise InputError(cause, remedy, parameter="temperature")
    if settings.larval_half_saturation is not None:
        if frame.zooplankton is None:
            cause = "food limitation needs zooplankton, and the ocean has none."
            remedy = "Use an ocean that has it, or set this to null."
            raise InputError(cause, remedy, parameter="larval_half_saturation")
        used.add("zooplankton")
    if any(stage.needs_salinity for stage in settings.stages.values()):
        if settings.salinity is not None:
            stand_in(f"Larvae meet a constant salinity of {settings.salinity:g}.")
        elif frame.salinity is None:
            cause = "buoyancy and behaviour by salinity need it, and the ocean gives none."
            remedy = "If the ocean's files have it, give the ocean read_salinity: true. "
            raise InputError(cause, remedy + "Or set a constant here.", parameter="salinity")
        else:
            used.add("salinity")
    if not layered:
        note("The ocean has one level, so larvae meet the same current at every depth.")
        return used
    if frame.w is not None:
        used.add("w")
    elif settings.is_passive:
        note(
            "The ocean has no vertical current, so only mixing and the bed change a larva's depth."
        )
    if settings.vertical_diffusivity is None and frame.diffusivity is not None:
        used.add("diffusivity")
    elif settings.vertical_diffusivity is None:
        stand_in(f"The ocean has no vertical diffusivity, so {USUAL_DIFFUSIVITY} m²/s is assumed.")
    return used
