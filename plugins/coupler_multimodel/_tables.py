"""Reads series, covariances, designs, reference points and scenarios from tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from coupler import InputError, parameter, suggest
from coupler.tables import Column, Table, TableOptions, fold, read_table
from coupler_interfaces import Array
from coupler_multimodel._evidence import LogSsb, Runs

_LARGEST_LOG = 30  # far more tonnes than the seas hold


@attrs.frozen
class TableFile:
    """A table in a file."""

    file: Path = parameter(help="A CSV file, a workbook or an R file")
    table: TableOptions = parameter(TableOptions(), "How to read it; sheet names an R object")


@attrs.frozen
class LimitTable(TableFile):
    """A table with a column of stocks and one of B_lim, such as an export of ICES SAG."""

    stocks: dict[str, str] = parameter(attrs.Factory(dict), "The species that each stock is")


def _open(source: Path | TableFile) -> Table:
    return read_table(source) if isinstance(source, Path) else read_table(source.file, source.table)


def _log_ssb(column: Column, is_log: bool, missing: bool) -> Array:
    values = column.numbers(unit=None if is_log else "t", missing=missing)
    if np.isnan(values).all():
        raise column.error(None, "the table holds no values.", "Remove the column.")
    for row in np.flatnonzero(values > _LARGEST_LOG if is_log else values <= 0).tolist():
        cause = (
            "this value is too large to be the log of an SSB." if is_log else "SSB must be above 0."
        )
        raise column.error(row, cause, 'Check the setting "log".')
    if not is_log and np.nanmax(values) < _LARGEST_LOG:
        cause = f"SSB never reaches {_LARGEST_LOG} t, so these look like logs or another unit."
        raise column.error(None, cause, 'Set "log: true", or put the unit in the header.')
    return values if is_log else np.log(values)


def _refuse_repeats(column: Column, values: Sequence[object], what: str) -> None:
    seen = set()
    for row, value in enumerate(values):
        if value in seen:
            raise column.error(row, f"{value} is listed twice.", f"Keep one row for each {what}.")
        seen.add(value)


def read_series(ssb: Path | TableFile, covariance: Path | TableFile, is_log: bool) -> LogSsb:
    """Years down, in a column `year` or as row names, and species across."""
    table = _open(ssb)
    dated = table.find("year") or table.row_names or table.column("year")
    years = dated.integers(range=(1000, 3000))
    _refuse_repeats(dated, years.tolist(), "year")
    columns = [column for column in table.columns if column.header != dated.header]
    species = tuple(column.name for column in columns)
    if not species or len(set(species)) < len(species):
        raise table.error(None, "there must be one column for each species.", "Check the headers.")
    values = np.column_stack([_log_ssb(column, is_log, missing=True) for column in columns])
    order = np.argsort(years)
    return LogSsb(species, years[order], values[order], _covariance(_open(covariance), species))


def _covariance(table: Table, species: Sequence[str]) -> Array:
    down, across, values = table.matrix()
    for labels in (down, across):
        if sorted(map(fold, labels)) != sorted(map(fold, species)):
            cause = f"it is for {', '.join(labels)}, and the SSB is for {', '.join(species)}."
            raise table.error(None, cause, "Name the same species in its rows and its columns.")
    rows, columns = list(map(fold, down)), list(map(fold, across))
    wanted = list(map(fold, species))
    matrix = values[np.ix_([rows.index(s) for s in wanted], [columns.index(s) for s in wanted])]
    if not np.allclose(matrix, matrix.T, 1e-4, 1e-9) or np.linalg.eigvalsh(matrix)[0] <= 0:
        cause = "the covariance is not symmetric and positive definite."
        raise table.error(None, cause, "Give the covariance of log SSB.")
    return np.asarray((matrix + matrix.T) / 2)


def read_runs(
    source: Path | TableFile, species: Sequence[str], own: Sequence[str], is_log: bool
) -> Runs:
    """A row for each run, with `F <species>` for all species and the simulator's own SSB."""
    table = _open(source)
    f = np.column_stack([table.column(f"F {name}").numbers(range=(0, 100)) for name in species])
    for n in np.flatnonzero([len(np.unique(column)) < 8 for column in f.T]).tolist():
        cause = f"F for {species[n]} takes too few values to emulate."
        raise table.error(None, cause, "Use a space-filling design, such as a Latin hypercube.")
    return Runs(f, np.column_stack([_log_ssb(table.column(s), is_log, False) for s in own]))


def read_limits(source: Mapping[str, float] | LimitTable, species: Sequence[str]) -> Array:
    """B_lim by species, NaN where there is none."""
    limits = _limits_in(source, species) if isinstance(source, LimitTable) else source
    return in_order(limits, species, "b_lim")


def _limits_in(source: LimitTable, species: Sequence[str]) -> dict[str, float]:
    table = _open(source)
    stocks = table.column("stock", "FishStock", "StockKeyLabel", "species").text()
    limits = {}
    for stock, name in (source.stocks or dict(zip(species, species, strict=True))).items():
        if stock not in stocks:
            raise table.error(None, f'there is no stock "{stock}".', suggest(stock, stocks))
        rows = table.take(stocks == stock)
        values = rows.column("Blim").numbers(unit="t", range=(1e-9, None), missing=True)
        if len(found := np.unique(values[~np.isnan(values)])) != 1:
            cause = f"{stock} has {len(found)} values of B_lim."
            raise rows.error(0, cause, 'Give "b_lim" as {species: tonnes}.')
        limits[name] = found[0]
    return limits


def check_species(names: Iterable[str], species: Sequence[str], setting: str) -> None:
    for name in names:
        if name not in species:
            cause = f'the ensemble has no species "{name}".'
            raise InputError(cause, suggest(name, species), parameter=setting)


def in_order(values: Mapping[str, float], species: Sequence[str], setting: str) -> Array:
    """Values by species, NaN for those that are not named."""
    check_species(values, species, setting)
    return np.array([values.get(name, np.nan) for name in species], dtype=float)


def read_scenarios(
    source: Path | TableFile, species: Sequence[str]
) -> tuple[Array | None, dict[str, Array]]:
    """The scenarios' names, if there are any, and F for each species that has a column."""
    table = _open(source)
    labels = table.find("scenario") or table.row_names
    known = {fold(f"{prefix}{name}"): name for name in species for prefix in ("", "F ")}
    f: dict[str, Array] = {}
    for column in table.columns:
        if labels is None or column.header != labels.header:
            name = known.get(fold(column.name))
            if name is None or name in f:
                cause = "this is no species of the fit, or one that is given twice."
                raise column.error(None, cause, suggest(column.name, [*species, "scenario"]))
            f[name] = column.numbers(range=(0, 100))
    if labels is None:
        return None, f
    _refuse_repeats(labels, labels.text().tolist(), "scenario")
    return labels.text(), f
