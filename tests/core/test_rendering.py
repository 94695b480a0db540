"""Figures as pictures and as interactive charts."""

import subprocess
import sys

import numpy as np
import pytest

from coupler.report import _rendering, fan, panels


def curve(slope):
    figure, (axes,) = panels(height=1.5)
    fan(axes, [2001, 2002], slope * np.arange(202.0).reshape(2, 101), label="stock")
    axes.legend()
    return figure


def test_a_chart_has_the_median_and_the_band_that_were_drawn():
    """The bands are switched with their line."""
    ((_, chart),) = _rendering.render([curve(1)])
    *bands, line = chart["panels"][0]["traces"]
    assert [line["y"].tolist(), *np.array(line["band"]).tolist()] == [
        [50, 151],
        [5, 106],
        [95, 196],
    ]
    assert [band["name"] for band in bands] == ["stock", "stock"]


@pytest.mark.parametrize(
    "draw",
    [
        lambda axes: axes.twinx().plot([3, 4]),
        lambda axes: axes.imshow([[1, 2]]),
        lambda axes: axes.scatter([1, 2], [1, 2], c=[5, 6]),
        lambda axes: axes.quiver([1], [1]),
        lambda axes: axes.set_yscale("symlog"),
        lambda axes: axes.set_title("$x^2$"),
    ],
    ids=["second axis", "image", "colour scale", "arrows", "scale", "mathematics"],
)
def test_what_a_chart_cannot_show_truly_stays_a_picture(draw):
    figure, (axes,) = panels(height=1.5)
    axes.plot([1, 2])
    draw(axes)
    assert _rendering.render([figure])[0].chart is None


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_other_processes_draw_the_same_pictures_in_the_same_order():
    """It has a process of its own, since other tests leave threads behind."""
    code = f"""
import runpy
from coupler.report import _rendering
curve = runpy.run_path({__file__!r})["curve"]
apart = _rendering._in_processes([curve(1), curve(2)], 2)
here = _rendering.render([curve(1), curve(2)])
assert [one.picture for one in apart] == [one.picture for one in here]
assert apart[0].picture != apart[1].picture
"""
    subprocess.run([sys.executable, "-c", code], check=True)
