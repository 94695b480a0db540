"""Harvest rules that turn an estimate of biomass into a TAC."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs
import numpy as np

from coupler import Contents, InputError, Next, Promises, parameter, warn
from coupler_hcr._areas import areas_in, check_areas, observed, require, setting_by_area
from coupler_interfaces import Advice, Array, Habitat, Memory, Observation, Year, contract, variable
from coupler_methods import ByArea

_OR_OTHER_BIOMASS = '. For a stock model that has only SSB, set "biomass: ssb" in this rule'


@contract
class LastTac(Memory):
    """The advice of the year before."""

    area: Array | None = variable("area", "Name of the area or stock", dtype=str, optional=True)
    tac: Array = variable("member area", "Last year's TAC", "t", range=(0, None))
    selectivity: Array | None = variable(
        "member season age", "The last selectivity that was known", range=(0, None), optional=True
    )

    def tac_for(self, areas: list[str]) -> Array:
        return Advice(area=self.area, tac=self.tac).tac_for(areas)


def ramp(biomass: Array, trigger: Array) -> Array:
    """1 at and above the trigger, and in proportion to biomass below it."""
    has_trigger = trigger > 0
    return np.where(has_trigger, np.minimum(1, biomass / np.where(has_trigger, trigger, 1)), 1)


@attrs.frozen
class BiomassRule:
    independent_members: ClassVar[bool] = True

    unobserved: Literal["hold", "close", "refuse"] = parameter(
        "hold", "An area with no estimate keeps last year's TAC, is closed, or stops the run"
    )
    biomass: Literal["tsb", "ssb"] = parameter(
        "tsb", "The biomass that is fished. Use ssb for a stock model that has no other"
    )

    def fished(self, estimate: Observation, areas: list[str]) -> Array:
        """The estimated biomass that the catch is a share of, by member and area."""
        return observed(estimate, self.biomass, areas, _OR_OTHER_BIOMASS)

    def tac(self, estimate: Observation, areas: list[str]) -> Array:
        """By member and area, with NaN where the estimate is."""
        raise NotImplementedError

    def setting(self, name: str, areas: list[str]) -> Array:
        return setting_by_area(getattr(self, name), areas, name)

    def contents(self, estimate: Contents[Observation]) -> Promises:
        return {Advice: Contents(estimate.areas)}

    def check(self, estimate: Contents[Observation], habitat: Habitat | None) -> None:
        check_areas(self, estimate.areas, habitat)
        require(estimate, self.biomass, _OR_OTHER_BIOMASS)

    def start(self) -> LastTac | None:
        return None

    def step(
        self, now: Year, estimate: Observation, last: LastTac | None
    ) -> tuple[Advice, Next[LastTac] | None]:
        areas = areas_in(estimate)
        return self.published(areas, self.tac(estimate, areas), last)

    def published(
        self, areas: list[str], tac: Array, last: LastTac | None
    ) -> tuple[Advice, LastTac]:
        """The advice, with a TAC also for the areas that had no estimate."""
        if (unknown := np.isnan(tac)).any():
            self._tell_of(np.array(areas)[unknown.any(axis=0)].tolist())
            is_held = self.unobserved == "hold"
            tac = np.where(unknown, last.tac_for(areas) if is_held and last else 0, tac)
        return Advice(area=np.array(areas), tac=tac), LastTac(area=np.array(areas), tac=tac)

    def _tell_of(self, areas: list[str]) -> None:
        if self.unobserved == "refuse":
            cause = f"there is no estimate for area {', '.join(areas)}."
            raise InputError(cause, 'Observe it, or set "hold" or "close".', parameter="unobserved")
        fate = "was closed"
        if self.unobserved == "hold":
            fate = "kept its last TAC, or was closed if it had none"
        for area in areas:
            warn(f"In some years area {area} had no estimate, and {fate}.")


@attrs.frozen
class HarvestRate(BiomassRule):
    """Advise a share of the estimated biomass, and less of it below a trigger."""

    rate: ByArea = parameter(0.2, "Share of TSB to catch", range=(0, 1))
    trigger: ByArea = parameter(
        0.0, "TSB below which the rate falls in a line to 0", units="t", range=(0, None)
    )

    def tac(self, estimate: Observation, areas: list[str]) -> Array:
        biomass = self.fished(estimate, areas)
        rate = self.setting("rate", areas) * ramp(biomass, self.setting("trigger", areas))
        return np.asarray(rate * biomass)


@attrs.frozen
class ConstantCatch:
    """Advise the same TAC every year."""

    independent_members: ClassVar[bool] = True

    tac: ByArea = parameter(
        help="The TAC of a stock with one area, or of each area by name", units="t", range=(0, None)
    )

    def contents(self) -> Promises:
        return {Advice: Contents(self.tac if isinstance(self.tac, dict) else ())}

    def check(self, habitat: Habitat | None) -> None:
        check_areas(self, None, habitat)

    def step(self, now: Year) -> Advice:
        if isinstance(self.tac, dict):
            return Advice(area=np.array(list(self.tac)), tac=np.array(list(self.tac.values())))
        return Advice(tac=np.array([self.tac]))
