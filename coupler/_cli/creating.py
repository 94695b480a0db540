"""Commands that write a starting point for a config, a species or a plugin."""

from __future__ import annotations

import importlib.util
import re
from pathlib import Path

import click

from coupler._errors import InputError
from coupler._plugins.registry import Registry
from coupler._reference.trait_sheet import trait_sheet

_TEMPLATES = Path(__file__).with_name("templates")
_EXAMPLE = "sandeel"  # the species of the templates


@click.group()
def new() -> None:
    """Write a commented config or species, or a plugin package."""


def _claim(path: Path) -> Path:
    if path.exists():
        raise InputError(f"{path} already exists.", "Choose another name, or remove it.")
    return path


def _claim_yaml(name: str) -> Path:
    path = _claim(Path(name if name.endswith((".yaml", ".yml")) else f"{name}.yaml"))
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


@new.command()
@click.argument("name")
def config(name: str) -> None:
    """Write the config NAME.yaml, which is ready to run."""
    path = _claim_yaml(name)
    text = (_TEMPLATES / "config.yaml").read_text("utf-8").replace("NAME.yaml", path.name)
    path.write_text(text.replace("title: NAME", "title: My forecast"), "utf-8")
    click.echo(f'Wrote {path}. Next: coupler check "{path}"')


@new.command()
@click.argument("name")
@click.option("--like", default=_EXAMPLE, show_default=True, help="The species to start from.")
def species(name: str, like: str) -> None:
    """Write the species NAME.yaml, with a comment that explains each value."""
    text = trait_sheet(like, Registry())
    path = _claim_yaml(name)
    path.write_text(text, "utf-8")
    click.echo(f'Wrote {path}. Replace its values, and put "species: {path}" in a config.')


@new.command()
@click.argument("name")
def plugin(name: str) -> None:
    """Write the package coupler-NAME, with a species, a component, a config and tests."""
    name = name.removeprefix("coupler-")
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name):
        remedy = "Use small letters, digits and hyphens, such as blue-whiting."
        raise InputError(f'"{name}" cannot be the name of a package.', remedy)
    package, registry = f"coupler_{name.replace('-', '_')}", Registry()
    if name in registry.species or name in registry.configs or importlib.util.find_spec(package):
        raise InputError(f'something called "{name}" is already installed.', "Choose another name.")
    folder = _claim(Path(f"coupler-{name}"))

    def filled(text: str) -> str:
        return text.replace("PACKAGE", package).replace("NAME", name)

    for template in (_TEMPLATES / "plugin").rglob("*.in"):
        path = folder / filled(str(template.relative_to(_TEMPLATES / "plugin").with_suffix("")))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(filled(template.read_text("utf-8")), "utf-8")
    (folder / "src" / package / "traits.yaml").write_text(trait_sheet(_EXAMPLE, registry), "utf-8")
    click.echo(f"Wrote {folder}. Next: pip install --editable ./{folder} && coupler run {name}")


COMMANDS = [new]
