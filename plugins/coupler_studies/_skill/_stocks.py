"""The study `stock-skill`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Literal

import attrs
import numpy as np

from coupler import Experiment, InputError, Years, note, parameter, stand_in, warn
from coupler_interfaces import Array, Assessment, AssessmentArchive
from coupler_methods import scores
from coupler_studies._skill._models import FEWEST_YEARS, by_age, by_delay
from coupler_studies._skill._record import Row, TrackRecord, forecast_tables

_OURS = "base"
_FIRST_BY_AGE = 5  # years that a projection by age needs
_RESCALED = 10  # a series that changes by this factor has another unit, or has become an index
_MOST_NAMED = 12


@attrs.frozen(eq=False)
class Series:
    """One assessment of one stock. Arrays go from `first_year` to the last year with biomass."""

    stock: str
    quantity: str
    first_year: int
    biomass: Array
    recruits: Array
    f: Array
    ages: Assessment | None

    @property
    def last_year(self) -> int:
        return self.first_year + len(self.biomass) - 1

    def forecast(self, origin: int, leads: int) -> Array | None:
        known = origin + 1 - self.first_year
        if self.ages is None:
            return by_delay(self.biomass[:known], self.recruits[:known], self.f[:known], leads)
        if known < _FIRST_BY_AGE:
            return None
        return by_age(self.ages.until(origin), leads, self.quantity)

    def record(self, leads: int) -> TrackRecord:
        origins = range(self.first_year, self.last_year + 1)
        paths = {origin: self.forecast(origin, leads) for origin in origins}
        ensembles = {origin: path[:, None] for origin, path in paths.items() if path is not None}
        return TrackRecord(
            _OURS, self.quantity, self.stock, self.first_year, self.biomass, ensembles
        )


@attrs.frozen
class StockSkill:
    """Forecast the SSB of every assessed stock from many origins, with calibrated intervals.

    A stock with numbers at age is projected by age, and any other by a delay-difference model.
    Where there are assessments of several years, each is replayed as it was on the day.
    """

    leads: int = parameter(3, "Years ahead", range=(1, 10))
    quantity: Literal["ssb", "tsb"] = parameter(
        "ssb", "The biomass to forecast. A stock that lacks it gets the other"
    )
    origins: Years | None = parameter(
        None, "The origins to score, or a count of the latest; by default all that can be"
    )

    def check(self, experiment: Experiment) -> None:
        if not any(
            experiment.components(p.name, gives=AssessmentArchive) for p in experiment.phases
        ):
            remedy = 'Add "assessment-archive". For a stock model, use the study "forecast-skill".'
            raise InputError("no component gives assessments to forecast.", remedy)

    def run(self, experiment: Experiment) -> None:
        stocks: dict[str, dict[int, Series]] = {}
        results = experiment.results if experiment.variants == ["base"] else experiment.trial()
        for recording in results.recordings(AssessmentArchive):
            for vintage, series in _series(recording.last, self.quantity):
                stocks.setdefault(series.stock, {})[vintage] = series
        comparable = {name: _comparable(vintages) for name, vintages in stocks.items()}
        revisions = [row for vintages in comparable.values() for row in _revisions(vintages)]
        rows: list[Row] = []
        outlook: list[Row] = []
        replay: list[Row] = []
        for vintages in comparable.values():
            latest = vintages[max(vintages)]
            record = latest.record(self.leads)
            rows += record.scored(self._origins(latest), is_calibrated=True)
            outlook += record.outlook(_revision_sd(revisions, max(vintages)))
            for vintage in sorted(vintages)[:-1]:
                then = vintages[vintage].record(self.leads)
                replay += _replayed(then, record, vintage, _revision_sd(revisions, vintage))
        needs = f"SSB or TSB, and recruits, in at least {FEWEST_YEARS + 4} years"
        if not rows:
            raise InputError("no stock can be forecast from those origins.", f"Each needs {needs}.")
        scored = {row["area"] for row in rows}
        if left := [name for name in stocks if name not in scored]:
            warn(
                f"{len(left)} stocks are left out, since a forecast needs {needs}: {_named(left)}."
            )
        aged = sum(stocks[str(name)][max(stocks[str(name)])].ages is not None for name in scored)
        note(
            f"Stocks that are projected by age: {aged}. Stocks that have only yearly totals, and "
            f"get a delay-difference model: {len(scored) - aged}. Each forecast keeps the last F "
            "and recent mean recruitment."
        )
        stand_in(
            "The forecast test has some hindsight. A forecast uses no year after its start, but "
            "the latest assessment used later years when it estimated that start."
        )
        experiment.keep(forecast_tables(rows, outlook, replay))

    def _origins(self, series: Series) -> range:
        if self.origins is None:
            return range(series.first_year, series.last_year)
        first = self.origins.first or series.last_year - self.origins.count
        return range(first, first + self.origins.count)


def _named(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + " and more" * (len(names) > _MOST_NAMED)


def _series(archive: AssessmentArchive, wanted: str) -> Iterator[tuple[int, Series]]:
    for number, (stock, vintage) in enumerate(zip(archive.stock, archive.vintage, strict=True)):
        own = archive.assessment == number
        other = "tsb" if wanted == "ssb" else "ssb"
        quantity = wanted if (getattr(archive, wanted)[own] > 0).any() else other
        biomass, years = getattr(archive, quantity)[own], archive.year[own]
        # What an assessment shows after its own year is its forecast.
        known = years[(biomass > 0) & ((years <= vintage) | (vintage == 0))]
        span = np.arange(known.min(), known.max() + 1) if len(known) else years[:1]
        values = np.full((3, len(span)), np.nan)
        inside = np.isin(years, span)
        given = np.array([biomass, archive.recruits[own], archive.f[own]])
        values[:, years[inside] - span[0]] = given[:, inside]
        (biomass, recruits, f), ages = values, archive.at_age(number)
        yield int(vintage), Series(str(stock), quantity, int(span[0]), biomass, recruits, f, ages)


def _logs(series: Series) -> dict[int, float]:
    years = range(series.first_year, series.last_year + 1)
    return {year: np.log(one) for year, one in zip(years, series.biomass, strict=True) if one > 0}


def _comparable(vintages: Mapping[int, Series]) -> dict[int, Series]:
    """The assessments that measure the same thing as the latest does."""
    latest, kept = vintages[max(vintages)], {}
    now = _logs(latest)
    for vintage, series in vintages.items():
        gaps = [log - now[year] for year, log in _logs(series).items() if year in now]
        is_alike = gaps and abs(np.median(gaps)) < np.log(_RESCALED)
        if series is latest or (is_alike and series.quantity == latest.quantity):
            kept[vintage] = series
        elif gaps:
            note(f"Earlier assessments of {latest.stock} in another unit are not replayed.")
    return kept


def _revisions(vintages: Mapping[int, Series]) -> Iterator[tuple[int, float]]:
    """The year of each later assessment, and how it changed an earlier one's last biomass."""
    logs = {vintage: _logs(series) for vintage, series in vintages.items()}
    for earlier, series in vintages.items():
        year = series.last_year
        for later in vintages:
            if later > earlier and year in logs[later] and year in logs[earlier]:
                yield later, logs[later][year] - logs[earlier][year]


def _revision_sd(revisions: list[tuple[int, float]], vintage: int) -> float:
    """Over all stocks, of the revisions that were known in that year."""
    known = [change for year, change in revisions if year <= vintage]
    return float(np.sqrt(np.mean(np.square(known)))) if known else 0.0


def _replayed(
    then: TrackRecord, now: TrackRecord, vintage: int, revision_sd: float
) -> Iterator[Row]:
    """The same outcomes, forecast from the assessment of the day and from the latest."""
    origin = then.first_year + len(then.observed) - 1
    if origin not in then.ensembles or origin not in now.ensembles:
        return
    for lead in range(1, len(then.ensembles[origin]) + 1):
        of_day, hindsight = then.calibrated(origin, lead, revision_sd), now.calibrated(origin, lead)
        if of_day is None or hindsight is None:
            continue
        for start, record, forecast in (
            ("of the day", then, of_day),
            ("hindsight", now, hindsight),
        ):
            rows = scores({_OURS: forecast}, record.past(origin), lead, now.outcome(origin + lead))
            yield from (
                {"start": start, "vintage": vintage} | now.about(origin) | row for row in rows
            )
