"""Ecopath with Ecosim on small invented webs, against exact solutions."""

import numpy as np
import pytest

import coupler
from coupler import InputError
from coupler.testing import check_stock_model
from coupler_ecosim import FoodWeb

pytestmark = pytest.mark.slow  # it compiles a kernel of its own

MODEL = """Group,Type,Biomass,PB,QB,EE,ProdCons,BioAcc,Unassim,DetInput,mud,net boats,net.boats.disc
seal,0,0.1,0.2,10,,,0,0.2,,1,0.005,0
fish,0,,1,5,0.8,,0,0.2,,1,0.5,0.1
algae,1,2,50,,,,0,0,,1,0,0
mud,2,,,,,,0,0,0,0,0,0
net boats,3,,,,,,,,,1,,
"""
DIET = "Group,seal,fish,algae\nfish,1,,\nalgae,,0.5,\nmud,,0.5,\nImport,,,\n"
EXPORTS = {
    "Basic input": ',"Group name","Hab area (proportion)","Biomass in habitat area (t/km²)",'
    '"Production / biomass (/year)","Consumption / biomass (/year)","Ecotrophic Efficiency",'
    '"Unassim. consumption",\n1,seal,0.5,0.2,0.2,10,,0.2,\n2,fish,1,,1,5,0.8,0.2,\n'
    "3,algae,1,2,50,,,,\n4,mud,1,,,,,,\n",
    "Diet composition": ',"Prey \\ predator",1,2,\n1,seal,0,0,\n2,fish,1,0,\n3,algae,0,0.5,\n'
    '4,mud,0,0.5,\n,Import,0,0,\n,Sum,1,1,\n,"(1 - Sum)",0,0,\n',
    "Landings": ',"Group name","Nets (small) (t/km²/year)",Total,\n1,seal,0.005,0.005,\n'
    "2,fish,0.5,0.5,\n3,algae,0,0,\n4,mud,0,0,\n5,Sum,0.505,0.505,\n",
    "Discards": ',"Group name","Nets (small) (t/km²/year)",Total,\n1,seal,0,0,\n2,fish,0.1,0.1,\n'
    "3,algae,0,0,\n4,mud,0,0,\n5,Sum,0.1,0.1,\n",
}


@pytest.fixture
def config(saved):
    def config(years="2001-2003", model_table=MODEL, diet_table=DIET, others=None, **settings):
        files = {"model": saved(model_table, "model.csv"), "diet": saved(diet_table, "diet.csv")}
        web = {"use": "ecosim", **files, **settings}
        return {"years": years, "components": {"web": web, **(others or {})}}

    return config


def webs(config):
    return list(coupler.run(config, quiet=True).recordings(FoodWeb)[0].values())


def test_the_balance_by_hand_is_a_steady_state(config):
    """Seals eat 1 and boats take 0.6 of the fish, which is 80% of what the fish produce."""
    web = webs(config())[-1]
    assert web.biomass[1] == pytest.approx(2)
    assert web.ee[:3] == pytest.approx([0.25, 0.8, 0.05])
    assert web.ee[3] == pytest.approx(5 / (0.015 + 0.2 + 0.4 + 2 + 95 + 0.1))
    assert web.trophic_level == pytest.approx([3, 2, 1, 1])
    assert web.biomass_at_end[0] == pytest.approx(web.biomass, rel=1e-10)


def test_ewes_exports_give_the_same_as_rpaths_tables(config, saved):
    """The seals live in half of the area, and the fleet has brackets in its name."""
    paths = [saved(text, f"My bay-{form}.csv") for form, text in EXPORTS.items()]
    saved(EXPORTS["Landings"].replace("0.5,", "9,"), "Not my bay-Landings.csv")
    ours = webs(config(model=paths[0], diet=paths[1], effort={"Nets (small)": 2}))[-1]
    assert ours.biomass_at_end == pytest.approx(webs(config(effort=2))[-1].biomass_at_end)
    paths[2].unlink()
    with pytest.raises(InputError, match="no landings beside"):
        webs(config(model=paths[0], diet=paths[1]))


@pytest.mark.parametrize("turnover", [0.5, 10_000])
def test_forced_production_follows_the_exact_solution(config, saved, turnover):
    """With V = 2 and a factor of 2, a lone producer has dy/dt = P/B y (3 - y) / (1 + y)."""
    header = MODEL.splitlines()[0].partition(",mud")[0]
    model = f"{header}\nalgae,1,2,{turnover},,,,0,0,\n"
    forcing = saved("year,algae\n2001,2\n2002,2\n", "forcing.csv")
    years = webs(config("2001-2002", model, "Group,algae\nalgae,0\n", production=forcing))
    y = years[-1].biomass_at_end.item() / 2
    if turnover > 1:
        assert y == pytest.approx(3, rel=1e-9)
    else:
        assert (np.log(y) - 4 * np.log((3 - y) / 2)) / 3 == pytest.approx(2 * turnover, rel=1e-4)


