"""Which ages and fleets share which parameters, and the choice that is made without settings."""

from __future__ import annotations

from typing import Literal, TypeAlias

import attrs
import numpy as np

from coupler_statespace._data import Data, Fleet
from coupler_statespace._records import NONE

#: One key for each age. Equal keys share a parameter, across fleets too, and -1 is unused.
Keys: TypeAlias = tuple[int, ...]
FCorrelation: TypeAlias = Literal["independent", "equal", "ar1"]
Recruitment: TypeAlias = Literal["random-walk", "ricker", "beverton-holt"]
_UNUSED = 1000  # a number of a fleet whose keys no model has


@attrs.frozen
class FleetModel:
    sd: Keys
    catchability: Keys
    power: Keys
    gaps: Keys | None  # between each age and the next, if the errors are correlated
    plus_group: bool  # for the catch, this says whether the stock has one


@attrs.frozen(cache_hash=True)
class Model:
    f_states: Keys
    f_sd: Keys
    f_correlation: FCorrelation
    n_sd: Keys
    recruitment: Recruitment
    fleets: tuple[FleetModel, ...]
    catch_scaling: tuple[tuple[int, Keys], ...]  # by year
    f_ages: tuple[int, int]

    @property
    def f_columns(self) -> Keys:
        """For each age, the place of its log F among a year's states, or -1 if it is not fished."""
        order = sorted(set(self.f_states) - {NONE})
        first = len(self.f_states)
        return tuple(NONE if key == NONE else first + order.index(key) for key in self.f_states)

    @property
    def states(self) -> int:
        """How many states a year has."""
        return max(self.f_columns) + 1


def default_model(data: Data) -> Model:
    """Much as in SAM: one SD for each fleet, and the two oldest ages share F and catchability."""
    count = len(data.ages)
    caught = np.flatnonzero(data.seen[0].any(axis=0))
    # Older fish are fished like the oldest that were caught, and younger fish not at all.
    oldest = max(min(caught[-1], count - 2), caught[0])
    f_states = [
        int(min(caught[caught <= age][-1], oldest)) if age >= caught[0] else NONE
        for age in range(count)
    ]
    return Model(
        f_states=tuple(f_states),
        f_sd=(0,) * count,
        f_correlation="ar1",
        n_sd=(0,) + (1,) * (count - 1),
        recruitment="random-walk",
        fleets=tuple(_default_fleet(fleet, n, count) for n, fleet in enumerate(data.fleets)),
        catch_scaling=(),
        f_ages=_most_fished(data),
    )


def extended(model: Model, fleets: tuple[Fleet, ...]) -> Model:
    """The model with default parameters for the fleets that it does not have yet."""
    known, count = len(model.fleets), len(model.n_sd)
    new = [_default_fleet(fleet, _UNUSED + n, count) for n, fleet in enumerate(fleets[known:])]
    return attrs.evolve(model, fleets=(*model.fleets, *new))


def _default_fleet(fleet: Fleet, number: int, count: int) -> FleetModel:
    own, unused = fleet.columns, (NONE,) * count
    last = max(own[-1] - 1, own[0])
    catchability = tuple(number * count + min(a, last) if a in own else NONE for a in range(count))
    return FleetModel(
        sd=tuple(number * count if age in own else NONE for age in range(count)),
        catchability=unused if fleet.kind == "catch" else catchability,
        power=unused,
        gaps=None,
        plus_group=fleet.kind == "catch",
    )


def _most_fished(data: Data) -> tuple[int, int]:
    """The ages that hold the middle half of the weight of the catch."""
    weight = np.nansum(np.exp(data.logs[0]) * data.catch_weight, axis=0)
    first, last = np.searchsorted(np.cumsum(weight) / weight.sum(), [0.25, 0.75])
    return data.ages[int(first)], data.ages[int(last)]
