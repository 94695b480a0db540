"""Writes messages to one file, which appears only when it is whole."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from coupler_interfaces import _cf
from coupler_interfaces._message import Message, same
from coupler_interfaces._paths import creating_netcdf
from coupler_interfaces._variable import Array, ContractError, Variable

_COORDINATES = ("latitude", "longitude", "depth", "time")
_EPOCH = dt.date(1970, 1, 1)


def write_netcdf(
    path: Path,
    messages: Mapping[Any, Message],
    *,
    compress: bool = True,
    convert: bool = True,
    **attributes: str,
) -> None:
    """Write messages keyed by period, or one keyed by `None`. The file appears only when whole.

    With `convert`, each message is written in its `stored` form.
    """
    try:
        with creating_netcdf(path) as unfinished, netCDF4.Dataset(unfinished, "w") as file:
            _Writer(file, messages, compress, convert).write(attributes)
    except RuntimeError as error:  # how the NetCDF library reports a full disk
        raise OSError(f"{path} could not be written ({error})") from error


class _Writer:
    def __init__(
        self, file: Any, messages: Mapping[Any, Message], compress: bool, convert: bool
    ) -> None:
        self.file, self.messages, self.compress = file, messages, compress
        self.periods = sorted(messages)
        self.timed = self.periods != [None]
        self.converted = convert
        if not self._survey():
            self.converted = False
            if not self._survey():
                raise ContractError("one port gave messages of different contracts")

    def _stored(self) -> Iterator[Message]:
        for period in self.periods:
            yield self.messages[period].stored() if self.converted else self.messages[period]

    def _survey(self) -> bool:
        """Find the shapes at every time, and which steady fields really stay the same."""
        self.shapes: list[dict[str, tuple[int, ...]]] = []
        for message in self._stored():
            arrays = message.arrays()
            if not self.shapes:
                self.kind, self.declared = type(message), message.variables()
                self.once = {
                    k: v for k, v in arrays.items() if self.declared[k].steady or not self.timed
                }
            if type(message) is not self.kind:
                return False
            self.once = {k: v for k, v in self.once.items() if k in arrays and same(v, arrays[k])}
            self.shapes.append({name: array.shape for name, array in arrays.items()})
        return True

    def write(self, attributes: Mapping[str, str]) -> None:
        self.file.setncatts(
            {
                "Conventions": "CF-1.8",
                "title": (self.kind.__doc__ or self.kind.__name__).splitlines()[0],
                "history": "written by coupler",
                "contract": self.kind.__name__,
                "format_version": np.int32(_cf.FORMAT_VERSION),
                **self.kind.file_attributes,
                **attributes,
            }
        )
        if self.timed:
            self._write_time()
        self._write_dimensions()
        present = [name for name in self.declared if any(name in at for at in self.shapes)]
        stores = {name: self._create(name, self.declared[name]) for name in present}
        self._link_coordinates(stores)
        for step, message in enumerate(self._stored()):
            for name, array in message.arrays().items():
                if name not in self.once:
                    self._put(stores[name], (step,), array, self.declared[name])
                elif step == 0:
                    self._put(stores[name], (), array, self.declared[name])

    def _write_time(self) -> None:
        self.file.period = type(self.periods[0]).__name__.lower()
        self.file.createDimension("time", len(self.periods))
        self.file.createDimension("bounds", 2)
        time = self.file.createVariable("time", "f8", ("time",))
        time.setncatts(
            {
                "standard_name": "time",
                "long_name": "Start of the period",
                "units": f"days since {_EPOCH}",
                "calendar": "proleptic_gregorian",
                "axis": "T",
                "bounds": "time_bounds",
            }
        )
        bounds = np.array([[(q.first - _EPOCH).days for q in (p, p + 1)] for p in self.periods])
        if any(one.attributes.get("axis") == "T" for one in self.declared.values()):
            time.delncattr("axis")  # a track has a time axis of its own
        time[:] = bounds[:, 0]
        self.file.createVariable("time_bounds", "f8", ("time", "bounds"))[:] = bounds

    def _write_dimensions(self) -> None:
        sizes: dict[str, Array] = {}
        for step, shapes in enumerate(self.shapes):
            for name, shape in shapes.items():
                for dim, size in zip(self.declared[name].dims, shape, strict=True):
                    along = sizes.setdefault(dim, np.full(len(self.shapes), -1))
                    along[step] = max(along[step], size)
        for dim, along in sizes.items():
            self.file.createDimension(dim, along.max())
            if dim != "member" and np.ptp(along[along >= 0]):
                self._series(f"{dim}_count", f"Entries in use along {dim}", along.clip(0))

    def _series(self, name: str, help: str, values: Any) -> None:
        store = self.file.createVariable(name, "i4", ("time",) if self.timed else ())
        store.setncatts({"long_name": help, "units": "1"})
        store[...] = values

    def _create(self, name: str, declared: Variable) -> Any:
        dims = declared.dims if name in self.once else ("time", *declared.dims)
        # CF wants a variable that is named after a dimension to be a numeric, ordered axis.
        is_axis = dims == (name,) and not declared.is_text
        stored_name = f"{name}_label" if name in self.file.dimensions and not is_axis else name
        if declared.is_text:
            store = self.file.createVariable(stored_name, str, dims)
        else:
            floats = declared.dtype.kind == "f"
            shape = [max(len(self.file.dimensions[dim]), 1) for dim in declared.dims]
            # Dense floats barely shrink, and compressing them would outlast computing them.
            compress = (
                self.compress
                and np.prod(shape) > 4096
                and not (floats and ("member" in dims or len(shape) == 1))
            )
            store = self.file.createVariable(
                stored_name,
                "i1" if declared.dtype.kind == "b" else declared.dtype,
                dims,
                fill_value=np.nan if floats and not is_axis else None,
                zlib=compress,
                complevel=1,
                shuffle=False,
                chunksizes=[1] * (len(dims) - len(shape)) + shape if compress else None,
            )
        store.setncatts(_cf.attributes(declared))
        rows = [at[name][0] if name in at else 0 for at in self.shapes] if "member" in dims else []
        if rows and set(rows) != {len(self.file.dimensions["member"])}:
            self._series(f"{name}_members", f"Members that have their own {name}", rows)
        elif any(name not in at for at in self.shapes):
            self._series(
                f"{name}_given", f"Whether {name} is given", [name in s for s in self.shapes]
            )
        return store

    def _link_coordinates(self, stores: Mapping[str, Any]) -> None:
        coordinates = [
            store
            for name, store in stores.items()
            if store.name not in self.file.dimensions
            and (
                self.declared[name].is_text
                or self.declared[name].attributes.get("standard_name") in _COORDINATES
            )
        ]
        for store in stores.values():
            own = [c.name for c in coordinates if set(c.dimensions) <= set(store.dimensions)]
            is_data = store not in coordinates and "cf_role" not in store.ncattrs()
            if own and is_data and store.name not in self.file.dimensions:
                store.coordinates = " ".join(own)

    def _put(self, store: Any, step: tuple[int, ...], array: Array, declared: Variable) -> None:
        if declared.dims[:1] == ("member",):
            array = np.broadcast_to(array, (len(self.file.dimensions["member"]), *array.shape[1:]))
        if array.size:
            at = (*step, *(slice(size) for size in array.shape))
            text = array.astype(object) if array.ndim else str(array)
            store[at or ...] = text if declared.is_text else array
