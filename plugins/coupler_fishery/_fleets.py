"""The component `fleets`."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from coupler import Contents, InputError, Promises, parameter, warn
from coupler_interfaces import Advice, Array, Fishing, Year


@attrs.frozen
class Activity:
    """What one fleet does each year: an F, an effort, a catch or a share of the TAC."""

    f: float | None = parameter(None, "Its part of mean F", units="year-1", range=(0, 100))
    effort: float | None = parameter(None, "Effort, in any unit", range=(0, None))
    catchability: float | None = parameter(None, "F for each unit of effort", range=(0, None))
    catch: float | None = parameter(None, "Catch, with its discards", units="t", range=(0, None))
    tac_share: float | None = parameter(None, "The share of the TAC that it takes", range=(0, 1))

    def __attrs_post_init__(self) -> None:
        if sum(one is not None for one in (self.f, self.effort, self.catch, self.tac_share)) != 1:
            remedy = 'Give it one of "f", "effort", "catch" and "tac_share".'
            raise InputError("a fleet needs exactly one limit.", remedy)
        if (self.effort is None) != (self.catchability is None):
            raise InputError("effort and catchability go together.", "Give both, or neither.")

    def limits(self, tac: Array) -> tuple[Array, Array]:
        """F and the catch by member and area. One of them is NaN."""
        f = self.f if self.effort is None else self.effort * (self.catchability or 0)
        catch = self.catch if self.tac_share is None else self.tac_share * tac
        return tuple(np.full(tac.shape, np.nan if one is None else one) for one in (f, catch))  # type: ignore[return-value]


@attrs.frozen
class Fleets:
    """Fish one stock with several fleets, each with its own F, effort, catch or share of a TAC."""

    independent_members: ClassVar[bool] = True

    fleets: dict[str, Activity] = parameter(help="The fleets, by the names that the stock uses")

    def __attrs_post_init__(self) -> None:
        if not self.fleets:
            raise InputError(
                "there is no fleet.", "Give one, as {trawl: {f: 0.2}}.", parameter="fleets"
            )

    @property
    def _shares(self) -> list[float]:
        return [one.tac_share for one in self.fleets.values() if one.tac_share is not None]

    def ports(self) -> dict[str, object]:
        return {"advice": Advice} if self._shares else {}

    def contents(self, advice: Contents[Advice] | None) -> Promises:
        return {Fishing: Contents(() if advice is None else advice.areas, ["fleet"])}

    def check(self) -> None:
        if self._shares and not np.isclose(sum(self._shares), 1):
            warn(f"The fleets' shares of the TAC add up to {sum(self._shares):g}, and not to 1.")

    def step(self, now: Year, **rule: Advice) -> Fishing:
        advice = rule.get("advice", Advice(tac=np.zeros(1)))
        f, catch = zip(*(one.limits(advice.tac) for one in self.fleets.values()), strict=True)
        return Fishing(
            area=advice.area,
            fleet=np.array(list(self.fleets)),
            fleet_f=np.stack(f, axis=2),
            fleet_catch=np.stack(catch, axis=2),
        )
