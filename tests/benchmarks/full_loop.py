"""Time of `coupler run cod-full-loop`, with both variants and the report.

python tests/benchmarks/full_loop.py [MEMBERS]
"""

import sys
import tempfile
import time

import coupler

if __name__ == "__main__":
    members = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    coupler.run("cod-full-loop", set={"members": 2, "years": "2015-2015"}, quiet=True, cache=False)
    with tempfile.TemporaryDirectory() as folder:
        wall, cpu = time.perf_counter(), time.process_time()
        results = coupler.run(
            "cod-full-loop", folder, set={"members": members}, quiet=True, cache=False
        )
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        print(results.table("loop").set_index("variant").T)
    print(f"{members} members over 20 years: {wall:.0f} s, and {cpu:.0f} s of CPU")
