import numpy as np
import pytest
from scipy.stats import chisquare

from coupler import InputError


def cell(ended):
    """Row and column on the 41 by 41 grid."""
    return np.rint((ended.lat - 54) * 10).astype(int), np.rint(ended.lon * 10).astype(int)


def fates(messages):
    return {str(k): n for k, n in zip(messages[1].fate, messages[1].larvae[0], strict=True) if n}


@pytest.fixture(scope="module")
def archipelago():
    """A closed sea in which a tenth of the cells are islands."""
    sea = np.random.default_rng(1).random((41, 41)) > 0.1
    return np.pad(sea[1:-1, 1:-1], 1)


def test_no_larva_ends_on_land_or_sticks_to_it(ocean, drift, archipelago):
    """In a gale among islands, every track is at sea at every step, and never stands still."""
    sea = ocean(bed=50.0 * archipelago, u=lambda lon, lat, z, t: np.cos(t), v=0.7)
    lon, lat = sea.grid.lon[archipelago], sea.grid.lat[archipelago]
    record = {"tracks": len(lon), "track_interval": 0.5, "everything": True}
    *_, tracks = drift(sea, lon, lat, days=6, horizontal_diffusivity=50, **record)
    assert tracks.lon.shape == (len(lon), 6 * 48 + 1)
    # The stored degrees are rounded, so allow half a metre over a cell's edge.
    nudged = [
        tracks.replace(lon=tracks.lon + x, lat=tracks.lat + y)
        for x in (-4e-6, 4e-6)
        for y in (-4e-6, 4e-6)
    ]
    assert np.any([archipelago[cell(one)] for one in nudged], axis=0).all()
    assert np.hypot(np.diff(tracks.lon), np.diff(tracks.lat)).min() > 0


def test_larvae_do_not_gather_at_coasts(ocean, drift, archipelago):
    """An even spread stays even, from cell to cell and within the cells beside land."""
    sea, random = ocean(bed=50.0 * archipelago), np.random.default_rng(2)
    lon, lat = (np.repeat(a[archipelago], 30) for a in (sea.grid.lon, sea.grid.lat))
    east, north = random.uniform(-0.0499, 0.0499, (2, len(lon)))
    ended = drift(sea, lon + east, lat + north, days=1, horizontal_diffusivity=500)
    row, column = cell(ended)
    counts = np.bincount(row * 41 + column, minlength=41**2).reshape(41, 41)
    assert counts[~archipelago].sum() == 0
    assert counts[archipelago].var() < 30  # no more uneven than chance
    by_east_coast = ~archipelago[row, column + 1]
    across = ended.lon[by_east_coast] * 10 - column[by_east_coast]
    assert chisquare(np.histogram(across, 10, (-0.5, 0.5))[0]).pvalue > 0.001


def test_a_current_along_a_coast_is_not_slowed_by_it(ocean, drift):
    """A larva 6 m from the shore keeps up with one in open water."""
    sea = ocean(bed=lambda lon, lat: 50.0 * (lon < 3), v=0.3)
    ended = drift(sea, [2.9499, 1], 55, days=3)
    assert ended.lat == pytest.approx(55 + 0.3 * 3 * 86400 / sea.METRES_PER_DEGREE, abs=1e-4)


def test_an_onshore_current_carries_larvae_along_the_coast(ocean, drift):
    """They lose only the part of the current that points at the land."""
    sea = ocean(bed=lambda lon, lat: 50.0 * (lon < 3), u=0.5, v=0.3)
    ended = drift(sea, 2.8, 55, days=3)
    assert 2.94 < ended.lon[0] <= 2.95
    assert ended.lat == pytest.approx(55 + 0.3 * 3 * 86400 / sea.METRES_PER_DEGREE, abs=1e-4)


@pytest.mark.parametrize("lean", [0, 1], ids=["straight", "touching at corners"])
def test_no_larva_jumps_land_that_is_one_cell_wide(ocean, drift, lean):
    """Not even when its steps are several cells long."""

    def beyond(row, column):
        return column - 20 - lean * (row - 20)

    sea = ocean(bed=50.0 * (beyond(*np.indices((41, 41))) != 0), u=3)
    leaps = {"time_step": 180, "horizontal_diffusivity": 5000}
    ended = drift(sea, 1.5, 56, days=2, per_point=3000, **leaps)
    assert beyond(*cell(ended)).max() == -1


def test_no_larva_jumps_an_island_of_one_cell(ocean, drift):
    """A step of five cells, aimed at the island, ends on its near side."""
    sea = ocean.in_degrees(
        lambda lon, lat, t: (0.5, 0), bed=lambda x, y: 50.0 * (np.hypot(x - 2, y - 56) > 0.01)
    )
    with pytest.warns(UserWarning, match="too long"):
        ended = drift(sea, 1.8, [56, 56.3], days=1, time_step=1440, scheme="euler")
    assert ended.lon == pytest.approx([1.95, 2.3], abs=2e-4)


def test_larvae_that_reach_an_open_edge_are_lost_there(ocean, drift):
    """They stop at the last cell's outer edge, in the step of three hours that reaches it."""
    sea = ocean.in_degrees(lambda lon, lat, t: (0.5, 0))
    messages = drift(sea, 3.05, 56, days=9, everything=True)
    assert fates(messages) == {"left_grid": 1}
    assert messages[0].lon == pytest.approx(4.05, abs=2e-4)
    assert messages[0].duration == pytest.approx(2, abs=1 / 8)


def test_releases_on_land_and_off_the_grid_are_reported(ocean, drift):
    """Each has a warning that names the first such point, and a fate of its own."""
    sea = ocean(bed=lambda lon, lat: 50.0 * (lon < 3))
    with pytest.warns(UserWarning, match="count as lost") as caught:
        messages = drift(sea, [1, 3.5, 9, 3.6], 56, days=1, everything=True)
    assert "on land" in str(caught[0].message)
    assert "release point 2, at 3.50°E" in str(caught[0].message)
    assert "release point 3, at 9.00°E" in str(caught[1].message)
    assert fates(messages) == {"still_adrift": 1, "released_on_land": 2, "released_off_grid": 1}
    assert messages[0].lon == pytest.approx([1, 3.5, np.nan, 3.6], nan_ok=True)


def test_a_release_that_misses_the_sea_altogether_is_refused(ocean, drift):
    """Swapped longitude and latitude are the likely cause."""
    with pytest.raises(InputError, match="swapped"):
        drift(ocean(), 56, 2, days=1)


def test_a_release_below_the_bed_starts_on_it(ocean, drift):
    """The model's bed is seldom the real one, so this is a warning."""
    with pytest.warns(UserWarning, match="1 larvae were to start below"):
        assert drift(ocean(), 2, 56, 80, days=1).depth == 50


def test_a_habitat_cell_that_the_coast_cuts_releases_from_its_wet_part(ocean, slam, banks):
    """Half of this cell is land, and none of its larvae is lost to that."""
    sea = ocean(bed=lambda lon, lat: 50.0 * (lon < 3), temperature=10)
    transport, *_ = slam(sea, banks([2.95], [56]), per_cell=200, horizontal_diffusivity=0)
    assert transport.transport == [1]
