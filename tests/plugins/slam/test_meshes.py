"""One analytic ocean on a mesh, written the way that each family of models writes its files."""

import netCDF4
import numpy as np
import pyproj
import pytest
from scipy.stats import chisquare

import coupler
from coupler import InputError
from coupler_interfaces import Day
from coupler_ocean._files import OceanFiles, Reader

HOURS = np.arange(0, 51.0, 2)
SINCE = "seconds since 2001-02-20 00:00:00"
SHARES = np.linspace(0, 1, 6)
CENTRES = (SHARES[1:] + SHARES[:-1]) / 2
SIDE = 25
UTM = pyproj.Transformer.from_crs(4326, 32631, always_xy=True)


def bed(lon, lat):
    return 40 + 5 * lon


def flow(lon, lat, depth, days):
    """u, v and temperature: an eddy that is sheared, and that a tide sways."""
    shear, tide = 1 - depth / 100, 0.1 * np.cos(4 * np.pi * days)
    u, v = -0.6 * (lat - 56) * shear + tide, 0.35 * (lon - 2) * shear
    return np.broadcast_arrays(u, v, 8 + lon - depth / 10)


def mesh(quads=False):
    """Nodes over 1-3°E and 55-57°N, jostled, and faces in no order."""
    random, (j, i) = np.random.default_rng(1), np.indices((SIDE, SIDE))
    inner = (np.minimum(i, j) > 0) & (np.maximum(i, j) < SIDE - 1)
    lon, lat = ((k + inner * random.uniform(-0.25, 0.25, k.shape)).ravel() / 12 for k in (i, j))
    squares = (j * SIDE + i)[:-1, :-1].reshape(-1, 1) + np.array([0, 1, SIDE + 1, SIDE])
    whole, cut = np.split(squares, [300 * quads])
    halves = np.concatenate([cut[:, [0, 1, 2]], cut[:, [0, 2, 3]]])
    if quads:
        halves = np.concatenate([whole, np.pad(halves, ((0, 0), (0, 1)), constant_values=-1)])
    return 1 + lon, 55 + lat, random.permutation(halves)


def centres(lon, lat, faces):
    return [np.ma.array(k[faces], mask=faces < 0).mean(axis=1).filled() for k in (lon, lat)]


def sampled(lon, lat, shares):
    """By time, place and level."""
    lon, lat = lon[:, None], lat[:, None]
    return flow(lon, lat, shares * bed(lon, lat), HOURS[:, None, None] / 24)


def write(path, variables):
    with netCDF4.Dataset(path, "w") as file:
        for name, (dims, values, *about) in variables.items():
            values = np.asarray(values)
            for dim, size in zip(dims.split(), values.shape, strict=True):
                if dim not in file.dimensions:
                    file.createDimension(dim, size)
            file.createVariable(name, values.dtype, dims.split()).setncatts(dict(*about))
            file[name][...] = values
    return str(path)


TIME = {"time": ("time", HOURS * 3600, {"units": SINCE})}


def fvcom(folder):
    lon, lat, faces = mesh()
    u, v, _ = (k.transpose(0, 2, 1) for k in sampled(*centres(lon, lat, faces), CENTRES))
    variables = {"lon": ("node", lon), "lat": ("node", lat), "h": ("node", bed(lon, lat))}
    variables |= {
        "nv": ("three nele", faces[:, ::-1].T + 1),
        "siglay": ("siglay node", -CENTRES[:, None] + 0 * lon),
    }
    variables |= {"u": ("time siglay nele", u), "v": ("time siglay nele", v)}
    variables["temp"] = ("time siglay node", sampled(lon, lat, CENTRES)[2].transpose(0, 2, 1))
    return {"files": write(folder / "fvcom.nc", TIME | variables)}


