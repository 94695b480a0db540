"""Studies that try a rule at many values of one setting."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from coupler import Changes, Experiment, InputError, Results, StudyTables, parameter, warn
from coupler_hcr._outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd

    from coupler_hcr._measures import Trajectory

Row = dict[str, Any]


@attrs.frozen(eq=False)
class TuningTables(StudyTables):
    tuning: pd.DataFrame


@attrs.frozen(eq=False)
class ResponseTables(StudyTables):
    response: pd.DataFrame


@attrs.frozen
class _Scan:
    setting: str = parameter(help="The dotted key of a number, such as rule.rate")
    low: float = parameter(help="Its lowest value")
    high: float = parameter(help="Its highest value")
    levels: int = parameter(9, "Evenly spaced values to try", range=(2, 1000))
    set: dict[str, Any] = parameter(attrs.Factory(dict), "Other changes for these runs alone")

    def __attrs_post_init__(self) -> None:
        if self.low >= self.high:
            cause = f"{self.high:g} is not above low, {self.low:g}."
            raise InputError(cause, "Give a range of values.", parameter="high")

    def check(self, experiment: Experiment) -> None:
        for value in (*self.values[:2], self.high):  # the ends, and a step that may not be whole
            trial = experiment.changed(self.changes(value))
        if not any(trial.components(one.name, gives=Outcome) for one in trial.phases):
            remedy = 'Add "{use: performance, b_lim: ...}" to the phase that is managed.'
            raise InputError("nothing judges the stock.", remedy)

    @property
    def values(self) -> list[float]:
        return [_tidy(value) for value in np.linspace(self.low, self.high, self.levels)]

    def changes(self, value: float) -> Changes:
        return Changes(self.set | {self.setting: value})

    def table(self, rows: Sequence[Row]) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame([{"setting": self.setting} | row for row in rows])


@attrs.frozen
class Tuning(_Scan):
    """Find the value of a setting with the most yield at an acceptable Prob3 in every area."""

    risk_limit: float = parameter(0.05, "The highest Prob3 that is accepted", range=(0, 1))
    refinements: int = parameter(4, "Times the step is halved around the best", range=(0, 20))
    confirm: bool = parameter(True, "Whether to run the best again, all phases, with another seed")

    def run(self, experiment: Experiment) -> None:
        tried: dict[float, Row] = {}
        values, best = self.values, None
        for _ in range(self.refinements + 1):
            trials = experiment.trials([self.changes(value) for value in values])
            tried |= {v: self._row(v, trial) for v, trial in zip(values, trials, strict=True)}
            safe = [value for value in sorted(tried) if tried[value]["prob3"] <= self.risk_limit]
            if not safe:
                warn(f"No value of {self.setting} keeps Prob3 within {self.risk_limit:g}.")
                break
            best = max(safe, key=lambda value: tried[value]["yield_t"])
            values = _halfway(best, sorted(tried))
        rows = [tried[value] for value in sorted(tried)]
        if best is not None:
            tried[best]["role"] = "best"
            if best in (self.low, self.high):
                warn(f"The best {self.setting} is at the end of its range. Try a wider one.")
            if self.confirm:
                # The best of many noisy trials tends to look safer than it is.
                again = experiment.trial(self.changes(best).seed(experiment.seed + 1))
                rows.append(self._row(best, again) | {"role": "confirmation"})
            experiment.variant(f"{self.setting}={best:.4g}", self.changes(best))
        experiment.keep(TuningTables(self.table(rows)))

    def _row(self, value: float, trial: Results) -> Row:
        from coupler_hcr._measures import whole
        from coupler_hcr._sentences import riskiest

        areas = _judged(trial)
        row: Row = {"value": value, "role": "tried", "risk_limit": self.risk_limit}
        row["yield_t"], row["yield_t_se"] = whole(areas).measure("yield_t")
        row["prob3"], row["prob3_se"] = areas[riskiest(areas)[0]].measure("prob3")
        return row


@attrs.frozen
class Response(_Scan):
    """Show the last year's catch and biomass against mean F, as one setting is varied."""

    def run(self, experiment: Experiment) -> None:
        from coupler_hcr._figures import spread
        from coupler_hcr._measures import whole

        rows = []
        trials = experiment.trials([self.changes(value) for value in self.values])
        for value, trial in zip(self.values, trials, strict=True):
            trajectory = whole(_judged(trial))
            about = {"value": value, "years": len(trajectory.years), "f": trajectory.f.mean()}
            for name, series in (
                ("Catch", trajectory.catch),
                (trajectory.biomass_name, trajectory.biomass),
            ):
                rows.append(about | {"quantity": name} | spread(series[-1]))
        experiment.keep(ResponseTables(self.table(rows)))


def _judged(trial: Results) -> dict[str, Trajectory]:
    from coupler_hcr._measures import trajectories

    found = list(trajectories(trial).values())
    if len(found) != 1:
        cause = f'{len(found)} "performance" components are recorded in the managed phase.'
        raise InputError(cause, "Record exactly one.")
    return dict(found[0])


def _halfway(best: float, tried: list[float]) -> list[float]:
    at = tried.index(best)
    return [_tidy((best + other) / 2) for other in tried[max(at - 1, 0) : at + 2] if other != best]


def _tidy(value: float) -> float:
    return float(f"{value:.12g}")
