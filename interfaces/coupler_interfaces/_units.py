"""Converts between units."""

from __future__ import annotations

import functools
import math
import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pint

GRAMS_PER_TONNE = 1e6
#: The Earth's mean radius in km.
EARTH_RADIUS = 6371.0
#: Along a meridian. Along a parallel, multiply by the cosine of the latitude.
KILOMETRES_PER_DEGREE = math.radians(EARTH_RADIUS)

#: Names in the CF conventions that Pint lacks or spells otherwise.
_SPELLINGS = {
    r"(?:deg(?:ree)?s?[ _]?|°)(?:C|[Cc]el[sc]ius)|[Cc]el[sc]ius|℃": "degC",
    r"(?:deg(?:ree)?s?[ _]?|°)(?:K|[Kk]elvin)|Kelvins?": "K",
    r"(?:deg(?:ree)?s?[ _]?|°)(?:F|[Ff]ahrenheit)": "degF",
    r"degrees?_?(?:north|east|N|E|true|T)": "degree",
    r"Meters?|Metres?|METERS?|METRES?": "m",
    r"kts": "knot",
    r"per": "/",
}
_NUMBER = r"\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"


@functools.cache
def _registry() -> pint.UnitRegistry[float]:
    import pint

    return pint.UnitRegistry()


def _parsed(units: str) -> tuple[float, pint.Unit]:
    """The factor and the unit of a text such as "1e3 kg m-2"."""
    for pattern, name in _SPELLINGS.items():
        units = re.sub(rf"(?<!\w)(?:{pattern})(?!\w)", name, units)
    factor, rest = 1.0, units.strip()
    if number := re.match(rf"(?:10(?:\^|\*\*)([-+]?\d+)|({_NUMBER}))[ *]*", rest):
        factor = float(number[2] or f"1e{number[1]}")
        rest = rest[number.end() :]
    rest = re.sub(r"(?<=[A-Za-z)])([-+]?\d+)", r"**\1", rest).replace(".", " ")
    return factor, _registry().Unit(f"1{rest}" if rest.startswith("/") else rest)


@functools.cache
def unit_conversion(units: str, target: str) -> tuple[float, float] | None:
    """The scale and offset that take a value to other units: `value * scale + offset`.

    Parameters
    ----------
    units, target
        Units as the CF conventions write them, such as `cm s-1` or `degC`.

    Returns
    -------
    `None` if one of the units is not known, or if they measure different things.
    """
    if units == target:
        return 1.0, 0.0
    try:
        (factor, source), (target_factor, wanted) = _parsed(units), _parsed(target)
        zero, one = (_registry().convert(x, source, wanted) / target_factor for x in (0.0, factor))
    except Exception:  # Pint's parser raises errors of many kinds
        return None
    # Rounding makes equal units give exactly 1.
    return float(f"{one - zero:.13g}" if zero else f"{one:.15g}"), float(zero)
