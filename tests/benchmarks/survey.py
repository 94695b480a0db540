"""Times a survey of 10,000 nautical miles with 100 bootstraps, and a year of a management loop.

python tests/benchmarks/survey.py
"""

import time

import numpy as np

import coupler
from coupler_habitat import HabitatProxy
from coupler_ibm._migration._migrating import MigratingStock
from coupler_interfaces import Day, StockState, Year
from coupler_survey import StockCells, Survey, SurveyEstimator

YEAR = Year(2012)
REPEATS = 3


def timed(label, work):
    """The best of a few runs, so that imports are left out."""
    times = []
    for _ in range(REPEATS):
        wall, cpu = time.perf_counter(), time.process_time()
        result = work()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    wall, cpu = np.min(times, axis=0)
    print(f"{label:<58}{wall:6.2f} s ({cpu:.2f} s of CPU)")
    return result


def herring():
    stock = coupler.build(MigratingStock, "herring")
    strata = {"west": "-8 63, 0 63, 0 71, -8 70", "east": "0 63, 5 63, 12 68, 15 71, 0 71"}
    settings = {"strata": strata, "dates": "1 May to 29 May", "effort": 10_000, "speed": 18}
    survey = coupler.build(Survey, "herring", **settings)
    days = Day.between(*(day.first for day in survey.days_needed(YEAR)))

    def migrate():
        tracks = stock.prepare()
        return {day: stock.step(day, tracks, coupler.Random(1, "fish")) for day in days}

    def sail_and_estimate():
        stream = coupler.Stream(days, truth.__getitem__)
        data = survey.step(YEAR, stream, survey.prepare(None), coupler.Random(1, "survey"))
        data.validate()
        return SurveyEstimator().step(YEAR, data, coupler.Random(1, "estimate"))

    truth = timed("10,000 herring from January, and 29 density fields", migrate)
    timed("Design, 10,000 nmi at 0.1 nmi, and 100 bootstraps", sail_and_estimate)


def sandeel(members=100):
    habitat = coupler.build(HabitatProxy, "sandeel").step()
    draws, shape = np.random.default_rng(1), (members, habitat.cells, 8)
    state = StockState(
        age=np.arange(1, 9),
        numbers=1e8 * np.exp(draws.normal(size=shape) - np.arange(8)),
        length=np.linspace(100, 190, 8) * draws.uniform(0.9, 1.1, shape),
        maturity=np.ones(8),
        weight_factor=2e-6,
        weight_exponent=3.07,
        recruit_survival=np.ones(habitat.cells),
    )
    settings = {"dates": "20 Apr to 25 May", "effort": 3000, "log_distance": 1, "stations": 0.02}
    survey = coupler.build(Survey, "sandeel", patchiness=3, **settings)
    grid, plan = StockCells().prepare(habitat), survey.prepare(habitat)

    def year():
        truth = coupler.Stream([YEAR], lambda _: StockCells().step(YEAR, state, habitat, grid))
        random = coupler.Random(1, "survey", YEAR, range(members))
        return SurveyEstimator(bootstraps=0).step(
            YEAR, survey.step(YEAR, truth, plan, random), random
        )

    timed(f"{members} sandeel surveys of 3,000 nmi, design-based CV", year)


if __name__ == "__main__":
    herring()
    sandeel()
