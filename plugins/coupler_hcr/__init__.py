"""Harvest control rules and their evaluation, after Skagen et al. (2013)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from coupler import Results, hookimpl
from coupler_hcr._drivers import DriverGenerator, DriverTable, OceanDriver
from coupler_hcr._f_rules import ConstantF, Escapement, IcesRule
from coupler_hcr._indicators import IndicatorRule
from coupler_hcr._limit import TacLimit
from coupler_hcr._observer import IndicatorClasses, Observer
from coupler_hcr._outcome import Outcome, Performance
from coupler_hcr._rules import ConstantCatch, HarvestRate
from coupler_hcr._studies import Response, Tuning
from coupler_interfaces import Advice, Environment

if TYPE_CHECKING:
    import pandas as pd

    from coupler.report import Section

COUPLER_API = 1
COUPLER_TOPIC = "Advice and harvest rules"


@hookimpl
def coupler_components() -> dict[str, type]:
    return {
        "driver-table": DriverTable,
        "driver-generator": DriverGenerator,
        "ocean-driver": OceanDriver,
        "observer": Observer,
        "indicator-classes": IndicatorClasses,
        "indicator-rule": IndicatorRule,
        "harvest-rate": HarvestRate,
        "constant-f": ConstantF,
        "constant-catch": ConstantCatch,
        "ices-rule": IcesRule,
        "escapement": Escapement,
        "tac-limit": TacLimit,
        "performance": Performance,
    }


@hookimpl
def coupler_studies() -> dict[str, type]:
    return {"tuning": Tuning, "response": Response}


@hookimpl
def coupler_tables(results: Results) -> dict[str, pd.DataFrame]:
    found = {}
    if results.recordings(Advice):
        from coupler_hcr._tacs import tac_table

        found["tac"] = tac_table(results)
    if results.recordings(Outcome):
        from coupler_hcr._measures import tables, trajectories

        found |= tables(trajectories(results))
    return found


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    if not any(results.recordings(kind) for kind in (Outcome, Advice, Environment)):
        return []
    from coupler_hcr._report import sections

    return list(sections(results))
