"""Warns of what a config says to no effect, which only its wiring shows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from coupler._config.changes import full_path
from coupler._config.document import Document
from coupler._engine.plan import Plan
from coupler._notes import warn


def warn_of_unused(document: Document, plans: Mapping[str, Plan], has_studies: bool) -> None:
    # A study may run any component, and may tell variants apart by what it adds to them.
    if not has_studies:
        for text in (*_idle_components(document, plans), *_equal_variants(plans)):
            warn(text)
    for text in _idle_settings(plans):
        warn(text)


def _idle_components(document: Document, plans: Mapping[str, Plan]) -> Iterator[str]:
    used = {name for plan in plans.values() for wiring in plan.wirings for name in wiring.nodes}
    for name, entry in document.settings.components.items():
        if entry is not None and name not in used:
            yield f'Component "{name}" runs in no phase, so it has no effect.'


def _equal_variants(plans: Mapping[str, Plan]) -> Iterator[str]:
    first: dict[tuple[object, ...], str] = {}
    for name, plan in plans.items():
        links = [wire.offline for wiring in plan.wirings for wire in wiring.all_wires]
        same = first.setdefault((*map(plan.keys.phase, plan.wirings), *links), name)
        if same != name:
            yield (
                f'Variant "{name}" is the same run as "{same}", because they differ in no setting '
                "that is used."
            )


def _idle_settings(plans: Mapping[str, Plan]) -> Iterator[str]:
    """A phase's `set` on a component that runs there in no variant."""
    running: set[tuple[str, str]] = set()
    settings: dict[tuple[str, str], str] = {}
    for plan in plans.values():
        for wiring in plan.wirings:
            phase = wiring.phase.name
            running |= {(phase, name) for name in wiring.nodes}
            written = plan.settings.phases.get(phase)
            for key, value in written.set.items() if written else ():
                path = full_path(plan.tree, key, plan.tree.place, value)
                if path[0] == "components" and path[1:] and (path[2:] or value is not None):
                    settings[phase, key] = path[1]
    for (phase, key), name in settings.items():
        if (phase, name) not in running:
            yield f'"{key}" has no effect in phase "{phase}", where "{name}" does not run.'
