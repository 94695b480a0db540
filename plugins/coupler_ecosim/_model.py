"""The component `ecosim`."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import ClassVar, Literal, NamedTuple

import attrs
import numpy as np

from coupler import (
    Contents,
    Files,
    InputError,
    Next,
    Phase,
    Promises,
    Random,
    RunError,
    note,
    parameter,
    suggest,
    warn,
)
from coupler.tables import TableOptions, read_table, remembered
from coupler_ecosim._balance import Balance
from coupler_ecosim._contracts import FoodWeb, GroupBiomass
from coupler_ecosim._files import load, model_files
from coupler_ecosim._inputs import Kind, place_of
from coupler_ecosim._stanzas import MONTHS, Ages
from coupler_ecosim._web import Drivers, Web, fleet_fishing, read_vulnerabilities, web_of
from coupler_interfaces import Array, Fishing, StockSummary, Year
from coupler_methods import (
    ByArea,
    Catch,
    by_area,
    by_name,
    check_stocks_fished,
    f_for_catch,
    positions,
    read_multipliers,
    stocks_fished,
    warn_of_shortfall,
)

_ANY_YEAR = Year(1)  # keys the draws that a member keeps in all years and phases


class Sea(NamedTuple):
    """What the files give. `stocks` are the groups that are reported, and `rows` their places."""

    balance: Balance
    ages: Ages
    web: Web
    stocks: list[str]
    rows: list[int]


@attrs.frozen
class Ecosim:
    """A food web that is balanced by Ecopath, and then changes by Ecosim's foraging arenas."""

    independent_members: ClassVar[bool] = True
    array_parameters: ClassVar[bool] = True

    model: Files = parameter(
        help="Rpath's model table, or EwE's basic input with its landings and discards beside it"
    )
    diet: Path = parameter(help="The diets, prey by predator, from the same program")
    stanzas: Path | None = parameter(None, "Rpath's table of stanzas: their ages and Z")
    stanza_groups: Path | None = parameter(None, "Rpath's table of the species that have stanzas")
    has_fleets: bool = parameter(True, "Whether a model from EwE must come with landings")
    sea_area: float = parameter(
        1.0, "Area of the sea; at 1, tonnes are t/km²", units="km2", above=0
    )
    stocks: dict[str, str] = parameter(
        attrs.Factory(dict), "The groups to report and manage, as {name: group}; by default all"
    )
    maturity: ByArea | None = parameter(
        None, "Mature share of each stock's biomass; without it there is no SSB", range=(0, 1)
    )
    effort: float | dict[str, float] | Path = parameter(
        1.0,
        "Effort over that of the balance: for all fleets, by fleet, or a table by year",
        range=(0, None),
    )
    unknown_fleets: Literal["refuse", "warn"] = parameter(
        "refuse", "Whether effort for a fleet that the model lacks is an error or a warning"
    )
    production: Path | None = parameter(
        None, "Table of factors on each producer's production, by year and perhaps by month"
    )
    vulnerability: float | Path = parameter(
        2.0, "The most that a predator can raise its prey's mortality, or a table of that", above=1
    )
    predator_vulnerability: dict[str, float] = parameter(
        attrs.Factory(dict), "The vulnerability of all the prey of a group or stock", above=1
    )
    handling: float = parameter(1000.0, "The most that a predator can raise its ration", above=1)
    uncertainty: float = parameter(
        0.0, "Assumed log sd of each member's vulnerability less 1, by predator", range=(0, 2)
    )
    max_f: float = parameter(
        5.0, "The highest F with which a given catch is sought", units="year-1", above=0
    )
    table: TableOptions = parameter(TableOptions(), "How to read the tables")

    def __attrs_post_init__(self) -> None:
        if (self.stanzas is None) != (self.stanza_groups is None):
            remedy = 'Set both "stanzas" and "stanza_groups".'
            raise InputError("stanzas need two tables.", remedy, parameter="stanzas")

    @property
    def cacheable(self) -> bool:
        """The cache knows only the files that a config names."""
        return model_files(self.model).are_all_named

    def _sea(self) -> Sea:
        files = model_files(self.model)
        stanzas = (
            (self.stanzas, self.stanza_groups) if self.stanzas and self.stanza_groups else None
        )
        paths = [files.basic, self.diet, *files.others.values(), *(stanzas or ())]
        arguments = files, self.diet, stanzas, self.has_fleets, self.table
        balance, ages = remembered(paths, repr(arguments), lambda: load(*arguments))
        groups = balance.inputs.groups
        stocks = self.stocks or dict(zip(groups, groups, strict=True))
        rows = positions(stocks.values(), groups, "stocks", "group")
        if np.size(self.handling) > 1 or np.size(self.sea_area) > 1:
            raise InputError("handling and sea_area cannot vary by member.", "Vary other settings.")
        return Sea(balance, ages, web_of(balance, ages, self.handling), list(stocks), rows)

    def contents(self) -> Promises:
        stocks, biomass = self._sea().stocks, ["tsb"] if self.maturity is None else ["tsb", "ssb"]
        return {
            GroupBiomass: Contents(stocks, biomass),
            StockSummary: Contents(stocks, [*biomass, "catch", "f"]),
        }

    def check(self, phase: Phase, fishing: Contents[Fishing] | None) -> None:
        sea = self._sea()
        self._effort(sea, phase.years)
        self._production(sea, phase.years)
        self._vulnerability(sea)
        self._maturity(sea)
        if fishing is not None:
            if fishing.areas == () and not self.stocks:
                cause = f"{fishing.producer} names no group, so it would fish even the plankton."
                remedy = 'Name the groups in the fishery, or list those that it fishes in "stocks".'
                raise InputError(cause, remedy, parameter="stocks")
            check_stocks_fished(fishing, sea.stocks)

    def prepare(self) -> Sea:
        if self.sea_area == 1:
            note('Ecosim\'s tonnes are those of one km². For the whole sea, set "sea_area".')
        return self._sea()

    def start(self, sea: Sea) -> GroupBiomass:
        ages = sea.ages
        stanza = np.repeat(ages.group, np.diff(ages.stanza_bounds))
        by_age = {"numbers": ages.numbers, "weight": ages.weight, "stanza": stanza}
        return GroupBiomass(
            biomass=sea.balance.biomass,
            area=np.array(sea.stocks),
            row=np.array(sea.rows),
            sea_area=np.array(self.sea_area),
            maturity=self._maturity(sea),
            **(by_age if len(stanza) else {}),
        )

    def _maturity(self, sea: Sea) -> Array | None:
        if self.maturity is None:
            return None
        return by_area(self.maturity, sea.stocks, "maturity", word="stock")

    def _effort(self, sea: Sea, years: range) -> Array:
        """By member or year, and fleet."""
        fleets = sea.balance.inputs.fleets
        if isinstance(self.effort, Path):
            effort = read_multipliers(self.effort, self.table, fleets, years)[:, 0]
            return np.asarray(np.nan_to_num(effort, nan=1))
        if not isinstance(self.effort, Mapping):
            return np.outer(self.effort, np.ones(len(fleets)))
        known = dict(self.effort)
        for name in self.effort if self.unknown_fleets == "warn" else ():
            if place_of(name, fleets) is None:
                warn(
                    f'The model has no fleet "{name}" to set the effort of. {suggest(name, fleets)}'
                )
                del known[name]
        return by_name(known, fleets, 1, "effort", "fleet")

    def _production(self, sea: Sea, years: range) -> Array:
        """By year, month and group."""
        inputs = sea.balance.inputs
        factors = np.ones((len(years), MONTHS, len(inputs.groups)))
        if self.production:
            is_producer = inputs.kind == Kind.PRODUCER
            names = np.array(inputs.groups)[is_producer].tolist()
            given = read_multipliers(self.production, self.table, names, years, monthly=True)
            factors[..., is_producer] = np.nan_to_num(given, nan=1)
        return factors

    def _vulnerability(self, sea: Sea) -> Array:
        """By member and link."""
        web, groups, file = sea.web, sea.balance.inputs.groups, self.vulnerability
        if isinstance(file, Path):
            table = remembered(file, repr(self.table), lambda: read_table(file, self.table))
            usual = read_vulnerabilities(table, groups)[None, web.prey, web.predator]
        else:
            usual = np.reshape(file, (-1, 1))
        names = list(groups)
        for row, stock in zip(sea.rows, sea.stocks, strict=True):
            names[row] = stock
        own = by_name(self.predator_vulnerability, names, np.nan, "predator_vulnerability", "group")
        return np.where(np.isnan(own[:, web.predator]), usual, own[:, web.predator])

    def step(
        self, now: Year, state: GroupBiomass, fishing: Fishing | None, sea: Sea, random: Random
    ) -> tuple[Next[GroupBiomass], StockSummary, FoodWeb]:
        years, rows = range(now.year, now.year + 1), sea.rows
        given, catch = stocks_fished(fishing, sea.stocks, state.members)
        by_fleets, discarded = fleet_fishing(sea.balance, self._effort(sea, years))
        deviations = random.at(_ANY_YEAR).normal("vulnerability", by_fleets.shape[1])
        factors = np.exp(self.uncertainty * deviations.T).T[:, sea.web.predator]
        vulnerability = 1 + (self._vulnerability(sea) - 1) * factors
        production = self._production(sea, years)[0]

        def year(f: Array) -> _Outcome:
            level = np.broadcast_to(by_fleets, state.biomass.shape).copy()
            level[:, rows] = f
            return _year(
                sea, state, Drivers(vulnerability, level, level[..., None] * discarded, production)
            )

        def tonnes_caught(f: Array) -> Catch:
            return Catch(year(f).catch[:, rows] * self.sea_area)

        f = np.where(np.isnan(given) & np.isnan(catch), by_fleets[:, rows], given)
        if not np.isnan(catch).all():
            f, is_short = f_for_catch(catch, tonnes_caught, self.max_f, f=f)
            warn_of_shortfall(is_short, sea.stocks, self.max_f)
        end, biomass = year(f), state.structure().totals().values
        summary = StockSummary(
            area=state.area, catch=end.catch[:, rows] * self.sea_area, f=f, **biomass
        )
        by_age = {} if state.numbers is None else {"numbers": end.numbers, "weight": end.weight}
        return (
            state.replace(biomass=end.biomass, **by_age),
            summary,
            _told(sea.balance, end.biomass),
        )


