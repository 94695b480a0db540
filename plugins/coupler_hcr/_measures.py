"""Risk, yield and stability from recorded outcomes, with their Monte Carlo errors.

Every measure is the mean of one number for each member. So its standard error is that of a mean,
and two variants that share their draws are compared member by member.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import pandas as pd

from coupler import Recording, Results
from coupler.report import ALL_AREAS
from coupler_hcr._outcome import Outcome
from coupler_interfaces import Array

_MOST_PAIRED = 12  # beyond this many variants, each is compared with the first alone
_Z_95 = 1.959964


@attrs.frozen(eq=False, slots=False)
class Trajectory:
    """One area, or all together, under one variant. Arrays are by year and member."""

    years: Array
    biomass: Array
    catch: Array
    f: Array
    short: Array
    b_lim: float
    b_msy: float | None = None
    f_msy: float | None = None
    biomass_name: str = "SSB"
    grace_years: int = 0

    @property
    def members(self) -> int:
        return int(self.catch.shape[1])

    @property
    def below(self) -> Array:
        return self.biomass < self.b_lim

    @property
    def has_failed(self) -> Array:
        """The paper's risk: below B_lim, or unable to take the TAC, in this year or before."""
        failed = self.short.copy()
        failed[self.grace_years :] |= self.below[self.grace_years :]
        return np.logical_or.accumulate(failed, axis=0)

    @property
    def is_riskiest_at_start(self) -> bool:
        """Whether Prob3 is that of the first 1 January, which no rule of this phase can change."""
        first, *later = self.below.sum(axis=1)
        return not self.grace_years and bool(later) and first > max(later)

    @functools.cached_property
    def by_member(self) -> dict[str, Array]:
        below, catch = self.below[self.grace_years :], self.catch.mean(axis=0)
        change = np.abs(np.diff(self.catch, axis=0)).mean(axis=0) if len(self.years) > 1 else np.nan
        measures = {
            "yield_t": catch,
            "yield_variability": change / np.where(catch > 0, catch, np.nan),
            "years_closed": (self.catch == 0).sum(axis=0),
            "years_short": self.short.sum(axis=0),
            "prob1": below.mean(axis=0),
            "prob2": below.any(axis=0),
            "prob3": below[below.sum(axis=1).argmax()],
            "cumulative_risk": self.has_failed[-1],
            "biomass_t": self.biomass.mean(axis=0),
            "f": self.f.mean(axis=0),
        }
        return {name: values.astype(float) for name, values in measures.items()}

    def measure(self, name: str) -> tuple[float, float]:
        return mean_and_error(self.by_member[name])

    def change(self, name: str, other: Trajectory) -> tuple[float, float]:
        """This trajectory's measure less another's. Without the same members there are no pairs."""
        if self.members == other.members:
            return mean_and_error(self.by_member[name] - other.by_member[name])
        (ours, our_error), (theirs, their_error) = self.measure(name), other.measure(name)
        return ours - theirs, float(np.hypot(our_error, their_error))


#: By variant, then by area. With several areas, the first entry is their total.
Trajectories = Mapping[str, Mapping[str, Trajectory]]


def mean_and_error(values: Array) -> tuple[float, float]:
    known = values[~np.isnan(values)]
    error = known.std(ddof=1) / np.sqrt(known.size) if known.size > 1 else np.nan
    return float(known.mean()) if known.size else np.nan, float(error)


def wilson(share: Array, count: int) -> tuple[Array, Array]:
    """Wilson's 95% interval, which unlike a standard error says something at a share of 0."""
    pull = _Z_95**2 / count
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    low, high = ((share + pull / 2 + side * half) / (1 + pull) for side in (-1, 1))
    return np.clip(low, 0, share), np.clip(high, share, 1)


def whole(areas: Mapping[str, Trajectory]) -> Trajectory:
    return next(iter(areas.values()))


def each_area(areas: Mapping[str, Trajectory]) -> dict[str, Trajectory]:
    return {
        area: trajectory
        for area, trajectory in areas.items()
        if area != ALL_AREAS or len(areas) == 1
    }


