"""Claims a run folder, so that nothing in it is lost and no two runs share it."""

from __future__ import annotations

import contextlib
import importlib.metadata
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from coupler._config.python_values import INPUTS
from coupler._config.reading import read_file
from coupler._config.structure import plain
from coupler._errors import InputError
from coupler._store.atomic import read_json
from coupler._store.outcome import MANIFEST, files_of

_LOCK = ".lock"
_OURS = ("report.html", "config.yaml", "tables/*.csv", "studies", "exchange")
_LEFT_OVER = (".*.part", ".*.checkpoint")


@contextlib.contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Hold the folder's lock. The system frees it when the process ends, however it ends."""
    from filelock import FileLock, Timeout

    try:
        if not (folder / "run.json").exists() and folder.exists() and _visible(folder):
            cause = f"{folder} holds files, and is not a run folder."
            raise InputError(cause, "Name a new or empty folder with --out.")
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / _LOCK, timeout=0)
        lock.acquire()
    except Timeout:
        cause = f"another run is writing into {folder}."
        raise InputError(cause, "Wait for it, or name another folder with --out.") from None
    except OSError as error:
        cause = f"{folder} cannot be written ({error.strerror})."
        raise InputError(cause, "Name another folder with --out.") from None
    try:
        yield
    finally:
        lock.release()


def _visible(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if path.name[0] != "." and path.name != INPUTS]


def prepare(
    folder: Path, config: Any, files: dict[str, str], overwrite: bool, resume: bool
) -> None:
    if overwrite and resume:
        raise InputError("--overwrite and --resume contradict each other.", "Give one of them.")
    if not (folder / "run.json").exists():
        return
    if resume:
        _check_unchanged(folder, config, files)
    elif overwrite:
        _clear(folder, files)
    else:
        raise InputError(
            f"{folder} already holds a run.",
            "Name another folder with --out, replace it with --overwrite, or go on with --resume.",
        )


def _clear(folder: Path, inputs: Iterable[str]) -> None:
    """Remove what a run wrote, and leave what the user put beside it."""
    read_json(folder / "run.json")  # another program's is refused
    homes = [folder, *folder.glob("variants/*/")]
    phases = [path for home in homes for path in home.iterdir() if _is_phase(path)]
    ours = [path for pattern in _OURS for path in folder.glob(pattern)]
    ours += [path for home in homes for pattern in _LEFT_OVER for path in home.glob(pattern)]
    ours += [path for phase in phases for path in files_of(phase)]
    doomed = {path.resolve() for path in ours}
    for name in inputs:
        path = Path(name).resolve()
        if not doomed.isdisjoint([path, *path.parents]):
            cause = f"this run reads {name}, which --overwrite would remove."
            raise InputError(cause, "Name another folder with --out, or copy that file elsewhere.")
    for path in ours:
        shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink()
    for path in [*phases, *homes[1:], folder / "variants", folder / "tables"]:
        with contextlib.suppress(OSError):  # it stays if the user has files in it
            path.rmdir()


def _is_phase(path: Path) -> bool:
    """A phase's folder under another name is a copy that the user made."""
    return bool(files_of(path)) and read_json(path / MANIFEST)["name"] == path.name


def _check_unchanged(folder: Path, config: object, files: dict[str, str]) -> None:
    changes, about = [], read_json(folder / "run.json")
    is_upgraded = about.get("versions", {}).get("coupler") != importlib.metadata.version("coupler")
    if (folder / "config.yaml").exists():
        stored = plain(read_file(folder / "config.yaml"))
        changes = list(_differences(stored, config, "", is_upgraded))
    before = about["inputs"]
    changes = changes or [
        f"{name} has changed" for name in files if before.get(name) != files[name]
    ]
    if changes:
        more = f"; and {len(changes) - 5} more" if len(changes) > 5 else ""
        raise InputError(
            f"the run in {folder} cannot be resumed: {'; '.join(changes[:5])}{more}.",
            "Undo the change, or start afresh with --overwrite or another --out.",
        )


def _differences(old: object, new: object, key: str, is_upgraded: bool) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        # A key that only the new config has may be a setting that a later release added.
        for name in old if is_upgraded else dict.fromkeys([*old, *new]):
            inner = f"{key}.{name}".lstrip(".")
            yield from _differences(old.get(name), new.get(name), inner, is_upgraded)
    elif old != new:
        was, now = ("not set" if value is None else value for value in (old, new))
        yield f"{key} was {was} and is now {now}"
