"""The components `assessed-f` and `age-observer`."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

from coupler import Contents, InputError, Link, Next, Promises, Random, parameter
from coupler_interfaces import (
    Array,
    Assessment,
    AtAge,
    CatchAtAge,
    EstimateAtAge,
    Fishing,
    Memory,
    Year,
    contract,
    variable,
)
from coupler_methods import lognormal


@attrs.frozen
class AssessedF:
    """Fish with an assessment's own mean F in its years, and with its recent F after them."""

    independent_members: ClassVar[bool] = True

    recent_years: int = parameter(1, "Last years whose mean F is kept up", range=(1, None))
    multiplier: float = parameter(1.0, "Factor on F in every year", range=(0, None))

    def contents(self, assessment: Assessment) -> Promises:
        return {Fishing: Contents(assessment.area, ["f"])}

    def step(self, now: Year, assessment: Assessment) -> Fishing:
        f = assessment.mean_f
        own = f[assessment.year == now.year]
        level = own if len(own) else f[-self.recent_years :].mean(keepdims=True)
        return Fishing(area=assessment.area, f=self.multiplier * level)


@contract
class Assessed(Memory):
    """What the stand-in for an assessment remembers."""

    error: Array = variable("member", "Last year's standard normal error")
    recruits: Array = variable("member year_class", "The latest recruits", range=(0, None))


@attrs.frozen
class AgeObserver:
    """Stand in for an assessment: give the numbers at age of a past year, with noise and bias.

    F errs the other way, since the catch is known. If the first estimate is of the last assessed
    year, or of a year before the stock ran, the real assessment is given.
    """

    independent_members: ClassVar[bool] = True

    lag: int = parameter(2, "Years from the last data to the year of the TAC", range=(1, 10))
    cv: float = parameter(0.0, "CV of the error in numbers, shared by all ages", range=(0, 2))
    bias: float = parameter(1.0, "Mean of estimated over true numbers", above=0)
    autocorrelation: float = parameter(0.0, "Of the log error between years", range=(-1, 1))
    recruitment_years: int = parameter(
        10, "Latest year classes whose geometric mean is assumed for later ones", range=(1, None)
    )

    def ports(self) -> dict[str, object]:
        return {"truth": Annotated[CatchAtAge | None, Link(lag=self.lag)]}

    def start(self) -> Assessed | None:
        return None

    def step(
        self, now: Year, assessment: Assessment, random: Random, last: Assessed | None, **stock: Any
    ) -> tuple[EstimateAtAge, Next[Assessed] | None]:
        year, error = now.year - self.lag, random.normal("numbers")
        known = assessment.until(max(year, assessment.year[0]))
        if last is not None:
            error = self.autocorrelation * last.error + np.sqrt(1 - self.autocorrelation**2) * error
        truth = stock["truth"]
        if truth is None or (last is None and year == assessment.year[-1]):
            if year > assessment.year[-1]:
                remedy = "Run the stock in that year, in an earlier phase."
                raise InputError(f"the stock's catch at age of {year} is not known.", remedy)
            year, factor = min(int(known.year[-1]), now.year), np.ones(random.members)
            fields = {name: _last_row(known, name) for name in AtAge.variables()}
        else:
            factor = self.bias * lognormal(error, self.cv)
            fields = {name: getattr(truth, name) for name in AtAge.variables()}
        numbers, f = fields["numbers"] * factor[:, None], fields["f"] / factor[:, None, None]
        before = known.numbers[known.year < year, 0][None] if last is None else last.recruits
        before = np.broadcast_to(before, (len(numbers), before.shape[1]))
        recruits = np.column_stack([before, numbers[:, 0]])[:, -self.recruitment_years :]
        estimate = EstimateAtAge(
            **fields | {"numbers": numbers, "f": f},
            year=np.array(year),
            recruits=np.exp(np.log(np.maximum(recruits, 1)).mean(axis=1)),
        )
        return estimate, Assessed(error=error, recruits=recruits)


def _last_row(assessment: Assessment, name: str) -> Array:
    array: Array = getattr(assessment, name)
    return array[-1:] if "assessed_year" in assessment.variables()[name].dims else array
