"""The study `catch-options`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple

import attrs
import numpy as np

from coupler import Experiment, InputError, Random, StudyTables, note, parameter, suggest, warn
from coupler_advice._assessed import assessment_of, recorded, source_of_assessment
from coupler_advice._points import PointTables
from coupler_interfaces import Array, Assessment, ReferencePoints
from coupler_methods import (
    CatchOption,
    Schedule,
    assessment_errors,
    catch_options,
    numbers_after,
    ratio,
)

if TYPE_CHECKING:
    import pandas as pd

_MAX_F = 5.0
_RULE = "ICES advice rule"


@attrs.frozen(eq=False)
class OptionTables(StudyTables):
    catch_options: pd.DataFrame
    catch_basis: pd.DataFrame


@attrs.frozen
class Inputs:
    """Values to use in place of the assessment's. Lists go by age, and then by season."""

    numbers: tuple[float, ...] | None = parameter(
        None, "Fish on 1 January after the last assessed year", range=(0, None)
    )
    selectivity: tuple[float, ...] | None = parameter(None, "Relative F", range=(0, None))
    m: tuple[float, ...] | None = parameter(None, "Natural mortality", range=(0, None))
    maturity: tuple[float, ...] | None = parameter(None, "Share that is mature", range=(0, 1))
    stock_weight: tuple[float, ...] | None = parameter(
        None, "In the stock", units="g", range=(0, None)
    )
    catch_weight: tuple[float, ...] | None = parameter(
        None, "In the catch", units="g", range=(0, None)
    )

    def put_in(self, schedule: Schedule, assessment: Assessment) -> Schedule:
        given = {}
        for name, values in attrs.asdict(self).items():
            if values is not None:
                shape = getattr(schedule, name, schedule.maturity).shape
                if len(values) != np.prod(shape):
                    cause = f'"{name}" has {len(values)} values, and needs {np.prod(shape)}.'
                    remedy = f"Give ages {assessment.age[0]} to {assessment.age[-1]}"
                    each = ", for one season after the other" * (np.prod(shape) > shape[-1])
                    raise InputError(cause, f"{remedy}{each}.", parameter="inputs")
                given[name] = np.reshape(values, shape)
        given.pop("numbers", None)
        if "selectivity" in given:
            first, last = assessment.f_ages - assessment.age[0]
            if not (mean := given["selectivity"].sum(axis=1)[0, first : last + 1].mean()):
                cause = "the selectivity is 0 at all the ages of mean F."
                raise InputError(cause, "Correct it.", parameter="inputs")
            given["selectivity"] = given["selectivity"] / mean
        return attrs.evolve(schedule, **given)  # type: ignore[arg-type]


class Start(NamedTuple):
    """1 January of the year of the advice. `recruits` are those of the year after, by member."""

    numbers: Array
    recruits: Array
    f: float
    catch: float


