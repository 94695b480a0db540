"""Names and units, as they are written in headers."""

from __future__ import annotations

import re
import unicodedata

_MEASURES: dict[str, dict[float, str]] = {
    "mass": {
        1e-3: "mg",
        1: "g gram grams gramme grammes",
        1e3: "kg kilo kilogram kilograms",
        1e6: "t ton tons tonn tonne tonnes",
        1e9: "kt kton ktons ktonnes kilotonne kilotonnes kiloton kilotons",
        1e12: "megatonne megatonnes",
    },
    "length": {
        1: "mm",
        10: "cm",
        1e3: "m metre metres meter meters",
        1e6: "km",
        1852e3: "nmi",
    },
    "area": {1: "m2", 1e4: "ha", 1e6: "km2", 1852**2: "nmi2"},
    "count": {1: "number numbers individuals fish count"},
}
_UNITS = {
    word: (measure, float(size))
    for measure, sizes in _MEASURES.items()
    for size, words in sizes.items()
    for word in words.split()
}
_MULTIPLES = {
    word: size
    for size, words in {
        1e3: "thousand thousands tusind tusinde tusinder tusen 000 000s 1000s",
        1e6: "million millions millioner mill mio",
        1e9: "billion billions milliarder mia",
    }.items()
    for word in words.split()
}
_FILLERS = {"in", "of", "x", "metric", "i"}
_OTHER_UNITS = {
    "deg",
    "degree",
    "degrees",
    "degc",
    "°",
    "°c",
    "°n",
    "°e",
    "%",
    "days",
    "-",
    "ratio",
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_POWER = re.compile(r"(?:10\s*(?:\^|\*\*)\s*|\b1?e\+?|\bne)0?(\d{1,2})(?!\d)")
_LONGEST = 300


def fold(name: str) -> str:
    """Remove case, spacing and punctuation, so that spellings of a name compare equal.

    Parameters
    ----------
    name
        The name as it is written.
    """
    return re.sub(r"[^\w+]|_", "", unicodedata.normalize("NFKC", name).casefold())


def conversion(written: str, unit: str) -> float | None:
    """Find the factor between two units.

    Parameters
    ----------
    written
        A unit as tables write it, such as "kt", "1000 t" or "millions".
    unit
        The unit that is wanted. That of a count is "1".

    Returns
    -------
    float or None
        None if the written unit is unknown, or is of another kind.
    """
    if fold(written) == fold(unit):
        return 1.0 if "Mt" not in (written, unit) or written == unit else None
    source, target = _measure(written), _measure(unit)
    if source is None or target is None:
        return None
    if source[0] is None:  # a bare multiple, such as "thousands"
        return source[1] if target[0] in (None, "count") else None
    return source[1] / target[1] if source[0] == (target[0] or "count") else None


def _measure(written: str) -> tuple[str | None, float] | None:
    """What a unit measures, and its size."""
    if written.strip() == "Mt":  # "mt" and "MT" are left unknown: they may be metric tons
        return "mass", 1e12
    text = re.sub("10([³⁶⁹])", r"10^\1", written[:_LONGEST])
    text = unicodedata.normalize("NFKC", text).casefold()
    text = re.sub(r"(?<=\d)[ ,.'](?=000)", "", _POWER.sub(_power_of_ten, text))
    words = re.findall(r"0+s\b|10+s\b|\d+|[^\W\d_]+2?|[/%]", text)
    measures, size = set(), 1.0
    for word in words:
        if word in _UNITS:
            measures.add(_UNITS[word])
        elif word in _MULTIPLES:
            size *= _MULTIPLES[word]
        elif re.fullmatch("10{0,18}", word):
            size *= int(word)
        elif word not in _FILLERS:
            return None
    if len(measures) > 1 or set(words) <= _FILLERS:
        return None
    measure, base = measures.pop() if measures else (None, 1.0)
    return measure, size * base


def _power_of_ten(match: re.Match[str]) -> str:
    return f" 1{'0' * int(match[1])} "


def is_unit(text: str) -> bool:
    """Whether text is a unit, and not a name or a plain number."""
    if text.casefold() in _OTHER_UNITS or text.casefold() == "mt":
        return True
    return text != "1" and _measure(text) is not None


def split_header(header: str) -> tuple[str, str]:
    """The name and the unit in "SSB (kt)", "SSB, 1000 t" or "depth_m"."""
    header = header[:_LONGEST]
    if brackets := list(_BRACKETS.finditer(header)):
        units = [match for match in brackets if is_unit(match[1].strip())]
        # A bracket that holds years or ages, as in F(2-6), is part of the name.
        others = [m for m in brackets if not re.fullmatch(r"(?i)(ages?)?[\d\s+–-]*", m[1])]
        if found := units or others:
            name = f"{header[: found[-1].start()]} {header[found[-1].end() :]}"
            return " ".join(name.split()), found[-1][1].strip()
    for gap in re.finditer(r"(?<=[^\s_.,/])[\s_.,/]+", header):
        unit = header[gap.end() :].strip("._ ").replace("_", " ")
        is_numbering = unit.isdigit() and (gap[0] == "_" or unit not in ("000", "1000"))
        name = header[: gap.start()]
        if is_unit(unit) and not (is_numbering or _is_age(name, unit) or "/" in gap[0]):
            return name, unit
    return header, ""


def _is_age(before: str, rest: str) -> bool:
    """The ages 1 and 10, as in "R(age 1)" and "Rec age 1 thousands", look like multiples."""
    follows_word = re.search(r"(?i)(?<![a-z])ages?$", before)
    is_one_or_ten = re.match(r"10?(?![\d^*]|[ ,.']000)", rest)
    return bool(re.search(r"[()\[\]]", rest) or (follows_word and is_one_or_ten))
