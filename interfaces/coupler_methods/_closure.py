"""Whether a life cycle closes, how fast a network of grounds grows, and whether a stock lasts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from coupler import warn
from coupler_interfaces import Array, Habitat, Transport
from coupler_methods._movement import Routes

if TYPE_CHECKING:
    from scipy.sparse import csr_array

#: A stock has died out when it is below this share of their reference level.
_COLLAPSE = 0.01
_LARGEST_DENSE = 300
_REMEDY = (
    "To bring mature fish to the spawning cells, give the stock spawning_migration: {} or a move "
    "such as moves: [{age: maturity, source: nursery, destination: spawning}]."
)


def dominant(matrix: Any) -> tuple[float, Array, Array]:
    """Find the growth factor of a network, and the part that each place has in it.

    Parameters
    ----------
    matrix
        A dense or sparse matrix of what each place (column) gives to each place (row).

    Returns
    -------
    growth : float
        The dominant eigenvalue.
    left, right : Array
        Its eigenvectors. Their product is each place's share of the growth, and adds up to 1.
        That share is the elasticity of the growth to all that the place receives.
    """
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    links = sparse.csr_array(matrix)
    links.eliminate_zeros()
    _, part = connected_components(links, connection="strong")
    # The growth is that of the best closed loop. Within one, the eigenvectors are unique.
    loops = np.unique(part[(np.bincount(part)[part] > 1) | (links.diagonal() > 0)])
    growth, left, right = 0.0, np.zeros(len(part)), np.zeros(len(part))
    for loop in loops:
        own = np.flatnonzero(part == loop)
        block = links[own][:, own]
        value, vector = _perron(block)
        if value > growth:
            growth, left, right = value, np.zeros(len(part)), np.zeros(len(part))
            left[own], right[own] = _perron(block.T)[1], vector
    return growth, left / ((left * right).sum() or 1), right


def _perron(matrix: csr_array) -> tuple[float, Array]:
    from scipy.sparse.linalg import eigs

    size = matrix.shape[0]
    if size <= _LARGEST_DENSE:
        values, vectors = np.linalg.eig(matrix.toarray())
    else:
        values, vectors = eigs(matrix, 1, which="LR", v0=np.ones(size), ncv=60)
    best = values.real.argmax()
    return float(values[best].real), np.abs(vectors[:, best])


def warn_of_open_cycle(
    routes: Routes, transport: Transport | None, wandering: csr_array | None = None
) -> None:
    """Warn if no settler can have offspring that settle, or if those of some zones cannot spawn.

    Parameters
    ----------
    routes
        The movement of the stock.
    transport
        Larval drift, if it is known. If not, larvae are taken to reach every nursery.
    wandering
        Any further movement of settled fish, as a matrix by destination and source.
    """
    from scipy import sparse

    habitat = routes.habitat
    steps = [(route.spread, route.gather) for move, route in routes.moves if move.share]
    if wandering is not None:
        steps.append((wandering, sparse.eye_array(habitat.cells)))

    def spawners(nurseries: Array) -> Array:
        """The cells in which the fish that settle in some cells can spawn."""
        reached, count = nurseries, -1
        while count < (count := reached.sum()):
            for spread, gather in steps:
                reached = reached | (spread @ (gather @ reached.astype(float)) > 0)
        homes = habitat.serves("spawning") & bool(routes.homing and reached.any())
        return np.asarray(homes | (routes.spawned(reached.astype(float)) > 0))

    nursery = habitat.serves("nursery") & (habitat.room > 0)
    drift = None if transport is None else _any_year(transport)
    # What is left when no more nurseries drop out is kept alive by a closed loop.
    lasting, count = nursery, -1
    while count != (count := lasting.sum()):
        eggs = spawners(lasting)
        lasting = lasting & (eggs.any() if drift is None else drift @ eggs.astype(float) > 0)
    if not lasting.any():
        warn(
            "The life cycle does not close, so the stock will die out. The fish never spawn in a "
            f"cell whose larvae keep a nursery going. {_REMEDY}"
        )
    elif barren := _barren_zones(habitat, lasting, spawners):
        warn(f"The fish that settle in {', '.join(barren)} never reach a spawning cell. {_REMEDY}")


def _any_year(transport: Transport) -> csr_array:
    from scipy import sparse

    at = (transport.destination, transport.source)
    return sparse.csr_array((transport.transport, at), shape=(int(transport.cells),) * 2)


def _barren_zones(habitat: Habitat, nursery: Array, spawners: Any) -> list[str]:
    names, index = habitat.zones
    settled = np.unique(index[nursery])
    return [names[n] for n in settled if not spawners(nursery & (index == n)).any()]


def warn_of_collapse(amount: Array, reference: Array | float, reference_in_words: str) -> None:
    """Warn if the stock has died out in some member.

    Parameters
    ----------
    amount
        The biomass or the recruits of the whole stock, by member.
    reference
        A level that a lasting stock stays near, in the same units.
    reference_in_words
        What that level is, such as "its first SSB".
    """
    if (amount < _COLLAPSE * reference).any():
        warn(
            f"The stock dies out in at least one member: it falls below {_COLLAPSE:.0%} of "
            f"{reference_in_words}. Check that the life cycle closes, that enough young survive, "
            "and that the fishing is not too hard."
        )
