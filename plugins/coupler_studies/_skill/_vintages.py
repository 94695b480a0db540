"""The study `vintage-skill`."""

from __future__ import annotations

import attrs
import numpy as np

from coupler import Changes, Experiment, InputError, Years, parameter, stand_in
from coupler_methods import Forecast, scores
from coupler_studies import _phases
from coupler_studies._skill._forecasts import ForecastSkill
from coupler_studies._skill._record import Row, TrackRecord, forecast_tables
from coupler_studies._skill._scores import Quantity


@attrs.frozen
class VintageSkill:
    """Forecast with a stock model from each year's assessment, as it was on the day.

    The config's own assessment gives the outcomes. It also gives a second forecast of each outcome,
    which shows how much hindsight helps.
    """

    setting: str = parameter(help="The setting that picks an assessment, as ices.assessment_year")
    vintages: Years = parameter(help="The years of the assessments, such as 2017-2022")
    phase: str = parameter("reanalysis", "The phase with observations, which ends at each origin")
    leads: int = parameter(3, "Years ahead", range=(1, None))
    quantities: tuple[Quantity, ...] = parameter(("ssb",), "What to score")

    def __attrs_post_init__(self) -> None:
        if self.vintages.first is None:
            remedy = "Give the first and last year, such as 2017-2022."
            raise InputError(f"{self.vintages} is a count.", remedy, parameter="vintages")

    @property
    def _years(self) -> range:
        first = self.vintages.first or 0
        return range(first, first + self.vintages.count)

    def _skill(self, origins: Years) -> ForecastSkill:
        return ForecastSkill(
            phase=self.phase,
            origins=origins,
            leads=self.leads,
            quantities=self.quantities,
            shared_start=True,
        )

    def _of_the_day(self, experiment: Experiment, vintage: int) -> Experiment:
        first = _phases.phase_named(experiment, self.phase).years[0]
        changes = Changes({self.setting: vintage}).years(self.phase, range(first, vintage + 2))
        return experiment.changed(changes)

    def check(self, experiment: Experiment) -> None:
        self._skill(self.vintages).check(experiment)
        for vintage in self._years:
            self._skill(Years(1, vintage)).check(self._of_the_day(experiment, vintage))

    def run(self, experiment: Experiment) -> None:
        latest = list(self._skill(self.vintages).records(experiment, "base"))
        replay: list[Row] = []
        for vintage in self._years:
            own = self._of_the_day(experiment, vintage)
            records = self._skill(Years(1, vintage)).records(own, "base")
            for then, now in zip(records, latest, strict=True):
                replay += _scored("of the day", then, now, vintage)
                replay += _scored("hindsight", now, now, vintage)
        if not replay:
            cause = "no forecast meets an observation."
            raise InputError(cause, "Give earlier years.", parameter="vintages")
        stand_in(
            "An assessment of the day does not know the F and the recruits of its own year. The "
            "latest assessment knows them, and the outcomes are its estimates."
        )
        rows = [row for one in latest for row in one.scored(self._years, is_calibrated=False)]
        experiment.keep(forecast_tables(rows, [], replay))


def _scored(start: str, record: TrackRecord, truth: TrackRecord, origin: int) -> list[Row]:
    return [
        {"start": start, "vintage": origin} | truth.about(origin) | row
        for lead, ensemble in enumerate(record.ensembles[origin], 1)
        for row in scores(
            {record.variant: Forecast(float(np.median(ensemble)), ensemble)},
            record.past(origin),
            lead,
            truth.outcome(origin + lead),
        )
    ]
