"""Where a file's values lie: cell centres, the staggering of vectors, and their directions."""

from __future__ import annotations

import numpy as np

from coupler_interfaces import Array
from coupler_ocean._files.archive import Archive
from coupler_ocean._files.axes import Axes, along, axes_of, coordinates_of, on_map
from coupler_ocean._files.layouts import ROMS_FAMILY
from coupler_ocean._files.mesh import Mesh, mended
from coupler_ocean._files.parts import Part
from coupler_ocean._files.quantities import conversion
from coupler_ocean._files.store import File, Variable

#: By how many rows and columns a variable's points lie from the cell centres.
Shift = tuple[float, float]
CENTRED: Shift = (0.0, 0.0)
_STAGGERS: dict[str, tuple[Shift, Shift]] = {
    "A": (CENTRED, CENTRED),
    "B": ((0.5, 0.5), (0.5, 0.5)),
    "C": ((0.0, 0.5), (0.5, 0.0)),
}
_GRID_FILES = {"ROMS": ("lon_rho", "lat_rho"), "NEMO": ("glamt", "gphit")}


def own_mesh(archive: Archive, part: Part) -> Mesh | None:
    """The points of a variable, as its own file gives them."""
    file, variable = archive.file(part.path), archive.variable(part)
    if found := coordinates_of(file, variable, part.axes, archive.hints):
        return _mesh(*(on_map(one, part.axes) for one in found))
    return _projected(archive, file, variable, part.axes)


def _mesh(lon: Array, lat: Array) -> Mesh | None:
    if lon.shape == lat.shape:
        lon, lat = mended(lon, lat)
    mesh = Mesh.whole(lon, lat)
    usable = (np.abs(lat) <= 90.001).all() and np.isfinite(lon).all() and min(mesh.shape) > 1
    return mesh if usable and np.ptp(lon) and np.ptp(lat) else None


def _projected(archive: Archive, file: File, variable: Variable, axes: Axes) -> Mesh | None:
    mapping = file.variables.get(variable.text("grid_mapping"))
    x, y = file.variables.get(axes.x), file.variables.get(axes.y)
    if not (mapping and x and y):
        return None
    import pyproj

    # Without a prime meridian, pyproj searches its database for one.
    found: dict[str, object] = {"longitude_of_prime_meridian": 0.0} | mapping.attributes
    text = next((found[k] for k in ("crs_wkt", "proj4_string", "proj4") if k in found), None)
    try:
        crs = pyproj.CRS(text) if text else pyproj.CRS.from_cf(found)
    except (pyproj.exceptions.CRSError, KeyError) as error:
        cause = f'the projection "{mapping.name}" is not understood ({error}).'
        raise archive.hints.refusal(cause, "Add longitudes and latitudes.", file.path) from None
    scale = 1.0
    if crs.is_projected:
        if (metres := conversion(x.units, "m")) is None:
            cause = f'"{x.name}" has no units of length.'
            raise archive.hints.refusal(cause, "Add its units to the file.", file.path)
        scale = metres[0] / crs.axis_info[0].unit_conversion_factor
    to_degrees = pyproj.Transformer.from_crs(crs, crs.source_crs or crs, always_xy=True)
    return _mesh(*to_degrees.transform(*np.meshgrid(x.read() * scale, y.read() * scale)))


def lies_like(archive: Archive, variable: Variable, part: Part) -> bool:
    """Whether a variable has the shape of a part's grid, give or take staggering."""
    axes = axes_of(archive.file(variable.path), variable, archive.hints)
    return axes is not None and _alike(axes.shape(variable)[1:], part.shape[1:])


def _alike(first: tuple[int, ...], second: tuple[int, ...]) -> bool:
    return all(abs(a - b) <= 1 for a, b in zip(first, second, strict=True))


def static(
    archive: Archive, variable: Variable, part: Part, at: tuple[Array, Array] | None = None
) -> Array | None:
    """A variable of a part's grid by level, y and x, whole or at some rows and columns."""
    axes = axes_of(archive.file(variable.path), variable, archive.hints)
    if axes is None:
        return None
    shape = axes.shape(variable)
    rows, columns = at or (np.arange(shape[1]), np.arange(shape[2]))
    if not _alike(shape[1:], part.shape[1:]) or rows.max() >= shape[1] or columns.max() >= shape[2]:
        raise archive.hints.refusal(
            f'"{variable.name}" has the shape {shape[1:]}, and "{part.names[0]}" {part.shape[1:]}.',
            "Give the grid file that belongs to these files, cut as they are.",
            variable.path,
        )
    return axes.read(variable, 0, (np.arange(shape[0]), rows, columns), np.float64)


def grid_file_mesh(archive: Archive, part: Part) -> Mesh | None:
    """The cell centres under the names that ROMS and NEMO give them, from any of the files."""
    family = "ROMS" if part.layout in ROMS_FAMILY else "NEMO"
    names = _GRID_FILES[family]
    if archive.hints.names.keys() >= {"lon", "lat"}:
        names = (archive.hints.names["lon"][0], archive.hints.names["lat"][0])
    found = (archive.find([name], part) for name in names)
    lon, lat = (static(archive, one, part) if one else None for one in found)
    return None if lon is None or lat is None else _mesh(lon[0], lat[0])


def mesh_of(archive: Archive, part: Part) -> Mesh:
    mesh = own_mesh(archive, part) or grid_file_mesh(archive, part)
    if mesh is None:
        raise archive.hints.refusal(
            f'no longitudes and latitudes are found for "{part.names[0]}".',
            "Add the model's grid file, or name them: names: {lon: NAME, lat: NAME}.",
            part.path,
        )
    return mesh


