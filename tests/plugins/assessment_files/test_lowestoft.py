"""Lowestoft and SAM files.

The heads and type codes are those of readVPA and writeVPA in FLCore (R/io.VPAsuite.R).
"""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coupler
from coupler import InputError
from coupler_assessment_files import AssessmentTable

HEAD = "Catch in numbers (thousands)\n1 25\n1990 1991\n1 2\n"
CANUM = HEAD + "1\n1 2\n3 4\n"
FLEETS = "Tuning\n102\nIBTS Q1\n1990 1991\n1 1 0 0.25\n1 2\n2 10 -1\n4 20 40\n"
FLEETS += "SSB\n1990 1990\n1 1 0 0\n-1 -1\n1 7\n"
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


@pytest.mark.parametrize(
    ("text", "thousands"),
    [
        (CANUM, [1, 2, 3, 4]),
        (CANUM.replace(" 2\n", ",2\n").replace("3 4", "3, 4,"), [1, 2, 3, 4]),
        ("\ufeff" + CANUM.replace("\n", "\t # remark\r\n\r\n") + "\x1a", [1, 2, 3, 4]),
        (HEAD + "2\n1 2\n", [1, 2, 1, 2]),
        (HEAD + "3\n7\n", [7, 7, 7, 7]),
        (HEAD + "5\n7\n8\n", [7, 7, 8, 8]),
    ],
)
def test_each_format_code_gives_a_value_by_year_and_age(observe, saved, text, thousands):
    """As SAM's reader spreads them, in the unit that the title names."""
    found = observe(file=saved(text, "canum.txt"))
    keys = [("canum", "catch_n", year, age) for year in (1990, 1991) for age in (1, 2)]
    assert found == {key: 1000 * n for key, n in zip(keys, thousands, strict=True)}


@pytest.mark.parametrize("second_line", ["1 2", "made by hand"])
def test_a_sam_file_is_known_by_its_name(observe, saved, second_line):
    """SAM reads neither of the first two lines, so its file codes cannot be trusted."""
    file = saved(f"Weight in kg\n{second_line}\n1990 1990\n3 3\n1\n0.25\n", "sw.dat")
    assert observe(file=file, area="cod") == {("cod", "stock_weight", 1990, 3): 250}


def test_a_fleet_gives_catch_over_effort(observe, saved):
    """-1 is a gap as a catch, and means biomass as an age."""
    assert observe(file=saved(FLEETS, "survey.dat")) == {
        ("IBTS Q1", "index", 1990, 1): 5,
        ("IBTS Q1", "index", 1991, 1): 5,
        ("IBTS Q1", "index", 1991, 2): 10,
        ("SSB", "index", 1990): 7,
    }


def test_an_index_gives_the_files_that_it_lists(observe, saved):
    """Their names may differ in case, and a phase that reads them is never reused."""
    single = saved(CANUM, "canum.txt")
    saved("Catch (tonnes)\n1 24\n1990 1990\n1 2\n5\n9\n", "caton.txt")
    index = saved("Cod\n1\nCATON.TXT\ncanum.txt\n", "index.txt")
    found = observe(file=index, area="cod")
    assert (found["cod", "catch", 1990], found["cod", "catch_n", 1991, 2]) == (9, 4000)
    assert [coupler.build(AssessmentTable, file=f).cacheable for f in (index, single)] == [
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "1\n1 2\n", "row 6: the file ends here, before 1991"),
        (CANUM + "5 6\n", "row 8: there are more rows"),
        (HEAD + "1\n1 2\n3\n", "row 7: there are 1 values for 1991"),
        (HEAD + "1\n1 000 2\n3 4\n", "row 6: this row is longer"),
        (HEAD + "1\n1,5 2,5\n3 4\n", "row 6: numbers have commas"),
        (HEAD + "1\n1 2\n3 x\n", 'row 7, column 2: "x" is not a number'),
        (HEAD + "4\n1 2\n", "row 5: the format code 4"),
    ],
)
def test_a_file_that_contradicts_its_head_is_refused(series, saved, text, message):
    """Years and ages come from position alone, so any slip would shift them."""
    with pytest.raises(InputError, match=message):
        series(saved(text, "canum.txt"))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("lowestoft") / "natmor.txt"


