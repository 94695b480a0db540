"""Layouts that hold only a part of the analytic ocean, or place it in a way of their own."""

import numpy as np
import pytest
from scipy.ndimage import binary_dilation

from coupler import InputError

SPEED = {"units": "m s-1"}


def assert_analytic(sea, frame, depth=None, within=3e-4):
    grid = frame.grid
    depth = grid.level_depth if depth is None else depth
    u, v, _, temperature = sea.flow(grid.lon, grid.lat, depth, 2 + frame.hour / 24)
    inner = grid.wet & ~binary_dilation(~grid.mask, np.ones((3, 3)), border_value=1)
    assert inner.sum() > 20
    np.testing.assert_allclose(frame.u[inner], u[inner], atol=within)
    np.testing.assert_allclose(frame.v[inner], v[inner], atol=within)
    np.testing.assert_allclose(frame.temperature[inner], temperature[inner], atol=30 * within)


@pytest.mark.parametrize("stretched", [False, True])
def test_mars3d(sea, tmp_path, stretched):
    """Each variable has its own 2-D positions, and `hc` is a map."""
    s, critical = sea.S_RHO[:, None, None], 20.0
    curve = np.sinh(4 * s) / np.sinh(4) if stretched else s

    def depth(lon, lat):
        return -critical * s - (sea.bed(lon, lat) - critical) * curve

    level = sea.named("ocean_sigma_coordinate", "1")
    level["formula_terms"] = "sigma: level eta: XE depth: H0"
    if stretched:
        level = sea.named("ocean_s_coordinate", "1")
        level["formula_terms"] = "s: level eta: XE depth: H0 a: theta b: b depth_c: hc"
    variables = {"time": sea.cf_variables()["time"], "level": (("level",), sea.S_RHO, level)}
    for n, name, end, shift in (
        (0, "UZ", "_u", (0, 0.5)),
        (1, "VZ", "_v", (0.5, 0)),
        (3, "TEMP", "", (0, 0)),
    ):
        dims, (lon, lat, _) = (
            (f"nj{end}", f"ni{end}"),
            sea.regular(sea.J + shift[0], sea.I + shift[1]),
        )
        about = {"units": "m s-1" if end else "degrees_Celsius"}
        about["coordinates"] = f"latitude{end} longitude{end}"
        variables[name] = (
            ("time", "level", *dims),
            sea.sampled(sea.regular, depth, shift)[n],
            about,
        )
        variables[f"longitude{end}"] = (dims, lon, {"units": "degrees_east"})
        variables[f"latitude{end}"] = (dims, lat, {"units": "degrees_north"})
    variables["H0"] = (dims, np.where(sea.LAND, np.nan, sea.bed(lon, lat)), {"units": "m"})
    variables |= {"hc": (dims, critical + 0 * lon), "theta": ((), 4.0), "b": ((), 0.0)}
    [frame] = sea.frames({"files": sea.write(tmp_path / "mars.nc", variables)})
    assert_analytic(sea, frame)


def test_roms_surface_fields(sea, tmp_path):
    def top(data):
        if "u" not in data:
            return data
        surface = data[["u", "v", "temp"]].isel(s_rho=-1, drop=True)
        return surface.rename(u="u_sur", v="v_sur", temp="temp_sur")

    [whole] = sea.frames(files := sea.roms(tmp_path, 2))
    [frame] = sea.frames(sea.rewritten(files, top))
    assert len(frame.u) == 1
    assert_analytic(sea, frame, whole.grid.level_depth[:1])


@pytest.mark.parametrize("cut", [slice(3, 17), slice(0, 20, 2), slice(1, 20, 3)])
def test_a_c_grid_that_was_cut_or_thinned(sea, tmp_path, cut):
    """Every dimension takes the same indices, so u, v and temperature have one shape."""

    def change(data):
        for end, shift, shape in (("u", (0, 0.5), np.s_[:, :-1]), ("v", (0.5, 0), np.s_[:-1])):
            lon, lat, _ = sea.polar(sea.J + shift[0], sea.I + shift[1])
            dims = f"eta_{end}", f"xi_{end}"
            data = data.assign_coords(
                {f"lon_{end}": (dims, lon[shape]), f"lat_{end}": (dims, lat[shape])}
            )
        return data.isel({dim: cut for dim in data.dims if dim.startswith(("xi", "eta"))})

    [frame] = sea.frames(sea.rewritten(sea.roms(tmp_path, 2), change))
    assert_analytic(sea, frame)


