"""Parameters: attrs fields with units, a range and a line of help."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from coupler._errors import InputError

Range = tuple[float | None, float | None]


class Files(tuple[Path, ...]):
    """A parameter type for input files, given as one or more paths or patterns."""

    __slots__ = ()


@attrs.frozen
class Parameter:
    help: str = ""
    units: str = ""
    range: Range = (None, None)
    above: float | None = None
    is_trait: bool = False

    @property
    def range_text(self) -> str:
        low, high = self.range
        limits = {"above": self.above, "at least": low, "at most": high}
        return " and ".join(f"{word} {v:g}" for word, v in limits.items() if v is not None)

    def admits(self, number: float) -> bool:
        low, high = self.range
        return (
            not math.isnan(number)
            and (low is None or number >= low)
            and (high is None or number <= high)
            and (self.above is None or number > self.above)
        )

    def validate(self, instance: object, field: attrs.Attribute[object], value: object) -> None:
        for number in _numbers_in(value):
            if not self.admits(number):
                raise InputError(
                    f"{number:g} is out of range.",
                    f"Give a value that is {self.range_text or 'a number'} {self.units}".strip()
                    + ".",
                    parameter=field.name,
                )

    def field(self, default: object) -> Any:
        return attrs.field(
            default=default, kw_only=True, validator=self.validate, metadata={"parameter": self}
        )


def _numbers_in(value: object) -> Iterator[float]:
    if isinstance(value, numbers.Real):
        yield float(value)
    elif isinstance(value, Mapping | tuple | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _numbers_in(item)


def parameter(
    default: object = attrs.NOTHING,
    help: str = "",
    *,
    units: str = "",
    range: Range = (None, None),
    above: float | None = None,
) -> Any:
    """Declare a setting of a component or a study, as a field of its attrs class.

    Parameters
    ----------
    default
        The default value. Without one, the config must give the setting.
    help
        One line for `coupler describe` and the manual.
    units
        The units, as the user should read them.
    range
        The least and greatest value, both allowed. None is no limit. It holds for every number in a
        list or mapping.
    above
        A value that it must exceed.
    """
    return Parameter(help, units, range, above).field(default)


def trait(
    help: str,
    *,
    default: object = attrs.NOTHING,
    units: str = "",
    range: Range = (None, None),
    above: float | None = None,
) -> Any:
    """Declare a setting that takes the species' trait of the same name, unless it is set.

    Parameters
    ----------
    help
        One line for `coupler describe` and the manual.
    default
        The value if neither the species nor the config gives one.
    units
        The units, as the user should read them.
    range
        The least and greatest value, both allowed. None is no limit. It holds for every number in a
        list or mapping.
    above
        A value that it must exceed.
    """
    return Parameter(help, units, range, above, is_trait=True).field(default)


def declaration(field: attrs.Attribute[object]) -> Parameter:
    found: Parameter = field.metadata.get("parameter", Parameter())
    return found


def settable(cls: Any) -> dict[str, attrs.Attribute[object]]:
    """The fields of an attrs class that a config may set, with their types resolved."""
    return {field.name: field for field in attrs.fields(attrs.resolve_types(cls)) if field.init}
