"""The assessment inside the management loop, on an invented stock."""

from pathlib import Path

import numpy as np
import pytest

import coupler
from coupler.testing import check_components
from coupler_interfaces import CatchAtAge, Composition
from coupler_statespace._fit import FitError
from coupler_statespace._loop import estimator
from coupler_statespace._loop.estimator import Refit
from coupler_statespace._loop.sampler import AgeSamples
from coupler_statespace._messages import AssessmentChecks

EXAMPLES = Path(__file__).parents[2] / "swap/examples"


@pytest.fixture
def loop(plain, folder_of):
    """The data end in 2009."""
    folder = str(folder_of(plain.invented(20)[0]))
    assessment = {"use": "state-space", "folder": folder, "peels": 0, "leave_out_surveys": False}
    return {
        "years": "2010-2013",
        "members": 4,
        "components": {
            "assessment": assessment,
            "stock": {"use": "age-structured", "recruitment": {"curves": "resampled"}},
            "samples": {"use": "age-sampler"},
            "estimate": {"use": "state-space-estimator", "record": True},
            "rule": {"use": "constant-f", "by_age": True, "f": 0.3},
            "fleet": {"use": "implementation"},
        },
    }


def run(config, changes=None, **flags):
    return coupler.run(config, set=changes, quiet=True, cache=False, **flags)


def messages(results, kind):
    return {at.year: one for found in results.recordings(kind) for at, one in found.items()}


def test_samples_without_noise_follow_the_catch_and_survey_equations(loop):
    new = {"winter": {"time": 0.5, "ages": "2-4", "bias": 2, "every": 2}, "catch": {"bias": 0.8}}
    results = run(loop, {"samples.noise": 0, "samples.fleets": new, "stock.record": True})
    samples, truth = messages(results, AgeSamples), messages(results, CatchAtAge)[2012]
    f, z = truth.f[:, 0], (truth.f + truth.m)[:, 0]
    catch, *_, winter = samples[2012].value.swapaxes(0, 1) * 1000
    assert catch == pytest.approx(0.8 * truth.numbers * f / z * (1 - np.exp(-z)))
    assert winter[:, 1:4] == pytest.approx(2 * (truth.numbers * np.exp(-z / 2))[:, 1:4])
    assert np.isnan(winter[:, [0, 4]]).all()
    assert np.isnan(samples[2013].value[:, -1]).all()


def test_sampling_errors_have_the_stated_sd_and_correlation(loop):
    changes = {"members": 3000, "years": "2010-2010", "stock.record": True}
    results = run(loop, changes | {"samples.fleets": {"catch": {"sd": 0.4, "correlation": 0.6}}})
    true = messages(results, CatchAtAge)[2010].catch_numbers[:, 0]
    errors = np.log(1000 * messages(results, AgeSamples)[2010].value[:, 0] / true)
    assert errors.std(axis=0) == pytest.approx(0.4, rel=0.05)
    assert np.corrcoef(errors.T)[0, 1:3] == pytest.approx([0.6, 0.36], abs=0.05)


@pytest.mark.parametrize("factor", [0, 1])
def test_the_true_stock_has_the_noise_in_survival_that_was_fitted(loop, factor):
    changes = {"members": 3000, "years": "2010-2011", "stock.record": True}
    results = run(loop, changes | {"stock.survival_noise": factor})
    before, after = messages(results, CatchAtAge).values()
    left = before.numbers * np.exp(-before.f - before.m)[:, 0]
    noise = np.log(after.numbers[:, 1:4] / left[:, :3])
    checks = results.recordings(AssessmentChecks)[0].last
    fitted = checks.parameter_value[checks.parameter == "SD of the process in numbers (ages 2-5)"]
    assert noise.std() == pytest.approx(factor * fitted[0, 0], rel=0.03, abs=1e-9)


def test_an_estimate_never_uses_samples_that_have_not_arrived(loop):
    """With a lag of two years, the catches of 2010 first count in the advice for 2012."""
    usual, other = (
        messages(run(loop, {"samples.fleets": {"catch": {"bias": bias}}}), Refit) for bias in (1, 2)
    )
    assert [(usual[y].ssb == other[y].ssb).all() for y in usual] == [True, True, False, False]


def test_a_refit_from_last_year_equals_a_fit_from_the_default_values(loop, monkeypatch):
    warm = messages(run(loop), Refit)[2013]
    refit = estimator.refit
    monkeypatch.setattr(estimator, "refit", lambda data, model, *_, **__: refit(data, model, None))
    cold = messages(run(loop), Refit)[2013]
    assert warm.ssb == pytest.approx(cold.ssb, rel=2e-3)
    assert warm.ssb_log_sd == pytest.approx(cold.ssb_log_sd, rel=0.01)


