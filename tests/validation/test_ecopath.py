"""Ecopath with Ecosim against EwE's own estimates, and against runs of the R package Rpath."""

import numpy as np
import pandas as pd
import pytest

import coupler
from coupler_ecosim import Ecosim, FoodWeb
from coupler_ecosim._web import Drivers, fleet_fishing

pytestmark = pytest.mark.slow  # the solver is compiled


def files(data, name):
    folder = data / "ecopath" / name
    found = {"model": folder / "model.csv", "diet": folder / "diet.csv"}
    if name == "with-stanzas":
        found |= {"stanzas": folder / "stanzas.csv", "stanza_groups": folder / "stanza-groups.csv"}
    return found


def exports(data, basic="Basic_input"):
    folder = data / "ecopath/north-sea"
    model, diet = (folder / f"North_Sea-{name}.csv" for name in (basic, "Diet_composition"))
    return {"model": model, "diet": diet}


def run(years, **settings):
    config = {"years": years, "components": {"web": {"use": "ecosim", **settings}}}
    return coupler.run(config, quiet=True)


def gap(ours, theirs):
    return np.abs(np.asarray(ours) / np.asarray(theirs) - 1).max()


@pytest.mark.parametrize("name", ["anchovy-bay", "north-sea", "with-stanzas"])
def test_the_balance_is_that_of_rpath(data, name):
    """Detritus too."""
    web = run(1, **files(data, name)).recordings(FoodWeb)[0].last
    theirs = pd.read_csv(data / "ecopath" / name / "expected-balance.csv")
    assert web.group.tolist() == theirs.Group.tolist()
    columns = {"biomass": "Biomass", "ee": "EE", "trophic_level": "TL", "pb": "PB", "qb": "QB"}
    for ours, column in columns.items():
        np.testing.assert_allclose(getattr(web, ours), theirs[column], rtol=1e-5, atol=1e-12)


@pytest.mark.parametrize("basic", ["Basic_input", "Basic_estimates"])
def test_the_balance_of_ewes_exports_is_ewes(data, basic):
    """For the 65 living groups. The landings and discards are found beside the basic input."""
    web = run(1, **exports(data, basic)).recordings(FoodWeb)[0].last
    theirs = pd.read_csv(data / "ecopath/north-sea/North_Sea-Basic_estimates.csv")
    theirs = theirs[theirs.iloc[:, 0] <= 65]
    columns = {"biomass": "Biomass (t/km²)", "ee": "Ecotrophic Efficiency"}
    for ours, column in (columns | {"trophic_level": "Trophic level"}).items():
        np.testing.assert_allclose(getattr(web, ours)[:65], theirs[column], rtol=1e-5)
        print(ours, np.nanmax(np.abs(getattr(web, ours)[:65] / theirs[column] - 1)))


@pytest.mark.parametrize("name", ["anchovy-bay", "north-sea"])
def test_the_rates_and_their_slopes_at_a_disturbed_state(data, name):
    """The rates are Rpath's, and the Jacobian is that of finite differences."""
    from coupler_ecosim._dynamics import rates

    model = Ecosim(**files(data, name) | {"model": (files(data, name)["model"],)})
    sea, theirs = model._sea(), pd.read_csv(data / "ecopath" / name / "expected-rates.csv")
    (f,), (shares,) = fleet_fishing(sea.balance, np.ones((1, 1)))
    biomass, count = theirs.Biomass.to_numpy(copy=True), len(theirs)
    drivers = Drivers(np.full(len(sea.web.flow), 2.0), f, f[:, None] * shares, np.ones((12, count)))

    def at(biomass, rows=0):
        slopes = np.zeros((rows, count))
        return *rates(sea.web, drivers, 0, biomass, np.ones(count), slopes), slopes

    change, eats, eaten, slopes = at(biomass, count)
    np.testing.assert_allclose(eats, theirs.eats, rtol=1e-9)
    np.testing.assert_allclose(eaten[:-1], theirs.is_eaten, rtol=1e-9)
    assert (np.abs(change - theirs.dBdt) < 1e-5 * (eats + eaten[:-1])).all()
    steps = 1e-5 * np.diag(biomass)
    differences = np.transpose([at(biomass + s)[0] - at(biomass - s)[0] for s in steps]) / 2e-5
    np.testing.assert_allclose(slopes * biomass, differences, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize(
    ("name", "scenario", "method", "effort", "tolerance"),
    [
        ("anchovy-bay", "double-trawlers", "RK4", {"trawlers": 2}, 1e-3),
        ("north-sea", "no-sandeel-trawl", "AB", {"Sandeel trawl": 0}, 0.01),
        ("north-sea", "half-effort", "AB", 0.5, 0.01),
        ("with-stanzas", "double-trawlers", "AB", {"Trawlers": 2}, 0.01),
    ],
)
def test_thirty_years_are_those_of_rpath(data, name, scenario, method, effort, tolerance):
    """The biomass and the catch of every group in every year."""
    results = run(30, effort=effort, **files(data, name))
    (recording,) = results.recordings(FoodWeb)
    theirs = pd.read_csv(data / "ecopath" / name / "expected-by-year.csv")
    theirs = theirs.query("run == @scenario and method == @method")
    biomass, catch = (
        theirs.pivot(index="year", columns="Group", values=column)[recording.last.group].to_numpy()
        for column in ("Biomass", "Catch")
    )
    ours = np.array([one.biomass_at_end[0] for one in recording.values()])
    caught = results.table("stock").catch_t.to_numpy().reshape(catch.shape)
    gaps = gap(ours, biomass), gap(ours[-1], biomass[-1]), gap(caught[catch > 0], catch[catch > 0])
    print(name, scenario, "biomass {:.1e}, in year 30 {:.1e}, catch {:.1e}".format(*gaps))
    assert max(gaps) < tolerance


def test_the_shipped_closure_from_ewes_exports_is_near_rpaths(data):
    """EwE's model imports 100 t/km² of discards a year and Rpath's none, so that pool differs."""
    results = coupler.run("ecopath", quiet=True)
    (recording,) = results.recordings(FoodWeb, variant="changed")
    theirs = pd.read_csv(data / "ecopath/north-sea/expected-by-year.csv")
    theirs = theirs.query("run == 'no-sandeel-trawl'").pivot(index="year", columns="Group")
    ours = np.array([one.biomass_at_end[0] for one in recording.values()])[:30]
    gaps = np.abs(ours / theirs.Biomass[recording.last.group] - 1).max()
    print(gaps.nlargest(3))
    assert gaps.drop("Discards").max() < 0.01
    steady = results.recordings(FoodWeb, variant="unchanged")[0].last
    np.testing.assert_allclose(steady.biomass_at_end[0], steady.biomass, rtol=1e-9)
