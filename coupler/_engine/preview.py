"""Passes the contents that components promise along the wires, and notes which are used."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Container

import attrs

from coupler._component.contents import Contents, Promises
from coupler._engine.schedule import periods_read
from coupler._engine.sources import spliced
from coupler._engine.wire import Wire
from coupler._engine.wiring import Wiring
from coupler._names import Port
from coupler_interfaces import Contract, EnsembleState


class _Everything:
    def __contains__(self, name: object) -> bool:
        return True


class Usage:
    """The names that are read of each component's outputs, over all phases and variants."""

    def __init__(self) -> None:
        self.names: dict[str, set[str]] = defaultdict(set)
        #: Components with a reader that does not say what it reads, and so may read anything.
        self.wholly_used: set[str] = set()

    def of(self, component: str) -> Container[str]:
        return _Everything() if component in self.wholly_used else self.names[component]


class Preview:
    """The contents of one phase's ports.

    `promises` calls a component's method `contents`, and `earlier` previews an earlier phase.
    """

    def __init__(
        self,
        wiring: Wiring,
        promises: Callable[[str], Promises],
        earlier: Callable[[Wiring], Preview | None],
        usage: Usage,
    ) -> None:
        self.wiring, self.usage = wiring, usage
        self._promises, self._earlier = promises, earlier
        self._known: dict[str, Promises] = {}

    def of_port(self, port: Port, consumer: str = "") -> Contents[Contract]:
        node, contract = self.wiring.nodes[port.component], self.wiring.contracts[port]
        if node.name not in self._known:
            self._known[node.name] = {}  # in a loop, a component's own contents are not known yet
            self._known[node.name] = self._promises(node.name)
        promises = self._known[node.name]
        kind = next((kind for kind in contract.__mro__ if kind in promises), None)
        passed = spliced(node).get(port.name)
        if kind is None and passed and issubclass(contract, EnsembleState):
            # A splice changes the values of a state, and never what it holds.
            return attrs.evolve(
                self.of_input(node.name, passed.name) or Contents(), consumer=consumer
            )
        return attrs.evolve(
            promises[kind] if kind else Contents(),
            producer=str(node),
            consumer=consumer,
            contract=contract,
            starts_late=False,
            used=self.usage.names[node.name],
        )

    def of_input(self, component: str, name: str) -> Contents[Contract] | None:
        """None if the input is optional and has no source."""
        wire = self.wiring.wires[component].get(name)
        if wire is None:
            return None
        preview: Preview | None = self
        if wire.earlier:
            homes = [phase for phase in self.wiring.before if wire.source in phase.recorded]
            preview = self._earlier(homes[-1])
        found = preview.of_port(wire.source, component) if preview else Contents()
        return attrs.evolve(found, starts_late=self._starts_late(wire))

    def _starts_late(self, wire: Wire) -> bool:
        if not (wire.lag and wire.producer.period) or wire.output.next:
            return False
        past, schedule = self.wiring.past(wire.source), self.wiring.schedule
        first = [
            p for now in schedule.needed(wire.consumer.name)[:1] for p in periods_read(wire, now)
        ]
        return any(schedule.is_past(wire, period) and period not in past for period in first)

    def note_blind_readers(self) -> None:
        """A component whose `check` never sees the contents of a source may read all of it."""
        for name, node in self.wiring.nodes.items():
            roles, wires = node.signature.arguments.get("check", {}), self.wiring.wires[name]
            seen = {wire.source for taken, wire in wires.items() if roles.get(taken) == "contents"}
            own = [wire for taken, wire in wires.items() if taken in node.signature.inputs]
            blind = [wire.source for wire in own if wire.source not in seen]
            self.usage.wholly_used.update(source.component for source in blind)
