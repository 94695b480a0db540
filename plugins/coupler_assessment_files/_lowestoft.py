"""What Lowestoft VPA files, and the .dat files of SAM, hold."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

from coupler import InputError, warn
from coupler.tables import LowestoftFile, read_text
from coupler_assessment_files._entries import Entry, Reading
from coupler_assessment_files._landings import add_with_catch
from coupler_assessment_files._quantities import PARTS_OF_CATCH, UNITS, canonical, unit_in_title

# As FLCore's readVPA and writeVPA use them.
_FILE_CODES = {
    1: "landings",
    2: "landings_n",
    3: "landings_weight",
    4: "stock_weight",
    5: "m",
    6: "maturity",
    7: "f_before_spawning",
    8: "m_before_spawning",
    12: "f",
    13: "stock_n",
    21: "discards",
    22: "discards_n",
    23: "discards_weight",
    24: "catch",
    25: "catch_n",
    26: "weight",
    27: "f",
    28: "stock_n",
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


def kind_of(text: str) -> str | None:
    """Whether text is a Lowestoft "grid", a file of "fleets" or an "index" of files."""
    return LowestoftFile("", text).kind


def read_lowestoft(path: Path, text: str, reading: Reading) -> None:
    add_with_catch(list(_entries(path, text, reading)), reading)


def read_together(paths: Sequence[Path], reading: Reading) -> None:
    """Read the files of one stock, which no index lists."""
    entries = []
    for path in paths:
        alone = Reading(attrs.evolve(reading.source, file=path), reading.lenient)
        own = _entries(path, read_text(path, reading.source.table.encoding), alone)
        entries += [attrs.evolve(entry, stock=reading.stock) for entry in own]
    add_with_catch(entries, reading)


def _entries(path: Path, text: str, reading: Reading) -> Iterator[Entry]:
    file = LowestoftFile(path.name, text)
    if file.kind == "fleets":
        return _read_fleets(file, reading)
    return (_read_index if file.kind == "index" else _read_grid)(path, file, reading)


def _read_index(path: Path, index: LowestoftFile, reading: Reading) -> Iterator[Entry]:
    neighbours = {file.name.lower(): file for file in path.parent.iterdir()}
    for place, name in index.listed():
        if name.lower() not in neighbours:
            warn(
                f'{place}: "{name}" is not in the folder of this index, so its values are missing.'
            )
            continue
        file = neighbours[name.lower()]
        text = read_text(file, reading.source.table.encoding)
        if kind_of(text) not in ("grid", "fleets"):
            cause = f'"{name}" is not a Lowestoft data file.'
            raise InputError(cause, "Correct the file.", place=place)
        yield from _entries(file, text, reading)


def _read_grid(path: Path, file: LowestoftFile, reading: Reading) -> Iterator[Entry]:
    grid, surplus = file.grid()
    quantity = _quantity(path, reading, grid.code)
    unit = unit_in_title(grid.title, quantity)
    reading.remarks.append(f"{path.name} is a Lowestoft file of {quantity} in format {grid.form}")
    labels = [None] if grid.form in (3, 5) and UNITS.get(quantity) == "t" else grid.ages
    for year, (place, values) in zip(grid.years, grid.rows, strict=True):
        for age, value in zip(labels, itertools.cycle(values)):
            if value >= 0:  # the format marks a gap with a negative number
                yield Entry(reading.stock, year, age, quantity, value, place, unit)
    if surplus:
        reading.doubt(surplus)


def _quantity(path: Path, reading: Reading, code: int | None) -> str:
    if reading.source.holds and path == reading.source.file:
        return canonical(reading.source.holds)
    sam_name = re.split(r"[\W_]", path.stem.lower())
    if named := [_SAM_NAMES[word] for word in (sam_name[0], sam_name[-1]) if word in _SAM_NAMES]:
        # In an index the code is what FLCore goes by, and it tells landings from the catch.
        is_part = _FILE_CODES.get(code or 0) in PARTS_OF_CATCH.get(named[0], ())
        if path == reading.source.file or not is_part:
            return named[0]
    if code in _FILE_CODES:
        return _FILE_CODES[code]
    cause = "the file code does not say what this holds."
    if path == reading.source.file:
        reading.doubt(InputError(cause, 'Set "holds".', place=path.name))
    return path.stem


def _read_fleets(file: LowestoftFile, reading: Reading) -> Iterator[Entry]:
    """Each fleet or survey is given as a stock, and its index is its catch over its effort."""
    reading.remarks.append(f"{file.name} is a Lowestoft file of fleets")
    entries = [
        Entry(fleet.title, year, age, "index", catch / effort, place)
        for fleet in file.fleets()
        for year, (place, (effort, *catches)) in zip(fleet.years, fleet.rows, strict=True)
        for age, catch in zip(fleet.ages or [None], catches, strict=True)
        if catch >= 0 and effort > 0
    ]
    fleets = reading.chosen_stocks(entry.stock for entry in entries)
    return (entry for entry in entries if entry.stock in fleets)
