"""Transport matrices that another tool wrote."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import attrs
import numpy as np

from coupler import Contents, Files, InputError, Needed, Promises, note, parameter, suggest
from coupler.tables import TableOptions, read_table
from coupler_interfaces import Array, ContractError, Habitat, Transport, Year, open_xarray

if TYPE_CHECKING:
    import xarray as xr

_NETCDF_STARTS = (b"CDF", b"\x89HDF")
_ENDS = ("destination", "source")


@attrs.frozen
class _Matrices:
    by_year: dict[int | None, Transport]


@attrs.frozen
class TransportFile:
    """Read the transport matrix of the larvae from NetCDF or CSV files.

    The cells must be in the same order as in the habitat. A single matrix is used for every year.
    If there are several, each needs its year. Give it on a time axis in NetCDF, or in the name of
    each file.
    """

    files: Files = parameter(help="The matrix, or one file for each year")
    rows: Literal["destination", "source"] = parameter(
        help="Whether a row is the cell where larvae hatch (source) or settle (destination). In "
        "NetCDF, the rows are the first dimension"
    )
    variable: str | None = parameter(None, "The NetCDF variable, where there are several")
    table: TableOptions = parameter(
        TableOptions(), "How to read a table. Set header: 0 if it has no row of names"
    )

    independent_members = True

    def prepare(self, habitat: Habitat) -> _Matrices:
        by_year: dict[int | None, Transport] = {}
        for path in self.files:
            for year, matrix in self._read(path):
                year = _year_in_name(path) if year is None and len(self.files) > 1 else year
                if year in by_year:
                    raise InputError(
                        f"{year} comes twice.", "Give only one matrix for each year.", place=path
                    )
                by_year[year] = self._transport(matrix, habitat, path)
        return _Matrices(by_year)

    def contents(self, habitat: Habitat) -> Promises:
        years = [one.matrix() for one in self.prepare(habitat).by_year.values()]
        return {Transport: Contents(typical=Transport.from_matrix(sum(years) / len(years)))}

    def check(self, needed: Needed, habitat: Habitat) -> None:
        years = self.prepare(habitat).by_year
        lacking = [str(period) for period in needed if period.year not in years]
        if lacking and None not in years:
            remedy = "Shorten the phase, and draw other years from it with climate-sampler."
            raise InputError(
                f"there is no matrix for {', '.join(lacking)}.", remedy, parameter="files"
            )
        source = self.files[0].name if len(self.files) == 1 else f"{len(self.files)} files"
        serves = "one matrix for every year" if None in years else "a matrix for each year"
        note(f"Larval transport was read from {source}: {serves}, with {self.rows}s as rows.")

    def step(self, now: Year, matrices: _Matrices) -> Transport:
        return matrices.by_year[now.year if now.year in matrices.by_year else None]

    def _transport(self, matrix: Array, habitat: Habitat, path: Path) -> Transport:
        if matrix.shape != (habitat.cells,) * 2:
            shape = " by ".join(map(str, matrix.shape))
            cause = f"the matrix is {shape}, and the habitat has {habitat.cells} cells."
            remedy = (
                "Use the habitat it was made for. For a table without names, set table.header to 0."
            )
            raise InputError(cause, remedy, place=path, parameter="files")
        transport = Transport.from_matrix(matrix if self.rows == "destination" else matrix.T)
        try:
            transport.validate()
        except ContractError as error:
            remedy = (
                "The matrix must hold shares of the larvae that hatched, and not counts. Check "
                'the setting "rows" too.'
            )
            raise InputError(f"{error}.", remedy, place=path, parameter="rows") from None
        return transport

    def _read(self, path: Path) -> Iterator[tuple[int | None, Array]]:
        with path.open("rb") as file:
            is_netcdf = file.read(4).startswith(_NETCDF_STARTS)
        if is_netcdf:
            yield from self._read_netcdf(path)
            return
        table = read_table(path, self.table)
        columns = list(table.columns)
        has_names = table.row_names is None and len(columns) == len(table) + 1
        if table.row_names is not None or has_names:
            names, headers, _ = table.matrix()
            _check_order(names, headers, path)
        yield None, np.column_stack([column.numbers() for column in columns[has_names:]])

    def _read_netcdf(self, path: Path) -> Iterator[tuple[int | None, Array]]:

        try:
            with open_xarray(path, decode_timedelta=False) as dataset:
                dataset.load()
        except (OSError, ValueError) as error:
            raise InputError(
                f"it cannot be read ({error}).", "Check the file.", place=path
            ) from None
        values = dataset[self._name(dataset, path)]
        times = [dim for dim in values.dims if str(dim).lower() in ("time", "year")]
        ends = [str(dim) for dim in values.dims if dim not in times]
        first, last = ends[0], ends[-1]
        _check_order(_labels(values[first]), _labels(values[last]), path)
        if first in _ENDS and first != self.rows:
            cause = f'the first dimension is called "{first}".'
            raise InputError(cause, f"Set it to {first}.", place=path, parameter="rows")
        if not times:
            yield None, values.values
            return
        axis = values[times[0]]
        years = axis.values if axis.dtype.kind in "if" else axis.dt.year.values
        for number, year in enumerate(years):
            yield int(year), values.isel({times[0]: number}).values

    def _name(self, dataset: Any, path: Path) -> str:
        names = [
            str(k)
            for k, v in dataset.data_vars.items()
            if v.ndim > 1 and "bounds" not in k and "bnds" not in k
        ]
        if self.variable in names or (self.variable is None and len(names) == 1):
            return self.variable or names[0]
        cause = "it is not clear which variable is the matrix."
        raise InputError(
            cause, suggest(self.variable or "", names), place=path, parameter="variable"
        )


def _labels(axis: "xr.DataArray") -> list[str]:
    return [str(label) for label in axis.values.astype(str)]


def _check_order(rows: Sequence[str], columns: Sequence[str], path: Path) -> None:
    """Cells are matched by position, so labels that show another order are refused."""
    if set(rows) == set(columns) and list(rows) != list(columns):
        cause = "rows and columns are in different orders."
        raise InputError(cause, "Sort the rows and the columns in the same order.", place=path)
    for labels in (rows, columns):
        parts = [found for label in labels if (found := re.fullmatch(r"(\D*)(\d+)", label))]
        numbers = [int(found[2]) for found in parts]
        is_numbered = len(parts) == len(labels) and len({found[1] for found in parts}) == 1
        if is_numbered and numbers != sorted(numbers):
            remedy = "Sort rows and columns by number, so that 10 follows 9 and not 1."
            raise InputError("its cells are numbered out of order.", remedy, place=path)


def _year_in_name(path: Path) -> int:
    years = re.findall(r"(?<!\d)[12]\d{3}(?!\d)", path.stem)
    if len(years) != 1:
        raise InputError(
            "the name does not tell its year.",
            "Put the year in the name, as in T_1990.csv.",
            place=path,
        )
    return int(years[0])
