"""One variant of a config, wired and keyed, and its view of finished phases."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Protocol

import attrs

from coupler._config.setup import set_up
from coupler._config.structure import plain
from coupler._config.tree import Block
from coupler._engine.fingerprint import Keys, input_files
from coupler._engine.preview import Preview, Usage
from coupler._engine.runner import Clock, Messages
from coupler._engine.stepper import Stepper
from coupler._engine.wiring import Wiring, wire_phases
from coupler._names import Port
from coupler._notes import Note, NoteLog
from coupler._plugins.registry import Registry
from coupler._store.outcome import Outcome
from coupler_interfaces import Contract, Period

#: The messages and notes of fixed components by key, each fetched when first wanted.
FixedMemo = dict[str, Callable[[], tuple[Messages, list[Note]]]]


class Finished(Protocol):
    """An earlier phase, whichever process ran it."""

    def recorded(self, port: Port) -> Mapping[Period | None, Contract]: ...

    def last_state(self, port: Port, contract: type[Contract]) -> Contract | None: ...


class Plan:
    def __init__(self, tree: Block, registry: Registry) -> None:
        setup = set_up(tree, registry)
        self.tree, self.settings = tree, setup.settings
        self.wirings = wire_phases(setup, registry)
        self.keys = Keys(setup.settings.seed)

    def describe(self, wiring: Wiring, clock: Clock) -> dict[str, Any]:
        """The content of phase.json, less what depends on the messages."""
        phase = wiring.phase
        return {
            "name": phase.name,
            "years": [phase.years[0], phase.years[-1]],
            "members": phase.members,
            "key": self.keys.phase(wiring),
            "components": {
                name: {
                    "use": node.settings.use,
                    "classes": [kind.__name__ for kind in type(node.instance).__mro__[:-1]],
                    "period": node.period and node.period.__name__.lower(),
                    "parameters": plain(node.instance),
                    "files": input_files(node.instance),
                    "seconds": round(clock.seconds.get(name, 0.0), 3),
                }
                for name, node in wiring.nodes.items()
            },
            "notes": [attrs.asdict(note) for note in clock.note_log.notes],
        }


@attrs.frozen
class Behind:
    """What lies behind one phase: earlier outcomes by name, and the fixed components."""

    plan: Plan
    wiring: Wiring
    outcomes: Mapping[str, Finished]
    memo: FixedMemo
    note_log: NoteLog
    usage: Usage

    def preview(self, phase: Wiring) -> Preview:
        behind, seed = attrs.evolve(self, wiring=phase), self.plan.settings.seed
        return Stepper(phase, seed, behind, Clock(self.note_log), lambda *_: None).preview

    def recorded(self, phase: str, port: Port) -> Mapping[Period | None, Contract]:
        return self.outcomes[phase].recorded(port)

    def last_state(self, phase: str, port: Port) -> Contract | None:
        return self.outcomes[phase].last_state(port, self.wiring.contracts[port])

    def fixed(self, component: str, compute: Callable[[], Messages]) -> Messages:
        key = self.plan.keys.fixed(self.wiring, component)
        if key in self.memo:
            messages, notes = self.memo[key]()
            for note in notes:
                self.note_log.add(note)
        else:
            messages = compute()
            notes = [note for note in self.note_log.notes if note.component == component]
        self.memo[key] = lambda: (messages, notes)
        return messages


def offer_fixed(plan: Plan, wiring: Wiring, outcome: Outcome, memo: FixedMemo) -> None:
    """Let later phases read fixed messages from a stored phase instead of making them again."""

    def fetch(name: str, ports: list[Port]) -> Callable[[], tuple[Messages, list[Note]]]:
        notes = [note for note in outcome.notes if note.component == name]
        return lambda: (tuple(outcome.records[port][None] for port in ports), notes)

    for name in wiring.schedule.fixed:
        ports = [port for port in wiring.contracts if port.component == name]
        if all(port in outcome.records for port in ports):
            memo.setdefault(plan.keys.fixed(wiring, name), fetch(name, ports))
