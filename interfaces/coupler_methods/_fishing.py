"""What a stock model checks of its fishing before a run."""

from __future__ import annotations

from collections.abc import Sequence

from coupler import Contents, InputError
from coupler_interfaces import Fishing

#: Among the names of a `Contents[Fishing]`, it says that F differs between the cells of an area.
UNEVEN_EFFORT = "uneven effort"


def check_fishing(
    fishing: Contents[Fishing],
    areas: Sequence[str] | None,
    *,
    has_cells: bool = False,
    setting: str | None = None,
) -> None:
    """Refuse fishing that a stock model with one fishery cannot take.

    Parameters
    ----------
    fishing
        What is known of the model's input `Fishing`.
    areas
        The areas or stocks that must be fished, or None if they are not known yet.
    has_cells
        Whether the model lives in the cells of a habitat.
    setting
        The model's setting that names its areas, if it has one.
    """
    names = fishing.names or ()
    if UNEVEN_EFFORT in names and not has_cells:
        raise InputError(
            f"{fishing.producer} fishes some cells of an area and not others, and this stock has "
            "no cells.",
            "Close whole areas, or use a stock model with cells.",
        )
    if "fleet" in names:
        raise InputError(
            f"{fishing.producer} has several fleets, and this stock model has one fishery.",
            "Give one F or one catch for each area, or use a stock model with fleets.",
        )
    if areas is None:
        return
    fishing.require_areas(areas, parameter=setting)
    if fishing.areas == () and "catch" in names and len(areas) > 1:
        raise InputError(
            f"{fishing.producer} gives one catch, and this stock has the areas {', '.join(areas)}.",
            f"Give a catch for each area by name, such as {{{areas[0]}: ..., {areas[1]}: ...}}.",
        )
