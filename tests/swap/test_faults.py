"""Mistakes that must be found before a run, and inputs that must not be ignored in silence."""

from pathlib import Path

import attrs
import numpy as np
import pytest

import coupler
from coupler import InputError, Next
from coupler.testing import check_stock_model
from coupler_interfaces import (
    Fishing,
    Observation,
    Stock,
    StockSummary,
    Structure,
    Year,
    contract,
    variable,
)

EXAMPLES = Path(__file__).with_name("examples")
SPAM = {
    "habitat": {"use": "habitat-table", "file": EXAMPLES / "cells.csv"},
    "larvae": {"use": "transport-file", "files": EXAMPLES / "transport-1991.csv", "rows": "source"},
    "fishery": {"use": "fixed-f", "f": 0.3},
    "stock": {"use": "spam", "species": {"use": "sandeel", "capacity": 2, "predation_factor": 1}},
}
POPULATION = {
    "fishery": {"use": "fixed-f", "f": 0.2},
    "stock": {"use": "population", "species": "gadoid", "individuals": 3, "area": "north"},
}
FALLING = "Year,TSB (t),SSB (t),F\n" + "".join(
    f"{1990 + n},{2 * ssb},{ssb},{0.25 + n % 3 / 20}\n"
    for n, ssb in enumerate([70_000 + 3000 * (n % 4) for n in range(12)] + [55_000, 45_000, 35_000])
)


def warnings(results):
    return " ".join(note.text for note in results.notes if note.kind == "warning")


def assessed(file, **settings):
    return {"use": "assessment-table", "file": file, "area": "north", **settings}


@pytest.mark.parametrize("model", [SPAM, POPULATION], ids=["spam", "population"])
def test_the_newest_recruits_reach_the_forecast(model, saved):
    """The table shows the observed recruits, and ten times as many leave a larger stock."""

    def run(newest):
        file = saved(f"Year,Recruits (fish)\n2000,5e6\n2001,5e6\n2002,{newest}\n")
        extra = {"ices": assessed(file), "update": {"use": "rescale", "quantities": "recruits"}}
        own = [name for name in model if name != "habitat"]
        phases = {
            "past": {"years": "2000-2002", "run": [*own, *extra]},
            "ahead": {"years": 1, "run": own},
        }
        results = coupler.run({"components": model | extra, "phases": phases}, quiet=True)
        return results.table("stock").query("area == 'north'").set_index("year")

    usual, strong = run(5e6), run(5e7)
    assert strong.recruits[:3].tolist() == pytest.approx([5e6, 5e6, 5e7])
    assert strong.tsb_t[2002] == usual.tsb_t[2002]
    assert strong.tsb_t[2003] > 1.01 * usual.tsb_t[2003]


def test_data_that_nothing_reads_is_warned_of_and_not_credited(saved):
    """The file beside it, which is used, is credited."""
    sources = [
        {"file": saved("Year,SSB (t)\n2000,5000\n")},
        {"file": saved("Year,1,2\n2000,3,3\n", "natmort.csv")},
    ]
    ices = {"use": "assessment-table", "area": "north", "sources": sources}
    components = SPAM | {"ices": ices, "update": {"use": "rescale", "quantities": "ssb"}}
    results = coupler.run({"years": "2000-2000", "components": components}, quiet=True)
    credits = " ".join(note.text for note in results.notes if note.kind == "note")
    assert "uses m at age from natmort.csv" in warnings(results)
    assert "cod.csv" in credits
    assert "natmort.csv" not in credits


def test_data_that_a_third_party_may_read_is_not_warned_of(saved, plugin):
    """A component that does not say what it reads may read anything."""

    @attrs.frozen
    class Reader:
        def step(self, now: Year, seen: Observation) -> None:
            pass

    ices = assessed(saved("Year,1,2\n2000,3,3\n", "natmort.csv"))
    config = {"years": "2000-2000", "components": {"ices": ices, "reader": {"use": "reader"}}}
    assert not warnings(coupler.run(config, plugins=[plugin(reader=Reader)], quiet=True))


LINKED = {"links": {"condition": [{"logistic": "fod", "midpoint": 0, "slope": 1}]}}
MANAGED = {"fishery": {"use": "implementation"}, "observer": {"use": "observer"}}


