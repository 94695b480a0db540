"""One run of a config, from the checks to the report."""

from __future__ import annotations

import datetime as dt
import functools
import importlib.metadata
import platform
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from coupler._config import paths
from coupler._config.document import Document
from coupler._config.tree import Block
from coupler._config.writing import filled_config, to_yaml
from coupler._engine.fingerprint import input_files
from coupler._engine.plan import Plan
from coupler._errors import CouplerError, InputError, RunError, suggest
from coupler._names import BASE
from coupler._notes import Note, NoteLog, stand_in, warn
from coupler._progress import say
from coupler._results import Results
from coupler._run import folder as run_folder
from coupler._run.executor import Executor
from coupler._run.experiment import Experiment
from coupler._run.publishing import keep_table, publish
from coupler._run.studies import studies_of
from coupler._run.unused import warn_of_unused
from coupler._run.variant import VariantRun
from coupler._store.atomic import write_json, write_text
from coupler._store.outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd


class Session:
    """Making one checks everything that can be checked without running."""

    def __init__(self, document: Document, executor: Executor) -> None:
        self.document, self.note_log, self.executor = document, executor.note_log, executor
        self.folder: Path | None = None
        self.plans = {name: self._plan(name, tree) for name, tree in document.variants().items()}
        self.studies = studies_of(document)
        self._runs: dict[str, list[tuple[str, Outcome]]] = {}
        self._variants: dict[str, dict[str, object]] = {}
        self._about: dict[str, Any] = {}
        self._table_owners: dict[str, str] = {}
        self._kept: dict[str, dict[str, dict[str, str]]] = {}
        self._blind_studies = {study.name for study in self.studies}
        self._shared = _shared_phases(self.plans)
        self._check_only()
        warn_of_unused(document, self.plans, bool(self.studies))
        for problem in document.registry.problems:
            warn(problem[0].upper() + problem[1:])
        for text in document.settings.stand_ins:
            stand_in(text)
        for plan in self.plans.values():
            executor.check(plan)
        for study in self.studies:
            study.call("check", Experiment(self, study.name, study.place))
        self._report_inputs(self.plans.values())

    def states_its_reading(self, study: str) -> None:
        self._blind_studies.discard(study)

    def _report_inputs(self, plans: Iterable[Plan]) -> None:
        """Let readers of data credit what is used of it. All checks must have run."""
        usage, running = self.executor.usage, self.note_log.component
        nodes = {
            plan.keys.node(node): node
            for plan in plans
            for wiring in plan.wirings
            for name, node in wiring.nodes.items()
            if node.abilities.report_inputs and self.executor.exchange(plan, wiring).is_here(name)
        }
        for node in nodes.values():
            if self._blind_studies or self.executor.only:
                usage.wholly_used.add(node.name)
            self.note_log.component = node.name
            if node.abilities.report_inputs:
                node.abilities.report_inputs(usage.of(node.name))
        self.note_log.component = running

    def _plan(self, name: str, tree: Block) -> Plan:
        try:
            return Plan(tree, self.document.registry)
        except InputError as error:
            cause = error.cause if name == BASE else f'in variant "{name}": {error.cause}'
            raise InputError(cause, error.remedy, place=error.place) from None

    @functools.cached_property
    def base(self) -> Plan:
        return self.plans.get(BASE) or self._plan(BASE, self.document.tree)

    def _check_only(self) -> None:
        wirings = [wiring for plan in self.plans.values() for wiring in plan.wirings]
        known = {name for wiring in wirings for name in (wiring.phase.name, *wiring.nodes)}
        for name in sorted(self.executor.only - known):
            cause = f'--only names "{name}", which is not a phase or a component that runs.'
            raise InputError(cause, suggest(name, known))
        if self.executor.only and any(wiring.drops_members for wiring in wirings):
            cause = "with --only, the other processes would not learn which members have failed."
            raise InputError(cause, 'Run it in one process, or set "failed_members: stop".')

    def _exchange_folder(self) -> Path:
        """Separate commands have separate run folders, so by default they meet beside them."""
        if self.document.settings.exchange.folder:
            return paths.absolute(self.document.tree["exchange"]["folder"])
        if self.executor.only:
            return (self.folder.parent if self.folder else Path.cwd()) / "exchange"
        return self.folder / "exchange" if self.folder else self.executor.scratch

    def run(self, folder: Path | None, overwrite: bool, resume: bool) -> Results:
        self.folder = folder
        self.executor.exchange_folder = self._exchange_folder()
        self.config = filled_config(self.document)
        self._about = self._describe()
        self.results = Results(self._runs, self._about, folder)
        if folder is None:
            self._work()
            return self.results
        with run_folder.claimed(folder):
            run_folder.prepare(folder, self.config, self._about["inputs"], overwrite, resume)
            self._save("running")
            write_text(folder / "config.yaml", to_yaml(self.config))
            try:
                self._work()
            except BaseException as error:
                self._about["error"] = str(error)
                self._save("failed" if isinstance(error, Exception) else "interrupted")
                raise
            self._save("partial" if self.executor.only else "complete")
        return self.results

    def _work(self) -> None:
        failures = self._run_variants(self.plans)
        if len(failures) == len(self.plans):
            raise next(iter(failures.values()))
        for study in () if self.executor.only else self.studies:
            self.note_log.component = study.name
            study.call("run", Experiment(self, study.name, study.place))
        self.note_log.component = ""
        _warn_of_failed_members(self.results)
        self._update("failed" if failures else "complete")
        publish(self.results, self.document.registry, self.note_log.add)
        if failures:
            listed = "\n".join(f'variant "{name}": {error}' for name, error in failures.items())
            cause = f"{len(failures)} of {len(self.plans)} variants failed.\n{listed}"
            raise RunError(cause, "The others finished, and are in the report.")

    def _run_variants(self, plans: dict[str, Plan]) -> dict[str, CouplerError]:
        """Phase by phase, so that workers can take every variant's at once."""
        runs = [
            VariantRun(name, plan, self.executor, self.folder, self._shared)
            for name, plan in plans.items()
        ]
        for number in range(max(len(plan.wirings) for plan in plans.values())):
            for run in runs:
                run.start(number)
            for run in runs:
                run.finish()
        for run in runs:
            self._variants[run.name] = run.describe()
            if run.error is None:
                self._runs[run.name] = run.outcomes
        return {run.name: run.error for run in runs if run.error}

    def add_variant(self, name: str, plan: Plan) -> Results:
        if name in self._variants or name == BASE:
            raise InputError(f'there already is a variant "{name}".', "Rename the config's.")
        self.executor.check(plan)
        self._report_inputs([plan])
        for error in self._run_variants({name: plan}).values():
            raise error
        return Results({name: self._runs[name]})

    def keep_table(
        self, study: str, name: str, table: pd.DataFrame, kind: str | None = None
    ) -> None:
        """The first study to keep a name gets that file. Later ones put their own name first."""
        file = name
        if (first := self._table_owners.setdefault(name, study)) != study:
            file = f"{study}_{name}"
            if kind is None:
                warn(f'The report shows "{name}" of study "{first}". See tables/{file}.csv.')
        if kind is not None:
            self._kept.setdefault(kind, {}).setdefault(study, {})[name] = file
        keep_table(self.results, file, table)

    def _describe(self) -> dict[str, Any]:
        settings = self.document.settings
        users: list[object] = [
            n.instance for p in self.plans.values() for w in p.wirings for n in w.nodes.values()
        ]
        users += [*(study.instance for study in self.studies), settings.plugins]
        return {
            "status": "running",
            "name": self.document.name,
            "title": settings.title,
            "question": settings.question,
            "headline": settings.headline,
            "started": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
            "seed": settings.seed,
            "only": sorted(self.executor.only),
            "versions": _versions(),
            "inputs": input_files(users),
            "variants": self._variants,
            "studies": self._kept,
        }

    def _update(self, status: str) -> None:
        seconds: Counter[str] = Counter()
        for outcome in {o.about["key"]: o for run in self._runs.values() for _, o in run}.values():
            seconds.update({k: v["seconds"] for k, v in outcome.about["components"].items()})
        self._about |= {
            "status": status,
            "seconds": {name: round(spent, 3) for name, spent in sorted(seconds.items())},
            "notes": [attrs.asdict(note) for note in self.note_log.notes],
        }

    def _save(self, status: str) -> None:
        assert self.folder is not None
        self._update(status)
        write_json(self.folder / "run.json", self._about)


