"""Configs that hold Python values, and results in Python."""

from pathlib import Path

import attrs
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import coupler
from coupler import parameter
from coupler.report import Section, Table
from coupler_interfaces import Fishing, Year

GADOID = {
    "species": "gadoid",
    "years": (2001, 2004),
    "components": {"fleet": {"use": "fixed-f"}, "stock": {"use": "population"}},
}


@attrs.frozen
class Rising:
    rate: float = parameter(0.1, "Rise of F in a year")

    def step(self, now: Year) -> Fishing:
        return Fishing(f=self.rate * (now.year - 2000))


@attrs.frozen
class Counting:
    def run(self, experiment):
        experiment.table("count", pd.DataFrame({"phases": [len(experiment.phases)]}))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    changes = {"fleet.use": Rising, "studies.count": {"use": Counting}}
    return coupler.run(GADOID, tmp_path_factory.mktemp("run"), set=changes, quiet=True)


def test_a_class_serves_as_a_component_or_a_study(results):
    assert results.tables["stock"]["f"].tolist() == pytest.approx([0.1, 0.2, 0.3, 0.4])
    assert results.tables["count"]["phases"].tolist() == [1]


def test_two_classes_of_one_name_stay_apart():
    class Other:
        def step(self, now: Year) -> Fishing:
            return Fishing(f=0.7)

    other = attrs.frozen(type("Rising", (Other,), {}))
    variants = {"a": {"fleet.use": Rising}, "b": {"fleet": {"use": other}}}
    stock = coupler.run(GADOID | {"variants": variants}, quiet=True).tables["stock"]
    assert stock.groupby("variant")["f"].last().tolist() == pytest.approx([0.4, 0.7])


@pytest.mark.parametrize(
    "years", [(2001, 2004), [2001, 2004], range(2001, 2005), np.r_[2001, 2004]]
)
def test_years_may_be_a_pair_or_a_range(years):
    assert ": 2001-2004" in coupler.check(GADOID | {"years": years}, quiet=True)


@pytest.mark.parametrize("years", [(2004, 2001), (2001, 2003, 2004)])
def test_years_that_run_backward_or_have_gaps_are_refused(years):
    with pytest.raises(coupler.InputError, match="the first and last"):
        coupler.check(GADOID | {"years": years}, quiet=True)


CATCHES = pd.DataFrame({"year": [2001, 2002, 2003, 2004], "F": [0.3, 0.1, 0.25, 1 / 3]})


@pytest.mark.parametrize(
    "frame",
    [
        CATCHES,
        CATCHES.set_index("year"),
        CATCHES.set_index("year").rename_axis(None),
        CATCHES[::-1],
    ],
    ids=["column", "index", "unnamed index", "row numbers"],
)
def test_a_data_frame_serves_as_a_file(frame, tmp_path):
    """It is kept in the run folder, so the folder's own config runs again."""
    changes = {"table": {"use": "assessment-table", "file": frame}, "fleet.use": "historical-f"}
    changes["table"]["area"] = "stock"
    out = tmp_path / "run"
    assert coupler.check(GADOID, set=changes, quiet=True)
    first = coupler.run(GADOID, out, set=changes, quiet=True).tables["stock"]
    assert first["f"].tolist() == pytest.approx(CATCHES["F"].tolist())
    assert coupler.run(out / "config.yaml", quiet=True).tables["stock"].equals(first)


def test_a_dataset_serves_as_a_file():
    lon = xr.DataArray([1.0, 2.0, 3.0], dims="lon", attrs={"units": "degrees_east"})
    lat = xr.DataArray([55.0, 56.0], dims="lat", attrs={"units": "degrees_north"})
    mask = xr.Dataset({"mask": (("lat", "lon"), [[0, 1, 0], [0, 0, 1]])}, {"lon": lon, "lat": lat})
    config = {"components": {"habitat": {"use": "habitat-mask", "file": mask}}}
    habitat = coupler.run(config, quiet=True)["main/habitat.habitat"]
    assert sorted(zip(habitat.lon.values, habitat.lat.values, strict=True)) == [(2, 55), (3, 56)]


def test_a_misspelt_table_raises_an_error_with_the_names(results):
    """The method `table` still gives None, as programs written for 0.1 expect."""
    with pytest.raises(KeyError, match=r'no table "stocks".*Did you mean "stock".*biomass, catch'):
        results.tables["stocks"]
    assert results.table("stocks") is None
    assert "stock" in results.tables


def test_a_stored_run_draws_its_figures_and_shows_itself(results):
    stored = coupler.Results.open(results.folder)
    biomass = stored.plot().axes[0].lines[0].get_ydata()
    tonnes = stored.tables["stock"]["tsb_t"].to_numpy()
    assert biomass / biomass[0] == pytest.approx(tonnes / tonnes[0])
    assert stored.plot("catch")._repr_png_().startswith(b"\x89PNG")
    for part in ("The total biomass goes from", "<img", "main/stock.stock_summary", "count"):
        assert part in stored._repr_html_()


def test_two_plugins_that_choose_one_name_both_keep_their_numbers(tmp_path):
    class Catch:
        @coupler.hookimpl
        def coupler_report(self):
            return [Section("Mine", [Table("catch", "Mine.", pd.DataFrame({"mine": [1]}))])]

    tables = coupler.run(GADOID, tmp_path, plugins=[Catch()], quiet=True).tables
    assert ("median" in tables["catch"], list(tables["catch_Catch"])) == (True, ["mine"])


@pytest.mark.slow
def test_the_notebook_runs(library, tmp_path):
    """It must show the results and a figure, without any import of matplotlib."""
    path = Path(__file__).parents[2] / "examples" / "first-steps.ipynb"
    notebook = library("nbformat").read(path, 4)
    library("ipykernel")
    library("nbclient").execute(notebook, cwd=tmp_path)
    shown = [one.get("data", {}) for cell in notebook.cells for one in cell.get("outputs", ())]
    assert any("<img" in one.get("text/html", "") for one in shown)
    assert any("image/png" in one for one in shown)
