"""A species written out as YAML, with each trait explained, as the start of another."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

import attrs

from coupler._component.parameters import settable
from coupler._config.species import trait_names, traits_of
from coupler._config.structure import plain
from coupler._config.tree import Block, Place, placed
from coupler._config.writing import has_function, to_yaml
from coupler._plugins.registry import Registry
from coupler._reference.describing import meaning


def trait_sheet(like: str, registry: Registry) -> str:
    """The traits of every component that can run with the species `like`."""
    place = Place("--like")
    traits = traits_of(placed(like, place), place, registry)
    lines = [
        f"# These are the values of {like}. Replace all of them. Nothing else is taken from it.",
        "# A setting that is commented out is optional.",
    ]
    written: set[str] = set()
    served = {use: cls for use, cls in registry.components.items() if _is_served(cls, traits)}
    # The largest first, so that a shared trait stands with the model that it belongs to.
    for use, cls in sorted(served.items(), key=lambda item: -len(trait_names(item[1]))):
        if names := [name for name in trait_names(cls) if name not in written]:
            lines += ["", f"# ---- {use} ----"]
            lines += [line for name in names for line in _entry(settable(cls)[name], traits)]
            written.update(names)
    return "\n".join(lines) + "\n"


def _is_served(cls: type, traits: Block) -> bool:
    fields = [settable(cls)[name] for name in trait_names(cls)]
    has_all = all(field.name in traits or field.default is not attrs.NOTHING for field in fields)
    return has_all and any(field.name in traits for field in fields)


def _entry(field: attrs.Attribute[object], traits: Block) -> Iterator[str]:
    yield textwrap.fill(meaning(field), 98, initial_indent="# ", subsequent_indent="# ")
    if field.name not in traits:
        yield f"# {field.name}:"
    elif has_function(traits[field.name]):
        yield f"# {field.name}:  # a function, which only a plugin can give"
    else:
        # With a list beside it, even a lone value is written as a line of its own.
        yield to_yaml({field.name: plain(traits[field.name]), "_": []}).removesuffix("\n_: []\n")
