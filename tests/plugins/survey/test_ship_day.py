"""The worth of a ship day, on a loop whose answer is known."""

import attrs
import numpy as np
import pytest

import coupler
from coupler_interfaces import StockSummary, Year
from coupler_survey import SurveyEstimate

LUCK = np.array([[0.0], [5000], [9000], [20_000]])  # the same in both variants


@attrs.frozen
class Loop:
    """In each of two areas, a ship day adds a member's own `gain` to the catch."""

    days: float = 10
    gain: tuple[float, ...] = (40, 45, 55, 60)

    def step(self, now: Year) -> tuple[SurveyEstimate, StockSummary]:
        catch = np.tile(LUCK + now.year + self.days * np.array(self.gain)[:, None], 2)
        ones = dict.fromkeys(("biomass", "abundance", "stratum_cv", "q05", "q95", "effort"), 1)
        ones |= dict.fromkeys(("area_cv", "area_q05", "area_q95"), 1)
        names = dict.fromkeys(("stratum", "stratum_area", "area"), ("a",))
        cv = np.array([1, 1, 1, np.nan]) * 4 / self.days
        return (
            SurveyEstimate(cv=cv, ship_days=self.days, began=0, **names, **ones).for_members(4),
            StockSummary(area=["1", "2"], tsb=10 * catch, catch=catch, f=0 * catch),
        )


@pytest.fixture
def run(plugin, tmp_path):
    def go(changes):
        config = {
            "years": 2,
            "members": 4,
            "components": {"loop": {"use": "loop"}},
            "variants": {"full": {"loop.days": 20}, "half": {}},
            "studies": {"worth": {"use": "ship-day", "more": "full", "less": "half"}},
        }
        options = {"plugins": [plugin(loop=Loop)], "out": tmp_path / "run", "quiet": True}
        results = coupler.run(config, set=changes, **options)
        return results.table("ship_day").iloc[0], (results.folder / "report.html").read_text(
            "utf-8"
        )

    return go


def test_catches_are_compared_member_by_member(run):
    """The members' luck cancels, which leaves the mean gain and its standard error."""
    row, page = run({})
    assert row["t_per_ship_day"] == pytest.approx(100)
    assert row["standard_error"] == pytest.approx(np.std([80, 90, 110, 120], ddof=1) / 2)
    assert (row["cv_less"], row["cv_more"]) == pytest.approx((0.4, 0.2))
    assert "+100 t for each extra day, with a Monte Carlo standard error of 9 t." in page


def test_a_change_within_its_error_is_called_so(run):
    """The mean is 2.4 standard errors from zero, where four members need 3.18."""
    row, page = run({"loop.gain": [0, 40, 40, 80]})
    assert not row["distinct"]
    assert "With 4 members, this change cannot be told from zero" in page


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"studies.worth.more": "ful"}, 'Did you mean "full"'),
        ({"studies.worth.more": "half", "studies.worth.less": "full"}, "no more ship days"),
        ({"members": 1}, "member by member"),
    ],
)
def test_variants_that_cannot_be_compared_are_refused(run, changes, message):
    """No figure is given for them."""
    with pytest.raises(coupler.InputError, match=message):
        run(changes)
