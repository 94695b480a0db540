"""Fishing as it was observed."""

import numpy as np
import pytest

import coupler
from coupler import InputError
from coupler_fishery import HistoricalF
from coupler_interfaces import Fishing, Observation, Year

SEEN = Observation(
    quantity=["f", "f", "catch"], area=["1", "2", "1"], value=[[0.5, np.nan, 900], [0.6, 0.7, 800]]
)


def test_gaps_take_the_reference_f_and_say_so(saved):
    """A year and an area without an observation are each filled and noted."""
    components = {
        "ices": {"use": "assessment-table", "file": saved("Year,F\n1990,0.9\n"), "area": 1},
        "history": {"use": "historical-f", "fishing_mortality": {1: 0.3, 4: 0.05}},
    }
    phases = {"past": {"years": "1990-1991", "run": ["ices", "history"]}}
    results = coupler.run({"components": components, "phases": phases}, quiet=True)
    applied = [year.f_for("14").tolist() for year in results.recordings(Fishing)[0].values()]
    assert applied == [[[0.9, 0.05]], [[0.3, 0.05]]]
    assert {
        "Area 1 takes the reference F of 0.3, in years with none observed.",
        "Area 4 takes the reference F of 0.05, since none is observed.",
    } <= {note.text for note in results.notes}


def test_each_member_keeps_its_own_observation():
    """Only the member without a value takes the reference."""
    fishing = HistoricalF(fishing_mortality=0.1).step(Year(1990), SEEN, None)
    assert fishing.f.tolist() == [[0.5, 0.1], [0.6, 0.7]]


def test_a_catch_can_be_applied_in_place_of_f():
    """An area without a catch needs a stated one: zero is not assumed."""
    fishing = HistoricalF(quantity="catch", catch=5).step(Year(1990), SEEN, None)
    assert fishing.catch_for("12").tolist() == [[900, 5], [800, 5]]
    with pytest.raises(InputError, match="area 2 has no observed catch"):
        HistoricalF(quantity="catch").step(Year(1990), SEEN, None)


def test_a_reference_catch_is_warned_of_where_f_is_applied():
    """It has no effect there."""
    with pytest.warns(UserWarning, match="F is applied"):
        HistoricalF(catch=5).check(coupler.Contents(), None)
