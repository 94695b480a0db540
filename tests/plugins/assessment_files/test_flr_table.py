"""A simulated stock as FLR's long table."""

import numpy as np
import pytest

import coupler


def slot(table, name):
    return table[table["slot"] == name].set_index(["iter", "year", "age"])["data"]


def test_the_past_of_saithe_comes_back_as_its_flstock_has_it(data, library):
    """The package rdata reads the FLStock itself. Every member gets that same past."""
    rdata = library("rdata")
    file = data / "eqsim" / "icesStocks.rda"
    with pytest.warns(UserWarning, match="constructor"):
        stocks = rdata.read_rda(file)["icesStocks"]
    config = {
        "components": {
            "assessment": {"use": "assessment-at-age", "file": file, "stock": "saiNS"},
            "history": {"use": "assessed-f"},
            "stock": {"use": "age-structured"},
        },
        "phases": {
            "past": {"years": "of assessment", "run": ["history", "stock"]},
            "ahead": {"years": 2, "members": 3, "run": ["history", "stock"]},
        },
        "studies": {"flr": {"use": "flr-table", "members": 2}},
    }
    table = coupler.run(config, quiet=True).tables["flr"]
    assert set(table["iter"]) == {1, 2}
    for name in ("stock.n", "stock.wt", "harvest", "m", "mat"):
        theirs = np.squeeze(np.asarray(getattr(stocks["saiNS"], name))).T
        ours = slot(table, name).loc[2].to_numpy().reshape(-1, theirs.shape[1])
        assert ours[: len(theirs)] == pytest.approx(theirs), name
    caught = (slot(table, "catch.n") * slot(table, "catch.wt")).loc[1].groupby("year").sum()
    assert caught.to_numpy()[: len(theirs)] == pytest.approx(np.ravel(stocks["saiNS"].catch))


@pytest.fixture
def gadoid():
    return {
        "species": "gadoid",
        "years": 3,
        "members": 2,
        "components": {"fleet": {"use": "fixed-f"}, "stock": {"use": "population"}},
        "studies": {"flr": {"use": "flr-table"}},
    }


def test_any_stock_with_ages_gives_numbers_and_weights_that_make_its_biomass(gadoid):
    """Thousands times kilograms are tonnes."""
    results = coupler.run(gadoid, set={"stock.record": True}, quiet=True)
    table, stock = results.tables["flr"], results.tables["stock"].set_index(["member", "year"])
    tonnes = (slot(table, "stock.n") * slot(table, "stock.wt")).groupby(["iter", "year"]).sum()
    assert tonnes.to_numpy() == pytest.approx(stock["tsb_t"].sort_index().to_numpy())
    assert slot(table, "catch").to_numpy() == pytest.approx(stock["catch_t"].sort_index())


def test_one_of_several_variants_must_be_chosen(gadoid):
    with pytest.raises(coupler.InputError, match="Choose one of low, high"):
        coupler.check(gadoid | {"variants": {"low": {}, "high": {"fleet.f": 0.4}}}, quiet=True)
