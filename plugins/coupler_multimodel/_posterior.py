"""Summaries and diagnostics of the draws, and their file for ArviZ."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from coupler import warn
from coupler_interfaces import Array, creating_netcdf
from coupler_multimodel._evidence import Evidence
from coupler_multimodel._settings import GOOD_R_HAT

_GOOD_SAMPLE_SIZE = 100
_DIMENSIONS = {
    "shared_long_term": "species",
    "individual_long_term": "simulator species",
    "truth_covariance": "species other",
    "long_term_covariance": "species other",
    "shared_covariance": "species other",
    "individual_covariance": "simulator species other",
    "shared_ar": "species",
    "individual_ar": "simulator species",
    "truth": "year species",
}


def labelled(draws: Mapping[str, Array], evidence: Evidence) -> xr.Dataset:
    names, (chains, count) = list(evidence.species), draws["truth"].shape[:2]
    coordinates: dict[str, object] = {"chain": range(chains), "draw": range(count)}
    coordinates |= {"species": names, "other": names, "year": evidence.years}
    arrays = {k: (["chain", "draw", *v.split()], draws[k]) for k, v in _DIMENSIONS.items()}
    return xr.Dataset(arrays, coordinates | {"simulator": list(evidence.simulators)})


def save_for_arviz(path: Path, posterior: xr.Dataset, statistics: Mapping[str, Array]) -> None:
    arrays = {name: (["chain", "draw"], values) for name, values in statistics.items()}
    sample_stats = xr.Dataset(arrays, {name: posterior[name] for name in ("chain", "draw")})
    groups = {"posterior": posterior, "sample_stats": sample_stats}
    with creating_netcdf(path) as unfinished:
        xr.DataTree.from_dict(groups).to_netcdf(unfinished)


def summary(posterior: xr.Dataset, evidence: Evidence) -> pd.DataFrame:
    """A row for each parameter. A covariance's diagonal is named as a variance."""
    rows = []
    for name, values in posterior.drop_vars("truth").items():
        for at in np.ndindex(values.shape[2:]):
            labels = zip(values.dims[2:], at, strict=True)
            label = {dim: str(posterior[dim].values[n]) for dim, n in labels}
            species, other = label["species"], label.get("other")
            source = evidence.simulators.get(label.get("simulator", ""), evidence.assessments)
            is_mirrored = other is not None and at[-1] < at[-2]
            is_modelled = all(one in source.species for one in (species, other) if one)
            if is_mirrored or not is_modelled:
                continue
            is_variance = other == species
            rows.append(
                {
                    "name": str(name).replace("covariance", "variance") if is_variance else name,
                    "species": species,
                    **_statistics(values.values[:, :, *at]),
                    "simulator": label.get("simulator"),
                    "other": None if is_variance else other,
                }
            )
    return pd.DataFrame(rows)


def _statistics(draws: Array) -> dict[str, float]:
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        import arviz

    low, high = np.quantile(draws, [0.05, 0.95])
    return {
        "mean": draws.mean(),
        "sd": draws.std(ddof=1),
        "r_hat": float(arviz.rhat(draws)),
        "ess": float(arviz.ess(draws)),
        "q05": low,
        "q95": high,
    }


def diagnostics(table: pd.DataFrame, statistics: Mapping[str, Array], depth: int) -> pd.DataFrame:
    """One row on the health of the sampler, with a warning for each thing that is poor."""
    chains, draws = statistics["diverging"].shape
    r_hat, size = table["r_hat"].max(skipna=False), table["ess"].min(skipna=False)
    divergences = int(statistics["diverging"].sum())
    longer = "Raise sampler.warmup and sampler.draws."
    if not r_hat < GOOD_R_HAT:
        warn(
            f"The chains have not converged: R-hat reaches {r_hat:.2f}, and should be below "
            f"{GOOD_R_HAT}. Do not base advice on this fit. {longer}"
        )
    if not size >= _GOOD_SAMPLE_SIZE:
        warn(
            f"The effective sample size is as low as {size:.0f}, and should be at least "
            f"{_GOOD_SAMPLE_SIZE}, so intervals and risks are imprecise. {longer}"
        )
    if divergences:
        warn(
            f"{divergences} of {chains * draws} draws diverged, so the sampler may have missed "
            "part of the posterior. Raise sampler.acceptance."
        )
    row = {"chains": chains, "draws": draws, "largest_r_hat": r_hat, "smallest_ess": size}
    row |= {"divergences": divergences, "mean_steps": statistics["n_steps"].mean()}
    return pd.DataFrame([row | {"at_tree_depth": (statistics["n_steps"] >= 2**depth - 1).sum()}])
