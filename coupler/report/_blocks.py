"""What a section of the report is made of."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import attrs

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas as pd


@attrs.frozen
class Finding:
    """A plain sentence with a number that matters. It goes to the top of the report.

    Parameters
    ----------
    text
        The sentence.
    """

    text: str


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
        whole table in words. The file keeps the names and numbers of `data`.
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
        The drawing, usually from `panels`.
    """

    name: str
    caption: str
    data: pd.DataFrame
    figure: matplotlib.figure.Figure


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
