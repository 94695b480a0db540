"""StoX's processes on a small invented survey, against sums that can be done by hand.

The XML has only elements of NMD's formats nmdechosounder 1 (LUF20) and nmdbiotic 3.1, whose
schemas come with RstoxData. The processes have only the arguments that the manuals of RstoxData and
RstoxBase list, laid out as in RstoxFramework's projectSchema.json.
"""

import json
import warnings

import numpy as np
import pytest
from click.testing import CliRunner

import coupler
from coupler._cli import main
from coupler_survey import StoxProject

HERRING, SPRAT = "sild/161722/126417/NA", "brisling/161789/126425/NA"
#: Station, serial number, longitude, gear, miles towed, and samples of (species, catch, lengths).
HAULS = [
    (1, 11, 1.2, 3270, 2, [(HERRING, 8, [20, 20, 20, 30]), (SPRAT, 6, [10])]),
    (2, 12, 1.8, 3271, 1, [(HERRING, 3, [30])]),
    (3, 13, 2.5, 3270, 1, [(HERRING, 2, [20, 30])]),
    (4, 14, 1.5, 3270, 1, []),
]
#: Longitude, miles and transect. The NASC is 100 to 400 of herring at 15 m, and 60 mixed at 35 m.
LOGS = [(1.2, 1, "T1"), (1.8, 3, "T2"), (2.2, 1, "T3"), (2.8, 1, "T4")]
STRATA = {"T1": "Core", "T2": "Core", "T3": "Fringe", "T4": "Fringe"}
CORE_NASC = (100 * 1 + 200 * 3) / 4
LINK = [{"AcousticCategory": "12", "SpeciesCategory": HERRING}]
ONLY_HERRING = {"SpeciesCategory": f'SpeciesCategory %in% "{HERRING}"'}

pytestmark = pytest.mark.filterwarnings("ignore:.*single sampling unit", "ignore:These strata")


def sigma(length, a=-71):
    return 10 ** (a / 10) * (length + 0.5) ** 2


def haul_name(station):
    return f"1/4/2020/9/1-{station}-1{station}"


def element(tag, *children, **fields):
    simple = "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())
    return f"<{tag}>{simple}{''.join(children)}</{tag.split()[0]}>"


def biotic(hauls):
    def sample(number, species, catch, lengths):
        fish = (
            element(
                f'individual specimenid="{at}"',
                individualproducttype=1,
                individualweight=length**3 / 1e5,
                lengthresolution=3,
                length=length / 100,
            )
            for at, length in enumerate(lengths, 1)
        )
        names = dict(
            zip(("commonname", "catchcategory", "aphia"), species.split("/"), strict=False)
        )
        return element(
            f'catchsample catchsampleid="{number}"',
            *fish,
            **names,
            catchproducttype=1,
            catchweight=catch / 4,
            catchcount=catch,
            lengthmeasurement="E",
            lengthsamplecount=len(lengths),
        )

    stations = (
        element(
            f'fishstation serialnumber="{serial}"',
            *(sample(number, *one) for number, one in enumerate(samples, 1)),
            station=station,
            latitudestart=56.5,
            longitudestart=lon,
            gear=gear,
            distance=miles,
            gearcondition=1 + (station == 2),
            **({"fishingdepthcount": 3} if station == 2 else {}),
        )
        for station, serial, lon, gear, miles, samples in hauls
    )
    mission = 'mission missiontype="4" startyear="2020" platform="9" missionnumber="1"'
    return element("missions", element(mission, *stations, cruise=1))


