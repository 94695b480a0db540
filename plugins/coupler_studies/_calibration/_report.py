"""The calibration's section of the report."""

from __future__ import annotations

import pandas as pd
from matplotlib.ticker import MaxNLocator

from coupler.report import COLOURS, Figure, Finding, Section, Table, area_title, mass_unit, panels
from coupler_studies._tables import CalibrationTables


def section(tables: CalibrationTables) -> Section:
    parameters, residuals = tables.calibration, tables.calibration_residuals
    name = "SSB" if "ssb" in set(residuals.get("quantity", ())) else "TSB"
    blocks: list[str | Finding | Figure | Table] = [
        _finding(len(parameters), residuals, name),
        "The fitted values are in fitted.yaml, under studies in the run folder. The other sections "
        "show the config as it was given. A fit to these observations is no test against them.",
        Table("calibration", "The parameters, with the range that was searched.", parameters),
        Table(
            "calibration_residuals",
            f"The targets: mean {name} in tonnes, its CV and autocorrelation, weight in grams, "
            "and the mean catch in tonnes and recruits in fish, as far as they were aimed at.",
            residuals,
        ),
    ]
    if (yearly := tables.calibration_by_year) is not None:
        blocks.append(_figure(yearly, name))
    return Section("Calibration", blocks, order=5)


def _finding(count: int, residuals: pd.DataFrame, name: str) -> Finding:
    before, after = ((residuals[f"{label}_residual"] ** 2).sum() for label in ("start", "fitted"))
    text = (
        f"Fitting {count} parameter{'s' * (count > 1)} takes the sum of squared residuals from "
        f"{before:.3g} to {after:.3g}."
    )
    if len(means := residuals[residuals["statistic"] == "mean"]):
        worst = (means["fitted"] / means["observed"] - 1).abs().max()
        text += f" Mean {name} is then at most {worst:.1%} from that observed in any area."
    return Finding(text)


def _figure(yearly: pd.DataFrame, name: str) -> Figure:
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
    caption = "Biomass before and after. Only its statistics are fitted, not its course."
    return Figure("calibration_by_year", caption, yearly, figure)
