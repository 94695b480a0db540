"""The component `closure`."""

from __future__ import annotations

from typing import ClassVar, Literal, NamedTuple

import attrs
import numpy as np

from coupler import Contents, InputError, Promises, parameter, suggest
from coupler.geography import Polygons, locate, read_region
from coupler_interfaces import Array, Fishing, Habitat, Year
from coupler_methods import UNEVEN_EFFORT, check_fishing


class Grounds(NamedTuple):
    habitat: Habitat
    closed: Array  # by cell


@attrs.frozen
class Closure:
    """Close habitat to fishing, and remove its effort or displace it to what stays open."""

    independent_members: ClassVar[bool] = True

    areas: tuple[str, ...] = parameter((), "Management areas to close")
    polygons: Polygons | None = parameter(
        None, "A file of polygons, or outlines by name; cells whose centre is inside are closed"
    )
    crs: str | None = parameter(None, "Coordinate system of polygons that do not state their own")
    effort: Literal["removed", "displaced"] = parameter(
        "removed", "Whether the closed cells' fishing stops, or moves to open cells"
    )

    def __attrs_post_init__(self) -> None:
        if not self.areas and self.polygons is None:
            raise InputError("nothing is closed.", "Give areas, polygons or both.")

    def contents(self, habitat: Habitat, fishing: Contents[Fishing]) -> Promises:
        is_whole = _is_even(self.prepare(habitat).closed[None], habitat)
        names = [*(fishing.names or ()), *([] if is_whole else [UNEVEN_EFFORT])]
        return {Fishing: Contents(habitat.area, names)}

    def check(self, habitat: Habitat, fishing: Contents[Fishing]) -> None:
        self.prepare(habitat)
        check_fishing(fishing, habitat.area.tolist(), has_cells=True)

    def prepare(self, habitat: Habitat) -> Grounds:
        for area in self.areas:
            if area not in habitat.area:
                cause = f'the habitat has no area "{area}".'
                raise InputError(cause, suggest(area, habitat.area), parameter="areas")
        closed = np.isin(habitat.area[habitat.area_index], self.areas)
        if self.polygons is not None:
            region = {"closed": read_region(self.polygons, self.crs)}
            inside = locate(region, habitat.lon, habitat.lat) >= 0
            if not inside.any():
                remedy = "Write longitude first, and draw them around at least one cell's centre."
                raise InputError("the polygons hold no habitat cell.", remedy, parameter="polygons")
            closed |= inside
        if self.effort == "displaced" and closed.all():
            cause = "every cell is closed, so the effort has nowhere to go."
            raise InputError(cause, 'Set "removed", or close less.', parameter="effort")
        return Grounds(habitat, closed)

    def step(self, now: Year, fishing: Fishing, grounds: Grounds) -> Fishing:
        habitat, closed = grounds
        before = np.ones((1, habitat.cells)) if fishing.effort is None else fishing.effort
        effort = np.where(closed, 0, before)
        whole, left = (habitat.total_by_area(one * habitat.size) for one in (before, effort))
        open_share = np.divide(left, whole, out=np.ones_like(whole), where=whole > 0)
        is_f = fishing.catch is None
        level = fishing.f_for(habitat.area) if is_f else fishing.catch_for(habitat.area)
        if self.effort == "displaced":
            effort = effort / np.where(open_share > 0, open_share, 1)[:, habitat.area_index]
            level = level * _taking_over(level * whole if is_f else level, open_share > 0)
        else:
            level = level * (open_share > 0 if is_f else open_share)
        amount, is_whole = {"f" if is_f else "catch": level}, np.array(_is_even(effort, habitat))
        return Fishing(area=habitat.area, effort=effort, whole_areas=is_whole, **amount)


def _is_even(by_cell: Array, habitat: Habitat) -> bool:
    """Whether values by member and cell are the same throughout each area."""
    _, first, area = np.unique(habitat.area_index, return_index=True, return_inverse=True)
    return bool((by_cell == by_cell[:, first[area]]).all())


def _taking_over(amount: Array, is_open: Array) -> Array:
    """The factor by area with which the open ones share out the fishing of those that are shut."""
    total, kept = (one.sum(axis=1, keepdims=True) for one in (amount, amount * is_open))
    return np.asarray(is_open * np.divide(total, kept, out=np.ones_like(kept), where=kept > 0))
