"""CPU time of one season's drift, for a species without stages and for one with them.

Run it as `python tests/benchmarks/larval_life.py [SPECIES ...]`.
"""

import functools
import sys
import time

import coupler
from coupler_habitat import HabitatProxy
from coupler_interfaces import Day, Year
from coupler_ocean import NorthSea
from coupler_slam import Slam

YEAR = Year(2001)


def seconds_per_million_days(species: str) -> float:
    """The least of five runs. The ocean's frames are made once, and are not counted."""
    habitat = coupler.build(HabitatProxy, "sandeel").step()
    slam = coupler.build(Slam, species, per_cell=60 if species == "sandeel" else 8, particles=True)
    frames = ocean_frames(*slam.days_needed(YEAR))
    inputs = (habitat, coupler.Random(1, "larvae", YEAR), coupler.Phase("drift", range(2001, 2002)))
    times = []
    for _ in range(5):
        began = time.process_time()
        ends = slam.step(YEAR, frames, *inputs)[3]
        times.append(time.process_time() - began)
    return 1e6 * min(times) / ends.duration.sum()


def ocean_frames(first: Day, last: Day) -> coupler.Stream:
    ocean = NorthSea()
    read = functools.partial(
        ocean.step, random=coupler.Random(1, "ocean"), prepared=ocean.prepare()
    )
    return coupler.Stream(Day.between(first.first, last.first), functools.cache(read))


if __name__ == "__main__":
    for name in sys.argv[1:] or ["sandeel", "north-sea-plaice"]:
        print(f"{name}: {seconds_per_million_days(name):.3f} s of CPU for a million days adrift")
