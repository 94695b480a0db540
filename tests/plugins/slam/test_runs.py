import attrs
import netCDF4
import numpy as np
import pandas as pd
import pytest
import yaml

import coupler
from coupler.testing import check_components
from coupler_interfaces import Day, Habitat, OceanFrame, Transport
from coupler_slam import Particles


@pytest.fixture(scope="module")
def world(ocean, banks, plugin):
    """A plugin with a sea that carries larvae 0.2° east, and two rows of habitat."""
    sea = ocean.in_degrees(lambda lon, lat, t: (0.2 / 37.81, 0), cells=9, temperature=10)

    @attrs.frozen
    class Sea:
        def step(self, now: Day) -> OceanFrame:
            return sea(now)

    @attrs.frozen
    class Banks:
        def step(self) -> Habitat:
            return banks(1 + 0.1 * np.arange(10), [56, 56.1])

    return [plugin(sea=Sea, banks=Banks)]


def config(species="sandeel", years="2001-2002", **larvae):
    components = {"ocean": {"use": "sea"}, "habitat": {"use": "banks"}}
    components["larvae"] = {"use": "slam", "time_step": 120} | larvae
    phases = {"drift": {"years": years, "run": ["ocean", "larvae"]}}
    return {"seed": 1, "species": species, "components": components, "phases": phases}


@pytest.fixture(scope="module")
def folder(world, tmp_path_factory):
    out = tmp_path_factory.mktemp("drift") / "run"
    run = config(per_cell=50, tracks=12, horizontal_diffusivity=0)
    coupler.run(run, out=out, plugins=world, quiet=True)
    return out


def test_the_components_keep_the_rules(world, tmp_path):
    """The same bits again, after a restart and through files."""
    (tmp_path / "points.csv").write_text("lon,lat\n1.2,56\n1.5,56.1\n")
    run = config(per_cell=3, tracks=2, particles=True, temperature=25, settlement_deadline="1 Mar")
    points = {"file": str(tmp_path / "points.csv"), "date": "22 Feb", "days": 3, "tracks": 1}
    run["components"]["points"] = {"use": "slam-points", **points}
    run["phases"]["drift"]["run"].append("points")
    assert {"slam", "slam-points"} <= check_components(run, plugins=world)


def test_the_tables_count_every_larva_and_the_exchange_between_areas(folder):
    """Of five columns of cells in each area, two cross into the next, and the last two are lost."""
    fates = pd.read_csv(folder / "tables" / "larval_fate.csv")
    assert fates["released"].tolist() == [1000, 1000]
    assert (fates["settled"] + fates["missed_habitat"]).tolist() == [1000, 1000]
    exchange = pd.read_csv(folder / "tables" / "area_exchange.csv", index_col=[0, 1])["share"]
    expected = {
        ("west", "west"): 0.6,
        ("west", "east"): 0.4,
        ("east", "west"): 0,
        ("east", "east"): 0.6,
    }
    assert exchange.to_dict() == pytest.approx(expected, abs=0.005)


def test_the_report_tells_distances_tracks_and_sampling_error(folder):
    """0.2° of longitude at 56°N is 12 km."""
    page = (folder / "report.html").read_text()
    for words in ("a median of 12 km", "The tracks of 12 larvae", "per_cell = 50 is enough"):
        assert words in page
    assert "no vertical diffusivity, so 0.01" in page


def test_tracks_are_a_cf_trajectory_file(folder, tmp_path):
    """The IOOS compliance checker passes it, and takes its variables for trajectories."""
    from compliance_checker.cf.util import guess_feature_type
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    path, verdict = folder / "drift" / "larvae.tracks.nc", tmp_path / "verdict.txt"
    CheckSuite.load_all_available_checkers()
    passed, _ = ComplianceChecker.run_checker(
        str(path), ["cf:1.8"], 0, "normal", output_filename=str(verdict)
    )
    assert passed, verdict.read_text()
    with netCDF4.Dataset(path) as file:
        assert file.featureType == "trajectory"
        assert guess_feature_type(file, "length") == "trajectory"
        assert (
            str(netCDF4.num2date(file["moment"][0, 0], file["moment"].units))
            == "2001-02-20 00:00:00"
        )


