"""The calibration's section of the report."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from coupler.report import COLOURS, Figure, Finding, Section, Table, area_title, mass_unit, panels
from coupler_studies._calibration._targets import YEARLY
from coupler_studies._tables import CalibrationTables

_PARAMETERS = {
    "name": "Setting",
    "fitted": "Fitted value",
    "q05": "5% point",
    "q95": "95% point",
    "start": "Start",
    "low": "Least allowed",
    "high": "Greatest allowed",
}
_TARGETS = {
    "statistic": "Target",
    "area": "Area or stock",
    "age": "Age",
    "year": "Year",
    "observed": "Observed",
    "start": "Model before the fit",
    "fitted": "Model after the fit",
}
_STATISTICS = {
    "mean": "Mean biomass",
    "variability": "Coefficient of variation of biomass",
    "weight": "Mean weight",
    "catch": "Mean catch",
    "recruits": "Mean number of recruits",
    "autocorrelation": "Autocorrelation of biomass",
    "course": "Biomass",
    "relative_course": "Biomass, scaled to the observed level",
}


def section(tables: CalibrationTables) -> Section:
    parameters, residuals = tables.calibration, tables.calibration_residuals
    name = next((q.upper() for q in residuals.get("quantity", ()) if q in ("tsb", "ssb")), "TSB")
    blocks: list[str | Finding | Figure | Table] = [
        _finding(len(parameters), residuals, name),
        "The fitted values are in the file fitted.yaml, under studies in the run folder. The file "
        "fit.yaml also has their uncertainty. The other sections show the config as it was given. "
        "A good fit to these observations does not show that the model can forecast.",
        Table("calibration", "The fitted parameters, in their own units.", parameters, _PARAMETERS),
    ]
    if (yearly := tables.calibration_by_year) is not None:
        blocks.append(_figure(yearly, name, set(residuals["statistic"])))
    caption = "The targets. Biomass and catch are in tonnes, and weight is in grams."
    words = residuals.replace({"statistic": _STATISTICS})
    shown = words[[key for key in _TARGETS if key in words]].rename(columns=_TARGETS)
    blocks.append(
        Table("calibration_residuals", caption, residuals, shown.dropna(axis=1, how="all"))
    )
    return Section("Calibration", blocks, order=5)


def _finding(count: int, residuals: pd.DataFrame, name: str) -> Finding:
    before, after = ((residuals[f"{label}_residual"] ** 2).sum() for label in ("start", "fitted"))
    text = (
        f"Fitting {count} parameter{'s' * (count > 1)} takes the sum of squared residuals from "
        f"{before:.3g} to {after:.3g}."
    )
    is_biomass = residuals.get("quantity", name.lower()) == name.lower()
    if len(means := residuals[is_biomass & (residuals["statistic"] == "mean")]):
        worst = (means["fitted"] / means["observed"] - 1).abs().max()
        text += f" Mean {name} is then at most {worst:.1%} from that observed in any area."
    if len(years := residuals[residuals["statistic"].isin(YEARLY)]):
        factor = np.exp(np.abs(np.log(years["fitted"] / years["observed"])).median())
        text += (
            f" In half of the years, {name} is within a factor of {factor:.2f} of that observed."
        )
    return Finding(text)


def _figure(yearly: pd.DataFrame, name: str, statistics: set[str]) -> Figure:
    areas = yearly.groupby("area", sort=False)
    figure, axes = panels(len(areas), 3, height=2.8)
    for panel, (area, rows) in zip(axes, areas, strict=True):
        years, tsb = rows["year"], rows[["start_t", "fitted_t", "observed_t"]].to_numpy()
        size, unit = mass_unit(tsb.max())
        start, fitted, observed = tsb.T / size
        panel.plot(years, start, color=COLOURS[-1], linewidth=0.8, label="Start")
        panel.plot(years, fitted, color=COLOURS[0], label="Fitted")
        panel.plot(years, observed, "ko", markersize=3, label="Observed")
        panel.set(title=area_title(area), xlabel="Year", ylabel=f"{name} ({unit})", ylim=(0, None))
        panel.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    figure.legend(handles=axes[0].lines, loc="outside upper center", ncols=3)
    caption = "Biomass before and after."
    if "course" not in statistics:
        caption += f" Its {'level' if 'relative_course' in statistics else 'course'} is not fitted."
    return Figure("calibration_by_year", caption, yearly, figure)
