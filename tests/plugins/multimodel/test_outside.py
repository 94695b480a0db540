"""The manual's R simulator joins the ensemble, beside one that has more species."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml

import coupler

PAGE = (Path(__file__).parents[3] / "docs/how-to/simulator.md").read_text("utf-8")
F = {"Herring": 0.2, "Sole": 0.3, "Cod": 0.6}


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_the_r_script_of_the_manual_becomes_evidence(tmp_path, monkeypatch):
    """Its perturbed members and its runs over F are those of its equation, and it lacks sole."""
    monkeypatch.chdir(tmp_path)
    Path("model.R").write_text(re.search(r"```r\n(.*?)```", PAGE, re.DOTALL)[1])
    shown = yaml.safe_load(re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[1])
    Path("ssb.csv").write_text("year,Herring,Sole,Cod\n2001,9e5,4e4,1e5\n2002,9e5,4e4,1e5")
    Path("error.csv").write_text(",Herring,Sole,Cod\nHerring,.1,0,0\nSole,0,.1,0\nCod,0,0,.1")
    design = np.random.default_rng(0).uniform(0, 2, (30, 3))
    header = "F Herring,F Sole,F Cod,Herring,Sole,Cod"
    np.savetxt("runs.csv", np.c_[design, 1e5 / (1 + design)], "%g", ",", header=header, comments="")
    tables = {"ssb": "ssb.csv", "covariance": "error.csv"}
    simulators = shown["studies"]["ensemble"]["simulators"]
    study = {"use": "multimodel", "assessments": tables, "design": {"runs": 30, "unseen": 0}}
    fisheries = {"past": {"use": "fixed-f", "f": F}, "ahead": {"use": "held-f"}}
    config = {
        "components": shown["components"] | fisheries,
        "phases": {
            "before": {"years": "2001-2001", "run": ["past", "mine"]},
            "after": {"years": 2, "run": ["ahead", "mine"]},
        },
        "studies": {"s": study | {"simulators": simulators | {"b": tables | {"runs": "runs.csv"}}}},
    }
    seen = []
    monkeypatch.setattr("coupler_multimodel._analysis.analyse", lambda *given: seen.extend(given))
    coupler.run(config, quiet=True)
    series, runs = seen[1].simulators["mine"], seen[1].designs["mine"]
    assert series.species == ("Herring", "Cod")
    np.testing.assert_allclose(series.covariance, 0.04 * np.eye(2), atol=0.012)
    depletion = 0.6 * (0.6 * np.log(1 / 3) - np.array([0.2, 0.6])) - runs.f[:, [0, 2]]
    np.testing.assert_allclose(runs.log_ssb, np.log([3e6, 5e5]) + depletion)
