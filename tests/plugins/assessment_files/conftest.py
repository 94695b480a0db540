"""Reads assessments as a run does."""

import math

import pytest

import coupler
from coupler_assessment_files import AssessmentTable
from coupler_interfaces import Observation


@pytest.fixture(scope="session")
def observe():
    """Gives {(area, quantity, year) and perhaps age: value} from the component's settings."""

    def run(years="1990-1992", field="value", **settings):
        config = {
            "components": {"ices": {"use": "assessment-table", **settings}},
            "phases": {"past": {"years": years, "run": ["ices"]}},
        }
        (recording,) = coupler.run(config, quiet=True).recordings(Observation)
        return {
            (area, quantity, now.year, *([age] if age >= 0 else [])): value
            for now, seen in recording.items()
            for area, quantity, age, value in zip(
                seen.area, seen.quantity, seen.ages, getattr(seen, field)[0], strict=True
            )
            if not math.isnan(value)
        }

    return run


@pytest.fixture(scope="session")
def series():
    """Reads a file without a run."""
    return lambda file, **settings: AssessmentTable(file=file, **settings).prepare()
