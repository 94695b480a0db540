"""Tables of multipliers by year, such as the effort of fleets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from coupler import InputError, suggest
from coupler.tables import TableOptions, fold, read_table, remembered
from coupler_interfaces import Array

_MONTHS = 12


def read_multipliers(
    file: Path,
    options: TableOptions,
    known: Sequence[str],
    years: Iterable[int],
    *,
    monthly: bool = False,
) -> Array:
    """Read a table with a column `year` and a column for each of some names.

    Parameters
    ----------
    file
        The table.
    options
        How to read it.
    known
        The names that a column may have. One without a column has NaN.
    years
        The years that are wanted. The table must have them all.
    monthly
        Whether the table may have a column `month`.

    Returns
    -------
    Array
        By year, month and name. The axis of months has length 1 if the table has none.
    """
    key = ("multipliers", repr(options), tuple(known), monthly)
    found = remembered(file, key, lambda: _read(file, options, known, monthly))
    wanted = list(years)
    if lacking := [year for year in wanted if year not in found]:
        cause = f"there is no row for {lacking[0]}. Its years are {min(found)} to {max(found)}."
        raise InputError(cause, "Give every year of the run.", place=file.name)
    return np.array([found[year] for year in wanted])


def _read(
    file: Path, options: TableOptions, known: Sequence[str], monthly: bool
) -> dict[int, Array]:
    table = read_table(file, options)
    dated = table.find("year") or table.row_names or table.column("year")
    by_month = table.find("month") if monthly else None
    years = dated.integers().tolist()
    months = by_month.integers(range=(1, _MONTHS)) - 1 if by_month else np.zeros(len(table), int)
    values, folded = np.full((len(table), len(known)), np.nan), list(map(fold, known))
    for column in table.columns:
        if column.header in (dated.header, by_month and by_month.header):
            continue
        name = next((fold(n) for n in (column.header, column.name) if fold(n) in folded), None)
        if name is None or not np.isnan(values[0, folded.index(name)]):
            cause = "the model has nothing of this name, or the column is there twice."
            raise column.error(None, cause, suggest(column.name, known))
        values[:, folded.index(name)] = column.numbers(range=(0, None))
    rows: dict[int, dict[int, int]] = {}
    for row, (year, month) in enumerate(zip(years, months.tolist(), strict=True)):
        if rows.setdefault(year, {}).setdefault(month, row) != row:
            raise dated.error(row, "this time is listed twice.", "Keep one row for each.")
    for year, own in rows.items():
        if by_month and len(own) < _MONTHS:
            raise by_month.error(min(own.values()), f"{year} lacks a month.", "Give all twelve.")
    return {year: values[[own[month] for month in sorted(own)]] for year, own in rows.items()}
