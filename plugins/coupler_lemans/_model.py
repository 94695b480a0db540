"""The component `lemans`."""

from __future__ import annotations

from pathlib import Path
from typing import ClassVar, Literal, NamedTuple

import attrs
import numpy as np

from coupler import Contents, InputError, Next, Phase, Promises, Random, note, parameter
from coupler.tables import TableOptions, remembered
from coupler_interfaces import GRAMS_PER_TONNE, Array, Fishing, StockSummary, Year
from coupler_lemans import _tables
from coupler_lemans._community import Community, Rules
from coupler_lemans._dynamics import Outcome, advance, recruitment
from coupler_lemans._state import LengthClasses
from coupler_lemans._tables import Gears
from coupler_methods import (
    Catch,
    by_name,
    check_stocks_fished,
    f_for_catch,
    positions,
    read_multipliers,
    stocks_fished,
    warn_of_shortfall,
)

_BYTES_PER_CLASS = 100
_MM_PER_CM = 10
_ANY_YEAR = Year(1)  # keys the draws that a member keeps in all years and phases


class Sea(NamedTuple):
    """What the files give. `stocks` are the species that are reported, and `rows` their places."""

    community: Community
    gears: Gears
    stocks: list[str]
    rows: list[int]


@attrs.frozen
class LeMans:
    """Fish of many species by length, which eat each other and are caught by mixed gears."""

    array_parameters: ClassVar[bool] = True

    file: Path = parameter(help="Table of species_names, Linf, W_a, W_b, k, Lmat, a and b")
    interaction: Path | None = parameter(
        None, "Table of who eats whom, predator by prey; without it, all eat all"
    )
    gears: Path | None = parameter(
        None,
        "Table of catch_species, gear_name, max_catchability, eta and L50; "
        "without it, each species has a gear of its own name",
    )
    effort: float | dict[str, float] | Path | None = parameter(
        None,
        "Effort on species that nothing else fishes: for all gears, by gear, or a table by year",
        range=(0, None),
    )
    stocks: dict[str, str] = parameter(
        attrs.Factory(dict), "The species to report and manage, as {name: species}; by default all"
    )
    selectivity_at: Literal["middle", "upper"] = parameter(
        "middle", "Where in a length class selectivity is taken; LeMaRns uses the upper edge"
    )
    recruitment: dict[str, float] = parameter(
        attrs.Factory(dict), "Factor on recruits at any SSB, by species", above=0
    )
    recruit_slope: dict[str, float] = parameter(
        attrs.Factory(dict), "Further factor on the slope a alone, by species", above=0
    )
    uncertainty: float = parameter(
        0.0, "Assumed log sd of each member's own factor on recruits, by species", range=(0, 2)
    )
    rules: Rules = parameter(Rules(), "Length classes, steps, feeding and background mortality")
    max_f: float = parameter(
        5.0, "The highest F with which a given catch is sought", units="year-1", above=0
    )
    table: TableOptions = parameter(TableOptions(), "How to read the tables")

    def _read(self) -> tuple[Community, Gears]:
        species = _tables.read_species(self.file, self.table)
        interaction = np.ones((len(species.names),) * 2)
        if self.interaction:
            interaction = _tables.read_interaction(self.interaction, self.table, species.names)
        community = Community(species, interaction, self.rules)
        length = community.middle if self.selectivity_at == "middle" else community.upper
        if self.gears is None:
            return community, _tables.own_gears(community, length)
        return community, _tables.read_gears(self.gears, self.table, community, length)

    def _sea(self) -> Sea:
        files = [one for one in (self.file, self.interaction, self.gears) if one]
        key = repr((self.interaction, self.gears, self.rules, self.selectivity_at, self.table))
        community, gears = remembered(files, key, self._read)
        names = community.species.names
        stocks = self.stocks or dict(zip(names, names, strict=True))
        rows = positions(stocks.values(), names, "stocks", "species")
        return Sea(community, gears, list(stocks), rows)

    def contents(self) -> Promises:
        stocks = self._sea().stocks
        return {
            LengthClasses: Contents(stocks, ["tsb", "ssb", "mean_length"]),
            StockSummary: Contents(stocks, ["tsb", "ssb", "recruits", "catch", "f"]),
        }

    def check(self, phase: Phase, fishing: Contents[Fishing] | None) -> None:
        sea = self._sea()
        self._effort(sea, phase.years)
        self._factors(sea)
        named: list[str] = []
        if fishing is not None:
            check_stocks_fished(fishing, sea.stocks)
            named = list(fishing.areas or sea.stocks)
        self._check_fished(sea, [sea.rows[sea.stocks.index(name)] for name in named])

    def _check_fished(self, sea: Sea, rows: list[int]) -> None:
        """`rows` are the species that have an F or a catch of their own."""
        names, is_caught = sea.community.species.names, sea.gears.catchability.sum(axis=(0, 2)) > 0
        for row in rows:
            if not is_caught[row]:
                cause = f"{names[row]} is fished, and no gear says which lengths are caught."
                raise InputError(cause, "Give it a row in the table of gears.", parameter="gears")
        others = [name for row, name in enumerate(names) if is_caught[row] and row not in rows]
        if others and self.effort is None:
            cause = f"nothing gives F for {', '.join(others)}."
            raise InputError(
                cause, 'Set "effort", which may be 0, or run a fishery such as fixed-f.'
            )

    def bytes_needed(self, phase: Phase) -> float:
        return _BYTES_PER_CLASS * phase.members * self._sea().community.lives.size

    def prepare(self) -> Sea:
        note(f"LeMans: parameters from {self.file.name}, in the form of the package LeMaRns.")
        return self._sea()

    def start(self, sea: Sea) -> LengthClasses:
        note("LeMans starts from a nearly empty sea, and needs some decades to fill it.")
        return LengthClasses(
            numbers=sea.community.starting_numbers(),
            area=np.array(sea.stocks),
            row=np.array(sea.rows),
            length=sea.community.length * _MM_PER_CM,
            weight=sea.community.weight,
            maturity=sea.community.maturity,
        )

    def _effort(self, sea: Sea, years: range) -> Array:
        """By member or year, and gear."""
        gears = sea.gears.names
        if isinstance(self.effort, Path):
            effort = read_multipliers(self.effort, self.table, gears, years)[:, 0]
        elif isinstance(self.effort, dict):
            effort = by_name(self.effort, gears, np.nan, "effort", "gear")
        else:
            effort = np.outer(0.0 if self.effort is None else self.effort, np.ones(len(gears)))
        if lacking := np.array(gears)[np.isnan(effort[0])].tolist():
            cause = f"there is no effort for {', '.join(lacking)}."
            raise InputError(cause, "Give one for every gear. It may be 0.", parameter="effort")
        return effort

    def _factors(self, sea: Sea) -> tuple[Array, Array]:
        """On recruits and on the slope, by member and species. A stock has its reported name."""
        names = list(sea.community.species.names)
        for row, stock in zip(sea.rows, sea.stocks, strict=True):
            names[row] = stock
        return (
            by_name(self.recruitment, names, 1, "recruitment", "species"),
            by_name(self.recruit_slope, names, 1, "recruit_slope", "species"),
        )

    def step(
        self, now: Year, state: LengthClasses, fishing: Fishing | None, sea: Sea, random: Random
    ) -> tuple[Next[LengthClasses], StockSummary]:
        community, rows = sea.community, sea.rows
        given, catch = stocks_fished(fishing, sea.stocks, state.members)
        is_given = ~(np.isnan(given[0]) & np.isnan(catch[0]))
        self._check_fished(sea, np.array(rows)[is_given].tolist())
        by_gears, pattern = _exploitation(sea, self._effort(sea, range(now.year, now.year + 1)))
        tonnes = community.weight / GRAMS_PER_TONNE
        tsb = np.einsum("msl,sl->ms", state.numbers, tonnes)
        ssb = np.einsum("msl,sl->ms", state.numbers, tonnes * community.maturity)
        factor, slope_factor = self._factors(sea)
        deviations = random.at(_ANY_YEAR).normal("recruitment", ssb.shape[1])
        factor = factor * np.exp(self.uncertainty * deviations)
        recruits = recruitment(community, ssb, factor, slope_factor)
        first = state.numbers[:, community.lives]

        def year(f: Array) -> Outcome:
            level = np.broadcast_to(by_gears, ssb.shape).copy()
            level[:, rows] = f
            return advance(community, first, recruits, level[:, community.owner] * pattern)

        f = np.where(is_given, given, by_gears[:, rows])
        if not np.isnan(catch).all():
            f, is_short = f_for_catch(
                catch, lambda f: Catch(year(f).catch[:, rows]), self.max_f, f=f
            )
            warn_of_shortfall(is_short, sea.stocks, self.max_f)
        end, numbers = year(f), np.zeros(state.numbers.shape)
        numbers[:, community.lives] = end.numbers
        summary = StockSummary(
            area=state.area,
            tsb=tsb[:, rows],
            ssb=ssb[:, rows],
            recruits=recruits[:, rows],
            catch=end.catch[:, rows],
            f=f,
        )
        return state.replace(numbers=numbers), summary


def _exploitation(sea: Sea, effort: Array) -> tuple[Array, Array]:
    """F in each species' most fished class, and the F of each class that holds fish over that.

    A species on which there is no effort has the pattern of equal efforts.
    """
    catchability = sea.gears.catchability
    f = np.tensordot(effort, catchability, 1)
    level = f.max(axis=2)
    pattern = np.where(level[..., None] > 0, f, catchability.sum(axis=0))
    highest = pattern.max(axis=2, keepdims=True)
    return level, (pattern / np.where(highest > 0, highest, 1))[:, sea.community.lives]
