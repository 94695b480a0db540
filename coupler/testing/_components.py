"""Checks that components keep the rules on which restarts, offline links and workers rely."""

from __future__ import annotations

import hashlib
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from coupler._config.changes import changed
from coupler._config.document import Source, load
from coupler._config.tree import Block, Place, placed
from coupler._engine.exchange import Exchange
from coupler._engine.phase import PhaseRun
from coupler._engine.plan import Plan
from coupler._engine.runner import ComponentRunner
from coupler._engine.slicing import has_independent_years, parts_of
from coupler._engine.wiring import Wiring
from coupler._errors import RunError
from coupler._plugins.registry import Registry, named_plugins
from coupler._store.outcome import Outcome
from coupler_interfaces import Contract


def check_components(
    config: Source, *, set: Mapping[str, object] | None = None, plugins: Iterable[object] = ()
) -> frozenset[str]:
    """Run a small config several ways, and raise `AssertionError` if a component breaks a rule.

    Every component must keep its contracts and leave its inputs untouched. It must give the same
    bits when run again, after a restart, through offline links and, if it claims independent
    members, in blocks of members. Give phases two years and four members to test all of this.

    Parameters
    ----------
    config
        A path, the name of a shipped config, or a mapping with the keys of a config.
    set
        Changes to the config, by dotted key, such as `{"seed": 2}`.
    plugins
        Modules or objects with hooks, beside those that are installed.

    Returns
    -------
    frozenset of str
        The kinds of component that were checked.
    """
    document = load(config, set, named_plugins(plugins))
    checked: list[str] = []
    for tree in document.variants().values():
        names = [name for name, entry in tree.get("components", {}).items() if entry is not None]
        changes = {f"components.{name}.record": True for name in names} | {"checkpoint_every": 0}
        with tempfile.TemporaryDirectory() as scratch:
            trial = _Trial(_with(tree, changes), document.registry, Path(scratch))
            try:
                checked += trial.check()
            except RunError as error:
                raise AssertionError(str(error)) from error
    return frozenset(checked)


def _with(tree: Block, changes: Mapping[str, Any]) -> Block:
    return changed(tree, placed(changes, Place("check_components")))


class _Trial:
    def __init__(self, tree: Block, registry: Registry, scratch: Path) -> None:
        self.tree, self.registry, self.scratch = tree, registry, scratch
        self.before: dict[str, Outcome] = {}

    def _fresh(self, number: int, links: str = "online", **options: Any) -> PhaseRun:
        """A phase with new instances of its components, as another process would have."""
        plan = Plan(_with(self.tree, {"links": links}), self.registry)
        wiring = plan.wirings[number]
        files = Exchange(plan, wiring, Path(tempfile.mkdtemp(dir=self.scratch)), frozenset())
        return PhaseRun(plan, wiring, self.before, {}, files=files, **options)

    def check(self) -> list[str]:
        wirings = Plan(self.tree, self.registry).wirings
        for number, wiring in enumerate(wirings):
            first = self._fresh(number)
            for runner in first.stepper.runners.values():
                _watch_inputs(runner)
            first.check()
            expected = first.run()
            self._repeat(number, wiring, expected)
            self.before[wiring.phase.name] = expected.saved(self.scratch / wiring.phase.name)
            _compare(wiring, expected, self.before[wiring.phase.name], "when read back from NetCDF")
        return [node.settings.use for wiring in wirings for node in wiring.nodes.values()]

    def _repeat(self, number: int, wiring: Wiring, expected: Outcome) -> None:
        years = wiring.phase.years
        _compare(wiring, expected, self._fresh(number).run(), "when run again with the same seed")
        checkpoints = self.scratch / f"checkpoints-{number}"
        self._fresh(number, checkpoints=checkpoints).run(years[: max(len(years) // 2, 1)])
        resumed = self._fresh(number, checkpoints=checkpoints).run()
        _compare(
            wiring,
            expected,
            resumed,
            "after a restart, so it must return what it remembers as Next[...]",
        )
        _compare(wiring, expected, self._fresh(number, "offline").run(), "through offline links")
        blocks = [] if has_independent_years(wiring) else parts_of(wiring, years, 2)[1:]
        for members in (block.members for block in blocks):
            found = self._fresh(number, members=members).run()
            _compare(wiring, expected, found, "in a block of its independent members", members)


def _compare(
    wiring: Wiring, expected: Outcome, found: Outcome, how: str, members: range | None = None
) -> None:
    """Blames the earliest difference, since later ones may only follow from it."""
    steps = [name for name, _ in wiring.schedule.steps(wiring.phase.years[0])]
    order = [*wiring.schedule.fixed, *sorted(wiring.schedule.on_demand), *steps, *wiring.nodes]
    faults = []
    for port in expected.records.keys() | found.records.keys():
        ours, theirs = expected.recorded(port), found.recorded(port)
        for period in [*ours, *(period for period in theirs if period not in ours)]:
            one, other = ours.get(period), theirs.get(period)
            if one and other and members and period:
                one, other = (
                    m.for_members(len(members)) for m in (one.take_members(members), other)
                )
            if one is None or not one.equals(other):
                made = period - 1 if period and wiring.output(port).next else period
                faults.append(
                    (
                        made.last.toordinal() if made else 0,
                        order.index(port.component),
                        port,
                        str(made),
                    )
                )
                break
    if faults:
        *_, port, when = min(faults)
        raise AssertionError(
            f'{wiring.nodes[port.component]} gives another "{port.name}" {how} '
            f'(phase "{wiring.phase.name}", step {when}).'
        )


def _mark(message: Contract) -> bytes:
    arrays = message.arrays()
    return hashlib.sha256(b"".join(k.encode() + v.tobytes() for k, v in arrays.items())).digest()


def _watch_inputs(runner: ComponentRunner) -> None:
    invoke: Callable[[str, dict[str, object]], object] = runner.invoke

    def watched(method: str, arguments: dict[str, Any]) -> Any:
        marks = {k: _mark(v) for k, v in arguments.items() if isinstance(v, Contract)}
        result = invoke(method, arguments)
        for name, mark in marks.items():
            if _mark(arguments[name]) != mark:
                raise RunError(f'it changed its input "{name}"', "Work on a copy.")
        return result

    runner.invoke = watched  # type: ignore[method-assign]
