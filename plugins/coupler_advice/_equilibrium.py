"""The long-term simulation of the EqSim procedure, and what is read from its curves."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np

from coupler_interfaces import Array
from coupler_methods import RecruitmentFits, Schedule

_MOST_SIGMAS = 3
_KEPT_SHARE = 4  # the last quarter of the years is kept
_SPAN = 0.2  # the share of the values of F that each local fit uses
_POINTS = 1000
_STRIDE = 7  # between the levels of F that bracket F_lim
_VALUES_AT_ONCE = 80_000  # so that a block's arrays stay in the processor's cache


class Pool(NamedTuple):
    """The kept years of all replicates. Arrays are by F, and then by year and replicate."""

    ssb: Array
    catch: Array
    landings: Array

    def risk(self, b_lim: float) -> Array:
        return np.asarray((self.ssb < b_lim).mean(axis=1))


@attrs.frozen(eq=False, kw_only=True)
class Futures:
    """The random numbers that every F meets, by year and replicate, and the stock that meets them.

    `biology` and `fishery` are rows of `schedule`. `errors` are the log errors in F for an
    innovation of 1.
    """

    schedule: Schedule
    fits: RecruitmentFits
    numbers: Array
    lag: int
    biology: Array
    fishery: Array
    recruitment: Array
    errors: Array

    @classmethod
    def drawn(
        cls,
        schedule: Schedule,
        fits: RecruitmentFits,
        numbers: Array,
        *,
        recruit_age: int,
        years: int,
        biology_years: int,
        selectivity_years: int,
        f_autocorrelation: float,
        generator: np.random.Generator,
    ) -> Futures:
        """There is a replicate for each fit. Recruits of age 0 come from last year's spawners."""
        shape, rows = (years, len(fits.a)), len(schedule.m)
        deviations = _persisting(generator.standard_normal(shape), fits.autocorrelation)
        errors = _persisting(generator.standard_normal(shape), f_autocorrelation)
        return cls(
            schedule=schedule,
            fits=fits,
            numbers=numbers,
            lag=max(recruit_age, 1),
            biology=-1 - generator.integers(min(biology_years, rows), size=shape),
            fishery=-1 - generator.integers(min(selectivity_years, rows), size=shape),
            recruitment=np.exp(fits.sigma * np.clip(deviations, -_MOST_SIGMAS, _MOST_SIGMAS)),
            errors=errors / np.sqrt(1 - f_autocorrelation**2),
        )

    def risk(self, f: Array, b_lim: float, f_cv: float, trigger: float = 0) -> Array:
        """The share of years with SSB below B_lim, for each target F."""
        return self.fished(f, f_cv, trigger, with_catch=False).risk(b_lim)

    def f_lim(self, f: Array, b_lim: float) -> float:
        """The F with a risk of 50% without errors. Only the levels near it are all simulated."""
        coarse = np.unique([*range(0, len(f), _STRIDE), len(f) - 1])
        risk = np.full(len(f), np.nan)
        risk[coarse] = self.risk(f[coarse], b_lim, 0)
        safe = coarse[risk[coarse] <= 0.5].max(initial=0)
        if len(near := np.arange(safe + 1, min(safe + _STRIDE, len(f) - 1))):
            risk[near] = self.risk(f[near], b_lim, 0)
        tried = ~np.isnan(risk)
        return f_at_risk(f[tried], risk[tried], 0.5)

    def fished(self, f: Array, f_cv: float, trigger: float = 0, with_catch: bool = True) -> Pool:
        """Fish at each target F, which falls in a line to 0 below the trigger."""
        size = max(1, _VALUES_AT_ONCE // (len(f) * len(self.numbers)))
        blocks = [slice(start, start + size) for start in range(0, len(self.fits.a), size)]
        pools = [self._block(f[:, None], f_cv, trigger, block, with_catch) for block in blocks]
        return Pool(*(np.concatenate(one, axis=1) for one in zip(*pools, strict=True)))

    def _block(
        self, target: Array, f_cv: float, trigger: float, own: slice, with_catch: bool
    ) -> Pool:
        fits, years = self.fits.take(np.arange(len(self.fits.a))[own]), len(self.biology)
        numbers = _by_replicate(np.tile(self.numbers, (len(target), len(fits.a), 1)))
        f, spawners = target + np.zeros(len(fits.a)), []
        kept: list[tuple[Array, Array, Array]] = []
        for year in range(years):
            schedule = _year(self.schedule, self.biology[year, own], self.fishery[year, own])
            is_fished_first = schedule.f_before_spawning.any()
            if trigger:
                ssb = schedule.ssb(numbers, schedule.f_at_age(f))
            f = target * np.minimum(ssb / trigger, 1) if trigger else target
            f = f * np.exp(f_cv * self.errors[year, own])
            at_age = schedule.f_at_age(f)
            spawners.append(
                ssb if trigger and not is_fished_first else schedule.ssb(numbers, at_age)
            )
            is_kept = year >= years - years // _KEPT_SHARE
            if not (is_kept and with_catch):
                survivors = schedule.survivors(numbers, at_age)
                kept += [(spawners[-1], f[:, :0], f[:, :0])] * is_kept
            else:
                fished = schedule.fished(numbers, at_age)
                tonnes, survivors = schedule.tonnes_caught(fished, at_age), fished.survivors
                kept.append((spawners[-1], tonnes.sum(-1), (tonnes * schedule.landed).sum(-1)))
            spawners = spawners[-self.lag :]
            recruits = fits.expected(spawners[0]) * self.recruitment[year, own]
            numbers = schedule.aged(survivors, recruits)
        return Pool(*(np.hstack(one) for one in zip(*kept, strict=True)))


def _by_replicate(array: Array) -> Array:
    """The same values by F, replicate and age, with replicates side by side in memory."""
    return np.ascontiguousarray(array.swapaxes(1, 2)).swapaxes(1, 2)


def _year(schedule: Schedule, biology: Array, fishery: Array) -> Schedule:
    """NumPy is several times faster when the long axis, and not that of ages, is the inner one."""
    taken = attrs.asdict(schedule.take(biology, fishery), recurse=False)
    arrays = {name: np.asfortranarray(one) for name, one in taken.items() if name != "plus_group"}
    return Schedule(**arrays, plus_group=schedule.plus_group)


def _persisting(fresh: Array, autocorrelation: Array | float) -> Array:
    """AR(1) series of variance 1, by year."""
    series = fresh.copy()
    for year in range(1, len(series)):
        series[year] *= np.sqrt(1 - np.square(autocorrelation))
        series[year] += autocorrelation * series[year - 1]
    return series


def peak(f: Array, yields: Array) -> tuple[float, float, float]:
    """The F of the highest smoothed yield, and the lowest and highest F that give 95% of it."""
    fine = np.linspace(f[0], f[-1], _POINTS)
    gaps = f - fine[:, None]
    reach = np.sort(np.abs(gaps), axis=1)[:, min(max(int(_SPAN * len(f)), 5), len(f)) - 1, None]
    root_weights = np.maximum(1 - np.abs(gaps / reach) ** 3, 0) ** 1.5
    design = (gaps / reach)[..., None] ** np.arange(3) * root_weights[..., None]
    smooth = (np.linalg.pinv(design)[:, 0] * root_weights * yields).sum(axis=1)
    between = np.interp(fine, f, yields)
    good = fine[between >= 0.95 * between.max()]
    return float(fine[smooth.argmax()]), float(good[0]), float(good[-1])


def f_at_risk(f: Array, risk: Array, level: float) -> float:
    """The highest F whose risk is within a level. It is 0 if there is none, and NaN beyond `f`.

    The risk need not rise all the way: a Ricker curve can make an unfished stock swing low.
    """
    if not len(safe := np.flatnonzero(risk <= level)):
        return 0.0
    if safe[-1] == len(f) - 1:
        return np.nan
    pair = slice(safe[-1], safe[-1] + 2)
    return float(np.interp(level, risk[pair], f[pair]))
