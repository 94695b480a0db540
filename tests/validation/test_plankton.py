"""The plankton against IMR's Fortran, the North Sea's seasons, and a station that was not fitted.

Run with -s to see the figures of docs/validation.md.
"""

import numpy as np
import pandas as pd
import pytest

import coupler
from coupler.geography import distance
from coupler_interfaces import Day
from coupler_plankton import _norwecom
from coupler_plankton._contracts import PlanktonMonth
from coupler_plankton._light import shortwave

SHORT_NAMES = ["nit", "pho", "sil", "sis", "det", "detp", "dia", "fla", "mic", "mes"]
OBSERVED = {
    "nitrate": "surface_nitrate",
    "chlorophyll": "surface_chlorophyll",
    "zooplankton": "omniv_zooplankton",
}
STATION = 1.28, 59.33


def test_the_rates_are_those_of_the_fortran(data):
    """In 40 states. That Fortran's grazers keep all that they eat."""
    table = pd.read_csv(data / "plankton" / "norwecom" / "expected-rates.csv")
    rates = _norwecom.Rates(assimilation=1)
    pools = _norwecom.Pools(*table[SHORT_NAMES].to_numpy().T)
    warm = np.exp(_norwecom.log_warmth(table.temperature.to_numpy(), rates))
    found = _norwecom.reactions(pools, warm, table.par_W_m2.to_numpy(), rates)[0]
    error = abs(np.transpose(found) - table[[f"d_{k}_per_day" for k in SHORT_NAMES]].to_numpy())
    print(f"largest error of a rate: {error.max():.1e}")
    assert error.max() < 1e-6


def dated(path, **options):
    table = pd.read_csv(path, sep="\t", header=None, comment="#", **options)
    return table[1].groupby(pd.to_datetime(table[0]).dt.month)


def test_sunlight_follows_the_station(data):
    """The station's radiation is that above the surface, which reflects about 6% of it."""
    seen = dated(data / "plankton" / "station-2020-2022" / "ssr.dat").mean()
    ours = [0.6 * shortwave(Day(2021, m, 15), np.array(STATION[1:]), 1).item() for m in seen.index]
    ratio, correlation = np.mean(ours) / (0.94 * seen.mean()), np.corrcoef(ours, seen)[0, 1]
    print(f"sunlight: ratio {ratio:.2f}, correlation {correlation:.3f}")
    assert 0.8 < ratio < 1.25
    assert correlation > 0.95


@pytest.fixture(scope="module")
def second_year():
    """The shipped config's plankton without fish, after a year of spin-up."""
    only = {"variants": {}, "spinup": None, "forecast": None, "drift.run": ["ocean", "plankton"]}
    only |= dict.fromkeys(["habitat", "larvae", "feeding", "climate", "fishery", "stock"])
    results = coupler.run("sandeel-plankton", set=only | {"headline": ""}, quiet=True)
    return results.table("plankton")[12:], list(results.recordings(PlanktonMonth)[0].values())[12:]


@pytest.mark.slow
def test_the_seasons_are_those_to_which_it_was_fitted(data, second_year):
    """The fit used a sample of columns without currents, and this is the whole sea."""
    path = data / "plankton" / "strathe2e" / "monthly_observed_NORTH_SEA_1970-1999.csv"
    seen, table = pd.read_csv(path).groupby("Variable")["median"], second_year[0]
    found = {k: np.corrcoef(table[k], seen.get_group(v))[0, 1] for k, v in OBSERVED.items()}
    print(found)
    assert min(found.values()) >= 0.8
    assert table.month[table.chlorophyll.idxmax()] in (4, 5)


@pytest.mark.slow
def test_the_station_that_was_not_fitted(data, second_year):
    """The cell of the built-in sea at 59.33°N 1.28°E, in its own synthetic weather."""
    folder, months = data / "plankton" / "station-2020-2022", second_year[1]
    cell = np.argmin(distance(months[0].lon, months[0].lat, *STATION))
    ours = pd.DataFrame(
        {k: [getattr(month, k).flat[cell] for month in months] for k in OBSERVED}, range(1, 13)
    )
    profiles = pd.read_csv(folder / "nitrate.dat", sep="\t", header=None)
    is_date = profiles[2].notna()
    month = pd.to_datetime(profiles[0].where(is_date)).ffill().dt.month
    is_top = pd.to_numeric(profiles[0].mask(is_date)) >= -30
    seen = {
        "nitrate": profiles[1][is_top].groupby(month).mean(),
        "chlorophyll": 10 ** dated(folder / "cci_chl.dat").median(),
    }
    scores = {
        name: (one.corr(ours[name]), ours[name][one.index].mean() / one.mean())
        for name, one in seen.items()
    }
    print(
        "correlation, and ratio of the means:",
        scores,
        pd.concat([ours, pd.DataFrame(seen)], axis=1),
    )
    assert scores["nitrate"][0] > 0.8
    assert all(0.5 < ratio < 2 for _, ratio in scores.values())
