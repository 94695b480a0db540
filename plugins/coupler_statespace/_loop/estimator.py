"""The component `state-space-estimator`."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, ClassVar, Literal, NamedTuple

import attrs
import numpy as np

from coupler import History, InputError, Link, Next, Random, parameter, suggest, warn
from coupler_interfaces import Advice, Array, Contract, EstimateAtAge, Year, contract, variable
from coupler_methods import Schedule
from coupler_statespace._data import FISH_PER_UNIT, GRAMS_PER_UNIT, Data
from coupler_statespace._fit import FitError, refit, states_only
from coupler_statespace._loop.archive import Archive, Dossier
from coupler_statespace._loop.sampler import AgeSamples
from coupler_statespace._messages import FittedModel, Fleets
from coupler_statespace._model import Model, default_model, extended
from coupler_statespace._settings import ModelSettings, check_model
from coupler_statespace._start import Start

_MAX_F = 5.0


@contract
class Refit(Contract):
    """How one year's assessment inside the loop came out."""

    ssb_year: Array = variable("", "The last year of the fit", dtype=int)
    ssb: Array = variable("member", "Its estimated SSB", "t", range=(0, None))
    ssb_log_sd: Array = variable("member", "Standard error of the log of that", range=(0, None))
    f_year: Array = variable("", "The last year with catches", dtype=int)
    f: Array = variable("member", "Its estimated mean F", "year-1", range=(0, None))
    f_log_sd: Array = variable("member", "Standard error of the log of that", range=(0, None))
    failed: Array = variable(
        "member", "Whether the fit failed, and the fallback was used", dtype=bool
    )
    at_limit: Array = variable("member", "Whether a parameter was at a limit", dtype=bool)


class _Outcome(NamedTuple):
    """What is kept of one member's fit, since a thousand whole fits would fill the memory."""

    start: Start
    failure: str
    estimate: dict[str, Array]
    quality: dict[str, object]


