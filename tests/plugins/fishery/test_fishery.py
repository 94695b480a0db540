"""Fixed F and closures, against sums done by hand."""

import attrs
import numpy as np
import pytest

import coupler
import coupler_fishery
from coupler import InputError
from coupler.testing import check_components
from coupler_fishery import Closure, FixedF
from coupler_interfaces import Fishing, Habitat, StockSummary, Transport, Year

# Area a is 10, 30 and 60 km², area b is 50 km² and area c is 25 km².
HABITAT = Habitat(
    lon=[0.5, 1.5, 2.5, 3.5, 4.5],
    lat=np.full(5, 55.5),
    width=np.ones(5),
    height=np.ones(5),
    size=[10, 30, 60, 50, 25],
    neighbours=np.full((5, 4), -1),
    area_index=[0, 0, 0, 1, 2],
    area=["a", "b", "c"],
)
WEST = {"west": "0 55, 2 55, 2 56, 0 56"}
F, CATCH = Fishing(f=[0.6, 0.2, 0.4]), Fishing(catch=[100, 30, 20])


def fixed(species="sandeel", **settings):
    return coupler.build(FixedF, species, **settings).step(Year(2000))


def closed(fishing, **settings):
    closure = coupler.build(Closure, **settings)
    result = closure.step(Year(2000), fishing, closure.prepare(HABITAT))
    result.validate()
    return result


def test_the_default_f_is_the_species_reference():
    """The ICES means of 1990-2010 in areas 1-3."""
    assert list(fixed().f_for("123")[0]) == [0.69, 0.30, 0.65]


def test_f_replaces_the_reference_for_all_or_some_areas():
    assert list(fixed(f=0.2, multiplier=2).f_for("xy")[0]) == [0.4, 0.4]
    assert list(fixed(f={"2": 0}).f_for("123")[0]) == [0.69, 0, 0.65]


def test_a_misspelt_area_does_not_leave_the_reference_in_force():
    assert list(fixed(f={"1r": 0}).area) == ["1r"]


def test_f_is_needed_without_a_species():
    with pytest.raises(InputError, match="f: this setting is missing"):
        fixed(None)


def test_removed_effort_leaves_the_open_cells_as_they_were():
    assert list(closed(F, polygons=WEST).f_by_cell(HABITAT)[0]) == [0, 0, 0.6, 0.2, 0.4]


def test_displaced_effort_stays_in_its_area():
    """F × size is kept: 0.6 on 100 km² becomes 1 on 60 km²."""
    f = closed(F, polygons=WEST, effort="displaced").f_by_cell(HABITAT)[0]
    assert f == pytest.approx([0, 0, 1, 0.2, 0.4])


def test_the_effort_of_a_closed_area_goes_to_the_others():
    """They had 20 units of F × size, and take on 60 more in proportion."""
    f = closed(F, areas=["a"], effort="displaced").f_by_cell(HABITAT)[0]
    assert f == pytest.approx([0, 0, 0, 0.8, 1.6])


def test_a_catch_is_cut_by_the_closed_share_or_kept_whole():
    assert closed(CATCH, polygons=WEST, areas=["c"]).catch[0] == pytest.approx([60, 30, 0])
    moved = closed(CATCH, polygons=WEST, areas=["a"], effort="displaced")
    assert moved.catch[0] == pytest.approx([0, 90, 60])


def test_closures_in_turn_equal_one_of_both():
    first = closed(F, polygons=WEST, effort="displaced")
    in_turn = closed(first, areas=["b"], effort="displaced").f_by_cell(HABITAT)
    together = closed(F, polygons=WEST, areas=["b"], effort="displaced").f_by_cell(HABITAT)
    assert in_turn == pytest.approx(together)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "nothing is closed"),
        ({"areas": ["d"]}, 'no area "d"'),
        ({"polygons": {"swapped": "55 0, 55 2, 56 2, 56 0"}}, "hold no habitat cell"),
        ({"areas": ["a", "b", "c"], "effort": "displaced"}, "nowhere to go"),
    ],
)
def test_closures_that_make_no_sense_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        closed(F, **settings)


