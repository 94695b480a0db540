"""How far the simulators are apart at an F, beyond what their fitted discrepancies allow.

The discrepancies are fitted at the F of the past. They say nothing of how the simulators differ
in their response to another F, and above all in the F at which a stock collapses.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from coupler import note, warn
from coupler_interfaces import Array

FAR_APART = 4.0  # standard deviations
_HALVINGS = 40


class Estimates(NamedTuple):
    """Each simulator's long-term log SSB less its discrepancies, and the variance expected of it.

    Both are by scenario, simulator and species. The mean is NaN for a species that one lacks.
    """

    mean: Array
    variance: Array

    def largest_gap(self) -> Array:
        """Between any two simulators, in standard deviations, by scenario and species."""
        gap = np.abs(self.mean[:, :, None] - self.mean[:, None])
        sd = np.sqrt(self.variance[:, :, None] + self.variance[:, None])
        return np.asarray(np.nanmax(gap / sd, (1, 2)))

    def excess_variance(self) -> Array:
        """What each variance lacks to explain their spread, by scenario and species.

        This is the Paule-Mandel estimate of a random-effects meta-analysis.
        """
        has = ~np.isnan(self.mean)
        mean, degrees = np.nan_to_num(self.mean), has.sum(axis=1) - 1
        high = np.nanvar(self.mean, axis=1) * (degrees + 1)
        low = np.zeros_like(high)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            weight = has / np.where(has, self.variance + middle[:, None], 1)
            pooled = (weight * mean).sum(axis=1) / weight.sum(axis=1)
            is_too_little = (weight * (mean - pooled[:, None]) ** 2).sum(axis=1) > degrees
            low, high = np.where(is_too_little, [middle, high], [low, middle])
        return np.asarray(low)


def warn_of_disagreement(table: pd.DataFrame, name: str, is_widened: bool) -> None:
    apart = table[table["disagreement_sd"] > FAR_APART]
    if not len(apart):
        return
    found = (
        f"In {apart['scenario'].nunique()} of {table['scenario'].nunique()} scenarios the "
        f"simulators differ on {', '.join(apart['species'].unique())} by more than "
        f"{FAR_APART:g} times what their fitted discrepancies allow. See disagreement_sd in "
        f"{name}.csv."
    )
    if is_widened:
        note(f"{found} The intervals there are widened to allow for it.")
    else:
        warn(f'{found} The intervals and risks there are too sure. To widen them, set "widen".')
