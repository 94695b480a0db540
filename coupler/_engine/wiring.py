"""The checked graph of a phase: its wires, what is recorded, and what it needs from the past."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Literal

import attrs

from coupler._component.ports import Phase
from coupler._component.signature import Input, Output
from coupler._config.settings import RunSettings
from coupler._config.setup import Node, PhaseSetup, Setup
from coupler._engine.rehearsing import stage_for
from coupler._engine.schedule import Schedule
from coupler._engine.sources import Sources
from coupler._engine.varying import with_varied_inputs
from coupler._engine.wire import Wire
from coupler._errors import InputError, suggest
from coupler._names import Port
from coupler._plugins.registry import Registry
from coupler_interfaces import Contract, Memory, Period, Year


class Wiring:
    def __init__(
        self, setup: PhaseSetup, before: Sequence[Wiring], registry: Registry, settings: RunSettings
    ) -> None:
        own = settings.phases.get(setup.phase.name)
        limits = (settings.known_until, own.known_until if own else None)
        self.known_until = min((year for year in limits if year is not None), default=None)
        self.drops_members = settings.failed_members == "drop"
        self.phase: Phase = setup.phase
        self.before = tuple(before)
        self.nodes: dict[str, Node] = {}
        self.wires: dict[str, dict[str, Wire]] = {}
        setup = attrs.evolve(setup, nodes=with_varied_inputs(setup.nodes))
        self._connect(setup, registry, settings.links == "offline")
        #: What each component rehearses, if it asks to and can.
        self.stages = {
            name: stage
            for name, node in self.nodes.items()
            if node.period is Year and "rehearsal" in node.signature.arguments["step"].values()
            if (stage := stage_for(self, name))
        }
        self.recorded = frozenset(port for port in self.contracts if self._is_recorded(port))
        self.carried = {
            port: earlier for port in self.contracts if (earlier := self._carrier(port))
        }
        self.schedule = Schedule(self)

    def _connect(self, setup: PhaseSetup, registry: Registry, offline: bool) -> None:
        producers = {p: w for w in self.before for p in w.recorded if w.nodes[p.component].period}
        recorded = {p: w.contracts[p] for p, w in sorted(producers.items())}
        drawn = frozenset(p for p, w in producers.items() if w.draws_from_history(p))
        years = set(self.phase.years)
        replayable = frozenset(p for p in recorded if years <= {t.year for t in self.past(p)})
        sources = Sources(setup, recorded, replayable, drawn, registry)
        waiting = sorted(setup.run)
        while waiting:
            node = setup.nodes[waiting.pop()]
            if node.name in self.nodes:
                continue
            self.nodes[node.name], self.wires[node.name] = node, {}
            _check_names(node, "inputs", [*node.signature.inputs, *node.abilities.former_inputs])
            for taken in node.signature.inputs.values():
                if source := sources.source(node, taken):
                    earlier = taken.mode == "history" or source.component not in setup.nodes
                    producer = (producers[source].nodes if earlier else setup.nodes)[
                        source.component
                    ]
                    wire = _wire(node, taken, producer, source, offline, earlier)
                    self.wires[node.name][taken.name] = wire
                    waiting += [] if earlier else [producer.name]
        self.nodes = dict(sorted(self.nodes.items()))
        self.contracts: dict[Port, type[Contract]] = {
            port: sources.contract(port) for port in sources.outputs if port.component in self.nodes
        }
        for name, node in self.nodes.items():
            ports = [port for port in self.contracts if port.component == name]
            _check_names(node, "record", [one for port in ports for one in self._names_of(port)])

    def _names_of(self, port: Port) -> tuple[str, ...]:
        """How `record` may name a port: by itself, by its contract, or by a family of that."""
        kinds = [kind for kind in self.contracts[port].__mro__ if issubclass(kind, Contract)]
        return port.name, *(kind.__name__ for kind in kinds)

    @functools.cached_property
    def all_wires(self) -> list[Wire]:
        return [wire for name in self.nodes for wire in self.wires[name].values()]

    def output(self, port: Port) -> Output:
        return self.nodes[port.component].signature.output(port.name)

    def draws_from_history(self, port: Port) -> bool:
        wires = self.wires[port.component].values()
        contract = self.contracts[port]
        return any(w.input.mode == "history" and w.input.contract is contract for w in wires)

    def _is_recorded(self, port: Port) -> bool:
        node, usual = self.nodes[port.component], self.contracts[port].recorded
        asked = node.settings.record
        if isinstance(asked, tuple):
            return any(name in asked for name in self._names_of(port))
        if asked is not None:
            return asked and not issubclass(self.contracts[port], Memory)
        return node.period in (Year, None) if usual is None else usual

    def _carrier(self, port: Port) -> Wiring | None:
        """The earlier phase whose last state this port starts from."""
        if not self.output(port).next:
            return None
        earlier = next((w for w in reversed(self.before) if port in w.contracts), None)
        if earlier is None or not earlier.output(port).next:
            return None
        node, ours, theirs = self.nodes[port.component], self.phase, earlier.phase
        start = f'{node} carries its state from phase "{theirs.name}" into "{ours.name}"'
        if theirs.years.stop != ours.years.start:
            raise InputError(
                f"{start}, but one ends in {theirs.years[-1]} and the other starts in "
                f"{ours.years[0]}.",
                "Let the second phase start in the year after the first ends, or give one of "
                "them a number of years in place of dates.",
                place=node.place,
            )
        if theirs.members not in (1, ours.members):
            raise InputError(
                f"{start}, but one has {theirs.members} members and the other {ours.members}.",
                "Give both phases the same number of members, or give the earlier phase one "
                "member.",
                place=node.place,
            )
        return earlier

    def past(self, port: Port) -> dict[Period, Wiring]:
        """The periods at which earlier phases recorded a port, and the latest phase for each."""
        found = {
            period: earlier
            for earlier in self.before
            if port in earlier.recorded and earlier.nodes[port.component].period
            for period in earlier.schedule.given(port)
            if self.known_until is None or period.year <= self.known_until
        }
        return dict(sorted(found.items(), key=lambda item: item[0].first))


def wire_phases(setup: Setup, registry: Registry) -> list[Wiring]:
    wirings: list[Wiring] = []
    for phase in setup.phases:
        wirings.append(Wiring(phase, wirings, registry, setup.settings))
    return wirings


def _check_names(node: Node, key: Literal["inputs", "record"], known: Sequence[str]) -> None:
    written = node.settings.inputs if key == "inputs" else node.settings.record
    for name in written if isinstance(written, dict | tuple) else ():
        if name not in known:
            cause = f'{node} has no {"input" if key == "inputs" else "output"} "{name}".'
            raise InputError(cause, suggest(name, known), place=node.place_of(key))


def _wire(
    node: Node, taken: Input, producer: Node, source: Port, offline: bool, earlier: bool
) -> Wire:
    stated = node.input_settings(taken.name)
    wire = Wire(
        consumer=node,
        input=taken,
        producer=producer,
        source=source,
        lag=taken.link.lag if stated.lag is None else stated.lag,
        reduce=stated.reduce or taken.link.reduce,
        offline=offline if stated.link is None else stated.link == "offline",
        earlier=earlier,
    )
    if producer.period and taken.mode != "history":
        _check_periods(wire, producer.period)
    return wire


def _check_periods(wire: Wire, theirs: type[Period]) -> None:
    node, name = wire.consumer, wire.input.name
    start = f'{node} reads "{wire.source}", which comes each {theirs.__name__.lower()}'
    methods = node.signature.arguments
    early = [m for m, roles in methods.items() if m != "step" and roles.get(name) == "input"]
    if node.period is None or early:
        cause = f"{start}, but it needs that input before the first period."
        raise InputError(
            cause, "Give it a source that does not change with time.", place=node.place
        )
    if node.period is theirs or wire.input.mode == "stream":
        return
    ways = ("hold",) if theirs.per_year < node.period.per_year else ("mean", "sum", "first", "last")
    if wire.reduce not in ways:
        raise InputError(
            f"{start}, but it runs each {node.period.__name__.lower()}.",
            (
                f'Say how to convert between the two periods. Add "inputs: {{{name}: {{reduce: '
                f'{ways[0]}}}}}" to it'
            )
            + (f" (or {', '.join(ways[1:])})." if ways[1:] else "."),
            place=node.place,
        )
