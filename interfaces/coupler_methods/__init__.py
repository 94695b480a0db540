"""Fisheries arithmetic that several plugins share. It holds no components."""

from coupler_methods._areas import ByArea, by_area, check_by_area
from coupler_methods._catch import Catch, SolvedF, f_for_catch, warn_of_shortfall
from coupler_methods._fishing import UNEVEN_EFFORT, check_fishing
from coupler_methods._noise import Deviations, lognormal, persisting
from coupler_methods._scaling import ratio, scaling_factor

__all__ = [
    "UNEVEN_EFFORT",
    "ByArea",
    "Catch",
    "Deviations",
    "SolvedF",
    "by_area",
    "check_by_area",
    "check_fishing",
    "f_for_catch",
    "lognormal",
    "persisting",
    "ratio",
    "scaling_factor",
    "warn_of_shortfall",
]
