import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

import coupler
from coupler import InputError
from coupler_slam import Slam

STILL = {"horizontal_diffusivity": 0, "per_cell": 4}
STEP = 1 / 48


def growth(length, temperature):
    """Christensen et al. (2008)."""
    rate = np.exp(-1.725 + 0.136142 * temperature)
    return rate * (length / 7.7253) ** 0.315544 * (1 - length / 218)


def days_to(length, temperature):
    return quad(lambda size: 1 / growth(size, temperature), 7.7253, length)[0]


@pytest.fixture(scope="module")
def bank(banks):
    return banks([2], [56])


@pytest.mark.parametrize(("temperature", "days"), [(4, 85.5), (6, 65.1), (8, 49.6), (10, 37.8)])
def test_drift_times_are_those_of_the_growth_model(ocean, slam, bank, temperature, days):
    """They agree with the published model to the digit given, and with its integral to a step."""
    _, survival, *_ = slam(ocean(temperature=temperature), bank, **STILL)
    print(f"\n{temperature} °C: {survival.duration[0]:.2f} days")
    assert survival.duration == pytest.approx(days, abs=0.05 + STEP)
    assert survival.duration == pytest.approx(days_to(40, temperature), abs=1.5 * STEP)
    assert survival.survival == [1]


def test_growth_follows_the_temperature_met_on_the_way(ocean, drift):
    """A larva that drifts into warmer water in a warming sea grows as the equation says."""
    warmth = {"temperature": lambda lon, lat, z, t: 4 + lon + 0.1 * t - 0.05 * z}
    sea = ocean.in_degrees(lambda lon, lat, t: (0.1, 0), **warmth)
    ended = drift(sea, 1, 56, 10, "sandeel", days=20)
    path = solve_ivp(lambda t, size: growth(size, 4.5 + 0.2 * t), (0, 20), [7.7253], rtol=1e-9)
    assert ended.length == pytest.approx(path.y[0, -1], rel=5e-4)
    assert ended.temperature == pytest.approx(6.5, abs=0.01)


def test_a_species_may_give_plain_functions(ocean, slam, bank):
    """The same growth as a NumPy function gives the same result as its form in YAML."""
    sea = ocean(temperature=7.3)
    assert slam(sea, bank, **STILL, larval_growth=growth)[1].equals(slam(sea, bank, **STILL)[1])


def test_food_limits_growth(ocean, slam, bank):
    """Zooplankton at half the half-saturation, at the larvae's depth, triples the drift."""
    sea = ocean(temperature=10, zooplankton=lambda lon, lat, z, t: z)
    deep = {"hatch_depth": 10, "vertical_diffusivity": 0, "larval_half_saturation": 20}
    deep["time_step"] = 30
    survival = slam(sea, bank, **STILL, **deep)[1]
    assert survival.duration == pytest.approx(3 * days_to(40, 10), abs=2 * STEP)


def test_hungry_larvae_starve(ocean, slam, bank):
    """At a third of their full growth, they die at two thirds of the rate without food."""
    hungry = {"larval_half_saturation": 20, "larval_starvation": 0.03}
    survival = slam(ocean(temperature=10, zooplankton=10), bank, **STILL, **hungry)[1]
    assert survival.survival == pytest.approx(np.exp(-0.02 * 3 * days_to(40, 10)), rel=2e-3)


def test_size_dependent_mortality_gives_s(ocean, slam, bank):
    """S is exp(-∫ M dt) along the growth curve, and T is as it was."""
    mortality = {"rate": 0.2, "exponent": -1.0, "reference_length": 10, "per_degree": 0.02}
    transport, survival, *_ = slam(ocean(temperature=8), bank, **STILL, larval_mortality=mortality)
    hazard = quad(lambda size: 2 / size * np.exp(0.16) / growth(size, 8), 7.7253, 40)[0]
    assert -np.log(survival.survival) == pytest.approx(hazard, rel=1e-3)
    assert transport.transport == [1]


