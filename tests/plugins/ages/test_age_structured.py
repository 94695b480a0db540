"""The age-structured stock against equations worked by other means."""

import attrs
import numpy as np
import pytest
from scipy import stats

import coupler
from coupler.testing import check_components
from coupler_ages._drivers import Driver, Effects
from coupler_interfaces import Assessment, CatchAtAge, StockSummary, Transport, Year

AGES, YEARS = 4, 12


@attrs.frozen
class Steady:
    """In balance: 1,000 recruits, F = 0.3 and M = 0.2 at all ages, and fish of one tonne."""

    youngest: int = 1
    seasons: int = 1
    variance: float = 0.0
    log_recruits: tuple[float, ...] = (0.0,) * YEARS

    def step(self) -> Assessment:
        numbers = 1000 * np.exp(-0.5 * np.arange(AGES))
        numbers[-1] /= 1 - np.exp(-0.5)
        yearly, seasonal = np.ones((YEARS, AGES)), np.ones((YEARS, self.seasons, AGES))
        return Assessment(
            area=["bay"],
            year=np.arange(1989, 2001),
            age=self.youngest + np.arange(AGES),
            f_ages=[self.youngest + 1, self.youngest + 2],
            plus_group=True,
            numbers=numbers * np.exp(np.outer(self.log_recruits, np.arange(AGES) == 0)),
            f=0.3 * seasonal / self.seasons,
            m=0.2 * seasonal / self.seasons,
            stock_weight=1e6 * yearly,
            catch_weight=1e6 * seasonal,
            maturity=yearly * [0, 1, 1, 1],
            f_before_spawning=0.5 * yearly,
            m_before_spawning=0.25 * yearly,
            covariance=np.diag([self.variance] + [0] * (2 * AGES - 1)),
        )


@attrs.frozen
class Settling:
    def step(self, now: Year) -> Transport:
        return Transport.from_matrix(np.eye(2) * (0.4 if now.year == 2002 else 0.1))


FISH = 1000 / (1 - np.exp(-0.5))


@pytest.fixture
def run(plugin):
    def run(stock=None, assessment=None, phases=None, kind=StockSummary, **components):
        stock = {"use": "age-structured", "recruitment": {"curves": "resampled"}} | (stock or {})
        components = {"fishery": {"use": "assessed-f"}, "stock": stock} | components
        phases = phases or {"main": {"years": "2001-2004"}}
        config = {
            "components": components | {"assessment": {"use": "steady"} | (assessment or {})},
            "phases": {name: one | {"run": list(components)} for name, one in phases.items()},
        }
        plugins = [plugin(steady=Steady, settling=Settling)]
        run.config, run.plugins = config, plugins
        return list(coupler.run(config, plugins=plugins, quiet=True).recordings(kind)[-1].values())

    return run


@pytest.mark.parametrize("seasons", [1, 4])
@pytest.mark.parametrize("youngest", [0, 2])
def test_a_stock_in_balance_stays_there(run, seasons, youngest):
    """Its catch is the recruits times F over Z, and its spawners have met half of F."""
    for year in run(assessment={"seasons": seasons, "youngest": youngest}):
        assert year.tsb.item() == pytest.approx(FISH)
        assert year.catch.item() == pytest.approx(600)
        assert year.ssb.item() == pytest.approx((FISH - 1000) * np.exp(-0.15 - 0.05))


def test_fleets_are_solved_together(run):
    """One has an effort and the others a catch. Baranov's equation holds for each."""
    gears = {"young": {"selectivity": [2, 1, 1, 0], "landed": 0.25}, "old": {}, "net": {}}
    work = {
        "young": {"catch": 300},
        "old": {"catch": 200},
        "net": {"effort": 50, "catchability": 0.002},
    }
    fishery = {"use": "fleets", "fleets": work}
    year = run({"fleets": gears}, fishery=fishery, kind=CatchAtAge)[0]
    f, numbers = year.f[0, 0], year.numbers[0]
    assert year.catch_numbers[0].sum(axis=1)[:2] == pytest.approx([300, 200])
    exposed = numbers * (1 - np.exp(-f - 0.2)) / (f + 0.2)
    assert year.catch_numbers[0].sum(axis=0) == pytest.approx(f * exposed)
    assert year.catch_numbers[0, 2] == pytest.approx(0.1 * exposed)
    by_age = year.catch_numbers[0, 0] / exposed
    assert by_age == pytest.approx(by_age[1] * np.array([2, 1, 1, 0]))


def test_a_tac_is_shared_and_discards_are_counted(run):
    from coupler_ages._state import FleetYear

    work = {"a": {"tac_share": 0.75}, "b": {"tac_share": 0.25}}
    year = run(
        {"fleets": {"a": {"landed": 0.8}, "b": {}}},
        fishery={"use": "fleets", "fleets": work},
        rule={"use": "constant-catch", "tac": 400},
        kind=FleetYear,
    )[-1]
    assert year.landings[0] == pytest.approx([240, 100])
    assert year.discards[0] == pytest.approx([60, 0])


def test_a_misspelt_fleet_is_refused(run):
    with pytest.raises(coupler.InputError, match='Did you mean "trawl"'):
        run({"fleets": {"trawl": {}}}, fishery={"use": "fleets", "fleets": {"trawel": {"f": 1}}})


