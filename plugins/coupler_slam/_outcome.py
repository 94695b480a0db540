"""From the larvae at the end of a drift to messages."""

from __future__ import annotations

import numpy as np

from coupler_interfaces import Array, Survival, Transport
from coupler_slam._contracts import FATES, Fate, LarvalFate, Particles, Tracks
from coupler_slam._drift import Drift
from coupler_slam._kernel.geometry import find_habitats, to_degrees
from coupler_slam._release import batches, source_of
from coupler_slam._tracks import Recorder


def release(drift: Drift, larvae: Array, counts: Array, weights: Array | None) -> dict[str, Array]:
    """The fields of `Particles` before the drift. A source's larvae share its weight."""
    lon, lat = _degrees(drift, larvae)
    time = drift.span.origin + drift.span.direction / drift.steps_per_day * larvae["start"]
    arrays = {"release_lon": lon, "release_lat": lat, "release_time": time}
    arrays["release_depth"] = larvae["depth"].copy()
    arrays["source"] = np.arange(len(counts), dtype=np.int32).repeat(counts)
    if weights is not None:
        arrays["weight"] = (weights / np.maximum(counts, 1)).repeat(counts)
    off_grid = larvae["fate"] == Fate.RELEASED_OFF_GRID
    lon[off_grid] = lat[off_grid] = np.nan
    return arrays


def fates(larvae: Array, counts: Array) -> LarvalFate:
    """`counts` holds the larvae of each source."""
    table = np.zeros(len(counts) * len(Fate), int)
    for part in batches(len(larvae)):
        source = source_of(counts, np.arange(part.start, part.stop))
        table += np.bincount(source * len(Fate) + larvae["fate"][part], minlength=len(table))
    return LarvalFate(fate=np.array(FATES), larvae=table.reshape(len(counts), -1))


def _settlers(drift: Drift, larvae: Array, part: slice) -> tuple[Array, Array]:
    """The numbers of the larvae that settled, and their habitat cells."""
    numbers = np.flatnonzero(larvae["fate"][part] == Fate.SETTLED) + part.start
    destination = np.empty(len(numbers), np.int64)
    find_habitats(drift.sea.water, drift.banks, larvae[numbers], destination)
    return numbers, destination


def connectivity(drift: Drift, larvae: Array, counts: Array) -> tuple[Transport, Survival]:
    """T, and the mean survival and time adrift of the larvae that join each pair of cells."""
    cells, parts = len(counts), []
    for part in batches(len(larvae)):
        numbers, destination = _settlers(drift, larvae, part)
        settled, source = larvae[numbers], source_of(counts, numbers)
        alive, days = np.exp(-settled["hazard"].astype(float)), _days_adrift(drift, settled)
        parts.append(_totals(destination * cells + source, [np.ones(len(numbers)), alive, days]))
    pair, (count, alive, days) = _totals(
        np.concatenate([pairs for pairs, _ in parts]), np.hstack([sums for _, sums in parts])
    )
    transport = Transport(
        cells=np.array(cells),
        pairs=np.array([len(pair)]),
        destination=pair // cells,
        source=pair % cells,
        transport=count / counts[pair % cells],
        weight=np.ones((1, 1)),
    )
    return transport, transport.survival(alive / count, days / count)


def _totals(keys: Array, rows: Array | list[Array]) -> tuple[Array, Array]:
    distinct, which = np.unique(keys, return_inverse=True)
    return distinct, np.array([np.bincount(which, row) for row in rows], float)


def _steps_adrift(larvae: Array) -> Array:
    return np.asarray(np.maximum(larvae["end"] - larvae["start"], 0) + larvae["overtime"])


def _days_adrift(drift: Drift, larvae: Array) -> Array:
    return _steps_adrift(larvae) / drift.steps_per_day


def _degrees(drift: Drift, larvae: Array) -> tuple[Array, Array]:
    lon, lat = np.empty(larvae.shape, np.float32), np.empty(larvae.shape, np.float32)
    to_degrees(drift.sea.water, larvae.ravel(), lon.ravel(), lat.ravel())
    return lon, lat


def particles(drift: Drift, larvae: Array, release: dict[str, Array]) -> Particles:
    lon, lat = _degrees(drift, larvae)
    off_grid = larvae["fate"] == Fate.RELEASED_OFF_GRID
    lon[off_grid] = lat[off_grid] = np.nan
    steps = _steps_adrift(larvae).astype(np.float32)
    arrays = {"lon": lon, "lat": lat, "survival": np.exp(-larvae["hazard"])}
    if drift.sea.has_temperature:
        arrays["temperature"] = larvae["warmth"] / np.where(steps > 0, steps, np.nan)
    arrays["duration"] = np.divide(steps, drift.steps_per_day, out=steps)
    arrays["survival"][larvae["fate"] == Fate.KILLED_BY_TEMPERATURE] = 0
    if len(drift.banks.boxes):
        arrays["destination"] = np.full(len(larvae), -1, np.int32)
        for numbers, cells in (_settlers(drift, larvae, part) for part in batches(len(larvae))):
            arrays["destination"][numbers] = cells
    if drift.settings.larval_stages:
        arrays["stage"] = larvae["stage"].astype(np.int8)
    arrays |= release
    for array in arrays.values():
        array.setflags(write=False)  # so that the message need not copy it
    length = larvae["length"].clip(0) if drift.settings.hatch_length else None
    return Particles(**arrays, depth=larvae["depth"], fate=larvae["fate"], length=length)


def tracks(drift: Drift, larvae: Array, recorder: Recorder | None) -> Tracks | None:
    if recorder is None:
        return None
    states, steps, valid = recorder.points(larvae)
    lon, lat = _degrees(drift, states)
    steps = steps + states["overtime"]
    moment = drift.span.origin + drift.span.direction * steps / drift.steps_per_day
    arrays = {"moment": moment, "lon": lon, "lat": lat, "depth": states["depth"]}
    if drift.settings.hatch_length:
        arrays["length"] = states["length"].clip(0)
    if drift.sea.has_temperature:
        arrays["temperature"] = states["felt"]
    if drift.settings.larval_stages:
        arrays["stage"] = states["stage"]
    return Tracks(
        trajectory=recorder.chosen,
        fate=np.array(FATES)[larvae["fate"][recorder.chosen]],
        **{name: np.where(valid, values, np.nan) for name, values in arrays.items()},
    )
