"""States that a filter can update, and parameters that differ between members."""

from __future__ import annotations

from typing import Self

import numpy as np

from coupler_interfaces._contract import Contract, contract
from coupler_interfaces._habitat import Habitat
from coupler_interfaces._observation import Observation
from coupler_interfaces._variable import Array, variable


class EnsembleState(Contract):
    """The family of states that a filter can update.

    A subclass gives `filtered`, `with_filtered` and `observed`. The state of a fish stock
    subclasses `Stock`, which has all three.
    """

    def filtered(self) -> Array:
        """The values to update, by member, place and variable."""
        raise NotImplementedError

    def with_filtered(self, values: Array) -> Self:
        """Make a copy of this state with updated values, kept within their ranges.

        Parameters
        ----------
        values
            An array like the one that `filtered` gives.
        """
        raise NotImplementedError

    def observed(self, observation: Observation, habitat: Habitat | None) -> Array:
        """Find what each member would show for each observed item.

        Parameters
        ----------
        observation
            Names the quantity, area and age of each item. Its values are not read.
        habitat
            The habitat of the run, if it has one.

        Returns
        -------
        Array
            Values by member and item, with NaN for an item that this state lacks.
        """
        raise NotImplementedError

    def distances(self, observation: Observation, habitat: Habitat | None) -> Array:
        """Find the distance from each place to each observed item, for a local filter.

        Parameters
        ----------
        observation, habitat
            As for `observed`.

        Returns
        -------
        Array
            Distances by place and item, in km for a habitat. By default they are all 0.
        """
        return np.zeros((self.filtered().shape[1], len(observation.area)))

    def biomass_names(self) -> Array | None:
        """The name of each place, if `filtered` gives nothing but the biomass of each."""
        return None

    def regions(self, habitat: Habitat | None) -> Array:
        """Number the regions within which places share their model error.

        Parameters
        ----------
        habitat
            The habitat of the run, if it has one.

        Returns
        -------
        Array
            The region of each place. By default each place is a region.
        """
        return np.arange(self.filtered().shape[1])


@contract
class Parameters(Contract):
    """Values of other components' settings for each member, which the core puts in place.

    Their producer names the settings in its attribute `varies`.
    """

    name: Array = variable("parameter", "Name in reports", dtype=str)
    setting: Array = variable("parameter", "Dotted key of the setting", dtype=str)
    log: Array = variable(
        "parameter", "Whether it is updated as its logarithm", dtype=bool, steady=True
    )
    value: Array = variable("member parameter", "Value, in the setting's own units")
