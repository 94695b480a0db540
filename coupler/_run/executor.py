"""Runs a phase, unless its result is already in memory or in the cache."""

from __future__ import annotations

import collections
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from coupler._engine.exchange import Exchange
from coupler._engine.phase import PhaseRun
from coupler._engine.plan import Finished, FixedMemo, Plan, offer_fixed
from coupler._engine.preview import Preview, Usage
from coupler._engine.wiring import Wiring
from coupler._notes import NoteLog
from coupler._run.workers import Workers
from coupler._store import cache
from coupler._store.outcome import MANIFEST, Outcome, opened

if TYPE_CHECKING:
    from distributed import Future

_WORTH_CACHING_SECONDS = 1.0
_RECENT_PHASES = 8
Trial = tuple[Plan, Sequence[Wiring]]


class Executor:
    """`only` names the phases and components to run, or is empty for all."""

    def __init__(
        self, note_log: NoteLog, use_cache: bool, only: frozenset[str], scratch: Path
    ) -> None:
        self.note_log, self.listener = note_log, note_log.add
        self.use_cache, self.only = use_cache, only
        self.scratch = self.exchange_folder = scratch
        self.workers: Workers | None = None
        self.usage = Usage()
        self._finished: dict[str, Outcome] = {}
        self._started: set[str] = set()
        self._fixed: FixedMemo = {}
        self._checked: set[str] = set()
        self._recent: dict[str, Outcome] = {}

    def exchange(self, plan: Plan, wiring: Wiring) -> Exchange:
        return Exchange(plan, wiring, self.exchange_folder, self.only)

    def check(self, plan: Plan, wirings: Sequence[Wiring] | None = None) -> None:
        """Let each component look at its inputs before anything runs."""
        for wiring in wirings or plan.wirings:
            key, files = plan.keys.phase(wiring), self.exchange(plan, wiring)
            if key not in self._checked:
                self._dry(plan, wiring, files).check()
                self._checked.add(key)

    def preview(self, plan: Plan, wiring: Wiring) -> Preview:
        return self._dry(plan, wiring, self.exchange(plan, wiring)).stepper.preview

    def known_sizes(self, plan: Plan, wiring: Wiring) -> dict[str, int]:
        return self._dry(plan, wiring, self.exchange(plan, wiring)).stepper.habitat_sizes()

    def _dry(self, plan: Plan, wiring: Wiring, files: Exchange) -> PhaseRun:
        """A phase that is only looked at, so it needs no earlier results."""
        return PhaseRun(plan, wiring, {}, self._fixed, self.listener, files=files, usage=self.usage)

    def start(
        self, plan: Plan, wiring: Wiring, before: Mapping[str, Finished], folder: Path | None
    ) -> Callable[[], tuple[Outcome, str]]:
        """Hand a phase to the workers, if there are any. The result finishes it and says how."""
        files = self.exchange(plan, wiring)
        key = "+".join([plan.keys.phase(wiring), *([] if files.is_whole else files.here)])
        cacheable = self.use_cache and files.is_whole and _is_cacheable(wiring)
        found, how = self._find(key, folder, cacheable and not _has_offline_links(wiring))
        began = time.monotonic()

        def compute() -> Outcome:
            outcome = spread.finish() if spread else work.run()
            outcome.about["key"] = key
            outcome = outcome.saved(folder) if folder else outcome
            if checkpoints:
                shutil.rmtree(checkpoints, ignore_errors=True)
            if cacheable and (folder or time.monotonic() - began > _WORTH_CACHING_SECONDS):
                cache.keep(outcome)
            return outcome

        def finish() -> tuple[Outcome, str]:
            nonlocal began
            began = began if spread else time.monotonic()
            was_seen = key in self._finished
            known = self._finished.get(key) or found
            outcome = known or compute()
            if folder and outcome.folder != folder:
                outcome = outcome.saved(folder)
            for note in outcome.notes:
                self.listener(note)
            self._finished[key] = outcome
            offer_fixed(plan, wiring, outcome, self._fixed)
            if known is None:
                return outcome, f"{time.monotonic() - began:.1f} s"
            return outcome, "shared" if was_seen else how

        spread = None
        checkpoints = folder and folder.with_name(f".{folder.name}.checkpoint")
        if found is None:
            own = checkpoints and checkpoints / key
            work = PhaseRun(plan, wiring, before, self._fixed, self.listener, own, files)
            can_leave = files.is_whole and not _writes_files(wiring)
            if self.workers and can_leave and key not in self._started:
                spread = self.workers.start(work, before, self.exchange_folder)
            self._started.add(key)
        return finish

    def _find(self, key: str, folder: Path | None, cached: bool) -> tuple[Outcome | None, str]:
        if key in self._finished:
            return self._finished[key], "shared"
        if folder and (folder / MANIFEST).exists() and (done := opened(folder)).about["key"] == key:
            return done, "already done"
        found = cache.find(key) if cached else None
        return found, "from the cache" if found else ""

    def trial(self, plan: Plan, wirings: Sequence[Wiring]) -> list[Outcome]:
        """Phases for a study, in memory. The last is taken to be wanted just once."""
        before = self._known(plan, wirings)
        for wiring in wirings:
            if wiring.phase.name not in before:
                self.check(plan, [wiring])
                files = Exchange(plan, wiring, self.scratch, frozenset())
                outcome = PhaseRun(plan, wiring, before, self._fixed, files=files).run()
                before[wiring.phase.name] = outcome
                if wiring is not wirings[-1]:
                    self._recent[plan.keys.phase(wiring)] = outcome
        while len(self._recent) > _RECENT_PHASES:
            del self._recent[next(iter(self._recent))]
        return [before[wiring.phase.name] for wiring in wirings]

    def _known(self, plan: Plan, wirings: Sequence[Wiring]) -> dict[str, Outcome]:
        known = {}
        for wiring in wirings:
            key = plan.keys.phase(wiring)
            if key in self._recent:
                self._recent[key] = self._recent.pop(key)
            if outcome := self._finished.get(key) or self._recent.get(key):
                known[wiring.phase.name] = outcome
        return known

    def trials(self, trials: Iterable[Trial]) -> Iterator[list[Outcome]]:
        """The first runs here, so that the phases which all trials share are made once."""
        trials = iter(trials)
        for trial in trials:
            yield self.trial(*trial)
            if self.workers:
                yield from self._spread_trials(self.workers, trials)

    def _spread_trials(self, workers: Workers, trials: Iterator[Trial]) -> Iterator[list[Outcome]]:
        waiting: collections.deque[tuple[list[str], dict[str, Outcome], Future]] = (
            collections.deque()
        )

        def oldest() -> list[Outcome]:
            names, known, future = waiting.popleft()
            known |= {outcome.about["name"]: outcome for outcome in workers.receive(future)}
            return [known[name] for name in names]

        for plan, wirings in trials:
            known = self._known(plan, wirings)
            if any(_writes_files(w) for w in wirings if w.phase.name not in known):
                while waiting:
                    yield oldest()
                yield self.trial(plan, wirings)
                continue
            future = workers.send(plan, [w for w in wirings if w.phase.name not in known], known)
            waiting.append(([wiring.phase.name for wiring in wirings], known, future))
            if len(waiting) > 2 * workers.count:
                yield oldest()
        while waiting:
            yield oldest()


def _writes_files(wiring: Wiring) -> bool:
    """A worker has another working directory, and may have another disk."""
    return any(node.abilities.writes_files for node in wiring.nodes.values())


def _is_cacheable(wiring: Wiring) -> bool:
    """A component whose result may change with nothing that the key sees says so."""
    nodes = [node for phase in (*wiring.before, wiring) for node in phase.nodes.values()]
    return all(node.abilities.cacheable for node in nodes)


def _has_offline_links(wiring: Wiring) -> bool:
    """Whoever asks for files expects to find them, so such a phase is not taken from the cache."""
    return any(w.offline and w.producer.period and not w.earlier for w in wiring.all_wires)
