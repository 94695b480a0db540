"""The filter and the smoother against the dense normal distribution that Table 3 defines."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from coupler_multimodel._evidence import Evidence, LogSsb
from coupler_multimodel._kalman import draw_states, log_likelihood
from coupler_multimodel._settings import Priors
from coupler_multimodel._statespace import StateSpace

SPECIES = ("a", "b", "c")
PRIORS = Priors(truth_start_sd=2.0, shared_long_term_sd=0.7)


@pytest.fixture(scope="module")
def case(covariances):
    """Simulators with a missing species, other years, a gap and a missing value."""
    generator = np.random.default_rng(2)

    def series(species, years):
        values = generator.normal(1, 0.4, (len(years), len(species)))
        return LogSsb(species, np.array(years), values, covariances(generator, len(species)))

    simulators = {"x": series(SPECIES, [2, 3, 4, 6]), "y": series(("a", "c"), [1, 2, 3, 4])}
    evidence = Evidence(series(SPECIES, [0, 1, 2]), simulators)
    evidence.assessments.log_ssb[1, 1] = np.nan
    names = ("truth_covariance", "long_term_covariance", "shared_covariance")
    parameters = {name: covariances(generator, 3) for name in names} | {
        "individual_covariance": covariances(generator, 2, 3),
        "shared_ar": np.array([0.8, -0.3, 0.5]),
        "individual_ar": generator.uniform(-0.9, 0.9, (2, 3)),
    }
    return evidence, parameters


def dense(evidence, p):
    """The data, their covariance, and that of the last year's truth with them and with itself."""

    def truth(t, i, u, j):
        return 2.0**2 * (i == j) + min(t, u) * p["truth_covariance"][i, j]

    def lagged(ar, covariance, t, i, u, j):
        decay = ar[i] ** (t - u) if t >= u else ar[j] ** (u - t)
        return decay * covariance[i, j] / (1 - ar[i] * ar[j])

    sources = [evidence.assessments, *evidence.simulators.values()]
    items = [
        (k, t, SPECIES.index(name), n, value)
        for k, series in enumerate(sources)
        for t, row in zip(series.years, series.log_ssb, strict=True)
        for n, (name, value) in enumerate(zip(series.species, row, strict=True))
        if not np.isnan(value)
    ]

    def between(first, second):
        (k, t, i, n, _), (m, u, j, o, _) = first, second
        total = truth(t, i, u, j) + (sources[k].covariance[n, o] if (k, t) == (m, u) else 0)
        if k and m:
            total += 0.7**2 * (i == j) + lagged(p["shared_ar"], p["shared_covariance"], t, i, u, j)
        if k == m != 0:
            own = p["individual_ar"][k - 1], p["individual_covariance"][k - 1]
            total += p["long_term_covariance"][i, j] + lagged(*own, t, i, u, j)
        return total

    covariance = np.array([[between(one, other) for other in items] for one in items])
    cross = np.array([[truth(6, i, u, j) for _, u, j, *_ in items] for i in range(3)])
    own = np.array([[truth(6, i, 6, j) for j in range(3)] for i in range(3)])
    return np.array([item[-1] for item in items]), covariance, cross, own


def test_the_likelihood_is_that_of_a_dense_normal(case):
    """The filter gives the log density of all the data at once."""
    evidence, parameters = case
    space = StateSpace(evidence, PRIORS)
    data, covariance, *_ = dense(*case)
    ours, _ = log_likelihood(space.dynamics(parameters), space.rows)
    assert ours == pytest.approx(multivariate_normal(cov=covariance).logpdf(data), rel=1e-10)


@pytest.mark.parametrize("part", ["decay", "noise", "start"])
def test_the_gradient_is_the_likelihoods_slope(case, part):
    """It equals a central difference along a random direction."""
    space = StateSpace(case[0], PRIORS)
    dynamics = space.dynamics(case[1])
    step = np.random.default_rng(3).normal(0, 1e-7, getattr(dynamics, part).shape)
    step += step.T
    up, down = (
        log_likelihood(dynamics._replace(**{part: getattr(dynamics, part) + one}), space.rows)[0]
        for one in (step, -step)
    )
    gradient = getattr(log_likelihood(dynamics, space.rows)[1], part)
    assert (gradient * step).sum() == pytest.approx((up - down) / 2, rel=1e-5)


def test_the_smoother_draws_from_the_conditional_normal(case):
    """The last year's truth has the mean and covariance that conditioning the dense one gives."""
    space, generator = StateSpace(case[0], PRIORS), np.random.default_rng(4)
    dynamics = space.dynamics(case[1])
    states = (draw_states(dynamics, space.rows, generator) for _ in range(3000))
    draws = np.array([space.named(one)["truth"][-1] for one in states])
    data, covariance, cross, own = dense(*case)
    weights = np.linalg.solve(covariance, cross.T).T
    whitened = np.linalg.solve(
        np.linalg.cholesky(own - weights @ cross.T), (draws - weights @ data).T
    )
    np.testing.assert_allclose(whitened.mean(axis=1), 0, atol=4 / np.sqrt(3000))
    np.testing.assert_allclose(np.cov(whitened), np.eye(3), atol=4 * np.sqrt(2 / 3000))
