"""The component `ocean-files`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

import attrs

from coupler import Files, InputError, Needed, note, parameter
from coupler_interfaces import Day, Habitat, OceanFrame
from coupler_ocean._files.hints import Calendar, Hints, Moment
from coupler_ocean._files.mesh import Region

if TYPE_CHECKING:
    from coupler_ocean._files.frames import Frames

Quantity = Literal[
    "u",
    "v",
    "w",
    "temperature",
    "diffusivity",
    "zooplankton",
    "salinity",
    "bed",
    "elevation",
    "thickness",
]
Forced = Literal[
    "stokes_u",
    "stokes_v",
    "wave_height",
    "wave_period",
    "wind_u",
    "wind_v",
    "horizontal_diffusivity",
]
Named = Literal[Quantity, Forced, "lon", "lat", "depth", "time", "mask", "wet", "angle"]
Measured = Literal[Quantity, Forced, "depth", "time", "angle"]
Optional = Literal[
    "w",
    "temperature",
    "diffusivity",
    "zooplankton",
    "salinity",
    "bed",
    "mask",
    "angle",
    "elevation",
    "wet",
]
Box = tuple[float, float, float, float]


@attrs.frozen
class Opened:
    """Files ready for reading. The reader's own type would load netCDF4 with the plugin."""

    ocean: Frames


