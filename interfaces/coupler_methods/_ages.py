"""The projection of a stock by age. Leading axes are members, and ages come last."""

from __future__ import annotations

from typing import NamedTuple, Self

import attrs
import numpy as np

from coupler import InputError
from coupler_interfaces import GRAMS_PER_TONNE, Array, Assessment, AtAge
from coupler_methods._catch import Catch, SolvedF, f_for_catch

_LEAST_RATE = 1e-12  # keeps Baranov's equation finite when nothing dies
_OF_FISHERY = ("selectivity", "landed")


class Fished(NamedTuple):
    """One year of a stock under some fishing.

    Attributes
    ----------
    survivors
        The fish that are alive at its end, by age.
    deaths_per_f
        For each season, the fish at each age that are caught for each unit of F at that age.
    """

    survivors: Array
    deaths_per_f: list[Array]


@attrs.frozen(eq=False, kw_only=True)
class Schedule:
    """What happens to each age in a year. The first axis is members or years, or has length 1.

    Attributes
    ----------
    selectivity
        F over the year's mean F, by season and age.
    m
        Natural mortality by season and age.
    catch_weight
        Grams by season and age.
    stock_weight
        Grams by age.
    maturity, f_before_spawning, m_before_spawning
        Shares by age.
    landed
        The share of the weight of the catch that is landed, by age.
    plus_group
        Whether the last age holds all older fish.
    """

    selectivity: Array
    m: Array
    catch_weight: Array
    stock_weight: Array
    maturity: Array
    f_before_spawning: Array
    m_before_spawning: Array
    landed: Array
    plus_group: bool

    @classmethod
    def of(cls, stock: AtAge) -> Self:
        """Get the schedule of each year of an assessment, or of each member of an estimate.

        Parameters
        ----------
        stock
            A row without fishing takes the selectivity of the nearest year that has some.
        """
        mean_f, rows = stock.mean_f, np.arange(len(stock.f))
        if isinstance(stock, Assessment):
            if not len(fished := np.flatnonzero(mean_f > 0)):
                cause = f"F of {stock.area[0]} is 0 in every year, so it has no selectivity."
                raise InputError(cause, 'Check F at age, and "f_ages".')
            rows = fished[np.abs(rows[:, None] - fished).argmin(axis=1)]
        landed = stock.landed if isinstance(stock, Assessment) else None
        return cls(
            selectivity=(stock.f / np.maximum(mean_f, _LEAST_RATE)[:, None, None])[rows],
            m=stock.m,
            catch_weight=stock.catch_weight,
            stock_weight=stock.stock_weight,
            maturity=stock.maturity,
            f_before_spawning=stock.f_before_spawning,
            m_before_spawning=stock.m_before_spawning,
            landed=np.ones(stock.maturity.shape) if landed is None else landed,
            plus_group=bool(stock.plus_group),
        )

    def _arrays(self) -> dict[str, Array]:
        return {k: v for k, v in attrs.asdict(self, recurse=False).items() if k != "plus_group"}

    def take(self, biology: Array, fishery: Array) -> Self:
        """Pick a year for each member.

        Parameters
        ----------
        biology
            The rows that give weights, maturity and M.
        fishery
            The rows that give selectivity and the landed share.
        """
        taken = {k: v[fishery if k in _OF_FISHERY else biology] for k, v in self._arrays().items()}
        return type(self)(**taken, plus_group=self.plus_group)

    def recent(self, biology: int, fishery: int) -> Self:
        """Average the last years into one row.

        Parameters
        ----------
        biology
            The number of years for weights, maturity and M.
        fishery
            The number of years for selectivity and the landed share.
        """
        means = {
            name: array[-(fishery if name in _OF_FISHERY else biology) :].mean(0, keepdims=True)
            for name, array in self._arrays().items()
        }
        return type(self)(**means, plus_group=self.plus_group)

    def f_at_age(self, f: Array | float) -> Array:
        """Spread a mean F over seasons and ages.

        Parameters
        ----------
        f
            Mean F per year, by member.
        """
        return np.asarray(np.asarray(f)[..., None, None] * self.selectivity)

    def spawning_share(self, f_at_age: Array) -> Array:
        """Find the share of each age on 1 January that is mature and alive at spawning time.

        Parameters
        ----------
        f_at_age
            F by member, season and age.
        """
        share = self.maturity * np.exp(-self.m_before_spawning * self.m.sum(axis=-2))
        if self.f_before_spawning.any():
            share = share * np.exp(-self.f_before_spawning * f_at_age.sum(axis=-2))
        return np.asarray(share)

    def ssb(self, numbers: Array, f_at_age: Array) -> Array:
        """Find the tonnes of spawners at spawning time, by member.

        Parameters
        ----------
        numbers
            Fish on 1 January, by member and age.
        f_at_age
            F by member, season and age.
        """
        grams = numbers * (self.stock_weight * self.spawning_share(f_at_age))
        return np.asarray(grams.sum(axis=-1) / GRAMS_PER_TONNE)

    def survivors(self, numbers: Array, f_at_age: Array) -> Array:
        """Find the fish that live to the end of the year. It is faster than `fished`.

        Parameters
        ----------
        numbers, f_at_age
            As for `ssb`.
        """
        for season in range(self.m.shape[-2]):
            numbers = numbers * np.exp(-self.m[..., season, :] - f_at_age[..., season, :])
        return numbers

    def fished(self, numbers: Array, f_at_age: Array) -> Fished:
        """Take a stock through its seasons by Baranov's equation.

        Parameters
        ----------
        numbers, f_at_age
            As for `ssb`.
        """
        deaths_per_f = []
        for season in range(self.m.shape[-2]):
            z = np.maximum(f_at_age[..., season, :] + self.m[..., season, :], _LEAST_RATE)
            deaths = numbers * -np.expm1(-z)
            deaths_per_f.append(deaths / z)
            numbers = numbers - deaths
        return Fished(numbers, deaths_per_f)

    def tonnes_caught(self, year: Fished, f_at_age: Array) -> Array:
        """Find the catch in tonnes, by member and age.

        Parameters
        ----------
        year
            The year under all fishing together.
        f_at_age
            The F of one fleet, or of all, by member, season and age.
        """
        grams = [
            exposed * f_at_age[..., season, :] * self.catch_weight[..., season, :]
            for season, exposed in enumerate(year.deaths_per_f)
        ]
        return np.asarray(sum(grams[1:], grams[0]) / GRAMS_PER_TONNE)

    def catch(self, numbers: Array, f: Array | float) -> Array:
        """Find the catch in tonnes that a mean F takes, by member.

        Parameters
        ----------
        numbers
            Fish on 1 January, by member and age.
        f
            Mean F per year, by member.
        """
        at_age = self.f_at_age(f)
        return np.asarray(self.tonnes_caught(self.fished(numbers, at_age), at_age).sum(axis=-1))

    def f_for(self, numbers: Array, catch: Array | float, max_f: float) -> SolvedF:
        """Find the mean F that takes a catch, by member.

        Parameters
        ----------
        numbers
            Fish on 1 January, by member and age.
        catch
            Tonnes by member.
        max_f
            The highest F that is tried, per year.
        """
        wanted = catch + np.zeros(self.catch(numbers, 0).shape)
        f, is_short = f_for_catch(
            wanted[:, None], lambda f: Catch(self.catch(numbers, f[:, 0])[:, None]), max_f
        )
        return SolvedF(f[:, 0], is_short[:, 0])

    def aged(self, survivors: Array, recruits: Array | float) -> Array:
        """Make each fish a year older, and add the recruits.

        Parameters
        ----------
        survivors
            Fish at the end of the year, by member and age.
        recruits
            The fish of the youngest age, by member.
        """
        numbers = np.empty_like(survivors)
        numbers[..., 0], numbers[..., 1:] = recruits, survivors[..., :-1]
        if self.plus_group:
            numbers[..., -1] += survivors[..., -1]
        return numbers

    def projected(self, numbers: Array, f: Array | float, recruits: Array | float) -> Array:
        """Find the numbers at age on the next 1 January.

        Parameters
        ----------
        numbers, f
            As for `catch`.
        recruits
            Next year's fish of the youngest age, by member.
        """
        return self.aged(self.survivors(numbers, self.f_at_age(f)), recruits)


