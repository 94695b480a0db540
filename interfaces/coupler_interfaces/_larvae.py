"""From eggs to settled larvae: the matrices T, S and Q of Christensen et al. (2012)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

import numpy as np

from coupler_interfaces._contract import Contract, contract
from coupler_interfaces._message import same
from coupler_interfaces._variable import Array, ContractError, variable

if TYPE_CHECKING:
    from scipy.sparse import csr_array

#: Up to this many cells, files hold a full matrix; beyond it, lists of pairs.
_MOST_CELLS_STORED_DENSE = 2000
_SUM_TOLERANCE = 1e-9


@contract
class _Pairs(Contract):
    """One or more sparse matrices, each a run of pairs sorted by destination and then source."""

    cells: Array = variable("", "Number of habitat cells", range=(1, None), dtype=int, steady=True)
    pairs: Array = variable(
        "matrix", "Pairs in each matrix", range=(0, None), dtype=int, steady=True
    )
    destination: Array = variable(
        "pair", "Cell of settling", range=(0, None), dtype=int, steady=True
    )
    source: Array = variable("pair", "Cell of hatching", range=(0, None), dtype=int, steady=True)

    @property
    def starts(self) -> Array:
        """Matrix `k` is the pairs `starts[k]:starts[k + 1]`."""
        return np.concatenate([[0], np.cumsum(self.pairs)])

    @property
    def matrix_of_pair(self) -> Array:
        """For each pair, the number of its matrix."""
        return np.repeat(np.arange(len(self.pairs)), self.pairs)

    def has_pairs_of(self, other: _Pairs) -> bool:
        """Say whether another T or S is on the same pairs of cells.

        Parameters
        ----------
        other
            The other T or S.
        """
        names = ("cells", "pairs", "destination", "source")
        return all(same(getattr(self, name), getattr(other, name)) for name in names)

    def check(self) -> None:
        if self.pairs.sum() != len(self.source):
            raise ContractError('field "pairs" does not add up to the number of pairs')
        if max(self.source.max(initial=0), self.destination.max(initial=0)) >= self.cells:
            raise ContractError(f"a pair points past the {self.cells} cells")
        order = (self.matrix_of_pair * self.cells + self.destination) * self.cells + self.source
        if (np.diff(order) <= 0).any():
            raise ContractError("pairs must be sorted by destination, then source, without repeats")

    def _dense(self, values: Array, absent: float) -> Array | None:
        if len(self.pairs) != 1 or self.cells > _MOST_CELLS_STORED_DENSE:
            return None
        full = np.full((int(self.cells), int(self.cells)), absent, dtype=float)
        full[self.destination, self.source] = values
        return full


@contract
class Transport(_Pairs):
    """T: the share of the larvae hatched in a source cell that settle in a destination cell.

    Usually there is one matrix, of weight 1. Where members meet different climates, they share a
    library of matrices, and a member's T is the sum of these times its `weight`.
    """

    transport: Array = variable("pair", "Share that settles", range=(0, 1), steady=True)
    weight: Array = variable("member matrix", "Weight of each matrix", range=(0, 1))

    @classmethod
    def from_matrix(cls, matrix: object) -> Self:
        """Make T from a matrix.

        Parameters
        ----------
        matrix
            A dense or scipy.sparse matrix of destination by source.
        """
        from scipy.sparse import csr_array

        rows = csr_array(matrix, dtype=float, copy=True)
        if rows.shape[0] != rows.shape[1]:
            raise ContractError(f"T must be square, and has the shape {rows.shape}")
        rows.sum_duplicates()
        rows.eliminate_zeros()
        pairs = rows.tocoo()
        return cls(
            cells=np.array(rows.shape[0]),
            pairs=np.array([pairs.nnz]),
            destination=pairs.row,
            source=pairs.col,
            transport=pairs.data,
            weight=np.ones((1, 1)),
        )

    def matrix(self, member: int = 0) -> csr_array:
        """Get one member's T, as a sparse matrix of destination by source.

        Parameters
        ----------
        member
            The position of the member.
        """
        from scipy.sparse import csr_array

        weight = self.weight[member if len(self.weight) > 1 else 0][self.matrix_of_pair]
        used = weight > 0
        at = (self.destination[used], self.source[used])
        return csr_array(((weight * self.transport)[used], at), shape=(int(self.cells),) * 2)

    def weighted(self, weight: Array) -> Self:
        """Give the same library other weights. Only these are checked again, which is quick.

        Parameters
        ----------
        weight
            The weights by member and matrix. Each member's add up to 1.
        """
        self.validate()
        changed = self.replace(weight=weight)
        if changed.weight.shape[1:] != self.pairs.shape:
            raise ContractError('field "weight" must have one value for each member and matrix')
        self.variables()["weight"].check_values("weight", changed.weight)
        changed._check_weights()
        sizes = self.__dict__["_valid_sizes"] | {"member": changed.members}
        changed.__dict__["_valid_sizes"] = sizes
        return changed

    def survival(self, survival: Array, duration: Array | None = None) -> Survival:
        """Make the S that belongs to this T.

        Parameters
        ----------
        survival
            The share that survives, for each of its pairs.
        duration
            The mean days adrift, for each of its pairs.
        """
        return Survival(
            cells=self.cells,
            pairs=self.pairs,
            destination=self.destination,
            source=self.source,
            survival=survival,
            duration=duration,
        )

    def check(self) -> None:
        super().check()
        totals = np.bincount(self.matrix_of_pair * self.cells + self.source, self.transport)
        if totals.max(initial=0) > 1 + _SUM_TOLERANCE:
            raise ContractError(
                f'field "transport" sums to {totals.max():g} for source '
                f"{totals.argmax() % self.cells}, and a column may sum to 1 at most"
            )
        self._check_weights()

    def _check_weights(self) -> None:
        if np.abs(self.weight.sum(axis=1) - 1).max() > _SUM_TOLERANCE:
            raise ContractError('field "weight" must sum to 1 for each member')

    def stored(self) -> Contract:
        plain = self.weight.shape == (1, 1) and self.weight.item() == 1 and self.transport.all()
        full = self._dense(self.transport, 0) if plain else None
        return self if full is None else TransportMatrix(transport=full)


@contract
class Survival(_Pairs):
    """S: the chance of surviving the drift between two cells, on the same pairs as T."""

    survival: Array = variable("pair", "Share that survives the drift", range=(0, 1), steady=True)
    duration: Array | None = variable(
        "pair", "Mean time adrift", "day", range=(0, None), optional=True, steady=True
    )

    def stored(self) -> Contract:
        full = self._dense(self.survival, np.nan)
        if full is None:
            return self
        duration = None if self.duration is None else self._dense(self.duration, np.nan)
        return SurvivalMatrix(survival=full, duration=duration)


@contract
class TransportMatrix(Contract):
    """T: the share of the larvae hatched in a source cell that settle in a destination cell."""

    transport: Array = variable("destination source", "Share that settles", range=(0, 1))

    def restored(self) -> Contract:
        return Transport.from_matrix(self.transport)


@contract
class SurvivalMatrix(Contract):
    """S: the chance of surviving the drift between two cells, missing where no larva made it."""

    survival: Array = variable(
        "destination source", "Share that survives the drift", range=(0, 1), missing=True
    )
    duration: Array | None = variable(
        "destination source",
        "Mean time adrift",
        "day",
        range=(0, None),
        missing=True,
        optional=True,
    )

    def restored(self) -> Contract:
        at = np.nonzero(~np.isnan(self.survival))
        return Survival(
            cells=np.array(len(self.survival)),
            pairs=np.array([len(at[0])]),
            destination=at[0],
            source=at[1],
            survival=self.survival[at],
            duration=None if self.duration is None else self.duration[at],
        )


@contract
class Fecundity(Contract):
    """Q: the eggs that one fish of each age spawns in each cell."""

    age: Array = variable("age", "Age", "year", range=(0, None), dtype=int, steady=True)
    fecundity: Array = variable("member cell age", "Eggs per fish", range=(0, None))
    egg_survival: Array | None = variable(
        "member cell", "Share of the eggs that settle anywhere", range=(0, None), optional=True
    )
    uncrowded_egg_survival: Array | None = variable(
        "member cell", "The same share in an empty sea", range=(0, None), optional=True
    )
