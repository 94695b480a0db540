"""Habitats and polygons from real files: GETM's depths and IMR's strata. `-s` prints figures."""

import numpy as np
import pyproj
import pytest
import shapely
import xarray as xr

import coupler
from coupler.geography import read_polygons, read_region
from coupler_habitat._polygons import HabitatPolygons
from coupler_habitat._proxy import HabitatProxy
from coupler_habitat._sediment import read_mud

STRATA = "habitat/StratumPolygon.shp"


def test_the_proxy_has_getms_depths(data):
    """Its cells' depths are within a metre, on average, of the raw file's at their centres."""
    file = data / "bathymetry/NS6nm.v01.nc"
    habitat = coupler.build(HabitatProxy, "sandeel", bathymetry=str(file)).step()
    raw = xr.load_dataset(file).bathymetry.interp(
        lon=xr.DataArray(habitat.lon), lat=xr.DataArray(habitat.lat)
    )
    assert np.bincount(habitat.area_index).tolist() == [293, 105, 146, 41]
    assert abs(habitat.depth - raw.values).mean() < 1


def test_the_proxy_finds_the_norwegian_grounds_in_getms_depths(data):
    """Area 3's cells lie in IMR's sandeel strata over twice as often as the whole area does."""
    strata, shares = read_region(data / STRATA), {}
    for name, file in {"ETOPO5": None, "GETM": str(data / "bathymetry/NS6nm.v01.nc")}.items():
        proxy = coupler.build(HabitatProxy, "sandeel", bathymetry=file)
        habitat = proxy.step()
        shares[name] = shapely.contains_xy(strata, habitat.lon, habitat.lat)[
            habitat.area_index == 2
        ].mean()
    area = proxy.outlines()["3"]
    by_chance = (strata & area).area / area.area
    print(
        "\nin the strata:", *(f"{k} {v:.0%}," for k, v in shares.items()), f"area 3 {by_chance:.0%}"
    )
    assert shares["GETM"] > 2 * by_chance


def test_the_shapefile_and_the_geojson_hold_the_same_strata(data):
    """IMR's twelve strata have the same names and shapes in both."""
    first = read_polygons(data / STRATA)
    second = read_polygons(data / "habitat/strata_sandeel_2020_firstCoverage.geojson")
    assert list(first) == list(second)
    assert len(first) == 12
    assert all((first[name] ^ second[name]).area < 1e-4 * first[name].area for name in first)


def test_cells_keep_the_area_of_the_strata(data):
    """Their sizes add up to PROJ's area of the polygons, less slivers of under 1%."""
    habitat = HabitatPolygons(file=data / STRATA).step()
    region = shapely.orient_polygons(read_region(data / STRATA))
    area = pyproj.Geod(a=6371e3, f=0).geometry_area_perimeter(region)[0] / 1e6
    print(f"\n{habitat.cells} cells of {habitat.size.sum():.0f} km², polygons of {area:.0f} km²")
    assert 0.99 * area < habitat.size.sum() <= area


@pytest.mark.parametrize(
    ("file", "count"), [("iesns_2016_strata_1_4", 4), ("herring_spawning2015", 9)]
)
def test_stox_strata_are_read(data, file, count):
    """Each line is a stratum, with the shape that GEOS reads from it."""
    path = data / "survey" / f"{file}.txt"
    lines = dict(line.split("\t") for line in path.read_text().splitlines() if line)
    strata = read_polygons(path)
    assert list(strata) == list(lines)
    assert len(strata) == count
    assert all(strata[name].equals(shapely.from_wkt(wkt)) for name, wkt in lines.items())


def test_the_sediment_map_does_not_bring_the_proxy_nearer_to_the_strata(data):
    """That is why no shipped config uses it. The map has its published mud at two places."""
    files = sorted((data / "sediment").glob("sed_maps.gr*"))
    mud = read_mud(files, None, ()).at([2.1875, 0.4375], [54.8125, 58.6875])  # cell centres
    assert mud == pytest.approx([0.2, 35], abs=0.5)
    strata, shares = read_region(data / STRATA), []
    for sediment in ([], list(map(str, files))):
        habitat = coupler.build(HabitatProxy, "sandeel", sediment=sediment).step()
        inside = shapely.contains_xy(strata, habitat.lon, habitat.lat)
        shares.append(inside[habitat.area_index == 2].mean())
    print("\nin the strata without and with the map: {:.0%}, {:.0%}".format(*shares))
    assert shares[1] <= shares[0]
