"""What a finished phase leaves, in memory or as a folder."""

from __future__ import annotations

import shutil
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from coupler._errors import InputError
from coupler._names import Port
from coupler._notes import Note
from coupler._store.atomic import read_json, write_json
from coupler._store.bundle import Bundle, write_bundle
from coupler_interfaces import Contract, Period

MANIFEST, _STATES = "phase.json", "state.npz"
_MOST_BYTES_KEPT = 128e6


class _Kept(Mapping[Period | None, Contract]):
    def __init__(self, stored: Mapping[Any, Contract]) -> None:
        self._stored, self._room = stored, _MOST_BYTES_KEPT
        self._read: dict[Period | None, Contract] = {}

    def __iter__(self) -> Iterator[Any]:
        return iter(self._stored)

    def __len__(self) -> int:
        return len(self._stored)

    def __getitem__(self, period: Any) -> Contract:
        if period in self._read:
            return self._read[period]
        message = self._stored[period]
        self._room -= sum(array.nbytes for array in message.arrays().values())
        if self._room >= 0:
            self._read[period] = message
        return message


@attrs.frozen
class Outcome:
    """`about` is the content of phase.json. A fixed message is recorded under the period None."""

    about: dict[str, Any]
    records: Mapping[Port, Mapping[Any, Contract]]
    states: Mapping[Port, Contract] = attrs.field(factory=dict)
    folder: Path | None = None
    _kept: dict[Port, _Kept] = attrs.field(factory=dict, init=False)

    @property
    def notes(self) -> list[Note]:
        return [Note(**note) for note in self.about["notes"]]

    @property
    def failed(self) -> dict[int, str]:
        """The members that failed in this phase, with the reason."""
        return dict(self.about.get("failed", ()))

    def recorded(self, port: Port) -> Mapping[Period | None, Contract]:
        """A record as later phases read it. Studies do so again and again, so some is kept."""
        if self.folder and port in self.records:
            return self._kept.setdefault(port, _Kept(self.records[port]))
        return self.records.get(port, {})

    def last_state(self, port: Port, contract: type[Contract]) -> Contract | None:
        if self.folder is None:
            return self.states.get(port)
        if str(port) not in self.about["states"]:
            return None
        return Bundle(self.folder / _STATES).message(
            self.about["states"].index(str(port)), contract
        )

    def saved(self, folder: Path) -> Outcome:
        """Write the phase as a folder, whose phase.json appears only when it is whole."""
        from coupler_interfaces._netcdf import write_netcdf

        unfinished = folder.with_name(f".{uuid.uuid4().hex}.part")
        try:
            unfinished.mkdir(parents=True)
            if self.folder:
                for file in files_of(self.folder):
                    shutil.copy2(file, unfinished)
            else:
                for port, messages in self.records.items():
                    source = f"coupler component {self.about['components'][port.component]['use']}"
                    # What is drawn from another record repeats itself, and is smaller as it is.
                    convert = str(port) not in self.about["drawn"]
                    failed = (
                        {"failed_members": " ".join(map(str, self.failed))} if self.failed else {}
                    )
                    path = unfinished / f"{port}.nc"
                    write_netcdf(
                        path, messages, compress=True, convert=convert, source=source, **failed
                    )
                if self.states:
                    write_bundle(unfinished / _STATES, list(self.states.values()))
                write_json(unfinished / MANIFEST, self.about)
            if folder.exists():  # it may hold files of the user's
                for file in files_of(folder):
                    file.unlink(missing_ok=True)
                for file in reversed(files_of(unfinished)):
                    file.replace(folder / file.name)
            else:
                unfinished.rename(folder)
        finally:
            shutil.rmtree(unfinished, ignore_errors=True)
        return opened(folder)


def files_of(folder: Path) -> list[Path]:
    """The files that a phase wrote in a folder, starting with the one that makes it count."""
    try:
        about = read_json(folder / MANIFEST)
    except InputError:
        return []
    names = {f"{port}.nc" for port in about["records"]} | {_STATES}
    return [folder / MANIFEST, *(file for file in folder.iterdir() if file.name in names)]


def opened(folder: Path) -> Outcome:
    from coupler_interfaces._netcdf import StoredMessages

    about = read_json(folder / MANIFEST)
    records = {
        Port(*port.split(".")): StoredMessages(folder / f"{port}.nc", Contract)
        for port in about["records"]
    }
    return Outcome(about, records, folder=folder)
