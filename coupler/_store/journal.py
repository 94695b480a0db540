"""The recordings of a phase in progress, and the checkpoints from which it can go on."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from coupler._names import Port
from coupler._store.bundle import Bundle, write_bundle
from coupler_interfaces import Contract, Period
from coupler_interfaces._calendar import PERIODS

_CHECKPOINT = "checkpoint.npz"
_MOST_BYTES_HELD = 400e6
Live = dict[Port, dict[int, Contract | None]]
_Slot = Contract | tuple[Bundle, int]


class _Record(Mapping[Period | None, Contract]):
    def __init__(self, contract: type[Contract]) -> None:
        self.contract = contract
        self.slots: dict[Period | None, _Slot] = {}

    def __iter__(self) -> Iterator[Any]:
        return iter(sorted(self.slots, key=lambda period: period.index if period else 0))

    def __len__(self) -> int:
        return len(self.slots)

    def __getitem__(self, period: Any) -> Contract:
        slot = self.slots[period]
        message = slot if isinstance(slot, Contract) else slot[0].message(slot[1], self.contract)
        assert message is not None
        return message


class Journal:
    """With a folder, messages move to disk as they pile up, so memory does not grow with time."""

    def __init__(self, contracts: Mapping[Port, type[Contract]], folder: Path | None) -> None:
        self.contracts, self.folder = contracts, folder
        self.records: dict[Port, _Record] = {}
        self._held: list[tuple[Port, Period | None]] = []
        self._bytes = 0
        self._parts = 0

    def _slots(self, port: Port) -> dict[Period | None, _Slot]:
        if port not in self.records:
            self.records[port] = _Record(self.contracts[port])
        return self.records[port].slots

    def record(self, port: Port, period: Period | None, message: Contract) -> None:
        slots = self._slots(port)
        if period in slots:
            return
        slots[period] = message
        if self.folder:
            self._held.append((port, period))
            self._bytes += sum(array.nbytes for array in message.arrays().values())
            if self._bytes > _MOST_BYTES_HELD:
                self._spill(self.folder)

    def _spill(self, folder: Path) -> None:
        path = folder / f"records-{self._parts}.npz"
        labels = [
            [*port, period and type(period).__name__.lower(), period and period.index]
            for port, period in self._held
        ]
        write_bundle(path, [self.records[port][period] for port, period in self._held], labels)
        self._adopt(path)
        self._held, self._bytes = [], 0

    def _adopt(self, path: Path) -> None:
        bundle = Bundle(path)
        for number, (component, name, kind, index) in enumerate(bundle.notes):
            period = kind and PERIODS[kind].numbered(index)
            self._slots(Port(component, name))[period] = (bundle, number)
        self._parts += 1

    def checkpoint(self, live: Live, progress: dict[str, object]) -> None:
        """One rename makes the new checkpoint count, so a kill at any moment leaves a whole one."""
        if self.folder is None:
            return
        if self._held:
            self._spill(self.folder)
        labels = [[*port, index] for port, messages in live.items() for index in messages]
        messages = [message for messages in live.values() for message in messages.values()]
        notes = {"parts": self._parts, "live": labels, "progress": progress}
        write_bundle(self.folder / _CHECKPOINT, messages, notes)

    def resume(self, live: Live) -> dict[str, Any] | None:
        """Fill `live` from the last checkpoint and give its progress, if there is one."""
        if self.folder is None or not (self.folder / _CHECKPOINT).exists():
            return None
        bundle = Bundle(self.folder / _CHECKPOINT)
        for part in range(bundle.notes["parts"]):
            self._adopt(self.folder / f"records-{part}.npz")
        for number, (component, name, index) in enumerate(bundle.notes["live"]):
            port = Port(component, name)
            live[port][index] = bundle.message(number, self.contracts[port])
        progress: dict[str, object] = bundle.notes["progress"]
        return progress
