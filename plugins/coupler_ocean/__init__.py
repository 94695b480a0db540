"""The ocean: a built-in North Sea, and readers for the output of ocean models."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from coupler import Results, hookimpl
from coupler_ocean import _files, _temperature
from coupler_ocean._northsea import NorthSea

if TYPE_CHECKING:
    from coupler.report import Section

COUPLER_API = 1
COUPLER_TOPIC = "Ocean, habitat and larvae"


@hookimpl
def coupler_components() -> dict[str, type]:
    return {
        "north-sea": NorthSea,
        "ocean-temperature": _temperature.OceanTemperature,
        "ocean-files": _files.OceanFiles,
        "ocean-copernicus": _files.Copernicus,
        "zooplankton-files": _files.ZooplanktonFiles,
    }


@hookimpl
def coupler_readers() -> dict[str, _files.Reader]:
    return {"ocean": _files.Reader()}


@hookimpl
def coupler_report(results: Results) -> Iterable[Section]:
    return _temperature.report(results)
