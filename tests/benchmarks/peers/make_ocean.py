"""Shared workload of the drift benchmark: analytic ocean, start positions, JSON report.

usage: python make_ocean.py [particles] [days]
Writes ocean_cf.nc (CF, A-grid, z-levels) and ocean_roms.nc (the same flow in ROMS
C-grid/sigma layout) into $DRIFT_DATA (default ./data). releases.csv holds the start points.
$DRIFT_RECORDS is the hours between records, 24 by default. With fewer, the flow has a tide.
With DRIFT_MESH=1 the file is ocean_schism.nc instead, on 100,352 triangles and 11 levels.
The basin is closed, flat, 100 m deep and has no land.
"""

import json
import os
import resource
import sys
import time
from pathlib import Path

import numpy as np
from netCDF4 import Dataset

T_IMPORT = time.perf_counter()
DATA = Path(os.environ.get("DRIFT_DATA", "data"))
LON0, LAT0, DLON, DLAT = -4.0, 51.0, 1 / 6, 1 / 9
NX, NY, NZ, DEPTH = 85, 91, 20, 100.0
DT, STEPS_PER_DAY = 1800.0, 48
KH = float(os.environ.get("DRIFT_KH", 10.0))  # m2/s; set 0 to compare trajectories
RECORDS, MESH = int(os.environ.get("DRIFT_RECORDS", 24)), os.environ.get("DRIFT_MESH") == "1"
TIDE = 0.5 * (RECORDS < 24)  # m/s
FILE = "ocean_schism.nc" if MESH else "ocean_roms.nc"
START = "2004-02-20 00:00:00"
M_PER_DEG = 6371000.0 * np.pi / 180


def fields(lon, lat, z, day):
    """u, v (m/s), w (m/s, up), T (degC) of an oscillating double gyre; z is m below surface."""
    x, y, s = 2 * (lon - LON0) / 14, (lat - LAT0) / 10, z / DEPTH
    e = 0.25 * np.sin(2 * np.pi * day / 10)
    f, df = e * x * x + (1 - 2 * e) * x, 2 * e * x + 1 - 2 * e
    amp = 0.22 * (1 - 0.4 * s)
    u = -amp * np.sin(np.pi * f) * np.cos(np.pi * y)
    v = amp * np.cos(np.pi * f) * np.sin(np.pi * y) * df
    phase = 2 * np.pi * day / 0.5175
    u, v = u + TIDE * np.cos(phase), v + TIDE * np.sin(phase)
    w = 1e-5 * np.sin(np.pi * s) * np.cos(np.pi * f) * np.sin(np.pi * y)
    temp = 7 - 2 * y - s + 0.5 * np.sin(np.pi * f) + 0.03 * day
    return np.broadcast_arrays(u, v, w, temp)


def seeds(n):
    """Start lon, lat, depth, well inside the basin; random order, or by cell with --presorted=1."""
    r = np.random.default_rng(1).random((n, 3))
    if option("presorted", 0):
        r = r[np.lexsort((r[:, 2], (r[:, 0] * 48).astype(int), (r[:, 1] * 54).astype(int)))]
    return -1 + 8 * r[:, 0], 53 + 6 * r[:, 1], 10 + 70 * r[:, 2]


def arguments():
    a = [x for x in sys.argv[1:] if not x.startswith("--")]
    return int(a[0]) if a else 100_000, int(a[1]) if len(a) > 1 else 10


def option(name, default):
    hit = [x.split("=", 1)[1] for x in sys.argv if x.startswith(f"--{name}=")]
    return type(default)(hit[-1]) if hit else default


def clock():
    """(wall, cpu) seconds; cpu includes finished child processes such as a C compiler."""
    t = os.times()
    return time.perf_counter() - T_IMPORT, time.process_time() + t.children_user + t.children_system


def exact(start, days):
    """End lon, lat, depth of the start points in the analytic flow without diffusion."""

    def rate(p, d):
        u, v, w, _ = fields(*p, d)
        return np.array([u / M_PER_DEG / np.cos(np.radians(p[1])), v / M_PER_DEG, -w]) * 86400

    p, h = start, 1 / 32 if TIDE else 1 / 8
    for d in np.arange(0, days, h):
        a = rate(p, d)
        b = rate(p + h / 2 * a, d + h / 2)
        c = rate(p + h / 2 * b, d + h / 2)
        e = rate(p + h * c, d + h)
        p = p + h / 6 * (a + 2 * b + 2 * c + e)
    return p


