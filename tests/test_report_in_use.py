"""A reader clicks, slides and points in a report, and sees the numbers of its tables."""

import re

import attrs
import numpy as np
import pandas as pd
import pytest

import coupler
from coupler.report import Figure, Finding, Section, Table, panels

pytestmark = pytest.mark.slow

#: Finds where a point of a named trace is in the window, after it has been scrolled into view.
WHERE = """(plot, [name, index]) => {
    plot.scrollIntoView({block: "center"});
    const trace = plot.data.find(one => one.name === name && one.hoverinfo !== "skip");
    const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
    return [box.x + xaxis._offset + xaxis.c2p(trace.x.at(index)),
            box.y + yaxis._offset + yaxis.c2p(trace.y.at(index))];
}"""


def pointed(page, plot, name, index):
    """The lines of the label that shows when the pointer is on a point."""
    page.mouse.move(0, 0)
    plot.locator(".hovertext").wait_for(state="detached")
    page.mouse.move(*plot.evaluate(WHERE, [name, index]))
    plot.locator(".hovertext").wait_for()
    return plot.locator(".hovertext tspan.line").all_text_contents()


def numbers(line):
    return [float(one) for one in re.findall(r"-?[\d.]+(?:e-\d+)?", line.rpartition(":")[2])]


def unfolded(page, name):
    figure = page.locator(f"#figure-{name}")
    section = page.locator("details.section", has=figure)
    if section.count() and section.get_attribute("open") is None:
        section.locator("> summary").click()
    return figure


@pytest.fixture(scope="module")
def sandeel(tmp_path_factory):
    small = {
        **{"larvae.per_cell": 5, "larvae.tracks": 10, "drift.years": "2003-2004"},
        **{"spinup.years": 6, "forecast.years": "2005-2009", "forecast.members": 6},
        "variants": {"fished": {}, "closed": {"forecast.set.fishery.f": 0}},
    }
    return coupler.run("sandeel", tmp_path_factory.mktemp("run"), set=small, quiet=True)


@pytest.fixture(scope="module")
def page(sandeel, browse):
    with browse(sandeel.folder, viewport={"width": 1280, "height": 800}) as page:
        yield page


