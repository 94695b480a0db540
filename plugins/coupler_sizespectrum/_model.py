"""The component `size-spectrum`."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import attrs
import numpy as np

from coupler import InputError, Next, Phase, Random, note, parameter, suggest
from coupler.tables import TableOptions
from coupler_interfaces import Array, Fishing, Memory, StockSummary, Year, contract, variable
from coupler_sizespectrum._community import Community, Rates, Resource
from coupler_sizespectrum._dynamics import Factors, advance
from coupler_sizespectrum._mizer import from_r
from coupler_sizespectrum._tables import from_table, read_effort, read_interaction

_GRAMS_PER_TONNE = 1e6
_BYTES_PER_BIN = 200  # some 25 arrays are alive in a step
_ANY_YEAR = Year(1)  # keys the draws that a member keeps in all years and phases


@contract
class Spectra(Memory):
    """The community on 1 January."""

    fish: Array = variable("member species size", "Number density", "g-1", range=(0, None))
    resource: Array = variable("member prey_size", "Number density", "g-1", range=(0, None))


@attrs.frozen
class SizeSpectrum:
    """Fish of many species that grow by eating plankton and each other, as in mizer."""

    file: Path = parameter(
        help="mizer's table of species parameters, or a saved MizerParams or MizerSim"
    )
    interaction: Path | None = parameter(None, "Table of overlap, predator by prey")
    effort: Path | None = parameter(
        None, "Table of effort by year and species, for species that nothing else fishes"
    )
    resource: Resource | None = parameter(None, "The resource, for a table of species")
    uncertainty: float = parameter(
        0.0,
        "Log sd of each member's search volume, background mortality and R_max, by species",
        range=(0, 2),
    )
    steps: int = parameter(10, "Time steps in a year", range=(1, 1000))
    table: TableOptions = parameter(TableOptions(), "How to read the tables")

    def _community(self) -> Community:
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

    def check(self) -> None:
        self._community()

    def bytes_needed(self, phase: Phase) -> float:
        community = self._community()
        return _BYTES_PER_BIN * phase.members * len(community.species) * len(community.prey_weight)

    def prepare(self) -> Rates:
        note(f"Size spectrum: parameters from {self.file.name}, in the form of the package mizer.")
        return Rates(self._community())

    def start(self, phase: Phase, rates: Rates) -> Spectra:
        states = rates.community.states
        if not states:
            note("The size spectrum starts from a power law, and needs some decades to settle.")
            return Spectra(fish=rates.rough_numbers(), resource=rates.capacity)
        year = None
        if dated := [one for one in states if one is not None]:
            year = _nearest(dated, phase.years[0])
            note(f"The size spectrum starts in {phase.years[0]} from mizer's state of {year}.")
        fish, resource = states[year]
        return Spectra(fish=fish, resource=resource)

    def _factors(self, species: int, random: Random) -> Factors:
        """No part of the state, where members that begin in a later phase would share them."""
        deviations = random.at(_ANY_YEAR).normal("parameters", len(Factors._fields), species)
        return Factors(*np.exp(self.uncertainty * deviations).transpose(1, 2, 0)[..., None])

    def step(
        self, now: Year, state: Spectra, fishing: Fishing | None, rates: Rates, random: Random
    ) -> tuple[Next[Spectra], StockSummary]:
        f = _fishing_mortality(rates.community, now, fishing, state.members)
        mortality = f.T[..., None] * rates.community.selectivity[:, None]
        factors = self._factors(len(rates.community.species), random)
        first = np.ascontiguousarray(state.fish.swapaxes(0, 1))
        fish, resource, step = first, state.resource, 1 / self.steps
        caught, recruits = np.zeros_like(first), np.zeros_like(f.T)
        for _ in range(self.steps):
            fish, resource, born = advance(rates, factors, fish, resource, mortality, step)
            caught += mortality * fish * step  # the implicit scheme takes them from the new numbers
            recruits += born

        def tonnes(density: Array) -> Array:
            return np.asarray((density * rates.weight * rates.width).sum(-1).T / _GRAMS_PER_TONNE)

        summary = StockSummary(
            area=np.array(rates.community.species),
            tsb=tonnes(first),
            ssb=tonnes(first * rates.maturity[:, None]),
            recruits=recruits.T,
            catch=tonnes(caught),
            f=f,
        )
        return state.replace(fish=fish.swapaxes(0, 1), resource=resource), summary


def _nearest(years: Iterable[int], wanted: int) -> int:
    return min(years, key=lambda year: abs(year - wanted))


def _fishing_mortality(
    community: Community, now: Year, fishing: Fishing | None, members: int
) -> Array:
    """F of fully selected fish by member and species: as given, or else from the past effort."""
    species, past = community.species, community.past_f
    f = np.full((members, len(species)), np.nan)
    if past:
        f[:] = past[_nearest(past, now.year)]
    if fishing is not None:
        if fishing.f is None:
            raise InputError("it is fished by a catch, and takes only F.", "Give it F.")
        named = species if fishing.area is None else fishing.area.tolist()
        for name in named:
            if name not in species:
                raise InputError(f'F is given for "{name}", no species.', suggest(name, species))
        f[:, [species.index(name) for name in named]] = fishing.f_for(named)
    if lacking := [name for name, value in zip(species, f[0], strict=True) if np.isnan(value)]:
        remedy = 'Run a fishery such as fixed-f, or give a table in "effort".'
        raise InputError(f"nothing gives F for {', '.join(lacking)}.", remedy)
    return f
