"""The component `survey-estimator`."""

from __future__ import annotations

import datetime as dt
from statistics import NormalDist
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from coupler import Contents, InputError, Promises, Random, parameter, warn
from coupler_interfaces import Array, Composition, Observation, SurveyData, Year
from coupler_survey._acoustics import (
    EPOCH,
    Strength,
    TabledStrength,
    TargetStrength,
    ratio,
)
from coupler_survey._estimation.contracts import SurveyEstimate
from coupler_survey._estimation.samples import HaulWeights, Samples
from coupler_survey._estimation.strata import Strata, acoustic_strata, swept_strata
from coupler_survey._estimation.stratum import as_sampled, bootstrap, design_variance

_QUANTILES = (0.05, 0.95)


class Found(NamedTuple):
    """Results by stratum, with or without a leading axis of members."""

    abundance: Array
    biomass: Array
    variance: Array
    replicates: Array
    composition: Array  # numbers and tonnes, by length and age


@attrs.frozen
class SurveyEstimator:
    """Estimate abundance and biomass from survey data, as StoX does (Johnsen et al. 2019)."""

    independent_members: ClassVar[bool] = True

    bootstraps: int = parameter(
        100,
        "The number of bootstrap samples of transects and hauls. With 0, the CV is design-based",
        range=(0, 100_000),
    )
    systematic: bool = parameter(
        False, "Whether the design-based CV compares each transect only with its neighbours"
    )
    composition: bool | None = parameter(
        None,
        "Whether to estimate the abundance by length and age too. By default this is done if "
        "there is a bootstrap",
    )
    haul_weights: HaulWeights | None = parameter(
        None,
        "How the hauls of an acoustic survey are weighted. With echo, each stands for an equal "
        "share of the echo. With equal, all count equally. The default is the method of the StoX "
        "project, or else echo",
    )
    target_strength: TargetStrength | None = parameter(
        None, "A target strength other than the one that comes with the data"
    )
    own_year: bool = parameter(
        False,
        "Whether the tables list a real survey under its own year, and not under the year of the "
        "run",
    )

    def __attrs_post_init__(self) -> None:
        if self.bootstraps == 1:
            raise InputError(
                "one bootstrap sample cannot give a CV.",
                "Give 0 for no bootstrap, or a larger number such as 100.",
                parameter="bootstraps",
            )
        if self.systematic and self.bootstraps:
            cause = "the bootstrap assumes that the transects are placed at random."
            raise InputError(cause, "Set bootstraps: 0 as well.", parameter="systematic")

    def _by_length(self, data: SurveyData) -> bool:
        wanted = self.bootstraps > 0 if self.composition is None else self.composition
        return wanted and data.catch_number is None

    def contents(self, data: Contents[SurveyData]) -> Promises:
        return {Observation: data}

    def step(
        self, now: Year, data: SurveyData, random: Random
    ) -> tuple[Observation, SurveyEstimate, Composition | None]:
        years = _years(data)
        if years and not self.own_year and now.year not in years:
            warn(
                f"The survey of {years[0]} is taken as an observation of {now}. "
                "Check the run's years."
            )
        data = data.replace(true_density=None).for_members(random.members)
        members = (self._estimate(data, member, random) for member in range(random.members))
        found = Found(*(np.stack(values) for values in zip(*members, strict=True)))
        areas = {str(a): np.flatnonzero(data.stratum_area == a) for a in data.stratum_area}
        summary = self._summary(data, found, areas)
        observation = Observation(
            quantity=np.full(len(areas), "ssb" if data.spawners_only else "tsb"),
            area=summary.area,
            value=np.column_stack([_total(found.biomass, part) for part in areas.values()]),
            cv=summary.area_cv,
        )
        composition = self._composition(data, found)
        if years and self.own_year:
            summary = summary.replace(year=years[0])
            composition = composition and composition.replace(year=years[0])
        return observation, summary, composition

    def _strata(self, data: SurveyData, member: int, samples: Samples) -> Strata:
        if data.swept is not None:
            return swept_strata(data, member, samples)
        strength: Strength | None = self.target_strength
        if strength is None and data.strength_at_length is not None:
            middle = data.length + data.length_interval / 2
            strength = TabledStrength(tuple(middle), tuple(data.strength_at_length))
        if strength is None:
            if data.target_strength is None:
                cause = "the survey data have no target strength."
                remedy = "Write, for example, target_strength: {a: -71.9}."
                raise InputError(cause, remedy, parameter="target_strength")
            strength = TargetStrength.from_terms(data.target_strength)
        return acoustic_strata(data, member, samples, strength, self.haul_weights)

    def _estimate(self, data: SurveyData, member: int, random: Random) -> Found:
        samples, count = Samples(data, member), len(data.stratum)
        groups = (2, len(data.length), int(data.oldest_age) + 2) if self._by_length(data) else (0,)
        shapes = ((), (), (), (self.bootstraps,), groups)
        found = Found(*(np.full((count, *shape), np.nan) for shape in shapes))
        for at, surveyed in enumerate(self._strata(data, member, samples)):
            if surveyed is None:
                continue
            stratum, hauls = surveyed
            once = as_sampled(stratum)
            fish, tonnes = stratum.abundance(*once)[0], stratum.biomass(*once)[0]
            found.abundance[at], found.biomass[at] = fish.sum(), tonnes.sum()
            if stratum.units < 2:
                warn(
                    f'A survey has a single sampling unit in stratum "{data.stratum[at]}": '
                    + ("its CV is too low." if self.bootstraps else "it has no CV.")
                )
            if self.bootstraps:
                draws = random.generator(f"bootstrap {data.stratum[at]}", member)
                found.replicates[at] = bootstrap(stratum, self.bootstraps, draws)
            else:
                found.variance[at] = design_variance(stratum, self.systematic)
            if self._by_length(data):
                found.composition[at] = 0
                shares = np.array(samples.age_shares(hauls))
                found.composition[at][:, samples.groups] = (
                    shares * np.array([fish, tonnes])[..., None]
                )
        return found

    def _cv(self, found: Found, strata: Array) -> Array:
        if self.bootstraps:
            totals = _total(found.replicates, strata)
            return ratio(totals.std(axis=1, ddof=1), totals.mean(axis=1), np.nan)
        return ratio(np.sqrt(_total(found.variance, strata)), _total(found.biomass, strata), np.nan)

    def _interval(self, found: Found, strata: Array) -> Array:
        """The bootstrap's quantiles, or those of a lognormal error of mean 1."""
        if self.bootstraps:
            return np.quantile(_total(found.replicates, strata), _QUANTILES, axis=1)
        sigma = np.sqrt(np.log1p(self._cv(found, strata) ** 2))
        z = np.array([NormalDist().inv_cdf(quantile) for quantile in _QUANTILES])[:, None]
        return _total(found.biomass, strata) * np.exp(z * sigma + sigma**2 / 2)  # type: ignore[no-any-return]

    def _summary(self, data: SurveyData, found: Found, areas: dict[str, Array]) -> SurveyEstimate:
        strata = np.arange(len(data.stratum))
        low, high = self._interval(found, strata)
        by_area = np.stack([self._interval(found, part) for part in areas.values()], axis=-1)
        return SurveyEstimate(
            stratum=data.stratum,
            stratum_area=data.stratum_area,
            area=np.array(list(areas)),
            area_cv=np.column_stack([self._cv(found, part) for part in areas.values()]),
            area_q05=by_area[0],
            area_q95=by_area[1],
            biomass=found.biomass,
            abundance=found.abundance,
            stratum_cv=np.column_stack([self._cv(found, one) for one in strata[:, None]]),
            true_biomass=data.true_biomass,
            cv=self._cv(found, strata),
            q05=low,
            q95=high,
            effort=(data.log_distance * (data.log_transect >= 0)).sum(axis=1),
            ship_days=data.ship_days,
            shift=data.shift,
            reverse=data.reverse,
            began=np.fmin.reduce(_times(data), axis=1, initial=np.nan),
        )

    def _composition(self, data: SurveyData, found: Found) -> Composition | None:
        if not self._by_length(data):
            return None
        return Composition(
            stratum=data.stratum,
            length=data.length,
            age=np.arange(-1, int(data.oldest_age) + 1),
            abundance=found.composition[:, :, 0],
            biomass=found.composition[:, :, 1],
        )


def _times(data: SurveyData) -> Array:
    """A real swept-area survey has no log."""
    return data.log_time if data.log_time.size else data.haul_time


def _years(data: SurveyData) -> list[int]:
    """Those of a real survey's first and last day. It has them whichever year the run is in."""
    days = _times(data)[np.isfinite(_times(data))]
    ends = (days.min(), days.max()) if days.size and data.true_biomass is None else ()
    return [(EPOCH + dt.timedelta(float(day))).year for day in ends]


def _total(values: Array, strata: Array) -> Array:
    """The sum over some strata, in one order for any number of members."""
    return np.cumsum(values[:, strata], axis=1)[:, -1]
