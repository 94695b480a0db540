"""The component `fixed-f`."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from coupler import Contents, InputError, Promises, parameter, trait
from coupler_interfaces import Fishing, Habitat, Year
from coupler_methods import by_area


@attrs.frozen
class FixedF:
    """Fish with the same F every year."""

    independent_members: ClassVar[bool] = True

    f: float | dict[str, float] | None = parameter(
        None,
        "F for all areas, or by area; areas that are not named keep their own reference F",
        units="year-1",
        range=(0, 100),
    )
    fishing_mortality: float | dict[str, float] | None = trait(
        "The species' reference F", default=None, units="year-1", range=(0, 100)
    )
    multiplier: float = parameter(1.0, "Factor on every area's F", range=(0, None))
    area_names: tuple[str, ...] = trait(
        "The species' areas, which traits by area may name though the habitat lacks them",
        default=(),
    )

    def __attrs_post_init__(self) -> None:
        if self._f in (None, {}):
            remedy = "Set it, or name a species with the trait fishing_mortality."
            raise InputError("this setting is missing.", remedy, parameter="f")

    @property
    def _f(self) -> float | dict[str, float] | None:
        reference = self.fishing_mortality
        # With any other name it stands alone, so that a misspelt area is not covered up.
        if (
            isinstance(self.f, dict)
            and isinstance(reference, dict)
            and set(self.f) <= set(reference)
        ):
            return reference | self.f
        return reference if self.f is None else self.f

    def contents(self) -> Promises:
        return {Fishing: Contents(self._f if isinstance(self._f, dict) else (), ["f"])}

    def check(self, habitat: Habitat | None) -> None:
        if habitat is not None and (f := self._f) is not None:
            # What the config itself sets must be in the habitat. The species may know more areas.
            others = set(self.area_names) - set(self.f if isinstance(self.f, dict) else ())
            by_area(f, habitat.area, "fishing_mortality" if self.f is None else "f", others=others)

    def step(self, now: Year) -> Fishing:
        f = self._f
        if isinstance(f, dict):
            return Fishing(area=np.array(list(f)), f=self.multiplier * np.array(list(f.values())))
        return Fishing(f=self.multiplier * np.array([f], dtype=float))
