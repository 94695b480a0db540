"""One analytic ocean, written the way that each family of models writes its files."""

import types

import netCDF4
import numpy as np
import pytest
import xarray as xr

import coupler
from coupler_interfaces import Day, Habitat
from coupler_ocean._files import OceanFiles

FIRST = Day(2004, 2, 1)
SINCE = "since 2004-02-01 00:00:00"
DAYS = np.arange(6) + 0.5
NY, NX = 26, 30
J, I = np.mgrid[:NY, :NX].astype(float)  # noqa: E741
Z = np.array([2.0, 8, 18, 32, 50, 70])
S_W = np.linspace(-1, 0, 9)
S_RHO = (S_W[1:] + S_W[:-1]) / 2
#: An island in the north-east, clear of where larvae drift.
LAND = (J >= 19) & (J <= 22) & (I >= 22) & (I <= 25)
TZYX = ("time", "depth", "lat", "lon")


def flow(lon, lat, depth, day):
    """u, v, w and temperature. They are linear in depth and time, and curved on the map."""
    x, y = lon / 2, lat - 56
    strength = (1 - depth / 200) * (1 + day / 20)
    u, v = strength * (0.05 - 0.1 * np.sin(y)), strength * (0.02 + 0.1 * np.sin(x))
    return np.broadcast_arrays(u, v, -4e-7 * depth, 8 + x - y - depth / 50 + day / 10)


def bed(lon, lat):
    return 80 + 3 * lon + 0 * lat


def regular(j, i):
    return -2.1 + 0.15 * i + 0 * j, 54.75 + 0.1 * j + 0 * i, 0 * (i + j)


def polar(j, i):
    """Lon, lat and the angle of the x axis on a polar stereographic grid centred on 35°E."""
    x, y = -2390.0 + 10 * i + 0 * j, -3315.0 + 10 * j + 0 * i
    lon = 35 + np.degrees(np.arctan2(x, -y))
    return lon, 90 - 2 * np.degrees(np.arctan(np.hypot(x, y) / 2 / 6371)), np.radians(35 - lon)


def sampled(grid, depth, shift=(0, 0), days=DAYS, land=np.nan):
    """The flow by time, level, y and x, with u and v along the grid."""
    lon, lat, angle = grid(J + shift[0], I + shift[1])
    depth = depth(lon, lat) if callable(depth) else depth[:, None, None]
    u, v, w, temperature = flow(lon, lat, depth, days[:, None, None, None])
    along = u * np.cos(angle) + v * np.sin(angle), v * np.cos(angle) - u * np.sin(angle)
    dry = LAND
    for axis, half in enumerate(shift):
        dry = dry | np.roll(dry, -int(2 * half), axis)
    return [np.where(dry, land, values) for values in (*along, w, temperature)]


def write(path, variables, **attributes):
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts(attributes)
        for name, (dims, values, *described) in variables.items():
            values, about = np.asarray(values), dict(*described)
            for dim, size in zip(dims, values.shape, strict=True):
                if dim not in file.dimensions:
                    file.createDimension(dim, size)
            fill = about.pop("_FillValue", None)
            variable = file.createVariable(name, values.dtype, dims, fill_value=fill)
            variable.set_auto_maskandscale(False)
            variable.setncatts(about)
            variable[...] = values
    return str(path)


def named(standard_name, units="m s-1"):
    return {"standard_name": standard_name, "units": units}


def cf_variables(days=DAYS, land=np.nan):
    u, v, w, temperature = sampled(regular, Z, days=days, land=land)
    lon, lat, _ = regular(J, I)
    return {
        "time": (("time",), days, {"units": f"days {SINCE}"}),
        "depth": (("depth",), Z, {"units": "m", "positive": "down"}),
        "lat": (("lat",), lat[:, 0], {"units": "degrees_north"}),
        "lon": (("lon",), lon[0], {"units": "degrees_east"}),
        "uo": (TZYX, u, named("eastward_sea_water_velocity")),
        "vo": (TZYX, v, named("northward_sea_water_velocity")),
        "wo": (TZYX, w, named("upward_sea_water_velocity")),
        "thetao": (TZYX, temperature, named("sea_water_potential_temperature", "degrees_C")),
    }


def cf(folder, **options):
    return {"files": write(folder / "ocean.nc", cf_variables(**options))}


