"""What studies do to a phase: find its stock, take over its fishing, and read it back."""

from __future__ import annotations

from typing import Any

import numpy as np

from coupler import Experiment, InputError, Phase, Results, suggest, warn
from coupler_interfaces import (
    Advice,
    Array,
    Contract,
    EnsembleState,
    Fishing,
    Observation,
    StockSummary,
)


def phase_named(experiment: Experiment, name: str | None, setting: str = "phase") -> Phase:
    """The phase of this name, or the last one."""
    phases = {phase.name: phase for phase in experiment.phases}
    if name is not None and name not in phases:
        raise InputError(f'there is no phase "{name}".', suggest(name, phases), parameter=setting)
    return phases[name] if name else experiment.phases[-1]


def giver(
    experiment: Experiment, phase: str, contract: type[Contract], named: str | None, setting: str
) -> str:
    """The one component of a phase that gives a contract, or the one that the study names."""
    givers = list(experiment.components(phase, gives=contract))
    if named in givers or (named is None and len(givers) == 1):
        return named or givers[0]
    what = f'{contract.__name__} in phase "{phase}"'
    if not givers:
        raise InputError(f"nothing gives {what}.", "Add one that does.", parameter="phase")
    cause = f'no "{named}" gives {what}.' if named else f"several components give {what}."
    raise InputError(cause, suggest(named or "", givers), parameter=setting)


def assimilators(experiment: Experiment, phase: str) -> list[str]:
    """The components of a phase that move a stock towards observations."""
    return list(experiment.components(phase, gives=EnsembleState, takes=Observation))


def ending_with(experiment: Experiment, phase: Phase, years: range, stock: str) -> dict[str, Any]:
    """Changes that make `phase` the last, give it these years and keep only the stock's summary."""
    later = experiment.phases[experiment.phases.index(phase) + 1 :]
    changes: dict[str, Any] = {f"phases.{one.name}": None for one in later}
    changes[f"phases.{phase.name}.years"] = f"{years[0]}-{years[-1]}"
    for name in experiment.components(phase.name):
        record = ["StockSummary"] if name == stock else False
        changes[f"phases.{phase.name}.set.{name}.record"] = record
    return changes


def fishing_at(experiment: Experiment, phase: str, f: float | dict[str, float]) -> dict[str, Any]:
    """Changes that put a fixed F in place of whatever decides a phase's fishing. Closures stay."""
    splices = experiment.components(phase, gives=Fishing, takes=Fishing)
    fleets = [name for name in experiment.components(phase, gives=Fishing) if name not in splices]
    if not fleets:
        cause = f'nothing gives Fishing in phase "{phase}", so F cannot be set.'
        raise InputError(cause, "Add a fixed-f to it.", parameter="phase")
    managers = {
        *experiment.components(phase, gives=Advice),
        *experiment.components(phase, takes=Advice),
    }
    fleet = {"use": "fixed-f", "f": f, "record": False}
    kept = [name for name in experiment.value(f"phases.{phase}.run") if name not in managers]
    return {
        f"phases.{phase}.run": [*kept, *fleets],
        # Spelt in full, the key is new, and so comes after any that the phase sets on its fleet.
        **{f"phases.{phase}.set.components.{name}": fleet for name in fleets},
    }


def messages(results: Results, contract: type[Contract], phase: str, name: str) -> dict[int, Any]:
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
        raise InputError(cause, "Leave it out.", parameter="quantities")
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
