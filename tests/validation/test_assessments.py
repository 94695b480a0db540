"""Real assessments, held to published figures and to the same stock in another format."""

import numpy as np
import pandas as pd
import pytest

import coupler
from coupler import InputError
from coupler.tables import read_r
from coupler_assessment_files import AssessmentTable

pytestmark = pytest.mark.filterwarnings("ignore:.*(gives no unit|is not a year)")


@pytest.fixture(scope="module")
def read(data):
    """Gives a frame of years by quantity, area and age, which is -1 for all ages."""

    def frame(name, **settings):
        table = coupler.build(AssessmentTable, file=data / "assessments" / name, **settings)
        series = table.prepare()
        values = {year: value for year, (value, _) in series.years.items()}
        return (
            pd.DataFrame(values, pd.MultiIndex.from_tuples(series.items))
            .sort_index()
            .T.sort_index()
        )

    return frame


def test_sandeel_has_the_means_of_the_2011_assessment(read):
    """For 1990-2010. Recruits are single fish: they are of the size of ICES's later counts."""
    found = read("ramts.rds", stocks={f"SEELNSSA{n}": n for n in (1, 2, 3)})
    means = found.loc[1990:2010].mean()
    assert means["tsb"].tolist() == pytest.approx([926e3, 309e3, 479e3], abs=500)
    assert means["catch"].tolist() == pytest.approx([306e3, 54e3, 214e3], abs=500)
    assert means["f"].tolist() == pytest.approx([0.69, 0.30, 0.65], abs=0.005)
    later = read("sandeel-1r/report_summary.csv", area=1)["recruits", "1", -1].loc[:2010]
    assert 1 / 3 < found["recruits", "1", -1].mean() / later.mean() < 3


def test_the_tables_of_sandeel_1r_agree(read):
    """The TAF summary is the report's table, and age 0 in mid-year is its recruits."""
    taf = read("sandeel-1r/summary.csv", area=1, units={"recruits": "thousands"})
    report = read("sandeel-1r/report_summary.csv", area=1)
    assert taf.to_numpy() == pytest.approx(report.to_numpy(), abs=6e-4, nan_ok=True)
    numbers = read("sandeel-1r/natage.csv", area=1, season=2, units={"stock_n": "millions"})
    recruits = taf["recruits", "1", -1].dropna().tolist()
    assert numbers["stock_n", "1", 0].tolist() == pytest.approx(recruits, rel=1e-6)


def test_lowestoft_files_agree_with_the_flstock_made_from_them(read):
    """North Sea herring: the catch, and the catch in numbers below the plus group."""
    lowestoft = read("lowestoft-herring/index.txt", area="her")
    flr = read("as-saved/her.27.3a47d.csv", area="her")
    for item in [("catch", "her", -1), *(("catch_n", "her", age) for age in range(8))]:
        assert lowestoft[item].loc[:1977].tolist() == pytest.approx(flr[item].loc[:1977].tolist())


def test_an_flstock_gives_the_biomass_that_flcore_saved(read, data):
    """Mackerel: numbers times weight at age, against the object's own total."""
    theirs = read_r(data / "assessments/Mac.rda")["Mac"]["stock"].values.ravel()[:33]
    ours = read("Mac.rda", area="mac")["tsb", "mac", -1].loc[1980:2012]
    assert ours.tolist() == pytest.approx(theirs, rel=1e-12)


@pytest.mark.slow
def test_the_pelagic_complex_is_put_together_from_three_files(read, data):
    """It equals the table that was made from them by other means."""
    both = ["tsb", "catch"]
    parts = {
        "herring": read(
            "sag_summary_raw.rda",
            stocks=["her-noss"],
            assessment_year=2014,
            quantities={"ssb": "tsb", "catch": "catch"},
        ),
        "mackerel": read("Mac.rda", quantities=both),
        "blue whiting": read("ramts.rds", stocks=["BWHITNEA"], quantities=both),
    }
    table = pd.read_csv(data / "assessments/pelagic-complex.csv")
    for stock, rows in table.groupby("stock"):
        ours = parts[stock].loc[rows.year, both].to_numpy()
        assert ours == pytest.approx(rows[["biomass_t", "catch_t"]].to_numpy(), abs=1)


@pytest.mark.parametrize("name", ["SAG_complete_NrS.csv", "as-saved/StockAssessmentGraphs.csv"])
def test_a_sag_export_gives_each_stock_its_own_rows(read, data, name):
    """Sandeel 2r, whose F has "ratio" as its unit, and cod, which may have a replaced twin."""
    theirs = pd.read_csv(data / "assessments" / name, usecols=range(37), low_memory=False)
    ours = read(name, stocks=["san.sa.2r", "cod.27.47d20"])
    for stock in ("san.sa.2r", "cod.27.47d20"):
        rows = theirs[(theirs.FishStock == stock) & (theirs.Purpose == "Advice")]
        for quantity, column in [("ssb", "StockSize"), ("f", "FishingPressure")]:
            assert np.allclose(ours[quantity, stock, -1][rows.Year], rows[column], equal_nan=True)


def test_the_rows_with_an_extra_field_matter_only_to_their_stock(read):
    """Icelandic saithe has a comma in a name, to the right of its numbers."""
    name, saithe = "as-saved/StockAssessmentGraphs.csv", {"stocks": ["pok.27.5a"]}
    with pytest.raises(InputError, match=r"row 3857.*138 fields and the header has 137"):
        read(name, **saithe)
    assert read(name, **saithe, table={"ragged": "keep"})["ssb", "pok.27.5a", -1][1980] == 113844
