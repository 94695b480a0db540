"""Transects, routes and timetables."""

import numpy as np
import pyproj
import pytest

import coupler
from coupler.geography import cell_size, distance, locate, read_polygons
from coupler_interfaces import Year

RING = {"ring": "POLYGON ((0 60, 6 60, 6 64, 3 63, 0 64, 0 60), (2 61, 4 61, 4 62, 2 62, 2 61))"}
HALVES = {"south": "0 60, 6 60, 6 61, 0 61", "north": "0 61, 6 61, 6 64, 0 64"}


def sailed(data, name, member=0):
    return getattr(data, name)[member, data.log_transect[member] >= 0]


def test_a_stratum_has_its_size_on_the_sphere(sail, even):
    """The size of a box of longitudes and latitudes has an exact formula."""
    assert sail(even).size[0] == pytest.approx(cell_size(62, 6, 4) / 1.852**2, rel=1e-4)


def test_log_distances_are_a_tenth_of_a_mile_apart(sail, even):
    """Neighbours on a transect are held against pyproj's great circles."""
    data = sail(even, log_distance=0.1, transects="zigzag", heading=35)
    lon, lat, miles = (sailed(data, f"log_{name}") for name in ("lon", "lat", "distance"))
    whole = np.flatnonzero((miles[:-1] == 0.1) & (miles[1:] == 0.1))
    *_, metres = pyproj.Geod(a=6371e3, b=6371e3).inv(
        lon[whole], lat[whole], lon[whole + 1], lat[whole + 1]
    )
    assert len(whole) > 0.99 * len(miles)
    assert metres == pytest.approx(185.2, abs=1)


@pytest.mark.parametrize("transects", ["parallel", "zigzag"])
def test_every_part_of_a_stratum_has_the_same_chance(sail, even, transects):
    """Over random starts, a corner of a shape with a notch and a hole gets its share by size."""
    data = sail(even, 300, strata=RING, transects=transects, heading=20, effort=1500)
    used = data.log_transect >= 0
    lon, lat, miles = data.log_lon[used], data.log_lat[used], data.log_distance[used]
    assert (locate(read_polygons(RING), lon, lat) == 0).mean() > 0.9995
    assert miles.sum() / 300 == pytest.approx(1500, rel=0.01)
    share = cell_size(60.5, 2, 1) / 1.852**2 / data.size[0]
    assert miles[(lon < 2) & (lat < 61)].sum() / miles.sum() == pytest.approx(share, rel=0.03)


def test_a_zigzag_needs_no_transit_in_a_rectangle(sail, even):
    """Its legs join, where parallel transects are a spacing apart."""
    strip = {"strip": "2 60, 3 60, 3 62, 2 62"}
    zigzag, parallel = (
        sail(even, strata=strip, effort=400, transects=t) for t in ("zigzag", "parallel")
    )
    assert zigzag.ship_days[0] * 240 == pytest.approx(zigzag.log_distance.sum(), rel=0.03)
    assert parallel.ship_days[0] * 240 - parallel.log_distance.sum() == pytest.approx(120, abs=10)


def test_effort_goes_with_size_unless_given_by_stratum(sail, even):
    """The southern half is a quarter of the box."""
    for effort, share in (
        (2000, cell_size(60.5, 6, 1) / cell_size(62, 6, 4)),
        ({"south": 1500, "north": 500}, 0.75),
    ):
        data = sail(even, 40, strata=HALVES, effort=effort)
        south = (data.transect_stratum[data.log_transect] == 0) * data.log_distance
        assert south.sum() / data.log_distance.sum() == pytest.approx(share, abs=0.02)


def test_strata_are_sailed_in_their_order_and_heading(sail, even):
    """North first, working south, is a run from 64°N to 60°N."""
    data = sail(even, strata=HALVES, order=["north", "south"], heading=180)
    assert np.corrcoef(sailed(data, "log_time"), sailed(data, "log_lat"))[0, 1] < -0.99


def test_a_reversed_survey_sails_the_same_track_backwards(sail, even):
    """It has the same transects and cost, and starts where the other ends."""
    ahead, back = (sail(even, strata=HALVES, reverse=reverse) for reverse in (False, True))
    assert back.ship_days == pytest.approx(ahead.ship_days)
    ends = [
        sailed(d, name)[at] for d, at in ((ahead, -1), (back, 0)) for name in ("log_lon", "log_lat")
    ]
    assert distance(*ends) < 1.852


def test_time_follows_from_distance_speed_and_shift(sail, even):
    """Transit is at its own speed, and the first log is half a mile after the shifted start."""
    data = sail(even, speed=8, transit_speed=16, shift=-30)
    lon, lat, time = (sailed(data, f"log_{name}") for name in ("lon", "lat", "time"))
    turn = np.flatnonzero(np.diff(sailed(data, "log_transect")))
    transit = distance(lon[turn], lat[turn], lon[turn + 1], lat[turn + 1]).sum() / 1.852
    assert 24 * data.ship_days[0] == pytest.approx(
        data.log_distance.sum() / 8 + transit / 16, rel=2e-3
    )
    assert time[0] == pytest.approx(
        np.datetime64("2012-04-01").astype(int) + 0.5 / 8 / 24, abs=1e-6
    )


def test_vessels_share_the_route_and_sail_at_once(sail, even):
    """Four take a quarter of the time, for the same transects and nearly the same cost."""
    one, four = (sail(even, vessels=count, effort=4000) for count in (1, 4))
    assert np.array_equal(one.log_lon, four.log_lon, equal_nan=True)
    assert set(four.transect_vessel[0]) - {-1} == {0, 1, 2, 3}
    assert np.ptp(sailed(four, "log_time")) == pytest.approx(one.ship_days[0] / 4, rel=0.15)
    assert 0.98 < four.ship_days[0] / one.ship_days[0] < 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"effort": 8000}, "can take 34"),
        ({"order": ["boxx"]}, 'Did you mean "box"'),
        ({"strata": HALVES, "heading": {"south": 0}}, "no value for stratum north"),
        ({"strata": HALVES | {"both": "0 60, 6 60, 6 64, 0 64"}}, "counted twice"),
        ({"strata": None}, "no strata to survey"),
        ({"target_strength": None}, "survey needs the target strength"),
    ],
)
def test_a_survey_that_cannot_be_sailed_is_refused(survey, changes, message):
    """Each mistake is named before anything runs."""
    with pytest.raises(coupler.InputError, match=message):
        survey(**changes).check(None, coupler.Needed([Year(2012)]))
