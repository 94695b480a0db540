"""The ICES Stock Assessment Graphs web service, called as its R client icesSAG calls it."""

from __future__ import annotations

import csv
import hashlib
import http.client
import json
import os
import tempfile
import time
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

from coupler import InputError, cache_folder, note, warn
from coupler.tables import fold, read_table
from coupler_assessment_files._entries import Reading
from coupler_assessment_files._source import Service
from coupler_assessment_files._tables import read_assessment_table

Record = dict[str, Any]
_LARGEST_REPLY = 50e6  # bytes; a summary is some tens of thousands
_FIRST_PAUSE = 0.5  # seconds, doubled at each retry
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)


def read_service(reading: Reading) -> None:
    source = reading.source
    year, key = _assessment(source.service, reading.stock, source.assessment_year)
    reading.applied.add("assessment_year")
    records = _fetch(source.service, "SummaryTable", {"assessmentKey": key}, _summary_lines)
    note(f"{reading.stock}: ICES Stock Assessment Graphs, assessment {key} of {year}.")
    # A reply has the columns of the database's export, so it is read as one.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"SAG assessment {key}")
        names = list(dict.fromkeys(name for record in records for name in record))
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            writer = csv.DictWriter(file, names)
            writer.writeheader()
            writer.writerows(records)
        options = attrs.evolve(source.table, separator=",", decimal="point", header=1)
        read_assessment_table(read_table(path, options), reading)


def _assessment(service: Service, stock: str, year: int | str | None) -> tuple[int, int]:
    """The year and key of the stock's assessment for advice: the latest, unless one is asked."""

    def assessments(reply: Any) -> list[tuple[int, int]]:
        found = {
            (int(record["assessmentyear"]), int(record["assessmentkey"]))
            for record in map(_folded, reply)
            if fold(str(record.get("stockkeylabel") or record.get("fishstock"))) == fold(stock)
            and fold(record.get("purpose") or "advice") == "advice"
        }
        return sorted(one for one in found if not isinstance(year, int) or one[0] == year)

    query = {"year": year if isinstance(year, int) else 0, "fishStock": stock}  # 0 is all years
    *older, latest = _fetch(service, "StockList", query, assessments)
    if rivals := [str(key) for made, key in older if made == latest[0]]:
        raise InputError(
            f"{stock} has several assessments in {latest[0]}: {', '.join(rivals)} and {latest[1]}.",
            'Export the one that you want from the database, and name it in "file".',
            parameter="sag",
        )
    return latest[0], latest[1]


def _folded(record: Record) -> Record:
    return {fold(name): value for name, value in record.items()}


def _summary_lines(reply: Any) -> list[Record]:
    """Each year's line, with the units and descriptions that the reply gives once for all."""
    summary = _folded(reply[0] if isinstance(reply, list) and len(reply) == 1 else reply or {})
    words = ("unit", "description", "recruitmentage", "confidenceinterval")
    shared = {name: value for name, value in summary.items() if any(w in name for w in words)}
    return [shared | _folded(line) for line in summary.get("lines") or ()]


def _fetch(
    service: Service, method: str, query: Record, understand: Callable[[Any], list[Any]]
) -> list[Any]:
    """What a reply holds. Only replies that hold something are kept."""
    url = f"{service.address.rstrip('/')}/{method}?{urllib.parse.urlencode(query)}"
    name = hashlib.sha256(url.encode()).hexdigest()[:32]
    path = cache_folder() / "plugins" / "sag" / f"{name}.json"
    try:
        kept, days = _content(path.read_bytes(), understand), _days_old(path)
    except (OSError, _Failure):
        kept, days = [], 0.0
    if kept and days < service.keep_days:
        return kept
    try:
        raw, found = _retried(service, url, understand)
    except _Failure as failure:
        if kept:
            warn(f"{url} {failure}, so its reply from {days:.0f} days ago is used.")
            return kept
        remedy = 'Try again later, or export the stock from the database and name it in "file".'
        raise InputError(f"{url} {failure}.", remedy, parameter="sag") from None
    if not found:
        remedy = 'Check the stock code and "assessment_year".'
        raise InputError(f"{url} has no assessment to give.", remedy, parameter="sag")
    _keep(path, raw)
    return found


def _days_old(path: Path) -> float:
    return max(0, time.time() - path.stat().st_mtime) / 86400


def _keep(path: Path, raw: bytes) -> None:
    unfinished = path.with_suffix(f".{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished.write_bytes(raw)
        unfinished.replace(path)
    except OSError as error:
        warn(f"The reply of the SAG service cannot be kept in {path.parent} ({error.strerror}).")


class _Failure(Exception):
    def __init__(self, what: str, *, may_pass: bool = True) -> None:
        super().__init__(what)
        self.may_pass = may_pass


def _retried(
    service: Service, url: str, understand: Callable[[object], list[object]]
) -> tuple[bytes, list[object]]:
    tries = 0
    while True:
        try:
            raw = _download(url, service.timeout)
            return raw, _content(raw, understand)
        except _Failure as failure:
            if tries == service.retries or not failure.may_pass:
                raise
        time.sleep(_FIRST_PAUSE * 2**tries)
        tries += 1


def _content(raw: bytes, understand: Callable[[object], list[object]]) -> list[object]:
    try:
        return understand(json.loads(raw))
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        raise _Failure(f"gave {'an unexpected' if raw.strip() else 'an empty'} reply") from None


def _download(url: str, timeout: float) -> bytes:
    request = urllib.request.Request(url, headers={"Accept": "application/json"})
    raw, deadline = bytearray(), time.monotonic() + timeout
    try:
        with urllib.request.urlopen(request, timeout=timeout) as reply:
            while block := reply.read1(2**16):
                raw += block
                if len(raw) > _LARGEST_REPLY:
                    raise _Failure("gave a reply of more than 50 MB", may_pass=False)
                if time.monotonic() > deadline:  # a trickle never trips the socket's time-out
                    raise TimeoutError
    except urllib.error.HTTPError as error:
        error.close()
        may_pass = error.code in _WORTH_RETRYING
        raise _Failure(f"answered with the error {error.code}", may_pass=may_pass) from None
    except (OSError, http.client.HTTPException, ValueError) as error:
        reason = getattr(error, "reason", error)
        if isinstance(reason, TimeoutError):
            raise _Failure(f"gave no whole reply in {timeout:g} s") from None
        raise _Failure(f"could not be reached ({reason})") from None
    return bytes(raw)
