"""Keeps what was last read from files, since a study reads the same ones in every trial."""

from __future__ import annotations

import collections
import os
import time
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from coupler._notes import Note, NoteLog, note, stand_in, warn

T = TypeVar("T")
_MOST = 16
_SETTLED = 2  # seconds; within one tick of a coarse clock, a second write leaves the same times
_SAY = {"note": note, "stand-in": stand_in, "warning": warn}
_kept: collections.OrderedDict[Hashable, tuple[Any, list[Note]]] = collections.OrderedDict()


def remembered(path: Path | Sequence[Path], settings: Hashable, read: Callable[[], T]) -> T:
    """Reuse what was read from a file while the file and the settings are unchanged.

    Do not alter the result. The notes and warnings of the reading are given again each time.

    Parameters
    ----------
    path
        The file, or several that are read together.
    settings
        Everything else that the result depends on.
    read
        Reads the file.
    """
    try:
        about = {p.absolute(): os.stat(p) for p in ([path] if isinstance(path, Path) else path)}
    except OSError:
        return read()
    if any(time.time() - one.st_mtime < _SETTLED for one in about.values()):
        return read()
    key = (*((p, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for p, s in about.items()), settings)
    found = _kept.pop(key, None)
    if found is None:
        with NoteLog().open() as note_log:
            found = read(), list(note_log.notes)
    _kept[key] = found
    while len(_kept) > _MOST:
        _kept.popitem(last=False)
    for said in found[1]:
        _SAY[said.kind](said.text)
    result: T = found[0]
    return result
