"""The base class of all contracts, with its conversions to xarray and NetCDF."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self, TypeVar, dataclass_transform

import attrs

from coupler_interfaces._message import Message

if TYPE_CHECKING:
    from pathlib import Path

    import xarray as xr

T = TypeVar("T")


@dataclass_transform(kw_only_default=True, frozen_default=True, eq_default=False)
def contract(cls: type[T]) -> type[T]:
    """Make a subclass of `Contract` a frozen attrs class with keyword arguments.

    Parameters
    ----------
    cls
        A class whose fields are declared with `variable` or `part`.
    """
    return attrs.frozen(cls, kw_only=True, eq=False, slots=False)


class Contract(Message):
    """A message between components: read-only NumPy arrays, declared with `variable`.

    A `member` axis has one entry for each ensemble member, or a single entry that all share.
    """

    def stored(self) -> Contract:
        """The form that goes into files, where that is easier for other tools to read."""
        return self

    def restored(self) -> Contract:
        """The inverse of `stored`."""
        return self

    def to_xarray(self) -> xr.Dataset:
        """Get this message as a dataset, with its units as attributes."""
        from coupler_interfaces._xarray import to_xarray

        return to_xarray(self)

    @classmethod
    def from_xarray(cls, dataset: xr.Dataset) -> Self:
        """Make a message from a dataset.

        Parameters
        ----------
        dataset
            Its variables must have the names, dimensions and units of the contract's fields.
        """
        from coupler_interfaces._xarray import from_xarray

        return from_xarray(cls, dataset)

    def to_netcdf(self, path: Path) -> None:
        """Write this message as a CF-1.8 NetCDF file.

        Parameters
        ----------
        path
            The file.
        """
        from coupler_interfaces._netcdf import write_netcdf

        write_netcdf(path, {None: self})

    @classmethod
    def from_netcdf(cls, path: Path) -> Self:
        """Read a NetCDF file that holds one message.

        Parameters
        ----------
        path
            The file.
        """
        from coupler_interfaces._netcdf import StoredMessages

        return StoredMessages(path, cls).only()

    @classmethod
    def series_from_netcdf(cls, path: Path) -> Mapping[Any, Self]:
        """Open a NetCDF file of messages, which are read when they are asked for.

        Parameters
        ----------
        path
            The file.

        Returns
        -------
        Mapping
            The messages by period. A message without a time is under None.
        """
        from coupler_interfaces._netcdf import StoredMessages

        return StoredMessages(path, cls)


class Memory(Contract):
    """A contract for what one component remembers. It is saved, but offered to no other."""

    recorded = False
