"""Reads messages from our own files, and from those that other tools wrote."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic

import netCDF4
import numpy as np

from coupler_interfaces import _cf
from coupler_interfaces._calendar import PERIODS, Period
from coupler_interfaces._message import M
from coupler_interfaces._paths import open_netcdf, open_xarray
from coupler_interfaces._variable import Array, ContractError, Variable

if TYPE_CHECKING:
    import xarray as xr

_READ_AHEAD_BYTES = 16e6


def _steps(file: netCDF4.Dataset) -> dict[Period | None, int]:
    """Each period's place on the time axis, which another tool may have given other units."""
    period, count = getattr(file, "period", None), len(file.dimensions.get("time", ()))
    if count <= 1 and (period is None or "time" not in file.variables):
        return {None: 0}
    if period not in PERIODS:
        raise ContractError(f'its global attribute "period" must be one of {", ".join(PERIODS)}')
    try:
        time = file["time"]
        dates: Any = netCDF4.num2date(time[...], time.units, getattr(time, "calendar", "standard"))
        days = [dt.date(date.year, date.month, date.day) for date in np.ravel(dates)]
    except (IndexError, AttributeError, ValueError) as error:
        raise ContractError(f'its "time" cannot be read as dates ({error})') from None
    steps: dict[Period | None, int] = {PERIODS[period].containing(d): n for n, d in enumerate(days)}
    if len(steps) < len(days):
        raise ContractError(f"it has several times in one {period}")
    return steps


def _version(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


class StoredMessages(Mapping[object, M], Generic[M]):
    """The messages in a NetCDF file by period, read when asked for."""

    def __init__(self, path: Path, contract: type[M]) -> None:
        self.path, self.contract = Path(path), contract
        self._steady: dict[str, Array | None] = {}
        self._ahead: dict[int, dict[str, Array]] = {}
        self._expected: int | None = None
        with open_netcdf(self.path) as file:
            self.attributes: dict[str, Any] = dict(file.__dict__)
            _cf.check_format(self.attributes.get("format_version", 1))
            self._steps = _steps(file)
        self._version = _version(self.path)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._steps)

    def __len__(self) -> int:
        return len(self._steps)

    def __contains__(self, period: object) -> bool:
        return period in self._steps

    def only(self) -> M:
        if len(self) != 1:
            raise ContractError(f"it holds {len(self)} times, where one is wanted")
        return self._message(0)

    def __getitem__(self, period: Any) -> M:
        self._check_unchanged()
        return self._message(self._steps[period])

    def _message(self, step: int) -> M:
        kind = _cf.stored_contract(self.attributes.get("contract"), self.contract)
        if step not in self._ahead:
            self._ahead = self._arrays_from(step, kind.variables(), step == self._expected)
        self._expected = step + 1
        return _cf.restore(kind.from_arrays(self._ahead.pop(step)), self.contract)

    def _arrays_from(
        self, first: int, variables: Mapping[str, Variable], is_in_order: bool
    ) -> dict[int, dict[str, Array]]:
        """Opening a file costs more than a small message, so a reader in order gets several."""
        found: dict[int, dict[str, Array]] = {}
        # Files of other tools may use any fill value, and have gaps at times that nobody reads.
        is_ours = "format_version" in self.attributes
        room = _READ_AHEAD_BYTES if is_in_order and is_ours else 0
        with open_netcdf(self.path) as file:
            file.set_auto_mask(not is_ours)
            for step in range(first, len(self._steps)):
                arrays = {k: self._read(file, k, v, step) for k, v in variables.items()}
                found[step] = {k: v for k, v in arrays.items() if v is not None}
                room -= sum(array.nbytes for array in found[step].values())
                if room <= 0:
                    break
        return found

    def _check_unchanged(self) -> None:
        if _version(self.path) != self._version:
            raise ContractError(f"{self.path} was replaced after it was opened; open it again")

    def _read(
        self, file: netCDF4.Dataset, name: str, declared: Variable, step: int
    ) -> Array | None:
        def count(series: str) -> int | None:
            found = file.variables.get(series)
            return None if found is None else int(found[step] if found.ndim else found[...])

        store = file.variables.get(f"{name}_label", file.variables.get(name))
        rows = count(f"{name}_members")
        if store is None or 0 in (rows, count(f"{name}_given")):
            return None
        if name in self._steady:
            return self._steady[name]
        dims = [dim for dim in store.dimensions if dim != "time"]
        at = tuple(
            step if dim == "time" else slice(rows if dim == "member" else count(f"{dim}_count"))
            for dim in store.dimensions
        )
        values = _cf.conform(name, declared, store[at or ...], dims, getattr(store, "units", None))
        array = declared.freeze(values)
        if "time" not in store.dimensions:
            self._steady[name] = array
        return array

    def to_xarray(self) -> xr.Dataset:
        """The whole file, with labels such as `area` as its index."""
        import xarray as xr

        self._check_unchanged()
        times = xr.coders.CFDatetimeCoder(time_unit="s")
        with open_xarray(self.path, decode_times=times, decode_timedelta=False) as dataset:
            dataset.load()
        for dim in list(dataset.dims):
            label = f"{dim}_label"
            if label in dataset.variables and dataset[label].dims == (dim,):
                dataset = dataset.assign_coords({dim: dataset[label].variable}).drop_vars(label)
        return dataset
