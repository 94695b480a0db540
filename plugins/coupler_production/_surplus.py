"""A surplus-production model of each stock, fitted to its assessment."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from coupler import History, InputError, Next, Phase, Random, note, parameter
from coupler_interfaces import (
    Array,
    Contract,
    Fishing,
    Observation,
    StockSummary,
    Year,
    contract,
    variable,
)
from coupler_production._pella_tomlinson import caught, fitted, projected, trajectory

_FEWEST_YEARS = 8
_ANY_YEAR = Year(1)  # keys the draws that a member keeps in all years and phases


@contract
class SurplusState(Contract):
    """Each stock's spawning biomass on 1 January, and the parameters that were fitted to it."""

    area: Array = variable("area", "Name of the stock", dtype=str)
    biomass: Array = variable("member area", "Spawning stock biomass", "t", range=(0, None))
    rate: Array = variable("area", "Rate of increase r", "year-1", range=(0, None))
    capacity: Array = variable("area", "Unfished biomass K", "t", range=(0, None))
    covariance: Array = variable("area unknown other", "Of the logs of r, K and the first biomass")


@attrs.frozen
class SurplusProduction:
    """A production model of each stock alone, fitted to the SSB and F of an earlier phase."""

    independent_members: ClassVar[bool] = True

    shape: float = parameter(
        0.19,
        "Exponent p: 1 is Schaefer's model, near 0 is Fox's, and 0.19 puts B_MSY at 40% of K",
        range=(0.001, 3),
    )
    perturbed: bool = parameter(False, "Whether each member draws its parameters from the fit")

    def start(self, phase: Phase, assessed: History[Observation], random: Random) -> SurplusState:
        stocks = list(dict.fromkeys(a for m in assessed.values() for a in m.select("ssb").area))
        if not stocks:
            raise InputError("the observations hold no SSB.", "Give it an assessment with SSB.")
        fits, covariances, biomass = [], [], []
        for stock in stocks:
            years, ssb, f = _series(assessed, stock, phase.years[0])
            best, covariance = fitted(ssb, f, self.shape)
            rate, capacity, _ = np.exp(best)
            note(f"Production model of {stock}: r = {rate:.2f} a year, K = {capacity:,.0f} t.")
            own = best + self._deviations(stock, covariance, random)
            biomass.append(trajectory(own.T, self.shape, f[years < phase.years[0]])[-1])
            fits.append((rate, capacity))
            covariances.append(covariance)
        rates, capacities = np.transpose(fits)
        return SurplusState(
            area=np.array(stocks),
            biomass=np.transpose(biomass),
            rate=rates,
            capacity=capacities,
            covariance=np.array(covariances),
        )

    def _deviations(self, stock: str, covariance: Array, random: Random) -> Array:
        """Each member's errors in the fitted logs.

        They are no part of the state, where members that begin in a later phase would share them.
        """
        if not self.perturbed:
            return np.zeros((random.members, len(covariance)))
        draws = random.at(_ANY_YEAR).normal(stock, 1, len(covariance))
        # A matrix product's last bit would depend on the number of members.
        return np.asarray((draws * np.linalg.cholesky(covariance)).sum(axis=2))

    def step(
        self, now: Year, state: SurplusState, fishing: Fishing, random: Random
    ) -> tuple[Next[SurplusState], StockSummary]:
        if fishing.f is None:
            raise InputError("it is fished by a catch, and takes only F.", "Give it F.")
        f = fishing.f_for(state.area)
        fits = zip(state.area, state.covariance, strict=True)
        factors = np.exp(np.stack([self._deviations(*fit, random) for fit in fits], axis=1))
        rate, capacity = state.rate * factors[..., 0], state.capacity * factors[..., 1]
        stock = (state.biomass, rate, capacity, self.shape, f)
        summary = StockSummary(
            area=state.area, tsb=state.biomass, ssb=state.biomass, catch=caught(*stock), f=f
        )
        return state.replace(biomass=projected(*stock)), summary


def _series(assessed: History[Observation], stock: str, start: int) -> tuple[Array, Array, Array]:
    """The years in which a stock has both SSB and F, with those."""
    if any(message.members > 1 for message in assessed.values()):
        raise InputError("the observations differ by member.", "Give it one assessment.")
    rows = [
        [period.year, *(message.by_area(name, [stock]).item() for name in ("ssb", "f"))]
        for period, message in assessed.items()
    ]
    years, ssb, f = np.array(rows)[~np.isnan(rows).any(axis=1)].T
    if len(years) < _FEWEST_YEARS or (np.diff(years) != 1).any() or (ssb <= 0).any():
        cause = f"{stock} lacks an unbroken series of F and positive SSB."
        raise InputError(cause, f"Record at least {_FEWEST_YEARS} such years in an earlier phase.")
    if not years[0] <= start <= years[-1] + 1:
        cause = f"it starts in {start}, and {stock} is assessed in {years[0]:g}-{years[-1]:g}."
        raise InputError(cause, "Start it within those years, or in the next.")
    return years, ssb, f
