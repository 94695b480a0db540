"""The component `life-cycle`."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar, Literal

import attrs
import numpy as np

from coupler import (
    Contents,
    InputError,
    Next,
    Phase,
    Promises,
    Random,
    note,
    parameter,
    suggest,
    warn,
)
from coupler_interfaces import (
    GRAMS_PER_TONNE,
    Array,
    Fishing,
    Habitat,
    StockMap,
    StockSummary,
    Survival,
    Transport,
    Year,
)
from coupler_lifecycle._balance import Balance
from coupler_lifecycle._biology import LifeHistory
from coupler_lifecycle._contracts import LifeCycleState, Network
from coupler_lifecycle._cycle import Cycle
from coupler_lifecycle._fishing import harvest
from coupler_methods import (
    check_fishing,
    scaling_factor,
    warn_of_collapse,
    warn_of_open_cycle,
)

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@attrs.frozen
class LifeCycle(LifeHistory):
    """A stock by cell and age that spawns, drifts to nurseries and returns, from a life table."""

    independent_members: ClassVar[bool] = True

    crowding: Literal["cell", "zone"] = parameter(
        "cell", "Whether settlers compete within their cell, or within their whole zone"
    )
    nursery_loss: dict[str, float] = parameter(
        attrs.Factory(dict),
        "By zone, the share of its nursery that is lost. The capacity per km² stays as it was",
        range=(0, 1),
    )
    max_f: float = parameter(
        5.0, "The highest F with which a given catch is sought", units="year-1", above=0
    )

    def bytes_needed(self, phase: Phase, habitat: Habitat) -> float:
        """A few copies of the fish by origin and stage."""
        origins = len(habitat.zones[0]) if self.spawning_migration else 1
        return 8 * phase.members * habitat.cells * self.oldest_age * (6 * origins + 6)

    def contents(self, habitat: Habitat) -> Promises:
        return {
            LifeCycleState: Contents(habitat.area, ("tsb", "ssb", "mean_length")),
            StockSummary: Contents(habitat.area, (*StockSummary.quantities, "weight at age")),
        }

    def check(
        self, habitat: Habitat, fishing: Contents[Fishing], transport: Contents[Transport]
    ) -> None:
        check_fishing(fishing, habitat.area.tolist(), has_cells=True)
        self._kept(habitat)
        warn_of_open_cycle(self.routes(habitat, self.oldest_age), transport.typical)

    def prepare(self, habitat: Habitat) -> Cycle:
        return Cycle(self, habitat, crowds_by_zone=self.crowding == "zone")

    def start(self, cycle: Cycle, random: Random) -> LifeCycleState:
        """A steady age structure from evenly filled nurseries, at the target's F and SSB."""
        target = self.target_biomass
        recruits = np.outer(cycle.room, cycle.habitat.eggs @ cycle.origin)
        fish = cycle.steady(recruits, target.f if target else 0)
        fish *= target.ssb / cycle.ssb(fish).sum() if target else self.nursery_capacity or 0
        return LifeCycleState(
            age=self.ages,
            fish=fish,
            length=self.length(self.ages),
            weight=self.weight(self.ages),
            recruit_survival=np.exp(-cycle.mortality[0]),
            deviation=random.normal("recruitment"),
            first_ssb=cycle.ssb(fish).sum(),
            aims=np.full(len(self._aims), -1),
            constants=np.zeros(2),
        )

    def step(
        self,
        now: Year,
        state: LifeCycleState,
        transport: Transport,
        survival: Survival | None,
        fishing: Fishing,
        cycle: Cycle,
        random: Random,
        phase: Phase,
    ) -> tuple[Next[LifeCycleState], StockSummary, StockMap, Network | None]:
        habitat = cycle.habitat
        state = state.for_members(random.members)
        self._check_sizes(state, transport, fishing, cycle)
        drift = _alive(transport, survival)
        if (is_new := (state.aims != self._aims).any(axis=1)).any():
            constants = np.where(is_new[:, None], self._constants(cycle, drift), state.constants)
            state = state.replace(constants=constants, aims=self._aims)
        memory = self.recruitment_autocorrelation
        deviation = memory * state.deviation + np.sqrt(1 - memory**2) * random.normal("recruitment")
        recruits, offspring = self._year_class(now, state, drift, deviation, cycle)

        fish = state.structure().located(habitat)
        assert fish.numbers is not None
        caught = harvest(cycle, fish.numbers, fishing, self.max_f)
        survivors = state.fish * caught.surviving.swapaxes(1, 2)[..., None, None]
        after = np.stack([cycle.next_year(*one) for one in zip(survivors, recruits, strict=True)])
        after.setflags(write=False)  # so that the message shares it without a copy

        totals, settled = fish.totals().values, recruits.sum(axis=2)
        warn_of_collapse(totals["ssb"].sum(axis=1), state.first_ssb, "its first SSB")
        shape = (random.members, len(habitat.area), self.oldest_age)
        return (
            state.replace(
                fish=after,
                length=self.length(self.ages),
                weight=self.weight(self.ages),
                recruit_survival=np.exp(-cycle.mortality[0]),
                deviation=deviation,
                next_recruits=None,
            ),
            StockSummary(
                area=habitat.area,
                recruits=habitat.total_by_area(settled),
                catch=habitat.total_by_area(caught.catch),
                f=caught.area_f,
                age=self.ages,
                weight_at_age=np.broadcast_to(self.weight(self.ages + 0.5), shape),
                **totals,
            ),
            StockMap(
                tsb=fish.biomass.sum(axis=2),
                catch=caught.catch,
                f=caught.f,
                recruits=settled,
                offspring=offspring,
            ),
            self._network(cycle, drift, state) if now.year == phase.years[-1] else None,
        )

    def _year_class(
        self, now: Year, state: LifeCycleState, drift: Transport, deviation: Array, cycle: Cycle
    ) -> tuple[Array, Array]:
        """By member: recruits by cell and origin, and by the cell where they hatched."""
        habitat, room = cycle.habitat, cycle.room * self._kept(cycle.habitat)
        matrices = [drift.matrix(member) for member in range(drift.members)]
        matrices *= state.members // len(matrices)
        eggs, recruits, survival = [], [], []
        for fish, matrix, (productivity, capacity) in zip(
            state.fish, matrices, state.constants, strict=True
        ):
            eggs.append(productivity * cycle.spawning(cycle.ssb(fish)))
            young, share = cycle.recruits(matrix, eggs[-1], capacity * room)
            recruits.append(young)
            survival.append(share)
        sigma = self.recruitment_sigma
        factor = np.exp(sigma * deviation - sigma**2 / 2)[:, None] * np.ones(habitat.cells)
        if state.next_recruits is not None:
            modelled = habitat.total_by_area(np.sum(recruits, axis=2) * factor)
            areas = habitat.area.tolist()
            observed = scaling_factor(state.next_recruits, modelled, "recruits", areas, now)
            factor *= observed[:, habitat.area_index]
        success = [one @ matrix for one, matrix in zip(survival * factor, matrices, strict=True)]
        return recruits * factor[..., None], np.multiply(eggs, success)

    @property
    def _aims(self) -> Array:
        """The settings for which the constants are found. Nothing else makes them change."""
        size = attrs.astuple(self.target_biomass) if self.target_biomass else (0, 0)
        fecundity = (self.eggs_per_gram or 0) * self.egg_survival
        return np.array([self.steepness or 0, fecundity, self.nursery_capacity or 0, *size], float)

    def _constants(self, cycle: Cycle, drift: Transport) -> Array:
        """The eggs that count for each tonne of SSB, and the most recruits per km²."""
        mean = _mean(drift)
        unfished = Balance(cycle, mean, cycle.room, 0).growth().factor
        productivity = (self.eggs_per_gram or 0) * self.egg_survival * GRAMS_PER_TONNE
        if not unfished and (self.steepness or self.target_biomass):
            raise InputError(
                "the life cycle does not close: no fish spawns in a cell whose larvae keep a "
                "nursery going.",
                "Check in the larval model that larvae reach the nurseries, and give the stock a "
                "spawning_migration or moves that bring mature fish to the spawning cells.",
            )
        if self.steepness:
            productivity = self.compensation / unfished
        elif productivity * unfished < 1:
            warn(
                f"The stock will die out even without fishing. A fish leaves only "
                f"{productivity * unfished:.2g} offspring in an empty sea. Check eggs_per_gram, "
                "egg_survival and the larval model, or give a steepness instead."
            )
        capacity = self.nursery_capacity
        if target := self.target_biomass:
            # The biomass is in proportion to the capacity, so one balance gives the answer.
            capacity = target.ssb / Balance(cycle, mean, cycle.room, target.f).ssb(productivity)
            note(
                f"The nurseries hold at most {capacity:,.0f} recruits per km². With the larval "
                f"drift that the stock first meets, that gives an SSB of {target.ssb:,.0f} t at "
                f"F = {target.f:g}."
            )
        return np.array([productivity, capacity])

    def _network(self, cycle: Cycle, drift: Transport, state: LifeCycleState) -> Network:
        names, index = cycle.habitat.zones
        growth = Balance(cycle, _mean(drift), cycle.room * self._kept(cycle.habitat), 0).growth()
        return Network(
            zone=np.array(names),
            replacement=state.constants[:, 0] * growth.factor,
            as_nursery=np.bincount(index, growth.as_nursery),
            as_spawning_ground=np.bincount(index, growth.as_spawning_ground),
            capacity=state.constants[:, 1],
        )

    def _kept(self, habitat: Habitat) -> Array:
        """The share of each cell's nursery that `nursery_loss` leaves."""
        names, index = habitat.zones
        nurseries = [names[n] for n in np.unique(index[habitat.serves("nursery")])]
        for name in sorted(self.nursery_loss.keys() - {*nurseries}):
            cause = f'"{name}" is not a zone with a nursery.'
            raise InputError(cause, suggest(name, nurseries), parameter="nursery_loss")
        return np.asarray(1 - np.array([self.nursery_loss.get(name, 0) for name in names])[index])

    def _check_sizes(
        self, state: LifeCycleState, transport: Transport, fishing: Fishing, cycle: Cycle
    ) -> None:
        cells = cycle.habitat.cells
        sizes = {"the stock": state.fish.shape[2], "Transport": int(transport.cells)}
        if fishing.effort is not None:
            sizes["the fishing effort"] = fishing.effort.shape[1]
        for name, size in sizes.items():
            if size != cells:
                cause = f"{name} has {size} cells, and the habitat has {cells}."
                raise InputError(cause, "Use the same habitat for all, in every phase.")
        if len(state.age) != self.oldest_age:
            cause = f"the stock arrives with the ages 1-{state.age[-1]}."
            raise InputError(cause, "Use the same ages in every phase.", parameter="oldest_age")
        if state.fish.shape[3] != cycle.origin.shape[1]:
            raise InputError(
                "the stock arrives from a phase with other spawning zones, or in which homing was "
                "switched on or off.",
                "Keep the zones, and keep homing above 0 in every phase or in none.",
                parameter="spawning_migration",
            )


def _alive(transport: Transport, survival: Survival | None) -> Transport:
    """T times S."""
    if survival is None:
        return transport
    if not survival.has_pairs_of(transport):
        cause = "Survival and Transport are on different pairs of cells."
        raise InputError(cause, 'Take both from one model, or add "inputs: {survival: none}".')
    return transport.replace(transport=transport.transport * survival.survival)


def _mean(drift: Transport) -> csr_array:
    """The mean of all the years that the members draw from."""
    years = len(drift.pairs)
    return drift.replace(weight=np.full(years, 1 / years)).matrix()
