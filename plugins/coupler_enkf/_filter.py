"""The filter as a component: a splice on any ensemble state, and on its parameters."""

from __future__ import annotations

from functools import cached_property
from typing import Literal, NamedTuple

import attrs
import numpy as np

from coupler import Contents, InputError, Next, Phase, Random, parameter, warn
from coupler_enkf import _analysis
from coupler_enkf._messages import Analysis, Smoothed, SmootherWindow
from coupler_interfaces import Array, EnsembleState, Habitat, Observation, Parameters, Year

_SMALLEST_SHARE = 1e-6  # of the mean, below which a value's logarithm would be an outlier


class _Filtered(NamedTuple):
    state: EnsembleState
    parameters: Parameters | None
    analysis: Analysis | None


class _AndSmoothed(NamedTuple):
    state: EnsembleState
    parameters: Parameters | None
    analysis: Analysis | None
    smoothed: Smoothed
    window: Next[SmootherWindow]


@attrs.frozen
class _Evidence:
    """The usable items of an observation. The last three arrays are on the filter's scale."""

    items: Array
    forecast: Array
    predicted: Array
    observed: Array
    error: Array


@attrs.frozen
class _Change:
    """One year's update, for any ensemble of members by places by variables.

    `noise` perturbs the observations, `weights` localise them, and `rotation` mixes the members.
    """

    evidence: _Evidence
    noise: Array | None
    weights: Array | None
    rotation: Array | None

    @cached_property
    def _global(self) -> _analysis.Update:
        seen = self.evidence
        if self.noise is None:
            return _analysis.transform(seen.predicted, seen.observed, 1 / seen.error**2)
        return _analysis.perturbed_observations(
            seen.predicted, seen.observed, seen.error, self.noise
        )

    @cached_property
    def _local(self) -> _analysis.Update:
        seen = self.evidence
        return _analysis.transform(seen.predicted, seen.observed, self.weights / seen.error**2)

    def by_place(self, values: Array) -> Array:
        if self.weights is None:
            return self.everywhere(values)
        return self._rotated(self._local.applied(values.swapaxes(0, 1)).swapaxes(0, 1))

    def everywhere(self, values: Array) -> Array:
        """Without localisation, as for parameters, which belong to no place."""
        updated = self._global.applied(values.reshape(len(values), -1))
        return self._rotated(updated.reshape(values.shape))

    def _rotated(self, values: Array) -> Array:
        if self.rotation is None:
            return values
        return np.asarray(self.rotation @ values.reshape(len(values), -1)).reshape(values.shape)


