"""The component `climate-sampler`: the larval drift of past years, as the climate of others."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple

import attrs
import numpy as np

from coupler import (
    Contents,
    History,
    InputError,
    Needed,
    Promises,
    Random,
    Years,
    parameter,
    stand_in,
    warn,
)
from coupler_interfaces import Array, Period, Survival, Transport, Year


class Library(NamedTuple):
    """One or more years of T, and of S where the larval model gives it."""

    transport: Transport
    survival: Survival | None


class Pool(NamedTuple):
    """What a phase draws on. A replay has no library, since it reads each year once."""

    library: Library | None


@attrs.frozen
class ClimateSampler:
    """Give each year the larval drift of earlier phases: its mean, a replay, or a random draw."""

    independent_members: ClassVar[bool] = True

    draw: Literal["mean", "replay", "random-year", "mix"] = parameter(
        "mean", "The mean of the years, the same year, a random year, or a random convex mix"
    )
    after_replay: Literal["refuse", "random-year"] = parameter(
        "refuse", "What a replay does in the years after the last drift"
    )
    years: Years | None = parameter(
        None, "The years to average or draw from, such as 1990-2004; by default all"
    )

    def __attrs_post_init__(self) -> None:
        if self.years and self.years.first is None:
            remedy = "Give the first and last year, such as 1990-2004."
            raise InputError(f"{self.years} is a count.", remedy, parameter="years")

    def contents(self, transport: Contents[Transport]) -> Promises:
        return {Transport: Contents(typical=transport.typical)}

    def check(self, transport: History[Transport], needed: Needed) -> None:
        if self.draw == "replay":
            remedy = "Drift larvae in those years too, shorten the phase, or use another draw."
            _require(
                [year for year in needed if not self._is_drawn(year, transport)],
                transport,
                "draw",
                remedy,
            )
            if drawn := [year for year in needed if self._is_drawn(year, transport)]:
                stand_in(f"From {drawn[0]} on, the larval drift is that of a random earlier year.")
        elif self.years:
            _require(self._years(transport), transport, "years", "Choose among those years.")
        if self.draw in ("random-year", "mix") and len(self._years(transport)) == 1:
            warn("There is one year of larval drift to draw from, so the climate never varies.")

    def prepare(
        self, transport: History[Transport], survival: History[Survival] | None, needed: Needed
    ) -> Pool:
        if self.draw == "replay" and not any(self._is_drawn(year, transport) for year in needed):
            return Pool(None)
        library = _shelved([_year(year, transport, survival) for year in self._years(transport)])
        return Pool(_mean(library) if self.draw == "mean" else library)

    def step(
        self,
        now: Year,
        transport: History[Transport],
        survival: History[Survival] | None,
        pool: Pool,
        random: Random,
    ) -> tuple[Transport, Survival | None]:
        library = pool.library
        if library is None or (self.draw == "replay" and now in transport):
            return transport[now], survival.get(now) if survival else None
        if self.draw == "mean":
            return library
        count = len(library.transport.pairs)
        if self.draw != "mix":
            weight = np.eye(count)[random.integers("year", count)]
        else:
            # Normalised exponential numbers are uniform over all convex mixes (Eq. 12).
            weight = -np.log(random.uniform("mix", count))
            weight /= weight.sum(axis=1, keepdims=True)
        return library.transport.weighted(weight), library.survival

    def _is_drawn(self, year: Period, transport: History[Transport]) -> bool:
        return self.after_replay == "random-year" and year.year > transport.periods[-1].year

    def _years(self, transport: History[Transport]) -> Sequence[Period]:
        if self.years is None or self.years.first is None:
            return transport.periods
        return [Year(self.years.first + n) for n in range(self.years.count)]


def _require(wanted: Sequence[Period], known: History[Transport], name: str, remedy: str) -> None:
    if lacking := [period for period in wanted if period not in known]:
        more = f" and {len(lacking) - 1} more years" if len(lacking) > 1 else ""
        raise InputError(
            f"there is no larval drift for {lacking[0]}{more}. Earlier phases recorded it for "
            f"{known.periods[0]}-{known.periods[-1]}.",
            remedy,
            parameter=name,
        )


def _year(
    period: Period, transports: History[Transport], survivals: History[Survival] | None
) -> Library:
    transport, survival = transports[period], survivals.get(period) if survivals else None
    if transport is None or len(transport.pairs) != 1:
        cause = f"the larval drift of {period} is not one matrix."
        raise InputError(cause, "Record one for each year, in a phase of one member.")
    if survival is not None and not survival.has_pairs_of(transport):
        cause = f"Survival and Transport of {period} are on different pairs of cells."
        raise InputError(cause, 'Take both from one model, or add "inputs: {survival: none}".')
    return Library(transport, survival)


def _shelved(years: Sequence[Library]) -> Library:
    """One library of all the years, each of equal weight."""
    matrices = [year.transport for year in years]
    if len({int(matrix.cells) for matrix in matrices}) > 1:
        cause = "the years of larval drift have different numbers of cells."
        raise InputError(cause, "Use the same habitat in every phase.")
    transport = Transport(
        cells=matrices[0].cells,
        weight=np.full(len(years), 1 / len(years)),
        **{
            name: np.concatenate([getattr(matrix, name) for matrix in matrices])
            for name in ("pairs", "destination", "source", "transport")
        },
    )
    survivals = [year.survival for year in years if year.survival is not None]
    if len(survivals) < len(years):
        return Library(transport, None)
    times = [one.duration for one in survivals if one.duration is not None]
    duration = np.concatenate(times) if len(times) == len(years) else None
    spared = np.concatenate([one.survival for one in survivals])
    return Library(transport, transport.survival(spared, duration))


def _mean(library: Library) -> Library:
    """The mean T, with S and the time adrift averaged over the larvae that settle."""
    from scipy.sparse import csr_array

    years, survival = library
    mean = Transport.from_matrix(years.matrix())
    if survival is None:
        return Library(mean, None)

    def averaged(values: Array) -> Array:
        at, shape = (years.destination, years.source), (int(years.cells),) * 2
        total = csr_array((years.transport * values / len(years.pairs), at), shape=shape)
        found = total[mean.destination, mean.source] if mean.source.size else np.empty(0)
        return np.asarray(found / mean.transport)

    duration = None if survival.duration is None else averaged(survival.duration)
    return Library(mean, mean.survival(np.minimum(averaged(survival.survival), 1), duration))
