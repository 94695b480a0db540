"""Warns of a setting that has no effect, because a variant or a phase sets it again."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from coupler._config.changes import full_path
from coupler._config.settings import RunSettings
from coupler._config.structure import plain
from coupler._config.tree import Block
from coupler._errors import InputError
from coupler._notes import warn


def warn_of_overridden(tree: Block, settings: RunSettings, changes: Block) -> None:
    phases = {f'phase "{name}"': phase.set for name, phase in settings.phases.items() if phase}
    variants = {f'variant "{name}"': own for name, own in settings.variants.items() if own}
    variants["the sweep"] = settings.sweep
    for key in changes:
        for owner, own in (phases | variants).items():
            if found := _overriding(tree, key, own):
                warn(f'"{key}" has no effect in {owner}, which sets {found}.')
    # A spin-up often keeps its own settings on purpose, so only the last phase counts here.
    for owner, own in list(phases.items())[-1:]:
        for variant, keys in variants.items():
            # A variant may also change what that phase sets.
            if not any(_path(tree, key)[:1] == ["phases"] and ".set" in key for key in keys):
                for key in keys:
                    if found := _overriding(tree, key, own):
                        warn(f'"{key}" of {variant} has no effect in {owner}, which sets {found}.')


def _overriding(tree: Block, key: str, later: Mapping[str, Any]) -> str | None:
    path = _path(tree, key)
    for other, value in later.items():
        theirs = _path(tree, other)
        # A mapping without `use` is laid over a component, and hides only the keys that it has.
        is_laid_over = len(theirs) == 2 and isinstance(value, Block) and "use" not in value
        for whole in [[*theirs, one] for one in value] if is_laid_over else [theirs]:
            if whole == path[: len(whole)]:
                return f"{other} to {plain(value)}"
    return None


def _path(tree: Block, key: str) -> list[str]:
    try:
        return full_path(tree, key, tree.place)
    except InputError:  # a component that only a variant has; a wrong name is refused elsewhere
        return ["components", *key.split(".")]
