"""The proxy habitat."""

import numpy as np
import pytest
import xarray as xr

import coupler
from coupler.geography import distance
from coupler_habitat._proxy import HabitatProxy


@pytest.fixture(scope="module")
def habitat():
    return coupler.build(HabitatProxy, "sandeel").step()


def test_sandeel_have_585_cells_in_four_areas(habitat):
    """They are shared as 50, 18, 25 and 7%, are 15-70 m deep and measure about 11 km."""
    habitat.validate()
    assert habitat.area.tolist() == ["1", "2", "3", "4"]
    assert np.bincount(habitat.area_index).tolist() == [293, 105, 146, 41]
    assert 15 <= habitat.depth.min() < habitat.depth.max() <= 70
    assert np.sqrt(habitat.size) == pytest.approx(11.4, abs=0.8)


@pytest.mark.parametrize(
    ("lon", "lat", "area"),
    [(2.2, 54.8, "1"), (1.8, 53.6, "1"), (7.2, 56.8, "2"), (5.5, 57.0, "3"), (-1.7, 56.4, "4")],
    ids=["Dogger", "southern ridges", "Jutland", "Fisher", "Marr, off the Forth"],
)
def test_the_known_banks_are_found(habitat, lon, lat, area):
    """Each has a cell of the right area within 15 km."""
    away = distance(lon, lat, habitat.lon, habitat.lat)
    assert away.min() < 15
    assert habitat.area[habitat.area_index[away.argmin()]] == area


def test_neighbours_are_the_adjacent_cells(habitat):
    """They match a look-up of each cell's column and row."""
    places = list(zip(np.rint(habitat.lon * 6), np.rint(habitat.lat * 9), strict=True))
    index = {place: n for n, place in enumerate(places)}
    sides = ((1, 0), (0, 1), (-1, 0), (0, -1))
    expected = [[index.get((x + i, y + j), -1) for i, j in sides] for x, y in places]
    assert habitat.neighbours.tolist() == expected


def bank(path, centre, sign=1, **attributes):
    """A sloping floor with one round bank, on longitudes 0-360 and descending latitudes."""
    lon, lat = np.arange(0, 360, 1 / 6), np.arange(centre[1] + 3, centre[1] - 3, -1 / 9)
    away = distance(lon[:, None], lat, *centre)
    depth = 50 + 3 * (lat - centre[1]) - 15 * np.exp(-((away / 20) ** 2))
    variables = {"floor": (("lon", "lat"), sign * depth, attributes)}
    xr.Dataset(variables, {"lon": lon, "lat": lat}).to_netcdf(path)
    x, y = centre
    return {
        "bathymetry": path,
        "areas": {"a": f"{x - 2} {y - 1}, {x + 1} {y - 1}, {x + 1} {y + 2}, {x - 2} {y + 2}"},
        "habitat_cells": 5,
        "habitat_depths": (15, 70),
    }


@pytest.mark.parametrize(("sign", "units"), [(1, "m"), (-1, "meters"), (100, "cm")])
def test_a_bank_is_found_in_a_file_of_depths_or_heights(tmp_path, sign, units):
    """The cells are the bank's top and its four neighbours, across Greenwich."""
    found = HabitatProxy(**bank(tmp_path / "b.nc", (0, 57), sign, units=units)).step()
    assert found.lon * 6 == pytest.approx([0, -1, 0, 1, 0])
    assert (found.lat - 57) * 9 == pytest.approx([-1, 0, 0, 0, 1])


def test_the_sign_is_asked_for_beyond_the_known_sea(tmp_path):
    """Georges Bank is outside the shipped relief."""
    settings = bank(tmp_path / "b.nc", (-67, 41))
    with pytest.raises(coupler.InputError, match="heights or depths"):
        HabitatProxy(**settings).step()
    assert HabitatProxy(**settings, positive="down").step().lon.mean() == pytest.approx(-67)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"habitat_cells": 2000}, "wanted in area 2"),
        ({"habitat_shares": {"1": 1}}, "a share for each of the areas 1, 2, 3, 4"),
        ({"areas": None}, "needs areas"),
        ({"positive": "up"}, "a file of depths, and none is given"),
    ],
)
def test_impossible_wishes_are_refused(settings, message):
    """The check says what cannot be had."""
    with pytest.raises(coupler.InputError, match=message):
        coupler.build(HabitatProxy, "sandeel", **settings).check()


def test_the_report_maps_it_and_calls_it_a_stand_in(tmp_path):
    """A run writes the map's cells, and labels the proxy."""
    config = {
        "species": "sandeel",
        "components": {"habitat": {"use": "habitat-proxy"}},
        "phases": {"only": {"years": "2000-2000", "run": ["habitat"]}},
    }
    results = coupler.run(config, out=tmp_path / "run", quiet=True)
    assert len(results.table("habitat")) == 585
    assert any(note.kind == "stand-in" and "proxy" in note.text for note in results.notes)