@attrs.frozen
class StateSpaceEstimator:
    """Refit the state-space model each year to each member's samples, for a rule with `by_age`.

    With a `state-space` assessment in the run, it goes on from that one's data and settings.
    """

    independent_members: ClassVar[bool] = True

    lag: int = parameter(2, "Years from the last catches to the year of the TAC", range=(1, 10))
    survey_lags: dict[str, int] = parameter(
        attrs.Factory(dict),
        "The same for surveys by name; by default as far ahead of the catch as in the real data",
        range=(1, 10),
    )
    model: ModelSettings = parameter(ModelSettings(), "Changes to the model")
    fewest_years: int = parameter(5, "Years that a survey needs before it is used", range=(1, None))
    recruitment_years: int = parameter(
        10, "Latest year classes whose geometric mean is assumed for later ones", range=(1, None)
    )
    on_failure: Literal["last-parameters", "stop"] = parameter(
        "last-parameters",
        "After a failed fit, estimate the stock with the parameters of the year before, or stop",
    )

    def __attrs_post_init__(self) -> None:
        is_timed = any(one.time is not None for one in self.model.fleets.values())
        if self.model.ages or self.model.years or is_timed:
            cause = 'the samples decide "ages", "years" and "time".'
            raise InputError(cause, "Remove them here.", parameter="model")

    def start(self) -> Archive | None:
        return None

    def step(
        self,
        now: Year,
        samples: Annotated[AgeSamples | None, Link(lag=1)],
        earlier: History[AgeSamples] | None,
        last_advice: Annotated[Advice | None, Link(lag=1)],
        fitted: FittedModel | None,
        archive: Archive | None,
        random: Random,
    ) -> tuple[EstimateAtAge, Refit, Next[Archive] | None]:
        if archive is None:
            archive = Archive.empty()
            for period, old in sorted((earlier or {}).items()):
                archive = archive.with_samples(period.year, old, random.members)
        if samples:
            archive = archive.with_samples(now.year - 1, samples, random.members)
        described = samples or fitted
        if described is None or not (fitted or len(archive.year) >= self.lag + self.fewest_years):
            raise InputError(
                f"there are too few data for the assessment of {now}.",
                f'Run the "age-sampler" for at least {self.lag + self.fewest_years} years in an '
                'earlier phase, or add a "state-space" assessment of real data.',
            )
        last_years = [now.year - lag for lag in self._lags(described, fitted)]
        dossier = Dossier.of(archive, fitted, described, last_years, self.fewest_years)
        model = self._model(dossier.real, samples, fitted)
        # Until a sample has arrived, all members have the same real data.
        is_shared = not (archive.year <= max(last_years)).any()
        outcomes = self._outcomes(now, dossier, model, fitted, 1 if is_shared else random.members)
        outcomes *= random.members if is_shared else 1
        for cause in sorted({one.failure for one in outcomes} - {""}):
            warn(
                f"Some fits in the loop failed and kept the parameters of the year before: {cause}"
            )

        estimate = EstimateAtAge(
            area=described.area,
            age=described.age,
            f_ages=np.array(model.f_ages),
            plus_group=np.array(model.fleets[0].plus_group),
            year=np.array(max(last_years)),
            **{k: np.array([one.estimate[k] for one in outcomes]) for k in outcomes[0].estimate},
        )
        if (
            last_advice
            and last_advice.tac is not None
            and last_years[0] < estimate.year == now.year - 1
        ):
            # The catches of the last year are not in yet, but its TAC is known.
            schedule, tac = Schedule.of(estimate), last_advice.tac_for(estimate.area.tolist())
            f = schedule.f_for(estimate.numbers, tac[:, 0], _MAX_F).f
            estimate = estimate.replace(f=schedule.f_at_age(f))
        quality = Refit(
            ssb_year=estimate.year,
            f_year=np.array(last_years[0]),
            **{k: np.array([one.quality[k] for one in outcomes]) for k in outcomes[0].quality},
        )
        if samples is None:  # new surveys may add parameters, once their samples are seen
            return estimate, quality, archive
        return estimate, quality, archive.with_starts([one.start for one in outcomes], model)

    def _lags(self, described: Fleets, fitted: FittedModel | None) -> list[int]:
        lags = dict.fromkeys(described.fleet.tolist(), self.lag)
        if fitted:
            ends = [np.flatnonzero(seen.any(axis=1)).max(initial=0) for seen in fitted.data.seen]
            for name, end in zip(fitted.fleet.tolist(), ends, strict=True):
                lags[name] = max(self.lag - max(int(end - ends[0]), 0), 1)
        return [
            lags[name] if name == "catch" else self.survey_lags.get(name, lags[name])
            for name in lags
        ]

    def _model(self, data: Data, samples: AgeSamples | None, fitted: FittedModel | None) -> Model:
        """It depends on what is sampled and not on the values, so all members have the same."""
        names = [fleet.name for fleet in data.fleets]
        for name in sorted(self.survey_lags.keys() - names[1:]) if samples else ():
            cause = f'there is no survey "{name}".'
            raise InputError(cause, suggest(name, names[1:]), parameter="survey_lags")
        if fitted:
            model = extended(fitted.model, data.fleets)
        else:
            assert samples is not None
            full = np.where(samples.covered[:, None], np.zeros_like(data.logs), np.nan)
            model = default_model(attrs.evolve(data, logs=full, catch_weight=data.m + 1))
            catch = attrs.evolve(model.fleets[0], plus_group=bool(samples.plus_group))
            first, last = samples.f_ages.tolist()
            model = attrs.evolve(model, f_ages=(first, last), fleets=(catch, *model.fleets[1:]))
        present = {k: v for k, v in self.model.fleets.items() if samples or k in names}
        return attrs.evolve(self.model, fleets=present).applied(model, data)

    def _outcomes(
        self, now: Year, dossier: Dossier, model: Model, fitted: FittedModel | None, count: int
    ) -> list[_Outcome]:
        import numba

        left_out = [name for name, fleet in self.model.fleets.items() if fleet.leave_out]
        real_start = fitted.start if fitted and fitted.model.states == model.states else None

        def assess(member: int) -> _Outcome:
            data = dossier.data_of(member)
            data.logs[[fleet.name in left_out for fleet in data.fleets]] = np.nan
            check_model(model, data)
            start = dossier.archive.start_of(member, model, data.years[0]) or real_start
            return self._assessed(now, data, model, start)

        with ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS) as pool:
            return list(pool.map(assess, range(count)))

    def _assessed(self, now: Year, data: Data, model: Model, start: Start | None) -> _Outcome:
        try:
            found, failure = refit(data, model, start, quick=True), ""
        except FitError as error:
            if self.on_failure == "stop" or start is None:
                raise FitError(f"the fit for {now} failed: {error.cause}", error.remedy) from None
            found, failure = states_only(data, model, start), error.cause
        fished, mean_f = data.years.index(now.year - self.lag), found.mean_f
        recent = found.states[-self.recruitment_years :, 0]
        estimate = {
            "numbers": found.numbers[-1] * FISH_PER_UNIT,
            "f": found.f[-1:],
            "m": data.m[-1:],
            "stock_weight": data.stock_weight[-1] * GRAMS_PER_UNIT,
            "catch_weight": data.catch_weight[-1:] * GRAMS_PER_UNIT,
            "maturity": data.maturity[-1],
            "f_before_spawning": data.f_before_spawning[-1],
            "m_before_spawning": data.m_before_spawning[-1],
            "recruits": np.exp(recent.mean()) * FISH_PER_UNIT,
        }
        quality = {
            "ssb": found.ssb.value[-1],
            "ssb_log_sd": found.ssb.log_sd[-1],
            "f": mean_f.value[fished],
            "f_log_sd": mean_f.log_sd[fished],
            "failed": bool(failure),
            "at_limit": found.limit_side.any(),
        }
        copied = {name: np.array(values) for name, values in estimate.items()}
        return _Outcome(found.start, failure, copied, quality)
