"""Each way in which people save a table gives what the clean file gives."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata

from coupler.tables import TableOptions, conversion, read_r, read_table

ROWS = [
    ["Year", "Bank", "SSB", "F"],
    ["2015", "Fisker øst", "1234567.5", "0.58"],
    ["2016", "Læsø", "33700", "1.125"],
    ["2017", "Ålbæk", "", "0.7"],
]
CLEAN = "".join(",".join(row) + "\n" for row in ROWS)
DANISH = CLEAN.replace(",", ";").replace(".", ",")
CONTENT = [
    [2015, 2016, 2017],
    [row[1] for row in ROWS[1:]],
    [1234567.5, 33700, -1],
    [0.58, 1.125, 0.7],
]
FRAME = pd.DataFrame(dict(zip(ROWS[0], CONTENT, strict=True))).replace(-1, np.nan)


def content(path, **options):
    table = read_table(path, TableOptions(**options))
    return [
        table.column("year").integers().tolist(),
        table.column("bank").text().tolist(),
        np.nan_to_num(table.column("ssb").numbers(unit="t", missing=True), nan=-1).tolist(),
        table.column("f").numbers().tolist(),
    ]


def each_line(form, text=CLEAN):
    return "".join(
        form.format(n=n or "", line=line) + "\n" for n, line in enumerate(text.splitlines())
    )


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "å as two characters": CLEAN.replace("Å", "A\u030a"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "Excel's Unicode text in Danish": DANISH.replace(";", "\t").encode("utf-16"),
    "semicolons and decimal commas": DANISH,
    "semicolons and decimal points": CLEAN.replace(",", ";"),
    "decimal commas in quotes": "".join(
        ",".join(f'"{cell.replace(".", ",")}"' for cell in row) + "\n" for row in ROWS
    ),
    "Excel's separator line": "sep=;\n" + DANISH,
    "thousands by comma": CLEAN.replace("1234567.5", '"1,234,567.5"').replace("33700", '"33,700"'),
    "thousands by point": DANISH.replace("1234567", "1.234.567").replace("33700", "33.700"),
    "thousands by space": DANISH.replace("1234567", "1 234 567").replace("33700", "33\xa0700"),
    "thousands by apostrophe": CLEAN.replace("33700", "33'700"),
    "exponents": DANISH.replace("33700", "3,37E+04"),
    "title rows": "Sandeel, area 1\nAssessment year,2019\n\n" + CLEAN,
    "title rows from Excel": "Tobis, område 1;;;\n;;;\n" + DANISH,
    "comments above": "# made by summary.R\n# on 1 May, 2019\n" + CLEAN,
    "header as a comment": "# " + CLEAN,
    "empty rows": "\n" + CLEAN.replace("\n2016", "\n\n,,,\nNA,NA,NA,NA\n2016") + ",,,\n\n",
    "empty trailing columns": each_line("{line},,,"),
    "empty first column": each_line(",{line}"),
    "separator after each row of data": CLEAN.replace("\n", ",\n").replace("F,", "F"),
    "write.csv row names": each_line('"{n}",{line}'),
    "write.table row names": each_line('"{n}",{line}').removeprefix('"",'),
    "padding": CLEAN.replace(",", " , "),
    "case and spacing in headers": CLEAN.replace("Year,Bank,SSB,F", " YEAR ,bank,S S B,f"),
    "unit in brackets": CLEAN.replace("SSB", "SSB (tonnes)"),
    "unit after a line break": CLEAN.replace("SSB", '"SSB\n[t]"'),
    "unit as a suffix": CLEAN.replace("SSB", "ssb_t"),
    "unit as R rewrites it": CLEAN.replace("SSB", "SSB..tonnes."),
    "kilotonnes": CLEAN.replace("SSB", "SSB (kt)")
    .replace("1234567.5", "1234.5675")
    .replace("33700", "33.7"),
    "a row of units": CLEAN.replace("F\n", "F\n,,kg,per year\n")
    .replace("1234567.5", "1234567500")
    .replace("33700", "33700000"),
    "NA": CLEAN.replace(",,", ",NA,"),
    "dash": CLEAN.replace(",,", ",-,"),
    "footnote marks": CLEAN.replace("2017", "2017*").replace("0.7", "0.7**"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_a_text_form_reads_as_the_clean_file(tmp_path, form):
    """No setting is needed, and there is nothing to warn of."""
    saved = FORMS[form]
    (tmp_path / "t.csv").write_bytes(saved if isinstance(saved, bytes) else saved.encode())
    found = content(tmp_path / "t.csv")
    assert found[:2] == CONTENT[:2]
    assert np.array(found[2:]) == pytest.approx(np.array(CONTENT[2:]), rel=1e-15)


def test_a_footnote_is_left_out_with_a_warning(tmp_path):
    """No row goes in silence."""
    (tmp_path / "t.csv").write_bytes((CLEAN + "* Provisional,,,\n").encode())
    with pytest.warns(UserWarning, match=r'row 5: "\* Provisional" is taken as a remark'):
        assert content(tmp_path / "t.csv") == CONTENT


def test_a_workbook_reads_as_the_clean_file(tmp_path):
    """With a title, an offset, an empty second sheet and numbers stored as text."""
    book = openpyxl.Workbook()
    for row in [
        ["Sandeel"],
        [],
        [None, *ROWS[0]],
        *([None, *r] for r in zip(*CONTENT, strict=True)),
    ]:
        book.active.append([None if cell == -1 else cell for cell in row])
    book.active["B6"], book.active["D5"] = "2017*", "33 700"
    book.create_sheet("Ark2")
    book.save(tmp_path / "t.xlsx")
    assert content(tmp_path / "t.xlsx") == CONTENT


@pytest.mark.parametrize("compression", ["gzip", "bzip2", "xz", None])
def test_an_r_data_frame_reads_as_the_clean_file(tmp_path, compression):
    """A factor gives its labels, in .rds and .RData, however they are packed."""
    frame = FRAME.astype({"Bank": object}).astype({"Bank": "category"})
    rdata.write_rds(tmp_path / "t.rds", frame, compression=compression)
    rdata.write_rda(tmp_path / "t.RData", {"n": 3.0, "stock": frame}, compression=compression)
    assert content(tmp_path / "t.rds") == content(tmp_path / "t.RData") == CONTENT


def test_r_arrays_keep_their_shape(tmp_path):
    """R stores a matrix by column, and nested lists are reached by name."""
    matrix = np.arange(6.0).reshape(2, 3)
    rdata.write_rds(tmp_path / "t.rds", {"params": {"theta": matrix}})
    assert np.array_equal(read_r(tmp_path / "t.rds")["params"]["theta"].values, matrix)


@pytest.mark.parametrize(
    "text",
    [
        ",0,1,2+\ncod,1,2,3\nsole,4,5,6\n",
        "species,0,1,2+\ncod,1,2,3\nsole,4,5,6\n",
        'Catches\n"0" "1" "2+"\n"cod" 1 2 3\n"sole" 4 5 6\n',
    ],
)
def test_a_matrix_may_have_numbers_as_headers(tmp_path, text):
    """Ages across the top are a header, and not the first row."""
    (tmp_path / "t.txt").write_text(text)
    rows, columns, values = read_table(tmp_path / "t.txt").matrix()
    assert (rows, columns) == (["cod", "sole"], ["0", "1", "2+"])
    assert values.tolist() == [[1, 2, 3], [4, 5, 6]]


def test_a_table_without_a_header_keeps_its_first_row(tmp_path):
    """Its columns are known by number."""
    (tmp_path / "t.txt").write_text("2.5 55\n3.5 56\n")
    table = read_table(tmp_path / "t.txt", TableOptions(columns={"lat": "2"}))
    assert table.column("lat").numbers().tolist() == [55, 56]


def test_a_plus_group_is_its_first_age(tmp_path):
    """As a label only: "4+" is no measurement."""
    (tmp_path / "t.csv").write_text("age,n\n3,10\n4+,5\n")
    assert read_table(tmp_path / "t.csv").column("age").integers().tolist() == [3, 4]


@pytest.mark.parametrize(
    ("written", "unit", "factor"),
    [
        *[
            (text, "t", 1e3)
            for text in ("kt", "1000 t", "'000 t", "1,000 tonnes", "10^3 t", "10³ t")
        ],
        *[(text, "1", 1e3) for text in ("thousands", "1000", "000s", "1e3", "NE03")],
        ("million tonnes", "t", 1e6),
        ("Mt", "t", 1e6),
        ("millions", "1", 1e6),
        ("kg", "g", 1e3),
        ("ha", "km2", 0.01),
        *[(text, "t", None) for text in ("MT", "kg/hour", "thousands", "m", "")],
    ],
)
def test_units_are_read_as_fisheries_tables_mean_them(written, unit, factor):
    """kt is not knots, and what could mean two things means nothing."""
    assert conversion(written, unit) == factor


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
def test_a_long_table_of_numbers_is_read_to_the_last_bit(tmp_path, separator):
    """The quick path gives the same values, text and row numbers as the careful one."""
    values = np.random.default_rng(1).uniform(0, 60, (4000, 2))
    lines = [separator.join([*map(repr, row), "007"]) for row in values.tolist()]
    path = tmp_path / "t.txt"
    path.write_text("\n".join(["Points", separator.join(["lon", "lat", "cell"]), *lines, ""]))
    for options in (TableOptions(), TableOptions(last_row=5000)):
        table = read_table(path, options)
        assert np.array_equal(table.column("lat").numbers(), values[:, 1])
        assert table.column("cell").text()[-1] == "007"
        assert table.rows[[0, -1]].tolist() == [3, 4002]


def test_a_separator_at_the_end_of_each_row_adds_no_column_without_a_header(saved):
    """A square matrix stays square."""
    assert len(read_table(saved("0.1,0.2,\n0.3,0.4,\n")).columns) == 2
