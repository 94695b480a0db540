"""From the larvae at the end of a drift to messages."""

from __future__ import annotations

import numpy as np

from coupler_interfaces import Array, Survival, Transport
from coupler_slam._contracts import FATES, Fate, LarvalFate, Particles, Tracks
from coupler_slam._drift import Drift
from coupler_slam._kernel.geometry import find_habitats, to_degrees
from coupler_slam._release import batches
from coupler_slam._tracks import Recorder


def fates(larvae: Array, sources: int) -> LarvalFate:
    by_source = larvae["fate"].reshape(sources, -1)
    counts = [np.count_nonzero(by_source == fate, axis=1) for fate in Fate]
    return LarvalFate(fate=np.array(FATES), larvae=np.stack(counts, axis=1))


def connectivity(drift: Drift, larvae: Array, cells: int) -> tuple[Transport, Survival]:
    """T, and the mean survival and time adrift of the larvae that join each pair of cells."""
    per_cell, parts = len(larvae) // cells, []
    for part in batches(len(larvae)):
        numbers = np.flatnonzero(larvae["fate"][part] == Fate.SETTLED) + part.start
        settled, destination = larvae[numbers], np.empty(len(numbers), np.int64)
        find_habitats(drift.sea.water, drift.banks, settled, destination)
        alive, days = np.exp(-settled["hazard"].astype(float)), _days_adrift(drift, settled)
        source = numbers // per_cell
        parts.append(_totals(destination * cells + source, [np.ones(len(numbers)), alive, days]))
    pair, (count, alive, days) = _totals(
        np.concatenate([pairs for pairs, _ in parts]), np.hstack([sums for _, sums in parts])
    )
    transport = Transport(
        cells=np.array(cells),
        pairs=np.array([len(pair)]),
        destination=pair // cells,
        source=pair % cells,
        transport=count / per_cell,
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


def particles(drift: Drift, larvae: Array) -> Particles:
    lon, lat = _degrees(drift, larvae)
    off_grid = larvae["fate"] == Fate.RELEASED_OFF_GRID
    lon[off_grid] = lat[off_grid] = np.nan
    steps = _steps_adrift(larvae).astype(np.float32)
    arrays = {"lon": lon, "lat": lat, "survival": np.exp(-larvae["hazard"])}
    if drift.sea.has_temperature:
        arrays["temperature"] = larvae["warmth"] / np.where(steps > 0, steps, np.nan)
    arrays["duration"] = np.divide(steps, drift.steps_per_day, out=steps)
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
    return Tracks(
        trajectory=recorder.chosen,
        fate=np.array(FATES)[larvae["fate"][recorder.chosen]],
        **{name: np.where(valid, values, np.nan) for name, values in arrays.items()},
    )
