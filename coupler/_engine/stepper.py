"""Runs one phase a year at a time, passing messages along its wires."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import Any, Protocol

from coupler._component.contents import Promises
from coupler._component.ports import History, Stream
from coupler._engine.preview import Preview, Usage
from coupler._engine.reduction import reduced
from coupler._engine.rehearsing import StagedRehearsal, borrowed
from coupler._engine.runner import Clock, ComponentRunner, Getter, Messages, Surroundings
from coupler._engine.schedule import first_period, periods_read, state_at
from coupler._engine.wire import Wire
from coupler._engine.wiring import Wiring
from coupler._errors import InputError
from coupler._limits import RUN_MEMORY
from coupler._names import Port
from coupler._store.journal import Live
from coupler_interfaces import Contract, Habitat, Period

_LEAST_BYTES_PER_MEMBER = 100
Recorder = Callable[[Port, Period | None, Contract], None]


class Past(Protocol):
    """What a phase may read of the phases before it."""

    def recorded(self, phase: str, port: Port) -> Mapping[Period | None, Contract]: ...

    def last_state(self, phase: str, port: Port) -> Contract | None: ...

    def fixed(self, component: str, compute: Callable[[], Messages]) -> Messages: ...

    def preview(self, phase: Wiring) -> Preview: ...

    @property
    def usage(self) -> Usage: ...


class Files(Protocol):
    """The offline side of a phase's links."""

    @property
    def is_whole(self) -> bool: ...

    @property
    def only(self) -> frozenset[str]: ...
    def is_here(self, component: str) -> bool: ...

    def carries(self, port: Port) -> bool: ...

    def write(self, port: Port, period: Period | None, message: Contract | None) -> None: ...

    def read(self, port: Port, period: Period | None) -> Contract | None: ...


