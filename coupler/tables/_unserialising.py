"""R's serialisation format, versions 2 and 3 (R Internals, section 1.8).

Every kind of object is passed over correctly, and only data is kept. A file of data often also
holds a fitted model, with byte code, environments and pointers, at which other readers stop.
"""

from __future__ import annotations

import contextlib
import enum
import re
from typing import Literal

import attrs
import numpy as np

from coupler._limits import TABLE_CELLS
from coupler_interfaces import Array

_LATIN_1, _HAS_ATTRIBUTES, _HAS_TAG = 1 << 14, 1 << 9, 1 << 10
_MISSING_INTEGER = -(2**31)
_ESCAPES = dict(zip(b"ntvbrfa", b"\n\t\v\b\r\f\a", strict=True))
_WORD = re.compile(rb"\s*(\S+)")


class Kind(enum.IntEnum):
    """The codes of R's types, and those that only the format has."""

    SYMBOL, PAIR, CLOSURE, ENVIRONMENT, PROMISE, CALL, SPECIAL, BUILTIN, CHARACTERS = range(1, 10)
    LOGICAL = 10
    INTEGER, REAL, COMPLEX, TEXT, DOTS = range(13, 18)
    LIST, EXPRESSION, BYTE_CODE, POINTER, WEAK_REFERENCE, RAW, S4 = range(19, 26)
    ALTERNATIVE, PAIR_WITH_ATTRIBUTES, CALL_WITH_ATTRIBUTES = range(238, 241)
    BASE_ENVIRONMENT, EMPTY_ENVIRONMENT, REPEAT, REPEATED = range(241, 245)
    PERSISTENT, PACKAGE, NAMESPACE, BASE_NAMESPACE, MISSING_ARGUMENT, UNBOUND = range(247, 253)
    GLOBAL_ENVIRONMENT, NULL, REFERENCE = range(253, 256)


_PAIRS = (Kind.PAIR, Kind.CALL, Kind.CLOSURE, Kind.PROMISE, Kind.DOTS)


@attrs.frozen(eq=False)
class Node:
    """An object: `values` of a vector, `items` of a list, and `tags` too of a list of pairs."""

    values: Array | None = None
    items: list[Node] = attrs.Factory(list)
    tags: list[str] | None = None
    attributes: dict[str, Node] = attrs.Factory(dict)
    text: str = ""

    @property
    def by_tag(self) -> dict[str, Node]:
        return dict(zip(self.tags or (), self.items, strict=False))


_NOTHING = Node()


class _Binary:
    def __init__(self, content: bytes, order: Literal["little", "big"]) -> None:
        self.content, self.order, self.position = content, order, 0

    def string(self, count: int) -> bytes:
        start, self.position = self.position, self.position + count
        if count < 0 or self.position > len(self.content):
            raise EOFError
        return self.content[start : self.position]

    def skip_bytes(self, count: int) -> None:
        self.string(count)

    def integer(self) -> int:
        return int.from_bytes(self.string(4), self.order, signed=True)

    def numbers(self, count: int, code: str) -> Array:
        kind = np.dtype(f"{'>' if self.order == 'big' else '<'}{code}")
        values = np.frombuffer(self.string(count * kind.itemsize), kind).astype(float)
        # R's NA is a signalling NaN, at which NumPy warns.
        values[values == _MISSING_INTEGER if code == "i4" else np.isnan(values)] = np.nan
        return values


class _Ascii(_Binary):
    def _word(self) -> bytes:
        if (found := _WORD.match(self.content, self.position)) is None:
            raise EOFError
        self.position = found.end()
        return found[1]

    def string(self, count: int) -> bytes:
        def unescaped(match: re.Match[bytes]) -> bytes:
            code = match[1]
            return bytes([int(code, 8) if code.isdigit() else _ESCAPES.get(code[0], code[0])])

        return re.sub(rb"\\([0-7]{3}|.)", unescaped, self._word()) if count else b""

    def skip_bytes(self, count: int) -> None:
        for _ in range(count):
            self._word()

    def integer(self) -> int:
        return int(self._word())

    def numbers(self, count: int, code: str) -> Array:
        words = (self._word().decode().replace("NaN", "NA") for _ in range(count))
        return np.array(
            [np.nan if w == "NA" else float.fromhex(w) if "x" in w else float(w) for w in words]
        )


def unserialise(content: bytes, name: str) -> Node:
    """The object in an unpacked file. Damage raises errors of many kinds."""
    head = re.match(rb"(?:RD[XAB][23]\r?\n)?([XAB])\r?\n", content)
    if head is None:
        raise ValueError("no known format")
    stream = (_Ascii if head[1] == b"A" else _Binary)(
        content, "little" if head[1] == b"B" else "big"
    )
    stream.position = head.end()
    version, _, _ = (stream.integer() for _ in range(3))
    if version not in (2, 3):
        raise ValueError("no known version")
    if version == 3:
        stream.string(stream.integer())  # the writer's own encoding
    return _Parser(stream, name).item()