def acoustic():
    def channels(kind, nasc):
        herring = element('sa_by_acocat acocat="12"', f'<sa ch="2">{nasc}</sa>')
        mixed = element('sa_by_acocat acocat="1"', '<sa ch="4">60</sa>')
        return element(f'ch_type type="{kind}"', herring, mixed)

    logs = (
        element(
            f'distance log_start="{at}" start_time="2020-05-01 0{at}:00:00"',
            element(
                'frequency freq="38000" transceiver="2"', channels("P", 100 * at), channels("B", 7)
            ),
            element('frequency freq="200000" transceiver="3"', channels("P", 5)),
            integrator_dist=miles,
            pel_ch_thickness=10,
            lat_start=56.5,
            lon_start=lon,
        )
        for at, (lon, miles, _) in enumerate(LOGS, 1)
    )
    return element("echosounder_dataset", element("distance_list", *logs), cruise=1)


def process(function, inputs=None, data=None, **parameters):
    return {
        "functionName": f"RstoxBase::{function}",
        "functionInputs": inputs or {},
        "functionParameters": parameters,
        "processData": data or [],
    }


def common():
    boxes = [
        {
            "type": "Feature",
            "properties": {"StratumName": name},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[x, 56], [x + 1, 56], [x + 1, 57], [x, 57], [x, 56]]],
            },
        }
        for name, x in (("Core", 1), ("Fringe", 2))
    ]
    polygons = {"StratumPolygon": {"type": "FeatureCollection", "features": boxes}}
    return {
        "Strata": process("DefineStratumPolygon", data=polygons, UseProcessData=True),
        "Area": process("StratumArea", {"StratumPolygon": "Strata"}, AreaMethod="Accurate"),
        "Read": process("ReadBiotic", FileNames="input/b.xml"),
        "Biotic": process("StoxBiotic", {"BioticData": "Read"}),
        "Fish": process(
            "FilterStoxBiotic", {"StoxBioticData": "Biotic"}, FilterExpression=ONLY_HERRING
        ),
        "Lengths": process(
            "LengthDistribution", {"StoxBioticData": "Fish"}, LengthDistributionType="Percent"
        ),
        "Mean": process("MeanDensity", {"DensityData": "Density"}),
        "Abundance": process("Quantity", {"MeanDensityData": "Mean", "StratumAreaData": "Area"}),
    }


@pytest.fixture
def echo():
    """The processes of an acoustic-trawl project, by name."""
    units = {
        "Stratum_PSU": [{"Stratum": name, "PSU": unit} for unit, name in STRATA.items()],
        "EDSU_PSU": [
            {"EDSU": f"1/2020-05-01T0{at}:00:00.000Z", "PSU": log[2]}
            for at, log in enumerate(LOGS, 1)
        ],
    }
    pairs = [
        {"Stratum": name, "PSU": unit, "Layer": "WaterColumn", "Haul": haul, "WeightingFactor": 1}
        for unit, name in STRATA.items()
        for haul in map(haul_name, [1, 2] if name == "Core" else [3])
    ]
    strengths = [
        {"AcousticCategory": code, "Frequency": 38000, "TargetStrength0": a, "LengthExponent": 20}
        for code, a in (("12", -71), ("13", -68))
    ]
    pelagic = {"ChannelReference": 'ChannelReferenceType %in% "P"'}
    return common() | {
        "Sounder": process("ReadAcoustic", FileNames="input/a.xml"),
        "Acoustic": process("StoxAcoustic", {"AcousticData": "Sounder"}),
        "Echoes": process(
            "FilterStoxAcoustic", {"StoxAcousticData": "Acoustic"}, FilterExpression=pelagic
        ),
        "NASC": process("NASC", {"StoxAcousticData": "Echoes"}),
        "Units": process("DefineAcousticPSU", data=units, UseProcessData=True),
        "MeanNASC": process("MeanNASC", {"NASCData": "NASC", "AcousticPSU": "Units"}),
        "Pairs": process("DefineBioticAssignment", data={"BioticAssignment": pairs}),
        "Assigned": process(
            "AssignmentLengthDistribution",
            {"LengthDistributionData": "Lengths", "BioticAssignment": "Pairs"},
        ),
        "TS": process(
            "DefineAcousticTargetStrength", data={"AcousticTargetStrengthTable": strengths}
        ),
        "Density": process(
            "AcousticDensity",
            {
                "MeanNASCData": "MeanNASC",
                "AssignmentLengthDistributionData": "Assigned",
                "AcousticTargetStrength": "TS",
            },
            SpeciesLink=LINK,
        ),
    }


