"""A config as written, with what it extends, its plugins and its variants."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import attrs

from coupler._config import paths
from coupler._config.changes import changed
from coupler._config.overridden import warn_of_overridden
from coupler._config.reading import read_file
from coupler._config.settings import RunSettings
from coupler._config.structure import structure
from coupler._config.tree import Block, Place, merged, placed
from coupler._errors import InputError, suggest
from coupler._names import BASE, check_distinct, check_name
from coupler._plugins.registry import Registry, load_local

Source = str | os.PathLike[str] | Mapping[str, object]
#: These describe a config's own purpose.
_NOT_INHERITED = ("title", "question", "headline", "topic")


@attrs.frozen
class Document:
    name: str
    tree: Block
    settings: RunSettings
    registry: Registry

    def variants(self) -> dict[str, Block]:
        """The whole config of each variant. A run without variants has the one called base."""
        listed: dict[str, Block] = {}
        for name, changes in self.settings.variants.items():
            place = self.tree["variants"].place_of(name)
            check_name(name, "variant", place)
            if changes is not None:
                listed[name] = changed(self.tree, self.tree["variants"][name])
        check_distinct(listed, "variant", self.tree.place_of("variants"))
        if not self.settings.sweep:
            return listed or {BASE: self.tree}
        swept = {}
        for name, tree in (listed or {"": self.tree}).items():
            for label, changes in self._sweep():
                label = f"{name},{label}".lstrip(",")
                check_name(label, "variant", changes.place)
                swept[label] = changed(tree, changes)
        check_distinct(swept, "variant", self.tree.place_of("sweep"))
        return swept

    def _sweep(self) -> Iterable[tuple[str, Block]]:
        written = self.tree["sweep"]
        for key, values in self.settings.sweep.items():
            if not values or len({str(value) for value in values}) < len(values):
                cause = f'the sweep of "{key}" is empty or repeats a value.'
                raise InputError(cause, "List each value once.", place=written.place_of(key))
        levels = [zip(_labels(one), one, strict=True) for one in self.settings.sweep.values()]
        for combination in itertools.product(*levels):
            changes, labels = Block(written.place), []
            for key, (label, value) in zip(self.settings.sweep, combination, strict=True):
                changes.put(key, value, written.place_of(key))
                labels.append(f"{key}={label}")
            yield ",".join(labels), changes


def _labels(values: Sequence[object]) -> list[str]:
    """A file goes by its name alone, since a run's own config.yaml has it as an absolute path."""
    names = [re.split(r"[/\\]", one)[-1] if isinstance(one, str) else str(one) for one in values]
    return [
        name if re.fullmatch(r"[\w.-]*\w", name) and names.count(name) == 1 else f"no{number}"
        for number, name in enumerate(names, 1)
    ]


def load(source: Source, set: Mapping[str, object] | None, extra: Mapping[str, object]) -> Document:
    registry = Registry(extra)
    if isinstance(source, Mapping):
        name, tree = "run", _extended(placed(source, Place("config")), registry, ())
    else:
        path = _locate(os.fspath(source), registry, None)
        name, tree = path.stem, _read(path, registry, ())
    changes = placed(set or {}, Place("set"))
    tree = changed(tree, changes)
    settings = structure(tree, RunSettings, tree.place)
    warn_of_overridden(tree, settings, changes)
    return Document(
        name, tree, settings, registry_for(tree, extra) if settings.plugins else registry
    )


def registry_for(tree: Block, plugins: Mapping[str, object]) -> Registry:
    """The installed plugins, these others, and the files that a config names."""
    place = tree.place_of("plugins")
    files = structure(tree.get("plugins", []), tuple[Path, ...], place, "plugins")
    return Registry({**plugins, **{path.stem: load_local(path, place) for path in files}})


def _locate(name: str, registry: Registry, place: Place | None) -> Path:
    path = paths.absolute(name)
    if os.path.isfile(path):
        return path
    if path.suffix in (".yaml", ".yml") or "/" in name or "\\" in name:
        near = suggest(path.name, [found.name for found in path.parent.glob("*.y*ml")])
        remedy = near if near.startswith("Did") else 'Check the path, or see "coupler list".'
        raise InputError(f"there is no config at {path}.", remedy, place=place)
    return registry.configs.find(name, place)


def _read(path: Path, registry: Registry, children: tuple[Path, ...]) -> Block:
    if path.resolve() in children:
        raise InputError(
            "the config extends itself, directly or through another config.",
            'Remove an "extends".',
            place=path.name,
        )
    tree = read_file(path)
    if not isinstance(tree, Block):
        remedy = 'Start from "coupler new config NAME".'
        raise InputError("a config must be a mapping of keys to values.", remedy, place=path.name)
    return _extended(tree, registry, (*children, path.resolve()))


def _extended(tree: Block, registry: Registry, children: tuple[Path, ...]) -> Block:
    if tree.get("extends") is None:
        return tree
    place = tree.place_of("extends")
    structure(tree["extends"], str, place, "extends")
    parent = _read(_locate(placed(tree["extends"], place), registry, place), registry, children)
    result: Block = merged(parent.without(*_NOT_INHERITED), tree.without("extends"))
    result.place = tree.place
    ours, theirs = tree.get("phases"), parent.get("phases")
    # A config that lists every phase of its parent decides their order.
    if isinstance(ours, Block) and isinstance(theirs, Block) and ours.keys() >= theirs.keys():
        for name in ours:
            result["phases"][name] = result["phases"].pop(name)
    return result
