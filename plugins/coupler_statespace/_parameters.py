"""The kinds of parameter: their names, starting values and limits, and what to try if they fail."""

from __future__ import annotations

import math
from collections.abc import Callable

import attrs

from coupler_statespace._data import spans

_FREE = (-math.inf, math.inf)
_SD_LIMITS, _SD_USUAL = (math.log(2e-4), math.log(20)), (math.log(5e-3), math.log(10))


@attrs.frozen
class Kind:
    """Values are on the scale of the search, and `natural` turns them into what a user reads.

    Beyond `usual`, a parameter is as good as at its limit, where the likelihood is flat.
    """

    title: str
    remedy: str
    start: float = 0.0
    information: float = 1.0  # a first guess of the curvature that each use adds
    limits: tuple[float, float] = _FREE
    usual: tuple[float, float] = _FREE
    at_limit: tuple[str, str] = ("is zero", "has no upper bound")
    natural: Callable[[float], float] = math.exp


def _correlation(log_gap: float) -> float:
    return float(0.5 ** math.exp(log_gap))


def _sd(title: str, remedy: str, start: float, information: float, at_zero: str) -> Kind:
    at_limit = (f"is zero, so {at_zero}", "has no upper bound")
    return Kind(title, remedy, math.log(start), information, _SD_LIMITS, _SD_USUAL, at_limit)


KINDS = {
    "catchability": Kind(
        "catchability",
        'Let more ages share it in "catchability" of that fleet, or leave the fleet out. If all '
        "catchabilities drift together, the catches do not fix the size of the stock.",
        information=3.0,
    ),
    "power": Kind("power", 'Remove it from "power" of that fleet.', information=300.0),
    "f_sd": _sd(
        "SD of the steps in F",
        'Let more ages share it in "f_sd".',
        0.25,
        0.3,
        "F does not change over the years",
    ),
    "n_sd": _sd(
        "SD of the process in numbers",
        'Let more ages share it in "survival_sd".',
        0.3,
        0.4,
        "numbers follow their equation exactly",
    ),
    "sd": _sd(
        "SD of the observations",
        'Let more ages share it in "sd" of that fleet, or leave the fleet out.',
        0.4,
        1.0,
        "the model follows them exactly and its intervals may be too narrow",
    ),
    "f_correlation": Kind(
        "correlation of F between ages",
        'Set "f_correlation" to independent, or let more ages share an F in "f_groups".',
        start=0.7,
        information=0.3,
        limits=(-6, 6),
        usual=(-4.5, 4.5),
        at_limit=("is -1", "is 1, so selectivity does not change over the years"),
        natural=math.tanh,
    ),
    "gap": Kind(
        "correlation with the next age",
        'Let more ages share it in "correlation" of that fleet, or remove that setting.',
        information=0.3,
        limits=(-8, 3),
        usual=(-6, 2),
        at_limit=("is 1", "is zero"),
        natural=_correlation,
    ),
    "scale": Kind(
        "catch multiplier",
        'Scale fewer years in "catch_scaling", and only years that have surveys.',
        information=8.0,
    ),
    "a": Kind("recruits per spawner at the origin", 'Set "recruitment" to random-walk.'),
    # Its start and limits are counted from the typical SSB.
    "b": Kind(
        "density dependence of recruitment",
        'The data do not support this curve. Set "recruitment" to random-walk.',
        information=0.5,
        limits=(-14, 12),
        usual=(-7, 7),
        at_limit=(
            "is zero, so the stock-recruit curve is a straight line",
            "has no upper bound, so recruitment does not depend on SSB",
        ),
    ),
}


@attrs.define
class Parameter:
    """One parameter, and the fleets, years and ages that use it."""

    kind: str
    key: int
    uses: int = 0
    fleets: dict[str, None] = attrs.field(factory=dict)
    years: set[int] = attrs.field(factory=set)
    ages: set[int] = attrs.field(factory=set)

    @property
    def name(self) -> str:
        ages = f"age{'s' * (len(self.ages) > 1)} {spans(self.ages)}" if self.ages else ""
        where = ", ".join(filter(None, [" and ".join(self.fleets), spans(self.years), ages]))
        return f"{KINDS[self.kind].title} ({where})" if where else KINDS[self.kind].title
