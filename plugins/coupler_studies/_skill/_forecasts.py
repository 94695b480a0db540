"""The study `forecast-skill`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Literal

import attrs
import numpy as np

from coupler import Changes, Experiment, InputError, Phase, Results, Years, parameter, stand_in
from coupler_interfaces import Array, Fishing, Observation, StockSummary
from coupler_methods import BASELINES
from coupler_studies import _phases
from coupler_studies._skill._record import Row, TrackRecord, forecast_tables
from coupler_studies._skill._scores import Quantity

_YEARS_BEFORE_FIRST_ORIGIN = 7
_LEAST_PAST_YEARS = 3
_PRACTICE_YEARS = 10  # origins before the first that is scored, which only give errors


@attrs.frozen
class ForecastSkill:
    """Forecast from each of many past years with nothing after it, and score against what came.

    At an origin, that year's observations, fishing and climate are known. The scores are MASE, CRPS
    and the coverage of the 90% interval, beside those of persistence and of the past mean.
    """

    phase: str = parameter("reanalysis", "The phase with observations, which ends at each origin")
    forecast: str | None = parameter(None, "The phase that forecasts; by default the next")
    origins: Years | None = parameter(None, "The origins; by default from the phase's eighth year")
    leads: int = parameter(5, "Years ahead", range=(1, None))
    quantities: tuple[Quantity, ...] = parameter(("tsb",), "What to score")
    variants: tuple[str, ...] = parameter(
        ("base",), "The variants that forecast; base is the config"
    )
    alternatives: dict[str, dict[str, Any]] = parameter(
        attrs.Factory(dict), "Further forecasts by name, each as changes to the config"
    )
    recent_f: int = parameter(
        3, "Years of observed F whose mean the forecast fishes at; 0 keeps its own", range=(0, None)
    )
    intervals: Literal["ensemble", "calibrated"] = parameter(
        "ensemble", "The spread of the members, or of the model's own errors before the origin"
    )
    shared_start: bool = parameter(
        False, "Run the years before the first origin only once. They then know no later drift"
    )
    hindsight: tuple[str, ...] = parameter((), "Sentences on inputs that know of later years")
    stock: str | None = parameter(None, "The stock's component, if a phase has several")
    observations: str | None = parameter(None, "The observations' component, if it has several")

    def check(self, experiment: Experiment) -> None:
        for variant, own in self._forecasters(experiment).items():
            if variant in BASELINES:
                raise InputError(
                    f'"{variant}" names a baseline.',
                    "Give that variant another name.",
                    parameter="variants",
                )
            own.changed(self._changes(own, self._origins(own)[0]))
            observer = _phases.producer(
                own, self.phase, Observation, self.observations, "observations"
            )
            seen = own.contents(self.phase, observer, Observation)
            stock = own.contents(self._phases(own)[1].name, self._stock(own), StockSummary)
            _phases.check_comparable(stock, seen, self.quantities)
            seen.use("f")

    def _forecasters(self, experiment: Experiment) -> dict[str, Experiment]:
        named = {name: experiment.of_variant(name) for name in self.variants}
        return named | {name: experiment.changed(one) for name, one in self.alternatives.items()}

    def _phases(self, experiment: Experiment) -> tuple[Phase, Phase]:
        known = _phases.phase_named(experiment, self.phase)
        later = experiment.phases[experiment.phases.index(known) + 1 :]
        if not later:
            cause = f'no phase follows "{known.name}".'
            raise InputError(cause, "Add one that forecasts.", parameter="forecast")
        return known, _phases.phase_named(experiment, self.forecast or later[0].name, "forecast")

    def _origins(self, experiment: Experiment) -> range:
        years = self._phases(experiment)[0].years
        origins = years[_YEARS_BEFORE_FIRST_ORIGIN:-1]
        if self.origins:
            first = self.origins.first or years[-1] - self.origins.count
            origins = range(first, first + self.origins.count)
        if not origins or origins[0] < years[0] + _LEAST_PAST_YEARS - 1 or origins[-1] >= years[-1]:
            remedy = f"Give some from {years[0] + _LEAST_PAST_YEARS - 1} to {years[-1] - 1}."
            cause = "an origin needs observed years before it and after it."
            raise InputError(cause, remedy, parameter="origins")
        return origins

    def _stock(self, experiment: Experiment) -> str:
        ahead = self._phases(experiment)[1].name
        return _phases.producer(experiment, ahead, StockSummary, self.stock, "stock")

    def _changes(self, experiment: Experiment, origin: int) -> Changes:
        (known, ahead), stock = self._phases(experiment), self._stock(experiment)
        before, last = range(known.years[0], origin), f"{known.name}-origin"
        first = self._origins(experiment)[0]
        if self.shared_start and origin >= first:
            changes = self._shared(experiment, first, origin, last)
        else:
            changes = experiment.split(known.name, before, last, range(origin, origin + 1))
        # The year of the origin is stepped after its observations, so it is a forecast too.
        changes = changes.set(stock, experiment.set_in(ahead.name, stock), phase=last)
        years = range(origin + 1, origin + 1 + self.leads)
        return (changes | _phases.ending_with(experiment, ahead, years, stock)).known_until(origin)

    def _shared(self, experiment: Experiment, first: int, origin: int, last: str) -> Changes:
        """Phases up to the first origin are the same for all origins, so they are run once."""
        known, later = self._phases(experiment)[0], f"{self.phase}-later"
        start, final = range(known.years[0], first), range(origin, origin + 1)
        changes = experiment.split(known.name, start, last, final)
        if origin > first:
            longer = experiment.split(known.name, start, later, range(first, origin + 1))
            changes = experiment.changed(longer).split(later, range(first, origin), last, final)
        earlier = experiment.phases[: experiment.phases.index(known) + 1]
        return changes | {f"phases.{one.name}.known_until": first for one in earlier}

    def run(self, experiment: Experiment) -> None:
        rows: list[Row] = []
        outlook: list[Row] = []
        for variant, own in self._forecasters(experiment).items():
            scored = self._origins(own)
            for record in self.records(own, variant):
                rows += record.scored(scored, self.intervals == "calibrated")
                outlook += record.outlook()
        if not rows:
            cause = "no forecast meets an observation."
            remedy = "Check the years and area names."
            if self.intervals == "calibrated":
                remedy += " A calibrated interval also needs earlier origins to learn from."
            raise InputError(cause, remedy, parameter="observations")
        experiment.keep(forecast_tables(rows, outlook))
        general = "Observations, and parameters fitted to them, may rest on years after the origin."
        for text in self.hindsight or (general,):
            stand_in(f"Hindsight in the forecast test: {text}")

    def records(self, experiment: Experiment, variant: str) -> Iterator[TrackRecord]:
        """The forecasts of each quantity and area, from every origin."""
        (known, ahead), stock = self._phases(experiment), self._stock(experiment)
        observer = _phases.producer(
            experiment, known.name, Observation, self.observations, "observations"
        )
        whole = experiment.trial(until=known.name)
        seen = _phases.messages(whole, Observation, known.name, observer)
        origins = self._origins(experiment)
        if self.intervals == "calibrated":
            earliest = known.years[0] + _LEAST_PAST_YEARS - 1
            origins = range(max(earliest, origins[0] - _PRACTICE_YEARS), known.years[-1])
        changes = [
            self._changes(experiment, origin) | self._fishing(experiment, whole, seen, origin)
            for origin in origins
        ]
        runs = {
            origin: _phases.messages(trial, StockSummary, ahead.name, stock)
            for origin, trial in zip(origins, experiment.trials(changes), strict=True)
        }
        areas = runs[origins[0]][origins[0] + 1].area
        if self.intervals == "calibrated" and ahead.years[0] == known.years.stop:
            own = _phases.messages(
                experiment.trial(until=ahead.name), StockSummary, ahead.name, stock
            )
            runs[known.years[-1]] = {year: own[year] for year in ahead.years[: self.leads]}

        def series(quantity: str) -> Array:
            values = np.full((len(known.years), len(areas)), np.nan)
            values[np.array(list(seen)) - known.years[0]] = _phases.observed(seen, quantity, areas)
            return values

        for quantity in self.quantities:
            ensembles = {origin: _phases.modelled(run, quantity) for origin, run in runs.items()}
            for column, values in enumerate(series(quantity).T):
                record = TrackRecord(variant, quantity, str(areas[column]), known.years[0], values)
                yield attrs.evolve(
                    record, ensembles={k: v[..., column] for k, v in ensembles.items()}
                )

    def _fishing(
        self, experiment: Experiment, whole: Results, seen: dict[int, Observation], origin: int
    ) -> Changes:
        """The F of the last years before the origin, so that no later mean enters the forecast.

        An area with no observed F keeps the F that the stock had in those years.
        """
        years = [year for year in seen if origin - self.recent_f < year <= origin]
        if all(np.isnan(seen[year].select("f").value).all() for year in years):
            return Changes()
        summaries = _phases.messages(whole, StockSummary, self.phase, self._stock(experiment))
        areas = summaries[origin].area
        observed = _phases.observed({year: seen[year] for year in years}, "f", areas)
        applied = _phases.modelled({year: summaries[year] for year in years}, "f").mean(axis=1)
        f = np.nanmean(np.where(np.isnan(observed).all(axis=0), applied, observed), axis=0)
        ahead = self._phases(experiment)[1].name
        return _phases.fishing_at(experiment, ahead, Fishing(area=areas, f=f))
