"""The cost of a member of LeMans and of Ecosim: python tests/benchmarks/food_webs.py [MEMBERS]

Each is a whole run of the North Sea model, without a report, whose members differ in their
parameters. It needs the example data. LeMaRns takes 450 ms of CPU for 50 years, and Rpath 50 ms
for 30.
"""

import sys
import time

import coupler

LEMANS = {
    "use": "lemans",
    "file": "data:lemans/species.csv",
    "interaction": "data:lemans/interaction.csv",
    "gears": "data:lemans/gears.csv",
    "effort": 0.5,
}
ECOSIM = {
    "use": "ecosim",
    "model": "data:ecopath/north-sea/North_Sea-*.csv",
    "diet": "data:ecopath/north-sea/North_Sea-Diet_composition.csv",
    "effort": {"Sandeel trawl": 0},
}


def run(stock, years, members):
    config = {"years": years, "members": members, "components": {"stock": stock}}
    coupler.run(config, set={"stock.uncertainty": 0.2}, quiet=True, cache=False)


if __name__ == "__main__":
    members = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    for stock, years in ((LEMANS, 50), (ECOSIM, 30)):
        run(stock, 1, 2)  # imports and compiles
        wall, cpu = time.perf_counter(), time.process_time()
        run(stock, years, members)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        print(
            f"{stock['use']}, {members} members for {years} years: "
            f"{1e3 * wall / members:.1f} ms each, and {1e3 * cpu / members:.1f} ms of CPU"
        )
