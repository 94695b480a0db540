"""The component `age-structured`."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs
import numpy as np

from coupler import Contents, InputError, Next, Phase, Promises, Random, note, parameter, warn
from coupler_ages._fleets import Fleet, Harvest, harvested
from coupler_ages._recruitment import ANY_YEAR, Recruitment, Recruits
from coupler_ages._state import AgeState, FleetYear, YearClass
from coupler_interfaces import (
    GRAMS_PER_TONNE,
    Array,
    Assessment,
    CatchAtAge,
    Environment,
    Fishing,
    StockSummary,
    Survival,
    Transport,
    Year,
)
from coupler_methods import Schedule, assessment_errors, check_fishing, numbers_after, ratio

_LARGEST_GAP = 0.1  # between the reported catch and the one that N and F imply


@attrs.frozen(eq=False)
class Past:
    """An assessment, and what makes the model repeat it. Arrays are by assessed year."""

    assessment: Assessment
    schedule: Schedule
    survivors: Array  # on the next 1 January, under the assessed F
    reported: Array  # the reported catch over the one that N and F imply
    recruits: Recruits

    def row(self, year: int) -> int:
        return int(year - self.assessment.year[0])

    @property
    def last(self) -> int:
        return int(self.assessment.year[-1])


@attrs.frozen
class AgeStructured:
    """A stock by age that repeats an assessment in its years, and goes on from the last of them.

    Later years draw their weights, maturity, M and selectivity from the last assessed years.
    """

    independent_members: ClassVar[bool] = True

    recruitment: Recruitment = parameter(Recruitment(), "How recruits are drawn")
    biology_years: int = parameter(
        10, "Last years from which weights, maturity and M are drawn", range=(1, None)
    )
    selectivity_years: int = parameter(
        10, "Last years from which selectivity and discarding are drawn", range=(1, None)
    )
    resample: bool = parameter(True, "Whether each year draws one of those, or takes their mean")
    start_cv: float | None = parameter(
        None,
        "CV of the last assessed numbers; by default the assessment's covariance, or else 0.2",
        range=(0, 2),
    )
    survival_noise: float = parameter(
        1.0, "Factor on the SD of log survival, if the assessment estimates one", range=(0, None)
    )
    fleets: dict[str, Fleet] = parameter(
        attrs.Factory(dict), "Fleets by name; by default one, with the assessment's selectivity"
    )
    max_f: float = parameter(5.0, "The highest F that a catch may need", units="year-1", above=0)

    def ports(self) -> dict[str, object]:
        ports: dict[str, object] = {"environment": Environment} if self.recruitment.drivers else {}
        if self.recruitment.drift:
            ports |= {"transport": Transport, "survival": Survival | None}
        return ports

    def contents(self, assessment: Assessment) -> Promises:
        return {
            AgeState: Contents(assessment.area, ["tsb", "ssb"]),
            StockSummary: Contents(assessment.area, ["tsb", "ssb", "recruits", "catch", "f"]),
        }

    def check(
        self,
        phase: Phase,
        assessment: Assessment,
        fishing: Contents[Fishing],
        environment: Contents[Environment] | None,
    ) -> None:
        names = [name for name in fishing.names or () if name != "fleet"]
        check_fishing(attrs.evolve(fishing, names=names), assessment.area.tolist())
        for name, fleet in self.fleets.items():
            fleet.check_fits(name, assessment)
        if self.fleets and not any(fleet.share for fleet in self.fleets.values()):
            raise InputError("every share is 0.", "Give one a share.", parameter="fleets")
        for name in self.recruitment.drivers if environment else ():
            assert environment is not None
            environment.require(name, parameter="recruitment")
        if phase.years[0] < assessment.year[0]:
            raise _outside(phase.years[0], assessment)

    def prepare(self, assessment: Assessment, random: Random) -> Past:
        schedule = Schedule.of(assessment)
        survivors = schedule.aged(schedule.survivors(assessment.numbers, assessment.f), 0)
        reported = np.ones(len(assessment.year))
        if assessment.catch is not None:
            implied = schedule.catch(assessment.numbers, assessment.mean_f)
            reported = ratio(assessment.catch, implied)
            reported = np.where(reported > 0, reported, 1)
        if abs((recent := reported[-3:].mean()) - 1) > _LARGEST_GAP:
            warn(
                f"In its last three years the reported catch of {assessment.area[0]} is "
                f"{recent:.0%} of what the assessment's numbers and F imply. Past years show the "
                "reported catch. Later catches and TACs are all that F removes."
            )
        if self.start_cv is None and assessment.covariance is None:
            note("The assessment has no covariance, so its last numbers at age get a CV of 0.2.")
        if assessment.age[0] == 0 and assessment.f_before_spawning.any():
            note("Recruits of age 0 come from the SSB that last year's F would leave.")
        recruits = self.recruitment.fitted(assessment, random)
        return Past(assessment, schedule, survivors, reported, recruits)

    def start(self, phase: Phase, past: Past, random: Random) -> AgeState:
        year = phase.years[0]
        if year > past.last + 1:
            raise _outside(year, past.assessment)
        return self._assessed(year, past, random)

    def _schedule(self, year: int, past: Past, random: Random) -> Schedule:
        if year <= past.last:
            row = np.array([past.row(year)])
            own = past.schedule.take(row, row)
            return attrs.evolve(own, catch_weight=own.catch_weight * past.reported[row].item())
        if not self.resample:
            return past.schedule.recent(self.biology_years, self.selectivity_years)
        draws, years = random.at(Year(year)), len(past.reported)
        return past.schedule.take(
            -1 - draws.integers("biology", min(self.biology_years, years)),
            -1 - draws.integers("selectivity", min(self.selectivity_years, years)),
        )

    def _assessed(self, year: int, past: Past, random: Random) -> AgeState:
        """The stock as assessed, in one of the assessed years or in the year after them."""
        assessment, row = past.assessment, past.row(year)
        schedule = self._schedule(year, past, random)
        classes = np.maximum(np.arange(row - max(assessment.age[0], 1), row), 0)
        state = AgeState(
            area=assessment.area,
            age=assessment.age,
            numbers=assessment.numbers[min(row, len(past.reported) - 1)],
            weight=schedule.stock_weight,
            spawning=schedule.spawning_share(assessment.f[None, min(row, len(past.reported) - 1)]),
            spawners=assessment.ssb[classes],
            conditions=np.ones(len(classes)),
            deviation=np.zeros(1),
        )
        if year <= past.last:
            return state
        normal = random.at(ANY_YEAR).normal("assessment", 2 * len(assessment.age))
        numbers = numbers_after(assessment, assessment_errors(assessment, normal, self.start_cv))
        state = state.replace(deviation=past.recruits.last_deviation(random))
        drawn = self._recruited(state.replace(numbers=np.nan_to_num(numbers)), year, past, random)
        numbers = np.where(np.isnan(numbers), drawn.numbers, numbers)
        return drawn.replace(numbers=numbers, drawn_numbers=numbers)

    def _recruited(self, state: AgeState, year: int, past: Past, random: Random) -> AgeState:
        """Put this year's recruits into a state that has none."""
        ssb, conditions = state.spawners[:, 0], state.conditions[:, 0]
        if state.age[0] == 0:  # this year's drivers are not known yet, and `step` applies them
            spawning = state.numbers * state.weight * state.spawning / GRAMS_PER_TONNE
            ssb, conditions = spawning.sum(axis=1), np.ones(1)
        recruits, deviation = past.recruits.drawn(ssb, state.deviation, random.at(Year(year)))
        return state.replace(
            numbers=_with_youngest(state.numbers, recruits * conditions), deviation=deviation
        )

    def step(
        self,
        now: Year,
        state: AgeState,
        fishing: Fishing,
        past: Past,
        random: Random,
        **ocean: Any,
    ) -> tuple[Next[AgeState], StockSummary, FleetYear, CatchAtAge, YearClass | None]:
        fishing.require_even()
        assessment, is_future = past.assessment, now.year > past.last
        state = self._own_draw(state, now.year, past, random)
        conditions = past.recruits.conditions(random, **ocean)
        recruits = state.numbers[:, 0] * (conditions if is_future and state.age[0] == 0 else 1)
        if (observed := state.next_recruits) is not None:
            recruits = np.where(np.isnan(observed[:, 0]), recruits, observed[:, 0])
        numbers = _with_youngest(state.numbers, recruits)
        usual = self._schedule(now.year, past, random)
        heavier = np.nan_to_num(ratio(state.weight, usual.stock_weight), nan=1)
        schedule = attrs.evolve(
            usual, stock_weight=state.weight, catch_weight=usual.catch_weight * heavier[:, None]
        )
        # The assessment knows the past selectivity of all fleets together, but not of each.
        fleets = self.fleets if is_future or fishing.fleet is not None else {}
        year = harvested(numbers, schedule, fishing, fleets, assessment, self.max_f)
        ssb = schedule.ssb(numbers, year.total_f_at_age)
        summary = StockSummary(
            area=state.area,
            tsb=(numbers * state.weight).sum(axis=1, keepdims=True) / GRAMS_PER_TONNE,
            ssb=ssb[:, None],
            recruits=recruits[:, None],
            catch=year.tonnes.sum(axis=1, keepdims=True),
            f=year.f.sum(axis=1, keepdims=True),
        )
        state = state.replace(
            numbers=schedule.aged(year.survivors, 0),
            spawners=np.column_stack([state.spawners[:, 1:], ssb]),
            conditions=np.column_stack([state.conditions[:, 1:], conditions + 0 * ssb]),
            drawn_numbers=None,
            next_recruits=None,
        )
        by_fleet = FleetYear(
            fleet=np.array(year.names),
            f=year.f,
            landings=year.landings,
            discards=np.maximum(year.tonnes - year.landings, 0),
        )
        after = self._next(state, now.year + 1, year, past, random)
        spawned = YearClass(factor=conditions) if ocean else None
        return after, summary, by_fleet, _at_age(assessment, schedule, numbers, year), spawned

    def _next(
        self, state: AgeState, year: int, fished: Harvest, past: Past, random: Random
    ) -> AgeState:
        """The state on 1 January of `year`, from one that holds last year's survivors."""
        if year > past.last + 1:
            schedule = self._schedule(year, past, random)
            spawning = schedule.spawning_share(fished.total_f_at_age)
            state = state.replace(weight=schedule.stock_weight, spawning=spawning)
            if (sd := past.assessment.survival_sd) is not None:
                noise = self.survival_noise * sd * random.at(Year(year)).normal("survival", len(sd))
                state = state.replace(numbers=state.numbers * np.exp(noise))
            return self._recruited(state, year, past, random)
        # Assessed numbers hold what F and M do not explain. Other fishing scales them.
        assessed = self._assessed(year, past, random)
        change = np.nan_to_num(ratio(state.numbers, past.survivors[past.row(year) - 1]), nan=1)
        if year > past.last and state.age[0] > 0:
            known = past.assessment.next_numbers
            is_drawn = known is None or np.isnan(known[0])
            change[:, 0] = state.conditions[:, 0] if is_drawn else 1
        return assessed.replace(
            numbers=assessed.numbers * change, spawners=state.spawners, conditions=state.conditions
        )

    def _own_draw(self, state: AgeState, year: int, past: Past, random: Random) -> AgeState:
        """Members that fan out from one after the last assessed year each need their own draw."""
        if state.drawn_numbers is None:
            return state
        own = self._assessed(year, past, random)
        is_shared = (own.numbers != state.drawn_numbers).any(axis=1, keepdims=True)
        return state.replace(
            numbers=state.numbers * np.nan_to_num(ratio(own.numbers, state.drawn_numbers), nan=1),
            weight=np.where(is_shared, own.weight, state.weight),
            deviation=own.deviation,
        )


def _with_youngest(numbers: Array, recruits: Array) -> Array:
    return np.column_stack(
        [recruits, np.broadcast_to(numbers, (len(recruits), numbers.shape[1]))[:, 1:]]
    )


def _outside(year: int, assessment: Assessment) -> InputError:
    first, last = assessment.year[[0, -1]]
    return InputError(
        f"it starts in {year}, and {assessment.area[0]} is assessed in {first}-{last}.",
        f"Start it in one of those years, or in {last + 1}.",
    )


def _at_age(
    assessment: Assessment, schedule: Schedule, numbers: Array, year: Harvest
) -> CatchAtAge:
    return CatchAtAge(
        area=assessment.area,
        age=assessment.age,
        f_ages=assessment.f_ages,
        plus_group=assessment.plus_group,
        numbers=numbers,
        f=year.total_f_at_age,
        m=schedule.m,
        stock_weight=schedule.stock_weight,
        catch_weight=schedule.catch_weight,
        maturity=schedule.maturity,
        f_before_spawning=schedule.f_before_spawning,
        m_before_spawning=schedule.m_before_spawning,
        fleet=np.array(year.names),
        catch_numbers=year.numbers,
    )
