"""How settled fish move between habitat cells: for good as they grow, and each year to spawn."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import attrs
import numpy as np

from coupler import InputError, parameter, trait
from coupler_interfaces import Array, Habitat
from coupler_methods._routes import Route, by_distance, by_matrix, cells_named

Matrix = Path | dict[str, dict[str, float]]
_MATRIX = "Shares by zone of departure and of arrival, or a table with a row for each departure"
_DISTANCE = "Distance over which the pull of a cell falls to 1/e; by default distance is no object"


@attrs.frozen
class Move:
    """Fish leave some cells for good, from an age or when they mature."""

    age: int | Literal["maturity"] = parameter(
        help="The age from which fish move, on 1 January, or maturity", range=(1, None)
    )
    source: str | None = parameter(None, "The zone or role that they leave; by default nursery")
    destination: str | None = parameter(
        None, "The zone or role that they go to; by default feeding"
    )
    share: float = parameter(1.0, "Share of those fish that move in a year", range=(0, 1))
    distance: float | None = parameter(None, _DISTANCE, units="km", above=0)
    matrix: Matrix | None = parameter(None, _MATRIX, range=(0, 1))

    def __attrs_post_init__(self) -> None:
        if self.matrix is not None and (self.distance or self.source or self.destination):
            cause = "a matrix says where fish go, so source, destination and distance are not used."
            raise InputError(cause, "Remove them, or remove the matrix.", parameter="matrix")

    def route(self, habitat: Habitat) -> Route:
        if self.matrix is not None:
            return by_matrix(self.matrix, habitat, habitat.room, "moves", stays=True)
        source = cells_named(self.source or "nursery", habitat)
        destination = cells_named(self.destination or "feeding", habitat)
        if not (source & ~destination).any():
            raise InputError(
                "a move leads to the same cells that it starts from, so no fish would move.",
                "Give the habitat's cells roles, or name zones as its source and destination.",
                parameter="moves",
            )
        pull = habitat.room * destination
        return by_distance(source & ~destination, pull, self.distance, habitat, "moves")


@attrs.frozen
class SpawningMigration:
    """Mature fish travel to the spawning cells each year, and then return."""

    homing: float = parameter(0.0, "Share that spawn in the zone where they hatched", range=(0, 1))
    distance: float | None = parameter(None, _DISTANCE, units="km", above=0)
    matrix: Matrix | None = parameter(None, _MATRIX, range=(0, 1))

    def __attrs_post_init__(self) -> None:
        if self.matrix is not None and self.distance:
            cause = "a matrix says where fish go, so distance is not used."
            raise InputError(cause, "Remove one of the two.", parameter="matrix")

    def route(self, habitat: Habitat) -> Route:
        """Where the fish that do not home go."""
        setting = "spawning_migration"
        if self.matrix is not None:
            return by_matrix(self.matrix, habitat, habitat.eggs, setting, stays=False)
        everywhere = np.ones(habitat.cells, bool)
        return by_distance(everywhere, habitat.eggs, self.distance, habitat, setting)


@attrs.frozen(eq=False)
class Routes:
    """What `Movement` means in one habitat.

    Attributes
    ----------
    habitat
        The habitat.
    moves
        Each move with its route, in the order in which they happen.
    to_spawn
        The route of the fish that do not home, or None if fish spawn where they live.
    homing
        The share that spawn in the zone where they hatched.
    """

    habitat: Habitat
    moves: tuple[tuple[Move, Route], ...]
    to_spawn: Route | None
    homing: float

    def moved(self, fish: Array, age: int, mature: Array | float) -> Array:
        """Make the moves of 1 January for the fish of one age.

        Parameters
        ----------
        fish
            An amount of fish. The first axis is the cells.
        age
            Their age in years.
        mature
            The share that count as mature for a move at maturity. It broadcasts with `fish`.
        """
        for move, route in self.moves:
            due = mature if move.age == "maturity" else float(age >= move.age)
            fish = route.moved(fish, move.share * due)
        return fish

    def spawned(self, eggs: Array) -> Array:
        """Find where fish that do not home lay their eggs.

        Parameters
        ----------
        eggs
            Eggs by the cell where the fish live, which is the first axis.
        """
        laid = eggs if self.to_spawn is None else self.to_spawn.moved(eggs, 1.0)
        return np.asarray((laid.T * self.habitat.serves("spawning")).T)


@attrs.frozen
class Movement:
    """The traits of movement, for any stock model that lives in habitat cells."""

    moves: tuple[Move, ...] = trait(
        "Lasting moves by age or at maturity, such as from the nursery to the feeding grounds",
        default=(),
    )
    spawning_migration: SpawningMigration | None = trait(
        "The yearly journey to spawn; without it only the fish that live in spawning cells spawn",
        default=None,
    )

    def routes(self, habitat: Habitat, oldest_age: int) -> Routes:
        """Find where the fish of each cell go.

        Parameters
        ----------
        habitat
            The habitat.
        oldest_age
            The model's last age, by which every move must have begun.
        """
        for move in self.moves:
            if move.age != "maturity" and move.age > oldest_age:
                cause = f"a move starts at age {move.age}, and the oldest age is {oldest_age}."
                raise InputError(cause, "Move earlier, or raise oldest_age.", parameter="moves")
        journey = self.spawning_migration
        return Routes(
            habitat,
            tuple((move, move.route(habitat)) for move in self.moves),
            journey.route(habitat) if journey else None,
            journey.homing if journey else 0.0,
        )

    @staticmethod
    def chance_of_maturing(mature: Array) -> Array:
        """Find the chance that an immature fish matures on reaching each age.

        Parameters
        ----------
        mature
            The share that is mature at ages from 1.
        """
        immature = 1 - np.r_[0, mature[:-1]]
        return np.asarray(np.clip(1 - (1 - mature) / np.where(immature > 0, immature, 1), 0, 1))