@attrs.frozen
class Banks:
    def step(self) -> Habitat:
        return HABITAT


@attrs.frozen
class Retention:
    def step(self, now: Year) -> Transport:
        return Transport.from_matrix(0.2 * np.eye(5))


CONFIG = {
    "species": "sandeel",
    "components": {
        "habitat": {"use": "banks"},
        "larvae": {"use": "retention"},
        "fishery": {"use": "fixed-f", "f": 0.5},
        "closure": {"use": "closure", "areas": ["a"]},
        "stock": {"use": "spam", "capacity": 2, "predation_factor": 1},
    },
    "phases": {
        "only": {"years": 6, "members": 2, "run": ["larvae", "fishery", "closure", "stock"]}
    },
}


def test_a_closure_keeps_the_rules_of_the_core(plugin):
    check_components(CONFIG, plugins=[plugin(banks=Banks, retention=Retention)])


@pytest.fixture
def compared(plugin):
    """Runs the closure beside an open variant, and gives the results and the report's blocks."""

    def run(**of_open):
        variants = {"closed": {}, "open": {"only.run": ["larvae", "fishery", "stock"], **of_open}}
        plugins = [plugin(banks=Banks, retention=Retention)]
        results = coupler.run(CONFIG | {"variants": variants}, plugins=plugins, quiet=True)
        return results, coupler_fishery.coupler_report(results)[0].blocks

    return run


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"f": {"a": 0, "b": 0, "c": 0, "d": 0}}, 'f: there is no area "d"'),
        ({"f": {"a": 0}}, "needs the area b, c, and .*fishery.* gives a"),
        ({}, "needs the area a, b, c, and .*fishery.* gives 1, 2"),
        ({"fishing_mortality": dict.fromkeys("abcd", 0)}, 'fishing_mortality: .* no area "d"'),
    ],
)
def test_an_f_for_other_areas_than_the_habitats_is_refused_before_the_run(
    plugin, settings, message
):
    """A run that had begun would fail in the stock, with a RunError, or not at all."""
    changes = {"fishery": {"use": "fixed-f", **settings}}
    with pytest.raises(InputError, match=message):
        coupler.run(CONFIG, set=changes, plugins=[plugin(banks=Banks, retention=Retention)])


def test_the_habitat_may_cover_only_some_of_the_species_areas():
    coupler.build(FixedF, "sandeel", f={"2": 0}).check(HABITAT.replace(area=["1", "2", "3"]))


def test_an_open_variant_of_other_years_is_no_yardstick(compared):
    table = compared(**{"only.years": 3})[1][-1].data
    assert set(table["variant"]) == {"closed"}
    assert "catch_change_percent" not in table


def test_the_report_compares_inside_and_outside(compared):
    """Cells exchange no larvae, so outside nothing changes, and inside is area a unfished."""
    results, blocks = compared()
    table = blocks[-1].data.set_index(["variant", "zone"])
    tsb = {
        name: np.mean([year.tsb[0, 0] for year in recording.values()])
        for name in ("closed", "open")
        for recording in results.recordings(StockSummary, variant=name)
    }
    inside, outside = table.loc["closed", "inside"], table.loc["closed", "outside"]
    assert inside["tsb_t"] == pytest.approx(tsb["closed"])
    assert inside["tsb_change_percent"] == pytest.approx(100 * (tsb["closed"] / tsb["open"] - 1))
    assert (inside["catch_t"], inside["catch_change_percent"]) == (0, -100)
    assert (outside["tsb_change_percent"], outside["catch_change_percent"]) == (0, 0)
    catch = results.table("stock").groupby("variant")["catch_t"].sum()
    assert f"mean catch by {catch['closed'] / catch['open'] - 1:+.1%}" in blocks[0].text
