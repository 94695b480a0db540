"""The settings of the ensemble's priors and of its sampler."""

from __future__ import annotations

import importlib.util

import attrs

from coupler import InputError, parameter

Pair = tuple[float, float]
GOOD_R_HAT = 1.05


@attrs.frozen
class Priors:
    """The priors of the ensemble model. The defaults are those of the R package EcoEnsemble."""

    truth_start_sd: float = parameter(10.0, "Sd of log SSB around 0 in the first year", above=0)
    truth_scale: float = parameter(
        1.0, "Diagonal of the inverse-Wishart scale of the truth's random walk", above=0
    )
    truth_degrees: float = parameter(
        2.0, "Degrees of freedom of that inverse Wishart, per species", range=(1, None)
    )
    shared_long_term_sd: float = parameter(5.0, "Sd of the shared long-term discrepancy", above=0)
    long_term_variance: Pair = parameter(
        (1.0, 1.0), "Gamma shape and rate of the individual long-term variances", above=0
    )
    shared_variance: Pair = parameter(
        (1.0, 10.0), "Gamma shape and rate of the shared short-term variances", above=0
    )
    individual_level: float = parameter(-3.0, "Mean of μ, a species' log short-term variance")
    individual_level_sd: float = parameter(1.0, "Sd of μ", above=0)
    individual_spread: Pair = parameter(
        (8.0, 4.0), "Inverse-gamma shape and scale of τ², the simulators' spread around μ", above=0
    )
    correlation: float = parameter(1.0, "LKJ concentration of all discrepancies", above=0)
    ar: Pair = parameter((2.0, 2.0), "Beta shapes of (AR coefficient + 1) / 2", above=0)


@attrs.frozen
class Sampler:
    """How long the No-U-Turn sampler runs."""

    chains: int = parameter(4, "Chains, each from a start of its own", range=(2, 64))
    warmup: int = parameter(250, "Iterations of each chain that tune it", range=(10, 100_000))
    draws: int = parameter(300, "Iterations of each chain that are kept", range=(10, 100_000))
    acceptance: float = parameter(
        0.85, "Target acceptance rate; raise it against divergences", range=(0.5, 0.999)
    )
    tree_depth: int = parameter(9, "Most doublings of a trajectory", range=(2, 14))


def require_extra(*modules: str) -> None:
    if lacking := [name for name in modules if importlib.util.find_spec(name) is None]:
        raise InputError(
            f"the multi-model ensemble needs {', '.join(lacking)}, from the bayes extra.",
            'In the checkout, run: pip install ".[bayes]"',
        )
