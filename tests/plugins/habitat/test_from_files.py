"""Habitats from polygons, tables and masks."""

import numpy as np
import pytest
import xarray as xr

from coupler import InputError
from coupler.tables import TableOptions
from coupler_habitat._cells import Lattice
from coupler_habitat._mask import HabitatMask
from coupler_habitat._polygons import HabitatPolygons
from coupler_habitat._table import HabitatTable

GRID = Lattice(width=1, height=0.5)
AREAS = {"west": "-3 50, -0.5 50, -0.5 60, -3 60", "east": "-0.5 50, 3 50, 3 60, -0.5 60"}
#: Three cells in a row, of which the last is half covered, and one above the first.
WKT = "POLYGON ((-1.5 55.75, 1 55.75, 1 56.25, -0.5 56.25, -0.5 56.75, -1.5 56.75, -1.5 55.75))"
SIZES = 111.195**2 * 0.5 * np.cos(np.radians([56, 56, 56, 56.5])) * [1, 1, 0.5, 1]


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def mask(path, values=((0, 0, 1), (1, 0.5, 1)), **more):
    """Longitudes 0-360, descending latitudes, and longitude first."""
    variables = {"habitat": (np.array(values), {}), **more}
    maps = {
        name: (("lon", "lat"), np.transpose(v), about) for name, (v, about) in variables.items()
    }
    xr.Dataset(maps, {"lon": [0.0, 1, 359], "lat": [56.5, 56]}).to_netcdf(path)
    return path


def assert_is_the_example(habitat):
    habitat.validate()
    assert habitat.lon.tolist() == [-1, 0, 1, -1]
    assert habitat.lat.tolist() == [56, 56, 56, 56.5]
    assert habitat.size == pytest.approx(SIZES, rel=1e-4)
    assert habitat.area[habitat.area_index].tolist() == ["west", "east", "east", "west"]
    assert habitat.neighbours.tolist() == [
        [1, 3, -1, -1],
        [2, -1, 0, -1],
        [-1, -1, 1, -1],
        [-1, -1, -1, 0],
    ]


def test_polygons_give_cells_as_large_as_their_cover(tmp_path):
    """Cells that are only touched are left out."""
    file = written(tmp_path / "a.wkt", WKT)
    assert_is_the_example(HabitatPolygons(file=file, grid=GRID, areas=AREAS).step())


def test_a_table_gives_the_same_habitat(tmp_path):
    """It may come from a spreadsheet, with its own areas and sizes in hectares."""
    places = ("359;56;west", "0;56;east", "1;56;east", "359;56,5;west")
    rows = [f"{place};{size * 100:.0f}" for place, size in zip(places, SIZES, strict=True)]
    file = written(tmp_path / "a.csv", "\n".join(["Longitude;Latitude;Area;Size (ha)", *rows]))
    assert_is_the_example(HabitatTable(file=file, grid=GRID).step())


def test_a_mask_gives_the_same_habitat(tmp_path):
    """Its areas may be outlines, or numbers with CF flags."""
    flags = {"flag_values": [1, 2], "flag_meanings": "west east"}
    file = mask(tmp_path / "a.nc", region=([[0, 0, 1], [2, 2, 1]], flags))
    assert_is_the_example(HabitatMask(file=file, areas=AREAS).step())
    assert_is_the_example(HabitatMask(file=file, area_variable="region").step())


def test_a_mask_of_area_numbers_must_say_so(tmp_path):
    """Values above 1 are not taken for shares, and area 2 sorts before area 10."""
    file = mask(tmp_path / "a.nc", [[0, 0, 10], [2, 2, 10]])
    with pytest.raises(InputError, match="area_variable: habitat"):
        HabitatMask(file=file).step()
    habitat = HabitatMask(file=file, area_variable="habitat").step()
    assert (habitat.area.tolist(), habitat.area_index.tolist()) == (["2", "10"], [1, 0, 0, 1])


def test_a_rotated_mask_is_refused(tmp_path):
    """Its cells are not boxes in longitude and latitude."""
    y, x = np.indices((3, 3))
    maps = {"mask": x > 0, "nav_lon": x + 0.2 * y, "nav_lat": 55 + y - 0.2 * x}
    xr.Dataset({name: (("y", "x"), v) for name, v in maps.items()}).to_netcdf(tmp_path / "a.nc")
    with pytest.raises(InputError, match="rotated or projected"):
        HabitatMask(file=tmp_path / "a.nc").step()


def test_cells_outside_the_areas_are_never_dropped_in_silence(tmp_path):
    """They are dropped with a warning, put in the nearest area, or refused."""
    areas = {"west": AREAS["west"], "east": "0.5 50, 3 50, 3 60, 0.5 60"}
    areas["west"] = "-3 50, -0.7 50, -0.7 60, -3 60"
    settings = {"file": written(tmp_path / "a.wkt", WKT), "grid": GRID, "areas": areas}
    with pytest.warns(UserWarning, match="1 of 4 habitat cells"):
        assert HabitatPolygons(**settings).step().lon.tolist() == [-1, 1, -1]
    assert_is_the_example(HabitatPolygons(**settings, outside="nearest").step())
    with pytest.raises(InputError, match="outside every area"):
        HabitatPolygons(**settings, outside="refuse").step()


def test_banks_can_be_their_own_areas(tmp_path):
    """A bank's cell is in its area although the cell's centre is off the bank."""
    file = written(
        tmp_path / "a.txt", "bank\tPOLYGON ((2.1 55, 2.4 55, 2.4 55.2, 2.1 55.2, 2.1 55))"
    )
    assert HabitatPolygons(file=file, grid=GRID, areas=file).step().area.tolist() == ["bank"]


def test_rounded_positions_are_still_neighbours(tmp_path):
    """Two decimals are enough for the default grid, and no areas make one."""
    file = written(tmp_path / "a.csv", "lon,lat\n2.17,55.44\n2.33,55.44\n2.33,55.56\n")
    habitat = HabitatTable(file=file).step()
    assert habitat.neighbours.tolist() == [[1, -1, -1, -1], [-1, 2, 0, -1], [-1, -1, -1, 1]]
    assert habitat.area.tolist() == ["all"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lon,lat\n2,55\n3,55\n2.05,55\n", "row 4: this cell.*overlaps that of row 2"),
        ("lon,lat\n2,155\n", "row 2"),
        ("lon,lat,size\n2,55,1e6\n", "more than the cell's whole"),
        ("lon,lat,area\n2,55,120.5\n", "looks like the cells' sizes"),
        ("lon,lat,area\n2,55,Dogger\n3,55,DOGGER\n", "also written"),
        ("lon,lat,width (km)\n2,55,10\n", "in degrees"),
        ("lon,lat\n55,2\n", "longitude comes first"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, text, message):
    """The error names the row or the cause."""
    with pytest.raises(InputError, match=message):
        HabitatTable(file=written(tmp_path / "a.csv", text), areas=AREAS).check()


def test_areas_may_be_named_like_decimal_numbers(tmp_path):
    """ICES subareas are. They look like sizes, until the config says which column has the areas."""
    file = written(tmp_path / "a.csv", "lon,lat,area\n2,55,27.4\n10,58,27.3\n")
    with pytest.raises(InputError, match=r"table\.columns"):
        HabitatTable(file=file).step()
    habitat = HabitatTable(file=file, table=TableOptions(columns={"area": "area"})).step()
    assert habitat.area[habitat.area_index].tolist() == ["27.4", "27.3"]
