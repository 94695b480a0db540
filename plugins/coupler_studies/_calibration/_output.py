"""What a calibration leaves: a fragment of YAML, and tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from coupler import Experiment
from coupler_studies._calibration import _targets
from coupler_studies._calibration._fitted import Fit
from coupler_studies._calibration._targets import ObservedValues, Statistic, Summaries, Target
from coupler_studies._tables import CalibrationTables


def fragment(experiment: Experiment, fitted: Mapping[str, float]) -> str:
    """The fitted settings as part of a config.

    A mapping in a config replaces the species' own, so it is written with its unfitted entries.
    """
    import yaml

    components: dict[str, dict[str, Any]] = {}
    for key, value in fitted.items():
        name, setting, *inner = key.removeprefix("components.").split(".")
        settings = components.setdefault(name, {})
        settings.setdefault(setting, experiment.value(f"{name}.{setting}"))
        *above, last = setting, *inner
        for part in above:
            settings = settings[part]
        settings[last] = value
    text = yaml.safe_dump({"components": components}, sort_keys=False, allow_unicode=True)
    return f"# Fitted by calibration. Put this in a config that extends the one fitted.\n{text}"


def tables(
    fit: Fit,
    values: Mapping[str, Mapping[str, float]],
    runs: Mapping[str, Summaries],
    targets: Sequence[Target],
    series: ObservedValues,
    emphasis: Mapping[Statistic, float],
) -> CalibrationTables:
    """`values` and `runs` are those of the start and of the fit."""
    import pandas as pd

    parameters = pd.DataFrame(
        {"name": key, "low": one.low, "high": one.high} | {k: v[key] for k, v in values.items()}
        for key, one in fit.bounds.items()
    )
    parameters["q05"], parameters["q95"] = fit.interval()
    residuals = (
        pd.DataFrame(targets).drop(columns=["years", "quantity", "error"]).astype({"age": "Int64"})
    )
    for label, run in runs.items():
        residuals[label] = _targets.modelled(targets, run)
        misses = _targets.residuals(targets, residuals[label].to_numpy(), emphasis)
        residuals[f"{label}_residual"] = misses
    residuals["quantity"] = [target.quantity for target in targets]
    if any(target.statistic in _targets.YEARLY for target in targets):
        years = [one.years[0] if one.statistic in _targets.YEARLY else None for one in targets]
        residuals["year"] = pd.array(years, dtype="Int64")
    biomass = next((one.quantity for one in targets if one.quantity in ("tsb", "ssb")), None)
    yearly = pd.DataFrame(
        {"area": target.area, "year": year, "observed_t": observed}
        | {f"{k}_t": _targets.model_values(run[year], target).mean() for k, run in runs.items()}
        for target in {one.area: one for one in targets if one.quantity == biomass}.values()
        for year, observed in series[target.quantity, target.area, None].items()
    )
    return CalibrationTables(parameters, residuals, yearly if len(yearly) else None)
