"""A fitted ensemble, as it is saved: all that long-term SSB and risk need."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from coupler import progress
from coupler_interfaces import Array, Contract, contract, variable
from coupler_multimodel._evidence import Evidence


def _by_simulator(dims: str, help: str) -> Any:
    """NaN marks the species that a simulator lacks."""
    return variable(dims, help, missing=True)


def _optional(dims: str, help: str, units: str = "1") -> Any:
    return variable(dims, help, units, optional=True, missing=True)


@contract
class EnsembleFit(Contract):
    """Posterior draws of the multi-model ensemble, with its emulators. SSB is in log tonnes."""

    species: Array = variable("species", "Name of the species", dtype=str)
    simulator: Array = variable("simulator", "Name of the simulator", dtype=str)
    b_lim: Array = variable("species", "Limit reference point", "t", missing=True)
    reference_f: Array = variable("species", "F of the fitted future", "year-1", missing=True)
    last_log_ssb: Array = _by_simulator("simulator species", "Log SSB at the end of that future")
    parameter_covariance: Array = _by_simulator("simulator species other", "Σ_k")
    shared_long_term: Array = variable("draw species", "δ")
    individual_long_term: Array = _by_simulator("draw simulator species", "γ_k")
    shared_ar: Array = variable("draw species", "Diagonal of R_η")
    shared_covariance: Array = variable("draw species other", "Λ_η")
    individual_ar: Array = variable("draw simulator species", "Diagonal of R_k")
    individual_covariance: Array = variable("draw simulator species other", "Λ_k")
    largest_r_hat: Array = variable("", "Largest R-hat of the fit", missing=True)
    run_simulator: Array | None = variable("run", "Who made the run", dtype=str, optional=True)
    run_f: Array | None = _optional("run species", "F of the run", "year-1")
    run_log_ssb: Array | None = _optional("run species", "Long-term log SSB of the run")
    length_scale: Array | None = _optional("simulator species other", "Matérn scale in each F")
    widen: Array | None = variable(
        "", "Whether the simulators' disagreement widens the intervals", dtype=bool, optional=True
    )

    def columns(self, simulator: int) -> Array:
        """The species that a simulator has."""
        return np.flatnonzero(~np.isnan(self.last_log_ssb[simulator]))


def simulator_fields(evidence: Evidence) -> dict[str, Array]:
    """The fields that come from the simulators alone. This fits the emulators."""
    count, species = len(evidence.simulators), len(evidence.species)
    last, covariance = np.full((count, species), np.nan), np.full((count, species, species), np.nan)
    for k, (name, series) in enumerate(evidence.simulators.items()):
        own = evidence.columns(name)
        last[k, own] = [column[~np.isnan(column)][-1] for column in series.log_ssb.T]
        covariance[k, own[:, None], own] = series.covariance
    fields = {
        "species": np.array(evidence.species),
        "simulator": np.array(list(evidence.simulators)),
        "last_log_ssb": last,
        "parameter_covariance": covariance,
        "widen": np.array(evidence.widen),
    }
    return fields | (_emulator_fields(evidence) if evidence.designs else {})


def _emulator_fields(evidence: Evidence) -> dict[str, Array]:
    from coupler_multimodel._emulator import fit_length_scales

    species = len(evidence.species)
    scales = np.full((len(evidence.simulators), species, species), np.nan)
    names, f, log_ssb = [], [], []
    for k, name in enumerate(evidence.simulators):
        runs, own = evidence.designs[name], evidence.columns(name)
        for n in progress(range(len(own)), f"emulating {name}"):
            scales[k, own[n]] = fit_length_scales(runs.f, runs.log_ssb[:, n])
        names += [name] * len(runs.f)
        f.append(runs.f)
        log_ssb.append(np.full((len(runs.f), species), np.nan))
        log_ssb[-1][:, own] = runs.log_ssb
    return {
        "run_simulator": np.array(names),
        "run_f": np.concatenate(f),
        "run_log_ssb": np.concatenate(log_ssb),
        "length_scale": scales,
    }


def thinned(draws: Mapping[str, Array], most: int = 1000) -> dict[str, Array]:
    """Evenly spaced draws from all chains, as many as Eq. 14 uses."""
    flat = {name: values.reshape(-1, *values.shape[2:]) for name, values in draws.items()}
    count = len(flat["shared_ar"])
    kept = np.linspace(0, count, min(most, count), endpoint=False).astype(int)
    return {name: values[kept] for name, values in flat.items()}
