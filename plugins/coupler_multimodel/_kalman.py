"""A Kalman filter, its gradient and its smoother, for a state with a diagonal transition.

The state starts as N(0, start) and moves as x' = decay * x + N(0, noise). An observation is the
sum of a few states. They come in independent blocks, one for each source and year.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np

from coupler_interfaces import Array

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    options = {"fastmath": {"contract", "reassoc"}, "error_model": "numpy"}
    return cast(F, numba.njit(cache=True, nogil=True, **options)(function))


class Dynamics(NamedTuple):
    decay: Array
    noise: Array
    start: Array


class Rows(NamedTuple):
    """Block b is the rows `blocks[b]` up to `blocks[b + 1]`. `years` divides the blocks so."""

    states: Array  # by row, the states that it sums, and then -1
    value: Array
    error: Array  # by row, its row of the covariance of its block's errors
    blocks: Array
    years: Array


class _Filtered(NamedTuple):
    """With L L' the covariance of a block's innovation, each part of a block is whitened by L⁻¹."""

    log_likelihood: float
    gain: Array
    whitening: Array
    innovation: Array
    mean: Array
    covariance: Array


def _filtered(dynamics: Dynamics, rows: Rows) -> tuple[float, Array, Dynamics]:
    """The log likelihood, the smoother's scores by year, and the gradient."""
    forward = _Filtered(*_forward(*dynamics, *rows))
    scores, *gradient = _backward(dynamics.decay, rows.states, *rows[3:], *forward[1:])
    return forward.log_likelihood, scores, Dynamics(*gradient)


def log_likelihood(dynamics: Dynamics, rows: Rows) -> tuple[float, Dynamics]:
    """The log likelihood, and its gradient with respect to each array of the dynamics."""
    value, _, gradient = _filtered(dynamics, rows)
    return value, gradient


def draw_states(dynamics: Dynamics, rows: Rows, generator: np.random.Generator) -> Array:
    """One draw of the states by year, given all the data (Durbin and Koopman's smoother)."""
    years = len(rows.years) - 1
    normal = generator.standard_normal((years, len(dynamics.decay)))
    free = _path(dynamics.decay, _root(dynamics.start) @ normal[0], normal @ _root(dynamics.noise))
    year = np.repeat(np.arange(years), np.diff(rows.blocks[rows.years]))
    seen = (free[year[:, None], rows.states] * (rows.states >= 0)).sum(axis=1)
    seen += _errors(rows.error, rows.blocks, generator.standard_normal(len(year)))
    score = _filtered(dynamics, rows._replace(value=rows.value - seen))[1]
    smoothed = _path(dynamics.decay, dynamics.start @ score[0], score @ dynamics.noise)
    return np.asarray(free + smoothed)


def _root(covariance: Array) -> Array:
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T)


@compiled
def _path(decay: Array, first: Array, shocks: Array) -> Array:
    path = np.empty_like(shocks)
    path[0] = first
    for year in range(1, len(path)):
        path[year] = decay * path[year - 1] + shocks[year]
    return path


@compiled
def _cholesky(matrix: Array, size: int) -> None:
    """In place, in the lower triangle of the first `size` rows and columns."""
    for i in range(size):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = math.sqrt(rest) if i == j else rest / matrix[j, j]


@compiled
def _errors(error: Array, blocks: Array, normal: Array) -> Array:
    drawn, roots = np.zeros(len(normal)), error.copy()
    for block in range(len(blocks) - 1):
        first, count = blocks[block], blocks[block + 1] - blocks[block]
        _cholesky(roots[first:], count)
        for i in range(count):
            for j in range(i + 1):
                drawn[first + i] += roots[first + i, j] * normal[first + j]
    return drawn


@compiled
def _add(target: Array, factor: float, source: Array) -> None:
    for j in range(len(target)):
        target[j] += factor * source[j]


