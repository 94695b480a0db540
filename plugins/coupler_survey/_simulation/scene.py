"""The truth as a survey meets it: which fish are at each place, and how they echo."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from coupler.geography import locate
from coupler_interfaces import GRAMS_PER_TONNE, Array, Distribution
from coupler_survey._acoustics import TargetStrength, ratio


class Stock(NamedTuple):
    """One member's super-individuals, with lengths in cm and the stratum and cell of each."""

    number: Array
    length: Array
    weight: Array
    age: Array
    female: Array
    lon: Array
    lat: Array
    stratum: Array
    cell: Array

    @property
    def alive(self) -> Array:
        return (self.number > 0) & (self.length > 0) & (self.weight > 0)

    def by_stratum(self, values: Array, strata: int) -> Array:
        """The sum of a value over all fish."""
        return np.bincount(self.stratum + 1, self.number * values, strata + 1)[1:]


def of_member(values: Array, member: int) -> Array:
    return values[member if len(values) > 1 else 0]  # type: ignore[no-any-return]


class Scene:
    """The truth during one period. What members share is worked out once."""

    def __init__(self, truth: Distribution, outlines: Mapping[str, Any]) -> None:
        self.truth, self.strata = truth, len(outlines)
        stratum = locate(outlines, truth.lon, truth.lat)
        female = np.full((1, stratum.shape[1]), np.nan) if truth.female is None else truth.female
        self._stock = Stock(
            truth.number,
            truth.length / 10,
            truth.weight,
            truth.age,
            female,
            truth.lon,
            truth.lat,
            stratum,
            self.cell(truth.lon, truth.lat),
        )
        self._shared = truth.members == 1
        self._known: dict[tuple[str, int], Array] = {}

    def stock(self, member: int) -> Stock:
        return Stock(*(of_member(values, member) for values in self._stock))

    def cell(self, lon: Array, lat: Array) -> Array:
        """The cell of the density grid that holds each place, counted row by row, or -1."""
        lon_edges, lat_edges = self.truth.lon_edges, self.truth.lat_edges
        x = np.searchsorted(lon_edges, lon_edges[0] + (lon - lon_edges[0]) % 360, "right") - 1
        y = np.searchsorted(lat_edges, lat, "right") - 1
        rows, columns = self.truth.density.shape[1:]
        return np.where((x < columns) & (y >= 0) & (y < rows), y * columns + x, -1)

    def density(self, member: int, cell: Array) -> Array:
        """Grams per square metre."""
        return np.where(cell >= 0, of_member(self.truth.density, member).ravel()[cell], 0)

    def local_cell(self, member: int, cell: Array) -> Array:
        """The cell whose super-individuals are the fish of each of these, or -1 for no fish.

        A density may reach into cells that hold none, which take those of the nearest that does.
        """
        stock = self.stock(member)
        held = np.unique(stock.cell[stock.alive & (stock.cell >= 0)])
        local = np.where((self.density(member, cell) > 0) & (len(held) > 0), cell, -1)
        bare = (local >= 0) & ~np.isin(local, held)
        if bare.any():
            from scipy.spatial import KDTree

            cells, back = np.unique(local[bare], return_inverse=True)
            local[bare] = held[KDTree(self._centres(held)).query(self._centres(cells))[1]][back]
        return local

    def _centres(self, cell: Array) -> Array:
        """Points on the unit sphere."""
        row, column = np.divmod(cell, self.truth.density.shape[2])
        lon, lat = (
            np.radians(edges[at] + edges[at + 1]) / 2
            for edges, at in ((self.truth.lon_edges, column), (self.truth.lat_edges, row))
        )
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def biomass(self, member: int) -> Array:
        """Tonnes by stratum."""
        key = ("biomass", 0 if self._shared else member)
        if key not in self._known:
            stock = self.stock(member)
            self._known[key] = stock.by_stratum(stock.weight, self.strata) / GRAMS_PER_TONNE
        return self._known[key]

    def local_echo(self, member: int, strength: TargetStrength, cell: Array) -> Array:
        """σ_bs per gram of the fish of some cells."""
        stock, local = self.stock(member), self.local_cell(member, cell)
        number, size = stock.number * stock.alive, local.max(initial=0) + 2
        echoes, grams = (
            np.bincount(stock.cell + 1, number * values, size)[local + 1]
            for values in (strength.cross_section(stock.length), stock.weight)
        )
        return ratio(echoes, grams) * (local >= 0)

    def reference_echo(self, member: int, strength: TargetStrength) -> Array:
        """σ_bs per gram of the reference fish of all strata."""
        key = ("echo", 0 if self._shared else member)
        if key not in self._known:
            self._known[key] = _reference_echo(self.stock(member), strength)
        return self._known[key]


def _reference_echo(stock: Stock, strength: TargetStrength) -> Array:
    if not stock.alive.any():
        return np.zeros(())
    # The density field may reach into strata that hold no super-individual.
    inside = stock.alive & (stock.stratum >= 0)
    at = inside if inside.any() else stock.alive
    length, weight = reference_fish(stock.number[at], stock.length[at], stock.weight[at])
    return strength.cross_section(length) / weight


def reference_fish(number: Array, length: Array, weight: Array) -> tuple[Array, Array]:
    """L0, the root mean square length, and W0 = a L0^b by a log-linear fit weighted by numbers."""
    share = number / number.sum()
    reference = np.sqrt((share * length**2).sum())
    x, y = np.log(length), np.log(weight)
    mean_x, mean_y = (share * x).sum(), (share * y).sum()
    spread = (share * (x - mean_x) ** 2).sum()
    b = (share * (x - mean_x) * (y - mean_y)).sum() / spread if spread > 1e-12 else 0.0
    return reference, np.exp(mean_y + b * (np.log(reference) - mean_x))
