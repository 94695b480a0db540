"""The stages of eggs and larvae, each with its own duration, mortality and behaviour."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import attrs
import numpy as np

from coupler import InputError, parameter
from coupler_interfaces import Array
from coupler_slam._behaviour import Behaviour, Preference, Swimming, cue_of
from coupler_slam._buoyancy import EggBuoyancy
from coupler_slam._traits import Function, Mortality


@attrs.frozen
class Duration:
    """Days = days exp(per_degree T)."""

    days: float = parameter(help="Duration at 0 °C", units="day", above=0)
    per_degree: float = parameter(0.0, "Change of its logarithm, usually negative", units="degC-1")

    def __call__(self, temperature: Array) -> Array:
        return np.asarray(self.days * np.exp(self.per_degree * temperature))


@attrs.frozen
class DegreeDays:
    """Days = degree_days / (T - above). Development stands still below that temperature."""

    degree_days: float = parameter(
        help="Sum of warmth that ends the stage", units="degC day", above=0
    )
    above: float = parameter(0.0, "Temperature from which warmth counts", units="degC")

    def __call__(self, temperature: Array) -> Array:
        return np.asarray(self.degree_days / np.maximum(temperature - self.above, 0))


StageDuration: TypeAlias = float | Duration | DegreeDays | Callable[[Array], Array]


@attrs.frozen
class Stage:
    """A stage. What a larval stage leaves out, it takes from the traits of all larvae."""

    duration: StageDuration | None = parameter(
        None, "Days, {days, per_degree}, {degree_days, above} or a function of temperature", above=0
    )
    until_length: float | None = parameter(None, "Length that ends the stage", units="mm", above=0)
    egg: bool | None = parameter(
        None, 'Eggs do not grow or take larval traits; by default, if the name starts with "egg"'
    )
    mortality: float | Mortality | Function | None = parameter(
        None, "Per day: a number, or as larval_mortality", range=(0, None)
    )
    buoyancy: float | EggBuoyancy | Function | None = parameter(
        None,
        "Upward speed, {diameter, neutral_salinity}, or a function of temperature and salinity",
        units="mm s-1",
        range=(-200, 200),
    )
    behaviour: Behaviour | None = parameter(None, "As larval_behaviour")
    swimming_speed: float | None = parameter(None, "Vertical speed", units="mm s-1", above=0)
    swimming: Swimming | None = parameter(None, "Horizontal swimming, as larval_swimming")
    lethal_temperatures: tuple[float, float] | None = parameter(
        None, "It dies below the first and above the second", units="degC"
    )
    settles: bool = parameter(False, "Whether it settles in the first nursery that it meets")

    def __attrs_post_init__(self) -> None:
        if self.lethal_temperatures and self.lethal_temperatures[0] >= self.lethal_temperatures[1]:
            cause, remedy = "no temperature is safe.", "Give the lower limit first."
            raise InputError(cause, remedy, parameter="lethal_temperatures")

    @property
    def cue(self) -> str | None:
        return cue_of(self.behaviour or "passive")

    @property
    def is_passive(self) -> bool:
        """Whether only the water moves it up and down."""
        return self.cue is None and self.buoyancy is None

    @property
    def needs_salinity(self) -> bool:
        return self.cue == "salinity" or callable(self.buoyancy)

    @property
    def needs_temperature(self) -> bool:
        varies = any(map(callable, (self.duration, self.mortality, self.buoyancy)))
        return varies or self.cue == "temperature" or self.lethal_temperatures is not None

    @property
    def is_plain(self) -> bool:
        """Whether the kernel's tables of length, temperature and sun describe all of it."""
        extras = (self.duration, self.until_length, self.buoyancy, self.swimming)
        is_cued = self.cue not in (None, "sun") or isinstance(self.behaviour, Preference)
        return not (any(extras) or self.lethal_temperatures or self.settles or is_cued)

    def completed(self, name: str, larva: Stage) -> Stage:
        """With the traits of all larvae where it has none of its own."""
        if self.egg or (self.egg is None and name.lower().startswith("egg")):
            return attrs.evolve(self, egg=True)
        shared = ("mortality", "behaviour", "swimming_speed", "swimming", "lethal_temperatures")
        taken = {key: getattr(larva, key) for key in shared if getattr(self, key) is None}
        return attrs.evolve(self, egg=False, **taken)
