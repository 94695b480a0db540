"""The component `tac-limit`."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs
import numpy as np

from coupler import Contents, InputError, Next, Promises, parameter
from coupler_hcr._areas import areas_in, check_areas, holds, observed, require, setting_by_area
from coupler_hcr._rules import LastTac
from coupler_interfaces import Advice, Array, Habitat, Observation, Year
from coupler_methods import ByArea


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

    def contents(self, advice: Contents[Advice]) -> Promises:
        return {Advice: advice}

    def check(
        self,
        advice: Contents[Advice],
        estimate: Contents[Observation] | None,
        habitat: Habitat | None,
    ) -> None:
        check_areas(self, advice.areas, habitat)
        if estimate is not None:
            estimate.use("catch")
        if self.unless_below is not None:
            if estimate is None:
                raise _no_estimate()
            require(estimate, self.biomass, ', or change "biomass"')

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
            raise _no_estimate()
        biomass = observed(estimate, self.biomass, areas, ', or change "biomass"')
        return biomass < setting_by_area(self.unless_below, areas, "unless_below")


def _no_estimate() -> InputError:
    cause = "nothing gives an estimate of the biomass to compare with this limit."
    return InputError(cause, "Add an observer to the phase.", parameter="unless_below")


def _areas(advice: Advice, estimate: Observation | None = None) -> list[str]:
    """Advice without names is in the order of the estimate that it was made from."""
    count = advice.tac.shape[1]
    if advice.area is not None:
        return list(advice.area.tolist())
    if estimate is not None and len(areas_in(estimate)) == count:
        return areas_in(estimate)
    return [f"unnamed {number + 1}" for number in range(count)]