def measured_shift(centres: Mesh, mesh: Mesh | None) -> Shift | None:
    """The shift of a mesh, if it is the grid of these centres moved by halves of a cell."""
    if mesh is None or not _alike(centres.shape, mesh.shape):
        return None
    offset = np.array(centres.offset_of(mesh))
    halves = np.rint(2 * offset) / 2 + 0.0
    fits = (np.abs(offset - halves) < 0.08).all() and (np.abs(halves) <= 1.5).all()
    return (float(halves[0]), float(halves[1])) if fits else None


def _any_shift(centres: Mesh, mesh: Mesh | None) -> Shift | None:
    """The same for a C grid that was thinned, or whose parts were cut to different windows."""
    if (found := measured_shift(centres, mesh)) is not None or mesh is None:
        return found
    offset = np.array(centres.offset_of(mesh))
    # The points must reach to within a cell of every centre.
    ends = offset + mesh.shape - np.array(centres.shape)
    if not ((offset <= 1.5).all() and (ends >= -1.5).all()):
        return None
    offset = np.rint(offset * 120) / 120 + 0.0
    return float(offset[0]), float(offset[1])


def staggering(
    archive: Archive, u: Part, v: Part, scalar: Part | None
) -> tuple[Mesh, Shift, Shift]:
    """The cell centres, and the shifts of a vector's two components from them."""
    at_u, at_v = own_mesh(archive, u), own_mesh(archive, v)
    usual = _STAGGERS[archive.hints.stagger or _usual_stagger(archive, u, v)]
    centres = grid_file_mesh(archive, u)
    if centres is None and scalar and (mesh := own_mesh(archive, scalar)):
        centres = mesh if at_u is None or _any_shift(mesh, at_u) is not None else None
    if centres is None:
        at_u = mesh_of(archive, u)
        between = _any_shift(at_u, at_v) or CENTRED
        is_c_grid = all(between) and not archive.hints.stagger
        # With no other grid to go by, the points of a B grid serve as the centres.
        across = -between[1] if is_c_grid else usual[0][1] - usual[1][1]
        centres = at_u.shifted(-across) if across else at_u
    if archive.hints.stagger:
        return centres, *(usual if centres is not at_u else _STAGGERS["A"])
    shifts = []
    for part, mesh, convention in ((u, at_u, usual[0]), (v, at_v, usual[1])):
        shift = _any_shift(centres, mesh)
        if shift is None and (mesh or not _alike(centres.shape, part.shape[1:])):
            raise archive.hints.refusal(
                f'"{part.names[0]}" does not lie on the grid of the other files.',
                "Give files of one model grid, all cut to the same region.",
                part.path,
            )
        # Some NEMO versions write the centres' positions into the files of u and v.
        shifts.append(convention if shift in (None, CENTRED) else shift)
    return centres, shifts[0] or CENTRED, shifts[1] or CENTRED


def _usual_stagger(archive: Archive, u: Part, v: Part) -> str:
    if u.layout in (*ROMS_FAMILY, "MARS3D"):
        return "C" if (u.axes.y, u.axes.x) != (v.axes.y, v.axes.x) else "A"
    apart = u.path != v.path or u.axes != v.axes
    return "C" if u.layout == "NEMO" and apart and _follows_grid(archive, u) else "A"


def stagger_name(u: Shift, v: Shift) -> str:
    return "C" if u != v else "A" if u == CENTRED else "B"


def _follows_grid(archive: Archive, u: Part) -> bool | None:
    if archive.hints.vectors:
        return archive.hints.vectors == "grid"
    variable = archive.variable(u)
    for said in (variable.standard_name, f"{variable.name} {variable.text('long_name')}".lower()):
        if "eastward" in said:
            return False
        if "x" in said.replace("-", " ").replace("_", " ").split():
            return True
    return True if u.layout in (*ROMS_FAMILY, "NEMO", "MARS3D") else None


def rotation(archive: Archive, u: Part, whole: Mesh, window: Mesh) -> Array | None:
    """The angle from east to the first component of a vector, or None where there is none."""
    follows = _follows_grid(archive, u)
    if follows is False or (follows is None and whole.is_regular):
        return None
    if follows is None:
        archive.hints.doubt(
            f'the grid is curved, and "{u.names[0]}" does not say whether it points east or '
            "along the grid.",
            "Set vectors: grid, or vectors: east-north.",
            "It is read as along the grid.",
            u.path,
        )
    names = archive.hints.names.get("angle", ("angle",) if u.layout in ROMS_FAMILY else ())
    stored = None if "angle" in archive.hints.ignore else archive.find(names, u)
    if stored and (angle := static(archive, stored, u, window.index)) is not None:
        in_degrees = archive.hints.units.get("angle", stored.units).lower().startswith("deg")
        if np.isfinite(angle).all():
            radians = np.radians(angle[0]) if in_degrees else angle[0]
            return radians if radians.any() else None
    return None if whole.is_regular else _grid_angle(archive, u, whole, window)


def _grid_angle(archive: Archive, u: Part, whole: Mesh, window: Mesh) -> Array:
    # One more column on each side makes the angles the same in any window.
    first = max(window.columns[0] - 1, 0)
    wider = whole.take(window.rows, np.arange(first, min(window.columns[-1] + 2, whole.shape[1])))
    angle = wider.angle()[:, window.columns - first]
    x = along(archive.file(u.path), u.axes.x)[:1]
    falls = x and x[0].name == u.axes.x and np.diff(x[0].read()[:2])[0] < 0
    return angle + np.pi if falls else angle


def rotated(x: Array, y: Array, cos: Array, sin: Array) -> tuple[Array, Array]:
    """East and north from components along a grid."""
    return x * cos - y * sin, x * sin + y * cos