def trajectories(results: Results) -> Trajectories:
    """The last phase that is judged in each variant."""
    found = {}
    for variant in results.variants:
        recordings = results.recordings(Outcome, variant=variant)
        last = [one for one in recordings if one.phase.name == recordings[-1].phase.name]
        for one in last:
            found[variant if len(last) == 1 else f"{variant} ({one.component})"] = _areas(one)
    return found


def _areas(recording: Recording[Outcome]) -> dict[str, Trajectory]:
    outcomes = [one.for_members(recording.phase.members) for one in recording.values()]
    last, years = outcomes[-1], np.array([period.year for period in recording])
    name = str(recording.parameters["biomass"]).upper()
    series: dict[str, Any] = {
        field: np.stack([getattr(outcome, field) for outcome in outcomes])
        for field in ("biomass", "catch", "f", "short")
    }
    points = {k: v for k in ("b_lim", "b_msy", "f_msy") if (v := getattr(last, k)) is not None}
    areas = {
        str(area): Trajectory(
            years,
            biomass_name=name,
            grace_years=recording.parameters["grace_years"],
            **{field: values[..., column] for field, values in series.items()},
            **{field: values[column] for field, values in points.items()},
        )
        for column, area in enumerate(last.area)
    }
    return areas if len(areas) == 1 else {ALL_AREAS: _total(list(areas.values()))} | areas


def _total(areas: Sequence[Trajectory]) -> Trajectory:
    biomass = np.array([area.biomass for area in areas])
    weight = np.where(biomass.any(axis=0), biomass, 1)
    return Trajectory(
        years=areas[0].years,
        biomass=biomass.sum(axis=0),
        catch=np.sum([area.catch for area in areas], axis=0),
        f=np.average([area.f for area in areas], axis=0, weights=weight),
        short=np.any([area.short for area in areas], axis=0),
        b_lim=sum(area.b_lim for area in areas),
        biomass_name=areas[0].biomass_name,
        grace_years=areas[0].grace_years,
    )


def tables(found: Trajectories) -> dict[str, pd.DataFrame]:
    risks = [_risk(whole(areas), variant=variant) for variant, areas in found.items()]
    made = {"risk": pd.concat(risks, ignore_index=True), "performance": performance(found)}
    if any(len(areas) > 1 for areas in found.values()):
        risks = [
            _risk(trajectory, variant=variant, area=area)
            for variant, areas in found.items()
            for area, trajectory in each_area(areas).items()
        ]
        made["risk_by_area"] = pd.concat(risks, ignore_index=True)
    if len(found) > 1:
        made["performance_differences"] = differences(found)
    return made


def _risk(trajectory: Trajectory, **labels: str) -> pd.DataFrame:
    risk = trajectory.has_failed.mean(axis=1)
    low, high = wilson(risk, trajectory.members)
    columns = {
        "year": trajectory.years,
        "cumulative_risk": risk,
        "cumulative_risk_se": [mean_and_error(year * 1.0)[1] for year in trajectory.has_failed],
        "cumulative_risk_low": low,
        "cumulative_risk_high": high,
        "below_b_lim": trajectory.below.mean(axis=1),
        "tac_not_taken": trajectory.short.mean(axis=1),
    }
    return pd.DataFrame({**labels, **columns})


def performance(found: Trajectories) -> pd.DataFrame:
    rows = []
    for variant, areas in found.items():
        for area, trajectory in areas.items():
            row: dict[str, object] = {"variant": variant, "area": area}
            for name in trajectory.by_member:
                row[name], row[f"{name}_se"] = trajectory.measure(name)
            rows.append(row | {"b_lim_t": trajectory.b_lim, "members": trajectory.members})
    return pd.DataFrame(rows)


def differences(found: Trajectories) -> pd.DataFrame:
    pairs = list(itertools.combinations(found, 2))
    rows = [
        (variant, against, area, name, *trajectory.change(name, found[against][area]))
        for against, variant in (pairs if len(found) <= _MOST_PAIRED else pairs[: len(found) - 1])
        for area, trajectory in found[variant].items()
        if area in found[against] and np.array_equal(trajectory.years, found[against][area].years)
        for name in trajectory.by_member
    ]
    return pd.DataFrame(rows, columns=["variant", "against", "area", "measure", "change", "se"])