def numbers_after(assessment: Assessment, errors: Array | None = None) -> Array:
    """Find the fish on 1 January after an assessment's last year, by member and age.

    Recruits are NaN unless the assessment has them.

    Parameters
    ----------
    assessment
        The assessment.
    errors
        The result of `assessment_errors`. Without it, there is one member with no error.
    """
    last, ages = np.array([-1]), len(assessment.age)
    schedule = Schedule.of(assessment).take(last, last)
    numbers, f = assessment.numbers[last], assessment.f[last]
    best = schedule.aged(schedule.survivors(numbers, f), 1.0)
    factor = np.ones(best.shape)
    if errors is not None and errors.shape[1] == ages:
        factor = np.exp(errors)
    elif errors is not None:
        numbers, f = numbers * np.exp(errors[:, :ages]), f * np.exp(errors[:, None, ages:])
        drawn = schedule.aged(schedule.survivors(numbers, f), np.exp(errors[:, 0]))
        factor = drawn / np.where(best > 0, best, 1)
    best[:, 0] = np.nan
    if assessment.next_numbers is not None:
        best = np.where(np.isnan(assessment.next_numbers), best, assessment.next_numbers)
    return np.asarray(best * factor)


def assessment_errors(assessment: Assessment, normal: Array, cv: float | None) -> Array:
    """Draw errors in the last year's log numbers and log F, by member.

    If the assessment has a `next_covariance`, they are the errors of the next log numbers instead.
    Without a covariance, half of the variance of log numbers is shared by all ages. F errs the
    other way by as much, since the catch is known.

    Parameters
    ----------
    assessment
        The assessment.
    normal
        Standard normal numbers by member, two for each age.
    cv
        The CV of numbers at age. If it is None, the assessment's covariance is used, or else 0.2.
    """
    ages = len(assessment.age)
    own = assessment.next_covariance
    if cv is None and (covariance := assessment.covariance if own is None else own) is not None:
        variances, axes = np.linalg.eigh(covariance)
        root = axes * np.sqrt(np.maximum(variances, 0))
        # A matrix product's last bit would depend on the number of members.
        return np.asarray((normal[:, None, : len(root)] * root).sum(axis=2))
    spread = np.sqrt(np.log1p((0.2 if cv is None else cv) ** 2) / 2)
    in_numbers = spread * (normal[:, :ages] + normal[:, -1:])
    return np.hstack([in_numbers, -in_numbers])
