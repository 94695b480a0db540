"""Stages, buoyancy, cues, swimming, settlement and release, against exact answers."""

import numpy as np
import pytest

import coupler
from coupler import InputError
from coupler_interfaces import Day, OceanFrame, Year
from coupler_slam import SlamPoints
from coupler_slam._buoyancy import EggBuoyancy, density
from coupler_slam._contracts import Fate

pytestmark = pytest.mark.slow  # it compiles a kernel of its own

METRES = 6371000 * np.pi / 180
EAST = METRES * np.cos(np.radians(56))
DAY_0 = 11373  # 20 February 2001, in days since 1970
MANY = np.full(6000, 2.0)
SIGMA = {"levels": lambda bed: np.linspace(0, 1, 11)[:, None, None] * bed}


def eggs(**stage):
    return {"larval_stages": {"egg": stage}}


class TestBuoyancy:
    @pytest.mark.parametrize(("speed", "minutes"), [(1, 30), (4, 180), (-2, 30)])
    def test_the_steady_profile_is_exponential(self, ocean, drift, speed, minutes):
        """Sundby's balance of rising and mixing, C ∝ exp(-w z / K), at any time step."""
        scale = 0.01 / abs(speed * 1e-3)
        settings = {"vertical_diffusivity": 0.01, "time_step": minutes} | eggs(buoyancy=speed)
        depth = drift(ocean(cells=5), MANY, 56, 25, days=2, **settings).depth
        away = np.sort(depth if speed > 0 else 50 - depth)
        exact = np.expm1(-away / scale) / np.expm1(-50 / scale)
        # Chance alone passes this distance in one of 1,000 samples.
        assert np.abs(exact - np.linspace(0, 1, len(away))).max() < 1.95 / np.sqrt(len(away))

    def test_the_profile_under_a_diffusivity_that_grows_with_depth(self, ocean, drift):
        """With K = a + b z, C ∝ K^(-w / b)."""
        sea = ocean(cells=5, diffusivity=lambda lon, lat, z, t: 0.004 + 4e-4 * z, **SIGMA)
        ends = drift(sea, MANY, 56, 25, days=2, vertical_diffusivity=None, **eggs(buoyancy=1))
        below = 1 - (1 + np.sort(ends.depth) / 10) ** -1.5
        error = below / (1 - 6**-1.5) - np.linspace(0, 1, len(MANY))
        assert np.abs(error).max() < 1.95 / np.sqrt(len(MANY))

    def test_in_still_water_an_egg_rises_at_its_speed(self, ocean, drift):
        ends = drift(ocean(cells=5), 2, 56, 40, days=0.25, **eggs(buoyancy=1))
        assert ends.depth == pytest.approx(40 - 21.6, abs=0.01)

    @pytest.mark.parametrize("levels", [{}, SIGMA], ids=["flat", "sigma"])
    def test_eggs_gather_where_they_are_neutral(self, ocean, drift, levels):
        sea = ocean(cells=5, temperature=6, salinity=lambda lon, lat, z, t: 30 + z / 10, **levels)
        egg = eggs(buoyancy={"diameter": 1.5, "neutral_salinity": 32, "spread": 0.3})
        depth = drift(sea, MANY[:2000], 56, 45, days=3, **egg).depth
        assert depth.mean() == pytest.approx(20, abs=0.25)
        assert depth.std() == pytest.approx(3, rel=0.06)

    def test_density_has_the_check_values_of_its_equation_and_small_eggs_follow_stokes(self):
        assert density(np.array([5, 25]), 35) == pytest.approx([1027.67547, 1023.34306], abs=1e-4)
        speed = EggBuoyancy(diameter=0.1, neutral_salinity=34)(np.array(10.0), np.array(35.0))
        assert speed == pytest.approx(1e3 * 9.81 * 1e-8 * 0.78 / (18 * 1.40e-3), rel=0.02)


