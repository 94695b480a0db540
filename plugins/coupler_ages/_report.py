"""The report's section on the fleets of an age-structured stock."""

from __future__ import annotations

import numpy as np
import pandas as pd

from coupler import Results
from coupler.report import Section, Table
from coupler_ages._state import FleetYear

_COLUMNS = {"f": "f", "landings": "landings_t", "discards": "discards_t"}


def sections(results: Results) -> list[Section]:
    table = pd.DataFrame(
        {"variant": one.variant, "phase": one.phase.name, "year": period.year, "fleet": str(fleet)}
        | {column: np.median(getattr(year, name)[:, n]) for name, column in _COLUMNS.items()}
        for one in results.recordings(FleetYear)
        for period, year in one.items()
        for n, fleet in enumerate(year.fleet)
    )
    if table.fleet.nunique() == 1 and not table.discards_t.any():
        return []
    caption = "Each fleet's part of mean F, and its landings and discards, as medians of members."
    return [Section("Fleets", [Table("fleets", caption, table)], order=45)]
