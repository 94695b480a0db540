"""The stock table and report, on a stock whose statistics are known exactly."""

import attrs
import numpy as np
import pytest

import coupler
import coupler_summary
from coupler import Next, Random, parameter
from coupler.report import Figure, Finding, Table
from coupler_interfaces import Array, Memory, Observation, StockSummary, Year, contract, variable
from coupler_summary._horizon import autocorrelation, decorrelation, has_settled


@contract
class Anomaly(Memory):
    value: Array = variable("member area", "Biomass less its mean")


@attrs.frozen
class Wandering:
    """An Ornstein-Uhlenbeck process sampled exactly each year, with no SSB or recruits."""

    areas: tuple[str, ...] = parameter(("north", "south"), "Names")
    mean: float = parameter(1000.0, "Mean biomass")
    k: float = parameter(0.25, "Rate of return")

    def start(self) -> Anomaly:
        return Anomaly(value=np.zeros(len(self.areas)))

    def step(self, now: Year, last: Anomaly, random: Random) -> tuple[Next[Anomaly], StockSummary]:
        kept, tsb = np.exp(-self.k), self.mean + last.value
        kick = 50 * np.sqrt(1 - kept**2) * random.normal("kick", len(self.areas))
        summary = StockSummary(area=self.areas, tsb=tsb, catch=tsb / 10, f=[0.1] * len(self.areas))
        return Anomaly(value=kept * last.value + kick), summary


@attrs.frozen
class Survey:
    value: float = parameter(1100.0, "Biomass seen")
    noise: float = parameter(0.0, "Error of each member")

    def step(self, now: Year, random: Random) -> Observation:
        seen = self.value + self.noise * random.normal("error", 1)
        return Observation(quantity=["tsb"], area=["north"], value=seen)


@pytest.fixture
def run(plugin):
    def with_changes(changes=None, out=None):
        config = {
            "components": {"stock": {"use": "wandering"}, "survey": {"use": "toy-survey"}},
            "phases": {
                "past": {"years": "2001-2003", "run": ["stock", "survey"]},
                "future": {"years": 2, "members": 3, "run": ["stock"]},
            },
        }
        plugins = [plugin(wandering=Wandering, **{"toy-survey": Survey})]
        return coupler.run(config, out, set=changes, plugins=plugins, quiet=True, cache=False)

    return with_changes


def report(results):
    """The findings, and the numbers of each figure and table."""
    blocks = [b for section in coupler_summary.coupler_report(results) for b in section.blocks]
    numbers = [(block.name, block.data) for block in blocks if isinstance(block, Figure | Table)]
    assert len(dict(numbers)) == len(numbers)
    return [block.text for block in blocks if isinstance(block, Finding)], dict(numbers)


def test_the_table_has_a_row_for_each_year_member_and_area(run, tmp_path):
    """With the recorded values, empty where the model has none, and shared phases once."""
    run({"variants": {"a": {}, "b": {"future.set.stock.mean": 2000}}}, tmp_path)
    results = coupler.Results.open(tmp_path)
    table = results.table("stock")
    fixed = "variant phase year member area tsb_t ssb_t recruits catch_t f"
    assert list(table.columns[:10]) == fixed.split()
    assert table["variant"].value_counts().to_dict() == {"base": 6, "a": 12, "b": 12}
    row = table.query("variant == 'b' and year == 2005 and member == 2 and area == 'south'")
    recorded = results.recordings(StockSummary, variant="b")[-1].last
    assert (row["tsb_t"].item(), row["f"].item()) == (recorded.tsb[2, 1], 0.1)
    assert table[["ssb_t", "recruits"]].isna().all(axis=None)


def test_eq_10_gives_the_time_of_an_ornstein_uhlenbeck_process(run):
    """τ = 1/(2k), from 10,000 members. The attractor and the fan are its normal distribution."""
    changes = {"phases.past": None, "future.years": 24, "future.members": 10_000}
    findings, numbers = report(run(changes | {"stock.areas": ["north"]}))
    row = numbers["decorrelation"].iloc[0]
    assert row["tau_years"] == pytest.approx(2, rel=0.06)
    assert row["tau_plain_years"] == pytest.approx(1 / (1 - np.exp(-0.5)), rel=0.05)
    assert row["autocorrelation"] == pytest.approx(np.exp(-0.25), abs=0.01)
    assert row["settled"]
    assert "decorrelation time of about 2" in findings[-1]
    bins = numbers["attractor"]
    assert bins["share"] @ (bins["from_t"] + bins["to_t"]) / 2 == pytest.approx(1000, abs=2)
    last = numbers["biomass"].iloc[-1]
    assert [last["q05"], last["median"], last["q95"]] == pytest.approx([918, 1000, 1082], abs=4)


def test_members_that_never_were_one_have_no_decorrelation_time():
    assert np.isnan(decorrelation(np.random.default_rng(1).uniform(size=(20, 50))).time)


def test_a_shared_two_year_cycle_is_seen_and_is_not_settled():
    noise = np.random.default_rng(1).normal(size=(20, 50)) * (np.arange(20) > 0)[:, None]
    biomass = 100 + 20 * (-1) ** np.arange(20)[:, None] + noise
    assert autocorrelation(biomass) == pytest.approx(-400 / 401, abs=0.002)
    assert not has_settled(biomass, decorrelation(biomass).time)


def test_only_observations_that_members_share_are_drawn(run):
    both = {"future.run": ["stock", "survey"]}
    for noise, years in ((0, 5), (10, 3)):
        table = report(run(both | {"survey.noise": noise}))[1]["biomass"].dropna()
        assert list(table["year"]) == list(range(2001, 2001 + years))
        assert set(table["area"]) == {"north"}


@pytest.mark.parametrize(("seen", "warned"), [(1.1, True), (50, False), (1.1e6, True)])
def test_a_hundredfold_difference_from_observations_is_pointed_out(run, seen, warned):
    notes = run({"survey.value": seen}).notes
    assert any("hundredfold" in note.text for note in notes) == warned


def test_variants_are_compared_member_by_member(run):
    """Under the same draws a higher mean is a change without error, however many variants."""
    means = [1000 + 100 * n for n in range(12)]
    findings, numbers = report(run({"sweep": {"future.set.stock.mean": means}}))
    table = numbers["variants"]
    assert list(table["tsb_change_t"]) == pytest.approx([200 * n for n in range(12)])
    assert list(table["catch_se_t"]) == pytest.approx([0] * 12, abs=1e-9)
    assert "12 variants, over 2004-2005," in findings[3]


def test_variants_of_different_years_are_said_to_be_so(run):
    findings, numbers = report(run({"variants": {"short": {}, "long": {"future.years": 3}}}))
    assert "their years differ" in findings[3]
    assert numbers["variants"]["tsb_change_t"].isna().tolist() == [False, True]


def test_each_producer_of_a_phase_is_reported_apart(run):
    other = {"other": {"use": "wandering", "mean": 5e6}, "future.run": ["stock", "other"]}
    results = run(other)
    findings, numbers = report(results)
    assert {"biomass_stock", "biomass_other"} <= set(numbers)
    assert any(text.startswith("other: ") and "10 Mt in 2004" in text for text in findings)
    assert not results.table("stock").duplicated(["component", "year", "member", "area"]).any()


def test_a_run_without_a_stock_has_no_table_or_section(run):
    results = run({"past.run": ["survey"], "phases.future": None})
    assert results.table("stock") is None
    assert not coupler_summary.coupler_report(results)
