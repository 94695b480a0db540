"""Distances, the shipped relief and climatology, and maps."""

from pathlib import Path

import numpy as np
import pyproj
import pytest

from coupler import geography
from coupler.geography import Raster, cell_size, climatology, distance, draw_cells, draw_map, relief
from coupler.report import panels
from coupler_interfaces import Habitat


def test_distance_is_the_geodesic_on_a_sphere():
    """It agrees with PROJ for points all over the globe."""
    lon, lat, to_lon, to_lat = np.random.default_rng(1).uniform(-1, 1, (4, 50)) * [
        [180],
        [90],
        [180],
        [90],
    ]
    metres = pyproj.Geod(a=6371e3, f=0).inv(lon, lat, to_lon, to_lat)[2]
    assert distance(lon, lat, to_lon, to_lat) == pytest.approx(metres / 1000)


def test_cells_add_up_to_the_globe():
    """Bands of one degree cover 4πR²."""
    assert cell_size(np.arange(-89.5, 90), 360, 1).sum() == pytest.approx(4 * np.pi * 6371**2)


def test_a_plane_is_interpolated_exactly():
    """Points and boxes get the plane's value, and points beyond the cells get NaN."""
    lon, lat = np.array([0.0, 1, 3, 4]), np.array([50.0, 51, 52])
    plane = Raster(lon, lat, 2 * lon + 3 * lat[:, None])
    assert plane.at([2.5, 4.6], 50.25) == pytest.approx([155.75, np.nan], nan_ok=True)
    assert plane.mean_over(np.array(2.0), np.array(51.0), 1, 1) == pytest.approx(157)


def test_missing_values_do_not_leak():
    """Beside a gap the known value holds, within it there is none, and filling closes it."""
    gappy = Raster(np.array([0.0, 1]), np.array([0.0, 1]), np.array([[5, np.nan], [5, np.nan]]))
    assert gappy.at([0.4, 0.6], 0.5) == pytest.approx([5, np.nan], nan_ok=True)
    assert gappy.filled().at(0.9, 0.5) == 5


@pytest.mark.parametrize(
    ("lon", "lat", "low", "high"),
    [
        (2.2, 54.8, -35, -12),
        (9.3, 58.25, -750, -450),
        (-3, 65.5, -3900, -2800),
        (8.3, 61.6, 900, 2500),
    ],
    ids=["Dogger Bank", "Skagerrak", "Norway Basin", "Jotunheimen"],
)
def test_the_relief_has_known_places(lon, lat, low, high):
    """Heights on both sides of Greenwich are those of the atlas."""
    assert low < relief().at(lon, lat) < high


def test_the_climatology_has_the_north_seas_seasons():
    """The sea is coldest in March and warmest in August, and winter is windy and westerly."""
    sst, speed, u = (climatology(name).at(4, 55.5) for name in ("sst", "speed", "u"))
    assert (sst.argmin(), sst.argmax()) == (2, 7)
    assert speed[0] > 1.3 * speed[6]
    assert u[0] > 0


def test_the_shipped_data_is_small():
    """The relief and the climatology take at most 500 kB, and so does the coast of the world."""
    files = Path(geography.__file__).parent.glob("*.npz")
    sizes = {file.stem: file.stat().st_size for file in files}
    assert sizes.pop("coast") <= 500_000
    assert len(sizes) == 2
    assert sum(sizes.values()) <= 500_000


@pytest.mark.parametrize(
    ("lon", "lat", "has_land", "label"),
    [
        ([-4, 8], [56, 64], True, "4°W"),
        ([356, 368], [56, 64], True, "4°W"),
        ([144, 156], [-64, -56], False, "148°E"),
    ],
)
def test_a_map_has_a_true_aspect_anywhere(lon, lat, has_land, label):
    """At 60° a degree of longitude is half as long, and the open ocean has no land."""
    figure, (axes,) = panels()
    draw_map(axes, lon, lat)
    figure.draw_without_rendering()
    assert axes.get_aspect() == pytest.approx(2)
    assert bool(axes.patches) == has_land
    assert label in [tick.get_text() for tick in axes.get_xticklabels()]


@pytest.mark.parametrize(
    ("on_land", "at_sea"),
    [
        ((146.5, -42.0), (149.0, -42.0)),
        ((-71.0, -30.0), (-73.0, -30.0)),
        ((178.0, -17.8), (181.0, -19.5)),
        ((185.0, 66.5), (178.0, 61.5)),
    ],
    ids=["Tasmania", "Chile", "Fiji", "Chukotka"],
)
def test_every_sea_has_a_coastline(on_land, at_sea):
    """The last two maps cross the date line."""
    _, (axes,) = panels()
    draw_map(axes, *zip(on_land, at_sea, strict=True))
    (land,) = axes.patches
    assert land.get_path().contains_points([on_land, at_sea]).tolist() == [True, False]


def test_cells_are_drawn_as_their_boxes():
    """Each has its corners and its value, and the colour bar has the label."""
    habitat = Habitat(
        lon=[2, 4],
        lat=[55, 55],
        width=[2, 2],
        height=[1, 1],
        size=[1, 1],
        neighbours=np.full((2, 4), -1),
        area_index=[0, 0],
        area=["a"],
    )
    _, (axes,) = panels()
    cells = draw_cells(axes, habitat, [7, np.nan], "Biomass (t)")
    assert cells.get_paths()[1].get_extents().extents.tolist() == [3, 54.5, 5, 55.5]
    assert cells.get_array().tolist() == [7, None]
    assert cells.colorbar.ax.get_ylabel() == "Biomass (t)"
