"""The files of a StoX project, in a folder or a zip archive."""

from __future__ import annotations

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO, Any

import attrs

from coupler import InputError
from coupler.tables import Archive, open_archive

PROJECT_FILE = "process/project.json"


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

    def xml_files(self, name: str) -> Iterator[tuple[str, IO[bytes]]]:
        """The name and content of an XML file, or of each in a zip file."""
        with self.open(name) as file:
            if not name.lower().endswith(".zip"):
                yield name, file
                return
            with tempfile.TemporaryDirectory() as scratch:
                with (copy := Path(scratch, PurePosixPath(name).name)).open("wb") as target:
                    shutil.copyfileobj(file, target)
                with open_archive(copy) as inner:
                    for member in inner.names:
                        if member.lower().endswith(".xml") and not member.startswith("__MACOSX"):
                            with inner.open(member) as xml:
                                yield f"{name}/{member}", xml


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
