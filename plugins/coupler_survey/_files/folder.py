"""The files of a StoX project, in a folder or a zip archive, and the survey data in them."""

from __future__ import annotations

import contextlib
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeVar

import attrs

from coupler import InputError
from coupler.tables import Archive, open_archive
from coupler_survey._files import ices, nmd
from coupler_survey._files.parsing import Stream, events, finished, within
from coupler_survey._files.records import Haul, Log

T = TypeVar("T")
PROJECT_FILE = "process/project.json"
#: For each root element: the elements to read, and their reader.
Formats = Mapping[str, tuple[set[tuple[str, str]], Callable[[Stream], Iterator[T]]]]

ACOUSTIC: Formats[Log] = {
    "Acoustic": (ices.ACOUSTIC_TAGS, ices.logs),
    "echosounder_dataset": (nmd.ACOUSTIC_TAGS, nmd.logs),
}
BIOTIC: Formats[Haul] = {
    "Biotic": (ices.BIOTIC_TAGS, ices.hauls),
    "mission": (nmd.BIOTIC_TAGS, nmd.hauls),
    "missions": (nmd.BIOTIC_TAGS, nmd.hauls),
}


def read_xml(file: IO[bytes], name: str, formats: Formats[T]) -> Iterator[T]:
    try:
        parsed = events(file)
        _, root = next(parsed)
        if root.tag not in formats:
            known = " or ".join(f"<{tag}>" for tag in formats)
            raise InputError(f"it holds <{root.tag}>.", f"Give a file that holds {known}.")
        tags, read = formats[root.tag]
        yield from read(finished(parsed, root, tags))
    except InputError as error:
        raise within(name, error) from None


@attrs.frozen
class Folder:
    """`root` is the project's folder, on disk or within `archive`."""

    root: Any
    archive: Archive | None = None

    def open(self, name: str) -> IO[bytes]:
        relative = PurePosixPath(name.replace("\\", "/"))
        if relative.is_absolute() or ".." in relative.parts or ":" in name:
            cause = f'the project reads "{name}", which lies outside it.'
            raise InputError(cause, "Move the file into its input folder, and point StoX there.")
        if self.archive:
            return self.archive.open(str(self.root / relative))
        try:
            return Path(self.root, relative).open("rb")
        except OSError as error:
            cause = f'"{name}" cannot be read in {self.root} ({error.strerror}).'
            raise InputError(cause, "Name the folder of a whole StoX project.") from None

    def read(self, name: str, formats: Formats[T]) -> Iterator[T]:
        """The records of an XML file, which may be zipped by itself."""
        with self.open(name) as file:
            if not name.lower().endswith(".zip"):
                yield from read_xml(file, name, formats)
                return
            with tempfile.TemporaryDirectory() as scratch:
                with (copy := Path(scratch, PurePosixPath(name).name)).open("wb") as target:
                    shutil.copyfileobj(file, target)
                with open_archive(copy) as inner:
                    for member in (m for m in inner.names if m.lower().endswith(".xml")):
                        with inner.open(member) as xml:
                            yield from read_xml(xml, member, formats)


@contextlib.contextmanager
def open_project(path: Path) -> Iterator[Folder]:
    if path.is_dir():
        yield Folder(path)
    elif path.suffix.lower() == ".json":
        yield Folder(path.parent.parent)
    else:
        with open_archive(path) as archive:
            found = [PurePosixPath(name) for name in archive.names if name.endswith(PROJECT_FILE)]
            if len(found) != 1:
                cause = f"{path.name} holds {len(found)} files called {PROJECT_FILE}."
                raise InputError(cause, "Zip one project of StoX 3 or later.")
            yield Folder(found[0].parent.parent, archive)
