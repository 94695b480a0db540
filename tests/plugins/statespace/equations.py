"""The model's equations written out plainly, with no code of the kernel, to simulate and check."""

import attrs
import numpy as np
from scipy.stats import multivariate_normal

from coupler_statespace._data import Data, Fleet


@attrs.frozen
class Equations:
    """`value(kind, key)` gives a parameter on the scale of the search."""

    data: Data
    model: object
    value: object

    def f(self, state):
        return np.array([np.exp(state[c]) if c >= 0 else 0 for c in self.model.f_columns])

    def ssb(self, states, y):
        d, n = self.data, np.exp(states[y][: len(self.data.ages)])
        z = d.f_before_spawning[y] * self.f(states[y]) + d.m_before_spawning[y] * d.m[y]
        return (n * np.exp(-z) * d.maturity[y] * d.stock_weight[y]).sum()

    def process(self, states, y):
        """The mean and covariance of year y's states."""
        d, model, count = self.data, self.model, len(self.data.ages)
        before = states[y - 1]
        left = np.exp(before[:count] - self.f(before) - d.m[y - 1])
        older = [*left[:-2], left[-2] + left[-1] * model.fleets[0].plus_group]
        young = before[0]
        if model.recruitment != "random-walk":
            s = self.ssb(states, max(y - d.ages[0], 0))
            crowding = np.exp(self.value("b", 0)) * s
            loss = crowding if model.recruitment == "ricker" else np.log1p(crowding)
            young = self.value("a", 0) + np.log(s) - loss
        firsts = [model.f_columns.index(c) for c in range(count, model.states)]
        sd = np.exp(
            [self.value("n_sd", k) for k in model.n_sd]
            + [self.value("f_sd", model.f_sd[a]) for a in firsts]
        )
        correlation = np.eye(model.states)
        if model.f_correlation != "independent":
            apart = np.abs(np.subtract.outer(range(len(firsts)), range(len(firsts))))
            power = apart if model.f_correlation == "ar1" else apart > 0
            correlation[count:, count:] = np.tanh(self.value("f_correlation", 0)) ** power
        return np.r_[young, np.log(older), before[count:]], correlation * np.outer(sd, sd)

    def observation(self, states, y, number):
        """The ages that a fleet has in year y, and the mean and covariance of their logs."""
        d, fleet, keys = self.data, self.data.fleets[number], self.model.fleets[number]
        ages = np.flatnonzero(~np.isnan(d.logs[number, y]))
        n, f = np.exp(states[y][: len(d.ages)]), self.f(states[y])
        z, mean = f + d.m[y], []
        for a in ages:
            if fleet.kind == "catch":
                scale = dict(self.model.catch_scaling).get(d.years[y])
                mean.append(np.log(n[a] * f[a] / z[a] * (1 - np.exp(-z[a]))))
                mean[-1] -= self.value("scale", scale[a]) if scale else 0
                continue
            end = None if keys.plus_group and a == fleet.columns[-1] else a + 1
            seen = (n * np.exp(-fleet.time * z))[a:end].sum()
            power = np.exp(self.value("power", keys.power[a])) if keys.power[a] >= 0 else 1
            level = np.log(self.ssb(states, y) if fleet.kind == "ssb" else seen)
            mean.append(self.value("catchability", keys.catchability[a]) + power * level)
        sd, correlation = np.exp([self.value("sd", keys.sd[a]) for a in ages]), np.eye(len(ages))
        if keys.gaps and len(ages) > 1:
            gaps = [np.exp(self.value("gap", key)) for key in keys.gaps[ages[0] : ages[-1]]]
            place = np.cumsum([0, *gaps])[ages - ages[0]]
            correlation = 0.5 ** np.abs(np.subtract.outer(place, place))
        return ages, np.array(mean), correlation * np.outer(sd, sd)

    def joint(self, states):
        total = 0
        for y in range(len(states)):
            if y:
                total -= multivariate_normal.logpdf(states[y], *self.process(states, y))
            for number, logs in enumerate(self.data.logs):
                ages, mean, covariance = self.observation(states, y, number)
                if len(ages):
                    total -= multivariate_normal.logpdf(logs[y, ages], mean, covariance)
        return total

    def simulated(self, first, random):
        """New states from those of the first year, and new data with the same gaps."""
        states, logs = [first], self.data.logs.copy()
        for y in range(len(self.data.years)):
            if y:
                states.append(
                    random.multivariate_normal(*self.process(states, y), method="cholesky")
                )
            for number in range(len(logs)):
                ages, mean, covariance = self.observation(states, y, number)
                if len(ages):
                    logs[number, y, ages] = random.multivariate_normal(
                        mean, covariance, method="cholesky"
                    )
        return np.array(states), attrs.evolve(self.data, logs=logs)


def equations_of(fit):
    values = dict(zip(fit.start.keys, fit.point.theta, strict=True))
    return Equations(fit.data, fit.layout.model, lambda *key: values[key])


def invented(years=30, first_age=1, seed=1):
    """A stock of five ages with a catch, two surveys at age and an index of SSB, and its SSB."""
    random, ones = np.random.default_rng(seed), np.ones((years, 5))
    m, weight = ones * [0.5, 0.3, 0.2, 0.2, 0.2], ones * [0.1, 0.4, 0.9, 1.5, 2.4]
    maturity = ones * [0, 0.2, 0.7, 1, 1]
    level = 0.4 * np.exp(0.5 * np.sin(np.arange(years) / 4))[:, None]
    f = level * [0.2, 0.6, 1, 1, 1] * np.exp(random.normal(0, 0.1, (years, 4)))[:, [0, 1, 2, 3, 3]]
    n = ones * [9e4, 5e4, 3e4, 1.5e4, 1.5e4]
    for y in range(1, years):
        left = n[y - 1] * np.exp(-f[y - 1] - m[y - 1])
        n[y] = [9e4, *left[:3], left[3:].sum()] * np.exp(random.normal(0, [0.5, *[0.12] * 4]))
    ssb = (n * np.exp(-0.2 * f - 0.3 * m) * maturity * weight).sum(axis=1)
    z, values = f + m, np.full((4, years, 5), np.nan)
    values[0] = n * f / z * (1 - np.exp(-z))
    values[1, :, :4] = 0.01 * (n * np.exp(-0.25 * z))[:, :4]
    values[2, 2:, 1:4] = 0.05 * (n * np.exp(-0.75 * z))[2:, 1:4]
    values[3, ::2, 0] = 1.5 * ssb[::2]
    logs = np.log(values) + random.normal(0, 0.2, values.shape)
    logs[1, 3, 1] = np.nan
    fleets = (
        Fleet("catch", "catch", range(5)),
        Fleet("spring", "index", range(4), 0.25),
        Fleet("autumn", "index", range(1, 4), 0.75),
        Fleet("eggs", "ssb", range(1)),
    )
    span = range(1990, 1990 + years), range(first_age, first_age + 5)
    return Data(*span, fleets, logs, m, weight, maturity, 0.2 * ones, 0.3 * ones, weight, ones), ssb
