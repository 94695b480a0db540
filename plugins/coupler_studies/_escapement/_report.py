"""The report's section on catch options by area."""

from __future__ import annotations

import pandas as pd

from coupler import Results
from coupler.report import (
    Block,
    Figure,
    Finding,
    Section,
    Table,
    mass_unit,
    panels,
    study_sections,
    tonnes,
)
from coupler_studies._escapement._study import RULE, EscapementTables

_TONNES, _F = "{:,.0f}", "{:.2f}"
_BESIDE = {
    "area": ("Area", "{}"),
    "catch_t": ("Our catch (t)", _TONNES),
    "published_catch_t": ("Their catch (t)", _TONNES),
    "f": ("Our F", _F),
    "published_f": ("Their F", _F),
    "ssb_t": ("Our SSB next year (t)", _TONNES),
    "published_ssb_t": ("Their SSB next year (t)", _TONNES),
    "source": ("Source", "{}"),
}


def sections(results: Results) -> list[Section]:
    return study_sections(results, EscapementTables, lambda tables: [_section(tables)])


def _in_words(table: pd.DataFrame, columns: dict[str, tuple[str, str]]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            heading: ["" if pd.isna(one) else form.format(one) for one in table[name]]
            for name, (heading, form) in columns.items()
        }
    )


def _section(tables: EscapementTables) -> Section:
    options, beside = tables.catch_options, tables.published_advice
    year, ruled = options.year.iloc[0], options[options.basis == RULE]
    catches = [f"{tonnes(row.catch_t)} in area {row.area}" for row in ruled.itertuples()]
    text = f"For {year}, the escapement rule gives a catch of {', '.join(catches)}."
    for row in beside.itertuples() if beside is not None else ():
        text += f" The published advice for area {row.area} was {tonnes(row.published_catch_t)}."
    if risky := [f"{r.risk:.0%} in area {r.area}" for r in ruled.itertuples() if r.risk > 0.05]:
        text += f" The chance that SSB is below B_lim in {year + 1} is then {', '.join(risky)}."
    columns = {
        "area": ("Area", "{}"),
        "basis": ("Basis", "{}"),
        "catch_t": (f"Catch in {year} (t)", _TONNES),
        "f": (f"F in {year}", _F),
        "ssb_t": (f"SSB in {year + 1} (t)", _TONNES),
        "ssb_q05_t": ("Lower end, 5% (t)", _TONNES),
        "ssb_q95_t": ("Upper end, 95% (t)", _TONNES),
        "risk": ("Chance below B_lim", "{:.0%}"),
        "remark": ("Remark", "{}"),
    }
    caption = (
        "Catch and SSB are the medians of the ensemble at that F. The interval and the chance "
        "describe next year's SSB if that catch is taken in full."
    )
    blocks: list[Block] = [
        Finding(text),
        _advice(ruled, year),
        Table("catch_options", caption, options, _in_words(options, columns)),
    ]
    if beside is not None:
        about = f"The rule's catch in {year}, beside the advice that was published."
        blocks.append(Table("published_advice", about, beside, _in_words(beside, _BESIDE)))
    return Section("Catch options by area", blocks, order=1)


def _advice(ruled: pd.DataFrame, year: int) -> Figure:
    figure, (left, right) = panels(2)
    size, unit = mass_unit(ruled.ssb_q95_t.max())
    left.bar(ruled.area, ruled.catch_t / size)
    left.set(xlabel="Area", ylabel=f"Catch in {year} ({unit})")
    right.vlines(ruled.area, ruled.ssb_q05_t / size, ruled.ssb_q95_t / size)
    right.plot(ruled.area, ruled.ssb_t / size, "o")
    right.set(xlabel="Area", ylabel=f"SSB in {year + 1} ({unit})", ylim=(0, None))
    right.margins(x=0.15)
    caption = "The catch that the escapement rule gives, and the SSB left, with its 90% interval."
    return Figure("advice_by_area", caption, ruled, figure)
