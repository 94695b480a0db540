"""With perfect observation, a rule reaches its F on every stock model."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

import coupler
from coupler.testing import check_components
from coupler_interfaces import StockSummary

matrix = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "swap" / "matrix.py")))


def future(config, quantity, out=None):
    results = coupler.run(config, out, quiet=True)
    return matrix.series(results, quantity, "future"), [note.text for note in results.notes]


@pytest.mark.slow
@pytest.mark.parametrize("use", matrix.giving(StockSummary))
def test_f_is_reached_on_every_stock_model(use):
    """No share is typed."""
    m = matrix.model(use)
    f, _ = future(m.managed({"use": "constant-f", "f": 0.3, "biomass": m.biomass}), "f")
    assert f == pytest.approx(0.3, rel=0.02)


def test_escapement_leaves_its_ssb():
    """Recruits of this stock are immature, so only the draw of weights could move it."""
    m = matrix.model("age-structured")
    config = m.managed({"use": "escapement", "escapement": 900, "f_cap": 3})
    assert future(config, "ssb")[0][1:] == pytest.approx(900, rel=0.002)


def test_the_tac_follows_the_estimate_and_not_the_truth():
    """This model's catch is proportional to its numbers."""
    m, rule = matrix.model("age-structured"), {"use": "constant-f", "f": 0.1}
    exact, _ = future(m.managed(rule), "catch")
    biased, _ = future(m.managed(rule, observer={"use": "observer", "bias": 1.5}), "catch")
    assert biased[0] == pytest.approx(1.5 * exact[0])


@pytest.mark.slow
@pytest.mark.parametrize("effort", ["displaced", "removed"])
def test_a_rule_can_heed_a_closure(effort, tmp_path):
    """It then gives the catch that its F takes under the closure. If not, the run says why."""
    m = matrix.model("spam")
    closure = {"use": "closure", "effort": effort}
    closure["polygons"] = {"west": "1.8 53, 2.2 53, 2.2 55, 1.8 55"}
    rule, fixed = {"use": "constant-f", "f": 0.5}, {"use": "fixed-f", "f": 0.5}
    wanted, _ = future(m.with_future(m.with_past(), held=fixed, closure=closure), "catch")
    heeding, _ = future(m.managed(rule | {"closures": True}, closure=closure), "catch")
    assert heeding == pytest.approx(wanted, rel=1e-6)
    if effort == "displaced":
        _, notes = future(m.managed(rule, closure=closure), "f", tmp_path)
        assert any("closure that the rule ignores" in text for text in notes)


def test_the_projection_by_age_bridges_a_lag():
    """With steady recruits and biology, data that are two years old are enough."""
    m = matrix.model("age-structured")
    rule, seen = {"use": "constant-f", "f": 0.3, "by_age": True}, {"use": "age-observer"}
    config = m.managed(rule, observer=seen | {"recruitment_years": 1})
    recruitment = {"curves": "resampled", "noise": 0}
    config["components"]["stock"] |= {"resample": False, "recruitment": recruitment}
    f, _ = future(config, "f")
    assert f == pytest.approx(0.3, rel=1e-6)


def test_a_rehearsal_gives_the_same_bits_offline_and_in_blocks():
    """And it leaves the stock's own inputs alone."""
    m = matrix.model("age-structured")
    rule = {"use": "escapement", "escapement": 900, "f_cap": 3}
    check_components(m.managed(rule, members=4, observer={"use": "observer", "cv": 0.2}))
