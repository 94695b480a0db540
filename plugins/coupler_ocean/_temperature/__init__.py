"""The yearly temperature of any ocean, and its section of the report."""

from coupler_ocean._temperature._component import OceanTemperature
from coupler_ocean._temperature._report import report

__all__ = ["OceanTemperature", "report"]
