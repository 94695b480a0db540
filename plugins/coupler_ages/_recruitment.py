"""Where the recruits of the years after an assessment come from."""

from __future__ import annotations

from typing import Literal

import attrs
import numpy as np

from coupler import InputError, Random, Years, note, parameter, warn
from coupler_ages._drivers import Drift, Driver, Effects
from coupler_interfaces import Array, Assessment, Environment, Survival, Transport, Year
from coupler_methods import (
    Curve,
    RecruitmentFits,
    doubts_about_curves,
    fit_recruitment,
    lag_correlation,
    stock_and_recruits,
)

#: The time of draws that a member keeps for life.
ANY_YEAR = Year(2000)
_RESAMPLES = 1000
_MOST_SIGMAS = 3  # as in EqSim


@attrs.frozen
class Recruitment:
    """How recruits are drawn."""

    curves: tuple[Curve, ...] | Literal["resampled"] = parameter(
        ("ricker", "segmented"), "The curves that compete in each resample, or past recruits"
    )
    year_classes: Years | None = parameter(
        None, "The year classes to use, as 2002-2014 or a count of the latest; by default all"
    )
    bootstrap: bool = parameter(True, "Whether each member has the fit to a resample of its own")
    noise: float = parameter(
        1.0,
        "Factor on the log residuals. Lower it if a given effect explains some",
        range=(0, None),
    )
    autocorrelation: float | None = parameter(
        None, "Of the log residuals; by default that of the fit", range=(-1, 1)
    )
    drivers: dict[str, Driver] = parameter(
        attrs.Factory(dict), "Indicators of the year of spawning, with their effects"
    )
    drift: Drift | None = parameter(None, "The effect of the larval drift in the year of spawning")

    def __attrs_post_init__(self) -> None:
        if not self.curves:
            raise InputError("no curve is named.", 'Name one, or "resampled".', parameter="curves")

    def fitted(self, assessment: Assessment, random: Random) -> Recruits:
        years, ssb, recruits = stock_and_recruits(assessment, self.year_classes)
        if len(years) < 3:
            cause = f"the assessment has {len(years)} such year classes."
            raise InputError(cause, "Give at least three.", parameter="recruitment")
        name, span = assessment.area[0], f"the year classes {years[0]}-{years[-1]}"
        if self.curves == "resampled":
            note(f"Recruits of {name} are drawn from {span}, however low the stock falls.")
            logs = np.log(recruits)
            return Recruits(self, None, logs, Effects.of(self.drivers, years, logs - logs.mean()))
        note(f"Recruits of {name} follow {' or '.join(self.curves)} curves, fitted to {span}.")
        for doubt in doubts_about_curves(ssb, recruits, self.curves):
            warn(doubt)
        lifelong = random.at(ANY_YEAR)
        resamples = _RESAMPLES * self.bootstrap
        fits = fit_recruitment(ssb, recruits, self.curves, resamples, lifelong.generator("pairs"))
        expected = fit_recruitment(ssb, recruits, self.curves).expected(ssb)
        effects = Effects.of(self.drivers, years, np.log(recruits / expected))
        return Recruits(self, fits, np.log(recruits), effects)


@attrs.frozen(eq=False)
class Recruits:
    """Recruitment as fitted. Without `fits`, past recruits are drawn again."""

    settings: Recruitment
    fits: RecruitmentFits | None
    past_logs: Array
    effects: Effects

    def conditions(
        self,
        random: Random,
        environment: Environment | None = None,
        transport: Transport | None = None,
        survival: Survival | None = None,
    ) -> Array:
        """The factor on the class that is spawned this year, by member."""
        factor = np.ones(1)
        if environment is not None:
            normal = random.at(ANY_YEAR).normal("slopes", len(self.effects.names))
            factor = self.effects.factor(environment, normal * self.settings.bootstrap)
        if self.settings.drift and transport:
            factor = factor * self.settings.drift.factor(transport, survival)
        return factor

    def _own(self, random: Random) -> RecruitmentFits | None:
        fits = self.fits
        return fits and fits.take(random.at(ANY_YEAR).integers("curve", len(fits.a)))

    def last_deviation(self, random: Random) -> Array:
        """The standard normal noise of the last year class that was fitted."""
        from scipy.special import ndtri

        if own := self._own(random):
            return np.asarray(own.last_residual / np.maximum(own.sigma, 1e-9))
        logs = self.past_logs
        rank = (logs < logs[-1]).mean() + (logs == logs[-1]).mean() / 2
        return np.full(random.members, ndtri(rank))

    def drawn(self, ssb: Array, before: Array, random: Random) -> tuple[Array, Array]:
        """Recruits by member, and their standard normal noise, which was `before` a year ago."""
        from scipy.special import ndtr

        own, logs = self._own(random), self.past_logs
        noise = self.settings.noise * self.effects.unexplained
        memory: Array | float = own.autocorrelation if own else lag_correlation(logs)
        if self.settings.autocorrelation is not None:
            memory = self.settings.autocorrelation
        deviation = memory * before + np.sqrt(1 - memory**2) * random.normal("recruits")
        if own:
            residual = own.sigma * np.clip(deviation, -_MOST_SIGMAS, _MOST_SIGMAS)
            return own.expected(ssb) * np.exp(noise * residual), deviation
        rank = np.minimum((ndtr(deviation) * len(logs)).astype(int), len(logs) - 1)
        return np.exp(logs.mean() + noise * (np.sort(logs)[rank] - logs.mean())), deviation
