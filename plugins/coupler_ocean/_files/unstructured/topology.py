"""The nodes and faces of a mesh, as UGRID, SCHISM, FVCOM and ADCIRC write them."""

from __future__ import annotations

from collections.abc import Callable

import attrs
import numpy as np

from coupler.geography import coordinate_kind
from coupler_interfaces import Array
from coupler_ocean._files.hints import Hints
from coupler_ocean._files.quantities import conversion
from coupler_ocean._files.store import File, Variable

#: From x and y to longitude and latitude.
Projection = Callable[[Array, Array], tuple[Array, Array]]
_FACES = ("nv", "element", "SCHISM_hgrid_face_nodes")
_NODES = (("lon", "lat"), ("x", "y"), ("SCHISM_hgrid_node_x", "SCHISM_hgrid_node_y"))
_CRS_ATTRIBUTES = ("crs_wkt", "spatial_ref", "wkt", "proj4_params", "proj4_string", "proj4")


@attrs.frozen(eq=False)
class Topology:
    """One mesh, or one partition of it. `faces` lists nodes from 0, and is padded with -1."""

    x: Array
    y: Array
    faces: Array
    node_dim: str
    face_dim: str
    #: The faces that are not copies of another partition's.
    own: Array
    #: The nodes on open boundaries, if the file lists them.
    open_nodes: Array | None
    #: None where x and y are degrees.
    projection: Projection | None


def _variables(file: File, hints: Hints) -> tuple[Variable, Variable, Variable] | None:
    variables, pairs, names = file.variables, list(_NODES), list(_FACES)
    for one in variables.values():
        if one.text("cf_role") == "mesh_topology" and one.text("face_node_connectivity"):
            names.insert(0, one.text("face_node_connectivity"))
            listed = one.text("node_coordinates").split()
            pairs[:0] = zip(listed[::2], listed[1::2], strict=False)
    if hints.names.keys() >= {"lon", "lat"}:
        pairs = [(hints.names["lon"][0], hints.names["lat"][0])]
    faces = next((variables[name] for name in names if name in variables), None)
    for x, y in pairs:
        # FVCOM writes both kinds of coordinates, and fills the one that it lacks with zeros.
        if faces and x in variables and y in variables and np.ptp(variables[x].read()):
            return variables[x], variables[y], faces
    return None


def signature(file: File, hints: Hints) -> tuple[object, ...] | None:
    """Equal for files of the same mesh or partition, and None for a file without one."""
    if (found := _variables(file, hints)) is None:
        return None
    return found[2].shape, *(hash(one.read().tobytes()) for one in found[:2])


def read_topology(file: File, hints: Hints) -> Topology:
    found = _variables(file, hints)
    assert found is not None
    x, y, listing = found
    numbers, dims = listing.read(), listing.dims[-2:]
    numbers = numbers[0] if numbers.ndim > 2 else numbers
    if listing.name == "nv" or numbers.shape[1] > max(len(numbers), 8):
        numbers, dims = (numbers.T, dims[::-1]) if len(numbers) <= 8 else (numbers, dims)
    usual = np.nanmin(numbers[:, :3]).clip(0, 1) if listing.name in _FACES else 0
    start = np.ravel(listing.attributes.get("start_index", usual))[0]
    faces = np.nan_to_num(numbers - float(start), nan=-1).astype(int).clip(-1)
    if faces.max() >= x.shape[-1] or faces[:, :3].min() < 0:
        cause = f'"{listing.name}" names nodes that "{x.name}" does not have.'
        raise hints.refusal(cause, "Check its start_index, and that the file is whole.", file.path)
    domain = next((v for k, v in file.variables.items() if k.endswith("flowelem_domain")), None)
    domains = domain.read().astype(int) if domain else np.zeros(len(faces), int)
    in_degrees = not hints.crs and (
        coordinate_kind(x.name, x.standard_name, x.units) == "longitude"
        and conversion(x.units or "degrees", "m") is None
        and np.abs(y.read()).max() <= 90
    )
    return Topology(
        x.read(),
        y.read(),
        faces,
        x.dims[-1],
        dims[0],
        own=domains == np.bincount(domains).argmax(),
        open_nodes=_open_nodes(file),
        projection=None if in_degrees else _projection(file, x, y, hints),
    )


def _open_nodes(file: File) -> Array | None:
    """ADCIRC and FVCOM may list them, and D-Flow FM gives each edge a type."""
    variables = file.variables
    for name in ("nbdv", "obc_nodes"):
        if name in variables:
            numbers = variables[name].read().ravel()
            return np.asarray(numbers[numbers > 0].astype(int) - 1)
    for name, kind in variables.items():
        edges = variables.get(name.replace("_edge_type", "_edge_nodes"))
        if name.endswith("_edge_type") and edges:
            start = np.ravel(edges.attributes.get("start_index", 0))[0]
            return np.ravel(edges.read()[kind.read() == 2] - start).astype(int)
    return None


def _projection(file: File, x: Variable, y: Variable, hints: Hints) -> Projection:
    import pyproj

    stated: list[str] = []
    for one in file.variables.values():
        stated += [one.text(name) for name in _CRS_ATTRIBUTES]
        stated += [f"EPSG:{one.text('epsg')}"] * (one.text("epsg") not in ("", "0"))
    text = hints.crs or next(filter(None, stated), None)
    remedy = "Name the projection, as in crs: EPSG:32631."
    if text is None:
        cause = f'"{x.name}" is not in degrees, and the files do not name their projection.'
        hints.doubt(cause, remedy, "Positions are shown as if around 0°E 0°N.", file.path)
        middle = x.read().mean(), y.read().mean()
        return lambda east, north: ((east - middle[0]) / 111e3, (north - middle[1]) / 111e3)
    try:
        transformer = pyproj.Transformer.from_crs(text, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise hints.refusal(f'the projection "{text}" is not known.', remedy, file.path) from None
    return transformer.transform
