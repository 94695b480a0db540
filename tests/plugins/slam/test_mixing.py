import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import chisquare

LEVELS = np.linspace(0, 50, 26)
PROFILES = {
    "parabolic": lambda z: 1e-6 + 0.08 * z / 50 * (1 - z / 50),
    "thermocline": lambda z: np.where(abs(z - 20) < 3, 1e-5, np.where(z < 20, 0.02, 0.005)),
    "greatest at the surface": lambda z: 0.05 * np.exp(-z / 6),
    "greatest at the bed": lambda z: 1e-4 + 0.03 * (z / 50) ** 4,
}


def column(ocean, profile):
    return ocean(cells=3, levels=LEVELS, diffusivity=lambda lon, lat, z, t: profile(z))


@pytest.mark.parametrize("turn", [0, 30])
def test_spread_is_2kt_along_each_axis(ocean, drift, turn):
    """East, north and down, in metres, with no correlation, on a grid of oblong cells."""
    sea, seconds = ocean(turn=turn), 2 * 86400
    mixing = {"horizontal_diffusivity": 100, "vertical_diffusivity": 1e-4}
    ended = drift(sea, 2, 56, 25, days=2, per_point=40_000, **mixing)
    east = (ended.lon - 2) * sea.METRES_PER_DEGREE * np.cos(np.radians(56))
    north = (ended.lat - 56) * sea.METRES_PER_DEGREE
    scaled = [east / 10, north / 10, (ended.depth - 25) / 1e-2] / np.sqrt(2 * seconds)
    assert np.cov(scaled) == pytest.approx(np.eye(3), abs=0.03)  # four standard errors
    assert np.mean(scaled, axis=1) == pytest.approx(0, abs=0.02)


def test_the_oceans_own_diffusivity_spreads_by_2kt(ocean, drift):
    """The column's propagator gives the plain spread where diffusivity is even."""
    sea = column(ocean, lambda z: 1e-4)
    ended = drift(sea, 2, 56, 25, days=2, per_point=20_000, vertical_diffusivity=None)
    assert ended.depth.var() == pytest.approx(2e-4 * 2 * 86400, rel=0.04)


@pytest.mark.parametrize("profile", PROFILES)
def test_a_mixed_column_stays_mixed(ocean, drift, profile):
    """Every half metre holds its share, those at the surface and the bed too."""
    sea = column(ocean, PROFILES[profile])
    ended = drift(sea, 2, 56, None, days=2, per_point=50_000, vertical_diffusivity=None)
    counts, _ = np.histogram(ended.depth, 100, (0, 50))
    assert counts.sum() == 50_000
    assert chisquare(counts).pvalue > 0.001
    assert counts[[0, -1]] == pytest.approx(500, abs=4 * np.sqrt(500))


def test_constant_mixing_keeps_a_shallow_column_mixed(ocean, drift):
    """Steps longer than the water is deep reflect as often as they must."""
    sea = ocean(cells=3, bed=3.0, levels=[0, 3])
    ended = drift(sea, 2, 56, 1, days=0.25, per_point=20_000, vertical_diffusivity=0.05)
    assert chisquare(np.histogram(ended.depth, 20, (0, 3))[0]).pvalue > 0.001


def diffused(profile, depth, seconds):
    """The diffusion equation by finite volumes: the share of a point release above each face."""
    faces = np.linspace(0, 50, 251)
    fine = np.interp(np.linspace(0.1, 49.9, 249 * 20), LEVELS, profile(LEVELS)).reshape(249, 20)
    rate = 1 / np.mean(1 / fine, axis=1) / 0.2**2
    matrix = np.diag(rate, 1) + np.diag(rate, -1)
    matrix -= np.diag(matrix.sum(axis=0))
    return faces[1:], np.cumsum(expm(matrix * seconds)[:, int(depth / 0.2)])


@pytest.mark.parametrize(
    ("profile", "days"), [("thermocline", 2), ("greatest at the surface", 1), ("parabolic", 0.125)]
)
def test_a_release_converges_to_the_diffusion_equation(ocean, drift, profile, days):
    """With the defaults, the share above any depth is right to 0.02."""
    depths, above = diffused(PROFILES[profile], 5.1, days * 86400)
    sea, walk = column(ocean, PROFILES[profile]), {"vertical_diffusivity": None}
    ended = drift(sea, 2, 56, 5.1, days=days, per_point=40_000, **walk)
    error = np.abs(np.mean(ended.depth < depths[:, None], axis=1) - above).max()
    print(f"\n{profile}: {error:.3f}")
    assert error < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("mixing", [0.01, 0.04])
def test_long_steps_give_the_dispersion_by_shear(ocean, drift, mixing):
    """A shear S and a mixing K spread larvae as a diffusivity of S² H⁴ / 120 K would.

    Uncorrected, steps of three hours would add 23 m²/s. The limit is what 30 minutes add.
    """
    shear, seconds = 0.0045, 8 * 86400
    sea = ocean(levels=LEVELS, diffusivity=mixing, v=lambda lon, lat, z, t: shear * (z - 25))
    ended = drift(sea, 2, 56, None, days=8, per_point=20_000, vertical_diffusivity=None)
    north = (ended.lat.astype(float) - 56) * sea.METRES_PER_DEGREE
    exact = shear**2 * 50**4 / (120 * mixing) * (1 - 50**2 / (np.pi**2 * mixing * seconds))
    print(f"\n{north.var() / 2 / seconds:.1f} m²/s for {exact:.1f}")
    sampling = 2 * exact * np.sqrt(2 / 20_000)
    assert north.var() / 2 / seconds == pytest.approx(
        exact, abs=(50 * shear) ** 2 / 12 * 900 + sampling
    )
    assert north.mean() == pytest.approx(0, abs=3 * north.std() / np.sqrt(20_000))


def test_larvae_do_not_leap_a_thermocline(ocean, drift):
    """A plain random step would clear this barrier. The limit is three standard errors."""

    def profile(z):
        return np.where(abs(z - 20) < 3, 1e-5, 0.03)

    sea = column(ocean, profile)
    ended = drift(sea, 2, 56, 5.1, days=5, per_point=5000, vertical_diffusivity=None)
    depths, above = diffused(profile, 5.1, 5 * 86400)
    assert np.mean(ended.depth > 25) == pytest.approx(1 - np.interp(25, depths, above), abs=0.006)


@pytest.mark.parametrize(
    "levels", [[0, 10, 20, 40, 60], lambda bed: np.array([0.25 * bed, 0.75 * bed])]
)
def test_diffusion_fills_deep_and_shallow_water_by_volume(ocean, drift, levels):
    """A closed basin with halves of 20 and 60 m ends with a quarter of its larvae in the first."""

    def bed(lon, lat):
        return np.where(
            np.maximum(abs(lon - 1.95), abs(lat - 55.95)) < 0.1, 20 + 40 * (lon > 1.95), 0
        )

    mixing = {"horizontal_diffusivity": 2000, "vertical_diffusivity": 0.1}
    ended = drift(ocean(bed=bed, levels=levels), 1.9, 56, days=4, per_point=10_000, **mixing)
    assert np.mean(ended.lon < 1.95) == pytest.approx(0.25, abs=0.02)
