"""Stocks from the R package FLCore: FLStock objects, and the long form of `as.data.frame`."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping

import attrs
import numpy as np

from coupler import InputError, note
from coupler.tables import RObject, Table, conversion, fold
from coupler_assessment_files._entries import Entry, Reading

_QUANTITIES = {
    "catch": "catch",
    "landings": "landings",
    "discards": "discards",
    "catch.n": "catch_n",
    "catch.wt": "weight",
    "stock.n": "stock_n",
    "stock.wt": "stock_weight",
    "m": "m",
    "mat": "maturity",
    "harvest": "f",
}
#: Only a whole assessment at age needs these, so they are read only when asked for by name.
_ON_REQUEST = {
    "harvest.spwn": "f_before_spawning",
    "m.spwn": "m_before_spawning",
    "landings.n": "landings_n",
    "landings.wt": "landings_weight",
    "minfbar": "first_f_age",
    "maxfbar": "last_f_age",
    "plusgroup": "plus_age",
}
_SIMPLIFY = "Reduce the stock to one in R, with simplify() or iter(), and save it again."


def _stated(unit: str) -> str:
    """FLCore writes NA for no unit, and "NA * NA" for a product of two such."""
    return "" if re.search(r"\bNA\b", unit) else unit


@attrs.define
class Slot:
    """One of a stock's arrays, by year and then by age. An age of None is all ages."""

    place: str
    unit: str = attrs.field(converter=_stated)
    years: dict[int, dict[int | None, float]] = attrs.Factory(dict)


def stocks_in(thing: RObject, name: str) -> Iterator[tuple[str, RObject]]:
    """The FLStock objects in a file, by their names in the workspace or list."""
    if "stock.n" in thing.attributes and "catch" in thing.attributes:
        yield name, thing
    for n, item in enumerate(thing.items):
        yield from stocks_in(item, thing.names[n] if thing.names else f"{name} {n + 1}")


def read_stocks(stocks: Mapping[str, RObject], reading: Reading) -> None:
    reading.remarks.append("an FLStock")
    for name in reading.chosen_stocks(stocks):
        stock = stocks[name]
        slots = {key: _slot(part) for key, part in stock.attributes.items() if part.dimnames}
        limits = dict(zip(stock["range"].names, stock["range"].values.tolist(), strict=False))
        ages = (limits.get("minfbar", math.nan), limits.get("maxfbar", math.nan))
        years = slots["stock.n"].years
        for key in _ON_REQUEST.keys() & limits.keys():
            slots[key] = Slot(stock["range"].place, "", {y: {None: limits[key]} for y in years})
        _add(name, slots, reading, None if math.isnan(sum(ages)) else (int(ages[0]), int(ages[1])))


def _slot(quant: RObject) -> Slot:
    for dimension, labels in zip(quant.dimensions[2:], quant.dimnames[2:], strict=False):
        if len(labels) > 1:
            cause = f"the stock has {len(labels)} of the dimension {dimension}."
            raise InputError(cause, _SIMPLIFY, place=quant.place)
    try:
        ages = [None if label == "all" else int(label) for label in quant.dimnames[0]]
        years = [int(label) for label in quant.dimnames[1]]
        columns = quant.values.astype(float).reshape(len(ages), len(years)).T.tolist()
    except (ValueError, IndexError):
        cause = "this is not an array by age and year."
        raise InputError(cause, "Save an age-based FLStock.", place=quant.place) from None
    unit = "".join(map(str, quant["units"].values.flat)) if "units" in quant else ""
    by_year = [dict(zip(ages, column, strict=True)) for column in columns]
    return Slot(quant.place, unit, dict(zip(years, by_year, strict=True)))


def read_long_form(table: Table, reading: Reading) -> None:
    reading.remarks.append("the long form of FLR")
    for dimension in ("unit", "season", "area", "iter"):
        if (column := table.find(dimension)) and len(labels := set(column.text())) > 1:
            raise column.error(None, f"the stock has {len(labels)} of this dimension.", _SIMPLIFY)
    named, units = table.find("cname", "stock"), table.find("units")
    stocks = named.text().tolist() if named else [reading.stock] * len(table)
    names, years = table.column("slot").text().tolist(), table.column("year").integers().tolist()
    is_aged = np.array([fold(age) != "all" for age in table.column("age").text()], bool)
    numbered = iter(table.take(is_aged).column("age").integers(range=(0, 200)).tolist())
    written = units.text(missing=True).tolist() if units else [""] * len(table)
    found: dict[str, dict[str, Slot]] = {}
    for n, value in enumerate(table.column("data").numbers(missing=True).tolist()):
        slots, age = found.setdefault(stocks[n], {}), next(numbered) if is_aged[n] else None
        slot = slots.setdefault(names[n], Slot(f"{table.name}, slot {names[n]}", written[n]))
        if age in slot.years.setdefault(years[n], {}):
            cause = f"{names[n]} of {years[n]} is given twice for one age."
            reading.doubt(table.error(n, cause, "Leave one out with table.skip_rows."))
        slot.years[years[n]].setdefault(age, value)
    for stock in reading.chosen_stocks(found):
        _add(stock, found[stock], reading, None)


