"""What studies do to a phase: find its stock, take over its fishing, and read it back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from coupler import Changes, Contents, Experiment, InputError, Phase, Results, suggest, warn
from coupler_interfaces import (
    Advice,
    Array,
    Contract,
    EnsembleState,
    Fishing,
    Observation,
    StockSummary,
)

C = TypeVar("C", bound=Contract)


def phase_named(experiment: Experiment, name: str | None, setting: str = "phase") -> Phase:
    """The phase of this name, or the last one."""
    phases = {phase.name: phase for phase in experiment.phases}
    if name is not None and name not in phases:
        raise InputError(f'there is no phase "{name}".', suggest(name, phases), parameter=setting)
    return phases[name] if name else experiment.phases[-1]


def producer(
    experiment: Experiment, phase: str, contract: type[Contract], named: str | None, setting: str
) -> str:
    """The one component of a phase that gives a contract, or the one that the study names."""
    producers = list(experiment.components(phase, gives=contract))
    if named in producers or (named is None and len(producers) == 1):
        return named or producers[0]
    what = f'{contract.__name__} in phase "{phase}"'
    if not producers:
        raise InputError(
            f"nothing gives {what}.",
            f"Add a component that gives {contract.__name__} to it.",
            parameter="phase",
        )
    cause = f'no "{named}" gives {what}.' if named else f"several components give {what}."
    raise InputError(cause, suggest(named or "", producers), parameter=setting)


def assimilators(experiment: Experiment, phase: str) -> list[str]:
    """The components of a phase that move a stock towards observations."""
    models = experiment.components(phase, gives=StockSummary)
    movers = experiment.components(phase, gives=EnsembleState, takes=Observation)
    return [name for name in movers if name not in models]


def ending_with(experiment: Experiment, phase: Phase, years: range, stock: str) -> Changes:
    """Changes that make `phase` the last, give it these years and keep only the stock's summary."""
    later = experiment.phases[experiment.phases.index(phase) + 1 :]
    changes = Changes().without_phases(one.name for one in later).years(phase.name, years)
    for name in experiment.components(phase.name):
        changes = changes.record(phase.name, name, *[StockSummary] * (name == stock))
    return changes


def fishing_at(experiment: Experiment, phase: str, fishing: Fishing) -> Changes:
    """Changes that put a fixed F in place of whatever decides a phase's fishing. Closures stay."""
    splices = experiment.components(phase, gives=Fishing, takes=Fishing)
    fleets = [name for name in experiment.components(phase, gives=Fishing) if name not in splices]
    fleets = fleets or list(splices)[:1]  # such as held-f, which takes an earlier phase's fishing
    if not fleets:
        cause = f'nothing gives Fishing in phase "{phase}", so F cannot be set.'
        raise InputError(cause, "Add a fishery to that phase.", parameter="phase")
    managers = {
        *experiment.components(phase, gives=Advice),
        *experiment.components(phase, takes=Advice),
    }
    kept = [name for name in experiment.listed(phase) if name not in managers]
    changes = Changes().run(phase, [*kept, *fleets])
    for name in fleets:
        changes = changes.fix(name, fishing, phase=phase).record(phase, name)
    return changes


def check_comparable(
    stock: Contents[StockSummary], seen: Contents[Observation], quantities: Sequence[str]
) -> None:
    """Refuse to score a stock model against quantities or areas that it does not have."""
    own = [name for name in stock.names or () if not seen.lacks(name)]
    remedy = f'Compare what both have: "quantities: [{", ".join(own)}]".' if own else ""
    seen.require(*quantities, remedy=remedy, parameter="quantities")
    for quantity in quantities:
        if not seen.lacks(quantity):
            stock.require(quantity, remedy=remedy, parameter="quantities")
    seen.require_areas(stock.areas or (), every=False)


def messages(results: Results, contract: type[C], phase: str, name: str) -> dict[int, C]:
    """What one component recorded in a phase of a run without variants, by year."""
    for recording in results.recordings(contract, phase=phase):
        if recording.component == name:
            return {period.year: message for period, message in recording.items()}
    cause = f'"{name}" recorded no {contract.__name__} in phase "{phase}".'
    raise InputError(cause, "Record it, and see that it covers those years.", parameter="phase")


def modelled(summaries: dict[int, StockSummary], quantity: str) -> Array:
    """One quantity by year, member and area."""
    values = [getattr(summary, quantity) for summary in summaries.values()]
    if any(one is None for one in values):
        cause = f"the stock model gives no {quantity}."
        raise InputError(cause, f"Leave {quantity} out of the quantities.", parameter="quantities")
    members = max(summary.members for summary in summaries.values())
    return np.stack([np.broadcast_to(one, (members, one.shape[1])) for one in values])


def observed(observations: dict[int, Observation], quantity: str, areas: Array) -> Array:
    """One quantity by year and area, NaN where it is unobserved."""
    values = [one.by_area(quantity, areas) for one in observations.values()]
    if any((one != one[0])[~np.isnan(one)].any() for one in values):
        cause = "the observations differ between members."
        raise InputError(cause, "Name real ones, such as an assessment.", parameter="observations")
    ages = [one.ages[one.quantity == quantity].max(initial=0) for one in observations.values()]
    if quantity == "recruits" and max(ages) > 0:
        warn(
            f"The observed recruits are counted at age {max(ages)}, and are compared as they are "
            "with the model's of the same year, which may be younger and so more."
        )
    return np.stack([one[0] for one in values])