@attrs.frozen
class OceanFiles:
    """Read currents and temperature from the NetCDF files or Zarr stores of an ocean model."""

    files: Files = parameter(help="The model's files in any order, with its grid or mesh files")
    temperature: Files | None = parameter(None, "Files of temperature from another source and grid")
    bathymetry: Path | None = parameter(None, "A file of depths, in place of the model's own")
    loop: bool = parameter(False, "Repeat a record that is shorter than the run")
    warming: float = parameter(0.0, "Added to every temperature", units="degC", range=(-10, 10))
    margin: float = parameter(
        300.0, "How far around the habitat is read", units="km", range=(0, None)
    )
    region: Box | None = parameter(
        None, "West, east, south and north of what is read, in place of the margin", units="degree"
    )
    max_depth: float | None = parameter(
        None, "Read no levels below the first at this depth", units="m", range=(0, None)
    )
    max_gap: float | None = parameter(
        None, "Longest time between records to interpolate across", units="day", above=0
    )
    names: dict[Named, tuple[str, ...]] | None = parameter(
        None, "The variable of each quantity, such as {u: UVEL}. A list is summed"
    )
    units: dict[Measured, str] | None = parameter(
        None, "The units of each quantity, such as {u: cm/s, time: days since 1950-01-01}"
    )
    ignore: tuple[Optional, ...] = parameter((), "Quantities in the files that are not to be used")
    read_salinity: bool = parameter(False, "Whether to read salinity, which few species need")
    calendar: Calendar | None = parameter(None, "The calendar of the files' times")
    first_time: Moment | None = parameter(
        None, "Time of the first record, in place of the files' times. Files follow by name"
    )
    interval: float | None = parameter(
        None, "Time between records, with first_time", units="hour", above=0
    )
    time_shift: float | None = parameter(
        None, "Added to the files' times: 12 for daily means stamped at their start", units="hour"
    )
    fill_value: float | None = parameter(None, "A mark for land that the files do not declare")
    zero_is_land: bool | None = parameter(None, "Whether points that are always 0 are land")
    stagger: Literal["A", "B", "C"] | None = parameter(
        None, "Arakawa grid, with currents east and north of the centre of the same index"
    )
    vectors: Literal["grid", "east-north"] | None = parameter(None, "Which way u and v point")
    w_positive: Literal["up", "down"] | None = parameter(None, "Which way w points")
    vtransform: Literal[1, 2] | None = parameter(None, "The transform of ROMS's s-levels")
    sigma_zero: Literal["surface", "bed"] | None = parameter(None, "Where sigma is 0")
    constants: dict[str, tuple[float, ...]] | None = parameter(
        None, "Numbers that define s-levels, in place of the files', such as {hc: 20}"
    )
    crs: str | None = parameter(None, "The projection of a mesh's x and y, such as EPSG:32631")
    open_boundary: tuple[Box, ...] | None = parameter(
        None, "Boxes (west, east, south, north) in which the edge of a mesh is open", units="degree"
    )
    waves: Files | None = parameter(
        None, "Files of Stokes drift, with the waves' height and period"
    )
    wind: Files | None = parameter(None, "Files of the wind at 10 m, for larvae that have windage")
    horizontal_diffusivity: Files | None = parameter(
        None, "Files of a horizontal diffusivity that varies in space"
    )

    independent_members = True

    def __attrs_post_init__(self) -> None:
        check_region(self.region)
        if (self.first_time is None) != (self.interval is None):
            given = "first_time" if self.first_time else "interval"
            raise InputError("first_time and interval go together.", "Set both.", parameter=given)

    def _open(self, habitat: Habitat | None) -> Frames:
        from coupler_ocean._files.archive import Archive
        from coupler_ocean._files.layouts import NoGridError
        from coupler_ocean._files.ocean import ROLES, Ocean

        hints, apart = self._hints(), {}
        for setting, role, paths in (
            ("temperature", "temperature", self.temperature),
            ("bathymetry", "bed", [self.bathymetry] if self.bathymetry else None),
        ):
            if paths:
                apart[role] = Archive(paths, [role], hints.for_other_files(setting, role))
        others = {*apart, *get_args(Forced)}
        own = attrs.evolve(hints, names={k: v for k, v in hints.names.items() if k not in others})
        region = Region.wanted(self.region, habitat, self.margin)
        try:
            archive = Archive(self.files, [role for role in ROLES if role not in apart], own)
        except NoGridError:
            from coupler_ocean._files.unstructured.ocean import MeshOcean
            from coupler_ocean._files.unstructured.variables import MeshFiles

            self._refuse("a mesh", "bathymetry", "max_depth", "stagger", "vtransform", "constants")
            return MeshOcean(
                MeshFiles(self.files, list(apart), own),
                temperature=apart.get("temperature"),
                region=region,
                open_boundary=self.open_boundary,
            )
        self._refuse("a grid", "crs", "open_boundary")
        return Ocean(
            archive,
            temperature=apart.get("temperature"),
            bathymetry=apart.get("bed"),
            region=region,
            max_depth=self.max_depth,
        )

    def _refuse(self, kind: str, *settings: str) -> None:
        for name in settings:
            if getattr(self, name) is not None:
                cause = f"the files are on {kind}, where this setting has no effect."
                raise InputError(cause, "Remove it.", parameter=name)

    def prepare(self, needed: Needed, habitat: Habitat | None) -> Opened:
        ocean = self._open(habitat)
        if habitat:
            ocean.require_habitat(habitat)
        self._add_forcing(ocean)
        ocean.require([Day.numbered(day.index) for day in needed])
        ocean.tell()
        if self.warming:
            if "temperature" not in ocean.records:
                remedy = "Give files with a temperature."
                raise InputError("there is no temperature to warm.", remedy, parameter="warming")
            note(f"Every temperature is changed by {self.warming:+g} °C.")
        return Opened(ocean)

    def _add_forcing(self, ocean: Frames) -> None:
        from coupler_ocean._files.forcing import FORCING, Forcing

        files = {setting: paths for setting in FORCING if (paths := getattr(self, setting))}
        for setting in FORCING.keys() - files.keys():
            for role in set(FORCING[setting]) & {*(self.names or ()), *(self.units or ())}:
                cause = f"names or units mention {role}, and this setting has no files."
                raise InputError(cause, "Give the files that hold it.", parameter=setting)
        if files:
            ocean.forcing = Forcing(files, self._hints(), ocean.grid)
            ocean.forcing.tell()

    def _hints(self) -> Hints:
        shared = attrs.fields_dict(Hints).keys() & attrs.fields_dict(OceanFiles).keys()
        hints = Hints(**{k: v for k in shared if (v := getattr(self, k)) is not None})
        if self.read_salinity or "salinity" in (self.names or ()):
            return hints
        return attrs.evolve(hints, ignore=(*hints.ignore, "salinity"))

    def check(self, needed: Needed, habitat: Habitat | None) -> None:
        self.prepare(needed, habitat)

    def step(self, now: Day, opened: Opened) -> OceanFrame:
        return opened.ocean.frame(now, self.warming)


def check_region(region: Box | None) -> None:
    if region and not (region[0] < region[1] and -90 <= region[2] < region[3] <= 90):
        raise InputError(
            f"{list(region)} is not a region.",
            "Give west, east, south and north, such as [-4, 10, 51, 61], or [170, 190, 50, 60] "
            "across the date line.",
            parameter="region",
        )
