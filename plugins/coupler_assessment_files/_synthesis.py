"""Report.sso and ss_summary.sso of Stock Synthesis 3.24 and 3.30, in tonnes and thousands."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from coupler import InputError, note, warn
from coupler_assessment_files._entries import Entry, Reading

_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?"
_DERIVED = re.compile(r"(?im)^(DERIVED_QUANTITIES|#_Derived_Quantities)( report:\d+)?[ \t]*$")
_SERIES = re.compile(rf" *([A-Za-z]+)_(\d{{4}}) +({_NUMBER})(?: +({_NUMBER}))?(?: .*)?")
_UNITS = {"recruits": "thousands", **dict.fromkeys(("ssb", "tsb", "catch", "landings"), "t")}


def is_synthesis(text: str) -> bool:
    return bool(re.match(r"\s*#?(SS-)?V3\.\d", text) and _DERIVED.search(text))


def read_synthesis(name: str, text: str, reading: Reading) -> None:
    reading.remarks.append("output of Stock Synthesis")
    lines = text.split("\n")
    entries = [*_derived(name, text, lines, reading), *_time_series(name, lines, reading)]
    end = _last_year_of_data(text) or math.inf
    if any(entry.year > end for entry in entries):
        left_out = f"the forecast after {end} is left out, except for the biomass in {end + 1}"
        reading.remarks.append(left_out)
        note(f"{name}: {left_out}.")
    for entry in entries:
        if entry.year <= end + (entry.quantity in ("ssb", "tsb", "stock_index")):
            reading.add(entry)


def _last_year_of_data(text: str) -> int | None:
    if stated := re.search(r"(?m)^End_year: +(\d{4})", text):
        return int(stated[1])
    forecast = re.findall(r"\bFore(?:Catch|Recr)_(\d{4}) ", text)
    forecast += re.findall(r"(?m)^\d+ (\d{4}) FORE ", text)
    return min(map(int, forecast)) - 1 if forecast else None


def _derived(name: str, text: str, lines: list[str], reading: Reading) -> Iterator[Entry]:
    """Lines such as "SSB_2011 26071.4 1003.8", with a value and its standard deviation."""
    spawning = _spawning_quantity(name, text)
    quantities = {"SSB": spawning, "SPB": spawning, "Recr": "recruits"}
    quantities |= {"F": _fishing_quantity(name, text), "TotBio": "tsb", "TotCatch": "catch"}
    start = next(n for n, line in enumerate(lines) if _DERIVED.fullmatch(line))
    unused: dict[str, None] = {}
    for number, line in enumerate(lines[start:], start + 1):
        if not line.strip() and lines[start][0] != "#":
            break
        if found := _SERIES.fullmatch(line):
            if (quantity := quantities.get(found[1])) is None:
                unused[found[1]] = None
                continue
            value, deviation = float(found[3]), float(found[4] or 0)
            cv = deviation / value if deviation > 0 and value > 0 else math.nan
            place, unit = f"{name}, row {number}", _UNITS.get(quantity, "")
            yield Entry(reading.stock, int(found[2]), None, quantity, value, place, unit, cv)
    reading.leave_out(name, "series", list(unused))


def _fishing_quantity(name: str, text: str) -> str:
    """What is reported as F depends on the starter file, and is often a ratio to a target."""
    found = re.search(r"(?m)^(?:#_F Basis=|F_(?:std_)?report_basis:) *(\S+)", text)
    basis = found[1] if found else "not stated"
    if not basis.startswith("_abs_F"):
        quantity = "fishing_pressure"
    else:
        quantity = "harvest_rate" if "Exploit" in basis else "f"
    (note if quantity == "f" else warn)(f"{name}: the basis of F is {basis}, so it is {quantity}.")
    return quantity


def _spawning_quantity(name: str, text: str) -> str:
    """What is reported as SSB is eggs, unless the fecundity of a fish is set to its weight."""
    pattern = rf"(?m)^(?:\d+ )?((?:Eggs|Wtlen_[12])\S*?)_Fem(?:_GP_1)? +({_NUMBER})"
    values = {label.lower(): float(value) for label, value in re.findall(pattern, text)}
    eggs = {label: value for label, value in values.items() if label.startswith("eggs")}
    as_weight: tuple[object, ...] = (
        {},
        {"eggs/kg_inter": 1, "eggs/kg_slope_wt": 0},
        {"eggs_scalar": 1, "eggs_exp_wt": 1},
        {"eggs_intercept": 0, "eggs_slope_wt": 1},
        {"eggs_scalar": values.get("wtlen_1"), "eggs_exp_len": values.get("wtlen_2")},
    )
    if eggs not in as_weight:
        warn(f"{name}: SSB is an output of eggs in this model, so it is named stock_index.")
        return "stock_index"
    if re.search(r"\bWtlen_1_Mal", text):
        note(f"{name}: the model has two sexes, and its SSB is that of the females.")
    return "ssb"


def _time_series(name: str, lines: list[str], reading: Reading) -> Iterator[Entry]:
    """Biomass at the start of the year, and catches, summed over areas, seasons and fleets."""
    start = next((n for n, line in enumerate(lines) if re.match("Area Yr Era Seas ", line)), None)
    if start is None:
        return
    header = lines[start].split()
    prefixes = {"tsb": "Bio_all", "catch": "dead(B)", "landings": "retain(B)"}
    totals: dict[tuple[str, int], float] = {}
    for number, line in enumerate(lines[start + 1 :], start + 2):
        cells = line.split()
        if len(cells) < 4 or not cells[0].isdigit():
            break
        for quantity, prefix in prefixes.items() if cells[2] in ("TIME", "FORE") else ():
            at = [n for n, column in enumerate(header) if column.startswith(prefix)]
            if not at or (cells[3] != "1" if quantity == "tsb" else cells[2] == "FORE"):
                continue
            try:
                if len(cells) != len(header) and quantity != "tsb":
                    raise IndexError
                key, value = (quantity, int(cells[1])), sum(float(cells[n]) for n in at)
            except (ValueError, IndexError):
                cause = "this row of TIME_SERIES does not fit its header."
                place = f"{name}, row {number}"
                raise InputError(cause, "Use ss_summary.sso instead.", place=place) from None
            totals[key] = totals.get(key, 0) + value
    for (quantity, year), value in totals.items():
        yield Entry(reading.stock, year, None, quantity, value, f"{name}, TIME_SERIES", "t")