@pytest.mark.parametrize(
    ("components", "message"),
    [
        (
            POPULATION | {"fishery": {"use": "fixed-f", "f": {"south": 0.1}}},
            r'needs the area north, and component "fishery" .* gives south(?s:.*)"stock.area"',
        ),
        (
            POPULATION
            | {
                "stock": POPULATION["stock"] | LINKED,
                "drivers": {"use": "driver-generator", "drivers": {"food": {}}},
            },
            r'nothing gives the driver "fod"(?s:.*)Did you mean "food"',
        ),
        (
            POPULATION | MANAGED | {"rule": {"use": "ices-rule", "f": 0.2}},
            r'"rule" \(ices-rule\).* trigger: this setting is missing',
        ),
        (
            SPAM | MANAGED | {"rule": {"use": "constant-catch", "tac": 10}},
            "gives one catch, and this stock has the areas north, south",
        ),
        (
            SPAM | MANAGED | {"rule": {"use": "harvest-rate", "rate": {"nord": 0.1, "south": 0.1}}},
            'no value for area north, and there is no area "nord"',
        ),
        (
            SPAM | {"observer": {"use": "observer", "quantities": ["tsb", "catch"]}},
            r'"catch" is last year\'s, and component "stock" \(spam\) did not run',
        ),
        ({"observer": {"use": "observer"}}, "needs Observable, and nothing"),
    ],
)
def test_check_finds_what_can_be_known_before_the_run(components, message):
    """Each message names the component that asks, and the one that cannot give."""
    with pytest.raises(InputError, match=message):
        coupler.check({"years": 2, "components": components}, quiet=True)


def production(file, *tools, **extra):
    components = {
        "ices": assessed(file),
        "history": {"use": "historical-f"},
        "fishery": {"use": "fixed-f", "f": 0.3},
        "stock": {"use": "surplus-production"},
    }
    phases = {
        "assessed": {"years": "1990-2004", "run": ["ices"]},
        "reanalysis": {"years": "1990-2004", "run": ["ices", "history", "stock", *tools]},
        "forecast": {"years": 2, "run": ["fishery", "stock"]},
    }
    return {"components": components | extra, "phases": phases}


def test_ssb_never_passes_as_tsb(saved, tmp_path):
    """The table and the report have SSB alone, and a score of TSB needs a model fitted to TSB."""
    config = production(saved(FALLING))
    results = coupler.run(config, tmp_path / "run", quiet=True)
    assert results.table("stock").tsb_t.isna().all()
    assert "total biomass" not in (results.folder / "report.html").read_text("utf-8").lower()
    config["studies"] = {"skill": {"use": "forecast-skill", "origins": "2000-2000", "leads": 1}}
    with pytest.raises(InputError, match=r'needs "tsb", and component "stock".* gives ssb'):
        coupler.check(config, quiet=True)
    scored = coupler.run(config, set={"stock.biomass": "tsb"}, quiet=True).table("forecasts")
    assert scored.forecast[0] == pytest.approx(scored.observed[0], rel=0.2)


def test_a_forecast_far_from_the_last_assessment_is_warned_of(saved):
    """With the remedy that the warning names, it starts from the assessment."""
    assert "starts far from the last observations" in warnings(
        coupler.run(production(saved(FALLING)), quiet=True)
    )
    alone = coupler.run(production(saved(FALLING)), set={"reanalysis": None}, quiet=True)
    assert "starts from the fitted curve" in warnings(alone)
    config = production(saved(FALLING), "update", update={"use": "rescale", "quantities": "ssb"})
    results = coupler.run(config, quiet=True)
    assert not warnings(results)
    assert results.table("stock").set_index("year").ssb_t[2004] == pytest.approx(35_000)


@contract
class Stages(Stock):
    """A third party's state: tonnes of young and of adults."""

    tonnes: np.ndarray = variable("member stage", "Biomass", "t", range=(0, None))

    def structure(self):
        return Structure(
            area=np.array(["north"]), biomass=self.tonnes[:, None], maturity=np.array([0, 1])
        )

    def scaled(self, factor):
        return self.replace(tonnes=self.tonnes * factor[:, 0])


