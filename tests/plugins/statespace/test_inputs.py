"""Folders, SAM's configuration and the settings in YAML."""

import attrs
import numpy as np
import pytest

import coupler
from coupler_interfaces import Assessment
from coupler_methods import assessment_errors, numbers_after
from coupler_statespace._data import BIOLOGY
from coupler_statespace._fit import fit
from coupler_statespace._model import default_model
from coupler_statespace._settings import ModelSettings, Span
from coupler_statespace._source import load

CONFIGURATION = """# Configuration saved
$minAge
# The youngest age
 1
$maxAge
 5
$maxAgePlusGroup
 1 0 1 0
$keyLogFsta
  0 1 2 2 2
 -1 -1 -1 -1 -1
 -1 -1 -1 -1 -1
 -1 -1 -1 -1 -1
$corFlag
 1
$obsCorStruct
# Covariance structure | Possible values are: "ID" "AR" "US"
 "ID" "AR" "ID" "ID"
$keyCorObs
 NA NA NA NA
  0  0  1 -1
 -1 NA NA -1
 -1 -1 -1 -1
$keyParScaledYA

$fbarRange
 2 4
$keyBiomassTreat
 -1 -1 -1 0
$fracMixObs
 0 0 0 0
$predVarObsLink
 -1 -1 NA NA
"""
IN_YAML = {
    "f_groups": [1, 2, "3-5"],
    "f_correlation": "equal",
    "f_ages": "2-4",
    "fleets": {"spring": {"correlation": ["1-2", 3]}, "autumn": {"plus_group": True}},
}


@pytest.fixture
def stock(plain):
    return plain.invented(20)[0]


def run(folder, **settings):
    assessment = {
        "use": "state-space",
        "folder": str(folder),
        "peels": 0,
        "leave_out_surveys": False,
    }
    config = {"years": 1, "components": {"assessment": assessment | settings}}
    return coupler.run(config, quiet=True)


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


@pytest.mark.parametrize("form", ["sam", "lowestoft", "taf"])
def test_each_format_gives_the_data_that_were_written(form, stock, folder_of):
    found, _ = load([folder_of(stock, form)])
    assert (found.years, found.ages, set(found.fleets)) == (
        stock.years,
        stock.ages,
        {*stock.fleets},
    )
    order = [found.fleets.index(fleet) for fleet in stock.fleets]
    np.testing.assert_allclose(found.logs[order], stock.logs)
    for name in BIOLOGY:
        np.testing.assert_allclose(getattr(found, name), getattr(stock, name))


def test_settings_in_yaml_mean_what_sams_options_mean(stock, folder_of):
    (folder := folder_of(stock)).joinpath("model.cfg").write_text(CONFIGURATION)
    by_file, by_yaml = run(folder), run(folder, configuration="none", model=IN_YAML)
    default = run(folder, configuration="none")
    nll = [one.table("fit").value[0] for one in (by_file, by_yaml, default)]
    assert nll[0] == pytest.approx(nll[1], abs=1e-6)
    assert abs(nll[0] - nll[2]) > 0.5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("$corFlag\n 1", "$corFlag\n 3", r'row 14: "corFlag" is 3, which is not supported'),
        ('"ID" "AR" "ID"', '"ID" "US" "ID"', '"obsCorStruct" is US'),
        ("-1 -1 -1 0", "-1 -1 -1 5", '"keyBiomassTreat" is 5'),
        (" 0 0 0 0", " 0 0.1 0 0", '"fracMixObs" is 0.1'),
        ("-1 -1 NA NA", "0 -1 NA NA", '"predVarObsLink" is 0'),
        ("$fbarRange", "$newOption\n 1\n$fbarRange", '"newOption" is 1'),
        ("0 1 2 2 2", "0 1 2 2", '"keyLogFsta" has 19 values, and needs 20'),
        ("0 1 2 2 2", "-1 0 1 1 1", r"keyLogFsta\)\" leaves out age 1"),
        ("0  0  1 -1", "0  0 NA -1", r"spring.correlation \(keyCorObs\)\" leaves out age 3"),
        (" 2 4", " 2 9", "fbarRange"),
    ],
)
def test_an_option_that_cannot_be_honoured_is_refused_by_name(old, new, message, stock, folder_of):
    (folder := folder_of(stock)).joinpath("model.cfg").write_text(CONFIGURATION)
    edit(folder / "model.cfg", old, new)
    with pytest.raises(coupler.InputError, match=message):
        load([folder])


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"fleets": {"sprng": {"leave_out": True}}}, 'Did you mean "spring"'),
        ({"f_groups": ["1-3", "3-5"]}, "age 3 in two groups"),
        ({"fleets": {"spring": {"catchability": [1, 2]}}}, "leaves out age 3-4"),
        ({"fleets": {"catch": {"power": [1]}}}, '"power" does not apply to "catch"'),
        ({"ages": "1-8"}, "cn.dat has 1-5"),
    ],
)
def test_settings_that_do_not_fit_the_data_are_refused(model, message, stock, folder_of):
    with pytest.raises(coupler.InputError, match=message):
        run(folder_of(stock), model=model)


