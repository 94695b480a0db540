"""The F that takes a given catch, for any stock model and any number of fleets."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from coupler import RunError, warn
from coupler_interfaces import Array

_MOST_STEPS = 200
_TINY = 1e-100
_FIRST_F = 0.05  # low, so that the search comes from below and finds the lowest F that fits
_LEAST_ELASTICITY = 1e-4
_LARGEST_MISS, _LARGEST_RISE, _LARGEST_FALL = 10.0, 2.0, 10.0  # in logs


class Catch(NamedTuple):
    """What a stock model catches at some F.

    Attributes
    ----------
    catch
        The catch by member and fishery.
    slope
        Its derivative with respect to F. Give it only if each catch depends on its own F alone
        and is concave in it. The search is then several times faster.
    """

    catch: Array
    slope: Array | None = None


class SolvedF(NamedTuple):
    """The result of `f_for_catch`.

    Attributes
    ----------
    f
        F by member and fishery.
    is_short
        Where even the highest F takes less than the catch that was asked for.
    """

    f: Array
    is_short: Array


def f_for_catch(
    catch: Array,
    caught_at: Callable[[Array], Catch],
    max_f: float,
    *,
    f: Array | None = None,
    tolerance: float = 1e-10,
) -> SolvedF:
    """Find the F of each fishery that takes its catch.

    A fishery is an area, a species or a fleet. Fisheries may affect each other, as two fleets on
    one stock do, and are then solved together. No member's result depends on another member.

    Parameters
    ----------
    catch
        The catch to take, by member and fishery. It is NaN for a fishery whose F is given.
    caught_at
        The stock model: it turns F by member and fishery into a `Catch`.
    max_f
        The highest F that is tried, per year.
    f
        F where the catch is NaN. Elsewhere it may hold a first guess that is not too high, or NaN.
    tolerance
        The relative error in each catch at which the search stops.
    """
    first = np.broadcast_to(0.0 if f is None else np.nan_to_num(f), catch.shape)
    first = np.where(np.isnan(catch), first, np.minimum(first, max_f) * (catch > 0))
    found = caught_at(first)
    if found.slope is None:
        return _broyden(catch, caught_at, max_f, first, tolerance)
    return _newton(catch, caught_at, max_f, first, found, tolerance)


def _newton(
    catch: Array,
    caught_at: Callable[[Array], Catch],
    max_f: float,
    f: Array,
    found: Catch,
    tolerance: float,
) -> SolvedF:
    """On a concave curve, Newton's steps rise to the root and never pass it."""
    for _ in range(_MOST_STEPS):
        lacking = catch - found.catch
        is_short = lacking > tolerance * catch
        rising = is_short & (f < max_f)
        if not rising.any():
            return SolvedF(f, is_short)
        assert found.slope is not None
        f = np.where(rising, np.minimum(f + lacking / np.maximum(found.slope, _TINY), max_f), f)
        found = caught_at(f)
    raise _failure(rising)


def _broyden(
    catch: Array, caught_at: Callable[[Array], Catch], max_f: float, f: Array, tolerance: float
) -> SolvedF:
    """Broyden's method on log catch against log F, which is close to a line of slope 1."""
    is_sought, ceiling = catch > 0, np.log(max_f)
    identity = np.eye(catch.shape[1])
    jacobian = np.tile(identity, (len(catch), 1, 1))
    logs = np.log(np.where(is_sought & (f > 0), f, min(_FIRST_F, max_f)))
    step = last_miss = np.zeros(catch.shape)
    for _ in range(_MOST_STEPS):
        f = np.where(is_sought, np.where(logs < ceiling, np.exp(logs), max_f), f)
        share = np.maximum(caught_at(f).catch, _TINY) / np.where(is_sought, catch, 1)
        miss = np.where(is_sought, np.log(share), 0)
        is_short = (logs >= ceiling) & (miss < -tolerance)
        is_free = is_sought & ~is_short
        is_off = is_free & (np.abs(miss) > tolerance)
        if not is_off.any():
            return SolvedF(f, is_short)
        jacobian = _updated(jacobian, step, miss - last_miss)
        system = np.where(is_free[:, :, None] & is_free[:, None, :], jacobian, identity)
        wanted = -np.clip(miss, -_LARGEST_MISS, _LARGEST_MISS) * is_free
        step = np.linalg.solve(system, wanted[..., None])[..., 0]
        # A member that is done stays as it is, however long the others take.
        step = np.clip(step, -_LARGEST_FALL, _LARGEST_RISE) * is_off.any(axis=1, keepdims=True)
        moved = np.minimum(logs + step, ceiling)
        step, logs, last_miss = moved - logs, moved, miss
    raise _failure(is_off)


def _updated(jacobian: Array, step: Array, change: Array) -> Array:
    """Broyden's update. A matrix that says more F takes less fish keeps only its diagonal."""
    unexplained = change - (jacobian * step[:, None, :]).sum(axis=2)
    length = np.maximum((step**2).sum(axis=1), _TINY)[:, None, None]
    jacobian = jacobian + unexplained[:, :, None] * step[:, None, :] / length
    own = np.diagonal(jacobian, axis1=1, axis2=2)
    is_sound = (own.min(axis=1) >= _LEAST_ELASTICITY) & (np.linalg.det(jacobian) > 0)
    diagonal = np.clip(own, _LEAST_ELASTICITY, 1)[:, :, None] * np.eye(own.shape[1])
    return np.asarray(np.where(is_sound[:, None, None], jacobian, diagonal))


def _failure(is_off: Array) -> RunError:
    return RunError(
        f"no F was found that takes the catch, in {is_off.any(axis=1).sum()} of the members.",
        "The catch is probably close to all that the stock can give. Lower it, or lower max_f.",
    )


def warn_of_shortfall(is_short: Array, areas: Sequence[str], max_f: float) -> None:
    """Warn of each area in which some member could not take its catch.

    Parameters
    ----------
    is_short
        By member and area, as in `SolvedF`.
    areas
        The names of the areas.
    max_f
        The highest F that was tried, per year.
    """
    for column in np.flatnonzero(is_short.any(axis=0)).tolist():
        warn(
            f"In some years F = {max_f:g} (max_f) took less than the catch asked for "
            f"in area {areas[column]}."
        )