class Tide:
    """A 12-hour tide in records every half hour, whose current runs east while the water rises."""

    def __init__(self, ocean, has_surface=True):
        self.grid, self.has_surface = ocean(cells=9, **SIGMA).grid, has_surface

    def __call__(self, day):
        def read(hour):
            phase, wet = 2 * np.pi * hour / 12, np.ones(self.grid.level_depth.shape)
            depth = self.grid.bed - np.cos(phase) if self.has_surface else None
            u = 0.5 * np.sin(phase) * wet
            return OceanFrame(grid=self.grid, hour=hour, u=u, v=0 * wet, water_depth=depth)

        return OceanFrame.of_records(self.grid, np.arange(49) / 2, read, lambda: read(0))


class TestCues:
    @pytest.mark.parametrize(
        ("behaviour", "way"),
        [
            ({"flood": 5, "ebb": "bed"}, 1),
            ({"flood": "bed", "ebb": 5}, -1),
            ({"flood": 5, "ebb": "bed", "flood_direction": 270}, -1),
            ({"cue": "tide", "depth": lambda length, tide: np.where(tide > 0, 5, np.inf)}, 1),
        ],
    )
    def test_riding_the_flood_gains_u_t_over_pi_in_each_tide(self, ocean, drift, behaviour, way):
        ends = drift(Tide(ocean), 2, 56, days=2, larval_behaviour=behaviour)
        # Lines between half-hourly records cut 0.57% off the half wave.
        exact = 4 * 0.5 * 43200 / np.pi * (np.pi / 24) / np.tan(np.pi / 24)
        assert (ends.lon - 2) * EAST == pytest.approx(way * exact, rel=1e-3)

    def test_an_ocean_that_cannot_give_the_cue_is_refused(self, ocean, drift):
        riding = {"days": 1, "larval_behaviour": {"flood": 5, "ebb": "bed"}}
        with pytest.raises(InputError, match="too far apart"):
            drift(ocean(cells=5), 2, 56, **riding)
        with pytest.raises(InputError, match="flood_direction"):
            drift(Tide(ocean, has_surface=False), 2, 56, **riding)
        with pytest.raises(InputError, match="read_salinity"):
            drift(ocean(cells=5), 2, 56, days=1, larval_behaviour={"salinity": [30, 31]})

    @pytest.mark.parametrize("levels", [{}, SIGMA], ids=["flat", "sigma"])
    @pytest.mark.parametrize(
        ("behaviour", "depths"),
        [
            ({"temperature": [8, 10]}, [20, 24, 30]),
            ({"temperature": [20, 25]}, [0, 0, 0]),
            ({"salinity": [31, 33]}, [10, 24, 30]),
            ({"cue": "salinity", "depth": {0: 7, 45: 7}}, [7, 7, 7]),
        ],
    )
    def test_larvae_go_to_the_nearest_water_that_they_prefer(
        self, ocean, drift, levels, behaviour, depths
    ):
        fields = {
            "temperature": lambda lon, lat, z, t: 14 - z / 5,
            "salinity": lambda lon, lat, z, t: 30 + z / 10,
        }
        sea = ocean(cells=5, **fields | levels)
        ends = drift(sea, [2, 2, 2], 56, [2, 24, 48], days=0.5, larval_behaviour=behaviour)
        assert ends.depth == pytest.approx(depths, abs=0.05)

    def test_a_depth_follows_the_temperature_that_is_felt(self, ocean, drift):
        behaviour = {"cue": "temperature", "depth": {5: 0, 15: 40}}
        ends = drift(ocean(cells=5, temperature=10), 2, 56, days=0.5, larval_behaviour=behaviour)
        assert ends.depth == pytest.approx(20, abs=0.3)

    def test_larvae_die_when_the_water_passes_their_limit(self, ocean, drift):
        sea = ocean(cells=5, temperature=lambda lon, lat, z, t: 10 + t)
        ends = drift(sea, 2, 56, days=5, lethal_temperatures=[0, 13])
        assert (ends.fate, ends.survival) == (Fate.KILLED_BY_TEMPERATURE, 0)
        assert ends.duration == pytest.approx(3, abs=0.1)


