"""The component that fishes as an assessment says was done."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal

import attrs
import numpy as np

from coupler import Contents, InputError, Promises, note, parameter, trait, warn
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

    def contents(self, observation: Contents[Observation], habitat: Habitat | None) -> Promises:
        known = observation.areas is not None or habitat is not None
        areas = self._areas(observation.areas or (), habitat) if known else None
        return {Fishing: Contents(areas, [self.quantity])}

    def check(self, observation: Contents[Observation], habitat: Habitat | None) -> None:
        remedy = f"Give it observations with {self._name} for all ages together."
        observation.require(self.quantity, remedy=remedy, parameter="quantity")
        if habitat is not None:
            observation.require_areas(habitat.area, every=False)
        if self.catch is not None and self.quantity == "f":
            warn('"catch" has no effect, since F is applied. To apply it, set "quantity: catch".')

    def step(self, now: Year, observation: Observation, habitat: Habitat | None) -> Fishing:
        observed = observation.select(self.quantity).area.tolist()
        areas = self._areas(observation.area.tolist(), habitat)
        self._check_observed(observed, areas, observation)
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

    def _areas(self, observed: Sequence[str], habitat: Habitat | None) -> list[str]:
        named = self._reference if isinstance(self._reference, Mapping) else ()
        areas = habitat.area.tolist() if habitat else [*observed, *named]
        return list(dict.fromkeys(areas))

    def _check_observed(self, observed: list[str], areas: list[str], seen: Observation) -> None:
        if not observed:
            cause = f"the observations hold no {self._name} for all ages."
            remedy = f"They hold: {', '.join(dict.fromkeys(seen.names))}."
            raise InputError(cause, remedy, parameter="quantity")
        if unknown := [area for area in observed if area not in areas]:
            cause = (
                f"{self._name} is observed for {', '.join(unknown[:12])}, but the habitat's areas "
                f"are {', '.join(areas)}."
            )
            if unknown == observed:
                raise InputError(cause, 'Name the areas in the assessment\'s "stocks" or "area".')
            warn(f"{cause} Those observations are not used.")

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
