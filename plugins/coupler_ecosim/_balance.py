"""Ecopath: what a group produces is eaten, caught, kept, or dies in other ways."""

from __future__ import annotations

import attrs
import numpy as np

from coupler import InputError, warn
from coupler_ecosim._ewe import assumed_fates
from coupler_ecosim._inputs import Inputs, Kind
from coupler_interfaces import Array

_ROUNDING = 1e-5  # by which EE may pass 1, since EwE saves seven digits
_NOTICEABLE = 1e-3  # of a group's production
_DETRITUS_TURNOVER = 0.5  # per year, for detritus that has neither a biomass nor a P/B
_MOST_NAMED = 3


@attrs.frozen(eq=False, kw_only=True)
class Balance:
    """Arrays by group. `flow` is by prey and predator, with a last row from outside."""

    inputs: Inputs
    biomass: Array
    pb: Array
    qb: Array
    ee: Array
    trophic_level: Array
    flow: Array
    fate: Array
    discard_fate: Array


def balanced(inputs: Inputs) -> Balance:
    is_pool = inputs.kind == Kind.DETRITUS
    pb, qb = _rates(inputs)
    catch = (inputs.landings + inputs.discards).sum(axis=1)
    biomass = _biomass(inputs, pb, qb, catch)
    flow = inputs.diet * np.nan_to_num(biomass * qb)
    used = flow[:-1].sum(axis=1) + catch + inputs.accumulation
    production = biomass * pb
    ee = _efficiency(inputs, used, production)
    fate, discard_fate = assumed_fates(inputs, used[is_pool])
    unassimilated = flow.sum(axis=0) * inputs.unassimilated  # a diet sums only nearly to 1
    dead = np.where(is_pool, 0, production * (1 - ee) + unassimilated)
    inflow = dead @ fate + inputs.discards.sum(axis=0) @ discard_fate
    inflow += inputs.detritus_import[is_pool]
    production[is_pool] = _with_surplus(inputs, inflow, used[is_pool], fate[is_pool])
    with np.errstate(divide="ignore", invalid="ignore"):
        ee[is_pool] = np.where(used == 0, 0, used / production)[is_pool]
    _refuse_unbalanced(inputs, ee, production, flow)
    stored = production / np.where(inputs.pb > 0, inputs.pb, _DETRITUS_TURNOVER)
    biomass = np.where(is_pool & ~(biomass > 0), np.where(stored > 0, stored, 1e-9), biomass)
    _warn_of_respiration(inputs, pb, qb)
    return Balance(
        inputs=inputs,
        biomass=biomass,
        pb=np.where(is_pool, production / biomass, pb),
        qb=qb,
        ee=ee,
        trophic_level=_trophic_level(inputs.diet[:-1]),
        flow=flow,
        fate=fate,
        discard_fate=discard_fate,
    )


def _refuse(inputs: Inputs, unfit: Array, cause: str, remedy: str) -> None:
    if unfit.any():
        names = ", ".join(np.array(inputs.groups)[unfit])
        raise InputError(cause.format(names), remedy, place=inputs.source)


def _rates(inputs: Inputs) -> tuple[Array, Array]:
    """P/B and Q/B. One of the two may follow from P/Q."""
    eats = inputs.kind == Kind.CONSUMER
    pq = np.where(inputs.pq > 0, inputs.pq, np.nan)
    pb = np.where(np.isnan(inputs.pb), inputs.qb * pq, inputs.pb)
    qb = np.where(eats, np.where(np.isnan(inputs.qb), pb / pq, inputs.qb), 0)
    lacking = (inputs.kind != Kind.DETRITUS) & ~(pb > 0) | eats & ~(qb > 0)
    remedy = "Give P/B for a producer, and two of P/B, Q/B and P/Q for a consumer."
    _refuse(inputs, lacking, "there is no P/B or Q/B above 0 for {}.", remedy)
    return pb, qb


