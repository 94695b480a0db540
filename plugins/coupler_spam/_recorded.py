"""One phase of a finished SPAM run, as the diagnostics need it."""

from __future__ import annotations

import functools
from typing import TypeVar

import numpy as np

from coupler import Recording, Results, build
from coupler_interfaces import Array, Contract, Fecundity, Habitat, StockMap
from coupler_spam._model import Spam

C = TypeVar("C", bound=Contract)
#: Maps describe the last years of a phase, which leaves out most of a spin-up's start.
_MOST_YEARS = 25


class Recorded:
    """Arrays are by year and cell, and are means over the members, unless they say otherwise."""

    def __init__(self, results: Results, variant: str, maps: Recording[StockMap]) -> None:
        self.results, self.variant, self.maps = results, variant, maps
        self.phase, self.component = maps.phase, maps.component
        self.periods = list(maps)[-_MOST_YEARS:]
        self.years = [period.year for period in self.periods]

    @property
    def span(self) -> str:
        return "-".join(map(str, dict.fromkeys([self.years[0], self.years[-1]])))

    def _beside(self, contract: type[C]) -> list[Recording[C]]:
        return self.results.recordings(contract, variant=self.variant, phase=self.phase.name)

    @functools.cached_property
    def habitats(self) -> list[Habitat]:
        """Those of the phase that could be the stock's."""
        cells = self.maps.last.tsb.shape[1]
        return [one.last for one in self._beside(Habitat) if one.last.cells == cells]

    @property
    def habitat(self) -> Habitat:
        return self.habitats[0]

    @functools.cached_property
    def model(self) -> Spam:
        return build(Spam, **self.maps.parameters)

    @functools.cached_property
    def by_cell(self) -> dict[str, Array]:
        """The fields of `StockMap`."""
        rows = [
            {name: values.mean(axis=0) for name, values in self.maps[period].arrays().items()}
            for period in self.periods
        ]
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    @functools.cached_property
    def spawning(self) -> tuple[Array, Array] | None:
        """Σ T S in an empty sea, and the recruits left by one fish, which are by age too."""
        found = [one for one in self._beside(Fecundity) if one.component == self.component]
        uncrowded, offspring = [], []
        for period in self.periods if found else ():
            year = found[0][period]
            assert year.egg_survival is not None
            assert year.uncrowded_egg_survival is not None
            uncrowded.append(year.uncrowded_egg_survival.mean(axis=0))
            offspring.append((year.fecundity * year.egg_survival[..., None]).mean(axis=0))
        return (np.array(uncrowded), np.array(offspring)) if found else None


def recorded(results: Results, variant: str) -> list[Recorded]:
    """Every phase in which SPAM ran and its maps and habitat were kept, in order."""
    maps = [one for one in results.recordings(StockMap, variant=variant) if one.is_from(Spam)]
    return [run for one in maps if len((run := Recorded(results, variant, one)).habitats) == 1]
