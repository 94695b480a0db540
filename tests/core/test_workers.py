import json
import os
import signal
import threading
import time
from pathlib import Path

import pytest

import coupler

EXPERIMENT = {
    "variants": {
        "plain": {},
        "weak": {"sea.strength": 0.5},
        "filed": {"links": "offline", "fleet.f": 1},
    },
    "studies.y.use": "toy-yields",
}


@pytest.mark.slow
def test_local_workers_give_the_same_bits(toy, bits, steps):
    """Years, blocks of members, variants and a study's trials all leave this process."""
    spread = coupler.run(toy, "out", set=EXPERIMENT, workers=2, cache=False, quiet=True)
    assert str(os.getpid()) not in {pid for _, pid in steps("drift")}
    assert (
        sum(year == "1995" and pid != str(os.getpid()) for year, pid in steps("stock")) == 3 * 2 + 2
    )
    alone = coupler.run(toy, set=EXPERIMENT, cache=False, quiet=True)
    assert all(bits(spread, name) == bits(alone, name) for name in alone.variants)
    assert spread.table("yields").equals(alone.table("yields"))
    assert spread.notes == alone.notes


@pytest.fixture
def cluster(toy, spawn):
    """A real scheduler and two workers on loopback."""
    from distributed import Client

    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    spawn("distributed.cli.dask_scheduler", *local, "--port", 0, "--scheduler-file", "dask.json")
    for _ in range(2):
        spawn(
            "distributed.cli.dask_worker",
            *local,
            "--no-nanny",
            "--nthreads",
            1,
            "--scheduler-file",
            "dask.json",
        )
    with Client(scheduler_file="dask.json", timeout=60) as client:
        client.wait_for_workers(2, timeout=60)
    return json.loads(Path("dask.json").read_text())["address"]


@pytest.mark.slow
def test_a_run_survives_the_death_of_a_worker(toy, cluster, cli, bits, steps):
    """The worker that takes 1973 is killed in that step, and the other does it again."""

    def kill():
        for _ in range(6000):
            lines = Path("trace").read_text().splitlines() if Path("trace").exists() else []
            if pids := [line.split()[2] for line in lines if line.startswith("drift 1973")]:
                return os.kill(int(pids[0]), signal.SIGKILL)
            time.sleep(0.01)

    threading.Thread(target=kill, daemon=True).start()
    result = cli("run", toy, "--out", "out", "--scheduler", cluster, "--set", "larvae.pause=1")
    assert result.exit_code == 0, result.stderr
    assert len({pid for year, pid in steps("drift") if year == "1973"}) == 2
    assert bits(coupler.Results.open("out")) == bits(coupler.run(toy, cache=False, quiet=True))


def test_an_error_on_a_worker_reads_as_it_would_here(toy, cli):
    """The component, field and time are named."""
    result = cli("run", toy, "--workers", 1, "--set", "stock.spoil=1993")
    assert result.exit_code == 1
    assert 'in phase "forecast" at 1993: field "numbers" is NaN' in result.stderr
