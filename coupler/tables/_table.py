"""A table: columns found by name, and rows that remember their place in the file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from coupler._errors import InputError, suggest
from coupler.tables._column import Array, Cells, Column
from coupler.tables._headers import fold
from coupler.tables._options import Origin, shown


@attrs.frozen
class Ragged:
    """A row with the wrong number of fields. The first `sound` of them are surely in place."""

    fields: int
    sound: int


@attrs.frozen(eq=False)
class Table:
    """Rows and named columns, from `read_table`. `rows` has each row's number in the file."""

    _origin: Origin
    _cells: Sequence[Cells]
    rows: Array
    _ragged: Mapping[int, Ragged] = attrs.field(factory=dict)
    _header_fields: int = 0
    _taken: Array | None = None

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def name(self) -> str:
        """How messages name the table: its file, and its sheet or object."""
        return self._origin.name

    @property
    def remarks(self) -> Sequence[str]:
        """How the file was understood, in phrases."""
        return tuple(self._origin.remarks)

    @property
    def title(self) -> str:
        """The lines above the header, which may say what the headers do not."""
        return self._origin.title

    @property
    def row_names(self) -> Column | None:
        """The first column if it has no header, which is how R writes the names of rows."""
        return self._column(0) if self._cells and not self._cells[0].header else None

    @property
    def columns(self) -> Sequence[Column]:
        """Every column but the row names. Without a header row they are named 1, 2, 3 and on."""
        return [self._column(n) for n, cells in enumerate(self._cells) if n or cells.header]

    def find(self, *names: str) -> Column | None:
        """The column with one of these names, whatever its case, spacing and unit, or None.

        Two that fit and differ are an error, which the user settles in the option `columns` under
        the first name. To prefer one name to another, write `find("a") or find("b")`.

        Parameters
        ----------
        *names
            The names that the column may have.
        """
        wanted = {fold(name) for name in names}
        chosen = {fold(name): header for name, header in self._origin.options.columns.items()}
        for name in names:
            if fold(name) in chosen:
                return self._chosen(name, chosen[fold(name)])
        taken = {fold(header) for header in chosen.values()}
        found = [c for c in self.columns if {fold(c.header), fold(c.name)} & wanted]
        return self.only(names[0], [c for c in found if fold(c.header) not in taken] or found)

    def column(self, *names: str) -> Column:
        """Find a column as `find` does, and raise `InputError` if there is none.

        Parameters
        ----------
        *names
            The names that the column may have.
        """
        if found := self.find(*names):
            return found
        key = self._origin.key
        headers = [shown(column.header) for column in self.columns]
        raise self.error(
            None,
            f"no column is named {' or '.join(map(shown, names[:2]))}. The columns are "
            f"{', '.join(headers[:30])}{' and more' * (len(headers) > 30)}.",
            f"Name it in {key('columns')}, as {{{names[0]}: HEADER}}. If these are not the "
            f"headers, set {key('header')} or {key('separator')}.",
        )

    def only(self, name: str, candidates: Sequence[Column]) -> Column | None:
        """Choose the one column that fits a purpose. Copies of a column count as one.

        Parameters
        ----------
        name
            The purpose, under which the user can choose in the option `columns`.
        candidates
            The columns that fit.
        """
        for other in candidates[1:]:
            first = candidates[0]
            same = np.array_equal(first.text(missing=True), other.text(missing=True))
            if not same or first.unit != other.unit:
                choice = first.label if first.header != other.header else "NUMBER"
                self.doubt(
                    self.error(
                        None,
                        f"the columns {first.label} and {other.label} could both be {name}.",
                        f"Choose in {self._origin.key('columns')}, as {{{name}: {choice}}}.",
                    )
                )
        return candidates[0] if candidates else None

    def take(self, rows: Array | Sequence[int]) -> Table:
        """Keep some of the rows. What is wrong in the others no longer matters.

        Parameters
        ----------
        rows
            A mask, or positions counted from 0.
        """
        indices = np.arange(len(self))[rows]
        taken = indices if self._taken is None else self._taken[indices]
        return attrs.evolve(self, rows=self.rows[indices], taken=taken)

    def matrix(self, *, missing: bool = False) -> tuple[list[str], list[str], Array]:
        """Read a table whose first column names the rows.

        Parameters
        ----------
        missing
            Whether an empty cell is allowed. It then becomes NaN.

        Returns
        -------
        tuple
            The names of the rows, the headers of the other columns, and their numbers.
        """
        names, *columns = (self._column(n) for n in range(len(self._cells)))
        if not columns:
            remedy = f"Check {self._origin.key('separator')}."
            raise self.error(None, "there is only one column.", remedy)
        values = np.column_stack([column.numbers(missing=missing) for column in columns])
        return names.text().tolist(), [column.header for column in columns], values

    def error(self, index: int | None, cause: str, remedy: str = "") -> InputError:
        """Make an error that names the file and a row.

        Parameters
        ----------
        index
            The row, counted from 0, or None for all of them.
        cause
            A sentence that says what is wrong.
        remedy
            A sentence that says what the user can do.
        """
        row = None if index is None else int(self.rows[index])
        return InputError(cause, remedy, place=self._origin.place(row))

    def doubt(self, error: InputError) -> None:
        """Raise the error or, if the table was read as `lenient`, warn of it.

        Parameters
        ----------
        error
            What is unclear in the table.
        """
        self._origin.doubt(error)

    def _column(self, number: int) -> Column:
        cells = self._cells[number]
        return Column(cells, number, self._origin, self.rows, self._taken, self._check_rows)

    def _chosen(self, name: str, header: str) -> Column:
        headers = [cells.header for cells in self._cells]
        found = [n for n, written in enumerate(headers) if written == header]
        found = found or [n for n, written in enumerate(headers) if fold(written) == fold(header)]
        found = found or [n for n in range(len(headers)) if str(n + 1) == header]
        found = found or [
            n for n in range(len(headers)) if fold(self._column(n).name) == fold(header)
        ]
        if column := self.only(name, [self._column(n) for n in found]):
            return column
        cause = f"{self._origin.key('columns')} names {shown(header)}, which is not a column."
        raise self.error(None, cause, suggest(header, filter(None, headers)))

    def _check_rows(self, column: int) -> None:
        shifted = [row for row, ragged in self._ragged.items() if ragged.sound <= column]
        if not shifted or not (matter := np.isin(self.rows, shifted)).any():
            return
        row, key = int(self.rows[matter.argmax()]), self._origin.key
        self.doubt(
            InputError(
                f"the row has {self._ragged[row].fields} fields and the header has "
                f"{self._header_fields}, so this cell may belong to another column.",
                f"Correct the row, leave it out with {key('skip_rows')}, or set {key('ragged')} "
                'to "keep", which reads the row from the left.',
                place=self._origin.place(row, self._column(column).label),
            )
        )