def test_backward_tracking_ends_at_hatching(ocean, drift):
    """A settler shrinks for as long as it grew, and is then as far upstream as that takes it."""
    sea = ocean.in_degrees(lambda lon, lat, t: (0.05, 0), temperature=10)
    ended, fates, _ = drift(sea, 3, 56, 10, "sandeel", days=60, backward=True, everything=True)
    assert fates.fate[ended.fate] == ["traced_to_hatching"]
    assert ended.duration == pytest.approx(days_to(40, 10), abs=1.5 * STEP)
    assert ended.lon == pytest.approx(3 - 0.05 * days_to(40, 10), abs=2e-3)


def test_a_fixed_depth_is_kept_against_mixing_and_yields_to_the_bed(ocean, drift):
    """At 30 m in water of 50 m, and on the bed in water of 20 m."""
    sea = ocean(bed=lambda lon, lat: np.where(lon < 2, 50.0, 20.0), w=1e-4)
    held = {"larval_behaviour": {"depth": 30}, "vertical_diffusivity": 0.01}
    assert drift(sea, [1, 3], 56, days=1, **held).depth.tolist() == [30, 20]


@pytest.mark.parametrize(
    ("date", "tilt", "noon"), [("21 Jun", 23.44, 11.9), ("21 Dec", -23.44, 11.83)]
)
def test_daily_migration_follows_the_sun(ocean, drift, date, tilt, noon):
    """At 56°N 2°E larvae go down at sunrise and up at sunset, by the sunrise equation."""
    half_day = np.degrees(np.arccos(-np.tan(np.radians(56)) * np.tan(np.radians(tilt)))) / 15
    migrating = {"larval_behaviour": {"day": 40, "night": 5}, "time_step": 3, "date": date}
    *_, tracks = drift(
        ocean(), 2, 56, 5, days=1, tracks=1, track_interval=0.05, everything=True, **migrating
    )
    deep = 24 * (tracks.moment - tracks.moment[0, 0])[tracks.depth == 40]
    assert set(tracks.depth[0]) == {5, 40}
    assert (deep.min(), deep.max()) == pytest.approx((noon - half_day, noon + half_day), abs=0.1)


def test_swimming_has_a_speed_and_may_start_at_a_length(ocean, drift):
    """1 mm/s is 10.8 m in three hours. Larvae below `from_length` stay where they are."""
    slow = {"days": 0.125, "larval_swimming_speed": 1, "species": "sandeel", "temperature": 6}
    for from_length, depth in ((0, 20.8), (20, 10)):
        migration = {"day": 40, "night": 40, "from_length": from_length}
        ended = drift(ocean(), 2, 56, 10, larval_behaviour=migration, **slow)
        assert ended.depth == pytest.approx(depth, abs=1e-4)


def starts(tracks):
    """Days from 1 January 2001."""
    return tracks.moment[:, 0] - 11323


def test_a_hatch_period_spreads_hatching_evenly(ocean, slam, bank):
    """From the start of its first day to the end of its last, and each larva drifts as long."""
    period = {"hatch_date": "1 Feb to 10 Feb", "per_cell": 2000, "tracks": 2000}
    *_, ended, tracks = slam(ocean(temperature=10), bank, **STILL | period)
    assert np.quantile(starts(tracks), [0, 0.25, 0.5, 1]) == pytest.approx(
        [31, 33.5, 36, 41], abs=0.4
    )
    assert ended.duration == pytest.approx(days_to(40, 10), abs=1.5 * STEP)


def test_eggs_hatch_at_the_published_times_and_do_not_move(ocean, slam, bank):
    """First, median and last hatch at the bed's temperature, from spawning in the year before."""
    sea = ocean(u=0.005, temperature=lambda lon, lat, z, t: 12 - 0.1 * z)
    eggs = {"egg_date": "22 Dec", "per_cell": 4000, "tracks": 4000, "settlement_rule": "flexible"}
    *_, tracks = slam(sea, bank.replace(width=[0.6]), **STILL | eggs)
    expected = np.array([78.484, 108.75, 176.14]) * np.exp(
        -7 * np.array([0.10984, 0.12488, 0.11358])
    )
    assert np.quantile(starts(tracks) + 10, [0, 0.5, 1]) == pytest.approx(expected, rel=0.01)
    assert (tracks.lon[:, 0].min(), tracks.lon[:, 0].max()) == pytest.approx((1.7, 2.3), abs=1e-3)


