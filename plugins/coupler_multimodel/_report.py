"""The report's sections on the ensemble, drawn from the tables that the studies keep."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from coupler.report import COLOURS, Block, Figure, Finding, Section, Table, panels, tonnes
from coupler_methods import BASELINES
from coupler_multimodel import _words
from coupler_multimodel._disagreement import FAR_APART
from coupler_multimodel._kept import EnsembleTables
from coupler_multimodel._longterm import SOURCES
from coupler_multimodel._settings import GOOD_R_HAT

if TYPE_CHECKING:
    import matplotlib.figure
    from matplotlib.axes import Axes

_MOST_FINDINGS = 3


def sections(kept: EnsembleTables) -> list[Section]:
    def blocks(
        *parts: tuple[pd.DataFrame | None, Callable[[pd.DataFrame], Iterable[Block]]],
    ) -> list[Block]:
        return [
            block for table, describe in parts if table is not None for block in describe(table)
        ]

    risk = blocks(
        (kept.long_term_ssb, _outlook),
        (kept.risk_by_f, lambda table: _curves(table, kept.simulators_by_f)),
        (kept.scenario_risk, _scenarios),
    )
    fit = blocks(
        (kept.ensemble_ssb, _paths),
        (kept.ensemble_skill, _skill),
        (kept.ensemble_twin, _twin),
        (kept.sampler, _health),
        (kept.posterior, _posterior),
    )
    found = [
        Section("Long-term SSB and risk", risk, 4),
        Section("The multi-model ensemble", fit, 5),
        Section("The emulators", blocks((kept.emulator, _emulators)), 6),
    ]
    return [section for section in found if section.blocks]


def _by_species(table: pd.DataFrame, **options: Any) -> tuple[Any, list[tuple[Any, pd.DataFrame]]]:
    groups = table.groupby("species", sort=False)
    figure, axes = panels(len(groups), columns=2 if len(groups) == 4 else 3, height=2.3, **options)
    for panel, (species, _) in zip(axes, groups, strict=True):
        panel.set_title(species)
    return figure, [(panel, rows) for panel, (_, rows) in zip(axes, groups, strict=True)]


def _legend(figure: matplotlib.figure.Figure) -> None:
    pairs = (zip(*panel.get_legend_handles_labels(), strict=True) for panel in figure.axes)
    handles = {label: handle for pair in pairs for handle, label in pair}
    figure.legend(handles.values(), handles.keys(), loc="outside upper center", ncols=7)


def _log_kilotonnes(panel: Axes) -> None:
    panel.set(yscale="log", ylabel="SSB (kt)")
    low, high = panel.get_ylim()
    panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,)))
    panel.yaxis.set_major_formatter(lambda value, _: f"{value:,g}")
    panel.yaxis.set_minor_formatter(NullFormatter())


def _band(panel: Axes, x: pd.Series, rows: pd.DataFrame, middle: str, label: str) -> None:
    low, high = rows["ssb_q05_t"] / 1e3, rows["ssb_q95_t"] / 1e3
    panel.fill_between(x, low, high, color="black", alpha=0.13, linewidth=0)
    panel.plot(x, rows[middle] / 1e3, color="black", linewidth=1.3, label=label)


def _paths(table: pd.DataFrame) -> Iterator[Block]:
    simulators = [
        name
        for name in table["source"].unique()
        if name not in ("assessment", "later assessment", "ensemble")
    ]
    figure, by_species = _by_species(table)
    for panel, own in by_species:
        for source, rows in own.groupby("source", sort=False):
            year, ssb = rows["year"], rows["ssb_t"] / 1e3
            if source == "ensemble":
                _band(panel, year, rows, "ssb_t", "Ensemble")
            elif source == "assessment":
                panel.plot(
                    year, ssb, "o", ms=3, mfc="white", color="k", label="Assessment", zorder=3
                )
            elif source == "later assessment":
                panel.plot(year, ssb, "kx", ms=4, label="Not fitted", zorder=3)
            else:
                colour = COLOURS[simulators.index(source) % 6]
                panel.plot(year, ssb, color=colour, linewidth=1, label=source)
        _log_kilotonnes(panel)
        panel.set_xlabel("Year")
        panel.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    _legend(figure)
    caption = "Each simulator, and the ensemble's median and 90% band, against the assessments."
    yield Figure("ensemble_ssb", caption, table, figure)


def _skill(table: pd.DataFrame) -> Iterator[Block]:
    rows = table.set_index("variant")
    ours, others = rows.loc["ensemble"], rows.drop(["ensemble", *BASELINES])
    text = (
        f"On {ours['count']:.0f} later assessments that it never saw, the ensemble's error in log "
        f"SSB is {ours['log_rmse']:.2f}, and its 90% intervals hold {ours['coverage']:.0%} of "
        f"them. A forecast of no change has an error of {rows.loc['persistence', 'log_rmse']:.2f}."
    )
    # A simulator that lacks a species or a year is scored on other assessments.
    if len(errors := others.loc[others["count"] == ours["count"], "log_rmse"]):
        text += f" The best single simulator ({errors.idxmin()}) has {errors.min():.2f}."
    yield Finding(text, about_trust=True)
    caption = (
        "Scores on the later assessments, where lower errors are better. A rescaled simulator is "
        "moved to the last fitted assessment. The simulators were given the fishing of those "
        "years. A yearly change is the mean absolute change of the SSB in the fitted years."
    )
    yield Table("ensemble_skill", caption, table, _words.skill(table))


def _health(table: pd.DataFrame) -> Iterator[Block]:
    row = table.iloc[0]
    verdict = "converged" if row["largest_r_hat"] < GOOD_R_HAT else "has NOT converged"
    yield Finding(
        f"The ensemble's sampler {verdict}: R-hat is at most {row['largest_r_hat']:.3f}, the "
        f"effective sample size at least {row['smallest_ess']:.0f}, and {row['divergences']:.0f} "
        f"of {row['chains'] * row['draws']:.0f} draws diverged.",
        about_trust=True,
    )


def _posterior(table: pd.DataFrame) -> Iterator[Block]:
    caption = (
        "The parameters, in log SSB. A discrepancy is the simulator less the truth, so a shared "
        "long-term discrepancy of 0.7 says that the simulators give about twice the true SSB."
    )
    yield Table("posterior", caption, table, _words.posterior(table))


def _twin(table: pd.DataFrame) -> Iterator[Block]:
    inside = table["true"].between(table["q05"], table["q95"])
    yield Finding(f"The known truth is in the 90% interval for {inside.mean():.0%} of its values.")
    figure, by_species = _by_species(table[table["name"] == "log_ssb"])
    for panel, rows in by_species:
        ssb = np.exp(rows[["q05", "median", "q95", "true"]]).add_prefix("ssb_").add_suffix("_t")
        year = rows["year"].astype(int)
        _band(panel, year, ssb, "ssb_median_t", "Ensemble")
        panel.plot(year, ssb["ssb_true_t"] / 1e3, color=COLOURS[1], linewidth=1, label="Truth")
        _log_kilotonnes(panel)
        panel.set_xlabel("Year")
    _legend(figure)
    yield Figure("ensemble_twin", "The known truth, which the fit never saw.", table, figure)


def _percent(risk: float) -> str:
    return "under 1%" if risk < 0.01 else "over 99%" if risk > 0.99 else f"{risk:.0%}"


def _risks(rows: pd.DataFrame) -> str:
    known = rows.dropna(subset="risk").sort_values("risk", ascending=False)
    return ", ".join(f"{row.species} {_percent(row.risk)}" for row in known.itertuples())


def _outlook(table: pd.DataFrame) -> Iterator[Block]:
    future = "If the fishing of the last simulated year goes on"
    if risks := _risks(table):
        yield Finding(f"{future}, the chance that long-term SSB is below B_lim is: {risks}.")
    else:
        medians = (f"{row.species} {tonnes(row.ssb_median_t)}" for row in table.itertuples())
        yield Finding(f"{future}, the median long-term SSB is: {', '.join(medians)}.")
    caption = "Long-term SSB, if each species is fished at this F for ever."
    yield Table("long_term_ssb", caption, table, _words.outlook(table))
    parts = table[["species", *(f"{source}_variance" for source in SOURCES)]]
    figure, (panel,) = panels(height=1.1 + 0.25 * len(table))
    left = np.zeros(len(table))
    for source in SOURCES:
        width = parts[f"{source}_variance"].to_numpy()
        panel.barh(parts["species"], width, left=left, label=source.capitalize())
        left = left + width
    panel.set_xlabel("Variance of long-term log SSB")
    panel.invert_yaxis()
    _legend(figure)
    caption = (
        "Where the uncertainty comes from. The parameter part is from the simulators' parameters. "
        "The structural part is from their discrepancies from the truth. The functional part is "
        "from the emulators, which estimate each simulator at an F that was not run."
    )
    yield Figure("uncertainty_sources", caption, parts, figure)


def _curves(table: pd.DataFrame, alone: pd.DataFrame | None) -> Iterator[Block]:
    held = "against each species' own F, while the other species keep their last F"
    if len(limited := table.dropna(subset="risk")):
        figure, by_species = _by_species(limited, sharey=True)
        for panel, rows in by_species:
            panel.plot(rows["f"], 100 * rows["risk"])
            panel.axhline(5, color=COLOURS[7], linestyle=":")
            panel.set(xlabel="F (per year)", ylabel="Risk (%)", ylim=(-2, 102))
        caption = f"The chance that long-term SSB is below B_lim, {held}. The dotted line is 5%."
        yield Figure("risk_by_f", caption, table, figure)
    figure, by_species = _by_species(table)
    for panel, rows in by_species:
        _band(panel, rows["f"], rows, "ssb_median_t", "Ensemble")
        panel.plot(rows["f"], rows["b_lim_t"] / 1e3, "k--", linewidth=0.8, label="B_lim")
        if alone is not None:
            _simulators_alone(panel, alone, rows["species"].iloc[0])
        _log_kilotonnes(panel)
        panel.set_xlabel("F (per year)")
    _legend(figure)
    ssb = table[["species", "f", "ssb_q05_t", "ssb_median_t", "ssb_q95_t"]]
    caption = f"Long-term SSB {held}. The black line is the median, with a 90% band."
    if alone is not None:
        caption += " A coloured line is one simulator, corrected for its discrepancies."
    yield Figure("ssb_by_f", caption, ssb, figure)
    if is_apart := int((table["disagreement_sd"] > FAR_APART).sum()):
        yield (
            f"At {is_apart} of these {len(table)} points, two simulators differ by more than "
            f"{FAR_APART:g} times what their fitted discrepancies allow. The discrepancies are "
            "fitted at the F of the past, so they do not show how the simulators differ at another."
        )


def _simulators_alone(panel: Axes, table: pd.DataFrame, species: str) -> None:
    for n, (name, rows) in enumerate(table.groupby("simulator", sort=False)):
        if len(own := rows[rows["species"] == species]):
            panel.plot(own["f"], own["ssb_t"] / 1e3, color=COLOURS[n % 6], linewidth=1, label=name)


def _scenarios(table: pd.DataFrame) -> Iterator[Block]:
    scenarios = table.groupby("scenario", sort=False)
    for name, rows in scenarios if len(scenarios) <= _MOST_FINDINGS else ():
        if risks := _risks(rows):
            yield Finding(f"Scenario {name}: the chance of long-term SSB below B_lim is {risks}.")
    caption = "Long-term SSB and the chance that it is below B_lim."
    yield Table("scenario_risk", caption, table, _words.outlook(table))


def _emulators(table: pd.DataFrame) -> Iterator[Block]:
    if "unseen_coverage" in table:
        tested = table.dropna(subset="unseen_coverage").groupby("simulator", sort=False)
        shares = (f"{rows['unseen_coverage'].mean():.0%} for {name}" for name, rows in tested)
        yield Finding(f"Of runs not seen, the emulators' 90% intervals hold {', '.join(shares)}.")
    caption = (
        "An emulator estimates a simulator's long-term SSB at an F that was not run. The spread "
        "and the errors are root mean squares in log SSB."
    )
    yield Table("emulator", caption, table, _words.emulators(table))
