"""The settings of one source of assessments."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import attrs

from coupler import InputError, parameter
from coupler.tables import TableOptions
from coupler_assessment_files._quantities import canonical

SAG_ADDRESS = "https://sag.ices.dk/SAG_API/api/"


@attrs.frozen
class Service:
    """How to reach the ICES Stock Assessment Graphs web service."""

    address: str = parameter(SAG_ADDRESS, "Address of the service")
    timeout: float = parameter(
        30, "Longest wait for one reply", units="s", above=0, range=(0, 3600)
    )
    retries: int = parameter(2, "How often a failed request is repeated", range=(0, 10))
    keep_days: float = parameter(7, "How long a reply is reused", units="day", range=(0, None))

    def __attrs_post_init__(self) -> None:
        if not self.address.startswith(("https://", "http://")):
            cause = f'"{self.address}" is not a web address.'
            raise InputError(cause, "Start it with https://.", parameter="address")


@attrs.frozen
class SmsLayout:
    """What the input files of SMS do not say themselves."""

    first_year: int | None = parameter(
        None, "The year of the first row. By default it is read from that row's comment"
    )
    seasons: int | None = parameter(
        None,
        "The number of rows for each year. By default it is read from the comments",
        range=(1, 12),
    )
    first_age: int = parameter(0, "Age of the first column", range=(0, None))
    fleet_ages: tuple[int, ...] = parameter(
        (), "The first age of each fleet in fleet_catch.in", range=(0, None)
    )


@attrs.frozen
class Source:
    """One file, or one stock of the web service, and what to take from it."""

    file: Path | None = parameter(None, "A table, an FLStock, or an assessment model's file")
    sag: str | None = parameter(None, "Stock to fetch from the ICES SAG service, such as san.sa.1r")
    stocks: tuple[str, ...] | dict[str, str] = parameter(
        (), "The stocks to read, as a list or as {stock: area}. By default all are read"
    )
    area: str | None = parameter(None, "The name of the area, if the source holds one stock")
    quantities: tuple[str, ...] | dict[str, str] = parameter(
        (), "The quantities to read, as a list or as {quantity: new name}. By default all are read"
    )
    units: dict[str, str] = parameter(
        attrs.Factory(dict), "Units in the file, by quantity, such as {recruits: thousands}"
    )
    cv: float | dict[str, float] | None = parameter(
        None, "Coefficient of variation where the file gives no interval", range=(0, None)
    )
    last_year: int | None = parameter(None, "Last year to use")
    assessment_year: int | Literal["latest"] | None = parameter(
        None, "Which assessment to take, where there are several"
    )
    holds: str | None = parameter(
        None,
        "The quantity in the file, if the file does not name it. You need this when the columns "
        "are ages or stocks",
    )
    season: int | None = parameter(
        None, "The season to read, if the table has several in each year"
    )
    f_ages: tuple[int, int] | None = parameter(None, "First and last age of mean F, for FLR data")
    credit: str | None = parameter(None, "Who made the assessment, for the report")
    table: TableOptions = parameter(TableOptions(), "How to read the file")
    service: Service = parameter(Service(), "How to reach the SAG service")
    interval: float | None = parameter(
        None, "Probability between the low and high values, such as 0.9", range=(0.5, 0.999)
    )
    sms: SmsLayout = parameter(SmsLayout(), "The years and ages of SMS's input files")

    def __attrs_post_init__(self) -> None:
        if (self.file is None) == (self.sag is None):
            remedy = 'Give either "file", or a stock code in "sag".'
            raise InputError("an assessment needs exactly one source.", remedy, parameter="file")

    @property
    def name(self) -> str:
        return self.file.name if self.file else f"ICES SAG {self.sag}"

    @property
    def new_names(self) -> dict[str, str]:
        """The name in the run of each quantity that is asked for."""
        return {canonical(old): canonical(new) for old, new in renaming(self.quantities).items()}


def renaming(names: tuple[str, ...] | dict[str, str]) -> dict[str, str]:
    return dict(names) if isinstance(names, dict) else {name: name for name in names}