def schism(folder, split):
    """Projected, with quadrilaterals, and with levels from the bed up, the lowest unused."""
    lon, lat, faces = mesh(quads=True)
    x, y = UTM.transform(lon, lat)
    north = np.subtract(UTM.transform(lon, lat + 1e-4), (x, y))
    shares, node = np.append(np.nan, SHARES[::-1]), "nSCHISM_hgrid_node"
    u, v, warmth = sampled(lon, lat, shares)
    current = (u + 1j * v) * np.exp(-1j * np.arctan2(*north))[:, None]
    dims, height = f"time {node} nSCHISM_vgrid_layers", 0 * u - shares * bed(lon, lat)[:, None]
    flat = {
        "SCHISM_hgrid_node_x": (node, x),
        "SCHISM_hgrid_node_y": (node, y),
        "depth": (node, bed(lon, lat)),
    }
    flat["SCHISM_hgrid_face_nodes"] = ("nSCHISM_hgrid_face four", faces + 1, {"start_index": 1})
    if split:
        time = {"time": ("time", HOURS * 3600, {"base_date": " 2001  2  20   0.00   0.00"})}
        write(
            folder / "out2d_1.nc", time | flat | {"depthAverageVelX": (f"time {node}", u[..., 1])}
        )
        fields = {"horizontalVelX": current.real, "horizontalVelY": current.imag}
        for name, values in (fields | {"temperature": warmth, "zCoordinates": height}).items():
            write(folder / f"{name}_1.nc", time | {name: (dims, values)})
    else:
        fields = {"hvel": (f"{dims} two", np.stack([current.real, current.imag], -1))}
        write(
            folder / "schout_1.nc",
            TIME | flat | fields | {"temp": (dims, warmth), "zcor": (dims, height)},
        )
    return {"files": str(folder / "*.nc"), "crs": "EPSG:32631"}


def adcirc(folder):
    lon, lat, faces = mesh()
    variables = {"x": ("node", lon, {"units": "degrees_east"}), "y": ("node", lat)}
    variables |= {"element": ("nele nvertex", faces + 1), "depth": ("node", bed(lon, lat))}
    variables["sigma"] = ("num_v_nodes", 1 - 2 * SHARES[::-1])
    for name, values in zip(
        ("u-vel3D", "v-vel3D", "temperature"), sampled(lon, lat, SHARES[::-1]), strict=True
    ):
        variables[name] = ("time node num_v_nodes", values)
    return {"files": write(folder / "fort.45.nc", TIME | variables)}


def dflow(folder):
    """Two partitions that overlap. Each has junk in the faces that the other owns."""
    lon, lat, faces = mesh(quads=True)
    middle = centres(lon, lat, faces)
    for part in (0, 1):
        kept = middle[0] > 1.9 if part else middle[0] < 2.1
        nodes = np.unique(faces[kept][faces[kept] >= 0])
        own = np.where(faces[kept] < 0, -999, np.searchsorted(nodes, faces[kept]) + 1)
        domain, at = (middle[0][kept] > 2).astype(int), [k[kept] for k in middle]
        about = {"cf_role": "mesh_topology", "face_node_connectivity": "mesh2d_face_nodes"}
        variables = {
            "mesh2d": ("", 0, about | {"node_coordinates": "mesh2d_node_x mesh2d_node_y"}),
            "mesh2d_node_x": ("nodes", lon[nodes], {"units": "degrees_east"}),
            "mesh2d_node_y": ("nodes", lat[nodes], {"units": "degrees_north"}),
            "mesh2d_face_nodes": ("faces most", own, {"start_index": 1}),
            "mesh2d_flowelem_domain": ("faces", domain),
            "mesh2d_flowelem_bl": ("faces", -bed(*at), {"standard_name": "altitude"}),
            "mesh2d_layer_sigma": ("layers", -CENTRES[::-1], {"positive": "up"}),
        }
        units = {"mesh2d_ucx": "m s-1", "mesh2d_ucy": "m s-1", "mesh2d_tem1": "degC"}
        for name, values in zip(units, sampled(*at, CENTRES[::-1]), strict=True):
            values = np.where(domain[:, None] == part, values, 3)
            variables[name] = ("time faces layers", values, {"units": units[name]})
        write(folder / f"model_000{part}_map.nc", TIME | variables)
    return {"files": str(folder / "*.nc")}


