"""The input files of SMS, the seasonal model with which ICES assesses sandeel and sprat.

They have no head. A row is a season of a year and a column is an age, in thousands or kilograms.
SMS goes by position alone, and so does this reader. Only the comments say when the rows begin.
"""

from __future__ import annotations

import collections
import itertools
import math
import re
import statistics
from collections.abc import Iterator
from pathlib import Path

import attrs

from coupler import InputError, note, warn
from coupler.tables import fold, read_text
from coupler_assessment_files._entries import Entry, Reading
from coupler_assessment_files._seasons import yearly

#: The quantity and its unit, by the start of the file's name.
_FILES = {
    "canum": ("catch_n", "thousands"),
    "weca": ("weight", "kg"),
    "west": ("stock_weight", "kg"),
    "natmor": ("m", ""),
    "propmat": ("maturity", ""),
    "effort": ("effort", ""),
    "fleetcatch": ("index", ""),
}


@attrs.frozen
class _Row:
    place: str
    values: list[float]
    year: int | None  # as its comment says


def is_sms(path: Path) -> bool:
    """Whether this is an input file of SMS, or a folder of them."""
    if path.is_dir():
        return "canum" in _in_folder(path)
    return path.suffix.lower() == ".in" and fold(path.stem).startswith(tuple(_FILES))


def _in_folder(folder: Path) -> dict[str, Path]:
    files = {fold(path.stem): path for path in folder.iterdir() if path.suffix.lower() == ".in"}
    return {kind: files[kind] for kind in _FILES if kind in files}


def read_sms(path: Path, reading: Reading) -> None:
    beside = _in_folder(path if path.is_dir() else path.parent)
    kind = next((kind for kind in _FILES if fold(path.stem).startswith(kind)), "")
    files = dict(beside) if path.is_dir() else {kind: path}
    reading.applied.add("sms")
    if fleets := files.pop("fleetcatch", None):
        if not path.is_dir():
            return _read_fleets(fleets, reading)
        reading.leave_out(path.name, "file", [fleets.name])
    if "weca" in files and "canum" in beside:  # to weight the seasons
        files.setdefault("canum", beside["canum"])
    rows = {kind: _rows(file, reading) for kind, file in files.items()}
    first, seasons = _calendar([*files.values(), *beside.values()], reading)
    reading.remarks.append(
        f"SMS input, with {seasons} seasons a year from {first}, and ages from "
        f"{reading.source.sms.first_age}"
    )
    found = [one for kind in rows for one in _entries(kind, rows[kind], first, seasons, reading)]
    if path.is_dir():
        found += _catch_in_tonnes(found)
    for entry in _by_year(found, seasons, reading):
        if path.is_dir() or entry.quantity == _FILES[kind][0]:
            reading.add(entry)


def _by_year(found: list[tuple[int, Entry]], seasons: int, reading: Reading) -> Iterator[Entry]:
    reading.applied.add("season")
    asked = 1 if seasons == 1 and reading.source.season is None else reading.source.season
    if asked is None:
        return yearly(found, list(range(1, seasons + 1)), reading.source.name, reading)
    if not 1 <= asked <= seasons:
        cause = f"there is no season {asked}."
        raise InputError(cause, f"Give 1 to {seasons}.", parameter="season")
    return (entry for season, entry in found if season == asked)


def _rows(path: Path, reading: Reading) -> list[_Row]:
    rows = []
    for number, line in enumerate(read_text(path, reading.source.table.encoding).split("\n"), 1):
        written, _, comment = line.partition("#")
        place, year = f"{path.name}, row {number}", re.search(r"\b(19|20)\d\d\b", comment)
        try:
            values = [float(word) for word in written.split()]
        except ValueError:
            remedy = "Write numbers with decimal points, and remarks after #."
            raise InputError("this is not a row of numbers.", remedy, place=place) from None
        if values:
            rows.append(_Row(place, values, int(year[0]) if year else None))
    if not rows:
        raise InputError(
            "there are no numbers.", "Check that you named the right file.", place=path.name
        )
    return rows


def _calendar(paths: list[Path], reading: Reading) -> tuple[int, int]:
    """The first year and the number of seasons, from the settings or the first file that shows."""
    stated = reading.source.sms
    first, seasons = stated.first_year, stated.seasons
    for path in paths:
        if first and seasons:
            break
        years = [row.year for row in _rows(path, reading)]
        if years[0] and not fold(path.stem).startswith("fleet"):
            counts = collections.Counter(filter(None, years)).values()
            count = max(statistics.multimode(counts))
            first, seasons = first or years[0], seasons or count
    if not first or not seasons:
        raise InputError(
            "no comment says which years and seasons the rows are.",
            'Set them, as "sms: {first_year: 1983, seasons: 2}".',
            place=paths[0].name,
        )
    return first, seasons


