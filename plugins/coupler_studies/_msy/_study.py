"""The study `msy`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs
import numpy as np

from coupler import Changes, Experiment, InputError, parameter, warn
from coupler.report import ALL_AREAS
from coupler_interfaces import Array, Fishing, StockSummary
from coupler_studies import _phases
from coupler_studies._msy._curve import collapse, maximum
from coupler_studies._tables import MsyTables

if TYPE_CHECKING:
    import pandas as pd

_USUAL_MEMBERS = 10


@attrs.frozen
class Msy:
    """Find the sustained catch at each F, F_MSY and the F of collapse, by area and in total.

    One phase is run again at each F, everywhere the same, under the same random draws.
    """

    max_f: float = parameter(3.0, "The highest F", units="year-1", above=0, range=(None, 100))
    f_step: float = parameter(0.1, "The step between levels of F", units="year-1", above=0)
    relaxation: int = parameter(50, "Years before the catch counts", range=(0, None))
    years: int = parameter(20, "Years over which the catch is averaged", range=(1, None))
    members: int | None = parameter(
        None,
        "Members at each F; by default the phase's own, or 10 if it can be fewer",
        range=(1, None),
    )
    collapse_share: float = parameter(
        0.1, "The share of MSY below which the stock has collapsed", above=0, range=(None, 1)
    )
    phase: str | None = parameter(None, "The phase to run again; by default the last")
    stock: str | None = parameter(None, "The stock's component, if the phase has several")

    def __attrs_post_init__(self) -> None:
        if not 2 <= self.max_f / self.f_step <= 10_000:
            remedy = "Choose a step that gives from 3 to 10,000 levels of F."
            raise InputError(
                f"a step of {self.f_step:g} does not suit a highest F of {self.max_f:g}.",
                remedy,
                parameter="f_step",
            )

    @property
    def levels(self) -> Array:
        return np.round(np.arange(int(self.max_f / self.f_step + 1e-9) + 1) * self.f_step, 10)

    def check(self, experiment: Experiment) -> None:
        experiment.changed(self._changes(experiment, 0.0))
        experiment.contents(*self._names(experiment), StockSummary)  # it reads no observations

    def _names(self, experiment: Experiment) -> tuple[str, str]:
        phase = _phases.phase_named(experiment, self.phase).name
        return phase, _phases.producer(experiment, phase, StockSummary, self.stock, "stock")

    def _changes(self, experiment: Experiment, f: float) -> Changes:
        phase, (_, stock) = _phases.phase_named(experiment, self.phase), self._names(experiment)
        years = range(phase.years[0], phase.years[0] + self.relaxation + self.years)
        before = experiment.phases[: experiment.phases.index(phase)]
        is_free = all(earlier.members == 1 for earlier in before)
        members = self.members or (min(phase.members, _USUAL_MEMBERS) if is_free else phase.members)
        ending = _phases.ending_with(experiment, phase, years, stock).members(phase.name, members)
        return ending | _phases.fishing_at(experiment, phase.name, Fishing(f=np.array([f])))

    def run(self, experiment: Experiment) -> None:
        import pandas as pd

        phase, stock = self._names(experiment)
        changes = [self._changes(experiment, float(f)) for f in self.levels]
        rows = []
        for f, trial in zip(self.levels, experiment.trials(changes), strict=True):
            rows += self._rows(f, _phases.messages(trial, StockSummary, phase, stock))
        curves = pd.DataFrame(rows)
        points = [self._points(area, curve) for area, curve in curves.groupby("area", sort=False)]
        experiment.keep(MsyTables(curves[curves.area != ALL_AREAS], curves, pd.DataFrame(points)))

    def _rows(self, f: float, summaries: dict[int, StockSummary]) -> list[dict[str, object]]:
        first = next(iter(summaries.values()))
        areas, name = [*first.area, ALL_AREAS], first.biomass_name

        def with_total(quantity: str) -> Array:
            values = _phases.modelled(summaries, quantity)[self.relaxation :]
            return np.concatenate([values, values.sum(axis=2, keepdims=True)], axis=2)

        catch, biomass = with_total("catch"), with_total(name)
        return [
            {
                "f": f,
                "area": str(area),
                "catch_t": catch[..., column].mean(),
                "catch_sd_t": catch[..., column].std(),
                f"{name}_t": biomass[..., column].mean(),
            }
            for column, area in enumerate(areas)
        ]

    def _points(self, area: object, curve: pd.DataFrame) -> dict[str, object]:
        f, catch = curve.f.to_numpy(), curve.catch_t.to_numpy()
        f_msy, msy = maximum(f, catch)
        if np.isnan(f_msy):
            cause = "still rises at the highest F" if catch[-1] > catch[0] else "is 0 at every F"
            warn(f'The sustained catch of "{area}" {cause}, so it has no F_MSY.')
        elif catch.argmax() == 1:
            warn(
                f'The sustained catch of "{area}" is highest at the lowest F tried, so its F_MSY '
                "and MSY may be far out. Choose a smaller f_step."
            )
        name = "tsb" if "tsb_t" in curve else "ssb"
        biomass = curve[f"{name}_t"].to_numpy()
        alive = biomass > 0
        rate = np.interp(f_msy, f[alive], catch[alive] / biomass[alive]) if alive.any() else np.nan
        return {
            "area": area,
            "f_msy": f_msy,
            "msy_t": msy,
            "harvest_rate": rate,
            f"{name}_msy_t": np.interp(f_msy, f, biomass),
            "f_collapse": collapse(f, catch, self.collapse_share),
            "collapse_share": self.collapse_share,
        }
