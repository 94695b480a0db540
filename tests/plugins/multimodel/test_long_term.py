"""Long-term SSB, risk and the emulators, against simulations and known functions."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.signal import lfilter

import coupler
from coupler import InputError
from coupler_multimodel._analysis import _keep_outlook
from coupler_multimodel._emulator import (
    HALF_WIDTH,
    Emulator,
    _negative_log_likelihood,
    fit_length_scales,
)
from coupler_multimodel._longterm import SOURCES, LongTerm


@pytest.fixture(scope="module")
def long_term(fit):
    return LongTerm(fit)


def risk(fit, f, **settings):
    """The table and the warnings of the study `multimodel-risk`."""
    study = {"use": "multimodel-risk", "fit": str(fit), "f": f, **settings}
    results = coupler.run({"studies": {"advice": study}}, quiet=True)
    return results.table("scenario_risk"), " ".join(note.text for note in results.notes)


def test_the_moments_agree_with_a_long_simulation(fit, long_term):
    """Eqs. 15-19 are the best linear estimate of the truth in 400,000 years of Eqs. 1-6.

    The estimate is found by regression, with no use of the equations under test.
    """
    generator, years, draw = np.random.default_rng(6), 400_000, 7
    functional = generator.uniform(0, 0.03, (3, 3))

    def noise(covariance):
        return generator.multivariate_normal(np.zeros(len(covariance)), covariance, years)

    def reverting(ar, covariance):
        shocks = noise(covariance).T
        return np.transpose([lfilter([1], [1, -r], e) for r, e in zip(ar, shocks, strict=True)])

    truth = generator.normal(0, 100, (years, 3))  # the random walk has forgotten where it began
    shared = reverting(fit.shared_ar[draw], fit.shared_covariance[draw])
    outputs = []
    for k in range(3):
        own = fit.columns(k)
        short = reverting(fit.individual_ar[draw, k], fit.individual_covariance[draw, k])
        guess = truth + fit.shared_long_term[draw] + shared + fit.individual_long_term[draw, k]
        error = fit.parameter_covariance[k][np.ix_(own, own)] + np.diag(functional[k, own])
        outputs.append((guess + short)[:, own] + noise(error))
    terms = np.column_stack([*outputs, np.ones(years)])
    weights, squares, *_ = np.linalg.lstsq(terms, truth)
    said = generator.normal(0, 0.5, (3, 3))
    moments = long_term.moments(said, functional)
    expected = np.append(said.ravel()[:-1], 1) @ weights
    np.testing.assert_allclose(moments.mean[:, draw], expected, atol=0.01)
    np.testing.assert_allclose(moments.variance[:, draw], squares / years, rtol=0.02)


def test_risk_is_the_share_of_sampled_ssb_below_b_lim(fit, long_term):
    """And the three sources of uncertainty add up to the variance of that sample."""
    f = np.array([[1.2, 0.6, 1.0]])
    moments = long_term.moments(*(one[0] for one in long_term.emulate(f)))
    deviates = np.random.default_rng(7).standard_normal((1000, *moments.mean.shape))
    log_ssb = moments.mean + np.sqrt(moments.variance) * deviates
    table = long_term.table(f, with_sources=True)
    below = (np.exp(log_ssb) < fit.b_lim[:, None]).mean(axis=(0, 2))
    assert ((below > 0.02) & (below < 0.98)).any()
    np.testing.assert_allclose(table["risk"], below, atol=0.005)
    total = sum(table[f"{source}_variance"] for source in SOURCES)
    np.testing.assert_allclose(total, log_ssb.var(axis=(0, 2)), rtol=0.02)


def test_risk_rises_with_f(fit, saved_fit):
    """From nearly none without fishing to most at F = 2, for each species."""
    for species in fit.species:
        table, _ = risk(saved_fit, {str(species): np.linspace(0, 2, 9).tolist()})
        own = table.loc[table["species"] == species, "risk"].to_numpy()
        assert (np.diff(own) >= 0).all()
        assert own[0] < 0.05
        assert own[-1] > 0.5


def test_leave_one_out_errors_are_those_of_a_refit(fit):
    """The shortcut gives what an emulator without that run predicts for it."""
    f, log_ssb, scales = fit.run_f[:80], fit.run_log_ssb[:80, 0], fit.length_scale[0, 0]
    inner = int(np.abs(f - 1).max(axis=1).argmin())  # so that the knots stay where they are
    others = np.arange(80) != inner
    whole = Emulator(f[:79], log_ssb[:79], scales)
    others[79] = False
    mean, _ = Emulator(f[others], log_ssb[others], scales).predict(f[[inner]])
    assert whole.left_out_error[inner] == pytest.approx(log_ssb[inner] - mean[0], rel=1e-4)


def test_intervals_cover_runs_that_the_emulator_has_not_seen(twin, long_term):
    """The 90% intervals hold 80-97% of them, and are narrow beside the response to F."""
    unseen = twin.evidence.unseen["A"]
    mean, variance = (one[:, 0] for one in long_term.emulate(unseen.f))
    assert 0.8 <= np.mean(np.abs(mean - unseen.log_ssb) <= HALF_WIDTH * np.sqrt(variance)) <= 0.97
    assert np.sqrt(variance.mean()) < 0.05 * unseen.log_ssb.std(axis=0).min()


def test_f_outside_the_design_is_warned_of(saved_fit):
    """The row is marked too, so that the table says so on its own."""
    table, warnings = risk(saved_fit, {"Flatfish": [1.0, 2.5]})
    assert "F for Flatfish is outside the design" in warnings
    assert table.groupby("scenario")["outside_design"].all().tolist() == [False, True]


def test_a_fit_that_has_not_converged_says_so_when_reused(fit, tmp_path):
    """The warning travels with the file."""
    fit.replace(largest_r_hat=1.3).to_netcdf(tmp_path / "fit.nc")
    assert "has not converged" in risk(tmp_path / "fit.nc", {})[1]


def test_b_lim_replaces_only_the_limits_that_it_names(saved_fit):
    """At a limit equal to the median SSB, the risk is a half."""
    saved, _ = risk(saved_fit, {})
    table, _ = risk(saved_fit, {}, b_lim={"Flatfish": float(saved["ssb_median_t"][1])})
    np.testing.assert_allclose(table["risk"], [saved["risk"][0], 0.5, saved["risk"][2]], atol=0.05)


def test_disagreement_in_the_fitted_future_is_warned_of(fit):
    """Those are the risks at the top of the report."""
    apart = fit.individual_long_term + np.array([3, 0, 0])[:, None]
    experiment = SimpleNamespace(keep=lambda tables: None)
    with pytest.warns(UserWarning, match="simulators differ") as said:
        _keep_outlook(experiment, LongTerm(fit.replace(individual_long_term=apart)))
    assert any("long_term_ssb.csv" in str(one.message) for one in said)


@pytest.mark.parametrize(
    ("f", "message"),
    [
        ({"Flatfsh": 1}, 'Did you mean "Flatfish"'),
        ({"Flatfish": -1}, "-1"),
        ({"Flatfish": [1, 2], "Predator": [1, 2, 3]}, "same number"),
    ],
)
def test_a_bad_f_is_refused(saved_fit, f, message):
    """Nothing is guessed or dropped."""
    with pytest.raises(InputError, match=message):
        risk(saved_fit, f)


def test_a_table_of_scenarios_runs_from_a_config(saved_fit, tmp_path):
    """It gives what the same F in the config gives, under the table's names, with a report."""
    (tmp_path / "f.csv").write_text("scenario;F Flatfish;predator\nlow;0,1;0,2\nhigh;1,5;1,2\n")
    study = {"use": "multimodel-risk", "fit": str(saved_fit), "scenarios": str(tmp_path / "f.csv")}
    table = coupler.run({"studies": {"s": study}}, tmp_path / "out", quiet=True).table(
        "scenario_risk"
    )
    expected, _ = risk(saved_fit, {"Flatfish": [0.1, 1.5], "Predator": [0.2, 1.2]})
    assert table["scenario"].tolist() == ["low"] * 3 + ["high"] * 3
    np.testing.assert_array_equal(table["risk"], expected["risk"])
    assert "Scenario high" in (tmp_path / "out/report.html").read_text()


