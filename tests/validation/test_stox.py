"""Four real StoX projects from their raw XML, against the output that StoX left in them."""

import zipfile

import numpy as np
import pandas as pd
import pytest

import coupler
from coupler_survey._files.merging import ACOUSTIC, BIOTIC, stox_acoustic, stox_biotic
from coupler_survey._files.parsing import read_xml

PROJECTS = {
    "WP_CSHER_2019": "stox-estimate",
    "tobis_20_depth": "stox-sandeel",
    "capelin_21": "stox-estimate",
    "cod_19": "stox-estimate",
}


@pytest.fixture(scope="module", params=PROJECTS)
def both(request, data, tmp_path_factory):
    """Our results, and a reader of StoX's tables."""
    name = request.param
    path, out = data / "survey" / f"{name}.zip", tmp_path_factory.mktemp(name) / "run"

    def theirs(table):
        with (
            zipfile.ZipFile(path) as archive,
            archive.open(f"{name}/output/baseline/{table}.txt") as file,
        ):
            return pd.read_csv(file, sep="\t", dtype={"Stratum": str}).rename(
                columns={"IndividualTotalLength": "length_cm"}
            )

    return coupler.run(
        PROJECTS[name], set={"survey.project": str(path)}, out=out, quiet=True
    ), theirs


def test_abundance_matches_stox_in_total_and_by_length(both):
    """With no setting but the project. Capelin has 11,602,790,676 fish, and cod 408,494,240."""
    results, theirs = both
    stox = theirs("Abundance/Data").groupby(["Stratum", "length_cm"])["Abundance"].sum()
    ours = (
        results.table("abundance")
        .astype({"stratum": str})
        .set_index(["stratum", "length_cm"])["abundance"]
    )
    print(f"{ours.sum():,.0f} fish; StoX {stox.sum():,.0f}")
    assert ours.to_dict() == pytest.approx(stox[stox > 0].to_dict(), rel=1e-8)


def test_biomass_matches_stox_at_every_length_that_was_weighed(both):
    """StoX draws missing weights at random, and gives no biomass where no fish was weighed."""
    results, theirs = both
    fish = theirs("ImputeSuperIndividuals/SuperIndividualsData").dropna(subset="Abundance")
    ours = results.table("abundance")
    group = np.searchsorted(edges := np.unique(ours["length_cm"]), fish["length_cm"], "right") - 1
    stox = fish.groupby(edges[group])["Biomass"].sum(skipna=False).dropna() / 1e6
    weighed = ours.groupby("length_cm")["biomass_t"].sum()[stox.index]
    print(f"{weighed.sum():,.0f} t of {ours['biomass_t'].sum():,.0f} t; StoX {stox.sum():,.0f} t")
    assert weighed.sum() == pytest.approx(stox.sum(), rel=0.005)


def test_ages_match_stox_but_for_its_random_imputation(both):
    """Each age's share of the fish agrees to within one percentage point."""
    results, theirs = both
    fish = theirs("ImputeSuperIndividuals/SuperIndividualsData")
    stox = fish.groupby("IndividualAge")["Abundance"].sum()
    ours = results.table("abundance_at_age").groupby("age")["abundance"].sum()
    assert ours.to_dict() == pytest.approx(stox.to_dict(), abs=0.01 * stox.sum())


def test_the_tables_have_the_year_of_the_survey(both):
    """It is not that of the config, which serves every project."""
    results, theirs = both
    year = int(theirs("Abundance/Resolution")["DateTime"].dropna().iloc[0][:4])
    assert {*results.table("survey")["year"], *results.table("abundance")["year"]} == {year}
    assert not [note for note in results.notes if "run's years" in note.text]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["capelin_21", "cod_19"])
def test_the_xml_gives_the_tables_that_stox_makes_of_it(data, name):
    """Every column of StoxBiotic that a filter could name, for every species."""
    with zipfile.ZipFile(data / "survey" / f"{name}.zip") as archive:
        members = [one for one in archive.namelist() if one.startswith(name)]
        xml = next(one for one in members if "input/biotic/" in one and one.endswith(".xml"))
        ours = stox_biotic([read_xml(archive.open(xml), xml, BIOTIC)])
        for table in ("Station", "Haul", "Sample", "Individual"):
            member = next(one for one in members if f"/stoxbiotic/{table.lower()}." in one.lower())
            stox = pd.read_csv(archive.open(member), sep="\t", dtype=str).set_index(table)
            stox = stox.drop(columns="DateTime", errors="ignore")
            assert sorted(ours[table].index) == sorted(stox.index)
            for column, values in stox.items():
                own = ours.find(table, column.replace("Count", "Number"))[stox.index]
                if own.dtype == float:
                    np.testing.assert_allclose(own, values.astype(float), err_msg=column)
                else:
                    assert own.fillna("").tolist() == values.fillna("").tolist(), column


def converted(data, name, layouts, convert):
    with (data / "survey/xml" / name).open("rb") as file:
        return convert([read_xml(file, name, layouts)])


@pytest.mark.parametrize(
    ("name", "tag"),
    [
        ("ICES_Biotic_1.xml", "Haul"),
        ("ICES_Biotic_2_BOM.xml", "Haul"),
        ("biotic3.1_example.xml", "fishstation"),
        ("biotic_v1.4_example.xml", "fishstation"),
        ("biotic_v3_example.xml", "fishstation"),
    ],
)
def test_every_version_of_biotic_xml_gives_its_hauls_and_fish(data, name, tag):
    """The counts are those of the file's tags, and lengths come out in centimetres."""
    text = (data / "survey/xml" / name).read_text("utf-8")
    tables = converted(data, name, BIOTIC, stox_biotic)
    fish = tables["Individual"]["IndividualTotalLength"]
    assert len(tables["Haul"]) == text.count(f"</{tag}>")
    assert len(fish) >= text.count("</individual>") + text.count("</Biology>") > 0
    assert 15 < fish.max() < 150


@pytest.mark.parametrize(
    ("name", "tag"),
    [
        ("ICES_Acoustic_1.xml", "Value"),
        ("ICES_Acoustic_2.xml", "Value"),
        ("libas_ListUserFile20__L40.0-2259.9_small.xml", "sa"),
    ],
)
def test_acoustic_xml_gives_all_of_its_nasc(data, name, tag):
    """The sum is that of the numbers before each closing tag."""
    parts = (data / "survey/xml" / name).read_text("utf-8").split(f"</{tag}>")[:-1]
    nasc = converted(data, name, ACOUSTIC, stox_acoustic)["NASC"]["NASC"]
    assert sum(nasc) == pytest.approx(sum(float(part.rpartition(">")[2]) for part in parts))


@pytest.mark.parametrize(
    "name",
    ["survey/iesns_2016_strata_1_4.txt", "survey/herring_spawning2015.txt"],
)
def test_real_strata_can_be_surveyed(data, name):
    """StoX's own outlines get the effort that is asked for."""
    survey = {
        "use": "survey",
        "strata": str(data / name),
        "dates": "1 Feb to 1 Mar",
        "effort": 5000,
    }
    components = {
        "fish": {"use": "migrating-stock", "individuals": 300},
        "survey": survey | {"log_distance": 5, "speed": 15, "record": True},
    }
    results = coupler.run({"species": "herring", "years": 1, "components": components}, quiet=True)
    assert float(results["main/survey.survey_data"]["log_distance"].sum()) == pytest.approx(
        5000, rel=0.1
    )