def test_three_ways_to_set_vulnerability_agree_and_matter(config, saved):
    """Seals that are less limited by each other fall further when they are hunted."""
    table = saved("prey,seal\nfish,10\n", "v.csv")
    hunted = {"others": {"hunt": {"use": "fixed-f", "f": {"seal": 0.3}}}}
    by_table, by_predator, usual = (
        webs(config(**hunted, **settings))[-1].biomass_at_end[0]
        for settings in ({"vulnerability": table}, {"predator_vulnerability": {"seal": 10}}, {})
    )
    assert by_table == pytest.approx(by_predator)
    assert by_table[0] < 0.97 * usual[0]


def test_effort_by_year_and_f_by_group_are_the_same_fishing(config, saved):
    """With F, the same share of the catch is discarded."""
    table = saved("year,Net boats\n2001,2\n2002,2\n2003,2\n", "effort.csv")
    fishery = {"fishery": {"use": "fixed-f", "f": {"seal": 0.1, "fish": 0.6}}}
    by_f = webs(config(others=fishery))[-1].biomass_at_end
    assert webs(config(effort=table))[-1].biomass_at_end == pytest.approx(by_f, rel=1e-9)


def test_stanzas_are_steady_and_keep_the_stock_interface(config, saved):
    """The young have the biomass that the adults need, and fishing the adults lowers it."""
    model = MODEL.replace("fish,0,,1,5,0.8", "fry,0,,,,,,0,0.2,,1,0,0\nfish,0,3,,5,")
    diet = "Group,seal,fish,fry\nfish,1,,\nalgae,,0.5,1\nmud,,0.5,\n"
    stanzas = "StGroupNum,Group,First,Last,Z,Leading\n1,fish,24,,1,TRUE\n1,fry,0,23,2,FALSE\n"
    groups = "StGroupNum,VBGF_Ksp,VBGF_d,Wmat,RecPower\n1,0.4,0.6667,0.2,1\n"
    tables = {"stanzas": saved(stanzas, "s.csv"), "stanza_groups": saved(groups, "g.csv")}
    steady = webs(config("2001-2010", model, diet, **tables))[-1]
    assert steady.biomass_at_end[0] == pytest.approx(steady.biomass, rel=1e-4)
    age = np.arange(0, 40, 1 / 12)
    at_age = np.exp(-age - np.minimum(age, 2)) * (1 - np.exp(-0.4 * age)) ** 3
    assert steady.biomass[1] == pytest.approx(3 * at_age[:24].sum() / at_age[24:].sum(), rel=1e-3)
    fishery = {"fishery": {"use": "fixed-f", "f": 0.6}}
    fished = config("2001-2003", model, diet, fishery, stocks={"adults": "fish"}, **tables)
    assert webs(fished)[-1].biomass_at_end[0, 1] < 0.9 * steady.biomass[1]
    check_stock_model(fished | {"members": 2}, "web")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"model_table": MODEL.replace("fish,0,,1,5,0.8", "fish,0,1,1,5,")},
            r"fish has an EE of 1\.6.*seal \(62%\), the fleet net boats \(3[78]%\)",
        ),
        ({"model_table": MODEL.replace("5,0.8", "5,")}, "neither biomass nor EE for fish"),
        ({"model_table": MODEL.replace("0.2,10,", "0.2,,")}, "no P/B or Q/B above 0 for seal"),
        ({"model_table": MODEL.replace("algae,1", "algae,0.5")}, "both a producer and a consumer"),
        ({"model_table": MODEL.replace(",mud,", ",sand,")}, '"sand".*no detritus group'),
        ({"diet_table": DIET.replace("fish,1", "fish,0.8")}, "diet of seal sums to 0.8"),
        ({"diet_table": DIET.replace("mud", "sand")}, 'row 4.*has no "sand"'),
        ({"effort": {"trawl": 0}}, 'no fleet "trawl"'),
        ({"others": {"fishery": {"use": "fixed-f", "f": 0.3}}}, "even the plankton"),
    ],
)
def test_check_refuses_a_bad_model(config, settings, message):
    """An unbalanced group is named with those that eat it."""
    with pytest.raises(InputError, match=message):
        coupler.check(config(**settings), quiet=True)
