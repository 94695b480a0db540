"""The multi-model ensemble of Spence and Kerr, with its emulators and long-term risk."""

from coupler import Results, hookimpl
from coupler.report import Section
from coupler_multimodel._held import HeldF
from coupler_multimodel._risk import MultimodelRisk
from coupler_multimodel._study import Multimodel
from coupler_multimodel._twin import MultimodelTwin

COUPLER_API = 1


@hookimpl
def coupler_components() -> dict[str, type]:
    return {"held-f": HeldF}


@hookimpl
def coupler_studies() -> dict[str, type]:
    return {
        "multimodel": Multimodel,
        "multimodel-risk": MultimodelRisk,
        "multimodel-twin": MultimodelTwin,
    }


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    if results.table("ensemble_ssb") is None and results.table("scenario_risk") is None:
        return []
    from coupler_multimodel._report import sections

    return sections(results)
