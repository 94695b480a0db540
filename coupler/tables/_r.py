"""Reads R's .rds and .RData files as plain values. Functions in them are never run."""

from __future__ import annotations

import bz2
import contextlib
import functools
import gzip
import io
import lzma
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from coupler._errors import InputError, suggest
from coupler._limits import MEGABYTE, TABLE_CELLS, TABLE_SIZE
from coupler.tables._decoding import read_bytes
from coupler_interfaces import Array

if TYPE_CHECKING:
    import rdata.parser

_PACKINGS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_LATIN_1 = 1 << 2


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
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    def bounded(state: Any, expand: Any) -> Any:
        TABLE_CELLS.enforce(state.value[0], "a sequence in the file", name)
        return expand(state)

    sequences = {
        kind: functools.partial(bounded, expand=DEFAULT_ALTREP_MAP[kind])
        for kind in (b"compact_intseq", b"compact_realseq")
    }
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = parse_data(
                _unpacked(raw, name), altrep_constructor_dict={**DEFAULT_ALTREP_MAP, **sequences}
            )
        return _convert(parsed.object, name)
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


def _pairs(node: rdata.parser.RObject) -> Iterator[tuple[str, object]]:
    while node is not None and node.info.type.name == "LIST":
        tag = node.tag and (node.tag.referenced_object or node.tag)
        yield (_text(tag.value) if tag else ""), node.value[0]
        node = node.value[1]


def _text(node: rdata.parser.RObject) -> str:
    raw: bytes = node.value or b""
    if not node.info.gp & _LATIN_1:
        with contextlib.suppress(UnicodeDecodeError):
            return raw.decode()
    return raw.decode("cp1252", "replace")


def _convert(node: rdata.parser.RObject, place: str) -> RObject:
    kind = node.info.type.name
    if kind == "LIST":
        pairs = dict(_pairs(node))
        items = [_convert(item, f"{place}, {name}") for name, item in pairs.items()]
        names = RObject(place, np.array(list(pairs)))
        return RObject(place, items=items, attributes={"names": names})
    if kind not in ("VEC", "STR", "LGL", "INT", "REAL", "S4"):
        return RObject(place)
    attributes = {key: _convert(item, f"{place}, {key}") for key, item in _pairs(node.attributes)}
    bare = RObject(place, attributes=attributes)
    if kind == "VEC":
        labels = bare.names or range(1, len(node.value) + 1)
        items = [_convert(v, f"{place}, {n}") for n, v in zip(labels, node.value, strict=True)]
        return attrs.evolve(bare, items=items)
    return bare if kind == "S4" else attrs.evolve(bare, values=_array(node, bare))


def _array(node: Any, bare: RObject) -> np.ndarray[Any, Any]:
    if node.info.type.name == "STR":
        values = np.array([_text(item) for item in node.value], dtype=object)
    else:
        values = np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan)
        values[np.isnan(values)] = np.nan  # R's NA is a signalling NaN, at which NumPy warns
    if "factor" in bare.classes:
        levels = np.array(["", *bare["levels"].values], dtype=object)
        values = levels[np.nan_to_num(values).astype(int)]
    if "dim" in bare.attributes:
        values = values.reshape(bare["dim"].values.astype(int), order="F")
    values.flags.writeable = False
    return values