@pytest.fixture
def swept():
    """The processes of a swept-area project whose trawl sweeps a hundredth of a mile."""
    project = common() | {
        "Stations": process(
            "MeanLengthDistribution",
            {"LengthDistributionData": "Lengths", "StratumPolygon": "Strata"},
            PSUDefinition="FunctionParameter",
            PSUDefinitionMethod="StationToPSU",
        ),
        "Density": process(
            "SweptAreaDensity",
            {"MeanLengthDistributionData": "Stations"},
            SweepWidthMethod="Constant",
            SweepWidth=18.52,
        ),
    }
    change(project, "Lengths", LengthDistributionType="Normalized")
    return project


def change(project, name, **parameters):
    project[name]["functionParameters"] |= parameters


def insert(project, before, kind, function, inputs=None, name="Extra", **parameters):
    """Puts a process between another and its input."""
    inputs = {kind: project[before]["functionInputs"][kind]} | (inputs or {})
    project[name] = process(function, inputs, **parameters)
    project[before]["functionInputs"][kind] = name


@pytest.fixture
def write(tmp_path):
    def run(project, hauls=HAULS, reports=(), **settings):
        baseline = [{"processName": name} | one for name, one in project.items()]
        models = {"baseline": baseline, "report": [{"processName": "R"} | r for r in reports]}
        tree = {"RstoxPackageVersion": ["RstoxBase_2.2.1"], "models": models}
        files = {"input/a.xml": acoustic(), "input/b.xml": biotic(hauls)}
        for name, text in (files | {"process/project.json": json.dumps({"project": tree})}).items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        return coupler.build(StoxProject, project=str(tmp_path), **settings)

    return run


@pytest.fixture
def density(write, estimate):
    """Gives the fish per square mile of each stratum."""

    def run(project, **settings):
        component = write(project, **settings)
        component.check()
        data = component.step()
        data.validate()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The survey of 2020")
            found = estimate(data, bootstraps=0)[1].abundance[0] / data.size
        return dict(zip(data.stratum, found, strict=True))

    return run


FIRST, SECOND = 0.75 * sigma(20) + 0.25 * sigma(30), sigma(30)


def core(first=1, second=1, nasc=CORE_NASC):
    """The density in Core, for some weights of its two hauls."""
    mean = (first * FIRST + second * SECOND) / (first + second)
    return pytest.approx(nasc / (4 * np.pi * mean), rel=1e-9)


def test_a_project_needs_no_setting_and_gives_no_warning(echo, density):
    """A process that the estimate does not rest on has no effect, known or not."""
    nothing = {"NASC": "NASC < 0"}
    echo["Map"] = process(
        "FilterStoxAcoustic", {"StoxAcousticData": "Echoes"}, FilterExpression=nothing
    )
    echo["Other"] = process("ConvertStoxBiotic", {"StoxBioticData": "Fish"})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert density(echo)["Core"] == core()


