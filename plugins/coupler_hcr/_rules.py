"""Harvest rules that turn an estimate of biomass into a TAC."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs
import numpy as np

from coupler import Contents, InputError, Next, Promises, parameter, trait, warn
from coupler_hcr._areas import areas_in, check_areas, holds, observed, require, setting_by_area
from coupler_interfaces import Advice, Array, Habitat, Memory, Observation, Year, contract, variable
from coupler_methods import ByArea

_OR_OTHER_BIOMASS = '. For a stock model that has only SSB, set "biomass: ssb" in this rule'
_OR_MATURE_SHARE = ', or set "mature_share" to take it from TSB'


@contract
class LastTac(Memory):
    """The advice of the year before."""

    area: Array | None = variable("area", "Name of the area or stock", dtype=str, optional=True)
    tac: Array = variable("member area", "Last year's TAC", "t", range=(0, None))

    def tac_for(self, areas: list[str]) -> Array:
        return Advice(area=self.area, tac=self.tac).tac_for(areas)


def ramp(biomass: Array, trigger: Array) -> Array:
    """1 at and above the trigger, and in proportion to biomass below it."""
    has_trigger = trigger > 0
    return np.where(has_trigger, np.minimum(1, biomass / np.where(has_trigger, trigger, 1)), 1)


@attrs.frozen
class _BiomassRule:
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
        tac = self.tac(estimate, areas)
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
class HarvestRate(_BiomassRule):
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
class _FRule(_BiomassRule):
    """A rule that chooses F. The manager's catch forecast turns that into a TAC."""

    fishable_share: ByArea = trait(
        "q in the manager's forecast, TAC = q TSB (1 - exp(-F))", default=1.0, above=0
    )

    def target(self, estimate: Observation, areas: list[str]) -> Array:
        raise NotImplementedError

    def tac(self, estimate: Observation, areas: list[str]) -> Array:
        fishable = self.setting("fishable_share", areas) * self.fished(estimate, areas)
        return np.asarray(fishable * -np.expm1(-self.target(estimate, areas)))


@attrs.frozen
class ConstantF(_FRule):
    """Advise the catch that the same F would take from each year's estimated biomass."""

    f: ByArea = parameter(help="The target F", units="year-1", range=(0, 100))

    def target(self, estimate: Observation, areas: list[str]) -> Array:
        return self.setting("f", areas)


@attrs.frozen
class IcesRule(_FRule):
    """The ICES advice rule: F = F_target × min(1, SSB / B_trigger)."""

    f: ByArea = parameter(help="The target F", units="year-1", range=(0, 100))
    trigger: ByArea = parameter(help="SSB below which F is reduced", units="t", range=(0, None))
    mature_share: ByArea | None = trait(
        "SSB over TSB, as assumed where SSB is not observed", default=None, range=(0, 1)
    )

    def check(self, estimate: Contents[Observation], habitat: Habitat | None) -> None:
        super().check(estimate, habitat)
        estimate.use("ssb")
        if self.mature_share is None:
            require(estimate, "ssb", _OR_MATURE_SHARE)

    def target(self, estimate: Observation, areas: list[str]) -> Array:
        if holds(estimate, "ssb") or self.mature_share is None:
            ssb = observed(estimate, "ssb", areas, _OR_MATURE_SHARE)
        else:
            ssb = self.setting("mature_share", areas) * self.fished(estimate, areas)
        return np.asarray(self.setting("f", areas) * ramp(ssb, self.setting("trigger", areas)))


@attrs.frozen
class Escapement(_FRule):
    """Advise the F that leaves a spawning stock for next year, but no more than a cap."""

    escapement: ByArea = parameter(help="SSB to leave for next 1 January", units="t", above=0)
    f_cap: ByArea = parameter(help="The highest F", units="year-1", range=(0, 100))
    carry_over: ByArea = trait(
        "Next year's SSB for each tonne of this year's TSB, without fishing", default=1.0, above=0
    )

    def target(self, estimate: Observation, areas: list[str]) -> Array:
        unfished = self.setting("carry_over", areas) * self.fished(estimate, areas)
        f = np.log(np.maximum(unfished / self.setting("escapement", areas), 1))
        return np.asarray(np.minimum(f, self.setting("f_cap", areas)))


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