def test_the_first_screen_has_the_answer_a_figure_and_what_is_not_real(page):
    for part in ("#answer > .first", "#answer figure .panels", "#trust", "#not-real h3"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 800, part
    assert "habitat" in page.locator("#not-real").inner_text()
    assert page.locator("details.section[open]").count() == 0


def test_pointing_at_a_curve_shows_the_median_and_band_of_the_stock_table(page, sandeel):
    stock = sandeel.tables["stock"].query("variant == 'fished' and year == 2008")
    expected = stock.groupby("member")["ssb_t"].sum().quantile([0.5, 0.05, 0.95])
    plot = unfolded(page, "outlook").locator(".js-plotly-plot").first
    name, year, median, band = pointed(page, plot, "SSB", -2)
    unit = {"(Mt)": 1e6, "(kt)": 1e3}[re.search(r"\(.t\)", median)[0]]
    assert (name, year) == ("SSB", "Year: 2008")
    assert unit * np.r_[numbers(median), numbers(band)] == pytest.approx(expected, rel=1e-3)


def test_a_variant_is_switched_off_and_on(page):
    figure = unfolded(page, "variants_by_year")
    drawn = figure.locator(".scatterlayer .trace")
    drawn.first.wait_for(state="attached")
    both = drawn.count()
    figure.get_by_label("closed").uncheck()
    assert drawn.count() == both // 2
    figure.get_by_label("closed").check()
    assert drawn.count() == both


def test_a_click_on_a_bank_shows_where_its_larvae_go_and_come_from(page, sandeel):
    links = sandeel.tables["transport"].query("source != destination")
    link = links.iloc[len(links) // 2]
    source, destination = int(link["source"]), int(link["destination"])
    live = unfolded(page, "transport").locator(".map")
    plot = live.locator(".js-plotly-plot")
    for direction, chosen, other in [(0, source, destination), (1, destination, source)]:
        live.get_by_label("Direction").select_option(index=direction)
        pointed(page, plot, "cells", chosen)
        page.mouse.click(*plot.evaluate(WHERE, ["cells", chosen]))
        live.locator("output", has_text=f"cell {chosen} ").wait_for()
        cell, share = pointed(page, plot, "cells", other)
        assert cell.startswith(f"Cell {other},")
        assert numbers(share) == pytest.approx([100 * link["transport"]], rel=1e-3)


def test_the_slider_moves_the_map_through_the_years(page, sandeel):
    table = sandeel.tables["biomass_map"]
    live = unfolded(page, "biomass_map").locator(".map")
    for position in ("0", "1"):
        live.get_by_label("Year").fill(position)
        column = table[f"tsb_t_km2_{live.locator('output').inner_text()}"]
        _, density = pointed(page, live.locator(".js-plotly-plot"), "cells", int(column.idxmax()))
        assert numbers(density) == pytest.approx([column.max()], rel=1e-3)


def test_the_drift_plays_from_the_start_of_each_track_to_its_end(page, sandeel):
    tracks = sandeel.tables["tracks"].groupby("larva")["lon"]
    live = unfolded(page, "tracks").locator(".map")
    larvae = "plot => plot.data.at(-1).x"
    start = live.locator(".js-plotly-plot").evaluate(larvae)
    assert start == pytest.approx(tracks.first().tolist(), abs=1e-4)
    live.get_by_label("Time").fill("98")
    live.get_by_text("Play").click()
    page.wait_for_function(
        "slider => slider.value === '100'", arg=live.get_by_label("Time").element_handle()
    )
    end = live.locator(".js-plotly-plot").evaluate(larvae)
    assert end == pytest.approx(tracks.last().tolist(), abs=1e-4)


def test_without_scripts_and_in_print_the_figures_are_still(page):
    plain = page.context.browser.new_page(java_script_enabled=False)
    plain.goto(page.url)
    assert plain.locator("#answer img").is_visible()
    assert not plain.locator("#figure-tracks img").is_visible()
    plain.emulate_media(media="print")
    assert plain.locator("#figure-tracks img").is_visible()
    assert not page.locator("#answer img").is_visible()
    page.emulate_media(media="print")
    assert page.locator("#answer img").is_visible()
    assert not page.locator("#answer .panels").is_visible()
    page.emulate_media(media="screen")


NAME = "</script><b>x</b> & y"


class Bars:
    """A third party's section, with a name that looks like markup."""

    @coupler.hookimpl
    def coupler_report(self):
        figure, (axes,) = panels()
        axes.bar(["north", "south"], [3, 4], label="landed")
        axes.bar(["north", "south"], [1.5, 2.5], bottom=[3, 4], label=NAME)
        axes.set(ylabel="Catch (t)")
        axes.legend()
        table = pd.DataFrame({"quantity": ["f_msy"], "mean_ssb_t": [1234.5], "settled": [True]})
        blocks = [Finding("Seven tonnes."), Figure("bars", "Bars.", table, figure)]
        return [Section("Bars", [*blocks, Table("words", "Words.", table)])]


@attrs.frozen
class Nothing:
    def run(self, experiment):
        pass


def test_a_third_partys_figure_and_table_need_no_extra_work(page, tmp_path):
    """A stacked bar shows its own size, and a table is in words."""
    coupler.run({"studies": {"it": {"use": Nothing}}}, tmp_path, plugins=[Bars()], quiet=True)
    other = page.context.browser.new_page()
    other.goto((tmp_path / "report.html").as_uri())
    plot = other.locator(".js-plotly-plot")
    name = plot.evaluate("plot => plot.data.at(-1).name")
    assert pointed(other, plot, name, 0) == [NAME, "north", "Catch (t): 1.5"]
    cells = other.locator("#table-words :is(th, td)").all_text_contents()
    assert cells == ["Quantity", "Mean SSB (t)", "Settled", "F at MSY", "1,234", "yes"]
