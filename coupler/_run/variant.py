"""Takes one variant through its phases. A failure ends this variant alone."""

from __future__ import annotations

from collections.abc import Callable, Container
from pathlib import Path
from typing import Any

from coupler._engine.exchange import Exchange
from coupler._engine.plan import Finished, Plan
from coupler._errors import CouplerError
from coupler._names import BASE
from coupler._progress import say
from coupler._results import phase_folder
from coupler._run.executor import Executor
from coupler._store.outcome import Outcome


class VariantRun:
    """`shared` holds the keys of the phases that are filed under `base`."""

    def __init__(
        self, name: str, plan: Plan, executor: Executor, folder: Path | None, shared: Container[str]
    ) -> None:
        self.name, self.plan, self.executor = name, plan, executor
        self.folder, self.shared = folder, shared
        self.outcomes: list[tuple[str, Outcome]] = []
        self.error: CouplerError | None = None
        self._before: dict[str, Finished] = {}
        self._pending: tuple[str, Exchange, Callable[[], tuple[Outcome, str]]] | None = None

    def start(self, number: int) -> None:
        if self.error or number >= len(self.plan.wirings):
            return
        wiring = self.plan.wirings[number]
        files = self.executor.exchange(self.plan, wiring)
        if not (files.here or files.is_whole):
            self._before[wiring.phase.name] = files.completed(None)
            return
        is_last = wiring is self.plan.wirings[-1]
        label = BASE if self.plan.keys.phase(wiring) in self.shared and not is_last else self.name
        folder = self.folder and self.folder / phase_folder(label, wiring.phase.name)
        self._pending = label, files, self.executor.start(self.plan, wiring, self._before, folder)

    def finish(self) -> None:
        if self._pending is None:
            return
        (label, files, finish), self._pending = self._pending, None
        try:
            outcome, how = finish()
        except CouplerError as error:
            self.error = error
            return
        phase = files.wiring.phase
        files.export(outcome)
        self._before[phase.name] = outcome if files.is_whole else files.completed(outcome)
        self.outcomes.append((label, outcome))
        if how != "shared" or label != BASE:
            title = phase_folder(label, phase.name).removeprefix("variants/")
            members = f", {phase.members} members" if phase.members > 1 else ""
            say(f"{title}: {phase.years[0]}-{phase.years[-1]}{members} ({how})")

    def describe(self) -> dict[str, Any]:
        """This variant's entry in run.json."""
        if self.error:
            return {"status": "failed", "error": str(self.error), "phases": []}
        names = [(label, outcome.about["name"]) for label, outcome in self.outcomes]
        phases = [{"name": n, "variant": v, "folder": phase_folder(v, n)} for v, n in names]
        return {"status": "complete", "phases": phases}
