"""Puts the sections together, for each component that gives a stock summary."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from coupler import Results
from coupler.report import Block, Finding, Section, tonnes
from coupler_interfaces import Assessment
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
    if found and results.table("forecasts") is None:
        text = "This run does not test its forecast against later observations."
        found[0] = attrs.evolve(
            found[0], blocks=[*found[0].blocks, Finding(text, about_trust=True)]
        )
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

    assessed = {one.last.area[0] for one in results.recordings(Assessment, variant=variant)}
    history = History(run, observations(results, variant), suffix, set(run[0].areas) <= assessed)
    blocks: list[Block] = [*_outlook(run[-1]), history.outlook()]
    blocks += [history.biomass(), history.fishery()]
    found = [section("The stock", blocks, 10, variant)]
    found[0] = attrs.evolve(found[0], blocks=[*found[0].blocks, _trust(run[-1], producer)])
    if len(runs) > 1:
        found.append(section("Variants", comparison(last, suffix), 15))
    if ensembles := {name: stretch for name, stretch in last.items() if is_ensemble(stretch)}:
        blocks_ahead = horizon(ensembles, suffix)
        found.append(section("The long run", blocks_ahead, 40, next(iter(ensembles))))
    return found


def _outlook(stretch: Stretch) -> list[Finding]:
    biomass, (first, last) = stretch.total(stretch.biomass_name), stretch.years[[0, -1]]
    start, end = (f"{tonnes(np.median(biomass[row]))} in {stretch.years[row]}" for row in (0, -1))
    course = f"goes from {start} to {end}" if last > first else f"is {start}"
    low, high = map(tonnes, np.quantile(biomass[-1], [0.05, 0.95]))
    spread = f", when 90% of the members lie between {low} and {high}" if low != high else ""
    fishery = (
        f"The mean catch in that time is {tonnes(stretch.total('catch').mean())} a year, at a "
        f"mean fishing mortality (F) of {stretch.total('f').mean():.2f} per year."
    )
    return [Finding(f"The {stretch.biomass_words} {course}{spread}. {fishery}")]


def _trust(stretch: Stretch, producer: str) -> Finding:
    model = f'the stock model "{producer}"' if producer else "the stock model"
    text = f"With one member, the results of {model} show no uncertainty."
    if stretch.members > 1:
        text = (
            f"The ranges of {model} show how far {stretch.members:,} simulations (members) "
            "differ. They do not include errors in the model itself."
        )
    return Finding(text, about_trust=True)
