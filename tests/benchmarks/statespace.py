"""CPU time of state-space fits from default starting values, with standard errors.

python tests/benchmarks/statespace.py
"""

import os
import statistics
import time
from pathlib import Path

from coupler_statespace import _layout
from coupler_statespace._fit import fit
from coupler_statespace._source import load

STOCKS = ["nscod", "nsher", "whb-2025"]
STOCKS += [f"mgwg/{name}" for name in ("SNEMAYT", "GOMcod", "Plaice", "GBhaddock")]


def seconds(data, model):
    _layout._remembered.cache_clear()
    began = time.process_time()
    fit(data, model).ssb.interval(0.95)
    return time.process_time() - began


if __name__ == "__main__":
    folder = Path(os.environ["COUPLER_DATA"], "sam")
    print(f"first fit, with loading or compiling: {seconds(*load([folder / 'nscod'])):.2f} s")
    for stock in STOCKS:
        inputs = load([folder / stock])
        print(f"{stock}: {statistics.median(seconds(*inputs) for _ in range(5)):.3f} s")
