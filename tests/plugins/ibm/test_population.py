"""The population of super-individuals, against the equations of Skagen et al. (2013)."""

import numpy as np
import pytest

import coupler
from coupler.testing import check_components
from coupler_ibm._population._contracts import YearClasses
from coupler_interfaces import Census, StockSummary

ALIKE = {"variation": {}, "recruitment_sigma": 0, "individuals": 1}
AGES = np.arange(1, 20)


def config(stock, fleet=None, years=3, members=1, **more):
    fleet = {"use": "fixed-f"} if fleet is None else fleet
    components = {"stock": {"use": "population"} | stock, "fleet": fleet} | more
    return {"species": "gadoid", "years": years, "members": members, "components": components}


def run(*args, **options):
    results = coupler.run(config(*args, **options), quiet=True)
    return [list(results.recordings(kind)[0].values()) for kind in (StockSummary, YearClasses)]


def quota(tac):
    return {"fleet": {"use": "implementation"}, "rule": {"use": "constant-catch", "tac": tac}}


def drivers(**means):
    series = {name: {"mean": mean} for name, mean in means.items()}
    return {"drivers": {"use": "driver-generator", "drivers": series}}


def length_at(age):
    return 1000 * (1 - np.exp(-0.2 * age))


def test_weight_at_age_is_von_bertalanffy():
    """Quarterly steps land on the exact curve, whose weight is 8e-6 L³."""
    _, classes = run(ALIKE)
    assert classes[-1].weight[0] == pytest.approx(8e-6 * length_at(AGES) ** 3, rel=1e-5)


def test_primed_stock_and_catch_match_a_cohort_followed_by_hand():
    """At equilibrium, a year of the stock is the life of one cohort by Eqs. 5-7."""
    length = length_at(np.arange(80) / 4)
    f = 0.175 / (1 + np.exp(-4 * 0.004 * (length - 400)))
    z, tonnes = f + 0.2, 8e-6 * length**3 / 1e6
    number = 1e6 * np.exp(-(np.cumsum(z) - z) / 4)
    (first, *_), _ = run(ALIKE | {"recruitment": "segmented", "recruitment_b": 1e-3})
    assert first.tsb.item() == pytest.approx((number * tonnes)[::4].sum(), rel=1e-5)
    catch = number * f / z * (1 - np.exp(-z / 4)) * tonnes
    assert first.catch.item() == pytest.approx(catch.sum(), rel=1e-5)


@pytest.mark.parametrize("tac", [0, 600, 2500])
@pytest.mark.parametrize("seasons", [{}, {"spawning_quarter": 2, "recruitment_quarter": 4}])
def test_numbers_balance(tac, seasons):
    """Start + recruits = survivors + caught + dead, and the survivors start the next year."""
    summaries, classes = run(seasons | {"individuals": 5}, years=5, members=4, **quota(tac))
    for summary, year in zip(summaries, classes, strict=True):
        gone = year.survivors + year.caught + year.dead
        assert year.start + summary.recruits[:, 0] == pytest.approx(gone, rel=1e-12)
    assert np.array_equal(classes[1].start, classes[0].survivors)


@pytest.mark.parametrize("tac", [1e-6, 500, 1200])
@pytest.mark.parametrize("m", [0, 0.2])
def test_a_feasible_tac_is_taken(tac, m):
    """Each member catches the TAC to 1e-6, however small it is and with no natural deaths."""
    summaries, _ = run({"natural_mortality": m}, years=1, members=8, **quota(tac))
    assert summaries[0].catch == pytest.approx(np.full((8, 1), tac), rel=1e-6)


def test_the_fishery_closes_for_the_year_at_the_ceiling():
    """As the TAC grows, four, three, two, one and no quarters of it are taken, never a part."""
    tacs = [2000, 2800, 3500, 5000, 8000]
    quarters = [4 * run(ALIKE, years=1, **quota(tac))[0][0].catch.item() / tac for tac in tacs]
    assert quarters == pytest.approx([4, 3, 2, 1, 0], abs=1e-6)


def test_maturity_at_length_is_the_logistic():
    """Eq. 4 leaves the population's share mature on the logistic of its length."""
    _, classes = run(ALIKE | {"individuals": 4000, "year_classes": 9}, years=1)
    expected = 1 / (1 + np.exp(-4 * 0.003 * (length_at(AGES[:8]) - 500)))
    assert classes[0].maturity[0] == pytest.approx(expected, abs=0.025)


def test_poor_condition_delays_maturing_and_fish_catch_up():
    """Eq. 11: nobody matures in a lean year, and a year later the delay is made good."""
    lean = {"condition": [{"logistic": "food", "midpoint": 0.5, "slope": 100, "low": 0.5}]}
    stock = ALIKE | {"individuals": 200, "critical_condition": 6e-6}
    food = drivers(food={2001: 0, 2002: 1})
    _, starved = run(stock | {"links": lean}, **food)
    _, fed = run(stock, **food)
    assert starved[1].maturity[0, 1:] == pytest.approx(starved[0].maturity[0, :-1], abs=1e-9)
    assert starved[1].maturity[0, 3] < fed[1].maturity[0, 3] - 0.1
    assert starved[2].maturity == pytest.approx(fed[2].maturity, abs=1e-9)