@seeded
@given(
    values=st.lists(st.floats(0, 1e9), min_size=12, max_size=12),
    ages=st.sampled_from([1, 2, 3, 4, 12]),
    first=st.integers(1900, 2050),
    gap=st.sampled_from([" ", "\t", "   ", ",", ", "]),
    end=st.sampled_from(["\n", "\r\n", " #\n", "\n\n"]),
)
def test_a_written_file_is_read_back(series, path, values, ages, first, gap, end):
    """To the last bit, whatever its shape and spacing."""
    rows = np.reshape(values, (-1, ages)).tolist()
    lines = [["M"], [1, 5], [first, first + len(rows) - 1], [0, ages - 1], [1], *rows]
    path.write_bytes("".join(gap.join(map(str, line)) + end for line in lines).encode())
    years = series(path).years
    assert [years[first + n][0].tolist() for n in range(len(years))] == rows


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(seeded, max_examples=400)
@given(
    text=st.sampled_from([CANUM, FLEETS]),
    where=st.floats(0, 1),
    cut=st.integers(0, 4),
    patch=st.text("019 \n,.-e#x", max_size=4),
)
def test_a_damaged_file_gives_sound_values_or_an_input_error(series, path, text, where, cut, patch):
    """Never a traceback, and never a negative or infinite count."""
    at = int(where * len(text))
    path.write_text(text[:at] + patch + text[at + cut :])
    with contextlib.suppress(InputError):
        values = np.array([value for value, _ in series(path).years.values()])
        assert not (np.isinf(values) | (values < 0)).any()


def lowestoft(saved, files):
    """An index, and for each type code a file of one value at age 1 in 1990."""
    for code, (unit, value) in files.items():
        form = 5 if code in (1, 21, 24) else 1
        saved(f"Cod (units : {unit} )\n1 {code}\n1990 1990\n1 1\n{form}\n{value}\n", f"{code}.txt")
    return saved("Cod\n1\n" + "".join(f"{code}.txt\n" for code in files), "index.txt")


LANDED = {1: ("t", 90), 2: ("thousands", 30), 3: ("kg", 3)}
DISCARDED = {21: ("kg", 10000), 22: ("thousands", 10), 23: ("g", 1000)}


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (LANDED, {"landings": 90, "catch": 90, "catch_n": 3e4, "weight": 3000}),
        (LANDED | DISCARDED, {"discards": 10, "catch": 100, "catch_n": 4e4, "weight": 2500}),
        (
            LANDED | {24: ("t", 120), 25: ("thousands", 60), 26: ("kg", 2)},
            {"landings": 90, "landings_n": 3e4, "catch": 120, "catch_n": 6e4, "weight": 2000},
        ),
        (LANDED | {21: ("t", 10)}, {"catch": 100, "catch_n": None, "weight": None}),
        ({12: ("f", 0.3), 13: ("thousands", 7)}, {"f": 0.3, "stock_n": 7000}),
        ({27: ("f", 0.3), 28: ("thousands", 7)}, {"f": 0.3, "stock_n": 7000}),
    ],
)
def test_type_codes_tell_landings_discards_and_catch_apart(observe, saved, files, expected):
    """Landings stand for the catch only where nothing shows that fish are discarded."""
    found = {key[1]: value for key, value in observe(file=lowestoft(saved, files)).items()}
    assert {name: found.get(name) for name in expected} == pytest.approx(expected)


def test_a_listed_file_that_is_missing_is_a_warning(series, saved):
    index = lowestoft(saved, {5: ("m", 0.2), 6: ("", 1)})
    index.with_name("6.txt").unlink()
    with pytest.warns(UserWarning, match='row 4: "6.txt" is not in the folder of this index'):
        assert series(index).items == [("m", "index", 1)]
