"""The component that gives assessments as yearly observations."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from coupler import Contents, InputError, Needed, Promises, note, parameter, suggest, warn
from coupler.tables import remembered
from coupler_assessment_files._entries import Entry, Reading
from coupler_assessment_files._formats import is_self_contained, read_source
from coupler_assessment_files._quantities import PARTS_OF_CATCH, canonical, meaning
from coupler_assessment_files._source import Source, renaming
from coupler_interfaces import Array, Habitat, Observation, StockSummary, Year

_PER_SOURCE = ("file", "sag")
#: The report draws these beside the model, so they have a use even if no component reads them.
_IN_REPORT = (*StockSummary.quantities, "recruits at age")


@attrs.frozen(eq=False)
class YearlyObservations:
    """Values and their errors by year, for items of quantity, area and age."""

    items: list[tuple[str, str, int]]
    years: Mapping[int, tuple[Array, Array]]
    has_cv: bool


@attrs.frozen
class AssessmentTable(Source):
    """Read the yearly results of a stock assessment, from files or from the ICES SAG service."""

    sources: tuple[Source, ...] = parameter(
        (),
        "A list of several sources, each with the settings above. A setting outside the list is "
        "the default for all of them",
    )

    independent_members = True

    def __attrs_post_init__(self) -> None:
        if not self.sources:
            super().__attrs_post_init__()
        elif self.file or self.sag:
            cause = "there is a source both here and in the list."
            raise InputError(cause, 'Move it into "sources".', parameter="sources")

    @property
    def cacheable(self) -> bool:
        return all(is_self_contained(source) for source in self._sources())

    def years_covered(self) -> range:
        years = self.prepare().years
        return range(min(years), max(years) + 1)

    def contents(self) -> Promises:
        items = self.prepare().items
        names = [_name(quantity, age) for quantity, _, age in items]
        return {Observation: Contents([area for _, area, _ in items], names)}

    def report_inputs(self, used: Container[str]) -> None:
        for source in self._sources():
            entries = list(_remembered_observations(source))
            names = dict.fromkeys(
                (one.quantity, _name(one.quantity, one.key[2])) for one in entries
            )
            taken = {quantity for quantity, name in names if name in used or name in _IN_REPORT}
            taken |= {part for total in taken for part in PARTS_OF_CATCH.get(total, ())}
            if unused := [name for quantity, name in names if quantity not in taken]:
                warn(
                    f"Nothing in this run uses {', '.join(unused)} from {source.name}, so it "
                    'changes no result. To leave it out, list the others under "quantities".'
                )
            if taken:
                note(_credit(source, [one for one in entries if one.quantity in taken]))

    def check(self, needed: Needed, habitat: Habitat | None) -> None:
        series = self.prepare()
        if habitat is not None:
            _require_shared_area([area for _, area, _ in series.items], habitat)
        years = series.years
        if needed and not any(period.year in years for period in needed):
            warn(
                f"The assessment covers {min(years)}-{max(years)}, so nothing is observed in "
                f"{needed[0]}-{needed[-1]}."
            )

    def prepare(self) -> YearlyObservations:
        entries: dict[tuple[str, str, int, int], Entry] = {}
        for source in self._sources():
            for entry in _remembered_observations(source):
                if (first := entries.setdefault(entry.key, entry)) is not entry:
                    raise InputError(
                        f"{entry.subject} is also given by {first.place}.",
                        'Choose with "stocks", "quantities" or "last_year".',
                        place=entry.place,
                    )
        items = list(dict.fromkeys((q, area, age) for area, q, age, _ in entries))
        index = {item: n for n, item in enumerate(items)}
        years = {key[-1]: _unobserved(len(items)) for key in entries}
        for (area, quantity, age, year), entry in entries.items():
            n = index[quantity, area, age]
            years[year][0][n], years[year][1][n] = entry.value, entry.cv
        return YearlyObservations(
            items, years, any(not math.isnan(entry.cv) for entry in entries.values())
        )

    def step(self, now: Year, series: YearlyObservations) -> Observation:
        value, cv = series.years.get(now.year) or _unobserved(len(series.items))
        quantity, area, age = (np.array(labels) for labels in zip(*series.items, strict=True))
        return Observation(
            quantity=quantity,
            area=area,
            age=age if age.max() >= 0 else None,
            value=value[None],
            cv=cv[None] if series.has_cv else None,
        )

    def _sources(self) -> list[Source]:
        def set_in(source: Source) -> dict[str, Any]:
            unset = Source(sag="")
            names = [name for name in attrs.fields_dict(Source) if name not in _PER_SOURCE]
            return {n: getattr(source, n) for n in names if getattr(source, n) != getattr(unset, n)}

        return [attrs.evolve(s, **(set_in(self) | set_in(s))) for s in self.sources] or [self]


def _name(quantity: str, age: int) -> str:
    return quantity if age < 0 else f"{quantity} at age"


def _require_shared_area(assessed: list[str], habitat: Habitat) -> None:
    if not set(assessed) & set(habitat.area):
        raise InputError(
            f"the assessment is of {', '.join(list(dict.fromkeys(assessed))[:12])}, but the "
            f"habitat's areas are {', '.join(habitat.area)}.",
            'Name the areas in the assessment\'s "stocks" or "area". If it is of a different '
            'species, add "inputs: {habitat: none}" to it.',
        )


def _unobserved(items: int) -> tuple[Array, Array]:
    return np.full(items, np.nan), np.full(items, np.nan)


def _remembered_observations(source: Source) -> Iterable[Entry]:
    if source.file is None or not is_self_contained(source):
        return _observations(source)
    return remembered(source.file, repr(source), lambda: tuple(_observations(source)))


def _observations(source: Source) -> Iterator[Entry]:
    """A source's values under the names that the run uses."""
    reading = read_source(source)
    entries, areas = reading.entries, _areas(reading)
    names = source.new_names
    quantities = list(dict.fromkeys(names.get(e.quantity, e.quantity) for e in entries))
    cvs = _stated_cvs(source, quantities)
    order = {stock: n for n, stock in enumerate(areas)}
    for entry in sorted(entries, key=lambda entry: order[entry.stock]):
        quantity = names.get(entry.quantity, entry.quantity)
        cv = cvs.get(quantity, math.nan) if math.isnan(entry.cv) else entry.cv
        entry = attrs.evolve(entry, stock=areas[entry.stock], quantity=quantity, cv=cv)
        yield entry
        if entry.counted_age:
            yield attrs.evolve(entry, age=entry.counted_age)


