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
        (),
        "The species, if the project estimates several. Give its name in the project, or its "
        "code in the files",
    )
    acoustic_category: tuple[str, ...] = parameter(
        (),
        "The categories of the species in the acoustic files. By default they are those that the "
        "project links to it",
    )
    frequency: float | None = parameter(
        None,
        "The frequency of the echo sounder. By default it is that of the project, or else 38",
        units="kHz",
        above=0,
    )
    quantity: str | None = parameter(
        None, "The process whose abundance is wanted, if the project makes several estimates"
    )
    survey_name: str | None = parameter(
        None,
        "The name of one survey in DefineSurvey. By default all strata that belong to a survey "
        "are used",
    )
    ignore: tuple[str, ...] = parameter(
        (), "Processes that coupler cannot follow, and that it may leave out with a warning"
    )
    keep: dict[str, tuple[str | None, ...]] = parameter(
        attrs.Factory(dict),
        "The values to keep in each named field of the XML. Write null to keep empty values",
    )
    longer_than: float = parameter(
        0.0, "Only fish that are longer than this are used", units="cm", range=(0, None)
    )
    drop_repeated_times: bool = parameter(
        False, "Whether to keep only the first of several log distances that have the same time"
    )
    length_interval: float | None = parameter(
        None,
        "The width of a length group. By default it is that of the project",
        units="cm",
        range=(0.01, 50),
    )
    haul_weights: Literal["project", "equal"] = parameter(
        "project", "How the hauls of a transect are weighted"
    )
    area: str | dict[str, str] | None = parameter(
        None,
        "The management area of all strata, or of each stratum. By default each stratum is its "
        "own area",
    )
