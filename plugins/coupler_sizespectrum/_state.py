"""The state of the size spectrum."""

from __future__ import annotations

from typing import Self

from coupler_interfaces import (
    GRAMS_PER_TONNE,
    Array,
    ContractError,
    Stock,
    Structure,
    contract,
    variable,
)


@contract
class Spectra(Stock):
    """The community on 1 January: each species by weight, and the resource."""

    recorded = False

    fish: Array = variable("member species size", "Number density", "g-1", range=(0, None))
    resource: Array = variable("member prey_size", "Number density", "g-1", range=(0, None))
    # These are optional only because the states of release 0.1 lack them.
    species: Array | None = variable("species", "Name of the species", dtype=str, optional=True)
    weight: Array | None = variable(
        "size", "Weight of a fish in the bin", "g", range=(0, None), optional=True, steady=True
    )
    width: Array | None = variable(
        "size", "Width of the bin", "g", range=(0, None), optional=True, steady=True
    )
    maturity: Array | None = variable(
        "species size", "Share that is mature", range=(0, 1), optional=True, steady=True
    )

    def structure(self) -> Structure:
        if self.weight is None or self.width is None or self.maturity is None:
            raise ContractError("this state of the size spectrum does not hold its bins")
        numbers = self.fish * self.width
        return Structure(
            area=self.species,
            biomass=numbers * self.weight / GRAMS_PER_TONNE,
            maturity=self.maturity[None],
            numbers=numbers,
        )

    def scaled(self, factor: Array) -> Self:
        return self.replace(fish=self.fish * factor)
