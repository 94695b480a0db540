"""Asks plugins for tables and sections, and writes them to the run folder."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import attrs

from coupler._errors import RunError
from coupler._names import check_name
from coupler._notes import Note, NoteLog
from coupler._plugins.registry import Registry
from coupler._progress import end_bars
from coupler._results import Results
from coupler._store.atomic import write_text
from coupler.report._blocks import Block, Figure, Section, Table
from coupler.report._drawing import house_style
from coupler.tables._formulas import defused

if TYPE_CHECKING:
    import pandas as pd


def keep_table(results: Results, name: str, table: pd.DataFrame) -> None:
    check_name(name, "table", None)
    results._tables[name] = table
    if results.folder:
        safe = table.rename(columns=defused)
        for column in safe.select_dtypes(exclude=["number", "bool"]):
            safe[column] = safe[column].map(
                {value: defused(value) for value in safe[column].unique()}
            )
        text = safe.to_csv(index=False, lineterminator="\n")
        write_text(results.folder / "tables" / f"{name}.csv", text)


def publish(
    results: Results, registry: Registry, listener: Callable[[Note], None] | None = None
) -> None:
    """A plugin that fails here costs only its own part, and is reported after the rest is saved."""
    with NoteLog(listener).open() as note_log:
        results._late_notes, results._installed = note_log.notes, registry.components
        results._registry = registry
        _publish(results, registry)


def _publish(results: Results, registry: Registry) -> None:
    failures: dict[str, Exception] = {}
    for plugin, tables in registry.implementations("tables"):
        try:
            for name, table in (tables(results=results) or {}).items():
                keep_table(results, name, table)
        except Exception as error:
            failures[f'the tables of plugin "{plugin}"'] = error
    if results.folder:
        from coupler.report._page import page

        end_bars()  # figures are drawn in other processes only while no other thread runs
        with house_style():
            sections = _sections(results, registry, failures)
            problems = [f"Left out: {part} ({error!r})." for part, error in failures.items()]
            write_text(results.folder / "report.html", page(results, sections, problems))
    for part, failure in failures.items():
        remedy = "The results are saved. Set COUPLER_TRACEBACK=1 to see where."
        raise RunError(f"{part} failed: {failure!r}.", remedy) from failure


def _sections(
    results: Results, registry: Registry, failures: dict[str, Exception]
) -> list[Section]:
    sections, owners = list[Section](), dict[str, str]()
    for plugin, report in registry.implementations("report"):
        try:
            for section in report(results=results) or ():
                blocks = [_kept(results, block, plugin, owners) for block in section.blocks]
                sections.append(attrs.evolve(section, blocks=blocks))
        except Exception as error:
            failures[f'the report section of plugin "{plugin}"'] = error
    return sorted(sections, key=lambda section: section.order)


def _kept(results: Results, block: Block, plugin: str, owners: dict[str, str]) -> Block:
    """Write a block's numbers. If another plugin has taken its name, it gets a name of its own."""
    if not isinstance(block, Figure | Table):
        return block
    if owners.setdefault(block.name, plugin) != plugin:
        block = attrs.evolve(block, name=f"{block.name}_{plugin}")
    keep_table(results, block.name, block.data)
    return block
