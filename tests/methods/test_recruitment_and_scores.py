"""Stock-recruit fits and calibrated intervals, on data whose truth is known."""

import numpy as np
import pytest

from coupler_methods import (
    CatchOption,
    calibrated,
    catch_options,
    doubts_about_curves,
    fit_recruitment,
)

SSB = np.linspace(10, 300, 40)
CURVES = {
    "beverton-holt": 500 * SSB / (80 + SSB),
    "ricker": 500 * np.e / 80 * SSB * np.exp(-SSB / 80),
    "segmented": 500 / 80 * np.minimum(SSB, 80),
}


@pytest.mark.parametrize("curve", CURVES)
def test_the_true_curve_wins_with_its_parameters(curve):
    fit = fit_recruitment(SSB, CURVES[curve], list(CURVES))
    assert fit.curve.item() == curve
    assert [fit.a.item(), fit.b.item()] == pytest.approx([500, 80], rel=0.01)
    assert not doubts_about_curves(SSB, CURVES[curve], [curve])


def test_resamples_spread_as_the_standard_error_says():
    """On the flat part of a segmented curve, log a is a mean. The noise is AR(1)."""
    generator, noise = np.random.default_rng(0), [0.0]
    for fresh in generator.normal(0, 0.4, 399):
        noise.append(0.6 * noise[-1] + fresh)
    ssb = generator.uniform(100, 101, 400)
    fits = fit_recruitment(ssb, np.exp(noise), ["segmented"], 500, generator)
    assert np.log(fits.a).std() == pytest.approx(np.std(noise) / 20, rel=0.15)
    assert fits.autocorrelation.mean() == pytest.approx(0.6, abs=0.1)


@pytest.mark.parametrize(("recruits", "words"), [(SSB, "still rises"), (SSB**0, "does not fall")])
def test_a_curve_that_the_data_do_not_show_is_doubted(recruits, words):
    doubts = doubts_about_curves(SSB, recruits, ["beverton-holt", "segmented"])
    assert [words in doubt for doubt in doubts] == [True, True]


def test_a_short_record_of_errors_still_gives_90_percent():
    """With normal errors, Student's t is exact."""
    errors = np.random.default_rng(0).normal(0, 0.3, (4000, 5))
    bounds = [np.quantile(calibrated(1, row[1:], 1).ensemble, [0.05, 0.95]) for row in errors]
    low, high = np.log(bounds).T
    assert ((low < errors[:, 0]) & (errors[:, 0] < high)).mean() == pytest.approx(0.9, abs=0.015)
    assert calibrated(1, errors[0, :2], 1) is None


def test_catch_options_meet_their_targets_or_say_why_not():
    targets = [{"f": 1}, {"catch": 50}, {"ssb": 25}, {"ssb": 101}, {"catch": 100}]
    options = {str(target): CatchOption(**target) for target in targets}
    table = catch_options(options, lambda f: (100 * (1 - np.exp(-f)), 100 * np.exp(-f)), 5)
    assert table.f.tolist() == pytest.approx([1, np.log(2), np.log(4), np.nan, np.nan], nan_ok=True)
    assert table.remark.tolist()[2:] == [
        "",
        "Not reached even without fishing",
        "Not reached even at F = 5",
    ]
