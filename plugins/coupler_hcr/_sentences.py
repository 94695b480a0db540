"""What each variant does to yield, stability and risk, in plain words."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from coupler.report import mass_unit, tonnes
from coupler_hcr._measures import Trajectory, each_area, whole, wilson

#: A difference of fewer standard errors than this is not called one.
_CLEAR = 2
#: A TAC is taken to about this share, so smaller differences are rounding.
_ROUNDING = 1e-6
#: The highest Prob3 that ICES calls precautionary.
_ACCEPTED = 0.05
Areas = Mapping[str, Trajectory]


def percent(share: float) -> str:
    share = share if share > _ROUNDING else 0
    return f"{share:.0%}" if share == 0 or share >= 0.095 else f"{100 * share:.2g}%"


def verdict(found: Mapping[str, Areas]) -> str:
    """Which variants are precautionary by the criterion of ICES, and which of those yields most."""
    risks = {name: riskiest(areas)[1] for name, areas in found.items()}
    catches = {name: whole(areas).measure("yield_t")[0] for name, areas in found.items()}
    safe = [name for name, risk in risks.items() if risk <= _ACCEPTED]
    what = f"the chance of being below B_lim within {percent(_ACCEPTED)} in every year"
    what += " and area" * any(len(areas) > 1 for areas in found.values())
    if not safe:
        best = min(risks, key=risks.__getitem__)
        return (
            f'None of the {len(found)} variants keeps {what}. The safest is "{best}", with up to '
            f"{percent(risks[best])} and a mean catch of {tonnes(catches[best])} a year."
        )
    best = max(safe, key=catches.__getitem__)
    catch = f"{tonnes(catches[best])} a year"
    count = len(safe) if len(safe) < len(found) else "both" if len(safe) == 2 else "all"
    if len(safe) == 1:
        return f'Of {len(found)} variants, only "{best}" keeps {what}. Its mean catch is {catch}.'
    return (
        f'Of {len(found)} variants, {count} keep {what}. Among those, "{best}" has the largest '
        f"mean catch, {catch}."
    )


def precision(areas: Areas) -> str:
    members = whole(areas).members
    low, high = (percent(float(end)) for end in wilson(np.array(_ACCEPTED), members))
    return (
        f"With {members:,} members, a risk that shows as {percent(_ACCEPTED)} may be from {low} to "
        f"{high}. The risks hold only if the real stock behaves like the model."
    )


def described(areas: Areas) -> str:
    """One variant in full, in words that also say what the measures mean."""
    trajectory, is_split = whole(areas), len(areas) > 1
    catch, variability, risk = (
        trajectory.measure(name)[0] for name in ("yield_t", "yield_variability", "cumulative_risk")
    )
    text = f"the mean catch is {tonnes(catch)} a year"
    if not np.isnan(variability):
        text += f" and changes by {percent(variability)} from year to year"
    low, high = (percent(float(end)) for end in wilson(np.array(risk), trajectory.members))
    since = f"{trajectory.years[trajectory.grace_years]}-{trajectory.years[-1]}"
    text += (
        f". The risk that {'total ' * is_split}{trajectory.biomass_name} falls below B_lim in "
        f"{since}, or that a TAC cannot be taken, is {percent(risk)} "
        f"(95% interval {low} to {high})."
    )
    worst, prob3 = riskiest(areas)
    if is_split and not prob3:
        text += " No area falls below its own B_lim (Prob3 is 0%)."
    else:
        which = f"area {worst}, the most exposed, is below its own" if is_split else "it is below"
        text += f" In its worst year, {which} B_lim with a chance of {percent(prob3)} (Prob3)."
    return text + _remarks(areas) + _closed(areas)


def is_comparable(ours: Areas, theirs: Areas) -> bool:
    trajectory, first = whole(ours), whole(theirs)
    return (
        np.array_equal(trajectory.years, first.years) and min(trajectory.members, first.members) > 1
    )


def compared(ours: Areas, theirs: Areas) -> str:
    """A variant's measures, each with its change from another's."""
    trajectory, first = whole(ours), whole(theirs)
    catch, variability, risk = (
        trajectory.measure(name)[0] for name in ("yield_t", "yield_variability", "cumulative_risk")
    )
    worst, prob3 = riskiest(ours)
    where = f" in area {worst}" * (len(ours) > 1 and prob3 > 0)
    clauses = [
        f"catch {tonnes(catch)} ({_change(trajectory, first, 'yield_t')})",
        f"risk {percent(risk)} ({_change(trajectory, first, 'cumulative_risk')})",
        f"Prob3 {percent(prob3)}{where} "
        f"({_change(ours[worst], theirs[riskiest(theirs)[0]], 'prob3')})",
    ]
    if not np.isnan(trajectory.change("yield_variability", first)[1]):
        change = _change(trajectory, first, "yield_variability")
        clauses.insert(1, f"yearly change {percent(variability)} ({change})")
    return f"{', '.join(clauses)}.{_remarks(ours)}"


def _change(ours: Trajectory, theirs: Trajectory, measure: str) -> str:
    change, error = ours.change(measure, theirs)
    is_catch = measure == "yield_t"
    if abs(change) + error <= _ROUNDING * (theirs.measure(measure)[0] if is_catch else 1):
        return "the same"
    if abs(change) <= _CLEAR * error:
        return "no clear change"
    size, unit = mass_unit(abs(change)) if is_catch else (0.01, "points")
    digits = 0 if abs(change) >= 10 * size and error >= size else 1
    return f"{change / size:+.{digits}f} ± {error / size:.{digits}f} {unit}"


def _remarks(areas: Areas) -> str:
    trajectory, text = whole(areas), ""
    if trajectory.measure("cumulative_risk")[0] and not trajectory.measure("prob2")[0]:
        text += " All of that risk is from TACs that could not be taken."
    if areas[riskiest(areas)[0]].is_riskiest_at_start:
        text += (
            f" Prob3 is that of {trajectory.years[0]}, before the rule has acted: see grace_years."
        )
    return text


def _closed(areas: Areas) -> str:
    shut, closed = _highest(areas, "years_closed")
    fishery = f"Area {shut}, the most often shut," if len(areas) > 1 else "The fishery"
    years = len(whole(areas).years)
    return f" {fishery} is closed in {closed:.2g} of {years} years on average." if closed else ""


def riskiest(areas: Areas) -> tuple[str, float]:
    """The area with the highest Prob3, and that Prob3."""
    return _highest(areas, "prob3")


def _highest(areas: Areas, measure: str) -> tuple[str, float]:
    values = {area: trajectory.measure(measure)[0] for area, trajectory in each_area(areas).items()}
    return max(values.items(), key=lambda item: item[1])
