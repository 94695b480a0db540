"""Assessments at age, reference points, catch options and forecasts against ICES's own results."""

import re

import numpy as np
import pandas as pd
import pytest

import coupler
from coupler_advice._equilibrium import f_at_risk, peak
from coupler_advice._options import CatchOptions
from coupler_advice._points import Procedure
from coupler_interfaces import Assessment, StockSummary
from coupler_methods import fit_recruitment

TEN = "eqsim/icesStocks.rda"


def past(**assessment):
    """The results of a run through an assessment's own years."""
    components = {"assessment": {"use": "assessment-at-age"} | assessment}
    components |= {"history": {"use": "assessed-f"}, "stock": {"use": "age-structured"}}
    phases = {"past": {"years": "of assessment", "run": ["history", "stock"]}}
    return coupler.run({"components": components, "phases": phases}, quiet=True)


def series(results, quantity):
    (recording,) = results.recordings(StockSummary)
    return pd.Series({when.year: getattr(one, quantity).item() for when, one in recording.items()})


def typed(years, ages, f_ages, numbers, f, m, maturity, weight, catch_weight, before=(0, 0)):
    """An assessment with one season, from arrays by year and age. Weights are in kg."""
    full = np.ones((len(years), len(ages)))
    return Assessment(
        area=["stock"],
        year=years,
        age=ages,
        f_ages=f_ages,
        plus_group=True,
        numbers=full * numbers,
        f=(full * f)[:, None],
        m=(full * m)[:, None],
        maturity=full * maturity,
        stock_weight=full * weight * 1e3,
        catch_weight=(full * catch_weight)[:, None] * 1e3,
        f_before_spawning=full * before[0],
        m_before_spawning=full * before[1],
    )


def options(assessment, rows, **settings):
    study = coupler.build(
        CatchOptions,
        standard=False,
        options={str(n): one for n, one in enumerate(rows)},
        **settings,
    )
    return study.tables(assessment, {}, np.random.default_rng(0)).catch_options


@pytest.mark.parametrize("stock", ["saiNS", "codNS"])
def test_an_flstock_is_repeated(data, stock):
    """SSB is that which R computed, and the catch is the sum of products."""
    results = past(file=data / TEN, stock=stock)
    pairs = pd.read_csv(data / f"eqsim/{stock}/stock-recruit.csv")
    at_age = pd.read_csv(data / f"eqsim/{stock}/at-age.csv")
    assert series(results, "ssb")[pairs.year].values == pytest.approx(pairs.ssb.values, rel=1e-6)
    catch = (at_age.catch_numbers * at_age.catch_weight).groupby(at_age.year).sum()
    assert series(results, "catch").values == pytest.approx(catch.values, rel=1e-3)


def test_taf_tables_with_seasons_are_repeated(data):
    """The ages of mean F are found from the summary."""
    results = past(file=data / "assessments/sandeel-1r")
    summary = pd.read_csv(data / "assessments/sandeel-1r/summary.csv")[:-1]
    for quantity, column in {"ssb": "SSB", "catch": "Catch", "f": "Fbar"}.items():
        assert series(results, quantity).values == pytest.approx(summary[column].values, rel=2e-3)


def test_lowestoft_files_are_read_with_numbers_and_f(data, tmp_path):
    """The herring's own biology, with one thousand fish and an F of 0.3 at each age."""
    folder = data / "assessments/lowestoft-herring"
    head = (folder / "matprop.txt").read_text().splitlines()[2:4]
    files = {"stock_n": tmp_path / "a.txt", "f": tmp_path / "b.txt"}
    for path, value in zip(files.values(), ("1", "0.3"), strict=True):
        path.write_text("\n".join(["title", "1 12", *head, "3", value, ""]))
    results = past(file=folder, files=files, f_ages=[2, 6], units={"catch": "kg"})
    (found,) = results.recordings(Assessment)
    assert found.last.f_before_spawning == pytest.approx(0.67)
    assert series(results, "f").values == pytest.approx(0.3)


def test_a_folder_of_sam_files_is_read_with_numbers_and_f(data, tmp_path):
    """It has the weights of both the catch and the landings. SSB is that which SAM gives."""
    folder = data / "sam/nscod"
    states = pd.read_csv(folder / "expected-states.csv")
    files = {"stock_n": tmp_path / "n.csv", "f": tmp_path / "f.csv"}
    for state, path in zip(("logN", "logF"), files.values(), strict=True):
        logs = states[states.state == state].pivot(index="year", columns="index", values="estimate")
        np.exp(logs).set_axis(range(1, 7), axis=1).to_csv(path)
    results = past(file=folder, files=files, f_ages=[2, 4])
    published = pd.read_csv(folder / "expected-summary.csv").set_index("year").ssb
    ours = series(results, "ssb")
    assert ours.values == pytest.approx(published[ours.index].values, rel=1e-4)


