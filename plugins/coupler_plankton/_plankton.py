"""The component `plankton`."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from coupler import InputError, Next, note, parameter, stand_in
from coupler_interfaces import Array, Day, Grazing, OceanFrame
from coupler_plankton._contracts import MAPS, PlanktonMonth, PlanktonState
from coupler_plankton._norwecom import Rates
from coupler_plankton._pools import ELEMENTS
from coupler_plankton._settings import Settings

_MILLIGRAMS_PER_TONNE = 1e9


class Seas:
    """Builds the tables of the ocean's grid when the first frame shows that grid."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._sea = settings, None

    def of(self, frame: OceanFrame, day: Day) -> Any:
        from coupler_plankton._sea import Sea  # it loads numba and scipy

        sea: Sea = self._sea or Sea(frame.grid, self._settings)
        self._sea = sea  # type: ignore[assignment]
        if frame.grid is not sea.pasture.grid and not frame.grid.equals(sea.pasture.grid):
            raise InputError(f"the ocean's grid changes on {day}.", "Give one grid for all days.")
        return sea


@attrs.frozen
class Plankton(Settings):
    """Nutrients, algae, zooplankton and detritus (NORWECOM). It adds zooplankton to the ocean."""

    fish: tuple[str, ...] = parameter(
        ("grazing",), "A name for the input from each stock that feeds, if there are several"
    )

    def ports(self) -> dict[str, object]:
        return dict.fromkeys(self.fish, Grazing | None) if self.coupling == "two-way" else {}

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if taken := {"now", "ocean", "state", "seas", "return"} & set(self.fish):
            cause = f'"{taken.pop()}" is the name of another input.'
            raise InputError(cause, "Choose another name.", parameter="fish")

    def prepare(self) -> Seas:
        if self.reactions is None:
            changed = [k for k, v in attrs.asdict(self.rates).items() if v != getattr(Rates(), k)]
            but = f", with other values for {', '.join(changed).replace('_', ' ')}" * bool(changed)
            note(f"The plankton follows NORWECOM (Institute of Marine Research){but}.")
        stand_in(
            "The plankton has no rivers and no sediment, and its sky has the same clouds every day."
        )
        if self.calanus:
            stand_in("Calanus is illustrative: it is compared with no observations.")
        return Seas(self)

    def start(self) -> PlanktonState | None:
        return None

    def step(
        self,
        now: Day,
        ocean: OceanFrame,
        state: PlanktonState | None,
        seas: Seas,
        **fish: Grazing | None,
    ) -> tuple[Next[PlanktonState] | None, OceanFrame, PlanktonMonth | None]:
        sea = seas.of(ocean, now)
        amounts = sea.first_amounts() if state is None else _amounts_of(state, sea)
        kept = np.zeros(len(ELEMENTS))
        for grazing in filter(None, fish.values()):
            amounts, gained = sea.grazed(amounts, _of_one_member(grazing))
            kept += gained
        amounts, imported = sea.carried(amounts, ocean)
        made = sea.react(amounts, now, ocean)

        food, surface = sea.seen(amounts)
        sums, budget = np.vstack([surface, made]), np.array([imported, kept])
        if state is not None and now.first.day > 1:
            sums, budget = sums + state.month_sums, budget + state.month_budget
        _freeze(amounts)
        after = PlanktonState(
            pool=np.array(sea.pools.names), amount=amounts, month_sums=sums, month_budget=budget
        )
        month = _month(after, sea, now.first.day) if (now + 1).first.day == 1 else None
        return after, ocean.replace(zooplankton=food), month


def _freeze(array: Array) -> None:
    """So that a message shares the array, and does not copy it."""
    array.setflags(write=False)
    if isinstance(array.base, np.ndarray):
        array.base.setflags(write=False)


def _amounts_of(state: PlanktonState, sea: Any) -> Array:
    shape = (*sea.transport.volume.shape, len(sea.pools.names))
    if state.amount.shape != shape or state.pool.tolist() != sea.pools.names:
        cause = "the plankton arrives from an earlier phase with other pools or another grid."
        raise InputError(cause, "Use the same ocean and the same pools in every phase.")
    return state.amount


def _of_one_member(grazing: Grazing) -> Grazing:
    flows = grazing.eaten, grazing.faeces, grazing.respired
    if grazing.members > 1 and any((one != one[0]).any() for one in flows):
        raise InputError(
            "the members of the ensemble eat different amounts, and they share one plankton.",
            'Run one member at a time with different seeds, or set "one-way".',
            parameter="coupling",
        )
    return grazing


def _month(state: PlanktonState, sea: Any, days: int) -> PlanktonMonth:
    pasture = sea.pasture
    imported, kept = state.month_budget / _MILLIGRAMS_PER_TONNE
    return PlanktonMonth(
        lon=pasture.grid.lon,
        lat=pasture.grid.lat,
        size=pasture.gridded(pasture.area / 1e6),
        **dict(zip(MAPS, pasture.gridded(state.month_sums / days, np.nan), strict=True)),
        element=np.array(ELEMENTS),
        in_water=sea.in_water(state.amount) / _MILLIGRAMS_PER_TONNE,
        imported=imported,
        kept_by_fish=kept,
    )
