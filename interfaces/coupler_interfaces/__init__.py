"""The contracts that components exchange, and the calendar that they share."""

from coupler_interfaces._ages import Assessment, AtAge, CatchAtAge, EstimateAtAge, ReferencePoints
from coupler_interfaces._archive import AssessmentArchive
from coupler_interfaces._calendar import Day, Month, MonthDay, Period, Quarter, Season, Year
from coupler_interfaces._contract import Contract, Memory, contract
from coupler_interfaces._ensemble import EnsembleState, Parameters
from coupler_interfaces._feeding import Grazing, Ration
from coupler_interfaces._habitat import Habitat
from coupler_interfaces._individuals import SuperIndividuals
from coupler_interfaces._larvae import Fecundity, Survival, Transport
from coupler_interfaces._management import Advice, Fishing
from coupler_interfaces._observation import Census, Classes, Environment, Observable, Observation
from coupler_interfaces._ocean import OceanFrame, OceanGrid, latitude, longitude
from coupler_interfaces._paths import creating_netcdf, open_netcdf, open_xarray
from coupler_interfaces._stock import Biomass, Stock, StockState
from coupler_interfaces._structure import Structure, Totals
from coupler_interfaces._summary import StockMap, StockSummary
from coupler_interfaces._survey import Composition, Distribution, SurveyData
from coupler_interfaces._units import (
    EARTH_RADIUS,
    GRAMS_PER_TONNE,
    KILOMETRES_PER_DEGREE,
    unit_conversion,
)
from coupler_interfaces._variable import Array, ContractError, part, variable

__all__ = [
    "EARTH_RADIUS",
    "GRAMS_PER_TONNE",
    "KILOMETRES_PER_DEGREE",
    "Advice",
    "Array",
    "Assessment",
    "AssessmentArchive",
    "AtAge",
    "Biomass",
    "CatchAtAge",
    "Census",
    "Classes",
    "Composition",
    "Contract",
    "ContractError",
    "Day",
    "Distribution",
    "EnsembleState",
    "Environment",
    "EstimateAtAge",
    "Fecundity",
    "Fishing",
    "Grazing",
    "Habitat",
    "Memory",
    "Month",
    "MonthDay",
    "Observable",
    "Observation",
    "OceanFrame",
    "OceanGrid",
    "Parameters",
    "Period",
    "Quarter",
    "Ration",
    "ReferencePoints",
    "Season",
    "Stock",
    "StockMap",
    "StockState",
    "StockSummary",
    "Structure",
    "SuperIndividuals",
    "SurveyData",
    "Survival",
    "Totals",
    "Transport",
    "Year",
    "contract",
    "creating_netcdf",
    "latitude",
    "longitude",
    "open_netcdf",
    "open_xarray",
    "part",
    "unit_conversion",
    "variable",
]
