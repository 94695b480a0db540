"""NetCDF files and Zarr stores behind one small interface, with packing and fill values undone."""

from __future__ import annotations

import base64
import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from coupler import InputError
from coupler_interfaces import Array, open_netcdf

#: Models mark missing values with 1e20, 1e37 and the like, and do not always declare it.
_HUGE = 1e15


class Variable:
    """One array of a file. Its attributes have lower-case names."""

    def __init__(self, path: Path, name: str, dims: tuple[str, ...], array: Any) -> None:
        self.path, self.name, self.dims, self._array = path, name, dims, array
        self.shape: tuple[int, ...] = tuple(array.shape)

    @functools.cached_property
    def attributes(self) -> dict[str, Any]:
        return _attributes(self._array)

    def text(self, attribute: str) -> str:
        return str(self.attributes.get(attribute, "")).strip()

    @property
    def units(self) -> str:
        return self.text("units") or self.text("unit")

    @property
    def standard_name(self) -> str:
        return self.text("standard_name").lower()

    @property
    def resolution(self) -> float:
        """The step between packed values, or 0."""
        packed = np.dtype(self._array.dtype).kind in "iu"
        return abs(self._number("scale_factor", 0)) if packed else 0.0

    def read(self, index: Any = ..., dtype: Any = np.float64) -> Array:
        """Values in the file's units, with NaN where they are missing."""
        try:
            raw = np.asarray(self._array[index])
        except (OSError, RuntimeError) as error:
            cause = f'"{self.name}" cannot be read ({error}).'
            raise InputError(cause, "Fetch or copy the file again.", place=self.path) from error
        missing = self._missing(raw)
        if raw.dtype.kind == "i" and self.text("_unsigned").lower() == "true":
            raw = raw.astype(f"u{raw.dtype.itemsize}")
        if missing.any():
            raw = np.where(missing, dtype(np.nan), raw)
        scale, offset = self._number("scale_factor", 1), self._number("add_offset", 0)
        if (scale, offset) != (1, 0):
            raw = raw.astype(np.float64) * scale + offset
        return np.asarray(raw, dtype)

    def texts(self) -> list[str]:
        """The rows of an array of characters."""
        rows = np.asarray(self._array[...])
        found = netCDF4.chartostring(rows) if rows.dtype == "S1" else rows
        return [str(row).strip() for row in found]

    def _number(self, attribute: str, default: float) -> float:
        return float(np.ravel(self.attributes.get(attribute, default))[0])

    def _missing(self, raw: Array) -> Array:
        is_float = raw.dtype.kind == "f"
        missing: Array = np.zeros((), bool)
        if is_float and not -_HUGE <= raw.min(initial=0) <= raw.max(initial=0) <= _HUGE:
            missing = np.abs(raw) > _HUGE
        marks = [self.attributes.get(name) for name in ("_fillvalue", "missing_value")]
        if marks[0] is None and not is_float and raw.dtype.itemsize > 1:
            marks[0] = netCDF4.default_fillvals[raw.dtype.str[1:]]
        for mark in (float(one) for some in marks if some is not None for one in np.ravel(some)):
            if abs(mark) <= _HUGE or not is_float:
                missing = missing | (raw == mark)
        # Joined files keep the range of their first part, so only values far outside it are marks.
        ends = (self._number("valid_min", np.nan), self._number("valid_max", np.nan))
        low, high = np.ravel(self.attributes.get("valid_range", ends)).astype(float)[[0, -1]]
        if is_float and raw.ndim > 1 and low < high:
            missing = missing | (np.abs(raw - (low + high) / 2) > 2 * (high - low))
        return missing


class File:
    """An open NetCDF file or Zarr store."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._dataset, self.variables = _open_zarr(path) if path.is_dir() else _open_netcdf(path)

    @functools.cached_property
    def attributes(self) -> dict[str, Any]:
        return _attributes(self._dataset)

    def close(self) -> None:
        if isinstance(self._dataset, netCDF4.Dataset):
            self._dataset.close()


def _open_netcdf(path: Path) -> tuple[object, dict[str, Variable]]:
    try:
        dataset = open_netcdf(path)
    except OSError as error:
        cause = f"this cannot be opened as NetCDF ({error.strerror or error})."
        remedy = "Leave it out of the pattern, or fetch it again if it is cut short."
        raise InputError(cause, remedy, place=path) from error
    if dataset.data_model.startswith("NETCDF3"):
        # The library reads what is past the end of a classic file as zeros.
        size = sum(one.size * one.dtype.itemsize for one in dataset.variables.values())
        if path.stat().st_size < size:
            dataset.close()
            raise InputError("this file is cut short.", "Fetch or copy it again.", place=path)
    dataset.set_auto_maskandscale(False)
    found = dataset.variables.items()
    return dataset, {name: Variable(path, name, array.dimensions, array) for name, array in found}


def _open_zarr(path: Path) -> tuple[object, dict[str, Variable]]:
    try:
        import zarr
    except ImportError:
        remedy = 'In the checkout, run: pip install ".[zarr]".'
        raise InputError("reading a Zarr store needs zarr.", remedy, place=path) from None
    try:
        group = zarr.open_group(path, mode="r")
    except (OSError, ValueError) as error:
        remedy = "Name the top folder of the store."
        raise InputError("this is not a Zarr group.", remedy, place=path) from error
    variables = {}
    for name, array in sorted(group.arrays()):
        dims = getattr(array.metadata, "dimension_names", None)
        dims = dims or array.attrs.get("_ARRAY_DIMENSIONS", ())
        if len(dims) != array.ndim:
            remedy = "Write the store with xarray, which names them."
            raise InputError(f'the dimensions of "{name}" have no names.', remedy, place=path)
        variables[name] = Variable(path, name, tuple(dims), array)
    return group, variables


def _attributes(holder: Any) -> dict[str, Any]:
    if isinstance(holder, netCDF4.Dataset | netCDF4.Variable):
        return {name.lower(): holder.getncattr(name) for name in holder.ncattrs()}
    return _zarr_fill(holder, {name.lower(): value for name, value in holder.attrs.items()})


def _zarr_fill(holder: Any, found: Mapping[str, Any]) -> dict[str, Any]:
    """xarray keeps the fill value in the array in format 2, and as base64 text in format 3."""
    fill = found.get("_fillvalue")
    if isinstance(fill, str) and len(fill) == 12:
        fill = np.frombuffer(base64.standard_b64decode(fill), "<f8")[0]
    elif fill is None and holder.metadata.zarr_format == 2:
        fill = getattr(holder, "fill_value", None)
    return {**found, "_fillvalue": fill}