@attrs.frozen
class EnsembleKalmanFilter:
    """Update an ensemble's state, and any uncertain parameters, from observations with errors."""

    method: Literal["perturbed", "etkf", "letkf"] = parameter(
        "etkf", "Perturbed observations, the ensemble transform, or its local form"
    )
    half_width: float | None = parameter(
        None, "For letkf: observations count up to twice this far, in km for a habitat", above=0
    )
    inflation: float = parameter(1.0, "Factor on the anomalies after an update", range=(1, 10))
    rotate: bool = parameter(False, "Whether members are mixed at random after an update")
    log: bool = parameter(True, "Whether logarithms are updated, which keeps the state positive")
    quantities: tuple[str, ...] = parameter(("tsb",), "What to assimilate")
    cv: float | None = parameter(None, "Error of observations that state none", above=0)
    sd: float | None = parameter(None, "An absolute error in place of every CV", above=0)
    model_error: float = parameter(
        0.0, "Yearly noise in the log of the state, shared within an area and age", range=(0, 3)
    )
    smoother_lag: int = parameter(
        0, "Earlier years that each update also corrects", range=(0, None)
    )

    def __attrs_post_init__(self) -> None:
        if (self.method == "letkf") != (self.half_width is not None):
            cause = "the local filter needs half_width, and no other filter takes it."
            raise InputError(
                cause, 'Give "half_width" together with "method: letkf".', parameter="half_width"
            )
        if self.log and self.sd is not None:
            raise InputError("logarithms take a CV.", "Set log: false.", parameter="sd")
        if self.cv is not None and self.sd is not None:
            raise InputError('both "sd" and "cv" are set.', "Give one of the two.", parameter="cv")
        if not self.quantities:
            raise InputError(
                "no quantity is listed, so the filter would have nothing to assimilate.",
                "Name one, such as tsb.",
                parameter="quantities",
            )

    def ports(self) -> dict[str, object]:
        return {"window": SmootherWindow, "return": _AndSmoothed} if self.smoother_lag else {}

    def check(
        self,
        phase: Phase,
        state: Contents[EnsembleState],
        observation: Contents[Observation] | None,
    ) -> None:
        if observation is not None:
            own = [name for name in state.names or () if name in ("tsb", "ssb")]
            remedy = f'Assimilate the biomass that the model has: "quantities: [{", ".join(own)}]".'
            for quantity in self.quantities:
                if quantity not in own and state.names is not None:
                    cause = f'{state.producer} has no "{quantity}" that a filter can update.'
                    if not set(own) & set(self.quantities):
                        raise InputError(cause, remedy, parameter="quantities")
                    warn(f"{cause[0].upper()}{cause[1:]} Those observations are not used.")
            forms = [form for name in self.quantities for form in (name, f"{name} at age")]
            observation.require(*forms, parameter="quantities")
            observation.require_areas(state.areas or (), every=False)
        if phase.members < 2:
            raise InputError("a filter needs an ensemble.", 'Give the phase "members: 100".')

    def start(self) -> SmootherWindow:
        return SmootherWindow(values=np.empty((1, 0, 0, 0)))

    def step(
        self,
        now: Year,
        state: EnsembleState,
        observation: Observation | None,
        parameters: Parameters | None,
        habitat: Habitat | None,
        random: Random,
        **memory: SmootherWindow,
    ) -> _Filtered:
        state = self._with_model_error(state.for_members(random.members), habitat, random)
        past, analysis = memory["window"].values if memory else None, None
        evidence = self._evidence(now, state, observation, habitat) if observation else None
        if observation and evidence:
            change = self._change(evidence, state, observation, habitat, random)
            state = state.with_filtered(self._updated(state.filtered(), change, self.inflation))
            parameters = parameters and self._updated_parameters(parameters, change)
            if past is not None and past.size:
                past = np.stack([self._updated(year, change, 1) for year in past.swapaxes(0, 1)], 1)
            analysed = state.observed(observation, habitat)[:, evidence.items]
            analysis = self._diagnosed(evidence, observation, analysed, random)
        filtered = _Filtered(state, parameters, analysis)
        return filtered if past is None else self._smoothed(filtered, past)  # type: ignore[return-value]

    def _with_model_error(
        self, state: EnsembleState, habitat: Habitat | None, random: Random
    ) -> EnsembleState:
        if not self.model_error:
            return state
        values, regions = state.filtered(), state.regions(habitat)
        noise = random.normal("model error", regions.max() + 1, values.shape[2])[:, regions]
        return state.with_filtered(
            values * np.exp(self.model_error * noise - self.model_error**2 / 2)
        )

    def _evidence(
        self, now: Year, state: EnsembleState, observation: Observation, habitat: Habitat | None
    ) -> _Evidence | None:
        value = observation.value[0]
        if len(observation.value) > 1 and (observation.value != value)[:, ~np.isnan(value)].any():
            remedy = "Inside a management loop, use enkf-estimator."
            raise InputError("the observations differ between members.", remedy)
        wanted = np.logical_or.reduce([observation.quantity == name for name in self.quantities])
        forecast = state.observed(observation, habitat)
        known = wanted & ~np.isnan(forecast[0])
        if not known.any():
            cause = f"the observations hold no {' or '.join(self.quantities)} that the state has."
            raise InputError(cause, "Check the names of the areas.", parameter="quantities")
        for item in np.flatnonzero(wanted & ~known):
            name = f'{observation.quantity[item]} of "{observation.area[item]}"'
            warn(f"The state has no {name}, so those observations are not used.")
        items = np.flatnonzero(known & ~np.isnan(value))
        if not items.size:
            return None
        value, forecast = value[items], forecast[:, items]
        if self.sd is not None:
            return _Evidence(items, forecast, forecast, value, np.full(len(items), self.sd))
        if (value <= 0).any():
            cause = f"an observation of {now} is {value.min():g}, so a CV gives it no error."
            raise InputError(cause, "Leave it out, or set sd and log: false.")
        cv = self._cv(observation, items)
        if self.log:
            return _Evidence(
                items, forecast, _logs(forecast), np.log(value), np.sqrt(np.log1p(cv**2))
            )
        return _Evidence(items, forecast, forecast, value, cv * value)

    def _cv(self, observation: Observation, items: Array) -> Array:
        cv = np.full(len(items), np.nan) if observation.cv is None else observation.cv[0, items]
        cv = np.where(cv > 0, cv, self.cv or np.nan)
        for item in items[np.isnan(cv)]:
            raise InputError(
                f"the filter needs an error for the {observation.quantity[item].upper()} of area "
                f"{observation.area[item]}.",
                'Add a "cv" column to the table, or set "cv" in the filter.',
                parameter="cv",
            )
        return cv

    def _change(
        self,
        evidence: _Evidence,
        state: EnsembleState,
        observation: Observation,
        habitat: Habitat | None,
        random: Random,
    ) -> _Change:
        noise = weights = rotation = None
        if self.method == "perturbed":
            noise = random.normal("observations", len(evidence.items))
        if self.half_width:
            distances = state.distances(observation, habitat)[:, evidence.items]
            weights = _analysis.gaspari_cohn(distances, self.half_width)
        if self.rotate:
            rotation = _analysis.rotation(random.normal("rotation", random.members))
        return _Change(evidence, noise, weights, rotation)

    def _updated(self, values: Array, change: _Change, inflation: float) -> Array:
        if not self.log:
            return _inflated(change.by_place(values), inflation)
        if (values < 0).any():
            raise InputError("the state has negative values.", 'Set "log: false".', parameter="log")
        updated = np.exp(_inflated(change.by_place(_logs(values)), inflation))
        return np.where(values.any(axis=0), updated, 0)

    def _updated_parameters(self, parameters: Parameters, change: _Change) -> Parameters:
        values = parameters.value.copy()
        values[:, parameters.log] = np.log(values[:, parameters.log])
        values = _inflated(change.everywhere(values), self.inflation)
        values[:, parameters.log] = np.exp(values[:, parameters.log])
        return parameters.replace(value=values)

    def _diagnosed(
        self, evidence: _Evidence, observation: Observation, analysed: Array, random: Random
    ) -> Analysis:
        items, predicted, observed = evidence.items, evidence.predicted, evidence.observed
        likelihood, misfit = _analysis.innovation_fit(predicted, observed, evidence.error)
        if self.log:  # the density of the values, so that filters on either scale compare
            likelihood -= observed.sum()
        with_error = predicted + evidence.error * random.normal("ranks", len(items))
        return Analysis(
            quantity=observation.quantity[items],
            area=observation.area[items],
            observed=observation.value[0, items],
            forecast=evidence.forecast,
            analysed=analysed,
            rank=(with_error < observed).sum(axis=0),
            log_likelihood=np.array(likelihood),
            misfit=np.array(misfit),
        )

    def _smoothed(self, filtered: _Filtered, past: Array) -> _AndSmoothed:
        latest = filtered.state.filtered()[:, None]
        window = np.concatenate([past, latest], axis=1) if past.size else latest
        names = filtered.state.biomass_names()
        smoothed = Smoothed(area=names, mean=window.mean(axis=0), sd=window.std(axis=0, ddof=1))
        return _AndSmoothed(
            *filtered, smoothed, SmootherWindow(values=window[:, -self.smoother_lag :])
        )


def _logs(values: Array) -> Array:
    least = np.maximum(_SMALLEST_SHARE * values.mean(axis=0), np.finfo(float).tiny)
    return np.asarray(np.log(np.maximum(values, least)))


def _inflated(values: Array, factor: float) -> Array:
    return values if factor == 1 else values + (factor - 1) * _analysis.anomalies(values)
