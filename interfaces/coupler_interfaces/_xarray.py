"""Messages as xarray datasets."""

from __future__ import annotations

import xarray as xr

from coupler_interfaces import _cf
from coupler_interfaces._message import M, Message


def to_xarray(message: Message) -> xr.Dataset:
    stored = message.stored().for_members(message.members)
    declared = stored.variables()
    variables = {
        name: (declared[name].dims, array, _cf.attributes(declared[name]))
        for name, array in stored.arrays().items()
    }
    return xr.Dataset(variables, attrs={"contract": type(stored).__name__})


def from_xarray(expected: type[M], dataset: xr.Dataset) -> M:
    kind = _cf.stored_contract(dataset.attrs.get("contract"), expected)
    arrays = {
        name: _cf.conform(
            name, declared, found.values, [str(d) for d in found.dims], found.attrs.get("units")
        )
        for name, declared in kind.variables().items()
        if (found := dataset.variables.get(name)) is not None
    }
    return _cf.restore(kind.from_arrays(arrays), expected)
