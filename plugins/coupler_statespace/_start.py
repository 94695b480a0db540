"""Where a fit starts: from the catches alone, or from an earlier fit."""

from __future__ import annotations

import attrs
import numpy as np

from coupler_interfaces import Array
from coupler_statespace._data import Data
from coupler_statespace._layout import Layout
from coupler_statespace._parameters import KINDS
from coupler_statespace._records import NONE, Problem

_FIRST_F = 0.3


@attrs.frozen(eq=False)
class Start:
    """What one fit hands to the next, which may have other years and fewer or more parameters."""

    keys: tuple[tuple[str, int], ...]  # the kind and key of each parameter
    theta: Array
    curvature: Array
    first_year: int
    states: Array  # by year


@attrs.frozen(eq=False)
class Guess:
    """Starting values, and the ranges of the parameters as rows of low and high ends."""

    theta: Array
    curvature: Array
    states: Array
    limits: Array
    usual: Array


def default_guess(layout: Layout, problem: Problem, data: Data) -> Guess:
    """Numbers are what would give the catches at a moderate F, and the rest follows from them."""
    ages = len(data.ages)
    z = _FIRST_F + data.m
    log_n = data.logs[0] - np.log(_FIRST_F / z * -np.expm1(-z))
    known, years = ~np.isnan(log_n), np.arange(len(data.years))
    caught = np.flatnonzero(known.any(axis=0))
    for age in caught.tolist():
        log_n[:, age] = np.interp(years, years[known[:, age]], log_n[known[:, age], age])
    for age in set(range(ages)) - set(caught.tolist()):
        log_n[:, age] = log_n[:, caught[np.abs(caught - age).argmin()]]
    for age in reversed(range(ages - 2)):  # the young are little fished, and not few
        log_n[:-1, age] = np.maximum(log_n[:-1, age], log_n[1:, age + 1] + data.m[:-1, age])
        log_n[-1, age] = log_n[-2, age]
    states = np.full((len(years), layout.width), np.log(_FIRST_F))
    states[:, :ages] = log_n
    log_ssb = np.log(np.maximum((np.exp(log_n) * data.maturity * data.stock_weight).sum(1), 1e-300))

    kinds = [KINDS[parameter.kind] for parameter in layout.parameters]
    theta = np.array([kind.start for kind in kinds])
    limits, usual = np.array([[kind.limits, kind.usual] for kind in kinds]).transpose(1, 2, 0)
    sampled = np.array(
        [log_n * 0 + log_ssb[:, None] if f.kind == "ssb" else log_n for f in data.fleets]
    )
    ratios = (data.logs - sampled).ravel()[layout.datum]
    for index, parameter in enumerate(layout.parameters):
        if parameter.kind == "catchability":
            theta[index] = ratios[(problem.rows["offset"] == index) & (layout.datum != NONE)].mean()
        elif parameter.kind == "a":
            theta[index] = (log_n[:, 0] - log_ssb).mean() + 1
        elif parameter.kind == "b":
            for values in (theta, limits.T, usual.T):
                values[index] -= log_ssb.mean()
    information = [k.information * p.uses for k, p in zip(kinds, layout.parameters, strict=True)]
    return Guess(theta, np.diag(information), states, limits, usual)


def resumed(guess: Guess, start: Start, layout: Layout) -> Guess:
    """Take over all that an earlier fit knows. New years begin as copies of the nearest."""
    before = {key: index for index, key in enumerate(start.keys)}
    places = np.array([before.get((p.kind, p.key), NONE) for p in layout.parameters])
    new = np.flatnonzero(places != NONE)
    old = places[new]
    theta, curvature = guess.theta.copy(), guess.curvature.copy()
    theta[new] = start.theta[old]
    curvature[np.ix_(new, new)] = start.curvature[np.ix_(old, old)]
    rows = np.clip(np.array(layout.years) - start.first_year, 0, len(start.states) - 1)
    theta = np.clip(theta, *guess.limits)
    return attrs.evolve(guess, theta=theta, curvature=curvature, states=start.states[rows])
