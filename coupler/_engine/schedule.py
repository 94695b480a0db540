"""When each component steps. The order follows from the wires and the calendar alone."""

from __future__ import annotations

import calendar
import datetime as dt
import graphlib
import heapq
from collections.abc import Iterable

from coupler._config.setup import Node
from coupler._engine.wire import Graph, Wire
from coupler._errors import InputError
from coupler._names import Port
from coupler_interfaces import Day, Period, Year

Task = tuple[str, Period]


def is_active(node: Node, period: Period) -> bool:
    return node.season is None or node.season.overlaps(period)


def first_period(kind: type[Period], year: int) -> Period:
    return kind.containing(dt.date(year, 1, 1))


def periods_read(wire: Wire, now: Period) -> list[Period]:
    """The source's periods that a step at `now` reads."""
    theirs = wire.producer.period
    assert theirs is not None
    if theirs.per_year <= now.per_year:
        periods = [theirs.containing(now.first) - wire.lag]
    else:
        periods = theirs.between(*_window(wire.consumer, now - wire.lag))
    if not wire.output.next and wire.producer.season:
        periods = [period for period in periods if is_active(wire.producer, period)]
    if wire.input.mode == "one" and wire.reduce in ("first", "last"):
        return periods[:1] if wire.reduce == "first" else periods[-1:]
    return periods


def _in_order(periods: Iterable[Period]) -> list[Period]:
    by_index = {period.index: period for period in periods}
    return [by_index[index] for index in sorted(by_index)]


def _window(node: Node, now: Period) -> tuple[dt.date, dt.date]:
    first: Period
    last: Period
    if node.abilities.days_needed:
        first, last = node.abilities.days_needed(now)
    elif node.season and isinstance(now, Year):
        first, last = node.season.in_year(now.year)
    else:
        first = last = now
    return first.first, last.last


def state_at(node: Node, period: Period, first: Period) -> Period:
    """The period under which the state in force at `period` was given: it rests out of season."""
    while period > first and not is_active(node, period - 1):
        period -= 1
    return period


