"""Studies that work on any stock model, through its contracts."""

from coupler import Results, hookimpl
from coupler.report import Section
from coupler_studies import _calibration, _escapement, _msy, _skill

COUPLER_API = 1
COUPLER_TOPIC = "Testing and fitting a model"


@hookimpl
def coupler_studies() -> dict[str, type]:
    return _calibration.STUDIES | _escapement.STUDIES | _msy.STUDIES | _skill.STUDIES


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    return [
        section
        for part in (_calibration, _escapement, _msy, _skill)
        for section in part.report(results)
    ]


@hookimpl
def coupler_components() -> dict[str, type]:
    return _calibration.COMPONENTS
