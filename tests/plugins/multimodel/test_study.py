"""The studies from a config: their inputs, the runs that they ask for, and a whole twin."""

import importlib.util

import attrs
import numpy as np
import pandas as pd
import pytest

import coupler
from coupler import InputError, Random
from coupler.testing import check_components
from coupler_interfaces import Fishing, Observation, StockSummary, Year
from coupler_multimodel._posterior import diagnostics

STOCKS = np.array(["a", "b"])


@attrs.frozen
class Assessment:
    def step(self, now: Year) -> Observation:
        return Observation(quantity=["ssb", "ssb"], area=STOCKS, value=[900, 800], cv=[0.1, 0.3])


@attrs.frozen
class Exponential:
    sd: float = 0.0

    def step(self, now: Year, fishing: Fishing, random: Random) -> StockSummary:
        f = fishing.f_for(STOCKS)
        ssb = 1000 * np.exp(-f * [1, 2] + self.sd * random.normal("error", 2))
        return StockSummary(area=STOCKS, tsb=ssb, ssb=ssb, catch=f * ssb, f=f)


def models(**study):
    return {
        "components": {
            "ices": {"use": "assessment"},
            "past": {"use": "fixed-f", "f": {"a": 0.2, "b": 0.3}},
            "ahead": {"use": "held-f"},
            "model": {"use": "exponential"},
        },
        "phases": {
            "before": {"years": "2001-2010", "run": ["ices", "past", "model"]},
            "after": {"years": 5, "run": ["ahead", "model"]},
        },
        "studies": {
            "ensemble": {
                "use": "multimodel",
                "assessments": "ices",
                "simulators": {"model": {"perturb": {"sd": 0.2}}},
                "design": {"runs": 30, "unseen": 4},
                **study,
            }
        },
    }


@pytest.fixture
def toys(plugin):
    return [plugin(assessment=Assessment, exponential=Exponential)]


def test_components_become_evidence(toys, monkeypatch):
    """Σ_y comes from the CVs, Σ_k from perturbed members, and the design from a Latin hypercube."""
    seen = []
    monkeypatch.setattr("coupler_multimodel._analysis.analyse", lambda *given: seen.extend(given))
    coupler.run(models(b_lim={"b": 50}, last_year=2013), plugins=toys, quiet=True)
    _, evidence, _, _, b_lim, reference_f = seen
    np.testing.assert_allclose(evidence.assessments.covariance, np.diag(np.log([1.01, 1.09])))
    series, runs = evidence.simulators["model"], evidence.designs["model"]
    assert series.years.tolist() == list(range(2001, 2014))
    np.testing.assert_allclose(series.covariance, 0.04 * np.eye(2), atol=0.008)
    for one in (runs, evidence.unseen["model"]):
        np.testing.assert_allclose(one.log_ssb, np.log(1000) - one.f * [1, 2])
    assert (np.arange(30) == np.sort(runs.f * 15 // 1, axis=0).T).all()
    np.testing.assert_array_equal([b_lim, reference_f], [[np.nan, 50], [0.2, 0.3]])


def test_a_long_term_that_has_not_settled_is_warned_of(toys, monkeypatch):
    """Here the last year differs from the one before only if its F does."""
    monkeypatch.setattr("coupler_multimodel._analysis.analyse", lambda *given: None)
    for f, is_moving in (({}, False), ({"b": 0.5}, True)):
        changes = {"after.years": 1, "ahead.f": f}
        notes = coupler.run(models(), set=changes, plugins=toys, quiet=True).notes
        assert any("SSB of b still changes by up to 49%" in one.text for one in notes) == is_moving


@pytest.mark.parametrize(("members", "is_rough"), [(200, False), (3, True)])
def test_a_parameter_variance_from_too_few_members_is_warned_of(
    toys, monkeypatch, members, is_rough
):
    """It sets the simulator's weight in the ensemble."""
    monkeypatch.setattr("coupler_multimodel._analysis.analyse", lambda *given: None)
    config = models(perturbed_runs=members, last_year=2001)
    notes = coupler.run(config, plugins=toys, quiet=True).notes
    assert any("Raise perturbed_runs" in one.text for one in notes) == is_rough


def test_tables_become_evidence(tmp_path, monkeypatch):
    """Columns are matched by name, units are converted, and runs come from a table too."""
    f = np.random.default_rng(1).uniform(0, 2, (25, 2))
    runs = pd.DataFrame({"b": 200 - 9 * f[:, 1], "F b": f[:, 1], "F a": f[:, 0], "a": 700.0})
    runs.to_csv(tmp_path / "runs.csv", index=False)
    texts = {
        "assessed": "year,a,b\n2001,500,100",
        "ssb": "Year,b (kt),a (kt)\n2003,0.3,0.7\n2002,0.2,",
        "covariance": ",a,b\nb,0.01,0.2\na,0.1,0.01",
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.csv").write_text(text)
    files = {name: str(tmp_path / f"{name}.csv") for name in ("ssb", "covariance", "runs")}
    assessed = {"ssb": str(tmp_path / "assessed.csv"), "covariance": files["covariance"]}
    study = {"use": "multimodel", "assessments": assessed, "simulators": {"x": files}}
    seen = []
    monkeypatch.setattr("coupler_multimodel._analysis.analyse", lambda *given: seen.extend(given))
    coupler.run({"studies": {"s": study | {"f": {"b": 0.2, "a": 0.1}}}}, quiet=True)
    series, design = seen[1].simulators["x"], seen[1].designs["x"]
    np.testing.assert_allclose(np.exp(series.log_ssb), [[np.nan, 200], [700, 300]])
    np.testing.assert_allclose(series.covariance, [[0.1, 0.01], [0.01, 0.2]])
    np.testing.assert_allclose(design.f, f)
    np.testing.assert_allclose(np.exp(design.log_ssb), runs[["a", "b"]])
    assert seen[-1].tolist() == [0.1, 0.2]


def test_held_f_keeps_the_rules(toys):
    """It gives the same bits again, after a restart and offline."""
    config = models() | {"studies": {}}
    changes = {"after.members": 2, "ahead.f": {"a": [0.5, 0.6]}}
    assert "held-f" in check_components(config, set=changes, plugins=toys)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"assessments": "ice"}, 'Did you mean "ices"'),
        ({"simulators": {"model": {"perturb": {"sdd": 1}}}}, 'no setting "sdd"'),
        ({"simulators": {"model": {"perturb": {}}}}, "do not vary"),
        ({"design": {"runs": 12}}, "too few to emulate"),
        ({"b_lim": {"c": 1}}, 'no species "c"'),
    ],
)
def test_a_bad_study_is_refused(toys, study, message):
    """Each before the sampler starts."""
    with pytest.raises(InputError, match=message):
        coupler.run(models(**study), plugins=toys, quiet=True)


