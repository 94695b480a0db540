"""From the evidence to a saved fit and the tables of a run."""

from __future__ import annotations

import numpy as np
import pandas as pd
import xarray as xr
from threadpoolctl import threadpool_limits

from coupler import Experiment, warn
from coupler_interfaces import Array
from coupler_multimodel import _posterior
from coupler_multimodel._disagreement import warn_of_disagreement
from coupler_multimodel._emulator import HALF_WIDTH, Emulator
from coupler_multimodel._evidence import Evidence, Runs
from coupler_multimodel._fit import EnsembleFit, simulator_fields, thinned
from coupler_multimodel._kept import EnsembleTables
from coupler_multimodel._longterm import LongTerm
from coupler_multimodel._sampling import sample
from coupler_multimodel._scoring import scored
from coupler_multimodel._settings import Priors, Sampler
from coupler_multimodel._statespace import StateSpace

_CURVE_POINTS = 21
_GOOD_COVERAGE = (0.8, 0.97)


def analyse(
    experiment: Experiment,
    evidence: Evidence,
    priors: Priors,
    sampler: Sampler,
    b_lim: Array,
    reference_f: Array,
) -> tuple[xr.Dataset, LongTerm]:
    # The matrices are small, and sums that threads share are not the same to the last bit.
    with threadpool_limits(1):
        fields = simulator_fields(evidence) | {"b_lim": b_lim, "reference_f": reference_f}
        if evidence.designs:
            experiment.keep(
                EnsembleTables(emulator=_emulator_checks(evidence, fields["length_scale"]))
            )
        draws, statistics = sample(StateSpace(evidence, priors), sampler, experiment.seed)
        posterior = _posterior.labelled(draws, evidence)
        summary = _posterior.summary(posterior, evidence)
        health = _posterior.diagnostics(summary, statistics, sampler.tree_depth)
        fields["largest_r_hat"] = health["largest_r_hat"][0]
        fit = EnsembleFit.from_arrays(fields | thinned(draws))
        if (saved := experiment.file("fit.nc")) and (other := experiment.file("posterior.nc")):
            fit.to_netcdf(saved)
            _posterior.save_for_arviz(other, posterior, statistics)
        experiment.keep(EnsembleTables(posterior=summary))
        experiment.keep(EnsembleTables(sampler=health))
        experiment.keep(EnsembleTables(ensemble_ssb=_paths(evidence, draws["truth"])))
        if evidence.later_assessments:
            experiment.keep(scored(evidence, draws["truth"], experiment.seed))
        long_term = LongTerm(fit)
        _keep_outlook(experiment, long_term)
    return posterior, long_term


def _keep_outlook(experiment: Experiment, long_term: LongTerm) -> None:
    """The long term at the reference F, and as each species' F varies with the others' held."""
    fit = long_term.fit
    tables = {"long_term_ssb": long_term.table(fit.reference_f[None], with_sources=True)}
    if long_term.emulators:
        varied = np.repeat(np.arange(len(fit.species)), _CURVE_POINTS)
        f = np.repeat(fit.reference_f[None], len(varied), axis=0)
        f[np.arange(len(f)), varied] = np.linspace(*long_term.bounds, _CURVE_POINTS).T.ravel()
        curves = long_term.table(f, with_sources=True)
        is_varied = curves["species"] == fit.species[varied[curves["scenario"] - 1]]
        tables["risk_by_f"] = curves[is_varied]
        experiment.keep(EnsembleTables(simulators_by_f=_each_alone(long_term, f, varied)))
    for name, table in tables.items():
        warn_of_disagreement(table, name, bool(fit.widen))
        kept = table.drop(columns="scenario").reset_index(drop=True)
        experiment.keep(EnsembleTables(**{name: kept}))


def _each_alone(long_term: LongTerm, f: Array, varied: Array) -> pd.DataFrame:
    """Each simulator's long-term SSB, less its discrepancies, for the species whose F is varied."""
    fit, rows = long_term.fit, np.arange(len(f))
    log_ssb = long_term.estimates(*long_term.emulate(f)).mean[rows, :, varied]
    labels = {"species": fit.species[varied], "f": f[rows, varied]}
    parts = [
        pd.DataFrame({"simulator": name, **labels, "ssb_t": np.exp(own)})
        for name, own in zip(fit.simulator, log_ssb.T, strict=True)
    ]
    return pd.concat(parts).dropna().reset_index(drop=True)


def _paths(evidence: Evidence, truth: Array) -> pd.DataFrame:
    def rows(source: str, years: Array, species: tuple[str, ...], **logs: Array) -> pd.DataFrame:
        labels = {"year": np.repeat(years, len(species)), "species": np.tile(species, len(years))}
        values = {name: np.exp(one).ravel() for name, one in logs.items()}
        return pd.DataFrame({"source": source, **labels, **values}).dropna()

    given = {"assessment": evidence.assessments, **evidence.simulators}
    if evidence.later_assessments:
        given["later assessment"] = evidence.later_assessments
    parts = [rows(name, s.years, s.species, ssb_t=s.log_ssb) for name, s in given.items()]
    low, median, high = np.quantile(truth, [0.05, 0.5, 0.95], axis=(0, 1))
    bands = {"ssb_t": median, "ssb_q05_t": low, "ssb_q95_t": high}
    return pd.concat([*parts, rows("ensemble", evidence.years, evidence.species, **bands)])


def _emulator_checks(evidence: Evidence, length_scales: Array) -> pd.DataFrame:
    table = pd.DataFrame(
        {"simulator": name, "species": evidence.species[i]}
        | _errors(evidence.designs[name], evidence.unseen.get(name), n, length_scales[k, i])
        for k, name in enumerate(evidence.simulators)
        for n, i in enumerate(evidence.columns(name))
    )
    for name in evidence.unseen:
        coverage = table.loc[table["simulator"] == name, "unseen_coverage"].mean()
        if not _GOOD_COVERAGE[0] <= coverage <= _GOOD_COVERAGE[1]:
            warn(
                f"The 90% intervals of the emulators of {name} cover {coverage:.0%} of the runs "
                "that they have not seen. Raise design.runs."
            )
    return table


def _errors(
    runs: Runs, unseen: Runs | None, column: int, length_scales: Array
) -> dict[str, object]:
    emulator = Emulator(runs.f, runs.log_ssb[:, column], length_scales)
    row = {
        "runs": len(runs.f),
        "log_ssb_sd": runs.log_ssb[:, column].std(),
        "left_out_rmse": np.sqrt(np.mean(emulator.left_out_error**2)),
        "left_out_worst_sd": np.max(np.abs(emulator.left_out_error / emulator.left_out_sd)),
    }
    if unseen:
        mean, variance = emulator.predict(unseen.f)
        error = unseen.log_ssb[:, column] - mean
        row["unseen_runs"], row["unseen_rmse"] = len(error), np.sqrt(np.mean(error**2))
        row["unseen_coverage"] = np.mean(np.abs(error) <= HALF_WIDTH * np.sqrt(variance))
    return row
