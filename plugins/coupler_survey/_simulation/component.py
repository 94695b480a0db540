"""The component `survey`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import attrs
import numpy as np

from coupler import Contents, InputError, Needed, Phase, Promises, Random, Stream
from coupler_interfaces import Array, Day, Distribution, Habitat, Period, SurveyData, Year
from coupler_survey._acoustics import EPOCH, length_group
from coupler_survey._areas import areas_of
from coupler_survey._simulation.settings import SurveySettings

if TYPE_CHECKING:
    from coupler_survey._simulation.scene import Scene
    from coupler_survey._simulation.voyage import Design

_BYTES_PER_LOG, _BYTES_PER_FISH = 40, 32
_LEAST_STATIONS = 2


class Plan(NamedTuple):
    """A design, the room that any member's data needs, and the fields that never change."""

    design: Design
    stations: list[int]  # in all, or by stratum
    room: dict[str, int]
    fields: dict[str, Any]


@attrs.frozen
class Survey(SurveySettings):
    """Simulate an acoustic-trawl or swept-area survey of a stock (Holmin et al. 2020)."""

    independent_members: ClassVar[bool] = True

    def bytes_needed(self, phase: Phase) -> float:
        miles = sum(self.effort.values()) if isinstance(self.effort, dict) else self.effort
        logs, fish = miles / self.log_distance, miles * self.stations * self.sample_size
        return (2 * phase.members + 4) * (logs * _BYTES_PER_LOG + fish * _BYTES_PER_FISH)

    def contents(self, habitat: Habitat | None, truth: Contents[Distribution]) -> Promises:
        from coupler_survey._simulation.planning import outlines_of

        areas = areas_of(self.area, list(outlines_of(self, habitat)))
        return {SurveyData: Contents(areas, truth.names)}

    def check(self, habitat: Habitat | None, years: Needed) -> None:
        spans = (self.days_needed(Year(now.year)) for now in years)
        allowed = min(last.index - first.index + 1 for first, last in spans)
        if (days := self.prepare(habitat).design.longest_days()) > allowed:
            raise InputError(
                f"the survey can take {days:.1f} days, but its dates allow only {allowed}.",
                "Give it more days, speed or vessels, or less effort.",
                parameter="dates",
            )

    def prepare(self, habitat: Habitat | None) -> Plan:
        from coupler_survey._simulation.cruise import LAYER_DEPTH
        from coupler_survey._simulation.planning import design_of

        design = design_of(self, habitat)
        names, strata = list(design.strata), design.strata.values()
        groups = int(length_group(np.array(self.longest_fish), self.length_interval)) + 1
        miles = design.mean_miles() if self.station_mixture is None else [design.mean_miles().sum()]
        stations = [max(_LEAST_STATIONS, round(self.stations * part)) for part in miles]
        hauls = sum(stations)
        room = {"log": design.most_logs(), "haul": hauls, "fish": hauls * self.sample_size}
        fields = {
            "stratum": names,
            "stratum_area": areas_of(self.area, names),
            "outline": [one.outline.wkt for one in strata],
            "size": [one.shape.area for one in strata],
            "transect_stratum": design.transect_stratum,
            "layer_depth": LAYER_DEPTH,
            "target_strength": self.target_strength and self.target_strength.terms,
            "length": np.round(np.arange(groups) * self.length_interval, 6),
            "length_interval": self.length_interval,
            "oldest_age": self.oldest_age,
            "shift": self.shift,
            "reverse": self.reverse,
        }
        return Plan(design, stations, room, fields)

    def step(
        self, now: Year, truth: Stream[Distribution], plan: Plan, random: Random
    ) -> SurveyData:
        from coupler_survey._simulation.cruise import Cruise

        first, last = self.days_needed(now)
        scenes = _scenes(truth, Day.between(first.first, last.first), plan)
        fields: dict[str, Array] = {}
        for member in range(random.members):
            found = Cruise(self, plan.design, scenes, random, member).sail(plan.stations)
            fields = fields or _unused(found, random.members, plan.room)
            for name, values in found.items():
                fields[name][member, ...][tuple(slice(n) for n in values.shape)] = values
        for name, values in fields.items():
            if name.endswith("_time"):
                values += first.index - EPOCH.toordinal()
            values.setflags(write=False)  # so that the message shares them without a copy
        halfway = scenes[len(scenes) // 2].truth
        return SurveyData(
            **plan.fields,
            **fields,
            true_density=halfway.density,
            spawners_only=halfway.spawners_only,
            lon_edges=halfway.lon_edges,
            lat_edges=halfway.lat_edges,
        )


def _scenes(truth: Stream[Distribution], days: list[Day], plan: Plan) -> list[Scene]:
    """The truth on each day. Days of one period share their scene."""
    from coupler_survey._simulation.scene import Scene

    outlines = {name: one.outline for name, one in plan.design.strata.items()}
    kind = type(truth.periods[0]) if truth.periods else Day
    periods = [kind.containing(day.first) for day in days]
    scenes: dict[Period, Scene] = {}
    for period in dict.fromkeys(periods):
        if (message := truth.get(period)) is None:
            cause = f"there is no stock to survey in {period}."
            raise InputError(cause, "Choose dates for which the stock is given.", parameter="dates")
        scenes[period] = Scene(message, outlines)
    return [scenes[period] for period in periods]


def _unused(example: dict[str, Array], members: int, room: dict[str, int]) -> dict[str, Array]:
    """Fields for all members with every place unused. Their sizes do not depend on the members."""
    declared, fields = SurveyData.variables(), {}
    for name, values in example.items():
        field = declared[name]
        shape = [room.get(dim, n) for dim, n in zip(field.dims[1:], values.shape, strict=True)]
        nothing = -1 if field.dtype.kind == "i" else np.nan if field.missing else 0
        fields[name] = np.full((members, *shape), nothing, field.dtype)
    return fields
