"""Real files of each dialect, held to values worked out here from their raw arrays."""

import json

import netCDF4
import numpy as np
import pytest
from click.testing import CliRunner

import coupler
from coupler import InputError
from coupler._cli.catalogue import inspect
from coupler_interfaces import Day
from coupler_ocean._files import OceanFiles


@pytest.fixture
def dialects(data):
    return data / "ocean-dialects"


def raw(path, *names):
    """Unpacked arrays. Land keeps whatever the file has there."""
    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        return [
            file[name][...].astype(float) * float(getattr(file[name], "scale_factor", 1))
            + float(getattr(file[name], "add_offset", 0))
            for name in names
        ]


def sample(files, lon, lat, depth):
    arguments = [str(files), "--json", "--at", f"{float(lon)},{float(lat)},{float(depth)}"]
    found = json.loads(CliRunner().invoke(inspect, arguments, catch_exceptions=False).stdout)
    return [found["sample"][name] for name in ("u", "v", "temperature")]


def frame_of(files, day, **settings):
    ocean = coupler.build(OceanFiles, files=str(files), **settings)
    frame = ocean.step(day, ocean.prepare(coupler.Needed([day]), None))
    frame.validate()
    return frame


def turned(x, y, angle):
    vector = (x + 1j * y) * np.exp(1j * angle)
    return [vector.real, vector.imag]


def bearing(lon, lat, j, i):
    """The angle from east of the line between the u points either side of a centre."""
    east = (lon[j, i] - lon[j, i - 1]) * np.cos(np.radians((lat[j, i] + lat[j, i - 1]) / 2))
    return np.arctan2(lat[j, i] - lat[j, i - 1], east)


def test_roms_is_unpacked_centred_turned_and_on_its_s_levels(dialects):
    """At 30 m in the Nordic model, whose every array is packed."""
    path, (j, i) = dialects / "roms-nordic/Nordic_subset.nc", (14, 10)
    u, v, temp, angle, lon, lat = raw(path, "u", "v", "temp", "angle", "lon_rho", "lat_rho")
    s, curve, hc, h = raw(path, "s_rho", "Cs_r", "hc", "h")
    z = h[j, i] * (hc * s + h[j, i] * curve) / (hc + h[j, i])
    columns = u[0, :, j, i - 1 : i + 1].mean(1), v[0, :, j - 1 : j + 1, i].mean(1), temp[0, :, j, i]
    x, y, temperature = (np.interp(-30, z, column) for column in columns)
    expected = [*turned(x, y, angle[j, i]), temperature]
    assert sample(path.parent, lon[j, i], lat[j, i], 30) == pytest.approx(expected, abs=1e-5)


def test_roms_land_leaks_into_no_current(dialects):
    """Land unpacks to 0.34 m/s. Every sea cell, at the coast too, has only its open faces."""
    path = dialects / "roms-nordic/Nordic_subset.nc"
    u, v, angle, *masks = raw(path, "u", "v", "angle", "mask_u", "mask_v", "mask_rho")
    u, v = u[1, ::-1] * (masks[0] > 0.5), v[1, ::-1] * (masks[1] > 0.5)
    x, y = (u[:, 1:, 1:] + u[:, 1:, :-1]) / 2, (v[:, 1:, 1:] + v[:, :-1, 1:]) / 2
    east = np.where(masks[2][1:, 1:] > 0.5, turned(x, y, angle[1:, 1:])[0], np.nan)
    np.testing.assert_allclose(frame_of(path, Day(2016, 2, 3)).u[:, 1:, 1:], east, atol=1e-6)


def test_roms_gives_the_same_from_one_file_as_from_three(dialects):
    """The daily files hold the records of the whole one."""
    folder, day = dialects / "roms-nordic", Day(2016, 2, 4)
    assert frame_of(folder / "*day*.nc", day).equals(frame_of(folder / "Nordic_subset.nc", day))


