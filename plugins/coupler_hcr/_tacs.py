"""The table of TACs, and why a rule's F was not reached."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from coupler import Recording, Results, warn
from coupler_hcr._f_rules import FRule
from coupler_hcr._limit import TacLimit
from coupler_hcr._observer import Observer
from coupler_interfaces import Advice, Array, Fishing, Observation, StockSummary

_TOLERANCE = 0.02
_LEAST_F = 1e-3


def tac_table(results: Results) -> pd.DataFrame:
    """Each TAC of each component that gives one, with the F that it was meant to give."""
    frames = []
    for rule in results.recordings(Advice):
        for period, advice in rule.items():
            shape = (rule.phase.members, advice.tac.shape[1])
            member, area = np.indices(shape).reshape(2, -1)
            columns = {
                "variant": rule.variant,
                "phase": rule.phase.name,
                "year": period and period.year,
                "member": np.array(rule.member_numbers)[member],
                "area": "" if advice.area is None else advice.area[area],
                "tac_t": np.broadcast_to(advice.tac, shape).ravel(),
                "target_f": np.broadcast_to(
                    np.nan if advice.f is None else advice.f, shape
                ).ravel(),
                "component": rule.component,
            }
            frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def misses(results: Results) -> Iterator[str]:
    """A sentence on each F rule that missed its F. With perfect observation it is a warning too."""
    for rule in results.recordings(Advice):
        stocks = results.recordings(
            StockSummary, variant=_home(results, rule), phase=rule.phase.name
        )
        if not rule.is_from(FRule) or len(stocks) != 1 or not len(off := _off(rule, stocks[0])):
            continue
        if np.abs(off).max() <= _TOLERANCE:
            continue
        errors, others = _reasons(results, rule)
        low, high = np.quantile(1 + off, [0.05, 0.95])
        where = f' of variant "{rule.variant}"' * (len(results.variants) > 1)
        reasons = errors + others
        text = (
            f'Under "{rule.component}"{where}, F is {low:.2f} to {high:.2f} times its target '
            f"in nine cases of ten. The largest miss is {np.abs(off).max():.0%}. This is because "
            f"{', and '.join(reasons)}."
        )
        if not errors:
            warn(text)
        yield text


def _home(results: Results, rule: Recording[Advice]) -> str:
    return rule.variant if rule.variant in results.variants else results.variants[0]


def _off(rule: Recording[Advice], stock: Recording[StockSummary]) -> Array:
    """F over its target, less 1, for every year, member and area that has a target."""
    found = [np.zeros(0)]
    for period, advice in rule.items():
        if advice.f is None or advice.area is None or period not in stock:
            continue
        summary = stock[period]
        own = dict(zip(summary.area, summary.f.T, strict=True))
        for area, target in zip(advice.area, advice.f.T, strict=True):
            f, target = np.broadcast_arrays(own.get(area, np.nan), target)
            counts = (target > _LEAST_F) & ~np.isnan(f)
            found.append(f[counts] / target[counts] - 1)
    return np.concatenate(found)


def _reasons(results: Results, rule: Recording[Advice]) -> tuple[list[str], list[str]]:
    """The errors that the config asks for, and the other causes."""
    where = {"variant": _home(results, rule), "phase": rule.phase.name}
    estimates = results.recordings(Observation, **where)
    fleets = results.recordings(Fishing, **where)
    errors, others = [], []
    if rule.parameters.get("by_age"):
        errors.append("the rule projects an estimate of an earlier year, with assumed recruits")
    elif not all(one.is_from(Observer) and _is_exact(one) for one in estimates):
        errors.append("the estimate has an error or a lag")
    if not all(map(_is_exact, fleets)):
        errors.append("the fleet does not catch exactly its TAC")
    if any(one.is_from(TacLimit) for one in results.recordings(Advice, **where)):
        others.append("changes of the TAC are limited")
    if rule.parameters.get("fishable_share") is not None and not rule.parameters.get("by_age"):
        others.append('"fishable_share" is a fixed number (set it to null to ask the stock model)')
    elif any(one.last.effort is not None for one in fleets):
        is_heeded = rule.parameters.get("closures")
        others.append(
            "of a closure" + ' that the rule ignores (set "closures: true")' * (not is_heeded)
        )
    if not errors and not others:
        others.append(
            "the TAC could not be taken, or the stock model cannot be tried in advance, or it "
            "spreads a catch over the year in another way than an F"
        )
    return errors, others


def _is_exact(recording: Recording[Observation] | Recording[Fishing]) -> bool:
    def only(name: str, value: float) -> bool:
        given = recording.parameters.get(name) or value
        return all(one == value for one in (given.values() if isinstance(given, dict) else [given]))

    is_late = recording.parameters.get("source") == "summary"
    return only("cv", 0) and only("bias", 1) and only("lag", 0) and not is_late
