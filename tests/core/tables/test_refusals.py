"""What a file leaves open is refused by row and column, and the named setting settles it."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata

from coupler import InputError
from coupler.tables import TableOptions, read_table


@pytest.fixture
def ssb(tmp_path):
    def read(saved, lenient=False, **options):
        path = tmp_path / "t.csv"
        path.write_bytes(saved if isinstance(saved, bytes) else saved.encode())
        table = read_table(path, TableOptions(**options), lenient=lenient)
        return table.column("ssb").numbers(unit="t", range=(0, None)).tolist()

    return read


@pytest.mark.parametrize(
    ("text", "place", "options", "values"),
    [
        ("Year;SSB\n1990;1,234\n", 'row 2, column "SSB"', {"decimal": "comma"}, [1.234]),
        ("Year;SSB\n1990;1.234\n", 'row 2, column "SSB"', {"decimal": "comma"}, [1234]),
        ('Year,SSB\n1990,"1,234"\n', 'row 2, column "SSB"', {"decimal": "point"}, [1234]),
        ("Year;SSB\n1990;0,5\n1991;1.234\n", "row 3", {"decimal": ","}, [0.5, 1234]),
        (
            "Year,SSB,SSB (kt)\n1990,1,2\n",
            '"SSB" and "SSB (kt)"',
            {"columns": {"ssb": "SSB (kt)"}},
            [2000],
        ),
        ("Year,SSB,SSB\n1990,1,2\n", '"SSB" and "SSB"', {"columns": {"ssb": "3"}}, [2]),
        ("Year,Gyde\n1990,1\n", '"Year", "Gyde"', {"columns": {"ssb": "gyde"}}, [1]),
        ("Year,SSB,F\n1990,1,2\n1991,3\n1992,5,6\n", "row 3", {"ragged": "keep"}, [1, 3, 5]),
        ("Year,SSB,F\n1990,1,2\n1991,3,500,4\n1992,5,6\n", "row 3", {"skip_rows": (3,)}, [1, 5]),
        ("Year,SSB,F\n1990,1,\n1991,3,500,\n1992,5,6\n", "row 3", {"skip_rows": (3,)}, [1, 5]),
        ("Year,SSB\n1990,1\n1991,-999\n", "row 3", {"missing": ("NA",), "last_row": 2}, [1]),
        ("Year,SSB\n1990,1\n1991,\n1992,2\n", "row 3", {"skip_rows": (3,)}, [1, 2]),
        ("Year,SSB\n1990,<5\n1991,2\n1992,3\n", 'row 2, column "SSB"', {"skip_rows": (2,)}, [2, 3]),
        ("Year,SSB,Å\n1990,1,2\n".encode("mac-roman"), "t.csv:1", {"encoding": "mac-roman"}, [1]),
    ],
)
def test_the_setting_that_an_error_names_settles_it(ssb, text, place, options, values):
    """Following the remedy gives the numbers."""
    with pytest.raises(InputError) as caught:
        ssb(text)
    assert str(caught.value).startswith("t.csv")
    assert place in str(caught.value)
    assert f"table.{next(iter(options))}" in caught.value.remedy
    assert ssb(text, **options) == values


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        ("", "the table is empty"),
        ("Year,SSB\n", "no rows of data"),
        ("Year,SSB\n1990,0,5\n1991,0,7\n", "row 2.*has 3 fields and the header has 2"),
        ("Year;SSB\n1990;0,5\n1991;0.7\n", "row 3.*not a number with a decimal comma"),
        ('Year,SSB\n1990,"1\n1991,2\n', "row 2: .*quote is not closed"),
        ('Year,SSB,Note\n1990,1,"a\n1991,2,b\n1992,3,c"\n', "row 2: .*quote is not closed"),
        ("Year,SSB\n1990,1e999\n", "not a finite number"),
        ("Year,SSB\n1990,12 34\n", '"12 34" is not a number'),
        ("Year,SSB\n1990,-4\n", '"-4" is out of range'),
        ("Year,SSB (kg/h)\n1990,4\n", "cannot be converted to t"),
        ("Year,SSB,Bank\n1990,4,ø\n".encode() + b"1991,5,\xe6\n", "t.csv:3: .*not text in utf-8"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"\xd0\xcf\x11\xe0", "old .xls workbook"),
        (b"PK\x03\x04 cut short", "not a whole zip"),
        (b"\x1f\x8b cut short", "not a whole R data file"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(ssb, saved, message):
    """None of these can be read safely."""
    with pytest.raises(InputError, match=message):
        ssb(saved)


def test_another_column_can_prove_the_decimal_mark(ssb):
    """An F of 0,58 shows that 1.234 is more than a thousand."""
    assert ssb("SSB;F\n1.234;0,58\n") == [1234]
    assert ssb("SSB;F\n1.234;0.58\n") == [1.234]


def test_a_ragged_row_matters_only_from_where_it_may_be_out_of_step(ssb):
    """A comma in a closing remark cannot have moved the numbers before it."""
    assert ssb("Year,SSB,Remark\n1990,1,a\n1991,2,low, revised\n1992,3,b\n") == [1, 2, 3]


def test_looking_at_a_file_warns_where_a_run_would_stop(ssb):
    """The likeliest reading comes with the same message."""
    with pytest.warns(UserWarning, match="may mean 1.234 or 1234"):
        assert ssb("Year;SSB\n1990;1,234\n", lenient=True) == [1.234]


def test_another_alphabet_is_not_taken_for_windows_1252_in_silence(ssb):
    """The numbers are safe, but the names are not."""
    with pytest.warns(UserWarning, match="read as Windows-1252.*table.encoding"):
        ssb("SSB,Stock\n1,Сельдь\n".encode("cp1251"))


def test_one_of_several_sheets_or_objects_must_be_named(tmp_path):
    """The first is not assumed."""
    frames = {"north": pd.DataFrame({"ssb": [1.0]}), "south": pd.DataFrame({"ssb": [2.0]})}
    rdata.write_rda(tmp_path / "t.RData", frames)
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        for name, frame in frames.items():
            frame.to_excel(book, sheet_name=name)
    for path in (tmp_path / "t.RData", tmp_path / "t.xlsx"):
        with pytest.raises(InputError, match=r"table\.sheet to one of: north, south"):
            read_table(path)
        assert read_table(path, TableOptions(sheet="south")).column("ssb").numbers() == [2]


@pytest.mark.parametrize(("cell", "message"), [("=B2*2", "no saved result"), ("1,234", "may mean")])
def test_a_cell_of_a_workbook_is_never_guessed(tmp_path, cell, message):
    """A formula that was never calculated is not an empty cell, and text has no known locale."""
    book = openpyxl.Workbook()
    for row in (["Year", "SSB"], [1990, 1], [1991, cell], [1992, 3]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match=f'row 3, column "SSB": .*{message}'):
        read_table(tmp_path / "t.xlsx").column("ssb").numbers(missing=True)


def test_stated_marks_are_missing(tmp_path):
    """A number matches however it is written."""
    (tmp_path / "t.csv").write_text("year,nao\n1,-999.0\n2,ukendt\n3,0.5\n4,1\n")
    table = read_table(tmp_path / "t.csv", TableOptions(missing=(-999, "ukendt")))
    assert np.isnan(table.column("nao").numbers(missing=True)).tolist() == [1, 1, 0, 0]
