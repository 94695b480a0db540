"""A surplus-production model of each stock, fitted to its assessment."""

from __future__ import annotations

from typing import ClassVar, Literal, Self

import attrs
import numpy as np

from coupler import (
    Contents,
    History,
    InputError,
    Next,
    Phase,
    Promises,
    Random,
    note,
    parameter,
    warn,
)
from coupler_interfaces import (
    Array,
    Fishing,
    Observation,
    Stock,
    StockSummary,
    Structure,
    Year,
    contract,
    variable,
)
from coupler_methods import Catch, check_fishing, f_for_catch, warn_of_shortfall
from coupler_production._pella_tomlinson import caught, fitted, projected, trajectory

_FEWEST_YEARS = 8
_LARGEST_GAP = 1.25  # between the fit and the last assessment, as a ratio
_VAGUEST_CAPACITY = 2.0  # the sd of log K beyond which the data do not tell it
_ANY_YEAR = Year(1)  # keys the draws that a member keeps in all years and phases


@contract
class SurplusState(Stock):
    """Each stock's biomass on 1 January, and the parameters that were fitted to it."""

    area: Array = variable("area", "Name of the stock", dtype=str)
    biomass: Array = variable("member area", "SSB, or TSB if is_total", "t", range=(0, None))
    rate: Array = variable("area", "Rate of increase r", "year-1", range=(0, None))
    capacity: Array = variable("area", "Unfished biomass K", "t", range=(0, None))
    covariance: Array = variable("area unknown other", "Of the logs of r, K and the first biomass")
    is_total: Array | None = variable(
        "", "Whether the model was fitted to TSB", dtype=bool, optional=True, steady=True
    )

    def structure(self) -> Structure:
        biomass = self.biomass[..., None]
        return Structure(area=self.area, biomass=biomass, spawners_only=not self.is_total)

    def scaled(self, factor: Array) -> Self:
        return self.replace(biomass=self.biomass * factor[..., 0])


