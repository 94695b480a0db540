"""The catch in a narrow season (Eq. A11), and the F that takes a given catch."""

from __future__ import annotations

import numpy as np

from coupler_interfaces import Array, Habitat
from coupler_methods import Catch, f_for_catch

_TOLERANCE = 1e-12
_HIGHEST_EVEN_F = 100.0

#: For each selectivity, the tonnes that have it on the day of the catch, by member and cell.
Fishable = dict[float, Array]


def catch_at(f: Array, fishable: Fishable) -> Array:
    """Eq. A11 summed over ages, each of which is fished at its selectivity times F."""
    return np.asarray(sum(-np.expm1(-share * f) * tonnes for share, tonnes in fishable.items()))


def f_by_area(
    catch: Array, fishable: Fishable, effort: Array, habitat: Habitat, max_f: float
) -> Array:
    """The F of each member and area that takes a catch, or `max_f` where none below it does."""

    def caught_at(f: Array) -> Catch:
        local = f[:, habitat.area_index] * effort
        left = sum(share * tonnes * np.exp(-share * local) for share, tonnes in fishable.items())
        return Catch(*map(habitat.total_by_area, (catch_at(local, fishable), left * effort)))

    return f_for_catch(catch, caught_at, max_f, tolerance=_TOLERANCE).f


def even_f(f: Array, fishable: Fishable, habitat: Habitat) -> Array:
    """The F that, spread evenly over each area, takes the same catch as these cells' F."""
    has_fish = habitat.total_by_area(np.asarray(sum(fishable.values())))[:, habitat.area_index] > 0
    exposed = {share: np.where(has_fish, one, habitat.size) for share, one in fishable.items()}
    if list(exposed) != [1]:
        catch = habitat.total_by_area(catch_at(f, exposed))
        return f_by_area(catch, exposed, np.ones(1), habitat, _HIGHEST_EVEN_F)
    before, after = (habitat.total_by_area(one) for one in (exposed[1], exposed[1] * np.exp(-f)))
    escaping = np.divide(after, before, out=np.ones_like(after), where=before > 0)
    return np.asarray(np.abs(np.log(np.maximum(escaping, np.finfo(float).tiny))))
