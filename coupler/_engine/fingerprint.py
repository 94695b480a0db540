"""Keys that change whenever a result could: with its inputs, parameters or code."""

from __future__ import annotations

import functools
import hashlib
import importlib
import json
import os
import site
import sys
import types
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from coupler._config.setup import Node
from coupler._config.structure import plain
from coupler._engine.wire import Wire
from coupler._engine.wiring import Wiring

#: Larger inputs, such as years of ocean output, are known by size and times instead of content.
_LARGEST_HASHED, _MOST_HASHED = 256e6, 2e9
_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:32]


def _files_in(path: Path) -> list[Path]:
    if path.is_dir():
        found = (file for file in path.rglob("*") if "__pycache__" not in file.parts)
        return sorted(file for file in found if file.is_file())
    if path.suffix.lower() == ".shp":
        parts = [path.with_suffix(s) for part in _SHAPEFILE_PARTS for s in (part, part.upper())]
        return [path, *(part for part in parts if part.exists())]
    return [path]


@functools.lru_cache(maxsize=100_000)
def _content(path: Path, *stamp: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def input_files(settings: object) -> dict[str, str]:
    """A mark for each file that the parameters name: its SHA-256, unless it is huge."""
    named: list[object] = []
    plain(settings, named.append)
    stats = {f: f.stat() for path in named if isinstance(path, Path) for f in _files_in(path)}
    affordable = sum(stat.st_size for stat in stats.values()) <= _MOST_HASHED
    marks = {}
    for file, stat in stats.items():
        stamp = (stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino)
        if affordable and stat.st_size <= _LARGEST_HASHED:
            marks[str(file)] = f"sha256:{_content(file, *stamp)}"
        else:
            marks[str(file)] = "size {} modified {} changed {} inode {}".format(*stamp)
    return marks


@functools.cache
def _package(name: str) -> str:
    """The code and data of a package, as they were when this process first used them."""
    module = sys.modules.get(name) or importlib.import_module(name)
    roots = getattr(module, "__path__", None) or [getattr(module, "__file__", None)]
    files = [file for root in roots if root for file in _files_in(Path(root))]
    return digest([_content(file) for file in files if file.suffix != ".yaml" or name != "coupler"])


@functools.cache
def _environment() -> str:
    folders = [*site.getsitepackages(), site.getusersitepackages()]
    names = [name for folder in folders if os.path.isdir(folder) for name in os.listdir(folder)]
    libraries = sorted(name for name in names if name.endswith(".dist-info"))
    return digest([sys.version, libraries, _shared_code()])


def _shared_code() -> list[str]:
    """The packages on which every plugin builds."""
    return [_package(package) for package in ("coupler", "coupler_interfaces", "coupler_methods")]


_PROCESS = os.urandom(8).hex()
_kept: dict[int, object] = {}


def _code(thing: object, portable: bool) -> list[object]:
    """What marks a class or function. One that lives in no file is known by its identity."""
    if isinstance(thing, functools.partial):
        return [_marks([thing.func, thing.args, thing.keywords], portable)]
    marks: list[object] = []
    for owner in thing.__mro__[:-1] if isinstance(thing, type) else [thing]:
        name = getattr(owner, "__qualname__", "<locals>")
        package = (getattr(owner, "__module__", None) or "__main__").partition(".")[0]
        in_file = package != "__main__" and hasattr(sys.modules.get(package), "__file__")
        if in_file and isinstance(owner, type | types.FunctionType) and "<locals>" not in name:
            # Lambdas share a name, and differ in where they stand.
            where = list(owner.__code__.co_positions()) if hasattr(owner, "__code__") else None
            marks.append([owner.__module__, name, where, _package(package)])
        else:
            _kept[id(owner)] = owner  # so that no other object takes over its identity
            marks.append([name] if portable else [_PROCESS, id(owner)])
    return marks


def _marks(value: Any, portable: bool) -> object:
    """Settings as JSON, with the code of every class and function in them."""
    if attrs.has(type(value)):
        fields = {field.name: getattr(value, field.name) for field in attrs.fields(type(value))}
        return [_code(type(value), portable), _marks(fields, portable)]
    if isinstance(value, Mapping):
        return [[str(key), _marks(item, portable)] for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [_marks(item, portable) for item in value]
    return plain(
        value, lambda other: str(other) if isinstance(other, Path) else _code(other, portable)
    )


class Keys:
    """The keys of one variant's phases and fixed components, and stamps for other processes.

    A key is a hash of everything that a result depends on: the code, the seed, each component's
    settings and files, the wires, and the keys of the earlier phases that are read. Two phases with
    one key give the same bits. So one mechanism serves the cache, `--resume`, and the sharing of
    phases between variants and trials. Whatever could change a result must be in the key. Whatever
    cannot should stay out, or a change of F would repeat the drift.

    A stamp leaves out what may rightly differ there, such as which other packages are installed.
    """

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.phase = functools.cache(self._phase)
        self.fixed = functools.cache(self._fixed)
        self.upstream = functools.cache(self._upstream)
        self.node = functools.cache(self._describe)

    def _describe(self, node: Node, portable: bool = False) -> str:
        files = input_files(node.instance)
        if portable:
            files = {path: mark.partition(" changed")[0] for path, mark in files.items()}
        return digest([node.name, _marks(node.instance, portable), files, str(node.season)])

    def stamp(self, wiring: Wiring) -> str:
        nodes = [self.upstream(wiring, name) for name in wiring.nodes]
        return digest([_shared_code(), nodes])

    def _upstream(self, wiring: Wiring, name: str) -> str:
        """A stamp of one component and all that feeds it, in this phase and earlier ones."""
        marks, waiting = {}, [name]
        while waiting:
            if (name := waiting.pop()) in marks:
                continue
            wires = wiring.wires[name].values()
            earlier = {(w, name) for port, w in wiring.carried.items() if port.component == name}
            for wire in wires:
                waiting += [] if wire.earlier else [wire.producer.name]
                if wire.earlier or wire.lag:
                    earlier |= {(w, wire.producer.name) for w in wiring.past(wire.source).values()}
            marks[name] = [
                self.node(wiring.nodes[name], True),
                [[wire.input.name, wire.source, wire.lag, wire.reduce] for wire in wires],
                sorted(self.upstream(*one) for one in earlier),
            ]
        return digest([self.seed, repr(wiring.phase), wiring.known_until, sorted(marks.items())])

    def _wire(self, wiring: Wiring, wire: Wire) -> object:
        looks_back = wire.earlier or wire.lag
        past = wiring.past(wire.source) if looks_back else {}
        phases = [self.phase(earlier) for earlier in dict.fromkeys(past.values())]
        return [wire.input.name, wire.source, wire.lag, wire.reduce, phases, len(past)]

    def _fixed(self, wiring: Wiring, name: str) -> str:
        node, wires = wiring.nodes[name], wiring.wires[name].values()
        roles = {role for roles in node.signature.arguments.values() for role in roles.values()}
        return digest(
            [
                _environment(),
                self.node(node),
                [self.seed, wiring.phase.members] if "random" in roles else None,
                repr(wiring.phase) if "phase" in roles else None,
                [self._wire(wiring, wire) for wire in wires],
                [self.fixed(wiring, wire.producer.name) for wire in wires if not wire.earlier],
            ]
        )

    def _phase(self, wiring: Wiring) -> str:
        return digest(
            [
                _environment(),
                self.seed,
                repr(wiring.phase),
                [self.node(node) for node in wiring.nodes.values()],
                [self._wire(wiring, wire) for wire in wiring.all_wires],
                sorted(wiring.recorded),
                wiring.drops_members,
                [self.phase(earlier) for earlier in wiring.carried.values()],
            ]
        )
