"""What a study is given: the config, and ways to run it again with changes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeVar, cast

import attrs

from coupler._component.contents import Contents
from coupler._component.ports import Phase
from coupler._config.changes import changed, full_path
from coupler._config.document import Document
from coupler._config.structure import plain
from coupler._config.tree import Block, Place, placed
from coupler._engine.plan import Plan
from coupler._engine.wiring import Wiring
from coupler._errors import InputError, suggest
from coupler._names import BASE, check_name
from coupler._notes import warn
from coupler._progress import bar
from coupler._results import Results, StudyTables
from coupler._run.changes import Changes
from coupler._run.executor import Executor
from coupler._store.atomic import write_text
from coupler._store.outcome import Outcome
from coupler_interfaces import Contract

if TYPE_CHECKING:
    import pandas as pd


C = TypeVar("C", bound=Contract)


class Host(Protocol):
    """The run to which a study belongs."""

    document: Document
    executor: Executor
    folder: Path | None
    plans: dict[str, Plan]
    results: Results

    @property
    def base(self) -> Plan: ...

    def add_variant(self, name: str, plan: Plan) -> Results: ...

    def keep_table(
        self, study: str, name: str, table: pd.DataFrame, kind: str | None = None
    ) -> None: ...

    def states_its_reading(self, study: str) -> None: ...


class Experiment:
    """One config in the hands of a study, with the ways to run it again.

    A phase that a change does not touch is not run again.
    """

    def __init__(self, session: Host, study: str, place: Place, plan: Plan | None = None) -> None:
        self._session, self._study, self._place = session, study, place
        self._plan = plan or session.base

    @property
    def variants(self) -> list[str]:
        """The names of the config's variants, or just `base`."""
        return list(self._session.plans)

    def changed(self, changes: Mapping[str, Any]) -> Experiment:
        """Get the same experiment, starting from a changed config. A bad change is refused.

        Parameters
        ----------
        changes
            `Changes`, or values by dotted key as with `--set`. None removes a component or phase.
        """
        return Experiment(self._session, self._study, self._place, self._changed(changes))

    def of_variant(self, name: str) -> Experiment:
        """Get the same experiment, starting from one of the config's variants.

        Parameters
        ----------
        name
            The variant. "base" is the config itself.
        """
        plans = self._session.plans
        if name != BASE and name not in plans:
            raise InputError(f'there is no variant "{name}".', suggest(name, plans))
        return Experiment(self._session, self._study, self._place, plans.get(name))

    @property
    def results(self) -> Results:
        """The config's own run, with all its variants. It does not exist yet in `check`."""
        return self._session.results

    @property
    def seed(self) -> int:
        """The seed of the config."""
        return self._plan.settings.seed

    @property
    def phases(self) -> list[Phase]:
        """The phases of the config, in order."""
        return [wiring.phase for wiring in self._plan.wirings]

    def _wiring(self, plan: Plan, phase: str) -> Wiring:
        named = {wiring.phase.name: wiring for wiring in plan.wirings}
        if phase not in named:
            raise InputError(f'there is no phase "{phase}".', suggest(phase, named))
        return named[phase]

    def components(
        self, phase: str, *, gives: type[Contract] = Contract, takes: type[Contract] | None = None
    ) -> dict[str, Any]:
        """Get the components of a phase by name.

        Parameters
        ----------
        phase
            The name of the phase.
        gives
            Keep only those that give this contract, or one of this family.
        takes
            Keep only those that take exactly this contract.
        """
        wiring = self._wiring(self._plan, phase)
        return {
            name: node.instance
            for name, node in wiring.nodes.items()
            if any(
                p.component == name and issubclass(c, gives) for p, c in wiring.contracts.items()
            )
            if takes is None or any(w.input.contract is takes for w in wiring.wires[name].values())
        }

    def value(self, key: str) -> Any:
        """Get a setting, as the first phase that uses it has it.

        Parameters
        ----------
        key
            Its dotted key, such as "stock.capacity.1".
        """
        path = full_path(self._plan.tree, key, self._place)
        found = plain(self._plan.tree)
        for wiring in reversed(self._plan.wirings):
            for name, node in wiring.nodes.items():
                found["components"][name] = {"use": node.settings.use} | plain(node.instance)
        for part in path:
            if not isinstance(found, dict) or part not in found:
                known = found if isinstance(found, dict) else ()
                raise InputError(f'"{key}" is not a setting.', suggest(part, known))
            found = found[part]
        return found

    def _with_phases(self) -> Block:
        """The config, with its one phase written out if it has only years."""
        if any(self._plan.settings.phases.values()):
            return self._plan.tree
        (phase,) = self.phases
        names = [name for name, entry in self._plan.settings.components.items() if entry]
        written = Changes({"years": None}).years(phase.name, phase.years).run(phase.name, names)
        return changed(self._plan.tree, placed(written, self._place))

    def listed(self, phase: str) -> list[str]:
        """List the components that the config runs in a phase, without those that serve all.

        Parameters
        ----------
        phase
            The name of the phase.
        """
        self._wiring(self._plan, phase)
        names = self._with_phases()["phases"][phase]["run"]
        return [str(name) for name in (names if isinstance(names, list) else [names])]

    def set_in(self, phase: str, component: str) -> dict[str, object]:
        """Get the settings that one phase changes in a component, by name.

        Parameters
        ----------
        phase
            The name of the phase.
        component
            The name of the component.
        """
        written = self._with_phases()["phases"][phase].get("set") or {}
        keys = {key.removeprefix("components."): value for key, value in written.items()}
        start = f"{component}."
        return {key.removeprefix(start): one for key, one in keys.items() if key.startswith(start)}

    def split(self, phase: str, before: range, name: str, after: range) -> Changes:
        """Make the changes that turn one phase into two with the same components and settings.

        Parameters
        ----------
        phase
            The name of the phase, which the first of the two keeps.
        before
            The years of the first.
        name
            The name of the second.
        after
            The years of the second.
        """
        phases: dict[str, Block] = {}
        for old, settings in self._with_phases()["phases"].items():
            phases |= dict.fromkeys([old, name] if old == phase else [old], settings)
        return Changes({"phases": phases}).years(phase, before).years(name, after)

    def contents(self, phase: str, component: str, contract: type[C]) -> Contents[C]:
        """Find, before the run, which areas and names a component will give.

        A study that calls this must pass each name that it reads to `require` or `use`. Any other
        study is taken to read everything.

        Parameters
        ----------
        phase
            The name of the phase.
        component
            The name of the component.
        contract
            The contract of one of its outputs.
        """
        wiring = self._wiring(self._plan, phase)
        self._session.states_its_reading(self._study)
        for port, kind in wiring.contracts.items():
            if port.component == component and issubclass(kind, contract):
                preview = self._session.executor.preview(self._plan, wiring)
                return cast(Contents[C], preview.of_port(port, self._study))
        cause = f'"{component}" gives no {contract.__name__} in phase "{phase}".'
        raise InputError(cause, suggest(component, self.components(phase, gives=contract)))

    def _changed(self, changes: Mapping[str, Any] | None) -> Plan:
        tree = self._plan.tree
        if any(key.partition(".")[0] == "phases" for key in changes or ()):
            tree = self._with_phases()
        tree = changed(tree, placed(changes or {}, self._place))
        return Plan(tree, self._session.document.registry)

    def trial(
        self, changes: Mapping[str, object] | None = None, *, until: str | None = None
    ) -> Results:
        """Run the config with changes. The results stay in memory.

        Parameters
        ----------
        changes
            `Changes`, or values by dotted key as with `--set`. None removes a component or phase.
        until
            The last phase to run. By default all of them run.
        """
        plan = self._changed(changes)
        return _results(self._session.executor.trial(plan, self._until(plan, until)))

    def _until(self, plan: Plan, phase: str | None) -> list[Wiring]:
        last = self._wiring(plan, phase) if phase else plan.wirings[-1]
        return [*last.before, last]

    def trials(
        self, changes: Sequence[Mapping[str, object]], *, until: str | None = None
    ) -> Iterable[Results]:
        """Run several trials in order, with a progress bar. Workers share them, if there are any.

        Parameters
        ----------
        changes
            The changes of each trial.
        until
            The last phase to run. By default all of them run.
        """
        plans = ((plan, self._until(plan, until)) for plan in map(self._changed, changes))
        with bar(self._study, len(changes)) as advance:
            for outcomes in self._session.executor.trials(plans):
                yield _results(outcomes)
                advance()

    def variant(self, name: str, changes: Mapping[str, Any]) -> Results:
        """Run a changed config as a variant that stays in the run folder and its report.

        Parameters
        ----------
        name
            The name of the new variant.
        changes
            `Changes`, or values by dotted key as with `--set`. None removes a component or phase.
        """
        check_name(name, "variant", self._place)
        return self._session.add_variant(name, self._changed(changes))

    def keep(self, tables: StudyTables) -> None:
        """Keep the results of this study, for `Results.kept` and as files in `tables/`.

        Parameters
        ----------
        tables
            Each field that is not None is written as the file of its name.
        """
        for name, table in attrs.asdict(tables, recurse=False).items():
            if table is not None:
                self._session.keep_table(self._study, name, table, type(tables).__name__)

    def table(self, name: str, table: pd.DataFrame) -> None:
        """Keep one table as a file. If a report section needs it, use `keep`.

        Parameters
        ----------
        name
            The file is `tables/<name>.csv`.
        table
            Its content.
        """
        self._session.keep_table(self._study, name, table)

    def file(self, name: str) -> Path | None:
        """Get a path at which to keep a file of this study.

        Parameters
        ----------
        name
            The file is `studies/<study>/<name>`.

        Returns
        -------
        Path or None
            None if the run has no folder.
        """
        check_name(name, "variant", self._place)
        if self._session.folder is None:
            return None
        folder = self._session.folder / "studies" / self._study
        folder.mkdir(parents=True, exist_ok=True)
        return folder / name

    def write(self, name: str, text: str) -> None:
        """Keep text as a file of this study, if the run has a folder.

        Parameters
        ----------
        name
            The file is `studies/<study>/<name>`.
        text
            Its content.
        """
        if path := self.file(name):
            write_text(path, text)


def _results(outcomes: Sequence[Outcome]) -> Results:
    results = Results({BASE: [(BASE, outcome) for outcome in outcomes]})
    if results.failed_members:
        warn("Members failed in some runs of this study, and are left out of those runs.")
    return results


class Study(Protocol):
    """A question that needs several runs: an attrs class with a method `run`.

    Its fields are its settings. It may also have a method `check`, with the same argument, which
    refuses bad settings before anything runs.
    """

    def run(self, experiment: Experiment, /) -> None:
        """Run the trials and keep the results. It is called after the config's own run.

        Parameters
        ----------
        experiment
            The config, and the ways to run it again.
        """
