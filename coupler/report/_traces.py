"""Turns what is drawn in one matplotlib panel into Plotly's traces."""

from __future__ import annotations

import html
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.container import BarContainer
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon, Rectangle, StepPatch
from matplotlib.quiver import Quiver
from matplotlib.text import Text

from coupler.report._drawing import BANDS
from coupler_interfaces import Array

Trace = dict[str, Any]
_PIXELS_PER_POINT = 1.4
_DASHES = {"-": "solid", "--": "dash", ":": "dot", "-.": "dashdot"}
_STEPS = {"default": "linear", "steps-post": "hv", "steps-pre": "vh", "steps-mid": "hvh"}
_SYMBOLS = {
    **{"o": "circle", ".": "circle", "s": "square", "D": "diamond", "d": "diamond", "*": "star"},
    **{"^": "triangle-up", "v": "triangle-down", "<": "triangle-left", ">": "triangle-right"},
    **{"x": "x-thin", "+": "cross-thin", "_": "line-ew", "|": "line-ns", "X": "x", "P": "cross"},
}


class NotUnderstood(Exception):
    """The figure holds something that would come out differently, so it stays a still picture."""


def colour(value: Any, alpha: float | None = None) -> str:
    red, green, blue, opacity = to_rgba(value, alpha)
    return f"rgba({red * 255:.0f},{green * 255:.0f},{blue * 255:.0f},{opacity:.3g})"


def words(text: str) -> str:
    """Plotly reads tags in text, and does not read matplotlib's mathematics."""
    if text.count("$") > 1:
        raise NotUnderstood(text)
    return html.escape(text.replace("\u200b", ""), quote=False).replace("\n", "<br>")


def line_style(line: Line2D) -> Trace:
    marker, alpha = str(line.get_marker()), line.get_alpha()
    has_marker, dash = marker not in ("None", "none", "", " "), str(line.get_linestyle())
    if has_marker and marker not in _SYMBOLS:
        raise NotUnderstood(marker)
    return {
        "mode": "+".join(["lines"] * (dash in _DASHES) + ["markers"] * has_marker) or "none",
        "line": {
            "color": colour(line.get_color(), alpha),
            "width": line.get_linewidth() * _PIXELS_PER_POINT,
            "dash": _DASHES.get(dash, "solid"),
            "shape": _STEPS.get(str(line.get_drawstyle()), "vh"),
        },
        "marker": {
            "symbol": _SYMBOLS.get(marker, "circle"),
            "size": line.get_markersize() * _PIXELS_PER_POINT / (1 + (marker == ".")),
            "color": colour(line.get_markerfacecolor(), alpha),
            "line": {"color": colour(line.get_markeredgecolor(), alpha), "width": 1},
        },
    }


def traces(axes: Axes, artist: Artist) -> Iterator[Trace]:
    """An artist's traces. Those with `shows` give their values under the pointer."""
    if getattr(artist, "get_array", lambda: None)() is not None:
        raise NotUnderstood("a scale of colours")
    if isinstance(artist, Line2D):
        yield _line(axes, artist)
    elif isinstance(artist, LineCollection | PolyCollection) and not isinstance(artist, Quiver):
        yield from _paths(axes, artist)
    elif isinstance(artist, PathCollection):
        yield _points(axes, artist)
    elif isinstance(artist, Rectangle | Polygon | StepPatch):
        yield from _patch(axes, artist)
    else:
        raise NotUnderstood(type(artist).__name__)


def _in_data(axes: Axes, transform: Any, points: Any) -> Array:
    """Lines across a panel and texts may be placed by a share of the panel, or in pixels."""
    points = np.ma.filled(np.ma.asarray(points, float), np.nan).reshape(-1, 2)
    if transform is not axes.transData:
        points = (transform - axes.transData).transform(points)
    return np.asarray(points)


def _line(axes: Axes, line: Line2D) -> Trace:
    x, y = _in_data(axes, line.get_transform(), line.get_xydata()).T
    trace = line_style(line) | {"x": x, "y": y, "shows": "xy"}
    if line.get_transform() is not axes.transData:
        trace["shows"] = "x" if np.isclose(x[0], x[-1]) else "y"
    if line in BANDS and not np.array_equal(*BANDS[line]):
        trace["band"] = BANDS[line]
    return trace


