"""Puts the sections together, for each component that gives a stock summary."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from coupler import Results
from coupler.report import Block, Finding, Section, tonnes
from coupler_summary._history import History
from coupler_summary._horizon import horizon, is_ensemble
from coupler_summary._observed import observations
from coupler_summary._series import Stretch, by_variant, read
from coupler_summary._variants import comparison


def sections(results: Results) -> list[Section]:
    stretches = read(results)
    runs = by_variant(results, stretches)
    producers = list(dict.fromkeys(stretch.component for stretch in stretches))
    found = []
    for producer in producers:
        own = {name: [s for s in run if s.component == producer] for name, run in runs.items()}
        own = {name: run for name, run in own.items() if run}
        found += _sections(results, own, producer if len(producers) > 1 else "")
    return found


def _sections(
    results: Results, runs: Mapping[str, Sequence[Stretch]], producer: str
) -> list[Section]:
    suffix = f"_{producer.replace('.', '_')}" if producer else ""
    variant, run = next(iter(runs.items()))
    last = {name: stretches[-1] for name, stretches in runs.items()}

    def section(title: str, blocks: Sequence[Block], order: int, shown: str = "") -> Section:
        about = ", ".join(filter(None, [producer, shown if len(results.variants) > 1 else ""]))
        named = [
            Finding(f"{about}: {block.text}") if about and isinstance(block, Finding) else block
            for block in blocks
        ]
        return Section(f"{title} ({about})" if about else title, named, order)

    history = History(run, observations(results, variant), suffix)
    blocks: list[Block] = [_outlook(run[-1]), history.biomass(), history.fishery()]
    found = [section("The stock", blocks, 10, variant)]
    if len(runs) > 1:
        found.append(section("Variants", comparison(last, suffix), 15))
    if ensembles := {name: stretch for name, stretch in last.items() if is_ensemble(stretch)}:
        blocks_ahead = horizon(ensembles, suffix)
        found.append(section("The long run", blocks_ahead, 40, next(iter(ensembles))))
    return found


def _outlook(stretch: Stretch) -> Finding:
    biomass, (first, last) = stretch.total(stretch.biomass_name), stretch.years[[0, -1]]

    def at(row: int) -> str:
        low, median, high = map(tonnes, np.quantile(biomass[row], [0.05, 0.5, 0.95]))
        spread = f" (90% of members: {low} to {high})" if low != high else ""
        return f"{median} in {stretch.years[row]}{spread}"

    course = f"goes from {at(0)} to {at(-1)}" if last > first else f"is {at(0)}"
    return Finding(
        f'In phase "{stretch.phase}", {stretch.biomass_words} {course}. The mean catch is '
        f"{tonnes(stretch.total('catch').mean())} a year, at a mean F of "
        f"{stretch.total('f').mean():.2f}."
    )
