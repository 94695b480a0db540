"""What each variant does to yield, stability and risk, in plain words."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from coupler.report import tonnes
from coupler_hcr._measures import Course, each_area, whole, wilson

#: A difference of fewer standard errors than this is not called one.
_CLEAR = 2
#: A TAC is taken to about this share, so smaller differences are rounding.
_ROUNDING = 1e-6


def percent(share: float) -> str:
    share = share if share > _ROUNDING else 0
    return f"{share:.0%}" if share == 0 or share >= 0.095 else f"{100 * share:.2g}%"


def described(areas: Mapping[str, Course]) -> str:
    course = whole(areas)
    catch, variability, risk = (
        course.measure(name)[0] for name in ("yield_t", "yield_variability", "cumulative_risk")
    )
    text = f"the mean catch is {tonnes(catch)} a year"
    if not np.isnan(variability):
        text += f" and changes by {percent(variability)} from year to year"
    shut, closed = _highest(areas, "years_closed")
    if closed:
        fishery = f"area {shut}, the most often shut," if len(areas) > 1 else "the fishery"
        text += f"; {fishery} is closed in {closed:.2g} of {len(course.years)} years on average"
    whose = "total " * (len(areas) > 1) + course.biomass_name
    low, high = (percent(float(end)) for end in wilson(np.array(risk), course.members))
    since = f" from {course.years[course.grace_years]} on" if course.grace_years else ""
    text += (
        f". The risk that {whose} falls below B_lim{since} or that a TAC cannot be taken by "
        f"{course.years[-1]} is {percent(risk)} (95% interval {low} to {high})"
    )
    worst, prob3 = riskiest(areas)
    text += f", and Prob3 is {percent(prob3)}"
    if len(areas) > 1:
        text += f" in area {worst}, the most exposed" if prob3 else " in every area"
    if areas[worst].is_riskiest_at_start:
        text += f" (on 1 January {course.years[0]}, before the rule has acted: see grace_years)"
    return f"{text}."


def riskiest(areas: Mapping[str, Course]) -> tuple[str, float]:
    """The area with the highest Prob3, and that Prob3."""
    return _highest(areas, "prob3")


def _highest(areas: Mapping[str, Course], measure: str) -> tuple[str, float]:
    values = {area: course.measure(measure)[0] for area, course in each_area(areas).items()}
    return max(values.items(), key=lambda item: item[1])


def compared(ours: Mapping[str, Course], theirs: Mapping[str, Course], name: str) -> str:
    course, first = whole(ours), whole(theirs)
    if not np.array_equal(course.years, first.years) or min(course.members, first.members) < 2:
        return ""
    changes = {
        "the catch is": course.change("yield_t", first),
        "its yearly change is": course.change("yield_variability", first),
        "the risk is": course.change("cumulative_risk", first),
    }
    if len(ours) > 1:
        our_worst, their_worst = (areas[riskiest(areas)[0]] for areas in (ours, theirs))
        changes["the most exposed area's Prob3 is"] = our_worst.change("prob3", their_worst)
    clauses = []
    for subject, (change, error) in changes.items():
        if np.isnan(error):
            continue
        is_catch = subject == "the catch is"
        if abs(change) + error <= _ROUNDING * (first.measure("yield_t")[0] if is_catch else 1):
            clauses.append(f"{subject} the same")
            continue
        if abs(change) <= _CLEAR * error:
            clauses.append(f"{subject} not clearly different")
            continue
        size = f"{_points(abs(change))} ± {_points(error)} points"
        if is_catch:
            size = f"{tonnes(abs(change))} ± {tonnes(float(f'{error:.2g}'))}"
        clauses.append(f"{subject} {size} {'higher' if change > 0 else 'lower'}")
    return f" Against {name}, {', '.join(clauses[:-1])} and {clauses[-1]}."


def _points(share: float) -> str:
    return percent(share).removesuffix("%")
