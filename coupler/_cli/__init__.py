"""The `coupler` command. Exit status is 0 for success, 2 for a mistake in the input, else 1."""

from __future__ import annotations

import io
import os
import sys
import traceback
from typing import Any

import click

from coupler._cli import catalogue, creating, reports, running, storage
from coupler._errors import CouplerError, InputError, out_of_memory


def _explained(error: Exception) -> str:
    if isinstance(error, CouplerError):
        return str(error)
    if isinstance(error, MemoryError):
        return str(out_of_memory(error))
    return f"{type(error).__name__}: {error}\n  Fix that, and then continue the run with --resume."


def _allow_any_letter() -> None:
    """On Windows, output that goes to a file is in a code page that lacks Greek letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            encoding = stream.encoding if is_chosen else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


class _Commands(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        _allow_any_letter()
        return super().main(*arguments, **options)

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (CouplerError, OSError, MemoryError) as error:
            if os.environ.get("COUPLER_TRACEBACK"):
                traceback.print_exc()
            click.echo(_explained(error), err=True)
            sys.exit(2 if isinstance(error, InputError) else 1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="coupler")
def main() -> None:
    """Fisheries forecasts from ocean to quota, described in YAML."""


for _module in (running, catalogue, creating, reports, storage):
    for _command in _module.COMMANDS:
        main.add_command(_command)