def test_failed_fits_are_counted_and_keep_the_last_parameters(loop, monkeypatch):
    usual, refit = messages(run(loop), Refit)[2013], estimator.refit

    def failing(data, *others, **named):
        if data.years[-1] == 2011:
            raise FitError("the SD is lost.", "Try again.")
        return refit(data, *others, **named)

    monkeypatch.setattr(estimator, "refit", failing)
    results = run(loop)
    assert results.table("loop")[["fits", "failed_fits"]].values.tolist() == [[16, 4]]
    assert any("the SD is lost" in note.text for note in results.notes)
    assert messages(results, Refit)[2013].ssb == pytest.approx(usual.ssb, rel=0.05)
    with pytest.raises(coupler.RunError, match="the fit for 2013 failed: the SD is lost"):
        run(loop, {"estimate.on_failure": "stop"})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"samples.fleets": {"sprng": {"sd": 1}}}, 'Did you mean "spring"'),
        ({"samples.fleets": {"new": {"time": 0, "ages": "1-9"}}}, "the stock has 1-5"),
        ({"samples.fleets": {"new": {"time": 0, "simulated": True}}}, "no simulated survey"),
        ({"estimate.survey_lags": {"autum": 1}}, 'there is no survey "autum"'),
        ({"estimate.model": {"years": "2000-2005"}}, "the samples decide"),
    ],
)
def test_settings_that_do_not_fit_are_refused(loop, changes, message):
    with pytest.raises(coupler.InputError, match=message):
        run(loop, changes)


def test_threads_change_no_bit(loop, bits, monkeypatch):
    def on(threads):
        monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", threads)
        return bits(run(loop))

    assert on(1) == on(3)


@pytest.mark.slow
def test_workers_change_no_bit(loop, bits):
    assert bits(run(loop, workers=2)) == bits(run(loop))


@pytest.mark.slow
def test_the_loop_keeps_the_rules_of_components(loop):
    assert {"age-sampler", "state-space-estimator"} < check_components(loop)


@pytest.mark.slow
def test_unreported_catch_shows_as_too_low_an_f_beside_the_shortcut(loop, tmp_path):
    loop["variants"] = {
        "honest": {},
        "hidden": {"samples.fleets": {"catch": {"bias": 0.5}}},
        "shortcut": {"estimate": {"use": "age-observer", "bias": 1.2, "record": True}},
    }
    results = coupler.run(loop, tmp_path / "out", set={"years": "2010-2021"}, quiet=True)
    table = results.table("loop").set_index("variant")
    assert table.f_bias["hidden"] < table.f_bias["honest"] - 0.2
    assert table.ssb_bias["shortcut"] == pytest.approx(0.2, abs=0.03)
    assert "90% intervals that held the true SSB" in (tmp_path / "out/report.html").read_text()


@pytest.mark.slow
def test_the_simulated_survey_is_an_index_at_age(loop):
    """It sees the stock of 1 January, and the fit uses it once it has five years."""
    survey = {"use": "survey", "dates": "1 Jan to 31 Jan", "effort": 600, "log_distance": 1}
    survey |= {"target_strength": {"a": -70}, "stations": 0.1, "length_interval": 2}
    loop["components"] |= {
        "habitat": {"use": "habitat-table", "file": str(EXAMPLES / "cells.csv")},
        "cells": {"use": "stock-cells"},
        "survey": survey | {"patchiness": 2, "sample_size": 300},
        "index": {"use": "survey-estimator", "bootstraps": 0, "composition": True},
    }
    changes = {"years": "2010-2017", "members": 2, "stock.record": True}
    changes["samples.fleets"] = {"acoustic": {"simulated": True, "time": 0}}
    results = run(loop, changes)
    index = 1000 * messages(results, AgeSamples)[2015].value[:, -1]
    found = messages(results, Composition)[2015].abundance.sum(axis=(1, 2))
    assert index == pytest.approx(found[:, 2:7])
    assert index == pytest.approx(messages(results, CatchAtAge)[2015].numbers, rel=0.3)
    ignored = run(loop, changes | {"estimate.model.fleets": {"acoustic": {"leave_out": True}}})
    used, unused = messages(results, Refit), messages(ignored, Refit)
    assert [year for year in used if (used[year].ssb != unused[year].ssb).any()] == [2016, 2017]


@pytest.mark.slow
def test_a_stock_of_individuals_is_assessed_from_its_samples_alone():
    """There is no real assessment, and the stock model gives only a total catch."""
    sampled = ["stock", "ages", "samples"]
    config = {
        "members": 3,
        "components": {
            "stock": {"use": "population", "species": "gadoid", "individuals": 20},
            "fishery": {"use": "fixed-f", "f": 0.3},
            "ages": {"use": "catch-at-age", "m": 0.2, "selectivity": {1: 0.05, 5: 1}},
            "samples": {"use": "age-sampler", "fleets": {"trawl": {"time": 0.1}}},
            "estimate": {"use": "state-space-estimator", "record": True},
            "rule": {"use": "constant-f", "by_age": True, "f": 0.2},
            "fleet": {"use": "implementation"},
        },
        "phases": {
            "past": {"years": "2000-2019", "run": ["fishery", *sampled]},
            "managed": {"years": 4, "run": ["estimate", "rule", "fleet", *sampled]},
        },
    }
    row = run(config).table("loop").iloc[0]
    assert row.fits == 12
    assert abs(row.ssb_bias) < 0.4