class Stepper:
    def __init__(
        self,
        wiring: Wiring,
        seed: int,
        past: Past,
        clock: Clock,
        record: Recorder,
        files: Files | None = None,
        members: range | None = None,
    ) -> None:
        self.wiring, self.schedule, self.past = wiring, wiring.schedule, past
        self.record, self.files = record, files
        self.members = members or range(wiring.phase.members)
        #: The messages that later steps may still read, by port and index of their period.
        self.live: Live = {port: {} for port in wiring.contracts}
        self._fixed: dict[str, Messages] = {}
        self._firsts: dict[str, dict[str, Contract | None]] = {}
        self._asked = {name: set[int]() for name in sorted(self.schedule.on_demand)}
        #: The members that have failed, with the reason, where the config lets the others go on.
        self.failed: dict[int, str] = {}
        self.preview = Preview(wiring, self._promises, self._earlier_preview, past.usage)
        self._getters = {
            name: {taken: self._getter(wire) for taken, wire in wires.items()}
            for name, wires in wiring.wires.items()
        }
        self.runners = {
            name: ComponentRunner(
                node,
                self.members if node.period else range(wiring.phase.members),
                {k: get for k, get in self._getters[name].items() if k in node.signature.inputs},
                Surroundings(
                    wiring.phase,
                    seed,
                    functools.partial(self.schedule.needed, name),
                    functools.partial(self.preview.of_input, name),
                    clock,
                    self.failed if wiring.drops_members else None,
                    functools.partial(self._rehearsal, name),
                ),
            )
            for name, node in wiring.nodes.items()
        }
        self._producers = {
            name: [self._producer(Port(name, output.name)) for output in node.signature.outputs]
            for name, node in wiring.nodes.items()
        }

    def _rehearsal(self, name: str, now: Period | None) -> StagedRehearsal | None:
        if (stage := self.wiring.stages.get(name)) is None:
            return None
        getters, state = self._getters[name], borrowed(stage.model, stage.state)

        def trial(owner: str, given: Mapping[str, Contract], noise: bool) -> Messages:
            assert now is not None

            def getter(taken: str) -> Getter:
                return (
                    (lambda _: given[taken]) if taken in given else getters[borrowed(owner, taken)]
                )

            inputs = {taken: getter(taken) for taken in self.wiring.wires[owner]}
            return self.runners[owner].tried(now, inputs, noise)

        contents = functools.partial(self.preview.of_input, name, state)
        return StagedRehearsal(
            stage, len(self.members), contents, lambda: getters[state](now), trial
        )

    def _is_here(self, name: str) -> bool:
        return self.files is None or self.files.is_here(name)

    def _promises(self, name: str) -> Promises:
        runner = self.runners[name]
        is_stated = "contents" in runner.node.signature.arguments and self._is_here(name)
        return runner.call("contents", None) if is_stated else {}

    def _earlier_preview(self, phase: Wiring) -> Preview | None:
        # With --only, another process may run that phase, and have inputs that this one lacks.
        return None if self.files and self.files.only else self.past.preview(phase)

    def check(self) -> None:
        self._check_memory()
        self.preview.note_blind_readers()
        for name, runner in self.runners.items():
            if "check" in runner.node.signature.arguments and self._is_here(name):
                runner.call("check", None)

    def _check_memory(self) -> None:
        """Beside what components say they need, each step of each member holds a few numbers."""
        phase = self.wiring.phase
        needs = {
            name: float(runner.call("bytes_needed", None))
            if "bytes_needed" in runner.node.signature.arguments and self._is_here(name)
            else 0.0
            for name, runner in self.runners.items()
        }
        kept = _LEAST_BYTES_PER_MEMBER * phase.members * len(phase.years) * len(needs)
        gigabytes = (sum(needs.values()) + kept) / 1e9
        RUN_MEMORY.enforce(
            gigabytes,
            f'phase "{phase.name}" needs an estimated {gigabytes:,.1f} GB of memory, which',
            self.wiring.nodes[max(needs, key=lambda name: needs[name])].place if needs else None,
            "Use fewer members, particles or cells.",
        )

    def begin(self) -> None:
        """Give the fixed messages and the first states."""
        for name in self.schedule.fixed:
            for give, message in zip(
                self._producers[name], self._fixed_messages(name), strict=True
            ):
                give(None, message)
        for port in self.live:
            if self.wiring.output(port).next and self._is_here(port.component):
                earlier = self.wiring.carried.get(port)
                state = self.past.last_state(earlier.phase.name, port) if earlier else None
                state = self._first(port) if state is None else self._ours(state)
                first = self._first_period(port.component)
                self._producer(port)(first - 1, state and state.for_members(len(self.members)))

    def run_year(self, year: int) -> None:
        steps = self.schedule.steps(year)
        if self.files and not self.files.is_whole:
            steps = [step for step in steps if self._is_here(step[0])]
            # First, since a step here may wait for another process that waits for these.
            self._make_all(year, self._is_read_elsewhere)
        spent = self.schedule.spent_after(steps)
        for position, (name, now) in enumerate(steps):
            self._step(name, now)
            for port, index in spent.get(position, ()):
                self.live[port].pop(index, None)
        self._make_all(year, lambda name: any(p.component == name for p in self.wiring.recorded))
        self._forget(year)

    def _make_all(self, year: int, wanted: Callable[[str], bool]) -> None:
        """Step sources that run on demand for every period that could be asked of them."""
        for name, asked in self._asked.items():
            if self._is_here(name) and wanted(name):
                for now in self.schedule.needed_in(name, year):
                    if now.index not in asked:
                        self._ask(name, now)

    def last_states(self) -> dict[Port, Contract]:
        states = {
            port: messages[max(messages)]
            for port, messages in self.live.items()
            if self.wiring.output(port).next and messages
        }
        return {port: state for port, state in states.items() if state is not None}

    def _step(self, name: str, now: Period) -> None:
        for give, message in zip(self._producers[name], self.runners[name].step(now), strict=False):
            give(now, message)

    def _ask(self, name: str, now: Period) -> None:
        for port, messages in self.live.items():
            if port.component == name and len(messages) > 3:
                del messages[next(iter(messages))]
        self._step(name, now)
        self._asked[name].add(now.index)

    def _is_read_elsewhere(self, name: str) -> bool:
        wires = [wire for wire in self.wiring.all_wires if wire.producer.name == name]
        return not all(self._is_here(wire.consumer.name) for wire in wires)

    def _producer(self, port: Port) -> Callable[[Period | None, Contract | None], None]:
        messages, is_next = self.live[port], self.wiring.output(port).next
        is_recorded = port in self.wiring.recorded
        files = self.files if self.files and self.files.carries(port) else None

        def give(now: Period | None, message: Contract | None) -> None:
            if now is not None:
                now = now + 1 if is_next else now
                messages[now.index] = message
            if is_recorded and message is not None:
                self.record(port, now, message)
            if files:
                files.write(port, now, message)

        return give

    def _forget(self, year: int) -> None:
        for port, messages in self.live.items():
            kind = self.wiring.nodes[port.component].period
            if kind is None or not messages:
                continue
            lags = [w.lag for w in self.wiring.all_wires if w.source == port]
            oldest = first_period(kind, max(year + 1 - max(lags, default=0), 1)).index
            if self.wiring.output(port).next:
                oldest = max((index for index in messages if index <= oldest), default=oldest)
            for index in [index for index in messages if index < oldest]:
                del messages[index]

    def _first_period(self, name: str) -> Period:
        kind = self.wiring.nodes[name].period
        assert kind is not None
        return first_period(kind, self.wiring.phase.years[0])

    def _first(self, port: Port) -> Contract | None:
        name = port.component
        if name not in self._firsts and port.name in self.wiring.nodes[name].signature.started:
            self._firsts[name] = self.runners[name].start(self._first_period(name))
        return self._firsts.get(name, {}).get(port.name)

    def habitat_sizes(self) -> dict[str, int]:
        """The cells and areas of a habitat that can be made without running anything else."""
        for name in self.schedule.fixed:
            node = self.wiring.nodes[name]
            gives_habitat = any(one.contract is Habitat for one in node.signature.outputs)
            if gives_habitat and node.abilities.cacheable and not self.wiring.wires[name]:
                habitat = next(
                    one for one in self._fixed_messages(name) if isinstance(one, Habitat)
                )
                return {"cell": habitat.cells, "area": len(habitat.area)}
        return {}

    def _fixed_messages(self, name: str) -> Messages:
        if name not in self._fixed:
            self._fixed[name] = self.past.fixed(name, lambda: self.runners[name].step(None))
        return self._fixed[name]

    def _ours(self, message: Contract) -> Contract:
        whole = len(self.members) == self.wiring.phase.members
        return message if whole else message.take_members(self.members)

    def _getter(self, wire: Wire) -> Getter:
        if wire.input.mode == "history":
            periods = list(self.wiring.past(wire.source))
            history = History(periods, functools.partial(self._from_past, wire))
            return lambda _: history
        if wire.producer.period is None:
            number = wire.producer.signature.outputs.index(wire.output)

            @functools.cache
            def fixed() -> Contract | None:
                message = self._fixed_messages(wire.producer.name)[number]
                return self._ours(message) if message and wire.consumer.period else message

            return lambda _: fixed()
        read = self._reader(wire)
        if wire.input.mode == "stream":
            return lambda now: Stream(periods_read(wire, now), read)
        if (
            wire.producer.period is wire.consumer.period
            and not wire.producer.season
            and not wire.lag
        ):
            return read

        def get(now: Period) -> Contract | None:
            periods = periods_read(wire, now)
            if len(periods) == 1:
                return read(periods[0])  # type: ignore[no-any-return]
            given = ((period, found) for period in periods if (found := read(period)) is not None)
            return reduced(given, mean=wire.reduce == "mean")

        return get

    def _reader(self, wire: Wire) -> Getter:
        """A function from a period of the source to its message."""
        port, producer = wire.source, wire.producer
        if wire.earlier:
            return functools.partial(self._from_past, wire)
        messages, first = self.live[port], self._first_period(producer.name)
        is_here = self._is_here(producer.name)
        on_demand = producer.name in self.schedule.on_demand
        rests = wire.output.next and producer.season is not None
        files = self.files if wire.offline or not is_here else None

        def read(period: Period) -> Any:
            if period.index < first.index and not on_demand:
                return self._from_past(wire, period)
            if rests:
                period = state_at(producer, period, first)
            if on_demand and is_here and period.index not in messages:
                self._ask(producer.name, period)
            return files.read(port, period) if files else messages[period.index]

        if not wire.output.optional or wire.input.optional or wire.input.mode == "stream":
            return read
        return lambda period: _present(read(period), wire, period)

    def _from_past(self, wire: Wire, period: Period) -> Any:
        earlier = self._past_phases(wire.source).get(period)
        if earlier is None:
            return None if wire.earlier else self._first(wire.source)
        message = self.past.recorded(earlier.phase.name, wire.source).get(period)
        return message if message is None or wire.input.mode == "history" else self._ours(message)

    @functools.cached_property
    def _past_phases(self) -> Callable[[Port], dict[Period, Wiring]]:
        return functools.cache(self.wiring.past)


def _present(message: Contract | None, wire: Wire, period: Period) -> Contract:
    if message is None:
        raise InputError(
            f'"{wire.source}" gave nothing for {period}.',
            f'Make sure that "{wire.producer.name}" covers that time, or shorten the phase.',
        )
    return message
