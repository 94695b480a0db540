"""The wiring and schedule of a run, as text."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping

from coupler._engine.plan import Plan
from coupler._engine.wire import Wire
from coupler._engine.wiring import Wiring
from coupler._names import BASE


def draw(plans: Mapping[str, Plan]) -> str:
    lines, seen = [], set()
    for variant, plan in plans.items():
        for wiring in plan.wirings:
            if (key := plan.keys.phase(wiring)) not in seen:
                seen.add(key)
                lines += [
                    *_phase(wiring, "" if variant == BASE else f' of variant "{variant}"'),
                    "",
                ]
    return "\n".join(lines).rstrip()


def _phase(wiring: Wiring, variant: str) -> Iterator[str]:
    phase, schedule = wiring.phase, wiring.schedule
    members = f", {phase.members} members" if phase.members > 1 else ""
    yield f'Phase "{phase.name}"{variant}: {phase.years[0]}-{phase.years[-1]}{members}'
    steps = [name for name, _ in schedule.steps(phase.years[0])]
    for name in dict.fromkeys(
        [*schedule.fixed, *sorted(schedule.on_demand), *steps, *wiring.nodes]
    ):
        yield f"  {name} ({wiring.nodes[name].settings.use}), {_when(wiring, name)}"
        wires = list(wiring.wires[name].values())
        for wire in wires:
            branch = "`-" if wire is wires[-1] else "|-"
            yield f"    {branch} {wire.input.name} <-- {wire.source}{_how(wire)}"
    if steps:
        runs = [(name, len(list(group))) for name, group in itertools.groupby(steps)]
        order = [name if count == 1 else f"{name} x{count}" for name, count in runs]
        yield f"  Each year: {' > '.join(order[:12])}{' > ...' if order[12:] else ''}"


def _when(wiring: Wiring, name: str) -> str:
    node = wiring.nodes[name]
    if node.period is None:
        return "once"
    period = node.period.__name__.lower()
    if name in wiring.schedule.on_demand:
        needed = wiring.schedule.needed_in(name, wiring.phase.years[0])
        span = f" ({needed[0]} to {needed[-1]} in the first year)" if needed else ""
        return f"each {period} that is asked for{span}"
    return f"each {period}" + (f", {node.season}" if node.season else "")


def _how(wire: Wire) -> str:
    timed = wire.producer.period is not None and not wire.earlier
    remarks = {
        "from earlier phases": wire.earlier,
        "state from the step before": timed and wire.output.next,
        f"lag {wire.lag}": wire.lag,
        str(wire.reduce): timed
        and wire.reduce
        and wire.producer.period is not wire.consumer.period,
        "offline": timed and wire.offline,
    }
    return f"  [{', '.join([wire.input.contract.__name__, *(k for k, v in remarks.items() if v)])}]"
