"""Settings and observations that may differ between areas."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from coupler import Contents, InputError
from coupler_interfaces import Array, Habitat, Observation, ReferencePoints
from coupler_methods import ByArea, by_area, check_by_area


def setting_by_area(value: ByArea, areas: Sequence[str], setting: str) -> Array:
    """A setting for each area. A species' reference points may cover more areas than a run has."""
    return by_area(value, areas, setting, unknown="warn")


def setting_or_point(
    value: ByArea | None, points: ReferencePoints | None, point: str, setting: str
) -> ByArea:
    """A setting, or else the reference point that stands for it."""
    if value is not None:
        return value
    if points is None or (found := points.get(point)) is None:
        remedy = "Set it, or add a component that finds reference points, such as eqsim."
        lacking = "" if points is None else f", and the reference point {point} was not found"
        raise InputError(f"this setting is missing{lacking}.", remedy, parameter=setting)
    return {str(points.area[0]): found}


def check_areas(
    component: attrs.AttrsInstance, known: Sequence[str] | None, habitat: Habitat | None
) -> None:
    """Check a component's settings by area before a long drift is run.

    If its input does not say which areas it has, they are probably the habitat's. But settings that
    name none of those may be meant for a stock that lives elsewhere.
    """
    settings = attrs.asdict(component).values()
    named = {area for value in settings if isinstance(value, dict) for area in value}
    if not known and habitat is not None and named & set(habitat.area):
        known = habitat.area.tolist()
    check_by_area(component, known or None)


def require(estimate: Contents[Observation], quantity: str, remedy: str = "") -> None:
    """The counterpart of `observed` before the run."""
    estimate.require(quantity, remedy=f"Add it to the quantities that are observed{remedy}.")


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
