"""The estimate, against sums done by hand and against stocks that are known."""

import numpy as np
import pytest

import coupler
from coupler_interfaces import SurveyData, Year
from coupler_survey import SurveyEstimator

NAN = np.nan
SWEPT_AREA = {"method": "swept-area", "stations": 0.03}
SIGMA = 1e-7 * np.array([10.5, 20.5]) ** 2


def by_hand(**changes):
    """Transects of 2 and 6 miles with NASC 100 and 20, and hauls of 4 and 2 fish."""
    fields = {
        "stratum": ["a"],
        "stratum_area": ["sea"],
        "outline": ["POLYGON ((0 0, 1 0, 1 1, 0 0))"],
        "size": [50],
        "transect_stratum": [0, 0],
        "transect_vessel": [0, 0],
        "log_transect": [0, 1, 1],
        "log_distance": [2, 4, 2],
        "nasc": [[100], [30], [0]],
        "layer_depth": [30],
        "target_strength": [-70, 20, 0],
        "haul_stratum": [0, 0],
        "length": [10, 20],
        "length_interval": 1,
        "oldest_age": 3,
        "fish_haul": [0, 0, 0, 0, 1, 1],
        "fish_group": [0, 0, 0, 1, 0, 1],
        "fish_raising": [1] * 6,
        "fish_weight": [8, 10, 12, 70, 14, 90],
        "fish_age": [1, 1, 2, 3, 2, 9],
        "fish_female": [NAN] * 6,
    }
    fields |= {f"log_{name}": [NAN] * 3 for name in ("lon", "lat", "time")}
    fields |= {f"haul_{name}": [NAN] * 2 for name in ("lon", "lat", "time")}
    return SurveyData(**fields | changes)


def density(nasc, shares):
    return nasc * np.array(shares) / (4 * np.pi * (SIGMA * shares).sum())


def test_abundance_and_biomass_follow_the_steps_of_stox(estimate):
    """Hauls count equally as percentages, and transects by their miles."""
    observation, _, found = estimate(by_hand(), haul_weights="equal")
    fish = 50 * density(40, [0.625, 0.375])
    assert found.abundance.sum(axis=3)[0, 0] == pytest.approx(fish)
    assert observation.by_area("tsb", ["sea"])[0, 0] == pytest.approx(fish @ [11, 80] / 1e6)
    assert found.abundance[0, 0, 1].tolist() == pytest.approx([0, 0, 0, 0, fish[1]])


def test_by_default_each_haul_stands_for_an_equal_share_of_the_echo(estimate):
    """Each turns half of the NASC into fish by its own lengths."""
    fish = 50 * (density(20, [0.75, 0.25]) + density(20, [0.5, 0.5]))
    assert estimate(by_hand())[2].abundance.sum(axis=3)[0, 0] == pytest.approx(fish)


@pytest.mark.parametrize("method", ["echo", "equal"])
def test_haul_weights_that_are_set_replace_the_assigned_ones(estimate, method):
    """The hauls stay those that were assigned."""
    assigned, own = by_hand(assignment=[[1, 3]] * 2), by_hand()
    one, other = (estimate(data, haul_weights=method)[1].biomass for data in (assigned, own))
    assert one == pytest.approx(other)


@pytest.fixture(scope="module")
def two_sizes(even):
    """An even biomass, of fish of 10.05 cm west of 3°E and of 30.05 cm east of it."""
    length = np.where(even.lon < 3, 10.05, 30.05)
    weight = 0.008 * length**3
    return even.replace(
        number=even.number * even.weight / weight, length=10 * length, weight=weight
    )


@pytest.mark.parametrize(
    ("changes", "haul_weights", "expected"),
    [
        ({}, None, 1),
        ({}, "equal", 25 / 15),
        ({"station_mixture": 0}, "echo", 20 / 15),
        ({"echo": "reference-fish"}, None, 20 / 11.34),
    ],
)
def test_fish_whose_size_differs_from_place_to_place(
    sail, estimate, two_sizes, changes, haul_weights, expected
):
    """A gram echoes as 1 / L, so the echo is as 1/10 + 1/30, and 3/4 of it is of the small fish.

    The estimate is the mean echo of a gram, 1/15, times Σ w L³ / Σ w L² over the hauls. That is 15
    for w = 1 / L² on the echoes, 25 for w = 1, and 20 for w = 1 / L² at even stations. The
    reference fish has L0 = 11.3 and an even echo, and so gives 20 / 11.3.
    """
    data = sail(two_sizes, 20, stations=0.1, sample_size=1, **changes)
    _, found, _ = estimate(data, bootstraps=0, haul_weights=haul_weights)
    ratio = (found.biomass / found.true_biomass).mean()
    print(f"{changes}, {haul_weights=}: ratio {ratio:.3f}, predicted {expected:.3f}")
    assert ratio == pytest.approx(expected, rel=0.02 if changes else 0.01)


