"""The F that takes a catch, against Baranov's equation solved the other way round."""

import numpy as np
import pytest

from coupler_interfaces import ContractError, Fishing
from coupler_methods import Catch, f_for_catch


def fleets(seed, members=200, count=4):
    """Fleets with their own selectivity on one stock of eight ages, and their true F."""
    random = np.random.default_rng(seed)
    biomass = random.lognormal(0, 1, (members, 1, 8))
    selectivity = random.uniform(0.01, 1, (1, count, 8)) ** 2

    def caught_at(f):
        own = f[..., None] * selectivity
        z = own.sum(axis=1, keepdims=True) + 0.2
        return Catch((biomass[: len(f)] * own / z * -np.expm1(-z)).sum(axis=2))

    return caught_at, np.exp(random.uniform(np.log(1e-4), np.log(2), (members, count)))


@pytest.mark.parametrize("seed", range(5))
def test_fleets_that_share_a_stock_are_solved_together(seed):
    """From their catches, the F that made them is found again."""
    caught_at, true = fleets(seed)
    found = f_for_catch(caught_at(true).catch, caught_at, 5)
    assert found.f == pytest.approx(true, rel=1e-7)
    assert not found.is_short.any()


def test_one_fleet_may_have_an_f_and_another_no_catch():
    """The others' F is found around them."""
    caught_at, true = fleets(0)
    true[:, 1] = 0
    catch = caught_at(true).catch * [np.nan, 1, 1, 1]
    found = f_for_catch(catch, caught_at, 5, f=true * [1, np.nan, np.nan, np.nan])
    assert found.f == pytest.approx(true, rel=1e-7)


@pytest.mark.parametrize("seed", range(5))
def test_a_catch_that_cannot_be_taken_stops_at_the_highest_f(seed):
    """A fleet with a small catch still takes it."""
    caught_at, true = fleets(seed)
    catch = caught_at(true).catch * [1e9, 1e-3, 1e9, 1e-3]
    found = f_for_catch(catch, caught_at, 5)
    assert (found.is_short == [True, False, True, False]).all()
    assert (found.f[:, 0] == 5).all()
    assert caught_at(found.f).catch[:, 1] == pytest.approx(catch[:, 1])


def test_a_member_gets_the_same_bits_alone():
    """So members can be shared between workers."""
    caught_at, true = fleets(1)
    catch = caught_at(true).catch
    assert (f_for_catch(catch, caught_at, 5).f[:2] == f_for_catch(catch[:2], caught_at, 5).f).all()


@pytest.mark.parametrize("has_slope", [True, False])
def test_a_pulse_fishery_has_its_exact_f(has_slope):
    """F = -log(1 - C / B). An empty sea gives the highest F, unless nothing is asked of it."""
    biomass, catch = np.array([[100.0, 100, 0, 0]]), np.array([[30.0, 99, 5, 0]])

    def caught_at(f):
        return Catch(biomass * -np.expm1(-f), biomass * np.exp(-f) if has_slope else None)

    found = f_for_catch(catch, caught_at, 5)
    assert found.f[0] == pytest.approx([-np.log(0.7), -np.log(0.01), 5, 0])
    assert found.is_short[0].tolist() == [False, False, True, False]


def test_fishing_gives_each_fleet_its_own_f_or_catch():
    """One fishery counts as one fleet, and a model without fleets cannot overlook them."""
    mixed = Fishing(
        area=["b", "a"],
        fleet=["trawl", "net"],
        fleet_f=[[0.1, np.nan], [0.2, np.nan]],
        fleet_catch=[[np.nan, 5], [np.nan, 6]],
    )
    mixed.validate()
    np.testing.assert_equal(mixed.by_fleet("a"), ([[[0.2, np.nan]]], [[[np.nan, 6]]]))
    np.testing.assert_equal(Fishing(f=0.3).by_fleet("a"), ([[[0.3]]], [[[np.nan]]]))
    with pytest.raises(ContractError, match="fleets trawl, net"):
        mixed.f_for("a")
    with pytest.raises(ContractError, match="each fleet must have either"):
        mixed.replace(fleet_catch=np.ones((2, 2))).validate()
