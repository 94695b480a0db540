"""SPAM, the spatial stock model of Christensen et al. (2012), and the climate that drives it."""

from coupler import Results, hookimpl
from coupler.report import Section
from coupler_interfaces import StockMap
from coupler_spam._climate import ClimateSampler
from coupler_spam._model import Spam

COUPLER_API = 1
COUPLER_TOPIC = "Stock models and species"

__all__ = ["ClimateSampler", "Spam"]


@hookimpl
def coupler_components() -> dict[str, type]:
    return {"spam": Spam, "climate-sampler": ClimateSampler}


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    if not any(recording.is_from(Spam) for recording in results.recordings(StockMap)):
        return []
    from coupler_spam._report import sections

    return sections(results)
