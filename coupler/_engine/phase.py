"""Computes one phase from its start or its last checkpoint."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable, Mapping
from pathlib import Path

import attrs

from coupler._engine.plan import Behind, Finished, FixedMemo, Plan
from coupler._engine.preview import Usage
from coupler._engine.runner import Clock
from coupler._engine.stepper import Files, Stepper
from coupler._engine.wiring import Wiring
from coupler._names import Port
from coupler._notes import Note, NoteLog
from coupler._progress import bar
from coupler._store.journal import Journal
from coupler._store.outcome import Outcome
from coupler_interfaces import Contract


class PhaseRun:
    def __init__(
        self,
        plan: Plan,
        wiring: Wiring,
        outcomes: Mapping[str, Finished],
        memo: FixedMemo,
        listener: Callable[[Note], None] | None = None,
        checkpoints: Path | None = None,
        files: Files | None = None,
        members: range | None = None,
        usage: Usage | None = None,
    ) -> None:
        self.plan, self.wiring = plan, wiring
        self.note_log = NoteLog(listener)
        self.clock = Clock(self.note_log)
        self.journal = Journal(wiring.contracts, checkpoints)
        self._checkpointed = time.monotonic()
        behind = Behind(plan, wiring, outcomes, memo, self.note_log, usage or Usage())
        self.stepper = Stepper(
            wiring, plan.settings.seed, behind, self.clock, self.journal.record, files, members
        )

    def check(self) -> None:
        with self.note_log.open():
            self.stepper.check()

    def run(self, years: range | None = None) -> Outcome:
        with self.note_log.open():
            if self._years_done == 0:
                self.stepper.begin()
            years = years or self.years_left()
            with bar(self.wiring.phase.name, len(years)) as advance:
                for year in years:
                    self.stepper.run_year(year)
                    self.checkpoint_if_due(year)
                    advance()
        return self.outcome(self.stepper.last_states())

    def years_left(self) -> range:
        return self.wiring.phase.years[self._years_done :]

    @functools.cached_property
    def _years_done(self) -> int:
        """Loads the last checkpoint, if there is one."""
        progress = self.journal.resume(self.stepper.live)
        if progress is None:
            return 0
        self.absorb([Note(**note) for note in progress["notes"]], progress["seconds"])
        self.stepper.failed.update(progress.get("failed", ()))
        return self.wiring.phase.years.index(progress["year"]) + 1

    def checkpoint_if_due(self, year: int) -> None:
        if time.monotonic() - self._checkpointed >= self.plan.settings.checkpoint_every:
            notes = [attrs.asdict(note) for note in self.note_log.notes]
            progress: dict[str, object] = {
                "year": year,
                "notes": notes,
                "seconds": self.clock.seconds,
            }
            progress["failed"] = sorted(self.stepper.failed.items())
            self.journal.checkpoint(self.stepper.live, progress)
            self._checkpointed = time.monotonic()

    def absorb(self, notes: list[Note], seconds: Mapping[str, float]) -> None:
        """Count the notes and time of work done earlier or elsewhere."""
        for note in notes:
            self.note_log.add(note)
        for name, spent in seconds.items():
            self.clock.seconds[name] = self.clock.seconds.get(name, 0.0) + spent

    def outcome(self, states: Mapping[Port, Contract]) -> Outcome:
        records = dict(sorted(self.journal.records.items()))
        about = self.plan.describe(self.wiring, self.clock)
        about["records"] = {
            str(port): [kind.__name__ for kind in record.contract.__mro__[:-1]]
            for port, record in records.items()
        }
        about["drawn"] = [str(port) for port in records if self.wiring.draws_from_history(port)]
        about["states"] = [str(port) for port in states]
        if self.stepper.failed:
            about["failed"] = sorted(self.stepper.failed.items())
        return Outcome(about, records, states)
