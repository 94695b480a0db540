"""The surplus-production model against numerical solutions and a stock with known parameters."""

import attrs
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import coupler
from coupler.testing import check_components
from coupler_interfaces import Observation, Year
from coupler_production._pella_tomlinson import caught, projected

F = 0.45 + 0.35 * np.sin(np.arange(30) / 4)


def solved(biomass, f, rate=0.6, capacity=1000.0, shape=0.19):
    """Biomass after a year, and the catch, by Runge and Kutta."""

    def slope(_, y):
        return [rate / shape * y[0] * (1 - (y[0] / capacity) ** shape) - f * y[0], f * y[0]]

    return solve_ivp(slope, (0, 1), [biomass, 0], rtol=1e-10, atol=1e-10).y[:, -1]


SSB = [700.0]
for fishing in F:
    SSB.append(solved(SSB[-1], fishing)[0])


@attrs.frozen
class Assessment:
    def step(self, now: Year) -> Observation:
        n = now.year - 1991
        return Observation(quantity=["ssb", "f"], area=["cod", "cod"], value=[SSB[n], F[n]])


CONFIG = {
    "components": {
        "ices": {"use": "assessment"},
        "fishery": {"use": "fixed-f", "f": 0.2},
        "stock": {"use": "surplus-production"},
    },
    "phases": {
        "assessed": {"years": "1991-2020", "run": ["ices"]},
        "ahead": {"years": "2021-2022", "run": ["fishery", "stock"]},
    },
}


@pytest.mark.parametrize(("shape", "f"), [(0.19, 0.4), (1, 0.6), (1, 2), (0.001, 1), (0.19, 0)])
def test_a_year_solves_the_differential_equation(shape, f):
    """Also at the F where the stock only just collapses, and beyond it."""
    ours = [function(400.0, 0.6, 1000.0, shape, f) for function in (projected, caught)]
    np.testing.assert_allclose(ours, solved(400, f, shape=shape), rtol=1e-6)


def test_the_fit_recovers_known_parameters(plugin):
    """And the stock goes on from where the assessment ends."""
    results = coupler.run(CONFIG, plugins=[plugin(assessment=Assessment)], quiet=True)
    state = results["ahead/stock.surplus_state"].isel(time=0)
    found = [state[name].item() for name in ("rate", "capacity", "biomass")]
    np.testing.assert_allclose(found, [0.6, 1000, SSB[-1]], rtol=1e-3)


def test_it_keeps_the_rules(plugin):
    """The same bits again, after a restart, offline and in blocks of perturbed members."""
    changes = {"ahead.members": 4, "stock.perturbed": True}
    checked = check_components(CONFIG, set=changes, plugins=[plugin(assessment=Assessment)])
    assert "surplus-production" in checked


def test_members_that_begin_in_a_later_phase_have_parameters_of_their_own(plugin):
    """A hindcast of one member does not hand its draw to the whole forecast."""
    later = {"years": 2, "members": 4, "run": ["fishery", "stock"]}
    changes = {"phases.later": later, "stock.perturbed": True}
    results = coupler.run(CONFIG, set=changes, plugins=[plugin(assessment=Assessment)], quiet=True)
    assert len(np.unique(results["later/stock.stock_summary"].ssb[-1])) == 4


@attrs.frozen
class Unlimited:
    """A stock that grows by 0.5 a year less F, with no sign of a limit."""

    def step(self, now: Year) -> Observation:
        n = now.year - 1991
        ssb = 100 * np.exp((0.5 - F[:n]).sum() + 0.1 * (-1) ** n)
        return Observation(quantity=["ssb", "f"], area=["cod", "cod"], value=[ssb, F[n]])


def test_a_capacity_that_the_assessment_cannot_tell_is_warned_of_or_gets_a_prior(plugin):
    def run(assessment, prior):
        changes, plugins = {"stock.capacity_prior": prior}, [plugin(assessment=assessment)]
        results = coupler.run(CONFIG, set=changes, plugins=plugins, quiet=True, cache=False)
        capacity = results["ahead/stock.surplus_state"].capacity.values.flat[0]
        return capacity, " ".join(note.text for note in results.notes)

    (free, said), (guided, told) = run(Unlimited, False), run(Unlimited, True)
    assert "capacity_prior" in said
    assert "K has a prior" in told
    assert guided < free / 100
    assert run(Assessment, True) == run(Assessment, False)
