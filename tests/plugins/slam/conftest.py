"""Small oceans with exact solutions, and ways to drift larvae through them."""

import itertools

import numpy as np
import pytest

import coupler
from coupler_interfaces import Day, Habitat, OceanFrame, OceanGrid, Year
from coupler_slam import Slam, SlamPoints

YEAR, START = Year(2001), Day(2001, 2, 20)
PHASE = coupler.Phase("drift", range(2001, 2002))


class Ocean:
    """Fields are numbers, or functions of lon, lat, depth and days since 20 February 2001.

    The grid has `cells` by `cells` over 0-4°E and 54-58°N, turned by `turn` degrees. `bed` is 0 on
    land. `levels` are depths, or a function of the bed.
    """

    METRES_PER_DEGREE = 6371000 * np.pi / 180

    def __init__(self, cells=41, turn=0, bed=50.0, levels=(0, 25, 50), hour=0, **fields):
        x, y = np.meshgrid(*[np.linspace(-2, 2, cells)] * 2)
        place = (x + 1j * y) * np.exp(1j * np.radians(turn))
        lon, lat = 2 + place.real, 56 + place.imag
        bed = (bed(lon, lat) if callable(bed) else bed) + 0 * lon
        depths = levels(bed) if callable(levels) else np.reshape(levels, (-1, 1, 1)) + 0 * lon
        self.grid = OceanGrid(lon=lon, lat=lat, mask=bed > 0, bed=bed, level_depth=depths)
        self.hour, self.fields, self.read = hour, {"u": 0, "v": 0} | fields, []

    @classmethod
    def in_degrees(cls, flow, **options):
        """With a `flow` in degrees of longitude and latitude per day."""
        speed = cls.METRES_PER_DEGREE / 86400
        return cls(
            u=lambda lon, lat, z, t: flow(lon, lat, t)[0] * speed * np.cos(np.radians(lat)),
            v=lambda lon, lat, z, t: flow(lon, lat, t)[1] * speed,
            **options,
        )

    def __call__(self, day):
        self.read.append(day)
        grid = self.grid
        at = (grid.lon, grid.lat, grid.level_depth, day.index - START.index + self.hour / 24)
        fields = {
            name: np.where(grid.wet, field(*at) if callable(field) else field, np.nan)
            for name, field in self.fields.items()
        }
        frame = OceanFrame(grid=grid, hour=self.hour, **fields)
        frame.validate()
        return frame


def _step(component, ocean, seed, **inputs):
    first, last = component.days_needed(YEAR)
    frames = coupler.Stream(Day.between(first.first, last.first), ocean)
    random = coupler.Random(seed, "larvae", YEAR)
    messages = component.step(YEAR, frames, random=random, phase=PHASE, **inputs)
    for message in filter(None, messages):
        message.validate()
    return messages


@pytest.fixture(scope="session")
def ocean():
    return Ocean


@pytest.fixture(scope="session")
def banks():
    """Makes a habitat of boxes 0.1° wide, or of `size`, at every pair of lons and lats."""

    def make(lons, lats, size=0.1):
        lon, lat = (np.ravel(degrees) for degrees in np.meshgrid(lons, lats))
        each = np.ones(len(lon))
        return Habitat(
            lon=lon,
            lat=lat,
            width=size * each,
            height=size * each,
            size=each,
            neighbours=np.full((len(lon), 4), -1),
            area_index=lon > np.mean(lons) + 1e-9,
            area=["west", "east"],
        )

    return make


@pytest.fixture(scope="session")
def drift(tmp_path_factory):
    """Drifts from points, without diffusion unless asked. Gives `Particles`, or all messages."""
    folder, numbers = tmp_path_factory.mktemp("points"), itertools.count()

    def run(ocean, lon, lat, depth=10, species=None, habitat=None, everything=False, **settings):
        file = folder / f"{next(numbers)}.csv"
        rows = np.column_stack(
            np.broadcast_arrays(np.atleast_1d(lon), lat, 0 if depth is None else depth)
        )
        names = ["lon", "lat", "depth"][: 2 if depth is None else 3]
        np.savetxt(file, rows[:, : len(names)], "%.7f", ",", header=",".join(names), comments="")
        usual = {"date": "20 Feb", "horizontal_diffusivity": 0, "vertical_diffusivity": 0}
        component = coupler.build(SlamPoints, species, file=str(file), **usual | settings)
        messages = _step(component, ocean, 1, habitat=habitat, points=component.prepare())
        return messages if everything else messages[0]

    return run


@pytest.fixture(scope="session")
def slam():
    """Drifts sandeel from a habitat. Gives T, S, the fates, the particles and the tracks."""

    def run(ocean, habitat, seed=1, **settings):
        component = coupler.build(Slam, "sandeel", **{"particles": True} | settings)
        return _step(component, ocean, seed, habitat=habitat)

    return run
