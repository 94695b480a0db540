"""Harvest rules that choose an F, and turn it into a TAC by a forecast."""

from __future__ import annotations

from typing import cast

import attrs
import numpy as np

from coupler import (
    Contents,
    InputError,
    Next,
    Rehearsal,
    RunError,
    parameter,
    trait,
    warn,
)
from coupler_hcr._areas import (
    areas_in,
    check_areas,
    holds,
    observed,
    require,
    setting_by_area,
    setting_or_point,
)
from coupler_hcr._forecast import AgeForecast, ModelForecast, f_leaving
from coupler_hcr._rules import BiomassRule, LastTac, ramp
from coupler_interfaces import (
    Advice,
    Array,
    EstimateAtAge,
    Habitat,
    Observation,
    ReferencePoints,
    Year,
)
from coupler_methods import ByArea

_OR_MATURE_SHARE = ', or set "mature_share" to take it from TSB'
_SHARES = ("fishable_share", "carry_over", "mature_share")


@attrs.frozen(eq=False)
class Known:
    """What a rule knows in one year. `biomass` is by member and area, and NaN if unobserved."""

    areas: list[str]
    biomass: Array
    observation: Observation | None
    forecast: AgeForecast | ModelForecast | None
    points: ReferencePoints | None


@attrs.frozen
class FRule(BiomassRule):
    """A rule that chooses F. The manager's forecast turns that into a TAC."""

    fishable_share: ByArea | None = trait(
        "q in TAC = q TSB (1 - exp(-F)). By default the stock model gives the catch at F",
        default=None,
        above=0,
    )
    by_age: bool = parameter(
        False, "Whether the estimate is an EstimateAtAge, which is projected to the year of the TAC"
    )
    closures: bool = parameter(False, "Whether the forecast takes account of closures")

    def __attrs_post_init__(self) -> None:
        if self.closures and (self.by_age or self.fishable_share is not None):
            cause = "only the stock model knows what a closure does to the catch."
            remedy = 'Set "fishable_share: null" and "by_age: false".'
            raise InputError(cause, remedy, parameter="closures")

    def ports(self) -> dict[str, object]:
        return {"estimate": EstimateAtAge if self.by_age else Observation}

    def target(self, known: Known) -> Array:
        """F by member and area."""
        raise NotImplementedError

    def stated(self, name: str, point: str, known: Known) -> Array:
        value = setting_or_point(getattr(self, name), known.points, point, name)
        return setting_by_area(value, known.areas, name)

    def check(  # type: ignore[override]
        self,
        estimate: Contents[Observation],
        habitat: Habitat | None,
        points: Contents[ReferencePoints] | None,
        rehearsal: Rehearsal | None,
    ) -> None:
        for name in ("f", "trigger"):
            if getattr(self, name, 0) is None and points is None:
                setting_or_point(None, None, "", name)
        if self.by_age:
            return check_areas(self, estimate.areas, habitat)
        super().check(estimate, habitat)
        if self.closures and rehearsal is None:
            cause = "this rule does not manage one stock model that can be tried in advance."
            raise InputError(cause, 'Leave "closures" out.', parameter="closures")
        self.check_ssb(estimate, rehearsal)

    def check_ssb(self, estimate: Contents[Observation], rehearsal: Rehearsal | None) -> None:
        """Refuse an estimate from which this rule cannot get the SSB that it needs."""

    def step(
        self,
        now: Year,
        estimate: Observation,
        last: LastTac | None,
        habitat: Habitat | None = None,
        points: ReferencePoints | None = None,
        rehearsal: Rehearsal | None = None,
    ) -> tuple[Advice, Next[LastTac] | None]:
        if self.by_age:
            return self._by_age(now, cast(EstimateAtAge, estimate), last, points)
        areas = areas_in(estimate)
        known = Known(areas, self.fished(estimate, areas), estimate, None, points)
        model = None
        if rehearsal is not None:
            seen = (known.biomass, self.biomass, areas)
            model = ModelForecast.of(rehearsal, habitat, *seen, self.closures)
        try:
            f, tac = self._advised(attrs.evolve(known, forecast=model))
        except RunError:
            if model is None:
                raise
            warn(
                "The stock model could not be tried at the rule's F, so the rule takes all of the "
                'biomass to be fishable. Set "fishable_share" if it is not.'
            )
            f, tac = self._advised(known)
        advice, memory = self.published(areas, tac, last)
        return advice.replace(f=f), memory

    def _advised(self, known: Known) -> tuple[Array, Array]:
        f = self.target(known) + 0 * known.biomass
        if known.forecast and self.fishable_share is None:
            return f, known.forecast.catch(f) + 0 * f
        return f, self.share("fishable_share", known) * known.biomass * -np.expm1(-f)

    def share(self, name: str, known: Known) -> Array:
        value = getattr(self, name)
        return setting_by_area(1.0 if value is None else value, known.areas, name)

    def _by_age(
        self,
        now: Year,
        estimate: EstimateAtAge,
        last: LastTac | None,
        points: ReferencePoints | None,
    ) -> tuple[Advice, LastTac]:
        if given := [name for name in _SHARES if getattr(self, name, None) is not None]:
            warn(f'The rule projects by age, so "{given[0]}" has no effect.')
            plain = attrs.evolve(self, **dict.fromkeys(given))  # type: ignore[arg-type]
            return plain._by_age(now, estimate, last, points)
        before = (last.tac, last.selectivity) if last else (None, None)
        forecast = AgeForecast.of(estimate, now.year, *before)
        f, tac = self._advised(
            Known(estimate.area.tolist(), forecast.ssb(), None, forecast, points)
        )
        memory = LastTac(area=estimate.area, tac=tac, selectivity=forecast.schedule.selectivity)
        return Advice(area=estimate.area, tac=tac, f=f), memory


