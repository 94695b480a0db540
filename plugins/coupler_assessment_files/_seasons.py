"""One value a year from several seasons: catches and mortalities add up, and stocks do not."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping

import attrs

from coupler import InputError, note
from coupler_assessment_files._entries import Entry, Reading

_ADD_UP = (
    *("catch", "landings", "discards", "catch_n", "landings_n", "discards_n"),
    *("f", "m", "effort"),
)
_AT_START = ("tsb", "ssb", "stock_n", "stock_weight", "maturity")


def yearly(
    entries: Iterable[tuple[int, Entry]], seasons: list[int], name: str, reading: Reading
) -> Iterator[Entry]:
    """Each entry comes with its season, which is one of `seasons`."""
    years: dict[tuple[str, str, int, int], dict[int, Entry]] = {}
    for season, entry in entries:
        first = years.setdefault(entry.key, {}).setdefault(season, entry)
        if first is not entry and reading.wants(entry.quantity):
            cause = f"{entry.subject} is given twice for one season, first at {first.place}."
            remedy = "Leave one out with table.skip_rows."
            reading.doubt(InputError(cause, remedy, place=entry.place))
    has_numbers = any(quantity == "catch_n" for _, quantity, _, _ in years)
    unclear: set[str] = set()
    for (stock, quantity, age, when), year in years.items():
        entry = year[min(year)]
        if not reading.wants(quantity):
            continue
        if quantity in _ADD_UP:
            note(f"{name}: {quantity} is summed over years with every season.")
            total = sum(year[s].value if s in year else math.nan for s in seasons)
            lowest = min(part.value for part in year.values())  # a sum must not hide a negative
            yield attrs.evolve(entry, value=lowest if lowest < 0 else total, cv=math.nan)
            continue
        if quantity == "weight" and has_numbers:
            note(f"{name}: weight is the mean of the seasons, weighted by the numbers caught.")
            mean = _mean_weight(year, years.get((stock, "catch_n", age, when), {}))
            yield attrs.evolve(entry, value=mean, cv=math.nan)
            continue
        if quantity in _AT_START:
            note(f"{name}: {quantity} is that of the first season.")
        elif quantity not in unclear:
            unclear.add(quantity)
            cause = f"{quantity} is given for each of {len(seasons)} seasons."
            reading.doubt(InputError(cause, 'Choose one in "season".', place=name))
        if seasons[0] in year:
            yield entry


def _mean_weight(weights: Mapping[int, Entry], numbers: Mapping[int, Entry]) -> float:
    """NaN if no fish was caught, or if a season with a catch has no weight."""
    caught = {season: entry.value for season, entry in numbers.items() if entry.value}
    if not caught or not caught.keys() <= weights.keys():
        return math.nan
    return sum(weights[season].value * n for season, n in caught.items()) / sum(caught.values())
