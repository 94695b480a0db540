"""The settings of the table reader, and the file that they are applied to."""

from __future__ import annotations

from typing import Literal

import attrs

from coupler._component.parameters import parameter
from coupler._errors import InputError
from coupler._notes import warn


@attrs.frozen
class TableOptions:
    """How to read a table. What is not set is found from the file, or asked for."""

    encoding: str | None = parameter(None, "Encoding of a text file, such as cp1252")
    separator: str | None = parameter(None, "The character between fields, or tab or space")
    decimal: Literal["point", "comma", ".", ","] | None = parameter(None, "The decimal mark")
    sheet: str | None = parameter(None, "Sheet of a workbook, or object in an R file")
    header: int | None = parameter(
        None,
        "The row that names the columns, counted from 1. Give 0 if there is none",
        range=(0, None),
    )
    skip_rows: tuple[int, ...] = parameter((), "Rows to leave out", range=(1, None))
    last_row: int | None = parameter(None, "Last row to read", range=(1, None))
    row_names: bool | None = parameter(None, "Whether rows start with a name that has no header")
    ragged: Literal["refuse", "keep"] = parameter(
        "refuse",
        "Whether to keep a row that has too few or too many fields. It is then read from the left",
    )
    missing: tuple[float | str, ...] = parameter(
        (), "Other values that mean that a value is missing, such as -999"
    )
    columns: dict[str, str] = parameter(
        attrs.Factory(dict), "The column to use for each name, by its header or its number"
    )

    def __attrs_post_init__(self) -> None:
        if self.separator is not None and (
            len(self.delimiter or "") != 1 or self.separator in '"\r\n\0'
        ):
            raise InputError(
                f'"{self.separator}" cannot separate fields.',
                "Give one character, or tab, space, comma or semicolon.",
                parameter="separator",
            )
        try:
            b"text".decode(self.encoding or "utf-8", "ignore")
        except (LookupError, ValueError):
            raise InputError(
                f'"{self.encoding}" is not a known encoding.',
                "Give one such as utf-8, utf-16, cp1252 or mac-roman.",
                parameter="encoding",
            ) from None

    @property
    def delimiter(self) -> str | None:
        """The separator as a character."""
        words = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
        return self.separator and words.get(self.separator.lower(), self.separator)

    @property
    def decimal_mark(self) -> str | None:
        """The decimal mark as a character."""
        return self.decimal and {"point": ".", "comma": ","}.get(self.decimal, self.decimal)


@attrs.define
class Origin:
    """A file being read. `setting` is the dotted key of its options in the config."""

    name: str
    options: TableOptions = attrs.field(factory=TableOptions)
    setting: str = "table"
    lenient: bool = False
    blank_rows: bool = False
    remarks: list[str] = attrs.field(factory=list)
    title: str = ""

    def key(self, option: str) -> str:
        return f"{self.setting}.{option}" if self.setting else option

    def place(self, row: int | None = None, column: str | None = None) -> str:
        place = self.name if row is None else f"{self.name}, row {row}"
        return place if column is None else f"{place}, column {column}"

    def doubt(self, error: InputError) -> None:
        """Refuse what is unclear. When only looking at a file, warn and read on."""
        if not self.lenient:
            raise error
        warn(f"{error.place}: {error.cause} {error.remedy}")


def shown(text: object) -> str:
    """A cell or header in quotes, short enough for a message."""
    written = "".join(c if c.isprintable() else " " for c in str(text)[:61])
    return f'"{written[:60]}…"' if len(written) > 60 else f'"{written}"'
