"""Surveys in whole runs."""

import attrs
import numpy as np
import pandas as pd
import pytest

import coupler
from coupler.testing import check_components
from coupler_interfaces import Habitat, StockState, Year
from coupler_survey import SurveyEstimate, _accuracy, _report

CONFIGS = [
    "herring-survey",
    "herring-spawning-survey",
    "mackerel-survey",
    "mackerel-september-survey",
]


@attrs.frozen
class Banks:
    """Two areas of six by six cells, whose sea floor is only partly habitat."""

    def step(self) -> Habitat:
        x, y = np.indices((12, 6)).reshape(2, -1)
        return Habitat(
            lon=2 + (x + 3 * (x > 5)) / 6,
            lat=55 + y / 9,
            width=np.full(72, 1 / 6),
            height=np.full(72, 1 / 9),
            size=np.full(72, 40),
            neighbours=np.full((72, 4), -1),
            area_index=x // 6,
            area=["1", "2"],
        )


@attrs.frozen
class Sandeel:
    """Each member has its own numbers, and the fish of area 2 are larger."""

    independent_members = True

    def step(self, now: Year, habitat: Habitat, random: coupler.Random) -> StockState:
        return StockState(
            age=[1, 2],
            numbers=1e8 * (1 + random.uniform("numbers", 72, 2)),
            length=np.array([100.5, 140.5]) + 40 * habitat.area_index[:, None],
            maturity=[0, 1],
            weight_factor=3e-6,
            weight_exponent=3,
            recruit_survival=np.ones(72),
        )


@pytest.fixture
def cells(plugin):
    survey = {"use": "survey", "dates": "1 May to 20 May", "effort": 600, "log_distance": 1}
    components = {
        "habitat": {"use": "banks"},
        "stock": {"use": "sandeel"},
        "truth": {"use": "stock-cells"},
        "survey": survey,
        "estimate": {"use": "survey-estimator", "bootstraps": 0},
    }
    config = {"species": "sandeel", "years": 2, "members": 4, "components": components}
    return config, [plugin(banks=Banks, sandeel=Sandeel)]


def test_habitat_cells_are_surveyed_by_management_area(cells, tmp_path):
    """The estimate of each member and area is that of its own state, and its cost is tabled."""
    results = coupler.run(cells[0], plugins=cells[1], out=tmp_path / "run", quiet=True)
    state = results.recordings(StockState)[0].last
    true = results.recordings(Habitat)[0].last.total_by_area(state.biomass.sum(axis=2))
    assert results.recordings(SurveyEstimate)[0].last.true_biomass == pytest.approx(true)
    assert results["main/estimate.observation"]["value"][-1].values == pytest.approx(true, rel=0.04)
    table = results.table("survey")
    assert table["true_t"][-4:].to_numpy() == pytest.approx(true.sum(axis=1))
    by_area = results.table("survey_areas")[-8:]
    assert by_area["area"].tolist() == ["1", "2"] * 4
    assert by_area["true_t"].to_numpy() == pytest.approx(true.ravel())
    assert (table["ship_days"] > table["effort_nmi"] / 240).all()
    assert not [name for name in results if name.startswith(("main/truth", "main/survey"))]


def test_the_report_warns_of_a_bias_by_area(cells, tmp_path):
    """One reference fish overstates the larger fish of area 2, and the defaults do not."""
    config = cells[0] | {
        "members": 6,
        "variants": {"a": {}, "b": {"survey.echo": "reference-fish"}},
    }
    results = coupler.run(config, plugins=cells[1], out=tmp_path / "run", quiet=True)
    table = results.table("survey_accuracy").set_index(["case", "area"])
    assert table.loc["a"].index.tolist() == ["1", "2", "all areas"]
    assert table.loc["a", "ratio"].to_numpy() == pytest.approx(1, abs=0.02)
    biased, narrow = (note.text for note in results.notes if "imulated surveys" in note.text)
    assert f"{table.loc[('b', '2'), 'ratio']:.2f} ± " in biased
    assert all('area 2 of "b"' in text and '"a"' not in text for text in (biased, narrow))
    assert "Simulated surveys are biased" in (tmp_path / "run/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"ratio": 0.9}, "0.90 ± 0.01 for area x"),
        ({"ratio": 1.04, "ratio_se": 0.001}, None),
        ({"ratio": 1.2, "ratio_se": 0.1}, None),
        ({"coverage": 0.7}, "only 70% for area x"),
        ({"coverage": 0.7, "intervals": 10}, None),
        ({"coverage": np.nan, "intervals": 0}, None),
    ],
)
def test_only_errors_that_are_large_and_certain_are_warned_of(changes, warning, recwarn):
    """Few surveys miss by chance, and many show a bias too small to matter."""
    sound = {"case": "a", "area": "x", "ratio": 1, "ratio_se": 0.01, "coverage": 0.9}
    _accuracy.warn_of_errors(pd.DataFrame([sound | {"intervals": 100} | changes]))
    assert [warning in str(one.message) for one in recwarn] == ([True] if warning else [])


