import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from coupler_slam._kernel.vector import sample


def test_the_vector_code_is_linear_interpolation():
    """It equals sixteen weighted corners in plain NumPy, and SciPy's own interpolation."""

    @numba.njit
    def sample_all(field, nodes, parts, out):
        for n in range(len(nodes)):
            sample(field, nodes[n], parts[1, n], parts[0, n], parts[2, n], parts[3, n], out, n)

    random = np.random.default_rng(1)
    field = random.normal(size=(5, 7, 4, 2, 4)).astype(np.float32)
    corner = random.integers(0, [[4], [6], [3], [1]], (4, 500))
    parts, out = random.random((4, 500), np.float32), np.zeros(2000, np.float32)
    sample_all(field, np.ravel_multi_index(corner[:3], field.shape[:3]), parts, out)
    steps = np.indices((2, 2, 2, 2)).reshape(4, 16).T[..., None]
    plain = sum(
        np.where(step, parts, 1 - parts).prod(axis=0)[:, None] * field[tuple(corner + step)]
        for step in steps
    )
    assert out.reshape(-1, 4) == pytest.approx(plain, abs=1e-6)
    assert out[::4] == pytest.approx(
        map_coordinates(field[..., 0], corner + parts, order=1), abs=1e-6
    )


@pytest.mark.exhaustive
@pytest.mark.slow
def test_the_kernel_is_portable_and_compiles_once(tmp_path):
    """The physics holds on a processor without wide vectors, and a second run only loads code."""
    generic = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CACHE_DIR": str(tmp_path),
        "NUMBA_DEBUG_CACHE": "1",
    }

    def run(*tests):
        command = [
            sys.executable,
            "-m",
            "pytest",
            "-qs",
            *(Path(__file__).parent / t for t in tests),
        ]
        done = subprocess.run(command, env=os.environ | generic, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-3000:]
        return done.stdout

    every_process = "test_transport.py::test_threads_and_tracks_change_no_bit"
    assert "data saved" in run(
        "test_kernel.py::test_the_vector_code_is_linear_interpolation",
        "test_advection.py::test_each_scheme_converges_at_its_order[rotation-41-rk4]",
        "test_biology.py::test_drift_times_are_those_of_the_growth_model",
        "test_mixing.py::test_spread_is_2kt_along_each_axis",
        "test_mixing.py::test_a_release_converges_to_the_diffusion_equation[parabolic-0.125]",
        every_process,
    )
    again = run(every_process)
    assert "data loaded" in again
    assert "data saved" not in again
