"""Calanus: a grazer with stages, which rests in deep water over the winter. It is illustrative.

Each stage is a pool of nitrogen in mg/m³, and rates are per day.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import attrs
import numpy as np

from coupler import InputError, parameter
from coupler_interfaces import Day, MonthDay, Season
from coupler_plankton._norwecom import P_PER_N, SI_PER_N, Pools

_TINY = 1e-100


@attrs.frozen
class Calanus:
    """The life of Calanus. The defaults are assumptions, and are fitted to nothing."""

    start: float = parameter(
        1.0, "Nitrogen in resting Calanus at the very start", units="mg m-3", range=(0, 1000)
    )
    grazing: float = parameter(0.5, "Top intake at 10 °C", units="day-1", range=(0, 5))
    half_saturation: float = parameter(
        10.0, "Nitrogen in diatoms and microzooplankton that halves it", units="mg m-3", above=0
    )
    assimilation: float = parameter(0.7, "Share of the intake that is kept", range=(0, 1))
    respiration: float = parameter(0.03, "Of active stages at 10 °C", units="day-1", range=(0, 1))
    mortality: float = parameter(0.02, "Of active stages", units="day-1", range=(0, 1))
    resting_loss: float = parameter(0.002, "Respiration at rest", units="day-1", range=(0, 1))
    nauplius_days: float = parameter(
        15.0, "Time as egg and nauplius at 10 °C", units="day", range=(1, None)
    )
    young_days: float = parameter(
        12.0, "Time in copepodite stages 1-3 at 10 °C", units="day", range=(1, None)
    )
    old_days: float = parameter(
        18.0, "Time in copepodite stages 4-5 at 10 °C", units="day", range=(1, None)
    )
    rest_season: Season = parameter(
        Season(MonthDay(6, 1), MonthDay(1, 31)),
        "When old copepodites go to rest, and do not mature",
    )
    waking_season: Season = parameter(
        Season(MonthDay(2, 15), MonthDay(4, 30)), "When resting Calanus wake as adults"
    )
    waking_days: float = parameter(
        15.0, "Mean time until one wakes, in that season", units="day", range=(1, None)
    )
    rest_depth: float = parameter(
        600.0, "Depth of the rest, or the bed if that is shallower", units="m", above=0
    )
    active_depth: float = parameter(40.0, "Active stages stay above this", units="m", above=0)
    swimming: float = parameter(30.0, "Speed up or down", units="m day-1", range=(0, 1000))

    def __attrs_post_init__(self) -> None:
        days = Day.between(Day(2000, 1, 1).first, Day(2000, 12, 31).first)
        if any(self.rest_season.overlaps(d) and self.waking_season.overlaps(d) for d in days):
            cause = f"it overlaps the rest_season, which is {self.rest_season}."
            raise InputError(cause, "Give seasons that are apart.", parameter="waking_season")

    def on(self, day: Day) -> Life:
        """The constants of one day."""
        given = {name: float(getattr(self, name)) for name in Life._fields[:-2]}
        waking = self.waking_season.overlaps(day) / self.waking_days
        return Life(**given, to_rest=float(self.rest_season.overlaps(day)), waking=waking)


class Life(NamedTuple):
    """What the reactions need of `Calanus`, with the season as two numbers."""

    grazing: float
    half_saturation: float
    assimilation: float
    respiration: float
    mortality: float
    resting_loss: float
    nauplius_days: float
    young_days: float
    old_days: float
    to_rest: float
    waking: float


class Stages(NamedTuple):
    """A value for each stage."""

    calanus_nauplii: Any
    calanus_young: Any
    calanus_old: Any
    calanus_adults: Any
    calanus_resting: Any


def reactions(c: Pools, stages: Stages, warm: Any, k: Life) -> tuple[Pools, Stages, Any]:
    """What Calanus changes in the other pools and in itself, and its production.

    `warm` is the factor of temperature on grazing. It also speeds development and respiration.
    """
    nauplii, young, old, adults, resting = stages
    active = nauplii + young + old + adults
    clearance = k.grazing * warm / (k.half_saturation + c.diatoms + c.microzooplankton + _TINY)
    feeders = young + old + adults
    diatoms_eaten = clearance * feeders * c.diatoms
    micro_eaten = clearance * feeders * c.microzooplankton
    growth = k.assimilation * clearance * (c.diatoms + c.microzooplankton)
    loss = k.respiration * warm + k.mortality

    eggs = growth * adults  # adults do not grow
    to_young, to_old = warm * nauplii / k.nauplius_days, warm * young / k.young_days
    grown, woken = warm * old / k.old_days, k.waking * resting
    own = Stages(
        calanus_nauplii=eggs - to_young - loss * nauplii,
        calanus_young=to_young - to_old + (growth - loss) * young,
        calanus_old=to_old - grown + (growth - loss) * old,
        calanus_adults=(1 - k.to_rest) * grown + woken - loss * adults,
        calanus_resting=k.to_rest * grown - woken - k.resting_loss * resting,
    )
    respired = k.respiration * warm * active + k.resting_loss * resting
    waste = (1 - k.assimilation) * (diatoms_eaten + micro_eaten) + k.mortality * active
    others = Pools(
        nitrate=respired,
        phosphate=P_PER_N * respired,
        silicate=np.float64(0),
        shells=SI_PER_N * diatoms_eaten,
        detritus=waste,
        detritus_phosphorus=P_PER_N * waste,
        diatoms=-diatoms_eaten,
        flagellates=np.float64(0),
        microzooplankton=-micro_eaten,
        mesozooplankton=np.float64(0),
    )
    return others, own, growth * feeders