def test_the_finding_pools_no_designs_and_counts_the_surveys_that_failed():
    """It speaks of the first variant, whose estimate and truth are of the same surveys."""
    surveys = pd.DataFrame(
        {
            "variant": ["full"] * 3 + ["half"] * 2,
            "estimate_t": [90, 130, np.nan, 500, 500],
            "true_t": [100, 100, 7, 100, 100],
            "ship_days": [20, 20, 20, 10, 10],
        }
    ).assign(phase="main", component="e", cv=0.1, effort_nmi=1, shift_days=0, reversed=False)
    surveys = surveys.eval("ratio = estimate_t / true_t").eval("q05_t = 0.8 * estimate_t")
    cases = _report._by_case(surveys.eval("q95_t = 1.2 * estimate_t"))
    assert _report._finding(cases).text == (
        "full: 2 simulated surveys found on average 1.10 of the true biomass, at 20 ship days "
        "each. Their 90% intervals contained the true biomass in 50% of the surveys. "
        "Another 1 gave no total biomass."
    )
    assert _report._summary(cases).loc[0, ["estimate_t", "true_t"]].tolist() == [110, 100]


@pytest.mark.parametrize(
    "changes",
    [{"estimate.bootstraps": 20, "survey.patchiness": 2}, {"survey.method": "swept-area"}],
)
def test_a_survey_of_cells_keeps_the_rules_of_components(cells, changes):
    """Restarts, offline links and blocks of members give the same bits."""
    checked = check_components(cells[0], plugins=cells[1], set=changes)
    assert checked >= {"stock-cells", "survey", "survey-estimator"}


def test_a_written_survey_runs_as_a_stox_project(cells, tmp_path):
    """Both components keep the rules, and the shipped config tables the fish by length."""
    config, plugins = cells
    export = {"use": "stox-export", "fish_species": 126417, "acoustic_category": "HER"}
    config["components"]["export"] = export | {"folder": str(tmp_path)}
    small = {"years": "2019-2019", "members": 1, "survey.log_distance": 10, "survey.sample_size": 9}
    assert "stox-export" in check_components(config, plugins=plugins, set=small)
    project = {"survey.project": str(tmp_path / "2019-0")}
    assert "stox-project" in check_components("stox-estimate", set=project)
    results = coupler.run("stox-estimate", set=project, out=tmp_path / "run", quiet=True)
    fish = results.table("abundance")
    assert sorted(fish["length_cm"]) == [10, 14, 14, 18]
    assert fish["abundance"].sum() == pytest.approx(results.table("survey")["abundance"][0])


def test_a_real_survey_in_another_year_is_warned_of(sail, even, estimate):
    """Its estimate would be an observation of the wrong year."""
    data = sail(even)
    with pytest.warns(UserWarning, match="survey of 2013 is taken as an observation of 2012"):
        estimate(data.replace(true_biomass=None, log_time=data.log_time + 365))


@pytest.mark.slow
@pytest.mark.parametrize("name", CONFIGS[1:])
def test_the_shipped_surveys_fit_their_dates(name):
    """So does each variant."""
    coupler.check(name)


@pytest.mark.slow
def test_the_may_survey_runs_the_papers_cases(tmp_path):
    """It needs no data, has the paper's figures, and is more precise with more effort."""
    smaller = {"fish.individuals": 2000}
    results = coupler.run("herring-survey", set=smaller, out=tmp_path / "run", quiet=True)
    cases = results.table("survey_ratio").query("surveys == 1")
    assert cases.groupby(["shift", "reverse"]).size().to_dict() == {
        (shift, reverse): 2 for shift in (-30, 0, 30) for reverse in (False, True)
    }
    assert cases["ratio"].between(0.8, 1.25).all()
    assert results.table("survey_effort").sort_values("effort_nmi")["cv"].is_monotonic_decreasing
    assert results.table("survey_map")["nasc"].max() > 0


@pytest.mark.slow
def test_an_export_is_written_here_when_there_are_workers(cells, library, tmp_path, monkeypatch):
    """A worker has a working directory of its own, as one of a cluster has."""
    distributed = library("distributed")
    config, plugins = cells
    export = {"use": "stox-export", "fish_species": 126417, "acoustic_category": "HER"}
    config["components"]["export"] = export | {"folder": "written"}
    small = {"years": "2019-2019", "members": 1, "survey.log_distance": 10, "survey.sample_size": 9}
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    for name in ("worker", "user"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "worker")
    with distributed.LocalCluster(n_workers=1, **local) as cluster:
        monkeypatch.chdir(tmp_path / "user")
        address = cluster.scheduler_address
        coupler.run(config, plugins=plugins, set=small, scheduler=address, quiet=True)
    assert (tmp_path / "user/written/2019-0/process/project.json").exists()
    assert not (tmp_path / "worker/written").exists()
