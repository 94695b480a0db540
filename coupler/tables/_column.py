"""One column of a table, as numbers or text."""

from __future__ import annotations

import functools
import itertools
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from coupler._component.parameters import Parameter, Range
from coupler._errors import InputError
from coupler.tables import _numerals
from coupler.tables._formulas import restored
from coupler.tables._headers import conversion, split_header
from coupler.tables._options import Origin, shown

Array = NDArray[Any]
_STAND_INS_FOR_MISSING = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999)


def _once(load: Callable[[], Sequence[str]]) -> Callable[[], Sequence[str]]:
    return functools.cache(load)


@attrs.frozen(eq=False)
class Cells:
    """A whole column as its file holds it.

    `values` has the numbers that are known without reading text, with NaN for the other cells.
    `is_numeric` says that those others are all missing. `decimal` gives the file's decimal mark.
    """

    header: str
    written: Callable[[], Sequence[str]] = attrs.field(converter=_once)
    values: Array | None = None
    is_numeric: bool = False
    decimal: Callable[[str], str | None] = lambda mark: None


@attrs.frozen(eq=False)
class Column:
    """A column of a `Table`. `header` is as written, and holds its `name` and `unit`."""

    _cells: Cells
    _number: int
    _origin: Origin
    _rows: Array
    _taken: Array | None
    _check_rows: Callable[[int], None]

    @property
    def header(self) -> str:
        """The header as it is written, with its unit."""
        return self._cells.header

    @property
    def name(self) -> str:
        """The header without its unit."""
        return split_header(self.header)[0]

    @property
    def unit(self) -> str:
        """The unit as written, or "" if the header has none."""
        return split_header(self.header)[1]

    @property
    def label(self) -> str:
        """How messages name the column."""
        return shown(self.header) if self.header else str(self._number + 1)

    @property
    def is_numeric(self) -> bool:
        """Whether it holds numbers, going by most of its first cells that are not missing."""
        if self._cells.is_numeric:
            return True
        given = (cell for cell in self._written() if not _numerals.is_missing(cell))
        kinds = [_numerals.is_number(cell) for cell in itertools.islice(given, 1000)]
        return 2 * sum(kinds) > len(kinds)

    def error(self, index: int | None, cause: str, remedy: str = "") -> InputError:
        """Make an error that names the file, this column and a row.

        Parameters
        ----------
        index
            The row, counted from 0, or None for all of them.
        cause
            A sentence that says what is wrong.
        remedy
            A sentence that says what the user can do.
        """
        row = None if index is None else int(self._rows[index])
        return InputError(cause, remedy, place=self._origin.place(row, self.label))

    def text(self, *, missing: bool = False) -> Array:
        """Get the cells as they are written, without padding.

        Parameters
        ----------
        missing
            Whether an empty cell is allowed.
        """
        self._check_rows(self._number)
        cells = np.array([_tidy(cell) for cell in self._written()], dtype=object)
        if not missing:
            self._refuse(cells == "", "the cell is empty.", self._fill_in)
        if max(map(len, cells), default=0) > 1000:  # fixed width would multiply one long cell
            return cells
        return cells.astype(str)

    def numbers(
        self, *, unit: str | None = None, range: Range = (None, None), missing: bool = False
    ) -> Array:
        """Get the cells as floats.

        Parameters
        ----------
        unit
            The unit that is wanted. A mass, length, area or count is converted from the header's
            unit, if it has one.
        range
            The least and greatest value, both allowed. None is no limit.
        missing
            Whether an empty cell or NA is allowed. It then becomes NaN.
        """
        values = self._floats("")
        if unit is not None and self.unit:
            factor = conversion(self.unit, unit)
            if factor is None:
                cause = f"the unit {shown(self.unit)} cannot be converted to {unit}."
                raise self.error(None, cause, f"Give the column in {unit}.")
            values *= factor
        return self._checked(values, range, missing)

    def integers(self, *, range: Range = (None, None)) -> Array:
        """The cells as whole numbers, such as years or ages. "2017*" is 2017, and "4+" is 4.

        Parameters
        ----------
        range
            The least and greatest value, both allowed. None is no limit.
        """
        values = self._checked(self._floats("+"), range, missing=False)
        unfit = (values != np.rint(values)) | (np.abs(values) > 2**53)
        self._refuse(unfit, "{} is not a whole number.", "Write a whole number in that cell.")
        return values.astype(np.int64)

    @property
    def _fill_in(self) -> str:
        return f"Fill it in, or leave the row out with {self._origin.key('skip_rows')}."

    def _written(self) -> Sequence[str]:
        cells = self._cells.written()
        return cells if self._taken is None else [cells[n] for n in self._taken.tolist()]

    def _refuse(self, unfit: Array, cause: str, remedy: str) -> None:
        if unfit.any():
            index = int(unfit.argmax())
            raise self.error(index, cause.format(shown(self._written()[index].strip())), remedy)

    def _checked(self, values: Array, range: Range, missing: bool) -> Array:
        self._refuse(
            np.isinf(values), "{} is not a finite number.", "Write a finite number in that cell."
        )
        if not missing:
            self._refuse(np.isnan(values), "the value is missing.", self._fill_in)
        low, high = range
        remedy = f"Give a value that is {Parameter(range=range).range_text}."
        if low is not None:
            self._refuse(values < low, "{} is out of range.", remedy)
        if high is not None:
            self._refuse(values > high, "{} is out of range.", remedy)
        return values

    def _floats(self, suffix: str) -> Array:
        self._check_rows(self._number)
        known = self._cells.values
        if known is None:
            values = np.full(len(self._rows), np.nan)
        else:
            values = known.copy() if self._taken is None else known[self._taken]
        if not self._cells.is_numeric:
            cells, unread = self._written(), np.flatnonzero(np.isnan(values))
            values[unread] = self._parse([cells[n] for n in unread.tolist()], unread, suffix)
        return self._without_marks(values)

    def _without_marks(self, values: Array) -> Array:
        """Values with NaN for the numbers that stand for a missing one."""
        marks = self._origin.options.missing
        for mark in marks:
            if (number := _numerals.number(str(mark), ".")) is not None:
                values[values == number] = np.nan
        lowest = np.fmin.reduce(values, initial=0)
        if not marks and lowest in _STAND_INS_FOR_MISSING:
            suspect = values == lowest
            if not (values[~suspect] < lowest / 4).any():
                key = self._origin.key("missing")
                cause = f"{lowest:g} may stand for a missing value."
                remedy = f"If it does, set {key} to {lowest:g}. If it does not, set it to NA."
                self._origin.doubt(self.error(int(suspect.argmax()), cause, remedy))
                values[suspect] = np.nan
        return values

    def _parse(self, cells: list[str], indices: Array, suffix: str) -> list[float]:
        marks = _numerals.MISSING | {str(m).casefold() for m in self._origin.options.missing}
        texts = {cell: _numerals.bare(cell).removesuffix(suffix) or cell.strip() for cell in cells}

        def error(cell: str, cause: str, remedy: str) -> InputError:
            return self.error(indices[cells.index(cell)], f"{shown(cell.strip())} {cause}", remedy)

        decimal = self._origin.options.decimal_mark or self._decimal(texts, error)
        numbers, doubted = {}, False
        for cell, text in texts.items():
            number = np.nan if text.casefold() in marks else _numerals.number(text, decimal)
            if number is None and not doubted:
                self._origin.doubt(error(cell, *self._why_not_a_number(text, decimal)))
                doubted = True
            numbers[cell] = np.nan if number is None else number
        return [numbers[cell] for cell in cells]

    def _why_not_a_number(self, text: str, decimal: str) -> tuple[str, str]:
        key = self._origin.key
        if _numerals.is_number(text) and not text.endswith("+"):
            return (
                f"is not a number with a decimal {'point' if decimal == '.' else 'comma'}.",
                f"Write all numbers with the same decimal mark, or check {key('decimal')}.",
            )
        return (
            "is not a number.",
            f"Correct it, list it in {key('missing')}, or leave the row out with "
            f"{key('skip_rows')}.",
        )

    def _decimal(self, texts: dict[str, str], error: Callable[[str, str, str], InputError]) -> str:
        """The decimal mark, as this column proves it or else as the whole file does."""
        proven = next(iter(_numerals.proofs(texts.values())), None)
        unclear = [cell for cell, text in texts.items() if _numerals.is_ambiguous(text)]
        if proven is not None:
            # Beside 0,58 a lone 1.234 is as likely a slip as a thousand times more.
            unclear = [cell for cell in unclear if proven not in cell]
            if not unclear or any(map(_numerals.is_grouped, texts.values())):
                return proven
        elif not unclear:
            return "."
        mark = "." if "." in unclear[0] else ","
        if proven is None and (of_file := self._cells.decimal(mark)):
            return of_file
        text = texts[unclear[0]]
        cause = f"may mean {text.replace(',', '.')} or {text.replace(mark, '')}."
        remedy = f"Set {self._origin.key('decimal')} to point or comma."
        self._origin.doubt(error(unclear[0], cause, remedy))
        return proven or mark


def _tidy(cell: str) -> str:
    """Without padding, and with å as one character even where macOS wrote two."""
    return restored((cell if cell.isascii() else unicodedata.normalize("NFC", cell)).strip())