@pytest.mark.parametrize(
    ("method", "kind", "first", "second"),
    [
        ("Equal", "Percent", 1, 1),
        ("Equal", "Standard", 8, 3),
        ("Equal", "Normalized", 4, 3),
        ("NumberOfLengthSamples", "Percent", 3, 1),
        ("NormalizedTotalWeight", "Percent", 1, 0.75),
        ("NormalizedTotalNumber", "Percent", 4, 3),
        ("NormalizedTotalCount", "Percent", 4, 3),
        ("SumWeightedNumber", "Standard", 64, 9),
        ("InverseSumWeightedCount", "Normalized", 1, 1),
        ("AcousticDensity", "Percent", 100 / FIRST, 200 / SECOND),
    ],
)
def test_hauls_count_as_the_project_weights_them(echo, density, method, kind, first, second):
    """A distribution that is not in percent weights its haul by the catch as well."""
    inputs = {"StoxBioticData": "Fish", "LengthDistributionData": "Lengths", "NASCData": "NASC"}
    inputs |= {"AcousticPSU": "Units", "AcousticTargetStrength": "TS"}
    insert(echo, "Assigned", "BioticAssignment", "BioticAssignmentWeighting", inputs)
    change(echo, "Extra", WeightingMethod=method, MaxNumberOfLengthSamples=3)
    change(echo, "Extra", Radius=5, SpeciesLink=LINK)
    change(echo, "Lengths", LengthDistributionType=kind)
    assert density(echo)["Core"] == core(first, second)
    assert density(echo, haul_weights="equal")["Core"] == core()
    if method == "AcousticDensity":
        change(echo, "Extra", MinNumberOfEDSUs=2)
        assert density(echo)["Core"] == core(CORE_NASC / FIRST, (600 + 300) / 4 / SECOND)


def test_filters_work_on_added_variables_and_on_the_raw_files(echo, density):
    """A field that is empty in every record is missing, and no fault."""
    expression = 'gearcondition %in% "1" & stationtype %notin% c("2", "C")'
    names = ["gearcondition", "stationtype"]
    insert(echo, "Fish", "StoxBioticData", "AddToStoxBiotic", {"BioticData": "Read"})
    change(echo, "Extra", VariableNames=names)
    change(echo, "Fish", FilterExpression=ONLY_HERRING | {"Haul": expression})
    assert density(echo)["Core"] == core(1, 0)
    change(echo, "Fish", FilterExpression=ONLY_HERRING)
    raw = {"b.xml/fishstation": "distance < 1.5 & is.na(stationtype)"}
    insert(echo, "Biotic", "BioticData", "FilterBiotic", name="Raw", FilterExpression=raw)
    assert density(echo)["Core"] == core(0, 1)


def test_a_filter_upwards_removes_the_log_distances_that_it_empties(echo, density):
    """Otherwise they stay, and count as zero."""
    change(echo, "Echoes", FilterExpression={"NASC": "NASC > 150"})
    assert density(echo)["Core"] == core(nasc=600 / 4)
    change(echo, "Echoes", FilterUpwards=True)
    assert density(echo)["Core"] == core(nasc=200)


@pytest.mark.parametrize(
    ("row", "extra"),
    [
        ({"AcousticCategory": "1", "NewValue": "12"}, 60),
        ({"VariableName": "AcousticCategory", "Value": "1", "NewValue": "12"}, 60),
        (
            {"AcousticCategory": "function(AcousticCategory) AcousticCategory < 5", "NewValue": 12},
            60,
        ),
        ({"AcousticCategory": "1", "NewValue": "12", "Log": 1}, 15),
        ({"NASC": 100, "NewValue": 500}, 100),
        ({"NASC": "function(NASC) NASC > 150", "NewValue": "function(NASC) {NASC * 2 + 4}"}, 153),
    ],
)
def test_translations_are_followed(echo, density, row, extra):
    """In the form of StoX 3.1 too, with functions and with conditions."""
    echo["Table"] = process("DefineTranslation", data={"Translation": [row]})
    insert(echo, "NASC", "StoxAcousticData", "TranslateStoxAcoustic", {"Translation": "Table"})
    assert density(echo)["Core"] == core(nasc=CORE_NASC + extra)


def test_only_the_strata_of_the_survey_count(echo, density):
    """Of several surveys, one can be chosen."""
    rows = [{"Stratum": "Core", "Survey": "Main"}, {"Stratum": "Fringe", "Survey": None}]
    echo["Survey"] = process("DefineSurvey", data={"Survey": rows}, DefinitionMethod="Table")
    echo["MeanNASC"]["functionInputs"]["Survey"] = "Survey"
    assert len(density(echo)) == 2  # StoX keeps the names of inputs that it does not use
    change(echo, "MeanNASC", SurveyDefinition="FunctionInput")
    assert density(echo) == {"Core": core()}
    rows[1]["Survey"] = "Other"
    with pytest.warns(UserWarning, match="surveys Main, Other"):
        assert len(density(echo)) == 2
    assert list(density(echo, survey_name="Other")) == ["Fringe"]


