"""Wraps a model that has the CSDMS Basic Model Interface (Hutton et al. 2020)."""

import contextlib
import importlib
import re
import weakref
from pathlib import Path
from typing import Any, cast

import attrs
import numpy as np

from coupler import InputError, Needed, Next, Phase, note, parameter, suggest, warn
from coupler_external._bmi_calls import advance, set_value, shape_of, size_of, value_of
from coupler_external._bmi_protocol import Bmi
from coupler_external._names import PERIODS, PeriodName, contract_called
from coupler_interfaces import (
    Array,
    Contract,
    Environment,
    Memory,
    Period,
    contract,
    unit_conversion,
    variable,
)

_DAYS_PER_YEAR = 365.25
_NO_UNIT = (None, "", "-", "none", "1")
#: Indicators that are in degC by custom. A difference would not take the offset of a kelvin.
_TEMPERATURE = re.compile(r"(?i)(?!.*(anom|change|diff|rise))(temperature|sst)(_.+)?")


@contract
class BmiHistory(Memory):
    """All that a BMI model has been told. The interface cannot save a model, so this replays it."""

    until: Array = variable("step", "Model time at the end of each step, from its start")
    told: Array = variable("member step value", "Values set before each step")


@attrs.define
class _Models:
    """One live model for each member, and how many steps of the history they have taken."""

    members: list[Bmi]
    steps: int = 0


