"""LeMans, the length-based model of a fish community, in the form of the R package LeMaRns."""

from coupler import hookimpl
from coupler_lemans._model import LeMans

COUPLER_API = 1
COUPLER_TOPIC = "Food webs and ensembles"


@hookimpl
def coupler_components() -> dict[str, type]:
    return {"lemans": LeMans}
