"""Tells water from land, which files mark with a mask, a fill value, NaN or 0."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from coupler_interfaces import Array
from coupler_ocean._files.archive import Archive
from coupler_ocean._files.centres import Stencil
from coupler_ocean._files.mesh import Mesh
from coupler_ocean._files.parts import Part
from coupler_ocean._files.positions import lies_like, static

#: These are 1 in the sea. Other masks may be either way round.
_MODEL_MASKS = ("mask_rho", "tmask")
_OTHER_MASKS = ("mask", "land_mask", "landmask", "sea_mask", "lsm")
#: The records that are searched for flats that flood, and how many show that there are none.
_IN_TIDES, _WITHOUT_FLATS = 60, 12


def _is_zero(archive: Archive, part: Part, values: Array) -> Array:
    return np.asarray(np.abs(values) <= archive.variable(part).resolution / 2)


def _zeros_are_land(archive: Archive, zeros: Array, known: Array) -> bool:
    """Land comes in blocks. Points and lines of zeros are still water, and so is a sea of them."""
    if archive.hints.zero_is_land is not None:
        return archive.hints.zero_is_land
    pairs = zeros[:, 1:] & zeros[:, :-1]
    return bool((pairs[..., 1:] & pairs[..., :-1]).any() and (known & ~zeros).any())


def _mask(
    archive: Archive, part: Part, names: Iterable[str], at: tuple[Array, Array]
) -> Array | None:
    variable = None if "mask" in archive.hints.ignore else archive.find(names, part)
    if variable is None or not lies_like(archive, variable, part):
        return None
    values = static(archive, variable, part, at)
    return None if values is None else values > 0.5


def _on_levels(mask: Array, levels: Array) -> Array:
    return mask[levels] if len(mask) > levels.max() else mask[:1]


def without_land(archive: Archive, part: Part, mesh: Mesh, values: Array) -> Array:
    """One record, with NaN where the model's mask or a block of zeros marks land."""
    if (mask := _mask(archive, part, _MODEL_MASKS, mesh.index)) is not None:
        values = np.where(mask[:1], values, np.nan)
    zeros = _is_zero(archive, part, values)
    is_land = zeros.any() and _zeros_are_land(archive, zeros, ~np.isnan(values))
    return np.where(zeros, np.nan, values) if is_land else values


def spread_records(count: int, most: int) -> list[int]:
    """The first, last and middle record, and then others that fall on no one phase of a tide."""
    golden = (np.arange(1, most) * (np.sqrt(5) - 1) / 2 % 1 * count).astype(int)
    return list(dict.fromkeys([0, count - 1, (count - 1) // 2, *golden.tolist()]))[:most]


class _Evidence:
    """Where some records of some quantities have values, and not just 0."""

    def __init__(self, archive: Archive, stencils: Mapping[str, Stencil], levels: Array) -> None:
        self.known: dict[str, Array] = {}
        self.alive: dict[str, Array] = {}
        for role, stencil in stencils.items():
            series = archive.series[role]
            count, changes = len(series.timeline.days), 0
            for seen, record in enumerate(
                spread_records(count, _IN_TIDES if archive.follows_tide else 3)
            ):
                if seen == _WITHOUT_FLATS and changes <= 1:
                    break
                part, index = series.locate(record)
                if not part.shares_grid(series.first):
                    continue
                values = stencil.read(archive, part, index, levels)
                known = ~np.isnan(values)
                self.known[role] = self.known.get(role, False) | known
                alive = known & ~_is_zero(archive, part, values)
                changes += not np.array_equal(alive[0], self.alive.get(role, ~alive)[0])
                self.alive[role] = self.alive.get(role, False) | alive
                if self.alive[role].all():
                    break


def _at_or_above(flags: Array) -> Array:
    return np.logical_or.accumulate(flags[::-1])[::-1]


def find_water(
    archive: Archive, mesh: Mesh, stencils: Mapping[str, Stencil], levels: Array
) -> tuple[Array, dict[str, Array]]:
    """Which centres hold water, by level, y and x, and which points of u and v are in it."""
    seen, u = _Evidence(archive, stencils, levels), archive.series["u"].first

    def any_side(flags: Mapping[str, Array]) -> Array:
        sides = [side for role in "uv" for side in stencils[role].around(flags[role])]
        return np.asarray(np.logical_or.reduce(sides))

    wet = seen.known["u"] & seen.known["v"] if stencils["u"].is_centred else any_side(seen.known)
    alive = moving = _at_or_above(any_side(seen.alive))
    if "temperature" in stencils:
        # Still water has a temperature, so that is the better witness.
        known = seen.known["temperature"]
        wet = wet & known if stencils["u"].is_centred else known
        alive = _at_or_above(seen.alive["temperature"])
        if archive.hints.zero_is_land is None and alive.any():
            wet &= alive | moving
    mask = _mask(archive, u, archive.hints.names.get("mask", _MODEL_MASKS), mesh.index)
    is_certain = mask is not None and "mask" not in archive.hints.names
    if mask is None:
        mask = _mask(archive, u, _OTHER_MASKS, mesh.index)
    if mask is not None:
        mask = _on_levels(mask, levels)
        if not is_certain and (moving & ~mask)[0].sum() > (moving & mask)[0].sum():
            mask = ~mask
        # A mask has the last word on the coast, though not on the depth.
        wet, alive = wet & mask, alive | ~alive[0]
    if _zeros_are_land(archive, wet & ~alive, wet):
        wet &= alive
    faces = {
        role: seen.known[role] & _unmasked(archive, role, stencils[role], levels) for role in "uv"
    }
    return np.logical_and.accumulate(wet), faces


def _unmasked(archive: Archive, role: str, stencil: Stencil, levels: Array) -> Array | bool:
    """The model's masks also know of the land just beyond a window, whose coast is in it."""
    if stencil.is_centred:
        return True
    part = archive.series[role].first
    masks = [_mask(archive, part, (f"mask_{role}", f"{role}mask"), stencil.index)]
    masks += [_mask(archive, part, _MODEL_MASKS, cells) for cells in stencil.cells_beside()]
    found = [_on_levels(mask, levels) for mask in masks if mask is not None]
    return np.logical_and.reduce(np.broadcast_arrays(*found)) if found else True
