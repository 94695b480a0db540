"""Stocks made of super-individuals: a population to manage, and migrating fish to survey."""

from coupler import Results, hookimpl
from coupler.report import Section
from coupler_ibm import _migration, _population

COUPLER_API = 1
COUPLER_TOPIC = "Stock models and species"


@hookimpl
def coupler_components() -> dict[str, type]:
    return _population.COMPONENTS | _migration.COMPONENTS


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    return [*_population.report(results), *_migration.report(results)]
