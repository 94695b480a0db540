"""A table of catch options, for any model that gives the catch and the SSB at an F."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import attrs
import numpy as np

from coupler import InputError, parameter
from coupler_interfaces import Array

if TYPE_CHECKING:
    import pandas as pd

_HALVINGS = 40


@attrs.frozen
class CatchOption:
    """One row of a table of catch options. It fixes one of F, the catch and next year's SSB."""

    f: float | None = parameter(None, "Mean F", units="year-1", range=(0, 100))
    catch: float | None = parameter(None, "Catch", units="t", range=(0, None))
    ssb: float | None = parameter(
        None, "SSB in the year after the catch", units="t", range=(0, None)
    )

    def __attrs_post_init__(self) -> None:
        if sum(one is not None for one in (self.f, self.catch, self.ssb)) != 1:
            raise InputError("an option needs exactly one target.", 'Give "f", "catch" or "ssb".')


def catch_options(
    options: Mapping[str, CatchOption],
    outcome: Callable[[Array], tuple[Array, Array]],
    max_f: float,
) -> pd.DataFrame:
    """Find the F, catch and SSB of each option.

    Parameters
    ----------
    options
        The options by their basis.
    outcome
        Turns an F for each option into its catch and next year's SSB, both in tonnes.
    max_f
        The highest F that is tried, per year.

    Returns
    -------
    pandas.DataFrame
        The columns are basis, f, catch_t, ssb_t and remark. A target that no F reaches has no
        numbers, and its remark says why.
    """
    import pandas as pd

    f, catch, ssb = np.array([[one.f, one.catch, one.ssb] for one in options.values()], float).T

    def is_too_low(level: Array) -> Array:
        caught, left = outcome(level)
        return np.asarray((caught < catch) | (left > ssb))

    low, high = np.zeros(len(f)), np.full(len(f), max_f)
    is_beyond, is_above = is_too_low(high), outcome(low)[1] < ssb * (1 - 1e-12)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        rises = is_too_low(middle)
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    f = np.where(np.isnan(f), low, f)
    caught, left = outcome(f)
    table = pd.DataFrame({"basis": list(options), "f": f, "catch_t": caught, "ssb_t": left})
    table.loc[is_beyond | is_above, ["f", "catch_t", "ssb_t"]] = np.nan
    remarks = [f"Not reached even at F = {max_f:g}", "Not reached even without fishing"]
    return table.assign(remark=np.select([is_beyond, is_above], remarks, ""))
