"""Counter-based random streams, keyed by seed, component, time, purpose and member."""

from __future__ import annotations

import hashlib
import math
from collections import Counter

import numpy as np

from coupler_interfaces import Array, Period

_DRAWS_PER_COUNT = 4  # Philox gives four 64-bit numbers for each value of its counter


class Random:
    """One component's random numbers for one step.

    Each draw names its purpose, so adding a draw changes no other, and a member's numbers do not
    depend on how many members there are. Using a name again in a step gives fresh numbers.

    Parameters
    ----------
    seed
        The seed of the run.
    component
        The name of the component.
    time
        The period of the step.
    members
        The numbers of the members that are computed together.
    """

    def __init__(
        self, seed: int, component: str, time: object = None, members: range = range(1)
    ) -> None:
        self._seed, self._component, self._time = seed, component, time
        self._members = members
        self._uses: Counter[tuple[str, int | None]] = Counter()

    @property
    def members(self) -> int:
        """The number of members that are computed together."""
        return len(self._members)

    def at(self, period: Period) -> Random:
        """Get the same component's streams for another time.

        Parameters
        ----------
        period
            That time, such as the year that holds today.
        """
        return Random(self._seed, self._component, period, self._members)

    def uniform(self, name: str, *shape: int) -> Array:
        """Draw numbers strictly between 0 and 1, of shape `(members, *shape)`.

        Parameters
        ----------
        name
            What the numbers are for, such as "recruitment".
        *shape
            The shape of each member's numbers.
        """
        each = math.prod(shape)
        counts, skipped = divmod(self._members.start * each, _DRAWS_PER_COUNT)
        source = np.random.Philox(key=self._key(name, None), counter=counts)
        bits = source.random_raw(skipped + self.members * each)[skipped:]
        values: Array = ((bits >> np.uint64(12)) + 0.5) * 2.0**-52
        return values.reshape(self.members, *shape)

    def normal(self, name: str, *shape: int) -> Array:
        """Draw standard normal numbers, of shape `(members, *shape)`.

        Parameters
        ----------
        name
            What the numbers are for, such as "recruitment".
        *shape
            The shape of each member's numbers.
        """
        from scipy.special import ndtri

        return np.asarray(ndtri(self.uniform(name, *shape)))

    def integers(self, name: str, high: int, *shape: int) -> Array:
        """Draw whole numbers, of shape `(members, *shape)`.

        Parameters
        ----------
        name
            What the numbers are for, such as "year".
        high
            The numbers run from 0 to `high - 1`.
        *shape
            The shape of each member's numbers.
        """
        return (self.uniform(name, *shape) * high).astype(np.int64)

    def generator(self, name: str, member: int | None = None) -> np.random.Generator:
        """Get a NumPy generator, for other distributions.

        Parameters
        ----------
        name
            What the numbers are for.
        member
            The position of a member in this block. Without it, the generator is the same for all
            members.
        """
        number = -1 if member is None else self._members[member]
        return np.random.Generator(np.random.Philox(key=self._key(name, number)))

    def _key(self, name: str, member: int | None) -> int:
        use = self._uses[name, member]
        self._uses[name, member] += 1
        parts = (self._seed, self._component, self._time, name, use, member)
        digest = hashlib.blake2b("\0".join(map(str, parts)).encode(), digest_size=16).digest()
        return int.from_bytes(digest, "little")


class Medians(Random):
    """Streams in which every draw is its median, for a forecast that foresees no noise."""

    def at(self, period: Period) -> Random:
        return Medians(self._seed, self._component, period, self._members)

    def uniform(self, name: str, *shape: int) -> Array:
        return np.full((self.members, *shape), 0.5)
