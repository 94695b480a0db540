"""The drift of `sandeel`: its time beside release 0.1, and its T beside that of 30-minute steps.

    python tests/benchmarks/drift_sandeel.py [--years 2001-2003] [--released PYTHON]

PYTHON is that of an environment with release 0.1. The time is that of the whole drift phase, with
the built-in sea, after a first run that loads the compiled code.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time

import numpy as np

import coupler
from coupler_interfaces import Habitat, Transport

PER_CELL = 60


def drift(years, **larvae):
    phases = {"drift": {"years": years}, "spinup": None, "forecast": None}
    config = {"extends": "sandeel", "components": {"larvae": larvae}, "phases": phases}
    return coupler.run(config, quiet=True)


def timed(years):
    drift("1999-1999", per_cell=1)
    wall, cpu = time.perf_counter(), time.process_time()
    drift(years)
    print(json.dumps([time.perf_counter() - wall, time.process_time() - cpu]))


def compare_times(years, released):
    found = []
    for python in (sys.executable, released):
        with tempfile.TemporaryDirectory() as cache:
            command = [python, os.path.abspath(__file__), "--timed", "--years", years]
            options = {"env": os.environ | {"COUPLER_CACHE": cache}, "cwd": cache}
            found.append(json.loads(subprocess.check_output(command, **options).splitlines()[-1]))
    for name, ours, theirs in zip(("Wall", "CPU"), *found, strict=True):
        print(f"{name} time: {ours:.1f} s against {theirs:.1f} s, which is {ours / theirs:.0%}")


def compare_transport(years):
    """Each figure is the RMS difference over that which sampling alone gives, so 1 is ideal."""
    first, last = map(int, years.split("-"))
    runs = [
        [drift(f"{y}-{y}", time_step=step) for y in range(first, last + 1)] for step in (None, 30)
    ]
    area = runs[0][0].recordings(Habitat)[0].last.area_index
    ours, theirs = (
        np.array([run.recordings(Transport)[0].last.matrix().toarray() for run in own])
        for own in runs
    )
    areas = np.equal.outer(np.unique(area), area)
    sums = {
        "Entries of T": (np.eye(len(area)),) * 2,
        "The share of a cell's larvae that settle": (np.ones((1, len(area))), np.eye(len(area))),
        "Exchange between areas": (areas, areas.T),
    }
    for name, (targets, sources) in sums.items():
        one, other = targets @ ours, targets @ theirs
        variance = (one * (1 - one) + other * (1 - other)).sum() / (PER_CELL - 1)
        print(f"{name}: {np.sqrt((((one - other) @ sources) ** 2).sum() / variance):.2f}")
    print(f"Settled: {ours.sum(axis=1).mean():.4f} against {theirs.sum(axis=1).mean():.4f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", default="2001-2003")
    parser.add_argument("--released")
    parser.add_argument("--timed", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.timed:
        timed(options.years)
    elif options.released:
        compare_times(options.years, options.released)
    else:
        compare_transport(options.years)
