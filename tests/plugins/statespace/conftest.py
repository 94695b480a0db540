"""An invented stock, and its files in each format."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

NAMES = {  # in SAM, in Lowestoft with the type code, and in TAF
    "catch": ("cn", "canum", 2, "catage"),
    "catch_weight": ("cw", "weca", 3, "wcatch"),
    "stock_weight": ("sw", "west", 4, "wstock"),
    "m": ("nm", "natmor", 5, "natmort"),
    "maturity": ("mo", "matprop", 6, "maturity"),
    "f_before_spawning": ("pf", "fprop", 7, "propf"),
    "m_before_spawning": ("pm", "mprop", 8, "propm"),
}


@pytest.fixture(scope="session")
def plain():
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("equations.py"))))


def _rows(values):
    return "".join(
        " ".join(f"{v:.17g}" for v in row) + "\n" for row in np.nan_to_num(values, nan=-1)
    )


@pytest.fixture
def folder_of(tmp_path):
    """Writes data as a folder of "sam", "lowestoft" or "taf" files."""

    def write(data, form="sam"):
        (folder := tmp_path / form).mkdir(exist_ok=True)
        years, ages = (f"{span[0]} {span[-1]}\n" for span in (data.years, data.ages))

        def table(name, values, columns):
            frame = pd.DataFrame(values, pd.Index(data.years, name="Year"), columns)
            frame.to_csv(folder / f"{name}.csv")

        for quantity, (sam, lowestoft, code, taf) in NAMES.items():
            values = np.exp(data.logs[0]) if quantity == "catch" else getattr(data, quantity)
            if form == "taf":
                table(taf, values, [*data.ages[:-1], f"{data.ages[-1]}+"])
            else:
                name, code = (f"{sam}.dat", 2) if form == "sam" else (f"{lowestoft}.txt", code)
                (folder / name).write_text(f"Title\n1 {code}\n{years}{ages}1\n{_rows(values)}")
        text, times = "Surveys\n103\n", {}
        for fleet, logs in zip(data.fleets[1:], data.logs[1:], strict=True):
            own, values = [data.ages[c] for c in fleet.columns], np.exp(logs[:, fleet.columns])
            span = "-1 -1" if fleet.kind == "ssb" else f"{own[0]} {own[-1]}"
            start, end = times[fleet.name] = max(fleet.time - 0.125, 0), fleet.time + 0.125
            text += f"{fleet.name}\n{years}1 1 {start} {end}\n{span}\n"
            text += _rows(2 * np.column_stack([np.ones(len(values)), values]))  # an effort of 2
            if form == "taf":
                table(fleet.name, values, ["SSB"] if fleet.kind == "ssb" else own)
        if form == "taf":
            pd.DataFrame(times).to_csv(folder / "surveytime.csv", index=False)
        else:
            (folder / ("survey.dat" if form == "sam" else "fleet.txt")).write_text(text)
        return folder

    return write
