"""Turns the bytes of a text file into text."""

from __future__ import annotations

import codecs
import os
import re
from pathlib import Path

from coupler._errors import InputError
from coupler._limits import MEGABYTE, TABLE_SIZE, Limit
from coupler._notes import warn

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def read_bytes(path: Path, limit: Limit = TABLE_SIZE, place: object = None) -> bytes:
    """The content of a file that is within the limit."""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            limit.enforce(size / MEGABYTE, "the file", path.name)
            # A pipe has no size.
            raw = file.read() if size else file.read(int(min(limit.value, 2e3) * MEGABYTE) + 1)
    except OSError as error:
        cause = f"{path} cannot be read ({error.strerror})."
        raise InputError(cause, "Check the path.", place=place) from None
    limit.enforce(len(raw) / MEGABYTE, "the file", path.name)
    return raw


def decode(raw: bytes, name: str, encoding: str | None, remedy: str) -> tuple[str, str]:
    """The text with plain line ends, and the encoding that it was in."""
    marked = next((found for mark, found in _MARKS.items() if raw.startswith(mark)), None)
    is_stated = marked or encoding
    encoding = marked or encoding or _unmarked_encoding(raw)
    try:
        text = raw.decode(encoding)
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"this is not text in {encoding}.", remedy, place=f"{name}:{line}"
        ) from None
    if "\0" in text:
        raise InputError("this is not a text file.", remedy, place=name)
    # Western words have few accented letters in a row, and other alphabets have nothing else.
    if encoding == "cp1252" and not is_stated and (odd := re.search(r"[^\0-\x7f]{3,20}", text)):
        warn(f'{name} is read as Windows-1252, which gives "{odd[0]}". If that is wrong: {remedy}')
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Old DOS programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a"), encoding


def _unmarked_encoding(raw: bytes) -> str:
    even, odd = raw[0:400:2], raw[1:400:2]
    if 2 * max(even.count(0), odd.count(0)) > len(even):
        return "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    try:
        if not raw.isascii():
            raw.decode()
    except UnicodeDecodeError:
        # An accented letter in UTF-8 shows that the fault is a stray byte, and not the encoding.
        return "utf-8" if re.search(rb"\xc3[\x80-\xbf]", raw) else "cp1252"
    return "utf-8"


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """Read a text file. Every kind of line end becomes a line feed.

    Parameters
    ----------
    path
        The file.
    encoding
        Its encoding. By default it is found among UTF-8, UTF-16 and Windows-1252.
    """
    file = Path(path)
    return decode(read_bytes(file), file.name, encoding, "Save it as text in UTF-8.")[0]