class _Outcome(NamedTuple):
    biomass: Array
    numbers: Array
    weight: Array
    catch: Array


def _year(sea: Sea, state: GroupBiomass, drivers: Drivers) -> _Outcome:
    """`drivers` are by member, but for the production."""
    import numba

    from coupler_ecosim._dynamics import advance

    biomass, numbers, weight = (
        np.zeros((state.members, 0)) if one is None else np.array(one, order="C")
        for one in (state.biomass, state.numbers, state.weight)
    )

    def caught_by(m: int) -> Array:
        vulnerability, f, discarded = (np.array(one[m], order="C") for one in drivers[:3])
        own = Drivers(vulnerability, f, discarded, drivers.production)
        return advance(sea.web, sea.ages, own, biomass[m], numbers[m], weight[m])

    threads = min(numba.config.NUMBA_NUM_THREADS, state.members)
    with ThreadPoolExecutor(threads) as pool:
        each = pool.map if threads > 1 else map
        catch = np.array(list(each(caught_by, range(state.members))))
    if np.isnan(catch).any():
        raise RunError("the food web changes too fast to follow.", "Lower the vulnerabilities.")
    return _Outcome(biomass, numbers, weight, catch)


def _told(balance: Balance, biomass_at_end: Array) -> FoodWeb:
    return FoodWeb(
        group=np.array(balance.inputs.groups),
        biomass_at_end=biomass_at_end,
        biomass=balance.biomass,
        pb=balance.pb,
        qb=balance.qb,
        ee=balance.ee,
        trophic_level=balance.trophic_level,
        catch=(balance.inputs.landings + balance.inputs.discards).sum(axis=1),
        flow=balance.flow[:-1],
    )
