"""What differs from year to year beside the drift: observed biology, food and chance."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from coupler import InputError, Random, Stream
from coupler_interfaces import Array, Habitat, Observation, Ration


class Luck(NamedTuple):
    """Factors by member and area, on the recruits and on the natural mortality of older fish."""

    recruitment: Array
    mortality: Array
    #: By member and cell, where food sets the growth.
    feeding_level: Array | None = None

    @property
    def members(self) -> int:
        return max(len(one) for one in self if one is not None)

    def of(self, members: slice) -> Luck:
        """For some members. A factor with one row serves them all."""
        own = {k: v for k, v in self._asdict().items() if v is not None and len(v) > 1}
        return self._replace(**{name: values[members] for name, values in own.items()})


def mean_feeding_level(rations: Stream[Ration], habitat: Habitat) -> Array:
    """By member and cell, over the days on which the fish feed."""
    levels = [ration.feeding_level for ration in rations.values() if ration is not None]
    if not levels or levels[0].shape[1] != habitat.cells:
        cause = "the fish fed on no day of the year, or on another habitat."
        raise InputError(cause, "Check the component that feeds them.", parameter="growth")
    return np.asarray(sum(levels) / len(levels))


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
