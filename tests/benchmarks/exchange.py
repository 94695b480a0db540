"""The cost of one daily exchange between two trivial components, with validation on.

usage: python tests/benchmarks/exchange.py [PYTHON tests/benchmarks/peers/run_finam.py]
With arguments, that command is run in turn with ours, and the ratio is printed.
"""

import json
import statistics
import subprocess
import sys
import time

import attrs
import numpy as np

import coupler
from coupler_interfaces import Contract, Day, contract, variable

YEARS = range(2000, 2028)
received = []


@contract
class Level(Contract):
    height: np.ndarray = variable("", "Height", "m", range=(0, 10))


@contract
class Surface(Contract):
    height: np.ndarray = variable("y x", "Height", "m", range=(0, 10))


def plugin(kind, value):
    @attrs.frozen
    class Producer:
        def step(self, now: Day) -> kind:
            return kind(height=value)  # the contract copies it, as FINAM's producer does

    @attrs.frozen
    class Consumer:
        def step(self, now: Day, given: kind) -> None:
            received.append(now)

    class Plugin:
        @coupler.hookimpl
        def coupler_components(self):
            return {"producer": Producer, "consumer": Consumer}

    return Plugin()


def microseconds(kind, value):
    """The whole run is timed, wiring and all, where FINAM's script times its loop alone."""
    components = {"a": {"use": "producer"}, "b": {"use": "consumer"}}
    config = {"years": f"{YEARS[0]}-{YEARS[-1]}", "components": components}
    received.clear()
    began = time.perf_counter()
    coupler.run(config, plugins=[plugin(kind, value)], cache=False, quiet=True)
    return 1e6 * (time.perf_counter() - began) / len(received)


if __name__ == "__main__":
    cases = {
        "scalar_us": (Level, np.array(1.0)),
        "array_100x100_us": (Surface, np.ones((100, 100))),
    }
    microseconds(*cases["scalar_us"])  # loads the plugins
    ours, theirs = {name: [] for name in cases}, {name: [] for name in cases}
    for _ in range(5):
        peer = (
            json.loads(subprocess.check_output([*sys.argv[1:], "10000", "1"]))
            if sys.argv[1:]
            else None
        )
        for name, case in cases.items():
            ours[name].append(microseconds(*case))
            theirs[name].append(peer[name]["median"] if peer else np.nan)
    for name in cases:
        a, b = statistics.median(ours[name]), statistics.median(theirs[name])
        print(f"{name}: coupler {a:.1f}, FINAM {b:.1f}, ratio {a / b:.2f}")
