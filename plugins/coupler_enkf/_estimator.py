"""A manager's filter: it sharpens an index with a simple model, and never sees the true stock."""

from __future__ import annotations

from typing import Annotated

import attrs
import numpy as np

from coupler import InputError, Link, Next, Phase, Random, parameter
from coupler_enkf._analysis import transform
from coupler_interfaces import Advice, Array, Memory, Observation, Year, contract, variable

_LEAST_TONNES = 1.0  # an index of 0 counts as this, since it has no logarithm
_LEAST_ESCAPEMENT = 0.1


@contract
class Belief(Memory):
    """Each member's own ensemble of log biomass and its long-term level. NaN until observed."""

    values: Array = variable("member area draw unknown", "Logarithms of tonnes", missing=True)


@attrs.frozen
class FilteredEstimate:
    """Estimate each area's biomass from all indices so far, with an ensemble for each member.

    Its model is log B' = level + persistence (log(B - TAC) - level) + noise, of unknown level.
    """

    quantity: str = parameter("tsb", "What is estimated")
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

    def start(self) -> Belief:
        return Belief(values=np.empty((1, 0, self.ensemble_size, 2)))

    def step(
        self,
        now: Year,
        index: Observation,
        belief: Belief,
        last_advice: Annotated[Advice | None, Link(lag=1)],
        random: Random,
    ) -> tuple[Observation, Next[Belief]]:
        index = index.select(self.quantity).for_members(random.members)
        if not index.area.size or belief.values.shape[1] not in (0, len(index.area)):
            cause = f"the index must hold {self.quantity} for the same areas every year."
            raise InputError(cause, "Check its source.", parameter="quantity")
        shape = (len(index.area), self.ensemble_size)
        observed, error = np.log(np.maximum(index.value, _LEAST_TONNES)), self._error(index)
        ensemble = np.full((random.members, *shape, 2), np.nan)
        if belief.values.size:
            tac = last_advice.tac_for(index.area) if last_advice else np.zeros(index.value.shape)
            forecast = self._forecast(belief.values, tac, random.normal("noise", *shape))
            ensemble = _updated(forecast, observed, error)
        spread = np.stack([error, np.full_like(error, self.level_sd)], axis=-1)
        first = observed[..., None, None] + spread[:, :, None] * random.normal("first", *shape, 2)
        ensemble = np.where(np.isnan(ensemble), first, ensemble)
        logs = np.ascontiguousarray(ensemble[..., 0])
        cv = np.sqrt(np.expm1(logs.var(axis=2, ddof=1)))
        return index.replace(value=np.exp(logs.mean(axis=2)), cv=cv), Belief(values=ensemble)

    def _error(self, index: Observation) -> Array:
        stated = np.full(index.value.shape, np.nan) if index.cv is None else index.cv
        cv = np.where(stated > 0, stated, self.cv or np.nan)
        if (np.isnan(cv) & ~np.isnan(index.value)).any():
            raise InputError("an index states no error.", "Set it.", parameter="cv")
        return np.asarray(np.sqrt(np.log1p(cv**2)))

    def _forecast(self, ensemble: Array, tac: Array, noise: Array) -> Array:
        biomass, level = np.exp(ensemble[..., 0]), ensemble[..., 1]
        escapement = np.maximum(biomass - tac[..., None], _LEAST_ESCAPEMENT * biomass)
        logs = level + self.persistence * (np.log(escapement) - level) + self.noise * noise
        return np.stack([logs, level], axis=-1)


def _updated(ensemble: Array, observed: Array, error: Array) -> Array:
    """Where the index or the ensemble is missing, nothing changes."""
    usable = ~np.isnan(observed) & ~np.isnan(ensemble[:, :, 0, 0])
    updated, own = ensemble.copy(), ensemble[usable]
    update = transform(own[..., :1], observed[usable, None], error[usable, None] ** -2)
    updated[usable] = update.applied(own)
    return updated
