"""Gives R expressions their values, from a fixed list of operators and functions.

A value is an array of numbers, text or times. A truth is 1, 0 or NaN, which is R's NA.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from coupler_interfaces import Array
from coupler_survey._stox.syntax import Call, Name, Node, Unreadable, parse

Columns = Callable[[str], Array]
_LONGEST_RANGE = 10**7


def holds(expression: str, columns: Columns, rows: int) -> Array:
    """The rows for which an expression is TRUE. As in R's data.table, NA is not."""
    truth = evaluate(expression, columns, rows)
    if truth.dtype != float or not np.isin(truth[~np.isnan(truth)], (0, 1)).all():
        raise Unreadable("it is neither TRUE nor FALSE")
    return np.asarray(truth == 1)


def evaluate(expression: str, columns: Columns, rows: int) -> Array:
    """The value of an expression in each row."""
    tree = parse(expression)
    try:
        with np.errstate(all="ignore"):
            return np.broadcast_to(_value(tree, columns), rows)
    except (TypeError, ValueError, IndexError, OverflowError, RecursionError, re.error) as error:
        raise Unreadable(f"its parts do not fit together ({error})") from None


def check(expression: str) -> None:
    """Raises `Unreadable` for the faults that show without data."""
    waiting = [parse(expression)]
    while waiting:
        if isinstance(tree := waiting.pop(), Call):
            _function(tree.function)
            waiting += tree.arguments


def _function(name: str) -> Callable[..., Array]:
    if name not in _FUNCTIONS:
        raise Unreadable(f"the R function {name} is not known here")
    return _FUNCTIONS[name]


def _value(tree: Node, columns: Columns) -> Array:
    if isinstance(tree, Name):
        return columns(tree.name)
    if not isinstance(tree, Call):
        return vector(tree)
    function = _function(tree.function)
    options = {name.replace(".", "_"): _value(one, columns)[0] for name, one in tree.options}
    result = function(*(_value(one, columns) for one in tree.arguments), **options)
    return result.astype(float) if result.dtype == bool else result


def vector(value: object) -> Array:
    """One number or text."""
    return np.array([value], object if isinstance(value, str) else float)


def as_text(values: Array) -> Array:
    if values.dtype == object:
        return values
    form = "{:.15g}" if values.dtype == float else "{:%Y-%m-%d %H:%M:%S}"
    return np.asarray(pd.Series(values).map(form.format, na_action="ignore"), object)


def as_number(values: Array) -> Array:
    return np.asarray(pd.to_numeric(values, errors="coerce"), float)


def _as_time(values: Array, tz: str = "UTC") -> Array:
    if tz not in ("UTC", "GMT"):
        raise Unreadable(f"times are in UTC, and not in {tz}")
    times = pd.to_datetime(values.astype(object), format="ISO8601", utc=True)
    return np.asarray(times.tz_localize(None), "datetime64[s]")


def _is_numbers(values: Array) -> bool:
    return bool((np.isnan(as_number(values)) == pd.isna(values)).all())


def _alike(left: Array, right: Array) -> tuple[Array, Array]:
    """XML has no types, so its text is taken as numbers where it meets a number."""
    kinds = {left.dtype.kind, right.dtype.kind}
    if "M" in kinds:
        return _as_time(left), _as_time(right)
    if "f" in kinds and _is_numbers(left) and _is_numbers(right):
        return as_number(left), as_number(right)
    return as_text(left), as_text(right)


def _compare(relation: Callable[[Array, Array], Array], left: Array, right: Array) -> Array:
    left, right = np.broadcast_arrays(*_alike(left, right))
    known, truth = ~(pd.isna(left) | pd.isna(right)), np.full(len(left), np.nan)
    truth[known] = relation(left[known], right[known])
    return truth


def is_in(values: Array, choices: Array) -> Array:
    """R's %in%, for which NA is a value like any other."""
    values, choices = _alike(values, choices)
    found = pd.Series(values).isin(choices)
    return np.asarray(np.where(pd.isna(values), pd.isna(choices).any(), found))


def _and(left: Array, right: Array) -> Array:
    return np.asarray(np.where((left == 0) | (right == 0), 0, np.abs(np.sign(left * right))))


def _not(truth: Array) -> Array:
    return np.asarray(1 - np.abs(np.sign(truth)))


def _or(left: Array, right: Array) -> Array:
    return _not(_and(_not(left), _not(right)))


