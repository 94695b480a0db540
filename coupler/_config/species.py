"""Finds the species that a config names, and fills a component's traits from it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

from coupler._component.parameters import declaration, settable
from coupler._config.reading import read_file
from coupler._config.structure import structure, takes_null
from coupler._config.tree import Block, Place, merged, placed
from coupler._errors import InputError, suggest
from coupler._plugins.registry import Registry


def traits_of(
    written: object, place: Place, registry: Registry, seen: tuple[object, ...] = ()
) -> Block:
    """The traits of a species given by name, as a YAML file, or as a mapping of its own."""
    if written is None:
        return Block(place)
    if isinstance(written, Block):
        traits = traits_of(written.get("use"), written.place_of("use"), registry, seen).without()
        own = written.without("use")
        _check_known(own, traits, registry)
        return _overlaid(traits, own)
    name = structure(written, str, place, "species")
    if not name.endswith((".yaml", ".yml")):
        species = registry.species.find(name, place)
        found: Block = placed(species.traits, Place(f'species "{name}"'))
        if name in seen:
            raise InputError(f'species "{name}" uses itself.', 'Mend its "use".', place=place)
        return traits_of(found, place, registry, (*seen, name)) if "use" in found else found
    path = structure(written, Path, place, "species")
    tree = read_file(path, place)
    if path in seen or not isinstance(tree, Block):
        cause = f"{path.name} is not a mapping of traits, or it uses itself."
        raise InputError(cause, 'Start from "coupler new species NAME".', place=place)
    return traits_of(tree, tree.place, registry, (*seen, path))


def trait_names(cls: type) -> list[str]:
    return [name for name, field in settable(cls).items() if declaration(field).is_trait]


def with_traits(cls: type, parameters: Block, traits: Block) -> Block:
    wanted = trait_names(cls)
    # null gives a trait the species' value again, where it has no meaning of its own.
    reset = [name for name in wanted if not takes_null(settable(cls)[name])]
    parameters = parameters.without(*(name for name in reset if parameters.get(name, 0) is None))
    defaults = traits.without(*(name for name in traits if name not in wanted))
    for name, field in settable(cls).items():
        if name not in defaults and getattr(parameters.get(name), "partial", False):
            place = parameters.place_of(name)
            defaults.put(name, placed(_default_entries(field), place), place)
    filled = _overlaid(defaults, parameters)
    filled.place = parameters.place
    return filled


def _default_entries(field: Any) -> Mapping[str, Any] | None:
    """What a dotted key leaves as it was, in a parameter whose default has several entries."""
    default = field.default
    if isinstance(default, attrs.Factory):  # type: ignore[arg-type]
        default = None if default.takes_self else default.factory()
    if type(default) is field.type and attrs.has(field.type):
        values = {name: getattr(default, name) for name in settable(field.type)}
        return {k: v for k, v in values.items() if v is not settable(field.type)[k].default}
    return default if isinstance(default, Mapping) else None


def _overlaid(defaults: Block, given: Block) -> Block:
    for name, value in given.items():
        if isinstance(value, Block) and value.partial:
            value = merged(defaults.get(name), value)
        defaults.put(name, value, given.place_of(name))
    return defaults


def _check_known(own: Block, inherited: Iterable[str], registry: Registry) -> None:
    users = [*registry.components.values(), *registry.studies.values()]
    known = {*inherited, *(name for cls in users for name in trait_names(cls))}
    for name in own:
        if name not in known:
            cause = f'species: no component uses a value called "{name}".'
            raise InputError(cause, suggest(name, known), place=own.place_of(name))
