"""SPAM against Eqs. 1-3 and A1-A16 of Christensen et al. (2012), written out loop by loop."""

from math import erf, exp

import numpy as np
import pytest

from coupler_interfaces import Fishing, Transport

# Table 3, typed again here so that the species' traits are tested too.
S, L0, LM, LINF, BETA, LAMBDA0, SIGMA = 0.67, 6.3, 40, 218, 0.768, 660, 0.2
WINF, PHI, QINF, Q = 31.94, 3.068, 12556, 3.055
T_LARV, T_JUV, T_AGW, T_C = 8 / 52, 12 / 52, 10 / 52, 1 / 52
M = [0.64, 1.00, 0.79, 0.67, 0.61, 0.61, 0.61, 0.61, 0.61]
ALPHA, TAU, C, XI, Z0 = 0.04, 7, [2.36, 2.04], [1.18, 1.0], 0.05
ETA = ((LM / L0) ** 0.25 - 1) / (LM / L0 - 1) / 0.25
CELLS, AGES = range(12), range(1, 9)


def w(length):
    return WINF * (length / LINF) ** PHI


def length_of(weight):
    return LINF * (weight / WINF) ** (1 / PHI)


def potential(rho):
    return LAMBDA0 * (1 + rho) / (1 + rho + ALPHA * rho**2)


def grow(length, rate, time):
    return LINF * (1 - (1 - (length / LINF) ** BETA) * exp(-BETA * rate * time / LINF)) ** (
        1 / BETA
    )


def year_by_loops(habitat, n, length, t, f, spared):
    """`n[i][a]` is cell i at age a. `spared(i, j, m)` is S_p for the larval mortality m."""
    area = habitat.area_index
    rho = [
        sum(n[i][a] * w(length[i][a]) for a in AGES) / 1e6 / (C[area[i]] * habitat.size[i])
        for i in CELLS
    ]
    eggs = [sum(QINF * (length[j][a] / LINF) ** Q * n[j][a] for a in AGES if a >= 2) for j in CELLS]
    out = {name: np.zeros(12) for name in ("catch", "recruits", "offspring")}
    next_n, next_length = np.zeros((12, 10)), np.zeros((12, 10))
    for i in CELLS:
        rate, drift_rate = potential(rho[i]), 0
        for j in CELLS:
            between = potential((rho[i] + rho[j]) / 2)
            fed = 0.5 + 0.5 * erf((1 - S * LAMBDA0 / between) / SIGMA)
            r = t[i, j] * spared(i, j, ETA * XI[area[i]] / TAU) * fed * eggs[j]
            out["recruits"][i] += r
            out["offspring"][j] += r
            drift_rate += r * between
        next_n[i, 1] = out["recruits"][i] * exp(-M[0] * XI[area[i]] - Z0)
        settled = grow(L0, drift_rate / out["recruits"][i], T_LARV)
        next_length[i, 1] = grow(settled, rate, T_JUV)
        for a in AGES:
            m = M[a] * XI[area[i]] + Z0
            at_catch = w(grow(length[i][a], rate, T_C))
            out["catch"][i] += n[i][a] * exp(-m * T_C) * (1 - exp(-f[i])) * at_catch / 1e6
            next_n[i, a + 1] = n[i][a] * exp(-m - f[i])
            next_length[i, a + 1] = grow(length[i][a], rate, T_AGW)
        grams = next_n[i, 8] * w(next_length[i, 8]) + next_n[i, 9] * w(next_length[i, 9])
        next_n[i, 8] += next_n[i, 9]
        next_length[i, 8] = length_of(grams / next_n[i, 8])
    return next_n[:, :9], next_length[:, :9], out, rho


@pytest.mark.filterwarnings("ignore:The larval model's mortality has no effect")
@pytest.mark.parametrize("predation", ["fixed-time", "drift-time", "drift-survival"])
def test_every_output_follows_the_equations(spam, bank, step, predation):
    """Over five years on uneven cells, with uneven effort, for each count of larval predation."""
    random = np.random.default_rng(1)
    habitat = bank(size=random.uniform(30, 130, 12))
    model = spam(larval_predation=predation, background_mortality=[Z0])
    state = model.start(model.prepare(habitat))
    state = state.replace(numbers=state.numbers * random.uniform(0.2, 2, (12, 8)))
    n, length = (np.pad(one[0], ((0, 0), (1, 0))) for one in (state.numbers, state.length))
    for _ in range(5):
        t = random.uniform(0, 0.04, (12, 12)) * (random.uniform(size=(12, 12)) < 0.7)
        s, days = random.uniform(0, 0.05, (12, 12)), random.uniform(40, 80, (12, 12))
        transport = Transport.from_matrix(t)
        pairs = transport.destination, transport.source
        fishing = Fishing(area=["2", "1"], f=[0.3, 0.7], effort=random.uniform(0, 2, 12))
        f = np.array([0.7, 0.3])[habitat.area_index] * fishing.effort[0]
        spared = {
            "fixed-time": lambda i, j, m: exp(-m * T_LARV * 365),
            "drift-time": lambda i, j, m, days=days: exp(-m * days[i, j]),
            "drift-survival": lambda i, j, m, s=s: s[i, j],
        }[predation]
        next_n, next_length, out, rho = year_by_loops(habitat, n, length, t, f, spared)

        survival = transport.survival(s[pairs], days[pairs])
        state, summary, fecundity, cells = step(model, habitat, state, transport, fishing, survival)

        def same(ours, theirs):
            np.testing.assert_allclose(ours, theirs, rtol=1e-9)

        same(state.numbers[0], next_n[:, 1:])
        same(state.length[0], next_length[:, 1:])
        same(state.recruit_survival[0], next_n[:, 1] / out["recruits"])
        same(fecundity.fecundity[0, :, 1:], QINF * (length[:, 2:] / LINF) ** Q)
        assert not fecundity.fecundity[0, :, 0].any()
        for name, expected in out.items():
            same(getattr(cells, name)[0], expected)
        same(cells.f[0], f)
        for area in (0, 1):
            own = habitat.area_index == area
            same(summary.tsb[0, area], (n * w(length))[own].sum() / 1e6)
            same(summary.ssb[0, area], (n * w(length))[own, 2:].sum() / 1e6)
            same(summary.catch[0, area], out["catch"][own].sum())
            same(summary.recruits[0, area], out["recruits"][own].sum())
            same(summary.mean_length[0, area], np.average(length[own], weights=n[own]))
            for a in AGES:
                halfway = [w(grow(length[i, a], potential(rho[i]), T_AGW / 2)) for i in CELLS]
                mean = np.average(halfway, weights=n[:, a] * own)
                same(summary.weight_at_age[0, area, a - 1], mean)
        n, length = next_n, next_length
