"""How the environment and the larval drift change a year class."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import attrs
import numpy as np

from coupler import InputError, note, parameter, warn
from coupler.tables import TableOptions, read_table
from coupler_interfaces import Array, Environment, Survival, Transport

_FEWEST_YEARS = 8


@attrs.frozen
class Driver:
    """The effect of an indicator: recruits are multiplied by exp(slope × (value - mean))."""

    slope: float | None = parameter(None, "Change in log recruits for each unit of the indicator")
    mean: float = parameter(0.0, "With a slope, the value of the indicator that has no effect")
    history: Path | None = parameter(
        None, "A table of its past values by year. The slope and the mean are then fitted to it"
    )
    table: TableOptions = parameter(TableOptions(), "How to read that table")

    def __attrs_post_init__(self) -> None:
        if (self.slope is None) == (self.history is None) or (self.history and self.mean):
            remedy = 'Give "slope" and "mean", or give only a "history" to fit them to.'
            raise InputError("a driver's effect must be either given or fitted.", remedy)

    def past(self, name: str, years: Array) -> Array:
        """Its value in each of those years, or NaN."""
        assert self.history is not None
        table = read_table(self.history, self.table)
        column = table.column("year")
        known, values = column.integers().tolist(), table.column(name).numbers(missing=True)
        for row, year in enumerate(known):
            if year in known[:row]:
                raise column.error(row, f"{year} is given twice.", "Give one row for each year.")
        by_year = dict(zip(known, values, strict=True))
        return np.array([by_year.get(year, np.nan) for year in years.tolist()])


@attrs.frozen
class Drift:
    """The effect of larval drift: recruits are multiplied by (settlement / mean) ^ power."""

    mean: float = parameter(
        help="The usual share of larvae that settle alive, as a mean over cells", above=0
    )
    power: float = parameter(1.0, "1 makes recruits proportional to settlement", range=(0, None))

    def factor(self, transport: Transport, survival: Survival | None) -> Array:
        alive = transport.transport * (1 if survival is None else survival.survival)
        by_matrix = np.bincount(transport.matrix_of_pair, alive, len(transport.pairs))
        settled = (transport.weight * by_matrix).sum(axis=1) / transport.cells
        return np.asarray((settled / self.mean) ** self.power)


@attrs.frozen(eq=False)
class Effects:
    """The slopes of all drivers, given or fitted. `root` times its transpose is their covariance.

    `unexplained` is the share of the residuals' standard deviation that the fitted ones leave.
    """

    names: list[str]
    slopes: Array
    means: Array
    root: Array
    unexplained: float = 1.0

    @classmethod
    def of(cls, drivers: Mapping[str, Driver], years: Array, residuals: Array) -> Effects:
        """Regress the log residuals of the year classes on the drivers that have a history."""
        names = list(drivers)
        slopes = np.array([driver.slope or 0.0 for driver in drivers.values()])
        means = np.array([driver.mean for driver in drivers.values()], float)
        root = np.zeros((len(names), len(names)))
        if not (fitted := [n for n, name in enumerate(names) if drivers[name].history]):
            return cls(names, slopes, means, root)
        values = np.column_stack([drivers[names[n]].past(names[n], years) for n in fitted])
        is_known = ~np.isnan(values).any(axis=1)
        years, values, residuals = years[is_known], values[is_known], residuals[is_known]
        design = np.column_stack([values, np.ones(len(years))])
        fewest = _FEWEST_YEARS * len(fitted)
        if len(years) < fewest or np.linalg.matrix_rank(design) <= len(fitted):
            raise InputError(
                f"the drivers' history covers {len(years)} assessed year classes, and cannot give "
                "their slopes.",
                f"Give at least {fewest} years, in which each driver varies in its own way.",
                parameter="recruitment",
            )
        coefficients = np.linalg.lstsq(design, residuals)[0]
        left = residuals - design @ coefficients
        variance = left @ left / (len(years) - len(coefficients))
        slopes[fitted], means[fitted] = coefficients[:-1], values.mean(axis=0)
        root[np.ix_(fitted, fitted)] = np.sqrt(variance) * np.linalg.cholesky(
            np.linalg.inv(design.T @ design)[:-1, :-1]
        )
        for n in fitted:
            _say(names[n], slopes[n], float(np.linalg.norm(root[n])), means[n], years)
        unexplained = np.sqrt(variance / max(residuals.var(ddof=1), 1e-100))
        return cls(names, slopes, means, root, min(float(unexplained), 1))

    def factor(self, environment: Environment, normal: Array) -> Array:
        """By member. `normal` is by member and driver, and gives each member its own slopes."""
        slopes = self.slopes + (normal[:, None, :] * self.root).sum(axis=2)
        terms = zip(self.names, slopes.T, self.means, strict=True)
        return np.asarray(np.exp(sum(b * (environment[name] - mean) for name, b, mean in terms)))


def _say(name: str, slope: float, error: float, mean: float, years: Array) -> None:
    note(
        f"Log recruits change by {slope:.3g} (standard error {error:.2g}) for each unit of {name} "
        f"above {mean:.4g}. This is fitted to {len(years)} year classes, {years[0]}-{years[-1]}."
    )
    if abs(slope) < 2 * error:
        warn(f"The data do not show that {name} affects recruits: its slope may well be zero.")
