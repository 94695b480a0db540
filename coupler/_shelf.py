"""A mapping that loads on demand, and answers a wrong name with the right ones."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

from coupler._errors import suggest

T = TypeVar("T")


class Shelf(Mapping[str, T]):
    def __init__(self, kind: str, names: Sequence[str], load: Callable[[str], T | None]) -> None:
        self._kind, self._names, self._load = kind, names, load

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __getitem__(self, name: str) -> T:
        if name in self._names and (found := self._load(name)) is not None:
            return found
        near = suggest(name, self._names)
        hint = f" {near}" if near.startswith("Did") else ""
        raise KeyError(f'there is no {self._kind} "{name}".{hint} {self!r}')

    def __repr__(self) -> str:
        return f"The {self._kind}s are: {', '.join(self._names) or 'none'}."
