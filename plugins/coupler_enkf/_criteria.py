"""Akaike's and the Bayesian information criterion, by the neighbourhood method."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs
import numpy as np

from coupler import Changes, Experiment, InputError, Results, StudyTables, parameter
from coupler_enkf._messages import Analysis
from coupler_interfaces import Array, Parameters

if TYPE_CHECKING:
    import pandas as pd


@attrs.frozen(eq=False)
class CriteriaTables(StudyTables):
    information_criteria_runs: pd.DataFrame


def neighbourhood_share(ensemble: Array, observed: Array, radius: float) -> float:
    """The share of members within `radius` of the observations, which stands for their density."""
    return float((np.linalg.norm(ensemble - observed, axis=1) <= radius).mean())


@attrs.frozen
class InformationCriteria:
    """Compare the variants of a filter by AIC and BIC, over repeated runs."""

    neighbourhood: float = parameter(help="Radius around the observations, in their units", above=0)
    runs: int = parameter(5, "Runs of each variant, with consecutive seeds", range=(1, None))
    phase: str = parameter("reanalysis", "The phase in which the filter runs")

    def check(self, experiment: Experiment) -> None:
        for variant in experiment.variants:
            if len(experiment.of_variant(variant).components(self.phase, gives=Analysis)) != 1:
                cause = f'variant "{variant}" must have one filter in it.'
                raise InputError(cause, "Name the phase with enkf.", parameter="phase")

    def run(self, experiment: Experiment) -> None:
        import pandas as pd

        rows = []
        for variant in experiment.results.variants:
            own = experiment.of_variant(variant)
            seeds = range(own.seed, own.seed + self.runs)
            trials = own.trials([Changes().seed(seed) for seed in seeds], until=self.phase)
            for seed, trial in zip(seeds, trials, strict=True):
                rows.append({"variant": variant, "seed": seed, **self._criteria(trial)})
        experiment.keep(CriteriaTables(pd.DataFrame(rows)))

    def _criteria(self, trial: Results) -> dict[str, object]:
        years = [
            one for kept in trial.recordings(Analysis, phase=self.phase) for one in kept.values()
        ]
        if not years:
            raise InputError(
                "the filter used no observation.",
                f'Give phase "{self.phase}" years that are observed.',
                parameter="phase",
            )
        estimated = trial.recordings(Parameters, phase=self.phase)
        count = len(estimated[0].last.name) if estimated else 0
        shares = [neighbourhood_share(a.forecast, a.observed, self.neighbourhood) for a in years]
        # An empty neighbourhood has no logarithm, so it counts as half a member.
        deviance = -2 * np.log(np.maximum(shares, 0.5 / years[0].members)).sum()
        return {
            "aic": deviance + 2 * count,
            "bic": deviance + count * np.log(len(years)),
            "log_likelihood": sum(float(one.log_likelihood) for one in years),
            "empty_years": shares.count(0),
        }
