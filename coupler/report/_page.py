"""Renders the report as one page that needs no other file."""

from __future__ import annotations

import importlib.util
import json
from collections.abc import Sequence
from pathlib import Path

import jinja2
import numpy as np
from markupsafe import Markup

from coupler._notes import Note
from coupler._results import Results
from coupler.report._blocks import Figure, Section, Table
from coupler.report._labels import cell, heading, rows_shown
from coupler.report._live_maps import described
from coupler.report._opening import findings, first_sentence, opening
from coupler.report._pictures import picture
from coupler.report._rendering import render

_MOST_ROWS = 60
_DIGITS = 6


def page(results: Results, sections: Sequence[Section], problems: Sequence[str]) -> str:
    figures = [
        block.figure for one in sections for block in one.blocks if isinstance(block, Figure)
    ]
    drawn = dict(zip(figures, render(figures), strict=True))
    plotly = _plotly() if figures else ""
    return _filled("page.html", results, sections, problems=problems, drawn=drawn, plotly=plotly)


def summary(results: Results, sections: Sequence[Section]) -> str:
    """The first screen for a notebook, with the names of what the results hold."""
    figures = [block.name for one in sections for block in one.blocks if isinstance(block, Figure)]
    return _filled("notebook.html", results, sections, results=results, figures=figures)


def _filled(template: str, results: Results, sections: Sequence[Section], /, **more: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("page")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        **{"picture": picture, "live": described, "json": _json},
        **{"heading": heading, "cell": cell, "findings": findings, "split": first_sentence},
        "shown": rows_shown,
    }
    environment.tests |= {
        "figure": lambda block: isinstance(block, Figure),
        "table": lambda block: isinstance(block, Table),
    }
    return environment.get_template(template).render(
        about={"question": "", "title": "", "name": "Results", **results._about},
        opening=opening(sections, results),
        notes=_notes(results),
        sections=sections,
        variants=results.variants,
        phases=[(label, outcome.about) for label, outcome in results._outcomes(None)],
        most_rows=_MOST_ROWS,
        **more,
    )


def _notes(results: Results) -> list[tuple[Note, str]]:
    """Each text once, with all who said it."""
    said: dict[tuple[str, str], list[Note]] = {}
    for note in results.notes:
        said.setdefault((note.kind, note.text), []).append(note)
    return [
        (same[0], "; ".join(filter(None, (_whose(note, results) for note in same))))
        for same in said.values()
    ]


def _whose(note: Note, results: Results) -> str:
    """A note's component and, unless it holds for all, its variants."""
    variants = [
        variant
        for variant in results.variants
        if any(note in outcome.notes for _, outcome in results._outcomes(variant))
    ]
    some = f"in {', '.join(variants)}" if 0 < len(variants) < len(results.variants) else ""
    return ", ".join(filter(None, [note.component, some]))


def _plotly() -> Markup:
    """The script that comes with the package. Importing the package itself would be slow."""
    package = importlib.util.find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("No module named 'plotly'")
    script = Path(package.origin).with_name("package_data") / "plotly.min.js"
    return Markup(script.read_text("utf-8"))


def _json(value: object) -> Markup:
    """JSON that cannot end the script element that holds it."""
    text = json.dumps(_plain(value), separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    return Markup(text.replace("<", "\\u003c"))


def _plain(value: object) -> object:
    if isinstance(value, float):
        rounded = float(f"{value:.{_DIGITS}g}") if abs(value) < 1e3 else round(value, 3)
        return rounded if rounded - rounded == 0 else None
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
