"""A filter's recordings as tables, and the warnings that follow from them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from coupler import Recording, Results, warn
from coupler_enkf._messages import Analysis, Smoothed
from coupler_interfaces import Array, Parameters

_COLLAPSED = 0.01  # spread, as a share of the usual miss
_DIVERGED, _UNLIKELY = 3.0, 1e-3


def tables(results: Results) -> dict[str, pd.DataFrame]:
    states: list[dict[str, object]] = []
    parameters: list[dict[str, object]] = []
    fits = []
    for variant in results.variants:
        for recording in results.recordings(Analysis, variant=variant):
            states += _states(variant, recording)
            parameters += _parameters(results, variant, recording)
            fits.append(_fit(variant, recording))
    rows = {
        "filter_states": states,
        "filter_fit": fits,
        "parameters": parameters,
        "smoothed": list(_smoothed(results)),
    }
    return {name: pd.DataFrame(found) for name, found in rows.items() if found}


def _states(variant: str, recording: Recording[Analysis]) -> Iterator[dict[str, object]]:
    for period, one in recording.items():
        for item, (quantity, area) in enumerate(zip(one.quantity, one.area, strict=True)):
            forecast, analysed = one.forecast[:, item], one.analysed[:, item]
            yield {
                "variant": variant,
                "year": period.year,
                "quantity": quantity,
                "area": area,
                "observed": one.observed[item],
                "forecast": forecast.mean(),
                "forecast_sd": forecast.std(ddof=1),
                "mean": analysed.mean(),
                "sd": analysed.std(ddof=1),
                "rms_innovation": np.sqrt(np.mean((analysed - forecast) ** 2)),
                "rank": (one.rank[item] + 0.5) / (one.members + 1),
            }


def _fit(variant: str, recording: Recording[Analysis]) -> dict[str, object]:
    years = list(recording.values())
    states = pd.DataFrame(_states(variant, recording))
    misfit = sum(float(one.misfit) for one in years)
    where = f'In phase "{recording.phase.name}"'
    if variant != "base":
        where += f' of variant "{variant}"'
    late = states[states.year >= states.year.median()]
    if (late.forecast_sd < _COLLAPSED * (late.observed - late.forecast).abs()).mean() > 0.5:
        warn(
            f"{where}, the ensemble has collapsed, so observations hardly move it. "
            "Raise model_error, inflation or the number of members."
        )
    if misfit > _DIVERGED * len(states) and stats.chi2.sf(misfit, len(states)) < _UNLIKELY:
        warn(
            f"{where}, the filter diverges: its squared innovations are "
            f"{misfit / len(states):.1f} times what its errors allow. Raise the errors."
        )
    return {
        "variant": variant,
        "phase": recording.phase.name,
        "observations": len(states),
        "within_two_sd": ((states.observed - states["mean"]).abs() <= 2 * states.sd).mean(),
        "misfit": misfit / len(states),
        "log_likelihood": sum(float(one.log_likelihood) for one in years),
    }


def _parameters(
    results: Results, variant: str, analyses: Recording[Analysis]
) -> Iterator[dict[str, Any]]:
    kept = results.recordings(Parameters, variant=variant, phase=analyses.phase.name)
    after = next((one for one in kept if one.component == analyses.component), None)
    before = next((one for one in kept if one is not after), None)
    if after is None or before is None:
        return
    priors = before.parameters.get("parameters", {})
    for period, updated in after.items():
        old, new = _on_scale(before[period]), _on_scale(updated)
        for column, name in enumerate(updated.name):
            mean, sd = new[:, column].mean(), new[:, column].std(ddof=1)
            truth = priors.get(name, {}).get("truth")
            natural = np.exp if updated.log[column] else float
            yield {
                "variant": variant,
                "year": period.year,
                "name": name,
                "mean": natural(mean),
                "sd": updated.value[:, column].std(ddof=1),
                "low": natural(mean - 2 * sd),
                "high": natural(mean + 2 * sd),
                "rms_innovation": np.sqrt(np.mean((new - old)[:, column] ** 2)),
                "rms_error": sd,
                "truth": np.nan if truth is None else truth,
            }


def _on_scale(parameters: Parameters) -> Array:
    return np.asarray(np.log(parameters.value, out=parameters.value.copy(), where=parameters.log))


def _smoothed(results: Results) -> Iterator[dict[str, object]]:
    """For each year, the latest estimate that the smoother made of it."""
    for variant in results.variants:
        latest = {}
        for recording in results.recordings(Smoothed, variant=variant):
            for period, one in recording.items():
                if one.area is not None:
                    for lag in range(len(one.mean)):
                        latest[period.year - lag] = (one.area, one.mean[-1 - lag], one.sd[-1 - lag])
        for year, (areas, means, sds) in sorted(latest.items()):
            for area, mean, sd in zip(areas, means[:, 0], sds[:, 0], strict=True):
                yield {"variant": variant, "year": year, "area": area, "mean": mean, "sd": sd}
