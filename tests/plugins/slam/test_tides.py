"""Files of ordinary kinds, read and drifted through with the default settings."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.integrate import solve_ivp

import coupler
from coupler import InputError
from coupler_interfaces import Day, OceanFrame
from coupler_ocean._files import OceanFiles

METRES = 6371000 * np.pi / 180
M2 = 2 * np.pi / (12.4206 * 3600)
NAMES = {"uo": "m s-1", "vo": "m s-1", "wo": "m s-1", "thetao": "degC"}
DAILY = pd.date_range("2001-02-19", periods=14)


def hourly(count, start="2001-02-20", step="h"):
    time = pd.date_range(start, periods=count, freq=step)
    return time, (time - pd.Timestamp("2001-02-20")).total_seconds().to_numpy()[:, None, None, None]


def cf(lon, lat, depth, time, **fields):
    axes = {
        "lat": ("lat", lat, {"units": "degrees_north"}),
        "lon": ("lon", lon, {"units": "degrees_east"}),
    }
    axes |= {
        "time": time,
        "depth": ("depth", np.array(depth, float), {"units": "m", "positive": "down"}),
    }
    dims, shape = ("time", "depth", "lat", "lon"), (len(time), len(depth), len(lat), len(lon))
    arrays = {k: np.broadcast_to(v, shape).astype("f4") for k, v in fields.items()}
    return xr.Dataset({k: (dims, v, {"units": NAMES[k]}) for k, v in arrays.items()}, axes)


@pytest.fixture
def files(tmp_path):
    """Writes datasets, and gives the ocean that reads them."""
    numbers = itertools.count()

    def make(*datasets, **settings):
        paths = [str(tmp_path / f"{next(numbers)}.nc") for _ in datasets]
        for dataset, path in zip(datasets, paths, strict=True):
            dataset.to_netcdf(path)
        component = coupler.build(OceanFiles, files=paths, **settings)
        opened = component.prepare(coupler.Needed(), None)
        return lambda day: component.step(day, opened)

    return make


def progressive_tide(days, **options):
    time, seconds = hourly(days * 24 + 1, **options)
    lon, number = np.arange(0.8, 1.9, 0.02), M2 / np.sqrt(9.81 * 10)
    wave = np.cos(M2 * seconds - number * lon * METRES)
    return cf(lon, [-0.1, 0, 0.1], [0, 10], time, uo=wave, vo=0), number


def test_a_tidal_wave_carries_larvae_forward(files, drift):
    """The daily mean of its current is nearly 0. Hourly records lose 4% of the Stokes drift."""
    dataset, number = progressive_tide(6)
    exact = solve_ivp(lambda t, x: np.cos(M2 * t - number * x), (0, 5 * 86400), [METRES], rtol=1e-9)
    gone = (drift(files(dataset), 1, 0, 5, days=5).lon - 1) * METRES
    assert gone == pytest.approx(exact.y[0, -1] - METRES, rel=0.06)
    assert gone > 15_000


def test_stored_frames_keep_the_tide(files, drift, tmp_path):
    """A frame that went through a file or to another process gives the same bits."""
    sea = files(progressive_tide(1)[0])

    def stored(day):
        sea(day).to_netcdf(tmp_path / "frame.nc")
        return pickle.loads(pickle.dumps(OceanFrame.from_netcdf(tmp_path / "frame.nc")))

    assert drift(stored, 1, 0, 5, days=0.75).equals(drift(sea, 1, 0, 5, days=0.75))


@pytest.mark.parametrize(
    ("step", "hour", "hours"),
    [("h", 2, 3), ("h", 1, 23), ("10min", 1.25, 2), ("150min", 3, 30), ("20s", 1, 0.125)],
)
@pytest.mark.parametrize("backward", [False, True])
def test_a_drift_may_start_and_end_anywhere_in_the_record(
    files, drift, step, hour, hours, backward
):
    """The current grows in time, and the files run from 01:00, as NorKyst's do."""
    time, seconds = hourly(24, "2001-02-20 01:00", step)
    sea = files(cf(np.arange(0, 3, 0.5), [-1, 0, 1], [0], time, uo=seconds / 1e5, vo=0))
    day, start = divmod(hour + hours * backward, 24)
    ended = drift(
        sea, 1, 0, 0, date=f"{20 + day:.0f} Feb", hour=start, days=hours / 24, backward=backward
    )
    exact = 3600**2 * ((hour + hours) ** 2 - hour**2) / 2e5
    assert abs(ended.lon - 1) * METRES == pytest.approx(exact, rel=2e-3, abs=0.1)


@pytest.mark.parametrize(("hour", "days", "verb"), [(0, 0.25, "starts"), (2, 0.5, "ends")])
def test_a_drift_outside_the_record_is_refused(files, drift, hour, days, verb):
    time, _ = hourly(10, "2001-02-20 01:00")
    sea = files(cf([0, 1, 2], [-1, 0, 1], [0], time, uo=0.1, vo=0))
    with pytest.raises(InputError, match=f"{verb} outside the ocean's records"):
        drift(sea, 1, 0, 0, hour=hour, days=days)