@compiled
def _forward(
    decay: Array,
    noise: Array,
    start: Array,
    states: Array,
    value: Array,
    error: Array,
    blocks: Array,
    years: Array,
) -> tuple[float, Array, Array, Array, Array, Array]:
    size, length = len(decay), len(years) - 1
    gain, whitening = np.zeros((len(value), size)), np.zeros(error.shape)
    innovation, roots = value.copy(), error.copy()
    means, covariances = np.empty((length, size)), np.empty((length, size, size))
    mean, covariance, known = np.zeros(size), start.copy(), np.empty((size, size))
    total = -0.5 * len(value) * math.log(2 * math.pi)
    for year in range(length):
        for block in range(years[year], years[year + 1]):
            own = slice(blocks[block], blocks[block + 1])
            terms, cross, miss = states[own], gain[own], innovation[own]
            root, inverse = roots[own], whitening[own]
            for i in range(len(terms)):
                for state in terms[i]:
                    if state >= 0:
                        miss[i] -= mean[state]
                        _add(cross[i], 1.0, covariance[state])
                        for j in range(i):
                            root[i, j] += cross[j, state]
                for state in terms[i]:
                    root[i, i] += cross[i, state] if state >= 0 else 0.0
            _cholesky(root, len(terms))
            for i in range(len(terms)):
                inverse[i, i] = 1.0
                for j in range(i):
                    miss[i] -= root[i, j] * miss[j]
                    _add(cross[i], -root[i, j], cross[j])
                    _add(inverse[i], -root[i, j], inverse[j])
                scale = 1 / root[i, i]
                miss[i] *= scale
                for j in range(i + 1):
                    inverse[i, j] *= scale
                for j in range(size):
                    cross[i, j] *= scale
                total += math.log(scale) - 0.5 * miss[i] ** 2
                _add(mean, miss[i], cross[i])
            np.dot(cross.T, cross, known)
            _add(covariance.ravel(), -1.0, known.ravel())
        for i in range(size):
            means[year, i] = mean[i]
            mean[i] *= decay[i]
            kept, row, added, own_decay = covariances[year, i], covariance[i], noise[i], decay[i]
            for j in range(size):
                kept[j] = row[j]
                row[j] = own_decay * decay[j] * row[j] + added[j]
    return total, gain, whitening, innovation, means, covariances


@compiled
def _backward(
    decay: Array,
    states: Array,
    blocks: Array,
    years: Array,
    gain: Array,
    whitening: Array,
    innovation: Array,
    means: Array,
    covariances: Array,
) -> tuple[Array, Array, Array, Array]:
    """The smoother's r and N. The log likelihood's slope is r in a year's predicted mean, and
    (r r' - N) / 2 in its predicted covariance."""
    length, size = means.shape
    scores, r, big_n = np.empty((length, size)), np.zeros(size), np.zeros((size, size))
    by_decay, by_noise = np.zeros(size), np.zeros((size, size))
    for year in range(length - 1, -1, -1):
        for i in range(size):
            pull, own_r, own_decay = r[i] * means[year, i], r[i], decay[i]
            row, summed, covariance = big_n[i], by_noise[i], covariances[year, i]
            for j in range(size):
                slope = own_r * r[j] - row[j]
                summed[j] += 0.5 * slope
                pull += slope * covariance[j] * decay[j]
                row[j] *= own_decay * decay[j]
            by_decay[i] += pull
        for i in range(size):
            r[i] *= decay[i]
        for block in range(years[year + 1] - 1, years[year] - 1, -1):
            own = slice(blocks[block], blocks[block + 1])
            _take_back(states[own], gain[own], whitening[own], innovation[own], r, big_n)
        for i in range(size):
            scores[year, i] = r[i]
    for i in range(size):
        for j in range(size):
            big_n[i, j] = 0.5 * (r[i] * r[j] - big_n[i, j])
    return scores, by_decay, by_noise, big_n


@compiled
def _take_back(
    terms: Array, gain: Array, whitening: Array, innovation: Array, r: Array, big_n: Array
) -> None:
    """One block, with the gain K and the whitened loading H.

    r gains H'(v - K'r), and N loses H'G + G'H, where G = K'N - (I + K'N K) H / 2.
    """
    count, size = gain.shape
    g = np.dot(gain, big_n)
    spread, miss = np.dot(g, gain.T), np.dot(gain, r)
    change = np.zeros((count, size))
    for i in range(count):
        spread[i, i] += 1
    for k in range(count):
        pull = 0.0
        for i in range(count):
            pull += whitening[i, k] * (innovation[i] - miss[i])
            half = 0.0
            for j in range(k, count):
                half += 0.5 * spread[i, j] * whitening[j, k]
            for state in terms[k]:
                if state >= 0:
                    g[i, state] -= half
        for state in terms[k]:
            if state >= 0:
                r[state] += pull
    for k in range(count):
        for i in range(k, count):
            _add(change[k], whitening[i, k], g[i])
        for state in terms[k]:
            if state >= 0:
                _add(big_n[state], -1.0, change[k])
                for j in range(size):
                    big_n[j, state] -= change[k, j]
