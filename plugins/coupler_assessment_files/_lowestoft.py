"""Lowestoft VPA files, and the .dat files of SAM, which have the same layout.

After a title come the sex and file codes, the years, the ages and a format code: 1 for a row a
year, 2 for one row for all years, 3 for one value for all, and 5 for one value a year.
"""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable
from pathlib import Path

import attrs

from coupler import InputError, warn
from coupler.tables import read_text
from coupler_assessment_files._entries import Entry, Reading
from coupler_assessment_files._quantities import UNITS, canonical, unit_in_title

_FILE_CODES = {
    1: "catch",
    2: "catch_n",
    3: "weight",
    4: "stock_weight",
    5: "m",
    6: "maturity",
    7: "f_before_spawning",
    8: "m_before_spawning",
}
# SAM ignores the file code, so its files often have a wrong one.
_SAM_NAMES = {
    "cn": "catch_n",
    "cw": "weight",
    "sw": "stock_weight",
    "lw": "landings_weight",
    "dw": "discards_weight",
    "lf": "landed_fraction",
    "nm": "m",
    "mo": "maturity",
    "pf": "f_before_spawning",
    "pm": "m_before_spawning",
}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d{1,3})?", re.ASCII)
# The heads of the files, once `kind_of` has put one space between their words.
_YEARS = r"[12]\d{3} [12]\d{3}"
_YEAR_LINE = r"[12]\d{3}[\s,;]+[12]\d{3}"
_GRID = re.compile(rf"(.*\n){{0,2}}{_YEARS}\s\d{{1,3}} \d{{1,3}}\s\d\n")
_FLEETS = re.compile(rf"(.*\n){{1,3}}{_YEARS}\n\d \d [\d.]+ [\d.]+\n-?\d+ -?\d+\b")
_INDEX = re.compile(r"(.*\n)?[12]\n(.*\w\.[A-Za-z]{3}\n){2}")


def kind_of(text: str) -> str | None:
    """Whether text is a Lowestoft "grid", a file of "fleets" or an "index" of files."""
    lines = (re.sub(r"[\s,;]+", " ", line.partition("#")[0]) for line in text[:5000].split("\n"))
    head = "".join(f"{line.strip()}\n" for line in lines if line.strip())
    kinds = {"grid": _GRID, "fleets": _FLEETS, "index": _INDEX}
    return next((kind for kind, pattern in kinds.items() if pattern.match(head)), None)


@attrs.define
class _Lines:
    """The lines that hold something, without comments."""

    name: str
    title: str
    lines: list[tuple[int, str]]
    position: int = 0

    @classmethod
    def of(cls, name: str, text: str) -> _Lines:
        written = text.split("\n")
        lines = [
            (n, line.partition("#")[0].strip().strip(",;")) for n, line in enumerate(written, 1)
        ]
        title = next(line for line in written if line.strip())
        return cls(name, title, [line for line in lines if line[1].strip(" \t,;")])

    def skip_to(self, pattern: str, before: int = 0) -> list[str]:
        """Go to `before` lines above the first that fits, and give those that were passed."""
        fits = (n for n, (_, line) in enumerate(self.lines) if re.fullmatch(pattern, line.strip()))
        self.position = max(0, next(fits, 0) - before)
        return [line for _, line in self.lines[: self.position]]

    @property
    def done(self) -> bool:
        return self.position == len(self.lines)

    @property
    def place(self) -> str:
        return f"{self.name}, row {self.lines[max(self.position - 1, 0)][0]}"

    def error(self, cause: str, remedy: str = "Correct the file.") -> InputError:
        return InputError(cause, remedy, place=self.place)

    def text(self, what: str) -> str:
        if self.done:
            raise self.error(f"the file ends here, before {what}.", "Check the years in its head.")
        self.position += 1
        return self.lines[self.position - 1][1]

    def words(self, what: str) -> list[str]:
        line = self.text(what)
        if re.search(r"\d,\d", line) and re.search(r"[^\s,]\s+[^\s,]|;", line):
            raise self.error("numbers have commas in them.", "Write them with decimal points.")
        return re.split(r"\s*[,;]\s*|\s+", line)

    def span(self, what: str, most: int) -> range:
        words = self.words(what)[:2]
        if len(words) == 2 and all(re.fullmatch("[0-9]{1,4}", word) for word in words):
            found = range(int(words[0]), int(words[1]) + 1)
            if 0 < len(found) <= most:
                return found
        raise self.error(f"this should be {what}.")

    def rows(self, names: Iterable[object], count: int) -> list[tuple[str, list[float]]]:
        """The place and the first `count` values of each row. All must be equally long."""
        rows: list[tuple[str, list[float]]] = []
        for name in names:
            values = self._numbers(str(name))
            expected = len(rows[0][1]) if rows else max(count, len(values))
            if len(values) != expected or (len(values) > count and count == 1):
                cause = (
                    f"there are {len(values)} values for {name}, and the head calls for {count}."
                )
                place = rows[0][0] if rows and len(values) == count else self.place
                cause = cause if place == self.place else "this row is longer than the others."
                remedy = "Correct the row, or the ages in the head. NA marks a gap."
                raise InputError(cause, remedy, place=place)
            rows.append((self.place, values))
        if len(rows[0][1]) > count:
            warn(f"{rows[0][0]}: values beyond the last age in the head are not used.")
        return [(place, values[:count]) for place, values in rows]

    def _numbers(self, what: str) -> list[float]:
        words = self.words(what)
        for column, word in enumerate(words, 1):
            if word.upper() not in ("NA", "NAN", "") and not _NUMBER.fullmatch(word):
                place = f"{self.place}, column {column}"
                raise InputError(
                    f'"{word[:60]}" is not a number.', "Write a number or NA there.", place=place
                )
        return [
            float(w.lower().replace("d", "e")) if _NUMBER.fullmatch(w) else math.nan for w in words
        ]


