"""Cuts a phase into parts that can run apart, and joins their results again."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import attrs
import numpy as np

from coupler._engine.wiring import Wiring
from coupler_interfaces import Contract, ContractError
from coupler_interfaces._message import same

_YEAR_PARTS_PER_WORKER = 20


@attrs.frozen
class Part:
    years: range
    members: range


def has_independent_years(wiring: Wiring) -> bool:
    has_state = any(node.signature.has_state for node in wiring.nodes.values())
    return not has_state and not any(wire.lag for wire in wiring.all_wires)


def parts_of(wiring: Wiring, years: range, workers: int) -> list[Part]:
    members = range(wiring.phase.members)
    if has_independent_years(wiring):
        return [Part(part, members) for part in _cut(years, workers * _YEAR_PARTS_PER_WORKER)]
    timed = [node.abilities for node in wiring.nodes.values() if node.period]
    # A history is handed over with all its members, which a block could not match with its own.
    pasts = [wiring.past(w.source) for w in wiring.all_wires if w.input.mode == "history"]
    whole = any(earlier.phase.members > 1 for past in pasts for earlier in past.values())
    # A block could not go on if all its members failed, while the whole ensemble could.
    if not (whole or wiring.drops_members) and all(one.independent_members for one in timed):
        # At least two members each, since a single entry means one that all share.
        return [Part(years, block) for block in _cut(members, min(workers, len(members) // 2))]
    return [Part(years, members)]


def _cut(whole: range, most: int) -> list[range]:
    count = min(max(most, 1), len(whole))
    edges = [len(whole) * number // max(count, 1) for number in range(count + 1)]
    return [whole[start:stop] for start, stop in itertools.pairwise(edges)]


def joined(blocks: Sequence[Contract | None], sizes: Sequence[int]) -> Contract:
    """One message from those of consecutive blocks of members."""
    first = blocks[0]
    fields = [block.arrays() if block else {} for block in blocks]
    if first is None or any(arrays.keys() != fields[0].keys() for arrays in fields):
        raise ContractError("it is given for some members only")
    changes = {}
    for name, declared in first.variables().items():
        arrays = [one[name] for one in fields if name in one]
        by_member = declared.dims[:1] == ("member",)
        if all(same(arrays[0], a) and (not by_member or len(a) == 1) for a in arrays):
            continue
        if not by_member or len({array.shape[1:] for array in arrays}) > 1:
            raise ContractError(f'field "{name}" differs between blocks of members')
        changes[name] = np.concatenate(
            [
                np.broadcast_to(a, (size, *a.shape[1:]))
                for a, size in zip(arrays, sizes, strict=True)
            ]
        )
    return first.replace(**changes)
