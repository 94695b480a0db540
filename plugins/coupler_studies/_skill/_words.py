"""The words in which the report shows scores and forecasts."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from coupler.report import Table, area_title, mass_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PANELS = 12
NAMES = {"tsb": "TSB", "ssb": "SSB", "f": "F"}
_FORECASTS = {"base": "This model", "persistence": "Persistence", "mean": "Past mean"}
_STARTS = {"of the day": "The assessment of the day", "hindsight": "The latest assessment"}
_HEADINGS = {
    "start": "Start",
    "variant": "Model",
    "quantity": "Quantity",
    "area": "Stock or area",
    "lead": "Years ahead",
    "origin": "Last known year",
    "year": "Year",
    "forecast": "Forecast",
    "q05": "Lower end (5%)",
    "q95": "Upper end (95%)",
    "log_error": "Mean absolute log error",
    "over_persistence": "Ratio to persistence",
    "mase": "MASE",
    "crps": "CRPS",
    "scaled_crps": "Scaled CRPS",
    "coverage": "Inside the 90% interval (%)",
    "forecasts": "Number of forecasts",
    "cf": "Cost",
    "rating": "Rating",
    "mean_ratio": "Modelled mean over observed",
    "cf_of_mean": "Cost of guessing the mean",
    "cf_of_last_year": "Cost of guessing last year's value",
    "years": "Years",
}


def named(quantity: str) -> str:
    return NAMES.get(quantity, quantity.capitalize())


def label_of(variant: str) -> str:
    return _FORECASTS.get(variant, variant)


def scale_axis(panel: Axes, quantity: str, area: str, largest: float) -> float:
    """Label a panel of a quantity by year, and give the divisor for its values."""
    fixed = {"recruits": (1e9, "billions"), "f": (1, "per year")}
    size, unit = fixed.get(quantity) or mass_unit(largest)
    label = f"{named(quantity)} ({unit})"
    panel.set(title=area_title(area), xlabel="Year", ylabel=label)
    panel.locator_params(axis="x", integer=True, nbins=5)
    return size


def table_in_words(name: str, caption: str, data: pd.DataFrame) -> Table:
    shown = data.replace({"variant": _FORECASTS, "start": _STARTS})
    shown["quantity"] = shown.quantity.map(named)
    if "coverage" in shown:
        shown["coverage"] = (100 * shown.coverage).round()
    return Table(name, caption, data, shown.rename(columns=_HEADINGS))