def _between(values: Array, ends: Array) -> Array:
    return _and(_compare(operator.ge, values, ends[:1]), _compare(operator.le, values, ends[1:]))


def _combine(*parts: Array) -> Array:
    if any(part.dtype == object for part in parts):
        parts = tuple(map(as_text, parts))
    return np.concatenate(parts) if parts else np.empty(0)


def _ifelse(truth: Array, yes: Array, no: Array) -> Array:
    if object in (yes.dtype, no.dtype):
        yes, no = as_text(yes), as_text(no)
    return np.asarray(np.where(np.isnan(truth), np.nan, np.where(truth != 0, yes, no)))


def _round(values: Array, digits: Array | float = 0) -> Array:
    return np.round(as_number(values), int(np.asarray(digits).item()))


def _range(first: Array, last: Array) -> Array:
    start, steps = first.item(), last.item() - first.item()
    if abs(steps) > _LONGEST_RANGE:
        raise Unreadable("a range is too long")
    return np.asarray(start + np.sign(steps) * np.arange(int(abs(steps)) + 1))


def _numeric(function: Callable[..., Array]) -> Callable[..., Array]:
    return lambda *values: function(*map(as_number, values))


def _each(function: Callable[..., object], kind: type) -> Callable[..., Array]:
    """A function of one text and some single values, for all texts."""

    def apply(values: Array, *others: Array) -> Array:
        rest = [other.item() for other in others]
        found = [np.nan if pd.isna(x) else function(x, *rest) for x in as_text(values)]
        return np.array(found, kind)

    return apply


def _grepl(pattern: Array, values: Array, fixed: float = 0, ignore_case: float = 0) -> Array:
    source = re.escape(pattern.item()) if fixed else pattern.item()
    if "[:" in source:
        raise Unreadable("classes of characters such as [:digit:] are not known here")
    search = re.compile(source, re.IGNORECASE if ignore_case else 0).search
    return np.array([isinstance(x, str) and bool(search(x)) for x in as_text(values)], bool)


def _duplicated(values: Array, fromLast: float = 0) -> Array:
    return np.asarray(pd.Series(values).duplicated("last" if fromLast else "first"))


_FUNCTIONS: dict[str, Callable[..., Array]] = {
    "==": partial(_compare, operator.eq),
    "!=": partial(_compare, operator.ne),
    "<": partial(_compare, operator.lt),
    "<=": partial(_compare, operator.le),
    ">": partial(_compare, operator.gt),
    ">=": partial(_compare, operator.ge),
    "&": _and,
    "&&": _and,
    "|": _or,
    "||": _or,
    "!": _not,
    "+": _numeric(np.add),
    "-": _numeric(np.subtract),
    "*": _numeric(np.multiply),
    "/": _numeric(np.divide),
    "^": _numeric(np.power),
    "%%": _numeric(np.mod),
    "%/%": _numeric(np.floor_divide),
    ":": _range,
    "%in%": is_in,
    "%chin%": is_in,
    "%notin%": lambda values, choices: ~is_in(values, choices),
    "%notequal%": lambda values, choices: pd.isna(values) | ~is_in(values, choices),
    "%between%": _between,
    "%like%": lambda values, pattern: _grepl(pattern, values),
    "%ilike%": lambda values, pattern: _grepl(pattern, values, ignore_case=1),
    "%flike%": lambda values, pattern: _grepl(pattern, values, fixed=1),
    "c": _combine,
    "is.na": pd.isna,
    "duplicated": _duplicated,
    "abs": _numeric(np.abs),
    "floor": _numeric(np.floor),
    "ceiling": _numeric(np.ceil),
    "round": _round,
    "sqrt": _numeric(np.sqrt),
    "exp": _numeric(np.exp),
    "log10": _numeric(np.log10),
    "ifelse": _ifelse,
    "as.numeric": as_number,
    "as.integer": _numeric(np.trunc),
    "as.character": as_text,
    "as.POSIXct": _as_time,
    "as.Date": lambda values: _as_time(values).astype("datetime64[D]"),
    "grepl": _grepl,
    "startsWith": _each(str.startswith, float),
    "endsWith": _each(str.endswith, float),
    "nchar": _each(len, float),
    "tolower": _each(str.lower, object),
    "toupper": _each(str.upper, object),
    "substr": _each(lambda text, first, last: text[max(int(first) - 1, 0) : int(last)], object),
}