def test_egg_durations_follow_the_published_curve():
    """D = g + (a - g)((b - g)/(a - g))^s with g = (ab - c²)/(a + b - 2c)."""
    temperature, s = np.meshgrid([0, 5, 12.0], np.linspace(0, 1, 7))
    a, c, b = (
        x * np.exp(-y * temperature)
        for x, y in [(78.484, 0.10984), (108.75, 0.12488), (176.14, 0.11358)]
    )
    g = (a * b - c**2) / (a + b - 2 * c)
    found = coupler.build(Slam, "sandeel").egg_duration(temperature, s)
    assert found == pytest.approx(g + (a - g) * ((b - g) / (a - g)) ** s)


def test_eggs_add_up_their_development_as_the_sea_warms(ocean, slam, bank):
    """With D = 200 / T and T = 2 + 0.2 t, ∫ dt / D reaches 1 at t = √2100 - 10."""
    sea = ocean(temperature=lambda lon, lat, z, t: np.minimum(2 + 0.2 * t, 20), hour=12)
    eggs = {"egg_date": "20 Feb", "egg_duration": lambda warmth, _: 200 / warmth, "tracks": 1}
    eggs["time_step"] = 30
    *_, tracks = slam(sea, bank, **STILL, **eggs)
    assert starts(tracks) - 50 == pytest.approx(np.sqrt(2100) - 10, abs=1.5 * STEP)


@pytest.mark.parametrize(
    ("settings", "parameter", "words"),
    [
        ({"larval_half_saturation": 5}, "larval_half_saturation", "needs zooplankton"),
        ({"larval_growth": lambda length, warmth: np.sqrt(warmth)}, "larval_growth", "nan at"),
        ({"larval_growth": lambda length: length}, "larval_growth", "two NumPy arrays"),
        ({"larval_mortality": lambda length, warmth: -length}, "larval_mortality", "not negative"),
        ({"larval_behaviour": lambda length, sun: -length}, "larval_behaviour", "negative depth"),
        ({"egg_date": "1 Jan", "egg_duration": lambda a, b: 0 * a}, "egg_duration", "positive"),
        ({"temperature": None}, "temperature", "the ocean has none"),
    ],
)
def test_biology_that_cannot_be_used_is_refused(ocean, slam, bank, settings, parameter, words):
    """The error names the setting and the cause."""
    with pytest.raises(InputError, match=words) as caught:
        slam(ocean(), bank, **{"temperature": 6} | settings)
    assert caught.value.parameter == parameter


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"time_step": 25}, "not a whole number of steps"),
        ({"tracks": 1, "track_interval": 0.7, "time_step": 30}, "track_interval"),
        ({"settlement_length": 5}, "must grow before"),
        ({"settlement_rule": "flexible", "settlement_window": [43, 37]}, "shorter first"),
        ({"hatch_date": "1 Jun to 10 Jul"}, "until the settlement_deadline"),
        ({"egg_date": "1 Jan", "egg_duration": None}, "egg stage needs"),
        ({"larval_growth": None}, "larval_growth"),
        ({"larval_growth": {"log_rate": 0, "per_degree": 2}}, "Make it finite"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(settings, words):
    """This happens before anything runs."""
    with pytest.raises(InputError, match=words):
        coupler.build(Slam, "sandeel", **settings).check(coupler.Phase("drift", range(2001, 2002)))


def test_particles_without_a_length_cannot_migrate_from_one(ocean, drift):
    behaviour = {"day": 40, "night": 5, "from_length": 10}
    with pytest.raises(InputError, match="hatch_length: migration from a length needs"):
        drift(ocean(), 2, 56, days=1, larval_behaviour=behaviour)
