"""Chooses the time step. Within it, each larva's advection takes parts that fit its own flow."""

from __future__ import annotations

import math

import numpy as np

from coupler import warn
from coupler_interfaces import OceanFrame
from coupler_slam._settings import SECONDS_PER_DAY, Drifting, Span, is_whole

_LONGEST = 3 * 3600
#: For swimming by the sun, drift by waves, and schemes that cannot judge their own error.
SHORT_STEP = 1800
_FEWEST_STEPS = 48
#: Steps in the time between two records, if they cannot fall on the records.
_PER_RECORD = 6


def steps_per_day(settings: Drifting, span: Span, first: OceanFrame, cell_size: float) -> int:
    """The steps of `time_step`, or else the fewest that meet every limit.

    `cell_size` is the usual width of the ocean's cells, in metres.
    """
    records = np.array([span.elapsed(span.first, hour) for hour in first.hours]) * SECONDS_PER_DAY
    apart = np.abs(np.diff(records)).min(initial=SECONDS_PER_DAY)
    if settings.time_step is not None:
        parts = math.ceil(settings.time_step * 60 / (apart + 1)) if len(records) > 1 else 1
        if parts > 1:
            warn(
                f"The ocean has a record every {apart / 60:.3g} minutes, so each time_step of "
                f"{settings.time_step:g} is cut into {parts}. Set it to null, or shorten it."
            )
        return parts * round(SECONDS_PER_DAY / 60 / settings.time_step)
    duration = span.days * SECONDS_PER_DAY
    record = first.record(0)
    is_short = settings.needs_short_steps or settings.windage or record.stokes_drift is not None
    longest = min(SHORT_STEP if is_short else _LONGEST, duration / _FEWEST_STEPS)
    # A random step should not pass over a cell, or over half of one if the diffusivity varies.
    spreading = settings.constant_spreading
    if settings.horizontal_diffusivity is None and record.horizontal_diffusivity is not None:
        spreading = 4 * float(np.nanquantile(record.horizontal_diffusivity, 0.99))
    if spreading:
        longest = min(longest, cell_size**2 / (6 * spreading))
    # Whether or not tracks are recorded, so that recording them changes no result.
    whole = [duration, *[t for t in [settings.track_interval * 3600] if is_whole(t)]]
    for seconds in range(int(longest), 1, -1):
        if SECONDS_PER_DAY % seconds or not all(is_whole(time / seconds) for time in whole):
            continue
        on_records = np.abs(records - seconds * np.rint(records / seconds)).max() < 0.5
        if len(records) == 1 or on_records or seconds * _PER_RECORD <= apart:
            return SECONDS_PER_DAY // seconds
    return SECONDS_PER_DAY
