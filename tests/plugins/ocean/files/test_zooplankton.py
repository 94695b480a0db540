"""Zooplankton from files on another grid than the currents."""

import numpy as np
import pytest
import xarray as xr

import coupler
from coupler_interfaces import Day, OceanFrame, OceanGrid
from coupler_ocean._files import ZooplanktonFiles

DAY = Day(2000, 4, 10)
LON, LAT = np.meshgrid(np.linspace(0.6, 2.4, 5), np.linspace(54.4, 55.6, 4))
DEPTH = np.array([4.0, 9, 15])[:, None, None] + 0 * LON
GRID = OceanGrid(lon=LON, lat=LAT, mask=LON > 0, bed=20 + 0 * LON, level_depth=DEPTH)
NITROGEN = "mole_concentration_of_zooplankton_expressed_as_nitrogen_in_sea_water"


def read(files, grid=GRID, **settings):
    component = coupler.build(ZooplanktonFiles, files=[str(one) for one in files], **settings)
    still = np.zeros(grid.level_depth.shape)
    ocean = OceanFrame(grid=grid, hour=12, u=still, v=still)
    frame = component.step(DAY, ocean, component.prepare(coupler.Needed([DAY])))
    frame.validate()
    return frame.zooplankton


def amount(lon, lat, depth):
    return 1 + 0.1 * lon + 0.2 * (lat - 54) + 0.01 * depth


def written(folder, **variables):
    """Daily fields on a regular grid of 1/4°, as Copernicus gives them."""
    axes = {"depth": [0.5, 5, 12, 30], "latitude": np.arange(54, 56.1, 0.25)}
    axes["longitude"] = np.arange(0, 3.1, 0.25)
    values = amount(*np.meshgrid(*axes.values(), indexing="ij")[::-1])[None].repeat(30, axis=0)
    time = np.datetime64("2000-04-01T12") + np.arange(30) * np.timedelta64(24, "h")
    fields = {name: (("time", *axes), values, said) for name, said in variables.items()}
    dataset = xr.Dataset(fields, axes | {"time": time.astype("M8[ns]")})
    for name, units in zip(axes, ("m", "degrees_north", "degrees_east"), strict=True):
        dataset[name].attrs["units"] = units
    dataset.to_netcdf(folder / "plankton.nc")
    return [folder / "plankton.nc"]


@pytest.mark.parametrize(
    ("variables", "factor"),
    [
        ({"zooc": {"units": "mmol m-3"}}, 12.011),
        ({"zmeso": {"units": "mol m-3"}}, 12011),
        ({"zoo": {"units": "mmol m-3", "standard_name": NITROGEN}}, 12.011 * 106 / 16),
        ({"Z4_c": {"units": "mg C/m^3"}, "Z5_c": {"units": "mg C/m^3"}}, 2),
        ({"Z4cD": {"units": "mg C/m^3"}, "Z5cD": {"units": "mg C/m^3"}}, 2),
    ],
)
def test_zooplankton_is_found_converted_and_interpolated(tmp_path, variables, factor):
    """A linear field comes through exactly, as carbon."""
    found = read(written(tmp_path, **variables))
    assert found == pytest.approx(factor * amount(LON, LAT, DEPTH), rel=1e-5)


@pytest.mark.parametrize(
    ("variables", "said"),
    [
        ({"Z4_c": {"units": "mg C/m^3"}}, "only one of them"),
        ({"zooc": {"units": "g m-2"}}, "does not convert"),
        ({"no3": {"units": "mmol m-3"}}, "no zooplankton is found among"),
    ],
)
def test_files_without_usable_zooplankton_are_refused(tmp_path, variables, said):
    """Half of ERSEM's zooplankton would pass for the whole."""
    with pytest.raises(coupler.InputError, match=said):
        read(written(tmp_path, **variables))


def test_real_nemo_ersem_is_read_at_its_true_depths(data):
    """The sample holds only nitrate, which serves here. Its own depths reach 5822 m in 80 m."""
    files = sorted((data / "plankton" / "nemo-ersem").glob("*.nc"))
    with xr.open_dataset(files[0]) as tracers, xr.open_dataset(files[1]) as depths:
        own = np.s_[..., 10:22:3, 6:20:4]
        lon, lat = tracers.nav_lon.values[own], tracers.nav_lat.values[own]
        levels, nitrate = depths.depth.values[0, :50:7][own], tracers.N3_n.values[9, :50:7][own]
    grid = OceanGrid(lon=lon, lat=lat, mask=lon > -9, bed=levels[-1] + 1, level_depth=levels)
    names = {"zooplankton": "N3_n"}
    assert read(files, grid, names=names) == pytest.approx(79.573 * nitrate, rel=1e-3)
    with pytest.raises(coupler.InputError, match="only nominal"):
        read(files[:1], grid, names=names)
