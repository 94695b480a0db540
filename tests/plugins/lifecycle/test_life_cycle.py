"""The stock model `life-cycle`, against arithmetic that can be done by hand."""

import numpy as np
import pandas as pd
import pytest

import coupler
from coupler_methods import dominant

#: Fish that are all mature from age 1, at a weight of 1 t, and of which half live a year.
SIMPLE = {
    "asymptotic_length": 100,
    "growth_coefficient": 50,
    "asymptotic_weight": 1e6,
    "oldest_age": 3,
    "natural_mortality": [0, float(np.log(2))],
    "maturity": [1],
}
COD = {
    "asymptotic_length": 1200,
    "growth_coefficient": 0.2,
    "asymptotic_weight": 17000,
    "oldest_age": 7,
    "natural_mortality": [1.0, 0.5, 0.25],
    "maturity": [0, 0.2, 0.6, 1],
    "steepness": 0.75,
    "target_biomass": {"ssb": 80_000, "f": 0.2},
    "moves": [{"age": 2, "share": 0.4, "distance": 200}],
    "spawning_migration": {"homing": 0.7, "distance": 100},
}
GROUNDS = """lon,lat,zone,roles,quality
1,54,west,spawning,1
3,54,east,spawning and feeding,1
2,55,deep,feeding,2
1,53,bay,nursery,1
4,53,flats,nursery,0.5
"""
DRIFT = np.zeros((5, 5))
DRIFT[:2, 3:] = [[0.3, 0.05], [0.02, 0.2]]
PATCHES = "lon,lat,zone\n1,54,a\n3,54,b\n"


@pytest.fixture
def config(tmp_path):
    def make(species, cells=GROUNDS, drift=DRIFT, f=0.0, years=40, **stock):
        (tmp_path / "cells.csv").write_text(cells)
        np.savetxt(tmp_path / "t.csv", drift, delimiter=",")
        files = {"files": str(tmp_path / "t.csv"), "table": {"header": 0}}
        return {
            "species": species,
            "years": f"2001-{2000 + years}",
            "components": {
                "habitat": {"use": "habitat-table", "file": str(tmp_path / "cells.csv")},
                "larvae": {"use": "transport-file", "rows": "source"} | files,
                "fishery": {"use": "fixed-f", "f": f},
                "stock": {"use": "life-cycle"} | stock,
            },
        }

    return make


def run(config):
    return coupler.run(config, quiet=True)


def last(results, port):
    return results[f"main/stock.{port}"]


def series(results, name):
    return last(results, "stock_summary")[name].sum("area").values.ravel()


def warnings_of(results):
    return " ".join(note.text for note in results.notes if note.kind == "warning")


def test_two_patches_grow_at_the_rate_of_their_eigenvalue(config):
    """N' = s N + e T N, so the yearly growth is s plus e times the larger root of T."""
    a, b, c, d = 0.3, 0.1, 0.05, 0.2
    root = (a + d) / 2 + np.sqrt(((a - d) / 2) ** 2 + b * c)
    species = SIMPLE | {"eggs_per_gram": 2e-6, "nursery_capacity": 1}
    settings = config(species, PATCHES, [[a, b], [c, d]], years=90)
    # The start is at the capacity, so raising that afterwards leaves the nurseries empty.
    settings["phases"] = {
        "first": {"years": 1, "run": ["larvae", "fishery", "stock"]},
        "then": {
            "years": 90,
            "run": ["larvae", "fishery", "stock"],
            "set": {"stock.nursery_capacity": 1e30},
        },
    }
    del settings["years"]
    results = run(settings)
    ssb = results["then/stock.stock_summary"].ssb.values.ravel()
    assert ssb[-1] / ssb[-2] == pytest.approx(0.5 + 2 * root, rel=1e-9)
    network = results["then/stock.network"]
    assert network.replacement.item() == pytest.approx(2 * root / (1 - 0.5))
    share = (root - d) / (2 * root - a - d)
    assert network.as_nursery.values.ravel() == pytest.approx([share, 1 - share])


