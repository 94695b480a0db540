"""What the ensemble is fitted to: the assessments and the simulators, in log SSB."""

from __future__ import annotations

import attrs
import numpy as np

from coupler_interfaces import Array


@attrs.frozen(eq=False)
class LogSsb:
    """Log SSB by year and species, with NaN where there is none, and its error's covariance."""

    species: tuple[str, ...]
    years: Array
    log_ssb: Array
    covariance: Array


@attrs.frozen(eq=False)
class Runs:
    """A simulator's long-term log SSB by run and its own species, at F by run and all species."""

    f: Array
    log_ssb: Array


@attrs.frozen(eq=False)
class Evidence:
    """The assessments name the species. `unseen` are runs that only test the emulators."""

    assessments: LogSsb
    simulators: dict[str, LogSsb]
    designs: dict[str, Runs] = attrs.Factory(dict)
    unseen: dict[str, Runs] = attrs.Factory(dict)
    later_assessments: LogSsb | None = None  # these only score the ensemble
    widen: bool = False  # whether disagreement between the simulators counts as evidence too

    @property
    def species(self) -> tuple[str, ...]:
        return self.assessments.species

    @property
    def years(self) -> Array:
        given = np.concatenate([one.years for one in (self.assessments, *self.simulators.values())])
        return np.arange(given.min(), given.max() + 1)

    def columns(self, simulator: str) -> Array:
        """Where a simulator's species stand among all: the paper's M_k."""
        return np.array([self.species.index(one) for one in self.simulators[simulator].species])
