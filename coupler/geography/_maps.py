"""Maps on matplotlib axes, whose data coordinates are longitude and latitude."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from coupler.geography._coast import land_rings
from coupler_interfaces import Array, Habitat

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection

LAND, COAST = "#e8e4da", "#77736a"
_FINEST_DEGREES = 0.5  # on a smaller map, a model's own coast is truer than ours
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2


def draw_map(axes: Axes, lon: ArrayLike, lat: ArrayLike, margin: float = 0.08) -> None:
    """Make a panel into a map, with a true aspect at its middle latitude.

    Land is drawn over meshes, and under cells, lines and markers.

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

    west, east, south, north = extent(lon, lat, margin)
    squeeze = squeeze_at((south + north) / 2)
    _draw_land(axes, west, east, south, north)
    axes.set(xlim=(west, east), ylim=(south, north), aspect=1 / squeeze)
    for axis, sides in ((axes.xaxis, "WE"), (axes.yaxis, "SN")):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 4, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda x, _, sides=sides: _degrees(x, sides)))
    axes.spines[:].set_visible(True)


def _degrees(value: float, sides: str) -> str:
    value = round((value + 180) % 360 - 180, 6)
    return f"{abs(value):g}°{'' if value in (0, -180) else sides[int(value > 0)]}"


def squeeze_at(lat: float) -> float:
    """A degree of longitude in degrees of latitude."""
    return max(float(np.cos(np.radians(lat))), 0.05)


def extent(
    lon: ArrayLike, lat: ArrayLike, margin: float = 0.08
) -> tuple[float, float, float, float]:
    """The west, east, south and north of a map that holds some points."""
    lon, lat = np.asarray(lon, float), np.asarray(lat, float)
    west, east, south, north = np.nanmin(lon), np.nanmax(lon), np.nanmin(lat), np.nanmax(lat)
    squeeze = squeeze_at((south + north) / 2)
    pad = margin * (max((east - west) * squeeze, north - south) or 1)
    return west - pad / squeeze, east + pad / squeeze, max(south - pad, -90), min(north + pad, 90)


def cell_corners(habitat: Habitat) -> Array:
    """Longitude and latitude by cell and corner."""
    centres = np.column_stack([habitat.lon, habitat.lat])[:, None]
    corners: Array = centres + _CORNERS * np.column_stack([habitat.width, habitat.height])[:, None]
    return corners


def _draw_land(axes: Axes, west: float, east: float, south: float, north: float) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    beyond = (east - west) / 20  # so that the cut is not drawn as a coast
    if rings := land_rings(west - beyond, east + beyond, south - beyond, north + beyond):
        land = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
        order = 1.2 if north - south > _FINEST_DEGREES else 0.8
        # add_patch would work out the limits of every segment, which is slow.
        axes.add_artist(PathPatch(land, fc=LAND, ec=COAST, linewidth=0.5, zorder=order))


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

    corners = cell_corners(habitat)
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
