"""Many messages in one NumPy archive: quick, exact and free of pickles."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np

from coupler._store.atomic import FORMAT_VERSION, replacing
from coupler_interfaces import Contract
from coupler_interfaces._cf import check_format, stored_contract


def write_bundle(path: Path, messages: Sequence[Contract | None], notes: object = None) -> None:
    arrays: dict[int, tuple[str, Any]] = {}  # by identity, so that a shared array is written once
    index = [
        message
        and {
            "contract": type(message).__name__,
            "fields": {
                name: arrays.setdefault(id(array), (f"array{len(arrays)}", array))[0]
                for name, array in message.arrays().items()
            },
        }
        for message in messages
    ]
    header = json.dumps({"format_version": FORMAT_VERSION, "messages": index, "notes": notes})
    with replacing(path) as file:
        text = np.frombuffer(header.encode(), np.uint8)
        np.savez(file, allow_pickle=False, header=text, **dict(arrays.values()))


class Bundle:
    def __init__(self, path: Path) -> None:
        self.path = path
        with np.load(path, allow_pickle=False) as archive:
            header = json.loads(archive["header"].tobytes())
        check_format(header["format_version"])
        self.notes, self._index = header["notes"], header["messages"]

    def message(self, number: int, contract: type[Contract]) -> Contract | None:
        entry = self._index[number]
        if entry is None:
            return None
        with np.load(self.path, allow_pickle=False) as archive:
            arrays = {name: archive[key] for name, key in entry["fields"].items()}
        return cast(Contract, stored_contract(entry["contract"], contract).from_arrays(arrays))
