"""The R expressions of StoX's filters. The expected rows are R's own, which a test confirms."""

import subprocess

import numpy as np
import pytest

from coupler_survey._stox.expressions import holds
from coupler_survey._stox.syntax import Unreadable

COLUMNS = {
    "x": np.array([1, 2.5, np.nan, 10]),
    "gear": np.array(["3270", "3271", np.nan, "PEL"], object),
    "code": np.array(["1", "2", np.nan, "1"], object),
    "DateTime": np.array(["2020-01-01T10", "2020-01-02", "NaT", "2020-02-01"], "datetime64[s]"),
}
IN_R = """
x <- c(1, 2.5, NA, 10); gear <- c("3270", "3271", NA, "PEL"); code <- c("1", "2", NA, "1")
DateTime <- as.POSIXct(c("2020-01-01 10:00", "2020-01-02 00:00", NA, "2020-02-01 00:00"), "UTC")
`%notin%` <- Negate(`%in%`); Sys.setenv(TZ = "UTC")
"""
ROWS = {
    "x > 2": [2, 4],
    "!x > 2": [1],
    "x != 1": [2, 4],
    "x>-1&x<=2.5": [1, 2],
    "x > 2 | is.na(x)": [2, 3, 4],
    "x > 2 | TRUE": [1, 2, 3, 4],
    "!(x > 2 & FALSE)": [1, 2, 3, 4],
    "x == 1 | x > 2 & gear == 'PEL'": [1, 4],
    "-2^2 + x * 2 == 1": [2],
    "2^-1 * 2 == x": [1],
    "x %in% 1:3": [1],
    "x %% 2 == 0": [4],
    "x %/% 2 == 1": [2],
    "round(x) == 2 & ceiling(x) == 3": [2],
    "round(sqrt(x), digits = 1) == 1.6": [2],
    "log10(x) == exp(0)": [4],
    'ifelse(x > 2, gear, "none") %in% c("none", NA)': [1, 3],
    "x %in% c(NA, 1e1)": [3, 4],
    "!x %in% 1L": [2, 3, 4],
    'gear %in% c("3270", "3271")': [1, 2],
    "gear %in% 3270": [1],
    'gear %notin% "PEL"': [1, 2, 3],
    'gear != "PEL"': [1, 2],
    "gear %in% NA": [3],
    "gear %in% c()": [],
    'code %in% c(NA, "1")': [1, 3, 4],
    "code == 2": [2],
    "!duplicated(code)": [1, 2, 3],
    "duplicated(code, fromLast = TRUE)": [1],
    'grepl("^32", gear)': [1, 2],
    '!grepl("pel", `gear`, ignore.case = TRUE)': [1, 2, 3],
    'startsWith(gear, "3") & substr(gear, 4, 4) == "1"': [2],
    "as.numeric(code) + 1 >= 3": [2],
    'DateTime >= "2020-01-02 00:00:00"': [2, 4],
    'DateTime < as.POSIXct("2020-01-02", tz = "UTC")': [1],
    'as.Date(DateTime) == "2020-01-01"': [1],
}


@pytest.mark.parametrize("expression", ROWS)
def test_an_expression_keeps_the_rows_for_which_it_is_true(expression):
    """NA is not TRUE, and %in% takes it as a value."""
    assert (np.flatnonzero(holds(expression, COLUMNS.get, 4)) + 1).tolist() == ROWS[expression]


def test_r_gives_the_expected_rows(tmp_path, r_with):
    """So the table above is not this parser's own opinion."""
    script = tmp_path / "rows.R"
    script.write_text(IN_R + "".join(f'cat(which({one}), "\\n")\n' for one in ROWS))
    lines = subprocess.run([r_with(), script], capture_output=True, text=True, check=True).stdout
    assert [list(map(int, line.split())) for line in lines.splitlines()] == list(ROWS.values())


@pytest.mark.parametrize(
    ("expression", "why"),
    [
        ("system('ls')", "function system is not known"),
        ("x[1] > 2", r"\[1\] > 2 is not understood"),
        ("x <- 1", "<- is out of place"),
        ("x = 1", "= is out of place"),
        ("(x > 1", r"\) is missing"),
        ("c(1, ", "ends too early"),
        ("x + 1", "neither TRUE nor FALSE"),
        ("x == c(1, 2, 3)", "do not fit together"),
        ("x %in% 1:1e12", "too long"),
        ("(" * 5000, "nested too deeply"),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_not_understood_says_why(expression, why):
    """Nothing is guessed."""
    with pytest.raises(Unreadable, match=why):
        holds(expression, COLUMNS.get, 4)
