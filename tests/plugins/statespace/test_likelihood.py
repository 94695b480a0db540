"""The kernel against the equations written out plainly."""

import attrs
import numpy as np
import pytest

from coupler_statespace._diagnostics import fitted_and_residuals, mohns_rho
from coupler_statespace._fit import FitError, fit
from coupler_statespace._layout import layout_of
from coupler_statespace._model import default_model
from coupler_statespace._search import evaluate
from coupler_statespace._settings import FleetSettings, ModelSettings, Span
from coupler_statespace._start import default_guess


def groups(*texts):
    return tuple(map(Span.parse, texts))


#: The first age, and settings that between them use every option.
CASES = {
    "default": (1, ModelSettings()),
    "ricker": (
        2,
        ModelSettings(
            recruitment="ricker",
            f_correlation="equal",
            plus_group=False,
            catch_scaling=groups("1992-1993"),
            fleets={"spring": FleetSettings(power=groups("2-3"), correlation=groups("2", "3-4"))},
        ),
    ),
    "beverton-holt": (
        0,
        ModelSettings(
            recruitment="beverton-holt",
            f_correlation="independent",
            f_sd=groups("0", "1-4"),
            fleets={
                "catch": FleetSettings(correlation=groups("0-3"), sd=groups("0", "1-4")),
                "autumn": FleetSettings(plus_group=True, power=groups("3")),
            },
        ),
    ),
}


@pytest.fixture(params=CASES)
def case(request, plain):
    first_age, settings = CASES[request.param]
    data, _ = plain.invented(6, first_age)
    model = settings.applied(default_model(data), data)
    layout = layout_of(model, data)
    problem = layout.problem(data)
    guess = default_guess(layout, problem, data)
    theta = guess.theta + np.random.default_rng(2).normal(0, 0.05, len(guess.theta))
    return data, layout, problem, evaluate(problem, theta, guess.states.ravel())


def test_the_objective_is_the_laplace_approximation_of_the_equations(case, plain):
    """The states are the mode, and the Hessian is the density's curvature along any direction."""
    data, layout, problem, point = case
    values = dict(zip([(p.kind, p.key) for p in layout.parameters], point.theta, strict=True))
    equations = plain.Equations(data, layout.model, lambda *key: values[key])

    def joint(x):
        return equations.joint(x.reshape(len(data.years), -1))

    count, middle = len(point.x), problem.factor.shape[1] // 2
    upper = sum(np.diag(problem.factor[: count - k, middle + k], k) for k in range(1, middle + 1))
    upper += np.eye(count)
    hessian, at_mode = upper.T * problem.factor[:, middle] @ upper, joint(point.x)
    for step in np.random.default_rng(3).normal(0, 3e-4, (4, count)):
        above, below = joint(point.x + step), joint(point.x - step)
        assert above - below == pytest.approx(0, abs=1e-7)
        assert above + below - 2 * at_mode == pytest.approx(step @ hessian @ step, rel=1e-5)
    expected = at_mode + np.linalg.slogdet(hessian / (2 * np.pi))[1] / 2
    assert point.nll == pytest.approx(expected, abs=1e-5)
    assert problem.inverse[:, middle] == pytest.approx(np.diag(np.linalg.inv(hessian)))


def test_the_gradient_is_exact(case):
    _, _, problem, point = case
    for slope, step in zip(point.gradient, np.eye(len(point.theta)) * 1e-4, strict=True):
        above, below = (evaluate(problem, point.theta + s, point.x).nll for s in (step, -step))
        assert slope == pytest.approx((above - below) / 2e-4, rel=1e-4, abs=1e-4)


def test_a_fit_finds_an_invented_stock(plain):
    data, ssb = plain.invented()
    found = fit(data, default_model(data))
    low, high = found.ssb.interval(0.95)
    assert ((low < ssb) & (ssb < high)).mean() > 0.8
    assert np.median(found.ssb.log_sd) < 0.15


