"""Errors that persist from year to year."""

from __future__ import annotations

import numpy as np

from coupler_interfaces import Array, Memory, contract, variable


@contract
class Deviations(Memory):
    """Last year's standard normal deviations."""

    name: Array = variable("series", "What deviates", dtype=str)
    value: Array = variable("member series", "Deviation, in standard deviations")


def persisting(
    names: list[str], fresh: Array, last: Deviations | None, autocorrelation: Array | float
) -> Deviations:
    """Take one step of AR(1) series of variance 1. A new series starts in its stationary state.

    Parameters
    ----------
    names
        The name of each series, by which it is found in `last`.
    fresh
        Independent standard normal numbers, by member and series.
    last
        The result of the step before, if there was one.
    autocorrelation
        The correlation between two steps, for all series or for each.
    """
    value = fresh
    if last is not None:
        past = {name: column for column, name in enumerate(last.name.tolist())}
        carried = np.array([name in past for name in names]) * autocorrelation
        before = last.value[:, [past.get(name, 0) for name in names]]
        value = carried * before + np.sqrt(1 - carried**2) * fresh
    return Deviations(name=np.array(names), value=value)


def lognormal(deviation: Array, cv: Array | float) -> Array:
    """Turn standard normal numbers into lognormal factors with a mean of 1.

    Parameters
    ----------
    deviation
        Standard normal numbers.
    cv
        The factors' coefficient of variation.
    """
    variance = np.log1p(np.square(cv))
    return np.asarray(np.exp(np.sqrt(variance) * deviation - variance / 2))
