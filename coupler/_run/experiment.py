"""What a study is given: the config, and ways to run it again with changes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coupler._component.ports import Phase
from coupler._config.changes import changed, full_path
from coupler._config.document import BASE
from coupler._config.settings import check_name
from coupler._config.structure import plain
from coupler._config.tree import Block, Place, placed
from coupler._engine.plan import Plan
from coupler._engine.wiring import Wiring
from coupler._errors import InputError, suggest
from coupler._progress import bar
from coupler._results import Results
from coupler._store.atomic import write_text
from coupler._store.outcome import Outcome
from coupler_interfaces import Contract

if TYPE_CHECKING:
    import pandas as pd

    from coupler._run.session import Session


class Experiment:
    """One config in the hands of a study. Changes are dotted keys, as with `--set`.

    `None` removes a component or phase. A phase that a change does not touch is not run again.
    """

    def __init__(
        self, session: Session, study: str, place: Place, plan: Plan | None = None
    ) -> None:
        self._session, self._study, self._place = session, study, place
        self._plan = plan or session.base

    @property
    def variants(self) -> list[str]:
        """The names of the config's variants, or just `base`."""
        return list(self._session.plans)

    def changed(self, changes: Mapping[str, Any]) -> Experiment:
        """The same, starting from the config with these changes."""
        return Experiment(self._session, self._study, self._place, self._changed(changes))

    def of_variant(self, name: str) -> Experiment:
        """The same, starting from one of the config's variants. `base` is the config itself."""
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
        return self._plan.settings.seed

    @property
    def phases(self) -> list[Phase]:
        return [wiring.phase for wiring in self._plan.wirings]

    def _wiring(self, plan: Plan, phase: str) -> Wiring:
        named = {wiring.phase.name: wiring for wiring in plan.wirings}
        if phase not in named:
            raise InputError(f'there is no phase "{phase}".', suggest(phase, named))
        return named[phase]

    def components(
        self, phase: str, *, gives: type[Contract] = Contract, takes: type[Contract] | None = None
    ) -> dict[str, Any]:
        """The components of a phase by name, or those that give and take certain contracts."""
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
        """A setting, such as `stock.capacity.1`, as the first phase that uses it has it."""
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

    def _changed(self, changes: Mapping[str, Any] | None) -> Plan:
        tree: Block = changed(self._plan.tree, placed(changes or {}, self._place))
        return Plan(tree, self._session.document.registry)

    def trial(
        self, changes: Mapping[str, Any] | None = None, *, until: str | None = None
    ) -> Results:
        """Run with changes, up to the phase `until`. The results are in memory only."""
        plan = self._changed(changes)
        return _results(self._session.workshop.trial(plan, self._until(plan, until)))

    def _until(self, plan: Plan, phase: str | None) -> list[Wiring]:
        last = self._wiring(plan, phase) if phase else plan.wirings[-1]
        return [*last.before, last]

    def trials(
        self, changes: Sequence[Mapping[str, Any]], *, until: str | None = None
    ) -> Iterable[Results]:
        """Several trials, in order, with a progress bar. Workers share them if the run has any."""
        plans = ((plan, self._until(plan, until)) for plan in map(self._changed, changes))
        with bar(self._study, len(changes)) as advance:
            for outcomes in self._session.workshop.trials(plans):
                yield _results(outcomes)
                advance()

    def variant(self, name: str, changes: Mapping[str, Any]) -> Results:
        """Run with changes as a variant that stays in the run folder, its tables and its report."""
        check_name(name, "variant", self._place)
        return self._session.add_variant(name, self._changed(changes))

    def table(self, name: str, table: pd.DataFrame) -> None:
        """Keep a table as `tables/<name>.csv`, where report sections can read it."""
        self._session.keep_table(self._study, name, table)

    def file(self, name: str) -> Path | None:
        """Where to keep a file, as `studies/<study>/<name>`. None if the run has no folder."""
        check_name(name, "variant", self._place)
        if self._session.folder is None:
            return None
        folder = self._session.folder / "studies" / self._study
        folder.mkdir(parents=True, exist_ok=True)
        return folder / name

    def write(self, name: str, text: str) -> None:
        """Keep text as such a file."""
        if path := self.file(name):
            write_text(path, text)


def _results(outcomes: Sequence[Outcome]) -> Results:
    return Results({BASE: [(BASE, outcome) for outcome in outcomes]})