@pytest.mark.parametrize(
    ("ssb", "covariance", "message"),
    [
        ("year,a\n2001,11.2\n2002,11.3", ",a\na,0.1", "look like logs"),
        ("year,a\n2001,500\n2001,600", ",a\na,0.1", "listed twice"),
        ("year,a\n2001,500\n2002,0", ",a\na,0.1", "above 0"),
        ("year,a\n2001,500\n2002,600", ",b\nb,0.1", "same species"),
        ("year,a,b\n2001,500,600", ",a,b\na,0.1,0.2\nb,0.2,0.1", "positive definite"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, ssb, covariance, message):
    """By `check`, with nothing run."""
    for name, text in {"ssb": ssb, "covariance": covariance}.items():
        (tmp_path / f"{name}.csv").write_text(text)
    tables = {name: str(tmp_path / f"{name}.csv") for name in ("ssb", "covariance")}
    study = {"use": "multimodel", "assessments": tables, "simulators": {"x": tables}}
    with pytest.raises(InputError, match=message):
        coupler.check({"studies": {"ensemble": study}}, quiet=True)


@pytest.mark.parametrize(
    ("assessed", "settings", "message"),
    [
        ("ab", {}, "no simulator has b"),
        ("a", {"f": {"c": 0.1}}, 'no species "c"'),
        ("a", {"last_year": 2001}, "all are tables"),
    ],
)
def test_settings_that_do_not_fit_the_tables_are_refused(tmp_path, assessed, settings, message):
    """By `check`, with nothing run."""

    def tables(species):
        files = {name: str(tmp_path / f"{name}-{species}.csv") for name in ("ssb", "covariance")}
        names = list(species)
        pd.DataFrame(500, [2001], names).to_csv(files["ssb"], index_label="year")
        pd.DataFrame(0.1 * np.eye(len(names)), names, names).to_csv(files["covariance"])
        return files

    study = {"use": "multimodel", "assessments": tables(assessed), "simulators": {"x": tables("a")}}
    with pytest.raises(InputError, match=message):
        coupler.check({"studies": {"ensemble": study | settings}}, quiet=True)


def test_without_the_extra_the_error_gives_the_install_command(monkeypatch):
    """It comes before anything runs."""
    find = importlib.util.find_spec
    monkeypatch.setattr(
        "importlib.util.find_spec", lambda name, *a: None if name == "numpyro" else find(name, *a)
    )
    with pytest.raises(InputError, match=r'pip install "\.\[bayes\]"'):
        coupler.check("multimodel-twin", quiet=True)


def test_each_poor_diagnostic_has_its_warning():
    """R-hat, the effective sample size and divergences."""
    statistics = {"diverging": np.eye(2, 50, dtype=bool), "n_steps": np.ones((2, 50))}
    with pytest.warns(UserWarning, match="sampler") as said:
        diagnostics(pd.DataFrame({"r_hat": [1.0, 1.2], "ess": [40, 900]}), statistics, 9)
    for one, words in zip(said, ["R-hat reaches 1.20", "as low as 40", "2 of 100"], strict=True):
        assert words in str(one.message)


@pytest.mark.slow
def test_the_twin_recovers_its_truth(twin, tmp_path):
    """Most known values are in their 90% intervals, and it forecasts better than any simulator."""
    import arviz

    short = {"ensemble.sampler": {"chains": 2, "warmup": 80, "draws": 60}}
    table = coupler.run("multimodel-twin", tmp_path, set=short, quiet=True).table("ensemble_twin")
    inside = table["true"].between(table["q05"], table["q95"])
    assert 0.75 < inside.mean() < 1
    assert inside[table["name"] == "shared_long_term"].all()
    assert (table["q95"] - table["q05"]).max() < 2.5
    unassessed = table[table["year"] > 2020]
    error = (unassessed["median"] - unassessed["true"]).to_numpy().reshape(15, 3)
    for series in twin.evidence.simulators.values():
        own = series.log_ssb[-15:] - twin.truth[-15:, : len(series.species)]
        assert np.mean(error[:, : len(series.species)] ** 2) < np.mean(own**2)
    draws = arviz.from_netcdf(tmp_path / "studies/ensemble/posterior.nc")
    assert draws.posterior["shared_long_term"].shape == (2, 60, 3)
    assert draws.sample_stats["diverging"].shape == (2, 60)
