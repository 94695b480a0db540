"""Everything that gives a stock its fishing: a fixed, past or advised level, and closures."""

from coupler import Results, hookimpl
from coupler.report import Section
from coupler_fishery._closure import Closure
from coupler_fishery._fixed import FixedF
from coupler_fishery._fleets import Fleets
from coupler_fishery._held import HeldF
from coupler_fishery._historical import HistoricalF
from coupler_fishery._implementation import Implementation
from coupler_interfaces import Fishing

COUPLER_API = 1
COUPLER_TOPIC = "Advice and harvest rules"

COUPLER_FORMER_NAMES = ("assimilation:historical-f", "hcr:implementation", "multimodel:held-f")

__all__ = ["Closure", "FixedF", "HistoricalF"]


@hookimpl
def coupler_components() -> dict[str, type]:
    return {
        "fixed-f": FixedF,
        "historical-f": HistoricalF,
        "held-f": HeldF,
        "implementation": Implementation,
        "closure": Closure,
        "fleets": Fleets,
    }


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    if not any(recording.is_from(Closure) for recording in results.recordings(Fishing)):
        return []
    from coupler_fishery._report import sections

    return sections(results)
