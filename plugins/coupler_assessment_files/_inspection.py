"""Shows how tables and assessments are read, for `coupler inspect`."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from coupler import InputError, Inspection, warn
from coupler.tables import Column, Table, read_table
from coupler_assessment_files._entries import Entry, Reading
from coupler_assessment_files._formats import is_model_file, is_r, read_source
from coupler_assessment_files._quantities import UNITS
from coupler_assessment_files._sms import is_sms
from coupler_assessment_files._source import Source

_MOST_LINES = 60


class TableReader:
    """Tables and stock assessments, as text, Excel workbooks or R files."""

    is_fallback = True  # a run reads a table whatever its name

    def recognises(self, path: Path) -> bool:
        return path.is_file() or bool(_files_in(path))

    def inspect(self, paths: Sequence[Path], at: tuple[float, float, float] | None) -> Inspection:
        lines: list[str] = []
        details: dict[str, list[object]] = {"files": [], "rows": []}
        for path in itertools.chain.from_iterable(map(_files_in, paths)):
            try:
                reading = read_source(Source(file=path), lenient=True)
            except InputError as error:
                found = _as_table(path, error) if path in paths else _in_folder(path, error)
            else:
                found = _as_assessment(reading)
                details["rows"] += map(_row, reading.entries)
            lines += found.lines
            details["files"].append({"file": str(path), **found.details})
        return Inspection(lines, details)


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir() or is_sms(path):
        return [path]
    return sorted(one for one in path.iterdir() if one.is_file() and one.name[0] != ".")


def _in_folder(path: Path, why: InputError) -> Inspection:
    return Inspection([f"{path.name} is not an assessment: {why.cause}"], {"kind": "other"})


def _as_assessment(reading: Reading) -> Inspection:
    remarks = list(dict.fromkeys(reading.remarks))
    groups = itertools.groupby(reading.entries, lambda e: (e.stock, e.quantity, e.age is None))
    rows = [_series_cells(list(entries)) for _, entries in groups]
    lines = [
        f"{reading.source.name} is read as an assessment.",
        *(f"  {remark}" for remark in remarks),
        "",
        *_aligned([["stock", "quantity", "ages", "years", "lowest", "highest", "unit"], *rows]),
    ]
    return Inspection(lines, {"kind": "assessment", "read_as": remarks})


def _series_cells(entries: Sequence[Entry]) -> list[str]:
    first, values = entries[0], [entry.value for entry in entries]
    ages, years = [e.age for e in entries if e.age is not None], [e.year for e in entries]
    unit = _unit(first) or ("as written" if first.quantity in UNITS else "")
    return [
        first.stock,
        first.quantity,
        f"{min(ages)}-{max(ages)}" if ages else "",
        f"{min(years)}-{max(years)}",
        f"{min(values):.7g}",
        f"{max(values):.7g}",
        unit,
    ]


def _unit(entry: Entry) -> str:
    if entry.quantity in ("f", "m"):
        return "per year"
    return "fish" if entry.unit == "1" else entry.unit


def _row(entry: Entry) -> dict[str, Any]:
    return {
        "stock": entry.stock,
        "year": entry.year,
        "age": entry.age,
        "quantity": entry.quantity,
        "value": entry.value,
        "unit": _unit(entry) or None,
        "cv": None if math.isnan(entry.cv) else entry.cv,
    }


def _as_table(path: Path, why: InputError) -> Inspection:
    if is_model_file(Source(file=path)):
        raise why
    try:
        table = read_table(path, lenient=True)
    except InputError as error:
        raise why if is_r(path) else error from None
    if why.place and ", row " in why.place:
        warn(f"{why.place}: {why.cause} {why.remedy}")
    columns = [_described(column) for column in filter(None, [table.row_names, *table.columns])]
    lines = [
        f"{table.name} is read as a table of {len(table)} rows.",
        *(f"  {remark}" for remark in table.remarks),
        f"  not as an assessment, since {why.cause.partition('. The columns')[0].rstrip('.')}",
        "",
        *_aligned([["column", "unit", "holds", "missing"], *map(_column_cells, columns)]),
    ]
    return Inspection(lines, _table_details(table, columns))


def _table_details(table: Table, columns: list[dict[str, object]]) -> dict[str, object]:
    return {"kind": "table", "read_as": table.remarks, "row_count": len(table), "columns": columns}


def _described(column: Column) -> dict[str, object]:
    about: dict[str, object] = {"header": column.header, "unit": column.unit or None}
    if column.is_numeric:
        try:
            values = column.numbers(missing=True)
        except InputError as error:
            warn(f"{error.place}: {error.cause}")
        else:
            known = values[~np.isnan(values)].tolist()
            ends = {"lowest": min(known, default=None), "highest": max(known, default=None)}
            return {**about, "type": "number", "missing": len(values) - len(known), **ends}
    cells = column.text(missing=True).tolist()
    examples = [cell for cell in dict.fromkeys(cells) if cell][:3]
    return {**about, "type": "text", "missing": cells.count(""), "examples": examples}


def _column_cells(about: dict[str, Any]) -> list[str]:
    if about["type"] == "text":
        holds = ", ".join(about["examples"]) or "nothing"
    else:
        holds = (
            "nothing"
            if about["lowest"] is None
            else "{lowest:.7g} to {highest:.7g}".format(**about)
        )
    return [about["header"] or "(no name)", about["unit"] or "", holds, str(about["missing"])]


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    shown = [[_one_line(cell) for cell in row] for row in rows[:_MOST_LINES]]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    for row in shown:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
    if len(rows) > len(shown):
        yield f"  and {len(rows) - len(shown)} more; --json lists all."


def _one_line(cell: str) -> str:
    text = "".join(c if c.isprintable() else " " for c in cell[:41])
    return text[:39] + "…" if len(text) > 40 else text