@pytest.mark.parametrize(
    ("kind", "recruits"),
    [
        ("beverton-holt", lambda s: s / (s + 5000)),
        ("ricker", lambda s: np.e / 5000 * s * np.exp(-s / 5000)),
        ("segmented", lambda s: s / 5000),
    ],
)
def test_recruitment_follows_its_function(kind, recruits):
    """Without noise, recruits are the named function of that year's SSB."""
    summaries, _ = run(ALIKE | {"recruitment": kind, "recruitment_b": 5000})
    assert summaries[-1].recruits == pytest.approx(1e6 * recruits(summaries[-1].ssb))


def test_recruitment_noise_has_its_mean_spread_and_memory():
    """The factor has mean 1, and its log has the stated sigma and autocorrelation."""
    stock = {"individuals": 1, "year_classes": 2, "recruitment_autocorrelation": 0.6}
    stock |= {"recruitment": "segmented", "recruitment_b": 1e-9, "maturity_length": 0}
    summaries, _ = run(stock | {"maturity_slope": 1}, years=2, members=20_000)
    first, second = (one.recruits[:, 0] / 1e6 for one in summaries)
    assert second.mean() == pytest.approx(1, abs=0.015)
    assert np.log(second).std() == pytest.approx(0.5, abs=0.01)
    assert np.corrcoef(np.log([first, second]))[0, 1] == pytest.approx(0.6, abs=0.015)


def test_individuals_vary_by_the_stated_cv():
    """With one super-individual a class, weight varies between members as condition does."""
    stock = ALIKE | {"variation": {"condition": 0.3}, "year_classes": 2}
    weight = run(stock, years=1, members=20_000)[1][0].weight / (8e-6 * length_at(1) ** 3)
    assert (weight.mean(), weight.std()) == pytest.approx((1, 0.3), abs=0.008)


@pytest.mark.parametrize(("heat", "width"), [(-3, 7), (3, 5)])
def test_links_multiply_and_reach_natural_mortality(heat, width):
    """M times a bell (Eq. 9) times a scaled logistic (Eq. 8) sets unfished survival."""
    links = [
        {"bell": "heat", "optimum": 0, "below": 7, "above": 5, "power": 3, "peak": 2},
        {"logistic": "seals", "midpoint": 1, "slope": 0.5, "low": 0.5, "high": 3},
    ]
    stock = ALIKE | {
        "links": {"natural_mortality": links},
        "recruitment_a": 1e6,
        "year_classes": 150,
    }
    summaries, classes = run(stock, {"use": "fixed-f", "f": 0}, **drivers(heat=heat, seals=2))
    m = 0.2 * 2 * np.exp(-((3 / width) ** 3)) * (0.5 + 2.5 / (1 + np.exp(-2)))
    survival = classes[0].survivors / (classes[0].start + summaries[0].recruits[0])
    assert survival.item() == pytest.approx(np.exp(-m), rel=1e-5)


def test_an_optimum_may_depend_on_length():
    """Each age's weight takes the bell about the optimum of its length in the last quarter."""
    bell = {"bell": "heat", "optimum": {0: 4, 1000: -4}, "below": 7, "above": 5}
    _, classes = run(ALIKE | {"links": {"condition": [bell]}}, **drivers(heat=0))
    off = 8 * length_at(AGES - 0.25) / 1000 - 4
    factor = np.exp(-((off / np.where(off > 0, 5, 7)) ** 2))
    assert classes[1].weight[0] / classes[0].weight[0] == pytest.approx(factor, rel=1e-4)


def test_priming_factors_act_in_priming_alone():
    """Half the recruits prime half the stock, and the run itself has the whole a."""
    whole, half = run(ALIKE), run(ALIKE | {"priming_factors": {"recruitment_a": 0.5}})
    assert half[0][0].tsb == pytest.approx(whole[0][0].tsb / 2)
    assert half[1][0].recruitment_a.item() == 1e6


def test_the_census_is_the_stock_of_1_january_and_last_years_catch():
    """What managers may see ahead of a year agrees with that year's summary."""
    results = coupler.run(config({"individuals": 3}, members=2), quiet=True)
    summaries, counts = (list(results.recordings(k)[0].values()) for k in (StockSummary, Census))
    counted = dict(zip(counts[1].quantity, counts[1].value.swapaxes(0, 1), strict=True))
    assert np.array_equal(counted["ssb"], summaries[1].ssb)
    assert np.array_equal(counted["catch"], summaries[0].catch)


@pytest.mark.parametrize(
    ("stock", "message"),
    [
        ({"variation": {"conditon": 0.1}}, 'Did you mean "condition"'),
        ({"links": {"condition": {"logistic": "food", "midpoint": 0, "slope": 1}}}, '"food"'),
        ({"links": {"recruitment_a": {"logistic": "length", "midpoint": 0, "slope": 1}}}, "whole"),
        ({"spawning_quarter": 3}, "before they are spawned"),
    ],
)
def test_bad_settings_are_refused(stock, message):
    """A misspelt parameter, an absent driver and impossible biology are named."""
    with pytest.raises(coupler.InputError, match=message):
        run(stock)


def test_the_population_keeps_the_rules_of_components():
    """It gives the same bits again, restarted, offline and in blocks of members."""
    link = {"bell": "heat", "optimum": {0: 1, 900: 0}, "below": 7, "above": 5}
    stock = {"individuals": 7, "links": {"growth_coefficient": [link]}}
    heat = {"use": "driver-generator", "drivers": {"heat": {"sd": 2}}}
    assert "population" in check_components(config(stock, members=4, heat=heat, **quota(2000)))
