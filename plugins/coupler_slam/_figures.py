"""The drawings of the report's section on drift."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from coupler.geography import draw_cells, draw_map
from coupler.report import COLOURS, panels
from coupler_interfaces import Array, Habitat, Transport
from coupler_slam._contracts import FATES

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_MOST_PIXELS = 600
_COLOUR = dict(zip(FATES, (COLOURS[n] for n in (5, 0, 4, 2, 3, 1, 6, 7, 6)), strict=True))


def in_words(fate: str) -> str:
    return fate.replace("_", " ")


def transport(mean: Transport, habitat: Habitat) -> Figure:
    figure, (matrix, sources) = panels(2, height=4.2)
    rank = np.argsort(np.lexsort((habitat.lon, habitat.lat, habitat.area_index)))
    at, span = (rank[mean.destination], rank[mean.source]), (0, habitat.cells)
    group = -(-habitat.cells // _MOST_PIXELS)  # cells to a pixel
    pixels = -(-habitat.cells // group)
    image = np.zeros((pixels, pixels))
    np.add.at(image, (at[0] // group, at[1] // group), mean.transport / group)
    style: dict[str, Any] = {"norm": "log", "origin": "lower", "interpolation": "nearest"}
    shown = matrix.imshow(np.ma.masked_equal(image, 0), extent=(0, pixels * group) * 2, **style)
    figure.colorbar(shown, cax=matrix.inset_axes((1.03, 0, 0.035, 1)), label="Share that settles")
    counts = np.bincount(habitat.area_index, minlength=len(habitat.area))
    for edge in counts.cumsum()[:-1]:
        matrix.axhline(edge, color=COLOURS[7], linewidth=0.5)
        matrix.axvline(edge, color=COLOURS[7], linewidth=0.5)
    for axis in matrix.xaxis, matrix.yaxis:
        axis.set_ticks(counts.cumsum() - counts / 2, habitat.area, parse_math=False)
    matrix.set(xlabel="Cell of hatching, by area", ylabel="Cell of settling, by area", title="T")
    matrix.set(xlim=span, ylim=span)
    settled = np.bincount(mean.source, mean.transport, habitat.cells)
    draw_cells(sources, habitat, settled, "Share that settles anywhere", clim=(0, settled.max()))
    sources.set_title("By cell of hatching")
    return figure


def fates(table: pd.DataFrame) -> Figure:
    from matplotlib.ticker import MaxNLocator

    figure, (axes,) = panels(height=2.8)
    below = np.zeros(len(table))
    for fate in (fate for fate in FATES if table[fate].any()):
        share = 100 * table[fate] / table["released"]
        axes.bar(table["year"], share, bottom=below, color=_COLOUR[fate], label=in_words(fate))
        below = below + share.to_numpy()
    axes.set(xlabel="Year", ylabel="Larvae released (%)", ylim=(0, 100))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    figure.legend(loc="outside right upper", reverse=True)
    return figure


def exchange(edges: Array, shares: Array, between: Array, areas: Array) -> Figure:
    figure, (spread, matrix) = panels(2, height=3.4)
    spread.stairs(100 * shares, edges, fill=True)
    spread.set(xlabel="Distance from hatching to settling (km)", ylabel="Settlers (%)")
    spread.set_title("Exchange distance")
    matrix.imshow(between, cmap="Blues", vmin=0, origin="lower")
    for (row, column), share in np.ndenumerate(between if len(areas) <= 12 else []):
        colour = "white" if share > 0.6 * between.max() else "black"
        text = "<0.1" if 0 < share < 5e-4 else f"{100 * share:.1f}" if share else "0"
        matrix.text(column, row, text, ha="center", va="center", color=colour)
    for axis in matrix.xaxis, matrix.yaxis:
        axis.set_ticks(range(len(areas)), areas, parse_math=False)
    matrix.set(xlabel="Area of hatching", ylabel="Area of settling", title="Larvae hatched (%)")
    return figure


def paths(lon: Array, lat: Array, fate: Array, habitat: Habitat | None) -> Figure:
    """A map of tracks, given by larva and point, with a dot at the end of each."""
    from matplotlib.collections import LineCollection

    figure, (axes,) = panels(height=5.0)
    if np.nanmax(lon) - np.nanmin(lon) > np.nanmax(lon % 360) - np.nanmin(lon % 360) + 1:
        lon = lon % 360
    if habitat is not None:
        draw_cells(axes, habitat, np.full(habitat.cells, np.nan), clim=(0, 1))
    draw_map(axes, lon, lat)
    last = np.arange(len(lon)), np.isfinite(lon).sum(axis=1) - 1
    for name in (name for name in FATES if name in fate):
        own, colour = fate == name, _COLOUR[name]
        lines = list(np.stack([lon[own], lat[own]], axis=2))
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.6, zorder=2))
        axes.plot(lon[last][own], lat[last][own], ".", color=colour, ms=3, label=in_words(name))
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), markerscale=3)
    return figure
