"""The promise that what was released keeps its name.

To take new names into the promise, run this file with Python. It only ever adds to the list.
"""

import importlib
import inspect
from pathlib import Path

import click

from coupler._cli import main
from coupler._component.signature import signature_of
from coupler._config.settings import ComponentSettings, RunSettings
from coupler._plugins.hooks import Hooks
from coupler._plugins.registry import Registry
from coupler._reference import describing

PROMISED = Path(__file__).with_name("fixtures") / "public-names.txt"


def commands(command, name):
    yield name, [flag for one in command.params for flag in one.opts if flag.startswith("-")]
    for word, inner in command.commands.items() if isinstance(command, click.Group) else ():
        yield from commands(inner, f"{name} {word}")


def settings(cls):
    return [row[0] for row in describing.parameter_rows(cls)]


def public():
    """Each public thing, with the public names in it."""
    registry = Registry()
    yield from commands(main, "command coupler")
    yield "config", settings(RunSettings) + settings(ComponentSettings)
    yield "hooks", [name for name in vars(Hooks) if name.startswith("coupler_")]
    yield "species", list(registry.species)
    yield "configs", list(registry.configs)
    for name, cls in registry.components.items():
        yield f"component {name}", settings(cls)
        ports = signature_of(cls)
        yield f"ports of {name}", [*ports.inputs, *(output.name for output in ports.outputs)]
    for name, cls in registry.studies.items():
        yield f"study {name}", settings(cls)
    for name, cls in describing.contracts(registry).items():
        yield f"contract {name}", list(cls.variables())
    for module in map(importlib.import_module, describing.PUBLIC_MODULES):
        yield module.__name__, module.__all__
        for name in module.__all__:
            if inspect.isfunction(thing := getattr(module, name)):
                yield f"{module.__name__}.{name}", list(inspect.signature(thing).parameters)


def promised():
    """A thing may have several lines, since each release adds its own."""
    found = {}
    for line in PROMISED.read_text("utf-8").splitlines():
        thing, _, names = line.partition(":")
        found.setdefault(thing, set()).update(names.split())
    return found


def test_no_public_name_is_lost():
    """Commands, flags, config keys, parameters, ports, fields, hooks and Python names."""
    now = {thing: set(names) for thing, names in public()}
    assert not promised().keys() - now.keys()
    assert not {thing: lost for thing, names in promised().items() if (lost := names - now[thing])}


if __name__ == "__main__":
    kept = promised()
    with PROMISED.open("a", encoding="utf-8") as file:
        for thing, names in sorted(public()):
            if (new := set(names) - kept.get(thing, set())) or thing not in kept:
                print(f"{thing}:", *sorted(new), file=file)