def _add(
    stock: str, slots: dict[str, Slot], reading: Reading, ages: tuple[int, int] | None
) -> None:
    def add(quantity: str, slot: Slot, counted_age: int | None = None) -> None:
        for year, by_age in slot.years.items():
            for age, value in by_age.items():
                entry = Entry(stock, year, age, quantity, value, slot.place, slot.unit)
                reading.add(attrs.evolve(entry, counted_age=counted_age))

    is_rate = "harvest" in slots and fold(slots["harvest"].unit) == "hr"
    for name in sorted(_QUANTITIES.keys() & slots.keys()):
        add("harvest_rate" if name == "harvest" and is_rate else _QUANTITIES[name], slots[name])
    for name in sorted(_ON_REQUEST.keys() & slots.keys()):
        if _ON_REQUEST[name] in reading.source.new_names:
            slot = slots[name]
            if name == "landings.n":  # it is only held against the catch, so it needs that unit
                slot = _like_catch(slot, slots, reading)
            add(_ON_REQUEST[name], slot)
    if "harvest" in slots and not is_rate:
        reading.applied.add("f_ages")
        if ages := reading.source.f_ages or ages:
            add("f", _mean_f(slots["harvest"], *ages))
        elif reading.wants("f"):
            note(f'{reading.source.name} has F by age. Set "f_ages" to get its mean.')
    # What follows is computed from these two, so units given for them must carry over.
    for name in ("stock.n", "stock.wt"):
        if name in slots and (unit := reading.stated_unit(_QUANTITIES[name])):
            slots = slots | {name: attrs.evolve(slots[name], unit=unit)}
    if "stock.n" in slots:
        numbers = slots["stock.n"]
        youngest = min((a for by in numbers.years.values() for a in by if a is not None), default=0)
        recruits = Slot(numbers.place, numbers.unit)
        for year, by_age in numbers.years.items():
            recruits.years[year] = {None: by_age.get(youngest, math.nan)}
        add("recruits", recruits, youngest)
    if {"stock.n", "stock.wt"} <= slots.keys():
        add("tsb", _biomass(slots, lambda at: 1.0))
        add("ssb", _biomass(slots, lambda at: _spawning_share(at, is_rate)))
    elif "stock" in slots:
        add("tsb", slots["stock"])


def _like_catch(landed: Slot, slots: Mapping[str, Slot], reading: Reading) -> Slot:
    unit = reading.stated_unit("catch_n") or slots.get("catch.n", landed).unit
    scale = (conversion(unit, "1") if unit else None) or 1
    years = {y: {age: scale * n for age, n in by.items()} for y, by in landed.years.items()}
    return Slot(landed.place, "", years)


def _mean_f(harvest: Slot, first: int, last: int) -> Slot:
    present = {age for by_age in harvest.years.values() for age in by_age}
    if first > last or not {first, last} <= present:
        cause = f"there is no F for the ages {first} to {last}."
        raise InputError(cause, 'Set "f_ages".', place=harvest.place, parameter="f_ages")
    mean = Slot(harvest.place, "")
    for year, by_age in harvest.years.items():
        rates = [by_age.get(age, math.nan) for age in range(first, last + 1)]
        mean.years[year] = {None: sum(rates) / len(rates)}
    return mean


def _spawning_share(at: Callable[[str], float], is_rate: bool) -> float:
    """The share of an age's biomass on 1 January that is mature and alive at spawning time."""
    fished = at("harvest") * at("harvest.spwn") if at("harvest.spwn") else 0.0
    died = at("m") * at("m.spwn") if at("m.spwn") else 0.0
    if min(fished, died) < 0:
        return math.nan
    return at("mat") * (1 - fished if is_rate else math.exp(-fished)) * math.exp(-died)


def _biomass(slots: Mapping[str, Slot], share: Callable[[Callable[[str], float]], float]) -> Slot:
    numbers, weights = slots["stock.n"], slots["stock.wt"]
    count, tonnes = conversion(numbers.unit, "1"), conversion(weights.unit, "t")
    scale = count * tonnes if count and tonnes else None
    ages = sorted({age for by_age in numbers.years.values() for age in by_age}, key=str)

    def of_age(year: int, age: int | None) -> float:
        def at(name: str) -> float:
            return slots[name].years.get(year, {}).get(age, math.nan) if name in slots else math.nan

        counted = share(at)
        return at("stock.n") * at("stock.wt") * counted if counted and at("stock.n") else 0.0

    total = Slot(numbers.place, "t" if scale else "")
    for year in numbers.years:
        total.years[year] = {None: sum(of_age(year, age) for age in ages) * (scale or 1)}
    return total