def awkward(folder):
    """Packed cm/s and kelvin, 0-360, falling latitude, heights, w down and another order."""
    plain = cf_variables()
    lon = plain["lon"][1] % 360
    order = np.argsort(lon)

    def packed(values, about):
        low, high = np.nanmin(values), np.nanmax(values)
        about |= {"add_offset": (low + high) / 2, "scale_factor": (high - low) / 6e4}
        counts = np.rint((values - about["add_offset"]) / about["scale_factor"])
        counts = np.nan_to_num(counts, nan=-32767).astype("i2")[:, ::-1, ::-1][..., order]
        return (
            ("lon", "time", "lat", "z"),
            counts.transpose(3, 0, 2, 1),
            about | {"_FillValue": -32767},
        )

    variables = {
        "time": plain["time"],
        "z": (("z",), -Z[::-1], {"units": "m", "positive": "up"}),
        "lat": (("lat",), plain["lat"][1][::-1]),
        "lon": (("lon",), lon[order]),
        "water_u": packed(100 * plain["uo"][1], {"units": "cm/s"}),
        "water_v": packed(100 * plain["vo"][1], {"units": "cm s-1"}),
        "w": packed(-plain["wo"][1], named("downward_sea_water_velocity")),
        "water_temp": packed(plain["thetao"][1] + 273.15, {"units": "K"}),
    }
    return {"files": write(folder / "ocean.nc", variables)}


def zarr(folder, version):
    with xr.open_dataset(awkward(folder)["files"]) as dataset:
        dataset.to_zarr(folder / "ocean.zarr", zarr_format=version, consolidated=False)
    return {"files": str(folder / "ocean.zarr")}


def projected(folder, with_degrees):
    u, v, w, temperature = sampled(polar, Z)
    dims, mapped = ("time", "depth", "Y", "X"), {"grid_mapping": "crs"}
    crs = {
        "grid_mapping_name": "polar_stereographic",
        "straight_vertical_longitude_from_pole": 35.0,
        "latitude_of_projection_origin": 90.0,
        "scale_factor_at_projection_origin": 1.0,
        "earth_radius": 6371000.0,
        "false_easting": 0.0,
        "false_northing": 0.0,
    }
    variables = {k: cf_variables()[k] for k in ("time", "depth")} | {
        "X": (("X",), -2390 + 10 * I[0], named("projection_x_coordinate", "km")),
        "Y": (("Y",), -3315 + 10 * J[:, 0], named("projection_y_coordinate", "km")),
        "crs": ((), 0, crs),
        "u": (dims, u, named("x_sea_water_velocity") | mapped),
        "v": (dims, v, named("y_sea_water_velocity") | mapped),
        "w": (dims, w, named("upward_sea_water_velocity") | mapped),
        "temperature": (dims, temperature, {"units": "Celsius"} | mapped),
    }
    if with_degrees:
        lon, lat, _ = polar(J, I)
        variables |= {"longitude": (dims[2:], lon), "latitude": (dims[2:], lat)}
    return {"files": write(folder / "ocean.nc", variables)}


def staggered(folder, at_u, at_v):
    """A regular grid on which each variable has axes of its own, as in MOM and MITgcm."""
    variables = {k: cf_variables()[k] for k in ("time", "depth")}
    for n, (name, shift) in enumerate(
        {"uo": at_u, "vo": at_v, "wo": (0, 0), "thetao": (0, 0)}.items()
    ):
        lon, lat, _ = regular(J + shift[0], I + shift[1])
        y, x = f"y_{shift[0]:g}".replace(".", ""), f"x_{shift[1]:g}".replace(".", "")
        variables[y] = ((y,), lat[:, 0], {"units": "degrees_N"})
        variables[x] = ((x,), lon[0], {"units": "degrees_E"})
        values = sampled(regular, Z, shift)[n]
        variables[name] = (("time", "depth", y, x), values, cf_variables()[name][2])
    return {"files": write(folder / "ocean.nc", variables)}


def sigma(folder):
    fields = sampled(regular, lambda *at: -S_RHO[:, None, None] * bed(*at))
    variables = cf_variables()
    terms = {"formula_terms": "sigma: depth eta: ssh depth: floor"}
    variables["depth"] = (("depth",), S_RHO, named("ocean_sigma_coordinate", "1") | terms)
    variables["floor"] = (TZYX[2:], bed(*regular(J, I)[:2]), {"units": "m"})
    for name, values in zip(("uo", "vo", "wo", "thetao"), fields, strict=True):
        variables[name] = (TZYX, values, variables[name][2])
    return {"files": write(folder / "ocean.nc", variables)}


