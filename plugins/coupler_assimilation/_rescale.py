"""The component that rescales a stock to observations."""

from __future__ import annotations

from typing import Annotated, Literal, NamedTuple

import attrs

from coupler import Contents, InputError, Link, Phase, note, parameter, warn
from coupler_assimilation._update import Update
from coupler_interfaces import Array, Habitat, Observation, Stock, StockSummary, Year

_NAME_THE_AREAS = 'Name the areas in the assessment\'s "stocks" or "area".'
_NO_SUCH_THING = {
    "recruits": "has no youngest age that recruits could be counted at",
    "weight": "has no weights at age",
}


class _Rescaled(NamedTuple):
    stock_state: Stock


@attrs.frozen
class Rescale:
    """Rescale any stock in each area to what was observed (Christensen et al. 2012, Eq. 7)."""

    quantities: tuple[Literal["tsb", "ssb", "recruits", "weight"], ...] = parameter(
        ("tsb",), "What to assimilate"
    )
    weighed_in: Literal["january", "season"] = parameter(
        "january", "Whether observed weights are those of 1 January or of the fishing season"
    )

    independent_members = True

    def ports(self) -> dict[str, object]:
        ports: dict[str, object] = {}
        if "recruits" in self.quantities or self._by_season:
            ports["last_observation"] = Annotated[Observation | None, Link(lag=1)]
        if self._by_season:
            ports["last_summary"] = Annotated[StockSummary | None, Link(lag=1)]
        return ports

    @property
    def _by_season(self) -> bool:
        return "weight" in self.quantities and self.weighed_in == "season"

    def check(
        self,
        phase: Phase,
        state: Contents[Stock],
        observation: Contents[Observation],
        last_summary: Contents[StockSummary] | None,
    ) -> None:
        for quantity in self.quantities:
            if quantity not in _NO_SUCH_THING:
                other = "ssb" if quantity == "tsb" else "tsb"
                remedy = f'Assimilate the biomass that the model has: "quantities: [{other}]".'
                state.require(quantity, remedy=remedy, parameter="quantities")
            elif state.contract and quantity not in state.contract.adjustable:
                raise self._not_adjustable(quantity, state.producer)
            by_age = [f"{quantity} at age"] * (quantity in _NO_SUCH_THING)
            remedy = "Assimilate what is observed, or add it to the observations."
            observation.require(quantity, *by_age, remedy=remedy, parameter="quantities")
        observation.require_areas(state.areas or (), every=False)
        if self._by_season and last_summary:
            remedy = 'Set "weighed_in: january".'
            last_summary.require("weight at age", remedy=remedy, parameter="weighed_in")
        if "recruits" in self.quantities and state.names is None:
            warn(
                f"Unless {state.producer} reads next_recruits in its state, the recruits of "
                f'{phase.years[-1]} reach it only if "rescale" also runs in the year after.'
            )

    def _not_adjustable(self, quantity: str, stock: str) -> InputError:
        return InputError(
            f"{stock} {_NO_SUCH_THING[quantity]}, so observed {quantity} cannot be assimilated.",
            "Assimilate biomass alone, or use a stock model with ages.",
            parameter="quantities",
        )

    def step(
        self,
        now: Year,
        state: Stock,
        habitat: Habitat | None,
        observation: Observation,
        **last_year: Observation | StockSummary | None,
    ) -> _Rescaled:
        last, summary = last_year.get("last_observation"), last_year.get("last_summary")
        update = Update(now, habitat, observation, last if isinstance(last, Observation) else None)
        for quantity in self.quantities:
            self._check_observed(quantity, state, update)
        if self._by_season and isinstance(summary, StockSummary):
            state = update.season_weight(state, summary)
        elif "weight" in self.quantities and not self._by_season:
            note("Observed weights are taken as those of 1 January.")
            state = update.weight(state)
        held: Array | None = None
        if "recruits" in self.quantities:
            state, held = update.recruits(state)
        if wanted := [name for name in ("tsb", "ssb") if name in self.quantities]:
            state = update.biomass(state, wanted, held)
        return _Rescaled(state)

    def _check_observed(self, quantity: str, state: Stock, update: Update) -> None:
        """Refuse a quantity whose ages or areas would leave it without any effect."""
        fish, seen = update.structure(state), update.observation
        if quantity not in (*fish.tonnes(), *state.adjustable):
            if quantity in _NO_SUCH_THING:
                raise self._not_adjustable(quantity, "the stock model")
            cause = f"the stock model has no {quantity.upper()}."
            raise InputError(cause, "Assimilate the biomass that it has.", parameter="quantities")
        name, ages = self._usable(quantity, seen.ages.tolist(), fish.age)
        items = zip(seen.quantity, seen.area.tolist(), seen.ages, strict=True)
        observed = [area for one, area, age in items if one == quantity and age in ages]
        if not observed:
            remedy = f"They hold: {', '.join(dict.fromkeys(seen.names))}."
            raise InputError(f"the observations hold no {name}.", remedy, parameter="quantities")
        if unknown := [area for area in dict.fromkeys(observed) if area not in fish.areas]:
            cause = (
                f"{name} is observed for {', '.join(unknown[:12])}, but the stock's areas "
                f"are {', '.join(fish.areas)}."
            )
            if set(unknown) == set(observed):
                raise InputError(cause, _NAME_THE_AREAS)
            warn(f"{cause} Those observations are not used.")

    def _usable(self, quantity: str, seen: list[int], ages: Array | None) -> tuple[str, list[int]]:
        """The form in which a quantity is assimilated, and the observed ages of that form."""
        own = [] if ages is None else ages.tolist()
        if quantity == "recruits":
            return quantity, [age for age in seen if age != 0]
        if quantity != "weight":
            return f"{quantity} for all ages", [-1]
        if self._by_season:
            return "weight at age", [age - 1 for age in own if age > 0]
        return "weight at the stock's ages", [-1, *own]