def _credit(source: Source, entries: list[Entry]) -> str:
    """A sentence for the report on the values of a source that are used."""
    years, old_names = [one.year for one in entries], {v: k for k, v in source.new_names.items()}
    old_stocks = {area: stock for stock, area in renaming(source.stocks).items()}

    def listed(names: Iterable[str], old: Mapping[str, str]) -> list[str]:
        return [n if old.get(n, n) == n else f"{old[n]} as {n}" for n in dict.fromkeys(names)]

    taken = listed((one.quantity for one in entries), old_names)
    stocks = listed((one.stock for one in entries), old_stocks)
    return (
        f"Assessment: {source.name}{f' ({source.credit})' if source.credit else ''}, "
        f"{min(years)}-{max(years)}; {', '.join(taken)} of {', '.join(stocks[:12])}"
        f"{' and more' * (len(stocks) > 12)}."
    )


def _areas(reading: Reading) -> dict[str, str]:
    """The area that each stock stands for."""
    source = reading.source
    stocks = list(dict.fromkeys(entry.stock for entry in reading.entries))
    if source.area is None:
        named = renaming(source.stocks) or {stock: stock for stock in stocks}
        return {reading.stock_named(stock, stocks): area for stock, area in named.items()}
    if len(stocks) > 1:
        cause = f"there are {len(stocks)} stocks, and one area is named."
        remedy = f'Use "stocks", as {{{stocks[0]}: {source.area}}}.'
        raise InputError(cause, remedy, place=source.name, parameter="area")
    return {stocks[0]: source.area}


def _stated_cvs(source: Source, quantities: list[str]) -> dict[str, float]:
    if not isinstance(source.cv, dict):
        return {} if source.cv is None else dict.fromkeys(quantities, source.cv)
    cvs = {canonical(name): cv for name, cv in source.cv.items()}
    renamed = {new: cvs[old] for old, new in source.new_names.items() if old in cvs}
    for name in cvs:
        if name not in (*quantities, *source.new_names) and not meaning(name):
            cause = f'"cv" names {name}, but there is no {name} in the data.'
            raise InputError(cause, suggest(name, quantities), place=source.name, parameter="cv")
    return renamed | cvs
