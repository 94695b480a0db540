"""The component `ocean-copernicus`, which fetches what a run needs from Copernicus Marine."""

from __future__ import annotations

import contextlib
import datetime as dt
import hashlib
import itertools
import math
import tempfile
from pathlib import Path
from typing import Any

import attrs

from coupler import Files, InputError, Needed, cache_folder, note, parameter
from coupler_interfaces import Day, Habitat, OceanFrame, creating_netcdf, open_netcdf
from coupler_ocean._files.component import Box, OceanFiles, Opened, check_region
from coupler_ocean._files.mesh import Region

_SHELF_CURRENTS = "cmems_mod_nws_phy-uv_my_7km-3D_P1D-m"
_SHELF_TEMPERATURE = "cmems_mod_nws_phy-t_my_7km-3D_P1D-m"
_SHELF_BEGINS = 1993
_LONGEST_FORECAST = 10  # days
_LOG_IN = 'Register with Copernicus Marine, and run "copernicusmarine login" once.'


@attrs.frozen
class Copernicus:
    """Fetch daily currents and temperature from Copernicus Marine, once, and read them."""

    currents: str = parameter(_SHELF_CURRENTS, "The dataset of daily uo and vo")
    temperature: str = parameter(_SHELF_TEMPERATURE, "The dataset of daily thetao")
    bathymetry: Path | None = parameter(None, "A file of depths, in place of the wet levels")
    warming: float = parameter(0.0, "Added to every temperature", units="degC", range=(-10, 10))
    margin: float = parameter(
        300.0, "How far around the habitat is fetched", units="km", range=(0, None)
    )
    region: Box | None = parameter(
        None, "West, east, south and north, in place of the margin", units="degree"
    )
    max_depth: float = parameter(200.0, "Fetch no levels below this depth", units="m", above=0)

    independent_members = True

    def __attrs_post_init__(self) -> None:
        check_region(self.region)

    def check(self, needed: Needed, habitat: Habitat | None) -> None:
        """Downloads nothing. Files that are here already are checked as any others."""
        if self.currents == _SHELF_CURRENTS and needed and min(needed).year < _SHELF_BEGINS:
            raise InputError(
                f"the run needs {min(needed)}, and this reanalysis begins in {_SHELF_BEGINS}.",
                "Change the years of the phase.",
                parameter="currents",
            )
        today = Day.containing(dt.date.today())
        is_reanalysis = any("_my_" in name for name in (self.currents, self.temperature))
        if needed and max(needed) > today + (0 if is_reanalysis else _LONGEST_FORECAST):
            raise InputError(
                f"the run needs {max(needed)}, and Copernicus Marine has no record of the future.",
                "Change the years of the phase.",
                parameter="currents",
            )
        requests = self._requests(needed, habitat)
        if not all(_is_here(path, request) for path, request in requests.items()):
            _client()
        elif requests:
            self.prepare(needed, habitat)

    def prepare(self, needed: Needed, habitat: Habitat | None) -> Opened:
        requests = self._requests(needed, habitat)
        # The latest first, so that a run past the end of the record stops before long downloads.
        for path, request in reversed(requests.items()):
            if not _is_here(path, request):
                _fetch(path, request)
        datasets = " and ".join(dict.fromkeys((self.currents, self.temperature)))
        note(f"Generated using E.U. Copernicus Marine Service Information: {datasets}.")
        reader = OceanFiles(
            files=Files(requests),
            bathymetry=self.bathymetry,
            warming=self.warming,
            margin=self.margin,
            region=self.region,
        )
        return reader.prepare(needed, habitat)

    def step(self, now: Day, opened: Opened) -> OceanFrame:
        frame: OceanFrame = opened.ocean.frame(now, self.warming)
        return frame

    def _requests(self, needed: Needed, habitat: Habitat | None) -> dict[Path, dict[str, object]]:
        """The arguments of one download for each dataset and year, by the file that it gives."""
        region = Region.wanted(self.region, habitat, self.margin)
        if region is None:
            remedy = "Add a habitat, or set region: [west, east, south, north]."
            raise InputError("nothing says which sea to fetch.", remedy, parameter="region")
        variables = {self.currents: ["uo", "vo"]}
        variables.setdefault(self.temperature, []).append("thetao")
        requests = {}
        for year, periods in itertools.groupby(sorted(needed), lambda day: day.year):
            days = list(periods)
            for dataset, names in variables.items():
                request = {
                    "dataset_id": dataset,
                    "variables": names,
                    # Whole degrees, so that a small change of habitat fetches nothing anew.
                    "minimum_longitude": math.floor(region.west),
                    "maximum_longitude": math.ceil(region.east),
                    "minimum_latitude": max(math.floor(region.south), -90),
                    "maximum_latitude": min(math.ceil(region.north), 90),
                    "maximum_depth": self.max_depth,
                    "start_datetime": f"{days[0]}T00:00:00",
                    "end_datetime": f"{days[-1]}T23:59:59",
                }
                mark = hashlib.sha256(repr(request).encode()).hexdigest()[:12]
                name = f"{'-'.join(names)}-{year}-{mark}.nc"
                requests[cache_folder() / "plugins" / "copernicus" / name] = request
        return requests


