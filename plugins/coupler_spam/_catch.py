"""The catch in a narrow season (Eq. A11), and the F that takes a given catch."""

from __future__ import annotations

import numpy as np

from coupler_interfaces import Array, Habitat
from coupler_methods import Catch, f_for_catch

_TOLERANCE = 1e-12


def catch_at(f: Array, fishable: Array) -> Array:
    """Eq. A11 summed over ages, where `fishable` is the biomass on the day of the catch."""
    return np.asarray(-np.expm1(-f) * fishable)


def f_by_area(
    catch: Array, fishable: Array, effort: Array, habitat: Habitat, max_f: float
) -> Array:
    """The F of each member and area that takes a catch, or `max_f` where none below it does."""

    def caught_at(f: Array) -> Catch:
        local = f[:, habitat.area_index] * effort
        slope = fishable * np.exp(-local) * effort
        return Catch(*map(habitat.total_by_area, (catch_at(local, fishable), slope)))

    return f_for_catch(catch, caught_at, max_f, tolerance=_TOLERANCE).f


def even_f(f: Array, fishable: Array, habitat: Habitat) -> Array:
    """The F that, spread evenly over each area, takes the same catch as these cells' F."""
    has_fish = habitat.total_by_area(fishable)[:, habitat.area_index] > 0
    exposed = np.where(has_fish, fishable, habitat.size)
    before, after = habitat.total_by_area(exposed), habitat.total_by_area(exposed * np.exp(-f))
    escaping = np.divide(after, before, out=np.ones_like(after), where=before > 0)
    return np.asarray(np.abs(np.log(np.maximum(escaping, np.finfo(float).tiny))))
