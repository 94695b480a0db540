"""The water columns of an ocean as a pasture: where fish are, and what they can eat there."""

from __future__ import annotations

import functools
from typing import Any

import attrs
import numpy as np

from coupler import InputError, trait
from coupler_interfaces import KILOMETRES_PER_DEGREE, Array, Grazing, OceanFrame, OceanGrid

_MILLIGRAMS_PER_GRAM = 1e3


class Pasture:
    """The sea cells of an ocean's grid, as numbered columns of water.

    Parameters
    ----------
    grid
        A structured grid.

    Attributes
    ----------
    faces
        Depth in m of the top of each layer and then of the bed, by face and column.
    thickness
        Thickness in m of each layer, by level and column. It is 0 below the bed.
    area
        Area in m² of each column.
    """

    def __init__(self, grid: OceanGrid) -> None:
        if min(grid.mask.shape) < 2:
            raise InputError(
                "plankton and feeding need an ocean on a grid of rows and columns, and this ocean "
                "is a mesh or a single row.",
                "Interpolate the ocean's files to a grid.",
            )
        self.grid, sea = grid, grid.mask
        self._flat = np.flatnonzero(sea)
        self.lon, self.lat = grid.lon[sea], grid.lat[sea]
        depth, bed = grid.level_depth[:, sea].astype(float), grid.bed[sea]
        between = np.where(grid.wet[1:, sea], (depth[1:] + depth[:-1]) / 2, bed)
        self.faces: Array = np.vstack([np.zeros_like(bed), between, bed])
        self.thickness: Array = np.ascontiguousarray(np.diff(self.faces, axis=0))
        self.area: Array = 1e6 * grid.areas[sea]
        self._above: dict[float, Array] = {}

    def above(self, depth: float) -> Array:
        """Give the metres of each layer that lie above a depth, by level and column.

        Parameters
        ----------
        depth
            In metres.
        """
        if depth not in self._above:
            metres = np.diff(np.minimum(self.faces, depth), axis=0)
            self._above[depth] = np.ascontiguousarray(metres)
        return self._above[depth]

    def columns(self, field: Array) -> Array:
        """Take the sea cells of a field. Dry points become 0.

        Parameters
        ----------
        field
            An array whose last axes are y and x.
        """
        values = np.take(field.reshape(*field.shape[:-2], -1), self._flat, axis=-1).astype(float)
        values[np.isnan(values)] = 0
        return values

    def gridded(self, values: Array, land: float = 0.0) -> Array:
        """Put values back on the grid: the inverse of `columns`.

        Parameters
        ----------
        values
            An array whose last axis is the columns.
        land
            The value of the other cells.
        """
        field = np.full((*values.shape[:-1], self.grid.mask.size), land, values.dtype)
        field[..., self._flat] = values
        return field.reshape(*values.shape[:-1], *self.grid.mask.shape)

    def mean(self, frame: OceanFrame, name: str, depth: float) -> Array:
        """Average a field of the ocean from the surface down to a depth, by column.

        Parameters
        ----------
        frame
            The ocean of a day, on this grid.
        name
            The field, such as "zooplankton".
        depth
            In metres.
        """
        if (field := getattr(frame, name)) is None:
            source = "the component plankton or " * (name == "zooplankton")
            raise InputError(
                f"fish that feed need {name}, and the ocean has none.",
                f"Add {source}files of {name}.",
            )
        metres = self.above(depth)
        return np.asarray((self.columns(field) * metres).sum(axis=0) / metres.sum(axis=0))

    @functools.cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(_on_sphere(self.lon, self.lat))

    def locate(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """Find the nearest column to each place, and how far away it is in widths of a cell.

        Parameters
        ----------
        lon, lat
            Degrees east and north.
        """
        gap, column = self._tree.query(_on_sphere(lon, lat))
        return column, np.degrees(gap) * 1e3 * KILOMETRES_PER_DEGREE / np.sqrt(self.area[column])

    def total(self, column: Array, amounts: Array) -> Array:
        """Add up amounts by column, for each member.

        Parameters
        ----------
        column
            The column of each place.
        amounts
            By member and place.
        """
        return np.array([np.bincount(column, row, len(self.area)) for row in amounts])


def _on_sphere(lon: Array, lat: Array) -> Array:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


@attrs.frozen(slots=False)
class Appetite:
    """The traits of a fish that eats zooplankton. A component inherits them as settings."""

    daily_ration: float = trait(
        "Share of its own carbon that a fish of 1 g eats each day at 10 °C, with food in plenty",
        default=0.1,
        units="day-1",
        range=(0, 5),
    )
    ration_exponent: float = trait(
        "Power of body weight in a fish's daily food", default=0.75, range=(0, 1.5)
    )
    ration_q10: float = trait(
        "Factor by which appetite rises with 10 °C", default=2.0, range=(1, 10)
    )
    feeding_half_saturation: float = trait(
        "Zooplankton carbon at which a fish eats half of its full ration",
        default=20.0,
        units="mg m-3",
        above=0,
    )
    feeding_depth: float = trait(
        "Fish feed from the surface down to this depth", default=50.0, units="m", above=0
    )
    food_in_reach: float = trait(
        "The greatest share of the zooplankton in a cell that fish can eat in one day",
        default=0.25,
        above=0,
        range=(None, 0.9),
    )
    faeces_share: float = trait("Share of the food that is not digested", default=0.2, range=(0, 1))
    carbon_share: float = trait(
        "Carbon as a share of a fish's wet weight", default=0.12, above=0, range=(None, 1)
    )

    def metabolism(self, weight: Array, temperature: Array) -> Array:
        """Give the grams of carbon to which a daily rate of a fish of 1 g at 10 °C applies.

        Parameters
        ----------
        weight
            The wet weight of one fish in g.
        temperature
            In °C.
        """
        warmth = self.ration_q10 ** ((temperature - 10) / 10)
        return np.asarray(self.carbon_share * warmth * weight**self.ration_exponent)

    def feeding_level(self, pasture: Pasture, food: Array, column: Array, wanted: Array) -> Array:
        """Give the share of their full ration that fish get, by member and place.

        It falls where food is thin, and where many fish share the food of one column.

        Parameters
        ----------
        pasture
            The sea.
        food
            Zooplankton carbon in mg/m³ by column, as a mean down to the feeding depth.
        column
            The column of each place.
        wanted
            The full ration of all the fish in g of carbon, by member and place.
        """
        found = food / (food + self.feeding_half_saturation)
        volume = pasture.area * pasture.above(self.feeding_depth).sum(axis=0)
        in_reach = self.food_in_reach * food * volume / _MILLIGRAMS_PER_GRAM
        pressure = found * pasture.total(column, wanted) / np.where(in_reach > 0, in_reach, 1)
        pressure = np.maximum(pressure[:, column], 1e-300)
        return np.asarray(found[column] * -np.expm1(-pressure) / pressure)

    def grazing(self, pasture: Pasture, column: Array, eaten: Array, respired: Array) -> Grazing:
        """Make the message that tells the plankton of a day's feeding.

        Parameters
        ----------
        pasture
            The sea.
        column
            The column of each place.
        eaten, respired
            Grams of carbon by member and place.
        """
        food, burnt = (
            pasture.gridded(pasture.total(column, grams) * _MILLIGRAMS_PER_GRAM / pasture.area)
            for grams in (eaten, respired)
        )
        depth = np.array(self.feeding_depth)
        return Grazing(depth=depth, eaten=food, faeces=self.faeces_share * food, respired=burnt)
