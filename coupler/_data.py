"""Public example data, fetched once by pinned address and checksum."""

from __future__ import annotations

import csv
import functools
import os
from pathlib import Path, PurePosixPath

import attrs
import platformdirs

from coupler._errors import InputError, suggest
from coupler._progress import say

PREFIX = "data:"


@attrs.frozen
class DataFile:
    name: str
    size: int = attrs.field(converter=int)
    sha256: str
    url: str
    credit: str

    @property
    def path(self) -> Path:
        return data_folder() / self.name


def cache_folder() -> Path:
    """The cache. A plugin keeps what it can fetch or make again in `plugins/<name>` there."""
    return Path(
        os.environ.get("COUPLER_CACHE") or platformdirs.user_cache_path("coupler")
    ).absolute()


def data_folder() -> Path:
    return Path(os.environ.get("COUPLER_DATA") or cache_folder() / "data").resolve()


@functools.cache
def catalogue() -> tuple[DataFile, ...]:
    with Path(__file__).with_name("example-data.csv").open(encoding="utf-8") as file:
        return tuple(DataFile(**row) for row in csv.DictReader(file))


@functools.cache
def _derived() -> tuple[DataFile, ...]:
    """Files that were converted from another form. `url` says how, since no address has them."""
    with Path(__file__).with_name("derived-data.csv").open(encoding="utf-8") as file:
        return tuple(DataFile(**row) for row in csv.DictReader(file))


def matching(pattern: str) -> list[DataFile]:
    """The example files that a name, a folder or a pattern stands for."""
    found = [
        file
        for file in (*catalogue(), *_derived())
        if file.name.startswith(pattern.rstrip("/") + "/")
        or (pattern and PurePosixPath("/" + file.name).match("/" + pattern))
    ]
    if not found:
        names = [file.name for file in catalogue()]
        raise InputError(f'there is no example data "{pattern}".', suggest(pattern, names))
    return found


def fetch(file: DataFile) -> Path:
    if file.path.is_file():
        return file.path
    if file in _derived():
        raise InputError(
            f"the example data {file.name} cannot be downloaded, because it is made in R.",
            f"Write {file.url} ({file.credit}) as {file.path}, or name your own file.",
        )
    if os.environ.get("COUPLER_DATA"):
        raise InputError(
            f"{file.path} does not exist, and COUPLER_DATA turns downloads off.",
            "Put the file there, or unset COUPLER_DATA.",
        )
    import pooch

    say(f"Downloading {file.name} ({file.size / 1e6:.1f} MB; {file.credit})")
    pooch.get_logger().setLevel("WARNING")
    try:
        pooch.retrieve(file.url, f"sha256:{file.sha256}", file.path.name, file.path.parent)
    except (OSError, ValueError) as error:
        why = "its checksum differs" if isinstance(error, ValueError) else type(error).__name__
        raise InputError(
            f"the example data {file.name} could not be downloaded from {file.url} ({why}).",
            'Try "coupler data fetch" when you are online, or set COUPLER_DATA to a folder that '
            "holds it.",
        ) from error
    return file.path
