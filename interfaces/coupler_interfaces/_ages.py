"""One stock by age: its assessment, its year as it was, and a manager's estimate of that year.

All three use the same names, units and rules.

- `numbers` are single fish on 1 January, and weights are in grams.
- `f`, `m` and `catch_weight` have an axis of seasons. A yearly model has one season: `f[:, None]`.
  F and M are those of the whole season, so the seasons add up to the year.
- Recruits that enter after the first season are counted as they enter. Until then their F, M and
  stock weight are 0.
- SSB is the sum of numbers × exp(-f_before_spawning × F - m_before_spawning × M) × maturity ×
  stock weight, with the F and M of the whole year.
- Mean F is the plain mean of the year's F over the ages from `f_ages[0]` to `f_ages[1]`.
"""

from __future__ import annotations

from typing import Self

import numpy as np

from coupler_interfaces._contract import Contract, contract
from coupler_interfaces._units import GRAMS_PER_TONNE
from coupler_interfaces._variable import Array, ContractError, variable

_POSITIVE, _SHARE = (0, None), (0, 1)


@contract
class AtAge(Contract):
    """The family of messages that hold one stock by age, in rows that are years or members."""

    area: Array = variable("area", "Name of the one area or stock", dtype=str)
    age: Array = variable(
        "age", "Age, without gaps", "year", range=_POSITIVE, dtype=int, steady=True
    )
    f_ages: Array = variable("end", "First and last age of mean F", "year", dtype=int, steady=True)
    plus_group: Array = variable(
        "", "Whether the last age holds all older fish", dtype=bool, steady=True
    )
    numbers: Array = variable("member age", "Fish on 1 January", range=_POSITIVE)
    f: Array = variable("member season age", "Fishing mortality of the season", range=_POSITIVE)
    m: Array = variable("member season age", "Natural mortality of the season", range=_POSITIVE)
    stock_weight: Array = variable("member age", "Weight in the stock", "g", range=_POSITIVE)
    catch_weight: Array = variable("member season age", "Weight in the catch", "g", range=_POSITIVE)
    maturity: Array = variable("member age", "Share that is mature", range=_SHARE)
    f_before_spawning: Array = variable("member age", "Share of F before spawning", range=_SHARE)
    m_before_spawning: Array = variable("member age", "Share of M before spawning", range=_SHARE)

    @property
    def mean_f(self) -> Array:
        """The year's F as a mean over `f_ages`, by row."""
        counted = (self.age >= self.f_ages[0]) & (self.age <= self.f_ages[1])
        return np.asarray(self.f.sum(axis=1)[:, counted].mean(axis=1))

    @property
    def ssb(self) -> Array:
        """Tonnes of spawners at spawning time, by row."""
        f, m = self.f.sum(axis=1), self.m.sum(axis=1)
        alive = self.numbers * np.exp(-self.f_before_spawning * f - self.m_before_spawning * m)
        return np.asarray((alive * self.maturity * self.stock_weight).sum(axis=1) / GRAMS_PER_TONNE)

    def check(self) -> None:
        if len(self.area) != 1:
            raise ContractError(f"it must be of one stock, and names {len(self.area)}")
        if len(self.age) < 2 or (np.diff(self.age) != 1).any():
            raise ContractError("it must have two or more ages that follow each other")
        ends = self.f_ages.tolist()
        if len(ends) != 2 or not self.age[0] <= ends[0] <= ends[1] <= self.age[-1]:
            raise ContractError(f'"f_ages" is {ends}, and must be a first and a last of its ages')


