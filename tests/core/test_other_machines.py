"""Code pages, locked folders, few cores, little memory, and names in any script."""

import base64
import os
import subprocess
import sys
import warnings

import attrs
import pandas as pd
import pytest

import coupler
from coupler import RunError, _machine
from coupler._run.publishing import keep_table
from coupler.report import panels
from coupler.report._drawing import house_style
from coupler.report._pictures import picture
from coupler.tables import read_table
from coupler_interfaces import Environment, Year

NAMES = ["北海", "_west", "-south", "=1+1", "'-quoted", "'plain", "-5"]


def test_output_to_a_file_survives_a_code_page_without_greek():
    """Windows gives a redirected stream its code page."""
    code = (
        "import sys; sys.stdout.reconfigure(encoding='cp1252'); import coupler._cli as c; c.main()"
    )
    done = subprocess.run([sys.executable, "-c", code, "describe", "spam"], capture_output=True)
    assert done.returncode == 0
    assert any(ord(letter) > 255 for letter in done.stdout.decode())


def test_numba_falls_back_on_our_cache(monkeypatch, tmp_path):
    """Only when it can write neither beside the code nor in the home folder."""
    monkeypatch.setattr(os, "environ", {"COUPLER_CACHE": str(tmp_path)})
    monkeypatch.delitem(sys.modules, "numba", raising=False)
    monkeypatch.setattr(_machine, "_is_writable", lambda folder: True)
    _machine.place_library_caches()
    assert "NUMBA_CACHE_DIR" not in os.environ
    monkeypatch.setattr(_machine, "_is_writable", lambda folder: folder.is_relative_to(tmp_path))
    _machine.place_library_caches()
    assert os.environ["NUMBA_CACHE_DIR"] == str(tmp_path / "plugins" / "numba")


def test_cores_are_those_that_the_process_may_use(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: {4, 5, 9}, raising=False)
    assert _machine.cores() == 3


@attrs.frozen
class Greedy:
    def step(self, now: Year) -> Environment:
        raise MemoryError


def test_running_out_of_memory_is_explained(plugin):
    config = {"years": 1, "components": {"greedy": {"use": "greedy"}}}
    with pytest.raises(RunError, match=r'(?s)"greedy".*ran out of memory.*fewer members'):
        coupler.run(config, plugins=[plugin(greedy=Greedy)], quiet=True)


def test_a_legend_keeps_a_name_that_starts_with_an_underscore():
    _, (axes,) = panels()
    axes.plot([0, 1], label="_west")
    axes.plot([0, 1])
    axes.bar([0, 1], [1, 2], label="_bank")
    assert [text.get_text().strip("\u200b") for text in axes.legend().texts] == ["_west", "_bank"]


@pytest.mark.parametrize(("name", "kind"), [("北海", "svg+xml"), ("Ærø λ", "png")])
def test_letters_that_our_font_lacks_are_left_to_the_browser(name, kind):
    with warnings.catch_warnings(action="error"), house_style():
        figure, (axes,) = panels()
        axes.plot([0, 1], label="_west")
        axes.legend(title=name)
        head, content = picture(figure).split(",")
    assert head == f"data:image/{kind};base64"
    assert kind == "png" or f">{name}</text>" in base64.b64decode(content).decode()


def test_our_own_tables_read_back_as_they_were(tmp_path):
    """Although what looks like a formula is written after an apostrophe."""
    values = {"indicator": ["rain"], "value": [[1]]}
    rain = {"use": "constant", "gives": "Environment", "values": values}
    results = coupler.run({"years": 1, "components": {"rain": rain}}, tmp_path / "run", quiet=True)
    keep_table(results, "names", pd.DataFrame({"area": NAMES, "-x": range(len(NAMES))}))
    table = read_table(tmp_path / "run/tables/names.csv")
    assert table.column("area").text().tolist() == NAMES
    assert table.columns[1].header == "-x"
    results._tables.clear()
    assert results.table("names").to_dict("list") == {"area": NAMES, "-x": [*range(len(NAMES))]}


def test_outside_ci_a_missing_package_of_r_skips_the_test(r_with, monkeypatch):
    monkeypatch.delenv("CI", raising=False)
    with pytest.raises(pytest.skip.Exception, match="needs R with absent"):
        r_with("absent")