def test_the_names_of_stox_3_1_are_read(echo, density):
    """They are those in the backward compatibility list of RstoxBase."""
    rows = echo["TS"]["processData"]["AcousticTargetStrengthTable"]
    method = [{"TargetStrengthMethod": "LengthDependent"}]
    echo["TS"]["processData"] = {"TargetStrengthMethod": method, "TargetStrengthTable": rows}
    echo["Abundance"]["functionName"] = "RstoxBase::Abundance"
    change(echo, "Lengths", RaisingFactorPriority="Count")
    change(echo, "Fish", FilterExpression=ONLY_HERRING | {"Sample": "CatchFractionCount < 8"})
    assert density(echo)["Core"] == core(0, 1)


def test_target_strength_can_be_a_table_by_length(echo, density):
    """A fish takes the value of the nearest length."""
    rows = [
        {"AcousticCategory": "12", "Frequency": 38000, "TotalLength": cm, "TargetStrength": db}
        for cm, db in ((10, -60), (22, -50), (35, -40))
    ]
    model = [{"AcousticTargetStrengthModel": "TargetStrengthByLength"}]
    echo["TS"]["processData"] = {"AcousticTargetStrengthModel": model}
    echo["TS"]["processData"]["AcousticTargetStrengthTable"] = rows
    assert density(echo)["Fringe"] == pytest.approx(350 / (4 * np.pi * (1e-5 + 1e-4) / 2))


def test_a_table_of_layers_gives_the_depth_and_leaves_other_echoes_out(echo, density):
    """The echo at 15 m is in a layer whose middle is at 10 m, and that at 35 m is in none."""
    echo["TS"]["processData"]["AcousticTargetStrengthTable"][0]["DepthExponent"] = -10
    layers = [{"Layer": "Top", "MinLayerDepth": 0, "MaxLayerDepth": 20}]
    change(echo, "MeanNASC", LayerDefinitionMethod="Table", LayerTable=layers)
    assert density(echo, acoustic_category=[12, 1])["Core"] == core(nasc=2 * CORE_NASC)


def test_simple_areas_are_those_of_the_sphere(echo, write):
    """A box has R² Δλ Δsin φ."""
    change(echo, "Area", AreaMethod="Simple")
    box = (6371 / 1.852) ** 2 * np.radians(1) * np.diff(np.sin(np.radians([56, 57])))[0]
    assert write(echo).step().size == pytest.approx([box, box])


@pytest.mark.parametrize("back", [False, True])
def test_a_mixed_echo_is_split_by_what_the_catch_would_echo(echo, density, back):
    """Also if it goes back to StoxAcoustic, and the original echoes are appended again."""
    echo["All"] = process(
        "LengthDistribution", {"StoxBioticData": "Biotic"}, LengthDistributionType="Normalized"
    )
    inputs = {"LengthDistributionData": "All", "BioticAssignment": "Pairs"}
    echo["Mix"] = process("AssignmentLengthDistribution", inputs)
    inputs = {"AssignmentLengthDistributionData": "Mix", "AcousticPSU": "Units"}
    insert(echo, "MeanNASC", "NASCData", "SplitNASC", inputs | {"AcousticTargetStrength": "TS"})
    parts = [{"AcousticCategory": "1", "SplitAcousticCategory": code} for code in ("12", "13")]
    links = [*LINK, {"AcousticCategory": "13", "SpeciesCategory": SPRAT}]
    change(echo, "Extra", AcousticCategoryLink=parts, SpeciesLink=links)
    change(echo, "Echoes", FilterExpression={"Beam": "Frequency == 38000"})
    if back:
        inputs = {"StoxAcousticData": "Echoes"}
        insert(echo, "MeanNASC", "NASCData", "AppendNASC", inputs, "Both")
        echo["Back"] = process("NASCToStoxAcoustic", inputs | {"NASCData": "Both"})
        echo["Again"] = process("NASC", {"StoxAcousticData": "Back"})
        echo["MeanNASC"]["functionInputs"]["NASCData"] = "Again"
    herring, sprat = 4 * FIRST + 3 * SECOND, 3 * sigma(10, -68)
    assert density(echo)["Core"] == core(nasc=CORE_NASC + 60 * herring / (herring + sprat))


