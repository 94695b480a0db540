"""Every stock model with every tool. Run this file to write the table in the manual again."""

import copy
import functools
import re
import tempfile
from pathlib import Path

import attrs
import numpy as np
import pandas as pd
import pytest
import yaml

import coupler
from coupler._component.signature import signature_of
from coupler._plugins.registry import Registry
from coupler_interfaces import Advice, Observation, Stock, StockSummary

EXAMPLES = Path(__file__).with_name("examples")
PAGE = Path(__file__).parents[2] / "docs" / "how-to" / "swap.md"
GENERATED = re.compile(r"(?<=<!-- matrix -->\n).*(?=<!-- end of matrix -->)", re.DOTALL)
YEARS = range(2001, 2013)
SEEN = 1.5  # observations over the model's own values
#: Studies that run no component, so that no stock model can be put into them.
WITHOUT_STOCK = {
    "stock-skill",
    "catch-options",
    "reference-points",
    "multimodel-risk",
    "multimodel-twin",
}
#: This scores the larval drift of each year, which most stock models do not read.
ABOUT_DRIFT = {"drift-value"}


def giving(contract):
    """The installed components that give a contract of their own."""
    signatures = {use: signature_of(cls) for use, cls in sorted(Registry().components.items())}
    return [
        use for use, one in signatures.items() if any(o.contract is contract for o in one.outputs)
    ]