@attrs.frozen
class ConstantF(FRule):
    """Advise the catch that the same F would take from each year's estimated biomass."""

    f: ByArea | None = parameter(
        None,
        "The target F; by default the reference point f_target",
        units="year-1",
        range=(0, 100),
    )

    def target(self, known: Known) -> Array:
        return self.stated("f", "f_target", known)


@attrs.frozen
class IcesRule(FRule):
    """The ICES advice rule: F = F_target × min(1, SSB / B_trigger)."""

    f: ByArea | None = parameter(
        None,
        "The target F; by default the reference point f_target",
        units="year-1",
        range=(0, 100),
    )
    trigger: ByArea | None = parameter(
        None,
        "SSB below which F is reduced; by default the reference point b_trigger",
        units="t",
        range=(0, None),
    )
    mature_share: ByArea | None = trait(
        "SSB over TSB, where SSB is not observed; by default the stock's own",
        default=None,
        range=(0, 1),
    )

    def check_ssb(self, estimate: Contents[Observation], rehearsal: Rehearsal | None) -> None:
        estimate.use("ssb")
        if self.mature_share is None and (rehearsal is None or rehearsal.contents.lacks("ssb")):
            require(estimate, "ssb", _OR_MATURE_SHARE)

    def target(self, known: Known) -> Array:
        seen = known.observation
        if seen and not holds(seen, "ssb") and self.mature_share is not None:
            ssb = self.share("mature_share", known) * known.biomass
        elif seen and (holds(seen, "ssb") or known.forecast is None):
            ssb = observed(seen, "ssb", known.areas, _OR_MATURE_SHARE)
        else:
            assert known.forecast is not None
            ssb = known.forecast.ssb()
        trigger = self.stated("trigger", "b_trigger", known)
        return np.asarray(self.stated("f", "f_target", known) * ramp(ssb, trigger))


@attrs.frozen
class Escapement(FRule):
    """Advise the F that leaves a spawning stock for next year, but no more than a cap."""

    escapement: ByArea = parameter(help="SSB to leave for next 1 January", units="t", above=0)
    f_cap: ByArea = parameter(help="The highest F", units="year-1", range=(0, 100))
    carry_over: ByArea | None = trait(
        "Next year's unfished SSB for each tonne of TSB. By default the stock model gives it",
        default=None,
        above=0,
    )

    def target(self, known: Known) -> Array:
        left, f_cap = (self.setting(name, known.areas) for name in ("escapement", "f_cap"))
        if known.forecast and self.carry_over is None:
            return f_leaving(left, known.forecast.ssb_after, f_cap)
        unfished = self.share("carry_over", known) * known.biomass
        return np.asarray(np.minimum(np.log(np.maximum(unfished / left, 1)), f_cap))
