"""The exact gradient of the Laplace approximation by the parameters.

With J the joint density, H its Hessian and S the inverse of H, the objective is J + log det H / 2
at the mode. A parameter changes it directly, and by moving the mode. If u is the gradient of
tr(S H) / 2 by the states with S held fixed, and v = S u, both effects are the derivative of
J + tr(S H) / 2 - v . grad J with the states, S and v held fixed. Only the band of S is needed.
"""

from __future__ import annotations

from coupler_interfaces import Array
from coupler_statespace._kernel.compiling import internal
from coupler_statespace._records import NONE, POWER, STRAIGHT, Records


@internal
def trace_by_states(
    rows: Records,
    terms: Records,
    slots: Records,
    precision: Array,
    inverse: Array,
    by_precision: Array,
    u: Array,
) -> None:
    """Fill in `u`, and start the derivatives by the precisions and the curves."""
    middle = inverse.shape[1] // 2
    for k in range(len(u)):
        u[k] = 0.0
    for k in range(len(by_precision)):
        by_precision[k] = 0.0
    for i in range(len(rows)):
        row = rows[i]
        # `across` is S times the weighted slopes of the row's peers.
        for a in range(row["slot"], row["end_slot"]):
            slots[a]["across"] = 0.0
        for j in range(row["peers"]):
            peer, product = rows[row["peer"] + j], 0.0
            for a in range(row["slot"], row["end_slot"]):
                state, value = int(slots[a]["state"]), 0.0
                for b in range(peer["slot"], peer["end_slot"]):
                    value += inverse[state, middle - state + slots[b]["state"]] * slots[b]["slope"]
                slots[a]["across"] += precision[row["cell"] + j] * value
                product += slots[a]["slope"] * value
            by_precision[row["cell"] + j] += product / 2
        if row["end_term"] == row["term"] + 1 and row["curve"] == STRAIGHT:
            term = terms[row["term"]]
            variance = inverse[term["f"], middle]
            row["trace"] = term["h2"] * variance
            u[term["f"]] -= term["h2"] * slots[term["f_slot"]]["across"]
            u[term["f"]] -= row["pull"] * term["h3"] * variance / 2
        else:
            _curved_row(rows, i, terms, slots, inverse, u)
    for i in range(len(rows)):
        row, weighted = rows[i], 0.0
        for j in range(row["peers"]):
            weighted += precision[row["cell"] + j] * rows[row["peer"] + j]["trace"]
        for a in range(row["slot"], row["end_slot"]):
            u[slots[a]["state"]] -= weighted * slots[a]["slope"] / 2


@internal
def _curved_row(
    rows: Records, i: int, terms: Records, slots: Records, inverse: Array, u: Array
) -> None:
    """Add the part of `u` that comes from the second and third derivatives of a sum or a curve."""
    row, middle = rows[i], inverse.shape[1] // 2
    d1, d2, d3, half_pull = row["d1"], row["d2"], row["d3"], row["pull"] / 2
    variance = lean_across = spread = 0.0  # `variance` is that of the log of the sum
    for a in range(row["slot"], row["end_slot"]):
        state, value = int(slots[a]["state"]), 0.0
        for b in range(row["slot"], row["end_slot"]):
            value += inverse[state, middle - state + slots[b]["state"]] * slots[b]["lean"]
        slots[a]["along"] = value
        variance += slots[a]["lean"] * value
        lean_across += slots[a]["lean"] * slots[a]["across"]
    for t in range(row["term"], row["end_term"]):
        term = terms[t]
        n, f, h1, h2 = int(term["n"]), int(term["f"]), term["h1"], term["h2"]
        nn, nf, ff = inverse[n, middle], inverse[n, middle - n + f], inverse[f, middle]
        own_spread = nn + 2 * h1 * nf + (h1 * h1 + h2) * ff
        spread += term["share"] * own_spread
        of_n, of_f = slots[term["n_slot"]], slots[term["f_slot"]]
        at_n = d1 * of_n["across"] + 2 * half_pull * (d2 - d1) * of_n["along"]
        at_f = d1 * of_f["across"] + 2 * half_pull * (d2 - d1) * of_f["along"]
        both = at_n + h1 * at_f + half_pull * d1 * own_spread
        only_f = h2 * at_f + half_pull * d1 * (2 * h2 * (nf + h1 * ff) + term["h3"] * ff)
        u[n] -= term["share"] * both
        u[f] -= term["share"] * (h1 * both + only_f)
    common = (d2 - d1) * (lean_across + half_pull * spread)
    common += half_pull * (d3 - 3 * d2 + 2 * d1) * variance
    for a in range(row["slot"], row["end_slot"]):
        u[slots[a]["state"]] -= common * slots[a]["lean"]
    row["trace"] = d1 * spread + (d2 - d1) * variance
    row["by_d1"] = -lean_across - half_pull * (spread - variance)
    row["by_d2"] = -half_pull * variance


@internal
def by_parameters(
    rows: Records, slots: Records, precision: Array, v: Array, by_precision: Array, gradient: Array
) -> None:
    """Fill in the gradient by offsets and curves, and finish that by the precisions."""
    for k in range(len(gradient)):
        gradient[k] = 0.0
    for i in range(len(rows)):
        row = rows[i]
        row["shift"] = row["trace"] / 2
        for a in range(row["slot"], row["end_slot"]):
            row["shift"] += slots[a]["slope"] * v[slots[a]["state"]]
    for i in range(len(rows)):
        row = rows[i]
        by_residual = row["pull"]
        for j in range(row["peers"]):
            peer = rows[row["peer"] + j]
            by_residual -= precision[row["cell"] + j] * peer["shift"]
            by_precision[row["cell"] + j] += (
                row["residual"] * (peer["residual"] - peer["shift"])
                - row["shift"] * peer["residual"]
            ) / 2
        if row["offset"] != NONE:
            gradient[row["offset"]] -= row["sign"] * by_residual
        if row["curve"] != STRAIGHT:
            by_d1 = row["by_d1"]
            for a in range(row["slot"], row["end_slot"]):
                by_d1 += row["pull"] * slots[a]["lean"] * v[slots[a]["state"]]
            # A power multiplies the curve, and the other parameters shift it along its axis.
            gradient[row["shape"]] += (
                by_d1 * (row["d1"] if row["curve"] == POWER else row["d2"])
                + row["by_d2"] * row["d3"]
                - by_residual * row["by_shape"]
            )
