"""Echoes, trawl stations and fish."""

import numpy as np
import pytest

import coupler

PAPER = {
    "echo": "reference-fish",
    "station_mixture": 0.5,
    "trawl_radius": 10,
    "length_interval": 0.5,
}


@pytest.mark.parametrize(("a", "length", "printed"), [(-71.9, 27, 4.71e-5), (-86.5, 24, 1.29e-6)])
def test_nasc_follows_the_papers_cross_sections(sail, stock, a, length, printed):
    """Eq. 1 of Holmin et al. (2020), with their σ_bs of herring and mackerel."""
    truth = stock(lambda lon, lat: 1.0, lengths=[length])
    data = sail(truth, target_strength={"a": a})
    fish_per_square_metre = truth.density[0, 0, 0] / (0.008 * length**3)
    expected = 4 * np.pi * 1852**2 * fish_per_square_metre * printed
    assert data.nasc[data.log_transect >= 0] == pytest.approx(expected, rel=2e-3)


def test_the_reference_fish_has_the_root_mean_square_length(sail, stock):
    """Fish of 10 and 30 cm echo as one of √500 cm, while their true mean weight is 25% more."""
    truth = stock(lambda lon, lat: 1.0, lengths=[10, 30])
    per_gram = 4 * np.pi * 1852**2 * truth.density[0, 0, 0] * 10**-7.19 * 500 / 0.008
    assert sail(truth, echo="reference-fish").nasc[0, 0] == pytest.approx(per_gram / 500**1.5)
    assert sail(truth).nasc[0, 0] == pytest.approx(per_gram / 14_000)


@pytest.mark.parametrize(("share", "expected"), [(0.5, 0.625), (0, 0.25), (1, 1)])
def test_stations_follow_the_mixture_of_chances(sail, stock, share, expected):
    """A quarter of the track holds all fish, so the equal mixture puts 5/8 of stations there."""
    truth = stock(lambda lon, lat: lon < 1.5)
    data = sail(truth, 100, station_mixture=share)
    assert data.haul_lon.shape == (100, 26)
    assert (data.haul_lon < 1.5001).mean() == pytest.approx(expected, abs=0.03)
    assert all(len(set(times)) == 26 for times in data.haul_time)


def test_stations_lie_at_equal_steps_of_the_echo(sail, stock):
    """Each survey has the south's share of its echo, to within one station."""
    data = sail(stock(lambda lon, lat: 1 + 3 * (lat < 62)), 10)
    echo = data.nasc[..., 0] * data.log_distance
    south = (echo * (data.log_lat < 62)).sum(axis=1) / echo.sum(axis=1)
    assert (data.haul_lat < 62).sum(axis=1) == pytest.approx(26 * south, abs=1)


def test_a_place_without_super_individuals_has_the_fish_of_the_nearest(sail, even):
    """There are two, of 28.3 cm at 1°E and of 33.9 cm at 5°E, for both echoes and hauls."""
    two = {"number": [1e9, 1e9], "length": [283, 339], "weight": [100, 200], "age": [3, 5]}
    data = sail(even.replace(**two, female=None, lon=[1.05, 4.95], lat=[62.01, 62.01]))
    used, per_gram = data.log_transect >= 0, np.array([28.3**2 / 100, 33.9**2 / 200])
    expected = 4 * np.pi * 1852**2 * even.density[0, 0, 0] * 10**-7.19 * per_gram
    assert data.nasc[used & (data.log_lon < 2.99)] == pytest.approx(expected[0])
    assert data.nasc[used & (data.log_lon > 3.01)] == pytest.approx(expected[1])
    assert (data.fish_age[0] == np.where(data.haul_lon[0] < 3, 3, 5).repeat(100)).all()


def test_a_swept_area_survey_refuses_a_mixture_of_stations(survey):
    """It has no echo for them to follow."""
    with pytest.raises(coupler.InputError, match="evenly spaced stations"):
        survey(method="swept-area", station_mixture=0.5)


def test_each_stratum_has_its_own_stations(sail, stock):
    """A stratum without echoes still gets its share."""
    halves = {"west": "0 60, 3 60, 3 64, 0 64", "east": "3 60, 6 60, 6 64, 3 64"}
    truth = stock(lambda lon, lat: lon < 3)
    data = sail(truth, strata=halves)
    assert np.bincount(data.haul_stratum[0]).tolist() == [13, 13]


def test_a_haul_takes_100_fish_within_10_miles_by_their_numbers(sail, even):
    """Fish live north of 62°N alone, three of 28 cm for each of 33 cm."""
    north = (even.lat > 62) * np.tile([3e6, 0, 1e6], even.lat.size // 3)
    data = sail(even.replace(number=north), 20, **PAPER)
    counts = np.array([np.bincount(row[row >= 0], minlength=26) for row in data.fish_haul])
    nearest = 62 + 1 / 24
    assert (counts[data.haul_lat < nearest - 10 / 60] == 0).all()
    assert (counts[data.haul_lat > nearest - 9 / 60] == 100).all()
    caught = data.fish_haul >= 0
    assert (data.length[data.fish_group[caught]] == 28).mean() == pytest.approx(0.75, abs=0.01)
    assert set(data.fish_age[caught]) == {3, 5}
    assert data.fish_female[caught].mean() == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize("radius", [None, 10])
def test_water_that_holds_next_to_no_fish_gives_empty_hauls(sail, stock, radius):
    """Otherwise the traces that a stock model leaves would count as much as a school."""
    assert (
        sail(stock(lambda lon, lat: 1.0, tonnes=1e-3), trawl_radius=radius).fish_haul == -1
    ).all()


@pytest.mark.parametrize(("log_distance", "cv"), [(0.25, 2), (4, 1)])
def test_patches_keep_the_mean_and_have_their_cv(sail, even, log_distance, cv):
    """A log distance of four patches has half the CV of one."""
    smooth = sail(even).nasc[0, 0, 0]
    data = sail(even, 30, patchiness=2, log_distance=log_distance)
    nasc = data.nasc[data.log_distance == log_distance] / smooth
    assert nasc.mean() == pytest.approx(1, abs=0.03)
    assert nasc.std() == pytest.approx(cv, rel=0.08)


def test_members_meet_their_own_errors(sail, hump):
    """Starts, stations and patches all differ."""
    data = sail(hump, 2, patchiness=1)
    for field in (data.log_lat, data.haul_time, data.nasc):
        assert (field[0] != field[1]).mean() > 0.9


def test_true_biomass_is_the_mean_over_the_days_sailed(sail, stock):
    """The stock grows by 1 kt a day, and a survey of 9-10 days meets days 1 to 10."""
    inside = lambda lon, lat: (abs(lon - 3) < 3) & (abs(lat - 62) < 2)  # noqa: E731
    data = sail(lambda day: stock(inside, tonnes=1000 * (day + 1)))
    assert 9 < data.ship_days[0] < 10
    assert data.true_biomass[0, 0] == pytest.approx(5500)


def test_a_fish_longer_than_the_board_is_refused(sail, even):
    """It is not put in the last group."""
    with pytest.raises(coupler.InputError, match=r"a fish of 33\.9 cm"):
        sail(even, longest_fish=32)
