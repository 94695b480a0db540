import json
import signal
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest

import coupler

SLOW = {"forecast.years": 30, "forecast.set.stock.pause": 0.05, "checkpoint_every": 0}


def arguments(toy, changes):
    return [
        "run",
        toy,
        "--out",
        "out",
        "--no-cache",
        *(f"--set={k}={v}" for k, v in changes.items()),
    ]


def wait_for(text, process):
    trace = Path("trace")
    while not (trace.exists() and text in trace.read_text()):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.01)


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_resumes_to_the_same_bits(toy, spawn, cli, steps, bits, how):
    """After Ctrl-C or kill -9 it repeats one year at most. Its checkpoints hold no pickles."""
    # A test runner may have been started with Ctrl-C ignored, which children inherit.
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    process = spawn("coupler", *arguments(toy, SLOW), first=listen)
    wait_for("stock 2000", process)
    process.send_signal(how)
    assert process.wait() != 0
    assert json.loads(Path("out/run.json").read_text())["status"] in ("interrupted", "running")
    for path in Path("out").rglob("*.npz"):
        with np.load(path, allow_pickle=False) as archive:
            assert all(archive[name].dtype != object for name in archive)
        assert zipfile.ZipFile(path).testzip() is None
    reached = int(steps("stock")[-1][0])
    assert cli(*arguments(toy, SLOW), "--resume").exit_code == 0
    assert int(steps("stock")[0][0]) >= reached
    assert len(steps("drift")) == 4
    assert bits(coupler.Results.open("out")) == bits(coupler.run(toy, set=SLOW, quiet=True))
    assert not list(Path("out").glob(".*.checkpoint"))


def test_a_run_resumes_after_writes_were_refused(toy, spawn, cli, bits):
    """A cap on file size stands in for a full disk: the run ends with a message, and goes on."""
    changes = {"forecast.members": 3000, "checkpoint_every": 0}
    cap = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))"
    process = spawn("coupler", *arguments(toy, changes), first=cap)
    said = process.communicate()[1]
    assert (process.returncode, "--resume" in said, "Traceback" in said) == (1, True, False), said
    assert Path("out/reanalysis").exists()
    assert not Path("out/forecast").exists()
    assert cli(*arguments(toy, changes), "--resume").exit_code == 0
    assert bits(coupler.Results.open("out")) == bits(coupler.run(toy, set=changes, quiet=True))


def test_resume_refuses_a_change_by_name(toy, cli):
    """Both a changed setting and a changed file are named."""
    Path("factor.txt").write_text("1")
    same = arguments(toy, {"sea.file": "factor.txt"})
    cli(*same)
    result = cli(*same, "--resume", "--set", "fleet.f=0.3")
    assert result.exit_code == 2
    assert "components.fleet.f was 0.2 and is now 0.3" in result.stderr
    Path("factor.txt").write_text("0.5")
    assert "factor.txt has changed" in cli(*same, "--resume").stderr


def test_two_runs_cannot_write_into_one_folder(toy, spawn, cli):
    """The second is refused, even with --overwrite."""
    first = spawn("coupler", *arguments(toy, {"forecast.set.stock.pause": 60}))
    wait_for("stock 1992", first)
    second = cli(*arguments(toy, {}), "--overwrite")
    assert second.exit_code == 2
    assert "another run is writing" in second.stderr
    assert Path("out/drift").exists()
