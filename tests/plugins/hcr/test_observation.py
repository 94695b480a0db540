"""The errors of observation and implementation, and the classes of indicators."""

import attrs
import numpy as np
import pytest

import coupler
from coupler_hcr._observer import IndicatorClasses, Observer
from coupler_interfaces import Biomass, Fishing, Observation, Year

SUMMARY = {"use": "observer", "source": "summary"}


@pytest.mark.parametrize(("lag", "years"), [(None, 3), (3, 1)])
def test_data_are_as_old_as_the_lag(ramp, lag, years):
    """The observation of 2004 is the stock of 2003 by default, or of 2001 with a lag of 3."""
    first, *_ = ramp(Observation, observer=SUMMARY | {"lag": lag})
    assert first.value.tolist() == [[100 * years, 200 * years]]


@attrs.frozen
class Pool:
    def step(self, now: Year) -> Biomass:
        return Biomass(area=["herring", "mackerel"], tsb=[now.year, 7])


def test_a_biomass_model_is_observed_in_the_same_year(plugin):
    """A model whose state is one biomass for each stock needs no summary and no lag."""
    components = {"stock": {"use": "pool"}, "observer": {"use": "observer"}}
    config = {"years": "2001-2002", "components": components}
    results = coupler.run(config, plugins=[plugin(pool=Pool)], quiet=True)
    seen = results.recordings(Observation)[0].last
    assert seen.by_area("tsb", ["mackerel", "herring"]).tolist() == [[7, 2002]]


def test_observation_error_has_its_bias_cv_and_autocorrelation(ramp):
    """Errors are as stated from the first year on, and independent between areas."""
    errors = {"cv": 0.4, "bias": 1.2, "autocorrelation": 0.7}
    first, second, _ = ramp(Observation, 20_000, observer=SUMMARY | errors)
    ratios = np.hstack([first.value / [300, 600], second.value / [400, 800]])
    assert ratios.mean(axis=0) == pytest.approx(1.2, abs=0.012)
    assert ratios.std(axis=0) / 1.2 == pytest.approx(0.4, abs=0.012)
    assert np.corrcoef(np.log(ratios.T))[0, 1:3] == pytest.approx([0, 0.7], abs=0.02)


def test_observing_more_leaves_the_other_errors_as_they_were(ramp):
    """Variants that observe different things still share their draws."""
    alone = ramp(Observation, 3, observer=SUMMARY | {"cv": 0.2})
    more = {"quantities": ["catch", "tsb"], "cv": {"catch": 0, "others": 0.2}}
    both = ramp(Observation, 3, observer=SUMMARY | more)
    assert np.array_equal(both[-1].select("tsb").value, alone[-1].value)
    assert both[-1].select("catch").value.tolist() == [[50, 100]] * 3


def test_implementation_error_has_its_bias_and_cv_by_area(ramp):
    """Catch over TAC has the stated mean and CV in one area, and is exact in the other."""
    fleet = {"use": "implementation", "bias": {"north": 1.1, "south": 1}}
    fleet |= {"cv": {"north": 0.2, "south": 0}}
    rule = {"use": "constant-catch", "tac": {"south": 20, "north": 10}}
    north, south = ramp(Fishing, 20_000, rule=rule, fleet=fleet)[0].catch_for(["north", "south"]).T
    assert (north.mean(), north.std()) == pytest.approx((11, 2.2), abs=0.05)
    assert (south == 20).all()


def test_classes_follow_table_2_with_fair_between():
    """Below 0.5 of the reference is poor, above 2 is good, and the limits themselves are fair."""
    judge = coupler.build(
        IndicatorClasses, limits={"tsb": {"poor": 0.5, "good": 2, "reference": 8}}
    )
    values = np.array([[3.9], [4], [16], [16.1], [np.nan]])
    classes = judge.step(Year(2001), Observation(quantity=["tsb"], area=["a"], value=values))
    np.testing.assert_array_equal(classes.grade.ravel(), [-1, 0, 0, 1, np.nan])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"source": "summary", "lag": 0}, "too late"),
        ({"cv": {"ssb": 0.2}}, '"ssb" is not observed'),
        ({"quantities": ["tsb", "ssb"], "cv": {"ssb": 0.2}}, "no value for tsb"),
        ({"quantities": ["tsb", "tsb"]}, "twice"),
    ],
)
def test_bad_observers_are_refused(settings, message):
    """No error is silently left out, and no data come from the future."""
    with pytest.raises(coupler.InputError, match=message):
        coupler.build(Observer, **settings)


def test_a_stock_without_a_state_points_to_its_summary(ramp):
    """The error for a model that gives only a summary names the setting that reads it."""
    with pytest.raises(coupler.InputError, match="To read its summary"):
        ramp(Observation, observer={"use": "observer"})
