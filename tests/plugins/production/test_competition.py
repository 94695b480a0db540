import numpy as np
import pytest
from scipy.integrate import solve_ivp

import coupler
from coupler.testing import check_components

EXPONENTS, START = np.array([1.773, 1.856, 1.807]), np.array([3000.0, 5400, 3400])


def config(rates, members=1, f=0.2, **settings):
    stocks = {
        name: {"growth": rate, "exponent": exponent, "biomass": biomass}
        for name, rate, exponent, biomass in zip("abc", rates, EXPONENTS, START, strict=True)
    }
    stock = {"use": "competition", "unit": "kt", "capacity": 30000, "stocks": stocks, **settings}
    fleet = {"use": "fixed-f", "fishing_mortality": f}
    return {"years": 2, "members": members, "components": {"stock": stock, "fleet": fleet}}


def summary(*arguments, **settings):
    return coupler.run(config(*arguments, **settings), quiet=True)["main/stock.stock_summary"]


@pytest.mark.parametrize(
    ("rates", "tolerance"), [([8e-4, 3e-4, 3e-4], 1e-5), ([1e-3, 7e-3, 1e-3], 5e-3)]
)
def test_a_year_matches_a_stiff_solver(rates, tolerance):
    """Biomass and catch agree, also two prior standard deviations up, and the order is 2."""

    def rate(time, y):
        x = y[:3]
        return [*(rates * x**EXPONENTS * (1 - x.sum() / 30000) - 0.2 * x), *(0.2 * x)]

    exact = (
        1000 * solve_ivp(rate, (0, 1), [*START, 0, 0, 0], "Radau", rtol=1e-11, atol=1e-9).y[:, -1]
    )

    def error(**steps):
        ours = summary(rates, **steps)
        return np.abs(np.r_[ours.tsb[1, 0], ours.catch[0, 0]] / exact - 1).max()

    assert error() < tolerance
    assert error(steps=192) / error(steps=384) == pytest.approx(4, rel=0.1)


def test_noise_is_geometric_with_the_stated_correlations():
    """Without growth or fishing the mean stays, and log biomass has the yearly covariance."""
    correlation = np.array([[1, 0.6, -0.3], [0.6, 1, 0], [-0.3, 0, 1]])
    ratio = summary([0] * 3, 10_000, 0, noise=0.3, correlation=correlation, steps=4).tsb.values[
        1
    ] / (1000 * START)
    assert ratio.mean(axis=0) == pytest.approx(1, abs=0.012)
    assert np.cov(np.log(ratio).T) == pytest.approx(0.09 * correlation, abs=0.005)


def test_it_keeps_the_rules_and_refuses_impossible_correlations():
    """Three stocks cannot all be opposed to each other."""
    assert "competition" in check_components(
        config([5e-4] * 3, 5, noise=0.2, start_cv=0.3, correlation=0.4)
    )
    with pytest.raises(coupler.InputError, match="positive definite"):
        coupler.check(config([5e-4] * 3, correlation=-0.9))


def test_a_small_stock_keeps_its_size_in_any_unit():
    """The floor is 1 t, and not one of the unit."""
    stocks = {"a": {"growth": 0, "biomass": 0.55}}
    tsb = summary([0] * 3, f=0, unit="Mt", capacity=30, stocks=stocks).tsb
    assert tsb.values == pytest.approx(550_000)


@pytest.mark.parametrize(("rate", "is_unstable"), [(1e-3, False), (1.0, True)])
def test_unstable_steps_are_warned_of(rate, is_unstable):
    """A c that is meant for another unit is the usual cause."""
    notes = coupler.run(config([rate] * 3), quiet=True).notes
    assert any("too fast for 48 steps" in note.text for note in notes) == is_unstable
