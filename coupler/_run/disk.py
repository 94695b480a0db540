"""Estimates how much a run will write, before it runs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable

from coupler._engine.plan import Plan
from coupler._engine.wiring import Wiring
from coupler._names import Port
from coupler._run.executor import Executor

_REPORT_BYTES = 10e6
_WORTH_ADVICE_BYTES = 100e6
_SMALL_SHARE = 0.02
_USUAL_SIZE = 8  # of a dimension that only the run will show, such as the ages


def disk_needed(plans: Iterable[Plan], executor: Executor) -> str:
    phases = {plan.keys.phase(wiring): (plan, wiring) for plan in plans for wiring in plan.wirings}
    sizes: Counter[Port] = Counter()
    for plan, wiring in phases.values():
        known = executor.known_sizes(plan, wiring)
        preview = executor.preview(plan, wiring)
        for port in wiring.recorded:
            if not wiring.draws_from_history(port):  # those are stored as numbers of years
                areas = preview.of_port(port).areas
                own = known if areas is None else known | {"area": max(len(areas), 1)}
                sizes[port] += _bytes(wiring, port, own)
    total = sizes.total() + _REPORT_BYTES
    lines = [
        f"The run will write roughly {_in_words(total)}. This assumes {_USUAL_SIZE} classes of age "
        "or length, and does not count particles or ocean fields."
    ]
    large = {port: size for port, size in sizes.items() if size > _SMALL_SHARE * total}
    changes = [
        f'--set "{name}.record=[{", ".join(kept)}]"'
        for name in sorted({port.component for port in large})
        if (kept := _summaries(name, sizes, large))
    ]
    if total > _WORTH_ADVICE_BYTES and changes:
        lines.append(f"To keep only the summaries, add {' '.join(changes)}.")
        lines.append("The report then leaves out the figures that need the other results.")
    return "\n".join(lines)


def _summaries(name: str, sizes: Iterable[Port], large: Iterable[Port]) -> list[str]:
    own = [port.name for port in sizes if port.component == name and port not in large]
    return sorted(own) if any("summary" in port for port in own) else []


def _bytes(wiring: Wiring, port: Port, known: dict[str, int]) -> int:
    sizes = known | {"member": wiring.phase.members}
    messages = len(wiring.schedule.given(port)) or 1
    return sum(
        math.prod(sizes.get(dim, _USUAL_SIZE) for dim in one.dims)
        * max(one.dtype.itemsize, 1)
        * (1 if one.steady else messages)
        for one in wiring.contracts[port].variables().values()
        if not one.optional
    )


def _in_words(size: float) -> str:
    unit, name = (1e9, "GB") if size >= 1e9 else (1e6, "MB")
    return f"{float(f'{size / unit:.2g}'):,g} {name}"
