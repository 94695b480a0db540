"""The ensemble is scored on assessments that its fit never saw."""

import numpy as np
import pandas as pd
import pytest

import coupler
from coupler import InputError
from coupler_multimodel._evidence import Evidence, LogSsb
from coupler_multimodel._report import sections
from coupler_multimodel._scoring import scored


def series(species, first, values):
    log_ssb = np.array(values, float).reshape(len(values), -1)
    years = first + np.arange(len(values))
    return LogSsb(tuple(species), years, log_ssb, 0.01 * np.eye(len(species)))


def test_the_scores_are_those_of_a_hand_calculation():
    """The simulator that lacks a species is not named as the best, although its error is least."""
    simulators = {
        "whole": series("ab", 2000, [[9, 9], [9, 9], [9.2, 9], [9.2, 9]]),
        "part": series("b", 2000, [5, 6, 6.5, 6.5]),
    }
    later = series("ab", 2002, [[8.4, 6.5], [8.4, 6.5]])
    evidence = Evidence(series("ab", 2000, [[7, 5], [8, 6]]), simulators, later_assessments=later)
    kept = scored(evidence, np.tile([8.4, 7.5], (2, 50, 4, 1)), 1)
    skill = kept.ensemble_skill.set_index("variant")
    misses = {
        "ensemble": [0, 1],
        "whole": [0.8, 2.5],
        "whole, rescaled": [0.2, 0.5],
        "part": [0],
        "persistence": [0.4, 0.5],
    }
    for name, miss in misses.items():
        assert skill.log_rmse[name] == pytest.approx(np.sqrt(np.mean(np.square(miss))), abs=1e-9)
    assert skill.coverage["ensemble"] == 0.5
    assert "(whole, rescaled) has 0.38" in sections(kept)[0].blocks[0].text


@pytest.fixture
def config(tmp_path):
    pd.DataFrame({"a": [500, 600, 700, 800]}, range(2001, 2005)).to_csv(
        tmp_path / "ssb.csv", index_label="year"
    )
    (tmp_path / "covariance.csv").write_text(",a\na,0.1")
    tables = {name: str(tmp_path / f"{name}.csv") for name in ("ssb", "covariance")}
    return {
        "studies": {"s": {"use": "multimodel", "assessments": tables, "simulators": {"x": tables}}}
    }


def test_later_assessments_do_not_reach_the_fit(config, monkeypatch):
    from coupler_multimodel._statespace import StateSpace

    seen = []
    monkeypatch.setattr("coupler_multimodel._analysis.analyse", lambda *given: seen.extend(given))
    coupler.run(config, set={"s.assessed_until": 2002}, quiet=True)
    fitted = np.exp(StateSpace(*seen[1:3]).rows.value)
    assert sorted(fitted) == pytest.approx([500, 500, 600, 600, 700, 800])
    assert seen[1].later_assessments.years.tolist() == [2003, 2004]


@pytest.mark.parametrize("year", [2000, 2004])
def test_a_split_that_leaves_nothing_on_one_side_is_refused(config, year):
    with pytest.raises(InputError, match="cover 2001-2004"):
        coupler.check(config, set={"s.assessed_until": year}, quiet=True)
