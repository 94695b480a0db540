"""Finished phases, kept by key between runs."""

from __future__ import annotations

import contextlib
import os
import shutil
import uuid
from pathlib import Path

import attrs

from coupler._data import cache_folder
from coupler._errors import InputError
from coupler._notes import warn
from coupler._store.outcome import MANIFEST, Outcome, opened

_DEFAULT_GIGABYTES = 5.0


@attrs.frozen
class Entry:
    folder: Path
    size: int
    used: float


def _root() -> Path:
    return cache_folder() / "phases"


def entries() -> list[Entry]:
    """Every cached phase, the most recently used first."""
    found = []
    for folder in _root().glob("[!.]*"):
        with contextlib.suppress(OSError):  # another run may be removing it
            size = sum(file.stat().st_size for file in folder.iterdir())
            found.append(Entry(folder, size, (folder / MANIFEST).stat().st_mtime))
    return sorted(found, key=lambda entry: -entry.used)


def find(key: str) -> Outcome | None:
    try:
        outcome = opened(_root() / key)
        os.utime(_root() / key / MANIFEST)
    except (OSError, InputError):
        return None
    return outcome


def keep(outcome: Outcome) -> None:
    """Store a phase, and drop the least recently used beyond the limit. Failure is no error."""
    try:
        room = float(os.environ.get("COUPLER_CACHE_GB") or _DEFAULT_GIGABYTES) * 1e9
        _root().mkdir(parents=True, exist_ok=True)
        if find(outcome.about["key"]) is None:
            outcome.saved(_root() / outcome.about["key"])
    except (OSError, ValueError) as error:
        warn(f'Phase "{outcome.about["name"]}" could not be cached: {error}')
        return
    for entry in entries():
        room -= entry.size
        if room < 0:
            _remove(entry.folder)


def clear() -> list[Entry]:
    removed = entries()
    for folder in list(_root().glob("*")):
        _remove(folder)
    _remove(cache_folder() / "plugins")
    _remove(cache_folder() / "copernicus")  # where release 0.1 kept its downloads
    return removed


def _remove(folder: Path) -> None:
    # Renamed first, so that no run finds half of it.
    doomed = folder.with_name(f".{uuid.uuid4().hex}.gone")
    with contextlib.suppress(OSError):
        folder.rename(doomed)
    shutil.rmtree(doomed, ignore_errors=True)
