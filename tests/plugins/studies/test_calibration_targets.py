"""Calibration aims at catches, recruits and autocorrelation where it is asked to."""

import attrs
import numpy as np
import pytest

import coupler
from coupler import parameter
from coupler_interfaces import Observation, StockSummary, Year

NOISE = np.random.default_rng(1).normal(size=31)


def wave(year, echo):
    return 100 + 10 * (NOISE[year - 2000] + echo * NOISE[year - 2001])


@attrs.frozen
class Wave:
    echo: float = parameter(0.0, "Share of last year's shock that remains")
    catch: float = parameter(1.0, "Tonnes")
    recruits: float = parameter(1.0, "Fish")

    def step(self, now: Year) -> StockSummary:
        amounts = {"catch": [self.catch], "recruits": [self.recruits], "f": [0]}
        return StockSummary(area=["a"], tsb=[wave(now.year, self.echo)], **amounts)


@attrs.frozen
class Seen:
    def step(self, now: Year) -> Observation:
        values = [wave(now.year, 0.4), 40 + 5 * (-1) ** now.year, 700]
        return Observation(quantity=["tsb", "catch", "recruits"], area=list("aaa"), value=values)


def test_each_further_target_recovers_the_parameter_behind_it(plugin):
    """Only the autocorrelation can tell the echo, since mean and variability are left out."""
    bounds = {f"stock.{name}": {"low": 0.5, "high": 1000} for name in ("catch", "recruits")}
    emphasis = {"mean": 0, "variability": 0, "catch": 1, "recruits": 1, "autocorrelation": 1}
    study = {"use": "calibration", "phase": "past", "pull": 0, "emphasis": emphasis}
    config = {
        "components": {"stock": {"use": "wave"}, "seen": {"use": "seen"}},
        "phases": {"past": {"years": "2001-2030", "run": ["stock", "seen"]}},
        "studies": {
            "fit": study | {"parameters": bounds | {"stock.echo": {"low": -0.9, "high": 0.9}}}
        },
    }
    results = coupler.run(config, plugins=[plugin(wave=Wave, seen=Seen)], quiet=True, cache=False)
    assert list(results.table("calibration").fitted) == pytest.approx([40, 700, 0.4], rel=0.01)
    targets = results.table("calibration_residuals").set_index("statistic")
    series = [wave(year, 0.4) for year in range(2001, 2031)]
    covariances = np.correlate(*[series - np.mean(series)] * 2, "full")[len(series) - 1 :]
    assert targets.observed["autocorrelation"] == pytest.approx(covariances[1] / covariances[0])
    assert list(targets.quantity) == ["catch", "recruits", "tsb"]