class Schedule:
    """The steps of one phase. Making it proves that every read comes after its write."""

    def __init__(self, wiring: Graph) -> None:
        self.wiring, self.years = wiring, wiring.phase.years
        self.fixed = self._fixed_order()
        self.on_demand = frozenset(name for name in wiring.nodes if self._is_on_demand(name, ()))
        self._orders: dict[tuple[bool, ...], list[tuple[str, int]]] = {}
        self._needed: dict[str, list[Period]] = {}
        for year in self.years:
            self._order(year)
        for wire in wiring.all_wires:
            if wire.producer.period and wire.input.mode != "history":
                self._check_supply(wire)

    def _fixed_order(self) -> list[str]:
        graph = {
            name: [w.producer.name for w in self.wiring.wires[name].values() if not w.earlier]
            for name, node in self.wiring.nodes.items()
            if node.period is None
        }
        try:
            return list(graphlib.TopologicalSorter(graph).static_order())
        except graphlib.CycleError as error:
            cause = f"these components need each other: {' -> '.join(error.args[1])}."
            place = self.wiring.nodes[error.args[1][0]].place
            raise InputError(cause, "Give one of them another source.", place=place) from None

    def _is_on_demand(self, name: str, askers: tuple[str, ...]) -> bool:
        """Steps shorter than a year that depend on no earlier step run only when they are read."""
        node = self.wiring.nodes[name]
        sources = [w.producer for w in self.wiring.wires[name].values() if not w.earlier]
        return (
            node.period not in (None, Year)
            and not node.signature.has_state
            and name not in askers
            and any(w.producer is node for w in self.wiring.all_wires)
            and all(not s.period or self._is_on_demand(s.name, (*askers, name)) for s in sources)
        )

    def active(self, node: Node, year: int) -> list[Period]:
        assert node.period is not None
        periods = node.period.between(dt.date(year, 1, 1), dt.date(year, 12, 31))
        return [p for p in periods if is_active(node, p)] if node.season else periods

    def needed_in(self, name: str, year: int) -> list[Period]:
        """The periods for which one year of the phase may step a component."""
        node = self.wiring.nodes[name]
        if name not in self.on_demand:
            return self.active(node, year) if node.period else []
        return _in_order(
            period
            for wire in self.wiring.all_wires
            if wire.producer is node and not wire.earlier
            for now in self.needed_in(wire.consumer.name, year)
            for period in periods_read(wire, now)
        )

    def needed(self, name: str) -> list[Period]:
        if name not in self._needed:
            self._needed[name] = _in_order(p for y in self.years for p in self.needed_in(name, y))
        return self._needed[name]

    def given(self, port: Port) -> list[Period]:
        """The periods of a port's messages. A state has one more than there are steps."""
        kind, steps = self.wiring.nodes[port.component].period, self.needed(port.component)
        if kind is None or not self.wiring.output(port).next:
            return steps
        return [first_period(kind, self.years[0]), *(step + 1 for step in steps)]

    def steps(self, year: int) -> list[Task]:
        """One year's steps in order, apart from those that run on demand."""
        firsts = {n: first_period(v.period, year) for n, v in self.wiring.nodes.items() if v.period}
        return [(name, firsts[name] + offset) for name, offset in self._order(year)]

    def spent_after(self, steps: list[Task]) -> dict[int, list[tuple[Port, int]]]:
        """By position in a year's steps: the daily messages that no later step reads.

        A year of daily fields in three dimensions would otherwise take gigabytes.
        """
        nodes, wires = self.wiring.nodes, self.wiring.wires
        daily = {
            Port(name, output.name)
            for name, node in nodes.items()
            if node.period is Day and not node.season and name not in self.on_demand
            for output in node.signature.outputs
        }
        for wire in self.wiring.all_wires:
            if wire.lag:
                daily.discard(wire.source)
        last: dict[tuple[Port, int], int] = {}
        for position, (name, now) in enumerate(steps if daily else ()):
            # A state counts from the step that it is for, so the year's last one stays.
            last |= {(port, now.index): position for port in daily if port.component == name}
            for wire in wires[name].values():
                if wire.source in daily and not wire.earlier:
                    last |= {(wire.source, day.index): position for day in periods_read(wire, now)}
        spent: dict[int, list[tuple[Port, int]]] = {}
        for (port, index), position in last.items():
            if Day.numbered(index).year == steps[0][1].year:
                spent.setdefault(position, []).append((port, index))
        return spent

    def _order(self, year: int) -> list[tuple[str, int]]:
        # Only leap days make one year's order differ from another's.
        key = tuple(calendar.isleap(year + shift) for shift in (-1, 0, 1))
        if key not in self._orders:
            self._orders[key] = [
                (name, period.index - first_period(type(period), year).index)
                for name, period in self._sort(year)
            ]
        return self._orders[key]

    def _sort(self, year: int) -> list[Task]:
        sorter: graphlib.TopologicalSorter[Task] = graphlib.TopologicalSorter()
        for name, node in self.wiring.nodes.items():
            if node.period and name not in self.on_demand:
                previous: list[Task] = []
                for now in self.active(node, year):
                    sorter.add((name, now), *previous, *self._waits_for(name, now))
                    previous = [(name, now)]
        try:
            sorter.prepare()
        except graphlib.CycleError as error:
            raise self._loop(error.args[1]) from None
        order: list[Task] = []
        ready: list[tuple[dt.date, str, Period]] = []
        while sorter.is_active():
            for name, now in sorter.get_ready():
                heapq.heappush(ready, (now.first, name, now))
            order.append(heapq.heappop(ready)[1:])
            sorter.done(order[-1])
        return order

    def _waits_for(self, name: str, now: Period) -> list[Task]:
        tasks = []
        for wire in self.wiring.wires[name].values():
            producer = wire.producer
            if wire.earlier or producer.period is None or producer.name in self.on_demand:
                continue
            first = first_period(producer.period, now.year)
            for period in periods_read(wire, now):
                step = state_at(producer, period, first) - 1 if wire.output.next else period
                if step.year > now.year or (period.year < now.year and not wire.lag):
                    raise InputError(
                        f'{wire.consumer} would read "{wire.source}" of {period} in {now}.',
                        'Keep its season within the year, or give that input "lag: 1".',
                        place=wire.consumer.place,
                    )
                tasks += [(producer.name, step)] if step >= first else []
        return tasks

    def _loop(self, cycle: list[Task]) -> InputError:
        names = list(dict.fromkeys(name for name, _ in cycle))
        consumer = self.wiring.nodes[min(names)]
        wires = self.wiring.wires[consumer.name].values()
        wire = next(w for w in wires if w.producer.name in names and not w.earlier)
        return InputError(
            f'these components wait for each other in phase "{self.wiring.phase.name}": '
            f"{' -> '.join([*names, names[0]])}.",
            f'A loop needs a lag. For example, add "inputs: {{{wire.input.name}: {{lag: 1}}}}" '
            f'to "{consumer.name}".',
            place=consumer.place,
        )

    def _check_supply(self, wire: Wire) -> None:
        """Refuse reads of a time at which nothing is given, or was given and not kept."""
        if not (wire.lag or wire.earlier or wire.producer.season):
            return
        past = self.wiring.past(wire.source)
        steps = self.needed(wire.consumer.name)
        for now in steps:
            periods = periods_read(wire, now)
            start = f'{wire.consumer} reads "{wire.source}" in {now}'
            if not periods and not wire.input.optional and wire.input.mode == "one":
                remedy = f'Give "{wire.consumer.name}" a season within {wire.producer.season}.'
                raise InputError(
                    f"{start}, which is outside the season of that source.",
                    remedy,
                    place=wire.consumer.place,
                )
            for period in periods:
                if self.is_past(wire, period):
                    self._check_past(wire, period, past.get(period), start)

    def is_past(self, wire: Wire, period: Period) -> bool:
        early = period.year < self.years[0] and wire.producer.name not in self.on_demand
        return wire.earlier or early

    def _check_past(self, wire: Wire, period: Period, phase: Graph | None, start: str) -> None:
        place, producer = wire.consumer.place, wire.producer.name
        if phase is not None:
            if phase.phase.members not in (1, self.wiring.phase.members):
                cause = (
                    f'{start}, from phase "{phase.phase.name}", which has a different number of '
                    "members."
                )
                raise InputError(cause, "Give both phases the same number of members.", place=place)
            return
        if any(
            wire.source in w.contracts and period.year in w.phase.years for w in self.wiring.before
        ):
            if self.wiring.known_until is not None and period.year > self.wiring.known_until:
                cause = f'{start}, as it was in {period}, which is after "known_until".'
                raise InputError(cause, 'Raise "known_until".', place=place)
            cause = f"{start}, as it was in {period}, and that is not recorded."
            raise InputError(cause, f'Add "record: true" to "{producer}".', place=place)
        has_first = not wire.earlier and wire.source.name in wire.producer.signature.started
        if not (has_first or wire.input.optional):
            raise InputError(
                f"{start}, as it was in {period}, when it did not run.",
                f'Run "{producer}" in an earlier phase that covers {period}.',
                place=place,
            )
