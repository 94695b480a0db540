"""Files in format 1, made from the toys, must open for ever. Never write them again."""

import json
import shutil
from pathlib import Path

import pytest

import coupler
from coupler._names import Port
from coupler._store.journal import Journal
from coupler._store.outcome import opened
from coupler_interfaces import Fishing, StockState, StockSummary, Transport, Year

STORED = Path(__file__).parents[1] / "fixtures" / "format-1"
STATE, SUMMARY = Port("stock", "stock_state"), Port("stock", "stock_summary")
#: Fish in 2002, by member and area. Each weighs a tonne.
FISH = [[1.817551277477988, 1.9711576464029565], [1.4831611756979262, 1.7843426256017723]]


def test_a_stored_run_folder_opens():
    """Its messages, datasets, tables, notes and last state are as they were written."""
    results = coupler.Results.open(STORED / "run")
    assert [(p.name, p.years, p.members) for p in results.phases()] == [
        ("drift", range(1971, 1973), 1),
        ("forecast", range(2001, 2003), 2),
    ]
    transport = results.recordings(Transport)[0][Year(1972)].matrix().toarray()
    assert transport.tolist() == [[0.4, 0], [0.21851734879433038, 0.3]]
    assert results["forecast/stock.stock_summary"].tsb.values[1].tolist() == FISH
    assert results.table("stock").query("year == 2002").tsb_t.tolist() == [*FISH[0], *FISH[1]]
    assert [note.text for note in results.notes] == ["The drift is a toy."]
    last = opened(STORED / "run" / "forecast").last_state(STATE, StockState)
    assert last.numbers.ravel() == pytest.approx([2.5544243, 1.28913943, 2.50244051, 1.55100591])


def test_a_stored_config_runs_to_the_same_numbers(toy):
    """So its keys still mean the same, and a seed still gives the same draws."""
    results = coupler.run(STORED / "run" / "config.yaml", set={"plugins": "toys.py"}, quiet=True)
    tsb = results.recordings(StockSummary)[0].last.tsb
    assert tsb.ravel() == pytest.approx([*FISH[0], *FISH[1]], rel=1e-14)


def test_a_stored_run_folder_gets_a_new_report(tmp_path, cli):
    """The command needs none of the plugins that made it."""
    shutil.copytree(STORED / "run", tmp_path / "run")
    assert cli("report", tmp_path / "run").exit_code == 0
    assert "A run in format 1" in (tmp_path / "run" / "report.html").read_text("utf-8")


def test_a_stored_offline_file_opens():
    """It has its period and its values."""
    ((year, fishing),) = Fishing.series_from_netcdf(STORED / "fishing-2002.nc").items()
    assert (year, fishing.f.tolist()) == (Year(2002), [[0.1, 0.1], [0.1, 0.1]])


def test_a_stored_checkpoint_opens():
    """It has the year that was reached, the state for the next, and the records so far."""
    contracts = {
        STATE: StockState,
        SUMMARY: StockSummary,
        Port("fleet", "fishing"): Fishing,
        Port("climate", "transport"): Transport,
    }
    journal, live = Journal(contracts, STORED / "checkpoint"), {port: {} for port in contracts}
    assert journal.resume(live)["year"] == 2001
    assert live[STATE][2002].numbers[..., 0].tolist() == FISH
    assert journal.records[SUMMARY][Year(2001)].tsb.tolist() == [[1, 1], [1, 1]]


def test_a_folder_in_a_later_format_asks_for_an_upgrade(tmp_path):
    """It is not read as if it were format 1."""
    about = json.loads((STORED / "run" / "run.json").read_text())
    (tmp_path / "run.json").write_text(json.dumps(about | {"format_version": 99}))
    with pytest.raises(coupler.InputError, match="Upgrade coupler"):
        coupler.Results.open(tmp_path)
