"""Sends a source to the reader of its format."""

from __future__ import annotations

from pathlib import Path

from coupler import InputError
from coupler.tables import read_r, read_table, read_text, remembered
from coupler_assessment_files._entries import Reading
from coupler_assessment_files._flr import read_stocks, stocks_in
from coupler_assessment_files._lowestoft import kind_of, read_lowestoft
from coupler_assessment_files._sense import warn_of_nonsense
from coupler_assessment_files._sms import is_sms, read_sms
from coupler_assessment_files._source import Source
from coupler_assessment_files._synthesis import is_synthesis, read_synthesis
from coupler_assessment_files._tables import read_assessment_table

R_SUFFIXES = (".rds", ".rda", ".rdata")


def read_source(source: Source, *, lenient: bool = False) -> Reading:
    reading = Reading(source, lenient)
    if source.file is None:
        from coupler_assessment_files._sag import read_service

        read_service(reading)
    else:
        read_file(source.file, reading)
    reading.finish()
    warn_of_nonsense(reading)
    return reading


def is_self_contained(source: Source) -> bool:
    """Whether a source's values can change only if the file that it names does."""
    path = source.file
    return path is not None and not is_sms(path) and lowestoft_kind(source) != "index"


def read_file(path: Path, reading: Reading) -> None:
    source = reading.source
    may_be_flr = is_r(path) and source.table.sheet is None
    if may_be_flr and (stocks := dict(stocks_in(read_r(path), path.stem))):
        read_stocks(stocks, reading)
    elif lowestoft_kind(source):
        read_lowestoft(path, read_text(path, source.table.encoding), reading)
    elif is_sms(path):
        read_sms(path, reading)
    elif _text_kind(source) == "synthesis":
        read_synthesis(path.name, read_text(path, source.table.encoding), reading)
    else:
        read_assessment_table(read_table(path, source.table, lenient=reading.lenient), reading)


def is_r(path: Path) -> bool:
    if path.suffix.lower() in R_SUFFIXES or not path.is_file():
        return path.suffix.lower() in R_SUFFIXES
    with path.open("rb") as file:
        return file.read(5).startswith((b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"RDX", b"X\n\0\0"))


def is_model_file(source: Source) -> bool:
    """Whether a source is in the format of an assessment model, and is not a table."""
    return bool(source.file and is_sms(source.file)) or _text_kind(source) is not None


def lowestoft_kind(source: Source) -> str | None:
    kind = _text_kind(source)
    return None if kind == "synthesis" else kind


def _text_kind(source: Source) -> str | None:
    def kind(text: str) -> str | None:
        return "synthesis" if is_synthesis(text) else kind_of(text)

    path, encoding = source.file, source.table.encoding
    if path is None or path.is_dir():
        return None
    try:
        return remembered(path, encoding, lambda: kind(read_text(path, encoding)))
    except InputError:  # the table reader reads what is not text, or says why it cannot
        return None


def has_table(source: Source) -> bool:
    """Whether a source's file is a table, and neither an FLStock nor the file of a model."""
    path = source.file
    if path is None or is_model_file(source):
        return False
    may_be_flr = is_r(path) and source.table.sheet is None
    return not (may_be_flr and dict(stocks_in(read_r(path), path.stem)))
