"""Small seas for plankton and for fish that feed."""

import os

import attrs
import numpy as np
import pytest

from coupler import Next, hookimpl
from coupler_interfaces import Biomass, Day, Habitat, OceanFrame, OceanGrid, Year


def grid_of(kind="sigma", rows=8, columns=10, turned=0.0):
    """A shelf with a slope and an island. `z` levels end at the bed, and `turned` is in radians."""
    y, x = np.mgrid[:rows, :columns]
    place = (x + 1j * y) * np.exp(1j * turned) * 0.1
    lon, lat = 2 + place.real / np.cos(np.radians(55)), 55 + place.imag
    mask, bed = np.ones(x.shape, bool), np.full(x.shape, 60.0)
    if kind != "flat":
        bed, mask[3:5, 4:6] = 12 + 90 * x / columns + 3 * y, False
    depth = (np.arange(6)[:, None, None] + 0.5) / 6 * bed
    if kind == "z":
        depth = np.array([1, 4, 10, 25, 50, 90])[:, None, None] + 0 * bed
    return OceanGrid(lon=lon, lat=lat, mask=mask, bed=bed * mask, level_depth=depth)


def frame_on(grid, **fields):
    values = {"u": 0, "v": 0, "temperature": 10, "diffusivity": 1e-3} | fields
    given = {k: np.where(grid.wet, v, np.nan) for k, v in values.items() if v is not None}
    return OceanFrame(grid=grid, hour=12, **given)


@attrs.frozen
class Basin:
    """Currents at random, which do not conserve volume, and a seasonal temperature."""

    kind: str = "sigma"

    def prepare(self) -> list:
        return [grid_of(self.kind, turned=0.3)]

    def step(self, now: Day, prepared: list) -> OceanFrame:
        assert os.environ.get("BASIN_FAILS_IN") != str(now.year)
        (grid,), generator = prepared, np.random.default_rng(now.index)
        u, v = 0.2 * generator.standard_normal((2, *grid.wet.shape))
        warmth = 10 - 5 * np.cos(2 * np.pi * (now.first.timetuple().tm_yday - 40) / 365)
        mixing = 10 ** generator.uniform(-5, 1, grid.wet.shape)
        return frame_on(grid, u=u, v=v, temperature=warmth, diffusivity=mixing)


@attrs.frozen
class Banks:
    def step(self) -> Habitat:
        return Habitat(
            lon=[2.2, 2.4],
            lat=[55.2, 55.2],
            width=[0.2, 0.2],
            height=[0.1, 0.1],
            size=[140, 70],
            neighbours=[[1, -1, -1, -1], [-1, -1, 0, -1]],
            area_index=[0, 0],
            area=["1"],
        )


@attrs.frozen
class Shoal:
    tonnes: float = 20_000.0

    def start(self) -> Biomass:
        return Biomass(area=["1"], tsb=[self.tonnes])

    def step(self, now: Year, state: Biomass) -> Next[Biomass]:
        return state


@hookimpl
def coupler_components():
    return {"basin": Basin, "banks": Banks, "shoal": Shoal}


@pytest.fixture
def seas():
    return grid_of, frame_on


@pytest.fixture
def toys(plugin):
    return [plugin(**coupler_components())]


@pytest.fixture
def banks():
    return Banks().step()
