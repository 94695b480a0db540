"""Settings that are one number for all areas, or one for each."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import Literal

import attrs
import numpy as np

from coupler import InputError, suggest, warn
from coupler_interfaces import Array

#: One value that holds for each area, or a value for each by name.
ByArea = float | dict[str, float]


def by_area(
    value: float | str | Mapping[str, float] | Mapping[str, str],
    areas: Iterable[str],
    setting: str,
    *,
    others: Collection[str] = (),
    unknown: Literal["refuse", "warn"] = "refuse",
    word: str = "area",
) -> Array:
    """Get a setting's value for each area. A mapping must name every area.

    Parameters
    ----------
    value
        One value for all areas, or a value for each by name.
    areas
        The areas, in the order that is wanted.
    setting
        The name of the setting, for messages.
    others
        Further names that a mapping may have, such as areas of the species that this run lacks.
    unknown
        Whether any other name is an error or a warning.
    word
        What messages call an area, such as "stratum".
    """
    names = [str(area) for area in areas]
    if not isinstance(value, Mapping):
        return np.full(len(names), value if isinstance(value, str) else float(value))
    strangers = [name for name in value if name not in names and name not in others]
    if lacking := [name for name in names if name not in value]:
        example = ", ".join(f"{name}: ..." for name in names)
        raise InputError(
            f"there is no value for {word} {', '.join(lacking)}"
            + (f', and there is no {word} "{strangers[0]}".' if strangers else "."),
            f"Give one value for all, or one for each: {setting}: {{{example}}}.",
            parameter=setting,
        )
    for name in strangers:
        if unknown == "refuse":
            cause = f'there is no {word} "{name}".'
            raise InputError(cause, suggest(name, names), parameter=setting)
        warn(f'"{setting}" has a value for {word} "{name}", which this run does not have.')
    return np.array([one if isinstance(one := value[name], str) else float(one) for name in names])


def check_by_area(
    component: attrs.AttrsInstance, areas: Iterable[str] | None, others: Collection[str] = ()
) -> None:
    """Check every setting of a component that has the type `ByArea`. Unknown areas are warned of.

    Parameters
    ----------
    component
        The component.
    areas
        Its areas, or None if they are not known yet.
    others
        As for `by_area`.
    """
    if areas is None:
        return
    names = list(areas)
    for field in attrs.fields(attrs.resolve_types(type(component))):
        if field.type in (ByArea, ByArea | None) and (value := getattr(component, field.name)):
            by_area(value, names, field.name, others=others, unknown="warn")
