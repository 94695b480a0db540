"""Commands for the example data and the cache."""

from __future__ import annotations

import datetime as dt

import click

from coupler import _data
from coupler._progress import showing_progress
from coupler._store import cache as phases
from coupler._store.atomic import read_json
from coupler._store.outcome import MANIFEST


@click.group()
def data() -> None:
    """List or fetch the public example data."""


@data.command("list")
def list_data() -> None:
    """Show each file, whether it has been downloaded, and who made it."""
    width = max(len(file.name) for file in _data.catalogue())
    for file in _data.catalogue():
        state = "here" if file.path.is_file() else "absent"
        click.echo(f"{file.name:{width}} {file.size / 1e6:4.1f} MB  {state:6}  {file.credit}")
    click.echo(f"\nThe folder is {_data.data_folder()}. A config names a file as data:NAME.")


@data.command()
@click.argument("names", nargs=-1)
def fetch(names: tuple[str, ...]) -> None:
    """Download the files, folders or patterns in NAMES. Without NAMES, download everything."""
    files = [file for name in names for file in _data.matching(name)] or _data.catalogue()
    with showing_progress(True):
        for file in files:
            _data.fetch(file)
    click.echo(f"{len(files)} files are in {_data.data_folder()}.")


@click.group()
def cache() -> None:
    """List or clear the finished phases that runs reuse."""


@cache.command("list")
def list_cache() -> None:
    """Show each cached phase, the most recently used first."""
    entries = phases.entries()
    for entry in entries:
        about = read_json(entry.folder / MANIFEST)
        used = dt.datetime.fromtimestamp(entry.used).strftime("%Y-%m-%d %H:%M")
        phase = "{} {}-{}".format(about["name"], *about["years"])
        parts = ", ".join(about["components"])
        click.echo(f"{about['key'][:8]}  {used}  {entry.size / 1e6:7.1f} MB  {phase} ({parts})")
    size = sum(entry.size for entry in entries) / 1e6
    click.echo(f"{len(entries)} phases, {size:.1f} MB, in {_data.cache_folder()}.")


@cache.command()
def clear() -> None:
    """Remove all cached phases and the files that plugins cache. Runs and example data stay."""
    removed = phases.clear()
    click.echo(f"Removed {len(removed)} phases, {sum(e.size for e in removed) / 1e6:.1f} MB.")


COMMANDS = [data, cache]
