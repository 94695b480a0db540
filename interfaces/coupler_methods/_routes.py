"""Where the fish that leave a cell arrive: by the pull of other cells, or by a user's matrix."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import attrs
import numpy as np

from coupler import InputError, suggest
from coupler.geography import distance
from coupler.tables import read_table
from coupler_interfaces import Array, Habitat

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_NEGLIGIBLE = 1e-9
_ROUNDING = 0.011  # how far from 1 a row of shares may add up, as tables round them


@attrs.frozen(eq=False)
class Route:
    """The matrix `spread @ gather`, by destination and source. Apart, its two factors are sparse.

    `gather` collects the fish that leave into groups, and `spread` deals each group out.
    """

    gather: csr_array
    spread: csr_array
    leaving: Array = attrs.field(init=False)

    @leaving.default
    def _share_that_leaves(self) -> Array:
        return np.minimum(self.gather.sum(axis=0), 1)  # type: ignore[no-any-return]

    def moved(self, fish: Array, share: Array | float) -> Array:
        """The fish, by cell first, after `share` of them have taken this route."""
        if not np.any(share):
            return fish
        going = (fish * share).reshape(len(fish), -1)
        groups = self.gather @ going
        if not groups.any():
            return fish
        staying = fish.reshape(going.shape) - self.leaving[:, None] * going
        return np.asarray((staying + self.spread @ groups).reshape(fish.shape))


def cells_named(name: str, habitat: Habitat) -> Array:
    """The cells of a zone or of a role."""
    zones, index = habitat.zones
    if name not in (*zones, *habitat.roles):
        cause = f'"{name}" is neither a zone nor a role.'
        raise InputError(cause, suggest(name, [*zones, *habitat.roles]), parameter="moves")
    if name not in zones:
        return habitat.serves(name)
    cells: Array = index == zones.index(name)
    if name in habitat.roles and habitat.has_roles and (cells != habitat.serves(name)).any():
        cause = f'"{name}" is both a zone and a role, and they have different cells.'
        raise InputError(cause, "Rename the zone.", parameter="moves")
    return cells


def by_distance(
    source: Array, pull: Array, reach: float | None, habitat: Habitat, setting: str
) -> Route:
    """Fish choose a cell in proportion to its `pull` times exp(-distance / `reach`)."""
    from scipy import sparse

    if not pull.any():
        cause = "no cell of a quality above 0 is there for the fish to move to."
        raise InputError(cause, "Check the roles of the habitat's cells.", parameter=setting)
    if reach is None:
        shares = pull[:, None] / pull.sum()
        return Route(sparse.csr_array(source[None].astype(float)), sparse.csr_array(shares))
    to, starts = np.flatnonzero(pull), np.flatnonzero(source)
    km = distance(
        habitat.lon[to, None], habitat.lat[to, None], habitat.lon[starts], habitat.lat[starts]
    )
    shares = pull[to, None] * np.exp((km.min(axis=0) - km) / reach)
    shares[shares < _NEGLIGIBLE * shares.max(axis=0)] = 0
    each = sparse.eye_array(habitat.cells, format="csr")
    return Route(each[starts], each[:, to] @ sparse.csr_array(shares / shares.sum(axis=0)))


def by_matrix(
    matrix: Path | Mapping[str, Mapping[str, float]],
    habitat: Habitat,
    pull: Array,
    setting: str,
    *,
    stays: bool,
) -> Route:
    """Fish go between zones, or cells, as a matrix says, and within a zone by `pull`.

    With `stays`, the fish that end in their own zone keep their cell.
    """
    from scipy import sparse

    place = matrix if isinstance(matrix, Path) else None
    names, index, shares = _shares(matrix, habitat, setting)
    totals = shares.sum(axis=1)
    for row in np.flatnonzero(np.abs(totals - 1) > _ROUNDING)[:1]:
        raise InputError(
            f'the shares of the fish from "{names[row]}" add up to {totals[row]:.3g}.',
            "Make them add up to 1, with those that stay. Each row is a place of departure.",
            place=place,
            parameter=setting,
        )
    is_listed = ~np.isnan(totals)
    shares = np.nan_to_num(shares / totals[:, None])
    if stays:
        np.fill_diagonal(shares, 0)
    pulls = np.bincount(index, pull, len(names))
    for column in np.flatnonzero(shares[is_listed].any(axis=0) & (pulls == 0))[:1]:
        lack = "no cell of a quality above 0" if stays else "no spawning cell"
        cause = f'fish are sent to "{names[column]}", which has {lack}.'
        raise InputError(cause, "Send them elsewhere.", place=place, parameter=setting)
    at = (np.arange(habitat.cells), index)
    member = sparse.csr_array((np.ones(habitat.cells), at), shape=(habitat.cells, len(names)))
    within = member.multiply((pull / np.where(pulls > 0, pulls, 1)[index])[:, None])
    return Route(sparse.csr_array(shares.T) @ member.T, sparse.csr_array(within))


def _shares(
    matrix: Path | Mapping[str, Mapping[str, float]], habitat: Habitat, setting: str
) -> tuple[list[str], Array, Array]:
    """The places, each cell's place, and the shares by departure and arrival: NaN if not listed."""
    names, index = habitat.zones
    place = matrix if isinstance(matrix, Path) else None
    if isinstance(matrix, Path):
        table = read_table(matrix)
        rows, columns, values = table.matrix()
        for row in np.flatnonzero((values < 0).any(axis=1))[:1].tolist():
            raise table.error(row, "a share is negative.", "Give shares from 0 to 1.")
        for labels in (rows, columns):
            for twice in [name for n, name in enumerate(labels) if name in labels[:n]][:1]:
                raise table.error(None, f'"{twice}" is listed twice.', "List each place once.")
        if not {*rows, *columns} & {*names} or len(rows) == habitat.cells > len(names):
            cells = [str(cell) for cell in range(habitat.cells)]
            if {*rows, *columns} <= {*cells}:
                names, index = cells, np.arange(habitat.cells)
        matrix = {row: dict(zip(columns, values[n], strict=True)) for n, row in enumerate(rows)}
    position = {name: n for n, name in enumerate(names)}
    shares = np.full((len(names), len(names)), np.nan)
    for source, arrivals in matrix.items():
        for name in [name for name in (source, *arrivals) if name not in position][:1]:
            remedy = f"{suggest(name, names)} A table may also number the cells, from 0."
            raise InputError(f'there is no zone "{name}".', remedy, place=place, parameter=setting)
        shares[position[source]] = 0
        shares[position[source], [position[name] for name in arrivals]] = list(arrivals.values())
    return names, index, shares
