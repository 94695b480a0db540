"""The words in which the report shows tables of scores."""

from __future__ import annotations

import pandas as pd

from coupler.report import Table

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


def table_in_words(name: str, caption: str, data: pd.DataFrame) -> Table:
    shown = data.replace({"variant": _FORECASTS, "start": _STARTS})
    shown["quantity"] = shown.quantity.map(named)
    if "coverage" in shown:
        shown["coverage"] = (100 * shown.coverage).round()
    return Table(name, caption, data, shown.rename(columns=_HEADINGS))
