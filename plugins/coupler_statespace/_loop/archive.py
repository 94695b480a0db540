"""What each member's assessors have on file: the samples so far, and their last fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from coupler import InputError
from coupler_interfaces import Array, Memory, contract, variable
from coupler_statespace._data import BIOLOGY, Data, logarithm, spans
from coupler_statespace._loop.sampler import AgeSamples
from coupler_statespace._messages import FittedModel, Fleets
from coupler_statespace._model import Model
from coupler_statespace._records import NONE
from coupler_statespace._start import Start


@contract
class Archive(Memory):
    """The simulated samples, and each member's last fit."""

    year: Array = variable("sampled_year", "Year of the samples", dtype=int)
    logs: Array = variable("member fleet sampled_year age", "Log of the samples", missing=True)
    biology: Array = variable("member property sampled_year age", "M, weights and shares")
    theta: Array | None = variable(
        "member parameter", "Parameters; NaN if unused", optional=True, missing=True
    )
    curvature: Array | None = variable("member parameter other_parameter", "Hessian", optional=True)
    states: Array | None = variable("member assessed_year state", "States", optional=True)

    @classmethod
    def empty(cls) -> Self:
        none = np.zeros((1, 0, 0, 0))
        return cls(year=np.zeros(0, int), logs=none, biology=none)

    def with_samples(self, year: int, samples: AgeSamples, members: int) -> Self:
        if len(self.year) and year <= self.year[-1]:
            return self
        if len(self.year) and self.logs.shape[1::2] != samples.value.shape[1:]:
            cause = f"the fleets or ages that are sampled change in {year}."
            raise InputError(cause, 'Name the same in all phases. "every: 0" pauses a survey.')

        def joined(before: Array, new: Array) -> Array:
            parts = [before] * bool(len(self.year)) + [new[:, :, None]]
            return np.concatenate([np.broadcast_to(p, (members, *p.shape[1:])) for p in parts], 2)

        return self.replace(
            year=np.append(self.year, year),
            logs=joined(self.logs, logarithm(samples.value)),
            biology=joined(self.biology, samples.biology),
        )

    def start_of(self, member: int, model: Model, first_year: int) -> Start | None:
        if self.theta is None or self.curvature is None or self.states is None:
            return None
        used, keys = np.flatnonzero(~np.isnan(self.theta[member])), parameter_keys(model)
        curvature = self.curvature[member][np.ix_(used, used)]
        own = tuple(keys[index] for index in used)
        return Start(own, self.theta[member, used], curvature, first_year, self.states[member])

    def with_starts(self, starts: Sequence[Start], model: Model) -> Self:
        """Members may lack different parameters, so each has its place among all of the model's."""
        places = {key: place for place, key in enumerate(parameter_keys(model))}
        theta = np.full((len(starts), len(places)), np.nan)
        curvature = np.zeros((len(starts), len(places), len(places)))
        for member, start in enumerate(starts):
            used = [places[key] for key in start.keys]
            theta[member, used] = start.theta
            curvature[member][np.ix_(used, used)] = start.curvature
        states = np.array([start.states for start in starts])
        return self.replace(theta=theta, curvature=curvature, states=states)


def parameter_keys(model: Model) -> list[tuple[str, int]]:
    """Every parameter that some data could need."""
    groups = [("f_sd", model.f_sd), ("n_sd", model.n_sd)]
    groups += [(kind, (0,)) for kind in ("f_correlation", "a", "b")]
    groups += [("scale", keys) for _, keys in model.catch_scaling]
    for fleet in model.fleets:
        groups += [("sd", fleet.sd), ("catchability", fleet.catchability)]
        groups += [("power", fleet.power), ("gap", fleet.gaps or ())]
    return sorted({(kind, key) for kind, keys in groups for key in keys if key != NONE})


@attrs.frozen(eq=False)
class Dossier:
    """The data of one year's assessment: real observations, and then each member's samples."""

    archive: Archive
    real: Data  # on the years and fleets of the assessment, with NaN where nothing is real
    is_known: Array  # by fleet and year: whether it has reached the assessors
    keeps_real: bool
    fewest_years: int

    @classmethod
    def of(
        cls,
        archive: Archive,
        fitted: FittedModel | None,
        described: Fleets,
        last_years: Sequence[int],
        fewest_years: int,
    ) -> Self:
        """`last_years` are those that are known of each fleet."""
        given = [*(fitted.year.tolist() if fitted else ()), *archive.year.tolist()]
        years = range(min(given), max(last_years) + 1)
        if lacking := set(years) - set(given):
            cause = f"the years {spans(lacking)} were not sampled."
            raise InputError(cause, 'Run the "age-sampler" in every year of the stock.')
        logs = np.full((len(last_years), len(years), len(described.age)), np.nan)
        biology, keeps_real = np.zeros((len(BIOLOGY), *logs.shape[1:])), False
        if fitted:
            kept = fitted.year <= years[-1]
            rows = fitted.year[kept] - years[0]
            logs[: len(fitted.fleet), rows] = fitted.logs[:, kept]
            biology[:, rows] = fitted.biology[:, kept]
            # A stock that starts from the assessment already agrees with its last survey.
            keeps_real = bool(
                (archive.year > fitted.year[fitted.data.seen[0].any(axis=1)][-1]).all()
            )
        real = Data(years, described.ages, described.fleets, logs, *biology)
        is_known = np.array(years) <= np.array(last_years)[:, None]
        return cls(archive, real, is_known, keeps_real, fewest_years)

    def data_of(self, member: int) -> Data:
        real, archive = self.real, self.archive
        logs, biology = real.logs.copy(), np.array([getattr(real, name) for name in BIOLOGY])
        if (kept := archive.year <= real.years[-1]).any():
            rows = archive.year[kept] - real.years[0]
            is_real = ~np.isnan(logs[:, rows]) & self.keeps_real
            logs[:, rows] = np.where(is_real, logs[:, rows], archive.logs[member][:, kept])
            biology[:, rows] = archive.biology[member][:, kept]
        logs[~self.is_known] = np.nan
        is_short = (~np.isnan(logs)).any(axis=2).sum(axis=1) < self.fewest_years
        logs[is_short & (np.arange(len(logs)) > 0)] = np.nan
        return Data(real.years, real.ages, real.fleets, logs, *biology)