def test_snapshots_that_alias_the_tide_get_a_warning(files):
    dataset = cf([0, 1, 2], [-1, 0, 1], [0], DAILY, uo=0.1, vo=0)
    dataset.uo.attrs["cell_methods"] = "time: point"
    with pytest.warns(UserWarning, match="snapshots 24 hours apart"):
        files(dataset)


def test_records_that_weaken_the_tide_much_get_a_warning(files):
    """With 4.14 records in a tide, straight lines keep 82% of its amplitude."""
    time, _ = hourly(73)
    with pytest.warns(UserWarning, match="180 minutes.* about 32% too small"):
        files(cf([0, 1, 2], [-1, 0, 1], [0], time[::3], uo=0.1, vo=0))


def test_swimming_meets_the_current_of_its_hour(files, drift):
    """The surface flows east by night and west by day, so one that rises at night goes east."""
    time, seconds = hourly(73)
    flow = np.cos(2 * np.pi * seconds / 86400) * np.array([0.5, 0])[:, None, None]
    sea = files(cf(np.arange(-1, 2.0), [-1, 0, 1], [0, 20], time, uo=flow, vo=0, thetao=10))
    ended = drift(sea, 0, 0, 0, days=2, larval_behaviour={"day": 20, "night": 0})
    assert ended.lon * METRES == pytest.approx(2 * 0.5 * 86400 / np.pi, rel=0.03)


@pytest.mark.parametrize("mark", ["mask", "zero", "missing", "surface"])
def test_larvae_wait_on_a_flat_while_it_is_dry(files, drift, mark):
    """Most of this sea is dry for 40% of the time, the first and last record included."""
    time, seconds = hourly(51)
    dry = np.broadcast_to((np.cos(M2 * seconds) > 0.3) & (np.arange(20) < 15), (51, 1, 12, 20))
    blank = {"zero": 0, "missing": np.nan}.get(mark, 0.3)
    fields = {k: np.where(dry, blank, v) for k, v in {"uo": 1e-4, "vo": 0.02, "thetao": 10}.items()}
    dataset = cf(np.arange(20) * 0.01, np.arange(12) * 0.01, [0, 2], time, **fields)
    if mark == "mask":
        dataset["wetdry_mask_rho"] = ("time", "lat", "lon"), 1.0 - dry[:, 0]
    if mark == "surface":
        dataset["zeta"] = ("time", "lat", "lon"), -2.0 * dry[:, 0]
    sea = files(dataset)
    ended = drift(sea, [0.03, 0.18], 0.02, 0, days=2, hour=0)
    assert ended.temperature == pytest.approx(10, abs=1e-3)
    shares = (ended.lat - 0.02) * METRES / (0.02 * 2 * 86400)
    assert shares == pytest.approx([1 - dry[:48, 0, 0, 0].mean(), 1], abs=0.02)
    assert sea(Day(2001, 2, 20)).temperature == pytest.approx(10)


def sigma(values, attributes, time=DAILY, **fields):
    dataset = cf(np.arange(0, 3, 0.5), [-1, 0, 1], values, time, **fields).rename(depth="sigma")
    dataset.sigma.attrs = attributes
    return dataset.assign(h=(("lat", "lon"), np.full((3, 6), 10.0), {"units": "m"}))


@pytest.mark.parametrize("with_w", [False, True])
def test_the_column_stretches_with_the_tide(files, drift, with_w):
    """A larva halfway down stays halfway, though the water around it rises."""
    time, seconds = hourly(8)
    shares = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
    rise = {"wo": 3 * M2 * np.cos(M2 * seconds) * (1 - shares[:, None, None])} if with_w else {}
    dataset = sigma(-shares, {"positive": "up"}, time, uo=0.1, vo=0, **rise)
    dataset["zeta"] = ("time", "lat", "lon"), 3 * np.sin(M2 * seconds[:, 0]) + np.zeros((3, 6))
    ended = drift(files(dataset), 1, 0, 5, days=0.125)
    assert ended.depth == pytest.approx(5 + 1.5 * np.sin(M2 * 3 * 3600), abs=0.01)


def test_sigma_may_count_from_the_bed(files, drift):
    level = np.arange(3)[:, None, None]
    sea = files(
        sigma([0.1, 0.5, 0.9], {"positive": "up"}, uo=0.1 * level, vo=0, thetao=5 + 5 * level)
    )
    ended = drift(sea, 0.5, 0, 1, days=2)
    assert (ended.lon - 0.5) * METRES == pytest.approx(34_560, rel=1e-3)
    assert ended.temperature == pytest.approx(15, abs=0.01)


