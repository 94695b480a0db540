"""The rates that follow from the species' parameters and do not change during a run."""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np

from coupler import parameter
from coupler_interfaces import Array


@attrs.frozen
class Resource:
    """The plankton and benthos that small fish eat."""

    kappa: float = parameter(1e11, "Carrying capacity at 1 g", units="g-1", above=0)
    slope: float = parameter(2.05, "Exponent λ of the carrying capacity", above=0)
    rate: float = parameter(10.0, "Rate of regrowth at 1 g", units="year-1", above=0)
    exponent: float = parameter(2 / 3, "Exponent n of that rate")
    cutoff: float = parameter(10.0, "Weight at which it ends", units="g", above=0)


@attrs.frozen(eq=False)
class Community:
    """`traits` are mizer's species parameters, as columns. Weights are in grams.

    `prey_weight` is the lower edge of every bin, and `weight` its last part, which holds fish.
    `interaction` is predator by prey. `past_f` is by year, and may be empty. So may `states`, the
    saved fish and resource by year, or under None if they have no date.
    """

    species: list[str]
    traits: Mapping[str, Array]
    weight: Array
    prey_weight: Array
    interaction: Array
    resource: Resource
    selectivity: Array
    past_f: Mapping[int, Array]
    states: Mapping[int | None, tuple[Array, Array]] = attrs.Factory(dict)


class Rates:
    """Arrays by species and bin, or by bin of the resource."""

    def __init__(self, community: Community) -> None:
        trait, w, prey = community.traits, community.weight, community.prey_weight
        self.community, self.trait = community, trait
        self.weight, self.prey_weight = w, prey
        self.width, self.prey_width = (one * (w[1] / w[0] - 1) for one in (w, prey))
        self.search = trait["gamma"] * w ** trait["q"]
        self.greatest_intake = trait["h"] * w ** trait["n"]
        self.metabolism = trait["ks"] * w ** trait["p"] + trait["k"] * w
        steepness = np.log(3) / np.log(trait["w_mat"] / trait["w_mat25"])
        self.maturity = 1 / (1 + (w / trait["w_mat"]) ** -steepness)
        invested = self.maturity * (w / trait["w_max"]) ** (trait["m"] - trait["n"])
        self.psi = np.where(w < trait["w_max"], invested, 1)
        self.egg_bin = np.searchsorted(w, trait["w_min"].ravel() * (1 + 1e-9), "right") - 1
        self.preference = _preference(w, prey, trait["beta"], trait["sigma"])
        resource = community.resource
        self.regrowth = resource.rate * prey ** (resource.exponent - 1)
        self.capacity = np.where(prey < resource.cutoff, resource.kappa * prey**-resource.slope, 0)

    def rough_numbers(self) -> Array:
        """A power law to spin up from, for parameters that come without a state."""
        w, largest = self.weight, self.trait["w_max"]
        alive = (np.arange(len(w)) >= self.egg_bin[:, None]) & (w <= largest)
        return np.where(alive, self.community.resource.kappa / 1000 * w**-1.0 / largest, 0)


def _preference(predator: Array, prey: Array, beta: Array, sigma: Array) -> Array:
    """By species, predator and prey: lognormal in the ratio of weights, for smaller prey."""
    log_ratio = np.log(predator[:, None] / prey)
    deviation = (log_ratio - np.log(beta)[..., None]) / sigma[..., None]
    return np.where(log_ratio > 1e-9, np.exp(-(deviation**2) / 2), 0)
