"""What each pool of a plankton model is: its elements, how it sinks, and who eats it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Literal, TypeAlias

import attrs
import numpy as np

from coupler import parameter
from coupler_interfaces import Array
from coupler_plankton._calanus import Calanus, Stages
from coupler_plankton._norwecom import NITROGEN, P_PER_N, PHOSPHORUS, SI_PER_N, SILICON

ELEMENTS = ("nitrogen", "phosphorus", "silicon")
Role = Literal["nutrient", "algae", "zooplankton", "detritus", "other"]
#: From the pools by name, the temperature in °C and the light in W/m², to rates per day by name.
Reactions: TypeAlias = Callable[[Mapping[str, Array], Array, Array], Mapping[str, Array]]


@attrs.frozen
class Pool:
    """One thing that the water carries, in mg/m³."""

    role: Role = parameter(help="Algae shade the water, and fish eat zooplankton")
    start: float = parameter(help="The amount at the very start", units="mg m-3", range=(0, None))
    nitrogen: float = parameter(0.0, "Nitrogen in 1 mg of it", units="mg", range=(0, None))
    phosphorus: float = parameter(0.0, "Phosphorus in 1 mg of it", units="mg", range=(0, None))
    silicon: float = parameter(0.0, "Silicon in 1 mg of it", units="mg", range=(0, None))
    sinking: float = parameter(0.0, "Its speed downwards", units="m day-1", range=(0, 1000))
    rising: float = parameter(
        0.0, "Its speed upwards, below `depth`", units="m day-1", range=(0, 1000)
    )
    depth: float = parameter(12000.0, "The depth at which it stops sinking", units="m", above=0)


def _living(role: Role, start: float, **others: float) -> Pool:
    return Pool(role=role, start=start, nitrogen=1, phosphorus=P_PER_N, **others)


#: In the order of the reactions' `Pools`. The start is winter water of the North Sea.
NORWECOM = {
    "nitrate": Pool(role="nutrient", start=10 * NITROGEN, nitrogen=1),
    "phosphate": Pool(role="nutrient", start=0.7 * PHOSPHORUS, phosphorus=1),
    "silicate": Pool(role="nutrient", start=5 * SILICON, silicon=1),
    "shells": Pool(role="detritus", start=1 * SILICON, silicon=1, sinking=3),
    "detritus": Pool(role="detritus", start=10, nitrogen=1, sinking=3),
    "detritus_phosphorus": Pool(role="detritus", start=10 * P_PER_N, phosphorus=1, sinking=3),
    "diatoms": _living("algae", 1, silicon=SI_PER_N),  # their sinking depends on the silicate
    "flagellates": _living("algae", 1, sinking=0.25),
    "microzooplankton": _living("other", 0.5),
    "mesozooplankton": _living("zooplankton", 1),
}


def stages_of(calanus: Calanus) -> dict[str, Pool]:
    """Fish do not find the resting stage."""
    *active, resting = Stages._fields
    speed = calanus.swimming
    swimmer = _living("zooplankton", 0, rising=speed, depth=calanus.active_depth)
    sleeper = _living("other", calanus.start, sinking=speed, rising=speed, depth=calanus.rest_depth)
    return dict.fromkeys(active, swimmer) | {resting: sleeper}


class PoolTable:
    """The pools as arrays."""

    def __init__(self, pools: Mapping[str, Pool]) -> None:
        self.names, self._pools = list(pools), list(pools.values())
        self.start = self.of("start")
        #: By element and pool.
        self.elements = np.array([self.of(element) for element in ELEMENTS])
        #: Sinking, rising and the depth between them, by pool.
        self.motion = np.array([self.of(name) for name in ("sinking", "rising", "depth")])

    def of(self, name: str) -> Array:
        return np.array([getattr(pool, name) for pool in self._pools], float)

    def nitrogen_in(self, role: Role) -> Array:
        """By pool: its nitrogen if it has this role, and otherwise 0."""
        return np.asarray(self.elements[0] * [pool.role == role for pool in self._pools])

    def receiver(self, role: Role, element: int) -> int | None:
        """The first pool of a role that holds this element alone."""
        is_pure = (self.elements[element] > 0) & ((self.elements > 0).sum(axis=0) == 1)
        return next((n for n, p in enumerate(self._pools) if p.role == role and is_pure[n]), None)
