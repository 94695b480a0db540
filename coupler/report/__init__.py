"""Building blocks for the sections that plugins add to the report.

All text is shown as text. Figures are drawn with matplotlib, without pyplot.
"""

from coupler.report._blocks import Block, Figure, Finding, Section, Table
from coupler.report._drawing import COLOURS, fan, panels
from coupler.report._live_maps import LiveMap
from coupler.report._studies import study_sections
from coupler.report._words import ALL_AREAS, area_title, distinctions, mass_unit, tonnes

__all__ = [
    "ALL_AREAS",
    "COLOURS",
    "Block",
    "Figure",
    "Finding",
    "LiveMap",
    "Section",
    "Table",
    "area_title",
    "distinctions",
    "fan",
    "mass_unit",
    "panels",
    "study_sections",
    "tonnes",
]