@attrs.frozen
class TwoStages:
    flaw: str = ""

    def start(self) -> Stages:
        return Stages(tonnes=[40, 60])

    def step(self, now: Year, state: Stages, fishing: Fishing) -> tuple[Next[Stages], StockSummary]:
        young, adult = state.tonnes.T[..., None]
        if fishing.catch is None:
            f = fishing.f_for(["north"])
        else:
            f = -np.log1p(-fishing.catch_for(["north"]) / adult) * (1 + (self.flaw == "catch"))
        ssb = young + adult if self.flaw == "ssb" else adult
        catch = adult * -np.expm1(-f)
        summary = StockSummary(area=["north"], tsb=young + adult, ssb=ssb, catch=catch, f=f)
        return Stages(tonnes=np.hstack([adult / 2, young / 2 + 0.7 * (adult - catch)])), summary


OURS = {"fishery": {"use": "fixed-f", "f": 0.2}, "stock": {"use": "stages"}}


def test_a_third_partys_stock_needs_two_methods(plugin, saved):
    """It passes the check, is rescaled to TSB and SSB at once, and is observed after that."""
    plugins = [plugin(stages=TwoStages)]
    check_stock_model({"years": 2, "members": 4, "components": OURS}, plugins=plugins)
    tools = {
        "ices": assessed(saved("Year,TSB (t),SSB (t)\n2001,500,100\n")),
        "update": {
            "use": "rescale",
            "quantities": ["tsb", "ssb"],
            "inputs": {"observation": "ices"},
        },
        "observer": {"use": "observer", "quantities": ["tsb", "ssb"]},
    }
    results = coupler.run({"years": 1, "components": OURS | tools}, plugins=plugins, quiet=True)
    assert results["main/observer.observation"].value.values.ravel() == pytest.approx([500, 100])


@pytest.mark.parametrize(
    ("flaw", "message"), [("ssb", "differ in SSB"), ("catch", "does not take the catch")]
)
def test_the_check_of_stock_models_finds_a_flaw(flaw, message, plugin):
    """A wrong name for a quantity, or a catch that is not the one asked for."""
    config = {"years": 2, "components": OURS | {"stock": {"use": "stages", "flaw": flaw}}}
    with pytest.raises(AssertionError, match=message):
        check_stock_model(config, plugins=[plugin(stages=TwoStages)])


def test_a_stock_without_the_interface_is_named(plugin, saved):
    """The remedy lists stock models, and not the component that failed."""

    @attrs.frozen
    class Bare:
        def step(self, now: Year) -> StockSummary:
            return StockSummary(area=["north"], tsb=1, catch=0, f=0)

    components = {
        "stock": {"use": "bare"},
        "ices": assessed(saved(FALLING)),
        "update": {"use": "rescale"},
    }
    with pytest.raises(
        InputError, match=r'\(rescale\) does not work with component "stock"'
    ) as caught:
        coupler.check({"years": 1, "components": components}, plugins=[plugin(bare=Bare)])
    assert "spam" in caught.value.remedy
    assert "rescale" not in caught.value.remedy


def test_the_observer_sees_the_population_after_it_is_rescaled(saved):
    """Its own quantities are still there."""
    tools = {
        "ices": assessed(saved("Year,TSB (t)\n2001,1234\n")),
        "update": {"use": "rescale", "inputs": {"observation": "ices"}},
        "observer": {"use": "observer", "quantities": ["tsb", "condition_factor"]},
    }
    results = coupler.run({"years": 1, "components": POPULATION | tools}, quiet=True)
    assert results["main/observer.observation"].value.values.ravel() == pytest.approx([1234, 1])


@pytest.mark.parametrize(
    ("inputs", "area"),
    [
        ({"census": "none"}, "sprat"),
        ({"biomass": "none"}, "north"),
        ({"biomass": "other"}, "sprat"),
    ],
)
def test_the_observers_earlier_inputs_still_choose_a_stock(inputs, area):
    """It once had an input for each kind of state."""
    other = {
        "use": "competition",
        "capacity": 100,
        "stocks": {"sprat": {"growth": 1, "biomass": 9}},
    }
    components = POPULATION | {"other": other, "observer": {"use": "observer", "inputs": inputs}}
    results = coupler.run({"years": 1, "components": components}, quiet=True)
    assert results.recordings(Observation)[0].last.area.tolist() == [area]
