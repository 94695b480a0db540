"""What differs from year to year beside the drift: observed biology, and chance."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from coupler import InputError, Random
from coupler_interfaces import Array, Habitat, Observation


class Luck(NamedTuple):
    """Factors by member and area, on the recruits and on the natural mortality of older fish."""

    recruitment: Array
    mortality: Array

    def of(self, members: slice) -> Luck:
        """For some members. A factor with one row serves them all."""
        return Luck(*(one if len(one) == 1 else one[members] for one in self))


def lognormal_by_area(random: Random, name: str, areas: int, sd: float, shared: float) -> Array:
    """Factors with a mean of 1, whose logs have this `sd` and correlate by `shared`."""
    own, common = random.normal(name, areas), random.normal(f"{name} in all areas", 1)
    deviation = np.sqrt(1 - shared) * own + np.sqrt(shared) * common
    return np.asarray(np.exp(sd * deviation - sd**2 / 2))


def with_observed(
    values: Array, observation: Observation, quantity: str, first_age: int, habitat: Habitat
) -> Array:
    """Put what is observed into `values`, which are by cell and age from `first_age`.

    The oldest observed age is a plus group, so it serves all older fish.
    """
    oldest = observation.ages[observation.quantity == quantity].max(initial=0)
    ages = np.minimum(first_age + np.arange(values.shape[1]), oldest)
    seen = np.stack([observation.by_area(quantity, habitat.area, age) for age in ages], axis=-1)
    if (seen != seen[0])[~np.isnan(seen)].any():
        raise InputError(
            f'the observed "{quantity}" differs between members.',
            "Take it from an assessment's table.",
            parameter="observed",
        )
    local = seen[0, habitat.area_index]
    return np.where(np.isnan(local), values, local)
