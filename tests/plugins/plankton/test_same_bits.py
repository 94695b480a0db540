"""The loop of plankton, larvae and settled sandeel gives the same bits however it is run."""

from pathlib import Path

import pytest
import yaml

import coupler

pytestmark = pytest.mark.slow

CONFIG = {
    "plugins": [str(Path(__file__).with_name("conftest.py"))],
    "species": {
        "use": "sandeel",
        "larval_half_saturation": 2,
        "feeding_season": "20 Dec to 10 Jan",
    },
    "years": "2001-2002",
    "checkpoint_every": 0,
    "components": {
        "sea": {"use": "basin"},
        "plankton": {"use": "plankton"},
        "banks": {"use": "banks"},
        "larvae": {"use": "slam", "per_cell": 20, "settlement_length": 9},
        "feeding": {"use": "feeding"},
        "fishery": {"use": "fixed-f"},
        "stock": {"use": "spam", "growth": "food"},
    },
}


def test_resumed_in_the_feeding_season(bits, tmp_path, monkeypatch):
    """The first run stops in its second year."""
    whole = bits(coupler.run(CONFIG, quiet=True, cache=False))
    monkeypatch.setenv("BASIN_FAILS_IN", "2002")
    with pytest.raises(coupler.CouplerError):
        coupler.run(CONFIG, tmp_path, quiet=True, cache=False)
    monkeypatch.setenv("BASIN_FAILS_IN", "2001")  # so it cannot begin again
    assert bits(coupler.run(CONFIG, tmp_path, quiet=True, cache=False, resume=True)) == whole


def test_offline_in_two_processes(bits, spawn, tmp_path):
    """One has the sea and its plankton, and the other has the fish."""
    config = CONFIG | {"years": "2001-2001", "exchange": {"folder": str(tmp_path / "exchange")}}
    (tmp_path / "loop.yaml").write_text(yaml.safe_dump(config))
    parts = {"water": "sea,plankton", "fish": "larvae,feeding,fishery,stock"}
    whole, found = bits(coupler.run(config, quiet=True, cache=False)), {}
    running = [
        spawn("coupler", "run", tmp_path / "loop.yaml", "--only", only, "--out", tmp_path / name)
        for name, only in parts.items()
    ]
    for name, process in zip(parts, running, strict=True):
        assert process.wait() == 0, process.stderr.read()
        found |= bits(coupler.Results.open(tmp_path / name))
    assert found == whole
