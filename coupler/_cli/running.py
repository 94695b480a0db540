"""Commands that run and check configs."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from coupler._config.reading import plain_scalar, read_text
from coupler._config.tree import Block, Place, text
from coupler._errors import InputError
from coupler._run import api

_set_option = click.option(
    "--set",
    "changes",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change a setting by its dotted key, such as seed=2 or larvae.per_cell=50.",
)


def _parsed(changes: tuple[str, ...]) -> Block:
    block = Block(Place("--set"))
    for change in changes:
        key, equals, value = change.partition("=")
        place = Place(f"--set {change}")
        if not (equals and key.strip()):
            raise InputError("a setting needs a value.", "Write KEY=VALUE.", place=place)
        # Only lists, mappings and quoted text are YAML, so that paths and patterns need no quotes.
        is_yaml = value.lstrip().startswith(("[", "{", '"', "'"))
        parsed = read_text(value, place) if is_yaml else plain_scalar(value.strip())
        block.put(key.strip(), text(parsed, place) if isinstance(parsed, str) else parsed, place)
    return block


@click.command()
@click.argument("config")
@click.option("--out", type=Path, metavar="DIR", help="The run folder.  [default: runs/NAME]")
@_set_option
@click.option("--overwrite", is_flag=True, help="Replace the run that is in the folder.")
@click.option("--resume", is_flag=True, help="Continue the stopped run that is in the folder.")
@click.option(
    "--cache/--no-cache",
    default=True,
    help="Whether to reuse the finished phases of other runs, and to keep those of this run.",
)
@click.option(
    "--only",
    multiple=True,
    metavar="NAMES",
    help="Run only these phases or components. They exchange data with the others through files.",
)
@click.option("--workers", type=int, metavar="N", help="Divide the work among N processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Send the work to a Dask cluster.")
def run(
    config: str, out: Path | None, changes: tuple[str, ...], only: tuple[str, ...], **flags: Any
) -> None:
    """Run CONFIG, which is a YAML file or the name of a config in "coupler list"."""
    names = [name.strip() for listed in only for name in listed.split(",")]
    out = out or Path("runs", "-".join([Path(config).stem, *names]))
    api.run(config, out, set=_parsed(changes), only=names, **flags)
    click.echo(f"Report: {out / 'report.html'}")


@click.command()
@click.argument("config")
@_set_option
def check(config: str, changes: tuple[str, ...]) -> None:
    """Check CONFIG without running it. Show its wiring, its schedule and the disk it needs."""
    click.echo(api.check(config, set=_parsed(changes)))
    click.echo("\nThe config is ready to run.")


COMMANDS = [run, check]
