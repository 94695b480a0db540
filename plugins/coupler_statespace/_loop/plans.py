"""How each fleet is sampled: as an assessment found it, or as the config says."""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np

from coupler import InputError, parameter, suggest
from coupler_interfaces import Array
from coupler_statespace._data import CATCH, Fleet, spans
from coupler_statespace._loop.truth import ByAge, at_ages
from coupler_statespace._messages import FittedModel
from coupler_statespace._model import Keys
from coupler_statespace._parameters import KINDS
from coupler_statespace._settings import Span

_CATCH_SD, _SURVEY_SD = 0.15, 0.3


@attrs.frozen
class Sampling:
    """How the catch or one survey is sampled. What is not set stays as it was fitted."""

    ages: Span | None = parameter(None, "The ages of a new survey; by default all")
    time: float | None = parameter(
        None, "Share of the year that has passed at a new survey", range=(0, 1)
    )
    sd: ByAge | None = parameter(
        None,
        "SD of the log error, or {age: SD}. Unfitted, it is 0.15 for the catch and 0.3 for surveys",
        range=(0, 5),
    )
    correlation: float | None = parameter(
        None, "Between the errors of neighbouring ages", range=(0, 0.999)
    )
    bias: ByAge = parameter(1.0, "Factor on the reported catch or on the index", above=0)
    every: int | None = parameter(None, "Years between samples; 0 ends them", range=(0, None))
    simulated: bool = parameter(
        False, "Whether a new survey is the simulated survey's estimate at age, with its own errors"
    )


@attrs.frozen(eq=False)
class Plan:
    """Arrays are by the stock's ages. The catchability is NaN at those that are not sampled."""

    fleet: Fleet
    log_catchability: Array
    power: Array
    sd: Array
    neighbours: Array  # the correlation of each age's error with the next age's
    plus_group: bool = False
    every: int = 1
    last_year: int = 0
    is_simulated: bool = False

    def is_due(self, year: int) -> bool:
        return self.every > 0 and (year - self.last_year) % self.every == 0

    @property
    def error_factor(self) -> Array:
        """The lower triangle that turns standard normal numbers into log errors."""
        factor = np.eye(len(self.sd))
        for age, rho in enumerate(self.neighbours, 1):
            factor[age] = rho * factor[age - 1] + np.sqrt(1 - rho**2) * factor[age]
        return np.asarray(self.sd[:, None] * factor)


def plans(settings: Mapping[str, Sampling], ages: range, fitted: FittedModel | None) -> list[Plan]:
    """The catch comes first, then the fitted surveys, and then the new ones."""
    found = _as_fitted(fitted) if fitted else {CATCH: _new(CATCH, Sampling(), ages)}
    for name, one in settings.items():
        if name in found and (one.ages or one.time is not None or one.simulated):
            cause = f'"ages", "time" and "simulated" are for new surveys, and "{name}" is not new.'
            raise InputError(cause, "Remove them.", parameter="fleets")
        if name not in found and one.time is None:
            near = suggest(name, found)
            remedy = near if near.startswith("Did") else 'Give its "time" as a share of the year.'
            raise InputError(f'the new survey "{name}" has no time.', remedy, parameter="fleets")
        plan = found.get(name) or _new(name, one, ages)
        found[name] = attrs.evolve(
            plan,
            log_catchability=plan.log_catchability + np.log(at_ages(one.bias, np.array(ages))),
            sd=plan.sd if one.sd is None else at_ages(one.sd, np.array(ages)),
            neighbours=plan.neighbours
            if one.correlation is None
            else 0 * plan.neighbours + one.correlation,
            every=plan.every if one.every is None else one.every,
        )
    if len(found) == 1:
        cause = "there is no survey to sample."
        remedy = 'Name one in "fleets" with its "time", or add a "state-space" assessment.'
        raise InputError(cause, remedy, parameter="fleets")
    return list(found.values())


def _new(name: str, settings: Sampling, ages: range) -> Plan:
    own = settings.ages.all if settings.ages else ages
    if own[0] < ages[0] or own[-1] > ages[-1]:
        cause = f'"{name}" has ages {spans(own)}, and the stock has {spans(ages)}.'
        raise InputError(cause, "Use ages of the stock.", parameter="fleets")
    columns = range(own[0] - ages[0], own[-1] + 1 - ages[0])
    sd = _CATCH_SD if name == CATCH else 0.0 if settings.simulated else _SURVEY_SD
    return Plan(
        Fleet(name, "catch" if name == CATCH else "index", columns, settings.time or 0.0),
        log_catchability=np.where(np.isin(ages, own), 0.0, np.nan),
        power=np.ones(len(ages)),
        sd=np.full(len(ages), sd),
        neighbours=np.zeros(len(ages) - 1),
        is_simulated=settings.simulated,
    )


def _as_fitted(fitted: FittedModel) -> dict[str, Plan]:
    """Each fleet keeps its recent rhythm. One that has missed its last two turns has ended."""
    start, data = fitted.start, fitted.data
    known = {k: KINDS[k[0]].natural(v) for k, v in zip(start.keys, start.theta, strict=True)}

    def values(kind: str, keys: Keys, otherwise: float) -> Array:
        return np.array([known.get((kind, key), otherwise) for key in keys])

    found, last_catch = {}, fitted.year[data.seen[0].any(axis=1)][-1]
    for fleet, keys, seen in zip(data.fleets, fitted.model.fleets, data.seen, strict=True):
        years = fitted.year[seen.any(axis=1)]
        every = int(np.median(np.diff(years)[-5:])) if len(years) > 1 else 0
        catchability = values("catchability", keys.catchability, 1.0)
        found[fleet.name] = Plan(
            fleet,
            log_catchability=np.where(seen.any(axis=0), np.log(catchability), np.nan),
            power=values("power", keys.power, 1.0),
            sd=values("sd", keys.sd, 0.0),
            neighbours=values("gap", (keys.gaps or (-1,) * len(seen.T))[: len(seen.T) - 1], 0.0),
            plus_group=keys.plus_group,
            every=every if every and years[-1] + 2 * every > last_catch else 0,
            last_year=int(years.max(initial=0)),
        )
    return found
