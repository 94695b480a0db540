"""The components `observer` and `indicator-classes`: what managers get to know."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar, Literal

import attrs
import numpy as np

from coupler import Contents, InputError, Link, Next, Promises, Random, parameter, suggest
from coupler_hcr._areas import areas_in, observed, require, setting_by_area
from coupler_interfaces import (
    Array,
    Biomass,
    Census,
    Classes,
    Habitat,
    Observable,
    Observation,
    StockState,
    StockSummary,
    Totals,
    Year,
)
from coupler_methods import ByArea, Deviations, lognormal, persisting

_OF_1_JANUARY = ("tsb", "ssb", "mean_length")
_OF_A_YEAR = ("catch", "f", "recruits")
_OTHERS = "others"
_RUN_EARLIER = "It is last year's, so run the stock in an earlier phase as well."


@attrs.frozen
class Observer:
    """Observe a stock by area with noise, bias and a lag, or perfectly if none is set."""

    independent_members: ClassVar[bool] = True

    former_inputs: ClassVar = {
        "census": ("stock", Census),
        "biomass": ("stock", Biomass),
        "state": ("stock", StockState),
    }

    quantities: tuple[str, ...] = parameter(
        ("tsb",), "What is observed: tsb, ssb, mean_length, catch, f, recruits, or a model's own"
    )
    source: Literal["state", "summary"] = parameter(
        "state", "The stock on 1 January, or any model's summary, which is at least a year old"
    )
    lag: int | None = parameter(
        None, "Age of the data: by default 0 for the state, 1 for the summary", range=(0, 100)
    )
    cv: float | dict[str, float] = parameter(
        0.0, "CV of the lognormal error, or one by quantity and for the others", range=(0, 10)
    )
    bias: float | dict[str, float] = parameter(
        1.0, "Mean of observed over true, or one by quantity and for the others", above=0
    )
    autocorrelation: float | dict[str, float] = parameter(
        0.0, "Of the log error between years, or one by quantity and for the others", range=(-1, 1)
    )

    def __attrs_post_init__(self) -> None:
        if not self.quantities or len(set(self.quantities)) < len(self.quantities):
            cause = "no quantity is listed, or one is listed twice."
            raise InputError(cause, "List each once, such as [tsb, ssb].", parameter="quantities")
        if self.source == "summary" and self.lag == 0:
            cause = "a year's summary holds its catch, so it comes too late for that year's advice."
            raise InputError(cause, 'Set a lag of 1, or "source: state".', parameter="lag")
        for setting in ("cv", "bias", "autocorrelation"):
            self._by_quantity(setting)

    def _by_quantity(self, setting: str) -> Array:
        value = getattr(self, setting)
        given = value if isinstance(value, dict) else {_OTHERS: value}
        for name in given:
            if name not in (*self.quantities, _OTHERS):
                remedy = suggest(name, (*self.quantities, _OTHERS))
                raise InputError(f'"{name}" is not observed.', remedy, parameter=setting)
        if _OTHERS not in given and (lacking := [q for q in self.quantities if q not in given]):
            cause = f"there is no value for {', '.join(lacking)}."
            raise InputError(cause, f'Name each, or add "{_OTHERS}: ...".', parameter=setting)
        return np.array([given.get(name, given.get(_OTHERS)) for name in self.quantities])

    def ports(self) -> dict[str, object]:
        if self.source == "summary":
            return {"summary": Annotated[StockSummary, Link(lag=self.lag or 1)]}
        lag = self.lag or 0
        ports: dict[str, object] = {
            "stock": Annotated[Observable, Link(lag=lag)],
            "habitat": Habitat | None,
        }
        if set(self.quantities) & set(_OF_A_YEAR):
            ports["summary"] = Annotated[StockSummary | None, Link(lag=lag + 1)]
        return ports

    def contents(
        self, stock: Contents[Observable] | None, summary: Contents[StockSummary] | None
    ) -> Promises:
        return {Observation: Contents((stock or summary or Contents()).areas, self.quantities)}

    def check(
        self, stock: Contents[Observable] | None, summary: Contents[StockSummary] | None
    ) -> None:
        for name in self.quantities:
            if stock is not None and not stock.lacks(name):
                continue
            source = summary if stock is None or (summary and name in _OF_A_YEAR) else stock
            assert source is not None
            own = [one for one in source.names or () if one in _OF_1_JANUARY]
            remedy = f'Observe what it has, such as "quantities: [{own[0]}]".' if own else ""
            is_known = name in StockSummary.quantities
            source.require(name, remedy=remedy * is_known, parameter="quantities")
            if source.starts_late:
                cause = f'"{name}" is last year\'s, and {source.producer} did not run in that year.'
                raise InputError(cause, _RUN_EARLIER, parameter="quantities")

    def start(self) -> Deviations | None:
        return None

    def step(
        self, now: Year, random: Random, errors: Deviations | None, **sources: Any
    ) -> tuple[Observation, Next[Deviations] | None]:
        areas, known = _truth(**sources)
        for name in self.quantities:
            if name not in known:
                remedy = suggest(name, known)
                if name in _OF_A_YEAR and self.source == "state":
                    remedy = _RUN_EARLIER
                raise InputError(f'the stock gives no "{name}".', remedy, parameter="quantities")
        cv, bias, autocorrelation = (
            self._by_quantity(setting).repeat(len(areas))
            for setting in ("cv", "bias", "autocorrelation")
        )
        fresh = np.hstack([random.normal(name, len(areas)) for name in self.quantities])
        names = [f"{name} {area}" for name in self.quantities for area in areas]
        errors = persisting(names, fresh, errors, autocorrelation)
        true = np.hstack(np.broadcast_arrays(*(known[name] for name in self.quantities)))
        observation = Observation(
            quantity=np.repeat(self.quantities, len(areas)),
            area=np.tile(areas, len(self.quantities)),
            value=true * bias * lognormal(errors.value, cv),
            cv=cv,
        )
        return observation, errors


def _truth(
    stock: Observable | None = None,
    habitat: Habitat | None = None,
    summary: StockSummary | None = None,
) -> Totals:
    """The stock on 1 January with the flows of the year before, or else that year's summary."""
    names = StockSummary.quantities if stock is None else _OF_A_YEAR
    past = {name: value for name in names if (value := getattr(summary, name, None)) is not None}
    if stock is None:
        return Totals([] if summary is None else summary.area.tolist(), past)
    areas, values = stock.totals(habitat)
    return Totals(areas, past | values)