@attrs.frozen
class BmiModel:
    """Run a Python model that has the Basic Model Interface (BMI).

    Each member gets its own instance of the model. By default, `set` and `get` connect the model's
    variables to indicators, which are named numbers such as `temperature`. An indicator sets the
    whole grid, or is read as the mean over the grid. If `takes` or `gives` names another kind of
    data than `Environment`, the variables are connected to its fields. Units are converted.
    """

    model: str = parameter(
        help="The model's class, written as package.module:Class. Its code is imported and run"
    )
    config: Path = parameter(help="The file with which the model is initialised")
    period: PeriodName = parameter("year", "How often the model runs")
    advance: float | None = parameter(
        None,
        "The model time that passes in one step. Set it if the model's time units do not show this",
        above=0,
    )
    takes: str = parameter("Environment", "The kind of data that the model receives")
    set: dict[str, str] = parameter(
        attrs.Factory(dict), "For each variable of the model, the indicator or field that sets it"
    )
    when_absent: float | None = parameter(
        None, "The value to set in a step that has no input, such as 0 when no fish feed"
    )
    gives: str = parameter("Environment", "The kind of data that the model gives")
    get: dict[str, str] = parameter(
        help="For each indicator or field, the variable of the model that it is read from"
    )
    constants: dict[str, Any] = parameter(
        attrs.Factory(dict), "Values for the other fields of the output, such as the names of areas"
    )
    units: dict[str, str] = parameter(
        attrs.Factory(dict), "The units of indicators in the run, such as {rain: mm day-1}"
    )

    cacheable = False  # its code and the files that its config names are not seen
    independent_members = True

    def __attrs_post_init__(self) -> None:
        for key, kind, names in (
            ("set", contract_called(self.takes, "takes"), self.set.values()),
            ("get", contract_called(self.gives, "gives"), [*self.get, *self.constants]),
        ):
            for name in names if kind is not Environment else ():
                if name not in kind.variables():
                    cause = f'{kind.__name__} has no field "{name}".'
                    raise InputError(cause, suggest(name, kind.variables()), parameter=key)
        sides = ((self.takes, self.set.values()), (self.gives, self.get))
        indicators = [name for kind, names in sides if kind == "Environment" for name in names]
        for name in self.units.keys() - indicators:
            cause = f'"{name}" is not an indicator in "set" or "get".'
            raise InputError(cause, suggest(name, indicators), parameter="units")
        if self.constants and self.gives == "Environment":
            cause = "an Environment has no other fields."
            raise InputError(cause, "Leave this setting out.", parameter="constants")

    def ports(self) -> dict[str, object]:
        gives: Any = contract_called(self.gives, "gives")
        takes: Any = contract_called(self.takes, "takes")
        inputs = {"given": takes if self.when_absent is None else takes | None} if self.set else {}
        return {"now": PERIODS[self.period], **inputs, "return": tuple[gives, Next[BmiHistory]]}

    def _initialised(self) -> Bmi:
        module, _, name = self.model.partition(":")
        try:
            model = getattr(importlib.import_module(module), name)()
        except (ImportError, AttributeError, ValueError) as error:
            remedy = "Install its package, and write it as package.module:Class."
            raise InputError(f"it cannot be loaded ({error}).", remedy, parameter="model") from None
        # Models expect the files that their config names beside it.
        with contextlib.chdir(self.config.parent):
            model.initialize(str(self.config))
        return cast(Bmi, model)

    def check(self, needed: Needed) -> None:
        model = self._initialised()
        settable = [*model.get_input_var_names()]
        readable = [*settable, *model.get_output_var_names()]
        try:
            for key, names, known in (
                ("set", self.set, settable),
                ("get", self.get.values(), readable),
            ):
                for name in names:
                    if name not in known:
                        cause = f'the model has no such variable as "{name}".'
                        raise InputError(cause, suggest(name, known), parameter=key)
            self._duration(model, needed[0])
        finally:
            model.finalize()

    def prepare(self, phase: Phase) -> _Models:
        models = _Models([self._initialised() for _ in range(phase.members)])
        for model in models.members:
            weakref.finalize(models, model.finalize)
        return models

    def start(self, models: _Models) -> BmiHistory:
        values = sum(size_of(models.members[0], name) for name in self.set)
        return BmiHistory(until=np.empty(0), told=np.empty((1, 0, values)))

    def step(self, now: Period, history: BmiHistory, models: _Models, **inputs: Contract) -> Any:
        first, given = models.members[0], inputs.get("given")
        told = self._to_tell(given, first, len(models.members))
        elapsed = history.until[-1] if history.until.size else 0.0
        history = BmiHistory(
            until=np.append(history.until, elapsed + self._duration(first, now)),
            told=np.concatenate([history.told, told[:, None]], axis=1),
        )
        for step in range(models.steps, len(history.until)):
            for model, values in zip(models.members, history.told[:, step], strict=True):
                self._tell(model, values)
                advance(model, model.get_start_time() + history.until[step])
        models.steps = len(history.until)
        return self._message(models.members, given), history

    def _duration(self, model: Bmi, now: Period) -> float:
        if self.advance is not None:
            return self.advance
        units = str(model.get_time_units()).strip()
        days = (now.last - now.first).days + 1
        if units.lower() in ("a", "y", "yr", "year", "years"):
            return days / _DAYS_PER_YEAR if self.period == "day" else 1 / now.per_year
        if units.lower() in ("month", "months") and self.period != "day":
            return 12 / now.per_year
        return float(_converted(np.array(float(days)), "day", units, "advance"))

    def _to_tell(self, given: Contract | None, model: Bmi, members: int) -> Array:
        rows = [np.empty((members, 0))]
        for name, source in self.set.items():
            if given is None:
                rows.append(np.full((members, size_of(model, name)), self.when_absent, float))
                continue
            known = given.indicator if isinstance(given, Environment) else given.arrays()
            if source not in known:
                cause = f'its input has no "{source}".'
                raise InputError(cause, suggest(source, known), parameter="set")
            if isinstance(given, Environment):
                own = model.get_var_units(name)
                values = _converted(
                    given[source][:, None], self._unit(source, own, "set"), own, "set"
                )
            else:
                declared, values = given.variables()[source], given.arrays()[source]
                values = values.reshape(len(values) if "member" in declared.dims else 1, -1)
                values = _converted(values, declared.units, model.get_var_units(name), "set")
            size = size_of(model, name)
            if values.shape[1] not in (1, size):
                cause = f'"{source}" has {values.shape[1]} values, and "{name}" {size}.'
                raise InputError(cause, "Give the model a grid of that size.", parameter="set")
            rows.append(np.broadcast_to(values, (members, size)))
        return np.concatenate(rows, axis=1)

    def _unit(self, indicator: str, of_model: str, key: str) -> str:
        """An indicator's unit in the run, which an Environment does not carry."""
        if indicator in self.units:
            return self.units[indicator]
        if _TEMPERATURE.fullmatch(indicator) and unit_conversion(str(of_model), "degC"):
            note(f'"{indicator}" is in degC in the run, and in {of_model} in the BMI model.')
            return "degC"
        if of_model not in _NO_UNIT:
            (warn if key == "set" else note)(
                f'"{indicator}" has no stated unit, so it is taken to be in {of_model}, as in the '
                'BMI model. Give its unit in "units".'
            )
        return of_model

    def _tell(self, model: Bmi, values: Array) -> None:
        for name in self.set:
            own, values = np.split(values, [size_of(model, name)])
            set_value(model, name, own)

    def _message(self, models: list[Bmi], given: Contract | None) -> Contract:
        read = {
            key: np.stack([value_of(m, name) for m in models]) for key, name in self.get.items()
        }
        kind = contract_called(self.gives, "gives")
        if kind is Environment:
            for key, name in self.get.items():
                own = models[0].get_var_units(name)
                read[key] = _converted(read[key], own, self._unit(key, own, "get"), "get")
            return _indicators(read, given)
        fields = dict(self.constants)
        for key, values in read.items():
            declared, name = kind.variables()[key], self.get[key]
            values = _converted(values, models[0].get_var_units(name), declared.units, "get")
            rank = len([dim for dim in declared.dims if dim != "member"])
            values = values.reshape(len(models), *shape_of(models[0], name, rank))
            fields[key] = values if "member" in declared.dims else values[0]
        return kind.from_arrays(fields)


def _indicators(grids: dict[str, Array], given: Contract | None) -> Environment:
    """Each grid's mean. The component is spliced into the link, so what it was given passes on."""
    means = {}
    if isinstance(given, Environment):
        means = {str(name): given[name] for name in given.indicator}
    for name, by_member in grids.items():
        means[name] = np.array([grid.mean() for grid in by_member])
    value = np.stack(np.broadcast_arrays(*means.values()), axis=1)
    return Environment(indicator=np.array(list(means)), value=value)


def _converted(values: Array, source: str | None, target: str | None, key: str) -> Array:
    source, target = ("1" if units in _NO_UNIT else units for units in (source, target))
    if (conversion := unit_conversion(str(source), str(target))) is None:
        remedy = (
            'Set "advance" to the time of one step, in the model\'s own units.'
            if key == "advance"
            else "Connect it to a variable whose units measure the same thing."
        )
        raise InputError(f'"{source}" cannot be converted to "{target}".', remedy, parameter=key)
    return np.asarray(values * conversion[0] + conversion[1])