def rms(values):
    return round(float(np.sqrt(np.nanmean(values**2))), 4)


def report(name, version, n, days, steady, end, start=None, **extra):
    """Print the JSON line. steady is (steps, clock before, clock after), end (lon, lat, z, T)."""
    wall, cpu = clock()
    rss = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    steps, (w0, c0), (w1, c1) = steady
    lon, lat, z, temp = (np.asarray(a, float) for a in end)
    m = min(n, 2000)
    ref = exact(np.array(start or seeds(n))[:, :m], days)
    off = (
        np.hypot((lon[:m] - ref[0]) * np.cos(np.radians(ref[1])), lat[:m] - ref[1])
        * M_PER_DEG
        / 1e3
    )
    print(
        json.dumps(
            dict(
                name=name,
                version=version,
                particles=n,
                days=days,
                kh=KH,
                presorted=option("presorted", 0),
                **extra,
                wall_s=round(wall, 2),
                cpu_s=round(cpu, 2),
                peak_mb=round(rss),
                whole_steps_per_s=round(n * days * STEPS_PER_DAY / wall),
                steady_steps_per_s=round(n * steps / (w1 - w0)),
                steady_steps_per_cpu_s=round(n * steps / (c1 - c0)),
                finite=int(np.isfinite(lon).sum()),
                rms_km_from_analytic=rms(off),
                diffusion_alone_km=round((4 * KH * days * 86400) ** 0.5 / 1e3, 3),
                rms_depth_m=rms(z[:m] - ref[2]),
                rms_temp=rms(temp[:m] - fields(lon[:m], lat[:m], z[:m], days)[3]),
            )
        )
    )


def put(nc, name, dims, values, kind="f8", **attrs):
    for d, size in zip(dims, np.shape(values), strict=True):
        if d not in nc.dimensions:
            nc.createDimension(d, size)
    var = nc.createVariable(name, kind, dims)
    var.setncatts(attrs)
    var[...] = values


def mid(values):
    return (values[1:] + values[:-1]) / 2


def record_days(days):
    return np.arange(0, days + 1.5 * RECORDS / 24, RECORDS / 24)


def write_mesh(days, side=225, levels=11):
    """Jostled nodes, in the layout of SCHISM's older files."""
    j, i = np.indices((side, side))
    inner, random = (np.minimum(i, j) > 0) & (np.maximum(i, j) < side - 1), np.random.default_rng(2)
    x, y = ((k + inner * random.uniform(-0.25, 0.25, k.shape)).ravel() / (side - 1) for k in (i, j))
    lon, lat, day = LON0 + 14 * x, LAT0 + 10 * y, record_days(days)
    squares = (j * side + i)[:-1, :-1].reshape(-1, 1) + np.array([0, 1, side + 1, side])
    faces = np.stack([squares[:, [0, 1, 2]], squares[:, [0, 2, 3]]], axis=1).reshape(-1, 3)
    faces = np.pad(faces + 1, ((0, 0), (0, 1)))
    node, face, z = "nSCHISM_hgrid_node", "nSCHISM_hgrid_face", np.linspace(DEPTH, 0, levels)
    with Dataset(DATA / FILE, "w") as nc:
        put(nc, "time", ("time",), day * 86400, units="seconds since " + START)
        corners = (face, "nMaxSCHISM_hgrid_face_nodes")
        put(nc, "SCHISM_hgrid_face_nodes", corners, faces, "i4", start_index=1)
        put(nc, "SCHISM_hgrid_node_x", (node,), lon, units="degrees_east")
        put(nc, "SCHISM_hgrid_node_y", (node,), lat, units="degrees_north")
        put(nc, "depth", (node,), DEPTH + 0 * lon, "f4", units="meters", positive="down")
        put(nc, "node_bottom_index", (node,), np.ones(len(lon)), "i4")
        put(nc, "elev", ("time", node), np.zeros((len(day), len(lon))), "f4")
        put(nc, "wetdry_elem", ("time", face), np.zeros((len(day), len(faces))), "f4")
        dims = ("time", node, "nSCHISM_vgrid_layers")
        nc.createDimension(dims[2], levels)
        nc.createDimension("two", 2)
        for name in ("zcor", "vertical_velocity", "temp", "hvel"):
            nc.createVariable(name, "f4", (*dims, "two") if name == "hvel" else dims)
        for n, now in enumerate(day):
            u, v, w, temp = fields(lon[:, None], lat[:, None], z, now)
            nc["hvel"][n], nc["zcor"][n] = np.stack([u, v], axis=-1), 0 * u - z
            nc["vertical_velocity"][n], nc["temp"][n] = w, temp


