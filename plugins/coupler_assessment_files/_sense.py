"""Warns of values that cannot be right together, which mostly shows a wrong unit.

Medians over the years are compared with wide limits, so that one odd year raises no alarm.
"""

from __future__ import annotations

import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from coupler import warn
from coupler_assessment_files._entries import Entry, Reading
from coupler_interfaces import GRAMS_PER_TONNE

#: Values by year and age, for each quantity of one stock.
Series = Mapping[str, Mapping[tuple[int, int | None], float]]
#: Short-lived fish grow within the year, so their catch can be a few times the stock.
_MOST_CATCH = {"tsb": 5, "ssb": 10}
_LEAST_CATCH = 0.01  # of F times the stock
_LIGHTEST, _HEAVIEST, _HEAVIEST_YEARLING = 0.9, 1e6, 3e4  # g
_MOST_MISMATCH = 30
_WEIGHTS = ("weight", "stock_weight", "landings_weight")
_MOST_WARNINGS = 20


def warn_of_nonsense(reading: Reading) -> None:
    stocks: dict[str, list[Entry]] = defaultdict(list)
    for entry in reading.entries:
        stocks[entry.stock].append(entry)
    faults = [
        f"{reading.source.name}, {stock}: {fault}"
        for stock, entries in stocks.items()
        for fault in _faults(_series(entries, reading.source.new_names))
    ]
    for fault in faults[:_MOST_WARNINGS]:
        warn(fault)
    if faults[_MOST_WARNINGS:]:
        warn(f"{reading.source.name} has {len(faults) - _MOST_WARNINGS} more such faults.")


def _series(entries: Iterable[Entry], names: Mapping[str, str]) -> Series:
    series: dict[str, dict[tuple[int, int | None], float]] = defaultdict(dict)
    for one in entries:
        if one.value > 0:
            series[names.get(one.quantity, one.quantity)][one.year, one.age] = one.value
    return series


def _faults(series: Series) -> Iterator[str]:
    yield from _catch_against_stock(series)
    yield from _impossible_weights(series)
    yield from _sums_of_products(series)
    if (highest := max(series["maturity"].values(), default=0)) > 1.01:
        yield f"maturity reaches {highest:g}, and must be a share from 0 to 1."


def _ratio(
    above: Mapping[tuple[int, int | None], float], below: Mapping[tuple[int, int | None], float]
) -> float | None:
    ratios = [above[key] / below[key] for key in above.keys() & below.keys()]
    return statistics.median(ratios) if ratios else None


def _catch_against_stock(series: Series) -> Iterator[str]:
    catch = series["catch"] or series["landings"]
    for name, most in _MOST_CATCH.items():
        stock = series[name]
        if (times := _ratio(catch, stock)) and times > most:
            yield (
                f"the catch is {times:,.0f} times the {name} in a usual year. If {name} is an "
                f'index, write "quantities: {{{name}: stock_index}}". Otherwise check the units of '
                'biomass, numbers and weights, and correct them in "units".'
            )
            return
        taken = {key: min(f, 1) * stock[key] for key, f in series["f"].items() if key in stock}
        if (share := _ratio(catch, taken)) and share < _LEAST_CATCH:
            yield (
                f"F times the {name} is {1 / share:,.0f} times the catch in a usual year. Check "
                'that F is not relative, and correct any unit in "units".'
            )
            return


def _impossible_weights(series: Series) -> Iterator[str]:
    for name in _WEIGHTS:
        by_age: dict[int, list[float]] = defaultdict(list)
        for (_, age), grams in series[name].items():
            if age:
                by_age[age].append(grams)
        for age, grams in sorted((a, statistics.median(w)) for a, w in by_age.items()):
            if not _LIGHTEST < grams < (_HEAVIEST_YEARLING if age == 1 else _HEAVIEST):
                read, unit = ("grams", "kg") if grams <= _LIGHTEST else ("kilograms", "g")
                yield (
                    f"{name} is {grams:,.6g} g at age {age}, so the file is probably not in "
                    f'{read}. If it is in {unit}, write "units: {{{name}: {unit}}}".'
                )
                break


def _sums_of_products(series: Series) -> Iterator[str]:
    for numbers, weight, total in (
        ("catch_n", "weight", "catch"),
        ("stock_n", "stock_weight", "tsb"),
    ):
        tonnes: dict[tuple[int, int | None], float] = defaultdict(float)
        for key in sorted(series[numbers].keys() & series[weight].keys(), key=str):
            tonnes[key[0], None] += series[numbers][key] * series[weight][key] / GRAMS_PER_TONNE
        times = _ratio(tonnes, series[total])
        if times and not 1 / _MOST_MISMATCH < times < _MOST_MISMATCH:
            yield (
                f"{numbers} times {weight} is {times:.2g} times the {total}, and should equal it. "
                'One of the three has a wrong unit: correct it in "units".'
            )
