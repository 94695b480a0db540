"""The ICES Stock Assessment Graphs web service, called as its R client icesSAG calls it."""

from __future__ import annotations

import csv
import datetime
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
_FIRST_YEAR = 2014
_FIRST_PAUSE = 0.5  # seconds, doubled at each retry
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)


def read_service(reading: Reading) -> None:
    source, service = reading.source, reading.source.service
    year, key = _assessment(service, reading.stock, source.assessment_year)
    reading.applied.add("assessment_year")
    # SummaryTable would be shorter, but it has no unit of recruitment.
    url = _address(service, "StockDownload", {"assessmentKey": key})
    records = _kept(service, url, lambda: _retried(service, url, _rows))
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
    """The year and key of the published assessment for advice: the latest, unless one is asked."""

    def assessments(reply: Any) -> list[list[int]]:
        return [
            [int(record["assessmentyear"]), int(record["assessmentkey"])]
            for record in map(_folded, reply)
            if fold(str(record.get("stockkeylabel") or record.get("fishstock"))) == fold(stock)
            and fold(record.get("purpose") or "advice") == "advice"
            and fold(record.get("status", "published") or "") == "published"
        ]

    def newest() -> list[list[int]]:
        # The service is asked for one year at a time, as icesSAG asks it.
        latest_first = range(datetime.date.today().year, _FIRST_YEAR - 1, -1)
        for one in [year] if isinstance(year, int) else latest_first:
            url = _address(service, "StockList", {"year": one, "fishStock": stock})
            if found := {key for made, key in _retried(service, url, assessments) if made == one}:
                return [[one, key] for key in sorted(found)]
        return []

    when = f" in {year}" if isinstance(year, int) else ""
    *older, latest = _kept(service, f"{service.address} for {stock}{when}", newest)
    if rivals := [str(key) for made, key in older if made == latest[0]]:
        raise InputError(
            f"{stock} has several assessments in {latest[0]}: {', '.join(rivals)} and {latest[1]}.",
            'Export the one that you want from the database, and name it in "file".',
            parameter="sag",
        )
    return latest[0], latest[1]


def _folded(record: Record) -> Record:
    return {fold(name): value for name, value in record.items()}


def _rows(reply: Any) -> list[Record]:
    rows = [_folded(record) for record in reply]
    return [row for row in rows if row["year"]]


def _address(service: Service, method: str, query: Record) -> str:
    return f"{service.address.rstrip('/')}/{method}?{urllib.parse.urlencode(query)}"


def _kept(service: Service, asked: str, ask: Callable[[], list[Any]]) -> list[Any]:
    """An answer from the cache or the service. Only answers that hold something are kept."""
    name = hashlib.sha256(asked.encode()).hexdigest()[:32]
    path = cache_folder() / "plugins" / "sag" / f"{name}.json"
    try:
        kept, days = list(json.loads(path.read_bytes())), _days_old(path)
    except (OSError, ValueError, TypeError):
        kept, days = [], 0.0
    if kept and days < service.keep_days:
        return kept
    try:
        found = ask()
    except _Failure as failure:
        if kept:
            warn(f"{asked} {failure}, so its reply from {days:.0f} days ago is used.")
            return kept
        remedy = 'Try again later, or export the stock from the database and name it in "file".'
        raise InputError(f"{asked} {failure}.", remedy, parameter="sag") from None
    if not found:
        remedy = 'Check the stock code and "assessment_year". Only published assessments are used.'
        raise InputError(f"{asked} has no assessment to give.", remedy, parameter="sag")
    _keep(path, json.dumps(found).encode())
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


def _retried(service: Service, url: str, understand: Callable[[object], list[Any]]) -> list[Any]:
    tries = 0
    while True:
        try:
            return _content(_download(url, service.timeout), understand)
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
