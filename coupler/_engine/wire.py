"""One connection between two components, and the graph that the connections of a phase form."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Protocol

import attrs

from coupler._component.ports import Phase, Reduction
from coupler._component.signature import Input, Output
from coupler._config.setup import Node
from coupler._names import Port
from coupler_interfaces import Contract, Period


@attrs.frozen(eq=False)
class Wire:
    """One input and its source. `producer` is that component, in whichever phase it ran."""

    consumer: Node
    input: Input
    producer: Node
    source: Port
    lag: int
    reduce: Reduction | None
    offline: bool
    earlier: bool  # read from earlier phases' records alone

    @property
    def output(self) -> Output:
        return self.producer.signature.output(self.source.name)


class Graph(Protocol):
    """What a schedule needs to know of a wired phase."""

    phase: Phase
    known_until: int | None
    nodes: dict[str, Node]
    wires: dict[str, dict[str, Wire]]
    contracts: dict[Port, type[Contract]]

    @property
    def before(self) -> Sequence[Graph]: ...

    @property
    def all_wires(self) -> list[Wire]: ...

    def output(self, port: Port) -> Output: ...

    def past(self, port: Port) -> Mapping[Period, Graph]: ...
