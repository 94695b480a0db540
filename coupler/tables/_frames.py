"""R's data frames and matrices as tables."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from coupler._errors import InputError, suggest
from coupler.tables._column import Array, Cells
from coupler.tables._options import Origin, shown
from coupler.tables._r import RObject
from coupler.tables._table import Table


def frame_table(root: RObject, origin: Origin) -> Table:
    frame = _chosen(root, origin)
    origin.name = frame.place
    if "data.frame" in frame.classes:
        origin.remarks.append("an R data frame")
        columns = [(name, _plain(v)) for name, v in zip(frame.names, frame.items, strict=False)]
        row_names = frame.attributes.get("row.names", RObject("")).values
        # R keeps the row names 1 to n as NA and -n.
        if row_names.dtype == float and np.isnan(row_names).any():
            row_names = np.empty(0)
    else:
        origin.remarks.append("an R matrix")
        down, across = frame.dimnames if len(frame.dimnames) == 2 else ((), ())
        headers = across or [str(n + 1) for n in range(frame.values.shape[1])]
        columns = list(zip(headers, frame.values.T, strict=False))
        row_names = np.array(down, dtype=object)
    count = max((len(values) for _, values in columns if values.ndim == 1), default=0)
    columns = [(name, v) for name, v in [("", row_names), *columns] if v.shape == (count,)]
    cells = [_cells(name, values) for name, values in columns]
    table = Table(origin, cells, np.arange(1, count + 1))
    unwanted = np.isin(table.rows, origin.options.skip_rows)
    return table.take(~unwanted & (table.rows <= (origin.options.last_row or count)))


def _is_table(thing: RObject) -> bool:
    return "data.frame" in thing.classes or thing.values.ndim == 2


def _tables(thing: RObject, path: str = "", models: bool = True) -> Iterator[tuple[str, RObject]]:
    """With `models`, also those inside objects that have a class, as a fitted model has."""
    if _is_table(thing):
        yield path, thing
    elif models or not thing.classes:
        for name, part in thing.parts.items():
            yield from _tables(part, f"{path}${name}" if path else name, models)


def _chosen(root: RObject, origin: Origin) -> RObject:
    tables, name = dict(_tables(root)), origin.options.sheet
    if not tables:
        remedy = "Save a data frame or a matrix."
        raise InputError("this R object holds no table.", remedy, place=root.place)
    if name is not None and "" not in tables:
        path = re.sub("[@/]", "$", name)
        if path not in tables:
            cause = f"{origin.key('sheet')} names {shown(name)}, which is not a table here."
            raise InputError(cause, suggest(name, tables), place=root.place)
        return tables[path]
    tables = dict(_tables(root, models=False)) or tables
    if len(tables) > 1:
        remedy = f"Set {origin.key('sheet')} to one of: {', '.join(list(tables)[:40])}."
        origin.doubt(InputError(f"there are {len(tables)} tables.", remedy, place=root.place))
    return next(iter(tables.values()))


def _plain(column: RObject) -> Array:
    """A column's values, with R's dates as text."""
    units = {"Date": "D", "POSIXct": "s"}
    unit = next((units[name] for name in column.classes if name in units), None)
    if unit is None or column.values.dtype != float:
        return column.values
    known = np.abs(column.values) < 1e15
    times = np.where(known, column.values, 0).astype(np.int64).astype(f"datetime64[{unit}]")
    return np.where(known, times.astype(str), "").astype(object)


def written(values: Array) -> Sequence[str]:
    """Numbers as text, with whole numbers as such."""
    return ["" if v != v else repr(v).removesuffix(".0") for v in values.tolist()]


def _cells(name: str, values: Array) -> Cells:
    if values.dtype == float:
        return Cells(name, functools.partial(written, values), values, is_numeric=True)
    return Cells(name, values.tolist, decimal=lambda mark: "." if mark == "." else None)