def roms(folder, transform, croco=False, angle=True):
    """Land holds 0.7, as it does in packed files, and only `mask_rho` tells."""
    critical = 15.0

    def curve(s):
        return -np.sinh(-3 * s) / np.sinh(3)

    def depths(s):
        s = s[:, None, None]
        if transform == 1:
            return lambda *at: -critical * (s - curve(s)) - bed(*at) * curve(s)
        return lambda *at: -(critical * s + bed(*at) * curve(s)) / (1 + critical / bed(*at))

    def field(n, s, shift=(0, 0)):
        return sampled(polar, depths(s), shift, land=0.7)[n]

    lon, lat, turn = polar(J, I)
    rho, time = ("eta_rho", "xi_rho"), "time" if croco else "ocean_time"
    grid = {"lon_rho": (rho, lon), "lat_rho": (rho, lat), "h": (rho, bed(lon, lat))}
    grid |= {"mask_rho": (rho, 1.0 - LAND)} | ({"angle": (rho, turn)} if angle else {})
    at_u, at_v = ("eta_rho" if croco else "eta_u", "xi_u"), ("eta_v", "xi_rho" if croco else "xi_v")
    variables = {
        time: ((time,), DAYS * 86400, {"units": "second" if croco else f"seconds {SINCE}"}),
        "u": ((time, "s_rho", *at_u), field(0, S_RHO, (0, 0.5))[..., :-1]),
        "v": ((time, "s_rho", *at_v), field(1, S_RHO, (0.5, 0))[..., :-1, :]),
        "w": ((time, "s_w", *rho), field(2, S_W)),
        "temp": ((time, "s_rho", *rho), field(3, S_RHO)),
    }
    files = [write(folder / "grid.nc", grid), str(folder / "his.nc")]
    if croco:
        levels = {"sc_r": S_RHO, "sc_w": S_W, "Cs_r": curve(S_RHO), "Cs_w": curve(S_W)}
        write(files[1], variables, type="CROCO", VertCoordType="NEW", hc=critical, **levels)
        return {"files": files, "units": {"time": f"seconds {SINCE}"}}
    for dim, name, s in (("s_rho", "Cs_r", S_RHO), ("s_w", "Cs_w", S_W)):
        variables |= {dim: ((dim,), s), name: ((dim,), curve(s))}
    write(files[1], variables | {"hc": ((), critical), "Vtransform": ((), transform)})
    return {"files": files}


def nemo(folder, mesh=True, letters="UVWT"):
    """A file for each grid and day, in which land is 0 and has no position."""
    tops = np.concatenate([[0], (Z[1:] + Z[:-1]) / 2])
    kinds = {
        "U": ("vozocrtx", "m/s", (0, 0.5), Z),
        "V": ("vomecrty", "m/s", (0.5, 0), Z),
        "W": ("vovecrtz", "m/s", (0, 0), np.append(tops, 80)),
        "T": ("votemper", "degC", (0, 0), Z),
    }
    for letter in letters:
        name, units, shift, levels = kinds[letter]
        values = sampled(polar, levels, shift, land=0)["UVWT".index(letter)]
        lon, lat = (np.where(LAND, 0, x) for x in polar(J + shift[0], I + shift[1])[:2])
        z = f"depth{letter.lower()}"
        for n, day in enumerate(DAYS):
            variables = {
                "nav_lon": (("y", "x"), lon),
                "nav_lat": (("y", "x"), lat),
                z: ((z,), levels, {"units": "m"}),
                "time_counter": (("time_counter",), [day], {"units": f"days {SINCE}"}),
                name: (("time_counter", z, "y", "x"), values[n : n + 1], {"units": units}),
            }
            write(folder / f"run_{len(DAYS) - n}_grid_{letter}.nc", variables)
    if mesh:
        lon, lat, _ = polar(J, I)
        dims = ("t", "y", "x")
        write(folder / "mesh_hgr.nc", {"glamt": (dims, lon[None]), "gphit": (dims, lat[None])})
    return {"files": str(folder / "*.nc")}