def test_croco_needs_an_epoch_and_warns_of_its_missing_levels(dialects):
    """With one, the second record is read on the three deepest of its 32 levels."""
    folder, day, (j, i) = dialects / "croco", Day(2000, 1, 4), (20, 20)
    with pytest.raises(InputError, match="has no starting date"):
        frame_of(folder, day)
    with pytest.warns(UserWarning, match="no levels in the upper half"):
        frame = frame_of(folder, day, units={"time": "seconds since 2000-01-01"})
    u, v, s, curve, hc, h = raw(folder / "croco_his.nc", "u", "v", "s_rho", "Cs_rho", "hc", "h")
    depth = -h[j, i] * (hc * s + h[j, i] * curve) / (hc + h[j, i])
    assert frame.grid.level_depth[::-1, j, i] == pytest.approx(depth, rel=1e-6)
    [angle] = raw(folder / "croco_his.nc", "angle")
    x, y = u[1, :, j, i - 1 : i + 1].mean(1), v[1, :, j - 1 : j + 1, i].mean(1)
    ours = [frame.u[::-1, j, i], frame.v[::-1, j, i]]
    np.testing.assert_allclose(ours, turned(x, y, angle[j, i]), atol=1e-7)


def test_polar_stereographic_vectors_are_turned_by_the_meridian(dialects):
    """No angle is stored. The projection gives it: 58°E less the longitude."""
    [path], (j, i) = (dialects / "polar-stereographic").glob("*.nc"), (9, 9)
    u, v, temperature, lon, lat = raw(path, "u", "v", "temperature", "longitude", "latitude")
    at = (0, 2, j, i)
    expected = [*turned(u[at], v[at], np.radians(58 - lon[j, i])), temperature[at]]
    assert sample(path, lon[j, i], lat[j, i], 10) == pytest.approx(expected, abs=1e-4)


def test_mercator_nemo_joins_u_v_t_and_mesh_files(dialects):
    """Their scalar times, in different units, are the same noon."""
    folder, (j, i) = dialects / "nemo-med", (20, 30)
    u, depth = raw(folder / "test_U_2020-01-04.nc", "vozocrtx", "deptht")
    [v] = raw(folder / "test_V_2020-01-04.nc", "vomecrty")
    [temperature] = raw(folder / "test_T_2020-01-04.nc", "votemper")
    names = ("glamt", "gphit", "glamu", "gphiu")
    lon, lat, *at_u = (one[0] for one in raw(folder / "test_ocean_mesh_hgr.nc", *names))
    x, y = u[4, j, i - 1 : i + 1].mean(), v[4, j - 1 : j + 1, i].mean()
    expected = [*turned(x, y, bearing(*at_u, j, i)), temperature[4, j, i]]
    assert sample(folder, lon[j, i], lat[j, i], depth[4]) == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("GLORYS_NA_2012.nc", Day(2012, 1, 1)),
        ("GLORYS_NA_20120101.nc", Day(2012, 1, 1)),
        ("GLORYS_NA_20121231.nc", Day(2012, 12, 31)),
        ("GLORYS_coarse_test_data.nc", Day(2021, 6, 29)),
    ],
)
def test_glorys_is_read_as_it_stands(dialects, name, day):
    """Also where a stale valid range would mask the time, and where the time is a scalar."""
    path = dialects / "glorys" / name
    frame = frame_of(path, day)
    assert frame.hour == 12
    for values, ours in zip(
        raw(path, "uo", "vo", "thetao"), ("u", "v", "temperature"), strict=True
    ):
        surface = values.reshape(-1, *values.shape[-2:])[0]
        mask = frame.grid.mask
        assert ours == "temperature" or np.array_equal(mask, surface > -2.9)
        np.testing.assert_allclose(getattr(frame, ours)[0, mask], surface[mask], atol=2e-6)


def test_glorys_is_refused_for_its_gap_and_its_two_grids(dialects):
    """The records of 2012 are its first and last day, and the fourth file is of another region."""
    with pytest.raises(InputError, match="gap between 2012-01-01 12:00 and 2012-12-31 12:00"):
        frame_of(dialects / "glorys/GLORYS_NA_*.nc", Day(2012, 6, 1))
    with pytest.raises(InputError, match="has another grid"):
        frame_of(dialects / "glorys", Day(2012, 1, 1))


def test_hycom_is_averaged_over_the_day(dialects):
    """Records 5 to 12 are those of 3 March, and 999 is land."""
    path = dialects / "hycom/gridded_current.nc"
    [u] = raw(path, "water_u")
    frame = frame_of(path, Day(2023, 3, 3))
    assert frame.hour == 10.5
    np.testing.assert_allclose(
        frame.u[0], np.where(u[0] == 999, np.nan, u[4:12].mean(0)), atol=1e-6
    )


