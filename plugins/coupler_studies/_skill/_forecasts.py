"""The study `forecast-skill`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from coupler import Changes, Experiment, InputError, Phase, Results, Years, parameter, stand_in
from coupler_interfaces import Array, Fishing, Observation, StockSummary
from coupler_studies import _phases
from coupler_studies._skill._scores import Quantity, crps, naive_error, persistence
from coupler_studies._tables import ForecastTables

_YEARS_BEFORE_FIRST_ORIGIN = 7
_LEAST_PAST_YEARS = 3
PERSISTENCE, MEAN = "persistence", "mean"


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
    hindsight: tuple[str, ...] = parameter((), "Sentences on inputs that know of later years")
    stock: str | None = parameter(None, "The stock's component, if a phase has several")
    observations: str | None = parameter(None, "The observations' component, if it has several")

    def check(self, experiment: Experiment) -> None:
        for variant, own in self._forecasters(experiment).items():
            if variant in (PERSISTENCE, MEAN):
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
        changes = experiment.split(known.name, before, last, range(origin, origin + 1))
        # The year of the origin is stepped after its observations, so it is a forecast too.
        changes = changes.set(stock, experiment.set_in(ahead.name, stock), phase=last)
        years = range(origin + 1, origin + 1 + self.leads)
        return (changes | _phases.ending_with(experiment, ahead, years, stock)).known_until(origin)

    def run(self, experiment: Experiment) -> None:
        import pandas as pd

        forecasters = self._forecasters(experiment).items()
        rows = [row for name, own in forecasters for row in self._rows(own, name)]
        if not rows:
            cause = "no forecast meets an observation."
            raise InputError(cause, "Check the years and area names.", parameter="observations")
        forecasts = pd.DataFrame(rows).drop_duplicates(
            ["variant", "quantity", "area", "origin", "lead"]
        )
        scores = forecasts.groupby(["variant", "quantity", "area", "lead"], sort=False).agg(
            mase=("scaled_error", "mean"),
            crps=("crps", "mean"),
            scaled_crps=("scaled_crps", "mean"),
            coverage=("covered", "mean"),
            forecasts=("origin", "size"),
        )
        experiment.keep(ForecastTables(scores.reset_index(), forecasts))
        general = "Observations, and parameters fitted to them, may rest on years after the origin."
        for text in self.hindsight or (general,):
            stand_in(f"Hindsight in the forecast test: {text}")

    def _rows(self, experiment: Experiment, variant: str) -> Iterator[dict[str, Any]]:
        (known, ahead), stock = self._phases(experiment), self._stock(experiment)
        observer = _phases.producer(
            experiment, known.name, Observation, self.observations, "observations"
        )
        whole = experiment.trial(until=known.name)
        seen = _phases.messages(whole, Observation, known.name, observer)
        origins = self._origins(experiment)
        changes = [
            self._changes(experiment, origin) | self._fishing(experiment, whole, seen, origin)
            for origin in origins
        ]
        for origin, trial in zip(origins, experiment.trials(changes), strict=True):
            summaries = _phases.messages(trial, StockSummary, ahead.name, stock)
            areas = summaries[origin + 1].area
            for quantity in self.quantities:
                series = np.full((len(known.years), len(areas)), np.nan)
                series[np.array(list(seen)) - known.years[0]] = _phases.observed(
                    seen, quantity, areas
                )
                past, future = np.split(series, [origin + 1 - known.years[0]])
                ensembles = _phases.modelled(summaries, quantity)
                for column, area in enumerate(areas):
                    about = {"quantity": quantity, "area": str(area), "origin": origin}
                    scored = _scored(
                        variant, ensembles[..., column], past[:, column], future[:, column]
                    )
                    yield from (about | row for row in scored)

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


def _scored(
    variant: str, ensembles: Array, past: Array, future: Array
) -> Iterator[dict[str, object]]:
    """One area's forecasts from one origin, and the baselines' for the same years."""
    scale, known = naive_error(past), past[~np.isnan(past)]
    for lead, (ensemble, truth) in enumerate(zip(ensembles, future, strict=False), 1):
        if np.isnan(truth) or not scale > 0:
            continue
        methods = {
            variant: (np.median(ensemble), ensemble),
            PERSISTENCE: persistence(past, lead),
            MEAN: (known.mean(), known),
        }
        for name, (point, spread) in methods.items():
            low, high = np.quantile(spread, [0.05, 0.95])
            score = crps(spread, truth)
            yield {
                "variant": name,
                "lead": lead,
                "forecast": point,
                "q05": low,
                "q95": high,
                "observed": truth,
                "scaled_error": abs(point - truth) / scale,
                "crps": score,
                "scaled_crps": score / scale,
                "covered": bool(low <= truth <= high),
            }