def test_echoes_without_fish_give_no_estimate_unless_the_reports_drop_them(echo, density):
    """StoX's total is missing too, and its reports may be told to sum the rest."""
    pairs = echo["Pairs"]["processData"]["BioticAssignment"]
    pairs[:] = [pair for pair in pairs if pair["PSU"] != "T1"]
    with pytest.warns(UserWarning, match="echoes without a haul"):
        assert np.isnan(density(echo)["Core"])
    reports = [process("ReportQuantity", RemoveMissingValues=True)]
    with pytest.warns(UserWarning, match="loses 7.14% of the echo"):
        assert density(echo, reports=reports)["Core"] == core(nasc=600 / 4)


@pytest.mark.parametrize(
    ("function", "parameters", "why"),
    [
        ("ConvertStoxBiotic", {}, "function is not known"),
        ("FilterStoxBiotic", {"FilterExpression": {"Haul": "file.create('ran')"}}, "file.create"),
        ("FilterStoxBiotic", {"FilterExpression": {"Haul": "gear == 1"}}, "no variable gear"),
        ("FilterStoxBiotic", {"FilterExpression": {"Hall": "Gear == 1"}}, "Hall is not read"),
    ],
)
def test_a_process_that_is_not_followed_is_refused_until_it_is_ignored(
    echo, density, function, parameters, why
):
    """The error and the warning both name it."""
    insert(echo, "Lengths", "StoxBioticData", function, **parameters)
    with pytest.raises(coupler.InputError, match=rf'(?s)"Extra".*{why}.*ignore: \[Extra\]'):
        density(echo)
    with pytest.warns(UserWarning, match='"Extra".* is not followed'):
        assert density(echo, ignore="Extra")["Core"] == core()


def test_check_finds_an_unknown_process_without_the_xml(echo, write):
    """And a name in `ignore` that no process has."""
    insert(echo, "Mean", "DensityData", "ScaleDensity")
    with pytest.raises(coupler.InputError, match="ScaleDensity"):
        write(echo).check()
    with pytest.raises(coupler.InputError, match='Did you mean "Extra"'):
        write(echo, ignore="Extre").check()


def test_inspect_says_which_processes_are_followed(echo, write, tmp_path):
    """It reads a folder or its project.json, and warns of what would stop a run."""

    def inspected(path):
        return json.loads(CliRunner().invoke(main, ["inspect", "--json", str(path)]).stdout)

    echo["Other"] = process("ConvertStoxBiotic", {"StoxBioticData": "Fish"})
    (found,) = inspected(write(echo).project)["files"]
    assert [found[name] for name in ("strata", "transects", "hauls", "fish")] == [2, 4, 3, 7]
    assert found["processes"]["Fish"] == "followed"
    assert found["processes"]["Other"].startswith("not needed")
    insert(echo, "Mean", "DensityData", "ScaleDensity")
    found = inspected(write(echo).project / "process/project.json")
    assert found["files"][0]["processes"]["Extra"] == "cannot be followed"
    assert "ignore: [Extra]" in found["warnings"][0]


def test_a_circle_of_processes_is_refused(echo, density):
    """StoX cannot save one, but an editor can."""
    echo["Fish"]["functionInputs"]["StoxBioticData"] = "Fish"
    with pytest.raises(coupler.InputError, match="cannot give the StoxBioticData"):
        density(echo)


