"""StoX projects and their XML, on a project that a simulated survey writes.

Its elements are those of icesAcoustic.xsd and icesBiotic.xsd, which come with RstoxData (data-raw).
"""

import json
import re
import shutil

import numpy as np
import pytest

import coupler
from coupler_interfaces import Year
from coupler_survey import StoxExport, StoxProject

HERRING = {"fish_species": "126417", "acoustic_category": "HER"}
ACOUSTIC, BIOTIC = "input/acoustic/simulated1.xml", "input/biotic/simulated.xml"


@pytest.fixture(scope="module")
def written(tmp_path_factory, sail, hump):
    halves = {"sør & vest": "1 61, 3 61, 3 63, 1 63", "east": "3 61, 5 61, 5 63, 3 63"}
    data = sail(
        hump,
        strata=halves,
        vessels=2,
        effort=600,
        log_distance=5,
        sample_size=20,
        length_interval=0.5,
    )
    folder = tmp_path_factory.mktemp("export")
    StoxExport(folder=str(folder), **HERRING).step(Year(2012), data)
    return data, folder / "2012-0"


@pytest.fixture
def project(written, tmp_path):
    return shutil.copytree(written[1], tmp_path / "project")


def read(project, **changes):
    data = coupler.build(StoxProject, project=str(project), **HERRING | changes).step()
    data.validate()
    return data


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def add_process(project, function, **parameters):
    path = project / "process/project.json"
    tree = json.loads(path.read_text())
    process = {"processName": "Extra", "functionName": function, "functionParameters": parameters}
    tree["project"]["models"]["baseline"].append(process)
    path.write_text(json.dumps(tree))


def test_a_written_survey_gives_the_same_estimate_when_read(written, project, estimate):
    """Densities agree by length and age. Sizes are on the ellipsoid, and so 0.6% larger."""
    data, again = written[0], read(project)
    assert again.size == pytest.approx(1.006 * data.size, rel=1e-3)
    ours, theirs = (estimate(one)[2] for one in (data, again.replace(size=data.size)))
    assert theirs.stratum.tolist() == ["sør & vest", "east"]
    for name in ("abundance", "biomass"):
        one, other = (values[values > 0] for values in (getattr(ours, name), getattr(theirs, name)))
        assert other == pytest.approx(one, rel=1e-7)


def test_a_project_reads_alike_as_folder_json_and_zip(project, tmp_path):
    """The zip file has the project in a folder of its own, as StoX users send it."""
    archive = shutil.make_archive(tmp_path / "sent", "zip", tmp_path, "project")
    assert read(archive).equals(read(project))
    assert read(project / "process/project.json").equals(read(project))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_encoding_that_a_file_marks_is_followed(project, encoding):
    """Windows tools add a byte-order mark."""
    before, path = read(project), project / BIOTIC
    text = path.read_text(encoding="utf-8").replace("utf-8", encoding.removesuffix("-sig"))
    path.write_text(text, encoding=encoding)
    assert read(project).equals(before)


def test_filters_come_from_the_config(project):
    """They work on lengths and on any XML field."""
    every, kept = read(project), read(project, longer_than=28, keep={"IndividualSex": "F"})
    wanted = (every.length[every.fish_group] > 28) & (every.fish_female == 1)
    assert np.array_equal(kept.fish_weight[0], every.fish_weight[wanted])


def test_the_export_has_the_fields_that_ices_requires(project):
    """Each in its place in the order of the files that the ICES database gives out."""
    assert re.search("PingAxisIntervalUnit_nmi./><SvThreshold>-", (project / ACOUSTIC).read_text())
    assert re.search(r"</StartTime><Duration>\d+<", (project / BIOTIC).read_text())


