"""The shipped life cycle of plaice, with fewer larvae, years of drift and members."""

import pandas as pd
import pytest

import coupler


@pytest.mark.slow
def test_plaice_persists_for_40_years_and_needs_the_wadden_sea(tmp_path):
    small = {"drift.years": "2003-2004", "larvae.per_cell": 4, "managed.members": 2}
    results = coupler.run("plaice-life-cycle", tmp_path, set=small, quiet=True)
    assert not [note.text for note in results.notes if note.kind == "warning"]
    stock = pd.read_csv(tmp_path / "tables/stock.csv").query("year >= 2005")
    ssb = stock.pivot_table("ssb_t", "year", "variant")
    assert len(ssb) == 40
    assert ssb["all-nurseries"].min() > 200_000
    assert ssb["no-wadden-sea"].iloc[-10:].mean() < 0.9 * ssb["all-nurseries"].iloc[-10:].mean()
    tracks = pd.read_csv(tmp_path / "tables/tracks.csv")
    assert list(tracks["stage"].unique()) == ["egg", "larva", "settling"]
    assert tracks[["time", "depth_m", "temperature"]].notna().all(axis=None)
