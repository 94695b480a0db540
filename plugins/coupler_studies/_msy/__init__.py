"""Sustained catch against F (Christensen et al. 2012, Fig. 9)."""

from coupler import Results
from coupler.report import Section, study_sections
from coupler_studies._msy._study import Msy
from coupler_studies._tables import MsyTables

STUDIES: dict[str, type] = {"msy": Msy}


def report(results: Results) -> list[Section]:
    if not results.kept(MsyTables):
        return []
    from coupler_studies._msy._report import section

    return study_sections(results, MsyTables, lambda tables: [section(results, tables)])
