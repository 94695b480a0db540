"""Rescales any stock to observations."""

from collections.abc import Mapping

from coupler import hookimpl
from coupler_assimilation._rescale import Rescale

COUPLER_API = 1
COUPLER_TOPIC = "Assessments and observations"


@hookimpl
def coupler_components() -> Mapping[str, type]:
    return {"rescale": Rescale}
