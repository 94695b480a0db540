"""Every layout of one analytic ocean gives that ocean, and the same drift."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.ndimage import binary_dilation

import coupler

METRES_PER_DEGREE = 6371e3 * np.pi / 180


def exact(sea, frame, day=2):
    grid = frame.grid
    return sea.flow(grid.lon, grid.lat, grid.level_depth, day + frame.hour / 24)


def test_frames_hold_the_analytic_flow(sea, layout):
    """Away from coasts and edges, currents are right to 0.3 mm/s, w and temperature everywhere."""
    [frame] = sea.frames(layout)
    u, v, w, temperature = exact(sea, frame)
    wet = frame.grid.wet
    open_sea = wet & ~binary_dilation(~frame.grid.mask, np.ones((3, 3)), border_value=1)
    assert np.array_equal(frame.grid.mask, ~sea.LAND)
    assert np.array_equal(np.isnan(frame.u), ~wet)
    np.testing.assert_allclose(frame.u[open_sea], u[open_sea], atol=3e-4)
    np.testing.assert_allclose(frame.v[open_sea], v[open_sea], atol=3e-4)
    np.testing.assert_allclose(frame.w[wet], w[wet], atol=2e-9)
    np.testing.assert_allclose(frame.temperature[wet], temperature[wet], atol=1e-3)


def test_a_window_holds_what_the_whole_grid_does(sea, layout):
    """Reading a region changes no current, even where its edge is the island's coast."""
    [whole] = sea.frames(layout)
    lon, lat = whole.grid.lon[20, 20], whole.grid.lat[20, 20]
    [part] = sea.frames(
        layout, region=[float(x) for x in (lon - 0.01, lon + 0.01, lat - 0.01, lat + 0.01)]
    )
    assert part.grid.mask.shape == (3, 3)
    np.testing.assert_allclose(part.u[:6], whole.u[:6, 19:22, 19:22], atol=1e-7)
    np.testing.assert_allclose(part.v[:6], whole.v[:6, 19:22, 19:22], atol=1e-7)


@pytest.fixture(scope="module")
def releases(sea, tmp_path_factory):
    """A table of points, and where the flow takes them in four days from 2 February."""
    starts = np.random.default_rng(1).uniform([-0.6, 55.6, 10], [0.4, 56.2, 45], (20, 3)).round(4)
    path = tmp_path_factory.mktemp("releases") / "points.csv"
    np.savetxt(path, starts, "%.4f", ",", header="lon,lat,depth", comments="")

    def rate(day, state):
        lon, lat, depth = state.reshape(3, -1)
        u, v, w, _ = sea.flow(lon, lat, depth, day)
        east, north = u / np.cos(np.radians(lat)) / METRES_PER_DEGREE, v / METRES_PER_DEGREE
        return 86400 * np.concatenate([east, north, -w])

    ends = solve_ivp(rate, (1, 5), starts.T.ravel(), rtol=1e-10, atol=1e-10).y[:, -1]
    return path, ends.reshape(3, -1)


def test_drift_is_the_same_in_every_layout(sea, layout, releases):
    """After about 20 km, larvae are within 100 m of the exact path, and 5 cm of its depth."""
    path, (lon, lat, depth) = releases
    larvae = {"use": "slam-points", "file": str(path), "date": "2 Feb", "days": 4}
    larvae |= {"horizontal_diffusivity": 0, "vertical_diffusivity": 0}
    config = {
        "components": {"ocean": {"use": "ocean-files", **layout}, "larvae": larvae},
        "phases": {"drift": {"years": "2004-2004", "run": ["ocean", "larvae"]}},
    }
    ends = coupler.run(config, quiet=True)["drift/larvae.particles"].squeeze()
    east = (ends.lon.values - lon) * np.cos(np.radians(lat))
    apart = METRES_PER_DEGREE * np.hypot(east, ends.lat.values - lat).max()
    print(f"\n{apart:.0f} m apart, and {np.abs(ends.depth.values - depth).max():.3f} m in depth")
    assert apart < 100
    np.testing.assert_allclose(ends.depth, depth, atol=0.05)


