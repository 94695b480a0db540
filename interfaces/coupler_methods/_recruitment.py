"""Stock-recruit curves, and their fit with bootstrap uncertainty."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Literal, Self

import attrs
import numpy as np

from coupler import InputError, Years
from coupler_interfaces import Array, Assessment

#: The name of a stock-recruit curve.
Curve = Literal["beverton-holt", "ricker", "segmented"]

_SHAPES: dict[str, Callable[[Array], Array]] = {
    "beverton-holt": lambda s: s / (s + 1),
    "ricker": lambda s: s * np.exp(1 - s),
    "segmented": lambda s: np.minimum(s, 1),
}
#: Where b is sought, in multiples of the least and the greatest SSB. Beyond, a curve is a line.
_REACH = {"beverton-holt": (1e-3, 100), "ricker": (0.5, 100), "segmented": (1, 1)}
_GRID = 1000
_FEWEST_PAIRS = 5
_TINY = 1e-100


def expected_recruits(curve: Curve, ssb: Array, a: Array | float, b: Array | float) -> Array:
    """Find the median number of recruits that a spawning stock gives.

    Parameters
    ----------
    curve
        The curve. With s = ssb / b, Beverton-Holt is a s / (1 + s), Ricker is a s exp(1 - s), and
        segmented is a min(s, 1).
    ssb
        The spawning stock, or eggs or settlers, in the units of `b`.
    a
        The most recruits that the curve gives.
    b
        The stock at which Beverton-Holt gives half of that, Ricker peaks, or the segments meet.
    """
    return np.asarray(a * _SHAPES[curve](ssb / np.maximum(b, _TINY)))


@attrs.frozen(eq=False, kw_only=True)
class RecruitmentFits:
    """Fitted curves, one for each member or resample.

    Attributes
    ----------
    curve
        The name of each.
    a, b
        Their parameters, as in `expected_recruits`.
    sigma
        The standard deviation of the log residuals.
    autocorrelation
        The correlation of the log residuals of two years that follow each other.
    last_residual
        The log residual of the last pair.
    """

    curve: Array
    a: Array
    b: Array
    sigma: Array
    autocorrelation: Array
    last_residual: Array

    def take(self, rows: Array) -> Self:
        """Pick some of the fits.

        Parameters
        ----------
        rows
            Their positions.
        """
        return type(self)(**{k: v[rows] for k, v in attrs.asdict(self, recurse=False).items()})

    def expected(self, ssb: Array) -> Array:
        """Find the median recruits by each fit.

        Parameters
        ----------
        ssb
            Tonnes. The last axis is that of the fits, or has length 1.
        """
        relative = ssb / self.b
        shape = np.zeros(relative.shape)
        for name, function in _SHAPES.items():
            if (is_its := self.curve == name).any():
                shape = np.where(is_its, function(relative), shape)
        return np.asarray(self.a * shape)


def stock_and_recruits(
    assessment: Assessment, year_classes: Years | None = None
) -> tuple[Array, Array, Array]:
    """Pair each year's SSB with the recruits that it gave.

    Parameters
    ----------
    assessment
        The assessment. Pairs with no spawners or no recruits are left out.
    year_classes
        The years of spawning to keep, or a count of the latest. By default all are kept.

    Returns
    -------
    year_class, ssb, recruits : Array
        The year of spawning, tonnes and fish.
    """
    recruits = assessment.numbers[assessment.age[0] :, 0]
    years, ssb = assessment.year[: len(recruits)], assessment.ssb[: len(recruits)]
    usable = (ssb > 0) & (recruits > 0)
    if year_classes:
        first = year_classes.first or years.max(initial=0) + 1 - year_classes.count
        usable &= (years >= first) & (years < first + year_classes.count)
    return years[usable], ssb[usable], recruits[usable]


def fit_recruitment(
    ssb: Array,
    recruits: Array,
    curves: Sequence[Curve],
    resamples: int = 0,
    generator: np.random.Generator | None = None,
) -> RecruitmentFits:
    """Fit curves by maximum likelihood with lognormal errors, and keep the one that fits best.

    For any b, the best a is a mean of logs. So b is sought on a grid of 1,000 values, for all
    resamples at once, and no fit can end in a local optimum.

    Parameters
    ----------
    ssb, recruits
        Positive pairs, in the order of their years.
    curves
        The curves that compete.
    resamples
        The number of resamples of the pairs, with replacement. With 0, the data are fitted once.
    generator
        The source of the resamples.
    """
    pairs = len(ssb)
    if pairs < _FEWEST_PAIRS:
        raise InputError(
            f"there are {pairs} pairs of SSB and recruits, and a curve needs {_FEWEST_PAIRS}.",
            "Give more years.",
        )
    weights = np.full((1, pairs), 1 / pairs)
    if resamples:
        assert generator is not None
        weights = generator.multinomial(pairs, weights[0], resamples) / pairs
    b = np.concatenate(
        [np.geomspace(_REACH[c][0] * ssb.min(), _REACH[c][1] * ssb.max(), _GRID) for c in curves]
    )
    shapes = [
        expected_recruits(curve, ssb, 1, own[:, None])
        for curve, own in zip(curves, b.reshape(-1, _GRID), strict=True)
    ]
    log_a = np.log(recruits) - np.log(np.maximum(np.concatenate(shapes), _TINY))
    centred = (log_a - log_a.mean(axis=1, keepdims=True)).T
    # Rounded, so that the library that multiplies matrices cannot decide between equal fits.
    best = np.round(weights @ centred**2 - (weights @ centred) ** 2, 10).argmin(axis=1)
    mean = (weights * log_a[best]).sum(axis=1)
    residuals = log_a[best] - mean[:, None]
    return RecruitmentFits(
        curve=np.array(curves)[best // _GRID],
        a=np.exp(mean),
        b=b[best],
        sigma=np.sqrt((weights * residuals**2).sum(axis=1)),
        autocorrelation=lag_correlation(residuals),
        last_residual=residuals[:, -1],
    )


def lag_correlation(series: Array) -> Array:
    """Find the correlation of each value with the next. It is 0 for a series that does not vary.

    Parameters
    ----------
    series
        Values whose last axis is the year.
    """
    now, later = (one - one.mean(-1, keepdims=True) for one in (series[..., :-1], series[..., 1:]))
    spread = np.sqrt((now**2).sum(axis=-1) * (later**2).sum(axis=-1))
    return np.asarray(np.clip((now * later).sum(axis=-1) / np.maximum(spread, 1e-20), -1, 1))


def doubts_about_curves(ssb: Array, recruits: Array, curves: Sequence[Curve]) -> list[str]:
    """Say, in a sentence each, which curves have a shape that the data do not show.

    Parameters
    ----------
    ssb, recruits, curves
        As for `fit_recruitment`.
    """
    doubts = []
    for curve in curves:
        b = fit_recruitment(ssb, recruits, [curve]).b.item()
        start = f"The data do not support the {curve} curve:"
        if b >= 0.99 * ssb.max():
            doubts.append(
                f"{start} recruitment still rises at the highest SSB, {ssb.max():,.0f} t. "
                "Yields and biomass above that are a guess."
            )
        elif b <= ssb.min() * (0.1 if curve == "beverton-holt" else 1.01):
            doubts.append(
                f"{start} recruitment does not fall at the lowest SSB, {ssb.min():,.0f} t. "
                "What happens below that is a guess."
            )
    return doubts
