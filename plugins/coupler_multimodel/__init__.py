"""The multi-model ensemble of Spence and Kerr, with its emulators and long-term risk."""

from coupler import Results, hookimpl
from coupler.report import Section, study_sections
from coupler_multimodel._kept import EnsembleTables
from coupler_multimodel._risk import MultimodelRisk
from coupler_multimodel._study import Multimodel
from coupler_multimodel._twin import MultimodelTwin

COUPLER_API = 1
COUPLER_TOPIC = "Food webs and ensembles"


@hookimpl
def coupler_studies() -> dict[str, type]:
    return {
        "multimodel": Multimodel,
        "multimodel-risk": MultimodelRisk,
        "multimodel-twin": MultimodelTwin,
    }


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    if not results.kept(EnsembleTables):
        return []
    from coupler_multimodel._report import sections

    return study_sections(results, EnsembleTables, sections)
