"""What both drift components check before a run."""

from __future__ import annotations

import attrs

from coupler import InputError, Phase
from coupler_slam._settings import Drifting


@attrs.frozen
class CheckedDrifting(Drifting):
    """The settings of a drift, with the checks that need the phase or the kernel's tables."""

    def check(self, phase: Phase) -> None:
        from coupler_slam._stage_tables import life
        from coupler_slam._tables import biology

        biology(self, 1, 1)  # tabulating the species' functions refuses those that fail
        life(self, 1)
        if self.tracks and self.track_year not in (None, *phase.years):
            cause = f"{self.track_year} is not a year of this phase."
            remedy = f"Give one from {phase.years[0]} to {phase.years[-1]}."
            raise InputError(cause, remedy, parameter="track_year")
