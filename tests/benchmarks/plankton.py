"""A year of plankton on the built-in grid, compiled and in plain NumPy.

    python tests/benchmarks/plankton.py [DAYS]

The time of the ocean is left out. NumPy takes every tenth day, from the same state, and the two
results are compared. NUMBA_NUM_THREADS sets the threads.
"""

import sys
import time

import numpy as np

import coupler
from coupler_interfaces import Day
from coupler_ocean._northsea import NorthSea
from coupler_plankton import _norwecom, _plain
from coupler_plankton._plankton import Plankton
from coupler_plankton._transport import LARGEST_PARCEL


def flows_in_numpy(transport, u, v):
    sides, (columns, levels) = transport.sides, transport.volume.shape
    a, b, cells = sides.behind, sides.ahead, transport.volume.size
    flow = (sides.east * (u[:, a] + u[:, b]) + sides.north * (v[:, a] + v[:, b])).T
    flow *= sides.height / 2
    total = flow.sum(axis=1)
    potential = sides.potential(np.bincount(b, total, columns) - np.bincount(a, total, columns))
    flow += (sides.ease * (potential[a] - potential[b]))[:, None] * sides.height
    a, b = ((x[:, None] * levels + np.arange(levels)).ravel() for x in (a, b))
    gain = np.bincount(b, flow.ravel(), cells) - np.bincount(a, flow.ravel(), cells)
    gain, cell = gain.reshape(columns, levels), np.arange(cells).reshape(columns, levels)
    up = (gain[:, ::-1].cumsum(axis=1)[:, ::-1] * ~sides.is_open[:, None])[:, 1:]
    leaving = (gain * sides.is_open[:, None]).ravel()
    out = np.flatnonzero(leaving > 0)
    a = np.concatenate([a, cell[:, 1:].ravel(), out])
    b = np.concatenate([b, cell[:, :-1].ravel(), np.full(len(out), cells)])
    water = np.concatenate([flow.ravel(), up.ravel(), leaving[out]])
    return np.where(water > 0, a, b), np.where(water > 0, b, a), abs(water), (-leaving).clip(0)


def carried_in_numpy(transport, amounts, u, v):
    giver, taker, water, entering = flows_in_numpy(transport, u, v)
    volume = transport.volume.ravel()
    outflow = np.bincount(giver, water, len(volume))
    parcels = 2 ** np.ceil(np.log2(np.maximum(outflow / (LARGEST_PARCEL * volume), 1))).astype(int)
    mass = np.vstack([amounts.reshape(len(volume), -1).T, np.ones(len(volume))])
    mass *= volume + entering
    most, batches = parcels.max(), {}
    for tick in range(most):
        least = most // np.gcd(tick, most)
        if least not in batches:
            cells, due = np.flatnonzero(parcels >= least), np.flatnonzero(parcels[giver] >= least)
            is_reached = np.bincount(taker[due], minlength=len(volume) + 1)[:-1] > 0
            source = (np.cumsum(parcels >= least) - 1)[giver[due]]
            target = np.append(np.cumsum(is_reached) - 1, is_reached.sum())[taker[due]]
            parcel = water[due] / parcels[giver[due]]
            batches[least] = cells, np.flatnonzero(is_reached), source, target, parcel
        cells, reached, source, target, parcel = batches[least]
        given = mass[:, cells] / mass[-1, cells]
        mass[:, cells] -= given * (outflow[cells] / parcels[cells])
        for pool, own in zip(mass, given, strict=True):
            pool[reached] += np.bincount(target, parcel * own[source], len(reached) + 1)[:-1]
    return np.ascontiguousarray((mass[:-1] / volume).T).reshape(amounts.shape)


def step_in_numpy(sea, amounts, day, frame):
    """The same arithmetic as the compiled step."""
    rates, days = sea.settings.rates, 1 / sea.settings.steps_per_day
    u, v = sea.pasture.columns(frame.u), sea.pasture.columns(frame.v)
    amounts, water = carried_in_numpy(sea.transport, amounts, u, v), sea.water(day, frame)
    sea._refill_edges(amounts)
    warm = np.exp(_norwecom.log_warmth(water.temperature, rates))

    def reactions(pools, temperature, par):
        c = _norwecom.Pools(**pools)
        change, *made = _norwecom.reactions(c, warm, par, rates)
        lacking, given = _norwecom.phosphorus_lacking(c, change, days), change._asdict()
        given["phosphate"] -= lacking
        given["detritus_phosphorus"] += lacking
        return given | dict(zip(_plain.PRODUCTION, made, strict=True))

    speed, pools = _plain.speeds(sea.pools, water.faces), _norwecom.Pools(*amounts.T)
    speed[sea.pools.names.index("diatoms")] = _norwecom.diatom_sinking(
        pools.diatoms, pools.silicate
    )
    _plain.advance(amounts, water, sea.pools, reactions, speed)
    return amounts


def timed(function, *arguments):
    began = np.array([time.perf_counter(), time.process_time()])
    result = function(*arguments)
    return result, np.array([time.perf_counter(), time.process_time()]) - began


def main(days):
    ocean, plankton = NorthSea(), coupler.build(Plankton)
    prepared, seas = ocean.prepare(), plankton.prepare()

    def step(day, frame, state):
        messages = plankton.step(day, frame, state, seas)
        for message in filter(None, messages):
            message.validate()
        return messages[0]

    state, compiled, plain, worst = None, [], [], 0.0
    for day in (Day(2001, 1, 1) + n for n in range(-1, days)):
        frame = ocean.step(day, coupler.Random(1, "ocean", day), prepared)
        before, (state, seconds) = state, timed(step, day, frame, state)
        if before is None:
            continue  # it loads the compiled code
        compiled.append(seconds)
        if len(compiled) % 10 == 1:
            amounts, seconds = timed(step_in_numpy, seas.of(frame, day), before.amount, day, frame)
            plain.append(seconds)
            worst = max(worst, abs(amounts - state.amount).max())
    ours, theirs = 365 * np.mean(compiled, axis=0), 365 * np.mean(plain, axis=0)
    print(f"A year of {state.amount[..., 0].size:,} cells; they differ by {worst:.0e} mg/m³")
    print(f"compiled {ours[0]:5.1f} s ({ours[1]:.1f} s of CPU)")
    print(f"NumPy    {theirs[0]:5.1f} s ({theirs[1]:.1f} s of CPU)")
    print("{:.1f} times faster ({:.1f} in CPU time)".format(*theirs / ours))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 365)
