"""Assessment tables in their usual shapes, as observations."""

import json
import math
import os

import numpy as np
import pytest
from click.testing import CliRunner

import coupler
from coupler import InputError
from coupler._cli.catalogue import inspect
from coupler_assessment_files import AssessmentTable, _assessment
from coupler_interfaces import Year

CLEAN = """\
year,recruits (fish),tsb (t),ssb (t),catch (t),f
1990,2000000,5000,3000,1000,0.5
1991,4000000,6000,,2000,0.25
"""
VALUES = {
    ("cod", quantity, year): value
    for quantity, values in {
        "recruits": (2e6, 4e6),
        "tsb": (5000, 6000),
        "ssb": (3000,),
        "catch": (1000, 2000),
        "f": (0.5, 0.25),
    }.items()
    for year, value in enumerate(values, 1990)
}
FORMS = {
    "clean": CLEAN,
    "rows in any order": "\n".join(CLEAN.splitlines()[n] for n in (0, 2, 1)),
    "TAF": "Year,Rec,TSB,SSB,Catch,Fbar\n1990,2e6,5000,3000,1000,0.5\n1991*,4e6,6000,NA,2000,0.25",
    "SAG": "FishStock,Year,Recruitment,UnitOfRecruitment,TBiomass,StockSize,StockSizeDescription,"
    "Catches,Landings,FishingPressure\n"
    "cod,1990,2000,thousands,5000,3000,SSB,1000,900,0.5\n"
    "cod,1991,4000,thousands,6000,,SSB,,2000,0.25",
    "units in headers": "YEAR;R (age 0, millions);Total biomass [kt];SSB 1000 t;Landings;"
    "Mean F2-4\n1990;2;5;3;1.000;0,5\n1991;4;6;;2.000;0,25",
    "a column of units": "Year,Rec (millions),TSB,SSB,Catch,Fbar (ages 1-10),Unit\n"
    "1990,2,5,3,1,0.5,kt\n1991,4,6000,,2000,0.25,t",
    "years as row names": CLEAN.replace("year", '""'),
    "a row for each value": "stock,year,variable,value\n"
    + "".join(f"cod,{year},{name.upper()},{value}\n" for (_, name, year), value in VALUES.items()),
    "a closing average": CLEAN + "Average,3000000,5500,3000,1500,0.4\n",
    "a row repeated whole": CLEAN + CLEAN.splitlines()[1],
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_observations_of_the_clean_file(observe, saved, form):
    """Names, units and shapes differ, and tonnes and fish come out."""
    wanted = ["recruits", "tsb", "ssb", "catch", "f"]
    assert observe(file=saved(FORMS[form]), quantities=wanted) == VALUES


def test_every_year_has_the_same_items(saved):
    """Years outside the file, or after the last year to use, are NaN."""
    table = coupler.build(AssessmentTable, file=saved(CLEAN), last_year=1990)
    years = [table.step(Year(year), table.prepare()) for year in (1989, 1990, 1991)]
    assert all(np.array_equal(seen.quantity, years[1].quantity) for seen in years)
    assert [int(np.isfinite(seen.value).sum()) for seen in years] == [0, 5, 0]


def test_several_sources_are_joined_and_renamed(observe, saved):
    """Settings beside the list serve each source, and two may not give the same value."""
    both = saved("Year,Stock,SSB,Catch\n1990,her,7,1\n1990,whb,8,2\n", "both.csv")
    herring = {"file": both, "stocks": {"HER": "herring"}, "quantities": {"ssb": "tsb"}}
    sources = [herring, {"file": saved(CLEAN), "area": 1}]
    assert observe(sources=sources, quantities=["tsb"], last_year=1990) == {
        ("herring", "tsb", 1990): 7,
        ("1", "tsb", 1990): 5000,
    }
    with pytest.raises(InputError, match="tsb of herring in 1990 is also given by"):
        observe(sources=[herring, herring])


def test_an_interval_gives_the_cv_of_its_lognormal(observe, saved):
    """With log standard deviation 0.2, at 95% or at the level stated; the setting fills gaps."""
    rows = [
        f"{year},{100 * math.exp(-0.2 * z)},100,{100 * math.exp(0.2 * z)},{level}\n"
        for year, z, level in [(1990, 1.959964, ""), (1991, 1.644854, "90%")]
    ]
    text = "".join(["Year,low_SSB,SSB,SSB High,ConfidenceIntervalDefinition\n", *rows, "1992,,9,,"])
    cvs = observe(file=saved(text), field="cv", cv=0.5)
    assert list(cvs.values()) == pytest.approx([math.sqrt(math.exp(0.04) - 1)] * 2 + [0.5])


def test_an_index_is_never_taken_for_biomass_or_f(observe, saved):
    """The ICES database keeps relative values in the same columns as absolute ones."""
    text = (
        "FishStock,Year,StockSize,StockSizeDescription,StockSizeUnits,FishingPressure,"
        "FishingPressureDescription,FishingPressureUnits\n"
        "a,1990,1,B/Bmsy,,2,F/Fmsy,\nb,1990,3,SSB,kg per hour,4,F,%\n"
        "c,1990,5,Total Biomass,tonnes,6,F,ratio\n"
    )
    assert sorted(key[:2] for key in observe(file=saved(text))) == [
        ("a", "fishing_pressure"),
        ("a", "stock_index"),
        ("b", "fishing_pressure"),
        ("b", "stock_index"),
        ("c", "f"),
        ("c", "tsb"),
    ]
    long = saved("Year,Variable,Value,Unit\n1990,F,1.3,F/Fmsy\n1990,SSB,2,relative")
    assert sorted(key[1] for key in observe(file=long)) == ["fishing_pressure", "stock_index"]


def test_columns_may_be_ages_or_stocks(observe, saved):
    """Half-years of catch add up, "4+" is age 4, and numbered areas are not ages."""
    ages = saved("Year,Step,3,4+\n1990,1,1,2\n1990,2,10,20\n1991,1,5,5\n", "catage.csv")
    assert observe(file=ages, area="a", units={"catch_n": "millions"}) == {
        ("a", "catch_n", 1990, 3): 11e6,
        ("a", "catch_n", 1990, 4): 22e6,
    }
    areas = saved("Year,1,2\n1990,7,8\n")
    assert observe(file=areas, holds="tsb") == {("1", "tsb", 1990): 7, ("2", "tsb", 1990): 8}


def test_the_long_form_of_flr_gives_its_sums(observe, saved):
    """SSB is what is mature and alive at spawning time, worked out here by hand."""
    slots = {
        "stock.n,1000": (100, 50),
        "stock.wt,kg": (1, 2),
        "mat,NA": (0, 0.5),
        "harvest,f": (0.2, 0.4),
        "m,m": (0.3, 0.1),
        "harvest.spwn,NA": (0.5, 0.5),
        "m.spwn,NA": (1, 1),
    }
    rows = [f"{s},{n + 1},1990,{v}\n" for s, pair in slots.items() for n, v in enumerate(pair)]
    found = observe(file=saved("".join(["slot,units,age,year,data\n", *rows])), f_ages=[1, 2])
    wanted = {"tsb": 200, "ssb": 50 * math.exp(-0.3), "recruits": 1e5, "f": 0.3}
    assert {name: found["cod", name, 1990] for name in wanted} == pytest.approx(wanted)
    assert found["cod", "recruits", 1990, 1] == 1e5


@pytest.mark.parametrize(
    ("text", "message", "settings"),
    [
        (
            "Year,SSB\n1990,1\n1990,2",
            'row 3, column "SSB".*twice.*row 2',
            {"table": {"skip_rows": [3]}},
        ),
        (
            "Year,SSB,StockSize\n1990,1,2",
            "could both be ssb",
            {"table": {"columns": {"ssb": "SSB"}}},
        ),
        ("Year,SSB\n1990,1\n1991,-1", "row 3.*cannot be -1", {"table": {"missing": [-1]}}),
        (
            "Year,SSB\n1990,1\n19q1,2\n1992,",
            'row 3.*"19q1" is not a year',
            {"table": {"skip_rows": [3]}},
        ),
        ("Year,SSB (MT)\n1990,1", '"MT" is not a known unit', {"units": {"ssb": "t"}}),
        (
            "Year,AssessmentYear,SSB\n1990,2001,2\n1990,2002,1",
            "2001, 2002",
            {"assessment_year": "latest"},
        ),
        ("Cod, in 1000 tonnes\nYear,SSB\n1990,1e-3", "title says", {"units": {"ssb": "kt"}}),
        ("Year,cod\n1990,1", "no column is a known quantity", {"holds": "ssb"}),
    ],
)
def test_the_setting_that_an_error_names_settles_it(observe, saved, text, message, settings):
    """An unclear table stops the run until the user decides."""
    with pytest.raises(InputError, match=message) as caught:
        observe(file=saved(text))
    assert next(iter(settings.get("table", settings))) in caught.value.remedy
    assert observe(file=saved(text), **settings) == {("cod", "ssb", 1990): 1}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"stocks": ["codd"]}, 'Did you mean "cod"'),
        ({"quantities": ["weight"]}, "no values of weight"),
        ({"units": {"recruit_n": "millions"}}, "no recruit_n in the data"),
        ({"cv": {"tbs": 0.2}}, "no tbs in the data"),
        ({"sag": "cod.27.1-2"}, "needs exactly one source"),
    ],
)
def test_a_setting_that_fits_nothing_is_refused(series, saved, settings, message):
    """A slip in the config does not pass as a setting without effect."""
    file = saved("Stock,Year,TSB\ncod,1990,1\n")
    with pytest.raises(InputError, match=message):
        series(file, **settings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Year,Rec\n1990,1", "no unit for recruits. The values are read as single"),
        ("Year,SSB\n1990,1\n1991,1\nmean,1", 'row 4.*"mean" is not a year'),
        ("Year,Area,SSB\n1990,Dogger,1\n1991,DOGGER,2", '"Dogger" is taken to be "DOGGER"'),
    ],
)
def test_what_is_assumed_is_warned_of(series, saved, text, message):
    """The reading is the only sensible one, but the user hears of it."""
    with pytest.warns(UserWarning, match=message):
        series(saved(text))


