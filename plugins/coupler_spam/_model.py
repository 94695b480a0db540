"""The component `spam`."""

from __future__ import annotations

import functools
from typing import ClassVar, Literal

import attrs
import numpy as np

from coupler import (
    Contents,
    InputError,
    Next,
    Phase,
    Promises,
    Random,
    Stream,
    parameter,
    trait,
    warn,
)
from coupler_interfaces import (
    Array,
    Fecundity,
    Fishing,
    Habitat,
    Observation,
    Ration,
    StockMap,
    StockState,
    StockSummary,
    Survival,
    Transport,
    Year,
)
from coupler_methods import (
    by_area,
    check_fishing,
    scaling_factor,
    warn_of_collapse,
    warn_of_shortfall,
)
from coupler_spam._biology import DAYS_PER_YEAR, Biology, by_age
from coupler_spam._conditions import Luck, lognormal_by_area, mean_feeding_level, with_observed
from coupler_spam._roles import capacity_of, check_life_cycle
from coupler_spam._year import Cells, Drift, Flows, advance

#: Members are computed in blocks of about this many values, which stay in the processor's cache.
_BLOCK_VALUES = 16_000
_ROUNDING = 1e-6
_BY_AREA = (
    "capacity",
    "predation_factor",
    "mortality_factor",
    "settlement_capacity",
    "productivity",
)


