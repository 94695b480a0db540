"""What an assessment hands on, and what it keeps for the report."""

from __future__ import annotations

import json
from typing import Self

import attrs
import numpy as np

from coupler_interfaces import Array, Contract, contract, variable
from coupler_statespace._data import BIOLOGY, Data, Fleet
from coupler_statespace._estimates import Fit
from coupler_statespace._model import FleetModel, Model
from coupler_statespace._start import Start

_POSITIVE = (0, None)
#: The series of `AssessmentChecks`, as `Fit` names them.
QUANTITIES = ("ssb", "mean_f", "recruits", "catch", "tsb")


@contract
class Fleets(Contract):
    """The family of messages that describe the catch and the surveys of one stock by age."""

    area: Array = variable("area", "Name of the stock", dtype=str)
    age: Array = variable("age", "Age", "year", range=_POSITIVE, dtype=int, steady=True)
    fleet: Array = variable("fleet", "Name of the catch, which is first, or the survey", dtype=str)
    kind: Array = variable("fleet", '"catch", "index", or "ssb" at the first age', dtype=str)
    season: Array = variable("fleet", "Share of the year at the survey", range=(0, 1), steady=True)
    covered: Array = variable("fleet age", "Whether it has this age", dtype=bool, steady=True)

    @property
    def fleets(self) -> tuple[Fleet, ...]:
        columns = [range(at[0], at[-1] + 1) for at in map(np.flatnonzero, self.covered)]
        described = (self.fleet.tolist(), self.kind.tolist(), columns, self.season.tolist())
        return tuple(map(Fleet, *described))

    @property
    def ages(self) -> range:
        return range(int(self.age[0]), int(self.age[-1]) + 1)


def described(area: str, ages: range, fleets: tuple[Fleet, ...]) -> dict[str, Array]:
    """The fields of `Fleets`."""
    return {
        "area": np.array([area]),
        "age": np.array(ages),
        "fleet": np.array([fleet.name for fleet in fleets]),
        "kind": np.array([fleet.kind for fleet in fleets]),
        "season": np.array([fleet.time for fleet in fleets]),
        "covered": np.array([[a in fleet.columns for a in range(len(ages))] for fleet in fleets]),
    }


@contract
class FittedModel(Fleets):
    """A state-space assessment with its data, from which a simulation can sample and refit it."""

    recorded = False

    year: Array = variable("assessed_year", "Year", dtype=int)
    logs: Array = variable("fleet assessed_year age", "Log of the observations", missing=True)
    biology: Array = variable("property assessed_year age", "M, weights in kg, and shares")
    structure: Array = variable("", "Which ages share which parameters, as JSON", dtype=str)
    parameter_kind: Array = variable("parameter", "Kind of parameter", dtype=str)
    parameter_key: Array = variable("parameter", "Its key", dtype=int)
    theta: Array = variable("parameter", "Its estimate, on the scale of the search")
    curvature: Array = variable("parameter other_parameter", "Hessian of the objective")
    states: Array = variable("assessed_year state", "Log numbers in thousands, and then log F")

    @classmethod
    def of(cls, area: str, fit: Fit) -> Self:
        data, (kinds, keys) = fit.data, zip(*fit.start.keys, strict=True)
        return cls(
            **described(area, data.ages, data.fleets),
            year=np.array(data.years),
            logs=data.logs,
            biology=np.array([getattr(data, name) for name in BIOLOGY]),
            structure=np.array(json.dumps(attrs.asdict(fit.layout.model))),
            parameter_kind=np.array(kinds),
            parameter_key=np.array(keys),
            theta=fit.point.theta,
            curvature=fit.curvature,
            states=fit.states,
        )

    @property
    def data(self) -> Data:
        years = range(int(self.year[0]), int(self.year[-1]) + 1)
        return Data(years, self.ages, self.fleets, self.logs, *self.biology)

    @property
    def model(self) -> Model:
        def frozen(value: object) -> object:
            return tuple(map(frozen, value)) if isinstance(value, list) else value

        fields = json.loads(
            str(self.structure), object_hook=lambda one: {k: frozen(v) for k, v in one.items()}
        )
        return Model(**fields | {"fleets": tuple(FleetModel(**one) for one in fields["fleets"])})

    @property
    def start(self) -> Start:
        keys = tuple(zip(self.parameter_kind.tolist(), self.parameter_key.tolist(), strict=True))
        return Start(keys, self.theta, self.curvature, int(self.year[0]), self.states)


@contract
class AssessmentChecks(Fleets):
    """The results of a state-space assessment, with its residuals and its other fits."""

    year: Array = variable("assessed_year", "Year", dtype=int)
    f_ages: Array = variable("end", "First and last age of mean F", "year", dtype=int)
    nll: Array = variable("", "Negative log-likelihood")
    largest_gradient: Array = variable("", "Largest slope of that by a parameter")
    run: Array = variable("run", '"fit", then "peel N" and "without SURVEY"', dtype=str)
    quantity: Array = variable("quantity", "What is estimated", dtype=str)
    estimate: Array = variable(
        "run quantity assessed_year", "Tonnes, F per year or fish", range=_POSITIVE, missing=True
    )
    log_sd: Array = variable("quantity assessed_year", "Standard error of the log of the fit")
    numbers: Array = variable("assessed_year age", "Fish on 1 January", range=_POSITIVE)
    f: Array = variable("assessed_year age", "Fishing mortality", "year-1", range=_POSITIVE)
    reported_catch: Array = variable("assessed_year", "Catch as sampled", "t", missing=True)
    observed: Array = variable("fleet assessed_year age", "Log of the observation", missing=True)
    fitted: Array = variable("fleet assessed_year age", "Its fitted value", missing=True)
    residual: Array = variable("fleet assessed_year age", "One-step-ahead residual", missing=True)
    parameter: Array = variable("parameter", "Name of the parameter", dtype=str)
    parameter_value: Array = variable(
        "parameter bound", "Its estimate and 95% interval", missing=True
    )
    parameter_sd: Array = variable(
        "parameter", "Standard error on the scale of the search; NaN at a limit", missing=True
    )
