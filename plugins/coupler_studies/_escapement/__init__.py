"""Catch options by area under the escapement rule, from any stock model."""

from coupler import Results
from coupler.report import Section
from coupler_studies._escapement._study import EscapementAdvice, EscapementTables

STUDIES: dict[str, type] = {"escapement-advice": EscapementAdvice}


def report(results: Results) -> list[Section]:
    if not results.kept(EscapementTables):
        return []
    from coupler_studies._escapement._report import sections

    return sections(results)