@attrs.frozen
class SurplusProduction:
    """A production model of each stock alone, fitted to the biomass and F of an earlier phase."""

    independent_members: ClassVar[bool] = True

    shape: float = parameter(
        0.19,
        "Exponent p: 1 is Schaefer's model, near 0 is Fox's, and 0.19 puts B_MSY at 40% of K",
        range=(0.001, 3),
    )
    perturbed: bool = parameter(False, "Whether each member draws its parameters from the fit")
    biomass: Literal["ssb", "tsb"] = parameter(
        "ssb", "The assessed biomass that it is fitted to, and the only one that it then has"
    )
    max_f: float = parameter(
        5.0, "The highest F with which a given catch is sought", units="year-1", above=0
    )
    capacity_prior: bool = parameter(
        False, "Whether K gets a prior for a stock whose assessment does not determine it"
    )

    def contents(self, assessed: Contents[Observation]) -> Promises:
        # Of several stocks, some may lack this biomass, and are then left out.
        areas = assessed.areas if len(assessed.areas or ()) == 1 else None
        return {
            SurplusState: Contents(areas, [self.biomass]),
            StockSummary: Contents(areas, [self.biomass, "catch", "f"]),
        }

    def check(self, assessed: Contents[Observation], fishing: Contents[Fishing]) -> None:
        remedy = f'Give it an assessment with {self.biomass.upper()}, or change "biomass".'
        assessed.require(self.biomass, remedy=remedy, parameter="biomass")
        assessed.require("f", remedy="Give it an assessment with F.")
        check_fishing(fishing, self.contents(assessed)[StockSummary].areas)

    def start(self, phase: Phase, assessed: History[Observation], random: Random) -> SurplusState:
        stocks = list(
            dict.fromkeys(a for m in assessed.values() for a in m.select(self.biomass).area)
        )
        if not stocks:
            name = self.biomass.upper()
            raise InputError(
                f"the observations hold no {name}.", f"Give it an assessment with {name}."
            )
        fits, covariances, biomass = [], [], []
        for stock in stocks:
            years, seen, f = _series(assessed, self.biomass, stock, phase.years[0])
            best, covariance = self._fitted(stock, seen, f)
            if phase.years[0] > years[-1]:
                self._warn_of_gap(stock, years[-1], seen[-1], trajectory(best, self.shape, f)[-2])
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
            is_total=np.array(True) if self.biomass == "tsb" else None,
        )

    def _fitted(self, stock: str, seen: Array, f: Array) -> tuple[Array, Array]:
        best, covariance = fitted(seen, f, self.shape)
        if 0 <= covariance[1, 1] <= _VAGUEST_CAPACITY**2:
            return best, covariance
        doubt = f"assessment of {stock} does not show how large the stock can be"
        if self.capacity_prior:
            warn(
                f"The {doubt}, so K has a prior around four times its highest biomass. Its "
                "biomass at a low F depends on that prior."
            )
            return fitted(seen, f, self.shape, guides_capacity=True)
        remedy = 'Set "capacity_prior: true", or fit to more years.'
        if not np.isfinite(covariance).all():
            raise InputError(f"the {doubt}.", remedy)
        warn(f"The {doubt}. Do not rely on its biomass at a low F. {remedy}")
        return best, covariance

    def _warn_of_gap(self, stock: str, year: float, assessed: float, fitted: float) -> None:
        if abs(np.log(fitted / assessed)) > np.log(_LARGEST_GAP):
            warn(
                f"The forecast of {stock} starts from the fitted curve, which has "
                f"{fitted:,.0f} t in {year:g} where the assessment has {assessed:,.0f} t. To start "
                'from the assessment, run the model with "rescale" in the assessed years.'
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
        fishing.require_even()
        fits = zip(state.area, state.covariance, strict=True)
        factors = np.exp(np.stack([self._deviations(*fit, random) for fit in fits], axis=1))
        rate, capacity = state.rate * factors[..., 0], state.capacity * factors[..., 1]
        stock, areas = (state.biomass, rate, capacity, self.shape), state.area.tolist()
        if fishing.catch is None:
            f = fishing.f_for(areas)
        else:
            wanted = np.broadcast_to(fishing.catch_for(areas), rate.shape)
            f, is_short = f_for_catch(wanted, lambda f: Catch(caught(*stock, f)), self.max_f)
            warn_of_shortfall(is_short, areas, self.max_f)
        if self.biomass == "ssb":
            note("The production model knows only SSB, so its catch is F times the mean SSB.")
        if bool(state.is_total) != (self.biomass == "tsb"):
            cause = "the stock arrives from a phase in which it was fitted to another biomass."
            raise InputError(cause, "Use the same one in every phase.", parameter="biomass")
        biomass = {self.biomass: state.biomass}
        summary = StockSummary(area=state.area, catch=caught(*stock, f), f=f, **biomass)
        return state.replace(biomass=projected(*stock, f)), summary


def _series(
    assessed: History[Observation], quantity: str, stock: str, start: int
) -> tuple[Array, Array, Array]:
    """The years in which a stock has both that biomass and F, with those."""
    if any(message.members > 1 for message in assessed.values()):
        raise InputError("the observations differ by member.", "Give it one assessment.")
    rows = [
        [period.year, *(message.by_area(name, [stock]).item() for name in (quantity, "f"))]
        for period, message in assessed.items()
    ]
    years, biomass, f = np.array(rows)[~np.isnan(rows).any(axis=1)].T
    if len(years) < _FEWEST_YEARS or (np.diff(years) != 1).any() or (biomass <= 0).any():
        cause = f"{stock} lacks an unbroken series of F and positive {quantity.upper()}."
        raise InputError(cause, f"Record at least {_FEWEST_YEARS} such years in an earlier phase.")
    if not years[0] <= start <= years[-1] + 1:
        cause = f"it starts in {start}, and {stock} is assessed in {years[0]:g}-{years[-1]:g}."
        raise InputError(cause, "Start it within those years, or in the next.")
    return years, biomass, f
