"""The hooks that a plugin may implement. Built-in models use the same ones."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

import attrs
import pluggy

if TYPE_CHECKING:
    import pandas as pd

    from coupler._results import Results
    from coupler.report import Section

#: A plugin states the version that it was written for as `COUPLER_API`.
API_VERSION = 1

hookimpl = pluggy.HookimplMarker("coupler")
_hookspec = pluggy.HookspecMarker("coupler")


@attrs.frozen
class Species:
    """A named set of traits, which fill the settings that are declared with `trait`.

    Parameters
    ----------
    name
        The name that follows `species:` in a config.
    help
        One line for `coupler list`.
    traits
        Values or functions by name. The entry `"use": NAME` takes the traits that are not listed
        from another species, or from a YAML file.
    """

    name: str
    help: str
    traits: Mapping[str, object]


@attrs.frozen
class Inspection:
    """How files were understood, for `coupler inspect`.

    Parameters
    ----------
    lines
        Text for people.
    details
        The same facts for `inspect --json`.
    """

    lines: Sequence[str]
    details: Mapping[str, object]


class Reader(Protocol):
    """Explains one kind of data file to `coupler inspect`.

    One that has `is_fallback = True` is asked only after the others.
    """

    def recognises(self, path: Path) -> bool: ...

    def inspect(
        self, paths: Sequence[Path], at: tuple[float, float, float] | None
    ) -> Inspection: ...


class Hooks(Protocol):
    @_hookspec
    def coupler_components(self) -> Mapping[str, type]:
        """Component classes, by the name that follows `use:` in a config."""

    @_hookspec
    def coupler_species(self) -> Iterable[Species]:
        """Species, which a config names after `species:`."""

    @_hookspec
    def coupler_studies(self) -> Mapping[str, type]:
        """Study classes, by the name that follows `use:` under `studies:`."""

    @_hookspec
    def coupler_configs(self) -> Iterable[Path]:
        """Config files, which then run by their name without `.yaml`."""

    @_hookspec
    def coupler_readers(self) -> Mapping[str, Reader]:
        """File readers for `coupler inspect`, by name."""

    @_hookspec
    def coupler_tables(self, results: Results) -> Mapping[str, pd.DataFrame]:
        """Tables of a finished run, by their name in `tables/`. Give none if nothing fits."""

    @_hookspec
    def coupler_report(self, results: Results) -> Iterable[Section]:
        """Sections of the report. Give none if the run holds nothing for this plugin."""
