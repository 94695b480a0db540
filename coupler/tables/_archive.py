"""Reads zip archives within limits, and without writing anything to disk."""

from __future__ import annotations

import contextlib
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import attrs

from coupler._errors import InputError, suggest
from coupler._limits import ARCHIVE_MEMBERS, ARCHIVE_SIZE, MEGABYTE

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError)


@attrs.frozen
class Archive:
    """An open zip archive, from `open_archive`."""

    _zip: zipfile.ZipFile
    _name: str

    @property
    def names(self) -> list[str]:
        """The files in it, with `/` between folders."""
        return list(self._members())

    def open(self, name: str) -> IO[bytes]:
        """Open one file as a stream, which never gives more than the size that the archive states.

        Parameters
        ----------
        name
            Its path in the archive.
        """
        members = self._members()
        if name not in members:
            cause = f'there is no "{name}" in the archive.'
            raise InputError(cause, suggest(name, members), place=self._name)
        # Python unpacks the other methods without a bound on memory.
        plain = members[name].compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        try:
            if plain:
                return self._zip.open(members[name])
        except (RuntimeError, OSError, ValueError):
            pass
        raise InputError(
            f'"{name}" has a password or is packed in an unusual way.',
            "Unpack the archive, or make it again as an ordinary zip file.",
            place=self._name,
        )

    def read(self, name: str) -> bytes:
        """Read one file.

        Parameters
        ----------
        name
            Its path in the archive.
        """
        with self.open(name) as file:
            return b"".join(iter(lambda: file.read(2**22), b""))

    def _members(self) -> dict[str, zipfile.ZipInfo]:
        found = {member.filename.replace("\\", "/"): member for member in self._zip.infolist()}
        return {
            name: member
            for name, member in found.items()
            if not name.endswith("/") and not name.startswith("__MACOSX/")
        }


@contextlib.contextmanager
def open_archive(path: str | os.PathLike[str]) -> Iterator[Archive]:
    """Open a zip archive. One that is too large, or proves damaged, is an `InputError`.

    Parameters
    ----------
    path
        The zip file.
    """
    name = Path(path).name
    damaged = InputError("this is not a whole zip archive.", "Copy or save it again.", place=name)
    try:
        file = zipfile.ZipFile(path)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}).", "Check the path.") from None
    except (*_DAMAGE, NotImplementedError, ValueError):
        raise damaged from None
    with file:
        ARCHIVE_MEMBERS.enforce(len(file.infolist()), "the archive", name)
        size = sum(member.file_size for member in file.infolist())
        ARCHIVE_SIZE.enforce(size / MEGABYTE, "the unpacked archive", name)
        try:
            yield Archive(file, name)
        except _DAMAGE:
            raise damaged from None
