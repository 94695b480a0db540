"""Which dimension of a variable is which, and reading it in the order level, y, x."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np
from numpy.typing import DTypeLike

from coupler.geography import coordinate_kind
from coupler_interfaces import Array
from coupler_ocean._files.hints import Hints
from coupler_ocean._files.store import File, Variable

_DIMENSIONS = {
    "t": r"t|mt|.*time.*|days?|months?|record",
    "z": r"[zk]|z_?[a-z]|n[zk]|.*depth.*|.*lev(el)?s?(_w)?|s_rho|s_w|sig.*|layers?|s[tw]_ocean",
    "y": r"[yj]|eta_.*|n?lat.*|rlat|n[yj](_[uvf])?|y_.*|y[tuvhqcg](_.*)?",
    "x": r"[xi]|xi_.*|n?lon.*|rlon|n[xi](_[uvf])?|x_.*|x[tuvhqcg](_.*)?",
}


@attrs.frozen
class Axes:
    """The names of a variable's dimensions. Any others have one entry."""

    t: str | None
    z: str | None
    y: str
    x: str

    def shape(self, variable: Variable) -> tuple[int, int, int]:
        sizes: dict[str | None, int] = dict(zip(variable.dims, variable.shape, strict=True))
        return sizes.get(self.z, 1), sizes[self.y], sizes[self.x]

    def read(
        self, variable: Variable, record: int, index: tuple[Array, Array, Array], dtype: Any
    ) -> Array:
        """One record at the given levels, rows and columns of the file, in their given order."""
        levels, rows, columns = index
        # A window across the seam of a global grid is two pieces, far apart in the file.
        pieces = np.split(columns, np.flatnonzero(np.abs(np.diff(columns)) > 1) + 1)
        blocks = [self._block(variable, record, (levels, rows, part), dtype) for part in pieces]
        return blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=2)

    def _block(
        self, variable: Variable, record: int, index: tuple[Array, ...], dtype: DTypeLike
    ) -> Array:
        names = (self.z, self.y, self.x)
        spans = {
            d: slice(int(i.min()), int(i.max()) + 1) for d, i in zip(names, index, strict=True)
        }
        key = tuple(spans.get(dim, record if dim == self.t else 0) for dim in variable.dims)
        kept = [dim for dim in variable.dims if dim in spans]
        values = variable.read(key, dtype).transpose([kept.index(d) for d in names if d])
        values = values if self.z else values[None]
        for axis, wanted in enumerate(index):
            values = picked(values, wanted - wanted.min(), axis)
        return values


def picked(values: Array, index: Array, axis: int) -> Array:
    """Like `take`, but without a copy where the indices follow each other."""
    if (index[1:] - index[:-1] == 1).all():
        return values[(*[slice(None)] * axis, slice(index[0], index[-1] + 1))]
    return values.take(index, axis)


def is_coordinate(variable: Variable, which: str, hints: Hints) -> bool:
    """Whether a variable holds longitudes ("lon") or latitudes ("lat")."""
    if which in hints.names:
        return variable.name in hints.names[which]
    kind = coordinate_kind(variable.name, variable.standard_name, variable.units)
    return kind == {"lon": "longitude", "lat": "latitude"}[which]


def along(file: File, dim: str | None) -> list[Variable]:
    """The variables that have only this dimension, its own coordinate first."""
    found = [one for one in file.variables.values() if one.dims == (dim,)]
    return sorted(found, key=lambda one: one.name != dim)


def _kind(file: File, dim: str, hints: Hints) -> str | None:
    variables = along(file, dim)
    for axis, role in (("t", "time"), ("z", "depth")):
        if any(one.name in hints.names.get(role, ()) for one in variables):
            return axis
    for axis, which in (("x", "lon"), ("y", "lat")):
        if any(is_coordinate(one, which, hints) for one in variables):
            return axis
    if own := file.variables.get(dim):
        if own.text("axis").lower() in _DIMENSIONS:
            return own.text("axis").lower()
        if " since " in own.units or own.standard_name == "time":
            return "t"
        if own.text("positive") or own.standard_name == "depth":
            return "z"
        if found := re.fullmatch(r"projection_([xy])_coordinate", own.standard_name):
            return found[1]
    named = (k for k, pattern in _DIMENSIONS.items() if re.fullmatch(pattern, dim.lower()))
    return next(named, "t" if any(" since " in one.units for one in variables) else None)


def axes_of(file: File, variable: Variable, hints: Hints) -> Axes | None:
    """The axes of a variable, or None if it does not lie on a map."""
    found: dict[str, str] = {}
    unknown = []
    for dim, size in zip(variable.dims, variable.shape, strict=True):
        kind = _kind(file, dim, hints)
        if kind and kind not in found:
            found[kind] = dim
        elif size > 1:
            unknown.append(dim)
    for kind in "xy":
        if kind not in found and unknown:
            found[kind] = unknown.pop()
    if not found.keys() >= {"x", "y"}:
        return None
    if unknown:
        raise hints.refusal(
            f'"{variable.name}" has the dimension "{unknown[0]}", which is not known as time, '
            "depth or position.",
            "Name its coordinate, as in names: {depth: NAME} or {time: NAME}, or keep one entry.",
            file.path,
        )
    return Axes(found.get("t"), found.get("z"), found["y"], found["x"])


def coordinates_of(
    file: File, variable: Variable, axes: Axes, hints: Hints
) -> tuple[Variable, Variable] | None:
    """The longitudes and latitudes that a file gives for one of its variables."""
    listed = variable.text("coordinates").split()
    fitting = [one for one in file.variables.values() if _lies_on(one, axes)]
    fitting.sort(key=lambda one: (one.name not in listed, len(one.dims)))
    lon, lat = (_first(fitting, which, hints) for which in ("lon", "lat"))
    return (lon, lat) if lon and lat else None


def _first(variables: Iterable[Variable], which: str, hints: Hints) -> Variable | None:
    return next((one for one in variables if is_coordinate(one, which, hints)), None)


def _lies_on(variable: Variable, axes: Axes) -> bool:
    long = {dim for dim, size in zip(variable.dims, variable.shape, strict=True) if size > 1}
    return bool(long) and long <= {axes.y, axes.x}


def on_map(variable: Variable, axes: Axes) -> Array:
    """A coordinate with the dimensions y and x, of which one may have a single entry."""
    kept = [dim for dim in variable.dims if dim in (axes.y, axes.x)]
    values = variable.read(tuple(slice(None) if dim in kept else 0 for dim in variable.dims))
    if len(kept) == 1:
        return values[None, :] if kept == [axes.x] else values[:, None]
    return values if kept == [axes.y, axes.x] else values.T
