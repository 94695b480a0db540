"""The settings of the component `plankton`."""

from __future__ import annotations

from typing import Literal

import attrs

from coupler import InputError, parameter, suggest, trait
from coupler_plankton._calanus import Calanus
from coupler_plankton._norwecom import Rates
from coupler_plankton._pools import ELEMENTS, NORWECOM, Pool, PoolTable, Reactions, stages_of


@attrs.frozen
class Settings:
    """What the plankton is, and the water that it lives in."""

    coupling: Literal["one-way", "two-way"] = parameter(
        "two-way", "Whether what fish eat is taken from the plankton (two-way) or not"
    )
    rates: Rates = parameter(Rates(), "The constants of NORWECOM's reactions")
    calanus: Calanus | None = parameter(
        None, "Adds Calanus with stages and a winter rest. Write {} for the defaults"
    )
    initial: dict[str, float] = parameter(
        attrs.Factory(dict),
        "Amounts at the very start by pool, such as {nitrate: 140}",
        units="mg m-3",
        range=(0, 1e5),
    )
    edges: Literal["open", "closed"] = parameter(
        "open", "Whether water crosses the edges of the ocean's grid"
    )
    sunshine: float = parameter(
        0.6, "Share of a clear sky's light that passes the clouds and the surface", range=(0, 1)
    )
    attenuation: float = parameter(
        0.1, "Loss of light in deep water without algae", units="m-1", range=(0.01, 5)
    )
    suspended_mud: float = parameter(
        1.5, "Divided by the depth in m, it adds to the attenuation", range=(0, 100)
    )
    nitrogen_per_chlorophyll: float = parameter(11.0, "Their ratio by weight in algae", above=0)
    vertical_diffusivity: float | None = parameter(
        None, "A constant in place of the ocean's", units="m2 s-1", range=(0, 1000)
    )
    surface_layer: float = parameter(
        30.0, "Depth over which the surface means are taken", units="m", above=0
    )
    steps_per_day: int = parameter(8, "Steps of reactions and mixing in a day", range=(2, 1440))
    reactions: Reactions | None = trait(
        "A plugin's function of pools, temperature and light, in place of NORWECOM's", default=None
    )
    pools: dict[str, Pool] | None = trait("The pools of those reactions, by name", default=None)

    def __attrs_post_init__(self) -> None:
        if (self.reactions is None) != (self.pools is None):
            cause, remedy = "reactions and pools go together.", "Give both, from a plugin."
            raise InputError(cause, remedy, parameter="pools")
        if self.pools is not None:
            self._check_own_pools(self.pools)
        self.all_pools()

    def all_pools(self) -> dict[str, Pool]:
        pools = self.pools or NORWECOM | (stages_of(self.calanus) if self.calanus else {})
        for name in self.initial.keys() - pools.keys():
            raise InputError(
                f'there is no pool "{name}".', suggest(name, pools), parameter="initial"
            )
        return {
            name: attrs.evolve(pool, start=self.initial.get(name, pool.start))
            for name, pool in pools.items()
        }

    def _check_own_pools(self, pools: dict[str, Pool]) -> None:
        for name in ("calanus", "rates"):
            if getattr(self, name) not in (None, Rates()):
                cause = "it belongs to NORWECOM's reactions, and a plugin gives others."
                raise InputError(cause, "Remove it.", parameter=name)
        table = PoolTable(pools)
        edible = table.elements[:, table.nitrogen_in("zooplankton") > 0]
        if not edible.size or abs(edible / edible[0] - edible[:, :1] / edible[0, 0]).max() > 1e-12:
            raise InputError(
                "fish need zooplankton that holds nitrogen, with the same ratios in all its pools.",
                "Give at least one pool the role zooplankton.",
                parameter="pools",
            )
        for number, element in enumerate(ELEMENTS):
            receivers = table.receiver("nutrient", number), table.receiver("detritus", number)
            if edible[number, 0] and None in receivers:
                raise InputError(
                    f"the {element} that fish give back has nowhere to go.",
                    f"Add a nutrient pool and a detritus pool that each hold only {element}.",
                    parameter="pools",
                )