@pytest.mark.parametrize("curve", ["beverton-holt", "ricker", "segmented"])
def test_the_stock_settles_at_its_target(config, curve):
    """The yearly steps reach the balance that was found by generations."""
    results = run(config(COD | {"recruitment": curve}, f=0.2, years=150))
    assert series(results, "ssb")[-1] == pytest.approx(80_000, rel=1e-5)
    assert not warnings_of(results)


@pytest.mark.parametrize("curve", ["beverton-holt", "ricker"])
def test_steepness_means_what_it_does_in_an_assessment(config, curve):
    """At the F that leaves a fifth of the SSB, the recruits are h of the unfished ones."""
    h = 0.7
    species = SIMPLE | {"steepness": h, "target_biomass": {"ssb": 1000}, "recruitment": curve}
    species["natural_mortality"] = [0, 0.1]
    # SSB per recruit is 1 / (1 - survival), and must fall to 0.2 / h of the unfished value.
    f = float(-np.log(1 + np.expm1(-0.1) * h / 0.2) - 0.1)
    results = run(config(species, "lon,lat\n1,54\n3,54\n", np.eye(2) / 3, f=f, years=120))
    assert series(results, "ssb")[-1] == pytest.approx(200, rel=1e-4)
    assert series(results, "recruits")[-1] == pytest.approx(h * 1000 * -np.expm1(-0.1), rel=1e-4)


def test_a_zones_share_of_growth_is_the_elasticity_of_growth(config):
    """With homing, strays and gradual moves, against a small change in the drift."""
    species = COD | {"steepness": None, "eggs_per_gram": 0.01}

    def network(drift):
        return last(run(config(species, drift=drift, years=1)), "network")

    before, step = network(DRIFT), 1 + 1e-6
    for name, factor, zone in (
        ("as_nursery", np.array([1, 1, 1, step, 1]), 3),
        ("as_spawning_ground", np.array([[step], [1], [1], [1], [1]]), 0),
    ):
        change = network(DRIFT * factor).replacement.item() / before.replacement.item() - 1
        assert before[name].values.ravel()[zone] == pytest.approx(change / 1e-6, rel=1e-4)
        assert before[name].sum() == pytest.approx(1)


def test_fish_that_home_spawn_where_they_hatched(config):
    """Only the west gives recruits, so the east gets just its half of the strays."""
    drift = np.zeros((5, 5))
    drift[:2, 3] = 0.3, 1e-9
    results = run(config(COD | {"spawning_migration": {"homing": 0.6}}, drift=drift, years=60))
    west, east = last(results, "stock_map").offspring.values[-1].ravel()[:2] / drift[:2, 3]
    assert east / (west + east) == pytest.approx(0.4 / 2, rel=1e-4)


def test_fish_that_move_at_maturity_leave_only_the_immature_behind(config):
    cells = "lon,lat,area,roles\n1,54,out,spawning feeding\n3,54,in,nursery\n"
    species = COD | {"moves": [{"age": "maturity"}], "spawning_migration": None}
    summary = last(run(config(species, cells, [[0, 0.5], [0, 0]], years=3)), "stock_summary")
    assert (summary.ssb.sel(area="in") == 0).all()
    assert summary.ssb.sel(area="out").values == pytest.approx(summary.tsb.sel(area="out").values)


@pytest.mark.parametrize("form", ["mapping", "zones", "cells"])
def test_a_users_matrix_says_where_fish_go(config, tmp_path, form):
    matrix = {"bay": {"deep": 0.75, "east": 0.25}, "flats": {"flats": 1}}
    texts = {"zones": "from,deep,east\nbay,0.75,0.25\n", "cells": "from,2,1\n3,0.75,0.25\n"}
    if form in texts:
        (tmp_path / "moves.csv").write_text(texts[form])
        matrix = str(tmp_path / "moves.csv")
    species = COD | {"moves": [{"age": 1, "matrix": matrix}]}
    tsb = last(run(config(species, years=2)), "stock_map").tsb.values[-1].ravel()
    assert tsb[2] == pytest.approx(3 * tsb[1])
    assert tsb[3] == 0 < tsb[4]