@pytest.mark.parametrize(("onshore", "end"), [(0, 35.8), (-0.05, 35.5)])
def test_a_deep_larva_stays_beside_a_shelf(files, drift, onshore, end):
    """It does not feel the water on the shelf, and its own current does not lift it there."""
    lon, depth = np.arange(30, 42) / 12, [5, 25, 45, 55, 100, 200, 300, 400, 600]
    z = np.array(depth)[:, None, None]
    wet = np.where(z < np.where(lon < 3, 50, 700), 1, np.nan)
    fields = {
        "uo": np.where(z < 50, -0.05, onshore),
        "vo": 0.02,
        "wo": 0,
        "thetao": np.where(z < 50, 14, 4),
    }
    sea = files(cf(lon, np.arange(9) / 12, depth, DAILY, **{k: wet * v for k, v in fields.items()}))
    ended = drift(sea, 35.8 / 12, 0.2, [300, 60], days=10)
    assert ended.depth == pytest.approx([300, 60])
    assert ended.temperature == pytest.approx(4, abs=1e-3)
    assert ended.lon * 12 == pytest.approx(end, abs=2e-3)
    assert (ended.lat - 0.2) * METRES == pytest.approx(17_280, rel=1e-3)


def test_the_step_follows_an_eddy_in_a_fjord(files, drift):
    """Larvae circle up to 18 times a day on a 160 m grid. Thirty minutes are far too long."""
    x = np.arange(-15, 16) * 160.0
    spin = 1e-3 * np.exp(0.5 - (x**2 + x[:, None] ** 2) / (2 * 500**2))
    sea = files(cf(x / METRES, x / METRES, [0, 10], DAILY, uo=-spin * x[:, None], vo=spin * x))
    radii = np.array([200, 400, 500, 700, 900])
    ended = drift(sea, radii / METRES, 0, 5, days=1)
    assert np.hypot(ended.lon, ended.lat) * METRES == pytest.approx(radii, rel=0.01)
    with pytest.warns(UserWarning, match="Steps of 30 minutes are too long"):
        drift(sea, radii / METRES, 0, 5, days=1, time_step=30)


@pytest.mark.parametrize("speed", [0.5, -0.5])
def test_a_global_grid_wraps(files, drift, speed):
    sea = files(cf(np.arange(360.0), np.arange(-43, -37.0), [0], DAILY, uo=speed, vo=0))
    start = np.array([178, 179.2, 179.6, -179, 0.3, 359.7])
    ended = drift(sea, start, -40, 0, days=4)
    gone = (ended.lon - start + 180) % 360 - 180
    assert gone * METRES * np.cos(np.radians(40)) == pytest.approx(speed * 4 * 86400, rel=1e-3)


def test_a_polar_grid_has_no_seam_and_loses_larvae_only_at_the_pole(ocean, drift):
    """The flow is straight on the map, and crosses the meridian at which longitudes jump."""
    x, y = np.meshgrid(*[np.arange(-30, 31) * 0.2 + 0.03] * 2)
    sea = ocean(cells=61, levels=[0])
    sea.grid = sea.grid.replace(lon=np.degrees(np.arctan2(y, x)), lat=90 - np.hypot(x, y))
    turn = np.radians(sea.grid.lon)
    sea.fields = {"u": -0.5 * np.cos(turn), "v": 0.5 * np.sin(turn)}
    with pytest.warns(UserWarning, match="beside the pole"):
        ended = drift(
            sea, [np.degrees(np.arctan2(1, -4)), 90], [90 - np.hypot(1, 4), 88.5], 0, days=5
        )
    place = (90 - ended.lat[0]) * np.exp(1j * np.radians(ended.lon[0]))
    assert place == pytest.approx(-4 + 1j * (1 - 0.5 * 5 * 86400 / METRES), abs=0.01)
    assert ended.fate.tolist() == [0, 3]


@pytest.mark.parametrize("slant", [1, 1 / 2, 1 / 3])
def test_a_current_along_a_slanting_coast_is_not_slowed(ocean, drift, slant):
    """The coast is a staircase, and the larvae start in the cells beside it."""

    def bed(lon, lat):
        return 50.0 * (lat - 55 > slant * (lon - 0.5) - 1e-6)

    sea = ocean.in_degrees(lambda lon, lat, t: (0.3, 0.3 * slant), bed=bed)
    lon, lat = 1.1 + np.array([0, 0.01, 0.03]), 55 + slant * 0.6 + 0.01
    for mixing in (0, 50):
        ended = drift(sea, lon, lat, days=5, per_point=300, horizontal_diffusivity=mixing)
        along = (ended.lon - lon.repeat(300) + slant * (ended.lat - lat)) / (1 + slant**2)
        print(f"\nslant {slant:.2f}, diffusivity {mixing}: {along.mean() / 1.5:.3f} of the speed")
        assert along.mean() == pytest.approx(1.5, rel=0.02)


def test_the_bed_slopes_within_a_cell(ocean, drift):
    """On sigma levels, a larva's depth then changes evenly and not from cell to cell."""
    levels = {
        "bed": lambda lon, lat: 40 + 100 * lon,
        "levels": lambda bed: np.array([0.25 * bed, 0.75 * bed]),
    }
    sea = ocean.in_degrees(lambda lon, lat, t: (0.1, 0), **levels)
    *_, track = drift(sea, 1.03, 56, 71.5, days=2, tracks=1, track_interval=1, everything=True)
    assert track.depth == pytest.approx((40 + 100 * track.lon) / 2, rel=1e-3)
