"""A stock that lives its whole life cycle in a habitat, from a life-history table."""

from coupler import Results, hookimpl
from coupler.report import Section
from coupler_lifecycle._contracts import Network
from coupler_lifecycle._model import LifeCycle

COUPLER_API = 1


@hookimpl
def coupler_components() -> dict[str, type]:
    return {"life-cycle": LifeCycle}


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    if not results.recordings(Network):
        return []
    from coupler_lifecycle._report import sections

    return sections(results)
