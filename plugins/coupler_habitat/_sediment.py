"""Reads a map of mud, from NetCDF or from the native grid of the R package raster."""

from __future__ import annotations

import configparser
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from coupler import InputError, suggest
from coupler.geography import Raster
from coupler_habitat._netcdf import read_map

_USUAL = ("mudpercent", "mud_percent", "mud")
_TYPES = {"FLT4S": "f4", "FLT8S": "f8", "INT1U": "u1", "INT2S": "i2", "INT2U": "u2", "INT4S": "i4"}
#: The order of the axes in the file: band, row and column.
_ORDERS = {"BIL": "rbc", "BSQ": "brc", "BIP": "rcb"}
_AS_NETCDF = "Write it again from R, or save it as NetCDF."


def read_mud(files: Sequence[Path], layer: str | None, bounds: Sequence[float]) -> Raster:
    """Mud in percent. `files` are one NetCDF file, or a .grd file and its .gri file."""
    by_suffix = {path.suffix.lower(): path for path in files}
    if len(files) == 2 and by_suffix.keys() == {".grd", ".gri"}:
        mud = _read_grid(by_suffix[".grd"], by_suffix[".gri"], layer)
    elif len(files) == 1 and not by_suffix.keys() & {".grd", ".gri"}:
        mud = read_map(files[0], layer, _USUAL, bounds)[0]
    else:
        remedy = "Name one NetCDF file, or both files of an R raster, as [map.grd, map.gri]."
        raise InputError("these files are not one map.", remedy, parameter="sediment")
    known = mud.values[~np.isnan(mud.values)]
    if not known.size or known.min() < 0 or not 1 < known.max() <= 100:
        found = f"run from {known.min():g} to {known.max():g}" if known.size else "are all missing"
        remedy = "Give mud in percent, from 0 to 100."
        raise InputError(f"its values {found}.", remedy, place=files[0])
    return mud


def _read_grid(head: Path, body: Path, layer: str | None) -> Raster:
    parser = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        parser.read_string(head.read_text(encoding="latin-1"))
        place, data = parser["georeference"], parser["data"]
        size = {"b": int(data["nbands"]), "r": int(place["nrows"]), "c": int(place["ncols"])}
        west, east, south, north = (float(place[key]) for key in ("xmin", "xmax", "ymin", "ymax"))
        kind = (">" if data["byteorder"] == "big" else "<") + _TYPES[data["datatype"]]
        order, missing = _ORDERS[data.get("bandorder", "BIL")], float(data["nodatavalue"])
        names = parser["description"]["layername"].split(":")
    except (configparser.Error, KeyError, ValueError):
        raise InputError("this is not the head of an R raster.", _AS_NETCDF, place=head) from None
    if "longlat" not in place.get("projection", ""):
        remedy = "Project it to longitude and latitude."
        raise InputError("its grid is not in degrees.", remedy, place=head)
    values = np.fromfile(body, kind)
    if values.size != np.prod(list(size.values())):
        raise InputError(f"its size does not match {head.name}.", _AS_NETCDF, place=body)
    bands = np.einsum(f"{order}->brc", values.reshape([size[axis] for axis in order]))
    band = bands[_band(names, layer, head)][::-1].astype(float)  # the file starts in the north
    lon = west + (east - west) * (np.arange(size["c"]) + 0.5) / size["c"]
    lat = south + (north - south) * (np.arange(size["r"]) + 0.5) / size["r"]
    return Raster(lon, lat, np.where(np.isclose(band, missing), np.nan, band))


def _band(names: list[str], layer: str | None, head: Path) -> int:
    for number, name in enumerate(names):
        if name == layer or (layer is None and (name.lower() in _USUAL or len(names) == 1)):
            return number
    cause = f'it has no layer "{layer or "mud"}".'
    raise InputError(cause, f"Set mud_variable. {suggest(layer or '', names)}", place=head)
