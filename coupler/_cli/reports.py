"""Commands that report on finished runs."""

from __future__ import annotations

from pathlib import Path

import click

from coupler._plugins.registry import Registry, load_local

_plugin_option = click.option(
    "--plugin",
    "plugins",
    multiple=True,
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="A plugin file that adds sections to the report. The plugin files in the run's config "
    "are loaded only if you name them here.",
)


def _registry(plugins: tuple[Path, ...]) -> Registry:
    return Registry({path.stem: load_local(path.absolute(), "--plugin") for path in plugins})


@click.command()
@click.argument("folder", type=Path)
@_plugin_option
def report(folder: Path, plugins: tuple[Path, ...]) -> None:
    """Write the tables and report of the run in FOLDER again."""
    from coupler._run.reporting import report_again

    report_again(folder, _registry(plugins))
    click.echo(f"Report: {folder / 'report.html'}")


@click.command()
@click.argument("folders", nargs=-1, required=True, type=Path)
@click.option("--out", type=Path, default="runs/comparison", show_default=True, metavar="DIR")
@click.option("--overwrite", is_flag=True, help="Replace what is in the folder.")
@_plugin_option
def compare(
    folders: tuple[Path, ...], out: Path, overwrite: bool, plugins: tuple[Path, ...]
) -> None:
    """Compare the finished runs in FOLDERS in one report."""
    from coupler._run import reporting

    reporting.compare(folders, out, overwrite, _registry(plugins))
    click.echo(f"Report: {out / 'report.html'}")


COMMANDS = [report, compare]
