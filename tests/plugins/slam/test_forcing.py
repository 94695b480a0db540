"""Stokes drift, windage and a horizontal diffusivity that varies, against exact answers."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.spatial import Delaunay
from scipy.stats import chisquare

import coupler
from coupler import InputError
from coupler_interfaces import Day, OceanFrame
from coupler_ocean._files import OceanFiles

METRES = 6371000 * np.pi / 180
UNITS = {"VHM0": "m", "VTM01": "s", "kh": "m2 s-1"}


@pytest.fixture
def files(tmp_path):
    """A still sea on the equator, with other files on a grid and at times of their own."""

    def write(name, cells, step, **fields):
        time = pd.date_range("2001-02-19", "2001-02-25", freq=step)
        axes = {"lat": np.linspace(-1, 1, cells), "lon": np.linspace(0, 2, cells)}
        data = xr.Dataset(coords=axes | {"time": time})
        data["depth"] = "depth", [0.0, 50], {"units": "m"}
        days = (data.time - np.datetime64("2001-02-20")) / np.timedelta64(1, "D")
        for key, field in fields.items():
            data[key] = (
                field(data, days) if callable(field) else field + 0 * days * data.lat * data.lon
            )
            data[key].attrs = {"units": UNITS.get(key, "m s-1")}
        data.to_netcdf(tmp_path / f"{name}.nc")
        return str(tmp_path / f"{name}.nc")

    def make(step="D", names=None, **others):
        still = dict.fromkeys(["uo", "vo"], lambda d, days: 0 * days * d.depth * d.lat * d.lon)
        paths = {name: write(name, 4, "3h", **fields) for name, fields in others.items()}
        component = coupler.build(
            OceanFiles, files=write("sea", 9, step, **still), names=names, **paths
        )
        opened = component.prepare(coupler.Needed([Day(2001, 2, 20)]), None)
        return lambda day: component.step(day, opened)

    return make


#: A wave with an amplitude of 1 m and a period of 8 s, in deep water.
FREQUENCY = 2 * np.pi / 8
NUMBER = FREQUENCY**2 / 9.81
WAVE = {"VSDX": 0.6 * FREQUENCY * NUMBER, "VSDY": -0.8 * FREQUENCY * NUMBER}


@pytest.mark.parametrize(
    ("waves", "settings"),
    [
        ({"VTM01": 8}, {}),
        ({"VTM01": 8, "VHM0": np.sqrt(8)}, {}),
        ({}, {"stokes_depth": 0.5 / NUMBER}),
    ],
)
def test_stokes_drift_is_that_of_a_wave(files, drift, waves, settings):
    """It is a² ω k exp(-2 k z), whether the period, the height too, or a setting gives k."""
    depth = np.array([0, 3, 20])
    ended = drift(files(waves=WAVE | waves), 1, 0, depth, days=2, **settings)
    gone = FREQUENCY * NUMBER * np.exp(-2 * NUMBER * depth) * 2 * 86400 / METRES
    assert ended.lon - 1 == pytest.approx(0.6 * gone, rel=2e-3)
    assert ended.lat == pytest.approx(-0.8 * gone, rel=2e-3)


@pytest.mark.parametrize("step", ["D", "h"])
@pytest.mark.parametrize("backward", [False, True])
def test_windage_follows_a_rising_wind_and_ends_below_the_surface(files, drift, step, backward):
    rising = {"u10": lambda d, days: 5 * days + 0 * d.lat * d.lon, "v10": 0}
    when = {"date": "22 Feb" if backward else "20 Feb", "backward": backward}
    ended = drift(files(step, wind=rising), 1, 0, [0, 0.05, 1], days=2, windage=0.02, **when)
    gone = 0.02 * 10 * 86400 * np.array([1, 0.5, 0]) * (-1 if backward else 1)
    assert (ended.lon - 1) * METRES == pytest.approx(gone, rel=0.03, abs=0.1)


def test_stored_frames_keep_waves_and_wind(files, tmp_path):
    frame = files("h", waves=WAVE | {"VTM01": 8}, wind={"u10": 3, "v10": 4})(Day(2001, 2, 20))
    frame.to_netcdf(tmp_path / "frame.nc")
    assert OceanFrame.from_netcdf(tmp_path / "frame.nc").record(3).equals(frame.record(3))


@pytest.mark.parametrize("name", ["windage", "stokes_depth"])
def test_forcing_that_the_ocean_lacks_is_refused(ocean, drift, name):
    with pytest.raises(InputError, match=r"the ocean has no (wind|Stokes drift)"):
        drift(ocean(), 2, 56, days=1, **{name: 0.02})


def test_a_map_of_diffusivity_moves_the_mean_up_its_slope(files, drift):
    """Where K is linear in x, the mean moves by K′ t, and the variance is 2 K t + (K′ t)²."""
    steady = {"kh": lambda d, days: 0 * d.lat + 200 * d.lon}
    sea = files(horizontal_diffusivity=steady, names={"horizontal_diffusivity": "kh"})
    ended = drift(sea, 1, 0, days=3, per_point=40_000, horizontal_diffusivity=None)
    east, seconds = (ended.lon.astype(float) - 1) * METRES, 3 * 86400
    assert east.mean() == pytest.approx(200 / METRES * seconds, abs=3 * east.std() / 200)
    assert east.var() == pytest.approx(400 * seconds + (200 / METRES * seconds) ** 2, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("on_mesh", [False, True])
def test_a_mixed_sea_stays_mixed_where_diffusivity_varies(ocean, drift, on_mesh):
    """K varies twentyfold in a closed basin. Without the drift, larvae gather where it is least."""

    def spreading(lon, lat, z, t):
        return 2100 + 1900 * np.sin(2 * np.pi * lon) * np.cos(np.pi * lat)

    def bed(lon, lat):
        return 50.0 * (np.maximum(abs(lon - 1.95), abs(lat - 55.95)) < 0.5)

    sea = ocean(bed=bed, turn=0, horizontal_diffusivity=spreading)
    if on_mesh:
        lon, lat = (
            k.ravel() for k in np.meshgrid(*np.linspace([1.45, 55.45], [2.45, 56.45], 11).T)
        )
        places = {"lon": [lon], "lat": [lat], "mask": [lon > 0], "bed": [50 + 0 * lon]}
        triangles = Delaunay(np.transpose([lon, lat]).round(6)).simplices
        depths = np.array([0, 50])[:, None, None] + 0 * lon
        sea.grid = sea.grid.replace(**places, level_depth=depths, triangles=triangles)
    lon, lat = np.random.default_rng(1).uniform(
        [[1.451], [55.451]], [[2.449], [56.449]], (2, 10_000)
    )
    ended = drift(sea, lon, lat, days=2, horizontal_diffusivity=None)
    assert np.hypot(ended.lon - lon, ended.lat - lat).mean() > 0.3
    counts = np.histogram2d(ended.lon, ended.lat, (8, 4), [(1.45, 2.45), (55.45, 56.45)])[0]
    assert chisquare(counts.ravel()).pvalue > 0.001
