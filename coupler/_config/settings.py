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

    source: str | None = parameter(None, "The component that gives it, or component.port")
    lag: int | None = parameter(None, "Periods by which it is late", range=(0, 1000))
    reduce: Reduction | None = parameter(None, "How a change of period is bridged")
    link: Mode | None = parameter(None, "Whether it passes in memory or through NetCDF files")


@attrs.frozen
class ComponentSettings:
    """The keys that every component has beside its own parameters."""

    use: str = parameter(help="The kind of component, from coupler list")
    inputs: dict[str, InputSettings | str] = parameter(
        _empty(), "Sources of inputs that do not wire themselves, or none to leave one empty"
    )
    record: bool | tuple[str, ...] | None = parameter(
        None,
        "Whether its messages are kept, or which ports or contracts; by default the yearly ones",
    )
    season: Season | None = parameter(None, "The part of the year in which it runs or reads")
    species: Any = parameter(None, "A species other than the config's")


@attrs.frozen
class PhaseSettings:
    """One stretch of a run."""

    years: Years | YearsOf = parameter(
        help='The first and last year, such as 1990-2004, a count, or "of" and a component'
    )
    run: tuple[str, ...] = parameter(help="The components that run, in any order")
    members: int | None = parameter(None, "Ensemble members", range=(1, None))
    set: dict[str, Any] = parameter(_empty(), "Settings of components in this phase alone")
    known_until: int | None = parameter(
        None, "Last year that this phase may read of earlier ones, if before the config's"
    )


@attrs.frozen
class ExchangeSettings:
    """Where offline links keep their files."""

    folder: str | None = parameter(None, "Folder of the files; by default in the run folder")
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
    plugins: tuple[Path, ...] = parameter((), "Python files to load as plugins; they are run")
    stand_ins: tuple[str, ...] = parameter(
        (), "Sentences for the report on inputs that are not real"
    )
    seed: int = parameter(1, "Seed of every random stream", range=(0, None))
    species: Any = parameter(None, "A species by name, a YAML file, or {use: name, trait: value}")
    members: int = parameter(1, "Ensemble members, where a phase does not say", range=(1, None))
    failed_members: Literal["stop", "drop"] = parameter(
        "stop", "Whether a member that fails stops the run, or is left out and counted"
    )
    start: int = parameter(2001, "First year, if no phase is dated", range=(FIRST_YEAR, LAST_YEAR))
    known_until: int | None = parameter(
        None, "Last year that a phase may read of earlier phases, to test a forecast"
    )
    links: Mode = parameter("online", "Whether links pass in memory or through NetCDF files")
    exchange: ExchangeSettings = parameter(ExchangeSettings(), "Where offline links keep files")
    checkpoint_every: float = parameter(
        5.0,
        "Least time between checkpoints, which fall at the end of a year",
        units="s",
        range=(0, None),
    )
    components: dict[str, Any] = parameter(_empty(), "Components by a name of your choice")
    years: Years | None = parameter(None, "For a run without phases: its years")
    phases: dict[str, PhaseSettings | None] = parameter(_empty(), "Phases, in the order they run")
    variants: dict[str, dict[str, Any] | None] = parameter(
        _empty(), "Runs to compare, each as the settings that it changes"
    )
    sweep: dict[str, tuple[Any, ...]] = parameter(
        _empty(), "Lists of values by setting; every combination is a variant"
    )
    studies: dict[str, Any] = parameter(_empty(), "Studies that follow the run, by name")
