"""From a rule's advice to the fleet's catch: `tac-limit` and `implementation`."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs
import numpy as np

from coupler import InputError, Next, Random, parameter
from coupler_hcr._areas import ByArea, areas_in, by_area, check_areas, holds, observed
from coupler_hcr._noise import Deviations, lognormal, persisting
from coupler_hcr._rules import LastTac
from coupler_interfaces import Advice, Array, Fishing, Habitat, Observation, Year


@attrs.frozen
class TacLimit:
    """Limit how much any rule's TAC changes from one year to the next."""

    independent_members: ClassVar[bool] = True

    increase: float | None = parameter(None, "The largest rise, as a share", range=(0, None))
    decrease: float | None = parameter(None, "The largest cut, as a share", range=(0, 1))
    unless_below: ByArea | None = parameter(
        None, "Estimated biomass below which the limits are lifted", units="t", range=(0, None)
    )
    biomass: Literal["ssb", "tsb"] = parameter("ssb", "The biomass that unless_below refers to")

    def __attrs_post_init__(self) -> None:
        if self.increase is None and self.decrease is None:
            raise InputError("nothing is limited.", "Give increase, decrease or both.")

    def check(self, habitat: Habitat | None) -> None:
        check_areas(self, habitat)

    def start(self) -> LastTac | None:
        return None

    def step(
        self, now: Year, advice: Advice, estimate: Observation | None, last: LastTac | None
    ) -> tuple[Advice, Next[LastTac] | None]:
        areas = _areas(advice, estimate)
        before = np.zeros(1)
        if last is not None:
            before = last.tac_for(areas)
        elif estimate is not None and holds(estimate, "catch"):
            before = np.nan_to_num(observed(estimate, "catch", areas))
        least = 0 if self.decrease is None else (1 - self.decrease) * before
        most = np.inf if self.increase is None else (1 + self.increase) * before
        # No share of nothing would ever reopen a closed fishery.
        is_free = (before == 0) | self._is_low(estimate, areas)
        tac = np.where(is_free, advice.tac, np.clip(advice.tac, least, most))
        return advice.replace(tac=tac), LastTac(area=advice.area, tac=tac)

    def _is_low(self, estimate: Observation | None, areas: list[str]) -> Array:
        if self.unless_below is None:
            return np.zeros(1, dtype=bool)
        if estimate is None:
            cause = "nothing gives an Observation to hold against it."
            raise InputError(cause, "Add an observer to the phase.", parameter="unless_below")
        biomass = observed(estimate, self.biomass, areas, ', or change "biomass"')
        return biomass < by_area(self.unless_below, areas, "unless_below")


@attrs.frozen
class Implementation:
    """Turn a TAC into the catch that the fleet sets out to take. The stock model finds its F."""

    independent_members: ClassVar[bool] = True

    bias: ByArea = parameter(1.0, "Mean catch over TAC", range=(0, None))
    cv: ByArea = parameter(0.0, "CV of the lognormal error", range=(0, 10))
    autocorrelation: float = parameter(0.0, "Of the log error between years", range=(-1, 1))

    def check(self, habitat: Habitat | None) -> None:
        check_areas(self, habitat)

    def start(self) -> Deviations | None:
        return None

    def step(
        self, now: Year, advice: Advice, random: Random, errors: Deviations | None
    ) -> tuple[Fishing, Next[Deviations] | None]:
        areas = _areas(advice)
        errors = persisting(areas, random.normal("catch", len(areas)), errors, self.autocorrelation)
        factor = lognormal(errors.value, by_area(self.cv, areas, "cv"))
        catch = advice.tac * by_area(self.bias, areas, "bias") * factor
        return Fishing(area=advice.area, catch=catch), errors


def _areas(advice: Advice, estimate: Observation | None = None) -> list[str]:
    """Advice without names is in the order of the estimate that it was made from."""
    count = advice.tac.shape[1]
    if advice.area is not None:
        return list(advice.area.tolist())
    if estimate is not None and len(areas_in(estimate)) == count:
        return areas_in(estimate)
    return [f"unnamed {number + 1}" for number in range(count)]
