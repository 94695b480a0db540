import numpy as np
import pytest
from scipy import stats

import coupler
from coupler.testing import check_components
from coupler_enkf import _analysis

DYNAMICS = np.array([[0.9, 0.3, 0.0], [-0.3, 0.8, 0.1], [0.0, 0.0, 0.7]])
LINEAR, GAUGE = {"system": "linear", "noise": 0.5}, {"sd": 0.7, "places": 2, "gaps": 0.3}


def kalman(observations, dynamics=DYNAMICS, mean=(1, 0, -1), variances=(1, 1, 1)):
    """The exact filter, Rauch-Tung-Striebel smoother and log-likelihood."""
    mean, covariance, likelihood = np.array(mean, float), np.diag(np.array(variances, float)), 0
    noise = np.diag([0.25] * 3 + [0] * (len(mean) - 3))
    forecasts, filtered = [], []
    for value in observations:
        forecasts.append((mean, covariance))
        h, seen = np.eye(2, len(mean))[~np.isnan(value)], value[~np.isnan(value)]
        if seen.size:
            expected = h @ covariance @ h.T + 0.49 * np.eye(len(seen))
            likelihood += stats.multivariate_normal(h @ mean, expected).logpdf(seen)
            gain = covariance @ h.T @ np.linalg.inv(expected)
            mean, covariance = mean + gain @ (seen - h @ mean), covariance - gain @ h @ covariance
        filtered.append((mean, covariance))
        mean, covariance = dynamics @ mean, dynamics @ covariance @ dynamics.T + noise
    smoothed = [filtered[-1]]
    for (mean, covariance), (ahead, doubt) in zip(filtered[-2::-1], forecasts[:0:-1], strict=True):
        gain, (later, spread) = covariance @ dynamics.T @ np.linalg.inv(doubt), smoothed[0]
        smoothed.insert(
            0, (mean + gain @ (later - ahead), covariance + gain @ (spread - doubt) @ gain.T)
        )
    return moments(filtered), moments(smoothed), likelihood


def moments(pairs):
    return np.array([[mean, np.sqrt(np.diag(covariance))] for mean, covariance in pairs])


@pytest.mark.parametrize(
    "settings",
    [{"method": "perturbed"}, {"method": "etkf"}, {"method": "letkf", "half_width": 1e6}],
)
def test_filter_and_smoother_converge_to_the_exact_ones(twin, series, settings):
    """With items and whole years missing, errors fall as one over the root of the members."""
    errors = {}
    for members in (200, 20_000):
        config = twin(LINEAR, GAUGE, members, 20, smoother_lag=20, **settings)
        results = coupler.run(config, quiet=True, cache=False)
        seen = np.array([one.value[0] for one in series(results, "gauge.observation")])
        filtered, smoothed, likelihood = kalman(seen)
        ours = [[one.x.mean(0), one.x.std(0, ddof=1)] for one in series(results, "update.state")]
        last = series(results, "update.smoothed")[-1]
        back = np.stack([last.mean[..., 0], last.sd[..., 0]], axis=1)
        errors[members] = np.sqrt(
            [np.mean((ours - filtered) ** 2), np.mean((back - smoothed) ** 2)]
        )
    assert np.isnan(seen).all(axis=1).any()
    assert (errors[20_000] < 4 / np.sqrt(20_000)).all()
    assert (errors[20_000] < errors[200] / 4).all()
    assert results.table("filter_fit").log_likelihood[0] == pytest.approx(likelihood, abs=0.2)


@pytest.mark.parametrize("items", [3, 12])
def test_the_transform_is_the_kalman_update_of_the_sample_covariance(items):
    """This holds with fewer items than members and with more, and after a rotation."""
    random = np.random.default_rng(1)
    ensemble, h = random.normal(size=(8, 5)), random.normal(size=(items, 5))
    observed, error = random.normal(size=items), random.uniform(0.5, 2, items)
    covariance, predicted = np.cov(ensemble.T), ensemble @ h.T
    expected = h @ covariance @ h.T + np.diag(error**2)
    gain = covariance @ h.T @ np.linalg.inv(expected)
    updated = _analysis.transform(predicted, observed, error**-2).applied(ensemble)
    turned = _analysis.rotation(random.normal(size=(8, 8))) @ updated
    assert not np.allclose(turned, updated)
    for result in (updated, turned):
        assert result.mean(0) == pytest.approx(
            ensemble.mean(0) + gain @ (observed - predicted.mean(0))
        )
        assert np.cov(result.T) == pytest.approx(covariance - gain @ h @ covariance)
    noise = _analysis.anomalies(random.normal(size=predicted.shape))
    perturbed = _analysis.perturbed_observations(predicted, observed, error, noise).applied(
        ensemble
    )
    assert perturbed == pytest.approx(ensemble + (observed + error * noise - predicted) @ gain.T)
    exact = stats.multivariate_normal(predicted.mean(0), expected).logpdf(observed)
    assert _analysis.innovation_fit(predicted, observed, error)[0] == pytest.approx(exact)


