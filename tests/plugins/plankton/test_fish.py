"""Fish that eat the plankton."""

import sys
import types

import numpy as np
import pytest

import coupler
from coupler_interfaces import Biomass, Day
from coupler_methods import Pasture
from coupler_plankton._contracts import Consumption, PlanktonMonth
from coupler_plankton._feeding import Feeding
from coupler_plankton._plankton import Plankton
from coupler_plankton._sea import Sea

FISH = {"feeding_season": "1 Apr to 31 Aug", "mean_weight": 16}
CONFIG = {
    "years": "2001-2001",
    "components": {
        "sea": {"use": "basin"},
        "plankton": {"use": "plankton", "edges": "closed"},
        "banks": {"use": "banks"},
        "shoal": {"use": "shoal"},
        "feeding": {"use": "feeding", **FISH},
    },
}


def a_day_of(seas, banks, tonnes, day=(5, 1), settings=(), **fields):
    feeding, grid = coupler.build(Feeding, **FISH | dict(settings)), seas[0]("flat")
    frame, stock = seas[1](grid, **{"zooplankton": 60} | fields), Biomass(area=["1"], tsb=[tonnes])
    return feeding.step(Day(2001, *day), frame, stock, banks, feeding.prepare())


def test_consumption_follows_biomass_size_temperature_and_food(seas, banks):
    """0.1 × 0.12 × 16^-0.25 of the wet weight, doubled at 20 °C, times 60 / (60 + 20)."""
    grazing, ration, consumption = a_day_of(seas, banks, 1e-3, temperature=20)
    assert consumption.eaten.sum() == pytest.approx(1e-3 * 0.006 * 2 * 0.75, rel=1e-6)
    assert ration.feeding_level == pytest.approx(0.75, rel=1e-6)
    sea = Pasture(seas[0]("flat"))
    assert (sea.columns(grazing.eaten) * sea.area).sum() / 1e9 == pytest.approx(
        consumption.eaten.sum()
    )
    assert (abs(sea.grid.lon[grazing.eaten[0] > 0] - 2.3) < 0.3).all()
    assert a_day_of(seas, banks, 1, day=(3, 31)) == (None, None, None)


def test_crowded_fish_share_what_is_in_reach(seas, banks):
    """However many they are, they take a quarter of the zooplankton in the top 50 m at most."""
    grazing, ration, _ = a_day_of(seas, banks, 1e12)
    assert grazing.eaten.max() == pytest.approx(0.25 * 60 * 50)
    assert ration.feeding_level.max() < 1e-3


def test_the_plankton_loses_what_is_eaten_where_it_is_eaten(seas, banks):
    """A fifth returns as detritus and 55% as nitrate, above the feeding depth only."""
    sea = Sea(seas[0]("flat"), coupler.build(Plankton, initial={"mesozooplankton": 60 / 5.68}))
    grazing = a_day_of(seas, banks, 1e4, settings={"feeding_depth": 20})[0]
    before = sea.first_amounts()
    change = dict(zip(sea.pools.names, (sea.grazed(before, grazing)[0] - before).T, strict=True))
    eaten = np.outer([1, 1, 0, 0, 0, 0], sea.pasture.columns(grazing.eaten[0])) / 20 / 5.68
    assert change["mesozooplankton"] == pytest.approx(-eaten)
    assert change["detritus"] == pytest.approx(0.2 * eaten)
    assert change["nitrate"] == pytest.approx(0.55 * eaten)
    assert change["phosphate"] == pytest.approx(0.138 * 0.55 * eaten)


@pytest.mark.parametrize(
    "changes", [{}, pytest.param({"sea.kind": "z", "plankton.calanus": {}}, marks=pytest.mark.slow)]
)
def test_a_closed_basin_with_fish_keeps_its_elements_for_a_year(toys, changes):
    """The fish's gain comes from their own record, and not from the plankton's budget."""
    results = coupler.run(CONFIG, set=changes, plugins=toys, quiet=True)
    first, *_, last = results.recordings(PlanktonMonth)[0].values()
    eaten = sum(day.eaten.sum() for day in results.recordings(Consumption)[0].values())
    in_fish = 0.25 * eaten / 5.68 * np.array([1, 0.138, 0])
    assert in_fish[0] > 1e-3 * first.in_water[0]
    assert last.in_water + in_fish == pytest.approx(first.in_water, rel=1e-11)


@pytest.mark.slow
def test_one_word_turns_the_feedback_off(toys):
    """One way, the plankton is as without fish. Two ways, fish thin their own food."""

    def run(changes):
        changes |= {"plankton.edges": "open", "shoal.tonnes": 1e5}
        return coupler.run(CONFIG, set=changes, plugins=toys, quiet=True)

    one_way, two_way = run({"plankton.coupling": "one-way"}), run({})
    assert one_way.table("plankton").equals(run({"feeding": None}).table("plankton"))
    eaten = [
        sum(day.eaten.sum() for day in one.recordings(Consumption)[0].values())
        for one in (one_way, two_way)
    ]
    assert 0 < eaten[1] < eaten[0]
    first, *later = two_way.recordings(PlanktonMonth)[0].values()
    gained = sum(month.imported - month.kept_by_fish for month in later)
    assert later[-1].in_water - gained == pytest.approx(first.in_water, rel=1e-11)