def _anchored(value):
    """A config with its file names made absolute."""
    if isinstance(value, dict):
        return {key: _anchored(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_anchored(item) for item in value]
    return (
        str(EXAMPLES / value)
        if isinstance(value, str) and value and (EXAMPLES / value).exists()
        else value
    )


def series(results, quantity, phase="past", variant=None):
    """A quantity of the stock by year, member and area."""
    (recording,) = results.recordings(StockSummary, phase=phase, variant=variant)
    members = recording.phase.members
    return np.array([getattr(one.for_members(members), quantity) for one in recording.values()])


class Model:
    """A stock model's example, and what it gives with no tool."""

    def __init__(self, use):
        example = yaml.safe_load((EXAMPLES / f"{use}.yaml").read_text())
        self.config, self.perturb = _anchored(example["config"]), example["perturb"]
        self.results = coupler.run(self.config, quiet=True)
        self.summary = self.results.recordings(StockSummary, phase="past")[0].last
        self.areas, self.biomass = self.summary.area.tolist(), self.summary.biomass_name
        self.own = series(self.results, self.biomass)[:, 0]
        self._folder = tempfile.TemporaryDirectory()

    def seen(self, cv=None, **values):
        """An assessment of quantities by year and area."""
        units = {"tsb": " (t)", "ssb": " (t)", "recruits": " (fish)", "weight": " (g)"}
        columns = {"Year": np.repeat(YEARS, len(self.areas)), "Stock": self.areas * len(YEARS)}
        columns |= {name + units[name]: one.ravel() for name, one in values.items()}
        path = Path(tempfile.mkdtemp(dir=self._folder.name), "seen.csv")
        pd.DataFrame(columns).to_csv(path, index=False)
        return {"use": "assessment-table", "file": path, "cv": cv}

    def seen_biomass(self, factor=SEEN, cv=None):
        return self.seen(cv, **{self.biomass: factor * self.own})

    def with_past(self, study=None, **components):
        """The example, with more components in its last phase."""
        config = copy.deepcopy(self.config)
        config["components"] |= components
        config["phases"]["past"]["run"] += list(components)
        return config | {"studies": {"study": study}}

    def with_future(self, config, members=1, fishery=False, **components):
        """A config with three more years, in which these components replace the fishery."""
        own = self.config["phases"]["past"]["run"]
        run = [name for name in own if fishery or name != "fishery"] + list(components)
        config["components"] |= components
        config["phases"]["future"] = {"years": 3, "members": members, "run": run}
        return config

    def managed(self, rule, study=None, members=1, **components):
        quantities = [self.biomass, "catch"] + ["ssb"] * (
            self.summary.tsb is not None and self.summary.ssb is not None
        )
        components = {"observer": {"use": "observer", "quantities": quantities}} | components
        components |= {"rule": rule, "fleet": {"use": "implementation"}}
        kept = {name: one for name, one in components.items() if one}
        return self.with_future(self.with_past(study), members, **kept)

    def surveying(self):
        """A survey of the first area, or of all where the model has a habitat."""
        has_cells = "habitat" in self.config["components"]
        habitat = {"habitat": {"use": "habitat-table", "file": EXAMPLES / "cells.csv"}}
        home = {"lives_in": {self.areas[0]: ["north", "south"]}}
        survey = {"use": "survey", "dates": "1 May to 31 May", "effort": 600, "log_distance": 1}
        survey |= {"target_strength": {"a": -70}, "stations": 0.1, "longest_fish": 300}
        return ({} if has_cells else habitat) | {
            "truth": {"use": "stock-cells"} | ({} if has_cells else home),
            "survey": survey | ({} if has_cells else {"area": self.areas[0]}),
            "estimate": {"use": "survey-estimator", "bootstraps": 0},
        }


model = functools.cache(Model)

# Each tool is a generator. It yields a config, and is then given the results to judge.


def rescale(m):
    update = {"use": "rescale", "quantities": [m.biomass]}
    results = yield m.with_past(seen=m.seen_biomass(), update=update)
    assert series(results, m.biomass)[:, 0] == pytest.approx(SEEN * m.own, rel=1e-6)


def rescale_recruits(m):
    recruits = (
        np.full(m.own.shape, 1e6)
        if m.summary.recruits is None
        else SEEN * series(m.results, "recruits")[:, 0]
    )
    update = {"use": "rescale", "quantities": ["recruits"]}
    results = yield m.with_past(seen=m.seen(recruits=recruits), update=update)
    assert series(results, "recruits")[:, 0] == pytest.approx(recruits, rel=1e-9)


def rescale_weight(m):
    update = {"use": "rescale", "quantities": ["weight"], "record": True}
    results = yield m.with_past(seen=m.seen(weight=np.full(m.own.shape, 25.0)), update=update)
    (recording,) = [one for one in results.recordings(Stock) if one.component == "update"]
    fish = recording.last.structure()
    assert 1e6 * fish.biomass.sum() / fish.numbers.sum() == pytest.approx(25, rel=1e-5)


def _filtered(m, study=None, **settings):
    update = {"use": "enkf", "quantities": [m.biomass], "model_error": 0.5} | settings
    config = m.with_past(study, seen=m.seen_biomass(cv=0.02), update=update)
    config["phases"]["past"]["members"] = 40
    return config


def enkf(m, **settings):
    """With precise observations and a poor model, the mean is nearer to them than half the gap."""
    results = yield _filtered(m, **settings)
    assert series(results, m.biomass).mean(axis=1) == pytest.approx(SEEN * m.own, rel=0.15)


def local_enkf(m):
    yield from enkf(m, method="letkf", half_width=100)


def observer(m):
    results = yield m.with_past(observer={"use": "observer", "quantities": [m.biomass]})
    seen = results.recordings(Observation, phase="past")[0].values()
    assert np.array([one.by_area(m.biomass, m.areas)[0] for one in seen]) == pytest.approx(m.own)


def survey(m):
    results = yield m.with_future(m.with_past(), fishery=True, **m.surveying())
    seen = results.recordings(Observation, phase="future")[0].last
    true = series(results, m.biomass, "future")[-1, 0, : len(seen.area)]
    assert results.table("survey").true_t.iloc[-1] == pytest.approx(true.sum(), rel=1e-6)
    assert seen.by_area(m.biomass, m.areas[: len(true)])[0] == pytest.approx(true, rel=0.1)


def closure(m):
    """One cell of each area is closed."""
    cells = pd.read_csv(EXAMPLES / "cells.csv")
    if "habitat" in m.config["components"]:
        habitat = {}
    else:
        path = Path(m._folder.name, "closed.csv")
        cells.assign(area=np.resize(m.areas, 4).repeat(2)[:4]).to_csv(path, index=False)
        habitat = {"habitat": {"use": "habitat-table", "file": path}}
    closed = {"use": "closure", "polygons": {"west": "1.8 53, 2.2 53, 2.2 55, 1.8 55"}}
    results = yield m.with_past(closure=closed, **habitat)
    assert (series(results, "catch")[0] < 0.9 * series(m.results, "catch")[0]).all()


def rule(m, use):
    """The catch is the TAC, which is not 0."""
    small = dict(zip(m.areas, (m.own.min(axis=0) / 20).tolist(), strict=True))
    limits = {m.biomass: {"poor": 0, "good": 1e-9}}
    settings = {
        "constant-catch": {"tac": small},
        "constant-f": {"f": 0.1},
        "ices-rule": {"f": 0.1, "trigger": small, "mature_share": 1},
        "escapement": {"escapement": small, "f_cap": 0.1},
        "harvest-rate": {"rate": 0.1},
        "indicator-rule": {
            "increase_if": {m.biomass: ["poor"]},
            "decrease_if": {m.biomass: ["good"]},
        },
        "tac-limit": {"decrease": 0.5},
    }.get(use, {})
    others = {
        "indicator-rule": {"classes": {"use": "indicator-classes", "limits": limits}},
        "tac-limit": {"first": {"use": "constant-catch", "tac": small}},
    }.get(use, {})
    if "biomass" in attrs.fields_dict(Registry().components[use]):
        settings["biomass"] = m.biomass
    results = yield m.managed({"use": use} | settings, **others)
    (advice,) = [one for one in results.recordings(Advice) if one.component == "rule"]
    tac = np.array([one.tac_for(m.areas) for one in advice.values()])
    assert (tac > 0).all()
    assert series(results, "catch", "future") == pytest.approx(tac, rel=1e-6)


def msy(m):
    """At the example's own F, the sustained catch is the example's."""
    f = m.config["components"]["fishery"]["f"]
    study = {"use": "msy", "f_step": f, "max_f": 2 * f, "relaxation": 6, "years": 6}
    results = yield m.with_past(study)
    catch = results.table("msy").groupby("f").catch_t.sum().tolist()
    assert catch[:2] == pytest.approx([0, series(m.results, "catch")[6:].sum() / 6])


def skill(m):
    study = {"use": "skill", "phase": "past", "quantities": [m.biomass]}
    results = yield m.with_past(study, seen=m.seen_biomass())
    assert results.table("skill").mean_ratio.tolist() == pytest.approx([1 / SEEN] * len(m.areas))


def forecast_skill(m):
    """The forecast meets the same draws as the example did, so it repeats the example."""
    study = {"use": "forecast-skill", "phase": "past", "quantities": [m.biomass], "leads": 2}
    config = m.with_past(study | {"origins": "2009-2010"}, seen=m.seen_biomass())
    results = yield m.with_future(config, fishery=True)
    ours = results.table("forecasts").query("variant == 'base'")
    assert len(ours) == 4 * len(m.areas)
    assert ours.observed.tolist() == pytest.approx((SEEN * ours.forecast).tolist())


def vintage_skill(m):
    """Every vintage is the same table here, so each forecast repeats the example."""
    study = {"use": "vintage-skill", "phase": "past", "quantities": [m.biomass], "leads": 1}
    study |= {"setting": "seen.credit", "vintages": "2010-2010"}
    results = yield m.with_future(m.with_past(study, seen=m.seen_biomass()), fishery=True)
    ours = results.table("replay").query("variant == 'base'")
    assert len(ours) == 2 * len(m.areas)
    assert ours.observed.tolist() == pytest.approx((SEEN * ours.forecast).tolist())


def escapement_advice(m):
    """With a tiny escapement, the catch is that at the cap, which is the example's own F."""
    f = m.config["components"]["fishery"]["f"]
    study = {"use": "escapement-advice", "phase": "past", "escapement": 1e-9, "f_cap": f}
    results = yield m.with_future(m.with_past(study, seen=m.seen_biomass()), fishery=True)
    ruled = results.table("catch_options").query("basis == 'Escapement rule'")
    assert ruled.catch_t.tolist() == pytest.approx(series(m.results, "catch")[-1, 0], rel=0.01)


def flr_table(m):
    results = yield m.with_past({"use": "flr-table"})
    catch = results.table("flr").query("slot == 'catch' and year in @YEARS").groupby("year")["data"]
    assert catch.sum().tolist() == pytest.approx(series(m.results, "catch").sum(axis=(1, 2)))


def calibration(m):
    """The true fishing is found again from the mean biomass, which falls steadily with F."""
    bounds = {"fishery.multiplier": {"low": 0.5, "high": 2, "start": 1.3}}
    study = {"use": "calibration", "phase": "past", "parameters": bounds, "pull": 0}
    study["emphasis"] = {"variability": 0}
    results = yield m.with_past(study, seen=m.seen_biomass(1))
    assert results.table("calibration").fitted.item() == pytest.approx(1, abs=0.01)


def _scan(m, study):
    judge = {"use": "performance", "b_lim": 0, "biomass": m.biomass}
    harvest = {"use": "harvest-rate", "biomass": m.biomass}
    scan = {"setting": "rule.rate", "low": 0.02, "high": 0.1, "levels": 2}
    return m.managed(harvest, study | scan, performance=judge)


def response(m):
    results = yield _scan(m, {"use": "response"})
    table = results.table("response").query("quantity != 'Catch'")
    assert table.f.iloc[1] > 4 * table.f.iloc[0]
    assert table.q90.iloc[1] < table.q90.iloc[0]


def tuning(m):
    """With no risk, the highest of these low rates gives the most."""
    results = yield _scan(m, {"use": "tuning", "refinements": 0, "confirm": False})
    assert results.table("tuning").query("role == 'best'").value.item() == 0.1


def information_criteria(m):
    """Every member is within so wide a neighbourhood, which leaves a deviance of 0."""
    study = {"use": "information-criteria", "phase": "past", "runs": 1, "neighbourhood": 1e12}
    results = yield _filtered(m, study)
    runs = results.table("information_criteria_runs")
    assert runs.aic.item() == 0
    assert runs.log_likelihood.item() == pytest.approx(
        results.table("filter_fit").log_likelihood.item()
    )


def ship_day(m):
    """The fishing does not depend on the survey here, so a ship day is worth nothing."""
    study = {"use": "ship-day", "more": "more", "less": "less"}
    config = m.with_future(m.with_past(study), 2, fishery=True, **m.surveying())
    results = yield config | {"variants": {"more": {}, "less": {"survey.effort": 300}}}
    row = results.table("ship_day").iloc[0]
    assert row.ship_days_more > 1.5 * row.ship_days_less
    assert row.t_per_ship_day == 0


def multimodel(m):
    """The simulator's path in the ensemble is the model's own SSB."""
    ssb = m.own if m.summary.ssb is None else series(m.results, "ssb")[:, 0]
    study = {
        "use": "multimodel",
        "assessments": "seen",
        "simulators": {"stock": {"perturb": m.perturb}},
        "perturbed_runs": 10,
        "design": {"runs": 3 + 9 * len(m.areas), "unseen": 0, "f": [0, 0.5]},
        "sampler": {"chains": 2, "draws": 10, "warmup": 10, "tree_depth": 3},
    }
    config = m.with_past(study, seen=m.seen(0.1, ssb=SEEN * ssb))
    results = yield m.with_future(config, held={"use": "fixed-f", "f": 0.2})
    own = results.table("ensemble_ssb").query("source == 'stock' and year in @YEARS")
    by_stock = own.pivot(index="year", columns="species", values="ssb_t")
    assert by_stock[m.areas].to_numpy() == pytest.approx(ssb)


def tools():
    """By the name in the manual. A new study needs a function of its name in this file."""
    found = {
        "`rescale` of biomass": rescale,
        "`rescale` of recruits": rescale_recruits,
        "`rescale` of weight": rescale_weight,
        "`enkf`": enkf,
        "`enkf`, local": local_enkf,
        "`observer`": observer,
        "`survey`": survey,
        "`closure` of some cells": closure,
    }
    found |= {f"`{use}`": functools.partial(rule, use=use) for use in giving(Advice)}
    studies = sorted(Registry().studies.keys() - WITHOUT_STOCK - ABOUT_DRIFT)
    return found | {f"study `{use}`": globals()[use.replace("-", "_")] for use in studies}


def refusal(config):
    """Why `check` refuses a config, or None."""
    try:
        coupler.check(config, quiet=True)
    except coupler.InputError as error:
        return error.cause
    return None


def table():
    """The matrix in Markdown, with the reasons for its refusals."""
    models, reasons = giving(StockSummary), {}
    lines = [
        "| | " + " | ".join(f"`{use}`" for use in models) + " |",
        "|---" * (len(models) + 1) + "|",
    ]
    for name, tool in tools().items():
        cells = []
        for use in models:
            if (cause := refusal(next(tool(model(use))))) is None:
                cells.append("yes")
                continue
            reason = re.sub(r'component "stock" \([\w-]+\)', "the model", cause.rpartition(": ")[2])
            reason = re.sub(r'component "\w+" \(([\w-]+)\)', r"`\1`", reason)
            cells.append(f"no ({reasons.setdefault(reason, len(reasons) + 1)})")
        lines.append(f"| {name} | {' | '.join(cells)} |")
    notes = [f"{number}. {text[0].upper()}{text[1:]}" for text, number in reasons.items()]
    return "\n".join(["", *lines, "", *notes, "", ""])


if __name__ == "__main__":
    PAGE.write_text(GENERATED.sub(lambda _: table(), PAGE.read_text("utf-8")), "utf-8")
