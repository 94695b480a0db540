"""From a StoX project and its raw XML to `SurveyData`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from coupler import InputError, suggest, warn
from coupler.geography import locate
from coupler_interfaces import Array, SurveyData
from coupler_survey._areas import areas_of
from coupler_survey._files import assembly
from coupler_survey._files.folder import ACOUSTIC, BIOTIC, PROJECT_FILE, Folder, open_project
from coupler_survey._files.project import Project
from coupler_survey._files.records import Haul
from coupler_survey._files.selection import ProjectSettings
from coupler_survey._files.unapplied import names_in, unapplied


def project_in(folder: Folder) -> Project:
    with folder.open(PROJECT_FILE) as file:
        return Project.parse(file.read())


def read_survey(chosen: ProjectSettings) -> SurveyData:
    with open_project(chosen.project) as folder:
        project = project_in(folder)
        read = (
            log for name in project.files("ReadAcoustic") for log in folder.read(name, ACOUSTIC)
        )
        logs, log_names = assembly.chosen_logs(read, project, chosen)
        hauls = _assigned_hauls(folder, project)
    measured, fish_names = assembly.chosen_fish(hauls, chosen)
    for name in chosen.keep.keys() - (known := log_names | fish_names):
        raise InputError(
            f'the files have no field "{name}".', suggest(name, known), parameter="keep"
        )
    if left := list(dict.fromkeys(unapplied(project, chosen, set(map(assembly.beam_of, logs))))):
        warn(f"These steps of the StoX project were not applied: {'; '.join(left)}.")

    transects = {name: number for number, name in enumerate(project.transects)}
    on = [transects[project.log_transects[log.key]] for log in logs]
    interval = chosen.length_interval or project.setting(
        "RegroupLengthDistribution", "LengthInterval"
    )
    fields = assembly.log_fields(logs, on, chosen) | assembly.haul_fields(hauls, measured, interval)
    outlines = _surveyed(project)
    categories = names_in(project, "AcousticCategory", chosen.acoustic_category)
    strength = project.target_strength(categories, chosen.frequency)
    sampled = np.bincount(fields["fish_haul"], minlength=len(hauls))
    return SurveyData(
        stratum=np.array(list(outlines)),
        stratum_area=np.array(areas_of(chosen.area, list(outlines))),
        outline=np.array([outline.wkt for outline in outlines.values()]),
        size=np.array([assembly.square_miles(outline) for outline in outlines.values()]),
        transect_stratum=np.array([list(outlines).index(s) for s in project.transects.values()]),
        transect_vessel=np.full(len(transects), -1),
        assignment=_weights(project, transects, hauls, sampled, chosen.haul_weights),
        target_strength=strength.terms if strength else None,
        haul_stratum=locate(outlines, fields["haul_lon"], fields["haul_lat"]),
        **fields,
    )


def _assigned_hauls(folder: Folder, project: Project) -> list[Haul]:
    wanted, found, names = {haul for _, haul in project.assignment}, dict[str, Haul](), []
    for haul in (
        haul for name in project.files("ReadBiotic") for haul in folder.read(name, BIOTIC)
    ):
        names.append(haul.name)
        if haul.name in wanted and found.setdefault(haul.name, haul) is not haul:
            raise InputError(f"the files hold haul {haul.name} twice.", "Remove one.")
    for name in sorted(wanted - found.keys()):
        cause = f'the project assigns the haul "{name}", which is not in its files.'
        raise InputError(cause, suggest(name, names))
    return list(found.values())


def _surveyed(project: Project) -> dict[str, Any]:
    for name in sorted(set(project.transects.values()) - project.outlines.keys()):
        cause = f'the project has transects in "{name}", which is not one of its strata.'
        raise InputError(cause, suggest(name, project.outlines))
    if idle := [name for name in project.outlines if name not in project.transects.values()]:
        warn(f"These strata have no transects, and are left out: {', '.join(idle)}.")
    return {name: outline for name, outline in project.outlines.items() if name not in idle}


def _weights(
    project: Project, transects: Mapping[str, int], hauls: Sequence[Haul], sampled: Array, how: str
) -> Array:
    """By transect and haul. `sampled` counts each haul's measured fish."""
    columns = {haul.name: number for number, haul in enumerate(hauls)}
    stored = np.zeros((len(transects), len(hauls)))
    for (transect, haul), weight in project.assignment.items():
        if transect in transects:
            stored[transects[transect], columns[haul]] = weight
    method = project.setting("BioticAssignmentWeighting", "WeightingMethod")
    if how == "equal" or method == "Equal":
        return (stored > 0).astype(float)
    if method is None:
        return stored
    if method == "NumberOfLengthSamples":
        most = project.setting("BioticAssignmentWeighting", "MaxNumberOfLengthSamples") or np.inf
        return (stored > 0) * np.minimum(sampled, most)
    raise InputError(
        f'the project weights hauls by "{method}", which cannot be followed here.',
        'Use Equal or NumberOfLengthSamples in StoX, or set this to "equal".',
        parameter="haul_weights",
    )
