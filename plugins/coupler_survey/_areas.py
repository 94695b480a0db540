"""Settings that are given once, or for each stratum."""

from __future__ import annotations

from collections.abc import Mapping

from coupler_interfaces import Array
from coupler_methods import ByArea, by_area


def by_stratum(value: ByArea, names: list[str], setting: str) -> dict[str, float]:
    return dict(zip(names, _each(value, names, setting).tolist(), strict=True))


def _each(value: ByArea | str | Mapping[str, str], names: list[str], setting: str) -> Array:
    # A setting may also name strata that are not sailed. Those that do not exist are refused where
    # the strata are read.
    named = value if isinstance(value, Mapping) else ()
    return by_area(value, names, setting, others=named, word="stratum")


def areas_of(area: str | Mapping[str, str] | None, names: list[str]) -> list[str]:
    """The management area of each stratum."""
    return names if area is None else _each(area, names, "area").tolist()
