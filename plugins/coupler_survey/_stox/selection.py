"""The settings that say which StoX project to read, and what to add to its own choices."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import attrs

from coupler import parameter

#: It is not example data, since no checksum of the published file is known.
_SANDEEL = (
    "https://raw.githubusercontent.com/StoXProject/RstoxFramework/"
    "8dda0e158a93bace95e3c33eec96bd285e25f9ca/inst/test/tobis_20_depth.zip"
)


@attrs.frozen
class ProjectSettings:
    """Which StoX project to read, and how."""

    project: Path = parameter(
        help="A StoX project: its zip file, its folder or its project.json. You can download "
        f"{_SANDEEL} for the config stox-sandeel"
    )
    fish_species: tuple[str, ...] = parameter(
        (), "The species, if the project leaves several: its name there, or a code in the files"
    )
    acoustic_category: tuple[str, ...] = parameter(
        (), "Its categories in the acoustic files; by default those that the project links to it"
    )
    frequency: float | None = parameter(
        None, "Frequency of the echo sounder; by default the project's, or 38", units="kHz", above=0
    )
    quantity: str | None = parameter(
        None, "The process whose abundance is wanted, if the project makes several estimates"
    )
    survey_name: str | None = parameter(
        None, "One of the surveys of DefineSurvey; by default all strata that are in a survey"
    )
    ignore: tuple[str, ...] = parameter(
        (), "Processes that cannot be followed, and that the estimate may do without"
    )
    keep: dict[str, tuple[str | None, ...]] = parameter(
        attrs.Factory(dict), "Values to keep, by the name of an XML field; null keeps empty ones"
    )
    longer_than: float = parameter(0.0, "Length that fish must exceed", units="cm", range=(0, None))
    drop_repeated_times: bool = parameter(
        False, "Whether only the first of the log distances with one time is kept"
    )
    length_interval: float | None = parameter(
        None, "Width of a length group; by default the project's", units="cm", range=(0.01, 50)
    )
    haul_weights: Literal["project", "equal"] = parameter("project", "How assigned hauls count")
    area: str | dict[str, str] | None = parameter(
        None, "Management area of all strata, or of each; by default each is its own"
    )
