"""Text that a spreadsheet would run as a formula is written after an apostrophe, and read back."""

from __future__ import annotations

import re
from typing import TypeVar

Cell = TypeVar("Cell")
# Text that looks defused already gets one more apostrophe, so that it too returns as it was.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")


def defused(cell: Cell) -> Cell | str:
    is_risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if is_risky else cell


def restored(cell: Cell) -> Cell | str:
    return cell[1:] if isinstance(cell, str) and cell[:1] == "'" and _FORMULA.match(cell) else cell
