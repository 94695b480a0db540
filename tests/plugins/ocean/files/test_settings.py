"""What is refused before a run starts, the settings that mend it, and what users are told."""

import json
import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner

import coupler
from coupler import InputError
from coupler._cli.catalogue import inspect


def config(tmp_path, ocean, date="2 Feb"):
    points = tmp_path / "points.csv"
    points.write_text("lon,lat,depth\n0,56,10\n")
    larvae = {"use": "slam-points", "file": str(points), "date": date, "days": 2}
    return {
        "components": {"ocean": {"use": "ocean-files", **ocean}, "larvae": larvae},
        "phases": {"drift": {"years": "2004-2004", "run": ["ocean", "larvae"]}},
    }


def test_check_refuses_a_run_past_the_last_frame(edited, tmp_path):
    """Nothing has run when the missing date is named."""
    with pytest.raises(InputError, match=r"(?s)needs eastward current.*2004-02-07.*loop: true"):
        coupler.check(config(tmp_path, edited(), "6 Feb"))


@pytest.mark.parametrize(("date", "looped"), [("2 Feb", False), ("2 Jun", True)])
def test_the_report_says_when_a_record_was_looped(edited, tmp_path, date, looped):
    """Allowing a loop is not enough: the run must have used it."""
    coupler.run(config(tmp_path, edited() | {"loop": True}, date), out=tmp_path / "run", quiet=True)
    assert ("is looped" in (tmp_path / "run/report.html").read_text("utf-8")) == looped


def faults(sea):
    """Changes to the plain file, the refusal that they meet, and the settings that mend them."""
    plain = sea.cf_variables()
    u, w, temperature = (plain[name][1] for name in ("uo", "wo", "thetao"))
    return {
        "no units": (
            {"uo": (sea.TZYX, 100 * u)},
            r'"uo" has no units.*units: \{u:',
            {"units": {"u": "cm/s"}},
        ),
        "odd units": (
            {"uo": (sea.TZYX, u, {"units": "ms-2"})},
            'is in "ms-2", which does not convert',
            {"units": {"u": "m/s"}},
        ),
        "wrong units": (
            {"thetao": (sea.TZYX, temperature + 273.15, {"units": "degC"})},
            r"reaches 28\d.*units: \{temperature",
            {"units": {"temperature": "kelvin"}},
        ),
        "unknown name": (
            {"uo": None, "east": (sea.TZYX, u * 3.6, {"units": "km/h"})},
            r"no eastward current is found among: east, .*names: \{u: NAME",
            {"names": {"u": "east"}},
        ),
        "no epoch": (
            {"time": (("time",), sea.DAYS, {"units": "days"})},
            r"has no starting date.*units: \{time",
            {"units": {"time": f"days {sea.SINCE}"}},
        ),
        "no time": (
            {"time": None},
            "has no time.*first_time",
            {"first_time": "2004-02-01 12:00", "interval": 24},
        ),
        "odd calendar": (
            {"time": (("time",), sea.DAYS, {"units": f"days {sea.SINCE}", "calendar": "leap"})},
            'calendar "leap" is not known',
            {"calendar": "standard"},
        ),
        "undeclared fill": ({"land": -999}, "fill_value: -999", {"fill_value": -999}),
        "undeclared fill of many digits": (
            {"land": -32767.125},
            "fill_value: -32767.1",
            {"fill_value": -32767.1},
        ),
        "unsigned w": (
            {"wo": None, "w": (sea.TZYX, -w, {"units": "m/s"})},
            "positive up or down.*w_positive",
            {"w_positive": "down"},
        ),
        "numbered levels": (
            {
                "depth": (("depth",), np.arange(6), {"units": "level"}),
                "zc": (("depth",), sea.Z, {"units": "m"}),
            },
            r"not a length.*names: \{depth",
            {"names": {"depth": "zc"}},
        ),
    }


@pytest.mark.parametrize("number", range(10))
def test_a_refusal_names_the_setting_that_mends_it(sea, edited, number):
    """With that setting, the faulty file gives the frame of the sound one."""
    changes, message, mend = list(faults(sea).values())[number]
    [sound], files = sea.frames(edited("sound.nc")), edited(**changes)
    with pytest.raises(InputError, match=f"(?s){message}"):
        sea.frames(files)
    [frame] = sea.frames(files, **mend)
    for name, values in sound.arrays().items():
        np.testing.assert_allclose(frame.arrays()[name], values, rtol=1e-5, atol=1e-8)


def test_a_misspelt_name_gets_the_nearest(sea, edited):
    """A named temperature that is absent is not silently left out."""
    with pytest.raises(InputError, match='Did you mean "thetao"'):
        sea.frames(edited(), names={"temperature": "thetaoo"})


