"""Lowestoft VPA files, and the .dat files of SAM, which have the same layout.

After a title come the sex and file codes, the years, the ages and a format code: 1 for a row a
year, 2 for one row for all years, 3 for one value for all, and 5 for one value a year.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from typing import Literal

import attrs

from coupler._errors import InputError
from coupler._notes import warn

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d{1,3})?", re.ASCII)
# The heads of the files, once `LowestoftFile.kind` has put one space between their words.
_YEARS = r"[12]\d{3} [12]\d{3}"
_YEAR_LINE = r"[12]\d{3}[\s,;]+[12]\d{3}"
_GRID = re.compile(rf"(.*\n){{0,2}}{_YEARS}\s\d{{1,3}} \d{{1,3}}\s\d\n")
_FLEETS = re.compile(rf"(.*\n){{1,3}}{_YEARS}\n\d \d [\d.]+ [\d.]+\n-?\d+ -?\d+\b")
_INDEX = re.compile(r"(.*\n)?[12]\n(.*\w\.[A-Za-z]{3}\n){2}")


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
            raise self.error(
                f"the file ends here, before {what}.", "Check the years in its header."
            )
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
                    f"there are {len(values)} values for {name}, but the header calls for {count}."
                )
                place = rows[0][0] if rows and len(values) == count else self.place
                cause = cause if place == self.place else "this row is longer than the others."
                remedy = "Correct the row, or the ages in the header. NA marks a gap."
                raise InputError(cause, remedy, place=place)
            rows.append((self.place, values))
        if len(rows[0][1]) > count:
            warn(f"{rows[0][0]}: values beyond the last age in the header are not used.")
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


@attrs.frozen
class LowestoftBlock:
    """One grid of a Lowestoft file, or one fleet, as it is written.

    Attributes
    ----------
    title
        The title of a grid, or the name of a fleet.
    years
        Its years.
    ages
        Its ages. A fleet that gives an index of biomass has none.
    rows
        For each year, the place in the file and the values. NA is NaN. A fleet's first value is
        its effort. A grid in format 3 or 5 has one value for all ages.
    code
        The code in a grid's head that says what it holds, if there is one.
    form
        The format code of a grid.
    timing
        The start and end of a fleet's season, as shares of the year, if they can be read.
    """

    title: str
    years: range
    ages: range
    rows: list[tuple[str, list[float]]]
    code: int | None = None
    form: int = 1
    timing: tuple[float, float] | None = None


@attrs.frozen
class LowestoftFile:
    """The text of a Lowestoft VPA file, or of a .dat file of SAM.

    Parameters
    ----------
    name
        How messages name the file.
    text
        Its content, from `read_text`.
    """

    name: str
    text: str = attrs.field(repr=False)

    @property
    def kind(self) -> Literal["grid", "fleets", "index"] | None:
        """Whether it is a "grid", a file of "fleets", an "index" of files, or none of them."""
        written = self.text[:5000].split("\n")
        lines = (re.sub(r"[\s,;]+", " ", line.partition("#")[0]).strip() for line in written)
        head = "".join(f"{line}\n" for line in lines if line)
        if _GRID.match(head):
            return "grid"
        return "fleets" if _FLEETS.match(head) else "index" if _INDEX.match(head) else None

    def listed(self) -> Iterator[tuple[str, str]]:
        """The place and the name, without its folder, of each file that an index lists."""
        lines = _Lines.of(self.name, self.text)
        lines.skip_to("[12]")
        lines.text("the sex code")
        while not lines.done:
            name = re.split(r"[/\\]", lines.text("a file"))[-1]
            yield lines.place, name

    def grid(self) -> tuple[LowestoftBlock, InputError | None]:
        """Read a grid. The error, which the caller may raise, tells of rows that are left over."""
        lines = _Lines.of(self.name, self.text)
        codes = re.match(r"\s*\d[\s,;]+(\d{1,2})\b", ["", *lines.skip_to(_YEAR_LINE)][-1])
        years, ages = lines.span("the first and last year", 1000), lines.span("the ages", 200)
        form = lines.words("the format code")[0]
        if form not in ("1", "2", "3", "5"):
            raise lines.error(f"the format code {form} is not known.", "Use 1, 2, 3 or 5.")
        by_age, by_year = form in ("1", "2"), form in ("1", "5")
        rows = lines.rows(years if by_year else ["all years"], len(ages) if by_age else 1)
        rows = rows if by_year else rows * len(years)
        code = int(codes[1]) if codes else None
        block = LowestoftBlock(lines.title, years, ages, rows, code, int(form))
        if lines.done:
            return block, None
        lines.text("")
        remedy = "Correct the years or the format code in its header."
        return block, lines.error("there are more rows than the header calls for.", remedy)

    def fleets(self) -> Iterator[LowestoftBlock]:
        """Read each fleet or survey."""
        lines = _Lines.of(self.name, self.text)
        lines.skip_to(_YEAR_LINE, before=1)
        while not lines.done:
            fleet, years = lines.text("a fleet"), lines.span("the first and last year", 1000)
            season = re.split(r"[\s,;]+", lines.text("the timing"))[2:4]
            is_read = len(season) == 2 and all(re.fullmatch(r"\d+\.?\d*|\.\d+", w) for w in season)
            is_biomass = not lines.done and lines.lines[lines.position][1].startswith("-1")
            ages = range(0) if is_biomass else lines.span("the ages", 200)
            if is_biomass:
                lines.text("the ages")
            rows = lines.rows(years, max(len(ages), 1) + 1)
            timing = (float(season[0]), float(season[1])) if is_read else None
            yield LowestoftBlock(fleet, years, ages, rows, timing=timing)