@pytest.mark.parametrize(("stock", "catch"), [("saiIC", 48_103), ("solKA", 351)])
def test_a_wrong_unit_label_is_mended_with_a_warning(data, stock, catch):
    results = past(file=data / TEN, stock=stock)
    assert series(results, "catch").iloc[-1] == pytest.approx(catch, abs=1)
    assert 2 < series(results, "ssb").iloc[-1] / catch < 6
    assert any("assumed to be wrong" in note.text for note in results.notes)


def test_the_curves_fit_at_least_as_well_as_those_of_msy(data):
    pairs = pd.read_csv(data / "eqsim/saiNS/stock-recruit.csv")
    theirs = pd.read_csv(data / "eqsim/saiNS/sr-fits.csv").cv
    for curve, sigma in zip(["ricker", "segmented"], theirs, strict=True):
        ours = fit_recruitment(pairs.ssb.values, pairs.rec.values, [curve]).sigma.item()
        assert sigma - 0.002 < ours < sigma + 1e-5


@pytest.mark.slow
def test_saithe_from_its_file_to_advice(data, tmp_path):
    """The R package msy gives 0.308 and 0.375."""
    fewer = {"managed.members": 20, "intermediate.members": 20}
    results = coupler.run("stock-advice", tmp_path, set=fewer, quiet=True)
    points = results.table("reference_points").set_index("name").value
    assert [points.f_msy, points.f_p05] == pytest.approx([0.308, 0.375], abs=0.03)
    first_tac = results.table("tac").query("year == 2015").tac_t
    assert first_tac.values == pytest.approx(results.table("catch_options").catch_t[0], rel=0.1)
    assert len(results.table("risk")) == 20


@pytest.mark.slow
@pytest.mark.parametrize("case", ["no-trigger", "no-error", "trigger"])
def test_herring_reference_points(data, case):
    """From the working group's biology, and from our own fits to its pairs."""
    folder = data / "eqsim/herring-2016"
    published = pd.read_csv(folder / "reference-points.csv").set_index("run").loc[case]
    by = pd.read_csv(folder / "biology.csv").set_index(["year", "age"]).unstack()
    biology = (
        by[name].values for name in ("selectivity", "m", "maturity", "stock_weight", "catch_weight")
    )
    ages = by["m"].columns.values
    stock = typed([2002, 2003], ages, [2, 6], 2e10 * 0.5**ages, *biology, before=(0.67, 0.67))
    pairs, generator = pd.read_csv(folder / "stock-recruit.csv"), np.random.default_rng(1)
    curves = ["ricker", "beverton-holt"]
    fits = fit_recruitment(pairs.ssb.values, pairs.rec.values * 1e3, curves, 1000, generator)
    futures = Procedure(f_autocorrelation=published.Fphi).futures(stock, fits, generator)
    f = np.linspace(0, 0.8, 40)
    pool = futures.fished(f, published.Fcv, published.Btrigger)
    risk = (pool.ssb < 800_000).mean(axis=1)
    ours = [
        peak(f, np.median(pool.catch, axis=1))[0],
        f_at_risk(f, risk, 0.05),
        f_at_risk(f, risk, 0.5),
    ]
    assert ours == pytest.approx(published[["FmsyMedian", "F05", "F50"]].tolist(), abs=0.03)


def test_celtic_sea_herring_catch_options(data):
    """All 15 rows, by F and by catch, after an intermediate year by catch."""
    folder = data / "forecast/her-irls-2017"
    given = pd.read_csv(folder / "input.csv", skiprows=1, nrows=9)
    columns = [given[name].values for name in ("Sel", "M", "Mat", "SWt", "CWt")]
    stock = typed([2016], given.Age.values, [2, 5], 1, *columns, before=(0.551, 0.5))
    published = pd.read_csv(folder / "summary.csv")
    f, catch, ssb_now, ssb = published.values[:, 4:].astype(float).T
    is_f = published.Rationale.str.startswith("F")
    rows = [
        {"f": a} if by_f else {"catch": b}
        for a, b, by_f in zip(f.tolist(), catch.tolist(), is_f, strict=True)
    ]
    settings = {"inputs": {"numbers": (1e3 * given.N).tolist()}, "recruits": 496445e3}
    table = options(stock, rows, intermediate_catch=15817, f_after=stock.mean_f.item(), **settings)
    ours = table[["f", "catch_t", "ssb_in_year_t", "ssb_t"]].values.T
    assert ours == pytest.approx(np.array([f, catch, ssb_now, ssb]), rel=1e-6, abs=1e-6)


