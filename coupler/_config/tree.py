"""A config as plain values that remember where they were written."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np


@attrs.frozen
class Place:
    """Where a value was written. Relative paths in it start from `folder`."""

    source: str
    line: int | None = None
    folder: Path = attrs.field(factory=Path.cwd)

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}:{self.line}"


class Text(str):
    place: Place
    portable: str | None = None  # set once it is read as a path: the form that works anywhere


def text(value: str, place: Place) -> Text:
    placed = Text(value)
    placed.place = place
    return placed


class Block(dict[str, Any]):
    """A mapping. One made by a dotted key is `partial`: it adds to a default mapping."""

    def __init__(self, place: Place, partial: bool = False) -> None:
        super().__init__()
        self.place, self.partial = place, partial
        self.places: dict[str, Place] = {}

    def put(self, key: str, value: object, place: Place) -> None:
        self[key], self.places[key] = value, place

    def place_of(self, key: str) -> Place:
        return self.places.get(key, self.place)

    def without(self, *keys: str) -> Block:
        rest = Block(self.place, self.partial)
        rest.update((key, value) for key, value in self.items() if key not in keys)
        rest.places.update(self.places)
        return rest


def placed(value: object, place: Place) -> Any:
    """Python values as if they had been written at `place`."""
    if isinstance(value, Block | Text):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return placed(value.tolist(), place)
    if isinstance(value, Mapping):
        block = Block(place)
        for key, item in value.items():
            block.put(str(key), placed(item, place), place)
        return block
    if isinstance(value, list | tuple | range):
        return [placed(item, place) for item in value]
    if isinstance(value, str | os.PathLike):
        return text(os.fspath(value), place)
    return value


def merged(base: object, changes: object) -> Any:
    """`changes` laid over `base`, key by key. A block that names another `use` starts afresh."""
    if not (isinstance(base, Block) and isinstance(changes, Block)):
        return changes
    if changes.get("use", base.get("use")) != base.get("use"):
        return changes
    result = base.without()
    for key, value in changes.items():
        result.put(key, merged(base.get(key), value), changes.place_of(key))
    return result


def place_in(value: object, path: Iterable[Any], fallback: Place) -> Place:
    """The place of what lies at `path` in `value`, or of the nearest thing around it."""
    for key in path:
        if isinstance(value, Block) and key in value:
            fallback, value = value.place_of(key), value[key]
        elif isinstance(value, list) and isinstance(key, int) and key < len(value):
            value = value[key]
            fallback = getattr(value, "place", fallback)
    return fallback
