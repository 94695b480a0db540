"""The catch of a year by Baranov's equation, from an F or a catch for each area."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from coupler_interfaces import GRAMS_PER_TONNE, Array, Fishing
from coupler_lifecycle._cycle import Cycle
from coupler_methods import Catch, f_for_catch, warn_of_shortfall

_LEAST_RATE = 1e-12  # keeps Baranov's equation finite when nothing dies


class Harvest(NamedTuple):
    """A year's fishing. Every array has the member as its first axis."""

    surviving: Array  # the share that lives through the year, by cell and age
    catch: Array  # tonnes by cell
    f: Array  # by cell
    area_f: Array


def harvest(cycle: Cycle, numbers: Array, fishing: Fishing, max_f: float) -> Harvest:
    """Fish `numbers`, by member, cell and age. They are caught at their mid-year weight."""
    habitat, life = cycle.habitat, cycle.life
    total, m = habitat.total_by_area, np.maximum(cycle.mortality[1:], _LEAST_RATE)
    exposed = numbers * (cycle.selection * life.weight(life.ages + 0.5) / GRAMS_PER_TONNE)
    effort = np.ones(1) if fishing.effort is None else fishing.effort

    def by_cell(area_f: Array) -> Array:
        return np.ascontiguousarray(area_f[:, habitat.area_index] * effort)

    def caught_at(area_f: Array) -> Catch:
        f = by_cell(area_f)
        fishing_at_age = f[..., None] * cycle.selection
        z = fishing_at_age + m
        dying = -np.expm1(-z)
        per_f = (exposed * dying / z).sum(axis=2)
        thinning = (exposed * fishing_at_age / z * (1 - dying - dying / z)).sum(axis=2)
        return Catch(total(f * per_f), total((per_f + thinning) * effort))

    shape = (len(numbers), len(habitat.area))
    if fishing.catch is None:
        area_f = np.broadcast_to(fishing.f_for(habitat.area), shape)
    else:
        wanted = np.broadcast_to(fishing.catch_for(habitat.area), shape)
        area_f, is_short = f_for_catch(wanted, caught_at, max_f)
        warn_of_shortfall(is_short, habitat.area.tolist(), max_f)
    f = by_cell(area_f)
    z = f[..., None] * cycle.selection + m
    catch = f * (exposed * -np.expm1(-z) / z).sum(axis=2)
    if fishing.effort is not None:  # the mean F that the area's fish meet
        fish = exposed.sum(axis=2)
        area_f = total(f * fish) / np.where(total(fish) > 0, total(fish), 1)
    return Harvest(np.exp(-z), catch, f, area_f)
