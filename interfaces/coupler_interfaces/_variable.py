"""The one declaration of a contract's field, and what follows from it for a single array."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


class ContractError(ValueError):
    """A message breaks its contract."""


@attrs.frozen
class Variable:
    """Dimensions, units and valid range of one field."""

    dims: tuple[str, ...]
    help: str
    units: str | None
    low: float
    high: float
    dtype: np.dtype[Any]
    optional: bool
    missing: bool
    steady: bool
    attributes: Mapping[str, str]

    @property
    def is_text(self) -> bool:
        return self.dtype.kind == "U"

    def freeze(self, value: Any) -> Array | None:
        """A read-only array that nobody else can change: shared if it is one, else a copy."""
        if value is None:
            return None
        if self._is_frozen(value):
            return value  # type: ignore[no-any-return]
        if isinstance(value, np.ma.MaskedArray):
            value = np.ma.filled(value.astype(float), np.nan)
        narrows = self.dtype.kind == "i" and np.asarray(value).dtype.kind == "f"
        if narrows and not np.array_equal(value, np.rint(value)):
            raise ContractError(f'"{self.help}" takes whole numbers')
        array = np.array(value, dtype=self.dtype, order="C")
        # Shared values may leave out their leading axes, as in NumPy's broadcasting.
        if array.ndim < len(self.dims) and (array.ndim == 0 or self.dims[0] == "member"):
            array = array.reshape((1,) * (len(self.dims) - array.ndim) + array.shape).copy()
        array.setflags(write=False)
        return array

    def _is_frozen(self, value: object) -> bool:
        if type(value) is not np.ndarray or value.flags.writeable or not value.flags.c_contiguous:
            return False
        base = value.base
        return (
            (value.dtype == self.dtype or (self.is_text and value.dtype.kind == "U"))
            and value.ndim == len(self.dims)
            and (base is None or (isinstance(base, np.ndarray) and not base.flags.writeable))
        )

    def check_values(self, name: str, array: Array) -> None:
        if array.size == 0 or self.dtype.kind in "Ub":
            return
        if array.size == 1:
            least = most = array.item()
        elif self.missing:
            least, most = np.fmin.reduce(array, None), np.fmax.reduce(array, None)
        else:
            least, most = np.minimum.reduce(array, None), np.maximum.reduce(array, None)
        if self.low <= least and most <= self.high and -math.inf < least and most < math.inf:
            return
        bad = ~np.isfinite(array) | (array < self.low) | (array > self.high)
        if self.missing:
            bad &= ~np.isnan(array)
        if bad.any():
            raise ContractError(self._describe(name, array, bad))

    def _describe(self, name: str, array: Array, bad: Array) -> str:
        at = np.unravel_index(np.argmax(bad), array.shape)
        where = ", ".join(f"{dim} {index}" for dim, index in zip(self.dims, at, strict=True))
        value = "NaN" if np.isnan(array[at]) else f"{array[at]:g}"
        count = f" ({bad.sum()} of {bad.size} values are wrong)" if bad.size > 1 else ""
        return (
            f'field "{name}" is {value}{" at " + where if where else ""}, '
            f"and must be {self.range_text}{count}"
        )

    @property
    def range_text(self) -> str:
        units = f" {self.units}" if self.units not in (None, "1") else ""
        if self.high == math.inf:
            return "finite" if self.low == -math.inf else f"finite and at least {self.low:g}{units}"
        return f"from {self.low:g} to {self.high:g}{units}"


def variable(
    dims: str,
    help: str,
    units: str | None = "1",
    *,
    range: tuple[float | None, float | None] = (None, None),
    dtype: Any = np.float64,
    optional: bool = False,
    missing: bool = False,
    steady: bool = False,
    **attributes: str,
) -> Any:
    """Declare a field of a contract.

    Parameters
    ----------
    dims
        The names of its dimensions, separated by spaces. If `member` is one, it comes first.
    help
        A few words that say what it is.
    units
        Its units, as UDUNITS writes them.
    range
        The least and greatest value, both allowed. None is no limit.
    dtype
        A float type, `int`, `bool` or `str`.
    optional
        Whether the field may be None.
    missing
        Whether it may hold NaN.
    steady
        Whether it is stored without a time axis while it does not change, as a coordinate is.
    **attributes
        Further CF attributes, such as `standard_name`.
    """
    kind = np.dtype(np.int32 if dtype is int else dtype)
    names = tuple(dims.split())
    if "member" in names[1:]:
        raise TypeError(f'"{help}": member must be the first dimension')
    declaration = Variable(
        dims=names,
        help=help,
        units=None if kind.kind in "Ub" else units,
        low=-math.inf if range[0] is None else range[0],
        high=math.inf if range[1] is None else range[1],
        dtype=kind,
        optional=optional,
        missing=missing,
        steady=steady or kind.kind == "U",
        attributes=attributes,
    )
    return attrs.field(
        default=None if optional else attrs.NOTHING,
        converter=declaration.freeze,
        metadata={"variable": declaration},
    )


def part(contract: type) -> Any:
    """Declare a field that holds another contract which seldom changes, such as a grid.

    Parameters
    ----------
    contract
        The class of the inner contract.
    """
    return attrs.field(metadata={"part": contract})
