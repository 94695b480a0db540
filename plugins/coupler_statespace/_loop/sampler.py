"""The component `age-sampler`."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from coupler import InputError, Random, parameter, warn
from coupler_interfaces import Array, CatchAtAge, Composition, Year, contract, variable
from coupler_statespace._data import CATCH, FISH_PER_UNIT, GRAMS_PER_UNIT, logarithm, spans
from coupler_statespace._loop.plans import Plan, Sampling, plans
from coupler_statespace._messages import FittedModel, Fleets, described


@contract
class AgeSamples(Fleets):
    """One year's catches and survey indices at age, as an assessor gets them."""

    f_ages: Array = variable("end", "First and last age of mean F", "year", dtype=int, steady=True)
    plus_group: Array = variable(
        "", "Whether the last age holds older fish", dtype=bool, steady=True
    )
    value: Array = variable(
        "member fleet age", "Thousands caught, or the index", range=(0, None), missing=True
    )
    biology: Array = variable(
        "member property age",
        "M, stock weight in kg, maturity, F and M before spawning, catch weight, landed share",
    )
    true_ssb: Array = variable("member", "True SSB, to judge the assessment", "t", range=(0, None))
    true_f: Array = variable("member", "True mean F", "year-1", range=(0, None))


@attrs.frozen
class AgeSampler:
    """Sample catches and survey indices at age from a simulated stock, with lognormal errors.

    With a `state-space` assessment in the run, its fleets go on with their fitted catchabilities
    and errors. Weights, maturity and natural mortality are handed on as they truly are.
    """

    independent_members: ClassVar[bool] = True

    fleets: dict[str, Sampling] = parameter(
        attrs.Factory(dict), 'New surveys by name, and changes to fitted ones or to "catch"'
    )
    noise: float = parameter(1.0, "Factor on the SD of every error", range=(0, None))

    def __attrs_post_init__(self) -> None:
        simulated = [name for name, one in self.fleets.items() if one.simulated]
        if len(simulated) > 1 or CATCH in simulated:
            cause = "only one survey, and not the catch, can come from the simulated survey."
            raise InputError(cause, 'Set "simulated" once.', parameter="fleets")

    def ports(self) -> dict[str, object]:
        is_needed = any(one.simulated for one in self.fleets.values())
        return {"composition": Composition | None} if is_needed else {}

    def step(
        self,
        now: Year,
        truth: CatchAtAge,
        fitted: FittedModel | None,
        random: Random,
        **survey: Composition | None,
    ) -> AgeSamples:
        ages = range(int(truth.age[0]), int(truth.age[-1]) + 1)
        if fitted is not None and fitted.ages != ages:
            cause = f"the stock has ages {spans(ages)}, and the assessment {spans(fitted.ages)}."
            raise InputError(cause, "Start the stock from that assessment.")
        planned = plans(self.fleets, ages, fitted)
        values = np.full((random.members, len(planned), len(ages)), np.nan)
        for number, plan in enumerate(planned):
            if plan.is_due(now.year):
                expected = _expected(plan, truth, survey.get("composition"))
                draws = random.normal(plan.fleet.name, len(ages))
                # Not a matrix product, whose bits depend on the number of members.
                errors = (plan.error_factor * draws[:, None]).sum(axis=2)
                values[:, number] = np.exp(expected + self.noise * errors)
        if not truth.catch_numbers.any(axis=(1, 2)).all():
            warn(
                "In some years nothing is caught. A catch of zero counts as missing, so the "
                "assessment learns of the closure only from the surveys."
            )
        biology = np.broadcast_arrays(
            truth.m.sum(axis=1),
            truth.stock_weight / GRAMS_PER_UNIT,
            truth.maturity,
            truth.f_before_spawning,
            truth.m_before_spawning,
            _catch_weight(truth) / GRAMS_PER_UNIT,
            np.ones(1),
        )
        return AgeSamples(
            **described(str(truth.area[0]), ages, tuple(plan.fleet for plan in planned)),
            f_ages=truth.f_ages,
            plus_group=truth.plus_group,
            value=values,
            biology=np.stack(biology, axis=1),
            true_ssb=truth.ssb,
            true_f=truth.mean_f,
        )


def _catch_weight(truth: CatchAtAge) -> Array:
    """The mean over the seasons, weighted by their F."""
    effort = truth.f + 1e-12
    return np.asarray((truth.catch_weight * effort).sum(axis=1) / effort.sum(axis=1))


def _expected(plan: Plan, truth: CatchAtAge, composition: Composition | None) -> Array:
    """The log of a fleet's observations without error, by member and age."""
    fleet = plan.fleet
    if fleet.kind == "catch":
        return np.asarray(
            plan.log_catchability + logarithm(truth.catch_numbers.sum(1) / FISH_PER_UNIT)
        )
    if fleet.kind == "ssb":
        return np.asarray(plan.log_catchability + logarithm(truth.ssb[:, None]))
    if plan.is_simulated:
        if composition is None:
            cause = f'no simulated survey gives numbers at age for "{fleet.name}".'
            remedy = 'Run a "survey" and a "survey-estimator" with "composition: true".'
            raise InputError(cause, remedy, parameter="fleets")
        numbers = _surveyed(composition, truth.age, truth.age[fleet.columns[-1]])
    else:
        seasons = truth.f.shape[1]
        passed = np.clip(fleet.time * seasons - np.arange(seasons), 0, 1)[:, None]
        numbers = truth.numbers * np.exp(-(passed * (truth.f + truth.m)).sum(axis=1))
    if plan.plus_group:
        numbers[:, fleet.columns[-1]] = numbers[:, fleet.columns[-1] :].sum(axis=1)
    return np.asarray(plan.log_catchability + plan.power * logarithm(numbers / FISH_PER_UNIT))


def _surveyed(composition: Composition, ages: Array, oldest: int) -> Array:
    """A survey's numbers at the stock's ages. Fish of unknown age are shared among the others."""
    found = np.nansum(composition.abundance, axis=(1, 2))
    if composition.age[-1] < min(oldest + 1, ages[-1]):
        cause = f"the simulated survey tells ages apart only below {composition.age[-1]}."
        raise InputError(cause, 'Raise its oldest age, or use fewer "ages".', parameter="fleets")
    aged = found[:, composition.age >= 0].sum(axis=1, keepdims=True)
    found = found * found.sum(axis=1, keepdims=True) / np.where(aged > 0, aged, np.inf)
    capped = np.minimum(composition.age, ages[-1])
    return np.column_stack([found[:, capped == age].sum(axis=1) for age in ages])
