"""The report's sections on reference points and catch options."""

from __future__ import annotations

from collections.abc import Callable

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
from coupler_advice._points import PointTables, component_tables

_POINTS = {
    "b_lim": "B_lim (t)",
    "b_pa": "B_pa (t)",
    "b_trigger": "MSY B_trigger (t)",
    "f_msy": "F_MSY",
    "f_msy_lower": "F_MSY lower",
    "f_msy_upper": "F_MSY upper",
    "f_p05": "F_p05 without the advice rule",
    "f_p05_with_rule": "F_pa (F_p05 with the advice rule)",
    "f_p50": "F_p50",
    "f_lim": "F_lim",
    "f_target": "Target F of the advice rule",
    "msy": "MSY (t a year)",
    "b_msy": "B_MSY (t)",
}


def sections(results: Results) -> list[Section]:
    found = study_sections(results, OptionTables, lambda tables: [_options(tables)])
    found += study_sections(results, PointTables, lambda tables: [_points(tables)])
    return found + [_points(tables, label) for label, tables in component_tables(results).items()]


def _whole(tonnage: float) -> str:
    """As on an advice sheet, but a tiny catch is not rounded to none."""
    return f"{tonnage:,.0f}" if tonnage >= 100 else f"{tonnage:.3g}"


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
    shown = pd.DataFrame(
        {"Reference point": named.index.map(_POINTS), "Value": value, "Basis": named.basis}
    )
    blocks: list[Block] = [
        Finding(finding),
        Table(f"{label}reference_points", "F is per year.", tables.reference_points, shown),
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
    columns: dict[str, tuple[str, Callable[[float], str]]] = {
        "catch_t": (f"Catch {year} (t)", _whole),
        "landings_t": ("Landings (t)", _whole),
        "discards_t": ("Discards (t)", _whole),
        "f": (f"F {year}", "{:.3f}".format),
        "ssb_t": (f"SSB {year + 1} (t)", _whole),
        "ssb_change": ("SSB change", "{:+z.0%}".format),
        "catch_change": ("Catch change", "{:+z.0%}".format),
        "risk": ("Chance below B_lim", "{:.1%}".format),
    }
    if not (table.discards_t > 1e-3 * table.catch_t).any():
        del columns["landings_t"], columns["discards_t"]
    sheet = pd.DataFrame({"Basis": table.basis})
    for name, (header, form) in columns.items():
        sheet[header] = ["" if np.isnan(one) else form(one) for one in table[name]]
    if table.remark.fillna("").any():
        sheet["Remark"] = table.remark.fillna("")
    caption = (
        f"Changes are from the SSB of {year} and the catch of {year - 1}. The last number is the "
        f"chance that SSB is below B_lim in {year + 1}, if that catch is taken."
    )
    basis = {"name": "Quantity", "value": "Value", "basis": "Basis"}
    blocks: list[Block] = [
        _choices(table),
        Table("catch_options", caption, table, sheet),
        Table("catch_basis", "The assumptions behind the options.", tables.catch_basis, basis),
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
    doubt = (
        "The catch options hold only if the assessment is right. They use recent weights and "
        "selectivity, and an assumed recruitment. The section on catch options lists these."
    )
    return Section("Catch options", [*blocks, Finding(doubt, about_trust=True)], order=2)


def _choices(table: pd.DataFrame) -> Figure:
    year, rows = table.year.iloc[0], table.dropna(subset="catch_t")
    has_risk = bool(rows.risk.notna().any())
    figure, axes = panels(2 + has_risk, 3, 0.9 + 0.2 * len(rows), sharey=True)
    places, colours = np.arange(len(rows)), [COLOURS[1], *[COLOURS[0]] * (len(rows) - 1)]
    labels = {"catch_t": f"Catch in {year}", "ssb_t": f"SSB in {year + 1}"}
    for panel, (name, label) in zip(axes, labels.items(), strict=False):
        size, unit = mass_unit(rows[name].max())
        panel.barh(places, rows[name] / size, color=colours)
        panel.set_xlabel(f"{label} ({unit})")
    if has_risk:
        axes[2].barh(places, 100 * rows.risk, color=colours)
        axes[2].axvline(5, color="black", linestyle=":", linewidth=1)
        axes[2].set_xlabel("Chance below B_lim (%)")
    axes[0].set_yticks(places, rows.basis)
    axes[0].invert_yaxis()
    caption = "What each option catches, and what it leaves."
    caption += " The dotted line is the 5% that ICES accepts." * has_risk
    return Figure("catch_choices", caption, rows[["basis", *labels, "risk"]], figure)