def test_one_of_several_species_or_estimates_must_be_chosen(echo, swept, density):
    """Their sum would mean nothing."""
    change(swept, "Fish", FilterExpression={})
    with pytest.raises(coupler.InputError, match="2 species"):
        density(swept)
    assert density(swept, fish_species=126425) == pytest.approx({"Core": 100, "Fringe": 0})
    echo["Again"] = echo["Abundance"]
    with pytest.raises(coupler.InputError, match="2 estimates"):
        density(echo)
    assert density(echo, quantity="Again")["Core"] == core()


def test_swept_area_density_is_the_mean_over_stations_with_the_empty_ones(swept, density):
    """The hauls of one station are summed, and a filter upwards removes an empty one."""
    assert density(swept) == pytest.approx({"Core": (400 + 300 + 0) / 3, "Fringe": 200})
    twice = [*HAULS, (1, 15, *HAULS[0][2:])]
    assert density(swept, hauls=twice)["Core"] == pytest.approx((800 + 300 + 0) / 3)
    assert density(swept, keep={"gear": 3271})["Core"] == pytest.approx(300)
    change(swept, "Fish", FilterUpwards=True)
    assert density(swept)["Core"] == pytest.approx((400 + 300) / 2)


@pytest.mark.parametrize(
    ("function", "parameters", "expected"),
    [
        (
            "GearDependentCatchCompensation",
            {
                "CompensationMethod": "Gear",
                "CompensationTable": [
                    {"Gear": "3270", "SweepWidth": 18.52},
                    {"Gear": "3271", "SweepWidth": 37.04},
                ],
            },
            400 + 150,
        ),
        (
            "LengthDependentLengthDistributionCompensation",
            {
                "CompensationMethod": "LengthDependentSweepWidth",
                "LengthDependentSweepWidthParameters": [
                    {"SpeciesCategory": HERRING, "Alpha": 2, "Beta": 0.5, "LMin": 15, "LMax": 25}
                ],
            },
            1852 * (3 / (2 * 20.5**0.5) + 4 / 10),
        ),
        (
            "LengthDependentCatchCompensation",
            {
                "CompensationMethod": "LengthDependentSelectivity",
                "LengthDependentSelectivityParameters": [
                    {"SpeciesCategory": HERRING, "Alpha": 9, "Beta": -0.1, "LMax": 25}
                ],
            },
            300 * 9 * np.exp(-2.05) + 400,
        ),
    ],
)
def test_sweep_widths_and_selectivity_follow_gear_and_length(
    swept, density, function, parameters, expected
):
    """Each is taken at the middle of the length group, within its limits."""
    insert(swept, "Stations", "LengthDistributionData", function, **parameters)
    assert density(swept)["Core"] == pytest.approx(expected / 3)


def test_a_swept_area_project_needs_a_width_and_distances(swept, density):
    """A haul without a distance can be left out, and is then no empty station."""
    hauls = [HAULS[0], (2, 12, 1.8, 3271, "", HAULS[1][-1]), *HAULS[2:]]
    with pytest.raises(coupler.InputError, match=f"haul {haul_name(2)} lacks .* distance towed"):
        density(swept, hauls=hauls)
    with pytest.warns(UserWarning, match="Such hauls are left out"):
        assert density(swept, hauls=hauls, ignore="Lengths")["Core"] == pytest.approx(200)
    change(swept, "Density", SweepWidth=[])
    with pytest.raises(coupler.InputError, match="no sweep width, which a swept-area project"):
        density(swept)


def test_total_catches_give_numbers_and_tonnes_without_lengths(swept, write, estimate):
    """Each fish of the catch weighs 250 g."""
    swept["Lengths"] = process("SpeciesCategoryCatch", {"StoxBioticData": "Fish"})
    inputs = {"SpeciesCategoryCatchData": "Lengths", "StratumPolygon": "Strata"}
    swept["Stations"] = process("MeanSpeciesCategoryCatch", inputs)
    swept["Density"]["functionInputs"] = {"MeanSpeciesCategoryCatchData": "Stations"}
    change(swept, "Density", SweptAreaDensityMethod="TotalCatch", DensityType="AreaWeightDensity")
    data = write(swept).step()
    data.validate()
    _, found, composition = estimate(data, own_year=True)
    assert found.abundance[0] == pytest.approx(data.size * [700 / 3, 200])
    assert found.biomass[0] == pytest.approx(found.abundance[0] * 250e-6)
    assert composition is None


