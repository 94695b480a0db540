"""An mkdocs hook that writes the gallery and the reference pages from the code."""

from __future__ import annotations

import importlib
import inspect
import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import click
from mkdocs.structure.files import File

from coupler._cli import main
from coupler._component.signature import signature_of
from coupler._config.settings import ComponentSettings, RunSettings
from coupler._plugins.hooks import Hooks
from coupler._plugins.registry import Registry
from coupler._reference import describing
from coupler._reference.listing import by_topic
from coupler_interfaces import Year


def _table(header: str, rows: Iterable[Iterable[object]]) -> Iterator[str]:
    yield f"\n| {header} |\n|{'---|' * (header.count('|') + 1)}"
    for row in rows:
        cells = (str(cell).replace("|", r"\|").replace("<", "&lt;") for cell in row)
        yield f"| {' | '.join(cells)} |"
    yield ""


def _parameters(cls: type) -> Iterator[str]:
    rows = [(f"`{name}`", *rest) for name, *rest in describing.parameter_rows(cls)]
    yield from _table("Setting | Default | Meaning", rows) if rows else ()


def _classes(title: str, classes: Mapping[str, type]) -> Iterator[str]:
    yield f"# {title}"
    for name, cls in sorted(classes.items()):
        yield f"\n## {name}\n\n{inspect.getdoc(cls)}"
        if hasattr(cls, "step"):
            yield f"\n{describing.timing(cls)}"
            for heading, ports in describing.port_rows(cls).items():
                yield from _table(f"{heading} | Kind of data", ((f"`{k}`", v) for k, v in ports))
        yield from _parameters(cls)


def _contracts(registry: Registry) -> Iterator[str]:
    yield "# Contracts\n\nA contract is one kind of data that components exchange."
    for name, cls in describing.contracts(registry).items():
        yield f"\n## {name}\n\n{inspect.getdoc(cls)}"
        yield from _table(
            "Field | Dimensions | Units | Range | Meaning",
            (
                (
                    f"`{field}`",
                    ", ".join(one.dims),
                    one.units or "",
                    one.range_text if one.units else "",
                    one.help + " (optional)" * one.optional,
                )
                for field, one in cls.variables().items()
            ),
        )
        rows = [(f"`{method}`", help) for method, help in describing.method_rows(cls)]
        yield from _table("In Python | Gives", rows) if rows else ()


def _outputs(registry: Registry) -> Iterator[str]:
    yield "# Outputs"
    yield "\nA recorded output is `PHASE/COMPONENT.OUTPUT.nc` in the [run folder](../results.md)."
    rows = []
    for name, cls in sorted(registry.components.items()):
        signature = signature_of(cls)
        for port in signature.outputs:
            if (kind := port.contract.__name__) in describing.contracts(registry):
                usual = port.contract.recorded
                recorded = signature.period in (Year, None) if usual is None else usual
                link = f"[{kind}](contracts.md#{kind.lower()})"
                rows.append(
                    (f"`{name}`", f"`{port.name}`", link, "yes" if recorded else "on request")
                )
    yield from _table("Component | Output | Variables | Recorded", rows)


def _python() -> Iterator[str]:
    yield "# Python\n\nThese names are public, and no others. `help()` says more about each."
    for module in map(importlib.import_module, describing.PUBLIC_MODULES):
        yield f"\n## {module.__name__}"
        things = {name: getattr(module, name) for name in module.__all__}
        is_told = (inspect.isroutine, inspect.isclass)
        rows = (
            (f"`{name}`", describing.summary(thing) if any(f(thing) for f in is_told) else "")
            for name, thing in things.items()
        )
        yield from _table("Name | What it is", rows)


def _hooks() -> Iterator[str]:
    yield "# Hooks\n\nA [plugin](../how-to/plugin.md) marks any of these with `@hookimpl`."
    for name, hook in vars(Hooks).items():
        if name.startswith("coupler_"):
            signature = str(inspect.signature(hook)).replace("'", "").replace("self, ", "")
            yield f"\n## {name}\n\n`{name}{signature.replace('self', '')}`"
            yield f"\n{inspect.getdoc(hook)}"


def _configs(registry: Registry) -> Iterator[str]:
    yield "# Config keys and shipped configs\n\n## At the top"
    yield from _parameters(RunSettings)
    yield "## In every component"
    yield from _parameters(ComponentSettings)
    for title, things in (("Shipped configs", registry.configs), ("Species", registry.species)):
        yield f"## {title}"
        rows = ((f"`{name}`", describing.summary(one)) for name, one in sorted(things.items()))
        yield from _table("Name | What it is", rows)


def _gallery(registry: Registry, pictures: Path) -> Iterator[str]:
    captions = json.loads((pictures / "captions.json").read_text("utf-8"))
    yield "# Gallery\n\nThese configs come with coupler, and each runs by its name. Each picture is"
    yield "from the report of that run. The runs demonstrate the methods. They are not advice."
    for topic, kinds in by_topic(registry).items():
        yield f"\n## {topic}" * ("configs" in kinds)
        for name, title in kinds.get("configs", {}).items():
            yield f"\n### {name}\n\n{title}.\n\n```text\ncoupler run {name}\n```"
            if name not in captions:
                yield "\nThere is no picture of this run."
                continue
            yield f"\n![{title}](gallery/{name}.png)\n\n{captions[name]['caption']}"
            if not_real := captions[name]["not_real"]:
                yield f"\n**What is not real.** {' '.join(not_real)}"


def _commands(command: click.Command, name: str) -> Iterator[str]:
    if isinstance(command, click.Group):
        for word, inner in command.commands.items():
            yield from _commands(inner, f"{name} {word}")
    else:
        text = command.get_help(click.Context(command, info_name=name, terminal_width=96))
        yield f"\n## {name}\n\n```text\n{text}\n```"


def on_files(files: Any, config: Any) -> None:
    registry = Registry()
    pages = {
        "commands": ["# Commands", *_commands(main, "coupler")],
        "configs": _configs(registry),
        "components": _classes("Components", registry.components),
        "studies": _classes("Studies", registry.studies),
        "contracts": _contracts(registry),
        "outputs": _outputs(registry),
        "hooks": _hooks(),
        "python": _python(),
    }
    for name, lines in pages.items():
        files.append(File.generated(config, f"reference/{name}.md", content="\n".join(lines)))
    gallery = "\n".join(_gallery(registry, Path(config.docs_dir, "gallery")))
    files.append(File.generated(config, "gallery.md", content=gallery))
