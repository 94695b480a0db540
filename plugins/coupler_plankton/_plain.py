"""A day of light, reactions, mixing and sinking in NumPy, for the reactions of a plugin."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from coupler import InputError, suggest
from coupler_interfaces import Array
from coupler_plankton._pools import ELEMENTS, PoolTable, Reactions
from coupler_plankton._water import Water

#: Reactions may give these beside the rates of the pools, in mg N/m³ per day.
PRODUCTION = ("primary_production", "zooplankton_production")
_ROUNDING = 1e-9


def advance(
    amounts: Array, water: Water, pools: PoolTable, reactions: Reactions, speed: Array
) -> Array:
    """Step the amounts in place. Gives the production of algae and grazers, in mg N/m² by column.

    `speed` is in m/day downwards, by pool, level and column.
    """
    days, thickness = 1 / len(water.par), np.diff(water.faces, axis=0)
    shade, made = water.shade(amounts), np.zeros((2, len(amounts)))
    own, above, below = _factors(thickness, days * water.exchange, days * speed)
    c = np.ascontiguousarray(amounts.T)
    for step, par in enumerate(water.par):
        given = reactions(dict(zip(pools.names, c, strict=True)), water.temperature, par * shade)
        change = _stacked(given, pools, thickness > 0)
        if step == len(water.par) // 2:
            _check_conservation(change, pools)
        # All reactions stop together when a pool is empty, which conserves every element.
        taken = days / np.maximum((-days * change / (c + 1e-100)).max(axis=0), 1)
        c += taken * change
        np.maximum(c, 0, out=c)
        for total, name in zip(made, PRODUCTION, strict=True):
            total += (taken * thickness * given.get(name, np.nan)).sum(axis=0)
        c *= own
        for level in range(1, len(thickness)):
            c[:, level] += above[:, level] * c[:, level - 1]
        for level in range(len(thickness) - 2, -1, -1):
            c[:, level] += below[:, level] * c[:, level + 1]
    amounts[...] = c.T
    return made


def speeds(pools: PoolTable, faces: Array) -> Array:
    """Metres a day downwards through the bottom of each layer, by pool, level and column."""
    sinking, rising, turn = pools.motion[..., None, None]
    return np.asarray(np.where(faces[1:] < turn, sinking, -rising))


def _factors(thickness: Array, mixed: Array, sunk: Array) -> Array:
    """For an implicit step: the weights of a level's own amount, the level above and that below."""
    factors, returning, arriving = np.zeros((3, *sunk.shape)), 0.0, 0.0
    for level, height in enumerate(thickness):
        speed = sunk[:, level] * (thickness[level + 1] > 0 if level + 1 < len(thickness) else 0)
        down, up = mixed[level] + np.maximum(speed, 0), mixed[level] + np.maximum(-speed, 0)
        kept = height + returning
        pivot = np.maximum(kept + down, 1e-100)
        factors[:, :, level] = height / pivot, arriving / pivot, up / pivot
        returning, arriving = up * kept / pivot, down
    return factors


def _stacked(given: Mapping[str, Array], pools: PoolTable, is_wet: Array) -> Array:
    for name in given.keys() - {*pools.names, *PRODUCTION}:
        cause = f'the reactions give a rate for "{name}", which is not a pool.'
        raise InputError(cause, suggest(name, pools.names), parameter="reactions")
    change = np.zeros((len(pools.names), *is_wet.shape))
    for rates, name in zip(change, pools.names, strict=True):
        np.copyto(rates, given.get(name, 0.0), where=is_wet)
        if not np.isfinite(rates.sum()):
            cause = f'the reactions give a rate for "{name}" that is not a finite number.'
            raise InputError(cause, "Look for a division by an empty pool.", parameter="reactions")
    return change


def _check_conservation(change: Array, pools: PoolTable) -> None:
    for element, content in zip(ELEMENTS, pools.elements, strict=True):
        parts = content[content > 0, None, None] * change[content > 0]
        if (abs(parts.sum(axis=0)) > _ROUNDING * (abs(parts).sum(axis=0) + 1e-3)).any():
            raise InputError(
                f"the reactions make or destroy {element}.",
                f"Check the {element} of each pool. Give any loss a pool of its own.",
                parameter="reactions",
            )
