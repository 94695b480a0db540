"""Yearly mean temperatures of an ocean whose means are known."""

import attrs
import numpy as np
import pytest

import coupler
from coupler_interfaces import Day, Environment, OceanFrame, OceanGrid, Year

LON, LAT = np.meshgrid([0.0, 1, 2], [0.0, 30, 60])
BED = np.array([[40.0, 20, 0]] * 3)
GRID = OceanGrid(
    lon=LON,
    lat=LAT,
    mask=BED > 0,
    bed=BED,
    level_depth=np.array([5, 15, 30])[:, None, None] + 0 * BED,
)
#: The levels stand for 10, 12.5 and 17.5 m of the deep column, and 10 and 10 m of the shallow one.
PROFILE = np.array([8.0, 4, 0])
DEEP, SHALLOW = (8 * 10 + 4 * 12.5) / 40, 6.0


@attrs.frozen
class Tank:
    """It warms by 0.1 °C a day from 1 March, and by 0.1 °C for each degree of latitude."""

    heated: bool = True

    def step(self, now: Day) -> OceanFrame:
        still = np.where(GRID.wet, 0, np.nan)
        warming = 0.1 * (now.index - Day(now.year, 3, 1).index)
        temperature = still + PROFILE[:, None, None] + 0.1 * LAT + warming
        return OceanFrame(
            grid=GRID, hour=12, u=still, v=still, temperature=temperature if self.heated else None
        )


@pytest.fixture
def run(plugin, tmp_path):
    def run(cells="0,0,a\n1,60,b", heated=True, out=None, **more):
        (tmp_path / "cells.csv").write_text(f"lon,lat,area\n{cells}\n")
        components = {
            "ocean": {"use": "tank", "heated": heated},
            "habitat": {"use": "habitat-table", "file": str(tmp_path / "cells.csv")},
            "mean": {"use": "ocean-temperature", "season": "1 Mar to 15 Mar", "every": 5} | more,
        }
        phases = {"only": {"years": "2000-2001", "run": list(components)}}
        config = {"components": components, "phases": phases}
        return coupler.run(config, out=out, plugins=[plugin(tank=Tank)], quiet=True)

    return run


def test_means_are_weighted_by_thickness_and_area(run):
    """The season's middle day is 0.7 °C warmer, and rows count by the cosine of latitude."""
    means = run().recordings(Environment)[0][Year(2001)]
    rows = np.average([0, 3, 6], weights=[1, np.sqrt(3) / 2, 0.5])
    assert means["temperature"] == pytest.approx((DEEP + SHALLOW) / 2 + rows + 0.7)
    assert means["temperature_a"] == pytest.approx(DEEP + 0.7)
    assert means["temperature_b"] == pytest.approx(SHALLOW + 6 + 0.7)


def test_the_report_has_the_map_and_the_series(run, tmp_path):
    """Their tables hold each sea cell and each year."""
    results = run(out=tmp_path / "run")
    assert results.table("ocean_temperature")["year"].tolist() == [2000, 2001]
    assert results.table("ocean_temperature_map")["temperature_c"][0] == pytest.approx(DEEP + 0.7)


@pytest.mark.parametrize(
    ("port", "table"),
    [("mean_temperature", "ocean_temperature_map"), ("environment", "ocean_temperature")],
)
def test_the_report_shows_what_was_recorded(run, tmp_path, port, table):
    """The map and the series do not need each other."""
    run(out=tmp_path / "run", record=[port])
    assert [file.stem for file in (tmp_path / "run" / "tables").glob("ocean_*")] == [table]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"heated": False}, "no temperature"),
        ({"cells": "90,0,a"}, "from the ocean's nearest water"),
    ],
)
def test_what_cannot_be_averaged_is_refused(run, settings, message):
    """There is no mean without temperature, or far from the ocean."""
    with pytest.raises(coupler.InputError, match=message):
        run(**settings)
