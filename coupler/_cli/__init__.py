"""The `coupler` command. Exit status is 0 for success, 2 for a mistake in the input, else 1."""

from __future__ import annotations

import os
import sys
import traceback

import click

from coupler._cli import catalogue, creating, reports, running, storage
from coupler._errors import CouplerError, InputError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (CouplerError, OSError, MemoryError) as error:
            if os.environ.get("COUPLER_TRACEBACK"):
                traceback.print_exc()
            explained = isinstance(error, CouplerError)
            remedy = "Once that is mended, a run goes on with --resume."
            click.echo(
                error if explained else f"{type(error).__name__}: {error}\n  {remedy}", err=True
            )
            sys.exit(2 if isinstance(error, InputError) else 1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="coupler")
def main() -> None:
    """Fisheries forecasts from ocean to quota, described in YAML."""


for _module in (running, catalogue, creating, reports, storage):
    for _command in _module.COMMANDS:
        main.add_command(_command)