def test_blue_whiting_catch_options(data):
    """All 39 rows. Those whose F is printed rounded are found from their catch or their SSB."""
    folder = data / "forecast/whb-2025"
    text = re.sub("<[^>]*>", " ", (folder / "input.html").read_text())
    given = np.array([row.split() for row in re.findall(r"Age \d+((?:\s+[\d.]+){6})", text)], float)
    _, weight, maturity, m, selectivity, numbers = given.T
    stock = typed([2025], np.arange(1, 11), [3, 7], 1, selectivity, m, maturity, weight, weight)
    published = pd.read_csv(folder / "catch-options.csv").values[:, :4]
    rows = [
        {"ssb": ssb}
        if basis.startswith("SSB")
        else {"catch": catch}
        if "(" in basis[:12]
        else {"f": f}
        for basis, catch, f, ssb in published
    ]
    settings = {"inputs": {"numbers": (1e3 * numbers).tolist()}, "recruits": 22062028e3}
    table = options(stock, rows, intermediate_years=0, **settings)
    assert table.catch_t.values == pytest.approx(published[:, 1].astype(float), rel=1e-4, abs=3)
    assert table.ssb_t.values == pytest.approx(published[:, 3].astype(float), rel=1e-4)


def test_sandeel_catch_options(data):
    """All 11 rows, from the folder of TAF tables and the settings of the working group."""
    folder = data / "assessments/sandeel-1r"
    units = {"stock_n": "millions", "weight": "g"}
    study = {"use": "catch-options", "standard": False, "intermediate_years": 0}
    study |= {"biology_years": 5, "selectivity_years": 1, "recruitment_years": 35}
    given = pd.read_csv(folder / "forecast_input.csv", index_col=0).fillna(0).values
    study |= {"recruits": 107_870.298e6, "inputs": {"m": given[8:].ravel().tolist()}}
    published = pd.read_csv(folder / "forecast_output.csv")
    rows = [{"f": 0.6328 * factor} for factor in published["F multiplier"][:9]]
    rows += [{"ssb": 145_000}, {"ssb": 110_000}]
    study["options"] = {f"row {n}": row for n, row in enumerate(rows)}
    assessment = {"use": "assessment-at-age", "file": folder, "units": units}
    config = {"components": {"assessment": assessment}, "studies": {"options": study}}
    table = coupler.run(config, quiet=True).table("catch_options")
    assert table.catch_t.values == pytest.approx(
        1e3 * published["Catch(2019)"].values, rel=1e-3, abs=2
    )
    assert table.ssb_t.values == pytest.approx(1e3 * published["SSB(2020)"].values, rel=1e-3)


@pytest.mark.slow
def test_ten_stocks_beat_persistence_with_honest_intervals(data):
    forecasts = coupler.run("stock-skill", quiet=True).table("forecasts")
    means = forecasts.groupby(["variant", "lead"])[["log_error", "covered"]].mean()
    assert forecasts.area.nunique() == 10
    assert (means.log_error["base"] / means.log_error["persistence"] <= [0.7, 0.7, 0.8]).all()
    assert means.covered["base"].between(0.82, 0.96).all()


@pytest.mark.slow
def test_real_vintages_are_replayed_from_their_own_last_ssb(data, tmp_path):
    """Persistence of the day is each assessment's SSB in its own year, as the file has it."""
    changes = {"assessment.file": str(data / "vintages"), "assessment.stock": "san.sa.1r"}
    replay = coupler.run("stock-skill", tmp_path, set=changes, quiet=True).table("replay")
    ours = replay.query("start == 'of the day' and variant == 'persistence' and lead == 1")
    rows = pd.read_csv(data / "vintages/sag-series.csv").query("fishstock == 'san.sa.1r'")
    ssb = rows.set_index(["AssessmentYear", "Year"]).SSB
    assert ours.forecast.tolist() == [ssb[year, year] for year in range(2017, 2023)]
    assert ours.observed.tolist() == [ssb[2023, year + 1] for year in range(2017, 2023)]


@pytest.mark.slow
def test_both_pelagic_models_meet_the_same_outcomes(data, tmp_path):
    """With so few members the competition model's scores mean nothing, and are not tested."""
    fewer = {"members": 50, "competition.origins": "2005-2009"}
    results = coupler.run("pelagic-skill", tmp_path, set=fewer, quiet=True)
    ours, theirs = results.table("forecasts"), results.table("competition_forecasts")
    late = ours[ours.origin >= 2005]
    assert sorted(late.observed) == pytest.approx(sorted(theirs.observed))
    errors = ours.groupby("variant").log_error.mean()
    assert errors["base"] < errors["persistence"]
