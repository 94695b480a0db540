import attrs
import numpy as np
import pytest

import coupler
from coupler import Next, Random
from coupler.testing import check_components
from coupler_enkf._criteria import neighbourhood_share
from coupler_enkf._estimator import FilteredEstimate
from coupler_enkf._filter import EnsembleKalmanFilter
from coupler_interfaces import Advice, Biomass, Habitat, Observation, StockState, Year


def test_cells_are_updated_from_area_totals_as_far_as_they_are_near():
    """In logs, an area moves by the Kalman share of its miss. Far and empty cells stay."""
    random, ones = Random(1, "filter", Year(2000), range(4000)), np.ones(4)
    habitat = Habitat(
        lon=[0, 0.2, 0.4, 9], lat=55 * ones, width=ones / 5, height=ones / 5, size=ones,
        neighbours=np.full((4, 4), -1), area_index=[0, 0, 0, 1], area=["near", "far"],
    )  # fmt: skip
    luck = np.exp(0.4 * random.normal("luck"))[:, None, None]
    state = StockState(
        age=[1], numbers=luck * np.array([[300], [700], [0], [50]]), length=np.ones((4, 1)),
        maturity=[1], weight_factor=1e6, weight_exponent=3, recruit_survival=ones,
    )  # fmt: skip
    seen = Observation(quantity=["tsb"], area=["near"], value=2000, cv=np.sqrt(np.expm1(0.04)))
    local = EnsembleKalmanFilter(method="letkf", half_width=100)
    after = local.step(Year(2000), state, seen, None, habitat, random).state.numbers[..., 0]
    total = np.log(after[:, :3].sum(axis=1))
    assert total.mean() == pytest.approx(np.log(1000) + 0.8 * np.log(2), abs=0.01)
    assert total.std() == pytest.approx(np.sqrt(0.8 * 0.04), rel=0.02)
    assert after[:, 0] / after[:, 1] == pytest.approx(3 / 7)
    assert not after[:, 2].any()
    assert after[:, 3] == pytest.approx(state.numbers[:, 3, 0])


@attrs.frozen
class Gompertz:
    """A stock that follows the estimator's own model, and an index that may be missing."""

    independent_members = True

    def start(self) -> Biomass:
        return Biomass(area=["a"], tsb=1000)

    def step(self, now: Year, state: Biomass, random: Random) -> tuple[Next[Biomass], Observation]:
        after = 1000 * (state.tsb / 1000) ** 0.5 * np.exp(0.4 * random.normal("noise", 1))
        index = state.tsb * np.exp(0.5 * random.normal("error", 1))
        index[random.uniform("gap", 1) < (now.year == 2001) / 2] = np.nan
        seen = Observation(quantity=["tsb"], area=["a"], value=index, cv=np.sqrt(np.expm1(0.25)))
        return state.replace(tsb=after), seen


def test_the_managers_filter_reaches_the_steady_kalman_error(plugin):
    """The variance P solves 1/P = 1/(P/4 + 0.16) + 1/0.25, so its root is 0.327."""
    components = {"stock": {"use": "x"}, "estimate": {"use": "enkf-estimator"}}
    config, plugins = {"years": 60, "members": 150, "components": components}, [plugin(x=Gompertz)]
    results = coupler.run(config, plugins=plugins, quiet=True)
    estimate = results["main/estimate.observation"]
    error = np.log(estimate.value.values / results["main/stock.biomass"].tsb.values[:-1])[40:]
    assert error.std() == pytest.approx(0.327, rel=0.05)
    assert estimate.cv[40:].mean() == pytest.approx(np.sqrt(np.expm1(0.327**2)), rel=0.05)
    assert 0 < np.isnan(estimate.value[0]).sum() < 150
    assert "enkf-estimator" in check_components(
        config | {"years": 4, "members": 6}, plugins=plugins
    )


def test_the_neighbourhood_holds_its_share_of_a_normal_ensemble():
    """Within one standard deviation in two dimensions lies 1 - exp(-1/2)."""
    ensemble = np.random.default_rng(1).normal(size=(100_000, 2))
    assert neighbourhood_share(ensemble, np.zeros(2), 1) == pytest.approx(
        1 - np.exp(-0.5), abs=0.005
    )


