"""Writes the equations of Nielsen and Berg (2014) as the rows that the kernel works on."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coupler_interfaces import Array
from coupler_statespace import _records as r
from coupler_statespace._data import Data, Fleet
from coupler_statespace._model import Keys, Model
from coupler_statespace._parameters import Parameter
from coupler_statespace._records import NONE, Problem

SPAWNING = -1.0  # in place of a time of year


class Term(NamedTuple):
    """Log N of one year and age at a time of year, or the log of its catch."""

    year: int
    age: int
    time: float = 0.0
    is_caught: bool = False


class Row(NamedTuple):
    terms: Sequence[Term]
    sd: int
    own: int = NONE  # the state that it predicts
    datum: int = NONE  # or else the observation, by its flat position
    offset: int = NONE
    sign: float = 1.0
    curve: int = r.STRAIGHT
    shape: int = NONE


class Layout:
    """The rows of one model, for any data that have observations in the same places."""

    def __init__(
        self, model: Model, fleets: tuple[Fleet, ...], years: range, ages: range, seen: Array
    ) -> None:
        self.model, self.years, self.ages = model, years, ages
        self.width, self._f_columns = model.states, model.f_columns
        self._known: dict[tuple[str, int], tuple[int, Parameter]] = {}
        self._groups: list[tuple[tuple[int, ...], list[Row]]] = []
        self._gaps = np.zeros((len(fleets), len(ages)), np.int64)
        for year in range(len(years)):
            if year:  # the first year's states have a flat prior
                self._recruit(year)
                self._survive(year)
                self._step_f(year)
            for number, fleet in enumerate(fleets):
                self._observe(year, number, fleet, np.flatnonzero(seen[number, year]).tolist())
        self.parameters = [parameter for _, parameter in self._known.values()]
        self._pack()

    def _parameter(
        self, kind: str, key: int, age: int | None = None, fleet: str = "", year: int | None = None
    ) -> int:
        """Parameters come into being as they are used, so none is left without data."""
        if (kind, key) not in self._known:
            self._known[kind, key] = len(self._known), Parameter(kind, key)
        index, parameter = self._known[kind, key]
        parameter.uses += 1
        if age is not None:
            parameter.ages.add(self.ages[age])
        if fleet:
            parameter.fleets[fleet] = None
        if year is not None:
            parameter.years.add(year)
        return index

    def _add(
        self, rows: list[Row], kind: int = r.INDEPENDENT, rho: int = NONE, at: Keys = ()
    ) -> None:
        """`at` is the fleet and the age of each row, where the correlation depends on them."""
        if kind != r.INDEPENDENT and len(rows) > 1:
            self._groups.append(((kind, rho, *(at or (0,) * (len(rows) + 1))), rows))
        else:
            self._groups += [((r.INDEPENDENT, NONE, 0, 0), [row]) for row in rows]

    def _spawners(self, year: int) -> list[Term]:
        return [Term(year, age, SPAWNING) for age in range(len(self.ages))]

    def _recruit(self, year: int) -> None:
        sd = self._parameter("n_sd", self.model.n_sd[0], 0)
        row = Row([Term(year - 1, 0)], sd, own=year * self.width)
        if self.model.recruitment != "random-walk":
            row = row._replace(
                terms=self._spawners(max(year - self.ages[0], 0)),
                offset=self._parameter("a", 0),
                curve=r.RICKER if self.model.recruitment == "ricker" else r.BEVERTON_HOLT,
                shape=self._parameter("b", 0),
            )
        self._add([row])

    def _survive(self, year: int) -> None:
        for age in range(1, len(self.ages)):
            terms = [Term(year - 1, age - 1, 1.0)]
            if age == len(self.ages) - 1 and self.model.fleets[0].plus_group:
                terms.append(Term(year - 1, age, 1.0))
            sd = self._parameter("n_sd", self.model.n_sd[age], age)
            self._add([Row(terms, sd, own=year * self.width + age)])

    def _step_f(self, year: int) -> None:
        rows = []
        for column in range(len(self.ages), self.width):
            ages = [age for age, own in enumerate(self._f_columns) if own == column]
            sds = [self._parameter("f_sd", self.model.f_sd[ages[0]], age) for age in ages]
            rows.append(Row([Term(year - 1, column)], sds[0], own=year * self.width + column))
        if self.model.f_correlation == "independent" or len(rows) == 1:
            self._add(rows)
        else:
            rho = [self._parameter("f_correlation", 0) for _ in rows][-1]
            self._add(rows, r.EQUAL if self.model.f_correlation == "equal" else r.DECAYING, rho)

    def _observe(self, year: int, number: int, fleet: Fleet, ages: list[int]) -> None:
        keys, rows = self.model.fleets[number], []
        scaling = dict(self.model.catch_scaling).get(self.years[year])
        for age in ages:
            named = None if fleet.kind == "ssb" else age
            row = Row(
                self._sampled(year, age, fleet, keys.plus_group),
                self._parameter("sd", keys.sd[age], named, fleet.name),
                datum=(number * len(self.years) + year) * len(self.ages) + age,
            )
            if fleet.kind == "catch" and scaling and scaling[age] != NONE:
                scale = self._parameter("scale", scaling[age], age, year=self.years[year])
                row = row._replace(offset=scale, sign=-1.0)
            if fleet.kind != "catch" and keys.catchability[age] != NONE:
                q = self._parameter("catchability", keys.catchability[age], named, fleet.name)
                row = row._replace(offset=q)
            if fleet.kind == "index" and keys.power[age] != NONE:
                power = self._parameter("power", keys.power[age], age, fleet.name)
                row = row._replace(curve=r.POWER, shape=power)
            rows.append(row)
        if keys.gaps is None or len(ages) < 2:
            self._add(rows)
            return
        for age in range(ages[0], ages[-1]):
            self._gaps[number, age] = self._parameter("gap", keys.gaps[age], age, fleet.name)
        self._add(rows, r.SPACED, at=(number, *ages))

    def _sampled(self, year: int, age: int, fleet: Fleet, plus_group: bool) -> list[Term]:
        if fleet.kind == "ssb":
            return self._spawners(year)
        end = len(self.ages) if plus_group and age == fleet.columns[-1] else age + 1
        return [Term(year, one, fleet.time, fleet.kind == "catch") for one in range(age, end)]

    def _pack(self) -> None:
        """Turn the rows into records, and find the outline of the Hessian."""
        rows: list[tuple[float, ...]] = []
        terms: list[tuple[float, ...]] = []
        slots: list[int] = []
        patterns: dict[tuple[int, ...], list[int]] = {}
        members: list[tuple[int, int]] = []
        # Each year's states are a full block, so that their whole covariance is found.
        last = np.arange(len(self.years) * self.width) // self.width * self.width + self.width - 1
        cells = 0
        for (kind, rho, fleet, *at), group in self._groups:
            size, sds = len(group), [row.sd for row in group]
            if (key := (kind, rho, fleet, *at, *sds)) not in patterns:
                patterns[key] = [kind, rho, fleet, size, len(members), cells, 0]
                members += zip(sds, at, strict=True)
                cells += size * size
            patterns[key][-1] += 1
            peer, first_slot = len(rows), len(slots)
            for place, row in enumerate(group):
                starts = len(terms), len(slots)
                terms += [self._term(term, slots) for term in row.terms]
                slots += [row.own] * (row.own != NONE)
                where = (
                    *starts,
                    len(terms),
                    len(slots),
                    peer,
                    size,
                    patterns[key][5] + place * size,
                )
                rows.append((*where, *row[2:]))
            touched = slots[first_slot:]
            last[min(touched)] = max(last[min(touched)], *touched)
        self._reach = np.maximum.accumulate(last) - np.arange(len(last))
        self._cells = cells
        by_row, by_term = np.array(rows).T, np.array(terms).T
        names = "term slot end_term end_slot peer peers cell own - offset sign curve shape"
        self._rows = _records(r.ROW, names, by_row)
        self._terms = _records(r.TERM, "- time kind n f n_slot f_slot", by_term)
        self._slots = _records(r.SLOT, "state", np.array([slots]))
        self._slots["slope"] = 1.0  # that of a row's own state; the kernel fills in the others
        names = "kind rho fleet size member cell count"
        self._patterns = _records(r.PATTERN, names, np.array([*patterns.values()]).T)
        self._members = _records(r.MEMBER, "sd position", np.array(members).T)
        self._term_cells = by_term[0].astype(int)
        #: For each row, the flat position of its observation, or -1 for a row of the process.
        self.datum = by_row[8].astype(int)

    def _term(self, term: Term, slots: list[int]) -> tuple[float, ...]:
        start, is_n = term.year * self.width, term.age < len(self.ages)
        n, column = start + term.age, self._f_columns[term.age] if is_n else NONE
        cell = term.year * len(self.ages) + term.age * is_n
        if column == NONE or not (term.time or term.is_caught):
            slots.append(n)
            return cell, term.time, r.PLAIN, n, n, len(slots) - 1, len(slots) - 1
        slots += [n, start + column]
        kind = r.CAUGHT if term.is_caught else r.SURVIVING
        return cell, term.time, kind, n, start + column, len(slots) - 2, len(slots) - 1

    def problem(self, data: Data) -> Problem:
        """Put data into the rows. Each problem has arrays of its own, so threads may share work."""
        rows, terms = _copy(self._rows), _copy(self._terms)
        rows["observed"] = np.where(self.datum == NONE, 0.0, data.logs.ravel()[self.datum])
        spawning = np.log(np.maximum(data.maturity * data.stock_weight, 1e-300))
        spawning -= data.m_before_spawning * data.m
        cells, time = self._term_cells, self._terms["time"]
        terms["m"] = m = data.m.ravel()[cells]
        terms["constant"] = np.where(time == SPAWNING, spawning.ravel()[cells], -time * m)
        terms["time"] = np.where(time == SPAWNING, data.f_before_spawning.ravel()[cells], time)
        states = len(self._reach)
        covariance, precision, by_precision = np.zeros((3, self._cells))
        factor, inverse = np.zeros((2, states, 2 * self._reach.max() + 1))
        return Problem(
            *(rows, terms, _copy(self._slots), self._patterns, self._members),
            *(self._gaps, self._reach, covariance, precision, by_precision, factor, inverse),
            vectors=np.zeros((4, states)),
        )


def _records(kind: np.dtype[np.void], names: str, columns: Array) -> r.Records:
    records = np.zeros(columns.shape[1], kind)
    for name, column in zip(names.split(), columns, strict=True):
        if name != "-":
            records[name] = column
    return records


def _copy(records: r.Records) -> r.Records:
    """As bytes, since NumPy copies records field by field."""
    return records.view(np.uint8).copy().view(records.dtype)


def layout_of(model: Model, data: Data) -> Layout:
    return _remembered(model, data.fleets, data.years, data.ages, data.seen.tobytes())


@functools.lru_cache(maxsize=16)
def _remembered(
    model: Model, fleets: tuple[Fleet, ...], years: range, ages: range, seen: bytes
) -> Layout:
    mask = np.frombuffer(seen, bool).reshape(len(fleets), len(years), len(ages))
    return Layout(model, fleets, years, ages, mask)