@attrs.frozen
class CatchOptions:
    """Project an assessment to the year of the advice, and show what each F, catch or SSB gives.

    The table is that of the best estimate. The chance of falling below B_lim is that of taking each
    option's catch from a stock whose numbers and recruits are uncertain.
    """

    options: dict[str, CatchOption] = parameter(
        attrs.Factory(dict), "Rows by their basis, as {low: {f: 0.1}, same: {catch: 5000}}"
    )
    standard: bool = parameter(True, "Whether the usual rows of an ICES advice sheet come first")
    intermediate_years: int = parameter(
        1, "Years between the last assessed year and that of the advice", range=(0, 5)
    )
    intermediate_f: float | None = parameter(
        None, "F in those years; by default that of the last assessed year", range=(0, _MAX_F)
    )
    intermediate_catch: float | None = parameter(
        None, "The catch in each of those years, in place of an F", units="t", range=(0, None)
    )
    f_after: Literal["same"] | float = parameter(
        "same", "F before spawning in the year after the advice. A closure stays closed"
    )
    recruits: float | None = parameter(
        None, "Recruits where none are assessed; by default a geometric mean", above=0
    )
    recruitment_years: int = parameter(10, "Last years of that mean", range=(1, None))
    biology_years: int = parameter(3, "Last years for weights, maturity and M", range=(1, None))
    selectivity_years: int = parameter(3, "Last years for selectivity", range=(1, None))
    inputs: Inputs = parameter(Inputs(), "Values at age to use in place of those means")
    points: dict[str, float] = parameter(
        attrs.Factory(dict),
        "Reference points, as {b_lim: 1000, f_target: 0.3}; by default those that the run found",
        range=(0, None),
    )
    start_cv: float | None = parameter(
        None,
        "CV of the last assessed numbers; by default the assessment's covariance, or else 0.2",
        range=(0, 2),
    )
    draws: int = parameter(2000, "Draws for the chance of falling below B_lim", range=(10, 100_000))
    assessment: str | None = parameter(None, "The assessment's component, if there are several")

    def __attrs_post_init__(self) -> None:
        if self.intermediate_catch is not None and self.intermediate_f is not None:
            cause = "the intermediate year has both an F and a catch."
            raise InputError(cause, "Give one of them.", parameter="intermediate_catch")
        if not self.intermediate_years and (self.intermediate_catch, self.intermediate_f) != (
            None,
            None,
        ):
            cause = "there is no intermediate year to give an F or a catch."
            raise InputError(cause, "Set it to 1.", parameter="intermediate_years")
        if not self.standard and not self.options:
            raise InputError("the table has no rows.", "Give some.", parameter="options")
        if self.f_after != "same" and self.f_after < 0:
            raise InputError("F cannot be negative.", "Correct it.", parameter="f_after")
        for name in self.points.keys() - {*_F_ROWS, *_SSB_ROWS}:
            remedy = suggest(name, [*_F_ROWS, *_SSB_ROWS])
            raise InputError(f'"{name}" is no reference point.', remedy, parameter="points")

    def check(self, experiment: Experiment) -> None:
        source_of_assessment(experiment, self.assessment)

    def run(self, experiment: Experiment) -> None:
        assessment = assessment_of(experiment, self.assessment)
        points: dict[str, float] = {}
        for kept in experiment.results.kept(PointTables).values():
            own = kept.reference_points[kept.reference_points.area == assessment.area[0]]
            points |= dict(own[["name", "value"]].dropna().to_numpy().tolist())
        for found in recorded(experiment, ReferencePoints):
            if found.area[0] == assessment.area[0]:
                points = {str(k): v for k in found.name if (v := found.get(k)) is not None}
        generator = Random(experiment.seed, "catch-options").generator("errors")
        _warn_of_two_limits(points, self.points)
        experiment.keep(self.tables(assessment, points | self.points, generator))

    def tables(
        self, assessment: Assessment, points: Mapping[str, float], generator: np.random.Generator
    ) -> OptionTables:
        import pandas as pd

        recent = Schedule.of(assessment).recent(self.biology_years, self.selectivity_years)
        schedule = self.inputs.put_in(recent, assessment)
        best = self._start(assessment, schedule, None)
        drawn = self._start(assessment, schedule, generator, best.catch)
        year = int(assessment.year[-1]) + self.intermediate_years + 1
        ssb_now = schedule.ssb(best.numbers, schedule.f_at_age(best.f)).item()

        def ssb_after(start: Start, f: Array) -> Array:
            numbers = schedule.projected(start.numbers, f, start.recruits)
            later = f if self.f_after == "same" else self.f_after * (f > 0)
            return schedule.ssb(numbers, schedule.f_at_age(later))

        def outcome(f: Array) -> tuple[Array, Array]:
            return schedule.catch(best.numbers, f), ssb_after(best, f)

        options = _standard(points, best, ssb_now, year) if self.standard else {}
        table = catch_options(options | self.options, outcome, _MAX_F)
        at_age = schedule.f_at_age(table.f.to_numpy())
        tonnes = schedule.tonnes_caught(schedule.fished(best.numbers, at_age), at_age)
        table.insert(0, "area", assessment.area[0])
        table["landings_t"] = (tonnes * schedule.landed).sum(axis=1)
        table["discards_t"] = (tonnes * (1 - schedule.landed)).sum(axis=1)
        table["ssb_in_year_t"] = schedule.ssb(best.numbers, at_age) + 0 * table.f
        table["ssb_change"] = ratio(table.ssb_t.to_numpy(), table.ssb_in_year_t.to_numpy()) - 1
        table["catch_change"] = table.catch_t / (best.catch or np.nan) - 1
        table["risk"], table["year"] = np.nan, year
        for row, catch in table.catch_t.dropna().items() if "b_lim" in points else ():
            f = schedule.f_for(drawn.numbers, catch, _MAX_F).f
            table.loc[row, "risk"] = (ssb_after(drawn, f) < points["b_lim"]).mean()
        if "b_lim" not in points:
            note('The catch options have no risks, since no B_lim is known. Give it in "points".')
        _warn_if_below_limit(table, points)
        basis = self._basis(assessment, best, ssb_now, year) + [
            (label, points[name], "Given" if name in self.points else "From the reference points")
            for name, label in _BASIS_POINTS.items()
            if name in points
        ]
        return OptionTables(table, pd.DataFrame(basis, columns=["name", "value", "basis"]))

    def _start(
        self,
        assessment: Assessment,
        schedule: Schedule,
        generator: np.random.Generator | None,
        catch: float | None = None,
    ) -> Start:
        """The best estimate or, with a generator, draws that all take the best estimate's catch."""
        logs = np.log(np.maximum(assessment.numbers[-self.recruitment_years :, 0], 1))
        recruits = np.full((self.intermediate_years + 2, 1), self.recruits or np.exp(logs.mean()))
        numbers = best = np.where(np.isnan(own := numbers_after(assessment)), recruits[0], own)
        if generator is not None:
            shape = (len(recruits), self.draws)
            recruits = recruits * np.exp(generator.choice(logs - logs.mean(), shape))
            normal = generator.standard_normal((self.draws, 2 * len(assessment.age)))
            own = numbers_after(assessment, assessment_errors(assessment, normal, self.start_cv))
            numbers = np.where(np.isnan(own), recruits[0, :, None], own)
        if self.inputs.numbers is not None:
            numbers = np.array(self.inputs.numbers) * np.nan_to_num(ratio(numbers, best), nan=1)
        f = (
            assessment.mean_f[-1:]
            if self.intermediate_f is None
            else np.array([self.intermediate_f])
        )
        taken = Schedule.of(assessment).catch(assessment.numbers, assessment.mean_f)[-1:]
        if self.intermediate_catch is None and self.intermediate_years > 1:
            catch = None
        for between in range(self.intermediate_years):
            if (wanted := self.intermediate_catch if catch is None else catch) is not None:
                f, is_short = schedule.f_for(numbers, wanted, _MAX_F)
                if generator is None and is_short.any():
                    cause = f"even F = {_MAX_F:g} does not take {wanted:,.0f} t."
                    raise InputError(cause, "Give it in tonnes.", parameter="intermediate_catch")
            taken = schedule.catch(numbers, f)
            numbers = schedule.projected(numbers, f, recruits[between + 1])
        return Start(numbers, recruits[-1], float(f[0]), float(taken[0]))

    def _basis(
        self, assessment: Assessment, best: Start, ssb: float, year: int
    ) -> list[tuple[str, float, str]]:
        last, ages = assessment.year[-1], "-".join(map(str, assessment.f_ages))
        of_f = "Given" if self.intermediate_f is not None else f"As assessed in {last}"
        is_given = self.intermediate_catch is not None
        first = max(assessment.year[0], last + 1 - self.recruitment_years)
        means = (
            f"Forecast, with the biology of the last {self.biology_years} and the selectivity of "
            f"the last {self.selectivity_years} years"
            + ", or given inputs"
            * (self.inputs != Inputs())
        )
        return [
            (f"F at ages {ages} ({year - 1})", best.f, "Takes the catch" if is_given else of_f),
            (f"Catch ({year - 1}), t", best.catch, "Given" if is_given else "What that F takes"),
            (f"SSB ({year}), t", ssb, means),
            (
                f"Recruits at age {assessment.age[0]}, thousands",
                best.recruits.item() / 1000,
                "Given" if self.recruits else f"Geometric mean of {first}-{last}",
            ),
        ]


