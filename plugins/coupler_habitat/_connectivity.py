"""The report's section on the exchange of larvae between zones."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from coupler import Recording, Results
from coupler.report import Section, Table, distinctions
from coupler_interfaces import Array, Habitat, Survival, Transport
from coupler_methods import dominant, ratio

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def sections(results: Results) -> Iterator[Section]:
    """One for each source of larval drift. Later phases only draw on the first one's years."""
    distinct: list[tuple[Recording[Transport], Habitat, str]] = []
    for variant in results.variants:
        own = results.recordings(Transport, variant=variant)
        habitats = [one.last for one in results.recordings(Habitat, variant=variant)]
        for one in [one for one in own if one.phase == own[0].phase]:
            for habitat in [h for h in habitats if h.cells == one.last.cells][:1]:
                if not any(one.last.equals(t.last) and habitat.equals(h) for t, h, _ in distinct):
                    distinct.append((one, habitat, variant))
    names = distinctions([one for one, *_ in distinct])
    for number, ((one, habitat, variant), which) in enumerate(zip(distinct, names, strict=True), 1):
        means = _means(one, results.recordings(Survival, variant=variant, phase=one.phase.name))
        yield _section(*means, habitat, which, f"_{number}" * (number > 1))


def _means(
    drift: Recording[Transport], beside: list[Recording[Survival]]
) -> tuple[csr_array, csr_array]:
    """The mean over the years of T, and of T times S."""
    survivals: Any = next((one for one in beside if one.component == drift.component), {})
    arriving, alive = [], []
    for period, year in drift.items():
        arriving.append(year.matrix())
        spared = survivals[period].survival if period in survivals else 1
        alive.append(year.replace(transport=year.transport * spared).matrix())
    return sum(arriving) / len(drift), sum(alive) / len(drift)


def between_zones(matrix: csr_array, habitat: Habitat) -> Array:
    """The share of all eggs that go from each zone (row) to the nurseries of each (column)."""
    names, index = habitat.zones
    pairs = matrix.tocoo()
    amount = pairs.data * habitat.eggs[pairs.col] * habitat.serves("nursery")[pairs.row]
    flat = np.bincount(index[pairs.col] * len(names) + index[pairs.row], amount, len(names) ** 2)
    return flat.reshape(len(names), len(names))


def zone_measures(transport: csr_array, alive: csr_array, habitat: Habitat) -> pd.DataFrame:
    """What each zone gives and receives. `alive` is T times S."""
    names, index = habitat.zones
    eggs = np.bincount(index, habitat.eggs)
    arriving, living = between_zones(transport, habitat), between_zones(alive, habitat)
    columns = {
        "share_of_eggs": eggs,
        "share_that_settles": ratio(arriving.sum(axis=1), eggs),
        "local_retention": ratio(arriving.diagonal(), eggs),
        "share_of_settlers": ratio(living.sum(axis=0), np.full(len(names), living.sum())),
        "self_recruitment": ratio(living.diagonal(), living.sum(axis=0)),
    }
    nursery = habitat.serves("nursery")
    if habitat.serves("spawning")[nursery].all():
        fecundity = habitat.eggs / habitat.size
        growth, left, right = dominant(alive.multiply(nursery[:, None]).multiply(fecundity))
        if growth > 0:
            columns["share_of_network_growth"] = np.bincount(index, left * right)
    return pd.DataFrame({"zone": names} | columns)


def _section(
    transport: csr_array, alive: csr_array, habitat: Habitat, which: str, suffix: str
) -> Section:
    names, index = habitat.zones
    eggs = np.bincount(index, habitat.eggs)[:, None].repeat(len(names), axis=1)
    square = pd.DataFrame(ratio(between_zones(transport, habitat), eggs), columns=names)
    square.insert(0, "from_zone", names, allow_duplicates=True)
    measures = zone_measures(transport, alive, habitat)
    weight = "size and quality" if habitat.egg_production is None else "egg production"
    growth = (
        " The share of network growth is the zone's part in the growth of a small stock whose "
        "fish spawn where they settled. A loss of 1% of its settlers slows that growth by this "
        "share of 1%."
    )
    blocks = [
        Table(
            f"connectivity{suffix}",
            "The share of the larvae from each zone (row) that reach the nurseries of each zone "
            f"(column), as a mean of the years. Spawning cells are weighted by their {weight}. "
            "Deaths on the way are not taken off. A zone without spawning has an empty row.",
            square,
            (100 * square.iloc[:, 1:])
            .add_prefix("to ")
            .add_suffix(" (%)")
            .set_axis(names)
            .reset_index(names="from"),
        ),
        Table(
            f"connectivity_zones{suffix}",
            "Local retention is the share of a zone's own larvae that settle in it. "
            "Self-recruitment is the share of its living settlers that were spawned in it."
            + growth
            * ("share_of_network_growth" in measures),
            measures,
        ),
    ]
    return Section(f"Connectivity between zones{which}", blocks, order=21)