@pytest.mark.parametrize(
    ("method", "grams"), [("Equal", 300), ("HaulDensity", (270 + 3 * 330) / 4)]
)
def test_a_length_group_is_shared_among_its_fish_as_the_project_says(
    swept, write, estimate, method, grams
):
    """The two fish of 30 cm in Core stand for 1 and 3 to a mile, and the second is heavier."""
    swept["Sampled"] = process("Individuals", {"StoxBioticData": "Fish"})
    inputs = {"IndividualsData": "Sampled", "LengthDistributionData": "Lengths"}
    swept["Super"] = process("SuperIndividuals", inputs | {"QuantityData": "Abundance"})
    change(swept, "Super", DistributionMethod=method)
    row = {"IndividualRoundWeight": 270, "NewValue": 330, "Gear": "3271"}
    insert(swept, "Sampled", "StoxBioticData", "TranslateStoxBiotic", TranslationTable=[row])
    composition = estimate(write(swept).step())[2]
    tonnes, fish = (x[0, 0, -1].sum() for x in (composition.biomass, composition.abundance))
    assert 1e6 * tonnes / fish == pytest.approx(grams)


def test_variables_can_be_copied_and_redefined(swept, density):
    """The distance towed becomes the station's number, and then the gear's condition."""
    inputs = {"BioticData": "Read"}
    rows = [{"VariableName": "EffectiveTowDistance", "ReplaceBy": "station"}]
    insert(swept, "Fish", "StoxBioticData", "RedefineStoxBiotic", inputs, Redefinition=rows)
    assert density(swept)["Fringe"] == pytest.approx(200 / 3)
    names = {"FromVariable": "gearcondition", "ToVariable": "distance", "Overwrite": True}
    insert(swept, "Biotic", "BioticData", "CopyBiotic", name="Copy", **names)
    swept["Fish"]["functionInputs"]["StoxBioticData"] = "Biotic"
    assert density(swept)["Core"] == pytest.approx((800 + 150) / 3)


def test_a_tow_is_shared_among_the_depths_that_were_fished(swept, density):
    """The second haul fished at three depths, and the others do not say."""
    insert(swept, "Fish", "StoxBioticData", "AddToStoxBiotic", {"BioticData": "Read"})
    change(swept, "Extra", VariableNames="fishingdepthcount")
    function = "CompensateEffectiveTowDistanceForFishingDepthCount"
    insert(swept, "Fish", "StoxBioticData", function, name="Depths")
    assert density(swept)["Core"] == pytest.approx((400 + 3 * 300) / 3)


def test_two_spellings_of_a_species_are_summed(swept, density):
    """They have one AphiaID."""
    hauls = [*HAULS[:3], (4, 14, 1.5, 3270, 1, [("sild'G03/161722.G03/126417/NA", 5, [20])])]
    change(swept, "Fish", FilterExpression={"SpeciesCategory": 'SpeciesCategory %like% "126417"'})
    assert density(swept, hauls=hauls)["Core"] == pytest.approx((400 + 300 + 500) / 3)


def test_stations_outside_the_strata_or_without_a_position_do_not_count(swept, density):
    """The second is a fault of the data, and so has a warning."""
    hauls = [*HAULS, (5, 15, 7.5, *HAULS[0][3:]), (6, 16, "", *HAULS[0][3:])]
    with pytest.warns(UserWarning, match="1 stations or log distances have no position"):
        assert density(swept, hauls=hauls) == pytest.approx({"Core": 700 / 3, "Fringe": 200})
