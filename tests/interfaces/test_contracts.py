import pickle

import numpy as np
import pytest
import xarray as xr

from coupler_interfaces import (
    Advice,
    ContractError,
    Fishing,
    Observation,
    OceanFrame,
    OceanGrid,
    Transport,
    Year,
)
from coupler_interfaces._netcdf import write_netcdf


def test_arrays_are_read_only_and_beyond_the_producers_reach():
    """Neither side can change a message once it is made, even after a trip between processes."""
    buffer = np.ones((1, 2))
    advice = Advice(tac=buffer)
    buffer[:] = 5
    assert advice.tac.tolist() == [[1, 1]]
    for message in (advice, pickle.loads(pickle.dumps(advice))):
        with pytest.raises(ValueError, match="read-only"):
            message.tac[0, 0] = 2


@pytest.mark.parametrize(
    ("message", "fault"),
    [
        (Advice(tac=[[1, np.nan]]), 'field "tac" is NaN at member 0, area 1'),
        (Advice(tac=[[1, -2]]), "is -2 at member 0, area 1, and must be finite and at least 0 t"),
        (Advice(tac=np.inf), "is inf"),
        (Advice(tac=[[1, 2]], area=["a"]), 'has 2 along "area", where other fields have 1'),
        (Advice(tac=np.ones((1, 1, 1))), r"must have the dimensions \(member, area\)"),
        (Fishing(f=1, catch=1), 'either "f" or "catch"'),
        (Transport.from_matrix([[0.6, 0], [0.6, 0]]), "sums to 1.2 for source 0"),
        (Observation(quantity=["tsb"] * 2, area=["1"] * 2, value=[1, 2]), "twice"),
    ],
)
def test_validation_names_the_field_and_the_place(message, fault):
    """It follows from the declaration, and from each contract's own check."""
    with pytest.raises(ContractError, match=fault):
        message.validate()


def test_an_ocean_may_have_nan_on_land_but_not_in_water():
    """The error gives the position."""
    grid = OceanGrid(
        lon=[[0, 1]], lat=[[55, 55]], mask=[[True, False]], bed=[[20, 0]], level_depth=[[[1, 1]]]
    )
    OceanFrame(grid=grid, hour=12, u=[[[0, np.nan]]], v=[[[0, np.nan]]]).validate()
    with pytest.raises(ContractError, match=r'"v" is NaN in water, at level 0, 0.00°E 55.00°N'):
        OceanFrame(grid=grid, hour=12, u=[[[0, 0]]], v=[[[np.nan, 0]]]).validate()


def test_areas_are_matched_by_name():
    """Another order is put right, and a missing area is an error."""
    fishing = Fishing(area=["b", "a"], f=[1, 2])
    assert fishing.f_for(["a", "b"]).tolist() == [[2, 1]]
    with pytest.raises(ContractError, match="not for c"):
        fishing.f_for(["a", "c"])


def test_a_members_transport_is_its_weighted_sum_of_the_library():
    """Destination is the row, and source the column."""
    library = Transport(
        cells=2, pairs=[1, 2], destination=[1, 0, 1], source=[0, 0, 0],
        transport=[0.4, 0.2, 0.8], weight=[[1, 0], [0.5, 0.5]],
    )  # fmt: skip
    library.validate()
    assert library.matrix(0).toarray().tolist() == [[0, 0], [0.4, 0]]
    assert library.matrix(1).toarray() == pytest.approx(np.array([[0.1, 0], [0.6, 0]]))


def test_a_large_transport_is_stored_as_pairs(tmp_path):
    """Years with different numbers of pairs come back as they were."""
    from scipy.sparse import eye_array

    years = {Year(2000 + k): Transport.from_matrix(eye_array(20_000, k=k) / 2) for k in range(2)}
    write_netcdf(tmp_path / "t.nc", years)
    assert (tmp_path / "t.nc").stat().st_size < 1e6
    stored = Transport.series_from_netcdf(tmp_path / "t.nc")
    assert all(stored[year].equals(message) for year, message in years.items())


def test_a_file_of_another_tool_is_read_by_its_dimension_names(tmp_path):
    """The order of dimensions is free, and other units are refused."""
    tac = xr.DataArray([[1.0, 2.0]], dims=("area", "member"), attrs={"units": "tonne"})
    xr.Dataset({"tac": tac}).to_netcdf(tmp_path / "a.nc")
    assert Advice.from_netcdf(tmp_path / "a.nc").tac.tolist() == [[1], [2]]
    with pytest.raises(ContractError, match='is in "kg", and must be in t'):
        Advice.from_xarray(xr.Dataset({"tac": tac.assign_attrs(units="kg")}))