LAYOUTS = {
    "FVCOM": fvcom,
    "SCHISM": lambda folder: schism(folder, split=False),
    "SCHISM, split": lambda folder: schism(folder, split=True),
    "ADCIRC": adcirc,
    "D-Flow FM": dflow,
}
START = 2 + 0.5 * np.cos(np.arange(9)), 56 + 0.3 * np.sin(np.arange(9)), np.linspace(8, 35, 9)


def opened(**settings):
    component = coupler.build(OceanFiles, **settings)
    prepared = component.prepare(coupler.Needed([Day(2001, 2, 20)]), None)
    return lambda day: component.step(day, prepared)


@pytest.fixture(scope="module")
def on_grid(tmp_path_factory, drift):
    lon, lat = np.linspace(1, 3, 41), np.linspace(55, 57, 41)
    depth = bed(lon, lat[:, None]) + 0 * lat[:, None]
    fields = flow(lon, lat[:, None], SHARES[:, None, None] * depth, HOURS[:, None, None, None] / 24)
    variables = {"lon": ("lon", lon), "lat": ("lat", lat), "sigma": ("sigma", -SHARES)}
    variables["h"] = ("lat lon", depth, {"units": "m"})
    for (name, units), values in zip(
        {"u": "m/s", "v": "m/s", "temp": "degC"}.items(), fields, strict=True
    ):
        variables[name] = ("time sigma lat lon", values, {"units": units})
    return drift(
        opened(files=write(tmp_path_factory.mktemp("grid") / "grid.nc", TIME | variables)),
        *START,
        days=2,
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_mesh_and_a_grid_give_the_same_drift(tmp_path, drift, on_grid, layout):
    """Paths of about 25 km end within 100 m of each other."""
    ended = drift(opened(**LAYOUTS[layout](tmp_path)), *START, days=2)
    apart = coupler.geography.distance(ended.lon, ended.lat, on_grid.lon, on_grid.lat)
    print(f"\n{layout}: at most {1000 * apart.max():.0f} m apart")
    assert apart.max() < 0.1
    assert ended.depth == pytest.approx(on_grid.depth, abs=0.1)
    assert ended.temperature == pytest.approx(on_grid.temperature, abs=0.02)


def test_a_projection_that_the_files_lack_is_asked_for(tmp_path):
    with pytest.raises(InputError, match="crs: EPSG"):
        opened(files=schism(tmp_path, split=False)["files"])


def test_inspect_samples_a_mesh(tmp_path):
    details = Reader().inspect([adcirc(tmp_path)["files"]], (2.3, 56.2, 10)).details
    assert list(map(details["sample"].get, ["u", "v", "temperature"])) == pytest.approx(
        np.ravel(flow(2.3, 56.2, 10, 0)), abs=1e-3
    )


def test_larvae_leave_where_the_current_does_or_a_region_ends(tmp_path, drift):
    """Here the eddy crosses the mesh's edge. With no open boundary, the larva slides along it."""
    files = adcirc(tmp_path)
    assert drift(opened(**files), 1.02, 56.9, days=1).fate == 3
    slid = drift(opened(**files, open_boundary=[]), 1.02, 56.9, days=1)
    assert (slid.fate[0], slid.lon[0]) == (0, pytest.approx(1, abs=1e-3))
    assert slid.lat < 56.75
    window = opened(**files, open_boundary=[], region=[2.4, 2.6, 55.9, 56.01])
    assert drift(window, 2.5, 56, days=2).fate == 3


@pytest.fixture(scope="module")
def still(ocean):
    """A closed sea of even depth on the mesh, with an island in its middle."""
    lon, lat, faces = mesh()
    sea, middle = ocean(temperature=10), centres(lon, lat, faces)
    faces = faces[np.maximum(abs(middle[0] - 2), abs(middle[1] - 56)) > 0.25]
    sea.grid = sea.grid.replace(
        lon=[lon],
        lat=[lat],
        mask=[lon > 0],
        bed=[50 + 0 * lon],
        level_depth=np.array([0, 50])[:, None, None] + 0 * lon,
        triangles=faces,
    )
    return sea


def test_diffusion_keeps_an_even_spread_even_and_off_the_land(still, drift):
    lon, lat = np.random.default_rng(3).uniform([[1.01], [55.01]], [[2.99], [56.99]], (2, 20_000))
    with pytest.warns(UserWarning, match="released on land"):
        ended = drift(still, lon, lat, days=1, horizontal_diffusivity=500)
    lon, lat = ended.lon[ended.fate == 0], ended.lat[ended.fate == 0]
    assert set(ended.fate) == {0, 5}
    assert np.maximum(abs(lon - 2), abs(lat - 56)).min() > 0.22
    assert chisquare(np.histogram(lon[abs(lat - 56) > 0.5], 20, (1, 3))[0]).pvalue > 0.001


def test_larvae_grow_and_settle_on_a_mesh_as_on_a_grid(still, ocean, slam, banks):
    habitat = banks([1.3, 1.4, 1.5], [55.4, 55.5])
    ours, theirs = (slam(sea, habitat, per_cell=300) for sea in (still, ocean(temperature=10)))
    assert ours[0].matrix().toarray() == pytest.approx(theirs[0].matrix().toarray(), abs=0.01)
    assert ours[3].duration == pytest.approx(theirs[3].duration)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["mesh", "grid"])