@pytest.mark.parametrize("transform", [1, 2])
def test_a_coast_of_a_c_grid_has_no_flow_through_it(sea, tmp_path, transform):
    """Beside the island a cell's x current is half its open face's, not mixed with land's 0.7."""
    [frame] = sea.frames(sea.roms(tmp_path, transform))
    lon, lat, angle = sea.polar(20, 20.5)
    u, v, _, _ = sea.flow(lon, lat, frame.grid.level_depth[0, 20, 21], 2.5)
    turn = sea.polar(20, 21)[2]
    along = frame.u[0, 20, 21] * np.cos(turn) + frame.v[0, 20, 21] * np.sin(turn)
    assert along == pytest.approx((u * np.cos(angle) + v * np.sin(angle)) / 2, abs=1e-5)


@pytest.mark.parametrize("mesh", [True, False])
def test_nemo_currents_alone_give_the_coast_and_the_centres(sea, tmp_path, mesh):
    """With no temperature to go by, a cell is sea if water moves through one of its faces."""
    [frame] = sea.frames(sea.nemo(tmp_path, mesh, "UV"))
    assert np.array_equal(frame.grid.mask, ~sea.LAND)
    lon = sea.polar(sea.J, sea.I)[0]
    np.testing.assert_allclose(frame.grid.lon[~sea.LAND], lon[~sea.LAND], atol=1e-3)
    np.testing.assert_allclose(
        frame.u[:, 2:15, 2:15], exact(sea, frame)[0][:, 2:15, 2:15], atol=3e-4
    )


def test_polcoms_gives_its_bed_mixing_and_summed_zooplankton(sea, tmp_path):
    """The bed is the lowest face, and zooplankton is Z4cD + Z5cD."""
    [frame] = sea.frames(sea.polcoms(tmp_path))
    grid = frame.grid
    np.testing.assert_allclose(grid.bed[grid.mask], sea.bed(grid.lon, grid.lat)[grid.mask])
    assert (frame.zooplankton[grid.wet] == 7).all()
    assert (frame.diffusivity[grid.wet] == np.float32(0.01)).all()


def test_a_global_grid_is_joined_across_greenwich(sea, tmp_path):
    """A region around 0°E of a 0-360 grid is one piece, with each value at its own longitude."""
    lon, lat = np.arange(0.5, 360), np.arange(70.5, 40, -1)
    u = np.sin(np.radians(lon)) + 0 * lat[:, None]
    variables = {
        "time": ((), 2.5, {"units": f"days {sea.SINCE}"}),
        "lon": (("lon",), lon),
        "lat": (("lat",), lat),
        "uo": (("lat", "lon"), u, {"units": "m/s"}),
        "vo": (("lat", "lon"), u + lat[:, None] / 100, {"units": "m/s"}),
    }
    files = {"files": sea.write(tmp_path / "globe.nc", variables)}
    [frame] = sea.frames(files, region=[-3, 3, 54, 57])
    assert frame.grid.lon[0].tolist() == np.arange(-3.5, 4).tolist()
    np.testing.assert_allclose(frame.u[0], np.sin(np.radians(frame.grid.lon)), atol=1e-7)
    np.testing.assert_allclose((frame.v - frame.u)[0], frame.grid.lat / 100, atol=1e-7)


def test_a_projection_with_falling_axes_keeps_its_directions(sea, tmp_path):
    """x velocity is along rising X, whichever way the file orders X and Y."""
    import xarray as xr

    with xr.open_dataset(sea.projected(tmp_path, with_degrees=True)["files"]) as dataset:
        dataset.isel(X=slice(None, None, -1), Y=slice(None, None, -1)).to_netcdf(tmp_path / "b.nc")
    [frame] = sea.frames({"files": str(tmp_path / "b.nc")})
    wet = frame.grid.wet
    np.testing.assert_allclose(frame.v[wet], exact(sea, frame)[1][wet], atol=1e-5)
