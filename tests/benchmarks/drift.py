"""Times drift beside other trackers, on the real case, and from 100,000 to 10 million larvae.

    python tests/benchmarks/drift.py [--only PART...] [--rounds N] [--envs FOLDER]

The workload and the peers' scripts are in the folder "peers". Each peer gets a virtual environment
in FOLDER. Keep the machine idle, or use --cpu, which compares one thread by its CPU time.
With several rounds, programs alternate and the median is shown. "real" needs COUPLER_DATA.
"""

import argparse
import json
import os
import runpy
import statistics
import subprocess
import sys
import tempfile
import time
import unittest.mock
from pathlib import Path

import numpy as np

PEERS = {"oceantracker": ["--cache=1"], "parcels": []}
WORKLOAD = Path(__file__).resolve().with_name("peers")
PARTICLES, DAYS, FEW = 100_000, 10, 2000
SCRATCH = tempfile.TemporaryDirectory()
#: The file, the hours between its records, and the days of drift.
CASES = {
    "hourly-grid": ("ocean_roms.nc", 1, 2),
    "hourly-mesh": ("ocean_schism.nc", 1, 1),
    "daily-mesh": ("ocean_schism.nc", 24, 3),
}
OCEANS = {
    "NEMO: coast, z levels, constant mixing, growth": "sandeel-nemo",
    "north-sea: coast, sigma levels, varying mixing, growth": "sandeel",
}


def measure(*command, **variables):
    """Run a program with no finished phase to reuse. Gives its JSON line, time and memory."""
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryFile("w+") as output:
        fresh = {"COUPLER_CACHE": cache} | variables
        started = time.perf_counter()
        options = {"stdout": output, "stderr": output, "cwd": SCRATCH.name}
        child = subprocess.Popen(list(map(str, command)), env=os.environ | fresh, **options)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        output.seek(0)
        lines = output.read().splitlines()
    if status:
        sys.exit("\n".join([f"{command} failed:", *lines[-20:]]))
    said = [json.loads(line) for line in lines if line.startswith('{"name"')]
    return (said[-1] if said else {}) | {"seconds": seconds, "mb": usage.ru_maxrss / 1024}


def coupler(*arguments, **variables):
    """`coupler run`, in a child that also notes the rate of the drift's loop."""
    command = (sys.executable, Path(__file__).resolve(), "child", "run", *arguments)
    return measure(*command, "--out", "run", "--overwrite", **variables)


def child():
    """The rate counts reading, packing and sorting, but not the first record, which loads code."""
    from coupler._cli import main
    from coupler_slam._drift import Drift

    run, clocks, marks = Drift.run, Drift._clocks, {}

    def marking(self, team):
        for turn, clock in enumerate(clocks(self, team)):
            if turn == 1:
                marks.update(since=time.perf_counter(), cpu=time.process_time(), step=clock.first)
            yield clock

    def timed(self, larvae, *arguments):
        recorder = run(self, larvae, *arguments)
        seconds, cpu = time.perf_counter() - marks["since"], time.process_time() - marks["cpu"]
        steps = int((larvae["end"] - marks["step"]).clip(0).sum(dtype=np.int64))
        rates = {"steady_steps_per_s": steps / seconds, "steady_steps_per_cpu_s": steps / cpu}
        print(json.dumps({"name": "coupler", "larvae": len(larvae)} | rates))
        return recorder

    Drift.run, Drift._clocks = timed, marking
    main(sys.argv[2:])


def median(runs, key):
    return statistics.median(run[key] for run in runs)


def python_of(peer, options):
    folder = options.envs / f"peer-{peer}"
    if not folder.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        needs = WORKLOAD / f"requirements-{peer}.txt"
        subprocess.run([folder / "bin" / "pip", "install", "-qr", needs], check=True)
    return folder / "bin" / "python"


def distance_from_exact(days):
    """Of the last run of coupler, in km, as the peers' scripts work it out."""
    from coupler_slam import Particles

    ocean = runpy.run_path(WORKLOAD / "make_ocean.py")
    lon, lat, _ = ocean["exact"](np.array(ocean["seeds"](FEW)), days)
    ended = Particles.from_netcdf(Path(SCRATCH.name, "run", "drift", "larvae.particles.nc"))
    east, north = (ended.lon[:FEW] - lon) * np.cos(np.radians(lat)), ended.lat[:FEW] - lat
    return np.sqrt(np.mean(east**2 + north**2)) * ocean["M_PER_DEG"] / 1000


def peers(options):
    """Runs without diffusion come first. They give the accuracy, and fill every cache."""
    scripts = {
        peer: (python_of(peer, options), WORKLOAD / f"run_{peer}.py", *flags)
        for peer, flags in PEERS.items()
        if peer in options.peers
    }
    scripts["limit.py"] = (sys.executable, WORKLOAD / "limit.py", "--threads=2")
    error = {
        k: measure(*v, FEW, DAYS, DRIFT_KH="0")["rms_km_from_analytic"] for k, v in scripts.items()
    }
    coupler("drift-benchmark", "--set", "larvae.horizontal_diffusivity=0")
    error["coupler"], runs = (
        distance_from_exact(DAYS),
        {name: [] for name in ["coupler", *scripts]},
    )
    for _ in range(options.rounds):
        for name, script in scripts.items():
            runs[name].append(measure(*script, PARTICLES, DAYS))
            runs["coupler"].append(coupler("drift-benchmark", NUMBA_NUM_THREADS="2"))
    rate, seconds = (median(runs["coupler"], key) for key in ("steady_steps_per_s", "seconds"))
    print("| | Million steps/s | coupler's ratio | Whole run, s | Ratio | Peak MB | Error, km |")
    print("|---|---|---|---|---|---|---|")
    for name, own in runs.items():
        steady, whole = median(own, "steady_steps_per_s"), median(own, "seconds")
        print(
            f"| {name} | {steady / 1e6:.3g} | {rate / steady:.3g} | {whole:.1f} "
            f"| {whole / seconds:.3g} | {median(own, 'mb'):.0f} | {error[name]:.3f} |"
        )


