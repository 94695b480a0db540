import numba
import numpy as np
import pytest
from scipy.special import ndtr

from coupler_interfaces import Day
from coupler_slam import _connectivity

DAYS = 37.81  # to 40 mm at 10 °C
ROW = 1 + 0.1 * np.arange(10)


def eastward(ocean, degrees, **options):
    """A sea at 10 °C that carries a larva this far before it settles."""
    return ocean.in_degrees(lambda lon, lat, t: (degrees / DAYS, 0), temperature=10, **options)


def counted(fates):
    return dict(zip(fates.fate, fates.larvae.sum(axis=0), strict=True))


@pytest.mark.parametrize("turn", [0, 35])
def test_t_is_destination_by_source(ocean, slam, banks, turn):
    """A drift of 2.25 cells sends 75% two cells east and 25% three, or past the habitat's end."""
    sea, row = eastward(ocean, 0.225, turn=turn), banks(ROW, [56])
    transport, _, fates, *_ = slam(sea, row, per_cell=1000, horizontal_diffusivity=0)
    expected = 0.75 * np.eye(10, k=-2) + 0.25 * np.eye(10, k=-3)
    found = transport.matrix().toarray()
    assert found == pytest.approx(expected, abs=0.05)
    assert ((found > 0) == (expected > 0)).all()
    assert counted(fates)["missed_habitat"] == pytest.approx(2250, abs=50)


def test_retention_is_that_of_diffusion_from_a_box(ocean, slam, banks):
    """The share that is still in its box follows from the normal distribution along each axis."""
    sea = ocean(temperature=10)
    transport, *_ = slam(sea, banks([2], [56], 0.3), per_cell=6000)
    sides = 0.3 * sea.METRES_PER_DEGREE * np.array([np.cos(np.radians(56)), 1])
    a = sides / np.sqrt(2 * 10 * DAYS * 86400)
    kept = 2 * ndtr(a) - 1 - np.sqrt(2 / np.pi) * (1 - np.exp(-(a**2) / 2)) / a
    assert transport.transport == pytest.approx(kept.prod(), abs=0.02)


def test_flexible_settlement_takes_the_first_habitat_in_its_window(ocean, drift, banks):
    """Larvae are 37 mm after 34.64 days and 43 mm after 40.93. Exact settlement takes only one."""
    sea, bank = ocean.in_degrees(lambda lon, lat, t: (0.05, 0), temperature=10), banks([3], [56])
    arrival = np.array([30, 34, 37, 40, 42])  # each takes two days to cross the bank
    releases = (sea, 2.95 - 0.05 * arrival, 56, 10, "sandeel", bank)
    flexible = drift(*releases, days=50, settlement_rule="flexible")
    assert flexible.fate.tolist() == [2, 1, 1, 1, 2]
    assert flexible.duration == pytest.approx([40.93, 34.64, 37, 40, 40.93], abs=0.03)
    assert drift(*releases, days=50).fate.tolist() == [2, 2, 1, 2, 2]


@pytest.fixture(scope="module")
def troubled(ocean, banks):
    """A sea and a habitat with every cause of loss."""
    sea = ocean(
        bed=lambda lon, lat: 50.0 * (lon > 0.7),
        u=lambda lon, lat, z, t: 0.02 * np.sin(t / 9) + 1e-4 * z,
        temperature=lambda lon, lat, z, t: 3 * (lat - 55) + 0 * t,
        diffusivity=lambda lon, lat, z, t: 1e-3 + 1e-2 * (abs(z - 25) > 5),
    )
    settings = {"egg_date": "1 Jan to 31 Jan", "per_cell": 40, "time_step": 120, "tracks": 50}
    return sea, banks(0.4 * np.arange(1, 13), 54.2 + 0.4 * np.arange(9), 0.3), settings


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_released_equals_settled_plus_lost(slam, troubled):
    """For each cell, by cause, and the settlers are those in T."""
    sea, habitat, settings = troubled
    transport, survival, fates, *_ = slam(sea, habitat, **settings)
    assert (fates.larvae.sum(axis=1) == 40).all()
    unseen = [fate for fate, count in counted(fates).items() if not count]
    assert unseen == ["traced_to_hatching", "killed_by_temperature"]
    assert 40 * transport.matrix().sum(axis=0) == pytest.approx(fates.larvae[:, 1])
    assert np.array_equal(survival.source, transport.source)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_threads_and_tracks_change_no_bit(slam, troubled, monkeypatch):
    """One thread and five agree, with tracks or without. Another seed does not."""
    sea, habitat, settings = troubled
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    alone = slam(sea, habitat, **settings)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 5)
    together = slam(sea, habitat, **settings | {"tracks": 0})
    assert all(one.equals(other) for one, other in zip(alone[:4], together, strict=False))
    assert not slam(sea, habitat, seed=2, **settings)[0].equals(alone[0])


