"""The settings that say which echoes and fish of a real survey count."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import attrs

from coupler import parameter


@attrs.frozen
class Selection:
    fish_species: tuple[str, ...] = parameter(
        help="The species in the trawl files: an AphiaID, or NMD's catch category or name"
    )
    acoustic_category: tuple[str, ...] = parameter(help="Its categories in the acoustic files")
    frequency: float = parameter(38.0, "Frequency of the echo sounder", units="kHz", above=0)
    keep: dict[str, tuple[str | None, ...]] = parameter(
        attrs.Factory(dict), "Values to keep, by the name of an XML field; null keeps empty ones"
    )
    longer_than: float = parameter(0.0, "Length that fish must exceed", units="cm", range=(0, None))
    drop_repeated_times: bool = parameter(
        False, "Whether only the first of the log distances with one time is kept"
    )

    def keeps(self, fields: Mapping[str, str], known: set[str]) -> bool:
        """Whether a record passes the filters on those fields that its kind of record has."""
        return all(
            (fields.get(name) or None) in values
            for name, values in self.keep.items()
            if name in known
        )


@attrs.frozen
class ProjectSettings(Selection):
    """Which StoX project to read, and how."""

    project: Path = parameter(help="A StoX project: its zip file, its folder or its project.json")
    length_interval: float | None = parameter(
        None, "Width of a length group; by default the project's", units="cm", range=(0.01, 50)
    )
    haul_weights: Literal["project", "equal"] = parameter("project", "How assigned hauls count")
    area: str | dict[str, str] | None = parameter(
        None, "Management area of all strata, or of each; by default each is its own"
    )
