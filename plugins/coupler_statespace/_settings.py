"""The model's settings in plain words, by age and fleet."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any, Self, TypeAlias

import attrs
import numpy as np

from coupler import InputError, parameter, suggest
from coupler_statespace._data import Data, Fleet, spans
from coupler_statespace._model import FCorrelation, FleetModel, Keys, Model, Recruitment
from coupler_statespace._records import NONE

_OWN_KEYS = 10**6  # above any key of a file, so that settings never share one by accident


@attrs.frozen
class Span:
    """One age or year, `3`, or several, `3-6`."""

    first: int
    last: int

    @classmethod
    def parse(cls, text: str) -> Self:
        found = re.fullmatch(r"(\d{1,4})(?:\s*(?:[-:\u2013]|to)\s*(\d{1,4}))?\+?", text.strip())
        if not found or int(found[1]) > int(found[2] or found[1]):
            raise ValueError('one age or year, or the first and the last, such as "2-4"')
        return cls(int(found[1]), int(found[2] or found[1]))

    def __str__(self) -> str:
        return spans(self.all)

    @property
    def all(self) -> range:
        return range(self.first, self.last + 1)


Groups: TypeAlias = tuple[Span, ...] | None


@attrs.frozen
class FleetSettings:
    """The settings of the catch or of one survey."""

    sd: Groups = parameter(None, "Groups of ages that share the SD of their log errors")
    catchability: Groups = parameter(None, "Groups of ages that share a catchability")
    power: Groups = parameter(None, "Groups of ages whose index is a power of their numbers")
    correlation: Groups = parameter(
        None, "Groups of ages that share the correlation of their errors with the next age's"
    )
    plus_group: bool | None = parameter(None, "Whether a survey's last age holds all older fish")
    time: float | None = parameter(
        None, "Share of the year that has passed at the survey", range=(0, 1)
    )
    leave_out: bool = parameter(False, "Fit without this survey")


@attrs.frozen
class ModelSettings:
    """What is not set here comes from SAM's configuration file, or else from the data."""

    ages: Span | None = parameter(None, "Ages to use. Older fish are added to the last")
    years: Span | None = parameter(None, "Years to use")
    plus_group: bool | None = parameter(None, "Whether the last age holds all older fish")
    f_ages: Span | None = parameter(None, "Ages of mean F")
    f_groups: Groups = parameter(None, "Groups of ages that share an F. Others are not fished")
    f_sd: Groups = parameter(None, "Groups of ages that share the SD of the yearly step in log F")
    f_correlation: FCorrelation | None = parameter(None, "How those steps are alike across ages")
    survival_sd: Groups = parameter(None, "Groups of ages after the first that share a process SD")
    recruitment: Recruitment | None = parameter(None, "What predicts the recruits")
    catch_scaling: Groups = parameter(None, "Years that each get a multiplier of their catch")
    fleets: dict[str, FleetSettings] = parameter(
        attrs.Factory(dict), 'By the name of a survey, or "catch"'
    )

    def over(self, other: ModelSettings) -> ModelSettings:
        """These settings, with those of `other` where they say nothing."""
        fleets = dict(other.fleets)
        for name, fleet in self.fleets.items():
            fleets[name] = attrs.evolve(fleets.get(name, fleet), **_given(fleet))
        return attrs.evolve(attrs.evolve(other, **_given(self)), fleets=fleets)

    def applied(self, model: Model, data: Data) -> Model:
        ages, names = data.ages, [fleet.name for fleet in data.fleets]
        for name in self.fleets.keys() - names:
            raise _error(f'there is no fleet "{name}".', suggest(name, names))
        fleets = [
            _fleet(self.fleets.get(fleet.name, FleetSettings()), keys, fleet, number, ages)
            for number, (fleet, keys) in enumerate(zip(data.fleets, model.fleets, strict=True))
        ]
        if self.plus_group is not None:
            fleets[0] = attrs.evolve(fleets[0], plus_group=self.plus_group)
        scaling = model.catch_scaling
        if self.catch_scaling is not None:
            years = sorted({year for span in self.catch_scaling for year in span.all})
            scaling = tuple((year, (year,) * len(ages)) for year in years)
            if outside := set(years) - set(data.years):
                raise _error(f'"catch_scaling" names {spans(outside)}, which the data lack.')
        survival = _keys(self.survival_sd, "survival_sd", ages[1:], model.n_sd[1:])
        return Model(
            f_states=_keys(self.f_groups, "f_groups", ages, model.f_states),
            f_sd=_keys(self.f_sd, "f_sd", ages, model.f_sd),
            f_correlation=self.f_correlation or model.f_correlation,
            n_sd=(model.n_sd[0], *survival),
            recruitment=self.recruitment or model.recruitment,
            fleets=tuple(fleets),
            catch_scaling=scaling,
            f_ages=(self.f_ages.first, self.f_ages.last) if self.f_ages else model.f_ages,
        )


