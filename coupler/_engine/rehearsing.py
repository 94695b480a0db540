"""Finds the stock model that a component rehearses, and steps it on trial."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeVar, cast

import attrs

from coupler._component.contents import Contents
from coupler._engine.sources import spliced
from coupler._engine.wire import Graph, Wire
from coupler_interfaces import Contract, Fishing, Stock, StockSummary, Year

C = TypeVar("C", bound=Contract)
#: Steps a component with some of its inputs replaced, and with or without noise.
Trial = Callable[[str, Mapping[str, Contract], bool], tuple[Contract | None, ...]]


@attrs.frozen
class Stage:
    """The components that a rehearsal steps, each with the name of its input of fishing."""

    model: str
    state: str
    fishing: str
    splices: tuple[tuple[str, str], ...]


def borrowed(component: str, taken: str) -> str:
    """The name under which a rehearsing component reads another's input."""
    return f"{component}:{taken}"


def stage_for(graph: Graph, name: str) -> Stage | None:
    """Find what a component rehearses, and give it wires to all else that those components read."""
    stages = [stage for model in graph.nodes if (stage := _stage(graph, model, name))]
    if len(stages) != 1:
        return None
    (stage,) = stages
    wires = {
        borrowed(owner, taken): attrs.evolve(wire, consumer=attrs.evolve(wire.consumer, name=name))
        for owner, fishing in (*stage.splices, (stage.model, stage.fishing))
        for taken, wire in graph.wires[owner].items()
        if taken != fishing
    }
    if any(_waits_for(graph, wire, name) for wire in wires.values()):
        return None
    graph.wires[name] |= wires
    return stage


def _stage(graph: Graph, model: str, name: str) -> Stage | None:
    node, wires = graph.nodes[model], graph.wires[model].items()
    kinds = {output.contract for output in node.signature.outputs}
    states = [k for k, w in wires if w.input.contract in kinds and _is_state(w)]
    fishing = [k for k, w in wires if w.input.contract is Fishing and _waits_for(graph, w, name)]
    # A model that cannot be cached may be a program with a memory of its own.
    is_fit = node.period is Year and node.abilities.cacheable and StockSummary in kinds
    if not is_fit or len(states) != 1 or len(fishing) != 1:
        return None
    splices: list[tuple[str, str]] = []
    wire = graph.wires[model][fishing[0]]
    while (passed := spliced(wire.producer).get(wire.source.name)) and not wire.earlier:
        if wire.producer.period is not Year or passed.name not in graph.wires[wire.producer.name]:
            break
        splices.insert(0, (wire.producer.name, passed.name))
        wire = graph.wires[wire.producer.name][passed.name]
    return Stage(model, states[0], fishing[0], tuple(splices))


def _is_state(wire: Wire) -> bool:
    return issubclass(wire.input.contract, Stock) and wire.input.mode == "one" and not wire.lag


def _waits_for(graph: Graph, wire: Wire, name: str, seen: frozenset[str] = frozenset()) -> bool:
    """Whether a wire's message of this year rests on what `name` gives in this year."""
    source = wire.producer.name
    if wire.earlier or wire.lag or wire.output.next or source in seen:
        return False
    above = graph.wires[source].values()
    return source == name or any(_waits_for(graph, one, name, seen | {source}) for one in above)


@attrs.frozen
class StagedRehearsal:
    """A `Rehearsal` in one year. With `member`, it shows that one of the block's members alone."""

    stage: Stage
    members: int
    _contents: Callable[[], Contents[Contract] | None]
    _state: Callable[[], Stock]
    _trial: Trial
    member: int | None = None

    @property
    def contents(self) -> Contents[Stock]:
        return cast(Contents[Stock], self._contents())

    @property
    def state(self) -> Stock:
        return self._own(self._state())

    def _own(self, message: C) -> C:
        return message if self.member is None else message.take_members([self.member])

    def _first(self, messages: tuple[Contract | None, ...], kind: type[C]) -> C:
        return self._own(next(one for one in messages if isinstance(one, kind)))

    def fished(
        self, state: Stock, fishing: Fishing, *, noise: bool = True
    ) -> tuple[Stock, StockSummary]:
        given = {self.stage.state: state.for_members(self.members), self.stage.fishing: fishing}
        messages = self._trial(self.stage.model, given, noise)
        return self._first(messages, type(state)), self._first(messages, StockSummary)

    def passed_on(self, fishing: Fishing) -> Fishing:
        for name, taken in self.stage.splices:
            fishing = self._first(self._trial(name, {taken: fishing}, True), Fishing)
        return fishing
