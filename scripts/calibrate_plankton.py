"""Fits the plankton of `sandeel-plankton` to the North Sea's seasons of 1970-1999.

    python scripts/calibrate_plankton.py FOLDER [RUN]

FOLDER holds StrathE2E2's monthly_observed_NORTH_SEA_1970-1999.csv. The script prints settings for
the component. For speed it fits a sample of the built-in sea's columns, without currents.

RUN is a run folder of the config as it is now. With it, the search starts from the config's values,
and corrects the sample's seasons by how far they are from those of the whole sea in that run.

The shipped values are the geometric means of two such fits, in which the shape of the chlorophyll
season had an EMPHASIS of 2 and of 4. The second fitted chlorophyll at the cost of the other series.
"""

import sys
from pathlib import Path

import attrs
import numpy as np
import pandas as pd
import yaml

import coupler
from coupler_interfaces import Day, OceanFrame, OceanGrid
from coupler_methods import Bounds, calibrate
from coupler_ocean._northsea import NorthSea
from coupler_plankton import _columns
from coupler_plankton._norwecom import NITROGEN, Rates
from coupler_plankton._plankton import Plankton
from coupler_plankton._sea import Sea

SERIES = ("surface_nitrate", "surface_chlorophyll", "omniv_zooplankton")
#: Of algae and of zooplankton, in mmol N/m² a year, from StrathE2E2's yearly observations.
PRODUCTION = np.array([1522, 339.6])
#: Each constant may move by this factor from its default, within what the component takes.
FACTOR = 4
#: The shape of the chlorophyll season, which holds the date of the bloom, counts most.
EMPHASIS = np.array([[1], [3], [1]])
CONFIG = Path(__file__).parents[1] / "configs" / "sandeel-plankton.yaml"
FIXED = ("assimilation",)
SAMPLE = np.s_[..., 4::9, 4::9]
DAYS = Day.between(Day(2001, 1, 1).first, Day(2003, 12, 31).first)  # the first year is a spin-up

START = {k: v for k, v in attrs.asdict(Rates()).items() if k not in FIXED}
BOUNDS = {k: Bounds(low=v / FACTOR, high=v * FACTOR) for k, v in START.items()}
START |= {"attenuation": 0.1, "nitrogen_per_chlorophyll": 11.0, "suspended_mud": 1.5}
START |= {"silicate": 140.0}  # in winter water
BOUNDS |= {
    "diatom_growth": Bounds(low=0.6, high=2.6),
    "flagellate_growth": Bounds(low=0.4, high=1.8),
    "grazing_q10": Bounds(low=1.2, high=3),
    "suspended_mud": Bounds(low=0.3, high=6),
    "silicate": Bounds(low=70, high=280),
    "attenuation": Bounds(low=0.06, high=0.2),
    "nitrogen_per_chlorophyll": Bounds(low=6, high=20),
}


def sampled_frames():
    ocean = NorthSea()
    prepared, grid = ocean.prepare(), None
    for day in DAYS:
        frame = ocean.step(day, coupler.Random(1, "ocean", day), prepared)
        grid = grid or OceanGrid(**{k: v[SAMPLE] for k, v in frame.grid.arrays().items()})
        fields = {k: getattr(frame, k)[SAMPLE] for k in ("u", "v", "temperature", "diffusivity")}
        yield OceanFrame(grid=grid, hour=frame.hour, **fields)


def component(position):
    values = {k: BOUNDS[k].value(x) for k, x in zip(START, position, strict=True)}
    rates = {k: values.pop(k) for k in list(values) if hasattr(Rates(), k)}
    initial = {"silicate": values.pop("silicate")}
    return Plankton(rates=Rates(**rates), initial=initial, **values)


def seasons(plankton, frame, waters):
    """The monthly surface means by series and month, and the yearly production."""
    sea = Sea(frame.grid, plankton)
    own = sea.water(DAYS[0], frame)
    amounts, share = sea.first_amounts(), sea.pasture.area / sea.pasture.area.sum()
    means, made = [], []
    for water in waters:
        water = attrs.evolve(water, attenuation=own.attenuation, shading=own.shading)
        made.append(
            _columns.advance(amounts, water, sea.pools.motion, plankton.rates, None) @ share
        )
        means.append(sea.seen(amounts)[1] @ share)
    monthly = pd.DataFrame(means[365:]).groupby([day.first.month for day in DAYS[365:]]).mean()
    return monthly.to_numpy().T, 365 * np.mean(made[365:], axis=0) / NITROGEN


def standardised(values):
    return (values - values.mean(axis=1, keepdims=True)) / values.std(axis=1, keepdims=True)


def misses(modelled, production, observed):
    """The level of each month, the shape of each season, and the yearly production."""
    levels = np.log(modelled / observed).ravel()
    shapes = (EMPHASIS * (standardised(modelled) - standardised(observed))).ravel()
    return np.concatenate([levels, shapes, 2 * np.log(production.clip(1) / PRODUCTION)])


def main(folder, run=None):
    table = pd.read_csv(Path(folder, "monthly_observed_NORTH_SEA_1970-1999.csv"))
    observed = np.array([table["median"][table["Variable"] == name] for name in SERIES])
    frames = list(sampled_frames())
    sea = Sea(frames[0].grid, Plankton())
    waters = [sea.water(day, frame) for day, frame in zip(DAYS, frames, strict=True)]

    start = defaults = np.array([BOUNDS[name].position(value) for name, value in START.items()])
    correction = 1
    if run:
        now = yaml.safe_load(CONFIG.read_text("utf-8"))["components"]["plankton"]
        now = START | now | now["rates"] | now.get("initial", {})
        start = np.array([BOUNDS[name].position(now[name]) for name in START])
        start = start.clip(0.01, 0.99)
        whole = pd.read_csv(Path(run, "tables", "plankton.csv")).query("variant == 'two-way'")
        whole = whole.groupby("month")[["nitrate", "chlorophyll", "zooplankton"]].mean()
        correction = whole.to_numpy().T / seasons(component(start), frames[0], waters)[0]

    def corrected(position):
        modelled, production = seasons(component(position), frames[0], waters)
        return correction * modelled, production

    def residuals(positions):
        return [np.append(misses(*corrected(one), observed), one - defaults) for one in positions]

    found = calibrate(residuals, start, pull=0, steps=10 if run else 25)
    for label, position in (("start", start), ("fitted", found.position)):
        modelled, production = corrected(position)
        correlation = (standardised(modelled) * standardised(observed)).mean(axis=1)
        print(f"# {label}: correlations {correlation.round(2)}, production {production.round()}")
        print(modelled.round(2))
    errors = np.mean(residuals([found.position])[0] ** 2) * np.eye(len(found.slopes))
    spread = np.sqrt(np.diag(found.covariance(errors)))
    for name, at, sd in zip(START, found.position, spread, strict=True):
        low, value, high = (BOUNDS[name].value(x) for x in (at - 1.645 * sd, at, at + 1.645 * sd))
        print(
            f"{name}: {value:.3g}  # 90%: {low:.2g} to {high:.2g}; the default is {START[name]:.3g}"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
