"""NetCDF files on any path, and units as the CF conventions write them."""

import os

import netCDF4
import numpy as np
import pytest

from coupler_interfaces import Contract, Fishing, _paths, open_netcdf, unit_conversion
from coupler_interfaces._netcdf import StoredMessages


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A folder that the library refuses, as on Windows (Unidata/netcdf4-python, report 1482)."""
    real = netCDF4.Dataset

    class Refusing(type):
        def __call__(cls, path, *words, **options):
            if not os.fspath(path).isascii():
                raise PermissionError(13, "Permission denied")
            return real(path, *words, **options)

        def __instancecheck__(cls, thing):
            return isinstance(thing, real)

    monkeypatch.setattr(netCDF4, "Dataset", Refusing("Dataset", (), {}))
    (tmp_path / "Bjørn 北海").mkdir()
    return tmp_path / "Bjørn 北海"


def test_a_message_returns_from_a_folder_that_the_library_refuses(home):
    Fishing(area=["a", "b"], f=[[0.1, 0.2]]).to_netcdf(home / "fiskeri-å.nc")
    assert [one.name for one in home.iterdir()] == ["fiskeri-å.nc"]
    assert Fishing.from_netcdf(home / "fiskeri-å.nc").f.tolist() == [[0.1, 0.2]]
    assert StoredMessages(home / "fiskeri-å.nc", Contract).to_xarray().f.sum() == pytest.approx(0.3)


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
@pytest.mark.parametrize("size", [3, 100_000])
def test_small_and_large_files_of_both_formats_open_there(home, monkeypatch, kind, size):
    monkeypatch.setattr(_paths, "_SMALL_BYTES", 100_000)
    with netCDF4.Dataset(home.parent / "a.nc", "w", format=kind) as file:
        file.createDimension("x", size)
        file.createVariable("x", "f8", ("x",))[:] = np.arange(size)
    with open_netcdf((home.parent / "a.nc").rename(home / "a.nc")) as file:
        assert file["x"][-1] == size - 1


@pytest.mark.parametrize(
    ("units", "target"),
    [
        ("cm s-1", "m/s"),
        ("knots", "m.s-1"),
        ("km day-1", "meter second-1"),
        ("meters per second", "m s**-1"),
        ("degree_Celsius", "K"),
        ("degF", "degC"),
        ("kelvin", "deg_C"),
        ("dyne cm-2", "Pa"),
        ("1e3 kg", "t"),
        ("1e-3", "1"),
        ("percent", "1"),
        ("1/day", "s-1"),
        ("yr-1", "year-1"),
        ("ug L-1", "mg m^-3"),
        ("mmol/m3", "mol m-3"),
        ("fathoms", "m"),
        ("degrees_N", "degrees_north"),
        ("m2 nautical_mile-2", "1"),
    ],
)
def test_units_convert_as_in_udunits(library, units, target):
    unit = library("cf_units").Unit(units)
    scale, offset = unit_conversion(units, target)
    assert 8 * scale + offset == pytest.approx(unit.convert(8.0, target), rel=1e-5)


@pytest.mark.parametrize("units", ["kg", "s m-1", "fish", "m s-", "(", "m s-1 @ 3", ""])
def test_other_and_unknown_units_do_not_convert(units):
    assert unit_conversion(units, "m s-1") is None
