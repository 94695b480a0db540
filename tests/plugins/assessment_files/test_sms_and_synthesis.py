"""The files of SMS and of Stock Synthesis, with invented numbers.

SMS's layout is that of the inputs of the ICES sandeel assessments (ices-advice/2025_san.sa.2r).
That of Stock Synthesis follows the example runs in r4ss (inst/extdata: simple_small, simple_3.24).
"""

import pytest

from coupler import InputError

SMS = {
    "canum.in": "0 30 # 1 1990\n8 10 # 2 1990\n0 5 # 1 1991\n1 5 # 2 1991\n#9 9 # 1 1992\n",
    "weca.in": "0.002\t0.004\t#\t1990\t1\n0.003\t0.008\t#\t1990\t2\n" + "0.002 0.01\n" * 2,
    "natmor.in": "0 0.4\n0.5 0.3\n" * 2,
    "effort.in": "10 # 1990 1\n20 # 1991 1\n1 # 1990 2\n2 # 1991 2\n",
    "fleet_catch.in": "0.1 4 -9 # 1990\n0.1 6 2 # 1991\n\n2 8 6 # 1991\n",
}


@pytest.fixture
def sms(saved):
    return {name: saved(text, name) for name, text in SMS.items()}


def test_a_folder_of_sms_inputs_gives_yearly_values(observe, sms):
    """Catches and M add up, and the weight is that of the fish that were caught."""
    found = observe(file=sms["canum.in"].parent, area="a")
    keys = [("catch_n", 1990, 1), ("weight", 1990, 1), ("m", 1991, 1), ("effort", 1991)]
    assert [found["a", *key] for key in keys] == pytest.approx([4e4, 5, 0.7, 22])
    assert found["a", "catch", 1990] == pytest.approx(0.12 + 0.024 + 0.08)
    assert ("a", "catch_n", 1992, 0) not in found


def test_a_file_without_comments_takes_its_years_from_its_neighbours(observe, sms):
    assert observe(file=sms["natmor.in"], season=2)["natmor", "m", 1991, 0] == 0.5
    for name in ("canum.in", "weca.in", "effort.in"):
        sms[name].unlink()
    with pytest.raises(InputError, match="first_year"):
        observe(file=sms["natmor.in"])
    layout = {"first_year": 1989, "seasons": 1, "first_age": 1}
    assert observe(file=sms["natmor.in"], sms=layout)["natmor", "m", 1992, 2] == 0.3


def test_a_lost_row_is_refused(observe, saved):
    with pytest.raises(InputError, match="not whole years"):
        observe(file=saved(SMS["canum.in"].replace("8 10 # 2 1990\n", ""), "canum.in"))


def test_fleets_need_their_first_ages(observe, sms):
    with pytest.raises(InputError, match="fleet_ages"):
        observe(file=sms["fleet_catch.in"])
    found = observe(file=sms["fleet_catch.in"], sms={"fleet_ages": [0, 1]})
    assert (found["fleet 1", "index", 1990, 0], found["fleet 2", "index", 1991, 2]) == (40, 3)
    assert len(found) == 5


HEAD = "#V3.30.25.00;_safe;_compile_date:_Jun 30 2026;_Stock_Synthesis_by_Richard_Methot_(NOAA)\n"
BASIS = "_abs_F;_with_F=sum(full_Fs)"
SSB = "SSB_Virgin 9000 90\nSSB_1990 5000 500\nSSB_1991 4000 600\nSSB_1992 4500 900\n"
RECRUITS, F = "Recr_1990 70 14\nRecr_1991 60 30\n", "F_1990 0.2 0.01\nF_1991 0.1 0.01\n"
SUMMARY = f"""{HEAD}#_PARAMETERS
Eggs/kg_inter_Fem_GP_1 1 0 Fix 0.666667
Eggs/kg_slope_wt_Fem_GP_1 0 0 Fix 0.5
#_Derived_Quantities
#_Spawn_Bio
{SSB}#_Recruitment
{RECRUITS}#_F Basis= {BASIS}
{F}#_Mgmt_Quantity
ForeCatch_1991 300 30
#_Biomass
TotBio_1990 8000 0.0
TotBio_1991 7000 0.0
TotCatch_1990 1000 0.0
TotCatch_1991 300 0.0
"""
REPORT = f"""{HEAD}Y DERIVED_QUANTITIES report:6

PARAMETERS report:5
11 Eggs/kg_inter_Fem_GP_1 1 _ -3 -3 3 1 1 NA _ _  No_prior
12 Eggs/kg_slope_wt_Fem_GP_1 0 _ -3 -3 3 0 0 NA _ _  No_prior

DERIVED_QUANTITIES report:6
F_std_report_basis: {BASIS}
Label Value  StdDev (Val-1.0)/Stddev  CumNorm
{SSB}{RECRUITS}{F}
TIME_SERIES report:16  BioSmry_age:_1  Continuous_F
Area Yr Era Seas Bio_all SpawnBio dead(B):_1 obs_cat:_1 dead(B):_2 obs_cat:_2
1 1989 INIT 1 9000 6000 50 50 0 0
1 1990 TIME 1 5000 3000 400 400 0 0
1 1990 TIME 2 4000 _ 100 100 0 0
1 1991 FORE 1 4000 2000 300 _ 0 _
2 1990 TIME 1 3000 2000 0 0 200 200
2 1990 TIME 2 2000 _ 0 0 300 300
2 1991 FORE 1 3000 2000 0 _ 0 _
"""


@pytest.fixture(params=[SUMMARY, REPORT], ids=["ss_summary", "Report"])
def synthesis(request, observe, saved):
    def read(old="", new="", **settings):
        file = saved(request.param.replace(old, new), "run.sso")
        return {key[1:]: value for key, value in observe(file=file, **settings).items()}

    return read


def test_stock_synthesis_gives_its_estimates_and_not_its_forecast(synthesis):
    """Areas, seasons and fleets are summed, and recruits are in thousands."""
    first = {"ssb": 5000, "tsb": 8000, "recruits": 7e4, "f": 0.2, "catch": 1000}
    expected = {(name, 1990): value for name, value in first.items()}
    assert synthesis() == expected | {("ssb", 1991): 4000, ("tsb", 1991): 7000}
    assert synthesis(field="cv")["recruits", 1990] == 0.2


@pytest.mark.parametrize(
    ("old", "new", "lost", "name"),
    [
        (BASIS, "(F)/(F40%SPR);_with_F=Z-M;_for_ages_20_23", "f", "fishing_pressure"),
        (BASIS, "_abs_F;_with_F=Exploit(bio)", "f", "harvest_rate"),
        ("inter_Fem_GP_1 1", "inter_Fem_GP_1 250", "ssb", "stock_index"),
    ],
)
def test_a_relative_f_and_an_output_of_eggs_get_other_names(synthesis, old, new, lost, name):
    found = synthesis(old, new)
    assert (name, 1990) in found
    assert (lost, 1990) not in found
