"""From a StoX project and its raw XML to `SurveyData`."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator

import numpy as np

from coupler import InputError, note, suggest, warn
from coupler.geography import locate
from coupler_interfaces import SurveyData
from coupler_survey._areas import areas_of
from coupler_survey._files.folder import PROJECT_FILE, open_project
from coupler_survey._stox import editing, expressions
from coupler_survey._stox.functions import FUNCTIONS, USUAL
from coupler_survey._stox.graph import Graph, Step
from coupler_survey._stox.project import DAMAGE, Process, Project, listed
from coupler_survey._stox.samples import Density
from coupler_survey._stox.selection import ProjectSettings
from coupler_survey._stox.syntax import Unreadable

#: Functions that come after the abundance, or have nothing to do with it.
_APART = re.compile(
    r"(Report|Plot|Write|ICES)\w*|\w*(Individuals|TransectDesign|Regression)|Quantity"
)


@contextlib.contextmanager
def _estimate(chosen: ProjectSettings) -> Iterator[Step]:
    """The process that gives the project's abundance."""
    with open_project(chosen.project) as folder:
        with folder.open(PROJECT_FILE) as file:
            project = Project.parse(file.read())
        names = [process.name for process in project.processes]
        for name in sorted(set(chosen.ignore) - {*names, *USUAL.values()}):
            cause = f'the project has no process "{name}".'
            raise InputError(cause, suggest(name, names), parameter="ignore")
        yield Step(Graph(project, folder, chosen, FUNCTIONS, USUAL), _quantity(project, chosen))


def _quantity(project: Project, chosen: ProjectSettings) -> Process:
    densities = project.using("AcousticDensity", "SweptAreaDensity")
    found = project.using("Quantity") or densities
    names = [process.name for process in found]
    if chosen.quantity:
        if chosen.quantity not in names:
            cause = f'the project has no estimate "{chosen.quantity}".'
            raise InputError(cause, suggest(chosen.quantity, names), parameter="quantity")
        found = [found[names.index(chosen.quantity)]]
    if len(found) > 1:
        wanted = (
            n for one in project.analyses for n in listed(one.parameters.get("OutputProcesses"))
        )
        outputs = filter(None, map(project.named, wanted))
        found = [
            one for one in {p for out in outputs for p in project.upstream(out)} if one in found
        ]
        if len(found) != 1:
            cause = f"the project makes {len(names)} estimates."
            raise InputError(cause, suggest("", names), parameter="quantity")
        note(
            f"The project makes several estimates. {found[0]} is used, because the project "
            "bootstraps it."
        )
    if found and found[0].function == "Quantity":
        return found[0]
    if not found and not project.using("DefineAcousticPSU"):
        cause = "the project makes no estimate: it has no AcousticDensity or SweptAreaDensity."
        raise InputError(cause, "Give an acoustic-trawl or swept-area project.")
    # A project without this step has its density raised to the strata as usual.
    end = max(process.position for process in project.processes) + 1
    return Process("Quantity", "Quantity", end, {"DensityData": found[0].name} if found else {})


def _needed(quantity: Step) -> list[Step]:
    """The processes that the estimate may rest on. Where inputs are not named, any may."""
    project = quantity.graph.project
    found = project.upstream(quantity.process)
    if not any(process.function.startswith("Read") for process in found):
        found = project.processes
    return [Step(quantity.graph, one) for one in found if not _APART.fullmatch(one.function)]


def _refuse_unknown(quantity: Step) -> None:
    for step in _needed(quantity):
        is_named = step.process.name in quantity.chosen.ignore
        if step.process.function not in FUNCTIONS and not is_named:
            step.cannot("its function is not known here")


def roles_of_processes(chosen: ProjectSettings) -> dict[Process, str]:
    """What is done with each process of the baseline, in words."""
    with _estimate(chosen) as quantity:
        needed = {quantity.process, *(step.process for step in _needed(quantity))}
        processes = quantity.graph.project.processes

    def role(process: Process) -> str:
        if process not in needed:
            return "not needed for the abundance"
        is_known = process.function in FUNCTIONS or process is quantity.process
        return "followed" if is_known else "cannot be followed"

    return {process: role(process) for process in processes}


def check_project(chosen: ProjectSettings) -> None:
    """Finds the faults that show without reading the XML."""
    with _estimate(chosen) as quantity:
        _refuse_unknown(quantity)
        for step in _needed(quantity):
            if step.process.function in ("ReadAcoustic", "ReadBiotic"):
                for name in editing.file_names(step):
                    step.graph.folder.open(name).close()
            if step.process.name not in chosen.ignore:
                with contextlib.suppress(*DAMAGE):  # reading the process names the damage
                    _check_filters(step)


def _check_filters(step: Step) -> None:
    for _, _, expression in editing.filters(step.process):
        try:
            expressions.check(expression)
        except Unreadable as why:
            editing.refuse_filter(step, expression, why)


def read_survey(chosen: ProjectSettings) -> SurveyData:
    with _estimate(chosen) as quantity:
        project = quantity.graph.project
        _refuse_unknown(quantity)
        if project.by_stox and not project.using("AcousticDensity", "SweptAreaDensity"):
            warn(
                "The project has no AcousticDensity. The usual steps are applied to its last NASC."
            )
        kind = "DensityData" if "DensityData" in quantity.process.inputs else "MeanDensityData"
        fields, strata = quantity.input(kind, Density)
        areas = quantity.input("StratumAreaData", dict)
    for name in chosen.keep.keys() - (known := quantity.graph.fields):
        cause = f'the files have no field "{name}".'
        raise InputError(cause, suggest(name, known), parameter="keep")
    for name in sorted(set(strata) - areas.keys()):
        cause = f'the project has sampling units in "{name}", which is not one of its strata.'
        raise InputError(cause, suggest(name, areas))
    names = [name for name in areas if name in strata]
    if idle := [name for name in areas if name not in names]:
        warn(
            "These strata are outside the project's survey or were not sampled, and are left "
            f"out: {', '.join(idle)}."
        )
    outlines = {name: areas[name][0] for name in names}
    of_units = np.array([names.index(name) for name in strata], int)
    is_swept = "swept" in fields
    places = (np.asarray(fields["haul_lon"]), np.asarray(fields["haul_lat"]))
    transects = of_units[: 0 if is_swept else None]
    return SurveyData(
        stratum=np.array(names),
        stratum_area=np.array(areas_of(chosen.area, names)),
        outline=np.array([outline.wkt for outline in outlines.values()]),
        size=np.array([areas[name][1] for name in names]),
        transect_stratum=transects,
        transect_vessel=np.full(len(transects), -1),
        haul_stratum=of_units if is_swept else locate(outlines, *places),
        **fields,  # type: ignore[arg-type]
    )