def _given(settings: ModelSettings | FleetSettings) -> dict[str, Any]:
    fields = attrs.fields(type(settings))
    return {f.name: value for f in fields if (value := getattr(settings, f.name)) != f.default}


def _error(cause: str, remedy: str = "Correct the setting.") -> InputError:
    return InputError(cause, remedy, parameter="model")


def _keys(groups: Groups, setting: str, ages: range, otherwise: Keys, fleet: int = 0) -> Keys:
    if groups is None:
        return otherwise
    keys = [NONE] * len(ages)
    for group in groups:
        for age in group.all:
            if age not in ages:
                raise _error(f'"{setting}" names age {age}, and can hold ages {spans(ages)}.')
            if keys[age - ages[0]] != NONE:
                raise _error(f'"{setting}" has age {age} in two groups.')
            keys[age - ages[0]] = _OWN_KEYS + 1000 * fleet + group.first
    return tuple(keys)


def _fleet(
    settings: FleetSettings, keys: FleetModel, fleet: Fleet, number: int, ages: range
) -> FleetModel:
    unfit = {
        "catch": {"catchability", "power", "time", "leave_out"},
        "ssb": {"sd", "catchability", "power", "correlation", "time", "plus_group"},
    }
    for name in sorted(_given(settings).keys() & unfit.get(fleet.kind, set())):
        raise _error(f'"{name}" does not apply to "{fleet.name}".', "Remove it.")

    def chosen(name: str, otherwise: Keys) -> Keys:
        return _keys(getattr(settings, name), f"{fleet.name}.{name}", ages, otherwise, number)

    catchability = chosen("catchability", keys.catchability)
    if settings.catchability is not None:
        _require(catchability, fleet.columns, ages, f"{fleet.name}.catchability")
    return FleetModel(
        sd=chosen("sd", keys.sd),
        catchability=catchability,
        power=chosen("power", keys.power),
        gaps=keys.gaps if settings.correlation is None else _or_none(chosen("correlation", ())),
        plus_group=keys.plus_group if settings.plus_group is None else settings.plus_group,
    )


def _or_none(keys: Keys) -> Keys | None:
    return keys if set(keys) != {NONE} else None


def _require(keys: Sequence[int], columns: Iterable[int], ages: range, setting: str) -> None:
    if lacking := [ages[column] for column in columns if keys[column] == NONE]:
        raise _error(f'"{setting}" leaves out age {spans(lacking)}.', "Put each age in a group.")


def check_model(model: Model, data: Data) -> None:
    """Refuse a model that lacks a parameter which the data need. SAM's names are in brackets."""
    ages, seen = data.ages, np.asarray(data.seen.any(axis=1))
    _require(model.f_states, np.flatnonzero(seen[0]), ages, "f_groups (keyLogFsta)")
    states = set(model.f_states) - {NONE}
    _require(model.f_sd, map(model.f_states.index, states), ages, "f_sd (keyVarF)")
    _require(model.n_sd, range(len(ages)), ages, "survival_sd (keyVarLogN)")
    for fleet, keys, observed in zip(data.fleets, model.fleets, seen, strict=True):
        columns = np.flatnonzero(observed)
        _require(keys.sd, columns, ages, f"{fleet.name}.sd (keyVarObs)")
        if keys.gaps is not None and len(columns):
            between = range(columns[0], columns[-1])
            _require(keys.gaps, between, ages, f"{fleet.name}.correlation (keyCorObs)")
    first, last = model.f_ages
    if not ages[0] <= first <= last <= ages[-1]:
        cause = f'"f_ages (fbarRange)" is {first}-{last}, and the ages are {spans(ages)}.'
        raise _error(cause)
    if set(model.f_states[first - ages[0] : last - ages[0] + 1]) == {NONE}:
        raise _error('"f_ages (fbarRange)" has no age that is fished.')
