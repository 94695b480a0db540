"""Maps on matplotlib axes, whose data coordinates are longitude and latitude."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from coupler.geography._raster import relief
from coupler_interfaces import Array, Habitat

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection

_LAND, _COAST = "#e8e4da", "#77736a"
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2


def draw_map(axes: Axes, lon: ArrayLike, lat: ArrayLike, margin: float = 0.08) -> None:
    """Make a panel into a map, with a true aspect at its middle latitude.

    Land is drawn over meshes and under cells, lines and markers, wherever the shipped relief
    reaches.

    Parameters
    ----------
    axes
        The panel.
    lon, lat
        The points that must be on the map, in degrees.
    margin
        The space around them, as a share of the longer side.
    """
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    lon, lat = np.asarray(lon, float), np.asarray(lat, float)
    west, east, south, north = np.nanmin(lon), np.nanmax(lon), np.nanmin(lat), np.nanmax(lat)
    squeeze = max(np.cos(np.radians((south + north) / 2)), 0.05)
    pad = margin * max((east - west) * squeeze, north - south, 1)
    west, east = west - pad / squeeze, east + pad / squeeze
    south, north = max(south - pad, -90), min(north + pad, 90)
    _draw_land(axes, west, east, south, north)
    axes.set(xlim=(west, east), ylim=(south, north), aspect=1 / squeeze)
    for axis, sides in ((axes.xaxis, "WE"), (axes.yaxis, "SN")):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 4, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda x, _, sides=sides: _degrees(x, sides)))
    axes.spines[:].set_visible(True)


def _degrees(value: float, sides: str) -> str:
    value = round((value + 180) % 360 - 180, 6)
    return f"{abs(value):g}°{'' if value in (0, -180) else sides[int(value > 0)]}"


def _draw_land(axes: Axes, west: float, east: float, south: float, north: float) -> None:
    land = relief()
    lon = land.lon + 360 * round((west + east) / 720)
    columns = (lon > west - 0.2) & (lon < east + 0.2)
    rows = (land.lat > south - 0.2) & (land.lat < north + 0.2)
    height = land.values[np.ix_(rows, columns)]
    if min(height.shape) < 2 or height.max() < 0:
        return
    # Contours of the heights themselves would make high coasts bulge into the sea.
    grid = (lon[columns], land.lat[rows], np.where(height < 0, -1.0, 1.0))
    axes.contourf(*grid, levels=[0, 2], colors=[_LAND], zorder=1.2)
    if height.min() < 0:
        axes.contour(*grid, levels=[0], colors=[_COAST], linewidths=0.5, zorder=1.2)


def draw_cells(
    axes: Axes, habitat: Habitat, values: ArrayLike, label: str | None = None, **style: Any
) -> PolyCollection:
    """Draw a map with one value in each habitat cell.

    Parameters
    ----------
    axes
        The panel.
    habitat
        The cells.
    values
        The value of each cell.
    label
        The label of a colour bar. Without it there is no bar.
    **style
        They go to matplotlib's `PolyCollection`, such as `cmap` and `clim`.

    Returns
    -------
    PolyCollection
        Panels that share a scale can share its colour bar.
    """
    import matplotlib as mpl
    from matplotlib.collections import PolyCollection

    centres = np.column_stack([habitat.lon, habitat.lat])[:, None]
    corners: Array = centres + _CORNERS * np.column_stack([habitat.width, habitat.height])[:, None]
    draw_map(axes, corners[..., 0], corners[..., 1])
    colours = mpl.colormaps.get_cmap(style.pop("cmap", "viridis")).with_extremes(bad="#c8c8c8")
    style = {"edgecolors": "face", "linewidths": 0.2, "zorder": 1.5, "cmap": colours, **style}
    cells = PolyCollection(list(corners), array=np.ma.masked_invalid(values), **style)
    axes.add_collection(cells, autolim=False)
    if label is not None:
        axes.figure.colorbar(cells, cax=axes.inset_axes((1.03, 0, 0.035, 1)), label=label)
    return cells


def draw_outlines(axes: Axes, polygons: Mapping[str, Any], **style: Any) -> None:
    """Outline polygons, and write their names in them.

    Parameters
    ----------
    axes
        The panel.
    polygons
        Shapely polygons by name.
    **style
        They go to matplotlib's `Axes.plot`.
    """
    import shapely

    style = {"color": "#333333", "linewidth": 0.7, **style}
    for name, polygon in polygons.items():
        for ring in shapely.get_rings(shapely.get_parts(polygon)):
            axes.plot(*ring.xy, **style)
        inside = polygon.representative_point()
        axes.text(
            inside.x,
            inside.y,
            name,
            ha="center",
            va="center",
            color=style["color"],
            bbox={"boxstyle": "round,pad=0.15", "color": "white", "alpha": 0.8, "linewidth": 0},
            clip_on=True,
            parse_math=False,
        )
