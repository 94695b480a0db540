"""Times risk for 1,000 F vectors over 1,000 draws: python tests/benchmarks/multimodel_risk.py

The fit is made up, at the size of the paper's: nine species and four simulators, one without a
species, each with 300 runs. The time includes reading the fit and rebuilding its emulators.
"""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

from coupler_multimodel._fit import EnsembleFit
from coupler_multimodel._risk import risk_table

DRAWS, SCENARIOS, SPECIES, SIMULATORS, RUNS = 1000, 1000, 9, 4, 300


def made_up(generator):
    def covariances(*shape):
        root = generator.normal(0, 0.05, (*shape, SPECIES, 2 * SPECIES))
        return root @ root.swapaxes(-1, -2)

    present = np.ones((SIMULATORS, SPECIES))
    present[3, 4] = np.nan
    simulators = np.array([f"simulator {k}" for k in range(SIMULATORS)])
    f = generator.uniform(0, 2, (SIMULATORS * RUNS, SPECIES))
    return EnsembleFit(
        species=[f"species {i}" for i in range(SPECIES)],
        simulator=simulators,
        b_lim=np.full(SPECIES, 6e4),
        reference_f=np.ones(SPECIES),
        last_log_ssb=11 * present,
        parameter_covariance=covariances(SIMULATORS),
        shared_long_term=generator.normal(0, 0.3, (DRAWS, SPECIES)),
        individual_long_term=generator.normal(0, 0.3, (DRAWS, SIMULATORS, SPECIES)) * present,
        shared_ar=generator.uniform(0, 0.9, (DRAWS, SPECIES)),
        shared_covariance=covariances(DRAWS),
        individual_ar=generator.uniform(0, 0.9, (DRAWS, SIMULATORS, SPECIES)),
        individual_covariance=covariances(DRAWS, SIMULATORS),
        largest_r_hat=1.0,
        run_simulator=simulators.repeat(RUNS),
        run_f=f,
        run_log_ssb=12 - f + 0.1 * np.sin(f.sum(axis=1, keepdims=True)),
        length_scale=np.full((SIMULATORS, SPECIES, SPECIES), 3.0),
    )


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    fit = made_up(generator)
    f = generator.uniform(0.1, 1.9, (SPECIES, SCENARIOS)).T
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        fit.to_netcdf(Path(folder, "fit.nc"))
        risk_table(fit, f[:1])  # imports and compiles
        wall, cpu = time.perf_counter(), time.process_time()
        risk_table(EnsembleFit.from_netcdf(Path(folder, "fit.nc")), f)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"{SCENARIOS} F vectors over {DRAWS} draws: {wall:.1f} s, {cpu:.1f} s of CPU")