@attrs.frozen
class Spam(Biology):
    """A stock by habitat cell and age, recruited by larval drift (Christensen et al. 2012)."""

    independent_members: ClassVar[bool] = True

    larval_predation: Literal["fixed-time", "drift-time", "drift-survival"] = parameter(
        "fixed-time",
        "Predation adrift: over drift_period, over the larval model's times, or its own survival",
    )
    growth: Literal["capacity", "food"] = parameter(
        "capacity", "What slows growth: biomass over a fixed capacity, or the food that fish get"
    )
    migration: bool = parameter(False, "Whether settled fish move between adjacent cells")
    migration_distance: float = trait(
        "R: RMS distance of a season's migration along each axis",
        default=0.0,
        units="km",
        range=(0, 1000),
    )
    migration_days: int = trait(
        "Days of the year on which fish move", default=DAYS_PER_YEAR, range=(1, 366)
    )
    start_density: float = trait(
        "ρ: biomass over capacity at the very start", default=1.0, range=(0, None)
    )
    max_f: float = parameter(
        5.0, "The highest F with which a given catch is sought", units="year-1", above=0
    )
    extinct_density: float = parameter(
        0.01, "The ρ below which the report counts a cell as extinct", above=0
    )

    stochastic: bool | None = parameter(
        None, "Whether recruitment and M vary at random; by default in phases with several members"
    )
    recruitment_variability: float = trait(
        "Standard deviation of log recruits that drift does not explain", default=0.0, range=(0, 3)
    )
    mortality_variability: float = trait(
        "Standard deviation of log M from age 1, between years", default=0.0, range=(0, 1)
    )
    shared_variability: float = trait(
        "Correlation of those random changes between areas", default=0.0, range=(0, 1)
    )
    observed: tuple[Literal["m", "maturity"], ...] = parameter(
        (), "What to take from observations by area, age and year. The last value is kept"
    )

    def ports(self) -> dict[str, object]:
        ports: dict[str, object] = {}
        varies = self.recruitment_variability or self.mortality_variability
        if varies and self.stochastic is not False:
            ports = {"random": Random, "phase": Phase}
        ports |= {"ration": Stream[Ration]} if self.growth == "food" else {}
        return ports | ({"observation": Observation | None} if self.observed else {})

    def bytes_needed(self, phase: Phase, habitat: Habitat) -> float:
        """Two years of N, L and Q, and of the maps."""
        return 2 * 8 * phase.members * habitat.cells * (3 * self.oldest_age + 9)

    def contents(self, habitat: Habitat) -> Promises:
        return {
            StockState: Contents(habitat.area, ("tsb", "ssb", "mean_length")),
            StockSummary: Contents(habitat.area, (*StockSummary.quantities, "weight at age")),
        }

    def check(
        self,
        habitat: Habitat,
        fishing: Contents[Fishing],
        transport: Contents[Transport],
        observation: Contents[Observation] | None = None,
    ) -> None:
        if observation is not None:
            for quantity in self.observed:
                observation.require(f"{quantity} at age", parameter="observed")
            observation.require_areas(habitat.area, every=False)
        check_fishing(fishing, habitat.area.tolist(), has_cells=True)
        for name in _BY_AREA:
            if getattr(self, name) is not None:
                self.by_cell(name, habitat)
        if not 0.7 < self.larval_length / self.hatch_length < 1 / 0.7:
            warn(
                f"Growth starts from the initial_length of {self.larval_length:g} mm, though "
                f"larvae hatch at {self.hatch_length:g} mm. If that trait came from another "
                "species, set it to null."
            )
        if self.migration and self.migration_distance == 0:
            remedy = "Set migration_distance, or turn migration off."
            raise InputError("migration is on, but fish move 0 km.", remedy, parameter="migration")
        check_life_cycle(self.routes(habitat, self.oldest_age), transport.typical, self.migration)

    def prepare(self, habitat: Habitat) -> Cells:
        from scipy.sparse import csr_array

        from coupler_spam._migration import season_matrix

        room = np.full(habitat.cells, np.inf)
        if self.settlement_capacity is not None:
            room = 1e6 * capacity_of(habitat, self.by_cell("settlement_capacity", habitat))
        migration = None
        if self.migration:
            migration = season_matrix(habitat, self.migration_distance, self.migration_days)
        return Cells(
            habitat,
            capacity_of(habitat, self.by_cell("capacity", habitat)),
            room,
            self.cell_mortality(habitat),
            by_age(self.maturity, self.oldest_age),
            self.larval_mortality(self.by_cell("predation_factor", habitat)),
            csr_array(np.eye(len(habitat.area))[:, habitat.area_index]),
            migration,
            self.routes(habitat, self.oldest_age),
        )

    def start(self, cells: Cells) -> StockState:
        """An unfished age structure, at the same density everywhere."""
        surviving = np.exp(-np.cumsum(cells.mortality[:, :-1], axis=1) + cells.mortality[:, :1])
        length = np.broadcast_to(self.uncrowded_lengths(self.oldest_age), surviving.shape)
        unscaled = self._state(surviving, length, cells)
        scale = self.start_density * cells.capacity / unscaled.biomass[0].sum(axis=1)
        return unscaled.replace(numbers=surviving * scale[:, None])

    def step(
        self,
        now: Year,
        state: StockState,
        transport: Transport,
        survival: Survival | None,
        fishing: Fishing,
        cells: Cells,
        **given: Random | Phase | Observation | Stream[Ration] | None,
    ) -> tuple[Next[StockState], StockSummary, Fecundity, StockMap]:
        self._check_sizes(state, transport, fishing, cells.habitat)
        cells = self._as_observed(cells, state, given.get("observation"))
        drift = self._drift(transport, survival, cells)
        is_ensemble = isinstance(phase := given.get("phase"), Phase) and phase.members > 1
        random = given.get("random") if self.stochastic or is_ensemble else None
        luck = self._luck(state, cells.habitat, random)
        if isinstance(rations := given.get("ration"), Stream):
            luck = luck._replace(feeding_level=mean_feeding_level(rations, cells.habitat))
        year = self._advance(now, state, drift, fishing, cells, luck)
        total, ages = cells.habitat.total_by_area, state.age
        summary = StockSummary(
            area=cells.habitat.area,
            tsb=total(year.tsb),
            ssb=total(year.ssb),
            recruits=total(year.recruits),
            own_recruits=None if state.productivity is None else year.own_recruits,
            catch=total(year.catch),
            f=year.area_f,
            mean_length=year.mean_length,
            age=ages,
            weight_at_age=year.weight_at_age,
        )
        warn_of_collapse(year.tsb.sum(axis=1), cells.capacity.sum(), "its capacity")
        if fishing.catch is not None:
            is_short = summary.catch < (1 - _ROUNDING) * fishing.catch_for(summary.area)
            warn_of_shortfall(is_short, summary.area.tolist(), self.max_f)
        after = self._state(year.numbers, year.length, cells)
        if state.productivity is not None:
            after = after.replace(productivity=state.productivity, own_recruits=year.own_recruits)
        return (
            after,
            summary,
            Fecundity(
                age=ages,
                fecundity=year.fecundity,
                egg_survival=year.egg_survival,
                uncrowded_egg_survival=year.uncrowded_egg_survival,
            ),
            StockMap(**{name: getattr(year, name) for name in StockMap.variables()}),
        )

    def _as_observed(self, cells: Cells, state: StockState, seen: object) -> Cells:
        """This year's M and maturity: as observed now, or else as last observed."""
        if state.cell_mortality is not None:
            cells = cells._replace(mortality=state.cell_mortality, is_observed_mortality=True)
        if state.cell_maturity is not None:
            cells = cells._replace(maturity=state.cell_maturity)
        if isinstance(seen, Observation) and "m" in self.observed:
            mortality = with_observed(cells.mortality, seen, "m", 0, cells.habitat)
            cells = cells._replace(mortality=mortality, is_observed_mortality=True)
        if isinstance(seen, Observation) and "maturity" in self.observed:
            usual = np.broadcast_to(cells.maturity, state.numbers.shape[1:])
            cells = cells._replace(
                maturity=with_observed(usual, seen, "maturity", 1, cells.habitat)
            )
        return cells

    def _luck(self, state: StockState, habitat: Habitat, random: object) -> Luck:
        recruitment = by_area(
            self.productivity, habitat.area, "productivity", others=self.area_names
        )[None]
        mortality = np.ones_like(recruitment)
        if state.productivity is not None:
            recruitment = recruitment * state.productivity
        if isinstance(random, Random):
            areas, shared = len(habitat.area), self.shared_variability
            recruitment = recruitment * lognormal_by_area(
                random, "recruitment", areas, self.recruitment_variability, shared
            )
            mortality = lognormal_by_area(
                random, "mortality", areas, self.mortality_variability, shared
            )
        return Luck(recruitment, mortality)

    def _drift(self, transport: Transport, survival: Survival | None, cells: Cells) -> Drift:
        """T with larval predation counted once: by Eq. A6, or as the larval model found it."""
        if survival is not None:
            self._warn_of_predation(survival)
        if self.larval_predation == "fixed-time":
            arrival = np.exp(-cells.larval_mortality * self.drift_period * DAYS_PER_YEAR)
            return Drift(transport, transport.transport, arrival)
        if survival is None or not survival.has_pairs_of(transport):
            raise self._lacking("Survival on the same pairs of cells as Transport")
        spared = survival.survival
        if self.larval_predation == "drift-time":
            if survival.duration is None:
                raise self._lacking("Survival with the time adrift")
            spared = np.exp(-cells.larval_mortality[transport.destination] * survival.duration)
        share = transport.transport * spared
        share.setflags(write=False)  # as T is, so that one compiled kernel serves both
        return Drift(transport, share, np.ones(cells.habitat.cells))

    def _warn_of_predation(self, survival: Survival) -> None:
        """The larval model's settings and larval_predation can each undo the other."""
        has_deaths = survival.survival.min(initial=1) < 1 - _ROUNDING
        is_used = self.larval_predation == "drift-survival"
        if has_deaths and not is_used:
            warn(
                "The larval model's mortality has no effect on the stock, which counts predation "
                'adrift itself. To use it instead, set larval_predation to "drift-survival".'
            )
        elif is_used and survival.survival.size and not has_deaths:
            warn(
                'No larva is eaten adrift: larval_predation is "drift-survival", and the larval '
                "model has no mortality. Give it one, or recruitment will be far too high."
            )

    def _advance(
        self, now: Year, state: StockState, drift: Drift, fishing: Fishing, cells: Cells, luck: Luck
    ) -> Flows:
        members = max(state.members, drift.transport.members, fishing.members, luck.members)
        state = state.for_members(members)
        size = max(1, _BLOCK_VALUES // state.numbers[0].size)
        whole: list[Array] = []
        for first in range(0, members, size):
            block = slice(first, first + size)
            chosen = range(members)[block]
            own = drift._replace(transport=drift.transport.take_members(chosen))
            fish = (state.numbers[block], state.length[block])
            recruitment = None
            if state.next_recruits is not None:
                observed = state.next_recruits[block]
                recruitment = functools.partial(
                    _rescaled, now, cells.habitat, observed, state.productivity is not None
                )
            part = advance(
                self,
                cells,
                *fish,
                own,
                fishing.take_members(chosen),
                self.max_f,
                recruitment,
                luck.of(block),
            )
            whole = whole or [np.empty((members, *array.shape[1:])) for array in part]
            for array, values in zip(whole, part, strict=True):
                array[block] = values
        for array in whole:
            array.setflags(write=False)  # so that messages share them without a copy
        return Flows(*whole)

    def _state(self, numbers: Array, length: Array, cells: Cells) -> StockState:
        return StockState(
            age=np.arange(1, self.oldest_age + 1),
            numbers=numbers,
            length=length,
            maturity=by_age(self.maturity, self.oldest_age),
            weight_factor=self.weight(np.ones(())),
            weight_exponent=np.array(self.weight_exponent),
            recruit_survival=np.exp(-cells.mortality[:, 0]),
            cell_mortality=cells.mortality if cells.is_observed_mortality else None,
            cell_maturity=cells.maturity if cells.maturity.ndim > 1 else None,
        )

    def by_cell(self, name: str, habitat: Habitat) -> Array:
        """A trait that may differ between areas, for each cell."""
        value = getattr(self, name)
        # Configs of release 0.1 with areas of their own could not set these two.
        is_inherited = isinstance(value, dict) and set(value) == set(self.area_names)
        if is_inherited and name in ("mortality_factor", "settlement_capacity"):
            mean = float(np.mean(list(value.values())))
            if own := [area for area in habitat.area.tolist() if area not in value]:
                warn(
                    f"The species has no {name} for area {', '.join(own)}, so it gets the mean of "
                    f"the others, {mean:.3g}. Set {name} for your areas."
                )
            value = value | dict.fromkeys(own, mean)
        values = by_area(value, habitat.area, name, others=self.area_names)
        return values[habitat.area_index]

    def cell_mortality(self, habitat: Habitat) -> Array:
        """M + Z0 by cell and age from 0, where none is observed."""
        factors = (self.by_cell(name, habitat) for name in ("predation_factor", "mortality_factor"))
        return self.mortality(np.multiply(*factors))

    def _check_sizes(
        self, state: StockState, transport: Transport, fishing: Fishing, habitat: Habitat
    ) -> None:
        sizes = {"the stock": state.numbers.shape[1], "Transport": int(transport.cells)}
        if fishing.effort is not None:
            sizes["the fishing effort"] = fishing.effort.shape[1]
        for name, size in sizes.items():
            if size != habitat.cells:
                cause = f"{name} has {size} cells, and the habitat has {habitat.cells}."
                raise InputError(cause, "Use the same habitat for all, in every phase.")
        if not np.array_equal(state.age, np.arange(1, self.oldest_age + 1)):
            cause = f"the stock arrives with the ages {state.age[0]}-{state.age[-1]}."
            raise InputError(cause, "Use the same ages in every phase.", parameter="oldest_age")

    def _lacking(self, what: str) -> InputError:
        return InputError(
            f'"{self.larval_predation}" needs {what}, and the larval model gave none.',
            'Use a larval model that gives it, or set "fixed-time".',
            parameter="larval_predation",
        )


def _rescaled(
    now: Year, habitat: Habitat, observed: Array, is_filtered: bool, recruits: Array
) -> Array:
    """Eq. 7 for recruits: one factor for all the cells of an area."""
    modelled = habitat.total_by_area(recruits)
    if is_filtered and modelled.all():  # one member may be far off, so the filter checks the units
        factor = np.nan_to_num(observed / modelled, nan=1)
    else:
        factor = scaling_factor(observed, modelled, "recruits", habitat.area.tolist(), now)
    return np.asarray(recruits * factor[:, habitat.area_index])
