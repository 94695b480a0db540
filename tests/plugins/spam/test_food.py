"""Growth that food sets, in place of the capacity."""

import numpy as np
import pytest

from coupler import InputError, Stream
from coupler_interfaces import Day, Fishing, Ration, Transport, Year

EVEN = Transport.from_matrix(np.full((12, 12), 0.015))


def after_a_year(model, habitat, state, rations):
    days = {Day(2000, 5, 1) + n: one for n, one in enumerate(rations)}
    given = {"ration": Stream(list(days), days.get)}
    cells = model.prepare(habitat)
    return model.step(Year(2000), state, EVEN, None, Fishing(f=[0.5]), cells, **given)[0]


def test_fish_grow_by_their_mean_ration_whatever_the_capacity(spam, bank):
    """Half a ration gives the growth of half the season. Days without feeding do not count."""
    habitat, model = bank(), spam(growth="food")
    state, level = model.start(model.prepare(habitat)), np.linspace(0, 1, 12)
    rations = [None, Ration(feeding_level=level), Ration(feeding_level=np.full(12, 0.5))]
    after = after_a_year(model, habitat, state, rations)
    expected = model.grown(state.length[0, :, 0], (level + 0.5) / 2 * model.adult_growth_period)
    assert after.length[0, :, 1] == pytest.approx(expected)
    assert after.equals(after_a_year(spam(growth="food", capacity=1e-3), habitat, state, rations))


def test_a_year_without_feeding_is_refused(spam, bank):
    """There is no ration to grow by."""
    model = spam(growth="food")
    with pytest.raises(InputError, match="fed on no day"):
        after_a_year(model, bank(), model.start(model.prepare(bank())), [None])
