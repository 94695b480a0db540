"""A rule's assumptions, against a stock whose shares are known."""

import attrs
import numpy as np
import pytest

import coupler
from coupler import Next
from coupler_interfaces import Biomass, Fishing, StockSummary, Year


@attrs.frozen
class Fattening:
    """Fish gain half their weight before they are caught, and 60% are mature."""

    def start(self) -> Biomass:
        return Biomass(area=["bank"], tsb=[1000.0])

    def step(
        self, now: Year, state: Biomass, fishing: Fishing
    ) -> tuple[Next[Biomass], StockSummary]:
        catch, grown = fishing.catch_for(["bank"]), 1.5 * state.tsb
        f = -np.log1p(-catch / grown)
        summary = StockSummary(area=["bank"], tsb=state.tsb, ssb=0.6 * state.tsb, catch=catch, f=f)
        return state.replace(tsb=grown - catch), summary


@pytest.mark.parametrize(
    ("given", "is_warned"), [({"fishable_share": 1}, True), ({"fishable_share": 1.5}, False)]
)
def test_a_forecast_that_makes_f_miss_its_target_is_warned_of(plugin, tmp_path, given, is_warned):
    """The warning gives the share with which F is met."""
    rule = {"use": "escapement", "escapement": 1, "f_cap": 0.4, "carry_over": 0.9} | given
    components = {"stock": {"use": "x"}, "eye": {"use": "observer"}, "rule": rule}
    config = {"years": 4, "components": components | {"fleet": {"use": "implementation"}}}
    results = coupler.run(config, tmp_path, plugins=[plugin(x=Fattening)], quiet=True)
    shares = results.table("rule_assumptions").set_index("setting").in_model
    assert shares.to_dict() == pytest.approx({"fishable_share": 1.5, "carry_over": 0.6 * 1.5})
    warned = ["set fishable_share: {bank: 1.50}" in note.text for note in results.notes]
    assert any(warned) == is_warned
    assert (results.table("stock").f.values == pytest.approx(0.4)) != is_warned


def test_a_model_that_takes_no_f_is_still_managed(plugin):
    """It cannot be tried at an F, so the rule falls back on the whole biomass, and says so."""
    rule = {"use": "constant-f", "f": float(np.log(2))}
    components = {"stock": {"use": "x"}, "eye": {"use": "observer"}, "rule": rule}
    config = {"years": 1, "components": components | {"fleet": {"use": "implementation"}}}
    results = coupler.run(config, plugins=[plugin(x=Fattening)], quiet=True)
    assert results.recordings(StockSummary)[0].last.catch.item() == pytest.approx(500)
    assert any("could not be tried" in note.text for note in results.notes)
