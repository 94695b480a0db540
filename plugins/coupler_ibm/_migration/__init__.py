"""Stocks that move from day to day, as a truth to survey."""

from coupler import Results
from coupler.report import Section
from coupler_ibm._migration._migrating import MigratingStock
from coupler_ibm._migration._norwecom import NorwecomFiles
from coupler_interfaces import Distribution

COMPONENTS: dict[str, type] = {"migrating-stock": MigratingStock, "norwecom-files": NorwecomFiles}


def report(results: Results) -> list[Section]:
    recordings = [
        one for one in results.recordings(Distribution) if one.is_from(*COMPONENTS.values())
    ]
    if not recordings:
        return []
    from coupler_ibm._migration._report import section

    return [section(recordings[0])]
