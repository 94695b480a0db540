"""The size spectrum against conservation laws and exact solutions, on a small made-up community."""

import numpy as np
import pytest

import coupler
from coupler import InputError
from coupler.tables import TableOptions
from coupler.testing import check_components
from coupler_sizespectrum._community import Rates, Resource
from coupler_sizespectrum._dynamics import encounter, grown, predation
from coupler_sizespectrum._tables import from_table

SPECIES = """species,w_max,w_mat,beta,sigma,R_max,k_vb,l25,l50
small,50,10,1000,1.5,5e11,0.8,8,10
large,9000,900,100,1.3,1e10,0.2,,
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "species.csv").write_text(SPECIES)
    return tmp_path / "species.csv"


@pytest.fixture
def rates(file):
    return Rates(from_table(file, TableOptions(), Resource(cutoff=1e9)))


def config(file, f=0.3, **stock):
    stock = {"use": "size-spectrum", "file": str(file), **stock}
    return {"years": 2, "components": {"stock": stock, "fishery": {"use": "fixed-f", "f": f}}}


def test_the_default_search_volume_gives_a_feeding_level_of_six_tenths(rates):
    """On a power-law resource the encounter integral has a closed form, from which γ is set."""
    met = encounter(rates, np.zeros((2, 1, 100)), rates.capacity[None], rates.search[:, None])[:, 0]
    np.testing.assert_allclose(met / (met + rates.greatest_intake), 0.6, rtol=2e-3)


def test_what_predators_eat_is_what_prey_lose(rates):
    """Also when the overlap is not symmetric."""
    rates.community.interaction[:] = [[0.2, 0.9], [0.5, 0.1]]
    fish, resource = 1e3 * rates.rough_numbers()[:, None], rates.capacity[None]
    search = rates.search[:, None]
    eaten = (encounter(rates, fish, resource, search) * fish * rates.width).sum()
    on_fish, on_resource = predation(rates, fish, search)
    lost = (on_fish * fish * rates.weight * rates.width).sum()
    lost += (on_resource * resource * rates.prey_weight * rates.prey_width).sum()
    assert lost == pytest.approx(eaten, rel=1e-12)


def test_growth_conserves_numbers(rates):
    """Fish are gained only as recruits and lost only by death."""
    fish = rates.rough_numbers()[:, None]
    growth = np.broadcast_to(5 * rates.weight**0.7 * (1 - rates.psi[:, None]), fish.shape)
    after = grown(rates, fish, growth, np.full(fish.shape, 0.4), np.full((2, 1), 1e7), 0.1)
    np.testing.assert_allclose(1.04 * after @ rates.width, fish @ rates.width + 1e6, rtol=1e-12)


def test_an_empty_cell_is_warned_of(file):
    """It takes mizer's default, which may be far from what was meant."""
    file.write_text(SPECIES.replace("1000,1.5", "1000,"))
    with pytest.warns(UserWarning, match="no sigma for small"):
        assert from_table(file, TableOptions(), Resource()).traits["sigma"][0] == 2


def with_columns(file, *cells):
    """The community with more columns, given as their header and a line for each species."""
    lines = zip(SPECIES.splitlines(), cells, strict=True)
    file.write_text("\n".join(",".join(line) for line in lines))
    return from_table(file, TableOptions(), Resource())


def test_natural_mortality_and_growth_are_not_taken_for_exponents(file):
    """Life-history tables have M and K, where mizer has m and k."""
    traits = with_columns(file, "M,K", "0.8,0.5", "0.2,0.1").traits
    assert (traits["m"] == 1).all()
    assert (traits["k"] == 0).all()


def test_the_named_selectivity_is_used_or_refused(file):
    """A knife edge stays one, even with l25 and l50 beside it."""
    edges = with_columns(file, "sel_func", "knife_edge", "knife_edge").selectivity
    assert set(edges.ravel()) == {0, 1}
    with pytest.raises(InputError, match='"double_sigmoid_length" is not modelled'):
        with_columns(file, "sel_func", "double_sigmoid_length", "knife_edge")


def test_members_that_begin_in_a_later_phase_have_parameters_of_their_own(file):
    """So a spin-up can be one member, without uncertainty."""
    both = ["stock", "fishery"]
    forecast = {"years": 2, "members": 4, "run": both, "set": {"stock.uncertainty": 0.2}}
    phases = {"spinup": {"years": 1, "run": both}, "forecast": forecast}
    results = coupler.run({"components": config(file)["components"], "phases": phases}, quiet=True)
    assert len(np.unique(results["forecast/stock.stock_summary"].tsb[-1, :, 0])) == 4


def test_it_keeps_the_rules(file):
    """The same bits again, after a restart and offline, with perturbed members."""
    assert "size-spectrum" in check_components(config(file, uncertainty=0.1) | {"members": 4})


@pytest.mark.parametrize(
    ("text", "f", "message"),
    [
        (SPECIES, {"small": 0.1, "larg": 0.1}, 'Did you mean "large"'),
        (SPECIES, {"small": 0.1}, "needs the area large"),
        (SPECIES.replace("50,10,", "50,60,"), 0.1, "out of order"),
        (SPECIES.replace("8,10", "10,8"), 0.1, "l25 must be below"),
        (SPECIES.replace("large", "small"), 0.1, "listed twice"),
    ],
)
def test_bad_input_is_refused(file, text, f, message):
    """With the cause."""
    file.write_text(text)
    with pytest.raises(InputError, match=message):
        coupler.run(config(file, f), quiet=True)


def test_recruitment_multiplies_the_recruits_of_the_species_that_it_names(file):
    """With one step a year, the first year's eggs do not depend on it."""
    runs = [config(file, steps=1, recruitment=factor) for factor in ({}, {"large": 0.25})]
    plain, scaled = (coupler.run(one, quiet=True).table("stock").recruits[:2] for one in runs)
    np.testing.assert_allclose(scaled / plain, [1, 0.25])
    with pytest.raises(InputError, match='Did you mean "large"'):
        coupler.check(config(file, recruitment={"larg": 2}), quiet=True)