def test_inspect_gives_rows_and_warns_where_a_run_would_stop(saved):
    """It exits 0 with its best reading, in tonnes."""
    done = CliRunner().invoke(inspect, [str(saved("Year;SSB (kt)\n1990;1,234\n")), "--json"])
    found = json.loads(done.stdout)
    row = {"stock": "cod", "year": 1990, "age": None, "quantity": "ssb", "value": 1234}
    assert found["rows"] == [{**row, "unit": "t", "cv": None}]
    assert "may mean 1.234 or 1234" in found["warnings"][0]


def test_inspect_shows_any_other_table_by_its_columns(saved):
    """With how the file was split, and the range of each column."""
    done = CliRunner().invoke(inspect, [str(saved("Points\nlon;depth (m)\n2,5;10\n3,5;30\n"))])
    words = " ".join(done.stdout.split())
    assert "separated by semicolons header in row 2" in words
    assert "lon 2.5 to 3.5 0 depth (m) m 10 to 30 0" in words


def test_a_file_is_read_again_only_when_it_or_a_setting_changes(series, saved, monkeypatch):
    """Its warnings are given each time all the same."""
    reads, read = [], _assessment.read_source
    monkeypatch.setattr(_assessment, "read_source", lambda s: reads.append(s) or read(s))

    def recruits(file, **settings):
        with pytest.warns(UserWarning, match="no unit for recruits"):
            return series(file, **settings).years[1990][0].tolist(), len(reads)

    os.utime(file := saved("Year,Rec\n1990,1"), (1000, 1000))
    assert recruits(file) == recruits(file) == ([1], 1)
    assert recruits(file, last_year=1990) == ([1], 2)
    os.utime(saved("Year,Rec\n1990,2"), (2000, 2000))
    assert recruits(file) == ([2], 3)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("Year,SSB\n1990,5", {"quantities": {"ssb": "tsb"}, "units": {"tsb": "kt"}}),
        ("Year,SSB\n1990,5", {"quantities": {"ssb": "tsb"}, "units": {"ssb": "kt"}}),
        ("Year,Variable,Value\n1990,B3,5", {"quantities": {"B3": "tsb"}, "units": {"B3": "kt"}}),
        ("Year,Variable,Value,Unit\n1990,B3,5,kt", {"quantities": {"B3": "tsb"}}),
        (
            "Year,StockSize,StockSizeDescription,StockSizeUnits\n1990,5,Biomass 3+,1000 t",
            {"quantities": {"stock_index": "tsb"}},
        ),
    ],
)
def test_a_renamed_quantity_keeps_its_unit_and_error(observe, saved, text, settings):
    """Settings may use the file's name or the new one, and the new one decides the unit."""
    assert observe(file=saved(text), **settings) == {("cod", "tsb", 1990): 5000}
    for name in (*settings["quantities"], "tsb"):
        cvs = observe(file=saved(text), field="cv", cv={name: 0.2}, **settings)
        assert cvs == {("cod", "tsb", 1990): 0.2}