def test_each_transect_takes_the_hauls_assigned_to_it(estimate):
    """The first has one haul, and the second both, weighted 1 to 3."""
    *_, found = estimate(by_hand(assignment=[[1, 0], [1, 3]]))
    fish = 50 * (2 * density(100, [0.75, 0.25]) + 6 * density(20, [9 / 16, 7 / 16])) / 8
    assert found.abundance.sum(axis=3)[0, 0] == pytest.approx(fish)


def test_depth_weakens_the_echo(estimate):
    """At 30 m the pressure is fourfold, which with d = -10 quarters σ_bs."""
    plain, deep = (
        estimate(by_hand(), target_strength={"a": -70, "d": d})[1].abundance for d in (0, -10)
    )
    assert deep == pytest.approx(4 * plain)


def test_missing_ages_come_from_the_haul_then_the_stratum(estimate):
    """The small fish of the first haul take its own age 1, and the large one the other's age 3."""
    *_, found = estimate(by_hand(fish_age=[1, NAN, NAN, NAN, 2, 3]))
    shares = found.abundance[0, 0] / found.abundance[0, 0].sum(axis=1, keepdims=True)
    assert shares == pytest.approx(np.array([[0, 0, 0.75, 0.25, 0], [0, 0, 0, 0, 1]]))


def test_missing_values_come_from_the_survey_last(estimate):
    """Only a haul that the stratum does not use has a weight and an age at 20 cm."""
    data = by_hand(
        assignment=[[1, 0]] * 2, fish_weight=[8, 10, 12, NAN, 14, 90], fish_age=[NAN] * 5 + [2]
    )
    *_, found = estimate(data)
    fish = 50 * density(40, [0.75, 0.25])
    assert found.biomass[0, 0, 1, list(found.age).index(2)] == pytest.approx(90e-6 * fish[1])
    assert found.abundance[0, 0, 0, list(found.age).index(-1)] == pytest.approx(fish[0])


def test_the_bootstrap_resamples_transects(estimate):
    """With one haul, two transects give three estimates: NASC 100, 40 or 20, as 1 to 2 to 1."""
    _, found, _ = estimate(by_hand(fish_haul=[0] * 6), bootstraps=4000)
    assert np.append(found.q05, found.q95) == pytest.approx(
        found.biomass[0, 0] * np.array([0.5, 2.5])
    )
    assert found.cv[0] == pytest.approx(np.std([100, 40, 40, 20]) / 50, rel=0.04)


def test_the_bootstrap_resamples_hauls(estimate):
    """With equal transects, the extremes are those of each haul alone."""
    _, found, _ = estimate(by_hand(nasc=[[40]] * 3), bootstraps=400)
    alone = [density(40, [0.75, 0.25]) @ [10, 70], density(40, [0.5, 0.5]) @ [14, 90]]
    assert np.append(found.q05, found.q95) == pytest.approx(50e-6 * np.array(alone))


def test_the_design_based_cv_is_the_standard_error_of_the_mean(estimate):
    """For transects of one length it is s / √n, or from successive differences if systematic."""
    nasc = np.array([10.0, 30, 80])
    data = by_hand(
        transect_stratum=[0] * 3,
        transect_vessel=[0] * 3,
        log_transect=[0, 1, 2],
        log_distance=[1] * 3,
        nasc=nasc[:, None],
        fish_haul=[0] * 6,
    )
    assert estimate(data, bootstraps=0)[0].cv == pytest.approx(nasc.std(ddof=1) / 3**0.5 / 40)
    successive = np.sqrt((20**2 + 50**2) / (2 * 3 * 2)) / 40
    assert estimate(data, bootstraps=0, systematic=True)[0].cv == pytest.approx(successive)


def test_echoes_without_fish_leave_the_area_unobserved(estimate):
    """They are not taken for an empty sea, which gives 0."""
    with pytest.warns(UserWarning, match="echoes without a haul"):
        assert np.isnan(estimate(by_hand(fish_haul=[-1] * 6))[0].value).all()
    for bootstraps in (0, 10):
        empty = by_hand(fish_haul=[-1] * 6, nasc=[[0]] * 3)
        assert estimate(empty, bootstraps=bootstraps)[0].value == 0


@pytest.mark.parametrize("method", ["acoustic", "swept-area"])
def test_a_stock_that_has_died_out_is_estimated_at_zero(sail, estimate, even, method):
    """It has neither echoes for the stations to follow nor fish to be near to."""
    gone = even.replace(number=0 * even.number, density=0 * even.density)
    assert estimate(sail(gone, method=method))[0].value == 0


