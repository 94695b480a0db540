"""The study `drift-value`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs
import numpy as np

from coupler import Experiment, InputError, StudyTables, Years, parameter, suggest
from coupler_interfaces import Array, Observation, StockSummary
from coupler_methods import BASELINES, Schedule
from coupler_studies import _phases
from coupler_studies._skill._record import TrackRecord
from coupler_studies._tables import ForecastTables

if TYPE_CHECKING:
    import pandas as pd

BY_AGE = "age-structured"
_RECRUITMENT_YEARS, _RECENT_YEARS = 10, 3


@attrs.frozen(eq=False)
class ValueTables(StudyTables):
    """Each model's error, its excess over ours, and the forecasts that only this study makes."""

    model_comparison: pd.DataFrame
    recruit_forecasts: pd.DataFrame
    age_forecasts: pd.DataFrame


@attrs.frozen
class Ages:
    """A stock without space or ocean. Lists start at age 0, and end in a plus group."""

    m: tuple[float, ...] = parameter(help="Natural mortality", range=(0, None))
    selectivity: tuple[float, ...] = parameter(help="F over mean F", range=(0, None))
    maturity: tuple[float, ...] = parameter(help="Share that is mature", range=(0, 1))
    weight: tuple[float, ...] = parameter(help="Weight in the stock", units="g", range=(0, None))

    def __attrs_post_init__(self) -> None:
        if len(set(map(len, attrs.astuple(self)))) > 1 or len(self.m) < 2:
            raise InputError("the lists differ in length.", "Give each the same two or more ages.")

    def schedule(self) -> Schedule:
        m, selectivity, maturity, weight = (np.array([one]) for one in attrs.astuple(self))
        return Schedule(
            selectivity=selectivity[None],
            m=m[None],
            catch_weight=weight[None],
            stock_weight=weight,
            maturity=maturity,
            f_before_spawning=0 * m,
            m_before_spawning=0 * m,
            landed=1 + 0 * m,
            plus_group=True,
        )

    def forecast(self, ssb: Array, recruits: Array, f: Array, leads: int) -> Array | None:
        """SSB after the last of these years, from cohorts that are rebuilt from their recruits.

        The level is set by the last three observed SSB. Later years have the mean F of the last
        three years, and the geometric mean of the last ten recruitments.
        """
        known = np.flatnonzero((recruits > 0) & ~np.isnan(f))
        if len(known) < len(self.m) + _RECENT_YEARS or not (ssb[-_RECENT_YEARS:] > 0).all():
            return None
        usual = np.exp(np.log(recruits[known][-_RECRUITMENT_YEARS:]).mean())
        recruits, f = (
            np.nan_to_num(np.append(one, np.full(leads, np.nan)), nan=later)[known[0] :]
            for one, later in ((recruits, usual), (f, f[known][-_RECENT_YEARS:].mean()))
        )
        schedule, path = self.schedule(), []
        numbers = np.eye(1, len(self.m)) * recruits[0]
        for fished, young in zip(f, recruits[1:], strict=False):
            numbers = schedule.projected(numbers, fished, young)
            path.append(schedule.ssb(numbers, schedule.f_at_age(0.0)).item())
        level = np.log(ssb[-_RECENT_YEARS:] / path[-leads - _RECENT_YEARS : -leads]).mean()
        return np.asarray(np.exp(level) * np.array(path[-leads:]))