def test_globcurrent_has_its_units_under_another_name(dialects):
    """They are in an attribute called Unit, for time too."""
    [path] = (dialects / "globcurrent").glob("20020103*")
    names = [f"{way}ward_eulerian_current_velocity" for way in ("east", "north")]
    frame = frame_of(path.parent, Day(2002, 1, 3))
    np.testing.assert_allclose([frame.u, frame.v], raw(path, *names), atol=1e-6)


def test_a_360_day_sst_has_no_currents_but_can_give_a_temperature(dialects):
    """Alone it is refused. Beside the Nordic currents, its January mean is looped."""
    [path] = (dialects / "nemo-360-day").glob("*.nc")
    with pytest.raises(InputError, match="no eastward current is found"):
        frame_of(path, Day(2015, 1, 31))
    sst, lon, lat = raw(path, "tos", "nav_lon", "nav_lat")
    at = np.unravel_index(np.hypot(lon - 3, lat - 56).argmin(), lon.shape)
    assert sample(path, lon[at], lat[at], 0) == [None, None, pytest.approx(sst[0][at], abs=1e-4)]
    currents = dialects / "roms-nordic/Nordic_subset.nc"
    frame = frame_of(currents, Day(2016, 2, 3), temperature=str(path), loop=True)
    nearby = sst[0][(abs(lon - 14) < 4) & (abs(lat - 67.3) < 2) & (sst[0] < 99)]
    assert (
        nearby.min() <= np.nanmin(frame.temperature) < np.nanmax(frame.temperature) <= nearby.max()
    )


def test_fvcom(dialects):
    """Temperature is on nodes, and is kept. Currents are on faces, and are brought to nodes."""
    path = dialects / "fvcom" / "tri_grid_example-FVCOM.nc"
    corners, u, temperature = raw(path, "nv", "u", "temp")
    with pytest.warns(UserWarning, match="only a part of 2024-05-23"):
        (day := frame_of(path, Day(2024, 5, 23))).u  # noqa: B018
    frame = day.record(3)
    wet = frame.water_depth[0] > 0
    np.testing.assert_allclose(frame.temperature[:, 0, wet], temperature[3][:, wet], atol=0.01)
    on_faces = frame.u[0, 0, corners.astype(int) - 1].mean(axis=0)
    error = np.sqrt(np.mean((on_faces - u[3, 0]) ** 2) / np.mean(u[3, 0] ** 2))
    print(f"\nFVCOM: currents differ by {error:.1%} after the way to nodes and back")
    assert error < 0.15


def test_orca025_with_cobe_and_getm(data):
    """On Dogger Bank on 16 January 2000: NEMO between two means, COBE's January, GETM's depth."""
    from scipy.interpolate import RegularGridInterpolator

    folder = data / "nemo-north-sea"
    frame = frame_of(
        folder / "*.nc",
        Day(2000, 1, 16),
        temperature=["data:weather/sst.mon.mean.nc", "data:weather/year2000.nc"],
        bathymetry="data:bathymetry/NS6nm.v01.nc",
        units={"bed": "m"},
        region=[1, 4, 54, 56],
        max_depth=20,
    )
    names = ("glamt", "gphit", "glamu", "gphiu")
    lon, lat, *at_u = (one[0] for one in raw(folder / "coordinates.nc", *names))
    j, i = np.unravel_index(np.hypot(lon - 2.3, lat - 54.8).argmin(), lon.shape)
    here = frame.grid.lon == lon[j, i]

    def between(letter, name):
        """The means are centred on 12 and 17 January."""
        paths = (folder / f"ORCA025-N06_200001{day}d05{letter}.nc" for day in (14, 19))
        early, late = (raw(path, name)[0][0, 3] for path in paths)
        return 0.2 * early + 0.8 * late

    def bilinear(path, name):
        y, x, values = raw(path, "lat", "lon", name)
        values = values.reshape(-1, len(y), len(x))[0]
        return RegularGridInterpolator((y, x), values)([lat[j, i], lon[j, i]])

    x, y = between("U", "uo")[j, i - 1 : i + 1].mean(), between("V", "vo")[j - 1 : j + 1, i].mean()
    ours = [frame.u[3][here].item(), frame.v[3][here].item()]
    assert ours == pytest.approx(turned(x, y, bearing(*at_u, j, i)), abs=1e-5)
    sst = bilinear(data / "weather/year2000.nc", "sst")
    assert frame.temperature[3][here] == pytest.approx(sst, abs=1e-4)
    depth = bilinear(data / "bathymetry/NS6nm.v01.nc", "bathymetry")
    assert frame.grid.bed[here] == pytest.approx(depth, abs=1e-3)
