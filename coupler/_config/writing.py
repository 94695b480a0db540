"""Writes a config with every default filled in, so that it runs again as it stands."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import yaml

from coupler._component.parameters import declaration, settable
from coupler._config.document import Document
from coupler._config.reading import plain_scalar
from coupler._config.settings import PhaseSettings, RunSettings
from coupler._config.species import trait_names, traits_of, with_traits
from coupler._config.structure import plain
from coupler._config.tree import Block
from coupler._plugins.registry import Catalogue, Registry

FORMAT_VERSION = 1


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_str(self, data: str) -> yaml.ScalarNode:
        # PyYAML's own rules would leave the text "1e3" bare, and we would read a number back.
        bare = isinstance(plain_scalar(data), str)
        return self.represent_scalar("tag:yaml.org,2002:str", data, None if bare else "'")


_Dumper.add_representer(str, _Dumper.represent_str)


def to_yaml(value: object) -> str:
    return yaml.dump(
        value,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=100,
    )


def filled_config(document: Document) -> dict[str, Any]:
    """Call this once every variant is set up, since that is when paths become known as such."""
    tree, registry = document.tree, document.registry
    config = _filled(RunSettings, tree)
    del config["extends"]
    config["species"] = _species(tree, registry)
    config["components"] = _entries(tree, "components", registry.components, registry)
    config["studies"] = _entries(tree, "studies", registry.studies, registry)
    config["phases"] = {
        name: _filled(PhaseSettings, phase)
        for name, phase in tree.get("phases", {}).items()
        if phase
    }
    return config


def _entries(
    tree: Block, section: str, kinds: Catalogue[type], registry: Registry
) -> dict[str, object]:
    entries: dict[str, Any] = dict.fromkeys(tree.get(section, ()))
    for name, entry in tree.get(section, {}).items():
        if entry is None:
            continue
        cls = kinds.find(entry["use"])
        holder = entry if entry.get("species") else tree
        traits = traits_of(holder.get("species"), holder.place, registry)
        # Traits stay under `species`, where a variant that swaps the species replaces them.
        own = with_traits(cls, entry, traits).without(*(set(trait_names(cls)) - set(entry)))
        entries[name] = {"use": str(entry["use"])} | _filled(cls, own)
        if holder is entry:
            entries[name]["species"] = _species(entry, registry)
    return entries


def _species(holder: Block, registry: Registry) -> object:
    written = holder.get("species")
    if written is None:
        return None
    traits = traits_of(written, holder.place, registry)
    use = written.get("use") if isinstance(written, Block) else written
    values = {name: plain(value) for name, value in traits.items() if not has_function(value)}
    return ({"use": plain(use)} if use else {}) | values


def has_function(value: object) -> bool:
    found: list[object] = []
    plain(value, lambda other: found.append(other))
    return bool(found)


def _filled(cls: type, given: Mapping[str, object]) -> dict[str, object]:
    filled = {}
    for name, field in settable(cls).items():
        default: Any = field.default
        if isinstance(default, attrs.Factory):  # type: ignore[arg-type]
            default = attrs.NOTHING if default.takes_self else default.factory()
        if name in given:
            nested = isinstance(given[name], Block) and attrs.has(field.type)  # type: ignore[arg-type]
            filled[name] = _filled(field.type, given[name]) if nested else plain(given[name])  # type: ignore[arg-type]
        elif not (default is attrs.NOTHING or declaration(field).is_trait or has_function(default)):
            filled[name] = plain(default)
    return filled | {name: plain(value) for name, value in given.items() if name not in filled}
