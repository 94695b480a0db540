"""From a survey's settings to its design."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import shapely

from coupler import InputError, suggest, warn
from coupler.geography import read_polygons
from coupler_interfaces import Habitat
from coupler_survey._areas import by_stratum
from coupler_survey._simulation.settings import SurveySettings
from coupler_survey._simulation.strata import Stratum, habitat_outlines, stratum
from coupler_survey._simulation.transects import Pieces, lay_out, spacing_for
from coupler_survey._simulation.voyage import Design

_HOURS_PER_DAY = 24
_TOLERATED_OVERLAP = 0.005  # of all strata's size; hand-drawn borders seldom meet exactly


def outlines_of(survey: SurveySettings, habitat: Habitat | None) -> dict[str, shapely.Geometry]:
    """The strata to sail, in order."""
    if survey.strata is not None:
        found = read_polygons(survey.strata, survey.stratum_attribute, survey.stratum_crs)
    elif habitat is not None:
        found = habitat_outlines(habitat)
    else:
        remedy = "Name a file of polygons, give outlines by name, or add a habitat."
        raise InputError("there are no strata to survey.", remedy, parameter="strata")
    for parameter in ("order", "effort", "heading", "area"):
        named = getattr(survey, parameter)
        for name in named if isinstance(named, tuple | dict) else ():
            if name not in found:
                cause = f'there is no stratum "{name}".'
                raise InputError(cause, suggest(name, found), parameter=parameter)
    outlines = {name: found[name] for name in survey.order or found}
    shapes = list(outlines.values())
    overlap = 1 - shapely.union_all(shapes).area / shapely.area(shapes).sum()
    if overlap > _TOLERATED_OVERLAP:
        cause = f"they overlap by {overlap:.1%}, so fish would be counted twice."
        raise InputError(
            cause, 'Redraw them, or list the strata to use in "order".', parameter="strata"
        )
    return outlines


def design_of(survey: SurveySettings, habitat: Habitat | None) -> Design:
    outlines = outlines_of(survey, habitat)
    headings = by_stratum(survey.heading, list(outlines), "heading")
    strata = {name: stratum(outline, headings[name]) for name, outline in outlines.items()}
    layouts, transect_stratum = [], list[int]()
    for number, (name, effort) in enumerate(_efforts(survey, strata).items()):
        starts, legs = _transects(name, strata[name], effort, survey.transects == "zigzag")
        first = len(transect_stratum)
        layouts.append([one._replace(transect=one.transect + first) for one in starts])
        transect_stratum += [number] * legs
    return Design(
        strata,
        layouts,
        np.array(transect_stratum),
        survey.reverse,
        survey.vessels,
        _HOURS_PER_DAY * survey.speed,
        _HOURS_PER_DAY * (survey.transit_speed or survey.speed),
        survey.log_distance,
    )


def _efforts(survey: SurveySettings, strata: Mapping[str, Stratum]) -> dict[str, float]:
    if isinstance(survey.effort, dict):
        return by_stratum(survey.effort, list(strata), "effort")
    size = sum(one.shape.area for one in strata.values())
    return {name: survey.effort * one.shape.area / size for name, one in strata.items()}


def _transects(name: str, one: Stratum, effort: float, zigzag: bool) -> tuple[list[Pieces], int]:
    spacing, narrowed = spacing_for(one, effort, zigzag)
    if narrowed:
        warn(
            f'Stratum "{name}" gets more than its {effort:,.0f} nmi, because it needs at least '
            "two transects."
        )
    starts, legs = lay_out(one, spacing, zigzag)
    if not all(len(pieces.miles) for pieces in starts):
        raise InputError(
            f'transects {spacing:,.0f} nmi apart may miss stratum "{name}" altogether.',
            "Give it more effort, or another heading.",
            parameter="effort",
        )
    return starts, legs