def test_hauls_can_count_by_their_measured_fish(project):
    """Up to the project's limit."""
    weighting = {"WeightingMethod": "NumberOfLengthSamples", "MaxNumberOfLengthSamples": 14}
    add_process(project, "RstoxBase::BioticAssignmentWeighting", **weighting)
    data = read(project, longer_than=28)
    assert np.array_equal(data.assignment.max(axis=0), np.bincount(data.fish_haul[0]).clip(max=14))
    assert read(project, haul_weights="equal").assignment.max() == 1


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (BIOTIC, "<Biotic>", '<!DOCTYPE Biotic [<!ENTITY a "b">]><Biotic>', "entities"),
        (BIOTIC, "</Biotic>", "", "simulated.xml: it is not well-formed"),
        (BIOTIC, "<LengthClass>", "<LengthClass>1,", 'haul simulated-1-1: "LengthClass" is "1,'),
        (BIOTIC, "<Number>1<", "<Number>99<", 'assigns the haul "simulated-1-1"'),
        (ACOUSTIC, "<Value>", "<Value>-", 'Log 0: "Value" is "-'),
        (ACOUSTIC, 'IDREF="AC_DataUnit_m2nmi-2"', 'IDREF="AC_DataUnit_dB"', '"Unit" is "dB"'),
        ("process/project.json", ACOUSTIC, BIOTIC, "it holds <Biotic>"),
        ("process/project.json", ACOUSTIC, "../other.xml", "lies outside it"),
        ("process/project.json", "{", "", "project.json cannot be read"),
        ("process/project.json", "EDSU_PSU", "other", "has no stored Stratum_PSU and EDSU_PSU"),
        ("process/project.json", "[3.0, 63.0]", "[3.0, Infinity]", "not a polygon in degrees"),
        ("process/project.json", r'Name": "s\u00f8r & vest', 'Name": "east', "two strata called"),
    ],
)
def test_a_damaged_project_is_refused(project, file, old, new, message):
    """The error names the file, the record and the value."""
    edit(project / file, old, new)
    with pytest.raises(coupler.InputError, match=message):
        read(project)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"acoustic_category": "HERR"}, 'Did you mean "HER"'),
        ({"fish_species": "1"}, "Choose from: 126417"),
        ({"frequency": 120}, "Choose from: 38"),
        ({"keep": {"IndividualSx": "F"}}, 'Did you mean "IndividualSex"'),
        ({"length_interval": 0.7}, "measured to 0.5 cm"),
        ({"longer_than": 90}, "no measured fish is left"),
    ],
)
def test_a_setting_that_fits_nothing_is_refused(project, changes, message):
    """It would otherwise give an estimate of zero, or an unfiltered one."""
    with pytest.raises(coupler.InputError, match=message):
        read(project, **changes)


def test_a_repeated_time_is_refused_unless_the_config_drops_it(project):
    """The first of the two is kept."""
    before = read(project)
    line = next(x for x in (project / ACOUSTIC).read_text().splitlines() if x.startswith("<Log>"))
    edit(project / ACOUSTIC, line, line + line.replace("<Value>", "<Value>9"))
    with pytest.raises(coupler.InputError, match="two log distances"):
        read(project)
    assert read(project, drop_repeated_times=True).equals(before)


def test_counted_fish_join_the_measured_and_categories_are_raised(project):
    """A second category of 3 fish at 40 cm, one with a record, is a tenth of its catch."""
    codes = '<SpeciesCode IDREF="SpecWoRMS_126417"/><SpeciesCategory>2</SpeciesCategory>'
    length = '<LengthCode IDREF="AC_LengthCode_halfcm"/><LengthClass>400</LengthClass>'
    weights = (
        "<SpeciesCategoryWeight>15</SpeciesCategoryWeight><SubsampleWeight>1.5</SubsampleWeight>"
    )
    counted = f"{length}<NumberAtLength>3</NumberAtLength>"
    biology = f"<Biology>{length}<IndividualAge>9</IndividualAge></Biology>"
    edit(project / BIOTIC, "</Haul>", f"<Catch>{codes}{weights}{counted}{biology}</Catch></Haul>")
    data = read(project)
    large = data.length[data.fish_group] == 40
    assert data.fish_raising[large].tolist() == [10] * 3
    assert np.array_equal(data.fish_age[large], [9, np.nan, np.nan], equal_nan=True)
    assert (data.fish_raising[~large] == 1).all()
    edit(project / BIOTIC, weights, "")
    with pytest.raises(coupler.InputError, match="several samples"):
        read(project)
