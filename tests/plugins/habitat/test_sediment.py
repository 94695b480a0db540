"""The proxy with a map of mud."""

import numpy as np
import pytest
import xarray as xr

import coupler
from coupler_habitat._proxy import HabitatProxy

HEAD = """[georeference]
nrows=40
ncols=80
xmin=-6
ymin=50
xmax=14
ymax=60
projection=+proj=longlat +datum=WGS84
[data]
datatype=FLT4S
byteorder=little
nbands=2
bandorder={order}
nodatavalue=-3.4e+38
[description]
layername=SandPercent:MudPercent
"""
LON, LAT = np.arange(-6, 14, 0.25) + 0.125, np.arange(50, 60, 0.25) + 0.125
#: The western Dogger Bank is muddy.
MUD = np.where((abs(LON - 2) < 1) & (abs(LAT[:, None] - 55) < 0.5), 40.0, 2.0)


def proxy(*files, **settings):
    return coupler.build(HabitatProxy, "sandeel", sediment=list(map(str, files)), **settings).step()


def as_raster(folder, mud=MUD, order="BIL", head=HEAD):
    bands = np.stack([100 - mud, mud])[:, ::-1].astype("<f4")
    (folder / "map.grd").write_text(head.format(order=order))
    (bands.swapaxes(0, 1) if order == "BIL" else bands).tofile(folder / "map.gri")
    return folder / "map.grd", folder / "map.gri"


@pytest.mark.parametrize("form", ["BIL", "BSQ", "NetCDF"])
def test_muddy_cells_give_way_to_others(tmp_path, form):
    """The muddy box loses its cells, and the habitat keeps its size."""
    files = [tmp_path / "map.nc"] if form == "NetCDF" else as_raster(tmp_path, order=form)
    if form == "NetCDF":
        xr.Dataset({"mud": (("lat", "lon"), MUD)}, {"lon": LON, "lat": LAT}).to_netcdf(files[0])
    for limit, is_inhabited in ((50, True), (10, False)):
        habitat = proxy(*files, most_mud=limit)
        in_box = (abs(habitat.lon - 2) < 1) & (abs(habitat.lat - 55) < 0.5)
        assert (in_box.any(), habitat.cells) == (is_inhabited, 585)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ({"mud": MUD / 100}, "in percent"),
        ({"mud": MUD[1:]}, "size does not match"),
        ({"head": HEAD.replace("longlat", "utm")}, "not in degrees"),
        ({"head": HEAD.replace("MudPercent", "Silt")}, "mud_variable"),
        ({"head": "no raster"}, "not the head"),
    ],
)
def test_a_faulty_map_is_refused(tmp_path, written, message):
    """Shares are not taken for percent, and no other layer is taken for mud."""
    with pytest.raises(coupler.InputError, match=message):
        proxy(*as_raster(tmp_path, **written))
