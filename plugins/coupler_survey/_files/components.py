"""The components `stox-project` and `stox-export`."""

from __future__ import annotations

from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from coupler import Contents, InputError, Promises, note, parameter
from coupler_interfaces import SurveyData, Year
from coupler_survey._estimation.samples import HaulWeights
from coupler_survey._stox.selection import ProjectSettings


@attrs.frozen
class StoxProject(ProjectSettings):
    """Read a real acoustic-trawl or swept-area survey from a StoX project."""

    # A project.json stands for the files beside it, which the cache would not see change.
    cacheable: ClassVar[bool] = False

    def contents(self) -> Promises:
        return {SurveyData: Contents(names=["tsb"])}

    def check(self) -> None:
        from coupler_survey._stox.reading import check_project

        check_project(self)

    def step(self) -> SurveyData:
        from coupler_survey._stox.reading import read_survey

        note(f"The survey data are those of the StoX project {self.project.name}.")
        return read_survey(self)


@attrs.frozen
class StoxExport:
    """Write an acoustic survey as ICES XML, with a project.json of its strata and transects."""

    cacheable: ClassVar[bool] = False
    writes_files: ClassVar[bool] = True

    folder: str = parameter(
        help="The folder to write in, relative to the working directory. Each survey gets a "
        "subfolder named YEAR-MEMBER"
    )
    fish_species: str = parameter(help="The species' AphiaID, such as 126417 for herring")
    acoustic_category: str = parameter(help="Its ICES acoustic category, such as HER")
    haul_weights: HaulWeights = parameter(
        "echo", "Whether hauls stand for equal shares of the echo, or count equally"
    )

    def step(self, now: Year, data: SurveyData) -> None:
        from coupler_survey._files.writing import Export

        if data.nasc is None or (data.transect_vessel < 0).all() or np.any(data.assignment):
            cause = "only a simulated acoustic survey can be written."
            raise InputError(cause, 'Give it the data of a "survey" with method: acoustic.')
        for member in range(data.members):
            folder = Path(self.folder).expanduser() / f"{now}-{member}"
            try:
                export = Export(data, member, self.fish_species, self.acoustic_category)
                export.write(folder, self.haul_weights)
            except OSError as error:
                cause = f"{folder} cannot be written ({error.strerror})."
                raise InputError(cause, "Name another folder.", parameter="folder") from None