@attrs.frozen
class DriftValue:
    """Say what each year's larval drift adds to the forecasts of SSB and of recruits.

    It compares the forecasts of a study "forecast-skill" with one of that study's alternatives,
    which has the mean drift, and with an age-structured model that has no ocean.
    """

    ages: Ages = parameter(help="The age-structured model")
    years: Years = parameter(help="The years in which recruits are scored, such as 2005-2019")
    skill: str = parameter("forecast-skill", "The study that forecasts, which must come first")
    alternative: str = parameter("mean-drift", "Its alternative that has the mean drift")
    phase: str = parameter("reanalysis", "The phase in which cohort-filter sees the observations")

    def _mean_drift(self, experiment: Experiment) -> Experiment:
        known = experiment.value(f"studies.{self.skill}").get("alternatives", {})
        if self.alternative not in known:
            cause = f'the study "{self.skill}" has no alternative "{self.alternative}".'
            raise InputError(cause, suggest(self.alternative, known), parameter="alternative")
        return experiment.changed(known[self.alternative])

    def _producers(self, experiment: Experiment) -> tuple[str, str]:
        return (
            _phases.producer(experiment, self.phase, StockSummary, None, "phase"),
            _phases.producer(experiment, self.phase, Observation, None, "phase"),
        )

    def check(self, experiment: Experiment) -> None:
        self._mean_drift(experiment)
        seen = experiment.contents(self.phase, self._producers(experiment)[1], Observation)
        for quantity in ("ssb", "recruits", "f"):
            seen.require(quantity, parameter="phase")
        if self.years.first is None:
            remedy = "Give the first and last year, such as 2005-2019."
            raise InputError(f"{self.years} is a count.", remedy, parameter="years")

    def run(self, experiment: Experiment) -> None:
        import pandas as pd

        kept = experiment.results.kept(ForecastTables).get(self.skill)
        if kept is None or not (kept.forecasts.quantity == "ssb").any():
            remedy = 'Put it before this study, with "quantities: [ssb]".'
            raise InputError(f'"{self.skill}" has not forecast SSB.', remedy, parameter="skill")
        ssb = kept.forecasts[kept.forecasts.quantity == "ssb"].astype({"area": str})
        stock, observer = self._producers(experiment)
        trials = {
            name: own.trial(until=self.phase)
            for name, own in {
                "base": experiment,
                self.alternative: self._mean_drift(experiment),
            }.items()
        }
        seen = _phases.messages(trials["base"], Observation, self.phase, observer)
        recruits = pd.concat(
            self._recruits(_phases.messages(trial, StockSummary, self.phase, stock), seen, name)
            for name, trial in trials.items()
        )
        by_age = self._by_age(seen, ssb)
        scored = pd.concat([ssb, by_age, recruits], ignore_index=True)
        experiment.keep(ValueTables(_compared(scored), recruits, by_age))

    def _recruits(
        self, run: dict[int, StockSummary], seen: dict[int, Observation], variant: str
    ) -> pd.DataFrame:
        """The model's own recruits, from the filtered stock, before it is given the observed."""
        import pandas as pd

        first, rows = self.years.first or 0, []
        for year in [year for year in run if first <= year < first + self.years.count]:
            if (own := run[year].own_recruits) is None:
                remedy = 'Run "cohort-filter" on "spam" in that phase.'
                raise InputError("the stock gives no recruits of its own.", remedy)
            areas = run[year].area
            values = zip(areas, np.median(own, 0), seen[year].by_area("recruits", areas)[0])  # noqa: B905
            rows += [(str(area), year, point, real) for area, point, real in values if real > 0]
        if not rows:
            cause = f"no recruits are observed in {self.years}."
            raise InputError(cause, "Give other years.", parameter="years")
        table = pd.DataFrame(rows, columns=["area", "origin", "forecast", "observed"])
        error = np.abs(np.log(table.forecast / table.observed))
        return table.assign(variant=variant, quantity="recruits", lead=0, log_error=error)

    def _by_age(self, seen: dict[int, Observation], ours: pd.DataFrame) -> pd.DataFrame:
        import pandas as pd

        areas, first, rows = np.array(list(ours.area.unique())), min(seen), []
        series = [_phases.observed(seen, name, areas).T for name in ("ssb", "recruits", "f")]
        for area, *own in zip(areas, *series, strict=True):
            ensembles = {}
            for count, origin in enumerate(seen, 1):
                ssb, recruits, f = (one[:count] for one in own)
                if (path := self.ages.forecast(ssb, recruits, f, ours.lead.max())) is not None:
                    ensembles[origin] = path[:, None]
            record = TrackRecord(BY_AGE, "ssb", str(area), first, own[0], ensembles)
            # Its intervals come from its own past errors, which the first origins do not have.
            origins = set(ours.origin)
            spread = {_case(row): row for row in record.scored(origins, is_calibrated=True)}
            for row in record.scored(origins, is_calibrated=False):
                blank = dict.fromkeys(("q05", "q95", "covered"), np.nan)
                rows += [spread.get(_case(row), row | blank)] * (row["variant"] == BY_AGE)
        return pd.DataFrame(rows, columns=ours.columns)


def _case(row: dict[str, object]) -> tuple[object, ...]:
    return row["variant"], row["origin"], row["lead"]


def _compared(scored: pd.DataFrame) -> pd.DataFrame:
    """Each model on the outcomes that it shares with ours, by quantity and lead.

    Areas share their good and bad years, so the standard error counts years and not forecasts.
    """
    import pandas as pd

    rows = []
    for (quantity, lead), cases in scored.groupby(["quantity", "lead"], sort=False):
        errors = cases.pivot_table("log_error", ["origin", "area"], "variant", sort=False)
        for variant in errors:
            shared = errors.dropna(subset=[variant, "base"])
            excess = shared[variant] - shared["base"]
            naive = min((shared[name].mean() for name in BASELINES if name in shared), default=None)
            rows.append(
                {
                    "quantity": quantity,
                    "lead": lead,
                    "variant": variant,
                    "log_error": shared[variant].mean(),
                    "over_naive": shared[variant].mean() / (naive or np.nan),
                    "coverage": cases[cases.variant == variant].covered.astype(float).mean(),
                    "excess": excess.mean(),
                    "excess_se": excess.groupby("origin").mean().sem(),
                    "forecasts": len(shared),
                }
            )
    return pd.DataFrame(rows)
