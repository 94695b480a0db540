"""The report's section on what the larval drift adds to a forecast."""

from __future__ import annotations

import pandas as pd

from coupler.report import COLOURS, Block, Figure, Finding, Section, Table, panels
from coupler_methods import BASELINES
from coupler_studies._skill._value import BY_AGE, ValueTables

_MODELS = {
    "base": "Each year's drift",
    BY_AGE: "Age-structured, no ocean",
    "persistence": "Persistence",
    "mean": "Past mean",
}
_HEADINGS = {
    "quantity": "Quantity",
    "lead": "Years ahead",
    "variant": "Model",
    "log_error": "Mean absolute log error",
    "over_naive": "Ratio to the better naive forecast",
    "coverage": "Inside the 90% interval (%)",
    "excess": "Error minus ours",
    "excess_se": "Its standard error",
    "forecasts": "Number of forecasts",
}


def _listed(values: pd.Series, form: str = "{:.2f}") -> str:
    *first, last = map(form.format, values)
    return f"{', '.join(first)} and {last}" if first else last


def _verdict(rival: pd.DataFrame, better: str, worse: str, same: str) -> str:
    """A difference counts if it is over two standard errors."""
    found = []
    for sign, text in ((1, better), (-1, worse)):
        if clear := (sign * rival.excess > 2 * rival.excess_se).sum():
            found.append(f"{text} in {clear} of {len(rival)} comparisons.")
    return " ".join(found) or same


def section(tables: ValueTables) -> Section:
    table = tables.model_comparison
    mean_drift = tables.recruit_forecasts.variant.iloc[-1]
    names = _MODELS | {mean_drift: "The mean drift"}
    ssb, recruits = (table[table.quantity == name] for name in ("ssb", "recruits"))
    ours, averaged, aged = (ssb[ssb.variant == name] for name in ("base", mean_drift, BY_AGE))
    texts = [
        f"At {_listed(ours.lead, '{}')} years ahead, the log error of SSB is "
        f"{_listed(ours.over_naive)} times that of the better naive forecast. The 90% intervals "
        f"hold {_listed(ours.coverage, '{:.0%}')} of the outcomes.",
        _verdict(
            table[table.variant == mean_drift],
            "Each year's drift clearly improves the forecast",
            "Each year's drift clearly makes the forecast worse",
            "Each year's drift adds nothing that can be measured.",
        )
        + f" With the mean drift in its place, those ratios are {_listed(averaged.over_naive)}. "
        "The log error of the year's recruits is {:.2f} with that year's drift, and {:.2f} with "
        "the mean drift.".format(*recruits.log_error),
    ]
    if len(aged):
        texts.append(
            f"An age-structured model without space or ocean has the ratios "
            f"{_listed(aged.over_naive)}. "
            + _verdict(
                aged,
                "The spatial model is clearly better",
                "That simple model is clearly better",
                "The two models do not differ by more than chance.",
            )
        )
    shown = table.replace({"variant": names, "quantity": {"ssb": "SSB", "recruits": "Recruits"}})
    shown["coverage"] = (100 * shown.coverage).round()
    caption = (
        "The naive forecasts are persistence, which assumes no change, and the past mean. Recruits "
        "are forecast in their own year, before they are counted. A difference of less than two "
        "standard errors may be chance."
    )
    blocks: list[Block] = [
        Finding(texts[0], about_trust=True),
        *map(Finding, texts[1:]),
        _figure(ssb, names),
        Table("model_comparison", caption, table, shown.round(2).rename(columns=_HEADINGS)),
    ]
    return Section("The forecast, and what the ocean adds", blocks, order=2)


def _figure(ssb: pd.DataFrame, names: dict[str, str]) -> Figure:
    figure, (panel,) = panels(1)
    styles = dict(zip(BASELINES, ("--", ":"), strict=True))
    for variant, own in ssb.groupby("variant", sort=False):
        colour = COLOURS[6] if variant in styles else None
        label = names.get(variant, variant)
        panel.plot(own.lead, own.log_error, styles.get(variant, "o-"), color=colour, label=label)
    panel.set(xlabel="Years ahead", ylabel="Mean absolute log error", xticks=ssb.lead.unique())
    panel.set_ylim(0)
    figure.legend(loc="outside right center")
    caption = "The error of each model's forecast of SSB, over all areas. Lower is better."
    return Figure("model_errors", caption, ssb, figure)