def test_a_species_may_be_a_yaml_file(world, tmp_path):
    """Larvae that grow 1 mm a day from 5 to 24 mm drift half as far as sandeel do here."""
    traits = {
        "hatch_date": "1 Mar",
        "hatch_length": 5,
        "larval_growth": {"log_rate": 0},
        "larval_mortality": {"rate": 0.1},
        "larval_behaviour": {"day": 30, "night": 5},
        "settlement_length": 23.9,
        "settlement_deadline": "1 May",
    }
    (tmp_path / "fish.yaml").write_text(yaml.safe_dump(traits))
    run = config(str(tmp_path / "fish.yaml"), "2001-2001", horizontal_diffusivity=0, particles=True)
    results = coupler.run(run, plugins=world, quiet=True)
    assert results.recordings(Transport)[0].last.matrix()[1, 0] == pytest.approx(1, abs=0.02)
    assert results.recordings(Particles)[0].last.survival == pytest.approx(np.exp(-1.89), rel=0.01)


def test_variants_each_get_a_section_even_if_no_larva_settles(world, tmp_path):
    """Two sections, two sets of rows, and a warning for the one whose T is empty."""
    run = config(years="2001-2001", per_cell=1) | {
        "variants": {"mild": {}, "cold": {"larvae.temperature": -2}}
    }
    results = coupler.run(run, out=tmp_path / "run", plugins=world, quiet=True)
    page = (tmp_path / "run" / "report.html").read_text()
    assert results.table("larval_fate").set_index("variant")["still_adrift"].to_dict() == {
        "mild": 0,
        "cold": 20,
    }
    for words in ("drift (mild)", "drift (cold)", "no larva settled", "Raise per_cell"):
        assert words in page


@pytest.mark.parametrize(
    ("text", "words"),
    [("x1,lat\n1,56\n", "lon"), ("lon,lat\n1,96\n", "96"), ("lon,lat,depth\n1,56,-5\n", "-5")],
)
def test_a_bad_table_of_points_is_refused_before_the_run(world, tmp_path, text, words):
    """`check` names the column or the value."""
    (tmp_path / "points.csv").write_text(text)
    points = {
        "use": "slam-points",
        "file": str(tmp_path / "points.csv"),
        "date": "1 Mar",
        "days": 1,
    }
    with pytest.raises(coupler.InputError, match=words):
        coupler.check(config(**points), plugins=world)


def test_the_benchmark_config_records_end_points_in_the_order_of_release(tmp_path, monkeypatch):
    """Through the file reader, ten days at 0.1 m/s north is 0.777°."""
    axes = {
        "time": np.arange(12.0),
        "depth": [0.0, 100],
        "lat": np.arange(50.0, 60),
        "lon": np.arange(9.0),
    }
    units = ["days since 2004-02-20", "m", "degrees_north", "degrees_east"]
    with netCDF4.Dataset(tmp_path / "ocean_cf.nc", "w") as file:
        for (name, values), unit in zip(axes.items(), units, strict=True):
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,)).units = unit
            file[name][:] = values
        for name, way, speed in (("uo", "eastward", 0), ("vo", "northward", 0.1)):
            about = {"units": "m s-1", "standard_name": f"{way}_sea_water_velocity"}
            file.createVariable(name, "f4", tuple(axes)).setncatts(about)
            file[name][:] = speed
    lon, lat = np.random.default_rng(1).uniform([2, 52], [6, 57], (300, 2)).T
    pd.DataFrame({"lon": lon, "lat": lat, "depth": 10}).to_csv(
        tmp_path / "releases.csv", index=False
    )
    monkeypatch.setenv("DRIFT_DATA", str(tmp_path))
    still = {"larvae.horizontal_diffusivity": 0}
    coupler.run("drift-benchmark", out=tmp_path / "run", set=still, quiet=True)
    with netCDF4.Dataset(tmp_path / "run" / "drift" / "larvae.particles.nc") as file:
        assert file["lon"][:].data == pytest.approx(lon, abs=1e-5)
        assert file["lat"][:].data == pytest.approx(lat + 0.77701, abs=2e-4)


def test_a_drift_from_points_says_how_far_they_went(world, tmp_path):
    """0.2° in 37.81 days is 0.33 km a day. The point outside the grid does not count."""
    (tmp_path / "points.csv").write_text("lon,lat\n1.2,56\n100,0\n")
    points = {"file": str(tmp_path / "points.csv"), "date": "22 Feb", "days": 10, "tracks": 1}
    larvae = {"use": "slam-points", "horizontal_diffusivity": 0, **points}
    run = {"years": "2001-2001", "components": {"ocean": {"use": "sea"}, "larvae": larvae}}
    coupler.run(run, out=tmp_path / "run", plugins=world, quiet=True)
    page = (tmp_path / "run" / "report.html").read_text("utf-8")
    assert "3.3 km from where they were released (half within 3.3-3.3 km)" in page
    assert "after a median of 10 days." in page