def test_tracks_are_the_paths_that_larvae_took(ocean, slam, banks):
    """Each runs from hatching to its particle's end, through where a shorter drift ends."""
    sea, habitat = ocean(u=0.01, temperature=10, diffusivity=0.01, hour=12), banks(ROW, [56])
    *_, ended, tracks = slam(sea, habitat, per_cell=20, tracks=7, track_interval=6)
    assert np.array_equal(tracks.lon[:, -1], ended.lon[tracks.trajectory])
    assert np.ptp(tracks.moment, axis=1) == pytest.approx(ended.duration[tracks.trajectory])
    with pytest.warns(UserWarning, match="In some years"):
        early = slam(sea, habitat, per_cell=20, settlement_deadline="2 Mar")[3]
    assert np.array_equal(tracks.lon[:, 40], early.lon[tracks.trajectory])
    assert np.array_equal(tracks.depth[:, 40], early.depth[tracks.trajectory])


def test_frames_are_read_once_and_only_while_larvae_drift(ocean, slam, banks):
    """The last larva settles on 29 March. One frame closes that day, and one is read ahead."""
    sea = ocean(temperature=10)
    slam(sea, banks([2], [56]), per_cell=10, horizontal_diffusivity=0)
    assert sea.read == Day.between(Day(2001, 2, 20).first, Day(2001, 3, 31).first)


def test_twenty_thousand_cells_keep_t_sparse(ocean, slam, banks):
    """Each larva lands in the box that plain arithmetic finds, and T holds only those pairs."""
    lons, lats = 1 + 0.01 * np.arange(200), 55.5 + 0.01 * np.arange(100)
    sea, habitat = eastward(ocean, 0.2, turn=20), banks(lons, lats, 0.01)
    transport, _, _, ended, _ = slam(sea, habitat, per_cell=2, time_step=240)
    column, row = np.rint((ended.lon - 1) * 100), np.rint((ended.lat - 55.5) * 100)
    inside = (column >= 0) & (column < 200) & (row >= 0) & (row < 100)
    pairs = set(zip((200 * row + column)[inside], np.flatnonzero(inside) // 2, strict=True))
    ours = set(zip(transport.destination, transport.source, strict=True))
    assert len(pairs) > 30_000
    assert len(pairs ^ ours) < 40  # stored degrees are rounded to half a metre
    assert transport.stored() is transport


def test_the_sampling_error_is_the_spread_between_seeds(ocean, slam, banks):
    """What one run says of its own error is what many runs show."""
    sea, habitat = eastward(ocean, 0.1, cells=5), banks(ROW, 56 + 0.1 * np.arange(6))
    runs = [slam(sea, habitat, seed, per_cell=30, time_step=720)[0] for seed in range(16)]
    full = np.array([run.matrix().toarray() for run in runs])
    sums = {
        "the share that goes from one cell to another": full,
        "the share of a cell's larvae that settle": full.sum(axis=1),
        "the larvae that a cell receives": full.sum(axis=2),
    }
    said = _connectivity.sampling_errors(runs[:1], habitat, np.full(habitat.cells, 30))
    for name, values in sums.items():
        variance = values.var(axis=0, ddof=1).sum()
        seen = np.sqrt(variance / ((values.mean(axis=0) ** 2).sum() - variance / 16))
        assert said[name] == pytest.approx(seen, rel=0.12)
