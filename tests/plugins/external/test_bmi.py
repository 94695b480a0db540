import sys
import types
from pathlib import Path

import numpy as np
import pytest

from coupler import InputError
from coupler.testing import check_components
from coupler_external._bmi_calls import shape_of

CONFIG = """
clock: {start: 0.0, stop: 100.0, step: 0.25, units: y}
linear_diffuser: {linear_diffusivity: 0.2}
grid:
  RasterModelGrid:
    - [5, 6]
    - fields:
        node:
          topographic__elevation:
            constant: [{value: 0.0}]
"""
HEIGHT = "topographic__elevation"


@pytest.fixture
def diffuser(run, library, monkeypatch):
    """Landlab's hillslope diffusion, with the Basic Model Interface that Landlab gives it."""
    library("landlab")
    from landlab.bmi import wrap_as_bmi
    from landlab.components import LinearDiffuser

    class Hill(wrap_as_bmi(LinearDiffuser)):
        def initialize(self, config_file):
            super().initialize(config_file)
            self.set_value(HEIGHT, np.eye(1, 30, 14).ravel())

    monkeypatch.setitem(sys.modules, "hills", types.SimpleNamespace(Hill=Hill))
    Path("hill.yaml").write_text(CONFIG)
    return {"use": "bmi", "model": "hills:Hill", "config": "hill.yaml", "get": {"height": HEIGHT}}


def test_a_wrapped_model_gives_what_it_gives_alone(run, diffuser, sources):
    """A year is one unit of its time, and a restart replays it to the same bits."""
    from landlab import RasterModelGrid
    from landlab.components import LinearDiffuser

    grid = RasterModelGrid((5, 6))
    height = grid.add_field(HEIGHT, np.eye(1, 30, 14).ravel(), at="node")
    alone, expected = LinearDiffuser(grid, linear_diffusivity=0.2), []
    for _ in range(3):
        for _ in range(4):
            alone.run_one_step(0.25)
        expected.append(height.mean())
    assert expected[2] < 0.9 * expected[0]
    assert run(hill=diffuser)["main/hill.environment"].value[:, 0, 0].values == pytest.approx(
        expected
    )
    assert "bmi" in check_components({"years": 3, "members": 4, "components": {"hill": diffuser}})


def test_each_member_is_told_its_own_input(run, diffuser):
    """A level surface stays as it was set, and the indicators that came in pass on."""
    results = run(weather={"use": "weather"}, hill=diffuser | {"set": {HEIGHT: "rain"}})
    given = results["main/hill.environment"].value
    assert len(np.unique(given.sel(indicator="rain"))) == 9
    assert given.sel(indicator="height").values == pytest.approx(given.sel(indicator="rain").values)


def test_wrong_names_and_units_are_refused(run, diffuser):
    """Metres are not tonnes."""
    with pytest.raises(InputError, match=f'Did you mean "{HEIGHT}"'):
        run(hill=diffuser | {"get": {"height": "topographic_elevation"}})
    with pytest.raises(InputError, match='Did you mean "rain"'):
        run(weather={"use": "weather"}, hill=diffuser | {"set": {HEIGHT: "rainn"}})
    with pytest.raises(InputError, match='"m" cannot be converted to "t"'):
        run(hill=diffuser | {"gives": "Advice", "get": {"tac": HEIGHT}})


def test_a_grid_fills_a_field_of_any_contract_in_its_units(run, diffuser):
    """Here metres become the millimetres of a length."""
    constants = {
        "area": list(map(str, range(30))),
        **{k: np.ones((1, 30)) for k in ("tsb", "catch", "f")},
    }
    as_field = diffuser | {
        "gives": "StockSummary",
        "get": {"mean_length": HEIGHT},
        "constants": constants,
    }
    lengths = run(hill=as_field)["main/hill.stock_summary"].mean_length.mean("area")
    assert lengths.values == pytest.approx(
        1000 * run(hill=diffuser)["main/hill.environment"].value[..., 0].values
    )


class Wrapped:
    """A model as a C wrapper presents it, after the BMI 2.0 specification (bmi.readthedocs.io).

    Types have their C names, buffers must have exactly those types, and `update_until` is a stub.
    It has a grid of 1 by 2 temperatures in K, to which each step of a quarter adds 1.
    """

    def initialize(self, config_file):
        self.time, self.kelvin = 0.0, np.zeros(2, np.float32)

    def update(self):
        self.time += 0.25
        self.kelvin += 1

    def update_until(self, time):
        raise NotImplementedError

    def get_grid_shape(self, grid, shape):
        assert shape.dtype == np.intc
        shape[:] = 1, 2

    def get_value(self, name, dest):
        np.copyto(dest, self.kelvin, casting="no")

    def set_value(self, name, source):
        np.copyto(self.kelvin, source, casting="no")

    def get_current_time(self):
        return self.time

    def __getattr__(self, name):
        answers = {"get_time_step": 0.25, "get_start_time": 0.0, "get_time_units": "year"}
        answers |= {"get_input_var_names": ("heat",), "get_output_var_names": ("heat",)}
        answers |= {"get_var_units": "K", "get_var_type": "float", "get_var_itemsize": 4}
        answers |= {"get_var_nbytes": 8, "get_var_grid": 0, "get_grid_rank": 2, "finalize": None}
        return lambda *arguments: answers[name]


class Silent(Wrapped):
    def update_until(self, time):
        pass


@pytest.fixture(params=[Wrapped, Silent])
def wrapped(run, request, monkeypatch):
    monkeypatch.setitem(sys.modules, "wrapped", types.SimpleNamespace(Model=request.param))
    Path("model.txt").touch()
    return {"use": "bmi", "model": "wrapped:Model", "config": "model.txt"}


@pytest.mark.parametrize(
    ("name", "units", "kelvin"), [("temperature", {}, 281.15), ("air", {"air": "degF"}, 259.817)]
)
def test_an_indicator_arrives_in_the_units_of_the_model(run, wrapped, name, units, kelvin):
    """8 degrees go in, and come out four steps warmer, although `update_until` does nothing."""
    eight = {"indicator": [name], "value": [[8]]}
    sea = {"use": "constant", "gives": "Environment", "values": eight}
    get = {"raw": "heat", "temperature_out": "heat"}
    results = run(sea=sea, model=wrapped | {"set": {"heat": name}, "get": get, "units": units})
    given = results["main/model.environment"].value.isel(time=0, member=0)
    assert given.sel(indicator="raw") == pytest.approx(kelvin + 4, abs=1e-3)
    assert given.sel(indicator="temperature_out") == pytest.approx(kelvin + 4 - 273.15, abs=1e-3)


def test_the_shape_of_a_grid_is_asked_for_in_c_integers():
    assert shape_of(Wrapped(), "heat", 2) == (1, 2)
