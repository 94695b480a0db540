"""The headings and cells of tables, in words."""

from __future__ import annotations

import numbers
import re

import numpy as np
import pandas as pd

from coupler.report._blocks import Table

#: The ends of names that are units. The first that fits is taken.
_UNITS = {
    **{"t_km2": "t/km²", "per_km2": "per km²", "km2": "km²", "per_year": "per year"},
    **{"percent": "%", "celsius": "°C", "years": "years", "days": "days", "nmi": "nautical miles"},
    **{unit: unit for unit in ("t", "kt", "kg", "g", "km", "m", "cm", "mm")},
}
#: The short forms that names of columns share. Phrases come before their parts.
_WORDS = {
    **{"r_hat": "R-hat", "f_msy": "F at MSY", "b_lim": "B_lim", "b_trigger": "B_trigger"},
    **{"f_lim": "F_lim", "b_pa": "B_pa", "f_pa": "F_pa", "ess": "effective sample size"},
    **{"sd": "standard deviation", "se": "standard error", "rmse": "root mean square error"},
    **{"mae": "mean absolute error", "nll": "negative log-likelihood", "cf": "cost function"},
    **{"lon": "longitude", "lat": "latitude", "ee": "ecotrophic efficiency", "n": "number"},
    **{word: word.upper() for word in ("ssb", "tsb", "f", "cv", "tac", "msy", "ices")},
    **{word: word.upper() for word in ("mase", "crps", "aic", "bic", "nasc")},
}
_PART = re.compile(rf"(?:{'|'.join(_WORDS)})(?![^_])|[^_]+")
#: Columns whose cells are our own names for things. Those of other columns may be the user's.
_NAMING = ("quantity", "measure", "statistic", "fate", "target")


def rows_shown(table: Table) -> pd.DataFrame:
    if isinstance(table.shown, pd.DataFrame):
        return table.shown
    if table.shown is None:
        return table.data
    columns = [name for name in table.shown if name in table.data]
    return table.data[columns].rename(columns=table.shown)


def heading(column: object) -> str:
    """A column's name in words: `mean_ssb_t` is "Mean SSB (t)"."""
    name, unit = str(column), ""
    if not re.fullmatch(r"[a-z0-9_]+", name):
        return name
    if end := next((end for end in _UNITS if name.endswith(f"_{end}")), None):
        name, unit = name.removesuffix(f"_{end}"), f" ({_UNITS[end]})"
    name = _spelled_out(re.sub(r"_t_(q\d\d)$", r"_\1_(t)", name))
    return name[:1].upper() + name[1:] + unit


def _spelled_out(name: str) -> str:
    parts = (_WORDS.get(part, part) for part in _PART.findall(name))
    return re.sub(r"\bq(\d\d)\b", lambda match: f"{int(match[1])}% quantile", " ".join(parts))


def cell(value: object, column: object = None) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if (
        isinstance(value, str)
        and str(column).lower() in _NAMING
        and re.fullmatch(r"[a-z0-9_]+", value)
    ):
        return _spelled_out(value)
    if isinstance(value, numbers.Integral) or not isinstance(value, numbers.Real):
        return str(value)
    number = float(value)
    if number.is_integer() and re.fullmatch(r"(?i)(.*[_ ])?(year|origin)", str(column)):
        return f"{number:.0f}"
    return f"{number:,.0f}" if 999.5 <= abs(number) < 1e10 else f"{number:.3g}"
