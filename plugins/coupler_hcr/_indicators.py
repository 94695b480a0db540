"""The component `indicator-rule` (Table 3 of Skagen et al. 2013)."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs
import numpy as np

from coupler import Contents, InputError, Next, Promises, parameter, suggest, warn
from coupler_hcr._areas import observed, require
from coupler_interfaces import Advice, Array, Classes, Memory, Observation, Year, contract, variable

Grade = Literal["poor", "fair", "good"]
Criteria = dict[str, tuple[Grade, ...]]
_GRADES = {"poor": -1, "fair": 0, "good": 1}


@contract
class Quotas(Memory):
    """The TACs that the next one is measured against."""

    first: Array = variable("member area", "The first year's TAC", "t", range=(0, None))
    last: Array = variable("member area", "Last year's TAC", "t", range=(0, None))


@attrs.frozen
class IndicatorRule:
    """Raise or cut the TAC by a fixed share when every indicator is in the classes listed."""

    independent_members: ClassVar[bool] = True

    increase_if: Criteria = parameter(help="For each indicator, the classes that allow a rise")
    decrease_if: Criteria = parameter(help="For each indicator, the classes that call for a cut")
    increase: float = parameter(0.2, "Share by which the TAC rises", range=(0, None))
    decrease: float = parameter(0.3, "Share by which the TAC is cut", range=(0, 1))
    reopening: float = parameter(
        0.1, "Share of the first TAC with which a closed fishery opens", range=(0, None)
    )
    base: Literal["catch", "tac"] = parameter(
        "catch", "Whether a change applies to last year's observed catch or to its TAC"
    )

    def __attrs_post_init__(self) -> None:
        for setting in ("increase_if", "decrease_if"):
            criteria = getattr(self, setting)
            if not criteria or not all(criteria.values()):
                remedy = "Name indicators and their classes, such as {tsb: [fair, good]}."
                raise InputError(
                    "no indicator is listed, or one has no classes.", remedy, parameter=setting
                )
        shared = self.increase_if.keys() & self.decrease_if.keys()
        if all(set(self.increase_if[name]) & set(self.decrease_if[name]) for name in shared):
            raise InputError(
                "the same classes could call for both a rise and a cut.",
                "Give at least one indicator classes in increase_if that it lacks here.",
                parameter="decrease_if",
            )

    def contents(self, classes: Contents[Classes]) -> Promises:
        return {Advice: Contents(classes.areas)}

    def check(self, classes: Contents[Classes], estimate: Contents[Observation]) -> None:
        require(estimate, "catch")
        for setting in ("increase_if", "decrease_if"):
            for name in getattr(self, setting):
                classes.require(name, parameter=setting)

    def start(self) -> Quotas | None:
        return None

    def step(
        self, now: Year, classes: Classes, estimate: Observation, quotas: Quotas | None
    ) -> tuple[Advice, Next[Quotas] | None]:
        catch = observed(estimate, "catch", classes.area.tolist())
        rises, falls = self._meets("increase_if", classes), self._meets("decrease_if", classes)
        if quotas is None:
            if np.isnan(catch).any():
                cause = "its first TAC is last year's catch, and that is not observed everywhere."
                raise InputError(cause, "Observe the catch in every area.")
            if not catch.all():
                warn("Where last year's catch was 0, so is the first TAC, and it can never rise.")
            return Advice(area=classes.area, tac=catch), Quotas(first=catch, last=catch)
        base = quotas.last if self.base == "tac" else np.where(np.isnan(catch), quotas.last, catch)
        raised = np.where(base > 0, (1 + self.increase) * base, self.reopening * quotas.first)
        tac = np.where(rises, raised, np.where(falls, (1 - self.decrease) * base, base))
        return Advice(area=classes.area, tac=tac), quotas.replace(last=tac)

    def _meets(self, setting: str, classes: Classes) -> Array:
        """By member and area. An indicator that was not observed is in no class."""
        grades = dict(zip(classes.quantity.tolist(), classes.grade.swapaxes(0, 1), strict=True))
        met = []
        for name, allowed in getattr(self, setting).items():
            if name not in grades:
                cause = f'"{name}" is not among the indicators that are classed.'
                raise InputError(cause, suggest(name, grades), parameter=setting)
            if np.isnan(grades[name]).any():
                warn(f'Where "{name}" was not observed, no criterion that names it was met.')
            met.append(np.isin(grades[name], [_GRADES[grade] for grade in allowed]))
        return np.asarray(np.all(met, axis=0))
