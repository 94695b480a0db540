"""Stocks that share one carrying capacity: Eqs. 5-7 of Ekerhovd and Kvamsdal (2013)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

import attrs
import numpy as np

from coupler import Contents, InputError, Next, Phase, Promises, Random, parameter, warn
from coupler_interfaces import Array, Biomass, Fishing, StockSummary, Year
from coupler_methods import check_fishing

_TONNES = {"t": 1.0, "kt": 1e3, "Mt": 1e6}
_STABLE = 2.0  # the largest rate times step at which midpoint steps damp a deviation


def growth(biomass: Array, rate: Array, exponent: Array, capacity: Array) -> Array:
    """c_i x_i^m_i (1 - Σ x / capacity), by stock and member."""
    return np.asarray(rate * biomass**exponent * (1 - sum(biomass) / capacity))


@attrs.frozen
class Competitor:
    growth: float = parameter(help="c: the factor of growth", range=(0, None))
    exponent: float = parameter(1.0, "m: the power of biomass; 1 is logistic", above=0)
    biomass: float = parameter(help="Mean biomass at the very start", above=0)
    noise: float | None = parameter(None, "Its own yearly noise", range=(0, 3))


@attrs.frozen
class Competition:
    """Any number of stocks that grow on one shared capacity, with correlated noise."""

    stocks: dict[str, Competitor] = parameter(help="The stocks, by name")
    capacity: float = parameter(help="The biomass of all stocks at which growth stops", above=0)
    unit: Literal["t", "kt", "Mt"] = parameter("t", "Unit of biomass in these settings")
    noise: float = parameter(
        0.0, "Yearly noise relative to biomass; 0 is deterministic", range=(0, 3)
    )
    correlation: float | tuple[tuple[float, ...], ...] = parameter(
        0.0, "Of the noise between stocks: one number or a matrix", range=(-1, 1)
    )
    start_cv: float = parameter(0.0, "Spread of the first biomass between members", range=(0, None))
    floor: float | None = parameter(None, "Least biomass of a stock; by default 1 t", above=0)
    steps: int = parameter(48, "Steps in a year", range=(1, 100_000))

    independent_members = True
    array_parameters = True

    def __attrs_post_init__(self) -> None:
        if not self.stocks:
            raise InputError("no stock is listed.", "Name at least one stock.", parameter="stocks")
        for name, stock in self.stocks.items():
            if np.all(stock.biomass < self._floor):
                cause = f"{name} starts below it."
                raise InputError(cause, f"Give both in {self.unit}.", parameter="floor")
        self._mixing()

    @property
    def _floor(self) -> float:
        return 1 / _TONNES[self.unit] if self.floor is None else self.floor

    def _mixing(self) -> Array:
        """The Cholesky factor of the correlations."""
        count = len(self.stocks)
        try:
            matrix = np.array(self.correlation)
            if matrix.ndim == 0:
                matrix = np.where(np.eye(count), 1, matrix)
            if (
                matrix.shape == (count, count)
                and (matrix == matrix.T).all()
                and matrix.trace() == count
            ):
                return np.linalg.cholesky(matrix)
        except (ValueError, np.linalg.LinAlgError):
            pass
        remedy = f"Give a positive definite {count} by {count} matrix with 1 on its diagonal."
        raise InputError(
            "the values do not form a correlation matrix.", remedy, parameter="correlation"
        )

    def bytes_needed(self, phase: Phase) -> float:
        return 40.0 * phase.members * self.steps * len(self.stocks)

    def contents(self) -> Promises:
        return {
            Biomass: Contents(self.stocks, ["tsb"]),
            StockSummary: Contents(self.stocks, ["tsb", "catch", "f"]),
        }

    def check(self, fishing: Contents[Fishing]) -> None:
        check_fishing(fishing, list(self.stocks), setting="stocks")

    def start(self, random: Random) -> Biomass:
        mean = _by_stock(stock.biomass for stock in self.stocks.values())
        drawn = mean * (1 + self.start_cv * random.normal("biomass", len(self.stocks)).T)
        return self._state(np.maximum(drawn, self._floor))

    def _state(self, biomass: Array) -> Biomass:
        return Biomass(area=np.array(list(self.stocks)), tsb=biomass.T * _TONNES[self.unit])

    def step(
        self, now: Year, state: Biomass, fishing: Fishing, random: Random
    ) -> tuple[Next[Biomass], StockSummary]:
        if list(state.area) != list(self.stocks):
            raise InputError(
                "the stocks differ from those of the phase before.",
                "List the same stocks in every phase.",
                parameter="stocks",
            )
        fishing.require_even()
        tonnes, nothing = _TONNES[self.unit], np.zeros(1)
        f = fishing.f_for(self.stocks).T if fishing.f is not None else nothing
        quota = fishing.catch_for(self.stocks).T / tonnes if fishing.f is None else nothing
        biomass = np.ascontiguousarray(state.tsb.T) / tonnes
        end, catch, mean = self._year(biomass, f, quota, self._shocks(random))
        summary = StockSummary(
            area=state.area, tsb=state.tsb, catch=catch.T * tonnes, f=(catch / mean).T
        )
        return self._state(end), summary

    def _shocks(self, random: Random) -> Array:
        """The exact solution of dx = σ x dB over each step: factors by step, stock and member."""
        sd = _by_stock(
            self.noise if one.noise is None else one.noise for one in self.stocks.values()
        )
        if not sd.any():
            return np.ones(self.steps)
        draws = np.ascontiguousarray(random.normal("noise", len(self.stocks), self.steps).T)
        mixed = sum(draws[:, [k]] * column[:, None] for k, column in enumerate(self._mixing().T))
        sd = sd / np.sqrt(self.steps)
        return np.asarray(np.exp(sd * mixed - sd**2 / 2))

    def _year(
        self, biomass: Array, f: Array, quota: Array, shocks: Array
    ) -> tuple[Array, Array, Array]:
        """Midpoint steps. Gives the last biomass, the catch and the mean biomass."""
        rate = _by_stock(stock.growth for stock in self.stocks.values())
        exponent = _by_stock(stock.exponent for stock in self.stocks.values())
        capacity, floor, dt = _by_stock([self.capacity]), _by_stock([self._floor]), 1 / self.steps
        biomass = np.maximum(biomass, floor)
        if (sum(rate * biomass**exponent) / capacity * dt > _STABLE).any():
            warn(
                f"Growth is too fast for {self.steps} steps a year in some members, whose biomass "
                f'is then wrong. Raise "steps", and check that "growth" is for {self.unit}.'
            )
        catch, mean = np.zeros_like(biomass), np.zeros_like(biomass)
        for shock in shocks:
            change = growth(biomass, rate, exponent, capacity) - quota - f * biomass
            middle = np.maximum(biomass + change * dt / 2, floor)
            grown = biomass + growth(middle, rate, exponent, capacity) * dt
            taken = np.minimum((quota + f * middle) * dt, np.maximum(grown - floor, 0))
            biomass = np.maximum((grown - taken) * shock, floor)
            catch += taken
            mean += middle * dt
        return biomass, catch, mean


def _by_stock(values: Iterable[Array | float]) -> Array:
    """Settings by stock and member. Each is one number, or one for each member."""
    return np.stack(np.broadcast_arrays(*map(np.atleast_1d, values)))
