"""The shipped fits of the three food webs, against the assessments that they were fitted to."""

import numpy as np
import pytest

import coupler
from coupler_interfaces import Observation, StockSummary


@pytest.mark.slow
def test_the_shipped_fits_belong_to_the_shipped_models(data):
    """A fit of recruitment leaves no bias in any stock, so cod no longer dies out in LeMans.

    If a model or its config changes, run north-sea-calibration and copy its fits again.
    """
    changes = {"studies": {}, "phases.unseen": None, "phases.future": None}
    results = coupler.run("north-sea-ensemble", set=changes, quiet=True)
    (seen,) = results.recordings(Observation, phase="fitted")
    stocks = seen.last.select("ssb").area.tolist()
    assessed = np.log([one.by_area("ssb", stocks)[0] for one in seen.values()])
    for recording in results.recordings(StockSummary, phase="fitted"):
        columns = [recording.last.area.tolist().index(name) for name in stocks]
        misses = np.log([one.ssb[0, columns] for one in recording.values()]) - assessed
        print(recording.component, misses.mean(axis=0).round(2), misses.std(axis=0).round(2))
        assert misses.std(axis=0).max() < 0.65
        if recording.component != "ecosim":  # its balance sets its level
            assert np.abs(misses.mean(axis=0)).max() < 0.05