@attrs.frozen
class Limits:
    """Where an indicator stops being fair."""

    poor: float = parameter(help="Poor is below this share of the reference", range=(0, None))
    good: float = parameter(help="Good is above this share of the reference", range=(0, None))
    reference: ByArea = parameter(1.0, "The usual value, in the quantity's units", above=0)

    def __attrs_post_init__(self) -> None:
        if self.poor > self.good:
            cause = f"{self.poor:g} is above the limit for good, {self.good:g}."
            raise InputError(cause, 'Make "poor" lower than "good".', parameter="poor")


@attrs.frozen
class IndicatorClasses:
    """Judge observed quantities as poor, fair or good (Table 2 of Skagen et al. 2013)."""

    independent_members: ClassVar[bool] = True

    limits: dict[str, Limits] = parameter(help="The limits of each quantity")

    def __attrs_post_init__(self) -> None:
        if not self.limits:
            remedy = "Write, for example, {tsb: {poor: 0.5, good: 2, reference: 5000}}."
            raise InputError("no quantity has limits.", remedy, parameter="limits")

    def contents(self, estimate: Contents[Observation]) -> Promises:
        return {Classes: Contents(estimate.areas, self.limits)}

    def check(self, estimate: Contents[Observation]) -> None:
        for name, limits in self.limits.items():
            require(estimate, name)
            if estimate.areas:
                setting_by_area(limits.reference, estimate.areas, "limits")

    def step(self, now: Year, estimate: Observation) -> Classes:
        areas, grades = areas_in(estimate), []
        for name, limits in self.limits.items():
            ratio = observed(estimate, name, areas) / setting_by_area(
                limits.reference, areas, "limits"
            )
            grade = (ratio > limits.good).astype(float) - (ratio < limits.poor)
            grades.append(np.where(np.isnan(ratio), np.nan, grade))
        return Classes(
            quantity=np.array(list(self.limits)), area=np.array(areas), grade=np.stack(grades, 1)
        )
