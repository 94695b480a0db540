"""Makes a drawn figure interactive, so that a plugin draws it only once. `charts.js` shows it."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatter, ScalarFormatter

from coupler.report import _traces
from coupler.report._traces import NotUnderstood, Trace, colour, words

_MOST_POINTS, _MOST_TRACES = 60_000, 1500
_PIXELS_PER_INCH = 100


def chart(figure: Figure) -> dict[str, object] | None:
    """A figure's panels and legend, or None if only the picture is true to it.

    Call this after the figure is drawn, which settles its limits and ticks.
    """
    places = {tuple(axes.get_position().bounds) for axes in figure.axes}
    if not places or len(places) < len(figure.axes) or figure.images or figure.lines:
        return None  # a second axis on one panel, or drawings outside the panels
    try:
        legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
        entries = {entry["name"]: entry for legend in legends for entry in _entries(legend)}
        panels = [_panel(axes, entries) for axes in figure.axes]
        remarks = [words(text.get_text()) for text in figure.texts]
    except NotUnderstood:
        return None
    drawn = [trace for panel in panels for trace in panel["traces"]]
    if len(drawn) > _MOST_TRACES or sum(len(trace["x"]) for trace in drawn) > _MOST_POINTS:
        return None
    titles = dict.fromkeys(words(legend.get_title().get_text()) for legend in legends)
    return {
        "panels": panels,
        "columns": len({round(axes.get_position().x0, 2) for axes in figure.axes}),
        "legend": list(entries.values()),
        "title": ". ".join(filter(None, [*remarks, *titles])),
    }


def _entries(legend: Legend) -> list[Trace]:
    entries = []
    for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=True):
        if isinstance(handle, Line2D):
            style = _traces.line_style(handle)
        elif handle is not None and np.size(shade := _shade(handle)):
            style = {"mode": "area", "line": {"color": colour(shade)}}
        else:
            raise NotUnderstood("an entry of the legend")
        entries.append({"name": words(text.get_text()), **style})
    return entries


def _shade(artist: Any) -> Any:
    face = np.ravel(artist.get_facecolor())[:4]
    return face if face.size and face[3] else np.ravel(artist.get_edgecolor())[:4]


def _panel(axes: Axes, entries: dict[str, Trace]) -> dict[str, Any]:
    is_plain = axes.name == "rectilinear" and axes.get_aspect() == "auto" and axes.axison
    if not is_plain or axes.images or axes.child_axes or axes.artists or axes.tables:
        raise NotUnderstood("a map or an image")
    artists: list[Artist] = [*axes.collections, *axes.patches, *axes.lines]
    traces: list[Trace] = [
        trace | {"name": _label(axes, artist, entries)}
        for artist in sorted(artists, key=Artist.get_zorder)
        if artist.get_visible()
        for trace in _traces.traces(axes, artist)
    ]
    _name_by_colour(axes, traces, entries)
    for trace in traces:
        for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
            if name in trace.get("shows", "") and not _is_numeric(axis):
                values = trace.setdefault("values", {})
                values[name] = _in_words(axis, values.get(name, trace[name]))
    height = axes.get_position().height * axes.figure.bbox.height / axes.figure.dpi
    return {
        "traces": traces,
        "title": words(_title(axes)),
        "x": _axis(axes.xaxis, axes.get_shared_x_axes().get_siblings(axes)),
        "y": _axis(axes.yaxis, axes.get_shared_y_axes().get_siblings(axes)),
        "annotations": [_traces.annotation(axes, text) for text in axes.texts],
        "height": max(height * _PIXELS_PER_INCH, 130),
    }


def _label(axes: Axes, artist: Artist, entries: dict[str, Trace]) -> str:
    groups: list[Any] = [one for one in axes.containers if artist in one.get_children()]
    names = (words(str(owner.get_label())) for owner in [artist, *groups])
    return next((name for name in names if name in entries), "")


def _hue(trace: Trace) -> str:
    shade = trace.get("fillcolor") or (trace.get("line") or trace["marker"])["color"]
    return str(shade).rpartition(",")[0]


def _name_by_colour(axes: Axes, traces: list[Trace], entries: dict[str, Trace]) -> None:
    """Bands, and the lines of other panels, belong to the entry that has their colour."""
    names: dict[str, set[str]] = {}
    for name, entry in entries.items():
        names.setdefault(_hue(entry), set()).add(name)
    # One colour alone may be the default one, and mean nothing.
    follows_legend = len({_hue(trace) for trace in traces} & set(names)) > 1
    own: dict[str, set[str]] = {}
    for trace in traces:
        if trace["name"]:
            own.setdefault(_hue(trace), set()).add(trace["name"])
    known = own if axes.get_legend() or not follows_legend else names | own
    for trace in traces:
        fitting = known.get(_hue(trace), ())
        if not trace["name"] and len(fitting) == 1 and trace.get("shows", "xy") == "xy":
            (name,) = fitting
            dashes = {one.get("line", {}).get("dash", "solid") for one in (trace, entries[name])}
            trace["name" if len(dashes) == 1 else "group"] = name


def _title(axes: Axes) -> str:
    """A row's title is repeated on its panels, since a narrow window stacks them."""
    place = axes.get_position()
    row = [one for one in axes.figure.axes if np.isclose(one.get_position().y0, place.y0)]
    titles = [one.get_title("left") or one.get_title() for one in row]
    return titles[row.index(axes)] or (titles[0] if not any(titles[1:]) else "")


def _is_numeric(axis: Axis) -> bool:
    return isinstance(axis.get_major_formatter(), ScalarFormatter | LogFormatter)


def _ticks(axis: Axis) -> tuple[list[float], list[str]]:
    places = [float(place) for place in axis.get_majorticklocs()]
    return places, [words(text) for text in axis.get_major_formatter().format_ticks(places)]


def _in_words(axis: Axis, values: Any) -> list[str]:
    """Values on an axis of names or dates. A point beside a name has that name."""
    (places, texts), formatter = _ticks(axis), axis.get_major_formatter()

    def one(value: float) -> str:
        near = (text for at, text in zip(places, texts, strict=True) if abs(at - value) < 0.5)
        return "" if np.isnan(value) else words(formatter(value, len(places))) or next(near, "")

    return [one(value) for value in values]


def _axis(axis: Axis, sharing: list[Axes]) -> dict[str, object]:
    scale, limits = axis.get_scale(), axis.get_view_interval()
    if scale not in ("linear", "log"):
        raise NotUnderstood(scale)
    labels = {getattr(one, f"get_{axis.axis_name}label")() for one in sharing} - {""}  # type: ignore[attr-defined]
    label = axis.get_label_text() or (labels.pop() if len(labels) == 1 else "")
    places, texts = _ticks(axis)
    # A panel that shares its names with the one beside it needs them only when it stands alone.
    is_silent = not axis.get_tick_params().get("labelleft", True) and axis.axis_name == "y"  # type: ignore[attr-defined]
    return {
        "shared": is_silent and not _is_numeric(axis),
        "title": words(label),
        "type": scale,
        "range": np.log10(limits) if scale == "log" else limits,
        "whole": all(place.is_integer() for place in places),
        **({} if _is_numeric(axis) and places else {"tickvals": places, "ticktext": texts}),
    }
