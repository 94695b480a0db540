"""The plankton of one ocean: all that is worked out once, and the steps of a day."""

from __future__ import annotations

import numpy as np

from coupler import InputError, stand_in, warn
from coupler_interfaces import Array, Day, Grazing, OceanFrame, OceanGrid
from coupler_methods import Pasture
from coupler_plankton import _columns, _plain
from coupler_plankton._compiling import compiled
from coupler_plankton._light import Sunlight
from coupler_plankton._norwecom import C_PER_N, NITROGEN
from coupler_plankton._pools import ELEMENTS, PoolTable
from coupler_plankton._settings import Settings
from coupler_plankton._transport import Transport
from coupler_plankton._water import Water, exchange_between

_SHADING_PER_CHLOROPHYLL = 0.0138  # per m for each mg/m³
_DAYS_TO_REFILL = 5.0
_MOST_EATEN = 0.999


class Sea:
    """Amounts are mg/m³ by column, level and pool."""

    def __init__(self, grid: OceanGrid, settings: Settings) -> None:
        self.settings, self.pools = settings, PoolTable(settings.all_pools())
        self.pasture = sea = Pasture(grid)
        self.transport = Transport(sea, settings.edges == "open")
        self._sunlight = Sunlight(sea.lat, settings.steps_per_day, settings.sunshine)
        self._attenuation = settings.attenuation + settings.suspended_mud / sea.faces[-1]
        self._chlorophyll = self.pools.nitrogen_in("algae") / settings.nitrogen_per_chlorophyll
        self._food = C_PER_N * self.pools.nitrogen_in("zooplankton")
        surface = sea.above(settings.surface_layer)
        self._surface = surface / surface.sum(axis=0)
        nitrogen = self.pools.nitrogen_in
        self._mapped = np.array(
            [nitrogen("nutrient") / NITROGEN, self._chlorophyll, nitrogen("zooplankton") / NITROGEN]
        )
        self._blank = np.where(grid.wet, np.float32(0), np.float32(np.nan))
        self._places = np.flatnonzero(grid.mask)

    def first_amounts(self) -> Array:
        return np.ascontiguousarray((self.pasture.thickness.T > 0)[..., None] * self.pools.start)

    def carried(self, amounts: Array, frame: OceanFrame) -> tuple[Array, Array]:
        """New amounts after a day's currents, and the mg of each element that came in."""
        u, v = self.pasture.columns(frame.u), self.pasture.columns(frame.v)
        amounts.setflags(write=False)  # as a state's are, so that one compiled version serves
        after, imported = self.transport.carried(amounts, u, v)
        return after, (self.pools.elements * imported).sum(axis=1) + self._refill_edges(after)

    def _refill_edges(self, amounts: Array) -> Array:
        """Bring each element at the open edges back towards its start, and give the mg added.

        The sea beyond is large. Without this, what sinks and leaves would never be replaced.
        """
        edge, added = np.flatnonzero(self.transport.sides.is_open), np.zeros(len(ELEMENTS))
        own, volume = amounts[edge], self.transport.volume[edge]
        lacking = (self.pools.start - own) * volume[..., None]
        for element, content in enumerate(self.pools.elements):
            if (pool := self.pools.receiver("nutrient", element)) is not None:
                mean = (lacking * content).sum(axis=(1, 2)) / volume.sum(axis=1) / content[pool]
                change = np.maximum(mean[:, None] / _DAYS_TO_REFILL, -own[..., pool]) * (volume > 0)
                amounts[edge, :, pool] += change
                added[element] = content[pool] * (change * volume).sum()
        return added

    def react(self, amounts: Array, day: Day, frame: OceanFrame) -> Array:
        """Step the columns in place. Gives the production of algae and grazers in mg C/m²."""
        settings, water = self.settings, self.water(day, frame)
        if settings.reactions is not None:
            speed = _plain.speeds(self.pools, water.faces)
            return C_PER_N * _plain.advance(amounts, water, self.pools, settings.reactions, speed)
        life = settings.calanus.on(day) if settings.calanus else None
        return C_PER_N * _columns.advance(amounts, water, self.pools.motion, settings.rates, life)

    def water(self, day: Day, frame: OceanFrame) -> Water:
        sea = self.pasture
        if frame.temperature is None:
            cause = "plankton needs temperature, and the ocean has none."
            raise InputError(cause, "Give the ocean a file of temperature.")
        temperature = sea.columns(frame.temperature)
        return Water(
            temperature,
            self._sunlight.on(day),
            sea.faces,
            exchange_between(self._diffusivity(frame, temperature), sea.thickness),
            self._attenuation,
            _SHADING_PER_CHLOROPHYLL * self._chlorophyll,
        )

    def _diffusivity(self, frame: OceanFrame, temperature: Array) -> Array:
        if (constant := self.settings.vertical_diffusivity) is not None:
            return np.full(temperature.shape, constant)
        if frame.diffusivity is not None:
            return self.pasture.columns(frame.diffusivity)
        stand_in(
            "The ocean has no vertical diffusivity. For plankton it is taken as 0.02 m²/s, less "
            "where the temperature falls with depth, and 0.00002 m²/s in a sharp thermocline."
        )
        depth = (self.pasture.faces[1:] + self.pasture.faces[:-1]) / 2
        cooling = -np.diff(temperature, axis=0) / np.maximum(np.diff(depth, axis=0), 1e-9)
        cooling = np.pad(cooling.clip(0) * (self.pasture.thickness[1:] > 0), ((1, 1), (0, 0)))
        return np.asarray(2e-5 + 0.02 / (1 + ((cooling[1:] + cooling[:-1]) / 0.01) ** 2))

    def seen(self, amounts: Array) -> tuple[Array, Array]:
        """Zooplankton carbon on the grid, and the surface's three maps by column."""
        food, each_pool = self._blank.copy(), (0,) * amounts.shape[2]
        flat = food.reshape(len(food), -1)
        surface = _summed(amounts, each_pool, self._mapped, self._surface, self._places, flat)
        food.setflags(write=False)
        return food, surface

    def in_water(self, amounts: Array) -> Array:
        """Milligrams of each element."""
        by_pool = (amounts * self.transport.volume[..., None]).sum(axis=0).sum(axis=0)
        return np.asarray((self.pools.elements * by_pool).sum(axis=1))

    def grazed(self, amounts: Array, grazing: Grazing) -> tuple[Array, Array]:
        """The amounts after fish have fed, and the mg of each element that the fish keep."""
        sea, pools = self.pasture, self.pools
        if not (grazing.eaten.any() or grazing.respired.any()):
            return amounts, np.zeros(len(ELEMENTS))
        if grazing.eaten.shape[1:] != sea.grid.mask.shape:
            cause = "the fish fed on another grid than that of the plankton."
            raise InputError(cause, "Give both the same ocean.")
        flows = np.array(
            [sea.columns(x[0]) for x in (grazing.eaten, grazing.faeces, grazing.respired)]
        )
        fed = np.flatnonzero(flows.any(axis=0))
        (eaten, faeces, respired), before = flows[:, fed], amounts[fed]
        metres, thickness = sea.above(float(grazing.depth)).T[fed], sea.thickness.T[fed]
        exposed = metres / np.where(thickness > 0, thickness, 1)

        food = (before * self._food * metres[..., None]).sum(axis=(1, 2))
        if (eaten > _MOST_EATEN * food).any():
            warn(
                "On some days fish ate more zooplankton than a cell held, so they gained more than "
                "the plankton lost. Lower their food_in_reach."
            )
        taken = np.minimum(eaten / np.maximum(food, 1e-300), _MOST_EATEN)
        after = before * (1 - (taken[:, None] * exposed)[..., None] * (self._food > 0))
        spread = exposed / metres.sum(axis=1, keepdims=True)
        for element, per_carbon in enumerate(self._in_flesh()):
            for role, carbon in (("detritus", faeces), ("nutrient", respired)):
                if per_carbon and (pool := pools.receiver(role, element)) is not None:  # type: ignore[arg-type]
                    returned = per_carbon / pools.elements[element, pool] * carbon
                    after[..., pool] += returned[:, None] * spread
        amounts = amounts.copy()
        amounts[fed] = after
        lost = ((before - after) * self.transport.volume[fed, :, None]).sum(axis=(0, 1))
        return amounts, (pools.elements * lost).sum(axis=1)

    def _in_flesh(self) -> Array:
        """The mg of each element that go with 1 mg of carbon in zooplankton."""
        first = int(np.argmax(self._food > 0))
        return np.asarray(self.pools.elements[:, first] / self._food[first])


@compiled
def _summed(
    amounts: Array,
    each_pool: tuple[int, ...],
    weights: Array,
    surface: Array,
    places: Array,
    food: Array,
) -> Array:
    """Three weighted sums of the pools over the surface layer. The last also fills `food`."""
    means = np.zeros((3, len(amounts)))
    for column in range(len(amounts)):
        for level in range(len(surface)):
            nitrate = algae = grazers = 0.0
            for pool in range(len(each_pool)):
                nitrate += weights[0, pool] * amounts[column, level, pool]
                algae += weights[1, pool] * amounts[column, level, pool]
                grazers += weights[2, pool] * amounts[column, level, pool]
            food[level, places[column]] += C_PER_N * NITROGEN * grazers
            means[0, column] += surface[level, column] * nitrate
            means[1, column] += surface[level, column] * algae
            means[2, column] += surface[level, column] * grazers
    return means
