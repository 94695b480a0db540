"""The annotations from which a component's ports are read."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Annotated, Generic, Literal, TypeAlias, TypeVar

import attrs

from coupler_interfaces import Contract, Period

C = TypeVar("C", bound=Contract)
Reduction = Literal["mean", "sum", "first", "last", "hold"]

NEXT = "next period"

#: Marks an output as belonging to the next period. A component that also takes that contract
#: gets its own message back, and gives the very first one from its `start` method.
Next: TypeAlias = Annotated[C, NEXT]


@attrs.frozen
class Link:
    """How an input is read unless the config says otherwise: `Annotated[Advice, Link(lag=1)]`.

    Parameters
    ----------
    lag
        The number of periods by which the input is late, counted in the longer of the two periods.
    reduce
        How a change of period is bridged: "mean", "sum", "first", "last" or "hold".
    """

    lag: int = 0
    reduce: Reduction | None = None


class _Messages(Mapping[Period, C], Generic[C]):
    def __init__(self, periods: Sequence[Period], read: Callable[[Period], C]) -> None:
        self.periods = tuple(periods)
        self._known = frozenset(periods)
        self._read = read

    def __iter__(self) -> Iterator[Period]:
        return iter(self.periods)

    def __len__(self) -> int:
        return len(self.periods)

    def __contains__(self, period: object) -> bool:
        return period in self._known

    def __getitem__(self, period: Period) -> C:
        if period not in self._known:
            raise KeyError(period)
        return self._read(period)


class Stream(_Messages[C]):
    """An input of every message within this step, by period, from a source with shorter steps.

    A source without state computes a message only when it is read, in any order.
    """


class History(_Messages[C]):
    """An input of what one component recorded in earlier phases, by period.

    In `check`, its `periods` are known but its messages are not.
    """


class Needed(tuple[Period, ...]):
    """For `check` and `prepare`: each period for which the phase may step this component."""

    __slots__ = ()


@attrs.frozen
class Phase:
    """The phase in which a component runs.

    Parameters
    ----------
    name
        Its name in the config.
    years
        Its calendar years.
    members
        The number of ensemble members that are computed together.
    """

    name: str
    years: range
    members: int = 1