def tides_and_meshes(options):
    """Both programs read the same file, and the rates include that reading."""
    threads, key = ("1", "steady_steps_per_cpu_s") if options.cpu else ("2", "steady_steps_per_s")
    script = (python_of("oceantracker", options), WORKLOAD / "run_oceantracker.py")
    script += ("--cache=1", f"--threads={threads}")
    print("| | coupler, million steps/s | OceanTracker | Ratio | Error, km | OceanTracker's |")
    print("|---|---|---|---|---|---|")
    for name, (file, hours, days) in CASES.items():
        if options.cases and name not in options.cases:
            continue
        with tempfile.TemporaryDirectory() as folder:
            case = {"DRIFT_DATA": folder, "DRIFT_RECORDS": str(hours)}
            case["DRIFT_MESH"] = str(int("schism" in file))
            with unittest.mock.patch.dict(os.environ, case, NUMBA_NUM_THREADS=threads):
                measure(sys.executable, WORKLOAD / "make_ocean.py", PARTICLES, days)
                ours = ["drift-benchmark", f"--set=larvae.days={days}"]
                ours += [f"--set=ocean.files={Path(folder, file)}"]
                coupler(*ours, "--set=larvae.horizontal_diffusivity=0")
                errors = distance_from_exact(days), measure(*script, FEW, days, DRIFT_KH="0")
                runs = [
                    (coupler(*ours), measure(*script, PARTICLES, days))
                    for _ in range(options.rounds)
                ]
        own, theirs = (median(one, key) / 1e6 for one in zip(*runs, strict=True))
        print(
            f"| {name} | {own:.3g} | {theirs:.3g} | {own / theirs:.3g} | {errors[0]:.3f} "
            f"| {errors[1]['rms_km_from_analytic']:.3f} |",
            flush=True,
        )


def drift_only(base):
    """A config with one year of the drift phase of a shipped one."""
    idle = dict.fromkeys(["spinup", "reanalysis", "forecast"])
    config = {"extends": base, "phases": {"drift": {"years": "2000-2000"}} | idle}
    path = Path(SCRATCH.name, f"{base}-drift.yaml")
    path.write_text(json.dumps(config))
    return path


def real(options):
    print(
        "| Million steps/s | One thread | Two | Ratio | One, by CPU time |\n|---|---|---|---|---|"
    )
    cases = {"the peers' workload": ["drift-benchmark"]}
    cases |= {
        name: [drift_only(base), "--set", "larvae.per_cell=200"] for name, base in OCEANS.items()
    }
    for name, arguments in cases.items():
        runs = [
            [coupler(*arguments, NUMBA_NUM_THREADS=n) for n in "12"] for _ in range(options.rounds)
        ]
        one, two = (median(own, "steady_steps_per_s") / 1e6 for own in zip(*runs, strict=True))
        by_cpu = median([own for own, _ in runs], "steady_steps_per_cpu_s") / 1e6
        print(f"| {name} | {one:.1f} | {two:.1f} | {two / one:.2f} | {by_cpu:.1f} |")


def scaling(options):
    """Memory is the whole run's peak beyond that of the smallest, for each added larva."""
    print("| Larvae | ns per step (CPU) | Peak MB | Bytes per larva |\n|---|---|---|---|")
    runs = [
        coupler("drift-benchmark", "--set", f"larvae.per_point={n}", "--set", f"larvae.days={days}")
        for n, days in ((1, DAYS), (10, 3), (100, 2))
    ]
    for run in runs:
        wall, cpu = (1e9 / run[f"steady_steps_per_{clock}"] for clock in ("s", "cpu_s"))
        added = run["larvae"] - runs[0]["larvae"]
        each = f"{(run['mb'] - runs[0]['mb']) * 2**20 / added:.0f}" if added else ""
        print(f"| {run['larvae']:,} | {wall:.1f} ({cpu:.1f}) | {run['mb']:.0f} | {each} |")


def main():
    parts = {part.__name__: part for part in (peers, tides_and_meshes, real, scaling)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--cpu", action="store_true")
    parser.add_argument(
        "--envs", type=lambda text: Path(text).resolve(), default=tempfile.gettempdir()
    )
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS)
    parser.add_argument("--cases", nargs="+", choices=CASES)
    options = parser.parse_args()
    os.environ["DRIFT_DATA"] = SCRATCH.name
    if "COUPLER_DATA" in os.environ:
        os.environ["COUPLER_DATA"] = os.path.abspath(os.environ["COUPLER_DATA"])
    os.environ.pop("OMP_NUM_THREADS", None)  # it would hold the peers back
    if set(options.only) != {"tides_and_meshes"}:
        measure(sys.executable, WORKLOAD / "make_ocean.py", PARTICLES, DAYS)
        coupler("drift-benchmark", "--set", "larvae.days=2")  # compiles, if need be
    for name in options.only:
        print(flush=True)
        parts[name](options)


if __name__ == "__main__":
    child() if sys.argv[1:2] == ["child"] else main()