def test_strata_add_up_to_their_management_areas(sail, estimate, hump):
    """Two of three strata share an area, whose variance is the sum of theirs."""
    strata = {str(n): f"{2 * n} 60, {2 * n + 2} 60, {2 * n + 2} 64, {2 * n} 64" for n in range(3)}
    data = sail(hump, 3, strata=strata, area={"0": "x", "1": "y", "2": "x"}, stations=0.04)
    observation, found, composition = estimate(data, bootstraps=0)
    assert observation.area.tolist() == ["x", "y"]
    assert observation.value[:, 0] == pytest.approx(found.biomass[:, ::2].sum(axis=1))
    errors = np.hypot(*(found.biomass * found.stratum_cv)[:, ::2].T)
    assert observation.cv[:, 0] == pytest.approx(errors / observation.value[:, 0])
    assert composition is None


@pytest.mark.parametrize(
    "changes", [{}, {"transects": "zigzag"}, pytest.param(SWEPT_AREA, marks=pytest.mark.slow)]
)
def test_a_still_smooth_stock_is_estimated_without_bias(survey, hump, changes):
    """The mean ratio over 200 seeds is 1 ± 0.02, and the 90% interval holds the truth."""
    ship, year, found = survey(**changes), Year(2012), []
    plan, truth = ship.prepare(None), coupler.Stream([year], lambda _: hump)
    for seed in range(200):
        data = ship.step(year, truth, plan, coupler.Random(seed, "survey", year))
        one = SurveyEstimator(composition=False).step(year, data, coupler.Random(seed, "e", year))[
            1
        ]
        found.append(np.array([one.biomass.sum(), one.q05[0], one.q95[0]]) / one.true_biomass.sum())
    ratio, low, high = np.transpose(found)
    covered = np.mean((low <= 1) & (high >= 1))
    print(f"{changes}: mean ratio {ratio.mean():.4f}, sd {ratio.std():.3f}, covered {covered:.1%}")
    assert ratio.mean() == pytest.approx(1, abs=0.02)
    assert covered >= 0.9


@pytest.mark.parametrize("bootstraps", [0, 100])
def test_the_stated_cv_is_right_where_transects_are_independent(sail, estimate, even, bootstraps):
    """On an even stock in patches, it matches the spread between surveys."""
    data = sail(even, 200, patchiness=4, effort=4000, stations=0.002, log_distance=5)
    _, found, _ = estimate(data, bootstraps=bootstraps, composition=False)
    true = found.true_biomass[:, 0]
    covered = np.mean((found.q05 <= true) & (true <= found.q95))
    spread = found.biomass.std() / found.biomass.mean()
    print(f"{bootstraps=}: CV {found.cv.mean():.3f} for {spread:.3f}, covered {covered:.1%}")
    assert found.cv.mean() == pytest.approx(spread, rel=0.15)
    assert covered == pytest.approx(0.9, abs=0.06)


def test_a_swept_area_estimate_follows_the_catchability(sail, estimate, even):
    """A trawl that takes half of an even stock finds half of it."""
    _, found, _ = estimate(sail(even, method="swept-area", catchability=0.5))
    assert found.biomass == pytest.approx(0.5 * found.true_biomass, rel=1e-3)


def test_a_swept_area_catch_counts_with_no_super_individual_in_reach(sail, estimate, even):
    """Most stations are over a mile from any, and take the sizes of the nearest."""
    _, found, _ = estimate(sail(even, method="swept-area", trawl_radius=1))
    assert found.biomass == pytest.approx(found.true_biomass, rel=1e-3)


@pytest.mark.parametrize("reverse", [False, True])
def test_migration_biases_the_estimate_as_the_speeds_predict(sail, estimate, stock, reverse):
    """A ship that advances at u over fish that move at v finds u / (u - v) of them."""
    degrees_a_day = 0.05

    def truth(day):
        return stock(
            lambda lon, lat: (
                (abs(lon - 3) < 3) * np.exp(-(((lat - 61.5 - degrees_a_day * day) / 0.4) ** 2))
            )
        )

    data = sail(truth, 10, effort=4400, reverse=reverse)
    _, found, _ = estimate(data, bootstraps=0)
    advance = (-4 if reverse else 4) / data.ship_days.mean()
    predicted = advance / (advance - degrees_a_day)
    ratio = (found.biomass / found.true_biomass).mean()
    print(f"reverse={reverse}: ratio {ratio:.3f}, predicted {predicted:.3f}")
    assert abs(predicted - 1) > 0.15
    assert ratio == pytest.approx(predicted, rel=0.02)
