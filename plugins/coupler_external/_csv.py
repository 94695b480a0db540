"""A message as one tidy table, for programs that have no NetCDF library.

There is a column for each dimension and each field, and a row for each combination of dimensions.
A dimension's column holds its labels, such as area names, or else counts from 1.
"""

import csv
import difflib
import math
from pathlib import Path

import numpy as np

from coupler import InputError
from coupler.tables import Column, TableOptions, read_table
from coupler_interfaces import Array, Contract, ContractError


def write(message: Contract, path: Path) -> None:
    message = message.stored().for_members(message.members)
    declared, arrays = message.variables(), message.arrays()
    widest = max(arrays, key=lambda name: arrays[name].ndim)
    dims, shape = declared[widest].dims, arrays[widest].shape
    if any(not set(declared[name].dims) <= set(dims) for name in arrays):
        cause = f"{type(message).__name__} does not fit in one table."
        raise InputError(cause, "Use netcdf.", parameter="format")
    index = dict(zip(dims, np.indices(shape).reshape(len(dims), math.prod(shape)), strict=True))
    columns = {dim: index[dim] + 1 for dim in dims}
    for name, array in arrays.items():
        values = array[tuple(index[dim] for dim in declared[name].dims)]
        columns[name] = np.broadcast_to(values, math.prod(shape))
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = zip(*(_cells(column) for column in columns.values()), strict=True)
        csv.writer(file, lineterminator="\n").writerows([columns, *rows])


def _cells(column: Array) -> list[object]:
    values = column.astype(int) if column.dtype.kind == "b" else column
    return ["NA" if value != value else value for value in values.tolist()]


def read(kind: type[Contract], path: Path) -> Contract:
    table = read_table(path, TableOptions(separator=",", decimal="point", header=1))
    columns = {column.header: column for column in table.columns}
    kind = Contract.named(f"{kind.__name__}Matrix") or kind  # T and S are written in full
    _check_spelling(kind, list(columns))
    declared = {name: one for name, one in kind.variables().items() if name in columns}
    dims = {dim for one in declared.values() for dim in one.dims}
    index = {dim: _positions(columns.get(dim), len(table), dim not in declared) for dim in dims}
    arrays = {}
    for name, one in declared.items():
        column = columns[name]
        values = column.text() if one.is_text else column.numbers(missing=one.missing)
        arrays[name] = _gridded(name, values, [index[dim] for dim in one.dims])
    return kind.from_arrays(arrays).restored()


def _check_spelling(kind: type[Contract], headers: list[str]) -> None:
    """Other columns may ride along, but a misspelt one would be taken as left out."""
    known = {word for name, one in kind.variables().items() for word in (name, *one.dims)}
    absent = sorted(known.difference(headers))
    for header in headers:
        near = difflib.get_close_matches(header.lower(), absent, cutoff=0.85)
        if near and header not in known:
            raise ContractError(f'its column "{header}" must be called "{near[0]}", or left out')


def _positions(column: Column | None, rows: int, is_count: bool) -> Array:
    """Each row's place along a dimension. Numbers are sorted, and names keep their order."""
    if column is None:
        return np.zeros(rows, int)
    cells = column.text()
    labels = list(dict.fromkeys(cells))
    try:
        numbers = sorted(map(float, labels))
    except ValueError:
        pass
    else:
        labels.sort(key=float)
        if is_count and numbers != list(range(1, len(numbers) + 1)):
            raise ContractError(f'its column "{column.header}" must count from 1, without gaps')
    places = {label: place for place, label in enumerate(labels)}
    return np.array([places[cell] for cell in cells])


def _gridded(name: str, values: Array, index: list[Array]) -> Array:
    shape = [along.max() + 1 for along in index]
    flat = np.ravel_multi_index(tuple(index), shape) if index else np.zeros(len(values), int)
    grid = np.zeros(math.prod(shape), values.dtype)
    grid[flat] = values
    if len(np.unique(flat)) < grid.size:
        raise ContractError(f'rows are missing, so "{name}" has gaps')
    if not np.array_equal(grid[flat], values, equal_nan=values.dtype.kind == "f"):
        raise ContractError(f'"{name}" has two values for one place; is a column missing?')
    return grid.reshape(shape)