def _biomass(inputs: Inputs, pb: Array, qb: Array, catch: Array) -> Array:
    """Solve B P/B EE = catch + accumulation + Σ B Q/B diet for each B that is not given."""
    is_living = inputs.kind != Kind.DETRITUS
    sought = is_living & np.isnan(inputs.biomass)
    remedy = 'Give one of the two. For a stanza, the settings "stanzas" and "stanza_groups" do.'
    _refuse(inputs, sought & np.isnan(inputs.ee), "there is neither biomass nor EE for {}.", remedy)
    eaten = inputs.diet[:-1] * qb
    known = eaten @ np.nan_to_num(inputs.biomass) + catch + inputs.accumulation
    system = (np.diag(np.nan_to_num(pb * inputs.ee)) - eaten)[np.ix_(sought, sought)]
    biomass = inputs.biomass.copy()
    try:
        biomass[sought] = np.linalg.solve(system, known[sought])
    except np.linalg.LinAlgError:
        _refuse(inputs, sought, "the biomass of {} cannot be found.", "Give an EE above 0.")
    remedy = (
        "Give its biomass. It follows from EE only if the group is eaten or caught, and eats less "
        "of itself than it produces."
    )
    _refuse(inputs, is_living & ~(biomass > 0), "the biomass of {} is not above 0.", remedy)
    return biomass


def _efficiency(inputs: Inputs, used: Array, production: Array) -> Array:
    """Where both B and EE are given, what is left over accumulates, as in EwE."""
    ee = np.where(
        inputs.kind == Kind.DETRITUS, np.nan, used / np.where(production > 0, production, 1)
    )
    if (is_off := (np.abs(ee - inputs.ee) > _NOTICEABLE) & (ee <= 1)).any():
        warn(
            f"{inputs.source} gives both biomass and EE for "
            f"{', '.join(np.array(inputs.groups)[is_off])}, and they do not balance. So the "
            "biomass changes even if the fishing does not. Leave one of the two empty."
        )
    return np.where(is_off, inputs.ee, ee)


def _with_surplus(inputs: Inputs, inflow: Array, used: Array, onward: Array) -> Array:
    """The inflow to each detritus group, with what the others pass on uneaten."""
    try:
        return np.linalg.solve(np.eye(len(inflow)) - onward.T, inflow - used @ onward)
    except np.linalg.LinAlgError:
        cause = "detritus passes all its surplus round in a circle."
        remedy = "Give a detritus group no fate in itself, so that its surplus leaves."
        raise InputError(cause, remedy, place=inputs.source) from None


def _refuse_unbalanced(inputs: Inputs, ee: Array, production: Array, flow: Array) -> None:
    faults = []
    takers = [*inputs.groups, *(f"the fleet {fleet}" for fleet in inputs.fleets)]
    for at in np.flatnonzero(ee > 1 + _ROUNDING).tolist():
        taken = np.append(flow[at], inputs.landings[at] + inputs.discards[at])
        largest = [n for n in np.argsort(-taken)[:_MOST_NAMED] if taken[n]]
        shares = ", ".join(f"{takers[n]} ({taken[n] / taken.sum():.0%})" for n in largest)
        faults.append(
            f"{inputs.groups[at]} has an EE of {ee[at]:.4g}: it produces {production[at]:.3g} "
            f"t/km² a year, and {taken.sum():.3g} is taken, most by {shares or 'nothing'}."
        )
    if faults:
        raise InputError(
            f"the model does not balance. {' '.join(faults)}",
            "Raise the biomass or P/B of those groups, or lower their share in those diets, the "
            "predators' Q/B, or the catch.",
            place=inputs.source,
        )
    remedy = "Make its biomass accumulation less negative."
    _refuse(inputs, ee < 0, "the EE of {} is below 0.", remedy)


def _warn_of_respiration(inputs: Inputs, pb: Array, qb: Array) -> None:
    is_impossible = (inputs.kind == Kind.CONSUMER) & (pb > qb * (1 - inputs.unassimilated))
    if names := np.array(inputs.groups)[is_impossible].tolist():
        warn(f"{inputs.source}: {', '.join(names)} produces more than it assimilates. Check Q/B.")


def _trophic_level(diet: Array) -> Array:
    """1 more than the mean level of the prey. Food from outside is left out."""
    total = diet.sum(axis=0)
    shares = diet / np.where(total > 0, total, 1)
    return np.linalg.solve(np.eye(len(diet)) - shares.T, np.ones(len(diet)))
