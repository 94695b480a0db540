"""Ecopath with Ecosim: a mass-balanced food web and its foraging-arena dynamics."""

from coupler import Results, hookimpl
from coupler.report import Section
from coupler_ecosim._contracts import FoodWeb
from coupler_ecosim._model import Ecosim

COUPLER_API = 1
COUPLER_TOPIC = "Food webs and ensembles"


@hookimpl
def coupler_components() -> dict[str, type]:
    return {"ecosim": Ecosim}


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    if not results.recordings(FoodWeb):
        return []
    from coupler_ecosim._report import sections

    return sections(results)