def _client() -> Any:
    try:
        import copernicusmarine
    except ImportError:
        remedy = f'In the checkout, run: pip install ".[copernicus]". {_LOG_IN}'
        raise InputError("fetching the ocean needs the copernicusmarine client.", remedy) from None
    return copernicusmarine


def _is_here(path: Path, request: dict[str, Any]) -> bool:
    """Whether a whole file is in the cache. Release 0.1 kept them elsewhere, short ones too."""
    former = cache_folder() / "copernicus" / path.name
    with contextlib.suppress(OSError):
        if former.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            former.replace(path)
        return _shortfall(path, request) is None
    return False


def _days(request: dict[str, Any]) -> tuple[str, str]:
    return request["start_datetime"][:10], request["end_datetime"][:10]


def _shortfall(path: Path, request: dict[str, Any]) -> str | None:
    """The days that a file has, unless they are all that were asked for.

    The client cuts a request to the record, with no more than a line in its log.
    """
    import cftime

    with open_netcdf(path) as file:
        time = file["time"]
        dates = cftime.num2date(time[:], time.units, getattr(time, "calendar", "standard"))
    days = sorted(date.strftime("%Y-%m-%d") for date in dates)
    first, last = _days(request)
    if days and days[0] <= first and last <= days[-1]:
        return None
    return f"only {days[0]} to {days[-1]}" if days else "no day"


def _fetch(path: Path, request: dict[str, Any]) -> None:
    """A download has a folder to itself until it is whole, since workers may fetch at once."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with (
        creating_netcdf(path) as unfinished,
        tempfile.TemporaryDirectory(".part", dir=unfinished.parent) as folder,
    ):
        fetched = _download(request, Path(folder), path.name)
        if short := _shortfall(fetched, request):
            raise InputError(
                f"the run needs {' to '.join(_days(request))}, "
                f"and of these {request['dataset_id']} has {short}.",
                "Change the years of the phase, or name a dataset that covers them.",
            )
        fetched.replace(unfinished)


def _download(request: dict[str, Any], folder: Path, name: str) -> Path:
    client = _client()
    what = f"{request['dataset_id']} for {request['start_datetime'][:4]}"
    try:
        response = client.subset(
            **request, output_directory=folder, output_filename=name, overwrite=True
        )
    except (client.CredentialsCannotBeNone, client.InvalidUsernameOrPassword) as error:
        raise InputError("Copernicus Marine did not accept the login.", _LOG_IN) from error
    except Exception as error:  # The client's errors have no common base.
        raise InputError(
            f"{what} could not be fetched ({type(error).__name__}: {error}).",
            "Check the network, the dataset's name and its years. Finished downloads are kept.",
        ) from error
    if response is None:
        # The client gives nothing when its prompt for a password goes unanswered.
        raise InputError("Copernicus Marine asked for a login, and got none.", _LOG_IN)
    return Path(response.file_path)
