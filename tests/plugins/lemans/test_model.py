"""LeMans on a small invented community, against exact solutions."""

import numpy as np
import pytest

import coupler
from coupler import InputError
from coupler_interfaces import StockSummary

SPECIES = """species_names,Linf,W_a,W_b,k,Lmat,a,b
N.pout,22,0.006,3.05,0.7,12,400,3000
Cod,80,0.009,3,0.25,35,10,20
"""
GEARS = """catch_species,gear_name,max_catchability,eta,L50
N.pout,trawl,0.2,0.3,15
Cod,trawl,0.3,0.3,30
Cod,net,0.1,0.3,30
"""


@pytest.fixture
def run(saved):
    def run(years=3, fishery=None, species=SPECIES, gear_table=GEARS, **settings):
        files = {"file": saved(species, "species.csv"), "gears": saved(gear_table, "gears.csv")}
        stock = {"use": "lemans", "rules": {"classes": 16}, **files, **settings}
        components = {"stock": stock} | ({"fishery": fishery} if fishery else {})
        results = coupler.run({"years": years, "components": components}, quiet=True)
        return list(results.recordings(StockSummary)[0].values())

    return run


def test_gears_on_one_species_add_up(run):
    """Both have the same curve, so their F is the sum of effort times catchability."""
    mixed = run(effort={"trawl": 1, "net": 2})[-1]
    assert mixed.f[0, 1] == pytest.approx(0.3 + 2 * 0.1)
    alone = run(effort={"trawl": 1, "net": 0}, fishery={"use": "fixed-f", "f": {"Cod": 0.5}})[-1]
    np.testing.assert_allclose(alone.catch, mixed.catch, rtol=1e-9)


def test_selectivity_is_taken_at_the_middle_of_a_class(run):
    """So the upper edge gives the same as moving every L50 down by half a class."""
    half = 1.01 * 80 / 16 / 2
    moved = GEARS.replace(",30", f",{30 - half}").replace(",15", f",{15 - half}")
    upper = run(effort=1, selectivity_at="upper")[-1].catch
    np.testing.assert_allclose(run(effort=1, gear_table=moved)[-1].catch, upper, rtol=1e-9)
    assert (run(effort=1)[-1].catch < 0.95 * upper).any()


def test_recruits_follow_a_hockey_stick_with_its_factors(run):
    """A name with a dot can be written without it."""
    years = run(25, effort=0, recruitment={"Npout": 3}, recruit_slope={"Cod": 2})
    ssb, recruits = (np.array([getattr(one, n)[0] for one in years]) for n in ("ssb", "recruits"))
    expected = 1e6 * np.minimum(ssb / 1e3 * [3 * 400, 2 * 10], [3 * 3000, 20])
    np.testing.assert_allclose(recruits, expected)
    assert recruits[0, 0] < recruits[-1, 0] == 9e9


def test_species_that_are_not_reported_still_eat_and_are_eaten(run):
    """A stock has the name that it is given."""
    some = run(effort=1, stocks={"pout": "N.pout"})[-1]
    assert some.area.tolist() == ["pout"]
    assert some.tsb[0, 0] == run(effort=1)[-1].tsb[0, 0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"effort": None}, "nothing gives F for N.pout, Cod"),
        ({"effort": {"trawl": 1}}, "no effort for net"),
        ({"effort": {"trawl": 1, "nett": 1}}, 'no gear "nett"'),
        ({"recruitment": {"Hake": 2}}, 'no species "Hake"'),
        ({"rules": {"classes": 200}}, "more than one length class in a step"),
        ({"species": SPECIES.replace(",35,", ",85,")}, "row 3.*never reaches Lmat"),
        ({"species": SPECIES.replace("Cod", "n pout")}, "listed twice"),
        ({"gear_table": GEARS + "Cod,net,0.1,0.3,30\n"}, "row 5.*two rows"),
        ({"gear_table": GEARS.replace("N.pout", "Pout")}, 'no species "Pout"'),
    ],
)
def test_bad_input_is_refused(run, settings, message):
    """The message names what is wrong."""
    with pytest.raises(InputError, match=message):
        run(**{"effort": 1} | settings)


def test_a_table_of_effort_must_cover_the_run(run, saved):
    """No year is filled in."""
    with pytest.raises(InputError, match="no row for 2003"):
        run("2001-2003", effort=saved("year,trawl,net\n2001,1,1\n2002,1,0\n", "effort.csv"))