def test_gaspari_cohn_has_its_published_values():
    """It is 5/24 at the half-width, and 0 from twice that."""
    weights = _analysis.gaspari_cohn(np.array([0, 1.5, 3, 4.5, 6, np.inf]), 3)
    assert weights == pytest.approx([1, 263 / 384, 5 / 24, 19 / 1152, 0, 0])


L96 = {"system": "lorenz-96"}, {"sd": 1, "places": 40}
L63 = {"system": "lorenz-63"}, {"sd": 2**0.5, "places": 3}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "members", "settings", "published"),
    [
        pytest.param(
            L96, 40, {"method": "perturbed", "inflation": 1.06}, 0.22, marks=pytest.mark.exhaustive
        ),
        pytest.param(
            L96,
            24,
            {"method": "etkf", "inflation": 1.013, "rotate": True},
            0.18,
            marks=pytest.mark.exhaustive,
        ),
        pytest.param(
            L96,
            7,
            {"method": "letkf", "inflation": 1.04, "rotate": True, "half_width": 7.3},
            0.22,
            marks=pytest.mark.exhaustive,
        ),
        (L63, 100, {"method": "perturbed", "inflation": 1.01}, 0.56),
    ],
)
def test_the_lorenz_scores_are_the_published_ones(
    twin, series, system, members, settings, published
):
    """The analysis RMSE of 2,600 cycles, after 400, is within 10% of that listed by DAPPER."""
    results = coupler.run(twin(*system, members, 3000, **settings), quiet=True, cache=False)
    truth = np.array([one.x[0] for one in series(results, "nature.ring")[:-1]])
    means = np.array([one.x.mean(0) for one in series(results, "update.state")])
    rmse = np.sqrt(((means - truth) ** 2).mean(axis=1))[400:].mean()
    print(f"RMSE {rmse:.3f}")
    assert rmse == pytest.approx(published, rel=0.1)


def test_any_setting_is_estimated_by_naming_it(twin, series):
    """The model knows nothing of it, and the result is the exact one for the augmented state."""
    config = twin(LINEAR | {"push": 0.4}, GAUGE, 400, 10)
    config["components"]["priors"] = {
        "use": "priors",
        "parameters": {"model.push": {"median": 0, "sd": 1, "truth": 0}},
    }
    config["phases"]["filter"]["run"].append("priors")
    results = coupler.run(config, quiet=True, cache=False)
    seen = np.array([one.value[0] for one in series(results, "gauge.observation")])
    augmented = np.block([[DYNAMICS, np.ones((3, 1))], [np.zeros(3), 1]])
    mean, sd = kalman(seen, augmented, (1, 0, -1, 0), (1, 1, 1, 1))[0][-1, :, 3]
    last = results.table("parameters").iloc[-1]
    assert last.truth == 0
    assert (last["mean"], last.sd) == pytest.approx((mean, sd), abs=4 * sd / np.sqrt(400) * 2)
    with pytest.raises(coupler.InputError, match='Did you mean "push"'):
        coupler.check(
            config,
            set={"priors.parameters": {"a": {"setting": "model.puhs", "median": 0, "sd": 1}}},
        )
    assert {"enkf", "priors"} < check_components(
        config, set={"filter.members": 4, "update.smoother_lag": 2}
    )


def test_collapse_and_divergence_are_warned_of(twin):
    """Five members cannot follow Lorenz-96, and a sound filter gets no warning."""

    def warnings(config):
        return " ".join(
            n.text for n in coupler.run(config, quiet=True).notes if n.kind == "warning"
        )

    assert "diverges" in warnings(twin(*L96, 5, 150))
    assert "collapsed" in warnings(twin(LINEAR | {"noise": 0}, GAUGE, 20, 80))
    assert warnings(twin(LINEAR, GAUGE, 100, 80)) == ""


def test_ranks_of_a_sound_filter_are_uniform(twin):
    """The observation, with its error, is like one more member."""
    ranks = coupler.run(twin(LINEAR, GAUGE, 99, 400), quiet=True).table("filter_states")["rank"]
    assert stats.chisquare(np.histogram(ranks, 10, (0, 1))[0]).pvalue > 1e-3
