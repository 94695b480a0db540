"""Tables as assessment models print them, and values that cannot be right. Numbers are invented."""

import json
import warnings

import pytest
from click.testing import CliRunner

from coupler import InputError
from coupler._cli import main

# The layout of SMS's summary_table.out, which the ICES TAF scripts for sandeel read by position.
PRINTED = """Sandeel in area 1, as assessed in the spring of 1993

  Year       Recruits            SSB            TSB          Yield         mean-F
               (1000)       (tonnes)           (kt)       (tonnes)        age 1-2
  1990        7100000          41000             95          12000          0.410
  1991        6400000          38000             88          15000          0.520
  1992                         29000
"""


@pytest.fixture
def read(observe, saved):
    def read(text, name="cod.txt", **settings):
        return {key[1:]: v for key, v in observe(file=saved(text, name), **settings).items()}

    return read


@pytest.mark.parametrize("title", [True, False])
def test_units_and_a_short_last_row_go_by_their_place(read, title):
    found = read(PRINTED if title else PRINTED.split("\n", 2)[2])
    first = [found[name, 1990] for name in ("recruits", "ssb", "tsb", "catch", "f")]
    assert first == [7.1e9, 41000, 95000, 12000, 0.41]
    assert {key: v for key, v in found.items() if key[1] == 1992} == {("ssb", 1992): 29000}


@pytest.mark.parametrize(
    "head",
    [
        "Year      SSB      Catch\n         (kt)   (tonnes)\n",
        "Year      SSB      Catch\n     (1000 t)\n",
        "Year      SSB      Catch\n       1000 t          t\n",
        "Year      SSB      Catch\n-           kt         t\n------------------------\n",
        "Year SSB Catch\n(kt) (t)\n",
        "North Sea cod\nYear  Spawning biomass  Total catch\n      (kt)              (t)\n",
    ],
)
def test_a_unit_never_slides_to_the_column_on_its_left(read, head):
    found = read(
        head + "1990       41      12000\n1991       38      15000\n1992        9       9000\n"
    )
    assert (found["ssb", 1990], found["catch", 1990]) == (41000, 12000)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Year SSB TSB Catch\n(kt)\n1990 4 5 6\n1991 4 5 6\n1992 4 5 6\n", "which column each"),
        ("Year TSB SSB\n1990 50 40\n1991 50 40\n1992 40\n", "may belong to another column"),
    ],
)
def test_what_is_not_lined_up_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "age,1990,1991\n0,0.7,0.8\n1+,0.5,0.45\n",
        '"","X1990","X1991"\n"0",0.7,0.8\n"1",0.5,0.45\n',
        "Natural mortality\nAge/Year;1990;1991\nAge 0;0,7;0,8\nAge 1;0,5;0,45\nMean;0,6;0,6\n",
        "YEAR   1990   1991\n   0   0.70   0.80\n   1   0.50   0.45\n",
        "age,1990.0,1991.0\n0.0,0.7,0.8\n1.0,0.5,0.45\n",
        ",1990,1991\n0,0.7,0.8\n1,0.5,0.45\n0-1,0.6,0.6\n",
        "1991,1990,age\n0.8,0.7,0\n0.45,0.5,1\n",
        "Cod,Mortality,\nage,1990,1991\n0,0.7,0.8\n1,0.5,0.45\n",
        "    1990 1991\n0   0.7  0.8\n1   0.5  0.45\n",
    ],
)
def test_years_may_run_across_and_ages_down(read, text):
    expected = {(1990, 0): 0.7, (1991, 0): 0.8, (1990, 1): 0.5, (1991, 1): 0.45}
    assert read(text, holds="m") == {("m", *key): value for key, value in expected.items()}


def test_a_header_with_two_numbers_is_not_one_age(read):
    """Without their punctuation, 1.0 would be age 10, and the mean of the ages 1-2 age 12."""
    found = read("Year,1.0,2.0,1-2\n1990,0.2,0.4,0.3\n", holds="f")
    assert found == {("f", 1990, 1): 0.2, ("f", 1990, 2): 0.4}


def test_no_break_spaces_line_columns_up_as_spaces_do(read):
    """Text that is copied from a web page has them."""
    assert read(PRINTED.replace(" ", "\xa0")) == read(PRINTED)


def test_years_across_need_a_quantity(read):
    assert read(",1990,1991\nSSB (kt),4,5\nCatch,700,800\n")["ssb", 1991] == 5000
    with pytest.raises(InputError, match='Set "holds"'):
        read("age,1990,1991\n0,0.7,0.8\n1,0.5,0.45\n")


@pytest.mark.parametrize(
    ("header", "row", "settings"),
    [
        ("SSB,SSBL,SSBH", "5000,3391.4,7371.6", {}),
        ("SSB,Low,High,Fbar,Low,High", "5000,3391.4,7371.6,0.3,0.1,0.9", {}),
        ("SSB,Low,High", "5000,3609.9,6925.4", {"interval": 0.9}),
        ("FishStock,SSB,low_SSB,high_SSB", "san.sa.4,5000,3609.9,6925.4", {}),
        ("SSB (kt),SSB sd (t)", "5,1000", {}),
        ("ssb,sd_log_ssb", "5000,0.19804", {}),
    ],
)
def test_the_usual_ways_to_state_an_error_give_its_cv(read, header, row, settings):
    """A CV of 0.2 is a deviation of 0.19804 in the logarithm."""
    found = read(f"Year,{header}\n1990,{row}\n", field="cv", **settings)
    assert found["ssb", 1990] == pytest.approx(0.2, abs=1e-4)


@pytest.mark.parametrize("name", ["summary.out", "summary.sum", "summary"])
def test_inspect_reads_any_name_and_lists_what_it_does_not_use(saved, name):
    file = saved("Year SSB Land HR Eaten\n1990 5000 900 0.2 7\n", name)
    found = json.loads(CliRunner().invoke(main, ["inspect", str(file), "--json"]).output)
    values = {row["quantity"]: row["value"] for row in found["rows"]}
    assert values == {"ssb": 5000, "landings": 900, "catch": 900}
    assert 'not used: column "HR", "Eaten"' in found["files"][0]["read_as"]


AT_AGE = "year,age,quantity,value,unit\n1990,3,catch_n,100,thousands\n1990,,catch,200,t\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Year,StockSize,Catches\n1990,0.8,9000\n", "the catch is 11,250 times the ssb"),
        ("Year,SSB,Catch,F\n1990,40000,12,0.3\n", "F times the ssb is 1,000 times the catch"),
        (
            "Year,Age,Weight (g)\n1990,1,0.3\n1990,5,8\n",
            "0.3 g at age 1, so .* probably not in grams",
        ),
        ("Year,Age,Weight (kg)\n1990,1,50\n", "probably not in kilograms"),
        (AT_AGE + "1990,3,weight,2,g\n", "is 0.001 times the catch"),
        ("Year,Age,Maturity\n1990,1,50\n", "maturity reaches 50"),
    ],
)
def test_values_that_cannot_be_right_together_are_warned_of(series, saved, text, message):
    with pytest.warns(UserWarning, match=message):
        series(saved(text))


@pytest.mark.parametrize(
    "text", ["Year,SSB,Catch,F\n1990,1e5,4e5,1.2\n", AT_AGE + "1990,3,weight,2,kg\n"]
)
def test_a_hard_fished_stock_and_right_units_raise_no_alarm(series, saved, text):
    with warnings.catch_warnings(action="error"):
        series(saved(text))
