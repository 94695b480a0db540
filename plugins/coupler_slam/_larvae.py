"""The traits of eggs and larvae, and the stages that they add up to."""

from __future__ import annotations

from typing import Literal

import attrs

from coupler import InputError, trait
from coupler_slam._behaviour import Behaviour, Swimming
from coupler_slam._stages import Stage
from coupler_slam._traits import DailyMigration, Function, Growth, Mortality

#: Where no length ends the drift, the tables reach this many times the length at hatching.
_MOST_GROWTH = 10


@attrs.frozen
class Larvae:
    """What SLAM knows of a species."""

    hatch_length: float | None = trait("Length at hatching", default=None, units="mm", above=0)
    hatch_depth: Literal["bed", "column"] | float = trait(
        "Depth of release: bed, column (evenly from surface to bed) or a number",
        default="column",
        units="m",
        range=(0, None),
    )
    larval_growth: Growth | Function | None = trait(
        "Growth in mm per day, by length and temperature", default=None
    )
    larval_half_saturation: float | None = trait(
        "Zooplankton carbon that halves growth; without it food is no limit",
        default=None,
        units="mg m-3",
        above=0,
    )
    larval_starvation: float = trait(
        "Added mortality of larvae without food. It is less, the nearer they are to full growth",
        default=0.0,
        units="day-1",
        range=(0, 10),
    )
    larval_mortality: float | Mortality | Function | None = trait(
        "Mortality per day, perhaps by length and temperature; without it S is 1",
        default=None,
        range=(0, None),
    )
    larval_behaviour: Behaviour = trait(
        "passive, {depth}, {day, night}, {flood, ebb}, {temperature}, {salinity}, {cue, depth}, "
        "or a function of length and the sun's height",
        default="passive",
    )
    larval_swimming_speed: float | None = trait(
        "Vertical speed; without it a larva is always at the depth that it seeks",
        default=None,
        units="mm s-1",
        above=0,
    )
    settlement_length: float | None = trait("Length at settling", default=None, units="mm", above=0)
    settlement_rule: Literal["exact", "flexible"] = trait(
        "Settle at that length if over habitat, or in the first habitat within the window",
        default="exact",
    )
    settlement_window: tuple[float, float] | None = trait(
        "Shortest and longest length of flexible settlement", default=None, units="mm", above=0
    )
    settlement_age: float | tuple[float, float] | None = trait(
        "Age at settling, or the first and last age of competence, in place of a length",
        default=None,
        units="day",
        above=0,
    )
    settlement_depths: tuple[float, float] | None = trait(
        "Least and greatest depth of sea in which larvae settle",
        default=None,
        units="m",
        range=(0, None),
    )
    larval_swimming: Swimming | None = trait(
        "Horizontal swimming: {towards: habitat or a bearing, speed}", default=None
    )
    lethal_temperatures: tuple[float, float] | None = trait(
        "Larvae die below the first and above the second", default=None, units="degC"
    )
    larval_stages: dict[str, Stage] = trait(
        "Drifting stages in their order, each with its duration, mortality and behaviour",
        default=attrs.Factory(dict),
    )

    def __attrs_post_init__(self) -> None:
        self._check_stages()
        if self.larval_starvation:
            self._require("starvation", "larval_half_saturation")
        if self.larval_half_saturation is not None:
            self._require("food limitation", "larval_growth")
        if callable(self.larval_mortality) and not isinstance(self.larval_mortality, Mortality):
            self._require("mortality", "hatch_length")
        if self.larval_growth is not None:
            self._check_lengths()

    def _require(self, purpose: str, *names: str) -> None:
        for name in names:
            if getattr(self, name) is None:
                remedy = "Name a species that has this trait, or set it."
                raise InputError(f"{purpose} needs this setting.", remedy, parameter=name)

    def _check_lengths(self) -> None:
        self._require("growth", "hatch_length")
        if not self.settles_by_length:
            return
        self._require("growth", "settlement_length")
        name = "settlement_length"
        if self.settlement_rule == "flexible":
            name = "settlement_window"
            self._require("flexible settlement", name)
        ready, overdue = self.settling_lengths
        if not (self.hatch_length or 0) < ready <= overdue:
            cause = f"larvae hatch at {self.hatch_length:g} mm, and must grow before they settle."
            raise InputError(cause, "Give greater lengths, the shorter first.", parameter=name)

    def _check_stages(self) -> None:
        for name in ("settlement_age", "settlement_depths"):
            if isinstance(limits := getattr(self, name), tuple) and limits[0] > limits[1]:
                raise InputError("these are not in order.", "Give the lower first.", parameter=name)
        for number, (name, stage) in enumerate(self.stages.items(), 1):
            if number < len(self.stages) and not (stage.duration or stage.until_length):
                cause, remedy = f'the stage "{name}" never ends.', "Give it a duration."
                raise InputError(cause, remedy, parameter="larval_stages")
            if stage.until_length and (stage.egg or self.larval_growth is None):
                cause = f'the stage "{name}" ends at a length, and does not grow.'
                remedy = "Give it a duration instead, or give the larvae a larval_growth."
                raise InputError(cause, remedy, parameter="larval_stages")
            if stage.settles and self.settlement_age is not None:
                cause = f'the stage "{name}" also says when larvae settle.'
                raise InputError(cause, "Keep one of the two.", parameter="settlement_age")
            if stage.swimming and stage.swimming.body_lengths:
                self._require("a speed in body lengths", "hatch_length")
            if isinstance(stage.behaviour, DailyMigration) and stage.behaviour.from_length:
                self._require("migration from a length", "hatch_length")
            if isinstance(stage.mortality, Mortality) and stage.mortality.exponent:
                self._require("mortality that depends on length", "hatch_length")

    @property
    def stages(self) -> dict[str, Stage]:
        """Those of the species, or else one, completed from the traits of all larvae."""
        larva = Stage(
            mortality=self.larval_mortality,
            behaviour=self.larval_behaviour,
            swimming_speed=self.larval_swimming_speed,
            swimming=self.larval_swimming,
            lethal_temperatures=self.lethal_temperatures,
        )
        own = self.larval_stages or {"larva": larva}
        return {name: stage.completed(name, larva) for name, stage in own.items()}

    @property
    def is_staged(self) -> bool:
        """Whether the kernel must follow stages, cues or ages, which takes more time."""
        is_plain = all(stage.is_plain for stage in self.stages.values())
        return bool(self.larval_stages) or self.settlement_age is not None or not is_plain

    @property
    def is_passive(self) -> bool:
        return all(stage.is_passive for stage in self.stages.values())

    @property
    def settles_by_length(self) -> bool:
        by_stage = any(stage.settles for stage in self.larval_stages.values())
        return self.settlement_age is None and not by_stage

    @property
    def settling_ages(self) -> tuple[float, float] | None:
        """The age in days from which a larva settles, and that at which it is lost."""
        age = self.settlement_age
        return age if age is None or isinstance(age, tuple) else (age, age)

    @property
    def settling_lengths(self) -> tuple[float, float]:
        """The length from which a larva settles, and that at which it is lost."""
        if self.settlement_rule == "flexible" and self.settlement_window:
            return self.settlement_window
        return (self.settlement_length or 0.0,) * 2

    @property
    def longest(self) -> float:
        """The greatest length that the drift may meet."""
        stated = max(self.settling_lengths[1], self.settlement_length or 0)
        if self.settles_by_length or self.larval_growth is None:
            return stated
        ends = (stage.until_length or 0 for stage in self.stages.values())
        return max(2 * max(stated, *ends), _MOST_GROWTH * (self.hatch_length or 0))
