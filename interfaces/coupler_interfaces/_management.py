"""What managers decide, and what the fleet does."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from coupler_interfaces._contract import Contract, contract
from coupler_interfaces._habitat import Habitat
from coupler_interfaces._variable import Array, ContractError, variable


@contract
class Advice(Contract):
    """A total allowable catch for each area. Without names, areas are in the stock's order."""

    area: Array | None = variable("area", "Name of the area or stock", dtype=str, optional=True)
    tac: Array = variable("member area", "Total allowable catch", "t", range=(0, None))
    f: Array | None = variable(
        "member area",
        "The F that the rule aimed at, if it has one",
        "year-1",
        range=(0, None),
        optional=True,
        missing=True,
    )

    def tac_for(self, areas: Iterable[str]) -> Array:
        """Get the TAC in tonnes, by member and area.

        Parameters
        ----------
        areas
            The names of the areas, in the order that is wanted.
        """
        return _in_order(self.tac, self.area, list(areas), "tac")


@contract
class Fishing(Contract):
    """The fishing applied in a year: F or a catch, by area and perhaps by fleet.

    Without names, areas are in the stock's order, and a single F serves them all. `effort` spreads
    it unevenly: a cell's F is its area's F times its effort, so a closed cell has effort 0.

    Several fleets give `fleet_f` and `fleet_catch` in place of `f` and `catch`. Each fleet has one
    of the two, and NaN in the other. A fleet has the selectivity that the stock model knows under
    its name, unless `selectivity` gives another.
    """

    area: Array | None = variable("area", "Name of the area or stock", dtype=str, optional=True)
    f: Array | None = variable(
        "member area", "Fishing mortality", "year-1", range=(0, 100), optional=True
    )
    catch: Array | None = variable("member area", "Catch", "t", range=(0, None), optional=True)
    effort: Array | None = variable(
        "member cell", "F in the cell relative to its area", range=(0, None), optional=True
    )

    whole_areas: Array | None = variable(
        "",
        "Whether effort is even within each area, so that a stock without cells can do without it",
        dtype=bool,
        optional=True,
    )
    fleet: Array | None = variable("fleet", "Name of the fleet", dtype=str, optional=True)
    fleet_f: Array | None = variable(
        "member area fleet",
        "Fishing mortality of a fleet",
        "year-1",
        range=(0, 100),
        optional=True,
        missing=True,
    )
    fleet_catch: Array | None = variable(
        "member area fleet", "Catch of a fleet", "t", range=(0, None), optional=True, missing=True
    )
    age: Array | None = variable(
        "age", "Age", "year", range=(0, None), dtype=int, optional=True, steady=True
    )
    selectivity: Array | None = variable(
        "member fleet age", "F at age over the fleet's F", range=(0, None), optional=True
    )

    def f_for(self, areas: Iterable[str]) -> Array:
        """Get F per year, by member and area.

        Parameters
        ----------
        areas
            The names of the areas, in the order that is wanted.
        """
        self._refuse_fleets()
        if self.f is None:
            raise ContractError("Fishing holds a catch, where F is needed")
        names = list(areas)
        if self.area is None and self.f.shape[1] == 1:
            return self.f.repeat(len(names), axis=1)
        return _in_order(self.f, self.area, names, "f")

    def catch_for(self, areas: Iterable[str]) -> Array:
        """Get the catch in tonnes, by member and area.

        Parameters
        ----------
        areas
            The names of the areas, in the order that is wanted.
        """
        self._refuse_fleets()
        if self.catch is None:
            raise ContractError("Fishing holds F, where a catch is needed")
        return _in_order(self.catch, self.area, list(areas), "catch")

    def by_fleet(self, areas: Iterable[str]) -> tuple[Array, Array]:
        """Get F and the catch of each fleet. Fishing without fleets counts as one fleet.

        Parameters
        ----------
        areas
            The names of the areas, in the order that is wanted.

        Returns
        -------
        f, catch : Array
            By member, area and fleet, per year and in tonnes. Where one is given, the other is NaN.
        """
        names = list(areas)
        if self.fleet is None:
            level = self.catch_for(names) if self.f is None else self.f_for(names)
            given = [level[..., None], None] if self.catch is None else [None, level[..., None]]
        else:
            given = [
                None if one is None else _in_order(one, self.area, names, "fleet")
                for one in (self.fleet_f, self.fleet_catch)
            ]
        f, catch = np.broadcast_arrays(*(np.nan if one is None else one for one in given))
        return f, catch

    def f_by_cell(self, habitat: Habitat) -> Array:
        """Get F per year, by member and cell.

        Parameters
        ----------
        habitat
            The cells, and the area of each.
        """
        f = self.f_for(habitat.area)[:, habitat.area_index]
        return f if self.effort is None else f * self.effort

    def require_even(self) -> None:
        """Raise `ContractError` if F differs within an area. A stock without cells calls this."""
        if self.effort is not None and not self.whole_areas:
            raise ContractError("the fishing is spread over cells, and this stock has none")

    def _refuse_fleets(self) -> None:
        if self.fleet is not None:
            raise ContractError(
                f"Fishing holds the fleets {', '.join(self.fleet)}, "
                "and this component knows only one fishery"
            )

    def check(self) -> None:
        by_fleet = [one for one in (self.fleet_f, self.fleet_catch) if one is not None]
        if self.fleet is None:
            if by_fleet or self.selectivity is not None:
                raise ContractError('it has values by fleet, and no names in "fleet"')
            if (self.f is None) == (self.catch is None):
                raise ContractError('it must hold either "f" or "catch"')
        elif self.f is not None or self.catch is not None:
            raise ContractError('with fleets, "fleet_f" and "fleet_catch" replace "f" and "catch"')
        elif np.any(sum(~np.isnan(one) * 1 for one in by_fleet) != 1):
            raise ContractError('each fleet must have either "fleet_f" or "fleet_catch"')
        if self.selectivity is not None and self.age is None:
            raise ContractError('field "selectivity" needs the field "age"')


def _in_order(values: Array, names: Array | None, wanted: list[str], field: str) -> Array:
    if names is None:
        if values.shape[1] != len(wanted):
            raise ContractError(
                f'"{field}" has {values.shape[1]} unnamed areas, and the stock has {len(wanted)}'
            )
        return values
    given = list(names)
    if lacking := [area for area in wanted if area not in given]:
        raise ContractError(
            f'"{field}" is given for the areas {", ".join(given)}, but not for {", ".join(lacking)}'
        )
    return values[:, [given.index(area) for area in wanted]]