def test_vectors_on_a_curved_grid_must_say_which_way_they_point(sea, edited):
    """Taking grid components for east and north would turn every current."""
    lon, lat, _ = sea.polar(sea.J, sea.I)
    u, v, _, _ = sea.sampled(sea.polar, sea.Z)
    files = edited(
        lon=None,
        lat=None,
        longitude=(sea.TZYX[2:], lon),
        latitude=(sea.TZYX[2:], lat),
        uo=(sea.TZYX, u, {"units": "m/s"}),
        vo=(sea.TZYX, v, {"units": "m/s"}),
    )
    with pytest.raises(InputError, match="vectors: grid"):
        sea.frames(files)
    [frame] = sea.frames(files, vectors="grid")
    assert frame.u[0, 5, 5] == pytest.approx(sea.flow(lon[5, 5], lat[5, 5], 2, 2.5)[0], abs=1e-6)


def test_only_the_habitat_and_its_margin_are_read(sea, edited):
    """20 km is 0.18° of latitude, and the window reaches to the grid points beyond that."""
    [frame] = sea.frames(edited(), habitat=sea.habitat([0], [56]), margin=20)
    assert frame.grid.lat[[0, -1], 0] == pytest.approx([55.75, 56.25])


@pytest.mark.parametrize(
    ("lon", "message"), [([0, 5], "1 of 2 habitat cells"), ([60, 61], "nothing of")]
)
def test_a_habitat_outside_the_grid_is_refused(sea, edited, lon, message):
    """Whether some of it is outside or all."""
    with pytest.raises(InputError, match=message):
        sea.frames(edited(), habitat=sea.habitat(lon, [56, 56]))


def test_files_of_two_grids_are_refused(sea, edited):
    """Records of another region, of the same shape, are not taken for this one's."""
    moved = (("lon",), sea.cf_variables()["lon"][1] + 1)
    files = [edited("a.nc")["files"], edited("b.nc", days=sea.DAYS + 6, lon=moved)["files"]]
    with pytest.raises(InputError, match=r"b\.nc has another grid"):
        sea.frames({"files": files})


@pytest.mark.parametrize("dims", [("node", "nele"), ("nSCHISM_hgrid_node", "two")])
def test_a_mesh_without_its_nodes_is_refused(sea, tmp_path, dims):
    """The cause is the mesh, and not a variable that is missing."""
    with pytest.raises(InputError, match="no file has the nodes and faces"):
        sea.frames({"files": sea.write(tmp_path / "mesh.nc", {"u": (dims, np.ones((3, 2)))})})


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT"])
def test_a_file_that_is_cut_short_is_refused(sea, edited, tmp_path, form):
    """The library reads the lost end of a classic file as zeros, which would be a calm."""
    import xarray as xr

    path = tmp_path / "cut.nc"
    with xr.open_dataset(edited()["files"], decode_times=False) as dataset:
        dataset.to_netcdf(path, format=form, unlimited_dims=["time"])
    path.write_bytes(path.read_bytes()[:-50_000])
    with pytest.raises(InputError, match=r"(?s)cut\.nc.*cut short"):
        sea.frames({"files": str(path)})


def inspected(files, at):
    files = files if isinstance(files, list) else [files]
    result = CliRunner().invoke(inspect, [*files, "--json", "--at", at], catch_exceptions=False)
    return json.loads(result.stdout)


def test_inspect_samples_the_first_record(sea, layout):
    """The sample is the analytic flow at the point, east and north, in m/s and °C."""
    found = inspected(layout["files"], "0.11,55.93,25")
    first = found["time"]["first"] or "12:00"
    u, v, _, temperature = sea.flow(0.11, 55.93, 25, int(first[-5:-3]) / 24)
    assert found["sample"]["u"] == pytest.approx(u, abs=3e-4)
    assert found["sample"]["v"] == pytest.approx(v, abs=3e-4)
    assert found["sample"]["temperature"] == pytest.approx(temperature, abs=2e-3)


def test_inspect_warns_where_a_run_would_ask_for_a_setting(sea, edited):
    """It gives its best reading, which above the top level is the top level's."""
    found = inspected(edited(uo=(sea.TZYX, sea.cf_variables()["uo"][1]))["files"], "0,55.75,0")
    assert '"uo" has no units' in found["warnings"][0]
    assert found["sample"]["u"] == pytest.approx(sea.flow(0, 55.75, 2, 0.5)[0], abs=1e-6)


def test_inspect_gives_no_sample_on_land(edited):
    """The island has no current and no temperature."""
    found = inspected(edited()["files"], "1.4,56.8,0")
    assert set(found["sample"].values()) == {None}
    assert found["warnings"] == ["The point is on land."]


def test_a_plain_file_is_read_without_heavy_libraries(edited):
    """Loading any of these would cost more than a short drift does."""
    script = (
        "import sys, coupler, coupler_interfaces, coupler_ocean._files as files;"
        f"ocean = coupler.build(files.OceanFiles, **{edited()!r});"
        "ocean.check(coupler.Needed([coupler_interfaces.Day(2004, 2, 2)]), None);"
        "print(sorted({'xarray', 'pandas', 'scipy', 'pyproj', 'cf_units'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
