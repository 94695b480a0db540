"""The quantities of an assessment: their usual names, and their units in a run."""

from __future__ import annotations

import re

import attrs

from coupler.tables import conversion, fold

#: The units of `Observation`. "1" is a count of fish.
UNITS = {
    **dict.fromkeys(("tsb", "ssb", "catch", "landings", "discards"), "t"),
    **dict.fromkeys(("recruits", "catch_n", "landings_n", "discards_n", "stock_n"), "1"),
    **dict.fromkeys(("weight", "stock_weight", "landings_weight", "discards_weight"), "g"),
    "mean_length": "mm",
}
PARTS_OF_CATCH = {
    "catch": ("landings", "discards"),
    "catch_n": ("landings_n", "discards_n"),
    "weight": ("landings_weight", "discards_weight"),
}
#: What a quantity is called when its file says that it is relative, or an index.
INDICES = {
    "tsb": "stock_index",
    "ssb": "stock_index",
    "recruits": "recruit_index",
    "f": "fishing_pressure",
}
_NAMES = {
    "tsb": "tsb|tb|btouse|(t|tot|total|totalstock)?bio(masse?)?",
    "ssb": "ssb|spb|spawnbio|spawn?ing(stock)?biomass|stocksize|gy[dt]ebiomasse|gytebestand",
    "recruits": "r|recs?|recr|recruits?|recruitment|rekruttering|rekrutter",
    "catch": "(total)?catch(es)?|yield|ctouse|fangst|totcatch",
    "landings": "(total)?land(ings?|ed)?|landinger",
    "discards": "(total)?disc(ards?)?",
    "f": "(mean|avg|average)?(f|fbar|fishingpressure|fishingmortality)|fiskeridødelighed",
    "weight": "(mean|catch)?(weight|wt)(atage)?|wcatch|weca",
    "stock_weight": "stock(weight|wt)|wstock|west",
    "catch_n": "catchn(umbers)?|canum|catage",
    "landings_n": "landingsn(umbers)?|lanum",
    "discards_n": "discardsn(umbers)?",
    "landings_weight": "landings(weight|wt)",
    "discards_weight": "discards(weight|wt)",
    "stock_n": "stockn(umbers)?|natage|numbers(atage)?",
    "f_before_spawning": "fbeforespawning|harvestspwn|propf|fprop",
    "m_before_spawning": "mbeforespawning|mspwn|propm|mprop",
    "m": "m|natmort?|naturalmortality",
    "maturity": "mat|maturity|matprop|propmat",
    "mean_length": "meanlength",
}
_BOUNDS = {
    "low": "low|lo|lower|lwr|lcl|lci",
    "high": "high|hi|upper|upr|ucl|uci",
    "cv": "cv",
    "sd": "sd|se|stdev|stddev",
    "sd_log": "(sd|se)log|log(sd|se)",
    "": "mean|value|estimate|est|median|",
}
#: One letter is a bound only after these. HR is a harvest rate, and not a high R.
_SHORT_BOUNDS = re.compile(r"(ssb|tsb|rec|fbar|catch)([lhu])")
_AGE_LABEL = re.compile(r"(?:age|alder|a|x)?(\d{1,2})(?:\+|plus)?")
_AGES = re.compile(r"(?i)(?:at[\W_]*)?(?:ages?[\W_]*)?\d+\s*[-–._:]\s*\d+\+?")
_AGE = re.compile(r"(?i)(?:at[\W_]*)?age[\W_]*(\d{1,2})(?!\d)")
_RECRUITS_AT = re.compile(r"(?i)^(r|re[ck]\w*)\s*\((\d)\)")
_RELATIVE = re.compile(r"(?i)rel\b|relati|ratio|index|indic|msy|prox|%|percent|/|\bper\b|density")
_YEARLY = re.compile(r"(?i)(per|1?\s*/)\s*(year|yr?)")
_MORTALITY = re.compile(r"(weighted|mean)?(f|fbar|fishingmortality)(inwinterrings|ages.*|\d+)?|")


@attrs.frozen
class Meaning:
    """What a column holds. `bound` is low, high, cv, sd, sd_log, or "" for the value itself."""

    quantity: str
    bound: str
    unit: str
    age: int | None = None