def write(days):
    DATA.mkdir(parents=True, exist_ok=True)
    lon, lat = LON0 + DLON * np.arange(NX), LAT0 + DLAT * np.arange(NY)
    day = record_days(days)

    def sample(x, y, z):
        return fields(x, y[:, None], z[:, None, None], day[:, None, None, None])

    with Dataset(DATA / "ocean_cf.nc", "w") as nc:
        nc.Conventions = "CF-1.8"
        z = np.linspace(0, DEPTH, NZ)
        put(
            nc,
            "time",
            ("time",),
            day * 86400,
            standard_name="time",
            units="seconds since " + START,
            calendar="standard",
            axis="T",
        )
        put(nc, "depth", ("depth",), z, standard_name="depth", units="m", positive="down", axis="Z")
        put(
            nc,
            "latitude",
            ("latitude",),
            lat,
            standard_name="latitude",
            units="degrees_north",
            axis="Y",
        )
        put(
            nc,
            "longitude",
            ("longitude",),
            lon,
            standard_name="longitude",
            units="degrees_east",
            axis="X",
        )
        names = {
            "uo": "eastward_sea_water_velocity",
            "vo": "northward_sea_water_velocity",
            "wo": "upward_sea_water_velocity",
            "thetao": "sea_water_temperature",
        }
        values = sample(lon, lat, z)
        for (name, std), a in zip(names.items(), values, strict=False):
            put(
                nc,
                name,
                ("time", "depth", "latitude", "longitude"),
                a,
                "f4",
                standard_name=std,
                units="degree_Celsius" if name == "thetao" else "m s-1",
            )

    with Dataset(DATA / "ocean_roms.nc", "w") as nc:
        s_w = np.linspace(-1, 0, NZ + 1)
        s_r = (s_w[1:] + s_w[:-1]) / 2
        put(nc, "ocean_time", ("ocean_time",), day * 86400, units="seconds since " + START)
        for name, dim, a in (
            ("s_rho", "s_rho", s_r),
            ("Cs_r", "s_rho", s_r),
            ("s_w", "s_w", s_w),
            ("Cs_w", "s_w", s_w),
        ):
            put(nc, name, (dim,), a)
        put(nc, "hc", (), 0.0)
        put(nc, "Vtransform", (), 2, "i4")
        put(nc, "Vstretching", (), 1, "i4")
        grids = {
            "rho": (lon, lat),
            "u": (mid(lon), lat),
            "v": (lon, mid(lat)),
            "psi": (mid(lon), mid(lat)),
        }
        for g, (x, y) in grids.items():
            xx, yy = np.meshgrid(x, y)
            for name, a in ("lon", xx), ("lat", yy), ("mask", np.ones_like(xx)):
                put(nc, f"{name}_{g}", (f"eta_{g}", f"xi_{g}"), a)
        rho, one = ("eta_rho", "xi_rho"), np.ones((NY, NX))
        put(nc, "h", rho, DEPTH * one)
        put(nc, "angle", rho, 0 * one)
        put(nc, "pm", rho, one / (M_PER_DEG * DLON * np.cos(np.radians(lat))[:, None]))
        put(nc, "pn", rho, one / (M_PER_DEG * DLAT))
        put(nc, "zeta", ("ocean_time", *rho), np.zeros((len(day), NY, NX)), "f4")
        for k, (name, g, sdim, s) in enumerate(
            [
                ("u", "u", "s_rho", s_r),
                ("v", "v", "s_rho", s_r),
                ("w", "rho", "s_w", s_w),
                ("temp", "rho", "s_rho", s_r),
            ]
        ):
            put(
                nc,
                name,
                ("ocean_time", sdim, f"eta_{g}", f"xi_{g}"),
                sample(*grids[g], -s * DEPTH)[k],
                "f4",
            )


if __name__ == "__main__":
    n, days = arguments()
    DATA.mkdir(parents=True, exist_ok=True)
    np.savetxt(
        DATA / "releases.csv",
        np.transpose(seeds(n)),
        fmt="%.6f",
        delimiter=",",
        header="lon,lat,depth",
        comments="",
    )
    (write_mesh if MESH else write)(days)
