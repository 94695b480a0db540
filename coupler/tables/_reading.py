"""Chooses a reader by what a file holds, whatever its name."""

from __future__ import annotations

import os
from pathlib import Path

from coupler._errors import InputError
from coupler.tables._decoding import read_bytes
from coupler.tables._delimited import read_delimited
from coupler.tables._frames import frame_table
from coupler.tables._options import Origin, TableOptions
from coupler.tables._r import RObject, is_r, parse_r
from coupler.tables._table import Table
from coupler.tables._workbook import read_workbook


def read_table(
    source: str | os.PathLike[str] | RObject,
    options: TableOptions | None = None,
    *,
    setting: str = "table",
    lenient: bool = False,
    blank_rows: bool = False,
) -> Table:
    """Read a text file, a workbook, or a data frame or matrix from R.

    Parameters
    ----------
    source
        A file, or a part of one that `read_r` has read.
    options
        How to read it. What they do not say is found from the file.
    setting
        The name under which the config gives `options`, for messages.
    lenient
        Whether something unclear gets its likeliest reading and a warning, in place of an error.
    blank_rows
        Whether a last row with a name and empty cells is data. By default it is taken as a remark.
    """
    name = source.place if isinstance(source, RObject) else Path(source).name
    origin = Origin(name, options or TableOptions(), setting, lenient, blank_rows)
    table = frame_table(source, origin) if isinstance(source, RObject) else _read(source, origin)
    if not len(table):
        remedy = f"Check that you named the right file, and check {origin.key('header')}."
        raise table.error(None, "the table has no rows of data.", remedy)
    return table


def _read(source: str | os.PathLike[str], origin: Origin) -> Table:
    path = Path(source)
    raw = read_bytes(path)
    if is_r(raw) or path.suffix.lower() in (".rds", ".rda", ".rdata"):
        return frame_table(parse_r(raw, path.name), origin)
    if raw.startswith(b"PK\x03\x04"):
        return read_workbook(path, raw, origin)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "this is an old .xls workbook, or one with a password."
        raise InputError(cause, "Save it as .xlsx or as CSV.", place=path.name)
    return read_delimited(path, raw, origin)
