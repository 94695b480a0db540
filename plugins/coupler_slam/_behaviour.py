"""What larvae do in answer to the tide, temperature and salinity, and how they swim sideways."""

from __future__ import annotations

from typing import Literal, TypeAlias

import attrs
import numpy as np

from coupler import InputError, parameter
from coupler_interfaces import Array
from coupler_slam._traits import DailyMigration, FixedDepth, Function

Depth: TypeAlias = Literal["bed", "passive"] | float
_DEPTH = "A depth, passive, or bed: resting on the sea bed, out of the current"


def _metres(depth: Depth) -> float:
    return {"bed": np.inf, "passive": np.nan}[depth] if isinstance(depth, str) else depth


@attrs.frozen
class TidalMigration:
    """Keep to one depth on the flood and another on the ebb: selective tidal-stream transport."""

    flood: Depth = parameter(help=_DEPTH, units="m", range=(0, None))
    ebb: Depth = parameter(help=_DEPTH, units="m", range=(0, None))
    flood_direction: float | None = parameter(
        None,
        "The flood is the current towards this compass bearing; by default it is rising water",
        units="degree",
        range=(0, 360),
    )

    def __call__(self, length: Array, tide: Array) -> Array:
        return np.where(tide > 0, _metres(self.flood), _metres(self.ebb))


@attrs.frozen
class Preference:
    """Swim to the nearest depth at which the temperature or the salinity is within a range."""

    temperature: tuple[float, float] | None = parameter(None, "Lowest and highest", units="degC")
    salinity: tuple[float, float] | None = parameter(None, "Lowest and highest", range=(0, None))

    def __attrs_post_init__(self) -> None:
        if (self.temperature is None) == (self.salinity is None):
            cause = "a preference is for either temperature or salinity."
            raise InputError(cause, "Give one range, such as {temperature: [8, 12]}.")
        if self.limits[0] > self.limits[1]:
            raise InputError("the range is not in order.", "Give the lower value first.")

    @property
    def cue(self) -> str:
        return "salinity" if self.temperature is None else "temperature"

    @property
    def limits(self) -> tuple[float, float]:
        return self.temperature or self.salinity or (0, 0)


@attrs.frozen
class Response:
    """Seek a depth that depends on what the larva senses where it is."""

    cue: Literal["temperature", "salinity", "tide"] = parameter(
        help="What it senses. The tide is 1 while the water rises, and -1 while it falls"
    )
    depth: dict[float, float] | Function = parameter(
        help="Depths by the cue's value, joined by lines, or a function of length and the cue"
    )

    def __attrs_post_init__(self) -> None:
        if self.depth == {}:
            raise InputError("there are no depths.", "Give {value: depth}.", parameter="depth")

    def __call__(self, length: Array, value: Array) -> Array:
        if callable(self.depth):
            return self.depth(length, value)
        return np.asarray(np.interp(value, *np.transpose(sorted(self.depth.items()))))


@attrs.frozen
class Swimming:
    """Swim horizontally, on a compass bearing or towards the nearest nursery."""

    towards: Literal["habitat"] | float = parameter(
        help="habitat, or a bearing: 0 is north and 90 is east", units="degree", range=(0, 360)
    )
    speed: float = parameter(0.0, "Speed through the water", units="mm s-1", range=(0, 2000))
    body_lengths: float = parameter(
        0.0, "Further speed, in body lengths", units="s-1", range=(0, 100)
    )
    within: float | None = parameter(
        None, "How far away it senses habitat; by default at any distance", units="km", above=0
    )

    def __attrs_post_init__(self) -> None:
        if not self.speed and not self.body_lengths:
            raise InputError("the larva has no speed.", "Set speed or body_lengths.")
        if self.within and self.towards != "habitat":
            cause = "a larva that keeps a bearing senses no habitat."
            raise InputError(cause, "Remove it, or swim towards habitat.", parameter="within")


Behaviour: TypeAlias = (
    Literal["passive"]
    | FixedDepth
    | DailyMigration
    | TidalMigration
    | Preference
    | Response
    | Function
)


def cue_of(behaviour: Behaviour) -> str | None:
    """What a behaviour answers to."""
    if isinstance(behaviour, Preference | Response):
        return behaviour.cue
    if isinstance(behaviour, TidalMigration):
        return "tide" if behaviour.flood_direction is None else "current"
    return None if isinstance(behaviour, str) else "sun"
