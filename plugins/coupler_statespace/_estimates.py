"""A fitted model, and what follows from its states."""

from __future__ import annotations

import functools
from statistics import NormalDist
from typing import NamedTuple

import attrs
import numpy as np

from coupler_interfaces import Array
from coupler_statespace._data import Data
from coupler_statespace._layout import Layout
from coupler_statespace._parameters import KINDS
from coupler_statespace._records import NONE
from coupler_statespace._search import Point
from coupler_statespace._start import Start


class Series(NamedTuple):
    """Estimates by year, with the standard errors of their logs."""

    value: Array
    log_sd: Array

    def interval(self, level: float) -> tuple[Array, Array]:
        factor = np.exp(NormalDist().inv_cdf((1 + level) / 2) * self.log_sd)
        return self.value / factor, self.value * factor


@attrs.frozen(eq=False, slots=False)
class Fit:
    """Numbers are in thousands. Standard errors include the uncertainty of the parameters."""

    data: Data
    layout: Layout
    point: Point
    curvature: Array
    parameter_covariance: Array
    limit_side: Array  # for each parameter, -1 or 1 if it is held at a limit
    state_covariance: Array  # by year

    @property
    def states(self) -> Array:
        return self.point.x.reshape(-1, self.layout.width)

    @functools.cached_property
    def _by_age(self) -> Array:
        """The matrix that turns a year's states into log N and then log F at each age."""
        columns = np.array([*range(len(self.data.ages)), *self.layout.model.f_columns])
        return np.asarray(np.eye(self.layout.width)[columns] * (columns != NONE)[:, None])

    @functools.cached_property
    def numbers(self) -> Array:
        return np.asarray(np.exp(self.states[:, : len(self.data.ages)]))

    @functools.cached_property
    def f(self) -> Array:
        columns = np.array(self.layout.model.f_columns)
        return np.where(columns == NONE, 0.0, np.exp(self.states[:, columns]))

    def covariance(self, row: int) -> Array:
        """That of one year's log N and then log F at each age."""
        return np.asarray(self._by_age @ self.state_covariance[row] @ self._by_age.T)

    def covariance_after(self, row: int) -> Array:
        """That of the next year's log N. Beyond the data, it is that of a prediction."""
        ages, model = len(self.data.ages), self.layout.model
        if row + 1 < len(self.data.years):
            return self.covariance(row + 1)[:ages, :ages]
        becomes = np.eye(ages, k=-1)
        becomes[0, 0], becomes[-1, -1] = 1, model.fleets[0].plus_group
        shares = becomes * self.numbers[row] * np.exp(-self.f[row] - self.data.m[row])
        shares /= shares.sum(axis=1, keepdims=True)
        slope = np.hstack([shares, -shares * self.f[row]])
        slope[0, ages:] = 0  # recruits follow last year's, and are not their survivors
        noise = np.array([self.value_of("n_sd", key) for key in model.n_sd])
        return np.asarray(slope @ self.covariance(row) @ slope.T + np.diag(noise**2))

    def _series(self, parts: Array, by_log_n: Array | float, by_log_f: Array | float) -> Series:
        """A sum over ages, by the delta method, from the elasticities of its parts."""
        total = parts.sum(axis=1)
        shares = parts / np.where(total > 0, total, 1.0)[:, None]
        slope = np.hstack([shares * by_log_n, shares * by_log_f]) @ self._by_age
        variance = np.einsum("yi,yij,yj->y", slope, self.state_covariance, slope)
        return Series(total, np.sqrt(variance))

    @functools.cached_property
    def ssb(self) -> Series:
        data, early = self.data, self.data.f_before_spawning * self.f
        alive = self.numbers * np.exp(-early - data.m_before_spawning * data.m)
        return self._series(alive * data.maturity * data.stock_weight, 1.0, -early)

    @property
    def tsb(self) -> Series:
        return self._series(self.numbers * self.data.stock_weight, 1.0, 0.0)

    @property
    def mean_f(self) -> Series:
        first, last = self.layout.model.f_ages
        counted = np.array([first <= age <= last for age in self.data.ages])
        return self._series(self.f * counted / counted.sum(), 0.0, 1.0)

    @property
    def recruits(self) -> Series:
        return Series(self.numbers[:, 0], np.sqrt(self.state_covariance[:, 0, 0]))

    @property
    def catch(self) -> Series:
        z = np.maximum(self.f + self.data.m, 1e-12)
        caught = self.numbers * self.f / z * -np.expm1(-z)
        by_log_f = 1 + self.f / np.expm1(z) - self.f / z
        return self._series(caught * self.data.catch_weight, 1.0, by_log_f)

    def value_of(self, kind: str, key: int, otherwise: float = np.nan) -> float:
        """A parameter on its natural scale, if the data have a use for it."""
        found = dict(zip(self.start.keys, self.point.theta, strict=True))
        return KINDS[kind].natural(found[kind, key]) if (kind, key) in found else otherwise

    @functools.cached_property
    def start(self) -> Start:
        keys = tuple((parameter.kind, parameter.key) for parameter in self.layout.parameters)
        return Start(keys, self.point.theta, self.curvature, self.data.years[0], self.states)

    @property
    def doubts(self) -> list[str]:
        """A sentence for each parameter that is at a limit, or that the data hardly inform."""
        found, errors = [], np.sqrt(np.diag(self.parameter_covariance))
        for one, side, error in zip(self.layout.parameters, self.limit_side, errors, strict=True):
            kind = KINDS[one.kind]
            if side:
                found.append(f"The {one.name} {kind.at_limit[int(side > 0)]}. {kind.remedy}")
            elif error > 2:
                found.append(f"The data say very little about the {one.name}. {kind.remedy}")
        return found
