"""The component `state-space`."""

from __future__ import annotations

from pathlib import Path

import attrs
import numpy as np

from coupler import Contents, Files, Promises, note, parameter, warn
from coupler_interfaces import Array, Assessment
from coupler_statespace._data import FISH_PER_UNIT, GRAMS_PER_UNIT, Data
from coupler_statespace._diagnostics import fitted_and_residuals, peels, without_each_survey
from coupler_statespace._estimates import Fit
from coupler_statespace._fit import FitError, fit
from coupler_statespace._messages import QUANTITIES, AssessmentChecks, FittedModel, described
from coupler_statespace._model import Model
from coupler_statespace._parameters import KINDS
from coupler_statespace._settings import ModelSettings
from coupler_statespace._source import Configuration, configuration_in, load

_Z_95 = 1.959964


@attrs.frozen
class StateSpace:
    """Fit the state-space age model of Nielsen and Berg (2014) to catches and surveys at age."""

    folder: Files = parameter(
        help="A folder of SAM's .dat files, Lowestoft files or TAF tables, or a list of the files"
    )
    configuration: Configuration = parameter(
        "auto", "SAM's model.cfg. auto looks for it in the folder, and none uses no such file"
    )
    model: ModelSettings = parameter(ModelSettings(), "Settings that come before that file's")
    models_by_folder: dict[str, ModelSettings] = parameter(
        attrs.Factory(dict), "Settings for the folder of each name, if it has no configuration file"
    )
    area: str | None = parameter(None, "The name of the stock; by default that of the folder")
    peels: int = parameter(5, "Number of retrospective peels", range=(0, 50))
    leave_out_surveys: bool = parameter(True, "Whether to fit again without each survey in turn")

    @property
    def _folder(self) -> Path:
        return self.folder[0] if self.folder[0].is_dir() else self.folder[0].parent

    @property
    def _area(self) -> str:
        return self.area or self._folder.name

    def contents(self) -> Promises:
        return {Assessment: Contents([self._area])}

    def years_covered(self) -> range:
        data, _ = self._loaded()
        return data.years[: data.last_catch_row + 1]

    def _loaded(self) -> tuple[Data, Model]:
        settings, own = self.model, self.models_by_folder.get(self._folder.name)
        if own and not configuration_in(self.folder, self.configuration):
            note(f'The model has the settings that the config gives for "{self._folder.name}".')
            settings = settings.over(own)
        return load(self.folder, settings, self.configuration)

    def step(self) -> tuple[Assessment, FittedModel, AssessmentChecks]:
        try:
            found = fit(*self._loaded())
        except FitError as error:
            raise FitError(f"the fit of {self._area} failed: {error.cause}", error.remedy) from None
        for doubt in found.doubts:
            warn(doubt)
        others = peels(found, self.peels)
        others |= without_each_survey(found) if self.leave_out_surveys else {}
        return (
            _assessment(self._area, found),
            FittedModel.of(self._area, found),
            _checks(self._area, found, others),
        )


def _assessment(area: str, found: Fit) -> Assessment:
    """It ends with the last catches. The numbers of a later survey's year are `next_numbers`."""
    data, model = found.data, found.layout.model
    last = data.last_catch_row
    kept = slice(last + 1)
    return Assessment(
        area=np.array([area]),
        age=np.array(data.ages),
        f_ages=np.array(model.f_ages),
        plus_group=np.array(model.fleets[0].plus_group),
        year=np.array(data.years[kept]),
        numbers=found.numbers[kept] * FISH_PER_UNIT,
        f=found.f[kept, None],
        m=data.m[kept, None],
        stock_weight=data.stock_weight[kept] * GRAMS_PER_UNIT,
        catch_weight=data.catch_weight[kept, None] * GRAMS_PER_UNIT,
        maturity=data.maturity[kept],
        f_before_spawning=data.f_before_spawning[kept],
        m_before_spawning=data.m_before_spawning[kept],
        landed=data.landed[kept],
        next_numbers=found.numbers[last + 1] * FISH_PER_UNIT if data.years[last + 1 :] else None,
        covariance=found.covariance(last),
        next_covariance=found.covariance_after(last),
        survival_sd=np.array([0, *(found.value_of("n_sd", key) for key in model.n_sd[1:])]),
    )


def _series(found: Fit | None, years: range) -> Array:
    """By quantity and year, with NaN for the years that a fit lacks."""
    values = np.full((len(QUANTITIES), len(years)), np.nan)
    if found:
        own = np.array(found.data.years) - years[0]
        values[:, own] = [getattr(found, name).value for name in QUANTITIES]
    values[QUANTITIES.index("recruits")] *= FISH_PER_UNIT
    return values


def _checks(area: str, found: Fit, others: dict[str, Fit | None]) -> AssessmentChecks:
    data, parameters = found.data, found.layout.parameters
    fitted, residuals = fitted_and_residuals(found)
    variances = np.diag(found.parameter_covariance)
    errors = np.sqrt(np.where(variances > 0, variances, np.nan))
    values = []
    for one, theta, error in zip(parameters, found.point.theta, errors, strict=True):
        natural, reach = KINDS[one.kind].natural, np.minimum(_Z_95 * error, 100)
        values.append([natural(theta), *sorted([natural(theta - reach), natural(theta + reach)])])
    tonnes = np.nansum(np.exp(data.logs[0]) * data.catch_weight, axis=1)
    return AssessmentChecks(
        **described(area, data.ages, data.fleets),
        year=np.array(data.years),
        f_ages=np.array(found.layout.model.f_ages),
        nll=np.array(found.point.nll),
        largest_gradient=np.abs(found.point.gradient).max(),
        run=np.array(["fit", *others]),
        quantity=np.array(QUANTITIES),
        estimate=np.array([_series(one, data.years) for one in (found, *others.values())]),
        log_sd=np.array([getattr(found, name).log_sd for name in QUANTITIES]),
        numbers=found.numbers * FISH_PER_UNIT,
        f=found.f,
        reported_catch=np.where(data.seen[0].any(axis=1), tonnes, np.nan),
        observed=data.logs,
        fitted=fitted,
        residual=residuals,
        parameter=np.array([one.name for one in parameters]),
        parameter_value=np.array(values),
        parameter_sd=errors,
    )
