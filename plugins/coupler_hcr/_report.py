"""The report's sections on harvest rules, their drivers and their studies."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import PercentFormatter

from coupler import Results
from coupler.report import COLOURS, Figure, Finding, Section, Table, mass_unit, panels, tonnes
from coupler_hcr import _figures as figures
from coupler_hcr._assumptions import assumptions
from coupler_hcr._drivers import DriverGenerator, DriverTable, OceanDriver
from coupler_hcr._measures import Trajectories, performance, trajectories, whole
from coupler_hcr._sentences import compared, described, is_comparable, percent, precision, verdict
from coupler_hcr._studies import ResponseTables, TuningTables
from coupler_hcr._tacs import misses
from coupler_interfaces import Advice, Environment

_DRIVERS = (DriverTable, DriverGenerator, OceanDriver)
_MEANINGS = (
    "Prob1 is the mean yearly chance of being below B_lim, Prob2 the chance of being below it at "
    "least once, and Prob3 the highest yearly chance. Cumulative risk also counts a TAC that could "
    "not be taken. ± is the Monte Carlo standard error. Variants share their random draws, so they "
    "are compared member by member, and a difference within two standard errors is not called one."
)
_RISKS = {
    "Prob1 (%)": "Below B_lim in a mean year, Prob1 (%)",
    "Prob2 (%)": "Below B_lim at least once, Prob2 (%)",
    "Prob3 (%)": "Below B_lim in the worst year, Prob3 (%)",
}
_TOTALS = " All areas together are held against the sum of their B_lim, which can hide a weak area."


def sections(results: Results) -> Iterator[Section]:
    if found := trajectories(results):
        yield _performance(found)
    elif results.recordings(Advice):
        text = 'For risk, yield and stability, add "{use: performance, b_lim: ...}" to the phase.'
        yield Section("Harvest rules", [text], order=8)
    if missed := list(misses(results)):
        yield Section("F against its target", missed, order=59)
    if len(assumed := assumptions(results)):
        yield _assumptions(assumed)
    # Several studies of one kind share a section, in which the setting tells them apart.
    if trials := [one.tuning for one in results.kept(TuningTables).values()]:
        yield _tuning(trials)
    if curves := [one.response for one in results.kept(ResponseTables).values()]:
        yield _response(curves)
    yield from _drivers(results)


def _performance(found: Trajectories) -> Section:
    first = next(iter(found))
    findings: list[str | Finding] = [Finding(verdict(found))] if len(found) > 1 else []
    for variant, areas in list(found.items())[: figures.MOST_DRAWN]:
        if variant != first and is_comparable(areas, found[first]):
            text = f"{variant} against {first}: {compared(areas, found[first])}"
        else:
            start = f'In the variant "{variant}"' if len(found) > 1 else "Under this management"
            text = f"{start}, {described(areas)}"
        findings.append(text if len(found) > 1 else Finding(text))
    if whole(found[first]).members > 1:
        findings.append(Finding(precision(found[first]), about_trust=True))
    kobe = (
        figures.kobe(found) or 'For a Kobe plot, give the "performance" component b_msy and f_msy.'
    )
    brief = _brief(performance(found))
    caption = "Means over the years and members. performance.csv has these as numbers."
    blocks: list[str | Finding | Table | Figure] = [
        *findings,
        _MEANINGS + _TOTALS * (len(found[first]) > 1),
        Table("performance_brief", caption, brief, brief.rename(columns=_RISKS)),
        figures.outcomes(found),
        *([figures.trade_off(found)] if len(found) > 1 else []),
        kobe,
    ]
    return Section("Harvest rules", blocks, order=8)


def _brief(table: pd.DataFrame) -> pd.DataFrame:
    size, unit = mass_unit(table["yield_t"].max() / 10)
    columns = {
        "yield_t": (f"Catch ({unit})", 1 / size, 1),
        "yield_variability": ("Yearly change (%)", 100, 1),
        "years_closed": ("Years closed", 1, 1),
        "prob1": ("Prob1 (%)", 100, 1),
        "prob2": ("Prob2 (%)", 100, 0),
        "prob3": ("Prob3 (%)", 100, 0),
        "cumulative_risk": ("Cumulative risk (%)", 100, 0),
    }
    brief = table[["variant", "area"]].copy()
    for name, (header, factor, digits) in columns.items():
        brief[header] = [
            "\xa0±\xa0".join(f"{number:.{digits}f}" for number in pair if not np.isnan(number))
            for pair in factor * table[[name, f"{name}_se"]].to_numpy()
        ]
    return brief


def _assumptions(table: pd.DataFrame) -> Section:
    caption = (
        "The shares by which a rule turns an estimate into a TAC, beside those of the stock model "
        "over the phase."
    )
    shown = table.assign(setting=table["setting"].str.replace("_", " ").str.capitalize())
    shown.columns = ["Variant", "Rule", "Share", "Area", "Assumed", "In the stock model"]
    block = Table("rule_assumptions", caption, table, shown)
    return Section("What the rules assume", [block], order=60)


def _by_setting(tables: list[pd.DataFrame]) -> list[tuple[str, pd.DataFrame]]:
    return [group for table in tables for group in table.groupby("setting", sort=False)]


def _tuning(trials: list[pd.DataFrame]) -> Section:
    blocks: list[Finding | Figure] = []
    for number, (setting, rows) in enumerate(_by_setting(trials)):
        tried, limit = rows[rows["role"] != "confirmation"], rows["risk_limit"].iloc[0]
        size, unit = mass_unit(tried["yield_t"].max())
        figure, axes = panels(2)
        for panel, name, scale in zip(axes, ("yield_t", "prob3"), (size, 1), strict=True):
            values, errors = tried[name] / scale, tried[f"{name}_se"] / scale
            panel.errorbar(tried["value"], values, errors, marker=".")
            for best in tried["value"][tried["role"] == "best"]:
                panel.axvline(best, color=COLOURS[1], linestyle="--", linewidth=1)
        axes[0].set(xlabel=setting, ylabel=f"Mean catch ({unit} a year)", ylim=(0, None))
        axes[1].set(xlabel=setting, ylabel="Risk in the worst year (Prob3)", ylim=(0, None))
        axes[1].axhline(limit, color="black", linestyle=":", linewidth=1)
        axes[1].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        caption = (
            "Each value that was tried, on the same draws, with one standard error. Prob3 is that "
            "of the most exposed area. The dotted line is its limit; the dashed line is the best."
        )
        blocks += [
            Finding(_tuned(setting, rows, limit)),
            Figure(f"tuning_{number + 1}", caption, rows, figure),
        ]
    return Section("Tuning", blocks, order=6)


def _tuned(setting: str, rows: pd.DataFrame, limit: float) -> str:
    roles = {row.role: row for row in rows.itertuples()}
    if "best" not in roles:
        return (
            f"No value of {setting} from {rows['value'].min():g} to {rows['value'].max():g} keeps "
            f"Prob3 within {percent(limit)}. The lowest is {percent(rows['prob3'].min())}."
        )
    best, again = roles["best"], roles.get("confirmation")
    text = (
        f"{setting} = {best.value:.4g} gives the most yield with Prob3 at most {percent(limit)}: "
        f"{tonnes(best.yield_t)} a year, at a Prob3 of {percent(best.prob3)}. Prob3 is the chance "
        "of being below B_lim in the worst year."
    )
    if again:
        text += f" On fresh draws, Prob3 is {percent(again.prob3)} ± {percent(again.prob3_se)}."
    return text


def _response(curves: list[pd.DataFrame]) -> Section:
    blocks = []
    for number, (setting, rows) in enumerate(_by_setting(curves)):
        figure, axes = panels(2)
        for panel, (name, curve) in zip(axes, rows.groupby("quantity", sort=False), strict=True):
            size, unit = mass_unit(curve["q90"].max())
            figures.draw_spread(panel, curve["f"], curve, size)
            panel.set(xlabel="Mean F (per year)", ylabel=f"{name} ({unit})", ylim=(0, None))
        caption = (
            f"The stock after {rows['years'].iloc[0]} years at each value of {setting}, as in "
            f"Fig. 3 of Skagen et al. (2013). {figures.SPREAD}"
        )
        blocks.append(Figure(f"response_{number + 1}", caption, rows, figure))
    return Section("Response to fishing", blocks, order=30)


def _drivers(results: Results) -> Iterator[Section]:
    """Fig. 4 of Skagen et al. (2013)."""
    variant = results.variants[0]
    series: dict[str, dict[int, dict[str, object]]] = {}
    for recording in results.recordings(Environment, variant=variant):
        for period, message in recording.items() if recording.is_from(*_DRIVERS) else ():
            for name in message.indicator.tolist():
                series.setdefault(name, {})[period.year] = dict(figures.spread(message[name]))
    if not series:
        return
    figure, axes = panels(len(series), 3, 2.2)
    frames = []
    for panel, (name, years) in zip(axes, series.items(), strict=True):
        frame = pd.DataFrame([{"driver": name, "year": k} | v for k, v in sorted(years.items())])
        figures.draw_spread(panel, frame["year"], frame)
        title = name.replace("_", " ").capitalize()
        panel.set(title=title, xlabel="Year", ylabel="Value, in the driver's units")
        figures.mark_years(panel)
        frames.append(frame)
    caption = "The environmental drivers" + (
        f" of {variant}." if len(results.variants) > 1 else "."
    )
    yield Section("Drivers", [Figure("drivers", caption, pd.concat(frames), figure)], order=31)
