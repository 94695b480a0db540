"""The component `population`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from coupler import Contents, InputError, Next, Phase, Promises, Random, parameter, suggest
from coupler_ibm._population._biology import LINKABLE, Biology
from coupler_ibm._population._contracts import PopulationState, YearClasses
from coupler_ibm._population._links import drivers_of
from coupler_ibm._population._year import Fish, Forcing, advance
from coupler_interfaces import (
    Array,
    Census,
    Contract,
    Environment,
    Fishing,
    Observable,
    StockSummary,
    Year,
)
from coupler_methods import check_fishing, ratio, scaling_factor, warn_of_collapse

#: Members are computed in blocks of about this many values, which stay in the processor's cache.
_BLOCK_VALUES = 12_000
_OWN_DRIVERS = ("length", "tsb", "ssb", "mean_length")
_OF_LAST_YEAR = ("catch", "f", "recruits", "catch_length", *(f"{name}_factor" for name in LINKABLE))
_COUNTED = ("tsb", "ssb", "mean_length", *_OF_LAST_YEAR)


class _Outputs(NamedTuple):
    shoal: Next[PopulationState]  # the released name of this port
    census: Next[Census]
    stock_summary: StockSummary
    year_classes: YearClasses


@attrs.frozen
class Population(Biology):
    """A stock of super-individuals whose biology follows the environment (Skagen et al. 2013)."""

    independent_members: ClassVar[bool] = True

    former_inputs: ClassVar = {"shoal": ("state", PopulationState)}

    area: str = parameter("stock", "The name under which the stock is reported and managed")

    def bytes_needed(self, phase: Phase) -> float:
        """The first state, this year's and the next."""
        return (
            3 * phase.members * self.year_classes * self.individuals * (21 + 4 * len(self.varied))
        )

    def contents(self) -> Promises:
        counted = Contents[Contract]([self.area], _COUNTED)
        return {Observable: counted, StockSummary: Contents([self.area], StockSummary.quantities)}

    def check(self, fishing: Contents[Fishing], environment: Contents[Environment] | None) -> None:
        check_fishing(fishing, [self.area], setting="area")
        if environment is None or environment.names is not None:
            self._outside_drivers(environment.names or () if environment else ())

    def start(self, random: Random) -> tuple[PopulationState, Census]:
        """Priming: every year class is born at R0 = a, and fished at a constant F."""
        nobody = np.zeros((random.members, 0))
        own = np.zeros((random.members, len(self._drawn), 0), dtype=np.float32)
        fish, deviation = Fish(nobody, own[:, 0], own[:, 0], nobody.astype(bool), own), None
        fishing = Fishing(f=np.array([self.priming_f]))
        for _ in range(self.year_classes):
            deviation = self._deviation(random, deviation)
            fish, totals = self._advance(fish, self._forcing(random, deviation, fishing, None))
        return self._state(fish, deviation, totals)

    def step(
        self,
        now: Year,
        state: PopulationState,
        fishing: Fishing,
        environment: Environment | None,
        random: Random,
    ) -> _Outputs:
        fishing.require_even()
        self._check_state(state)
        deviation = self._deviation(random, state.deviation)
        forcing = self._forcing(random, deviation, fishing, self._drivers(environment, random))
        if state.next_recruits is not None:
            forcing = forcing._replace(recruits=np.resize(state.next_recruits, random.members))
        fish, totals = self._advance(Fish(*(getattr(state, k) for k in Fish._fields)), forcing)
        if state.next_recruits is not None:  # for its warning of a wrong unit
            own = totals["own_recruits"][:, None]
            scaling_factor(
                state.next_recruits,
                np.where(own > 0, own, state.next_recruits),
                "recruits",
                [self.area],
                now,
            )
        warn_of_collapse(totals["own_recruits"], self.recruitment_a, "its highest recruitment")
        summary = StockSummary(
            area=np.array([self.area]),
            **{name: totals[f"first_{name}"][:, None] for name in ("tsb", "ssb", "mean_length")},
            **{name: totals[name][:, None] for name in ("recruits", "catch", "f")},
        )
        classes = YearClasses(
            age=np.arange(1, self.year_classes),
            weight=totals["first_weight"],
            maturity=totals["first_maturity"],
            recruitment_a=self.recruitment_a * totals["recruitment_a_factor"],
            **{name: totals[name] for name in ("start", "caught", "dead", "survivors")},
        )
        return _Outputs(*self._state(fish, deviation, totals), summary, classes)

    @property
    def _drawn(self) -> list[str]:
        return ["maturity_threshold", *self.varied]

    def _deviation(self, random: Random, last: Array | None) -> Array:
        fresh, memory = random.normal("recruitment"), self.recruitment_autocorrelation
        return fresh if last is None else np.asarray(memory * last + np.sqrt(1 - memory**2) * fresh)

    def _forcing(
        self, random: Random, deviation: Array, fishing: Fishing, drivers: dict[str, Array] | None
    ) -> Forcing:
        chance = random.uniform("maturity_threshold", self.individuals)
        own = [np.log(chance / (1 - chance))]
        for name in self.varied:
            sigma = np.sqrt(np.log1p(self.variation[name] ** 2))
            own.append(_lognormal(random.normal(name, self.individuals), sigma))
        is_catch = fishing.catch is not None
        level = fishing.catch_for([self.area]) if is_catch else fishing.f_for([self.area])
        return Forcing(
            newborn=np.stack(own, axis=1, dtype=np.float32),
            noise=_lognormal(deviation, self.recruitment_sigma),
            fishing=np.broadcast_to(level[:, 0], random.members),
            is_catch=is_catch,
            drivers=drivers,
            recruits=np.full(random.members, np.nan),
        )

    def _drivers(self, environment: Environment | None, random: Random) -> dict[str, Array]:
        given = {} if environment is None else {k: environment[k] for k in environment.indicator}
        names = self._outside_drivers(list(given))
        return {name: np.broadcast_to(given[name], random.members) for name in names}

    def _outside_drivers(self, given: Sequence[str]) -> list[str]:
        """The drivers that the links take from the environment, which must be among `given`."""
        names = sorted({name for links in self.links.values() for name in drivers_of(links)})
        for name in names:
            if name in given and name in _OWN_DRIVERS:
                cause = f'"{name}" is both a driver and a property of the stock.'
                raise InputError(cause, "Rename the driver.", parameter="links")
            if name not in (*given, *_OWN_DRIVERS):
                remedy = "Add a driver-table, driver-generator or ocean-driver to the phase."
                remedy = suggest(name, [*given, *_OWN_DRIVERS]) if given else remedy
                raise InputError(f'nothing gives the driver "{name}".', remedy, parameter="links")
        return [name for name in names if name in given]

    def _advance(self, fish: Fish, forcing: Forcing) -> tuple[Fish, dict[str, Array]]:
        members, count = fish.number.shape
        size = max(1, _BLOCK_VALUES // (count + self.individuals))
        whole: dict[str, Array] = {}
        for first in range(0, members, size):
            block = slice(first, first + size)
            left, totals = advance(self, Fish(*(array[block] for array in fish)), forcing.of(block))
            for name, values in (left._asdict() | totals).items():
                if not first:
                    whole[name] = np.empty((members, *values.shape[1:]), values.dtype)
                whole[name][block] = values
        for array in whole.values():
            array.setflags(write=False)  # so that messages share them without a copy
        return Fish(*(whole.pop(name) for name in Fish._fields)), whole

    def _state(
        self, fish: Fish, deviation: Array | None, totals: dict[str, Array]
    ) -> tuple[PopulationState, Census]:
        youngest = fish.number[:, : self.individuals].sum(axis=1)
        state = PopulationState(
            **fish._asdict(),
            drawn=np.array(self._drawn),
            deviation=np.asarray(deviation),
            individuals=np.array(self.individuals),
            area=np.array([self.area]),
            weight_exponent=np.array(self.weight_exponent),
            recruit_survival=np.nan_to_num(ratio(youngest, totals["recruits"])),
            quantity=np.array(_OF_LAST_YEAR),
            last_year=np.column_stack([totals[name] for name in _OF_LAST_YEAR]),
        )
        value = np.column_stack([totals[name] for name in _COUNTED])[..., None]
        return state, Census(quantity=np.array(_COUNTED), area=np.array([self.area]), value=value)

    def _check_state(self, state: PopulationState) -> None:
        changed = {
            "individuals": state.individuals != self.individuals,
            "year_classes": state.number.shape[1] != (self.year_classes - 1) * self.individuals,
            "variation": state.drawn.tolist() != self._drawn,
        }
        for setting in (setting for setting, differs in changed.items() if differs):
            cause = "the stock arrives from a phase in which this was different."
            raise InputError(cause, "Keep it the same in every phase.", parameter=setting)


def _lognormal(deviation: Array, sigma: float) -> Array:
    """A factor with mean 1."""
    return np.asarray(np.exp(sigma * deviation - sigma**2 / 2))
