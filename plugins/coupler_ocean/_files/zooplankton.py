"""The component `zooplankton-files`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

import attrs
import numpy as np

from coupler import Files, Needed, note, parameter, stand_in
from coupler_interfaces import Array, Day, OceanFrame, OceanGrid
from coupler_ocean._files.hints import Calendar, Hints

if TYPE_CHECKING:
    from coupler_ocean._files.archive import Archive
    from coupler_ocean._files.field import Field

_ROLE = "zooplankton"


class Source:
    """The files, and their way to the ocean's grid once the first frame has shown that grid."""

    def __init__(self, archive: Archive, days: Sequence[Day]) -> None:
        self._archive, self._timeline = archive, archive.need(_ROLE).timeline
        self._timeline.require(days, self._timeline.hour)
        self._known: tuple[OceanGrid, Field] | None = None

    def on(self, day: Day, grid: OceanGrid) -> Array:
        """Carbon in mg/m³ by level, y and x."""
        if self._known is None or not (self._known[0] is grid or self._known[0].equals(grid)):
            self._known = grid, self._field(grid)
        values = np.full(grid.level_depth.shape, np.nan, np.float32)
        values[:, grid.mask] = self._known[1].records.on(day, self._timeline.hour)
        values[~grid.wet] = np.nan
        return values

    def _field(self, grid: OceanGrid) -> Field:
        from coupler_ocean._files.field import Field

        sea = grid.mask
        field = Field(self._archive, _ROLE, grid.lon[sea], grid.lat[sea], grid.level_depth[:, sea])
        first, timeline = field.series.first, self._timeline
        note(
            f"The {timeline.label} is interpolated from files such as {first.path.name}, "
            f"in {first.units}, {timeline.span}."
        )
        if field.outside.any():
            stand_in(
                f"{field.outside.mean():.0%} of the sea cells lie beyond the grid of the "
                "zooplankton, and take the nearest value."
            )
        if first.shape[0] == 1 and len(grid.level_depth) > 1:
            stand_in("The zooplankton of a single level serves all depths.")
        return field


@attrs.frozen
class ZooplanktonFiles:
    """Add zooplankton to any ocean, from the files of ERSEM, Copernicus or another model."""

    files: Files = parameter(help="The model's files in any order, with its file of depths or mesh")
    names: dict[Literal["zooplankton", "lon", "lat", "depth", "time", "mask"], tuple[str, ...]] = (
        parameter(
            attrs.Factory(dict),
            "The variables, such as {zooplankton: [ZMI, ZME]}. A list is summed",
        )
    )
    units: dict[Literal["zooplankton", "depth", "time"], str] = parameter(
        attrs.Factory(dict), "Units that are missing or wrong, such as {zooplankton: mmol N/m3}"
    )
    loop: bool = parameter(False, "Repeat a record that is shorter than the run")
    max_gap: float | None = parameter(
        None, "Longest time between records to interpolate across", units="day", above=0
    )
    calendar: Calendar | None = parameter(None, "The calendar of the files' times")
    time_shift: float | None = parameter(None, "Added to the files' times", units="hour")
    fill_value: float | None = parameter(None, "A mark for land that the files do not declare")
    zero_is_land: bool | None = parameter(None, "Whether blocks of 0 are land")

    independent_members = True

    def prepare(self, needed: Needed) -> Source:
        from coupler_ocean._files.archive import Archive

        hints = Hints(
            **{k: v for k, v in attrs.asdict(self, recurse=False).items() if k != "files"}
        )
        return Source(Archive(self.files, [_ROLE], hints), [Day.numbered(d.index) for d in needed])

    def check(self, needed: Needed) -> None:
        self.prepare(needed)

    def step(self, now: Day, ocean: OceanFrame, source: Source) -> OceanFrame:
        return ocean.replace(zooplankton=source.on(now, ocean.grid))
