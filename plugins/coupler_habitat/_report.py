"""The report's map of the habitat."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from coupler import InputError, Recording, Results
from coupler.geography import draw_cells, draw_outlines, read_polygons
from coupler.report import COLOURS, Figure, Section, Table, distinctions, panels
from coupler_habitat._proxy import HabitatProxy
from coupler_interfaces import Array, Habitat

if TYPE_CHECKING:
    import matplotlib.figure
    import shapely


def sections(results: Results) -> list[Section]:
    """One section for each habitat that differs from those before it."""
    distinct: list[Recording[Habitat]] = []
    for recording in results.recordings(Habitat):
        if not any(recording.last.equals(seen.last) for seen in distinct):
            distinct.append(recording)
    named = zip(distinct, distinctions(distinct), strict=True)
    return [_section(one, number, which) for number, (one, which) in enumerate(named, 1)]


def _section(recording: Recording[Habitat], number: int, which: str) -> Section:
    import pandas as pd

    habitat, suffix = recording.last, f"_{number}" if number > 1 else ""
    cells = pd.DataFrame(
        {
            "cell": np.arange(habitat.cells),
            "lon": habitat.lon,
            "lat": habitat.lat,
            "width": habitat.width,
            "height": habitat.height,
            "area": habitat.area[habitat.area_index],
            "size_km2": habitat.size,
            "depth_m": np.nan if habitat.depth is None else habitat.depth,
        }
    )
    cells = cells.assign(**_uses(habitat))
    areas = cells.groupby("area").agg(
        cells=("cell", "size"), size_km2=("size_km2", "sum"), mean_depth_m=("depth_m", "mean")
    )
    text = f"The habitat has {habitat.cells:,} cells and covers {habitat.size.sum():,.0f} km²."
    if recording.is_from(HabitatProxy):
        text += " It is a proxy made from the bathymetry, not a map of the real grounds."
    caption = "Habitat cells by management area and by depth."
    figure = _maps(habitat, cells["depth_m"].to_numpy(), _outlines(recording.parameters))
    blocks: list[str | Figure | Table] = [
        text,
        Figure(f"habitat{suffix}", caption, cells, figure),
        Table(
            f"habitat_areas{suffix}",
            "Habitat by area.",
            areas.reindex(habitat.area).reset_index(names="area"),
        ),
    ]
    if habitat.has_roles or habitat.zone is not None:
        blocks.append(_zones(habitat, suffix))
    return Section(f"Habitat{which}", blocks, order=20)


def _uses(habitat: Habitat) -> dict[str, Any]:
    """The further columns that `habitat-table` reads, for a habitat that has them."""
    names, index = habitat.zones
    columns = {
        "zone": None if habitat.zone is None else np.array(names)[index],
        "roles": [_roles_of(habitat, n) for n in range(habitat.cells)]
        if habitat.has_roles
        else None,
        "quality": habitat.quality,
        "egg_production": habitat.egg_production,
    }
    return {name: values for name, values in columns.items() if values is not None}


def _roles_of(habitat: Habitat, cells: Array | int) -> str:
    return " and ".join(r for r in habitat.roles if habitat.serves(r)[cells].any()) or "none"


def _zones(habitat: Habitat, suffix: str) -> Figure:
    import pandas as pd
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    names, index = habitat.zones
    size = np.bincount(index, habitat.size)
    table = pd.DataFrame(
        {
            "zone": names,
            "roles": [_roles_of(habitat, index == n) for n in range(len(names))],
            "cells": np.bincount(index),
            "size_km2": size,
            "mean_quality": np.bincount(index, habitat.room) / size,
        }
    )
    figure, (axes,) = panels(height=4.4)
    colours = [COLOURS[n % len(COLOURS)] for n in range(len(names))]
    draw_cells(axes, habitat, index, cmap=ListedColormap(colours), clim=(-0.5, len(names) - 0.5))
    if len(names) <= len(COLOURS):
        labels = [f"{row.zone} ({row.roles})" for row in table.itertuples()]
        keys = [Patch(color=colour) for colour in colours]
        axes.legend(keys, labels, loc="upper left", bbox_to_anchor=(1.01, 1))
    return Figure(f"habitat_zones{suffix}", "The zones, and what fish use them for.", table, figure)


def _outlines(parameters: Mapping[str, Any]) -> dict[str, shapely.Geometry]:
    """The areas' outlines, unless their file has gone since the run."""
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        if parameters.get("areas") and not parameters.get("area_variable"):
            settings = (parameters.get(key) for key in ("area_attribute", "area_crs"))
            return read_polygons(parameters["areas"], *settings)
    return {}


def _maps(
    habitat: Habitat, depth: Array, outlines: Mapping[str, shapely.Geometry]
) -> matplotlib.figure.Figure:
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    figure, axes = panels(1 + bool(np.isfinite(depth).any()), height=4.0)
    count = len(habitat.area)
    colours = [COLOURS[n % len(COLOURS)] for n in range(count)]
    draw_cells(
        axes[0], habitat, habitat.area_index, cmap=ListedColormap(colours), clim=(-0.5, count - 0.5)
    )
    axes[0].set_title("Area")
    if outlines.keys() >= set(habitat.area):
        draw_outlines(axes[0], outlines)
    if count <= len(COLOURS):
        keys = [Patch(color=colour) for colour in colours]
        figure.legend(keys, habitat.area.tolist(), loc="outside lower left", ncols=4)
    for panel in axes[1:]:
        draw_cells(panel, habitat, depth, "Depth (m)", cmap="viridis_r")
        panel.set_title("Depth")
    return figure
