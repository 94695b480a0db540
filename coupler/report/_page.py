"""Renders the report as one page that needs no other file."""

from __future__ import annotations

import numbers
import re
from collections.abc import Sequence
from pathlib import Path

import jinja2
import pandas as pd

from coupler._notes import Note
from coupler._results import Results
from coupler.report._blocks import Figure, Finding, Section, Table
from coupler.report._pictures import picture

_MOST_ROWS = 60


def page(results: Results, sections: Sequence[Section], problems: Sequence[str]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"picture": _picture, "heading": _heading, "cell": _cell}
    environment.filters["shown"] = _shown
    environment.tests |= {
        "figure": lambda block: isinstance(block, Figure),
        "table": lambda block: isinstance(block, Table),
    }
    blocks = [block for section in sections for block in section.blocks]
    return environment.get_template("page.html").render(
        about=results._about,
        findings=[block.text for block in blocks if isinstance(block, Finding)],
        notes=[(note, _whose(note, results)) for note in results.notes],
        problems=problems,
        sections=[s for s in sections if not all(isinstance(b, Finding) for b in s.blocks)],
        phases=[(label, outcome.about) for label, outcome in results._outcomes(None)],
        most_rows=_MOST_ROWS,
    )


def _whose(note: Note, results: Results) -> str:
    """A note's component and, unless it holds for all, its variants."""
    variants = [
        variant
        for variant in results.variants
        if any(note in outcome.notes for _, outcome in results._outcomes(variant))
    ]
    some = f"in {', '.join(variants)}" if 0 < len(variants) < len(results.variants) else ""
    return ", ".join(filter(None, [note.component, some]))


def _picture(block: Figure) -> str:
    return picture(block.figure)


def _shown(block: Table) -> pd.DataFrame:
    if isinstance(block.shown, pd.DataFrame):
        return block.shown
    if block.shown is None:
        return block.data
    return block.data[[name for name in block.shown if name in block.data]].rename(
        columns=block.shown
    )


def _heading(column: object) -> str:
    """A column's name in words, which can wrap: `mean_catch_t` is "mean catch (t)"."""
    return re.sub(r"_(t|cm|m|km2|percent)$", r" (\1)", str(column)).replace("_", " ")


def _cell(value: object) -> str:
    if pd.isna(value):
        return ""
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral) or not isinstance(value, numbers.Real):
        return str(value)
    number = float(value)
    return f"{number:,.0f}" if 1000 <= abs(number) < 1e10 else f"{number:.3g}"
