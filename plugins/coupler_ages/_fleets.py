"""The fleets of the age-structured stock, and the F of each."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import attrs
import numpy as np

from coupler import InputError, parameter, suggest
from coupler_interfaces import Array, Assessment, Fishing
from coupler_methods import Catch, Schedule, f_for_catch, warn_of_shortfall

_ONE_FLEET = "all"


@attrs.frozen
class Fleet:
    """One fleet. Lists have a value for each age of the assessment, youngest first."""

    selectivity: tuple[float, ...] | None = parameter(
        None, "Relative F at age; by default the assessment's", range=(0, None)
    )
    landed: float | tuple[float, ...] | None = parameter(
        None, "Share of its catch that is landed; by default the assessment's", range=(0, 1)
    )
    seasons: tuple[float, ...] | None = parameter(
        None, "Relative F in each season; by default the assessment's", range=(0, None)
    )
    share: float = parameter(
        1.0, "Its relative part of an F or catch that is given for all together", range=(0, None)
    )

    def check_fits(self, name: str, assessment: Assessment) -> None:
        _, seasons, ages = assessment.f.shape
        for setting, count in {"selectivity": ages, "landed": ages, "seasons": seasons}.items():
            given = getattr(self, setting)
            if isinstance(given, tuple) and len(given) != count:
                each = f"age from {assessment.age[0]} to {assessment.age[-1]}"
                raise InputError(
                    f'"{setting}" of fleet {name} has {len(given)} values, and needs {count}.',
                    f"Give one for each {'season' if setting == 'seasons' else each}.",
                    parameter="fleets",
                )

    def pattern(self, usual: Array, is_counted: Array) -> Array:
        """F by member, season and age, for each unit that it adds to mean F."""
        if self.selectivity is None and self.seasons is None:
            return usual
        yearly = usual.sum(axis=1, keepdims=True)
        overall = usual.sum(axis=2, keepdims=True) / yearly.sum(axis=2, keepdims=True)
        timing = np.where(yearly > 0, usual / np.where(yearly > 0, yearly, 1), overall)
        if self.seasons is not None:
            timing = np.array(self.seasons)[None, :, None] / max(sum(self.seasons), 1e-100)
        pattern = timing * (yearly if self.selectivity is None else np.array(self.selectivity))
        mean = pattern.sum(axis=1)[:, is_counted].mean(axis=1)
        if not mean.all():
            cause = "a fleet takes none of the ages of mean F, so it has no F."
            remedy = 'Give it some selectivity there, or widen the assessment\'s "f_ages".'
            raise InputError(cause, remedy, parameter="fleets")
        return np.asarray(pattern / mean[:, None, None])


class Harvest(NamedTuple):
    """A year's fishing. Arrays are by member and fleet, and then by age where they have ages."""

    names: list[str]
    f: Array
    total_f_at_age: Array
    survivors: Array
    numbers: Array
    tonnes: Array
    landings: Array


def harvested(
    numbers: Array,
    schedule: Schedule,
    fishing: Fishing,
    fleets: Mapping[str, Fleet],
    assessment: Assessment,
    max_f: float,
) -> Harvest:
    """Fish for a year. The fleets that have a catch to take are solved together."""
    fleets, areas = _named(fleets, fishing, assessment), assessment.area.tolist()
    is_counted = (assessment.age >= assessment.f_ages[0]) & (assessment.age <= assessment.f_ages[1])
    patterns = [fleet.pattern(schedule.selectivity, is_counted) for fleet in fleets.values()]
    if fishing.selectivity is not None:
        yearly = np.maximum(schedule.selectivity.sum(axis=1, keepdims=True), 1e-100)
        given = fishing.selectivity.swapaxes(0, 1)[:, :, None]
        is_seasonal = schedule.selectivity.shape[1] > 1
        patterns = list(given * schedule.selectivity / yearly if is_seasonal else given)
    f, catch = (one[:, 0] for one in fishing.by_fleet(areas))
    shares = np.array([fleet.share for fleet in fleets.values()])
    # One F or catch for all keeps the fleets' F in proportion, so it has one unknown.
    split = shares / shares.sum() if fishing.fleet is None else np.ones(1)

    def at(level: Array) -> Harvest:
        f = level * split
        own = [f[:, n, None, None] * pattern for n, pattern in enumerate(patterns)]
        total = sum(own[1:], own[0])
        year = schedule.fished(numbers, total)
        tonnes = [schedule.tonnes_caught(year, one) for one in own]
        exposed = np.stack(np.broadcast_arrays(*year.deaths_per_f), axis=1)
        landed = [
            caught * (schedule.landed if fleet.landed is None else np.array(fleet.landed))
            for caught, fleet in zip(tonnes, fleets.values(), strict=True)
        ]
        return Harvest(
            list(fleets),
            np.stack([one.sum(axis=1)[:, is_counted].mean(axis=1) for one in own], axis=1),
            total,
            year.survivors,
            np.stack([(exposed * one).sum(axis=1) for one in own], axis=1),
            np.stack(tonnes, axis=1).sum(axis=2),
            np.stack(landed, axis=1).sum(axis=2),
        )

    def caught_at(level: Array) -> Catch:
        tonnes = at(level).tonnes
        return Catch(tonnes.sum(axis=1, keepdims=True) if fishing.fleet is None else tonnes)

    shape = (len(numbers), f.shape[1])
    f, catch = np.broadcast_to(f, shape), np.broadcast_to(catch, shape)
    if not np.isnan(catch).all():
        f, is_short = f_for_catch(catch, caught_at, max_f, f=f)
        warn_of_shortfall(is_short.reshape(-1, 1), areas, max_f)
    return at(f)


def _named(
    fleets: Mapping[str, Fleet], fishing: Fishing, assessment: Assessment
) -> Mapping[str, Fleet]:
    if fishing.fleet is None:
        return fleets or {_ONE_FLEET: Fleet()}
    if fishing.selectivity is not None and not np.array_equal(fishing.age, assessment.age):  # type: ignore[arg-type]
        cause = "the fishing has selectivity for other ages than the stock has."
        raise InputError(cause, f"Give it for ages {assessment.age[0]} to {assessment.age[-1]}.")
    names = fishing.fleet.tolist()
    for name in names if fleets and fishing.selectivity is None else ():
        if name not in fleets:
            cause = f'the stock has no fleet "{name}".'
            raise InputError(cause, suggest(name, fleets), parameter="fleets")
    return {name: fleets.get(name, Fleet()) for name in names}
