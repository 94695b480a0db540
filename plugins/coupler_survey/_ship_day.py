"""The study `ship-day`."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np

from coupler import Experiment, InputError, Results, StudyTables, parameter, suggest
from coupler.report import Finding, Section, Table, study_sections
from coupler_interfaces import Array, StockSummary
from coupler_survey._estimation.contracts import SurveyEstimate

if TYPE_CHECKING:
    import pandas as pd

_CONFIDENCE = 0.95


@attrs.frozen(eq=False)
class ShipDayTables(StudyTables):
    ship_day: pd.DataFrame


class _Outcome(NamedTuple):
    """Means over the years of a phase. `catch` is by member."""

    ship_days: float
    cv: float
    catch: Array


@attrs.frozen
class ShipDay:
    """Compare two variants of a closed loop, to see how more ship days change the CV and catch."""

    more: str = parameter(help="The variant with more ship days")
    less: str = parameter(help="The variant with fewer ship days")
    phase: str | None = parameter(None, "The phase to compare. By default it is the last")

    def _phase(self, experiment: Experiment) -> str:
        return self.phase or experiment.phases[-1].name

    def check(self, experiment: Experiment) -> None:
        phase, spans = self._phase(experiment), set()
        for setting, name in (("more", self.more), ("less", self.less)):
            if name not in experiment.variants:
                remedy = suggest(name, experiment.variants)
                raise InputError(f'there is no variant "{name}".', remedy, parameter=setting)
            variant = experiment.of_variant(name)
            for kind in (SurveyEstimate, StockSummary):
                if (count := len(variant.components(phase, gives=kind))) != 1:
                    cause = f'{count} components give {kind.__name__} in phase "{phase}".'
                    raise InputError(
                        cause, "Name a variant that has exactly one.", parameter=setting
                    )
            spans |= {(one.years, one.members) for one in variant.phases if one.name == phase}
        if len(spans) > 1 or spans.pop()[1] < 2:
            cause = "the variants cannot be compared member by member."
            raise InputError(
                cause,
                "Give both the same years and the same number of members. They need at least two "
                "members.",
            )

    def run(self, experiment: Experiment) -> None:
        import pandas as pd
        from scipy.special import stdtrit

        phase = self._phase(experiment)
        more, less = (_outcome(experiment.results, name, phase) for name in (self.more, self.less))
        if not (days := more.ship_days - less.ship_days) > 0:
            cause = f'"{self.more}" has no more ship days than "{self.less}".'
            raise InputError(
                cause,
                'Swap "more" and "less", or give the first variant more effort.',
                parameter="more",
            )
        gain = more.catch - less.catch  # members meet the same years in both, so most noise cancels
        error = gain.std(ddof=1) / np.sqrt(len(gain))
        margin = stdtrit(len(gain) - 1, (1 + _CONFIDENCE) / 2) * error
        row: dict[str, object] = {"more": self.more, "less": self.less, "members": len(gain)}
        for side, one in (("more", more), ("less", less)):
            row |= {f"ship_days_{side}": one.ship_days, f"cv_{side}": one.cv}
            row |= {f"catch_{side}_t": one.catch.mean()}
        row |= {"t_per_ship_day": gain.mean() / days, "standard_error": error / days}
        row["distinct"] = abs(gain.mean()) > margin
        experiment.keep(ShipDayTables(pd.DataFrame([row])))


def _outcome(results: Results, variant: str, phase: str) -> _Outcome:
    surveys = results.recordings(SurveyEstimate, variant=variant, phase=phase)
    stocks = results.recordings(StockSummary, variant=variant, phase=phase)
    estimates = list(surveys[0].values()) if surveys else []
    days = [one.ship_days.mean() for one in estimates if one.ship_days is not None]
    if not (days and stocks):
        cause = f'variant "{variant}" has no record of a simulated survey and a stock.'
        raise InputError(cause, "Record the outputs survey_estimate and stock_summary.")
    cv = np.concatenate([one.cv[np.isfinite(one.cv)] for one in estimates])
    members = stocks[0].phase.members
    catch = [one.for_members(members).catch.sum(axis=1) for one in stocks[0].values()]
    return _Outcome(float(np.mean(days)), cv.mean() if len(cv) else np.nan, np.mean(catch, axis=0))


_HEADINGS = {
    "less": "Smaller survey",
    "ship_days_less": "Its length (ship days)",
    "cv_less": "Its CV",
    "catch_less_t": "Its mean catch (t)",
    "more": "Larger survey",
    "ship_days_more": "Length (ship days)",
    "cv_more": "CV",
    "catch_more_t": "Mean catch (t)",
    "t_per_ship_day": "Gain (t per ship day)",
    "standard_error": "Standard error of the gain (t)",
    "distinct": "Is the gain distinct from zero?",
}


def sections(results: Results) -> list[Section]:
    return study_sections(results, ShipDayTables, _sections)


def _sections(tables: ShipDayTables) -> list[Section]:
    table = tables.ship_day
    row = table.iloc[0]
    text = (
        f"Going from {row['ship_days_less']:.1f} to {row['ship_days_more']:.1f} ship days a year "
        f"takes the survey's CV from {row['cv_less']:.2f} to {row['cv_more']:.2f}. The yearly "
        f"catch changes by {row['t_per_ship_day']:+,.0f} t for each extra day, with a Monte Carlo "
        f"standard error of {row['standard_error']:,.0f} t"
    )
    ending = (
        "."
        if row["distinct"]
        else f". With {row['members']} members, this change cannot be told from zero."
    )
    caption = (
        f"The values are yearly means. A change is distinct if its {_CONFIDENCE:.0%} interval "
        "does not include 0."
    )
    blocks: list[Finding | Table] = [
        Finding(text + ending),
        Table("ship_day", caption, table, _HEADINGS),
    ]
    return [Section("The worth of a ship day", blocks, order=7)]