@pytest.mark.parametrize("past_members", [1, 2000])
def test_members_start_with_the_assessments_covariance(run, past_members):
    """Also where they fan out from one member after the last assessed year."""
    phases = {"past": {"years": "2000-2000", "members": past_members}}
    phases["future"] = {"years": 1, "members": 2000}
    (year,) = run(assessment={"variance": 0.09}, phases=phases, kind=CatchAtAge)
    assert np.log(year.numbers).std(axis=0) == pytest.approx([0, 0.3, 0, 0], abs=0.015)


@pytest.mark.parametrize("youngest", [0, 2])
def test_drift_acts_on_the_class_that_was_spawned_in_its_year(run, youngest):
    """Four times the settlement in 2002 doubles that class, with a power of one half."""
    recruitment = {"curves": "resampled", "drift": {"mean": 0.1, "power": 0.5}}
    years = run({"recruitment": recruitment}, {"youngest": youngest}, larvae={"use": "settling"})
    expected = [2000 if year == 2002 + youngest else 1000 for year in range(2001, 2005)]
    assert [year.recruits.item() for year in years] == pytest.approx(expected)


def test_a_driver_acts_on_recruits(run):
    recruitment = {"curves": "resampled", "drivers": {"heat": {"slope": -0.5, "mean": 8}}}
    drivers = {"use": "driver-generator", "drivers": {"heat": {"mean": 10}}}
    years = run({"recruitment": recruitment}, drivers=drivers)
    assert [year.recruits.item() for year in years] == pytest.approx([1000] + [1000 / np.e] * 3)


def test_a_drivers_slope_is_fitted_to_the_year_of_spawning(run, tmp_path):
    """SciPy's regression gives the slope, its error and the noise that is left."""
    generator = np.random.default_rng(1)
    heat = generator.normal(8, 1, YEARS - 1)
    logs = -0.5 * (heat - 8) + generator.normal(0, 0.1, YEARS - 1)
    rows = [f"{1989 + n},{value}" for n, value in enumerate(heat)]
    (tmp_path / "heat.csv").write_text("\n".join(["Year,heat", *rows]))
    recruitment = {"curves": "resampled", "noise": 0}
    years = run(
        {"recruitment": recruitment | {"drivers": {"heat": {"history": tmp_path / "heat.csv"}}}},
        {"log_recruits": [0.0, *logs.tolist()]},
        {"main": {"years": "2001-2002", "members": 2000}},
        drivers={"use": "driver-generator", "drivers": {"heat": {"mean": heat.mean().item() + 1}}},
    )
    slopes, line = np.log(years[1].recruits / years[0].recruits), stats.linregress(heat, logs)
    assert slopes.mean() == pytest.approx(line.slope, abs=0.1 * line.stderr)
    assert slopes.std() == pytest.approx(line.stderr, rel=0.06)
    driver = {"heat": Driver(history=tmp_path / "heat.csv")}
    left = Effects.of(driver, np.arange(1989, 2000), logs).unexplained
    assert left**2 == pytest.approx((1 - line.rvalue**2) * 10 / 9)


@pytest.mark.parametrize(
    ("rows", "message"),
    [("1990,1\n1991,2", "covers 2 assessed year classes"), ("1990,1\n1990,2", "given twice")],
)
def test_a_history_that_cannot_give_a_slope_is_refused(run, tmp_path, rows, message):
    (tmp_path / "heat.csv").write_text(f"year,heat\n{rows}\n")
    recruitment = {"curves": "resampled", "drivers": {"heat": {"history": tmp_path / "heat.csv"}}}
    drivers = {"use": "driver-generator", "drivers": {"heat": {"mean": 10}}}
    with pytest.raises(coupler.InputError, match=message):
        run({"recruitment": recruitment}, drivers=drivers)


def test_landings_and_discards_in_a_folder_make_the_catch(tmp_path):
    """One fish of 3 kg is landed for each fish of 1 kg that is discarded."""
    files = {13: 100, 12: 0.3, 4: 2, 5: 0.2, 6: 1, 2: 10, 3: 3, 22: 10, 23: 1}
    for code, value in files.items():
        (tmp_path / f"file{code}.txt").write_text(f"title\n1 {code}\n2001 2003\n1 3\n3\n{value}\n")
    assessment = {"use": "assessment-at-age", "file": tmp_path, "f_ages": [1, 2]}
    results = coupler.run({"components": {"assessment": assessment}}, quiet=True)
    found = results.recordings(Assessment)[0].last
    assert found.catch_weight == pytest.approx(2000)
    assert found.landed == pytest.approx(0.75)


def test_the_loop_keeps_its_contracts(run):
    """It gives the same bits after a restart, offline and in blocks of members."""
    run(
        {"start_cv": 0.3},
        phases={"main": {"years": "2001-2003", "members": 4}},
        fishery={"use": "implementation"},
        observer={"use": "age-observer", "cv": 0.2},
        rule={"use": "ices-rule", "by_age": True, "f": 0.3, "trigger": 1500},
    )
    check_components(run.config, plugins=run.plugins)


def test_a_closed_fishery_reopens(run):
    """An estimate with no F has no selectivity, so the rule keeps the last that it knew."""
    rule = {"use": "escapement", "by_age": True, "escapement": 2300, "f_cap": 0.3}
    years = run(
        phases={"main": {"years": "2001-2006"}},
        fishery={"use": "implementation"},
        observer={"use": "age-observer", "lag": 1},
        rule=rule,
    )
    assert years[0].catch.item() == 0
    assert years[-1].catch.item() > 0
