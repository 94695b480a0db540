"""The size-spectrum model against mizer's own North Sea run."""

import numpy as np
import pytest

import coupler
from coupler.tables import TableOptions, read_r
from coupler_sizespectrum._community import Resource
from coupler_sizespectrum._tables import from_table


@pytest.fixture(scope="module")
def mizer(data):
    return read_r(data / "size-spectrum/NS_sim.rda")["NS_sim"]


def test_biomass_stays_within_a_tenth_of_mizers(data, mizer):
    """From mizer's first state and effort, for all 12 species in each of 44 years."""
    stock = {"use": "size-spectrum", "file": str(data / "size-spectrum/NS_sim.rda")}
    results = coupler.run({"years": "1967-2010", "components": {"stock": stock}}, quiet=True)
    ours = results["main/stock.stock_summary"]["tsb"].values.reshape(44, 12)
    params = mizer["params"]
    theirs = mizer["n"].values @ (params["w"].values * params["dw"].values) / 1e6
    worst = np.abs(ours / theirs - 1).max()
    print(f"largest difference from mizer: {worst:.2%}")
    assert worst < 0.1


@pytest.mark.parametrize(("year", "row"), [(2000, 33), (2015, -1)])
def test_a_run_starts_from_mizers_state_of_its_first_year(data, mizer, year, row):
    """Or from the last state, if it begins later."""
    stock = {"use": "size-spectrum", "file": str(data / "size-spectrum/NS_sim.rda")}
    results = coupler.run({"years": f"{year}-{year}", "components": {"stock": stock}}, quiet=True)
    params = mizer["params"]
    theirs = mizer["n"].values[row] @ (params["w"].values * params["dw"].values) / 1e6
    np.testing.assert_allclose(results["main/stock.stock_summary"]["tsb"].values.ravel(), theirs)


def test_defaults_are_mizers(data, mizer, tmp_path):
    """Given only weights and growth, h, ks, z0 and γ come out as mizer filled them in."""
    saved = mizer["params"]["species_params"]
    names = ["species", "w_max", "w_mat", "k_vb", "b", "R_max", "beta", "sigma"]
    rows = [names, *zip(*(saved[name].values for name in names), strict=True)]
    (tmp_path / "species.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    kappa = mizer["params"]["resource_params"]["kappa"].values.item()
    traits = from_table(tmp_path / "species.csv", TableOptions(), Resource(kappa=kappa)).traits
    for name in ("h", "ks", "z0", "q", "w_mat25"):
        np.testing.assert_allclose(traits[name].ravel(), saved[name].values, rtol=1e-6)
    # mizer leaves out the tail of the preference that reaches the predator's own size.
    np.testing.assert_allclose(traits["gamma"].ravel(), saved["gamma"].values, rtol=0.04)


def test_all_species_persist_with_mizers_tables(data):
    """The three CSV files give a community that settles with every species in it."""
    files = {"file": "species_params", "interaction": "interaction", "effort": "f_history"}
    stock = {key: str(data / f"size-spectrum/NS_{name}.csv") for key, name in files.items()}
    config = {"years": "1930-2010", "components": {"stock": {"use": "size-spectrum", **stock}}}
    tsb = coupler.run(config, quiet=True)["main/stock.stock_summary"]["tsb"].values[-1]
    assert ((tsb > 1e3) & (tsb < 1e8)).all()
