"""Brings values on the faces or corners of cells to their centres."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import attrs
import numpy as np

from coupler_interfaces import Array
from coupler_ocean._files.archive import Archive
from coupler_ocean._files.axes import picked
from coupler_ocean._files.mesh import Mesh
from coupler_ocean._files.parts import Part
from coupler_ocean._files.positions import CENTRED, Shift


@attrs.frozen(eq=False)
class _Sides:
    """Along one axis: the file's indices to read, and which of them lie either side of a centre."""

    index: Array
    low: Array
    high: Array
    #: The weight of the high side.
    share: float

    @classmethod
    def of(cls, centres: Array, shift: float, size: int, wraps: bool) -> _Sides:
        sides = np.array([np.floor(centres - shift), np.ceil(centres - shift)], int)
        # At the edge of a file one side is absent, and the other stands for both.
        sides = sides % size if wraps else np.clip(sides, 0, size - 1)
        index, place = np.unique(sides, return_inverse=True)
        low, high = place.reshape(sides.shape)
        return cls(index, low, high, -shift % 1)


class Stencil:
    """The points of a variable that surround each cell centre of a window."""

    def __init__(self, part: Part, whole: Mesh, mesh: Mesh, shift: Shift) -> None:
        self.is_centred, self._shift, self._cells = shift == CENTRED, shift, whole.shape
        self._y = _Sides.of(mesh.rows, shift[0], part.shape[1], False)
        self._x = _Sides.of(mesh.columns, shift[1], part.shape[2], mesh.wraps)
        ys = [self._y.low, self._y.high][: 1 + bool(shift[0] % 1)]
        xs = [self._x.low, self._x.high][: 1 + bool(shift[1] % 1)]
        self._points = [(y, x) for y in ys for x in xs]
        along_y, along_x = ([1 - k.share, k.share] if k.share else [1] for k in (self._y, self._x))
        self._weights = np.outer(along_y, along_x).astype(np.float32).ravel()
        #: The rows and columns of the file that are read.
        self.index = mesh.index if self.is_centred else (self._y.index, self._x.index)

    def read(self, archive: Archive, part: Part, record: int, levels: Array) -> Array:
        return archive.read(part, record, (levels, *self.index))

    def cells_beside(self) -> Iterator[tuple[Array, Array]]:
        """The rows and columns of the cells on each side of the points that are read."""
        rows, columns = (
            [np.clip(side(index + shift), 0, size - 1).astype(int) for side in (np.floor, np.ceil)]
            for index, shift, size in zip(self.index, self._shift, self._cells, strict=True)
        )
        return itertools.product(rows, columns)

    def around(self, values: Array) -> list[Array]:
        """What was read, once for each side of the cells."""
        if self.is_centred:
            return [values]
        return [picked(picked(values, y, 1), x, 2) for y, x in self._points]

    def open_points(self, wet: Array) -> Array:
        """Which of the points that are read touch no dry cell."""
        shape = (len(wet), len(self._y.index), len(self._x.index))
        closed = np.zeros(shape, bool)
        level, j, i = np.nonzero(~wet)
        for y, x in self._points:
            closed[level, y[j], x[i]] = True
        return ~closed

    def mean(self, values: Array, is_open: Array) -> Array:
        """No water crosses a coast, so the current there is 0, whatever the file has for land."""
        first, *others = self.around(values if is_open.all() else np.where(is_open, values, 0))
        total: Array = self._weights[0] * first
        for weight, side in zip(self._weights[1:], others, strict=True):
            total += weight * side
        return total
