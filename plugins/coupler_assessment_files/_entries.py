"""The values of an assessment, gathered from any format under one set of rules."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import attrs

from coupler import InputError, note, suggest, warn
from coupler.tables import fold
from coupler_assessment_files._quantities import INDICES, UNITS, as_described, canonical, factor
from coupler_assessment_files._source import SmsLayout, Source

_MOST_DOUBTS, _MOST_NAMED = 20, 30
_FOR_SOME_FILES = ("season", "assessment_year", "f_ages", "interval")
_UNIT_NAMES = {"t": "tonnes", "1": "single fish", "g": "grams", "mm": "millimetres"}


@attrs.frozen
class Entry:
    """One value. `unit` is "" if its file gives none. Recruits may say their `counted_age`."""

    stock: str
    year: int
    age: int | None
    quantity: str
    value: float
    place: str
    unit: str = ""
    cv: float = math.nan
    counted_age: int | None = None

    @property
    def key(self) -> tuple[str, str, int, int]:
        return self.stock, self.quantity, -1 if self.age is None else self.age, self.year

    @property
    def subject(self) -> str:
        at_age = "" if self.age is None else f" at age {self.age}"
        return f"{self.quantity}{at_age} of {self.stock} in {self.year}"


@attrs.define
class Reading:
    """One source as it is read. If `lenient`, what is unclear is a warning and not an error."""

    source: Source
    lenient: bool = False
    remarks: list[str] = attrs.Factory(list)
    _entries: dict[tuple[str, str, int, int], Entry] = attrs.Factory(dict)
    _doubts: int = 0
    #: The names of the settings in `_FOR_SOME_FILES` that had something to act on.
    applied: set[str] = attrs.Factory(set)
    #: The units of a format that has its own, and does not write them.
    usual_units: dict[str, str] = attrs.Factory(dict)
    _wanted: dict[str, str] = attrs.field(init=False)
    _units: dict[str, str] = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self._wanted = self.source.new_names
        stated = {canonical(name): unit for name, unit in self.source.units.items()}
        old_names = {new: old for old, new in self._wanted.items() if old not in stated}
        self._units = {
            name if name in self._wanted else old_names.get(name, name): unit
            for name, unit in stated.items()
        }

    @property
    def entries(self) -> list[Entry]:
        """In an order that owes nothing to the order of the file."""
        return [self._entries[key] for key in sorted(self._entries)]

    @property
    def stock(self) -> str:
        """The name of the stock in a file that does not give one."""
        return self.source.sag or (self.source.file.stem if self.source.file else "")

    def doubt(self, error: InputError) -> None:
        if not self.lenient:
            raise error
        self._doubts += 1
        if self._doubts <= _MOST_DOUBTS:
            warn(f"{error.place}: {error.cause} {error.remedy}")

    def leave_out(self, name: str, kind: str, labels: Sequence[str]) -> None:
        """Say which columns, rows or series of a file are not understood."""
        if labels:
            more = f" and {len(labels) - _MOST_NAMED} more" if labels[_MOST_NAMED:] else ""
            listed = f"{', '.join(labels[:_MOST_NAMED])}{more}"
            self.remarks.append(f"not used: {kind} {listed}")
            note(f"{name} has more that is not used: {kind} {listed}.")

    def wants(self, quantity: str) -> bool:
        return not self._wanted or quantity in self._wanted

    def chosen_stocks(self, present: Iterable[str]) -> list[str]:
        """Those of a file's stocks that the settings ask for."""
        stocks = list(dict.fromkeys(present))
        return [self.stock_named(name, stocks) for name in self.source.stocks] or stocks

    def stock_named(self, name: str, stocks: list[str]) -> str:
        alike = [name] if name in stocks else [s for s in stocks if fold(s) == fold(name)]
        if len(alike) != 1:
            cause = f'there is no stock "{name}".'
            remedy = suggest(name, stocks)
            raise InputError(cause, remedy, place=self.source.name, parameter="stocks")
        return alike[0]

    def add(self, entry: Entry) -> None:
        """Keep a value that is wanted, in the unit of its quantity."""
        if math.isnan(entry.value) or not self.wants(entry.quantity):
            return
        if self.source.last_year is not None and entry.year > self.source.last_year:
            return
        if entry.quantity == "recruits" and entry.age is not None:
            entry = attrs.evolve(entry, age=None, counted_age=entry.age)
        if entry.value < 0 and entry.quantity in (*UNITS, "f", "m", "maturity"):
            cause = f"{entry.quantity} cannot be {entry.value:g}."
            remedy = f"If that stands for a missing value, set table.missing to {entry.value:g}."
            return self.doubt(InputError(cause, remedy, place=entry.place))
        if not entry.unit and entry.quantity in self.usual_units:
            entry = attrs.evolve(entry, unit=self.usual_units[entry.quantity])
        entry = self._converted(entry)
        if not math.isfinite(entry.value):
            cause = f"{entry.quantity} is too large to be a number."
            return self.doubt(
                InputError(cause, "Correct that value in the file.", place=entry.place)
            )
        first = self._entries.setdefault(entry.key, entry)
        if first is entry:
            return
        cause = f"{entry.subject} is given twice, first at {first.place}."
        if first.value == entry.value:
            return warn(f"{entry.place}: {cause} The two agree.")
        remedy = "Leave one out with table.skip_rows, or name the stock's column in table.columns."
        self.doubt(InputError(cause, remedy, place=entry.place))

    def stated_unit(self, quantity: str) -> str | None:
        """The unit that the settings give a quantity, under its own name or its new one."""
        return self._units.get(quantity)

    def kind_of(self, quantity: str, unit: str, description: str = "") -> str:
        """The quantity, or the name of its index if the file says that it is relative."""
        if quantity in self._units and not description:
            return quantity
        return as_described(quantity, description, unit)

    def without_unit(self, unit: str) -> list[str]:
        """The quantities that are taken to be in `unit`, since none is given for them."""
        bare = {entry.quantity for entry in self._entries.values() if not entry.unit}
        return sorted(one for one in bare if UNITS.get(self._measured_as(one)) == unit)

    def _measured_as(self, quantity: str) -> str:
        """An index that is taken as a biomass must be in the unit of a biomass."""
        new = self._wanted.get(quantity, quantity)
        return new if new in UNITS else quantity

    def _converted(self, entry: Entry) -> Entry:
        quantity = self._measured_as(entry.quantity)
        unit = self._units.get(entry.quantity, entry.unit)
        if quantity not in UNITS or not unit:
            return entry
        scale, in_file = factor(unit, quantity), factor(entry.unit, quantity)
        if scale is None:
            cause = f'"{unit}" is not a known unit of {quantity}.'
            like = "thousands" if UNITS[quantity] == "1" else UNITS[quantity]
            remedy = f'Give the unit in "units", as {{{quantity}: {like}}}.'
            self.doubt(InputError(cause, remedy, place=entry.place.partition(", row")[0]))
            return entry
        if entry.unit and in_file not in (None, scale):
            warn(f'{self.source.name} has {quantity} in "{entry.unit}", but "units" says "{unit}".')
        return attrs.evolve(entry, value=entry.value * scale, unit=UNITS[quantity])

    def finish(self) -> None:
        """Refuse a source that gives less than was asked, and say what was assumed."""
        entries, name = self._entries.values(), self.source.name
        if self._doubts > _MOST_DOUBTS:
            warn(f"{name} has {self._doubts - _MOST_DOUBTS} more faults of these kinds.")
        present = {entry.quantity for entry in entries}
        for quantity in sorted(self._wanted.keys() - present):
            index = INDICES.get(quantity)
            hint = f" If it is relative, it is named {index}." if index else ""
            remedy = f'"coupler inspect" shows what the file holds.{hint}'
            cause = f"there are no values of {quantity}."
            raise InputError(cause, remedy, place=name, parameter="quantities")
        if not present:
            remedy = '"coupler inspect" shows how the file is read.'
            raise InputError("there are no values to use.", remedy, place=name)
        for setting in _FOR_SOME_FILES:
            if getattr(self.source, setting) is not None and setting not in self.applied:
                warn(f'"{setting}" has no effect on {name}.')
        if self.source.sms != SmsLayout() and "sms" not in self.applied:
            warn(f'"sms" has no effect on {name}.')
        self._check_units(present)

    def _check_units(self, present: set[str]) -> None:
        name = self.source.name
        for quantity in sorted(set(self._units) - present):
            cause = f'"units" names {quantity}, but there is no {quantity} in the data.'
            if quantity not in UNITS:
                raise InputError(cause, suggest(quantity, present), place=name, parameter="units")
            if self.wants(quantity):
                warn(f"{name}: {cause}")
        for unit, words in _UNIT_NAMES.items():
            # Biomass is nearly always in tonnes, but counts are seldom single fish.
            if bare := self.without_unit(unit):
                (note if unit == "t" else warn)(
                    f"{name} gives no unit for {', '.join(bare)}. The values are read as {words}. "
                    'Set "units" if that is wrong.'
                )
