"""The report's sections on reference points and catch options."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.ticker import PercentFormatter

from coupler import Results
from coupler.report import (
    COLOURS,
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
from coupler_advice._options import OptionTables
from coupler_advice._points import LongTerm, PointTables
from coupler_interfaces import ReferencePoints


def sections(results: Results) -> list[Section]:
    found = study_sections(results, OptionTables, lambda tables: [_options(tables)])
    found += study_sections(results, PointTables, lambda tables: [_points(tables)])
    seen: list[ReferencePoints] = []
    for curves in results.recordings(LongTerm):
        where = (curves.variant, curves.phase.name, curves.component)
        for points in results.recordings(ReferencePoints):
            is_same = (points.variant, points.phase.name, points.component) == where
            if is_same and not any(map(points.last.equals, seen)):
                is_first = not seen and not results.kept(PointTables)
                label = "" if is_first else f"{curves.variant}_{curves.component}_"
                found.append(_points(PointTables.of(points.last, curves.last), label))
                seen.append(points.last)
    return found


def _f(value: float) -> str:
    return "not found" if np.isnan(value) else f"{value:.2f}"


def _points(tables: PointTables, label: str = "") -> Section:
    named = tables.reference_points.set_index("name")
    value, basis = named.value, named.basis["b_lim"]
    finding = (
        f"For {named.area.iloc[0]}, F_MSY is {_f(value.f_msy)} ({_f(value.f_msy_lower)} to "
        f"{_f(value.f_msy_upper)}). F_p05 is {_f(value.f_p05)}, or {_f(value.f_p05_with_rule)} "
        f"with the advice rule, and F_lim is {_f(value.f_lim)}. B_lim is {tonnes(value.b_lim)} "
        f"({basis[0].lower()}{basis[1:]})."
    )
    blocks: list[Block] = [
        Finding(finding),
        Table(
            f"{label}reference_points",
            "F is per year, and biomass in tonnes.",
            tables.reference_points,
        ),
        _long_term(tables.long_term, value, label),
        _stock_recruit(tables.stock_recruit, value.b_lim, label),
    ]
    whose = f" ({label.strip('_')})" if label else ""
    return Section(f"Reference points{whose}", blocks, order=3)


def _long_term(table: pd.DataFrame, value: pd.Series, label: str) -> Figure:
    figure, axes = panels(3, 3)
    for panel, name, words in zip(axes, ("yield", "ssb"), ("Yield", "SSB"), strict=False):
        size, unit = mass_unit(table[f"{name}_t"].max())
        low, median, high = (table[f"{name}{end}_t"] / size for end in ("_q05", "", "_q95"))
        panel.fill_between(table.f, low, high, alpha=0.2, linewidth=0)
        panel.plot(table.f, median)
        panel.axvline(value.f_msy, color=COLOURS[1], linestyle="--", linewidth=1)
        panel.set(xlabel="Target F", ylabel=f"{words} ({unit})", ylim=(0, 2 * median.max() or 1))
    axes[1].axhline(value.b_lim / size, color="black", linestyle=":", linewidth=1)
    axes[2].plot(table.f, table.risk, label="Constant F")
    axes[2].plot(table.f, table.risk_with_rule, color=COLOURS[2], label="Advice rule")
    axes[2].axhline(0.05, color="black", linestyle=":", linewidth=1)
    axes[2].set(xlabel="Target F", ylabel="Chance of SSB below B_lim", ylim=(0, 1.02))
    axes[2].yaxis.set_major_formatter(PercentFormatter(1))
    axes[2].legend()
    caption = (
        "The long term at each F, as median and 90% interval. The dashed line is F_MSY. The dotted "
        "lines are B_lim and a chance of 5%."
    )
    return Figure(f"{label}long_term", caption, table, figure)


def _stock_recruit(table: pd.DataFrame, b_lim: float, label: str) -> Figure:
    figure, (panel,) = panels(1)
    (size, unit), pairs = mass_unit(table.ssb_t.max()), table.sort_values("ssb_t")
    ssb = pairs.ssb_t / size
    panel.fill_between(ssb, pairs.fitted_q05 / 1e6, pairs.fitted_q95 / 1e6, alpha=0.2, linewidth=0)
    panel.plot(ssb, pairs.fitted / 1e6)
    panel.plot(ssb, pairs.recruits / 1e6, "k.")
    panel.axvline(b_lim / size, color="black", linestyle=":", linewidth=1)
    panel.set(xlabel=f"SSB ({unit})", ylabel="Recruits (millions)", xlim=(0, None), ylim=(0, None))
    caption = (
        "Each year class, with the median and the 90% interval of the curves that were fitted to "
        "resamples. The dotted line is B_lim."
    )
    return Figure(f"{label}stock_recruit", caption, table, figure)


def _options(tables: OptionTables) -> Section:
    table = tables.catch_options
    year, first = table.year.iloc[0], table.iloc[0]
    columns = {
        "catch_t": (f"Catch {year} (t)", "{:,.0f}"),
        "landings_t": ("Landings (t)", "{:,.0f}"),
        "discards_t": ("Discards (t)", "{:,.0f}"),
        "f": (f"F {year}", "{:.3f}"),
        "ssb_t": (f"SSB {year + 1} (t)", "{:,.0f}"),
        "ssb_change": ("SSB change", "{:+.0%}"),
        "catch_change": ("Catch change", "{:+.0%}"),
        "risk": ("Chance below B_lim", "{:.1%}"),
    }
    if not table.discards_t.any():
        del columns["landings_t"], columns["discards_t"]
    sheet = pd.DataFrame({"Basis": table.basis})
    for name, (header, form) in columns.items():
        sheet[header] = ["" if np.isnan(one) else form.format(one) for one in table[name]]
    if table.remark.fillna("").any():
        sheet["Remark"] = table.remark.fillna("")
    caption = (
        f"Changes are from the SSB of {year} and the catch of {year - 1}. The chance is that of "
        f"SSB in {year + 1}, if that catch is taken. catch_options.csv has these as numbers."
    )
    blocks: list[Block] = [
        Table("catch_sheet", caption, sheet),
        Table("catch_basis", "What the options rest on.", tables.catch_basis),
    ]
    if not np.isnan(first.f):
        risk = (
            "" if np.isnan(first.risk) else f", with a {first.risk:.0%} chance of being below B_lim"
        )
        text = (
            f'The option "{first.basis}" gives a catch of {tonnes(first.catch_t)} in {year}, at '
            f"F = {first.f:.2f}. It leaves an SSB of {tonnes(first.ssb_t)} in {year + 1}{risk}."
        )
        blocks.insert(0, Finding(text))
    return Section("Catch options", blocks, order=2)
