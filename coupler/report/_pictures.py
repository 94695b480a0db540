"""Makes sure that every name in a figure can be read."""

from __future__ import annotations

import base64
import functools
import io
import re
import warnings
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

MISSING_LETTER = r"Glyph \d+ .*missing from|Matplotlib currently does not support"
_DOTS_PER_INCH = 130
_MATPLOTLIBS_OWN = re.compile(r"_(nolegend_?|no_legend_|(child|container|line|collection)\d+)?")
_NO_WIDTH = "\u200b"


class Panel(Axes):
    """Axes whose legend keeps a name such as `_west`, which Matplotlib takes as one to hide."""


def _keeping_label(add: Any) -> Any:
    @functools.wraps(add)
    def method(self: Panel, artist: Artist, *arguments: object, **options: object) -> object:
        label = str(artist.get_label() or "")
        if label.startswith("_") and not _MATPLOTLIBS_OWN.fullmatch(label):
            artist.set_label(_NO_WIDTH + label)
        return add(self, artist, *arguments, **options)

    return method


for _name in ("add_line", "add_patch", "add_collection", "add_container"):
    setattr(Panel, _name, _keeping_label(getattr(Axes, _name)))


class ShownFigure(Figure):
    """A figure that a notebook shows by itself, although pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=100)
        return buffer.getvalue()


def picture(figure: Figure) -> str:
    """A data address: PNG, or SVG if our font lacks a letter, since the browser's fonts have it."""
    buffer = io.BytesIO()
    figure.set_dpi(_DOTS_PER_INCH)
    # savefig would go through every figure twice.
    canvas: Any = FigureCanvasAgg(figure)
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", MISSING_LETTER)
        canvas.print_png(buffer, metadata={"Software": None})
    others = [one for one in caught if not re.match(MISSING_LETTER, str(one.message))]
    for one in others:
        warnings.warn_explicit(one.message, one.category, one.filename, one.lineno)
    if len(others) == len(caught):
        return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
    return "data:image/svg+xml;base64," + base64.b64encode(_with_text_as_text(figure)).decode()


def _with_text_as_text(figure: Figure) -> bytes:
    for axes in figure.axes:
        for artist in (*axes.collections, *axes.lines, *axes.patches):
            artist.set_rasterized(True)  # a map would otherwise take megabytes
    buffer = io.BytesIO()
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "coupler"}):
        figure.savefig(
            buffer, format="svg", dpi=_DOTS_PER_INCH, metadata={"Date": None, "Creator": None}
        )
    return buffer.getvalue()