def _paths(axes: Axes, shapes: LineCollection | PolyCollection) -> Iterator[Trace]:
    is_filled = isinstance(shapes, PolyCollection)
    colours: Any = shapes.get_facecolor() if is_filled else shapes.get_edgecolor()
    widths: Any = shapes.get_linewidth()
    if shapes.get_hatch() or not len(colours) or np.any(shapes.get_offsets()):
        raise NotUnderstood("a hatched, empty or repeated shape")
    styles: dict[tuple[str, float], list[Array]] = {}
    for number, path in enumerate(shapes.get_paths()):
        style = (colour(colours[number % len(colours)]), widths[number % len(widths)])
        points = _in_data(axes, shapes.get_transform(), path.vertices)
        styles.setdefault(style, []).extend([points, np.full((1, 2), np.nan)])
    for (shade, width), parts in styles.items():
        x, y = np.concatenate(parts).T
        line = {"color": shade, "width": 0 if is_filled else width * _PIXELS_PER_POINT}
        kind = {"fill": "toself", "fillcolor": shade} if is_filled else {"shows": "xy"}
        yield {"x": x, "y": y, "mode": "lines", "line": line, **kind}


def _points(axes: Axes, dots: PathCollection) -> Trace:
    x, y = _in_data(axes, dots.get_offset_transform(), dots.get_offsets()).T
    faces: Any = dots.get_facecolor()
    if not len(faces) or len(np.asarray(dots.get_paths()[0].vertices)) < 20:
        raise NotUnderstood("points that are not filled circles")
    shades, sizes = [colour(face) for face in faces], np.sqrt(dots.get_sizes()) * _PIXELS_PER_POINT
    marker = {
        "color": shades if len(shades) > 1 else shades[0],
        "size": sizes if len(sizes) > 1 else sizes[0],
        "line": {"width": 0},
    }
    return {"x": x, "y": y, "mode": "markers", "marker": marker, "shows": "xy"}


def _patch(axes: Axes, patch: Patch) -> Iterator[Trace]:
    if patch.get_hatch():
        raise NotUnderstood("a hatched area")
    x, y = _in_data(axes, patch.get_transform(), patch.get_path().vertices).T
    face = colour(patch.get_facecolor())
    line = {"color": colour(patch.get_edgecolor()), "width": patch.get_linewidth()}
    filling = {"fill": "toself", "fillcolor": face} if patch.get_fill() else {}
    yield {"x": x, "y": y, "mode": "lines", "line": line, **filling}
    unseen = {"mode": "markers", "marker": {"color": face, "opacity": 0}, "shows": "xy"}
    if isinstance(patch, StepPatch):
        values, edges, _ = patch.get_data()
        yield unseen | {"x": (edges[1:] + edges[:-1]) / 2, "y": values}
    elif isinstance(patch, Rectangle) and (bars := bars_of(axes, patch)):
        # A stacked bar shows its own size, and not the height at which it ends.
        is_upright, middle = bars.orientation == "vertical", patch.get_center()
        size = {"y": [patch.get_height()]} if is_upright else {"x": [patch.get_width()]}
        yield unseen | {"x": [middle[0]], "y": [middle[1]], "values": size}


def bars_of(axes: Axes, patch: Artist) -> BarContainer | None:
    groups = (one for one in axes.containers if isinstance(one, BarContainer))
    return next((one for one in groups if patch in one.patches), None)


def annotation(axes: Axes, text: Text) -> Trace:
    if getattr(text, "arrow_patch", None):
        raise NotUnderstood("an arrow")
    (place,) = _in_data(axes, text.get_transform(), text.get_unitless_position())
    # On a logarithmic axis, Plotly places text by the exponent.
    x, y = (
        np.log10(value) if scale == "log" else value
        for value, scale in zip(place, (axes.get_xscale(), axes.get_yscale()), strict=True)
    )
    heights = {"top": "top", "bottom": "bottom", "baseline": "bottom"}
    return {
        **{"x": x, "y": y, "text": words(text.get_text()), "showarrow": False, "borderpad": 0},
        "xanchor": text.get_horizontalalignment(),
        "yanchor": heights.get(text.get_verticalalignment(), "middle"),
        "textangle": -text.get_rotation(),
        "font": {"color": colour(text.get_color()), "size": float(text.get_fontsize()) * 1.3},
    }
