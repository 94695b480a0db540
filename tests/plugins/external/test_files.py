import numpy as np
import pandas as pd
import pytest
import xarray as xr

import coupler
from coupler import InputError
from coupler.testing import check_components

T = np.array([[0.5, 0.7, 0.0], [0.25, 0.0, 0.0], [0.0, 0.1, 0.125]])  # destination by source


def read(run, files, rows="destination", **settings):
    larvae = {"use": "transport-file", "files": files, "rows": rows, **settings}
    return run(habitat={"use": "cells"}, larvae=larvae)["main/larvae.transport"].transport.values


def test_tables_are_read_in_either_orientation(run):
    """With names or bare, one matrix serves every year."""
    pd.DataFrame(T).to_csv("named.csv")
    pd.DataFrame(T.T, list("abc"), list("abc")).rename_axis("from").to_csv(
        "turned.csv", sep=";", decimal=","
    )
    np.savetxt("bare.txt", T)
    assert (read(run, "named.csv") == T).all()
    assert (read(run, "turned.csv", "source", table={"decimal": "comma"}) == T).all()
    assert (read(run, "bare.txt", table={"header": 0}) == T).all()


def test_years_come_from_a_time_axis_or_from_file_names(run):
    """A year that is lacking is named before the run."""
    years = np.stack([T, T / 2, T / 4])
    xr.Dataset(
        {"c": (("year", "a", "b"), years.swapaxes(1, 2))}, {"year": [2001, 2002, 2003]}
    ).to_netcdf("t.nc")
    for year, matrix in zip((2001, 2002, 2003), years, strict=True):
        pd.DataFrame(matrix).to_csv(f"T_{year}.csv")
    assert np.array_equal(read(run, "t.nc", "source"), years)
    assert np.array_equal(read(run, "T_*.csv"), years)
    with pytest.raises(InputError, match="no matrix for 2003"):
        read(run, "T_200[12].csv")


def test_a_wrong_orientation_or_size_is_refused(run):
    """More larvae cannot settle than hatched."""
    pd.DataFrame(T).to_csv("t.csv")
    pd.DataFrame(T[:2, :2]).to_csv("small.csv")
    with pytest.raises(
        InputError, match=r'(?s)sums to 1\.2 for source 0.*Check the setting "rows"'
    ):
        read(run, "t.csv", "source")
    with pytest.raises(InputError, match="2 by 2, and the habitat has 3 cells"):
        read(run, "small.csv")


def test_a_matrix_from_a_file_drives_spam(run, sources):
    """Larvae that go from the first cell to the third give recruits there alone."""

    def recruits(matrix):
        pd.DataFrame(matrix).to_csv("t.csv")
        components = {
            "habitat": {"use": "cells"},
            "larvae": {"use": "transport-file", "files": "t.csv", "rows": "destination"},
            "fishery": {"use": "fixed-f"},
            "stock": {"use": "spam"},
        }
        config = {"species": "sandeel", "years": 2, "components": components}
        assert "transport-file" in check_components(config, plugins=sources)
        return coupler.run(config, plugins=sources, quiet=True)["main/stock.stock_map"].recruits[
            0, 0
        ]

    assert (recruits(np.eye(3, k=-2) / 2) > 0).values.tolist() == [False, False, True]


def test_a_recording_of_another_run_is_replayed(run):
    """Its years must cover the phase."""
    first = run("first", seen={"use": "toy-survey"})["main/seen.observation"]
    again = {"use": "recorded", "file": "first/main/seen.observation.nc", "gives": "Observation"}
    assert np.array_equal(run(seen=again)["main/seen.observation"].value, first.value)
    config = {"years": "2002-2003", "members": 3, "components": {"seen": again}}
    assert "recorded" in check_components(config)
    with pytest.raises(InputError, match="from 2001 to 2003, and has no data for 2004"):
        check_components(config | {"years": "2003-2004"})
    with pytest.raises(InputError, match="holds Observation, not Advice"):
        run(seen=again | {"gives": "Advice"})


@pytest.mark.parametrize("cells", [[1, 10, 2], ["cell1", "cell10", "cell2"]])
def test_cells_sorted_as_text_are_refused(run, cells):
    """R's table() puts cell 10 before cell 2, which is not the habitat's order."""
    pd.DataFrame(T, cells, cells).to_csv("t.csv")
    xr.Dataset({"t": (("a", "b"), T)}, {"a": cells, "b": cells}).to_netcdf("t.nc")
    for file in ("t.csv", "t.nc"):
        with pytest.raises(InputError, match="numbered out of order"):
            read(run, file)


def test_rows_and_columns_in_different_orders_are_refused(run):
    """Here one axis of a NetCDF file runs backwards."""
    xr.Dataset({"t": (("a", "b"), T)}, {"a": list("zyx"), "b": list("xyz")}).to_netcdf("t.nc")
    with pytest.raises(InputError, match="different orders"):
        read(run, "t.nc")


def test_a_recording_that_another_tool_rewrote_keeps_its_years(run):
    """xarray counts days from the first time. Without a period, no one time serves all."""
    first = run("first", seen={"use": "toy-survey"})["main/seen.observation"]
    data = xr.load_dataset("first/main/seen.observation.nc").drop_vars("time_bounds")
    data = data.assign_coords(time=data.time.values)
    data.to_netcdf("edited.nc")
    again = {"use": "recorded", "file": "edited.nc", "gives": "Observation"}
    assert np.array_equal(run(seen=again)["main/seen.observation"].value, first.value)
    del data.attrs["period"]
    data.to_netcdf("edited.nc")
    with pytest.raises(InputError, match='"period" must be one of'):
        run(seen=again)
