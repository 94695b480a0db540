"""A stand-in for mapped grounds: banks, found in the bathymetry."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import attrs
import numpy as np

from coupler import InputError, note, parameter, stand_in, suggest, trait
from coupler.geography import EARTH_RADIUS, Raster, locate, relief
from coupler_habitat._areas import WithAreas
from coupler_habitat._cells import Cells, Lattice
from coupler_habitat._netcdf import read_map
from coupler_habitat._sediment import read_mud
from coupler_interfaces import Array, Habitat, unit_conversion

_USUAL = ("bathymetry", "depth", "deptho", "bathy_meter", "elevation", "h", "z", "topo")


def prominence(depth: Array, deepest: float, radius: tuple[float, float]) -> Array:
    """How far the floor stands above the Gaussian mean of the sea around it. `radius` is in cells.

    Deeper water counts as `deepest`, or the rim of every trench would outrank the banks.
    """
    from scipy.ndimage import gaussian_filter

    sea = depth > 0
    floor = np.where(sea, np.minimum(depth, deepest), 0)
    weight = np.where(sea, gaussian_filter(sea.astype(float), radius), np.nan)
    return np.asarray(gaussian_filter(floor, radius) / weight - floor)


def apportion(total: int, shares: Array) -> Array:
    """Whole numbers in proportion to `shares` that add up to `total`: the largest remainders."""
    exact = total * shares / shares.sum()
    counts: Array = exact.astype(int)
    counts[np.argsort(counts - exact, kind="stable")[: total - counts.sum()]] += 1
    return counts


@attrs.frozen
class HabitatProxy(WithAreas):
    """A proxy habitat: the offshore cells of the right depth that stand highest above the rest."""

    habitat_cells: int = trait("Number of cells", range=(1, None))
    habitat_depths: tuple[float, float] = trait("Least and greatest depth", units="m", above=0)
    habitat_shares: dict[str, float] | None = trait(
        "Each area's share of the cells; without shares the best cells win",
        default=None,
        range=(0, None),
    )
    bathymetry: Path | None = parameter(None, "NetCDF file of depths, instead of ETOPO5")
    variable: str | None = parameter(None, "The variable of depths in that file")
    positive: Literal["up", "down"] | None = parameter(None, "Whether it has heights or depths")
    grid: Lattice = parameter(Lattice(), "Size of the cells")
    surroundings: float = parameter(35.0, "Radius of a cell's surroundings", units="km", above=0)
    offshore: float = parameter(30.0, "Least distance from land", units="km", range=(0, None))
    sediment: tuple[Path, ...] = parameter(
        (), "A map of mud in percent: a NetCDF file, or the .grd and .gri files of an R raster"
    )
    mud_variable: str | None = parameter(None, "The variable or layer of mud in that map")
    most_mud: float = parameter(10.0, "Cells with more mud are left out", units="%", range=(0, 100))

    def __attrs_post_init__(self) -> None:
        if self.mud_variable and not self.sediment:
            cause = "this describes a map of sediment, and none is given."
            raise InputError(cause, 'Name it in "sediment".', parameter="mud_variable")
        if self.bathymetry is None and (self.variable or self.positive):
            given = "variable" if self.variable else "positive"
            cause = "this describes a file of depths, and none is given."
            raise InputError(cause, 'Name it in "bathymetry".', parameter=given)

    def check(self) -> None:
        self.step()

    def habitat(self) -> Habitat:
        import shapely

        outlines = self.outlines()
        if not outlines:
            raise InputError("the proxy needs areas.", "Give their outlines.", parameter="areas")
        lon, lat = self.grid.over(shapely.total_bounds(list(outlines.values())), margin=12)
        depth = self._depths(lon, lat)
        score, area = self._scores(depth, lat), locate(outlines, lon, lat)
        mud = self._mud(lon, lat)
        score[mud > self.most_mud] = np.nan
        chosen = np.zeros(lon.shape, bool)
        for where, inside, count in self._quotas(area, list(outlines)):
            chosen.flat[self._best(np.where(inside, score, np.nan), count, where)] = True
        cells = Cells.of(
            lon[chosen], lat[chosen], self.grid.width, self.grid.height, depth=depth[chosen]
        )
        if self.sediment:
            note(
                f"The habitat has no cell with over {self.most_mud:g}% of mud in "
                f"{self.sediment[0].name}. That map does not cover "
                f"{np.isnan(mud[chosen]).sum()} of its cells, which are taken to be sand."
            )
        stand_in(
            f"The habitat is a proxy, not mapped grounds: {self.habitat_cells} cells of sea floor, "
            "{:g}-{:g} m deep, chosen for standing above their surroundings.".format(
                *self.habitat_depths
            )
        )
        return cells.habitat(np.array(list(outlines))[area[chosen]], list(outlines))

    def _mud(self, lon: Array, lat: Array) -> Array:
        if not self.sediment:
            return np.zeros(lon.shape)
        bounds = (lon.min() - 1, lat.min() - 1, lon.max() + 1, lat.max() + 1)
        mud = read_mud(self.sediment, self.mud_variable, bounds)
        values = mud.mean_over(lon, lat, self.grid.width, self.grid.height)
        if np.isnan(values).all():
            cause = "the map of sediment does not cover the areas."
            raise InputError(cause, "Give one that does.", parameter="sediment")
        return values

    def _scores(self, depth: Array, lat: Array) -> Array:
        """The prominence of each cell that could be habitat, and NaN for the others."""
        from scipy.ndimage import distance_transform_edt

        shallowest, deepest = self.habitat_depths
        north, east = EARTH_RADIUS * np.radians([self.grid.height, self.grid.width])
        east *= np.cos(np.radians(lat.mean()))
        fit = (depth >= shallowest) & (depth <= deepest)
        if not (depth > 0).all():
            fit &= distance_transform_edt(depth > 0, sampling=(north, east)) >= self.offshore
        radius = (self.surroundings / north, self.surroundings / east)
        return np.where(fit, prominence(depth, deepest, radius), np.nan)

    def _quotas(self, area: Array, names: list[str]) -> list[tuple[str, Array, int]]:
        shares = self.habitat_shares
        if shares is None:
            return [("the areas", area >= 0, self.habitat_cells)]
        if shares.keys() != set(names) or not any(shares.values()):
            odd = min(shares.keys() - set(names), default=None)
            raise InputError(
                f"there must be a share for each of the areas {', '.join(names)}, not all 0.",
                f"{suggest(odd, names) if odd else 'Give them.'} Or set habitat_shares to null.",
                parameter="habitat_shares",
            )
        counts = apportion(self.habitat_cells, np.array([shares[name] for name in names]))
        return [(f"area {name}", area == n, counts[n]) for n, name in enumerate(names)]

    def _best(self, score: Array, count: int, where: str) -> Array:
        if (found := np.isfinite(score).sum()) < count:
            raise InputError(
                f"{count} cells are wanted in {where}, and {found} have the right depth"
                f"{' and little enough mud' * bool(self.sediment)}.",
                "Ask for fewer cells, widen habitat_depths, or give a bathymetry that covers it."
                + " Or raise most_mud." * bool(self.sediment),
                parameter="habitat_cells",
            )
        return np.argsort(-score, axis=None, kind="stable")[:count]

    def _depths(self, lon: Array, lat: Array) -> Array:
        shipped = -relief().mean_over(lon, lat, self.grid.width, self.grid.height)
        if self.bathymetry is None:
            note("Habitat depths are from ETOPO5 (NOAA).")
            return shipped
        bounds = (lon.min() - 1, lat.min() - 1, lon.max() + 1, lat.max() + 1)
        floor, about = read_map(self.bathymetry, self.variable, _USUAL, bounds)
        note(f'Habitat depths are "{about["name"]}" in {self.bathymetry.name}.')
        values = _in_metres(floor, about, self.bathymetry).mean_over(
            lon, lat, self.grid.width, self.grid.height
        )
        return values if self._is_depth(values, shipped, about) else -values

    def _is_depth(self, values: Array, shipped: Array, about: dict[str, object]) -> bool:
        if self.positive:
            return self.positive == "down"
        # A file's own "positive" is often wrong, so the known sea is asked first.
        at_sea = values[(shipped > 0) & np.isfinite(values) & (values != 0)]
        if at_sea.size:
            return bool(np.median(at_sea) > 0)
        if (stated := str(about.get("positive")).lower()) in ("up", "down"):
            return stated == "down"
        cause = f'it is not clear whether "{about["name"]}" holds heights or depths.'
        raise InputError(cause, 'Set positive to "up" or "down".', parameter="bathymetry")


def _in_metres(floor: Raster, about: dict[str, object], path: Path) -> Raster:
    units = str(about.get("units") or "m")
    if (conversion := unit_conversion(units.lower(), "m")) is None:
        cause = f'"{about["name"]}" is in "{units}", which is not a length.'
        raise InputError(cause, "Set variable to the depths.", place=path)
    return attrs.evolve(floor, values=floor.values * conversion[0])
