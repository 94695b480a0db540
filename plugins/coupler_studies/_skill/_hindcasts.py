"""The study `skill`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs
import numpy as np

from coupler import Experiment, InputError, parameter, warn
from coupler_interfaces import Observation, StockSummary
from coupler_studies import _phases
from coupler_studies._skill._scores import Quantity, cost, rating
from coupler_studies._tables import SkillTables

if TYPE_CHECKING:
    import pandas as pd

_LEAST_YEARS = 3
_EXACT = 1e-6


@attrs.frozen
class Skill:
    """Score each variant against the observations by the cost function, for each area."""

    phase: str = parameter("reanalysis", "The phase to score")
    quantities: tuple[Quantity, ...] = parameter(("tsb", "recruits"), "What to score")
    assimilated: dict[str, tuple[Quantity, ...]] = parameter(
        attrs.Factory(dict),
        "By variant, the quantities that it was given, whose scores are trivial",
    )
    stock: str | None = parameter(None, "The stock's component, if the phase has several")
    observations: str | None = parameter(None, "The observations' component, if it has several")

    def check(self, experiment: Experiment) -> None:
        for variant in [*experiment.variants, *self.assimilated]:
            own = experiment.of_variant(variant)
            stock, observer = self._names(own)
            _phases.check_comparable(
                own.contents(self.phase, stock, StockSummary),
                own.contents(self.phase, observer, Observation),
                self.quantities,
            )

    def _names(self, experiment: Experiment) -> tuple[str, str]:
        phase = _phases.phase_named(experiment, self.phase).name
        return (
            _phases.producer(experiment, phase, StockSummary, self.stock, "stock"),
            _phases.producer(experiment, phase, Observation, self.observations, "observations"),
        )

    def run(self, experiment: Experiment) -> None:
        import pandas as pd

        series = pd.DataFrame(
            row
            for variant in experiment.results.variants
            for row in self._pairs(experiment, variant)
        )
        groups = series.groupby(["variant", "quantity", "area"], sort=False) if len(series) else []
        scores = [
            self._score(variant, quantity, area, pairs)
            for (variant, quantity, area), pairs in groups
            if len(pairs) >= _LEAST_YEARS and pairs.observed.std() > 0
        ]
        if not scores:
            cause = f'phase "{self.phase}" has no {_LEAST_YEARS} years of observations that vary.'
            raise InputError(cause, "Check their years and area names.", parameter="phase")
        self._warn_of_assimilation(experiment)
        experiment.keep(SkillTables(pd.DataFrame(scores), series))

    def _warn_of_assimilation(self, experiment: Experiment) -> None:
        for variant in experiment.variants:
            movers = _phases.assimilators(experiment.of_variant(variant), self.phase)
            if movers and variant not in self.assimilated:
                warn(
                    f'"{movers[0]}" moves the stock of "{variant}" towards the observations, which '
                    "flatters its scores. To mark them as trivial, say what it is given: "
                    f"assimilated: {{{variant}: [...]}}."
                )

    def _pairs(self, experiment: Experiment, variant: str) -> Iterator[dict[str, object]]:
        own = experiment.of_variant(variant)
        stock, observer = self._names(own)
        results = own.trial(until=self.phase)
        summaries = _phases.messages(results, StockSummary, self.phase, stock)
        observations = _phases.messages(results, Observation, self.phase, observer)
        years = [year for year in summaries if year in observations]
        areas = next(iter(summaries.values())).area
        for quantity in self.quantities:
            seen = _phases.observed({y: observations[y] for y in years}, quantity, areas)
            if np.isnan(seen).all():
                continue
            model = _phases.modelled({y: summaries[y] for y in years}, quantity).mean(axis=1)
            for column, row in np.argwhere(~np.isnan(seen.T)):
                yield {
                    "variant": variant,
                    "quantity": quantity,
                    "area": str(areas[column]),
                    "year": years[row],
                    "modelled": model[row, column],
                    "observed": seen[row, column],
                }

    def _score(
        self, variant: str, quantity: str, area: str, pairs: pd.DataFrame
    ) -> dict[str, object]:
        model, seen = pairs.modelled.to_numpy(), pairs.observed.to_numpy()
        cf = cost(model, seen)
        is_trivial = quantity in self.assimilated.get(variant, ()) or cf < _EXACT
        steps = np.abs(np.diff(seen))[np.diff(pairs.year) == 1]
        return {
            "variant": variant,
            "quantity": quantity,
            "area": area,
            "cf": cf,
            "rating": "trivial" if is_trivial else rating(cf),
            "mean_ratio": model.mean() / seen.mean(),
            "cf_of_mean": cost(seen.mean(), seen),
            "cf_of_last_year": steps.mean() / seen.std() if steps.size else np.nan,
            "years": len(seen),
        }