@contract
class Assessment(AtAge):
    """An assessment of one stock by year and age. A component without a period gives it.

    The stock model `age-structured`, catch options and reference points all start from it.
    """

    year: Array = variable("assessed_year", "Year, without gaps", "1", dtype=int, steady=True)
    numbers: Array = variable("assessed_year age", "Fish on 1 January", range=_POSITIVE)
    f: Array = variable(
        "assessed_year season age", "Fishing mortality of the season", range=_POSITIVE
    )
    m: Array = variable(
        "assessed_year season age", "Natural mortality of the season", range=_POSITIVE
    )
    stock_weight: Array = variable("assessed_year age", "Weight in the stock", "g", range=_POSITIVE)
    catch_weight: Array = variable(
        "assessed_year season age", "Weight in the catch", "g", range=_POSITIVE
    )
    maturity: Array = variable("assessed_year age", "Share that is mature", range=_SHARE)
    f_before_spawning: Array = variable(
        "assessed_year age", "Share of F before spawning", range=_SHARE
    )
    m_before_spawning: Array = variable(
        "assessed_year age", "Share of M before spawning", range=_SHARE
    )
    landed: Array | None = variable(
        "assessed_year age",
        "Share of the weight of the catch that is landed; by default all",
        range=_SHARE,
        optional=True,
    )
    catch: Array | None = variable(
        "assessed_year",
        "Reported catch; by default what numbers and F imply",
        "t",
        range=_POSITIVE,
        optional=True,
        missing=True,
    )
    next_numbers: Array | None = variable(
        "age",
        "Fish on 1 January after the last year, at the ages for which they are estimated",
        range=_POSITIVE,
        optional=True,
        missing=True,
    )
    covariance: Array | None = variable(
        "estimate other_estimate",
        "Covariance of the last year's log numbers at each age, and then its log F at each age. "
        "It may be singular, as when ages share an F",
        optional=True,
    )
    next_covariance: Array | None = variable(
        "age other_age",
        "Covariance of the log numbers on 1 January after the last year; by default what follows "
        "from the last year's",
        optional=True,
    )
    survival_sd: Array | None = variable(
        "age",
        "SD of the noise in the log numbers that survive to each age; 0 for the recruits",
        range=_POSITIVE,
        optional=True,
    )

    def until(self, year: int) -> Self:
        """Make a copy that holds nothing about later years.

        Parameters
        ----------
        year
            The last year to keep.
        """
        if year >= self.year[-1]:
            return self
        declared, kept = self.variables(), self.year <= year
        by_year = {k: v for k, v in self.arrays().items() if "assessed_year" in declared[k].dims}
        cut = {name: array[kept] for name, array in by_year.items()}
        return self.replace(**cut, next_numbers=None, covariance=None, next_covariance=None)

    def check(self) -> None:
        super().check()
        if not len(self.year) or (np.diff(self.year) != 1).any():
            raise ContractError("its years must follow each other")
        if self.covariance is not None and self.covariance.shape != (2 * len(self.age),) * 2:
            raise ContractError('"covariance" must have two rows and two columns for each age')
        if self.next_covariance is not None and self.next_covariance.shape[1] != len(self.age):
            raise ContractError('"next_covariance" must have a row and a column for each age')


@contract
class CatchAtAge(AtAge):
    """A stock's year as it truly was: numbers, mortality, weights, and the catch of each fleet.

    A sampling programme draws its catches and survey indices from this. It is complete only when
    the year has been fished, so whatever feeds a rule reads it with `Link(lag=1)`.
    """

    fleet: Array = variable("fleet", "Name of the fleet", dtype=str)
    catch_numbers: Array = variable("member fleet age", "Fish caught in the year", range=_POSITIVE)


@contract
class EstimateAtAge(AtAge):
    """What a manager believes of a stock in one year. An F rule with `by_age: true` projects it.

    An assessment inside the loop gives one each year. The years from `year` up to the advice are
    fished at `f`. But the last of them, unless it is `year` itself, takes the TAC that it had.
    Weights, maturity, M and the selectivity of `f` are held for all the years of the projection.
    """

    recorded = False

    year: Array = variable("", "The year that numbers and F are of", "1", dtype=int)
    recruits: Array = variable("member", "Recruits to assume in later years", range=_POSITIVE)


@contract
class ReferencePoints(Contract):
    """Reference points of one stock. Rules and `performance` take those that they are not given.

    The usual names are `f_msy`, `f_target`, `f_p05`, `f_lim`, `b_lim`, `b_pa`, `b_trigger` and
    `b_msy`.
    """

    area: Array = variable("area", "Name of the one area or stock", dtype=str)
    name: Array = variable("point", "Name of the reference point", dtype=str)
    value: Array = variable("point", "F per year, or tonnes", range=_POSITIVE, missing=True)
    basis: Array = variable("point", "How it was found, in words", dtype=str)

    def get(self, name: str) -> float | None:
        """Get one reference point, or None if it is not known.

        Parameters
        ----------
        name
            Its name, such as "b_lim".
        """
        found = self.value[(self.name == name) & ~np.isnan(self.value)]
        return float(found[0]) if len(found) else None