def polcoms(folder):
    """Sigma layers from the surface, negative depths, w down, and no time or units."""
    lon, lat, _ = regular(J, I)
    centres, faces = (s[::-1, None, None] * np.where(LAND, 0, bed(lon, lat)) for s in (S_RHO, S_W))
    u, v, w, temperature = sampled(regular, lambda *_: -centres, land=0)
    dims = ("time", "z", "lat", "lon")
    fields = {"ucurD": u, "vcurD": v, "wcurD": -w, "ETWD": temperature, "nuvD": 0 * u + 0.01}
    fields |= {"Z4cD": 0 * u + 3, "Z5cD": 0 * u + 4, "depth": 0 * u + centres}
    variables = {name: (dims, values) for name, values in fields.items()}
    paired = np.stack([faces[:-1], faces[1:]], axis=-1)
    variables["zbnd"] = ((*dims, "n_zfaces"), np.stack([paired] * len(DAYS)))
    variables["bathymetry"] = (dims[2:], -faces[-1])
    variables |= {"lon": (("lon",), lon[0]), "lat": (("lat",), lat[:, 0])}
    return {"files": write(folder / "Daily.PolcomsErsem.2004.02.SLAM.nc", variables)}


def rewritten(settings, change):
    """The same files, of which a function has changed each dataset."""
    for path in settings["files"]:
        change(xr.load_dataset(path, decode_times=False)).to_netcdf(path)
    return settings


def roms_without(folder, *names):
    return rewritten(roms(folder, 2), lambda data: data.drop_vars(names, errors="ignore"))


LAYOUTS = {
    "cf": cf,
    "cf-land-as-zero": lambda folder: cf(folder, land=0),
    "cf-snapshots": lambda folder: cf(folder, days=np.arange(7.0)),
    "cf-three-hourly": lambda folder: cf(folder, days=np.arange(48) / 8),
    "cf-awkward": awkward,
    "cf-sigma": sigma,
    "b-grid": lambda folder: staggered(folder, (0.5, 0.5), (0.5, 0.5)),
    "c-grid-west-faces": lambda folder: staggered(folder, (0, -0.5), (-0.5, 0)),
    "polar": lambda folder: projected(folder, with_degrees=True),
    "polar-without-degrees": lambda folder: projected(folder, with_degrees=False),
    "roms-1": lambda folder: roms(folder, 1),
    "roms-2-without-angle": lambda folder: roms(folder, 2, angle=False),
    "roms-without-s_w": lambda folder: roms_without(folder, "s_w"),
    "croco": lambda folder: roms(folder, 2, croco=True),
    "nemo": nemo,
    "nemo-without-mesh": lambda folder: nemo(folder, mesh=False),
    "polcoms": polcoms,
    "zarr-2": lambda folder: zarr(folder, 2),
    "zarr-3": lambda folder: zarr(folder, 3),
}


@pytest.fixture(scope="session", params=LAYOUTS)
def layout(request, tmp_path_factory):
    """The settings of `ocean-files` for the analytic ocean in each layout."""
    return LAYOUTS[request.param](tmp_path_factory.mktemp(request.param))


def habitat(lon, lat):
    ones = np.ones(len(lon))
    return Habitat(
        lon=lon,
        lat=lat,
        width=0.1 * ones,
        height=0.1 * ones,
        size=ones,
        neighbours=np.full((len(lon), 4), -1),
        area_index=0 * ones,
        area=["1"],
    )


def frames(settings, days=(FIRST + 2,), habitat=None, **more):
    """The valid frames that `ocean-files` gives for some days."""
    component = coupler.build(OceanFiles, **settings | more)
    opened = component.prepare(coupler.Needed(days), habitat)
    found = [component.step(day, opened) for day in days]
    for frame in found:
        frame.validate()
    return found


@pytest.fixture(scope="session")
def sea():
    """The analytic ocean, its writers and `frames`."""
    return types.SimpleNamespace(**globals())


@pytest.fixture
def edited(tmp_path):
    """Writes the plain CF file with some variables replaced, or removed by `None`."""

    def edit(name="ocean.nc", days=DAYS, land=np.nan, attributes=None, **changes):
        variables = {k: v for k, v in (cf_variables(days, land) | changes).items() if v}
        return {"files": write(tmp_path / name, variables, **attributes or {})}

    return edit
