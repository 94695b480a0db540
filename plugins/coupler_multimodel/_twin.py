"""The study `multimodel-twin`: made-up simulators around a truth that is known."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np

from coupler import Experiment, parameter, stand_in
from coupler_interfaces import Array
from coupler_multimodel._evidence import Evidence, LogSsb, Runs
from coupler_multimodel._kept import EnsembleTables
from coupler_multimodel._settings import Priors, Sampler, require_extra
from coupler_multimodel._simulators import Design

_SPECIES = ("Forage fish", "Flatfish", "Predator")
_SIMULATORS = {"A": (3, 0), "B": (3, 5), "C": (2, 0)}  # how many species, and years missed
_YEARS, _ASSESSED_YEARS = np.arange(1991, 2036), 30
_UNFISHED = np.log([2e6, 2e5, 6e5])
_REFERENCE_F = np.full(3, 0.4)
_DESIGN = Design(runs=80, unseen=100)
_WALK_SD, _ASSESSMENT_SD, _PARAMETER_SD = 0.2, 0.1, 0.1
_LONG_TERM_SD, _SHORT_TERM_SD, _AR = 0.5, 0.15, 0.6


class Twin(NamedTuple):
    evidence: Evidence
    truth: Array
    shared_long_term: Array
    individual_long_term: Array


def true_long_term(f: Array) -> Array:
    """Log SSB by row of F. Fishing the predator helps the forage fish, which feed it."""
    forage, flatfish, predator = f.T
    release = 0.5 * np.tanh(2 * predator) * np.exp(-forage)
    response = [release - forage, -2 * np.log1p(2 * flatfish), -2 * predator / (1.5 - forage / 4)]
    return np.asarray(_UNFISHED + np.column_stack(response))


def make_twin(seed: int) -> Twin:
    """A draw from Eqs. 1-8, with a truth that ends at its long-term level."""
    generator = np.random.default_rng([seed, 2])
    shape = (len(_YEARS), len(_SPECIES))

    def short_term() -> Array:
        path = generator.normal(0, _SHORT_TERM_SD, shape)
        path[0] /= np.sqrt(1 - _AR**2)
        for year in range(1, len(path)):
            path[year] += _AR * path[year - 1]
        return path

    def seen(log_ssb: Array, sd: float, years: slice, count: int) -> LogSsb:
        noisy = (log_ssb + generator.normal(0, sd, shape))[years, :count]
        return LogSsb(_SPECIES[:count], _YEARS[years], noisy, sd**2 * np.eye(count))

    walk = generator.normal(0, _WALK_SD, shape).cumsum(axis=0)
    truth = walk - walk[-1] + true_long_term(_REFERENCE_F[None])
    shared, *individual = generator.normal(0, _LONG_TERM_SD, (1 + len(_SIMULATORS), shape[1]))
    consensus = truth + shared + short_term()
    f, split = _DESIGN.points(len(_SPECIES), seed), _DESIGN.runs
    evidence = Evidence(seen(truth, _ASSESSMENT_SD, slice(_ASSESSED_YEARS), shape[1]), {})
    for (name, (count, missed)), offset in zip(_SIMULATORS.items(), individual, strict=True):
        guess = consensus + offset + short_term()
        evidence.simulators[name] = seen(guess, _PARAMETER_SD, slice(missed, None), count)
        ends = (true_long_term(f) + guess[-1] - truth[-1])[:, :count]
        evidence.designs[name] = Runs(f[:split], ends[:split])
        evidence.unseen[name] = Runs(f[split:], ends[split:])
    return Twin(evidence, truth, shared, np.array(individual))


@attrs.frozen
class MultimodelTwin:
    """Test the multi-model ensemble on made-up simulators, around a truth that is known."""

    priors: Priors = parameter(Priors(), "The priors")
    sampler: Sampler = parameter(Sampler(), "How long to sample")

    def check(self, experiment: Experiment) -> None:
        require_extra("numpyro", "arviz", "sklearn")

    def run(self, experiment: Experiment) -> None:
        import pandas as pd

        from coupler_multimodel._analysis import analyse

        stand_in("The species, their assessments and the simulators are all made up.")
        twin, b_lim = make_twin(experiment.seed), 0.2 * np.exp(_UNFISHED)
        posterior, long_term = analyse(
            experiment, twin.evidence, self.priors, self.sampler, b_lim, _REFERENCE_F
        )

        def rows(name: str, true: Array, bands: Array, year: Array | None = None) -> pd.DataFrame:
            labels = {"name": name, "species": np.resize(_SPECIES, true.size), "year": year}
            estimate = dict(zip(("q05", "median", "q95"), bands.reshape(3, -1), strict=True))
            return pd.DataFrame(labels | {"true": true.ravel()} | estimate)

        def bands(name: str) -> Array:
            return np.quantile(posterior[name].values, [0.05, 0.5, 0.95], axis=(0, 1))

        f = np.full((1, len(_SPECIES)), 1.0)  # far from the F of the fitted future
        ahead = long_term.table(f)[["ssb_q05_t", "ssb_median_t", "ssb_q95_t"]].to_numpy().T
        parts = [
            rows("shared_long_term", twin.shared_long_term, bands("shared_long_term")),
            rows("long_term_log_ssb", true_long_term(f), np.log(ahead)),
            rows("log_ssb", twin.truth, bands("truth"), np.repeat(_YEARS, len(_SPECIES))),
        ]
        experiment.keep(EnsembleTables(ensemble_twin=pd.concat(parts).astype({"year": "Int64"})))
