"""What NetCDF files and xarray datasets share: attributes, names and reading by declaration."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from coupler_interfaces._message import M, Message
from coupler_interfaces._units import unit_conversion
from coupler_interfaces._variable import Array, ContractError, Variable

FORMAT_VERSION = 1


def attributes(declared: Variable) -> dict[str, Any]:
    units = {} if declared.units is None else {"units": declared.units}
    return {"long_name": declared.help, **units, **declared.attributes}


def check_format(version: Any) -> None:
    if int(version) > FORMAT_VERSION:
        raise ContractError(
            f"it is in format {version}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade coupler"
        )


def stored_contract(name: str | None, expected: type[Message]) -> type[Message]:
    """The class that a file says it holds. Files of other tools say nothing."""
    if name is None:
        return expected
    kind = expected.named(name) or Message.named(name)
    if kind is None:
        raise ContractError(f"it holds {name}, which no installed plugin defines")
    return kind


def restore(message: Message, expected: type[M]) -> M:
    message = message.restored()
    if not isinstance(message, expected):
        raise ContractError(f"it holds {type(message).__name__}, not {expected.__name__}")
    return message


def conform(
    name: str, declared: Variable, values: ArrayLike, dims: Sequence[str], units: object
) -> Array:
    """Stored values in the declared order of dimensions. Other units are refused."""
    wanted = [dim for dim in declared.dims if dim != "member" or "member" in dims]
    if sorted(dims) != sorted(wanted):
        raise ContractError(
            f'field "{name}" has the dimensions ({", ".join(dims)}), '
            f"and must have ({', '.join(declared.dims)})"
        )
    is_stated = units is not None and declared.units is not None
    if is_stated and unit_conversion(str(units), str(declared.units)) != (1, 0):
        raise ContractError(f'field "{name}" is in "{units}", and must be in {declared.units}')
    return np.transpose(np.asanyarray(values), [list(dims).index(dim) for dim in wanted])
