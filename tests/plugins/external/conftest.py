import attrs
import numpy as np
import pytest

import coupler
from coupler import Random
from coupler_interfaces import Environment, Habitat, Observation, Year


@attrs.frozen
class Survey:
    def step(self, now: Year, random: Random) -> Observation:
        value = 1000 * random.uniform("biomass", 2)
        return Observation(quantity=["tsb", "tsb"], area=["north", "Ærø, south"], value=value)


@attrs.frozen
class Weather:
    independent_members = True

    def step(self, now: Year, random: Random) -> Environment:
        return Environment(indicator=["rain"], value=random.uniform("rain", 1))


@attrs.frozen
class ThreeCells:
    def step(self) -> Habitat:
        ones = np.ones(3)
        return Habitat(
            lon=[0, 1, 2], lat=55 * ones, width=ones, height=ones, size=100 * ones,
            neighbours=np.full((3, 4), -1), area_index=[0, 0, 0], area=["1"],
        )  # fmt: skip


@pytest.fixture
def sources(plugin):
    return [plugin(weather=Weather, cells=ThreeCells, **{"toy-survey": Survey})]


@pytest.fixture
def run(sources, tmp_path, monkeypatch):
    """Runs components for three members in 2001-2003, in an empty working directory."""
    monkeypatch.chdir(tmp_path)

    def run(out=None, **components):
        config = {"years": "2001-2003", "members": 3, "components": components}
        return coupler.run(config, out, plugins=sources, quiet=True)

    return run


@pytest.fixture
def rscript(r_with):
    return r_with("ncdf4")
