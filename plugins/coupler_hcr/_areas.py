"""Settings and observations that may differ between areas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from coupler import InputError
from coupler_interfaces import Array, Habitat, Observation

#: One value that holds for each area, or a value for each by name.
ByArea = float | dict[str, float]


def by_area(value: ByArea, areas: Sequence[str], setting: str) -> Array:
    """A setting's value for each of these areas."""
    if not isinstance(value, dict):
        return np.full(len(areas), float(value))
    if lacking := [area for area in areas if area not in value]:
        raise InputError(
            f"the areas are {', '.join(areas)}, and there is no value for {', '.join(lacking)}.",
            f"Give one number for all, or one for each: "
            f"{{{', '.join(f'{area}: ...' for area in areas)}}}.",
            parameter=setting,
        )
    return np.array([value[area] for area in areas], dtype=float)


def check_areas(component: Any, habitat: Habitat | None) -> None:
    """Refuse a mapping that names only some of the habitat's areas, before a long drift is run.

    One that names none of them may be meant for a stock that does not live in the habitat.
    """
    areas = [] if habitat is None else habitat.area.tolist()
    for setting, value in attrs.asdict(component).items():
        if isinstance(value, dict) and value.keys() & areas:
            by_area(value, areas, setting)


def areas_in(estimate: Observation) -> list[str]:
    return list(dict.fromkeys(estimate.area.tolist()))


def holds(estimate: Observation, quantity: str) -> bool:
    return len(estimate.select(quantity).area) > 0


def observed(estimate: Observation, quantity: str, areas: Sequence[str], remedy: str = "") -> Array:
    """A quantity by member and area. NaN is an area that was not observed this time."""
    if not holds(estimate, quantity):
        held = ", ".join(dict.fromkeys(estimate.quantity.tolist())) or "nothing"
        raise InputError(
            f'it needs "{quantity}" for all ages together, and the observation holds: {held}.',
            f"Add it to the quantities that are observed{remedy}.",
        )
    values = estimate.by_area(quantity, areas)
    if (values < 0).any():
        cause = f'the observed "{quantity}" is {np.nanmin(values):g}.'
        raise InputError(cause, "Give it an estimate that cannot be negative.")
    return values
