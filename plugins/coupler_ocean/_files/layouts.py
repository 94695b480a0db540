"""Tells which family of models wrote a file. Its conventions fill in what the file leaves out."""

from __future__ import annotations

from coupler import InputError
from coupler_ocean._files.hints import Hints
from coupler_ocean._files.store import File, Variable

#: These models write one set of units, whether or not they say so.
FIXED_UNITS = ("ROMS", "CROCO", "POLCOMS-ERSEM", "SCHISM", "ADCIRC", "FVCOM")
ROMS_FAMILY = ("ROMS", "CROCO")


def layout_of(file: File, variable: Variable) -> str:
    names = file.variables.keys()
    if any(dim.startswith(("xi_", "eta_")) for dim in variable.dims):
        said = str(file.attributes.get("type", ""))
        return "CROCO" if "CROCO" in said or names & {"scrum_time", "Cs_rho"} else "ROMS"
    if names & {"ucurD", "ETWD"}:
        return "POLCOMS-ERSEM"
    if "H0" in names or {"ni_u", "ni_v"} & set(variable.dims):
        return "MARS3D"
    has_map = any(name.startswith("nav_lon") and file.variables[name].dims[1:] for name in names)
    if has_map or "glamt" in names or {"depthu", "depthv"} & set(variable.dims):
        return "NEMO"
    return "CF"


class NoGridError(InputError):
    """Files are on a mesh, where a structured grid was expected."""


def mesh_model(file: File) -> str | None:
    """The family of a file on an unstructured mesh, or None for any other."""
    dims = {dim for variable in file.variables.values() for dim in variable.dims}
    if {"nele", "node"} <= dims:
        return "ADCIRC" if "element" in file.variables else "FVCOM"
    if any("SCHISM" in name for name in (*dims, *file.variables)):
        return "SCHISM"
    is_ugrid = any(one.text("cf_role") == "mesh_topology" for one in file.variables.values())
    return "UGRID" if is_ugrid else None


def refuse_triangles(file: File, hints: Hints) -> None:
    if model := mesh_model(file):
        raise NoGridError(
            f"this is {model} output on an unstructured mesh, and this setting takes only grids.",
            "Interpolate it to a regular longitude-latitude grid, and give those files.",
            place=file.path,
            parameter=hints.parameter,
        )
