"""A day's frame from the records of a grid or a mesh: one record, or all of the tide's."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from coupler import note, warn
from coupler_interfaces import Array, Day, Habitat, OceanFrame, OceanGrid
from coupler_ocean._files.forcing import Forcing
from coupler_ocean._files.records import Records, frozen
from coupler_ocean._files.timeline import Timeline

#: Takes the values of one moment from the records of a quantity.
Pick = Callable[[Records], Array]
#: In days. Records further apart than this no longer show the half-daily tide.
_TIDAL_STEP = 3.01 / 24
_TIDAL_HOURS = 12.42
_NEGLIGIBLE, _LARGE = 0.01, 0.1  # shares of the tidal drift


class Frames(ABC):
    grid: OceanGrid
    records: dict[str, Records]
    forcing: Forcing | None = None

    @abstractmethod
    def fields(self, pick: Pick) -> dict[str, Array]:
        """The fields of an `OceanFrame`."""

    @abstractmethod
    def require_habitat(self, habitat: Habitat) -> None:
        """Refuse a habitat that the files do not cover."""

    @abstractmethod
    def tell(self) -> None:
        """Say in the report what was read, and what stands in for what the files lack."""

    @property
    def timeline(self) -> Timeline:
        return self.records["u"].series.timeline

    @functools.cached_property
    def hour(self) -> float:
        return self.timeline.hour

    def frame(self, day: Day, warming: float = 0) -> OceanFrame:
        if not self.timeline.is_fine:
            fields = self.fields(lambda records: records.on(day, self.hour))
            fields |= self._forced(lambda records: records.around(day, self.hour))
            return self._frame(fields, self.hour, warming)
        return OceanFrame.of_records(
            self.grid,
            self.timeline.hours(day),
            lambda hour: self._frame(self._at(day, hour), hour, warming),
            lambda: self._frame(self._mean(day), self.hour, warming),
        )

    def _at(self, day: Day, hour: float) -> dict[str, Array]:
        def pick(records: Records) -> Array:
            return records.at(day, hour)

        return self.fields(pick) | self._forced(pick)

    def _forced(self, pick: Pick) -> dict[str, Array]:
        return self.forcing.fields(pick) if self.forcing else {}

    def _mean(self, day: Day) -> dict[str, Array]:
        hours, is_whole = self.timeline.hours_of_mean(day)
        if not is_whole:
            warn(f"The files hold only a part of {day}, so its daily mean is that of this part.")
        total: dict[str, Array] = {}
        for hour in hours:
            for role, values in self._at(day, hour).items():
                total[role] = total.get(role, 0) + values * np.float32(1 / len(hours))
        return total

    def _frame(self, fields: dict[str, Array], hour: float, warming: float) -> OceanFrame:
        if warming:
            fields["temperature"] = fields["temperature"] + np.float32(warming)
        arrays = {role: frozen(values) for role, values in fields.items()}
        return OceanFrame(grid=self.grid, hour=np.clip(hour, 0, 24), **arrays)

    def require(self, days: Sequence[Day]) -> None:
        """Refuse days that the files lack, and read a first record, in which wrong units show."""
        for records in [*self.records.values(), *(self.forcing.records if self.forcing else ())]:
            records.series.timeline.require(days, self.hour, whole=not self.timeline.is_fine)
        if days:
            self.frame(days[0]).record(0)

    def tell_of_tides(self, are_snapshots: bool) -> None:
        timeline, hours = self.timeline, 24 * self.timeline.step
        if len(timeline.days) < 2:
            return
        if timeline.step > _TIDAL_STEP and are_snapshots:
            warn(
                f"The currents are snapshots {hours:g} hours apart. If the model has tides, these "
                "alias them into a false slow current. Give records at most 3 hours apart, or "
                "daily means."
            )
        elif timeline.step > _TIDAL_STEP and timeline.is_fine:
            warn(
                f"The currents are {hours:g} hours apart, too far to follow a tide. If the model "
                "has tides, give records at most 3 hours apart, or daily means."
            )
        elif timeline.is_fine:
            # A line between records weakens the wave, and a wave's drift goes with its square.
            lost = 1 - np.sinc(hours / _TIDAL_HOURS) ** 4
            text = f"Drift uses every record, one each {60 * hours:.3g} minutes."
            if lost > _NEGLIGIBLE:
                text += (
                    " Currents are linear between records. So if the model has tides, the net "
                    f"drift that a tidal wave causes is about {lost:.0%} too small."
                )
            (warn if lost > _LARGE else note)(text)
