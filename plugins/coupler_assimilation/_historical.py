"""The component that fishes as an assessment says was done."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal

import attrs
import numpy as np

from coupler import InputError, note, parameter, trait, warn
from coupler_assimilation._areas import check_areas
from coupler_interfaces import Array, Fishing, Habitat, Observation, Year


@attrs.frozen
class HistoricalF:
    """Apply the observed F or catch, and a reference value where there is none."""

    quantity: Literal["f", "catch"] = parameter("f", "Which observation to apply")
    fishing_mortality: float | dict[str, float] | None = trait(
        "F where none is observed, for all areas or by area",
        default=None,
        units="year-1",
        range=(0, 100),
    )
    catch: float | dict[str, float] | None = parameter(
        None, "Catch where none is observed, for each area or by area", units="t", range=(0, None)
    )

    independent_members = True

    def check(self) -> None:
        if self.catch is not None and self.quantity == "f":
            warn('"catch" has no effect, since F is applied. To apply it, set "quantity: catch".')

    def step(self, now: Year, observation: Observation, habitat: Habitat | None) -> Fishing:
        observed = observation.select(self.quantity).area.tolist()
        check_areas(f"{self._name} for all ages", observed, observation, habitat, "quantity")
        areas = self._areas(observation, habitat)
        values = observation.by_area(self.quantity, areas)
        for column in np.flatnonzero(np.isnan(values).any(axis=0)):
            area = areas[column]
            when = f" in {now}" if area in observed else ""
            values[np.isnan(values[:, column]), column] = self._reference_for(area, when)
        return self._fishing(areas, values)

    @property
    def _name(self) -> str:
        return "F" if self.quantity == "f" else "catch"

    @property
    def _reference(self) -> float | Mapping[str, float] | None:
        return self.fishing_mortality if self.quantity == "f" else self.catch

    def _fishing(self, areas: Sequence[str], values: Array) -> Fishing:
        names = np.array(areas)
        if self.quantity == "f":
            return Fishing(area=names, f=values)
        return Fishing(area=names, catch=values)

    def _areas(self, observation: Observation, habitat: Habitat | None) -> list[str]:
        named = self._reference if isinstance(self._reference, Mapping) else ()
        areas = habitat.area.tolist() if habitat else [*observation.area.tolist(), *named]
        return list(dict.fromkeys(areas))

    def _reference_for(self, area: str, when: str) -> float:
        reference = self._reference
        value = reference.get(area) if isinstance(reference, Mapping) else reference
        cause = f"area {area} has no observed {self._name}{when}"
        if value is None:
            setting = "fishing_mortality" if self.quantity == "f" else "catch"
            raise InputError(f"{cause}.", f'Set "{setting}" for that area.', parameter=setting)
        years = "in years with none observed" if when else "since none is observed"
        note(f"Area {area} takes the reference {self._name} of {value:g}, {years}.")
        return value
