"""The ensemble on EcoEnsemble's North Sea data, against that package's Stan posterior."""

import numpy as np
import pandas as pd
import pytest

import coupler
from coupler.tables import TableOptions
from coupler_multimodel._tables import LimitTable, TableFile, read_limits, read_series


def test_the_r_file_and_its_csv_copies_read_alike(data):
    """Years come from row names in one and from a column in the other."""
    folder = data / "multimodel"
    names = ("SSB_fs", "Sigma_fs")
    saved = (
        TableFile(file=folder / "northseamsy.RData", table=TableOptions(sheet=n)) for n in names
    )
    ours = read_series(*saved, is_log=True)
    copy = read_series(*(folder / f"{name}.csv" for name in names), is_log=True)
    assert ours.species == copy.species == ("N.pout", "Herring", "Cod")
    for field in ("years", "log_ssb", "covariance"):
        np.testing.assert_allclose(getattr(ours, field), getattr(copy, field))


def test_b_lim_is_read_from_an_ices_export(data):
    """As pandas finds it, in the order of the species."""
    file, stocks = data / "assessments/SAG_complete_NrS.csv", {"sol.27.4": "s", "san.sa.1r": "e"}
    theirs = pd.read_csv(file, usecols=["FishStock", "Blim"]).groupby("FishStock")["Blim"].max()
    ours = read_limits(LimitTable(file=file, stocks=stocks), ["e", "s"])
    assert ours.tolist() == theirs[["san.sa.1r", "sol.27.4"]].tolist()


@pytest.mark.exhaustive
@pytest.mark.slow
def test_the_posterior_is_stans(data):
    """δ is within 0.05 of Stan's means, but for cod, and the truth's variances are within 5%.

    Cod's δ lies about 0.05 above Stan's with any seed, and the sampler's error adds 0.012 (one sd).
    """
    chains = {"ensemble.sampler": {"chains": 2, "warmup": 200, "draws": 1000}}
    ours = coupler.run("multimodel", set=chains, quiet=True).table("posterior").set_index("name")
    stan = pd.read_csv(data / "multimodel/stan-posterior.csv", index_col=0)["mean"]
    shared = stan[[f"lt_discrepancies[{n}]" for n in range(5, 9)]]
    variance = stan[[f"SIGMA[{n},{n}]" for n in range(1, 5)]]
    misses = ours.loc["shared_long_term", "mean"].to_numpy() - shared.to_numpy()
    np.testing.assert_array_less(np.abs(misses), [0.05, 0.05, 0.09, 0.05])
    np.testing.assert_allclose(ours.loc["truth_variance", "mean"], variance, rtol=0.05)
