"""Measures of risk, yield and stability on a case small enough to count, and the studies."""

import attrs
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import coupler
from coupler_hcr._measures import performance, trajectories
from coupler_hcr._sentences import compared, described
from coupler_interfaces import Fishing, StockSummary, Year

# By year and member, in the area "a". The area "b" always has 100 t and gives 1 t.
SSB = np.array([[20, 20, 20, 20], [5, 5, 20, 20], [20, 5, 20, 20]])
CATCH = np.array([[4, 4, 4, 4], [0, 0, 2, 4], [2, 0, 4, 4]])
ASKED = np.array([[4, 4, 4, 4], [0, 0, 4, 4], [2, 0, 4, 4]])


@attrs.frozen
class Scripted:
    extra: float = coupler.parameter(0.0, "Catch on top in b")

    def step(self, now: Year) -> tuple[StockSummary, Fishing]:
        def both(table, other):
            return np.column_stack([table[now.year - 2001], np.full(4, other)])

        ssb, catch, areas = both(SSB, 100), both(CATCH, 1 + self.extra), ["a", "b"]
        summary = StockSummary(area=areas, tsb=ssb, ssb=ssb, catch=catch, f=catch / ssb)
        return summary, Fishing(area=areas, catch=both(ASKED, 1))


@pytest.fixture(scope="module")
def folder(plugin, tmp_path_factory):
    judge = {"use": "performance", "b_lim": {"a": 10, "b": 50}, "b_msy": 30, "f_msy": 0.2}
    config = {
        "years": 3,
        "members": 4,
        "components": {"stock": {"use": "scripted"}, "judge": judge},
        "variants": {"usual": {}, "more": {"stock.extra": 2}},
    }
    out = tmp_path_factory.mktemp("performance") / "run"
    coupler.run(config, out=out, plugins=[plugin(scripted=Scripted)], quiet=True)
    return out


def table(folder, name):
    return pd.read_csv(folder / "tables" / f"{name}.csv")


def test_measures_agree_with_a_count_by_hand(folder):
    """Two members dip below B_lim, for one year and for two, and a third misses a TAC."""
    row = table(folder, "performance").set_index(["variant", "area"]).loc["usual", "a"]
    expected = {
        "prob1": 3 / 12,
        "prob2": 2 / 4,
        "prob3": 2 / 4,
        "cumulative_risk": 3 / 4,
        "years_closed": 3 / 4,
        "years_short": 1 / 4,
        "yield_t": 32 / 12,
        "yield_variability": (3 / 2 + 2 / (4 / 3) + 2 / (10 / 3) + 0) / 4,
        "yield_t_se": stats.sem(CATCH.mean(axis=0)),
        "prob1_se": stats.sem([1 / 3, 2 / 3, 0, 0]),
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected)


def test_risk_accumulates_by_area_and_for_the_whole(folder):
    """The total never falls below the summed B_lim, so only the missed TAC counts in risk.csv."""
    by_area = table(folder, "risk_by_area").query("variant == 'usual' and area == 'a'")
    assert by_area["cumulative_risk"].tolist() == [0, 0.75, 0.75]
    whole = table(folder, "risk").query("variant == 'usual'")
    assert whole["cumulative_risk"].tolist() == [0, 0.25, 0.25]
    interval = stats.binomtest(1, 4).proportion_ci(method="wilson")
    ends = whole[["cumulative_risk_low", "cumulative_risk_high"]].iloc[-1].tolist()
    assert ends == pytest.approx(list(interval))


def test_variants_are_compared_member_by_member(folder):
    """The same 2 t more for every member has no error, although yield itself has."""
    changes = table(folder, "performance_differences").set_index(["area", "measure"])
    assert changes.loc[("all areas", "yield_t"), ["change", "se"]].tolist() == pytest.approx([2, 0])


def test_the_report_says_what_each_variant_does(folder):
    """Yield, risk and the weakest area are stated in words."""
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "In the variant &#34;usual&#34;, the mean catch is 3.67 t a year" in page
    assert "area a, the most exposed, is below its own B_lim with a chance of 50%" in page
    assert "more against usual: catch 5.67 t (+2.0 ± 0.0 t)" in page


