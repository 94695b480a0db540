"""Maps that the reader can click or play. `maps.js` draws them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Self

import attrs
import numpy as np

from coupler.geography._coast import land_rings
from coupler.geography._maps import COAST, LAND, cell_corners, extent, squeeze_at
from coupler_interfaces import Array, Habitat

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_MOST_VALUES = 400_000  # more would make the page slow to open


@attrs.frozen(eq=False)
class LiveMap:
    """A map for the `live` of a `Figure`. Make one with `by_year`, `links` or `tracks`."""

    _kind: str
    _habitat: Habitat | None
    _content: Mapping[str, Array | str]

    @classmethod
    def by_year(cls, habitat: Habitat, years: Sequence[int], values: ArrayLike, label: str) -> Self:
        """Make a map with a slider that moves through the years.

        Parameters
        ----------
        habitat
            The cells.
        years
            The years.
        values
            The values by year and cell.
        label
            What the values are, with their unit.
        """
        content = {"years": np.asarray(years), "values": np.asarray(values, float)}
        return cls("years", habitat, {**content, "label": label})

    @classmethod
    def links(
        cls, habitat: Habitat, source: ArrayLike, destination: ArrayLike, share: ArrayLike
    ) -> Self:
        """Make a map on which a click shows where a cell's larvae go, or where they come from.

        Parameters
        ----------
        habitat
            The cells.
        source, destination
            The numbers of the two cells of each link.
        share
            The share of the source's larvae that settle in the destination, from 0 to 1.
        """
        given = {"source": source, "destination": destination, "share": share}
        return cls("links", habitat, {name: np.asarray(one) for name, one in given.items()})

    @classmethod
    def tracks(
        cls, lon: ArrayLike, lat: ArrayLike, time: ArrayLike, habitat: Habitat | None = None
    ) -> Self:
        """Make a map that plays the paths of particles.

        Parameters
        ----------
        lon, lat
            The positions in degrees, by particle and record. A missing one is NaN.
        time
            The time of each position, in days since 1970-01-01.
        habitat
            Cells to draw beneath them.
        """
        given = {"lon": lon, "lat": lat, "time": time}
        return cls("tracks", habitat, {name: np.asarray(one, float) for name, one in given.items()})


def described(live: LiveMap) -> dict[str, object] | None:
    """What the script needs, or None if that is too much for a page."""
    content, habitat = live._content, live._habitat
    if max(np.size(values) for values in content.values()) > _MOST_VALUES:
        return None
    corners = cell_corners(habitat) if habitat else np.empty((0, 4, 2))
    lon, lat = (
        np.concatenate([corners[..., axis].ravel(), np.ravel(content.get(name, []))])
        for axis, name in enumerate(("lon", "lat"))
    )
    west, east, south, north = extent(lon, lat)
    wide, high = (east - west) / 2, (north - south) / 4  # a wide window shows more than the box
    rings = land_rings(west - wide, east + wide, south - high, north + high)
    fields = ("lon", "lat", "width", "height")
    return {
        "kind": live._kind,
        "box": [west, east, south, north],
        "squeeze": squeeze_at((south + north) / 2),
        "land": {"rings": [ring.T for ring in rings], "fill": LAND, "line": COAST},
        "cells": {name: getattr(habitat, name) if habitat else [] for name in fields},
        "areas": habitat.area[habitat.area_index] if habitat else [],
        **content,
    }
