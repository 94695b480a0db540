"""One year's observations, in the form that `cohort-filter` uses."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from coupler import InputError, Random, note, warn
from coupler_enkf._beliefs import Beliefs, Item
from coupler_interfaces import Array, Observation, Year

AT_AGE = ("stock_n", "stock_weight")


@attrs.frozen
class Seen:
    """The observations of a year, for a stock with these areas and ages."""

    now: Year
    observation: Observation | None
    areas: list[str]
    ages: list[int]
    cv: Mapping[str, float]

    def of_stock(self, quantities: Sequence[str]) -> Iterator[Item]:
        """What is observed of the stock on 1 January. The oldest observed age is a plus group."""
        for name in quantities:
            if name in AT_AGE:
                ages = self._observed_ages(name)
                for age in (age for age in ages if age in self.ages):
                    first = self.ages.index(age)
                    if age == self.ages[-1] < ages[-1]:
                        warn(f"{name} is not used from age {age}, which is the stock's plus group.")
                        continue
                    groups = slice(first, None if age == ages[-1] else first + 1)
                    yield Item(name, groups, *self._values(name, age))
            elif name != "recruits":
                yield Item(name, slice(None), *self._values(name))

    def of_surveys(self, indices: Sequence[str], beliefs: Beliefs) -> Iterator[Item]:
        """Last year's surveys, which saw the fish that are a year older on 1 January."""
        for index, age in np.argwhere(~np.isnan(beliefs.survey).all(axis=0)).tolist():
            values = beliefs.survey[:, index, age], beliefs.survey_error[:, index, age]
            yield Item(indices[index], slice(age, age + 1), *values, survey=index)

    def surveys(self, indices: Sequence[str]) -> dict[str, Array]:
        """This year's surveys and their errors, to be remembered until 1 January."""
        found = np.full((2, len(self.areas), len(indices), len(self.ages)), np.nan)
        for index, name in enumerate(indices):
            for age in self._observed_ages(name):
                if age + 1 in self.ages[:-1]:
                    found[:, :, index, self.ages.index(age + 1)] = self._values(name, age)
                else:
                    warn(f"{name} at age {age} is not used: the stock has no single age {age + 1}.")
        return {"survey": found[0], "survey_error": found[1]}

    def recruits(self, random: Random) -> Array:
        """The year's recruits by member and area, each member with its own error."""
        if (late := max(self._observed_ages("recruits"), default=0)) > 0:
            cause = f"recruits are counted at age {late}, and this filter takes those of age 0."
            raise InputError(cause, "Give them as stock_n at that age.", parameter="quantities")
        value, error = self._values("recruits", unless=self._assumed())
        return np.asarray(value * np.exp(error * random.normal("recruits", len(self.areas))))

    def _assumed(self) -> Array:
        """An assessment's last row has no F or catch, and its recruits are only an assumed mean."""
        if self.observation is None:
            return np.zeros(len(self.areas), bool)
        seen = self.observation
        is_fishing = np.isin(seen.quantity, ("f", "catch"))
        is_assumed = np.isin(self.areas, seen.area[is_fishing])
        is_assumed &= ~np.isin(self.areas, seen.area[is_fishing & ~np.isnan(seen.value[0])])
        if (is_assumed & ~np.isnan(seen.by_area("recruits", self.areas)[0])).any():
            note(f"Recruits of {self.now} without an F or a catch are an assumption, and not used.")
        return is_assumed

    def _observed_ages(self, name: str) -> list[int]:
        if self.observation is None:
            return []
        return sorted(set(self.observation.ages[self.observation.quantity == name].tolist()) - {-1})

    def _values(
        self, name: str, age: int | None = None, unless: Array | bool = False
    ) -> tuple[Array, Array]:
        """By area, the value and the standard deviation of its logarithm."""
        seen = self.observation
        if seen is None:
            return np.full(len(self.areas), np.nan), np.full(len(self.areas), np.nan)
        values = seen.by_area(name, self.areas, age)
        if (values != values[0])[~np.isnan(values)].any():
            remedy = "Inside a management loop, use enkf-estimator."
            raise InputError("the observations differ between members.", remedy)
        if (values <= 0).any():
            warn(f"Values of {name} that are not above 0 have no logarithm, and are not used.")
        value = np.where((values[0] > 0) & ~np.asarray(unless), values[0], np.nan)
        cv = np.full(len(value), self.cv.get(name, np.nan))
        if name not in self.cv and seen.cv is not None:
            cv = seen.replace(value=seen.cv).by_area(name, self.areas, age)[0]
        for area in np.array(self.areas)[~np.isnan(value) & ~(cv > 0)]:
            cause = f"the filter needs an error for {name} of area {area} in {self.now}."
            raise InputError(cause, f'Set "cv: {{{name}: 0.3}}" in the filter.', parameter="cv")
        return value, np.sqrt(np.log1p(cv**2))
