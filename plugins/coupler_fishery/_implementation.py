"""The component `implementation`: from the TAC to the catch that the fleet sets out to take."""

from __future__ import annotations

from typing import ClassVar

import attrs

from coupler import Contents, Next, Promises, Random, parameter
from coupler_interfaces import Advice, Fishing, Habitat, Year
from coupler_methods import ByArea, Deviations, by_area, check_by_area, lognormal, persisting


@attrs.frozen
class Implementation:
    """Turn a TAC into the catch that the fleet sets out to take. The stock model finds its F."""

    independent_members: ClassVar[bool] = True

    bias: ByArea = parameter(1.0, "Mean catch over TAC", range=(0, None))
    cv: ByArea = parameter(0.0, "CV of the lognormal error", range=(0, 10))
    autocorrelation: float = parameter(0.0, "Of the log error between years", range=(-1, 1))

    def contents(self, advice: Contents[Advice]) -> Promises:
        return {Fishing: Contents(advice.areas, ["catch"])}

    def check(self, advice: Contents[Advice], habitat: Habitat | None) -> None:
        check_by_area(self, advice.areas or None, () if habitat is None else habitat.area)

    def start(self) -> Deviations | None:
        return None

    def step(
        self, now: Year, advice: Advice, random: Random, errors: Deviations | None
    ) -> tuple[Fishing, Next[Deviations] | None]:
        unnamed = [f"unnamed {number + 1}" for number in range(advice.tac.shape[1])]
        areas = unnamed if advice.area is None else advice.area.tolist()
        errors = persisting(areas, random.normal("catch", len(areas)), errors, self.autocorrelation)
        factor = lognormal(errors.value, by_area(self.cv, areas, "cv", unknown="warn"))
        catch = advice.tac * by_area(self.bias, areas, "bias", unknown="warn") * factor
        return Fishing(area=advice.area, catch=catch), errors
