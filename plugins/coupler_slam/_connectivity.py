"""Summaries of T: exchange between areas, distances, and the error from counting few larvae."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from coupler.geography import distance
from coupler_interfaces import Array, Habitat, Transport

CELL_SUPPLY = "the larvae that a cell receives"
AREA_SUPPLY = "the larvae that an area receives, in the worst area"


def mean_transport(years: Sequence[Transport]) -> Transport:
    return Transport.from_matrix(sum(year.matrix() for year in years) / len(years))


def _share_of_area(habitat: Habitat) -> Array:
    eggs = habitat.total_by_area(habitat.eggs)[habitat.area_index]
    return np.asarray(habitat.eggs / np.where(eggs > 0, eggs, 1))


def between_areas(transport: Transport, habitat: Habitat) -> Array:
    """T by area of settling and of hatching, with each cell weighted by its eggs."""
    areas, source = len(habitat.area), transport.source
    pair = habitat.area_index[transport.destination] * areas + habitat.area_index[source]
    shares = transport.transport * _share_of_area(habitat)[source]
    return np.bincount(pair, shares, areas**2).reshape(areas, areas)


def distances(transport: Transport, habitat: Habitat) -> tuple[Array, Array]:
    """The km between each pair of cells, and the share of all settlers that make that journey."""
    source, to = transport.source, transport.destination
    km = distance(habitat.lon[source], habitat.lat[source], habitat.lon[to], habitat.lat[to])
    settlers = transport.transport * habitat.eggs[source]
    return km, settlers / settlers.sum()


def sampling_errors(
    years: Sequence[Transport], habitat: Habitat, counts: Array
) -> dict[str, float]:
    """The RMS sampling error of sums of one year's T, relative to their RMS value.

    Larvae are independent, so the share of a cell's larvae that do anything is binomial.
    """

    def error(group_of: Callable[[Transport], Array]) -> float:
        moments = [_moments(year, group_of(year), counts) for year in years]
        variance, square = np.sum(moments, axis=0)
        # Chance itself adds its variance to the mean square of an estimate.
        signal = square - variance
        return float(np.sqrt(variance / signal)) if signal > 1e-9 * square else np.nan

    def of_area(area: int) -> float:
        return error(lambda year: np.where(habitat.area_index[year.destination] == area, 0, -1))

    return {
        "the share that goes from one cell to another": error(
            lambda year: np.arange(len(year.source))
        ),
        "the share of a cell's larvae that settle": error(lambda year: year.source),
        CELL_SUPPLY: error(lambda year: year.destination),
        AREA_SUPPLY: float(np.fmax.reduce([of_area(area) for area in range(len(habitat.area))])),
    }


def _moments(transport: Transport, group: Array, counts: Array) -> tuple[float, float]:
    """The variances and the squares of the sums of T by group, each added up. -1 is no group."""
    used = group >= 0
    group, values = group[used].astype(np.int64), transport.transport[used]
    keys, which = np.unique(group * transport.cells + transport.source[used], return_inverse=True)
    shares = np.bincount(which, values)
    variance = np.sum(shares * (1 - shares) / np.maximum(counts[keys % transport.cells] - 1, 1))
    return max(float(variance), 0.0), float(np.sum(np.bincount(group, values) ** 2))