@pytest.mark.slow
def test_two_stocks_feed_on_one_plankton(toys):
    """The plankton loses what both eat."""
    two = {"components.other": CONFIG["components"]["feeding"], "plankton.fish": ["a", "b"]}
    two["plankton.inputs"] = {"a": "feeding", "b": "other"}
    results = coupler.run(CONFIG, set=two, plugins=toys, quiet=True)
    eaten = sum(d.eaten.sum() for one in results.recordings(Consumption) for d in one.values())
    kept = sum(month.kept_by_fish[0] for month in results.recordings(PlanktonMonth)[0].values())
    assert kept == pytest.approx(0.25 * eaten / 5.68)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"plankton": None}, "need zooplankton, and the ocean has none"),
        ({"feeding.mean_weight": None}, "size of its fish is not known"),
        ({"feeding.growth_efficiency": 0.9}, "more than all the food"),
    ],
)
def test_feeding_says_what_it_lacks(toys, changes, said):
    """With the remedy."""
    with pytest.raises(coupler.InputError, match=said):
        coupler.run(CONFIG, set=changes, plugins=toys, quiet=True)


def test_members_that_eat_differently_cannot_share_one_plankton(seas, banks):
    """Their mean would hide that each has its own feedback."""
    grazing, plankton = a_day_of(seas, banks, 1)[0], Plankton()
    grazing = grazing.replace(eaten=grazing.eaten * [[[1]], [[2]]])
    with pytest.raises(coupler.InputError, match="share one plankton"):
        plankton.step(
            Day(2001, 5, 2), seas[1](seas[0]("flat")), None, plankton.prepare(), a=grazing
        )


class Wrapped:
    """The part of the Basic Model Interface that `bmi` calls, for zooplankton that only dies."""

    def initialize(self, _):
        self.time, self.values = 0.0, self.frame.arrays() | {"loss": np.zeros((8, 10))}
        self.values["zooplankton"] = self.frame.zooplankton.astype(float)
        self.units = {k: v.units for k, v in self.frame.variables().items()} | {"loss": "mg m-2"}

    def update_until(self, time):
        self.time = time
        self.values["zooplankton"][:5] -= self.values["loss"] / 50

    def get_value(self, name, dest):
        dest[:] = self.values[name].ravel()
        return dest

    def set_value(self, name, values):
        self.values[name] = values.reshape(8, 10).copy()

    def get_grid_shape(self, grid, shape):
        shape[:] = (6, 8, 10)[-grid:]
        return shape

    def __getattr__(self, method):
        answers = {
            "get_input_var_names": lambda: ["loss"],
            "get_output_var_names": lambda: list(self.values),
            "get_time_units": lambda: "day",
            "get_start_time": lambda: 0.0,
            "get_end_time": lambda: 1e6,
            "get_time_step": lambda: 1.0,
            "get_current_time": lambda: self.time,
            "get_var_units": lambda name: self.units[name] or "1",
            "get_var_type": lambda name: "float64",
            "get_var_itemsize": lambda name: 8,
            "get_var_nbytes": lambda name: 8 * self.values[name].size,
            "get_var_location": lambda name: "node",
            "get_var_grid": lambda name: self.values[name].ndim,
            "get_grid_rank": lambda grid: grid,
            "get_grid_type": lambda grid: "structured_quadrilateral",
            "finalize": lambda: None,
        }
        if method not in answers:
            raise AttributeError(method)
        return answers[method]


@pytest.mark.slow
def test_a_bmi_model_takes_the_place_of_the_plankton(toys, seas, monkeypatch):
    """It is told what the fish ate, so their food and their ration fall from day to day."""
    monkeypatch.setattr(Wrapped, "frame", seas[1](seas[0]("flat"), zooplankton=60), raising=False)
    monkeypatch.setitem(sys.modules, "wrapped", types.SimpleNamespace(Model=Wrapped))
    names = ("lon", "lat", "mask", "bed", "level_depth", "u", "v", "temperature", "zooplankton")
    model = {"use": "bmi", "model": "wrapped:Model", "config": __file__, "period": "day"}
    model |= {"takes": "Grazing", "set": {"loss": "eaten"}, "when_absent": 0}
    model |= {"gives": "OceanFrame", "get": {k: k for k in names}, "constants": {"hour": 12}}
    results = coupler.run(CONFIG, set={"plankton": None, "sea": model}, plugins=toys, quiet=True)
    eaten = [day.eaten.sum() for day in results.recordings(Consumption)[0].values()]
    assert (np.diff(eaten) < 0).all()
    assert eaten[-1] < 0.5 * eaten[0]