def _entries(
    kind: str, rows: list[_Row], first: int, seasons: int, reading: Reading
) -> Iterator[tuple[int, Entry]]:
    quantity, unit = _FILES[kind]
    years, spare = divmod(len(rows), seasons)
    width = 1 if kind == "effort" else len(rows[0].values)
    differing = []
    for n, row in enumerate(rows[: years * seasons]):
        year, season = divmod(n, years)[::-1] if kind == "effort" else divmod(n, seasons)
        if len(row.values) != width:
            cause = f"there are {len(row.values)} values, where {width} are expected."
            raise InputError(cause, "Write one season of one species in a row.", place=row.place)
        if row.year not in (None, first + year):
            differing.append(f"{row.place}: the comment says {row.year}, not {first + year}.")
        ages = [None] if kind == "effort" else itertools.count(reading.source.sms.first_age)
        for age, value in zip(ages, row.values, strict=False):
            entry = Entry(reading.stock, first + year, age, quantity, value, row.place, unit)
            yield season + 1, entry if value >= 0 else attrs.evolve(entry, value=math.nan)
    if spare:
        cause = f"the {len(rows)} rows are not whole years of {seasons} seasons."
        if differing or rows[-1].year != first + years:
            remedy = 'Add the missing row, or check "sms.seasons".'
            reading.doubt(InputError(cause, remedy, place=rows[-1].place))
        else:
            warn(f"{rows[-1].place}: {cause} {first + years} is left out.")
    if 2 * len(differing) > len(rows) and not reading.source.sms.first_year:
        remedy = (
            'Correct the file, or set "sms.first_year" to take each row\'s year from its position.'
        )
        reading.doubt(InputError(differing[0], remedy, place=reading.source.name))
    elif differing:
        warn(
            f"{differing[0]} As in SMS, the position of a row decides its year ({len(differing)} "
            "such rows)."
        )


def _catch_in_tonnes(found: list[tuple[int, Entry]]) -> list[tuple[int, Entry]]:
    """Thousands times kilograms, summed over the ages."""
    weights = {(e.year, s, e.age): e.value for s, e in found if e.quantity == "weight"}
    totals: dict[tuple[int, int], Entry] = {}
    for season, one in found:
        if one.quantity == "catch_n":
            none = attrs.evolve(one, quantity="catch", age=None, value=0, unit="t")
            total = totals.get((one.year, season), none)
            tonnes = one.value and one.value * weights.get((one.year, season, one.age), math.nan)
            totals[one.year, season] = attrs.evolve(total, value=total.value + tonnes)
    note("The catch of SMS's input is the sum of numbers times weights at age.")
    return [(season, entry) for (_, season), entry in totals.items()]


def _read_fleets(path: Path, reading: Reading) -> None:
    """Each fleet is given as a stock. A row is its effort, and then its catch at each age."""
    fleets: list[list[_Row]] = []
    for row in _rows(path, reading):
        if row.year is None:
            remedy = 'End each row with its year, as "# 2004".'
            raise InputError("no comment says which year this is.", remedy, place=row.place)
        last = fleets[-1][-1] if fleets else row
        if row.year <= (last.year or 0) or len(row.values) != len(last.values):
            fleets.append([])
        fleets[-1].append(row)
    reading.remarks.append(f"SMS input, with {len(fleets)} fleets")
    youngest = reading.source.sms.fleet_ages
    if len(youngest) != len(fleets):
        cause = f"the file does not say at which age each of its {len(fleets)} fleets begins."
        youngest = (reading.source.sms.first_age,) * len(fleets)
        remedy = f'Set them, as "sms: {{fleet_ages: {list(youngest)}}}".'
        reading.doubt(InputError(cause, remedy, place=path.name))
    names = [f"fleet {n + 1}" for n in range(len(fleets))]
    chosen = reading.chosen_stocks(names)
    for name, rows, first_age in zip(names, fleets, youngest, strict=True):
        for row in rows if name in chosen else ():
            effort, *catches = row.values
            for age, catch in enumerate(catches, first_age):
                if catch >= 0 and effort > 0 and row.year:
                    reading.add(Entry(name, row.year, age, "index", catch / effort, row.place))
