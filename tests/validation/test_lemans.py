"""LeMans against runs of the R package LeMaRns, and against its authors' own stored results."""

import attrs
import numpy as np
import pandas as pd
import pytest

import coupler
from coupler_interfaces import Parameters, StockSummary, Year
from coupler_lemans import LeMans, _dynamics
from coupler_lemans._state import LengthClasses


def model(data, **settings):
    files = {"file": "species", "interaction": "interaction"}
    files = {key: data / f"lemans/{name}.csv" for key, name in files.items()}
    return files | {"selectivity_at": "upper"} | settings


def after_no_fishing(stock, effort, members=1, **others):
    """Fifty years are fished. Biomass at the end of the last is that of the next 1 January."""
    return {
        "components": {"stock": {"use": "lemans", **stock, "effort": 0}, **others},
        "phases": {
            "unfished": {"years": "1901-1950", "run": ["stock"]},
            "run": {
                "years": "1951-2001",
                "members": members,
                "run": ["stock", *others],
                "set": {"stock.effort": effort},
            },
        },
    }


@pytest.mark.parametrize("run", ["own-gear-0.5", "unfished", "mixed-1", "mixed-varying"])
def test_it_repeats_a_run_of_lemarns(data, tmp_path, run):
    """Biomass, SSB and catch of all 21 species in all 50 years."""
    effort = {"own-gear-0.5": 0.5, "unfished": 0, "mixed-1": 1}.get(run, tmp_path / "effort.csv")
    if run == "mixed-varying":
        table = pd.read_csv(data / "lemans/effort-varying.csv").iloc[[*range(50), 49]]
        table.assign(year=range(1951, 2002)).to_csv(effort, index=False)
    if run.startswith("mixed"):
        config = after_no_fishing(model(data, gears=data / "lemans/gears.csv"), effort)
    else:
        stock = {"use": "lemans", **model(data, effort=effort)}
        config = {"years": "1901-1951", "components": {"stock": stock}}
    years = list(coupler.run(config, quiet=True).recordings(StockSummary)[-1].values())
    theirs = pd.read_csv(data / "lemans/expected-by-year.csv").query("run == @run")
    worst = 0
    for ours, column in {"tsb": "biomass_t", "ssb": "ssb_t", "catch": "catch_t"}.items():
        expected = theirs.pivot(index="year", columns="species", values=column)[years[0].area]
        expected = expected.dropna().to_numpy()
        found = np.array([getattr(one, ours)[0] for one in years])[: len(expected)]
        assert len(expected) >= 50
        np.testing.assert_allclose(found, expected, rtol=1e-8)
        worst = max(
            worst,
            np.abs(found / np.where(expected, expected, np.nan) - 1)[expected > 0].max(initial=0),
        )
    print(f"{run}: {worst:.1e}")


@pytest.mark.slow
def test_it_gives_the_625_scenarios_of_its_authors(data, plugin):
    """Each is the mean SSB over the last ten steps, relative to the same without fishing."""
    theirs = pd.read_csv(data / "lemans/authors-625-scenarios.csv")
    gears, stock = theirs.columns[:4], model(data, gears=data / "lemans/gears.csv")

    class Efforts:
        varies = tuple(f"stock.effort.{gear}" for gear in gears)

        def step(self, now: Year) -> Parameters:
            values = theirs[gears].to_numpy()
            return Parameters(name=list(gears), setting=self.varies, log=[False] * 4, value=values)

    config = after_no_fishing(stock, dict.fromkeys(gears, 1.0), 625, efforts={"use": "efforts"})
    config["phases"]["run"]["years"] = "1951-2000"
    config["components"]["stock"]["record"] = ["LengthClasses", "StockSummary"]
    results = coupler.run(config, quiet=True, plugins=[plugin(efforts=attrs.frozen(Efforts))])
    sea = LeMans(**stock)._sea()
    community = sea.community

    def mean_ssb(phase, effort):
        """The last year again, a step at a time."""
        (summaries,) = results.recordings(StockSummary, phase=phase)
        state = results.recordings(LengthClasses, phase=phase)[0][list(summaries)[-1]]
        numbers = state.numbers[:, community.lives]
        numbers[:, community.first] += summaries.last.recruits
        f = np.tensordot(effort, sea.gears.catchability, 1)[:, community.lives]
        mature = (community.weight * community.maturity)[community.lives]
        total = 0
        for _ in range(10):
            _dynamics._steps(community, numbers, f, 1)
            total += np.add.reduceat(numbers * mature, community.first, axis=1)
        return total

    order = [list(gears).index(name) for name in sea.gears.names]
    ours = mean_ssb("run", theirs[gears].to_numpy()[:, order]) / mean_ssb(
        "unfished", np.zeros((1, 4))
    )
    expected = theirs[community.species.names].to_numpy()
    print(f"625 scenarios: {np.abs(ours / expected - 1).max():.1e}")
    np.testing.assert_allclose(ours, expected, rtol=1e-6)
