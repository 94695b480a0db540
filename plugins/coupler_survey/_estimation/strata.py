"""Sorts one member's logs and hauls into strata."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from coupler import warn
from coupler_interfaces import Array, SurveyData
from coupler_survey._acoustics import Strength, ratio
from coupler_survey._estimation.samples import HaulWeights, Samples
from coupler_survey._estimation.stratum import Acoustic, Stratum, SweptArea

#: Each stratum with the hauls that it uses, or None where nothing can be said of it.
Strata = Iterator[tuple[Stratum, Array] | None]


def acoustic_strata(
    data: SurveyData,
    member: int,
    samples: Samples,
    strength: Strength,
    method: HaulWeights | None,
) -> Strata:
    miles, nasc = _transect_means(data, member, strength)
    total = samples.caught.sum(axis=1)
    shares, sigma = ratio(samples.caught, total[:, None]), strength.cross_section(samples.length)
    by_haul, assignment = samples.haul_weights(method or "echo", strength), data.assignment
    if assignment is not None and method is not None:
        assignment = (assignment > 0) * by_haul
    for number, name in enumerate(data.stratum):
        transects = np.flatnonzero((data.transect_stratum == number) & (miles > 0))
        if not len(transects):
            yield _unknown(name, "no transect")
            continue
        echoes = nasc[transects] > 0
        if assignment is None:
            row = np.zeros(len(transects), int)
            weights = _own_hauls(name, data.haul_stratum[member] == number, by_haul, echoes)
        else:
            weights, row = np.unique(assignment[transects], axis=0, return_inverse=True)
            weights, row = weights * (total > 0), row.ravel()
        if (echoes & (weights.sum(axis=1)[row] == 0)).any():
            yield _unknown(name, "echoes without a haul that caught fish")
            continue
        hauls = np.flatnonzero(weights.any(axis=0))
        stratum = Acoustic(
            size=float(data.size[number]),
            miles=miles[transects],
            nasc=nasc[transects],
            row=row,
            weights=weights[:, hauls],
            shares=shares[hauls],
            cross_section=sigma,
            measured=samples.counted[hauls],
            grams=samples.grams(hauls),
        )
        yield stratum, hauls


def _transect_means(data: SurveyData, member: int, strength: Strength) -> tuple[Array, Array]:
    """Each transect's miles, and its mean NASC as the fish would echo at the surface."""
    assert data.nasc is not None
    nasc = (data.nasc[member] / strength.compression(data.layer_depth)).sum(axis=1)
    index, distance = data.log_transect[member] + 1, data.log_distance[member]
    miles, echo = (
        np.bincount(index, values, len(data.transect_stratum) + 1)[1:]
        for values in (distance, distance * nasc)
    )
    return miles, ratio(echo, miles)


def _own_hauls(name: str, inside: Array, weights: Array, echoes: Array) -> Array:
    if echoes.any() and weights.any() and not weights[inside].any():
        warn(
            f'Where no haul caught fish in stratum "{name}", the hauls of the whole survey were '
            "used for it."
        )
        return weights[None]
    return (inside * weights)[None]


def swept_strata(data: SurveyData, member: int, samples: Samples) -> Strata:
    assert data.swept is not None
    for number, name in enumerate(data.stratum):
        hauls = np.flatnonzero((data.haul_stratum[member] == number) & (data.swept[member] > 0))
        if not len(hauls):
            yield _unknown(name, "no haul")
            continue
        if data.catch_number is not None and data.catch_weight is not None:
            totals = np.array([data.catch_number[member], data.catch_weight[member]])
            fish, weight = totals[:, hauls, None] / data.swept[member, hauls, None]
            yield SweptArea(float(data.size[number]), fish, weight), hauls
            continue
        density = samples.caught[hauls] / data.swept[member, hauls, None]
        size, grams, counted = (
            float(data.size[number]),
            samples.grams(hauls),
            samples.counted[hauls],
        )
        if data.fish_share is None:
            yield SweptArea(size, density, density * ratio(grams, counted)), hauls
        else:
            yield SweptArea(size, density, grams, counted), hauls


def _unknown(name: str, reason: str) -> tuple[Stratum, Array] | None:
    warn(f'A survey has {reason} in stratum "{name}", which leaves its area without an estimate.')
    return None
