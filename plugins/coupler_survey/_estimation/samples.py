"""The sampled fish as tables by haul and length group, with missing weights and ages filled."""

from __future__ import annotations

from typing import Literal

import numpy as np

from coupler import warn
from coupler_interfaces import Array, SurveyData
from coupler_survey._acoustics import Strength, ratio

HaulWeights = Literal["echo", "equal"]


class Samples:
    """One member's fish. Only the length groups that occur are kept, as `groups`."""

    def __init__(self, data: SurveyData, member: int) -> None:
        used = data.fish_haul[member] >= 0
        group = data.fish_group[member, used]
        occurs = np.bincount(group, minlength=len(data.length)) > 0
        self.groups = np.flatnonzero(occurs)
        self.length = data.length[self.groups] + data.length_interval / 2
        self._shape = (data.haul_stratum.shape[1], len(self.groups))
        self._cell = data.fish_haul[member, used] * len(self.groups) + np.cumsum(occurs)[group] - 1
        self._weight, self._age = data.fish_weight[member, used], data.fish_age[member, used]
        self._ages = int(data.oldest_age) + 1
        self.caught = self._table(data.fish_raising[member, used])
        self.measured = self._table(np.ones(len(group)))
        #: What each haul's fish count for, when a length group's abundance is shared among them.
        self.counted = (
            self.measured if data.fish_share is None else self._table(data.fish_share[member, used])
        )
        self._weighed = self._table(~np.isnan(self._weight))
        self._grams = self._table(np.nan_to_num(self._weight))

    def _table(self, values: Array) -> Array:
        return np.bincount(self._cell, values, np.prod(self._shape)).reshape(self._shape)

    def haul_weights(self, method: HaulWeights, strength: Strength) -> Array:
        """0 for an empty haul. An equal share of the echo is 1 / σ_bs fish, for its mean σ_bs."""
        fish = self.caught.sum(axis=1)
        if method == "equal":
            return (fish > 0).astype(float)  # type: ignore[no-any-return]
        return ratio(fish, (self.caught * strength.cross_section(self.length)).sum(axis=1))

    def grams(self, hauls: Array) -> Array:
        """The weight of the counted fish of some hauls, by haul and length."""
        grams = self._measured_grams(hauls)
        if self.counted is self.measured:
            return grams
        return np.asarray(grams * ratio(self.counted[hauls], self.measured[hauls]))

    def _measured_grams(self, hauls: Array) -> Array:
        if np.array_equal(self._weighed[hauls], self.measured[hauls]):
            return self._grams[hauls]
        mean = _nearest_mean(self._grams[..., None], self._weighed, hauls)[..., 0]
        unweighed = np.isnan(mean) & (self.measured[hauls] > 0)
        if unweighed.any():
            mean = np.where(unweighed, self._fitted_weight(), mean)
        return np.where(self.measured[hauls] > 0, mean * self.measured[hauls], 0)

    def _fitted_weight(self) -> Array:
        weighed = self._weighed.sum(axis=0)
        mean = ratio(self._grams.sum(axis=0), weighed)
        known = mean > 0
        if known.sum() < 2:
            warn("Too few fish were weighed to estimate biomass.")
            return np.full(len(mean), np.nan)
        warn(
            "At some lengths no fish was weighed. Their weights come from the survey's "
            "length-weight curve."
        )
        x, y = np.log(self.length), np.log(mean[known])
        return np.exp(np.polyval(np.polyfit(x[known], y, 1, w=np.sqrt(weighed[known])), x))  # type: ignore[no-any-return]

    def age_shares(self, hauls: Array) -> tuple[Array, Array]:
        """Shares of each length's number and of its biomass by age, the unknown age first."""
        aged = ~np.isnan(self._age)
        cell = self._cell[aged] * self._ages + self._age[aged].clip(max=self._ages - 1).astype(int)
        typical = ratio(self._grams.sum(axis=0), self._weighed.sum(axis=0), 1)
        weight = np.where(np.isnan(self._weight), typical[self._cell % len(typical)], self._weight)
        shares, shape = [], (*self._shape, self._ages)
        for values in (np.ones(len(cell)), weight[aged]):
            sums = np.bincount(cell, values, np.prod(shape)).reshape(shape)
            mean = np.nan_to_num(_nearest_mean(sums, self._table(aged), hauls))
            by_age = (mean * self.counted[hauls, :, None]).sum(axis=0)
            total = by_age.sum(axis=1, keepdims=True)
            shares.append(np.hstack([total == 0, ratio(by_age, total)]))
        return shares[0], shares[1]


def _nearest_mean(sums: Array, known: Array, hauls: Array) -> Array:
    """Means at each length from the haul itself, else from these hauls, else from all."""
    mean = np.full(sums[hauls].shape, np.nan)
    for total, count in (
        (sums.sum(axis=0), known.sum(axis=0)),
        (sums[hauls].sum(axis=0), known[hauls].sum(axis=0)),
        (sums[hauls], known[hauls]),
    ):
        mean = np.where(count[..., None] > 0, ratio(total, count[..., None]), mean)
    return mean
