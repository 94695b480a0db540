"""Sends a source to the reader of its format."""

from __future__ import annotations

from pathlib import Path

from coupler import InputError
from coupler.tables import read_r, read_table, read_text, remembered
from coupler_assessment_files._entries import Reading
from coupler_assessment_files._flr import read_stocks, stocks_in
from coupler_assessment_files._lowestoft import kind_of, read_lowestoft
from coupler_assessment_files._source import Source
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
    return reading


def is_self_contained(source: Source) -> bool:
    """Whether a source's values can change only if the file that it names does."""
    return source.file is not None and lowestoft_kind(source) != "index"


def read_file(path: Path, reading: Reading) -> None:
    source = reading.source
    is_r = path.suffix.lower() in R_SUFFIXES and source.table.sheet is None
    if is_r and (stocks := dict(stocks_in(read_r(path), path.stem))):
        read_stocks(stocks, reading)
    elif lowestoft_kind(source):
        read_lowestoft(path, read_text(path, source.table.encoding), reading)
    else:
        read_assessment_table(read_table(path, source.table, lenient=reading.lenient), reading)


def lowestoft_kind(source: Source) -> str | None:
    path, encoding = source.file, source.table.encoding
    if path is None:
        return None
    try:
        return remembered(path, encoding, lambda: kind_of(read_text(path, encoding)))
    except InputError:  # the table reader reads what is not text, or says why it cannot
        return None
