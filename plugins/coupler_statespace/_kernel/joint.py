"""The joint density of states and observations, with its gradient and Hessian by the states."""

from __future__ import annotations

import math

from coupler_interfaces import Array
from coupler_statespace._kernel.compiling import internal
from coupler_statespace._records import (
    BEVERTON_HOLT,
    CAUGHT,
    NONE,
    POWER,
    RICKER,
    STRAIGHT,
    SURVIVING,
    Records,
)


@internal
def _baranov(log_f: float, m: float) -> tuple[float, float, float, float]:
    """The log of F/Z (1 - exp(-Z)), and its first three derivatives by log F."""
    f = math.exp(log_f)
    z = f + m
    dying = -math.expm1(-z)
    odds, part = (1 - dying) / dying, f / z
    first = f * odds - part
    second = part * part - f * f * odds * (1 + odds)
    third = f * f * f * odds * (1 + odds) * (1 + 2 * odds) - 2 * part * part * part
    return math.log(part * dying), 1 + first, first + second, first + 3 * second + third


@internal
def _curve(kind: int, s: float, shape: float) -> tuple[float, float, float, float, float]:
    """A curve at the log sum `s`, its three derivatives by `s`, and that by its parameter."""
    if kind == RICKER:
        e = math.exp(s + shape)
        return s - e, 1 - e, -e, -e, -e
    if kind == BEVERTON_HOLT:
        e = math.exp(s + shape)
        p = e / (1 + e)
        return s - math.log1p(e), 1 - p, -p * (1 - p), -p * (1 - p) * (1 - 2 * p), -p
    power = math.exp(shape) if kind == POWER else 1.0
    return power * s, power, 0.0, 0.0, power * s


@internal
def predict(
    theta: Array, x: Array, rows: Records, terms: Records, slots: Records, precision: Array
) -> float:
    """Fill in each residual and its derivatives, and give half the weighted sum of squares."""
    for i in range(len(rows)):
        row = rows[i]
        s = -math.inf
        for t in range(row["term"], row["end_term"]):
            term = terms[t]
            h = h1 = h2 = h3 = 0.0
            if term["kind"] == SURVIVING:
                h = h1 = h2 = h3 = -term["time"] * math.exp(x[term["f"]])
            elif term["kind"] == CAUGHT:
                h, h1, h2, h3 = _baranov(x[term["f"]], term["m"])
            term["h1"], term["h2"], term["h3"] = h1, h2, h3
            term["share"] = x[term["n"]] + term["constant"] + h
            s = term["share"] if not term["share"] <= s else s
        total = 1.0
        if row["end_term"] == row["term"] + 1:
            terms[row["term"]]["share"] = 1.0
        else:
            total = 0.0
            for t in range(row["term"], row["end_term"]):
                terms[t]["share"] = math.exp(terms[t]["share"] - s)
                total += terms[t]["share"]
            s += math.log(total)
        d1 = 1.0
        if row["curve"] != STRAIGHT:
            s, d1, row["d2"], row["d3"], row["by_shape"] = _curve(
                row["curve"], s, theta[row["shape"]]
            )
        row["d1"] = d1
        for t in range(row["term"], row["end_term"]):
            term = terms[t]
            share = term["share"] = term["share"] / total
            # A term without F has one slot for both, so N is written last.
            of_f, of_n = slots[term["f_slot"]], slots[term["n_slot"]]
            of_f["lean"], of_f["slope"] = share * term["h1"], -d1 * share * term["h1"]
            of_n["lean"], of_n["slope"] = share, -d1 * share
        if row["offset"] != NONE:
            s += row["sign"] * theta[row["offset"]]
        row["residual"] = (row["observed"] if row["own"] == NONE else x[row["own"]]) - s
    squares = 0.0
    for i in range(len(rows)):
        row, pull = rows[i], 0.0
        for j in range(row["peers"]):
            pull += precision[row["cell"] + j] * rows[row["peer"] + j]["residual"]
        row["pull"] = pull
        squares += pull * row["residual"]
    return squares / 2


@internal
def differentiate(rows: Records, slots: Records, gradient: Array) -> None:
    """The gradient by the states, after `predict`."""
    for k in range(len(gradient)):
        gradient[k] = 0.0
    for i in range(len(rows)):
        for a in range(rows[i]["slot"], rows[i]["end_slot"]):
            gradient[slots[a]["state"]] += rows[i]["pull"] * slots[a]["slope"]


@internal
def assemble(
    rows: Records, terms: Records, slots: Records, precision: Array, bend: float, band: Array
) -> None:
    """The Hessian by the states, after `predict`. `bend` is 1, or 0 for that of Gauss-Newton."""
    middle = band.shape[1] // 2
    for k in range(band.shape[0]):
        for column in range(band.shape[1]):
            band[k, column] = 0.0
        band[k, middle] = (1 - bend) * 1e-6  # so that Gauss-Newton always gives a step
    for i in range(len(rows)):
        row = rows[i]
        for j in range(row["peers"]):
            peer, weight = rows[row["peer"] + j], precision[row["cell"] + j]
            for a in range(row["slot"], row["end_slot"]):
                state, left = int(slots[a]["state"]), weight * slots[a]["slope"]
                for b in range(peer["slot"], peer["end_slot"]):
                    band[state, middle - state + slots[b]["state"]] += left * slots[b]["slope"]
        pull = -bend * row["pull"]
        if row["end_term"] == row["term"] + 1 and row["curve"] == STRAIGHT:
            band[terms[row["term"]]["f"], middle] += pull * terms[row["term"]]["h2"]
            continue
        for t in range(row["term"], row["end_term"]):
            term = terms[t]
            n, f, weight = int(term["n"]), int(term["f"]), pull * row["d1"] * term["share"]
            band[n, middle] += weight
            band[n, middle - n + f] += weight * term["h1"]
            band[f, middle - f + n] += weight * term["h1"]
            band[f, middle] += weight * (term["h1"] * term["h1"] + term["h2"])
        for a in range(row["slot"], row["end_slot"]):
            state, left = int(slots[a]["state"]), pull * (row["d2"] - row["d1"]) * slots[a]["lean"]
            for b in range(row["slot"], row["end_slot"]):
                band[state, middle - state + slots[b]["state"]] += left * slots[b]["lean"]
