"""The tables of a state-space assessment."""

from __future__ import annotations

import numpy as np
import pandas as pd

from coupler import Results
from coupler_interfaces import Array
from coupler_statespace._diagnostics import mohns_rho
from coupler_statespace._estimates import Series
from coupler_statespace._messages import QUANTITIES, AssessmentChecks

LEVEL = 0.95
#: The stem and the unit of each quantity's columns.
COLUMNS = {
    "ssb": ("ssb", "_t"),
    "mean_f": ("f", ""),
    "recruits": ("recruits", ""),
    "catch": ("catch", "_t"),
    "tsb": ("tsb", "_t"),
}


def assessments(results: Results) -> dict[tuple[str, str], AssessmentChecks]:
    """Each different assessment of the run once, by variant and stock."""
    found: dict[tuple[str, str], AssessmentChecks] = {}
    for recording in results.recordings(AssessmentChecks):
        checks = recording.last
        if not any(_are_alike(checks, other) for other in found.values()):
            found[recording.variant, str(checks.area[0])] = checks
    return found


def _are_alike(one: AssessmentChecks, other: AssessmentChecks) -> bool:
    return one.area == other.area and np.array_equal(one.estimate, other.estimate, equal_nan=True)


def runs_of(checks: AssessmentChecks, start: str) -> Array:
    """The positions of the runs whose names start so."""
    return np.flatnonzero(np.char.startswith(checks.run, start))


def summary(checks: AssessmentChecks) -> pd.DataFrame:
    columns = {"year": checks.year}
    for name, value, log_sd in zip(QUANTITIES, checks.estimate[0], checks.log_sd, strict=True):
        (stem, unit), (low, high) = COLUMNS[name], Series(value, log_sd).interval(LEVEL)
        columns |= {stem + unit: value, f"{stem}_low{unit}": low, f"{stem}_high{unit}": high}
        columns[f"{stem}_log_sd"] = log_sd
    return pd.DataFrame(columns | {"reported_catch_t": checks.reported_catch})


def statistics(checks: AssessmentChecks) -> dict[str, float]:
    peeled = checks.estimate[runs_of(checks, "peel")]
    found = {
        "nll": float(checks.nll),
        "parameters": len(checks.parameter),
        "parameters_at_limit": int(np.isnan(checks.parameter_sd).sum()),
        "aic": 2 * float(checks.nll) + 2 * len(checks.parameter),
        "observations": int((~np.isnan(checks.observed)).sum()),
        "largest_gradient": float(checks.largest_gradient),
        "residual_mean": float(np.nanmean(checks.residual)),
        "residual_sd": float(np.nanstd(checks.residual)),
        "peels": int((~np.isnan(peeled)).any(axis=(1, 2)).sum()),
    }
    for row, name in enumerate(QUANTITIES[:3] if found["peels"] else ()):
        found[f"mohns_rho_{COLUMNS[name][0]}"] = mohns_rho(checks.estimate[0, row], peeled[:, row])
    return found


def parameters(checks: AssessmentChecks) -> pd.DataFrame:
    estimate, low, high = checks.parameter_value.T
    columns = {"estimate": estimate, "low": low, "high": high}
    errors = {"standard_error": checks.parameter_sd}
    return pd.DataFrame({"parameter": checks.parameter} | columns | errors)


def observations(checks: AssessmentChecks) -> pd.DataFrame:
    fleet, year, age = at = np.nonzero(~np.isnan(checks.observed))
    return pd.DataFrame(
        {
            "fleet": checks.fleet[fleet],
            "year": checks.year[year],
            "age": np.where(checks.kind[fleet] == "ssb", -1, checks.age[age]),
            "observed": np.exp(checks.observed[at]),
            "fitted": np.exp(checks.fitted[at]),
            "residual": checks.residual[at],
        }
    )


def other_fits(checks: AssessmentChecks, start: str) -> pd.DataFrame:
    runs = [0, *runs_of(checks, start)]
    columns = {
        "run": np.repeat(checks.run[runs], len(checks.year)),
        "year": np.tile(checks.year, len(runs)),
    }
    for row, name in enumerate(QUANTITIES[:3]):
        columns["".join(COLUMNS[name])] = checks.estimate[runs, row].ravel()
    return pd.DataFrame(columns).dropna()


def at_age(checks: AssessmentChecks) -> pd.DataFrame:
    year, age = np.meshgrid(checks.year, checks.age, indexing="ij")
    columns = {"year": year, "age": age, "numbers": checks.numbers, "f": checks.f}
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def tables(results: Results) -> dict[str, pd.DataFrame]:
    parts: dict[str, list[pd.DataFrame]] = {"assessment": [], "fit": []}
    for (variant, area), checks in assessments(results).items():
        fit = pd.DataFrame(statistics(checks).items(), columns=["name", "value"])
        for name, table in {"assessment": summary(checks), "fit": fit}.items():
            parts[name].append(table.assign(variant=variant, area=area))
    return {name: pd.concat(found, ignore_index=True) for name, found in parts.items()}