def read_lowestoft(path: Path, text: str, reading: Reading) -> None:
    lines, kind = _Lines.of(path.name, text), kind_of(text)
    if kind == "index":
        _read_index(path, lines, reading)
    elif kind == "fleets":
        _read_fleets(lines, reading)
    else:
        _read_grid(path, lines, reading)


def _read_index(path: Path, lines: _Lines, reading: Reading) -> None:
    lines.skip_to("[12]")
    lines.text("the sex code")
    neighbours = {file.name.lower(): file for file in path.parent.iterdir()}
    while not lines.done:
        name = re.split(r"[/\\]", lines.text("a file"))[-1]
        if name.lower() not in neighbours:
            raise lines.error(f'"{name}" is not beside this index.', "Put it there.")
        file = neighbours[name.lower()]
        text = read_text(file, reading.source.table.encoding)
        if kind_of(text) not in ("grid", "fleets"):
            raise lines.error(f'"{name}" is not a Lowestoft data file.')
        read_lowestoft(file, text, reading)


def _read_grid(path: Path, lines: _Lines, reading: Reading) -> None:
    codes = re.match(r"\s*\d[\s,;]+(\d{1,2})\b", ["", *lines.skip_to(_YEAR_LINE)][-1])
    quantity = _quantity(path, reading, int(codes[1]) if codes else None)
    years, ages = lines.span("the first and last year", 1000), lines.span("the ages", 200)
    form = lines.words("the format code")[0]
    if form not in ("1", "2", "3", "5"):
        raise lines.error(f"the format code {form} is not known.", "Use 1, 2, 3 or 5.")
    unit = unit_in_title(lines.title, quantity)
    reading.remarks.append(f"{path.name} is a Lowestoft file of {quantity} in format {form}")
    by_age, by_year = form in ("1", "2"), form in ("1", "5")
    rows = lines.rows(years if by_year else ["all years"], len(ages) if by_age else 1)
    labels = [None] if not by_age and UNITS.get(quantity) == "t" else ages
    for year, (place, values) in zip(years, itertools.cycle(rows)):
        for age, value in zip(labels, itertools.cycle(values)):
            if value >= 0:  # the format marks a gap with a negative number
                reading.add(Entry(reading.stock, year, age, quantity, value, place, unit))
    if not lines.done:
        lines.text("")
        remedy = "Correct the years or the format code in its head."
        reading.doubt(lines.error("there are more rows than the head calls for.", remedy))


def _quantity(path: Path, reading: Reading, code: int | None) -> str:
    if reading.source.holds and path == reading.source.file:
        return canonical(reading.source.holds)
    sam_name = re.split(r"[\W_]", path.stem.lower())
    if named := [_SAM_NAMES[word] for word in (sam_name[0], sam_name[-1]) if word in _SAM_NAMES]:
        return named[0]
    if code in _FILE_CODES:
        return _FILE_CODES[code]
    cause = "the file code does not say what this holds."
    if path == reading.source.file:
        reading.doubt(InputError(cause, 'Set "holds".', place=path.name))
    return path.stem


def _read_fleets(lines: _Lines, reading: Reading) -> None:
    """Each fleet or survey is given as a stock, and its index is its catch over its effort."""
    lines.skip_to(_YEAR_LINE, before=1)
    reading.remarks.append(f"{lines.name} is a Lowestoft file of fleets")
    entries = []
    while not lines.done:
        fleet, years = lines.text("a fleet"), lines.span("the first and last year", 1000)
        lines.text("the timing")
        is_biomass = not lines.done and lines.lines[lines.position][1].startswith("-1")
        ages: list[int | None] = [None] if is_biomass else list(lines.span("the ages", 200))
        if is_biomass:
            lines.text("the ages")
        for year, (place, row) in zip(years, lines.rows(years, len(ages) + 1), strict=True):
            effort, *catches = row
            entries += [
                Entry(fleet, year, age, "index", catch / effort, place)
                for age, catch in zip(ages, catches, strict=True)
                if catch >= 0 and effort > 0
            ]
    fleets = reading.chosen_stocks(entry.stock for entry in entries)
    for entry in entries:
        if entry.stock in fleets:
            reading.add(entry)