_F_ROWS = {
    "f_target": "F = F_target",
    "f_msy": "F = F_MSY",
    "f_msy_lower": "F = F_MSY lower",
    "f_msy_upper": "F = F_MSY upper",
    "f_p05_with_rule": "F = F_pa",
    "f_pa": "F = F_pa",
    "f_lim": "F = F_lim",
}
_SSB_ROWS = {"b_lim": "B_lim", "b_pa": "B_pa", "b_trigger": "B_trigger"}
_BASIS_POINTS = {"f_target": "F_target", "b_trigger": "B_trigger, t", "b_lim": "B_lim, t"}
_FROM_B_LIM = {
    "b_pa": "B_pa",
    "b_trigger": "B_trigger",
    "f_p05_with_rule": "F_pa",
    "f_lim": "F_lim",
    "f_target": "F_target",
}


def _warn_of_two_limits(found: Mapping[str, float], given: Mapping[str, float]) -> None:
    """A B_lim that only the table is given leaves the points that follow from another B_lim."""
    if "b_lim" not in found or "b_lim" not in given:
        return
    replaced = {"f_p05_with_rule" if name == "f_pa" else name for name in given}
    stale = [label for name, label in _FROM_B_LIM.items() if name in found.keys() - replaced]
    if stale and not np.isclose(given["b_lim"], found["b_lim"], rtol=0.01):
        warn(
            f"The catch options use your B_lim of {given['b_lim']:,.0f} t, but take "
            f"{', '.join(stale)} from reference points with a B_lim of {found['b_lim']:,.0f} t. "
            'Set the same "b_lim" where the reference points are found.'
        )


