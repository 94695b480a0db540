"""The keys of a config, other than the parameters of its components."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any, Literal, Self

import attrs

from coupler._component.parameters import parameter
from coupler._component.ports import Reduction
from coupler_interfaces import Season

Mode = Literal["online", "offline"]
FIRST_YEAR, LAST_YEAR = 3, 9996  # Python's dates, less room for seasons and lags


def _empty() -> object:
    return attrs.Factory(dict)


@attrs.frozen
class Years:
    """Either dated years, `1990-2004` or `[1990, 2004]`, or a count of them, `50`.

    Parameters
    ----------
    count
        The number of years.
    first
        The first year, or None if the years are only counted.
    """

    count: int
    first: int | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read years as a config writes them, or raise `ValueError`.

        Parameters
        ----------
        text
            Such as "1990-2004", "[1990, 2004]", "50" or "50 years".
        """
        if re.fullmatch(r"\[\d{1,4}(, \d{1,4})+\]", text):
            years = json.loads(text)  # a pair, or every year of a range
            if len(years) == 2 or years == list(range(years[0], years[-1] + 1)):
                text = f"{years[0]}-{years[-1]}"
        if dated := re.fullmatch(r"(\d{1,4})\s*(?:[-:\u2013]|to)\s*(\d{1,4})", text.strip()):
            first, last = int(dated[1]), int(dated[2])
            if first <= last:
                return cls(last - first + 1, first)
        elif re.fullmatch(r"[1-9]\d{0,3}", text.strip()):
            # Nobody can tell whether 2004 is a year or a count, so both are written otherwise.
            if not 1800 < int(text) < 2200:
                return cls(int(text))
            raise ValueError(f'"{text}-{text}" for that year, or "{text} years" for so many')
        elif counted := re.fullmatch(r"([1-9]\d{0,3}) years", text.strip()):
            return cls(int(counted[1]))
        raise ValueError("a count of years, such as 50, or the first and last, such as 1990-2004")

    def __str__(self) -> str:
        if self.first is None:
            return f"{self.count} years"
        return f"{self.first}-{self.first + self.count - 1}"


@attrs.frozen
class YearsOf:
    """The years that a component's data cover, written as `of assessment`."""

    component: str

    @classmethod
    def parse(cls, text: str) -> Self:
        if named := re.fullmatch(r"of (.+)", text.strip()):
            return cls(named[1])
        raise ValueError('"of" and the name of a component')

    def __str__(self) -> str:
        return f"of {self.component}"


@attrs.frozen
class InputSettings:
    """Where one input of a component comes from, and how it is read."""

    source: str | None = parameter(
        None, "The component from which the input comes, or component.output"
    )
    lag: int | None = parameter(
        None, "The number of periods by which the input is read late", range=(0, 1000)
    )
    reduce: Reduction | None = parameter(
        None, "How to convert the input, if its source has shorter or longer periods"
    )
    link: Mode | None = parameter(
        None, "Whether the input passes in memory or through NetCDF files"
    )


@attrs.frozen
class ComponentSettings:
    """The keys that every component has beside its own parameters."""

    use: str = parameter(help='The kind of component, as "coupler list" names it')
    inputs: dict[str, InputSettings | str] = parameter(
        _empty(),
        "The source of each input that coupler cannot connect by itself. Write none to leave an "
        "optional input empty",
    )
    record: bool | tuple[str, ...] | None = parameter(
        None,
        "Whether its outputs are kept, or a list of the outputs or contracts to keep. By "
        "default, the yearly outputs are kept",
    )
    season: Season | None = parameter(None, "The part of the year in which it runs or reads")
    species: Any = parameter(None, "A species to use in place of the config's species")


@attrs.frozen
class PhaseSettings:
    """One stretch of a run."""

    years: Years | YearsOf = parameter(
        help='The first and last year, such as 1990-2004, or a number of years. Write "of NAME" '
        "for the years that the data of a component cover"
    )
    run: tuple[str, ...] = parameter(help="The components that run, in any order")
    members: int | None = parameter(None, "Ensemble members", range=(1, None))
    set: dict[str, Any] = parameter(
        _empty(), "Settings of components that apply in this phase only"
    )
    known_until: int | None = parameter(
        None, "The last year of earlier phases that this phase may read, if before the config's"
    )


@attrs.frozen
class ExchangeSettings:
    """Where offline links keep their files."""

    folder: str | None = parameter(
        None, "The folder for the files. By default it is in the run folder"
    )
    timeout: float = parameter(600.0, "How long to wait for a file", units="s", range=(0, None))


@attrs.frozen
class RunSettings:
    """A whole config."""

    title: str = parameter("", "One line that says what the run is")
    question: str = parameter("", "The question that the run answers. It heads the report")
    headline: str = parameter(
        "", "The figure or table that opens the report, by the name of its CSV file without .csv"
    )
    topic: str = parameter("", 'The heading under which "coupler list" shows this config')
    extends: str | None = parameter(None, "A config to start from: a path or a shipped name")
    plugins: tuple[Path, ...] = parameter((), "Python files to load as plugins. Their code is run")
    stand_ins: tuple[str, ...] = parameter(
        (), "Sentences that tell the reader of the report which inputs are not real"
    )
    seed: int = parameter(1, "The seed of all random numbers", range=(0, None))
    species: Any = parameter(
        None,
        "The name of a species, its YAML file, or a species with changes, as in "
        "{use: sandeel, hatch_date: 5 Mar}",
    )
    members: int = parameter(
        1, "The number of ensemble members, for phases that do not set their own", range=(1, None)
    )
    failed_members: Literal["stop", "drop"] = parameter(
        "stop", "Whether a member that fails stops the run, or is left out and counted"
    )
    start: int = parameter(
        2001, "The first year, if no phase has dates", range=(FIRST_YEAR, LAST_YEAR)
    )
    known_until: int | None = parameter(
        None, "The last year of earlier phases that a phase may read. Use it to test a forecast"
    )
    links: Mode = parameter("online", "Whether links pass in memory or through NetCDF files")
    exchange: ExchangeSettings = parameter(ExchangeSettings(), "Where offline links keep files")
    checkpoint_every: float = parameter(
        5.0,
        "The shortest time between two checkpoints. They are written at the end of a model year",
        units="s",
        range=(0, None),
    )
    components: dict[str, Any] = parameter(
        _empty(), "The components, each under a name of your choice"
    )
    years: Years | None = parameter(None, "The years of a run that has no phases")
    phases: dict[str, PhaseSettings | None] = parameter(_empty(), "Phases, in the order they run")
    variants: dict[str, dict[str, Any] | None] = parameter(
        _empty(), "The runs to compare. Each lists the settings that it changes"
    )
    sweep: dict[str, tuple[Any, ...]] = parameter(
        _empty(), "A list of values for each setting. Every combination becomes a variant"
    )
    studies: dict[str, Any] = parameter(_empty(), "Studies that follow the run, by name")
