"""The study `multimodel-risk`: risk from a saved fit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import attrs
import numpy as np

from coupler import Experiment, InputError, parameter, warn
from coupler_interfaces import Array, ContractError
from coupler_multimodel._fit import EnsembleFit
from coupler_multimodel._kept import EnsembleTables
from coupler_multimodel._settings import GOOD_R_HAT, require_extra
from coupler_multimodel._tables import TableFile, check_species, in_order, read_scenarios

if TYPE_CHECKING:
    import pandas as pd


def risk_table(fit: EnsembleFit, f: Array) -> pd.DataFrame:
    """Long-term SSB and the risk that it is below B_lim, for F by scenario and species."""
    from coupler_multimodel._disagreement import warn_of_disagreement
    from coupler_multimodel._longterm import LongTerm

    if not fit.largest_r_hat < GOOD_R_HAT:
        warn(f"This fit has not converged (R-hat {fit.largest_r_hat:.2f}). Do not rely on it.")
    table = LongTerm(fit).table(f)
    warn_of_disagreement(table, "scenario_risk", bool(fit.widen))
    return table


def _load(path: Path) -> EnsembleFit:
    require_extra("sklearn")
    try:
        fit = EnsembleFit.from_netcdf(path)
    except (OSError, ContractError, KeyError):
        remedy = "Name studies/<study>/fit.nc in the folder of a multimodel run."
        raise InputError("this is not a saved ensemble.", remedy, place=path) from None
    if fit.run_f is None:
        cause = "its simulators were not run over F, so it knows only their own scenario."
        raise InputError(cause, 'Fit it again with "runs" for each simulator.', place=path)
    return fit


def _scenarios(fit: EnsembleFit, f: Mapping[str, Sequence[float] | Array]) -> Array:
    """F by scenario and species. Those that are not named keep the F of the fitted future."""
    species = fit.species.tolist()
    check_species(f, species, "f")
    columns = [f.get(name, [held]) for name, held in zip(species, fit.reference_f, strict=True)]
    counts = {len(column) for column in columns}
    if 0 in counts or len(counts - {1}) > 1:
        cause = "the species do not have the same number of values."
        raise InputError(cause, "Give each one F, or one per scenario.", parameter="f")
    return np.column_stack(np.broadcast_arrays(*columns))


@attrs.frozen
class MultimodelRisk:
    """Long-term SSB and risk for any F, from a saved multi-model fit and with no refit."""

    fit: Path = parameter(help="The file fit.nc of a multimodel study")
    f: dict[str, tuple[float, ...]] = parameter(
        attrs.Factory(dict),
        "F by species, one value or one per scenario; others keep the F of the fitted future",
        units="year-1",
        range=(0, 100),
    )
    scenarios: Path | TableFile | None = parameter(
        None, "A table of F, with scenarios down and species across"
    )
    b_lim: dict[str, float] = parameter(
        attrs.Factory(dict), "B_lim by species, in place of the fit's", units="t", above=0
    )
    widen: bool | None = parameter(
        None, "Whether to widen intervals where the simulators disagree; by default as in the fit"
    )

    def _fit(self) -> EnsembleFit:
        fit = _load(self.fit)
        if self.widen is not None:
            fit = fit.replace(widen=np.array(self.widen))
        limits = in_order(self.b_lim, fit.species.tolist(), "b_lim")
        return fit.replace(b_lim=np.where(np.isnan(limits), fit.b_lim, limits))

    def _labelled_scenarios(self, fit: EnsembleFit) -> tuple[Array, Array]:
        species = fit.species.tolist()
        labels, tabled = read_scenarios(self.scenarios, species) if self.scenarios else (None, {})
        if twice := tabled.keys() & self.f.keys():
            cause = f"F for {', '.join(sorted(twice))} is also in the table."
            raise InputError(cause, "Give it in one place.", parameter="f")
        f = _scenarios(fit, {**tabled, **self.f})
        if labels is None:
            return np.arange(1, len(f) + 1), f
        if len(f) != len(labels):
            cause = "there is not one F for each scenario."
            raise InputError(cause, "Add a column of F.", parameter="scenarios")
        return labels, f

    def check(self, experiment: Experiment) -> None:
        self._labelled_scenarios(self._fit())

    def run(self, experiment: Experiment) -> None:
        fit = self._fit()
        labels, f = self._labelled_scenarios(fit)
        table = risk_table(fit, f)
        experiment.keep(
            EnsembleTables(scenario_risk=table.assign(scenario=labels[table["scenario"] - 1]))
        )