def _warn_if_below_limit(table: pd.DataFrame, points: Mapping[str, float]) -> None:
    for row in table[table.basis == _RULE].itertuples():
        if row.catch_t > 0 and row.ssb_t < points.get("b_lim", 0):
            warn(
                f"The advice rule leaves the SSB of {row.year + 1} below B_lim. ICES would then "
                "advise the catch that brings SSB to B_lim, or no catch if none does."
            )


def _standard(
    points: Mapping[str, float], best: Start, ssb: float, year: int
) -> dict[str, CatchOption]:
    rows = {}
    target, trigger = points.get("f_target", points.get("f_msy")), points.get("b_trigger")
    if target is not None and trigger:
        rows[_RULE] = CatchOption(f=target * min(1, ssb / trigger))
    rows["F = 0"] = CatchOption(f=0)
    named = {name: basis for name, basis in _F_ROWS.items() if name in points}
    if points.get("f_target") == points.get("f_msy"):
        named.pop("f_target", None)
    rows |= {basis: CatchOption(f=points[name]) for name, basis in named.items()}
    rows[f"F = F({year - 1})"] = CatchOption(f=best.f)
    rows[f"Catch = catch({year - 1})"] = CatchOption(catch=best.catch)
    for name in [name for name in _SSB_ROWS if name in points]:
        rows[f"SSB({year + 1}) = {_SSB_ROWS[name]}"] = CatchOption(ssb=points[name])
    return rows | {f"SSB({year + 1}) = SSB({year})": CatchOption(ssb=ssb)}
