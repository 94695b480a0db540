"""The study `calibration`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import attrs
import numpy as np

from coupler import Changes, Experiment, InputError, parameter, suggest, warn
from coupler_interfaces import Array, Observation, StockSummary
from coupler_methods import Bounds, Calibrated, calibrate
from coupler_studies._calibration import _targets
from coupler_studies._calibration._fitted import Fit
from coupler_studies._calibration._output import fragment, tables
from coupler_studies._calibration._targets import (
    ObservedValues,
    Statistic,
    Summaries,
    Target,
)
from coupler_studies._phases import assimilators, messages, producer

_DIGITS = 4
_AT_BOUND = 0.002


@attrs.frozen
class Calibration:
    """Fit parameters to observed biomass, catches, recruits and weights, with their uncertainty."""

    parameters: dict[str, Bounds] = parameter(
        help="The settings to fit, by dotted key, each as {low: ..., high: ..., start: ...}; "
        "a last part * stands for all the entries of a mapping"
    )
    phase: str = parameter(help="The phase in which the stock is compared with observations")
    stock: str | None = parameter(None, "The stock's component, if the phase has several")
    observations: str | None = parameter(None, "The observations' component, if it has several")
    biomass: Literal["tsb", "ssb"] | None = parameter(
        None, "The biomass that is compared; by default TSB, if the model has it"
    )
    without: tuple[str, ...] = parameter(
        (), "Components that the stock does not depend on, which the trials leave out for speed"
    )
    weight_at_age: dict[str, tuple[float, ...]] = parameter(
        attrs.Factory(dict), "Mean weight at ages 1, 2, ... by area, as targets", units="g", above=0
    )
    emphasis: dict[Statistic, float] = parameter(
        attrs.Factory(dict),
        "Factors on the residuals. They are 1 for mean, variability and weight, and 0 for catch, "
        "recruits, autocorrelation, course and relative_course",
        range=(0, None),
    )
    pull: float = parameter(
        0.1,
        "The residual for moving a parameter across its range; it settles what the data do not",
        range=(0, None),
    )
    max_steps: int = parameter(
        40, "Most steps of the search, each of one run and one more per parameter", range=(1, None)
    )

    def check(self, experiment: Experiment) -> None:
        self._spelt_out(experiment)._check(self._narrowed(experiment))

    def run(self, experiment: Experiment) -> None:
        self._spelt_out(experiment)._run(self._narrowed(experiment))

    def _spelt_out(self, experiment: Experiment) -> Calibration:
        """With a parameter for each entry that a * stands for."""
        parameters, components = {}, experiment.value("components")
        for key, bounds in self.parameters.items():
            if (name := key.removeprefix("components.").split(".")[0]) not in components:
                cause = f'"{key}" does not start at a component.'
                raise InputError(cause, suggest(name, components), parameter="parameters")
            if not key.endswith(".*"):
                parameters[key] = bounds
            elif isinstance(entries := experiment.value(key[:-2]), dict) and entries:
                parameters |= {f"{key[:-2]}.{entry}": bounds for entry in entries}
            else:
                cause = f'"{key[:-2]}" has no entries.'
                raise InputError(cause, "List them in the component.", parameter="parameters")
        return attrs.evolve(self, parameters=parameters)

    def _narrowed(self, experiment: Experiment) -> Experiment:
        if not self.without:
            return experiment
        components = experiment.value("components")
        for name in set(self.without) - set(components):
            cause = f'there is no component "{name}".'
            raise InputError(cause, suggest(name, components), parameter="without")
        changes = Changes({f"components.{name}": None for name in self.without})
        for phase in experiment.phases:
            kept = [name for name in experiment.listed(phase.name) if name not in self.without]
            changes = (
                changes.run(phase.name, kept) if kept else changes.without_phases([phase.name])
            )
        return experiment.changed(changes)

    def _check(self, experiment: Experiment) -> None:
        if not self.parameters:
            raise InputError(
                "no parameter is listed, so there is nothing to fit.",
                "Name one, such as stock.capacity: {low: 1, high: 5}.",
                parameter="parameters",
            )
        start = self._start(experiment)
        for key, bounds in self.parameters.items():
            for end in (bounds.low, bounds.high):
                experiment.changed(start | {key: end})  # refuses what the component cannot take
        stock, observer = self._producers(experiment)
        modelled = experiment.contents(self.phase, stock, StockSummary)
        seen = experiment.contents(self.phase, observer, Observation)
        biomass = self.biomass or ("ssb" if modelled.lacks("tsb") else "tsb")
        modelled.require(biomass, parameter="biomass")
        seen.use(biomass, "weight at age")
        if not self.weight_at_age:
            remedy = f"Give it observations of {biomass.upper()}, which {modelled.producer} has."
            seen.require(biomass, "weight at age", remedy=remedy, parameter="observations")
        for name in ("catch", "recruits"):
            if self.emphasis.get(name):
                for contents in (seen, modelled):
                    contents.require(name, parameter="emphasis")
        self._refuse_assimilation(experiment)

    def _run(self, experiment: Experiment) -> None:
        stock, observer = self._producers(experiment)
        start = self._start(experiment)
        first = experiment.trial(start, until=self.phase)
        before: Summaries = messages(first, StockSummary, self.phase, stock)
        seen = messages(first, Observation, self.phase, observer)
        biomass = self.biomass or next(iter(before.values())).biomass_name
        series = _targets.observed_series(seen)
        targets = self._targets(series, biomass, before)

        def residuals(positions: Sequence[Array]) -> list[Array]:
            trials = experiment.trials([self._at(one) for one in positions], until=self.phase)
            runs = (messages(trial, StockSummary, self.phase, stock) for trial in trials)
            values = (_targets.modelled(targets, run) for run in runs)
            return [_targets.residuals(targets, one, self.emphasis) for one in values]

        origin = np.array([self.parameters[key].position(value) for key, value in start.items()])
        found = calibrate(residuals, origin, self.pull, self.max_steps)
        self._warn(found)
        # The tables describe the rounded values, since those are what the fragment holds.
        fitted = {key: self._rounded(key, value) for key, value in self._at(found.position).items()}
        after = messages(
            experiment.trial(fitted, until=self.phase), StockSummary, self.phase, stock
        )
        experiment.write("fitted.yaml", fragment(experiment, fitted))
        errors = _targets.errors(targets, _targets.modelled(targets, after), self.emphasis)
        years = [year for target in targets for year in target.years]
        fit = Fit(self.parameters, fitted, found.covariance(errors), (min(years), max(years)))
        experiment.write("fit.yaml", fit.text())
        values, runs = {"start": start, "fitted": fitted}, {"start": before, "fitted": after}
        experiment.keep(tables(fit, values, runs, targets, series, self.emphasis))

    def _at(self, position: Array) -> dict[str, float]:
        pairs = zip(self.parameters.items(), position, strict=True)
        return {key: bounds.value(at) for (key, bounds), at in pairs}

    def _rounded(self, key: str, value: float) -> float:
        """Four digits, or more where the range is narrow."""
        low, high = self.parameters[key].low, self.parameters[key].high
        digits = _DIGITS + int(np.log10(max(abs(value) / (high - low), 1)))
        return min(max(float(f"{value:.{digits}g}"), low), high)

    def _start(self, experiment: Experiment) -> dict[str, float]:
        start = {}
        for key, bounds in self.parameters.items():
            value = experiment.value(key)
            if not isinstance(value, float):
                remedy = "Name a setting with a real value, such as stock.capacity.1."
                raise InputError(f'"{key}" is {value}.', remedy, parameter="parameters")
            start[key] = value if bounds.start is None else bounds.start
            if not bounds.low <= start[key] <= bounds.high:
                raise InputError(
                    f'"{key}" starts at {start[key]:g}, outside {bounds.low:g} to {bounds.high:g}.',
                    "Widen the range, or give a start within it.",
                    parameter="parameters",
                )
        return start

    def _producers(self, experiment: Experiment) -> tuple[str, str]:
        """The components that give the stock and the observations."""
        return (
            producer(experiment, self.phase, StockSummary, self.stock, "stock"),
            producer(experiment, self.phase, Observation, self.observations, "observations"),
        )

    def _refuse_assimilation(self, experiment: Experiment) -> None:
        """A stock that is pulled to the observations would fit with any parameters."""
        for name in assimilators(experiment, self.phase):
            raise InputError(
                f'"{name}" moves the stock to the observations, so any parameters would fit.',
                f'Take it out of phase "{self.phase}".',
                parameter="phase",
            )

    def _targets(self, series: ObservedValues, biomass: str, run: Summaries) -> list[Target]:
        stated = {
            ("weight", area, age): dict.fromkeys(run, weight)
            for area, weights in self.weight_at_age.items()
            for age, weight in enumerate(weights, 1)
        }
        targets = _targets.targets_of(series | stated, biomass)
        for statistic in filter(self.emphasis.get, _targets.OPTIONAL):
            targets += _targets.optional_targets(statistic, series, biomass)
        if targets := [target for target in targets if self.emphasis.get(target.statistic, 1)]:
            return targets
        cause = f'there is no biomass or weight at age to fit in phase "{self.phase}".'
        raise InputError(cause, "Check the years of the observations.", parameter="phase")

    def _warn(self, found: Calibrated) -> None:
        if not found.converged:
            warn(
                f"The calibration had not converged after {self.max_steps} steps. Raise max_steps."
            )
        for key, at, matters in zip(self.parameters, found.position, found.has_effect, strict=True):
            if not matters:
                warn(f'"{key}" changes no target, so it is not fitted. Does a phase set it?')
            elif min(at, 1 - at) < _AT_BOUND:
                warn(f'"{key}" was fitted to an end of its range.')
