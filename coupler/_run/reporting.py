"""Reports on finished run folders: one again, or several side by side."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from coupler._errors import InputError
from coupler._names import BASE
from coupler._plugins.registry import Registry
from coupler._results import Results
from coupler._run.folder import claimed, prepare
from coupler._run.publishing import publish
from coupler._store.atomic import write_json


def report_again(folder: Path, registry: Registry) -> None:
    results = Results.open(folder)
    with claimed(folder):
        publish(results, registry)


def compare(folders: Sequence[Path], out: Path, overwrite: bool, registry: Registry) -> None:
    """Each folder's variants become variants of one report, named after the folder."""
    opened = [Results.open(folder) for folder in folders]
    runs, inputs, notes, versions = {}, dict[str, str](), [], dict[str, Any]()
    for name, results in zip(_names(folders), opened, strict=True):
        for variant in results.variants:
            label = name if variant == BASE else f"{name}-{variant}"
            runs[label] = [(label, outcome) for _, outcome in results._outcomes(variant)]
        inputs |= results._about["inputs"]
        notes += results._about["notes"]
        versions |= results._about["versions"]
    about = {
        "status": "comparison",
        "name": out.name,
        "title": f"Comparison of {', '.join(_names(folders))}",
        "started": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
        "seed": ", ".join(dict.fromkeys(str(results._about["seed"]) for results in opened)),
        "compared": [str(results.folder) for results in opened],
        "versions": versions,
        "inputs": inputs,
        "variants": {},
        "notes": notes,
    }
    if out.resolve() in [folder.resolve() for folder in folders]:
        raise InputError(f"{out} is one of the runs to compare.", "Name another folder with --out.")
    with claimed(out):
        prepare(out, None, {}, overwrite, resume=False)
        write_json(out / "run.json", about)
        publish(Results(runs, about, out), registry)


def _names(folders: Sequence[Path]) -> list[str]:
    names = [folder.resolve().name for folder in folders]
    return [f"{name}-{n}" if names.count(name) > 1 else name for n, name in enumerate(names, 1)]
