"""Reads R's .rds and .RData files as plain values. Functions in them are never run."""

from __future__ import annotations

import bz2
import functools
import gzip
import io
import itertools
import lzma
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from coupler._errors import InputError, suggest
from coupler._limits import MEGABYTE, TABLE_SIZE
from coupler.tables._decoding import read_bytes
from coupler.tables._unserialising import Node, unserialise
from coupler_interfaces import Array

_PACKINGS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


@attrs.frozen(eq=False)
class RObject:
    """A value from R. `thing["name"]` is an element of a list, a slot or an attribute.

    `values` is a read-only array in R's shape: floats with NaN for NA, or text with "" for NA, as
    for a factor. A list has `items` instead. Anything else, such as a function, has neither.
    """

    place: str
    values: Array = attrs.field(factory=lambda: np.empty(0))
    items: Sequence[RObject] = ()
    attributes: Mapping[str, RObject] = attrs.field(factory=dict)

    @property
    def classes(self) -> tuple[str, ...]:
        """Its classes in R, such as "data.frame"."""
        return self._words("class")

    @property
    def names(self) -> tuple[str, ...]:
        """The names of a list's items or a vector's values."""
        return self._words("names")

    @property
    def dimnames(self) -> tuple[tuple[str, ...], ...]:
        """The labels along each dimension of an array."""
        axes = self.attributes["dimnames"].items if "dimnames" in self.attributes else ()
        return tuple(tuple(map(str, axis.values.flat)) for axis in axes)

    @property
    def dimensions(self) -> tuple[str, ...]:
        """The names of an array's dimensions."""
        return self.attributes["dimnames"].names if "dimnames" in self.attributes else ()

    @property
    def parts(self) -> Mapping[str, RObject]:
        """The named items, slots and attributes."""
        return {**self.attributes, **dict(zip(self.names, self.items, strict=False))}

    def __contains__(self, name: str) -> bool:
        return name in self.parts

    def __getitem__(self, name: str) -> RObject:
        if name not in self:
            cause = f'there is no "{name}" in this R object.'
            raise InputError(cause, suggest(name, self.parts), place=self.place)
        return self.parts[name]

    def _words(self, name: str) -> tuple[str, ...]:
        return tuple(map(str, self.attributes[name].values.flat)) if name in self.attributes else ()


def is_r(raw: bytes) -> bool:
    return raw.startswith((*_PACKINGS, b"RDX", b"RDA2", b"RDA3", b"X\n\0\0"))


def read_r(path: str | os.PathLike[str]) -> RObject:
    """Read an R data file. Nothing in it is run.

    Parameters
    ----------
    path
        An .rds or .RData file.

    Returns
    -------
    RObject
        The object of an .rds file, or a list of the objects of an .RData file by name.
    """
    file = Path(path)
    return parse_r(read_bytes(file), file.name)


@functools.lru_cache(maxsize=4)  # a run reads its files to check them, and again in each phase
def parse_r(raw: bytes, name: str) -> RObject:
    try:
        with np.errstate(invalid="ignore"):
            return _convert(unserialise(_unpacked(raw, name), name), name)
    except InputError:
        raise
    except Exception:  # a damaged file can fail anywhere in the parser
        raise InputError(
            "this is not a whole R data file.",
            "Save it again from R with saveRDS() or save().",
            place=name,
        ) from None


def _unpacked(raw: bytes, name: str) -> bytes:
    unpack = next((found for mark, found in _PACKINGS.items() if raw.startswith(mark)), None)
    if unpack is None:
        return raw
    size = 0
    with unpack(io.BytesIO(raw)) as file:  # measured first, so that too much is never held
        while block := file.read(2**22):
            size += len(block)
            TABLE_SIZE.enforce(size / MEGABYTE, "the unpacked file", name)
        file.seek(0)
        content: bytes = file.read()
    if content.removeprefix(b"RDX2\n").removeprefix(b"RDX3\n").startswith(tuple(_PACKINGS)):
        raise ValueError("packed twice")
    return content


def _convert(node: Node, place: str) -> RObject:
    attributes = {key: _convert(one, f"{place}, {key}") for key, one in node.attributes.items()}
    if node.tags is not None:
        attributes["names"] = RObject(place, np.array(node.tags))
    bare = RObject(place, attributes=attributes)
    if node.values is not None:
        return attrs.evolve(bare, values=_array(node.values, bare))
    labels = itertools.chain(bare.names, itertools.count(1))
    items = [_convert(one, f"{place}, {n}") for one, n in zip(node.items, labels, strict=False)]
    return attrs.evolve(bare, items=items)


def _array(values: Array, bare: RObject) -> Array:
    if "factor" in bare.classes:
        levels = np.array(["", *bare["levels"].values], dtype=object)
        values = levels[np.nan_to_num(values).astype(int)]
    if "dim" in bare.attributes:
        values = values.reshape(bare["dim"].values.astype(int), order="F")
    values.flags.writeable = False
    return values
