"""Reads stock assessments from tables, FLR objects, Lowestoft files and the ICES service."""

from collections.abc import Mapping

from coupler import hookimpl
from coupler_assessment_files._archive import Archive
from coupler_assessment_files._assessment import AssessmentTable
from coupler_assessment_files._at_age import AssessmentAtAge
from coupler_assessment_files._flr_table import FlrTable
from coupler_assessment_files._inspection import TableReader

COUPLER_API = 1
COUPLER_TOPIC = "Assessments and observations"
COUPLER_FORMER_NAMES = ("assimilation:assessment-table",)


@hookimpl
def coupler_components() -> Mapping[str, type]:
    return {
        "assessment-table": AssessmentTable,
        "assessment-at-age": AssessmentAtAge,
        "assessment-archive": Archive,
    }


@hookimpl
def coupler_studies() -> Mapping[str, type]:
    return {"flr-table": FlrTable}


@hookimpl
def coupler_readers() -> Mapping[str, TableReader]:
    return {"tables": TableReader()}