def test_a_quick_refit_reaches_the_same_optimum(plain):
    data, _ = plain.invented()
    model = default_model(data)
    whole, quick = fit(data, model), fit(data, model, fit(data.peeled(1), model).start, quick=True)
    assert quick.ssb.value == pytest.approx(whole.ssb.value, rel=2e-3)
    assert quick.ssb.log_sd == pytest.approx(whole.ssb.log_sd, rel=1e-2)


def test_residuals_of_the_right_model_are_independent_and_standard_normal(plain):
    data, _ = plain.invented()
    found, random, residuals = fit(data, default_model(data)), np.random.default_rng(4), []
    for _ in range(6):
        _, other = plain.equations_of(found).simulated(found.states[0], random)
        residuals.append(fitted_and_residuals(fit(other, found.layout.model))[1])
    residuals = np.array(residuals)
    assert abs(np.nanmean(residuals)) < 0.07
    assert np.nanstd(residuals) == pytest.approx(1, abs=0.05)
    assert abs(np.nanmean(residuals[:, :, 1:, 1:] * residuals[:, :, :-1, :-1])) < 0.08
    # One observation is spent on each of the first year's states.
    assert np.isnan(residuals[0][data.seen]).sum() == found.layout.width


def test_mohns_rho_takes_each_peel_in_its_own_last_year():
    peels = np.array([[9, 9, 5, np.nan], [9, 1, np.nan, np.nan], [np.nan] * 4])
    assert mohns_rho(np.array([1, 2, 4, 8]), peels) == pytest.approx((0.25 - 0.5) / 2)


def test_a_parameter_that_the_data_cannot_fix_is_named(plain):
    """With a multiplier on every catch, nothing gives the size of the stock."""
    data, _ = plain.invented()
    model = ModelSettings(catch_scaling=groups("1990-2019")).applied(default_model(data), data)
    with pytest.raises(FitError, match=r"(?s)the (catch multiplier|catchability) \(.*(Scale|Let)"):
        fit(data, model)


def test_a_survey_without_error_is_refused(plain):
    """Two copies of one survey agree exactly, so the likelihood has no peak."""
    data, _ = plain.invented()
    fleets = (*data.fleets, attrs.evolve(data.fleets[1], name="copy"))
    data = attrs.evolve(data, fleets=fleets, logs=data.logs[[0, 1, 2, 3, 1]])
    with pytest.raises(FitError, match=r"\((spring|copy), age"):
        fit(data, default_model(data))


@pytest.mark.parametrize("f_sd", [0, 0.1])
def test_a_stock_without_noise_in_survival_is_fitted_with_sds_at_zero(f_sd, plain):
    """Simulated stocks are like this, and their F is often constant too."""
    data, _ = plain.invented(20)
    for seed in range(15):
        random, logs = np.random.default_rng(seed), np.full_like(data.logs, np.nan)
        f = np.array([0.06, 0.18, 0.3, 0.3, 0.3]) * np.exp(random.normal(0, f_sd, (20, 1)))
        z, n = f + data.m, np.tile([9e4, 5e4, 3e4, 1.5e4, 1.5e4], (20, 1))
        for year in range(1, 20):
            left = n[year - 1] * np.exp(-z[year - 1])
            n[year] = [9e4 * random.lognormal(0, 0.5), *left[:3], left[3:].sum()]
        logs[0] = np.log(n * f / z * -np.expm1(-z)) + random.normal(0, 0.15, n.shape)
        logs[1, :, :4] = (np.log(n) - z / 4 + random.normal(0, 0.3, n.shape))[:, :4]
        found = fit(sampled := attrs.evolve(data, logs=logs), default_model(sampled))
        true = (n * np.exp(-0.2 * f - 0.3 * data.m) * data.maturity * data.stock_weight).sum(axis=1)
        assert abs(np.log(found.ssb.value[-1] / true[-1])) < 4 * found.ssb.log_sd[-1]
