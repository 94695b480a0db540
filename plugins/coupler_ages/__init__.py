"""A stock by age that starts from an assessment."""

from __future__ import annotations

from typing import TYPE_CHECKING

from coupler import Results, hookimpl
from coupler_ages._assessed import AgeObserver, AssessedF
from coupler_ages._model import AgeStructured
from coupler_ages._state import FleetYear

if TYPE_CHECKING:
    from coupler.report import Section

COUPLER_API = 1
COUPLER_TOPIC = "Stock models and species"


@hookimpl
def coupler_components() -> dict[str, type]:
    return {"age-structured": AgeStructured, "assessed-f": AssessedF, "age-observer": AgeObserver}


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    if not results.recordings(FleetYear):
        return []
    from coupler_ages._report import sections

    return sections(results)
