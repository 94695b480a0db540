"""Reads text with commas, semicolons, tabs or spaces between its fields."""

from __future__ import annotations

import collections
import csv
import functools
import io
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from coupler._errors import InputError
from coupler._limits import TABLE_CELLS
from coupler.tables import _numerals
from coupler.tables._aligned import realigned
from coupler.tables._column import Cells
from coupler.tables._decoding import decode
from coupler.tables._layout import SAMPLE, Layout, Row, find_layout, wanted, without_remarks
from coupler.tables._options import Origin
from coupler.tables._ragged import find_ragged
from coupler.tables._table import Table

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_HEAD = 2**17  # characters, from which the separator is found


def read_delimited(path: Path, raw: bytes, origin: Origin) -> Table:
    remedy = f"Save it as CSV in UTF-8, or set {origin.key('encoding')}."
    text, encoding = decode(raw, origin.name, origin.options.encoding, remedy)
    separator = origin.options.delimiter
    if hint := re.match(r'"?sep=([^"\n])"?\n', text):  # Excel's own first line
        separator, text = separator or hint[1], text[hint.end() - 1 :]
    head = text if len(text) <= _HEAD else text[: text.rfind("\n", 0, _HEAD) + 1]
    separator = separator or _likely_separator(_with_plain_spaces(head))
    origin.remarks += [encoding, f"separated by {_SEPARATORS.get(separator, separator)}"]
    if len(text) > _HEAD and (table := _plain_numbers(path, encoding, text, separator, origin)):
        return table
    text = _with_plain_spaces(text) if separator == " " else text
    rows = wanted(_split(text, separator, origin), origin)
    if separator == " ":
        rows = realigned(rows, text, origin)
    layout = find_layout(rows, origin)
    body = rows[layout.start :]
    header = layout.header or [str(n + 1) for n in range(len(body[0][1]))]
    body = without_remarks(body, len(header), origin)
    if layout.header and _has_row_names(text, layout, body, separator, origin):
        header = ["", *header]
    TABLE_CELLS.enforce(len(body) * len(header), "the table", origin.name)
    ragged = {} if origin.options.ragged == "keep" else find_ragged(body, len(header), separator)
    columns = [[row[n] if n < len(row) else "" for _, row in body] for n in range(len(header))]
    while not layout.header and len(header) > 1 and not "".join(columns[-1]).strip():
        header, columns = header[:-1], columns[:-1]  # each row ends with a separator
    cells = text_cells(header, columns, assume_point=separator in ", ")
    return Table(origin, cells, np.array([row[0] for row in body], int), ragged, len(header))


def text_cells(
    header: Sequence[str], columns: Sequence[Sequence[str]], *, assume_point: bool
) -> list[Cells]:
    """Columns of text that share a decimal mark, without those that are wholly empty."""

    @functools.cache
    def proven() -> list[str]:
        return list(_numerals.proofs(set(itertools.chain.from_iterable(columns))))

    def decimal(mark: str) -> str | None:
        if len(proven()) == 1:
            return proven()[0]
        return "." if assume_point and mark == "." else None

    return [
        Cells(name, functools.partial(list, column), decimal=decimal)
        for name, column in zip(header, columns, strict=True)
        if name or "".join(column).strip()
    ]


def _with_plain_spaces(text: str) -> str:
    """A no-break space stays only between two digits, where it sets off thousands."""
    return re.sub(r"(?<!\d)\xa0|\xa0(?!\d)", " ", text) if "\xa0" in text else text


