"""The component that rescales a stock to observations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import attrs
import numpy as np

from coupler import InputError, Link, note, parameter, warn
from coupler_assimilation._areas import check_areas
from coupler_assimilation._factors import biomass_factors, or_one, over_ages, ratio
from coupler_interfaces import Array, Habitat, Observation, StockState, StockSummary, Year

_SUSPECT = 100  # a factor this large is usually a matter of units


@attrs.frozen
class Rescale:
    """Rescale the stock in each area to what was observed (Christensen et al. 2012, Eq. 7)."""

    quantities: tuple[Literal["tsb", "ssb", "recruits", "weight"], ...] = parameter(
        ("tsb",), "What to assimilate"
    )
    weighed_in: Literal["january", "season"] = parameter(
        "january", "Whether observed weights are those of 1 January or of the fishing season"
    )

    independent_members = True

    def ports(self) -> dict[str, Any]:
        ports: dict[str, Any] = {}
        if "recruits" in self.quantities or self._by_season:
            ports["last_observation"] = Annotated[Observation | None, Link(lag=1)]
        if self._by_season:
            ports["last_summary"] = Annotated[StockSummary | None, Link(lag=1)]
        return ports

    @property
    def _by_season(self) -> bool:
        return "weight" in self.quantities and self.weighed_in == "season"

    def step(
        self,
        now: Year,
        state: StockState,
        habitat: Habitat,
        observation: Observation,
        **last_year: Any,
    ) -> StockState:
        for quantity in self.quantities:
            name, usable = self._usable(quantity, observation.ages, state)
            observed = observation.area[(observation.quantity == quantity) & usable].tolist()
            check_areas(name, observed, observation, habitat, "quantities")
        update = _Update(now, habitat, observation, last_year.get("last_observation"))
        if self._by_season:
            state = update.season_weight(state, last_year.get("last_summary"))
        elif "weight" in self.quantities:
            note("Observed weights are taken as those of 1 January.")
            state = update.weight(state)
        held = np.zeros((len(state.numbers), len(habitat.area), len(state.age)), bool)
        if "recruits" in self.quantities:
            state, held[..., 0] = update.recruits(state)
        if wanted := [name for name in ("tsb", "ssb") if name in self.quantities]:
            state = update.biomass(state, wanted, held)
        return state

    def _usable(self, quantity: str, ages: Array, state: StockState) -> tuple[str, Array]:
        """The form in which a quantity is assimilated, and which observed ages are of that form."""
        if quantity == "recruits":
            return quantity, ages != 0
        if quantity != "weight":
            return f"{quantity} for all ages", ages < 0
        if self._by_season:
            return "weight at age", np.isin(ages + 1, state.age) & (ages >= 0)
        return "weight at the stock's ages", np.isin(ages, state.age) | (ages < 0)


@attrs.frozen
class _Update:
    """One year's rescaling."""

    now: Year
    habitat: Habitat
    observation: Observation
    last: Observation | None

    def weight(self, state: StockState) -> StockState:
        """Set mean weight at age or, where no age is observed, the mean weight of all fish."""
        numbers, grams = self._by_area(state.numbers), self._by_area(state.numbers * state.weight)
        at_age = [self._observed(self.observation, "weight", int(age)) for age in state.age]
        factors = [
            self._factor(f"weight at age {age}", seen, ratio(grams[..., n], numbers[..., n]))
            for n, (age, seen) in enumerate(zip(state.age, at_age, strict=True))
        ]
        overall = np.where(
            np.isnan(at_age).all(axis=0), self._observed(self.observation, "weight"), np.nan
        )
        mean = ratio(over_ages(grams), over_ages(numbers))
        for_all = self._factor("weight", overall, mean)
        return self._heavier(state, np.stack(factors, axis=-1) * for_all[..., None])

    def season_weight(self, state: StockState, summary: StockSummary | None) -> StockState:
        """Correct each year class by how far its weight was from that observed last season."""
        if self.last is None or summary is None:
            return state
        if summary.age is None or summary.weight_at_age is None:
            cause = "the stock model gives no weight at age for the fishing season."
            raise InputError(cause, "Set it to january.", parameter="weighed_in")
        factors = np.ones((len(state.numbers), len(self.habitat.area), len(state.age)))
        areas = [list(summary.area).index(area) for area in self.habitat.area]
        for n, age in enumerate(summary.age.tolist()):
            observed = self._observed(self.last, "weight", age)
            factor = self._factor(
                f"weight at age {age}", observed, summary.weight_at_age[:, areas, n]
            )
            factors[..., state.age == age + 1] = factor[..., None]
        return self._heavier(state, factors)

    def recruits(self, state: StockState) -> tuple[StockState, Array]:
        """Set the youngest age from its recruits, and say in which areas that was done."""
        youngest, now = state.numbers[..., 0], self.observation
        ages = {int(age) for age in now.ages[now.quantity == "recruits"] if age > 0}
        if late := ages - {int(state.age[0])}:
            raise InputError(
                f"recruits are counted at age {min(late)}, and the stock's youngest age is "
                f"{state.age[0]}.",
                "Assimilate recruits of age 0 or of the youngest age.",
                parameter="quantities",
            )
        observed = self._observed(self.last, "recruits")
        modelled = self.habitat.total_by_area(
            np.nan_to_num(ratio(youngest, state.recruit_survival))
        )
        for age in ages:  # already counted on 1 January
            counted = np.isin(self.habitat.area, now.select("recruits", age).area)
            observed = np.where(counted, self._observed(now, "recruits", age), observed)
            modelled = np.where(counted, self.habitat.total_by_area(youngest), modelled)
        numbers = state.numbers.copy()
        numbers[..., 0] *= self._factor("recruits", observed, modelled)[:, self.habitat.area_index]
        return state.replace(numbers=numbers), ~np.isnan(ratio(observed, modelled))

    def biomass(self, state: StockState, wanted: Sequence[str], held: Array) -> StockState:
        biomass = self._by_area(state.biomass)
        targets = []
        for name, share in (("tsb", 1.0), ("ssb", state.maturity)):
            observed = self._observed(self.observation if name in wanted else None, name)
            modelled = over_ages(biomass * share)
            self._factor(name.upper(), observed, modelled)
            targets.append(np.where(np.isnan(ratio(observed, modelled)), np.nan, observed))
        factors, conflict = biomass_factors(biomass, state.maturity, targets[0], targets[1], held)
        self._tell(
            conflict, f"the observations cannot all be met, so {wanted[0].upper()} goes first"
        )
        return state.replace(numbers=state.numbers * factors[:, self.habitat.area_index])

    def _heavier(self, state: StockState, factors: Array) -> StockState:
        longer = factors[:, self.habitat.area_index] ** (1 / state.weight_exponent)
        return state.replace(length=state.length * longer)

    def _by_area(self, by_age: Array) -> Array:
        return self.habitat.total_by_area(by_age.swapaxes(1, 2)).swapaxes(1, 2)

    def _observed(self, source: Observation | None, quantity: str, age: int | None = None) -> Array:
        if source is None:
            return np.full((1, len(self.habitat.area)), np.nan)
        values = source.by_area(quantity, self.habitat.area, age)
        # Assessments write a weight of 0 where nothing was caught.
        return np.where(values == 0, np.nan, values) if quantity == "weight" else values

    def _factor(self, name: str, observed: Array, modelled: Array) -> Array:
        factor = ratio(observed, modelled)
        empty = np.isnan(factor) & (observed > 0)
        self._tell(empty, f"the model has no fish to rescale to the observed {name}")
        self._tell(
            (factor >= _SUSPECT) | (factor <= 1 / _SUSPECT),
            f"observed and modelled {name} differ a hundredfold or more. Check the units",
        )
        return or_one(factor)

    def _tell(self, where: Array, what: str) -> None:
        for area in self.habitat.area[where.any(axis=0)]:
            warn(f"In {self.now}, area {area}: {what}.")