@attrs.define
class _Parser:
    stream: _Binary
    name: str
    references: list[Node] = attrs.Factory(list)

    def item(self, flags: int | None = None) -> Node:
        flags = self.stream.integer() if flags is None else flags
        kind = Kind(flags & 255)
        if kind in _PAIRS:
            return self._pairs(flags)
        if kind == Kind.REFERENCE:
            return self.references[(flags >> 8 or self.stream.integer()) - 1]
        if kind == Kind.ALTERNATIVE:
            return self._alternative()
        if kind == Kind.SYMBOL:
            self.references.append(self.item())
            return self.references[-1]
        if kind in (Kind.ENVIRONMENT, Kind.PERSISTENT, Kind.PACKAGE, Kind.NAMESPACE):
            self.references.append(_NOTHING)
            self.stream.integer()
            self._items(4 if kind == Kind.ENVIRONMENT else self._length())
            return _NOTHING
        if kind >= Kind.BASE_ENVIRONMENT:
            return _NOTHING
        node = self._content(kind, flags)
        if flags & _HAS_ATTRIBUTES:
            return attrs.evolve(node, attributes=self.item().by_tag)
        return node

    def _content(self, kind: Kind, flags: int) -> Node:
        stream = self.stream
        match kind:
            case Kind.CHARACTERS:
                return Node(text=_decoded(stream.string(max(stream.integer(), 0)), flags))
            case Kind.LOGICAL | Kind.INTEGER | Kind.REAL:
                return Node(stream.numbers(self._length(), "f8" if kind == Kind.REAL else "i4"))
            case Kind.TEXT:
                return Node(np.array([one.text for one in self._items(self._length())], object))
            case Kind.LIST:
                return Node(items=self._items(self._length()))
            case Kind.EXPRESSION:
                self._items(self._length())
            case Kind.COMPLEX:
                stream.numbers(2 * self._length(), "f8")
            case Kind.RAW:
                stream.skip_bytes(self._length())
            case Kind.SPECIAL | Kind.BUILTIN:
                stream.string(stream.integer())
            case Kind.POINTER | Kind.WEAK_REFERENCE:
                self.references.append(_NOTHING)
                self._items(2 if kind == Kind.POINTER else 0)
            case Kind.BYTE_CODE:
                stream.integer()
                self._skip_byte_code()
        return _NOTHING

    def _length(self) -> int:
        length = self.stream.integer()
        if not 0 <= length <= len(self.stream.content):
            raise EOFError
        return length

    def _items(self, count: int) -> list[Node]:
        return [self.item() for _ in range(count)]

    def _pairs(self, flags: int) -> Node:
        """In a loop, since a workspace may hold more objects than Python nests calls."""
        is_data, tags, items = flags & 255 == Kind.PAIR, [], []
        while flags & 255 in _PAIRS:
            if flags & _HAS_ATTRIBUTES:
                self.item()
            tags.append(self.item().text if flags & _HAS_TAG else "")
            items.append(self.item())
            flags = self.stream.integer()
        self.item(flags)
        return Node(items=items, tags=tags) if is_data else _NOTHING

    def _alternative(self) -> Node:
        """A vector in a compact form. The forms of other packages hold nothing that we can read."""
        about, state, attributes = self._items(3)
        form, node = about.items[0].text, _NOTHING
        if form in ("compact_intseq", "compact_realseq") and state.values is not None:
            count, start, step = state.values
            TABLE_CELLS.enforce(count, "a sequence in the file", self.name)
            node = Node(start + step * np.arange(int(count)))
        elif form.startswith("wrap_"):
            node = state.items[0]
        elif form == "deferred_string" and (numbers := state.items[0].values) is not None:
            node = Node(np.array(["" if x != x else f"{x:.15g}" for x in numbers], object))
        return attrs.evolve(node, attributes=attributes.by_tag)

    def _skip_byte_code(self) -> None:
        self.item()
        for _ in range(self._length()):
            if (kind := self.stream.integer()) == Kind.BYTE_CODE:
                self._skip_byte_code()
            else:
                self._skip_constant(kind)

    def _skip_constant(self, kind: int) -> None:
        with_attributes = (Kind.PAIR_WITH_ATTRIBUTES, Kind.CALL_WITH_ATTRIBUTES)
        while kind in (Kind.PAIR, Kind.CALL, Kind.REPEATED, *with_attributes):
            if kind == Kind.REPEATED:
                _, kind = self.stream.integer(), self.stream.integer()
            self._items(2 if kind in with_attributes else 1)
            self._skip_constant(self.stream.integer())
            kind = self.stream.integer()
        if kind == Kind.REPEAT:
            self.stream.integer()
        else:
            self.item()


def _decoded(raw: bytes, flags: int) -> str:
    if not flags & _LATIN_1:
        with contextlib.suppress(UnicodeDecodeError):
            return raw.decode()
    return raw.decode("cp1252", "replace")