def _fields(text: str, separator: str, strict: bool = False) -> Iterator[Row]:
    lines: Iterator[str] = io.StringIO(text)
    if separator == " ":
        lines = (line.replace("\t", " ").strip().removeprefix("# ") + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    start = 1
    for cells in reader:
        yield start, cells
        start = reader.line_num + 1


def _split(text: str, separator: str, origin: Origin) -> list[Row]:
    cells = text.count("\n") + (text.count(separator) if separator != " " else 0)
    TABLE_CELLS.enforce(cells, "the table", origin.name)
    rows: list[Row] = []
    # A quote that is never closed would swallow this last line, and every row before it.
    try:
        rows.extend(_fields(f"{text}\nend\n", separator))
        closed = rows[-1][1] == ["end"]
    except csv.Error:
        closed = False
        rows.append((rows[-1][0] + 1 if rows else 1, []))
    quoted = rows if '"' in text else []
    swallowing = (row for row in quoted if _swallows_rows(row[1], separator))
    if unclosed := next(swallowing, None) if closed else rows[-1]:
        raise InputError(
            "a field that starts here is very long. Probably a quote is not closed.",
            "Close or remove the quote.",
            place=origin.place(unclosed[0]),
        )
    return rows[:-1]


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell holds what looks like the next rows, as between two stray quotes."""
    return "\n" in "".join(cells) and any(
        sum(map(_numerals.is_number, line.split(separator))) >= max(2, len(cells) / 2)
        for cell in cells
        for line in cell.split("\n")[1:]
    )


def _likely_separator(head: str) -> str:
    """The separator that leaves the largest share of cells as numbers, then the evenest rows."""

    def merit(separator: str) -> tuple[bool, float, int]:
        try:
            rows = [row for _, row in itertools.islice(_fields(head, separator), 60) if any(row)]
        except csv.Error:
            return False, 0, 0
        widths = collections.Counter(len(row) for row in rows if len(row) > 1)
        if widths.total() < max(1, min(2, len(rows)), len(rows) / 2 if separator == " " else 0):
            return False, 0, 0
        below_titles = rows[len(rows) // 2 :]
        cells = [cell for row in below_titles for cell in row[:100] if cell]
        share = sum(map(_numerals.is_number, cells)) / max(len(cells), 1)
        # Spaces also stand within names and numbers.
        return True, share / (2 if separator == " " else 1), max(widths.values())

    merits = {separator: merit(separator) for separator in _SEPARATORS if separator in head}
    best = max(merits, key=merits.__getitem__, default=";")
    return best if best in merits and merits[best][0] else ";"


def _has_row_names(
    text: str, layout: Layout, body: Sequence[Row], separator: str, origin: Origin
) -> bool:
    """Whether each row has a name that the header lacks, as from R's `write.table`."""
    assert layout.header is not None
    if origin.options.row_names is not None:
        return origin.options.row_names and layout.header[0] != ""
    longer = [cells for _, cells in body if len(cells) == len(layout.header) + 1]
    if 2 * len(longer) <= len(body) or not any(cells[-1].strip() for cells in longer):
        return False
    # A decimal comma between commas also makes every row longer, so there must be another sign.
    names = [cells[0] for _, cells in body]
    lines = text.split("\n", body[0][0])
    return len(set(names)) == len(names) and (
        lines[body[0][0] - 1].startswith('"')
        or names == [str(n + 1) for n in range(len(names))]
        or (separator == " " and lines[layout.header_row - 1][:1].isspace())
    )


def _plain_numbers(
    path: Path, encoding: str, text: str, separator: str, origin: Origin
) -> Table | None:
    """A long table of nothing but plain numbers, read by NumPy, or None for any other."""
    options = origin.options
    if options.skip_rows or options.last_row or options.row_names or options.decimal_mark == ",":
        return None
    trial = Origin(origin.name, options)
    try:
        rows = list(itertools.islice(_fields(text[:_HEAD], separator), SAMPLE))[:-1]
        rows = wanted(rows, trial)
        rows = realigned(rows, text[:_HEAD], trial) if separator == " " else rows
        layout = find_layout(rows, trial)
        first, cells = rows[layout.start]
    except (csv.Error, InputError, IndexError):
        return None
    header = layout.header or [str(n + 1) for n in range(len(cells))]
    sample = (cell for _, row in rows[layout.start :] for cell in row)
    is_point = separator in ", " or options.decimal or "." in _numerals.proofs(sample)
    if len(header) != len(cells) or not (is_point or "." not in text):
        return None
    load = functools.partial(
        np.loadtxt,
        path,
        delimiter=None if separator == " " else separator,
        skiprows=first - 1,
        comments=None,
        quotechar='"',
        encoding=encoding,
    )
    try:
        values = load(ndmin=2)
    except (ValueError, TypeError):
        return None
    tail = text[-1000:]
    last = text.count("\n") - tail[len(tail.rstrip()) :].count("\n") + 1
    if values.shape != (last - first + 1, len(header)):  # empty rows would put the numbering out
        return None

    def written(column: int) -> Callable[[], Sequence[str]]:
        return lambda: load(dtype=object, usecols=column, ndmin=1).tolist()

    origin.remarks += trial.remarks
    origin.title = trial.title
    columns = [Cells(name, written(n), values[:, n], True) for n, name in enumerate(header)]
    return Table(origin, columns, np.arange(first, last + 1))
