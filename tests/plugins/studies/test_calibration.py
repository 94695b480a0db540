"""Calibration recovers the parameters that made its observations, for a model that is not SPAM."""

import attrs
import numpy as np
import pytest
import yaml

import coupler
from coupler import InputError, parameter
from coupler_interfaces import Biomass, Observation, StockSummary, Year

START = {"a": 100.0, "b": 100.0, "c": 7.0}


@attrs.frozen
class Seesaw:
    """Biomass alternates about each area's level."""

    level: dict[str, float] = parameter(attrs.Factory(START.copy), "Mean biomass")
    swing: float = parameter(0.1, "Coefficient of variation", range=(0, 1))
    grams: float = parameter(1.0, "Weight gained in a year")
    idle: float = parameter(1.0, "Without effect")

    def step(self, now: Year) -> StockSummary:
        tsb = np.array(list(self.level.values())) * (1 + self.swing * (-1) ** now.year)
        weight = np.tile([self.grams, 2 * self.grams], (len(tsb), 1))
        fishing = {"catch": 0 * tsb, "f": 0 * tsb}
        area = list(self.level)
        return StockSummary(area=area, tsb=tsb, age=[1, 2], weight_at_age=weight, **fishing)


@attrs.frozen
class Seen:
    """The truth has levels 400 and 30, a swing of 0.3 out of step with the model, and 2.5 g."""

    def step(self, now: Year) -> Observation:
        swing = 1 - 0.3 * (-1) ** now.year
        values = [400 * swing, 30 * swing if now.year > 2002 else np.nan, 5, 1e9]
        quantities = ["tsb", "tsb", "weight", "catch"]
        return Observation(
            quantity=quantities, area=list("abaa"), age=[-1, -1, 2, -1], value=values
        )


@attrs.frozen
class Nudge:
    def step(self, now: Year, seen: Observation) -> Biomass:
        raise AssertionError("must not run")


@pytest.fixture
def run(plugin):
    def with_changes(changes=None, out=None):
        fit = {
            "stock.level.a": {"low": 10, "high": 1000},
            "stock.level.b": {"low": 10, "high": 1000, "start": 50},
            "stock.swing": {"low": 0, "high": 0.9},
            "stock.grams": {"low": 0.1, "high": 10},
        }
        studies = {"fit": {"use": "calibration", "phase": "past", "parameters": fit, "pull": 0}}
        config = {
            "components": {"stock": {"use": "seesaw", "level": START}, "seen": {"use": "seen"}},
            "phases": {"past": {"years": "2001-2006", "run": ["stock", "seen"]}},
            "studies": studies,
        }
        plugins = [plugin(seesaw=Seesaw, seen=Seen, nudge=Nudge)]
        return coupler.run(config, out, set=changes, plugins=plugins, quiet=True, cache=False)

    return with_changes


def fitted(results):
    return dict(results.table("calibration").set_index("name")["fitted"])


def test_the_truth_is_recovered_and_written_as_a_config(run, tmp_path):
    """The fragment keeps the area that was not fitted, and the report shows the fit."""
    results = run(out=tmp_path)
    stock = yaml.safe_load((tmp_path / "studies/fit/fitted.yaml").read_text())["components"][
        "stock"
    ]
    assert stock == {"level": {"a": 400, "b": 30, "c": 7}, "swing": 0.3, "grams": 2.5}
    residuals = results.table("calibration_residuals")
    assert list(residuals["observed"]) == pytest.approx([400, 0.3, 5, 30, 0.3])
    assert list(residuals["start"]) == pytest.approx([100, 0.1, 2, 50, 0.1])
    assert residuals["start_residual"][0] == pytest.approx(np.log(100 / 400))
    assert residuals["fitted_residual"].abs().max() < 1e-9
    assert "Fitting 4 parameters" in (tmp_path / "report.html").read_text()


def test_stated_weights_are_met_by_least_squares(run):
    """Weights of 2 and 16 g at ages 1 and 2 ask for 2 and 8 g a year, whose log mean is 4."""
    results = run({"fit.weight_at_age": {"a": [2, 16]}})
    assert fitted(results)["stock.grams"] == pytest.approx(4, rel=0.01)


def test_the_pull_trades_distance_against_fit(run):
    """With a pull as strong as the target, a parameter goes halfway on its log scale."""
    only = {"stock.grams": {"low": 0.1, "high": 10}}
    changes = {"fit.parameters": only, "fit.emphasis": {"mean": 0, "variability": 0}}
    results = run(changes | {"fit.pull": np.log(100)})
    assert fitted(results)["stock.grams"] == pytest.approx(np.sqrt(2.5), rel=0.01)


def test_doubtful_fits_are_pointed_out(run):
    ranges = {"stock.idle": {"low": 0, "high": 2}, "stock.grams": {"low": 0.5, "high": 2}}
    texts = " ".join(note.text for note in run({"fit.parameters": ranges}).notes)
    assert '"stock.idle" changes no target' in texts
    assert '"stock.grams" was fitted to an end of its range' in texts
    assert any("not converged" in note.text for note in run({"fit.max_steps": 1}).notes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fit.parameters": {"stock.swng": {"low": 0, "high": 1}}}, 'Did you mean "swing"'),
        ({"fit.parameters": {"stock.level": {"low": 0, "high": 1}}}, "with a real value"),
        ({"fit.parameters": {"stock.swing": {"low": 0.5, "high": 1}}}, "starts at 0.1, outside"),
        ({"fit.parameters": {"stock.swing": {"low": 1, "high": 1}}}, "not above low"),
        ({"fit.parameters": {"stock.swing": {"low": 0, "high": 2}}}, "swing.* 2"),
        ({"fit.parameters": {"past.years": {"low": 0, "high": 1}}}, "not start at a component"),
        ({"fit.phase": "future"}, 'no phase "future"'),
        ({"past.run": ["stock"]}, "nothing gives Observation"),
        ({"fit.weight_at_age": {"z": [1]}}, 'area "z", which the stock does not have'),
        ({"fit.weight_at_age": {"a": [1, 2, 3]}}, "weight at age 3"),
        (
            {"nudge": {"use": "nudge"}, "past.run": ["stock", "seen", "nudge"]},
            "any parameters would",
        ),
    ],
)
def test_bad_calibrations_are_explained(run, changes, message):
    with pytest.raises(InputError, match=message):
        run(changes)
