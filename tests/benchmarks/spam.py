"""SPAM's time and memory, beside a dense NumPy transcription: python tests/benchmarks/spam.py"""

import time
import tracemalloc

import numpy as np
from scipy import sparse
from scipy.special import erf

import coupler
from coupler_interfaces import Fishing, Habitat, Transport, Year
from coupler_spam import Spam

COLUMNS, F = 15, 0.6
MODEL = coupler.build(
    Spam, "sandeel", competition=0.04, hatchling_lifetime=7, capacity=2.3, predation_factor=1
)


def bank(cells):
    row, column = np.divmod(np.arange(cells), COLUMNS)
    return Habitat(
        lon=column / 6,
        lat=50 + row / 20,
        width=np.full(cells, 1 / 6),
        height=np.full(cells, 1 / 20),
        size=np.full(cells, 100),
        neighbours=np.full((cells, 4), -1),
        area_index=4 * np.arange(cells) // cells,
        area=list("1234"),
    )


def drift(cells, reached):
    """Each cell's larvae reach the same number of cells, and 15% of them settle."""
    source = np.repeat(np.arange(cells), reached)
    destination = (source + np.tile(np.arange(reached) - reached // 2, cells)) % cells
    share = np.random.default_rng(1).uniform(0, 0.3 / reached, source.size)
    return Transport.from_matrix(sparse.coo_array((share, (destination, source))))


def dense_year(n, length, t, fish=MODEL):
    """Eqs. 1-3 and A1-A11 for one member, on the full matrix."""

    def weight(length):
        return fish.asymptotic_weight * (length / fish.asymptotic_length) ** fish.weight_exponent

    def potential(rho):
        return fish.growth_rate * (1 + rho) / (1 + rho + fish.competition * rho**2)

    def grow(length, rate, years):
        beta, limit = fish.growth_exponent, fish.asymptotic_length
        decay = np.exp(-beta * rate * years / limit)
        return limit * (1 - (1 - (length / limit) ** beta) * decay) ** (1 / beta)

    m = np.array([*fish.natural_mortality, *fish.natural_mortality[-1:] * 4])
    rho = (n * weight(length)).sum(axis=1) / 1e6 / (fish.capacity * 100)
    rate, between = potential(rho), potential((rho[:, None] + rho) / 2)
    q = fish.asymptotic_fecundity * (length / fish.asymptotic_length) ** fish.fecundity_exponent
    hunger = 1 - fish.starvation_threshold * fish.growth_rate / between
    spared = np.exp(-fish.larval_mortality(1) * 365 * fish.drift_period)
    r = t * spared * (0.5 + 0.5 * erf(hunger / fish.growth_variability)) * (q * n)[:, 1:].sum(1)
    settled = grow(fish.larval_length, (r * between).sum(1) / r.sum(1), fish.drift_period)
    at_catch = weight(grow(length, rate[:, None], fish.time_to_catch))
    catch = (n * np.exp(-m[1:] * fish.time_to_catch) * (1 - np.exp(-F)) * at_catch).sum() / 1e6
    n = np.column_stack([r.sum(1) * np.exp(-m[0]), n * np.exp(-m[1:] - F)])
    length = np.column_stack(
        [
            grow(settled, rate, fish.juvenile_growth_period),
            grow(length, rate[:, None], fish.adult_growth_period),
        ]
    )
    grams = (n * weight(length))[:, -2:].sum(axis=1)
    n[:, -2] += n[:, -1]
    length[:, -2] = fish.length_of(grams / n[:, -2])
    return n[:, :-1], length[:, :-1], catch


def least_seconds(work, budget=1.0):
    """CPU time, which other work on the machine disturbs least."""
    times = []
    while len(times) < 3 or sum(times) < budget:
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def case(cells, members, reached):
    """A year's step with the checks that a run makes of it, and what it starts from."""
    prepared, transport, fishing = MODEL.prepare(bank(cells)), drift(cells, reached), Fishing(f=[F])

    def year(state):
        messages = MODEL.step(Year(2000), state, transport, None, fishing, prepared)
        for message in messages:
            message.validate()
        return messages

    state = MODEL.start(prepared)
    for _ in range(30):
        state = year(state)[0]
    state = state.for_members(members)
    return lambda: year(state), state, transport


def against_dense(reached):
    step, state, transport = case(585, 1, reached)
    arguments = state.numbers[0], state.length[0], transport.matrix().toarray()
    (numbers, length, catch), (ours, summary, *_) = dense_year(*arguments), step()
    np.testing.assert_allclose(ours.numbers[0], numbers, rtol=1e-8)
    np.testing.assert_allclose(ours.length[0], length, rtol=1e-8)
    np.testing.assert_allclose(summary.catch.sum(), catch, rtol=1e-8)
    dense = least_seconds(lambda: dense_year(*arguments))
    alone, ensemble = least_seconds(step), least_seconds(case(585, 100, reached)[0]) / 100
    print(
        f"| {reached} | {1e3 * dense:.2f} | {1e3 * alone:.2f} ({dense / alone:.1f}×) "
        f"| {1e3 * ensemble:.2f} ({dense / ensemble:.1f}×) |"
    )


def scaling(cells, members, reached=50):
    step = case(cells, members, reached)[0]
    seconds = least_seconds(step)
    tracemalloc.start()
    step()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    each = members * cells / 585
    print(
        f"| {cells} | {members} | {1e3 * seconds:.1f} | {1e3 * seconds / each:.2f} "
        f"| {peak / 1e6:.1f} |"
    )


if __name__ == "__main__":
    print("| Cells reached | Dense NumPy, ms | SPAM alone, ms | SPAM in 100 members, ms each |")
    print("|---|---|---|---|")
    # A year of sandeel-ices has about 15 pairs for each cell, and the mean of all years 110.
    for reached in (15, 50, 110):
        against_dense(reached)
    print("\n| Cells | Members | ms a year | ms per member and 585 cells | Peak MB |")
    print("|---|---|---|---|---|")
    for cells, members in (585, 1), (585, 10), (585, 100), (585, 1000), (1755, 10), (5850, 10):
        scaling(cells, members)
