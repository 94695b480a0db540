"""Reference points by the EqSim procedure: the component `eqsim` and the study of the same."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import attrs
import numpy as np

from coupler import (
    Experiment,
    InputError,
    Random,
    Results,
    StudyTables,
    Years,
    note,
    parameter,
    warn,
)
from coupler_advice._assessed import assessment_of, source_of_assessment
from coupler_advice._equilibrium import Futures, f_at_risk, peak
from coupler_interfaces import Array, Assessment, Contract, ReferencePoints, contract, variable
from coupler_methods import (
    Curve,
    RecruitmentFits,
    Schedule,
    doubts_about_curves,
    fit_recruitment,
    stock_and_recruits,
)

if TYPE_CHECKING:
    import pandas as pd

_Z_95 = 1.645
_QUANTILES = (0.05, 0.5, 0.95)
_FIRST_MAX_F, _HIGHEST_MAX_F = 1.2, 4.8
_SCOUTS = 100  # replicates that find how far F must go


@contract
class LongTerm(Contract):
    """The curves that reference points were read from. Quantiles are 5%, 50% and 95%."""

    f: Array = variable("level", "Target F", "year-1")
    yields: Array = variable("quantile level", "Long-term yield", "t")
    ssb: Array = variable("quantile level", "Long-term SSB", "t")
    risk: Array = variable("level", "Chance of SSB below B_lim")
    risk_with_rule: Array = variable("level", "The same under the advice rule")
    year_class: Array = variable("pair", "Year of spawning", dtype=int)
    spawners: Array = variable("pair", "Assessed SSB", "t")
    recruits: Array = variable("pair", "Assessed recruits")
    fitted: Array = variable("quantile pair", "Recruits by the fitted curves")


@attrs.frozen(eq=False)
class PointTables(StudyTables):
    reference_points: pd.DataFrame
    long_term: pd.DataFrame
    stock_recruit: pd.DataFrame

    @classmethod
    def of(cls, points: ReferencePoints, curves: LongTerm) -> PointTables:
        import pandas as pd

        def spread(name: str, values: Array, unit: str = "_t") -> dict[str, Array]:
            names = (f"{name}_q05{unit}", f"{name}{unit}", f"{name}_q95{unit}")
            return dict(zip(names, values, strict=True))

        named = {"name": points.name, "value": points.value, "basis": points.basis}
        by_f = spread("yield", curves.yields) | spread("ssb", curves.ssb)
        risks = {"risk": curves.risk, "risk_with_rule": curves.risk_with_rule}
        pairs = {"year_class": curves.year_class, "ssb_t": curves.spawners}
        return cls(
            pd.DataFrame(named | {"area": points.area[0]}),
            pd.DataFrame({"f": curves.f} | by_f | risks),
            pd.DataFrame(
                pairs | {"recruits": curves.recruits} | spread("fitted", curves.fitted, "")
            ),
        )


def component_tables(results: Results) -> dict[str, PointTables]:
    """The different results of the component `eqsim`, by what their files' names start with."""
    found: dict[str, PointTables] = {}
    seen: list[ReferencePoints] = []
    for curves in results.recordings(LongTerm):
        where = (curves.variant, curves.phase.name, curves.component)
        for points in results.recordings(ReferencePoints):
            is_same = (points.variant, points.phase.name, points.component) == where
            if is_same and not any(map(points.last.equals, seen)):
                is_first = not seen and not results.kept(PointTables)
                label = "" if is_first else f"{curves.variant}_{curves.component}_"
                found[label] = PointTables.of(points.last, curves.last)
                seen.append(points.last)
    return found