@pytest.mark.parametrize("age", [0, 1])
@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("Year,Rec age {}\n1990,7", {}),
        (",R(age {}),Low,High\n1990,7,6,8", {}),
        ("Year,Rec ({})\n1990,7", {}),
        ("Year,Rec age {} fish\n1990,7", {}),
        ("Year,Rec age {},R\n1990,7,8", {"table": {"columns": {"recruits": "2"}}}),
        ("Year,Variable,Value\n1990,Rec age {},7", {}),
        ("Year,Variable,Value\n1990,Rec (age {}),7", {}),
        ("Year,Age,Variable,Value\n1990,{},Rec,7", {}),
    ],
)
def test_every_shape_says_at_which_age_recruits_are_counted(observe, saved, text, settings, age):
    """That age decides the year in which they are assimilated."""
    found = observe(file=saved(text.format(age)), units={"recruits": "fish"}, **settings)
    counted = {("cod", "recruits", 1990, age): 7} if age else {}
    assert found == {("cod", "recruits", 1990): 7, **counted}


def test_an_age_in_the_name_of_a_value_is_its_age(observe, saved):
    """The weight of one age is not that of all fish."""
    file = saved("Year,Variable,Value\n1990,Weight age 2 (g),9")
    assert observe(file=file) == {("cod", "weight", 1990, 2): 9}


