"""Recognises longitudes and latitudes among the variables of a NetCDF file."""

from __future__ import annotations

import re
from typing import Literal

Kind = Literal["longitude", "latitude"]

# Many models write no CF attributes, so the usual names count as well as the units.
_UNITS_AND_NAMES: dict[Kind, tuple[str, str]] = {
    "longitude": (r"degrees?_?e(ast)?", r"(nav_)?lon(g|gitude)?(_\w+)?"),
    "latitude": (r"degrees?_?n(orth)?", r"(nav_)?lat(t|itude)?(_\w+)?"),
}


def coordinate_kind(name: str, standard_name: str = "", units: str = "") -> Kind | None:
    """Say whether a variable of a file holds longitudes or latitudes.

    Parameters
    ----------
    name
        The name of the variable.
    standard_name, units
        Its CF attributes, or empty text where it has none.

    Returns
    -------
    str or None
        "longitude", "latitude" or None. The axes of a rotated grid are neither.
    """
    if standard_name.startswith("grid_"):
        return None
    for kind, (unit_pattern, name_pattern) in _UNITS_AND_NAMES.items():
        if (
            standard_name == kind
            or re.fullmatch(unit_pattern, units, re.IGNORECASE)
            or re.fullmatch(name_pattern, name, re.IGNORECASE)
        ):
            return kind
    return None