@pytest.mark.slow
def test_the_twin_recovers_its_parameters_within_their_uncertainty():
    """Over ten twins, errors are as large as the filter says, and that is well below the prior."""
    errors = []
    for seed in range(1, 11):
        changes = {"seed": seed, "reanalysis.members": 300}
        last = coupler.run("pelagic-twin", set=changes, quiet=True).table("parameters").tail(4)
        errors.append(np.log(last["mean"] / last.truth) / last.rms_error)
        assert (last.rms_error.values < 0.5 * np.array([1, 1, 1, 0.2])).all()
    assert (np.abs(errors) < 2).mean() >= 0.85
    assert 0.5 < np.sqrt(np.mean(np.square(errors))) < 1.5


def estimates(indices):
    """The manager's estimates by year, from observations."""
    estimator, found = FilteredEstimate(), []
    belief = estimator.start()
    for year, index in enumerate(indices, 2000):
        random = Random(1, "filter", Year(year))
        estimate, belief = estimator.step(Year(year), index, belief, None, random)
        found.append(estimate)
    return found


def test_an_empty_survey_is_passed_on_and_leaves_the_level_alone():
    """A steady stock is found at its size in the year after, also if the first index was 0."""
    values = [0, 2e5, 2e5, 0, 2e5]
    indices = [Observation(quantity=["tsb"], area=["a"], value=v, cv=0.3 * (v > 0)) for v in values]
    assert [one.value.item() for one in estimates(indices)] == pytest.approx(values, rel=0.05)


def test_the_managers_filter_knows_areas_by_name_and_passes_on_the_rest():
    """The index lists its areas in another order in the second year."""
    items = {"quantity": ["tsb", "tsb", "mean_length"], "cv": [0.3, 0.3, 0.1]}
    first = Observation(area=["a", "b", "a"], value=[1e3, 1e6, 120], **items)
    second = Observation(area=["b", "a", "a"], value=[1e6, 1e3, 130], **items)
    last = estimates([first, second])[-1]
    assert last.by_area("tsb", "ab")[0] == pytest.approx([1e3, 1e6], rel=0.05)
    assert last.by_area("mean_length", "a") == 130


def test_the_likelihood_is_the_same_on_either_scale():
    """With small errors, the lognormal density is the normal one."""
    random = Random(1, "filter", Year(2000), range(100))
    state = Biomass(area=["a"], tsb=1e5 * (1 + 0.01 * random.normal("luck", 1)))
    seen = Observation(quantity=["tsb"], area=["a"], value=1.01e5, cv=0.01)
    logs, plain = (
        EnsembleKalmanFilter(log=log).step(Year(2000), state, seen, None, None, random).analysis
        for log in (True, False)
    )
    assert logs.log_likelihood == pytest.approx(plain.log_likelihood, abs=0.02)


def test_the_managers_filter_takes_the_tac_off_the_stock():
    """With no noise and no new index, log B' is level + (log(B - TAC) - level) / 2."""
    estimator = FilteredEstimate(noise=1e-9, level_sd=0, cv=1e-9)
    random = Random(1, "filter", Year(2000))
    index = Observation(quantity=["tsb"], area=["a"], value=1000)
    _, belief = estimator.step(Year(2000), index, estimator.start(), None, random)
    advice, nothing = Advice(area=["a"], tac=360), index.replace(value=np.nan)
    estimate, _ = estimator.step(Year(2001), nothing, belief, advice, random)
    assert estimate.value.item() == pytest.approx(np.sqrt(1000 * 640))


def test_model_error_leaves_the_mean_biomass_as_it_is():
    """The wrong sign of its variance would raise the mean by exp(0.64), or 90%."""
    random = Random(1, "filter", Year(2000), range(20_000))
    update = EnsembleKalmanFilter(model_error=0.8)
    after = update.step(Year(2000), Biomass(area=["a"], tsb=100), None, None, None, random).state
    assert after.tsb.mean() == pytest.approx(100, rel=0.03)
    assert np.log(after.tsb).std() == pytest.approx(0.8, rel=0.03)
