"""Finds the assessment that a study starts from."""

from __future__ import annotations

from typing import TypeVar

from coupler import Experiment, InputError, suggest
from coupler_interfaces import Assessment, Contract

C = TypeVar("C", bound=Contract)


def source_of_assessment(experiment: Experiment, named: str | None) -> str:
    """The name of the component that gives the assessment."""
    names = [
        name
        for phase in experiment.phases
        for name in experiment.components(phase.name, gives=Assessment)
    ]
    names = list(dict.fromkeys(names))
    if not names:
        raise InputError(
            "this study needs an assessment at age, and no component in the run gives one.",
            'Add one, such as "assessment-at-age". For other stock models, use the study "msy".',
        )
    if named in names or (named is None and len(names) == 1):
        return named or names[0]
    cause = f'no "{named}" gives an assessment.' if named else "there are several assessments."
    raise InputError(cause, suggest(named or "", names), parameter="assessment")


def recorded(experiment: Experiment, contract: type[C], component: str | None = None) -> list[C]:
    """The fixed messages of the config itself, whatever its variants change."""
    results = experiment.results if experiment.variants == ["base"] else experiment.trial()
    found = results.recordings(contract, variant="base")
    return [one.last for one in found if component in (None, one.component)]


def assessment_of(experiment: Experiment, named: str | None) -> Assessment:
    name = source_of_assessment(experiment, named)
    if not (found := recorded(experiment, Assessment, name)):
        raise InputError(f'"{name}" is not recorded.', 'Remove its "record: false".')
    return found[0]
