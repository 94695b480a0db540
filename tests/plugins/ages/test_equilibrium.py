"""What is read from the long-term curves of the EqSim procedure."""

from pathlib import Path

import numpy as np
import pytest

import coupler
from coupler_advice._equilibrium import f_at_risk
from coupler_advice._points import Procedure
from coupler_assessment_files._at_age import AssessmentAtAge
from coupler_methods import fit_recruitment, stock_and_recruits

F = np.array([0, 0.1, 0.2, 0.3])


@pytest.mark.parametrize(
    ("risk", "expected"),
    [
        ([0, 0.02, 0.08, 0.5], 0.15),
        ([0.06, 0.03, 0.04, 0.08], 0.225),  # unfished, a Ricker stock swings
        ([0.06, 0.07, 0.08, 0.5], 0),
        ([0, 0, 0, 0.01], np.nan),
    ],
)
def test_the_highest_safe_f_is_found(risk, expected):
    assert f_at_risk(F, np.array(risk), 0.05) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("share", [0.2, 0.5, 1])
def test_the_short_search_for_f_lim_gives_that_of_all_levels(share):
    folder = Path(__file__).parents[2] / "swap/examples/at-age"
    stock, generator = (
        coupler.build(AssessmentAtAge, file=folder, f_ages=[2, 5]).step(),
        np.random.default_rng(0),
    )
    fits = fit_recruitment(*stock_and_recruits(stock)[1:], ["segmented"], 10, generator)
    futures, f = Procedure(years=40).futures(stock, fits, generator), np.linspace(0, 2, 40)
    b_lim = share * stock.ssb.mean()
    assert futures.f_lim(f, b_lim) == f_at_risk(f, futures.fished(f, 0).risk(b_lim), 0.5) > 0


def test_the_study_hands_its_points_to_the_catch_options():
    """B_lim is the user's, and the table says so."""
    folder = Path(__file__).parents[2] / "swap/examples/at-age"
    points = {"use": "reference-points", "b_lim": 300, "replicates": 10, "years": 20, "levels": 10}
    config = {
        "components": {"assessment": {"use": "assessment-at-age", "file": folder}},
        "studies": {"points": points, "options": {"use": "catch-options", "draws": 10}},
    }
    results = coupler.run(config, quiet=True)
    found = results.table("reference_points").set_index("name")
    options = results.table("catch_options").set_index("basis")
    assert found.basis["b_lim"] == "Given in the config"
    assert options.f["F = F_MSY"] == found.value["f_msy"] > 0
    assert options.ssb_t.filter(like="= B_lim").item() == pytest.approx(300)


@pytest.mark.parametrize(("b_lim", "is_mixed"), [(200, True), (300, False)])
def test_options_say_which_points_they_use(b_lim, is_mixed, tmp_path):
    folder = Path(__file__).parents[2] / "swap/examples/at-age"
    points = {"use": "reference-points", "b_lim": 300, "replicates": 10, "years": 20, "levels": 10}
    options = {"use": "catch-options", "draws": 10, "points": {"b_lim": b_lim, "f_pa": 0.3}}
    config = {
        "components": {"assessment": {"use": "assessment-at-age", "file": folder}},
        "studies": {"points": points, "options": options},
    }
    basis = coupler.run(config, out=tmp_path, quiet=True).table("catch_basis").set_index("name")
    assert basis.loc["B_lim, t"].tolist() == [b_lim, "Given"]
    assert basis.basis["B_trigger, t"] == "From the reference points"
    page = (tmp_path / "report.html").read_text("utf-8")
    assert ("but take B_pa, B_trigger, F_lim, F_target from" in page) == is_mixed
    assert ">-0%<" not in page
