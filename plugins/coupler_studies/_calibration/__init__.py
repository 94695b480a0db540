"""Calibration: fits any named parameters to observations, and puts a fit into other runs."""

from coupler import Results
from coupler.report import Section, study_sections
from coupler_studies._calibration._fitted import FittedParameters
from coupler_studies._calibration._study import Calibration
from coupler_studies._tables import CalibrationTables

COMPONENTS: dict[str, type] = {"fitted-parameters": FittedParameters}
STUDIES: dict[str, type] = {"calibration": Calibration}


def report(results: Results) -> list[Section]:
    if not results.kept(CalibrationTables):
        return []
    from coupler_studies._calibration._report import section

    return study_sections(results, CalibrationTables, lambda tables: [section(tables)])
