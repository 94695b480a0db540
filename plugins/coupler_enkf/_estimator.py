"""A manager's filter: it sharpens an index with a simple model, and never sees the true stock."""

from __future__ import annotations

from typing import Annotated

import attrs
import numpy as np

from coupler import Contents, InputError, Link, Next, Phase, Promises, Random, parameter
from coupler_enkf._analysis import transform
from coupler_interfaces import Advice, Array, Memory, Observation, Year, contract, variable

_LEAST_ESCAPEMENT = 0.1  # of the biomass, however large the TAC


@contract
class Belief(Memory):
    """Each member's own ensemble of log biomass and its long-term level. NaN until observed."""

    area: Array = variable("area", "Name of the area or stock", dtype=str)
    values: Array = variable("member area draw unknown", "Logarithms of tonnes", missing=True)


@attrs.frozen
class FilteredEstimate:
    """Estimate each area's biomass from all indices so far, with an ensemble for each member.

    Its model is log B' = level + persistence (log(B - TAC) - level) + noise, of unknown level.
    """

    quantity: str = parameter("tsb", "What is estimated; other quantities pass on unchanged")
    persistence: float = parameter(0.5, "Share of a deviation that lasts a year", range=(-1, 1))
    noise: float = parameter(0.4, "Yearly noise in log biomass", above=0)
    level_sd: float = parameter(
        0.5, "Doubt about the log level, around the first index", range=(0, None)
    )
    cv: float | None = parameter(None, "Error of an index that states none", above=0)
    ensemble_size: int = parameter(200, "Size of each member's ensemble", range=(2, None))

    independent_members = True

    def bytes_needed(self, phase: Phase) -> float:
        return 1000.0 * phase.members * self.ensemble_size

    def contents(self, index: Contents[Observation]) -> Promises:
        return {Observation: index}

    def check(self, index: Contents[Observation]) -> None:
        index.require(self.quantity, parameter="quantity")
        index.use(*(index.names or ()))  # the others pass on

    def start(self) -> Belief:
        return Belief(area=np.empty(0, str), values=np.empty((1, 0, self.ensemble_size, 2)))

    def step(
        self,
        now: Year,
        index: Observation,
        belief: Belief,
        last_advice: Annotated[Advice | None, Link(lag=1)],
        random: Random,
    ) -> tuple[Observation, Next[Belief]]:
        index = index.for_members(random.members)
        items = self._items(index, belief)
        areas, value = index.area[items], index.value.copy()
        cv = np.full(value.shape, np.nan) if index.cv is None else index.cv.copy()
        # An index of 0 has no logarithm, and any number put in its place would decide the level.
        is_empty = value[:, items] <= 0
        observed = np.log(np.where(is_empty, np.nan, value[:, items]))
        error = self._error(observed, cv[:, items])
        ensemble = self._first(observed, error, random)
        if belief.area.size:
            tac = last_advice.tac_for(areas) if last_advice else np.zeros(observed.shape)
            updated = _updated(self._forecast(belief.values, tac, random), observed, error)
            ensemble = np.where(np.isnan(updated), ensemble, updated)
        logs = np.ascontiguousarray(ensemble[..., 0])
        value[:, items] = np.where(is_empty, 0, np.exp(logs.mean(axis=2)))
        cv[:, items] = np.where(is_empty, np.nan, np.sqrt(np.expm1(logs.var(axis=2, ddof=1))))
        return index.replace(value=value, cv=cv), Belief(area=areas, values=ensemble)

    def _items(self, index: Observation, belief: Belief) -> list[int]:
        """Where the index holds the quantity, in the order of the belief's areas."""
        is_own = (index.quantity == self.quantity) & (index.ages < 0)
        by_area = {index.area[item]: item for item in np.flatnonzero(is_own).tolist()}
        areas = list(belief.area) or list(by_area)
        if not areas or set(areas) != set(by_area):
            cause = f"the index must hold {self.quantity} for the same areas every year."
            raise InputError(
                cause,
                f"Give it a source that has {self.quantity} for every area in every year.",
                parameter="quantity",
            )
        return [by_area[area] for area in areas]

    def _error(self, observed: Array, stated: Array) -> Array:
        """The standard deviation of the index's logarithm."""
        cv = np.where(stated > 0, stated, self.cv or np.nan)
        if (np.isnan(cv) & ~np.isnan(observed)).any():
            cause = f"the filter needs an error for the index of {self.quantity.upper()}."
            raise InputError(
                cause, 'Give the index a CV, or set "cv" in the filter.', parameter="cv"
            )
        return np.asarray(np.sqrt(np.log1p(cv**2)))

    def _first(self, observed: Array, error: Array, random: Random) -> Array:
        """The ensemble of an area that has had no index before."""
        spread = np.stack([error, np.full_like(error, self.level_sd)], axis=-1)
        noise = random.normal("first", observed.shape[1], self.ensemble_size, 2)
        return np.asarray(observed[..., None, None] + spread[:, :, None] * noise)

    def _forecast(self, ensemble: Array, tac: Array, random: Random) -> Array:
        biomass, level = np.exp(ensemble[..., 0]), ensemble[..., 1]
        escapement = np.maximum(biomass - tac[..., None], _LEAST_ESCAPEMENT * biomass)
        noise = self.noise * random.normal("noise", *biomass.shape[1:])
        logs = level + self.persistence * (np.log(escapement) - level) + noise
        return np.stack([logs, level], axis=-1)


def _updated(ensemble: Array, observed: Array, error: Array) -> Array:
    """Where the index or the ensemble is missing, nothing changes."""
    usable = ~np.isnan(observed) & ~np.isnan(ensemble[:, :, 0, 0])
    updated, own = ensemble.copy(), ensemble[usable]
    update = transform(own[..., :1], observed[usable, None], error[usable, None] ** -2)
    updated[usable] = update.applied(own)
    return updated
