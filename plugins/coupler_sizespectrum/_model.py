"""The component `size-spectrum`."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from coupler import Contents, InputError, Next, Phase, Promises, Random, note, parameter, suggest
from coupler.tables import TableOptions, remembered
from coupler_interfaces import (
    GRAMS_PER_TONNE,
    Array,
    Fishing,
    StockSummary,
    Year,
)
from coupler_methods import (
    Catch,
    by_name,
    check_fishing,
    f_for_catch,
    stocks_fished,
    warn_of_shortfall,
)
from coupler_sizespectrum._community import Community, Rates, Resource
from coupler_sizespectrum._dynamics import Factors, advance
from coupler_sizespectrum._mizer import from_r
from coupler_sizespectrum._state import Spectra
from coupler_sizespectrum._tables import from_table, read_effort, read_interaction

_BYTES_PER_BIN = 200  # some 25 arrays are alive in a step
_UNCERTAIN = 3  # parameters of each species
_ANY_YEAR = Year(1)  # keys the draws that a member keeps in all years and phases


@attrs.frozen
class SizeSpectrum:
    """Fish of many species that grow by eating plankton and each other, as in mizer."""

    array_parameters: ClassVar[bool] = True

    file: Path = parameter(
        help="mizer's table of species parameters, or a saved MizerParams or MizerSim"
    )
    interaction: Path | None = parameter(None, "Table of overlap, predator by prey")
    effort: Path | None = parameter(
        None, "Table of effort by year and species, for species that nothing else fishes"
    )
    resource: Resource | None = parameter(None, "The resource, for a table of species")
    recruitment: dict[str, float] = parameter(
        attrs.Factory(dict), "Factor on recruits at any egg production, by species", above=0
    )
    uncertainty: float = parameter(
        0.0,
        "Log sd of each member's search volume, background mortality and R_max, by species",
        range=(0, 2),
    )
    steps: int = parameter(10, "Time steps in a year", range=(1, 1000))
    max_f: float = parameter(
        5.0, "The highest F with which a given catch is sought", units="year-1", above=0
    )
    table: TableOptions = parameter(TableOptions(), "How to read the tables")

    def _rates(self) -> Rates:
        files = [one for one in (self.file, self.interaction, self.effort) if one]
        key = repr((self.interaction, self.effort, self.resource, self.table))
        return remembered(files, key, lambda: Rates(self._read()))

    def _community(self) -> Community:
        return self._rates().community

    def _read(self) -> Community:
        if self.file.suffix.lower() not in (".rds", ".rda", ".rdata"):
            community = from_table(self.file, self.table, self.resource or Resource())
        elif self.resource:
            cause = "a saved mizer model has a resource of its own."
            raise InputError(cause, "Leave this setting out.", parameter="resource")
        else:
            community = from_r(self.file)
        if self.interaction:
            overlap = read_interaction(self.interaction, self.table, community.species)
            community = attrs.evolve(community, interaction=overlap)
        if self.effort:
            effort = read_effort(self.effort, self.table, community.species)
            catchability = community.traits["catchability"].ravel()
            past_f = {year: row * catchability for year, row in effort.items()}
            community = attrs.evolve(community, past_f=past_f)
        return community

    def contents(self) -> Promises:
        species = self._community().species
        return {
            Spectra: Contents(species, ["tsb", "ssb"]),
            StockSummary: Contents(species, ["tsb", "ssb", "recruits", "catch", "f"]),
        }

    def check(self, fishing: Contents[Fishing] | None) -> None:
        community = self._community()
        by_name(self.recruitment, community.species, 1, "recruitment", "species")
        if fishing is not None:
            # Species that the fishing does not name keep their past effort, if there is one.
            keeps_effort = bool(community.past_f and fishing.areas)
            check_fishing(fishing, None if keeps_effort else community.species)
            _check_species(fishing.areas or (), community.species, fishing.producer)
        elif not community.past_f:
            raise _unfished(community.species)

    def bytes_needed(self, phase: Phase) -> float:
        community = self._community()
        return _BYTES_PER_BIN * phase.members * len(community.species) * len(community.prey_weight)

    def prepare(self) -> Rates:
        note(f"Size spectrum: parameters from {self.file.name}, in the form of the package mizer.")
        return self._rates()

    def start(self, phase: Phase, rates: Rates) -> Spectra:
        states = rates.community.states
        if not states:
            note("The size spectrum starts from a power law, and needs some decades to settle.")
            return _state(rates, rates.rough_numbers(), rates.capacity)
        year = None
        if dated := [one for one in states if one is not None]:
            year = _nearest(dated, phase.years[0])
            note(f"The size spectrum starts in {phase.years[0]} from mizer's state of {year}.")
        return _state(rates, *states[year])

    def _factors(self, species: list[str], random: Random) -> Factors:
        """No part of the state, where members that begin in a later phase would share them."""
        deviations = random.at(_ANY_YEAR).normal("parameters", _UNCERTAIN, len(species))
        search, background, most = np.exp(self.uncertainty * deviations.T).swapaxes(0, 1)[..., None]
        recruits = by_name(self.recruitment, species, 1, "recruitment", "species")
        return Factors(search, background, most, recruits.T)

    def step(
        self, now: Year, state: Spectra, fishing: Fishing | None, rates: Rates, random: Random
    ) -> tuple[Next[Spectra], StockSummary]:
        species = rates.community.species
        f, catch = _targets(rates.community, now, fishing, state.members)
        factors = self._factors(species, random)
        first = np.ascontiguousarray(state.fish.swapaxes(0, 1))

        def year(f: Array) -> _Year:
            return _year(rates, factors, first, state.resource, f, self.steps)

        if not np.isnan(catch).all():
            f, is_short = f_for_catch(catch, lambda f: Catch(year(f).catch), self.max_f, f=f)
            warn_of_shortfall(is_short, species, self.max_f)
        end = year(f)
        summary = StockSummary(
            area=np.array(species),
            tsb=_tonnes(rates, first),
            ssb=_tonnes(rates, first * rates.maturity[:, None]),
            recruits=end.recruits,
            catch=end.catch,
            f=f,
        )
        return state.replace(fish=end.fish.swapaxes(0, 1), resource=end.resource), summary


class _Year(NamedTuple):
    fish: Array  # by species, member and bin, on the next 1 January
    resource: Array
    catch: Array  # by member and species
    recruits: Array


def _year(
    rates: Rates, factors: Factors, fish: Array, resource: Array, f: Array, steps: int
) -> _Year:
    mortality, step = f.T[..., None] * rates.community.selectivity[:, None], 1 / steps
    caught, recruits = np.zeros_like(fish), np.zeros_like(f.T)
    for _ in range(steps):
        fish, resource, born = advance(rates, factors, fish, resource, mortality, step)
        caught += mortality * fish * step  # the implicit scheme takes them from the new numbers
        recruits += born
    return _Year(fish, resource, _tonnes(rates, caught), recruits.T)


def _tonnes(rates: Rates, density: Array) -> Array:
    return np.asarray((density * rates.weight * rates.width).sum(-1).T / GRAMS_PER_TONNE)


def _state(rates: Rates, fish: Array, resource: Array) -> Spectra:
    return Spectra(
        fish=fish,
        resource=resource,
        species=np.array(rates.community.species),
        weight=rates.weight,
        width=rates.width,
        maturity=rates.maturity,
    )


def _nearest(years: Iterable[int], wanted: int) -> int:
    return min(years, key=lambda year: abs(year - wanted))


def _targets(
    community: Community, now: Year, fishing: Fishing | None, members: int
) -> tuple[Array, Array]:
    """F of fully selected fish, and the catch, by member and species. One of the two is NaN."""
    species, past = community.species, community.past_f
    f, catch = stocks_fished(fishing, species, members)
    if past:
        f = np.where(np.isnan(f) & np.isnan(catch), past[_nearest(past, now.year)], f)
    if (is_lacking := np.isnan(f[0]) & np.isnan(catch[0])).any():
        raise _unfished(np.array(species)[is_lacking])
    return f, catch


def _check_species(named: Iterable[str], species: list[str], source: str) -> None:
    for name in named:
        if name not in species:
            cause = f'{source} names "{name}", which is not a species of this model.'
            raise InputError(cause, suggest(name, species))


def _unfished(species: Iterable[str]) -> InputError:
    remedy = 'Run a fishery such as fixed-f, or give a table in "effort".'
    return InputError(f"nothing gives F for {', '.join(species)}.", remedy)
