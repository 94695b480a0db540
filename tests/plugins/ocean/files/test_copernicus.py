"""The Copernicus component, against a stand-in for the client. The live service is untested."""

import sys
import types

import numpy as np
import pytest
from click.testing import CliRunner

import coupler
from coupler import InputError, Needed
from coupler._cli import main
from coupler.testing import check_components
from coupler_interfaces import Day
from coupler_ocean._files import Copernicus


class LoginError(Exception):
    pass


@pytest.fixture
def client(sea, monkeypatch, tmp_path):
    """Takes the arguments of `copernicusmarine.subset` that are used, and no others.

    They are those of version 2.5.2 (python_interface/subset.py), which cuts a request to the record
    without an error (_check_coordinate_overlap in download_functions/subset_xarray.py).
    """
    calls = []

    def subset(
        *,
        dataset_id,
        variables,
        minimum_longitude,
        maximum_longitude,
        minimum_latitude,
        maximum_latitude,
        maximum_depth,
        start_datetime,
        end_datetime,
        output_directory,
        output_filename,
        overwrite,
    ):
        box = minimum_longitude, maximum_longitude, minimum_latitude, maximum_latitude
        calls.append((dataset_id, variables, box, start_datetime, end_datetime))
        days = np.arange(int(start_datetime[8:10]), int(end_datetime[8:10]) + 1) - 1.0
        days = days[days < module.days_on_record]
        means = sea.cf_variables(days + 0.5)
        kept = {name: means[name] for name in ("depth", "lat", "lon", *variables)}
        kept["time"] = (("time",), days, {"units": f"days since {start_datetime[:7]}-01"})
        path = output_directory / output_filename
        sea.write(path, kept, copernicusmarine_version="2.5.2")
        return types.SimpleNamespace(file_path=path)

    module = types.SimpleNamespace(
        subset=subset,
        calls=calls,
        days_on_record=31,
        CredentialsCannotBeNone=LoginError,
        InvalidUsernameOrPassword=LoginError,
    )
    monkeypatch.setitem(sys.modules, "copernicusmarine", module)
    monkeypatch.setenv("COUPLER_CACHE", str(tmp_path))
    return module


@pytest.fixture
def needs(sea):
    return Needed([sea.FIRST + 1, sea.FIRST + 2]), sea.habitat([0], [56])


def test_the_needed_days_and_region_are_fetched_once(sea, client, needs):
    """`check` fetches nothing, and a second run reads what the first one fetched."""
    ocean = coupler.build(Copernicus, margin=50)
    ocean.check(*needs)
    assert client.calls == []
    ocean.prepare(*needs)
    frame = ocean.step(sea.FIRST + 2, ocean.prepare(*needs))
    span = ((-1, 1, 55, 57), "2004-02-02T00:00:00", "2004-02-03T23:59:59")
    assert client.calls[::-1] == [
        ("cmems_mod_nws_phy-uv_my_7km-3D_P1D-m", ["uo", "vo"], *span),
        ("cmems_mod_nws_phy-t_my_7km-3D_P1D-m", ["thetao"], *span),
    ]
    u, _, _, temperature = sea.flow(frame.grid.lon, frame.grid.lat, frame.grid.level_depth, 2.5)
    assert frame.hour == 12
    np.testing.assert_allclose(frame.u, u, atol=1e-6)
    np.testing.assert_allclose(frame.temperature, temperature, atol=1e-5)


@pytest.mark.parametrize(
    ("error", "message"),
    [(LoginError, "copernicusmarine login"), (OSError, "could not be fetched")],
)
def test_a_failed_download_is_explained_and_not_kept(client, needs, error, message):
    """Half a file does not pass for a whole one in the next run."""
    whole = client.subset

    def fail(**request):
        (request["output_directory"] / request["output_filename"]).write_bytes(b"CDF")
        raise error

    client.subset, ocean = fail, coupler.build(Copernicus)
    with pytest.raises(InputError, match=message):
        ocean.prepare(*needs)
    client.subset = whole
    ocean.prepare(*needs)
    assert len(client.calls) == 2


def test_two_runs_may_fetch_the_same_file_at_once(sea, client, needs):
    """Workers do. The second starts and ends while the first is downloading."""
    whole, ocean = client.subset, coupler.build(Copernicus)

    def overtaken(**request):
        response, client.subset = whole(**request), whole
        ocean.prepare(*needs)
        return response

    client.subset = overtaken
    assert ocean.step(sea.FIRST + 2, ocean.prepare(*needs)).hour == 12
    assert len(list((coupler.cache_folder() / "plugins/copernicus").iterdir())) == 2


def test_it_keeps_the_rules_of_components(client):
    """Each year is fetched once, however often and in whichever way the phase is run."""
    components = {
        "ocean": {"use": "ocean-copernicus", "region": [-1, 1, 55, 57]},
        "mean": {"use": "ocean-temperature", "season": "2 Feb to 3 Feb", "every": 1},
    }
    assert "ocean-copernicus" in check_components({"years": "2004-2005", "components": components})
    assert len(client.calls) == 4


def test_years_before_the_reanalysis_are_refused(client, needs):
    """It begins in 1993."""
    with pytest.raises(InputError, match="begins in 1993"):
        coupler.build(Copernicus).check(Needed([Day(1990, 3, 1)]), needs[1])


def test_the_future_is_refused(client, needs):
    with pytest.raises(InputError, match="no record of the future"):
        coupler.build(Copernicus).check(Needed([Day(2140, 3, 1)]), needs[1])


def test_a_request_past_the_record_is_refused_and_not_kept(sea, client, needs):
    """Once the record has grown, the same run works."""
    client.days_on_record, ocean = 2, coupler.build(Copernicus)
    with pytest.raises(InputError, match=r"needs 2004-02-02 to 2004-02-03, .* only 2004-02-02 to"):
        ocean.prepare(*needs)
    client.days_on_record = 31
    assert ocean.step(sea.FIRST + 2, ocean.prepare(*needs)).hour == 12


def test_the_files_of_the_first_release_are_reused_and_cleared(client, needs):
    ocean, cache = coupler.build(Copernicus), coupler.cache_folder()
    ocean.prepare(*needs)
    (cache / "plugins/copernicus").rename(cache / "copernicus")
    ocean.prepare(*needs)
    assert len(client.calls) == 2
    assert CliRunner().invoke(main, ["cache", "clear"]).exit_code == 0
    assert not list(cache.rglob("*.nc"))


def test_the_shipped_config_needs_only_the_client(client, monkeypatch):
    """It passes its check with the client, and without it names the extra."""
    coupler.check("sandeel-copernicus")
    monkeypatch.setitem(sys.modules, "copernicusmarine", None)
    with pytest.raises(InputError, match=r"\.\[copernicus\]"):
        coupler.check("sandeel-copernicus")
