"""Sections for each study of one kind."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

import attrs

from coupler._results import Results, StudyTables
from coupler.report._blocks import Block, Figure, Finding, Section, StudySection, Table

T = TypeVar("T", bound=StudyTables)


def study_sections(
    results: Results, kind: type[T], sections: Callable[[T], Iterable[Section]]
) -> list[Section]:
    """Make the sections of every study that kept one kind of tables.

    If there are several such studies, their headings, findings and files are told apart by name.

    Parameters
    ----------
    results
        The run.
    kind
        The subclass of `StudyTables` that the studies kept.
    sections
        Makes the sections of one study from its tables.
    """
    kept, found = results.kept(kind), list[Section]()
    for number, (study, tables) in enumerate(kept.items()):
        for section in sections(tables):
            blocks = [_named(block, study, is_first=not number) for block in section.blocks]
            named = (f"{section.title} ({study})", blocks)
            title, parts = named if len(kept) > 1 else (section.title, section.blocks)
            found.append(StudySection(title, parts, section.order))
    return found


def _named(block: Block, study: str, is_first: bool) -> Block:
    if isinstance(block, Finding):
        return attrs.evolve(block, text=f"{study}: {block.text}")
    if isinstance(block, Figure | Table) and not is_first:
        return attrs.evolve(block, name=f"{study}_{block.name}")
    return block