def test_the_likelihood_of_length_scales_is_that_of_scikit_learn(fit):
    """So are its slopes."""
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    f, values = fit.run_f[:60], np.sin(fit.run_f[:60].prod(axis=1))
    kernel = kernels.WhiteKernel(0.03) + 2 * kernels.Matern([0.5, 1, 3], nu=2.5)
    process = GaussianProcessRegressor(kernel, alpha=0, optimizer=None).fit(f, values)
    theirs, slopes = process.log_marginal_likelihood(kernel.theta, eval_gradient=True)
    ours, gradient = _negative_log_likelihood(np.log([2, 0.03, 0.5, 1, 3]), f, values)
    assert 60 * ours + 30 * np.log(2 * np.pi) == pytest.approx(-theirs)
    np.testing.assert_allclose(60 * gradient, -slopes[[1, 0, 2, 3, 4]])


def test_an_emulator_finds_the_one_f_that_matters():
    """A stock alone collapses at some F. Splines miss that corner by 0.1, and the process not."""
    f = np.random.default_rng(8).uniform(0, 2, (400, 9))
    log_ssb = np.log(np.maximum(1 - f[:, 2] / 1.85, 0.2)) / 0.19
    scales = fit_length_scales(f[:300], log_ssb[:300])
    mean, _ = Emulator(f[:300], log_ssb[:300], scales).predict(f[300:])
    assert np.delete(scales, 2).min() > 10 * scales[2]
    assert np.sqrt(np.mean((mean - log_ssb[300:]) ** 2)) < 0.02
