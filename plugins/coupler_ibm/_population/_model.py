"""The component `population`."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from coupler import InputError, Next, Phase, Random, parameter, suggest
from coupler_ibm._population._biology import LINKABLE, Biology
from coupler_ibm._population._contracts import Shoal, YearClasses
from coupler_ibm._population._links import drivers_of
from coupler_ibm._population._year import Fish, Forcing, advance
from coupler_interfaces import Array, Census, Environment, Fishing, StockSummary, Year

#: Members are computed in blocks of about this many values, which stay in the processor's cache.
_BLOCK_VALUES = 12_000
_OWN_DRIVERS = ("length", "tsb", "ssb", "mean_length")
_COUNTED = (
    *("tsb", "ssb", "mean_length", "catch", "f", "recruits", "catch_length"),
    *(f"{name}_factor" for name in LINKABLE),
)


@attrs.frozen
class Population(Biology):
    """A stock of super-individuals whose biology follows the environment (Skagen et al. 2013)."""

    independent_members: ClassVar[bool] = True

    area: str = parameter("stock", "The name under which the stock is reported and managed")

    def bytes_needed(self, phase: Phase) -> float:
        """The first state, this year's and the next."""
        return (
            3 * phase.members * self.year_classes * self.individuals * (21 + 4 * len(self.varied))
        )

    def start(self, random: Random) -> tuple[Shoal, Census]:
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
        shoal: Shoal,
        fishing: Fishing,
        environment: Environment | None,
        random: Random,
    ) -> tuple[Next[Shoal], Next[Census], StockSummary, YearClasses]:
        self._check(shoal, fishing)
        deviation = self._deviation(random, shoal.deviation)
        forcing = self._forcing(random, deviation, fishing, self._drivers(environment, random))
        fish, totals = self._advance(Fish(*(getattr(shoal, k) for k in Fish._fields)), forcing)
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
        return *self._state(fish, deviation, totals), summary, classes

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
        )

    def _drivers(self, environment: Environment | None, random: Random) -> dict[str, Array]:
        given = [] if environment is None else environment.indicator.tolist()
        drivers = {}
        for name in sorted({name for links in self.links.values() for name in drivers_of(links)}):
            if name in given and name in _OWN_DRIVERS:
                cause = f'"{name}" is both a driver and a property of the stock.'
                raise InputError(cause, "Rename the driver.", parameter="links")
            if environment is not None and name in given:
                drivers[name] = np.broadcast_to(environment[name], random.members)
            elif name not in _OWN_DRIVERS:
                remedy = "Add a driver-table, driver-generator or ocean-driver to the phase."
                remedy = suggest(name, [*given, *_OWN_DRIVERS]) if given else remedy
                raise InputError(f'nothing gives the driver "{name}".', remedy, parameter="links")
        return drivers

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
    ) -> tuple[Shoal, Census]:
        shoal = Shoal(
            **fish._asdict(),
            drawn=np.array(self._drawn),
            deviation=np.asarray(deviation),
            individuals=np.array(self.individuals),
        )
        value = np.column_stack([totals[name] for name in _COUNTED])[..., None]
        return shoal, Census(quantity=np.array(_COUNTED), area=np.array([self.area]), value=value)

    def _check(self, shoal: Shoal, fishing: Fishing) -> None:
        if fishing.effort is not None:
            cause = "the fishing is spread over cells, and this stock has none."
            raise InputError(cause, "Leave out the closure, or use a spatial stock.")
        changed = {
            "individuals": shoal.individuals != self.individuals,
            "year_classes": shoal.number.shape[1] != (self.year_classes - 1) * self.individuals,
            "variation": shoal.drawn.tolist() != self._drawn,
        }
        for setting in (setting for setting, differs in changed.items() if differs):
            cause = "the stock arrives from a phase in which this was different."
            raise InputError(cause, "Keep it the same in every phase.", parameter=setting)


def _lognormal(deviation: Array, sigma: float) -> Array:
    """A factor with mean 1."""
    return np.asarray(np.exp(sigma * deviation - sigma**2 / 2))