def test_older_ages_are_added_to_the_plus_group(stock, folder_of):
    found, _ = load([folder_of(stock)], ModelSettings(ages=Span(1, 4)))
    caught = np.exp(stock.logs[0, :, 3:])
    np.testing.assert_allclose(np.exp(found.logs[0, :, 3]), caught.sum(axis=1))
    tonnes = (caught * stock.catch_weight[:, 3:]).sum(axis=1)
    np.testing.assert_allclose(np.exp(found.logs[0, :, 3]) * found.catch_weight[:, 3], tonnes)


def test_units_in_a_title_are_honoured(stock, folder_of):
    folder = folder_of(attrs.evolve(stock, stock_weight=stock.stock_weight * 1000))
    edit(folder / "sw.dat", "Title", "Stock weights (grams)")
    edit(folder / "cn.dat", "Title", "Catch in millions")
    found, _ = load([folder])
    np.testing.assert_allclose(found.stock_weight, stock.stock_weight)
    np.testing.assert_allclose(found.logs[0], stock.logs[0] + np.log(1000))


def test_landings_and_discards_add_up_to_the_catch(stock, folder_of):
    folder = folder_of(stock, "lowestoft")
    (folder / "discards.txt").write_text(
        (folder / "canum.txt").read_text().replace("1 2\n", "1 22\n", 1)
    )
    found, _ = load([folder])
    np.testing.assert_allclose(found.logs[0], stock.logs[0] + np.log(2))
    np.testing.assert_allclose(found.landed, 0.5)


def test_a_gap_in_the_biology_is_refused(stock, folder_of):
    stock.m[4, 1] = np.nan
    with pytest.raises(coupler.InputError, match=r"nm\.dat: there is no value for age 2 in 1994"):
        load([folder_of(stock)])


def test_a_gap_in_the_catch_weights_is_filled_with_a_warning(stock, folder_of):
    weights = stock.catch_weight * np.arange(1, len(stock.years) + 1)[:, None]
    weights[4, 1] = np.nan
    with pytest.warns(UserWarning, match=r"cw\.dat, there is no value for age 2 in 1994"):
        found, _ = load([folder_of(attrs.evolve(stock, catch_weight=weights))])
    assert found.catch_weight[4, 1] == pytest.approx(weights[3, 1])


def test_files_are_found_in_any_subfolder_unless_two_have_catches(stock, folder_of, tmp_path):
    (project := tmp_path / "project").joinpath("boot/initial").mkdir(parents=True)
    folder_of(stock).rename(project / "boot/initial/data")
    (project / "settings").mkdir()
    (project / "settings/model.cfg").write_text("$corFlag\n0")
    (project / "program").write_bytes(bytes(range(256)))
    assert load([project])[1].f_correlation == "independent"
    folder_of(stock).rename(project / "last-year")
    with pytest.raises(coupler.InputError, match="both have catches"):
        load([project])


def test_biology_that_ends_early_is_carried_on_with_a_warning(stock, folder_of):
    stock.m[-2:] = np.nan
    with pytest.warns(UserWarning, match=r"nm\.dat ends in 2007"):
        assert load([folder_of(stock)])[0].m[-1] == pytest.approx(stock.m[0])


def test_a_taf_survey_needs_its_time(stock, folder_of):
    (folder := folder_of(stock, "taf")).joinpath("surveytime.csv").unlink()
    (folder / "spring.csv").rename(folder / "survey_spring.csv")
    with pytest.raises(coupler.InputError, match=r"model\.fleets\.survey_spring\.time"):
        load([folder])


def test_the_assessment_that_is_handed_on_agrees_with_the_table(stock, folder_of):
    """It ends with the catches. A later survey gives the next year's numbers."""
    stock.logs[0, -1] = np.nan
    results = run(folder_of(stock))
    given, table = results.recordings(Assessment)[0].last, results.table("assessment")
    assert given.year[-1] == 2008
    assert given.ssb == pytest.approx(table.ssb_t[:-1])
    assert given.mean_f == pytest.approx(table.f[:-1])
    assert given.next_numbers[0] == pytest.approx(table.recruits.iloc[-1])
    assert given.covariance[0, 0] == pytest.approx(table.recruits_log_sd.iloc[-2] ** 2)
    drawn = numbers_after(given, assessment_errors(given, _normal(), None))
    assert np.log(drawn[:, 0]).std() == pytest.approx(table.recruits_log_sd.iloc[-1], rel=0.03)


def test_a_phase_can_repeat_the_assessed_years(stock, folder_of):
    stock.logs[0, -1] = np.nan
    components = {
        "assessment": {"use": "state-space", "folder": str(folder_of(stock)), "peels": 0},
        "history": {"use": "assessed-f"},
        "stock": {"use": "age-structured", "recruitment": {"curves": "resampled"}},
    }
    phases = {"past": {"years": "of assessment", "run": ["history", "stock"]}}
    results = coupler.run({"components": components, "phases": phases}, quiet=True)
    assessed = results.table("assessment").ssb_t[:-1].tolist()
    assert results.table("stock").ssb_t.tolist() == pytest.approx(assessed)


def test_survivors_beyond_the_data_are_as_uncertain_as_the_model_predicts(stock):
    """The prediction is the same model, fitted with a last year that has no observations."""
    stock.logs[:, -1] = np.nan
    model = default_model(stock)
    predicted, ended = fit(stock, model), fit(stock.with_logs(stock.logs), model)
    row = len(ended.data.years) - 1
    assert ended.covariance_after(row) == pytest.approx(predicted.covariance_after(row), abs=1e-3)


def _normal():
    return np.random.default_rng(1).normal(size=(10_000, 10))