def meaning(name: str, unit: str = "") -> Meaning | None:
    """What a header such as "Recruits Age 1 Low" stands for, if it is a known quantity."""
    name = _RECRUITS_AT.sub(r"\1 age \2", name)
    age = _AGE.search(_AGES.sub("", f"{name} {unit}"))
    unit = _AGE.sub("", _AGES.sub("", unit)).strip(" ,;")
    is_count = fold(unit) == "numbers" and fold(name) in ("stock", "catch", "landings", "discards")
    if is_count or (fold(unit) and re.fullmatch("|".join(_BOUNDS.values()), fold(unit))):
        name, unit = f"{name} {unit}", ""
    word = fold(_AGE.sub("", _AGES.sub("", name)))
    if short := _SHORT_BOUNDS.fullmatch(word):
        word = short[1] + ("low" if short[2] == "l" else "high")
    for quantity, names in _NAMES.items():
        for bound, marks in _BOUNDS.items():
            if re.fullmatch(f"({marks})({names})|({names})({marks})", word):
                return Meaning(quantity, bound, unit, int(age[1]) if age else None)
    return None


def bare_bound(name: str) -> str | None:
    """The bound in a header such as "Low" or R's "High.1", which names no quantity."""
    word = fold(name).rstrip("0123456789")
    return next((b for b, marks in _BOUNDS.items() if b and re.fullmatch(marks, word)), None)


def folded_number(label: str) -> str:
    """As `fold`, which alone would turn 1.0 into 10, and the ages 2-6 into 26."""
    whole = re.sub(r"(?<=\d)[.,]0+(?!\d)", "", label)
    return "" if re.search(r"\d[\W_]+\d", whole) else fold(whole)


def age_of(label: str) -> int | None:
    """The age that a header or the name of a row stands for, if it is one whole age."""
    found = _AGE_LABEL.fullmatch(folded_number(label))
    return int(found[1]) if found else None


def row_meaning(written: str) -> Meaning:
    """A name that is not that of a known quantity is kept as it is written."""
    name, _, unit = written.partition("(")
    meant = meaning(name, unit.rstrip(") "))
    return meant if meant and not meant.bound else Meaning(written, "", "")


def canonical(name: str) -> str:
    """The usual name of a quantity, or the name itself if it is not a known one."""
    found = meaning(name)
    return found.quantity if found and not found.bound and found.age is None else name


def factor(unit: str, quantity: str) -> float | None:
    """What turns a value in `unit` into the quantity's own unit, if anything does."""
    if not unit or quantity not in UNITS:
        return 1.0
    return conversion(unit.removesuffix(" (fisheries)"), UNITS[quantity])


def unit_in_title(title: str, quantity: str) -> str:
    """The longest run of words in the title that is a unit of the quantity."""
    for phrase in re.split(r"[()\[\]]", title[:200])[::-1] if quantity in UNITS else ():
        words = re.findall(r"[^\s,:]+", phrase)
        runs = [words[a:b] for a in range(len(words)) for b in range(a + 1, len(words) + 1)]
        for run in sorted(runs, key=len, reverse=True):
            unit = " ".join(run)
            scale = conversion(unit, UNITS[quantity])
            # "Catch in numbers" names the quantity, and says nothing of its unit.
            if scale and (scale != 1 or UNITS[quantity] != "1"):
                return unit
    return ""


def as_described(quantity: str, description: str, unit: str) -> str:
    """What a column of the ICES database holds for one stock, which may be only an index."""
    said = re.sub("^(stocksize|fishingpressure)", "", fold(description))
    if quantity == "ssb" and said in ("tsb", "totalbiomass"):
        quantity = "tsb"
    is_other = {
        "ssb": not re.fullmatch("(combinedsex)?ssb|spawning(stock)?biomass|", said),
        "f": not _MORTALITY.fullmatch(said),
        "recruits": _RELATIVE.search(description) or conversion(unit, "t"),
    }.get(quantity)
    is_count = description and unit and quantity == "ssb" and factor(unit, "recruits")
    if quantity == "f":
        # The database has "ratio" as the unit of some true Fs, those of sandeel among them.
        unit = "" if said and "ratio" in unit else _YEARLY.sub("", unit)
    is_index = is_other or is_count or _RELATIVE.search(unit)
    return INDICES.get(quantity, quantity) if is_index else quantity