def test_a_missing_constant_is_asked_for_by_name(sea, tmp_path):
    with pytest.raises(InputError, match=r"constants: \{hc: NUMBER\}"):
        sea.frames(files := sea.roms_without(tmp_path, "hc"))
    assert_analytic(sea, *sea.frames(files, constants={"hc": 15}))


def hycom(sea, folder, with_thickness=True):
    """The third layer has vanished and holds nonsense, and the others move from day to day."""
    lon, lat, _ = sea.regular(sea.J, sea.I)
    shares = np.array([0.002, 0.3, 0, 0.696, 0.002]) + np.outer(sea.DAYS, [0, 0.05, 0, -0.05, 0])
    thickness = shares[..., None, None] * sea.bed(lon, lat)
    centres = thickness.cumsum(axis=1) - thickness / 2
    u, v, _, temperature = sea.flow(lon, lat, centres, sea.DAYS[:, None, None, None])
    variables = {k: sea.cf_variables()[k] for k in ("time", "lat", "lon")}
    variables["Layer"] = (("Layer",), np.arange(1, 6), {"units": "layer", "positive": "down"})
    fields = {
        "u_velocity": (u, "m/s"),
        "v_velocity": (v, "m/s"),
        "layer_temperature": (temperature, "degC"),
    }
    fields = {
        k: (np.where(thickness > 0, values, 3), units) for k, (values, units) in fields.items()
    }
    fields |= {"layer_thickness": (thickness, "m")} if with_thickness else {}
    for name, (values, units) in fields.items():
        variables[name] = (
            ("time", "Layer", "lat", "lon"),
            np.where(sea.LAND, np.nan, values),
            {"units": units},
        )
    return {"files": sea.write(folder / "hycom.nc", variables)}


def test_hycom_layers_are_placed_by_their_thickness(sea, tmp_path):
    [frame] = sea.frames(hycom(sea, tmp_path))
    assert_analytic(sea, frame)
    assert frame.grid.bed[0] == pytest.approx(sea.bed(frame.grid.lon, frame.grid.lat)[0])
    with pytest.raises(InputError, match="numbers of layers"):
        sea.frames(hycom(sea, tmp_path, with_thickness=False))


def test_nemo_4_s_levels_and_their_w(sea, tmp_path):
    """Only `e3t_0` shows that the levels follow the bed. NEMO's w is the flow through them."""
    lon, lat, _ = sea.regular(sea.J, sea.I)
    bed, dims, count = 40 + 100 * (lon + 2.1), ("t", "nav_lev", "y", "x"), 10
    centres = (np.arange(count) + 0.5)[:, None, None] / count
    mesh = {"glamt": (("t", "y", "x"), lon[None]), "gphit": (("t", "y", "x"), lat[None])}
    mesh["e3t_0"] = (dims, (bed / count + 0 * centres)[None])
    mesh["bottom_level"] = (("t", "y", "x"), np.full((1, *bed.shape), count))
    sea.write(tmp_path / "domain_cfg.nc", mesh)
    fields = {"U": ("uo", 0.2 * centres), "V": ("vo", 0.01), "W": ("wo", 0.0)}
    for letter, (name, values) in fields.items():
        z = f"depth{letter.lower()}"
        variables = {"nav_lon": (("y", "x"), lon), "nav_lat": (("y", "x"), lat)}
        variables[z] = ((z,), 500 * centres.ravel(), {"units": "m"})
        variables["time_counter"] = (("time_counter",), sea.DAYS, {"units": f"days {sea.SINCE}"})
        values = values + np.zeros((len(sea.DAYS), count, *bed.shape))
        variables[name] = (("time_counter", z, "y", "x"), values, SPEED)
        sea.write(tmp_path / f"grid_{letter}.nc", variables)
    [frame] = sea.frames({"files": str(tmp_path / "*.nc")})
    np.testing.assert_allclose(frame.grid.level_depth, centres * bed, rtol=1e-5)
    np.testing.assert_allclose(frame.grid.bed, bed, rtol=1e-5)
    slope = centres * 100 / (6371e3 * np.pi / 180 * np.cos(np.radians(lat)))
    np.testing.assert_allclose(frame.w[..., 1:-1], (-0.2 * centres * slope)[..., 1:-1], rtol=1e-2)
