"""SLAM on the files of real mesh models, and against OceanTracker 0.5.3.9."""

import numpy as np
import pandas as pd
import pyproj
import pytest

import coupler
from coupler_slam import Particles

NEW_ZEALAND = pyproj.Transformer.from_crs(2193, 4326, always_xy=True)


def drift(folder, year, ocean, lon, lat, **settings):
    pd.DataFrame({"lon": lon, "lat": lat}).to_csv(folder / "points.csv", index=False)
    larvae = {"use": "slam-points", "file": str(folder / "points.csv"), "horizontal_diffusivity": 0}
    config = {
        "components": {"ocean": {"use": "ocean-files"} | ocean, "larvae": larvae | settings},
        "phases": {"drift": {"years": f"{year}-{year}", "run": ["ocean", "larvae"]}},
    }
    return coupler.run(config, quiet=True).recordings(Particles)[0].last


@pytest.mark.parametrize("files", ["*schsim2D_0.nc", "*3D_00.nc"])
def test_schism_paths_end_near_those_of_oceantracker(data, tmp_path, files):
    """Its paths are in the depth-mean current, which both files hold."""
    folder = data / "triangles" / "schism"
    theirs = pd.read_csv(folder / "oceantracker-22-hours.csv").query("stays_in_open_water == 1")
    ocean = {"files": str(folder / files), "crs": "EPSG:2193"}
    ocean |= {"names": {"u": "dahv", "v": "dahv"}} if "3D" in files else {}
    start = NEW_ZEALAND.transform(theirs["x0"], theirs["y0"])
    ours = drift(tmp_path, 2017, ocean, *start, date="1 Jan", hour=0.5, days=22 / 24)
    x, y = NEW_ZEALAND.transform(
        ours.lon.astype(float), ours.lat.astype(float), direction="INVERSE"
    )
    apart = np.hypot(x - theirs["x_22h"], y - theirs["y_22h"])
    print(f"\nmedian {np.median(apart):.1f} m, 90% within {np.quantile(apart, 0.9):.1f} m")
    assert len(apart) == 241
    assert np.median(apart) <= 20