@attrs.frozen
class Procedure:
    """The settings of the EqSim procedure."""

    b_lim: float | None = parameter(
        None, "By default the breakpoint of the segmented fit", units="t", above=0
    )
    b_trigger: float | None = parameter(
        None, "SSB below which the advice rule cuts F; by default B_pa", units="t", above=0
    )
    ssb_sigma: float = parameter(0.2, "SD of log SSB, which sets B_pa from B_lim", range=(0, 2))
    curves: tuple[Curve, ...] = parameter(
        ("ricker", "segmented"), "The stock-recruit curves that compete in each resample"
    )
    year_classes: Years | None = parameter(
        None, "The year classes to fit, as 2002-2014 or a count of the latest; by default all"
    )
    biology_years: int = parameter(
        10, "Last years from which weights, maturity and M are drawn", range=(1, None)
    )
    selectivity_years: int = parameter(
        10, "Last years from which selectivity and discarding are drawn", range=(1, None)
    )
    f_cv: float = parameter(0.24, "SD of the yearly innovation in the log error of F", range=(0, 2))
    f_autocorrelation: float = parameter(0.42, "Of the log error of F", range=(-0.99, 0.99))
    maximise: Literal["landings", "catch"] = parameter("landings", "The yield of MSY")
    max_f: float | None = parameter(
        None, "The highest F; by default 1.2, or more if needed", units="year-1", above=0
    )
    levels: int = parameter(40, "Values of F", range=(10, 200))
    replicates: int = parameter(1000, "Resamples, each with its own future", range=(10, 10_000))
    years: int = parameter(200, "Years, of which the last quarter is kept", range=(20, 1000))

    def __attrs_post_init__(self) -> None:
        if not self.curves:
            raise InputError("no curve is named.", "Name one or more.", parameter="curves")

    def futures(
        self, assessment: Assessment, fits: RecruitmentFits, generator: np.random.Generator
    ) -> Futures:
        return Futures.drawn(
            Schedule.of(assessment),
            fits,
            assessment.numbers[-1],
            recruit_age=int(assessment.age[0]),
            years=self.years,
            biology_years=self.biology_years,
            selectivity_years=self.selectivity_years,
            f_autocorrelation=self.f_autocorrelation,
            generator=generator,
        )

    def found(
        self, assessment: Assessment, generator: np.random.Generator
    ) -> tuple[ReferencePoints, LongTerm]:
        classes, ssb, recruits = stock_and_recruits(assessment, self.year_classes)
        fits = fit_recruitment(ssb, recruits, self.curves, self.replicates, generator)
        for doubt in doubts_about_curves(ssb, recruits, self.curves):
            warn(doubt)
        points = self._biomasses(ssb, recruits)
        b_lim, trigger = points["b_lim"][0], points["b_trigger"][0]
        scouts = self.futures(assessment, fits.take(np.arange(len(fits.a))[:_SCOUTS]), generator)
        f = np.linspace(0, self.max_f or self._far_enough(scouts, b_lim), self.levels)
        futures = self.futures(assessment, fits, generator)
        plain = futures.fished(f, self.f_cv)
        yields = np.quantile(getattr(plain, self.maximise), _QUANTILES, axis=1)
        biomass = np.quantile(plain.ssb, _QUANTILES, axis=1)
        risk, with_rule = plain.risk(b_lim), futures.risk(f, b_lim, self.f_cv, trigger)
        f_msy, lower, upper = peak(f, yields[1])
        f_p05_with_rule = f_at_risk(f, with_rule, 0.05)
        points |= {
            "f_msy": (f_msy, f"F with the highest median {self.maximise}, with errors in F"),
            "f_msy_lower": (lower, "The lowest F that gives 95% of MSY"),
            "f_msy_upper": (upper, "The highest F that gives 95% of MSY"),
            "f_p05": (f_at_risk(f, risk, 0.05), "5% chance of SSB below B_lim, without the rule"),
            "f_p05_with_rule": (
                f_p05_with_rule,
                "5% chance of SSB below B_lim, with the advice rule",
            ),
            "f_p50": (f_at_risk(f, risk, 0.5), "50% chance of SSB below B_lim, with errors in F"),
            "f_lim": (
                futures.f_lim(f, b_lim),
                "50% chance of SSB below B_lim, without errors in F",
            ),
            "f_target": (np.fmin(f_msy, f_p05_with_rule), "The lower of F_MSY and F_pa"),
            "msy": (np.interp(f_msy, f, yields[1]), f"Median {self.maximise} at F_MSY"),
            "b_msy": (np.interp(f_msy, f, biomass[1]), "Median SSB at F_MSY"),
        }
        self._say(assessment, points, f[-1], risk[0], ssb.max())
        values, bases = zip(*points.values(), strict=True)
        found = ReferencePoints(
            area=assessment.area,
            name=np.array(list(points)),
            value=np.array(values),
            basis=np.array(bases),
        )
        return found, LongTerm(
            f=f,
            yields=yields,
            ssb=biomass,
            risk=risk,
            risk_with_rule=with_rule,
            year_class=classes,
            spawners=ssb,
            recruits=recruits,
            fitted=np.quantile(fits.expected(ssb[:, None]), _QUANTILES, axis=1),
        )

    def _biomasses(self, ssb: Array, recruits: Array) -> dict[str, tuple[float, str]]:
        if self.b_lim is not None:
            b_lim = self.b_lim, "Given in the config"
        else:
            b_lim = (
                fit_recruitment(ssb, recruits, ["segmented"]).b.item(),
                "Breakpoint of the segmented fit",
            )
            if doubts_about_curves(ssb, recruits, ["segmented"]):
                end = "highest" if b_lim[0] > np.median(ssb) else "lowest"
                b_lim = (
                    b_lim[0],
                    f"The {end} assessed SSB, since the segmented fit has no breakpoint",
                )
                warn(
                    f"The data show no breakpoint, so the {end} assessed SSB is taken as B_lim. "
                    'If the stock has an agreed B_lim, give it as "b_lim".'
                )
        b_pa = b_lim[0] * np.exp(_Z_95 * self.ssb_sigma)
        return {
            "b_lim": b_lim,
            "b_pa": (b_pa, f"B_lim × exp(1.645 × {self.ssb_sigma:g})"),
            "b_trigger": (self.b_trigger, "Given in the config")
            if self.b_trigger
            else (b_pa, "B_pa"),
        }

    def _far_enough(self, scouts: Futures, b_lim: float) -> float:
        """An F that is past F_lim and past the peak of the yield."""
        highest = _FIRST_MAX_F
        while highest < _HIGHEST_MAX_F:
            pool = scouts.fished(np.array([0.5, 0.95]) * highest, 0)
            halfway, last = np.median(getattr(pool, self.maximise), axis=1)
            if pool.risk(b_lim)[1] > 0.5 and last <= halfway:
                break
            highest *= 2
        return highest

    def _say(
        self,
        assessment: Assessment,
        points: dict[str, tuple[float, str]],
        highest: float,
        unfished_risk: float,
        largest_ssb: float,
    ) -> None:
        note(
            f"Reference points assume a log error in F with an innovation of {self.f_cv:g} and an "
            f"autocorrelation of {self.f_autocorrelation:g}, and the biology of the last "
            f"{min(self.biology_years, len(assessment.year))} years."
        )
        if assessment.age[0] == 0:
            note("For reference points, recruits of age 0 come from the SSB of the year before.")
        values = {name: value for name, (value, _) in points.items()}
        if beyond := [
            k for k, v in values.items() if k.startswith("f_") and not v < 0.999 * highest
        ]:
            warn(f'{", ".join(beyond)}: not found below F = {highest:g}. Try a higher "max_f".')
        if unfished_risk > 0.05:
            closed = " No F is safe, so the advice rule gives no catch." * (not values["f_target"])
            warn(
                f"Even without fishing, SSB is below B_lim in {unfished_risk:.0%} of the years."
                f'{closed} Check "b_lim" and the stock-recruit "curves".'
            )
        if values["b_msy"] > 2 * largest_ssb:
            warn(
                f"SSB at F_MSY is {values['b_msy'] / largest_ssb:.1f} times the highest that was "
                "assessed, so F_MSY and MSY rest on the curves far outside the data."
            )


@attrs.frozen
class EqSim(Procedure):
    """Find an assessed stock's reference points by the EqSim procedure, for rules to use."""

    def step(self, assessment: Assessment, random: Random) -> tuple[ReferencePoints, LongTerm]:
        return self.found(assessment, random.generator("futures"))


@attrs.frozen
class ReferencePointsStudy(Procedure):
    """Find F_MSY, its range, F_p05 and F_lim of an assessed stock by the EqSim procedure."""

    assessment: str | None = parameter(None, "The assessment's component, if there are several")

    def check(self, experiment: Experiment) -> None:
        source_of_assessment(experiment, self.assessment)

    def run(self, experiment: Experiment) -> None:
        generator = Random(experiment.seed, "reference-points").generator("futures")
        found = self.found(assessment_of(experiment, self.assessment), generator)
        experiment.keep(PointTables.of(*found))
