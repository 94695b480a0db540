"""Habitats: a proxy from bathymetry, or cells from polygons, a table or a mask."""

from coupler import Results, hookimpl
from coupler.report import Section
from coupler_habitat._inspection import PolygonReader
from coupler_habitat._mask import HabitatMask
from coupler_habitat._polygons import HabitatPolygons
from coupler_habitat._proxy import HabitatProxy
from coupler_habitat._report import sections
from coupler_habitat._table import HabitatTable

COUPLER_API = 1


@hookimpl
def coupler_components() -> dict[str, type]:
    return {
        "habitat-proxy": HabitatProxy,
        "habitat-polygons": HabitatPolygons,
        "habitat-table": HabitatTable,
        "habitat-mask": HabitatMask,
    }


@hookimpl
def coupler_readers() -> dict[str, PolygonReader]:
    return {"polygons": PolygonReader()}


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    return sections(results)
