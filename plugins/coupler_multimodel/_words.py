"""The ensemble's tables as the report shows them."""

from __future__ import annotations

import pandas as pd

_OUTLOOK = {
    "scenario": "Scenario",
    "species": "Species",
    "f": "F (per year)",
    "b_lim_t": "B_lim (t)",
    "risk": "Chance below B_lim (%)",
    "ssb_median_t": "Median SSB (t)",
    "ssb_q05_t": "5% point (t)",
    "ssb_q95_t": "95% point (t)",
    "disagreement_sd": "Largest gap between simulators (standard deviations)",
    "outside_design": "Outside the runs over F",
}
_SKILL = {
    "variant": "Forecast",
    "count": "Assessments scored",
    "log_rmse": "Typical error in log SSB",
    "mase": "Mean absolute error, in yearly changes",
    "scaled_crps": "Error of the whole distribution (CRPS), in yearly changes",
    "coverage": "Inside the 90% interval (%)",
}
_EMULATORS = {
    "simulator": "Simulator",
    "species": "Species",
    "log_ssb_sd": "Spread of the runs",
    "left_out_rmse": "Error on runs left out in turn",
    "unseen_rmse": "Error on unseen runs",
    "unseen_coverage": "Unseen runs inside the 90% interval (%)",
}
_POSTERIOR = {
    "name": "Parameter",
    "simulator": "Simulator",
    "species": "Species",
    "other": "With species",
    "mean": "Mean",
    "q05": "5% point",
    "q95": "95% point",
    "r_hat": "R-hat",
    "ess": "Effective sample size",
}
_PARAMETERS = {
    "shared_long_term": "Shared long-term discrepancy",
    "individual_long_term": "Own long-term discrepancy",
    "shared_ar": "Autocorrelation of the shared short-term discrepancy",
    "individual_ar": "Autocorrelation of the own short-term discrepancy",
} | {
    f"{term}_{moment}": f"{moment.capitalize()} of {words}"
    for moment in ("variance", "covariance")
    for term, words in {
        "truth": "the true yearly change",
        "long_term": "own long-term discrepancies",
        "shared": "the shared short-term discrepancy",
        "individual": "the own short-term discrepancy",
    }.items()
}
_BASELINES = {"persistence": "persistence (no change)", "mean": "mean of the fitted years"}


def _headed(table: pd.DataFrame, headings: dict[str, str]) -> pd.DataFrame:
    """The columns that have a heading, with shares as percentages."""
    return pd.DataFrame(
        {
            heading: (100 * table[name]).round(1) if heading.endswith("(%)") else table[name]
            for name, heading in headings.items()
            if name in table
        }
    )


def outlook(table: pd.DataFrame) -> pd.DataFrame:
    return _headed(table, _OUTLOOK)


def skill(table: pd.DataFrame) -> pd.DataFrame:
    return _headed(table.replace({"variant": _BASELINES}).sort_values("log_rmse"), _SKILL)


def emulators(table: pd.DataFrame) -> pd.DataFrame:
    return _headed(table, _EMULATORS)


def posterior(table: pd.DataFrame) -> pd.DataFrame:
    return _headed(table.replace({"name": _PARAMETERS}), _POSTERIOR)