def test_stated_units_of_flr_data_reach_what_is_computed_from_them(observe, saved):
    """Two million fish of 3 kg weigh 6000 t."""
    file = saved("slot,age,year,data\nstock.n,1,1990,2\nstock.wt,1,1990,3\n")
    units = {"stock_n": "millions", "stock_weight": "kg"}
    found = observe(file=file, units=units, quantities=["tsb", "recruits"])
    assert [found["cod", name, 1990] for name in ("tsb", "recruits")] == [6000, 2e6]


@pytest.mark.parametrize("setting", [{"season": 1}, {"assessment_year": 2011}, {"f_ages": [1, 2]}])
def test_a_setting_that_the_file_gives_nothing_to_act_on_is_warned_of(series, saved, setting):
    """It may be a default of several sources, so it is no error."""
    with pytest.warns(UserWarning, match=f'"{next(iter(setting))}" has no effect on cod.csv'):
        series(saved(CLEAN), **setting)


def test_check_refuses_areas_that_the_habitat_lacks(saved):
    """Before any drift is computed, and both remedies settle it."""

    def check(**settings):
        components = {
            "habitat": {"use": "habitat-table", "file": saved("lon,lat,area\n2,55,1", "cells.csv")},
            "ices": {"use": "assessment-table", "file": saved(CLEAN), **settings},
        }
        coupler.check({"years": "1990-1991", "components": components})

    with pytest.raises(InputError, match="is of cod, but the habitat's areas are 1"):
        check()
    check(area=1)
    check(inputs={"habitat": "none"})
