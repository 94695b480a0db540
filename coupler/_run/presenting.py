"""Shows results in Python: their figures, and their first screen in a notebook."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from coupler._notes import NoteLog
from coupler._plugins.registry import Registry
from coupler._results import Results
from coupler.report._blocks import Figure, Section
from coupler.report._drawing import house_style
from coupler.report._opening import opening

if TYPE_CHECKING:
    import matplotlib.figure


class Presenter:
    def figures(self, results: Results) -> dict[str, matplotlib.figure.Figure]:
        with sections_of(results) as sections:
            first = opening(sections, results).block
            blocks = [first, *(block for section in sections for block in section.blocks)]
            return {block.name: block.figure for block in blocks if isinstance(block, Figure)}

    def html(self, results: Results) -> str:
        from coupler.report._page import summary

        with sections_of(results) as sections:
            return summary(results, sections)


@contextlib.contextmanager
def sections_of(results: Results) -> Iterator[list[Section]]:
    registry = results._registry or Registry()
    results._installed = registry.components
    with house_style(), NoteLog().open():
        made = (report(results=results) for _, report in registry.implementations("report"))
        yield sorted((one for some in made for one in some or ()), key=lambda one: one.order)
