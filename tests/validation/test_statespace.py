"""The state-space model against SAM's own results."""

import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import coupler
from coupler_statespace._diagnostics import mohns_rho, peels
from coupler_statespace._fit import fit
from coupler_statespace._settings import ModelSettings
from coupler_statespace._source import load

#: Each case, and the folder of its data.
CASES = {
    "nscod": "nscod",
    "nsher": "nsher",
    "whb-2025": "whb-2025",
    "variants/nscod-independent-f": "nscod",
    "variants/nsher-ricker": "nsher",
    "variants/nsher-beverton-holt": "nsher",
    "variants/mackerel-ssb-index": "variants/mackerel-ssb-index",
}


@pytest.mark.parametrize("case", CASES)
def test_a_fit_from_default_values_is_sams(case, data):
    stored = data / "sam" / case / "config.json"
    configuration = "auto" if CASES[case] == case else stored
    found = fit(*load([data / "sam" / CASES[case]], configuration=configuration))
    expected = pd.read_csv(stored.with_name("expected-summary.csv"))
    assert found.point.nll == pytest.approx(json.loads(stored.read_text())["expectedNll"], abs=1e-6)
    for name, series in {
        "ssb": found.ssb,
        "fbar": found.mean_f,
        "recruits": found.recruits,
    }.items():
        assert series.value == pytest.approx(expected[name], rel=1e-4)
        assert series.log_sd == pytest.approx(expected[f"sd_log_{name}"], rel=1e-3)
    assert not found.doubts


@pytest.mark.slow
@pytest.mark.parametrize("stock", ["GOMcod", "SNEMAYT", "GBhaddock", "Plaice"])
def test_the_us_stocks_have_their_published_ssb_and_mohns_rho(stock, data):
    folder = data / "sam/mgwg" / stock
    found = fit(*load([folder]))
    assert found.ssb.value == pytest.approx(pd.read_csv(folder / "tab1.csv").iloc[:, 4], rel=0.005)
    others, years = peels(found, 7).values(), len(found.data.years)
    published = np.loadtxt(folder / "Mohn.txt", skiprows=1)
    for name, expected in zip(("recruits", "ssb", "mean_f"), published, strict=True):
        peeled = [np.r_[getattr(one, name).value, [np.nan] * years][:years] for one in others]
        rho = mohns_rho(getattr(found, name).value, np.array(peeled))
        assert rho == pytest.approx(expected, abs=0.02)


def test_the_peels_of_blue_whiting_are_those_of_its_working_group(data):
    expected = pd.read_csv(data / "sam/whb-2025/expected-retro.csv").groupby("peel")
    others = peels(fit(*load([data / "sam/whb-2025"])), 5).values()
    for (_, rows), peel in zip(expected, others, strict=True):
        assert peel.point.nll == pytest.approx(rows.nll.iloc[0], abs=1e-3)
        assert peel.ssb.value == pytest.approx(rows.ssb, rel=1e-3)


@pytest.mark.parametrize("curve", ["ricker", "beverton-holt"])
def test_a_curve_that_collapses_to_a_line_is_doubted(curve, data):
    found = fit(*load([data / "sam/nscod"], ModelSettings(recruitment=curve)))
    assert found.point.nll == pytest.approx(132.740380, abs=1e-3)
    assert ["straight line" in doubt for doubt in found.doubts] == [True]


@pytest.mark.slow
def test_intervals_hold_the_truth_in_simulated_cod(data):
    """The whole stock is simulated anew from the fit, and each set is fitted from the defaults."""
    plain = runpy.run_path(str(Path(__file__).parents[1] / "plugins/statespace/equations.py"))
    found, random = fit(*load([data / "sam/nscod"])), np.random.default_rng(1)
    equations, held = plain["equations_of"](found), []
    for _ in range(200):
        states, simulated = equations.simulated(found.states[0], random)
        low, high = fit(simulated, found.layout.model, quick=True).ssb.interval(0.9)
        held.append(low[-1] < equations.ssb(states, -1) < high[-1])
    assert 0.8 <= np.mean(held) <= 0.97


@pytest.mark.slow
def test_the_shipped_config_is_sams_cod(data, tmp_path, opened):
    results = coupler.run("stock-assessment", tmp_path, quiet=True)
    assert results.table("fit").set_index("name").value["nll"] == pytest.approx(
        145.516678, abs=1e-5
    )
    headings, figures = opened(tmp_path)
    assert "Assessment of nscod" in headings
    assert figures == 6


@pytest.mark.slow
def test_the_shipped_config_takes_lowestoft_files_with_no_other_setting(data):
    """The herring collapsed in the late 1970s, and recovered."""
    folder = {"assessment.folder": str(data / "assessments/lowestoft-herring")}
    ssb = coupler.run("stock-assessment", set=folder, quiet=True).table("assessment")
    ssb = ssb.set_index("year").ssb_t
    assert 1975 <= ssb.idxmin() <= 1979
    assert ssb[2015] > 10 * ssb.min()


@pytest.mark.slow
def test_one_config_goes_from_catches_and_surveys_to_catch_options(data):
    """ICES forecast an SSB of 3,666,470 t for blue whiting, with its own choice of recruits."""
    changes = {"assessment.folder": str(data / "sam/whb-2025"), "assessment.peels": 0}
    results = coupler.run(
        "assessment-to-advice", set=changes | {"options.intermediate_years": 0}, quiet=True
    )
    options = results.table("catch_options").dropna(subset="f").sort_values("f")
    assert options.ssb_in_year_t.iloc[0] == pytest.approx(3_666_470, rel=0.1)
    assert options.risk.is_monotonic_increasing
    assert options.risk.iloc[0] < options.risk.iloc[-1]


@pytest.mark.slow
def test_the_full_loop_for_cod_is_reported_beside_the_shortcut(data, tmp_path, opened):
    changes = {"members": 4, "years": "2015-2019"}
    results = coupler.run("cod-full-loop", tmp_path, set=changes, quiet=True)
    assert "The assessment in the loop" in opened(tmp_path)[0]
    assert results.table("loop").fits.tolist() == [20, 0]
    for table in ("stock", "risk"):
        assert set(results.table(table).variant) == {"full-loop", "shortcut"}
