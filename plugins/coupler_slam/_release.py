"""Puts larvae in the water: over habitat cells, or at given points."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from coupler import InputError, warn
from coupler_interfaces import Array, Habitat
from coupler_slam._contracts import Fate
from coupler_slam._domain import Domain, Places
from coupler_slam._kernel.layout import LARVA

_BATCH = 2**17
_TRIES = 40  # to find water in a habitat cell that the ocean's coast cuts


def batches(count: int) -> Iterator[slice]:
    """Parts of `range(count)`, small enough that temporary arrays cost little memory."""
    return (slice(at, min(at + _BATCH, count)) for at in range(0, count, _BATCH))


def source_of(counts: Array, numbers: Array) -> Array:
    """The source of some larvae, if each source in turn releases its count."""
    return np.searchsorted(counts.cumsum(), numbers, side="right")


def over_habitat(
    domain: Domain, habitat: Habitat, counts: Array, depth: str | float, random: np.random.Generator
) -> Array:
    """Larvae spread evenly over the part of each cell that is sea, cell by cell."""
    larvae = np.zeros(counts.sum(), LARVA)
    for part in batches(len(larvae)):
        cell = source_of(counts, np.arange(part.start, part.stop))
        places = Places(*(np.zeros(len(cell), kind) for kind in ("f4", "f4", int, "f4")))
        for _ in range(_TRIES):
            if not len(dry := np.flatnonzero(places.bed <= 0)):
                break
            at, (east, north) = cell[dry], random.random((2, len(dry))) - 0.5
            lon = habitat.lon[at] + east * habitat.width[at]
            found = domain.locate(lon, habitat.lat[at] + north * habitat.height[at])
            for values, new in zip(places, found, strict=True):
                values[dry] = new
        _place(larvae[part], domain, places, depth, random)
    _report_dry(larvae, counts, habitat.lon, habitat.lat, "habitat cell", 0)
    return larvae


def at_points(
    domain: Domain,
    lon: Array,
    lat: Array,
    depth: Array | str | float,
    per_point: int,
    random: np.random.Generator,
) -> Array:
    larvae = np.zeros(len(lon) * per_point, LARVA)
    sunk = 0
    for part in batches(len(larvae)):
        at = np.arange(part.start, part.stop) // per_point
        places = domain.locate(lon[at], lat[at])
        wanted = depth[at] if isinstance(depth, np.ndarray) else depth
        _place(larvae[part], domain, places, wanted, random)
        if isinstance(wanted, np.ndarray):
            sunk += int(np.sum((places.bed > 0) & (wanted > larvae["bed"][part] + 0.01)))
    if sunk:
        warn(f"{sunk:,} larvae were to start below the ocean's bed, and start on it.")
    _report_dry(larvae, np.full(len(lon), per_point), lon, lat, "release point", 1)
    return larvae


def _place(
    larvae: Array,
    domain: Domain,
    places: Places,
    depth: Array | str | float,
    random: np.random.Generator,
) -> None:
    larvae["x"], larvae["y"], larvae["place"], _ = places
    larvae["swell"], larvae["stride"] = domain.cells["swell_0"][places.cell].clip(1e-3), 1
    larvae["bed"] = bed = places.bed * larvae["swell"]
    if isinstance(depth, str):
        depth = bed * (1 if depth == "bed" else random.random(len(bed)))
    larvae["depth"] = np.maximum(np.minimum(depth, bed), 0)
    larvae["fate"][bed == 0] = Fate.RELEASED_ON_LAND
    larvae["fate"][bed < 0] = Fate.RELEASED_OFF_GRID


def _report_dry(
    larvae: Array, counts: Array, lon: Array, lat: Array, source: str, numbered_from: int
) -> None:
    fates = larvae["fate"]
    if fates.all():
        raise InputError(
            f"no {source} is in the ocean's sea. The first is at {lon[0]:.2f}°E {lat[0]:.2f}°N.",
            "Check that longitude and latitude are not swapped, and that the ocean covers them.",
        )
    places = {Fate.RELEASED_ON_LAND: "on land", Fate.RELEASED_OFF_GRID: "off the ocean's grid"}
    for fate, where in places.items():
        sources = np.unique(source_of(counts, np.flatnonzero(fates == fate)))
        if len(sources):
            first = sources[0]
            warn(
                f"Larvae from {len(sources):,} of {np.count_nonzero(counts):,} {source}s were "
                f"released {where}, and count as lost. The first is {source} "
                f"{first + numbered_from}, at {lon[first]:.2f}°E {lat[first]:.2f}°N."
            )
