"""Commands that show what is installed, and how files are understood."""

from __future__ import annotations

import json
from pathlib import Path

import click

from coupler._config.paths import find_files
from coupler._errors import InputError
from coupler._notes import NoteLog
from coupler._plugins.registry import Registry
from coupler._reference import describing
from coupler._reference.listing import listing
from coupler._reference.schema import config_schema


@click.command("list")
@click.argument("topic", default="")
def list_(topic: str) -> None:
    """List the configs, components, studies and species by task, or those of one TOPIC."""
    registry = Registry()
    click.echo(listing(registry, topic))
    for problem in registry.problems:
        click.echo(f"Warning: {problem}", err=True)


@click.command()
@click.argument("name")
def describe(name: str) -> None:
    """Explain NAME, with its settings, inputs and outputs.

    NAME is a component, a study, a config, a species, a species file or a contract. A contract is
    a kind of data that components exchange, such as Fishing.
    """
    click.echo(describing.description(Registry(), name))


def _point(context: click.Context, option: click.Parameter, text: str | None) -> object:
    try:
        lon, lat, depth = map(float, text.split(",")) if text else (0, 0, 0)
    except ValueError:
        raise click.BadParameter("give three numbers, such as 2.5,55,10") from None
    return (lon, lat, depth) if text else None


@click.command()
@click.argument("files", nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON object.")
@click.option(
    "--at", callback=_point, metavar="LON,LAT,DEPTH", help="Show the ocean's values at this point."
)
def inspect(files: tuple[str, ...], as_json: bool, at: tuple[float, float, float] | None) -> None:
    """Show how coupler understands the data in FILES."""
    paths: list[Path] = [path for pattern in files for path in find_files(pattern)]
    readers = Registry().readers
    in_order = sorted(readers, key=lambda name: getattr(readers[name], "is_fallback", False))
    name = next((name for name in in_order if any(map(readers[name].recognises, paths))), None)
    if name is None:
        remedy = f"The readers are: {', '.join(readers)}."
        raise InputError("no reader recognises this kind of file.", remedy, place=paths[0])
    with NoteLog().open() as note_log:
        found = readers[name].inspect(paths, at)
    warnings = [note.text for note in note_log.notes if note.kind == "warning"]
    if as_json:
        click.echo(
            json.dumps({"reader": name, "warnings": warnings, **found.details}, allow_nan=False)
        )
    else:
        click.echo("\n".join([*found.lines, *(f"Warning: {text}" for text in warnings)]))


@click.command()
def schema() -> None:
    """Print a JSON Schema, with which an editor can suggest and check the keys of a config."""
    click.echo(json.dumps(config_schema(Registry()), indent=1))


COMMANDS = [list_, describe, inspect, schema]