class TestSwimming:
    def test_a_bearing_is_kept_on_a_turned_grid(self, ocean, drift):
        swimming = {"towards": 90, "speed": 20, "body_lengths": 3}
        ends = drift(ocean(turn=30), 2, 56, days=4, hatch_length=10, larval_swimming=swimming)
        assert (ends.lon - 2) * EAST == pytest.approx(0.05 * 4 * 86400, rel=2e-3)
        assert ends.lat == pytest.approx(56, abs=1e-3)

    def test_larvae_within_range_reach_the_habitat_in_distance_over_speed(
        self, ocean, drift, banks
    ):
        swimming = {"towards": "habitat", "speed": 100, "within": 50}
        settings = {"larval_swimming": swimming, "settlement_age": [0.1, 9], "days": 6}
        ends = drift(ocean(), [2, 2], [56.35, 55], habitat=banks([2], [56]), **settings)
        assert ends.destination.tolist() == [0, -1]
        assert ends.duration[0] == pytest.approx(0.3 * METRES / 8640, abs=0.03)
        assert ends.lat[1] == pytest.approx(55)


class TestStages:
    def test_each_has_its_duration_mortality_and_growth(self, ocean, drift, banks):
        stages = {
            "egg": {"duration": {"degree_days": 20, "above": 2}, "mortality": 0.2},
            "early": {"until_length": 6},
            "late": {
                "duration": lambda t: 30 / t.clip(1),
                "mortality": 0,
                "behaviour": {"depth": 3},
            },
            "last": {"settles": True},
        }
        larvae = {"hatch_length": 4, "larval_growth": {"log_rate": 0}, "larval_mortality": 0.1}
        sea, habitat = ocean(cells=5, temperature=10), banks([2], [56])
        ends = drift(sea, 2, 56, habitat=habitat, days=9, larval_stages=stages, **larvae)
        assert (ends.fate, ends.stage, ends.depth) == (Fate.SETTLED, 3, 3)
        assert ends.duration == pytest.approx(2.5 + 2 + 3, abs=0.03)
        assert ends.length == pytest.approx(4 + 5, abs=0.03)
        assert ends.survival == pytest.approx(np.exp(-0.2 * 2.5 - 0.1 * 2), rel=3e-3)

    @pytest.mark.parametrize(
        ("settings", "cell", "days"),
        [
            ({"settlement_age": 4}, -1, 4),
            ({"settlement_age": 5}, 1, 5),
            ({"settlement_age": [1, 9]}, 0, 2.5),
            ({"settlement_age": [1, 9], "settlement_depths": [0, 31]}, 1, 4.5),
        ],
    )
    def test_settling_by_age_and_depth(self, ocean, drift, banks, settings, cell, days):
        """The current passes one bank on days 2.5 to 3.5, and a shallower one from day 4.5."""
        flow = ocean.in_degrees(
            lambda lon, lat, t: (0.1, 0), bed=lambda lon, lat: (90 - 25 * lon).clip(5)
        )
        ends = drift(flow, 2, 56, 0, habitat=banks([2.3, 2.5], [56]), days=9, **settings)
        assert ends.destination == cell
        assert ends.duration == pytest.approx(days, abs=0.13)

    @pytest.mark.parametrize(
        ("settings", "words"),
        [
            ({"larval_stages": {"egg": {}, "larva": {}}}, '"egg" never ends'),
            (eggs(until_length=5), "does not grow"),
            (eggs(buoyancy=1) | {"backward": True}, "cannot be traced backward"),
            ({"settlement_age": [9, 1]}, "not in order"),
        ],
    )
    def test_what_cannot_work_is_refused(self, ocean, drift, settings, words):
        with pytest.raises(InputError, match=words):
            drift(ocean(cells=5), 2, 56, days=1, **settings)


@pytest.mark.parametrize(
    "settings",
    [
        eggs(buoyancy=1),
        eggs(behaviour={"day": 20, "night": 2}),
        {"larval_swimming": {"towards": 0, "speed": 5}},
        {"larval_stages": {"larva": {"settles": True}}},
        {"settlement_age": [5, 9]},
    ],
)
def test_what_moves_itself_or_searches_takes_short_steps(saved, settings):
    """Steps of three hours would miss dusk, and could pass over a small nursery."""
    points = {"file": str(saved("lon,lat\n2,56\n")), "date": "20 Feb", "days": 30}
    assert not coupler.build(SlamPoints, **points).needs_short_steps
    assert coupler.build(SlamPoints, **points | settings).needs_short_steps