def test_eggs_and_larvae_live_alike_on_meshes_and_grids(tmp_path, drift, kind):
    """In still water, eggs find their salinity in the file. The larvae then swim north."""
    if kind == "mesh":
        lon, lat, faces = mesh()
        places = {"lon": ("node", lon), "lat": ("node", lat), "h": ("node", 50 + 0 * lon)}
        places["nv"] = ("three nele", faces[:, ::-1].T + 1)
        places["siglay"] = ("siglay node", -CENTRES[:, None] + 0 * lon)
        still = ("time siglay nele", np.zeros((len(HOURS), 5, len(faces))))
        dims, salt = (
            "time siglay node",
            np.tile(30 + 5 * CENTRES[:, None], (len(HOURS), 1, len(lon))),
        )
    else:
        places = {"lon": ("lon", np.linspace(1, 3, 9)), "lat": ("lat", np.linspace(55, 57, 9))}
        places |= {
            "sigma": ("sigma", -SHARES),
            "h": ("lat lon", np.full((9, 9), 50.0), {"units": "m"}),
        }
        dims = "time sigma lat lon"
        salt = np.tile(30 + 5 * SHARES[:, None, None], (len(HOURS), 1, 9, 9))
        still = (dims, 0 * salt, {"units": "m/s"})
    fields = {"u": still, "v": still, "salinity": (dims, salt, {"units": "PSU"})}
    file = write(tmp_path / "salty.nc", TIME | places | fields)
    stages = {
        "egg": {"duration": 1.5, "buoyancy": {"diameter": 2, "neutral_salinity": 32}},
        "larva": {"swimming": {"towards": 0, "speed": 200}},
    }
    ocean = opened(files=file, read_salinity=True)
    ended = drift(ocean, *START, days=2, temperature=8, larval_stages=stages)
    assert ended.depth == pytest.approx(20, abs=0.2)
    assert (ended.lat - START[1]) * 111_195 == pytest.approx(8640, rel=0.005)
    assert opened(files=file)(Day(2001, 2, 20)).record(0).salinity is None


def test_a_mixed_column_stays_mixed_over_a_sloping_mesh(ocean, drift):
    lon, lat, faces = mesh()
    sea = ocean(u=0.1, diffusivity=lambda lon, lat, z, t: 1e-4 + 0.02 * np.exp(-z / 8))
    floor = bed(lon, lat)[None]
    depths = SHARES[:, None, None] * floor
    sea.grid = sea.grid.replace(
        lon=[lon], lat=[lat], mask=floor > 0, bed=floor, level_depth=depths, triangles=faces
    )
    ended = drift(sea, 1.5, 56, None, days=3, per_point=20_000, vertical_diffusivity=None)
    shares = ended.depth / bed(ended.lon, ended.lat)
    assert chisquare(np.histogram(shares, 40, (0, 1))[0]).pvalue > 0.001
