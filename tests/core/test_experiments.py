import json
from pathlib import Path

import numpy as np

import coupler
from coupler_interfaces import StockSummary

VARIANTS = {"light": {"forecast.set.fleet.f": 0.1}, "heavy": {"forecast.set.fleet.f": 2}}


def test_variants_share_upstream_phases_and_draws(toy, steps, bits):
    """Each equals a run of its own, though the drift is computed once and filed under base."""
    results = coupler.run(toy, "out", set={"variants": VARIANTS}, cache=False, quiet=True)
    assert len(steps("drift")) == 4
    filed = [(one.variant, one.phase.name) for one in results.recordings(StockSummary)]
    assert filed == [
        ("base", "spinup"),
        ("base", "reanalysis"),
        ("light", "forecast"),
        ("heavy", "forecast"),
    ]
    for name, changes in VARIANTS.items():
        assert bits(results, name) == bits(coupler.run(toy, set=changes, quiet=True))


def test_a_variant_that_swaps_a_component_drops_the_old_settings(toy):
    """The old kind's parameters would mean nothing to the new one."""
    phases = {
        "drift": {"years": "1971-1972", "run": ["sea", "larvae"]},
        "then": {"years": 2, "run": ["climate", "update", "stock"]},
    }
    swapped = {"update.use": "toy-fleet", "fleet": None, "phases": phases}
    changes = {"update.to": 3, "variants.swapped": swapped}
    assert "variants/swapped/then/update.fishing" in coupler.run(toy, set=changes, quiet=True)


def test_a_sweep_runs_every_combination(toy):
    """Variants are named after their values."""
    sweep = {"sweep": {"fleet.f": [0.1, 0.5], "seed": [1, 2]}}
    assert coupler.run(toy, set=sweep, quiet=True).variants == [
        f"fleet.f={f},seed={seed}" for f in (0.1, 0.5) for seed in (1, 2)
    ]


def test_a_sweep_over_files_keeps_its_names_when_the_run_folder_is_run_again(toy):
    """The run's config.yaml holds the paths in another form."""
    for name in ("low", "high"):
        Path(f"{name}.txt").write_text(str(len(name) / 10))
    first = coupler.run(toy, "first", set={"sweep": {"sea.file": ["low.txt", "high.txt"]}})
    again = coupler.run("first/config.yaml")
    assert first.variants == again.variants == ["sea.file=low.txt", "sea.file=high.txt"]


def test_one_failed_variant_is_recorded_and_the_rest_finish(toy, cli):
    """The command still exits with 1."""
    result = cli(
        "run", toy, "--out", "out", "--set", "variants={bad: {stock.spoil: 1993}, good: {}}"
    )
    assert result.exit_code == 1
    variants = json.loads(Path("out/run.json").read_text())["variants"]
    assert [one["status"] for one in variants.values()] == ["failed", "complete"]
    assert "Variant bad failed" in Path("out/report.html").read_text()
    assert coupler.Results.open("out").variants == ["good"]


def test_a_study_reruns_only_what_it_changes(toy, steps):
    """Its trials equal whole runs with the same changes."""
    table = coupler.run(toy, "out", set={"studies.y.use": "toy-yields"}, quiet=True).table("yields")
    assert len(steps("stock")) == 3 + 2 + 4 + 3 * 4
    alone = coupler.run(toy, set={"forecast.set.fleet.f": 0.8}, quiet=True)
    assert table.catch[3] == alone.recordings(StockSummary)[-1].last.catch.sum()


def test_two_studies_of_one_kind_keep_both_their_tables(toy):
    """The second goes under its study's name, with a warning."""
    studies = {"one": {"use": "toy-yields"}, "two": {"use": "toy-yields"}}
    results = coupler.run(toy, set={"studies": studies}, quiet=True)
    assert results.table("two_yields").equals(results.table("yields"))
    assert any("two_yields.csv" in note.text for note in results.notes)


def test_finished_folders_are_compared_as_variants(toy, cli):
    """The comparison's stock table holds each folder's rows under its name."""
    import pandas as pd

    for name, changes in VARIANTS.items():
        coupler.run(toy, name, set=changes, quiet=True)
    assert cli("compare", *VARIANTS, "--out", "both").exit_code == 0
    both = pd.read_csv("both/tables/stock.csv")
    for name in VARIANTS:
        assert np.array_equal(
            both[both.variant == name].tsb_t, pd.read_csv(f"{name}/tables/stock.csv").tsb_t
        )
    assert cli("compare", *VARIANTS, "--out", "light", "--overwrite").exit_code == 2


def test_a_report_is_written_again_from_the_folder_alone(toy, cli):
    """It needs neither the config nor its plugin file."""
    coupler.run(toy, "out", set={"variants": VARIANTS}, quiet=True)
    first = Path("out/report.html").read_text()
    for path in ("out/report.html", "toys.py", toy):
        Path(path).unlink()
    assert cli("report", "out").exit_code == 0
    assert Path("out/report.html").read_text() == first
