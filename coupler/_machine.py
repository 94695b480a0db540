"""What this machine allows: its cores, and folders for the caches of libraries."""

from __future__ import annotations

import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path

import platformdirs

from coupler._data import cache_folder


def cores() -> int:
    """The cores that this process may use. SLURM and taskset allow fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # On Windows, tempfile retries for minutes in a folder that refuses it.
        probe = folder / f".{os.urandom(8).hex()}"
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def place_library_caches() -> None:
    """Give numba and Matplotlib our cache, if they can write neither beside us nor at home.

    Without a folder, numba refuses every function that asks to be cached, in any plugin.
    """
    if os.environ.get("NUMBA_CACHE_DIR") or _is_writable(Path(__file__).with_name("__pycache__")):
        return
    if _is_writable(platformdirs.user_cache_path("numba", appauthor=False)):
        return
    folder = cache_folder() / "plugins"
    if not _is_writable(folder / "numba"):
        folder = Path(tempfile.mkdtemp(prefix="coupler-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "numba")
    os.environ.setdefault("MPLCONFIGDIR", str(folder / "matplotlib"))
    if numba := sys.modules.get("numba"):
        numba.config.reload_config()
