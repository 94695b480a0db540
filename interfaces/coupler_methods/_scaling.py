"""Factors that bring a model's values to observed ones."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from coupler import warn
from coupler_interfaces import Array, Period

_SUSPECT = 100  # a factor this large is usually a matter of units


def ratio(top: Array, bottom: Array) -> Array:
    """Divide two arrays, with NaN where the result would not be finite.

    Parameters
    ----------
    top, bottom
        The numerator and the denominator. They broadcast.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        result = top / bottom
    return np.where(np.isfinite(result), result, np.nan)


def scaling_factor(
    observed: Array, modelled: Array, name: str, areas: Sequence[str], now: Period
) -> Array:
    """Find observed over modelled values, and warn where that is impossible or suspect.

    Parameters
    ----------
    observed, modelled
        Values by member and area, in the same units. NaN is unobserved.
    name
        The quantity, for the warnings.
    areas
        The names of the areas.
    now
        The period.

    Returns
    -------
    Array
        Factors by member and area. They are 1 where nothing is observed or there are no fish.
    """
    factor = ratio(observed, modelled)
    troubles = {
        f"the model has no fish to rescale to the observed {name}": np.isnan(factor)
        & (observed > 0),
        f"observed and modelled {name} differ a hundredfold or more. Check the units": (
            (factor >= _SUSPECT) | (factor <= 1 / _SUSPECT)
        ),
    }
    for text, where in troubles.items():
        for column in np.flatnonzero(where.any(axis=0)).tolist():
            warn(f"In {now}, area {areas[column]}: {text}.")
    return np.where(np.isnan(factor), 1.0, factor)
