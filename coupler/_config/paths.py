"""Turns the paths in a config into files that exist."""

from __future__ import annotations

import glob
import os
import re
import unicodedata
from pathlib import Path

from coupler import _data
from coupler._config.tree import Text
from coupler._errors import InputError, suggest

_VARIABLE = re.compile(r"\$(?:(\w+)|\{(\w+)\})|^%(\w+)%")


def absolute(written: str) -> Path:
    """A path from the folder of its config, with `~`, `$NAME` and `%NAME%` filled in."""
    folder, rest = _split(written)
    path = Path(os.path.abspath(folder / rest))
    if isinstance(written, Text):
        written.portable = str(path)
    return path


def find_files(written: str) -> list[Path]:
    """The files that a path, a pattern or `data:NAME` stands for."""
    if written.startswith(_data.PREFIX):
        return [_data.fetch(file) for file in _data.matching(written.removeprefix(_data.PREFIX))]
    path = absolute(written)
    if os.path.exists(path):
        return [path]
    folder, rest = _split(written)
    if found := sorted(glob.glob(rest, root_dir=folder, recursive=True)):
        if isinstance(written, Text):
            written.portable = os.path.normpath(os.path.join(glob.escape(str(folder)), rest))
        return [Path(os.path.abspath(folder / name)) for name in found]
    start = f"Relative paths start from {folder}."
    if os.name != "nt" and re.match(r"[A-Za-z]:[/\\]|\\\\", written):
        remedy = (
            "Give the path on this machine. A path that is relative to the config works on every "
            "system."
        )
        raise InputError(
            f"{written} is a Windows path, but this machine does not run Windows.", remedy
        )
    if os.path.isdir(path.parent) and os.access(path.parent, os.R_OK):
        near = suggest(path.name, os.listdir(path.parent))
        start = near if near.startswith("Did") else start
    raise InputError(f"no file is found at {path}.", start)


def find_file(written: str) -> Path:
    found = find_files(written)
    if len(found) > 1:
        raise InputError(f'"{written}" matches {len(found)} files.', "Name one of them.")
    return found[0]


def _split(written: str) -> tuple[Path, str]:
    if not written.strip() or "\0" in written:
        raise InputError("the path is empty or holds a null character.", "Name a file.")
    folder = written.place.folder if isinstance(written, Text) else Path.cwd()
    slashed = written.replace("\\", "/")
    # macOS writes å as two characters, and other systems as one.
    forms = (unicodedata.normalize("NFC", slashed), unicodedata.normalize("NFD", slashed))
    for spelling in (str(written), slashed, *forms):
        if os.path.exists(folder / spelling):
            return folder, spelling
    return folder, os.path.expanduser(_VARIABLE.sub(_variable, slashed))


def _variable(match: re.Match[str]) -> str:
    name = match[1] or match[2] or match[3]
    if not os.environ.get(name):
        raise InputError(f"the environment variable {name} is not set.", "Set it, or give a path.")
    # It was set in the user's shell, so it starts from there and not from the config.
    return os.path.abspath(os.environ[name]) if match.start() == 0 else os.environ[name]
