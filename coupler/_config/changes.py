"""Dotted keys, as `--set`, a phase's `set` and variants write them."""

from __future__ import annotations

from coupler._component.parameters import settable
from coupler._config.settings import RunSettings
from coupler._config.tree import Block, Place
from coupler._errors import InputError, suggest


def changed(config: Block, changes: Block) -> Block:
    """A copy of `config` with each dotted key of `changes` set. Null keys at its top go."""
    for key, value in changes.items():
        place = changes.place_of(key)
        if key == "extends":
            remedy = "Write it at the top of a config."
            raise InputError('"extends" cannot be changed here.', remedy, place=place)
        config = _set(config, full_path(config, key, place, value), value, place, depth=0)
    return config.without(*(key for key, value in config.items() if value is None))


def full_path(config: Block, key: str, place: Place, value: object = None) -> list[str]:
    """The keys that a dotted key stands for. It may start at a component, phase or study."""
    path = key.split(".")
    sections = [
        section
        for section in ("components", "phases", "studies")
        if isinstance(config.get(section), Block)
    ]
    homes = [section for section in sections if path[0] in config[section]]
    setting = settable(RunSettings).get(path[0])
    # A line of text has no parts, so "question.cv" belongs to a component of that name.
    if setting is None or (setting.type is str and homes and path[1:]):
        if not homes and len(path) == 1 and isinstance(value, Block) and "use" in value:
            homes = ["components"]
        if not homes:
            known = [*settable(RunSettings), *(name for s in sections for name in config[s])]
            cause = f'"{path[0]}" in "{key}" is not a setting, a component, a phase or a study.'
            raise InputError(cause, suggest(path[0], known), place=place)
        path = [homes[0], *path]
    # Keys in these three places are dotted themselves.
    if path[0] == "phases" and path[2:3] == ["set"]:
        whole = 3
    else:
        whole = {"variants": 2, "sweep": 1}.get(path[0], len(path))
    return [*path[:whole], *([".".join(path[whole:])] if path[whole:] else [])]


def _set(block: object, path: list[str], value: object, place: Place, depth: int) -> Block:
    result = block.without() if isinstance(block, Block) else Block(place, partial=True)
    key, old = path[0], result.get(path[0])
    if len(path) > 1:
        if (key, depth, old) == ("species", 2, None) and path[1] != "use":
            cause = f'the component has no species of its own in which to set "{path[1]}".'
            remedy = 'Leave out ".species" to change the value for this component only.'
            raise InputError(cause, remedy, place=place)
        if key == "species" and isinstance(old, str):
            old = _set(None, ["use"], old, result.place_of(key), depth + 1)
        elif old is not None and not isinstance(old, Block):
            if depth != 3:  # an input's source may be written alone
                cause = f'"{key}" has one value, so "{path[1]}" cannot be set in it.'
                raise InputError(cause, f'Set the whole of "{key}".', place=place)
            old = _set(None, ["source"], old, result.place_of(key), depth + 1)
        result.put(key, _set(old, path[1:], value, place, depth + 1), result.places.get(key, place))
    elif key == "use" and old not in (None, value):
        result = Block(place)
        result.put(key, value, place)
    elif depth == 1 and isinstance(value, Block) and "use" not in value and old and "use" in old:
        # Each parameter is replaced whole, whether its old value was written or a default.
        entry = old.without()
        entry.update(value)
        entry.places.update(value.places)
        result.put(key, entry, place)
    else:
        result.put(key, value, place)
    return result