@pytest.mark.slow
def test_a_lost_nursery_is_not_made_up_for_by_the_target(config, tmp_path):
    settings = config(COD, f=0.2) | {
        "variants": {"base": {}, "lost": {"stock.nursery_loss.bay": 1}}
    }
    del settings["years"]
    settings["components"]["climate"] = {"use": "climate-sampler"}
    settings["phases"] = {  # the variants share the first
        "drift": {"years": 1, "run": ["larvae"]},
        "life": {"years": 40, "run": ["climate", "fishery", "stock"]},
    }
    coupler.run(settings, tmp_path / "out", quiet=True)
    table = pd.read_csv(tmp_path / "out/tables/nursery_loss.csv")
    assert table["ssb_t"][0] == pytest.approx(80_000, rel=0.01)
    assert -95 < table["ssb_change_percent"][1] < -60
    square = pd.read_csv(tmp_path / "out/tables/connectivity.csv", index_col=0)
    assert square.shape == (5, 5)
    assert square.loc["west", "bay"] == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"moves": [{"age": 2, "destination": "depe"}]}, 'Did you mean "deep"'),
        ({"moves": [{"age": 9}]}, "the oldest age is 7"),
        ({"moves": [{"age": 2, "matrix": {"bay": {"deep": 0.5}}}]}, "add up to 0.5"),
        ({"spawning_migration": {"matrix": {"deep": {"bay": 1}}}}, "no spawning cell"),
        ({"maturity": [0.5, 0.2]}, "never fall"),
        ({"eggs_per_gram": 100}, "exactly one of steepness and eggs_per_gram"),
        ({"target_biomass": {"ssb": 1000, "f": 9}}, "dies out whatever the capacity"),
        ({"moves": [], "spawning_migration": None}, "does not close"),
    ],
)
def test_what_cannot_work_is_refused(config, change, words):
    with pytest.raises(coupler.InputError, match=words):
        run(config(COD | change, years=1))


class TestSeparateNursery:
    """SPAM, where all larvae drift from one cell to another."""

    @pytest.fixture
    def spam(self, config):
        def make(**stock):
            species = {"use": "sandeel", "capacity": 2, "predation_factor": 1}
            cells = "lon,lat,area,depth\n2,54.5,spawning,25\n4,54.5,nursery,25\n"
            return config(species, cells, [[0, 0.9], [0, 0]], 0.3, 20, use="spam", **stock)

        return make

    def test_check_and_the_run_both_warn(self, spam, capsys):
        said = coupler.check(spam())
        assert "life cycle does not close" in said + "".join(capsys.readouterr())
        assert "The stock dies out" in warnings_of(run(spam()))

    @pytest.mark.parametrize(
        "remedy",
        [
            {"spawning_migration": {}},
            {"moves": [{"age": "maturity", "source": "nursery", "destination": "spawning"}]},
        ],
    )
    def test_each_remedy_of_the_warning_saves_the_stock(self, spam, remedy):
        results = run(spam(**remedy))
        assert not warnings_of(results)
        assert series(results, "tsb")[-1] > series(results, "tsb")[0] / 2


def test_a_large_network_has_the_same_growth_as_by_dense_algebra():
    matrix = np.random.default_rng(1).random((320, 320)) ** 40
    growth, left, right = dominant(matrix)
    assert growth == pytest.approx(np.linalg.eigvals(matrix).real.max())
    assert left @ matrix == pytest.approx(growth * left)
    assert left @ right == pytest.approx(1)
