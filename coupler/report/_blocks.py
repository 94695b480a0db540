"""What a section of the report is made of."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import attrs

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas as pd

    from coupler.report._live_maps import LiveMap


@attrs.frozen
class Finding:
    """A plain sentence with a number that matters. It shows even while its section is folded.

    Parameters
    ----------
    text
        The sentence.
    about_trust
        Whether it says how far to trust the results, as a score on unseen years does. Such a
        sentence is also on the first screen.
    """

    text: str
    about_trust: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class Table:
    """A table in the report. A long one is cut on the page, and is whole in its file.

    Parameters
    ----------
    name
        The file is `tables/<name>.csv`.
    caption
        The text under the table.
    data
        Its content.
    shown
        What the page shows, if not `data` as it is: a heading for each column to show, or the
        whole table in words. The file keeps the names and numbers of `data`. Without this, a
        column named `mean_ssb_t` is headed "Mean SSB (t)".
    """

    name: str
    caption: str
    data: pd.DataFrame
    shown: Mapping[str, str] | pd.DataFrame | None = None


@attrs.frozen
class Figure:
    """A figure in the report, with its numbers.

    Parameters
    ----------
    name
        The numbers are written as `tables/<name>.csv`.
    caption
        The text under the figure.
    data
        The numbers that it shows.
    figure
        The drawing, usually from `panels`. If it has only lines, bands, points and bars, the page
        also shows their values under the pointer, and its legend switches them on and off.
    live
        A map to click or to play, which the page shows beneath the drawing.
    """

    name: str
    caption: str
    data: pd.DataFrame
    figure: matplotlib.figure.Figure
    live: LiveMap | None = attrs.field(default=None, kw_only=True)


#: One part of a section. A string is a paragraph.
Block = str | Finding | Table | Figure


@attrs.frozen
class Section:
    """One part of the report.

    Parameters
    ----------
    title
        Its heading.
    blocks
        Its paragraphs (as strings), findings, tables and figures.
    order
        Sections are sorted by this number, from 0 to 100.
    """

    title: str
    blocks: Sequence[Block]
    order: int = 50


@attrs.frozen
class StudySection(Section):
    """A study is the reason for its run, so a report opens with it unless the config says more."""