@attrs.frozen
class Recovering:
    """SSB is 5 t in 2001, and then 20 t but for the first of four members in 2003."""

    rounding: float = coupler.parameter(0.0, "Added to the catch of 2002")

    def step(self, now: Year) -> StockSummary:
        ssb = np.array([[5] * 4, [20] * 4, [5, 20, 20, 20]])[now.year - 2001, :, None]
        catch = [1 + self.rounding * (now.year == 2002)]
        return StockSummary(area=["a"], tsb=ssb, ssb=ssb, catch=catch, f=[0])


def recovering(plugin, **variants):
    components = {"stock": {"use": "recovering"}, "judge": {"use": "performance", "b_lim": 10}}
    config = {"years": 3, "members": 4, "components": components, "variants": variants}
    return trajectories(coupler.run(config, plugins=[plugin(recovering=Recovering)], quiet=True))


def test_grace_years_keep_a_poor_start_out_of_the_risks(plugin):
    """Without them every rule has a Prob3 of 100%, and the report says why."""
    found = recovering(plugin, every={}, later={"judge.grace_years": 1})
    risks = performance(found)[["prob1", "prob2", "prob3", "cumulative_risk"]].to_numpy()
    assert risks == pytest.approx(np.array([[5 / 12, 1, 1, 1], [1 / 8, 1 / 4, 1 / 4, 1 / 4]]))
    assert "100% (Prob3). Prob3 is that of 2001, before the rule" in described(found["every"])
    assert "below B_lim in 2002-2003" in described(found["later"])
    with pytest.raises(coupler.InputError, match="none would be judged"):
        recovering(plugin, never={"judge.grace_years": 3})


def test_rounding_is_not_called_a_change(plugin):
    """A constant TAC is taken to rounding, alike in every member."""
    exact, rounded = recovering(plugin, exact={}, rounded={"stock.rounding": 1e-10}).values()
    assert "changes by 0% from year to year" in described(rounded)
    assert compared(rounded, exact).count("the same") == 4


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"tuning.high": 4}, "rule.rate"), ({"tuning.setting": "rule.rat"}, 'Did you mean "rate"')],
)
def test_a_scan_that_cannot_run_is_refused_by_check(changes, message):
    """Its values are held against the setting before any trial."""
    with pytest.raises(coupler.InputError, match=message):
        coupler.check("gadoid-tuning", set=changes)


@attrs.frozen
class Parabola:
    """Catch is r (1 - r) and SSB is 1 - r, at a rate r."""

    rate: float = coupler.parameter(0.1, "r")

    def step(self, now: Year) -> StockSummary:
        left = [1 - self.rate]
        return StockSummary(area=["a"], tsb=left, ssb=left, catch=[self.rate * left[0]], f=[0])


def tuned(plugin, b_lim):
    study = {"use": "tuning", "setting": "stock.rate", "low": 0.1, "high": 0.8, "refinements": 8}
    components = {"stock": {"use": "parabola"}, "judge": {"use": "performance", "b_lim": b_lim}}
    config = {"years": 2, "components": components, "studies": {"tune": study | {"levels": 4}}}
    return coupler.run(config, plugins=[plugin(parabola=Parabola)], quiet=True)


@pytest.mark.parametrize(("b_lim", "best"), [(0.1, 0.5), (0.7, 0.3)])
def test_tuning_finds_the_peak_or_the_limit_of_risk(plugin, b_lim, best):
    """The best rate is the top of the parabola, unless B_lim is reached first."""
    found = tuned(plugin, b_lim).table("tuning").query("role == 'best'")
    assert found["value"].item() == pytest.approx(best, abs=1e-3)
    assert found["prob3"].item() == 0


def test_tuning_names_no_best_value_when_none_is_safe(plugin):
    """It warns, and does not offer the least bad."""
    results = tuned(plugin, 0.95)
    assert set(results.table("tuning")["role"]) == {"tried"}
    assert any("No value of stock.rate" in note.text for note in results.notes)
