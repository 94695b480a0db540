"""The component `cohort-filter`."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np

from coupler import Contents, InputError, Next, Phase, Random, note, parameter, warn
from coupler_enkf._beliefs import Beliefs, Learned, Totals, learn_productivity, update
from coupler_enkf._seen import AT_AGE, Seen
from coupler_interfaces import Array, Habitat, Observation, Stock, StockState, Year
from coupler_methods import ratio

_SUSPECT = 100


class _Filtered(NamedTuple):
    stock_state: Stock
    learned: Learned
    beliefs: Next[Beliefs]


@attrs.frozen
class CohortFilter:
    """Filter a stock with ages in each area, and learn how productive each area has become.

    Run it in the forecast too. With nothing observed, it goes on applying what it has learned, and
    adds the model's error.
    """

    quantities: tuple[str, ...] = parameter(
        ("ssb", "recruits"), "What to assimilate: ssb, tsb, recruits, stock_n, stock_weight"
    )
    indices: tuple[str, ...] = parameter(
        (), "Surveys at the end of the year, whose values at age are in proportion to numbers"
    )
    cv: dict[str, float] = parameter(
        attrs.Factory(dict), "Errors by quantity, in place of those that the data state", above=0
    )
    model_error: float = parameter(0.15, "Yearly noise in log numbers, for each age", range=(0, 3))
    weight_error: float = parameter(
        0.1, "Yearly noise in log weight, where weights are assimilated", range=(0, 1)
    )
    productivity_step: float = parameter(
        0.15, "Yearly random step in the log of the factor on recruits", range=(0, 1)
    )
    survival_step: float = parameter(
        0.1, "Yearly random step in the log of the factor on their survival", range=(0, 1)
    )
    start_error: float = parameter(
        0.5, "Doubt about log numbers and about both factors in the first year", range=(0, 3)
    )

    def __attrs_post_init__(self) -> None:
        known = ("ssb", "tsb", "recruits", *AT_AGE)
        for name in self.quantities:
            if name not in known:
                remedy = f'Choose among {", ".join(known)}, or list a survey under "indices".'
                raise InputError(f'"{name}" cannot be assimilated.', remedy, parameter="quantities")
        for name in self.cv.keys() - {*self.quantities, *self.indices}:
            raise InputError(f'"{name}" is not assimilated.', "Leave it out.", parameter="cv")

    def check(
        self, phase: Phase, state: Contents[Stock], observation: Contents[Observation] | None
    ) -> None:
        needs = {"recruits": "recruits", "stock_weight": "weight"}
        can = state.contract.adjustable if state.contract else tuple(needs.values())
        if "recruits" not in can:
            cause = f"{state.producer} has no ages and recruits for this filter to follow."
            raise InputError(cause, 'Use "enkf" for this stock model.')
        for name in self.quantities:
            if name in ("ssb", "tsb"):
                state.require(name, parameter="quantities")
            elif needs.get(name, "recruits") not in can:
                cause = f"the {needs[name]} of {state.producer} cannot be set."
                raise InputError(cause, f"Leave {name} out.", parameter="quantities")
        if observation is not None:
            for name in self.quantities:
                observation.require(
                    f"{name} at age" if name in AT_AGE else name, parameter="quantities"
                )
            for name in self.indices:
                observation.require(f"{name} at age", parameter="indices")
            observation.require_areas(state.areas or (), every=False)
        if phase.members < 10:
            raise InputError(
                "this filter needs 10 members or more.", 'Give the phase "members: 100".'
            )

    def start(self) -> Beliefs:
        """Beliefs about no area. The first step learns which there are."""
        return Beliefs.first(np.empty((1, 0)), np.empty((1, 0)), 0, 0)

    def step(
        self,
        now: Year,
        state: Stock,
        observation: Observation | None,
        habitat: Habitat | None,
        last: Beliefs,
        random: Random,
    ) -> _Filtered:
        state = state.for_members(random.members)
        fish = state.structure().located(habitat)
        before = Totals.of(fish)
        seen = Seen(now, observation, fish.areas, before.ages, self.cv)
        beliefs = self._moved(last, state, before, random)
        # The noise comes first, so that the update can tell which ages and factors are at fault.
        numbers = self._noise("numbers", self.model_error, before, random)
        numbers[..., 0] += beliefs.survival
        if not last.survival.size:
            numbers += self.start_error * random.normal("start", *numbers.shape[1:])
        weights = np.zeros(numbers.shape)
        if "stock_weight" in self.quantities:
            weights = self._noise("weights", self.weight_error, before, random)

        evidence = [*seen.of_stock(self.quantities), *seen.of_surveys(self.indices, beliefs)]
        numbers, weights, beliefs = update(before, numbers, weights, beliefs, evidence, random)
        state = state.scaled(np.exp(numbers)[:, fish.area_index])
        if weights.any():
            state = state.heavier(np.exp(weights)[:, fish.area_index])

        recruits = np.full(beliefs.survival.shape, np.nan)
        if "recruits" in self.quantities:
            recruits = seen.recruits(random)
            state = state if np.isnan(recruits).all() else state.with_recruits(recruits)
        productivity = np.exp(beliefs.productivity)
        if isinstance(state, StockState):
            state = state.replace(productivity=productivity)
        else:
            note("This stock model takes no productivity, so the filter learns only the survival.")
        return _Filtered(
            state,
            Learned(
                area=np.array(fish.areas),
                productivity=productivity if isinstance(state, StockState) else None,
                survival=np.exp(beliefs.survival),
            ),
            beliefs.replace(recruits=recruits, **seen.surveys(self.indices)),
        )

    def _noise(self, name: str, sd: float, stock: Totals, random: Random) -> Array:
        return sd * random.normal(name, *stock.numbers.shape[1:])

    def _moved(self, last: Beliefs, state: Stock, stock: Totals, random: Random) -> Beliefs:
        """Learn from last year's recruits, and take this year's random steps."""
        _, areas, ages = stock.numbers.shape
        steps = random.normal("productivity", areas), random.normal("survival", areas)
        if not last.survival.size:
            productivity, survival = (self.start_error * one for one in steps)
            return Beliefs.first(productivity, survival, len(self.indices), ages)
        if last.catchability.shape[1:] != (areas, len(self.indices), ages):
            cause = "the areas, ages or indices differ from those of the phase before."
            raise InputError(cause, "Keep them the same in every phase.", parameter="indices")
        last = last.for_members(random.members)
        productivity = last.productivity
        if isinstance(state, StockState) and state.own_recruits is not None:
            surprise = ratio(last.recruits, state.own_recruits)
            usual = np.median(surprise, axis=0)
            if ((usual > _SUSPECT) | (usual < 1 / _SUSPECT)).any():
                warn(
                    "Observed and modelled recruits differ a hundredfold or more. Check the units."
                )
            productivity = learn_productivity(productivity, surprise)
        return last.replace(
            productivity=productivity + self.productivity_step * steps[0],
            survival=last.survival + self.survival_step * steps[1],
        )