class TestRelease:
    def test_only_spawning_cells_release_and_only_nurseries_receive(self, ocean, banks, slam):
        habitat = banks([2, 2.1, 2.2, 2.3], [56]).replace(
            spawning=[1, 1, 0, 0], nursery=[0, 0, 0, 1], egg_production=[3, 1, 0, 0]
        )
        settings = {"settlement_age": [0.5, 9], "larval_growth": None, "horizontal_diffusivity": 0}
        flow = ocean.in_degrees(lambda lon, lat, t: (0.1, 0), cells=9)
        transport, _, fates, ends, _ = slam(
            flow, habitat, per_cell=10, weighted_release=True, **settings
        )
        assert fates.larvae.sum(axis=1).tolist() == [15, 5, 0, 0]
        assert transport.matrix().toarray()[3].tolist() == [1, 1, 0, 0]
        assert ends.weight == pytest.approx(1 / 20)
        assert np.abs(ends.release_lon - habitat.lon[ends.source]).max() <= 0.05
        assert (ends.release_time == DAY_0).all()

    @pytest.fixture
    def released(self, ocean, saved):
        def run(text, **settings):
            still = {"horizontal_diffusivity": 0, "vertical_diffusivity": 0, "days": 1}
            points = coupler.build(SlamPoints, file=str(saved(text)), **still | settings)
            now, phase = Year(2001), coupler.Phase("drift", range(2001, 2002))
            points.check(phase)
            first, last = points.days_needed(now)
            flow = ocean.in_degrees(
                lambda lon, lat, t: (0.1 * t, 0), cells=9, temperature=lambda lon, lat, z, t: 5 + t
            )
            frames = coupler.Stream(Day.between(first.first, last.first), flow)
            random = coupler.Random(1, "larvae", now)
            return points.step(now, frames, None, points.prepare(), random, phase)

        return run

    @pytest.mark.parametrize(
        ("text", "settings"),
        [
            ("lon,lat,time,weight\n1,56,2001-02-20,5\n1,56,2001-02-22T01:00+01:00,2\n", {}),
            ("lon;lat;date;hour;weight\n1;56;20.02.2001;0;5\n1;56;21.02.2001;24;2\n", {}),
            ("lon,lat,date,time,weight\n1,56,20 Feb,00:00,5\n1,56,22 Feb,0:00,2\n", {}),
            ("lon,lat,date,weight\n1,56,20 Feb 2001,5\n1,56,22-Feb-2001 00:00,2\n", {}),
            ("lon,lat,days_after,weight\n1,56,0,5\n1,56,2,2\n", {"date": "20 Feb"}),
        ],
    )
    def test_each_row_has_its_time_and_weight_and_is_repeated(self, released, text, settings):
        """The current grows with time, so a day from time t gains 0.1 (t + 1/2) degrees."""
        ends, *_ = released(text, repeat={"every": 1, "times": 2}, per_point=2, **settings)
        starts = np.repeat([0, 1, 2, 3], 2)
        assert ends.release_time - DAY_0 == pytest.approx(starts)
        assert ends.lon - 1 == pytest.approx(0.1 * (starts + 0.5), rel=2e-3)
        assert ends.duration == pytest.approx(1)
        assert ends.weight.tolist() == [2.5] * 4 + [1] * 4

    def test_tracks_have_the_temperature_along_the_way(self, released):
        *_, tracks = released(
            "lon,lat,date\n1,56,20 Feb\n1,56,21 Feb\n", tracks=2, track_interval=12
        )
        assert tracks.temperature == pytest.approx(5 + tracks.moment - DAY_0, abs=0.02)

    @pytest.mark.parametrize(
        ("time", "words"), [("03/04/2001", "not a clear date"), ("1999-02-20", "starting in 1999")]
    )
    def test_a_doubtful_time_is_refused(self, released, time, words):
        with pytest.raises(InputError, match=words):
            released(f"lon,lat,time\n1,56,{time}\n")
