"""On request, members that fail are left out and counted."""

import attrs
import numpy as np
import pytest

import coupler
from coupler import Next, Random
from coupler_interfaces import Biomass, StockSummary, Year


@attrs.frozen
class Fragile:
    """A random walk, which fails in 2002 for the members that are then above a limit."""

    limit: float = np.inf
    raises: bool = False
    independent_members = True

    def start(self, random: Random) -> Biomass:
        return Biomass(area=["a"], tsb=random.uniform("start", 1))

    def step(self, now: Year, state: Biomass, random: Random) -> tuple[Next[Biomass], StockSummary]:
        fails = (state.tsb > self.limit) & (now.year == 2002)
        if self.raises and fails.any():
            raise ZeroDivisionError
        after = np.where(fails, np.nan, state.tsb * (1 + random.uniform("growth", 1)))
        return state.replace(tsb=after), StockSummary(area=["a"], tsb=state.tsb, catch=0, f=0)


@pytest.fixture
def run(plugin):
    def start(out=None, **changes):
        config = {"years": 3, "members": 8, "components": {"stock": {"use": "fragile"}}}
        changes = {key.replace("__", "."): value for key, value in changes.items()}
        return coupler.run(config, out, set=changes, plugins=[plugin(fragile=Fragile)], quiet=True)

    return start


@pytest.mark.parametrize("raises", [False, True])
def test_the_other_members_are_as_if_none_had_failed(run, raises, tmp_path):
    """In the table, the dataset and a folder that is opened again, under their own numbers."""
    whole = run().table("stock")
    lost = whole.query("year == 2002 and tsb_t > 0.8").member.tolist()
    assert 0 < len(lost) < 8
    run(tmp_path, stock__limit=0.8, stock__raises=raises, failed_members="drop")
    results = coupler.Results.open(tmp_path)
    kept = whole.query("member not in @lost")
    assert results.table("stock").member.tolist() == kept.member.tolist()
    assert results.table("stock").tsb_t.tolist() == pytest.approx(kept.tsb_t.tolist())
    assert results["main/stock.stock_summary"].member.values.tolist() == sorted(set(kept.member))
    assert sorted(results.failed_members[8]) == lost
    assert f"{len(lost)} of 8 members failed" in (tmp_path / "report.html").read_text("utf-8")


def test_variants_keep_the_same_members(run):
    """Or they could not be compared member by member."""
    variants = {"sound": {}, "fragile": {"stock.limit": 0.8}}
    table = run(variants=variants, failed_members="drop").table("stock")
    members = table.groupby("variant").member.agg(frozenset)
    assert members["sound"] == members["fragile"] < frozenset(range(8))


def test_a_failure_stops_the_run_unless_dropping_is_asked_for(run):
    """The message says how to ask, and it is no help if every member fails."""
    with pytest.raises(coupler.RunError, match="failed_members: drop"):
        run(stock__limit=0.8)
    with pytest.raises(coupler.RunError, match="gave a bad Biomass"):
        run(stock__limit=0, failed_members="drop")


def test_the_cache_remembers_who_failed(run, tmp_path):
    """A run that does not drop members is not served the phase of one that did."""
    first = run(tmp_path / "a", stock__limit=0.8, failed_members="drop")
    again = run(tmp_path / "b", stock__limit=0.8, failed_members="drop")
    assert again.failed_members == first.failed_members != {}
    with pytest.raises(coupler.RunError, match="gave a bad Biomass"):
        run(tmp_path / "c", stock__limit=0.8)