def _warn_of_failed_members(results: Results) -> None:
    for size, failed in results.failed_members.items():
        first, reason = next(iter(failed.items()))
        warn(
            f"{len(failed)} of {size} members failed, and are left out of every variant and table. "
            "If members fail where the stock is low, the risks are too low. "
            f"Member {first}: {reason}"
        )


def _shared_phases(plans: dict[str, Plan]) -> set[str]:
    """The keys of phases that are filed under `base`: of each name, the one that most share."""
    if BASE in plans:
        return {plans[BASE].keys.phase(wiring) for wiring in plans[BASE].wirings}
    counts = Counter((w.phase.name, p.keys.phase(w)) for p in plans.values() for w in p.wirings)
    shared: dict[str, str] = {}
    for (name, key), count in counts.most_common():
        if count > 1:
            shared.setdefault(name, key)
    return set(shared.values())


@functools.cache
def _versions() -> dict[str, str]:
    entries = importlib.metadata.entry_points(group="coupler")
    names = {"numpy", "scipy", "numba", *(entry.dist.name for entry in entries if entry.dist)}
    found = {name: importlib.metadata.version(name) for name in sorted(names)}
    return {"python": platform.python_version(), **found}


def announcing_note_log() -> NoteLog:
    """A run's note_log, which prints each warning the first time."""
    said: set[Note] = set()

    def announce(note: Note) -> None:
        if note.kind == "warning" and note not in said:
            said.add(note)
            say(f"Warning{f' ({note.component})' if note.component else ''}: {note.text}")

    return NoteLog(announce)
