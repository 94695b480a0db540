"""Habitats: a proxy from bathymetry, or cells from polygons, a table, a mask or named zones."""

from coupler import Results, hookimpl
from coupler.report import Section
from coupler_habitat._grounds import HabitatZones
from coupler_habitat._inspection import PolygonReader
from coupler_habitat._mask import HabitatMask
from coupler_habitat._polygons import HabitatPolygons
from coupler_habitat._proxy import HabitatProxy
from coupler_habitat._report import sections
from coupler_habitat._table import HabitatTable
from coupler_interfaces import Transport

COUPLER_API = 1
COUPLER_TOPIC = "Ocean, habitat and larvae"


@hookimpl
def coupler_components() -> dict[str, type]:
    return {
        "habitat-proxy": HabitatProxy,
        "habitat-polygons": HabitatPolygons,
        "habitat-table": HabitatTable,
        "habitat-mask": HabitatMask,
        "habitat-zones": HabitatZones,
    }


@hookimpl
def coupler_readers() -> dict[str, PolygonReader]:
    return {"polygons": PolygonReader()}


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    if not results.recordings(Transport):
        return sections(results)
    from coupler_habitat import _connectivity

    return [*sections(results), *_connectivity.sections(results)]
