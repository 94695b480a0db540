"""The study `multimodel`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from coupler import Changes, Experiment, InputError, note, parameter, suggest
from coupler_interfaces import Contract, Observation, StockSummary
from coupler_multimodel import _simulators
from coupler_multimodel._evidence import Evidence, LogSsb, Runs
from coupler_multimodel._settings import Priors, Sampler, require_extra
from coupler_multimodel._simulators import Design, Simulator
from coupler_multimodel._tables import (
    LimitTable,
    TableFile,
    in_order,
    read_limits,
    read_runs,
    read_series,
)

_RESERVED = ("assessment", "later assessment", "ensemble")


@attrs.frozen
class Tables:
    """SSB from files."""

    ssb: Path | TableFile = parameter(help="SSB in tonnes, with years down and species across")
    covariance: Path | TableFile = parameter(help="Covariance of log SSB, species by species")
    log: bool = parameter(False, "Whether the SSB is given as its natural log")
    credit: str | None = parameter(None, "Who made it, for the report")

    def series(self) -> LogSsb:
        return read_series(self.ssb, self.covariance, self.log)


@attrs.frozen
class TableSimulator(Tables):
    """A simulator that was run elsewhere."""

    runs: Path | TableFile | None = parameter(
        None, 'Its design: a row for each run, with "F <species>" and the long-term SSB of each'
    )


@attrs.frozen
class ComponentSimulator:
    """A simulator that is the component of the same name."""

    perturb: dict[str, Any] = parameter(
        help="Settings that give each member its own parameters; "
        "those of another component start with components.NAME"
    )


@attrs.frozen
class Multimodel:
    """Combine simulators and assessments into one estimate of SSB and risk (Spence and Kerr)."""

    assessments: str | Tables = parameter(help="A component that observes SSB, or tables")
    simulators: dict[str, ComponentSimulator | TableSimulator] = parameter(help="By name")
    b_lim: LimitTable | dict[str, float] = parameter(
        attrs.Factory(dict), "B_lim by species, or a table with it", units="t", above=0
    )
    f: dict[str, float] = parameter(
        attrs.Factory(dict),
        "F by species in the future of the tables, where every simulator is a table with runs",
        units="year-1",
        range=(0, 100),
    )
    last_year: int | None = parameter(None, "Last year of the components' runs that is fitted")
    assessed_until: int | None = parameter(
        None, "Last year of the assessments that is fitted; later ones score the ensemble"
    )
    perturbed_runs: int = parameter(200, "Members from which Σ_k is found", range=(3, 10_000))
    widen: bool = parameter(
        False, "Whether to widen long-term intervals at an F where the simulators disagree"
    )
    design: Design = parameter(Design(), "The components' runs over F")
    priors: Priors = parameter(Priors(), "The priors")
    sampler: Sampler = parameter(Sampler(), "How long to sample")

    def __attrs_post_init__(self) -> None:
        if not self.simulators or set(self.simulators) & set(_RESERVED):
            remedy = f"Name at least one, and none of them {' or '.join(_RESERVED)}."
            raise InputError(
                "no simulator is listed, or one has a reserved name.",
                remedy,
                parameter="simulators",
            )
        if self.f and self._perturbations:
            cause = "the future's F is that of the last phase."
            raise InputError(cause, "Leave this setting out.", parameter="f")
        for name, default in (("last_year", None), ("design", Design())):
            if getattr(self, name) != default and not self._perturbations:
                cause = "it is for simulators that are components, and all are tables."
                raise InputError(cause, "Leave this setting out.", parameter=name)
        lacking = [name for name, one in self._tabled.items() if one.runs is None]
        if 0 < len(lacking) < len(self.simulators):
            cause = f"{', '.join(lacking)} has no runs over F, while other simulators have."
            raise InputError(cause, 'Give it a table in "runs".', parameter="simulators")

    @property
    def _tabled(self) -> dict[str, TableSimulator]:
        return {k: v for k, v in self.simulators.items() if isinstance(v, TableSimulator)}

    @property
    def _perturbations(self) -> dict[str, dict[str, object]]:
        simulators = self.simulators.items()
        return {k: v.perturb for k, v in simulators if isinstance(v, ComponentSimulator)}

    def check(self, experiment: Experiment) -> None:
        require_extra("numpyro", "arviz", "sklearn")
        if isinstance(self.assessments, str):
            names = [phase.name for phase in experiment.phases]
            _must_give(experiment, names, self.assessments, Observation, "assessments")
            phase = next(n for n in names if self.assessments in experiment.components(n))
            seen = experiment.contents(phase, self.assessments, Observation)
            seen.require("ssb", remedy="Give it an assessment with SSB.", parameter="assessments")
            for simulator in self._tabled.values():
                simulator.series()
        else:
            observed = self.assessments.series()
            self._from_tables(self._split(observed)[0])
            read_limits(self.b_lim, observed.species)
        uses_the_run = self._perturbations or isinstance(self.assessments, str)
        if self.assessed_until and self.last_year and self.last_year <= self.assessed_until:
            cause = "the simulators would end before the years that are scored."
            raise InputError(cause, "Give a year after assessed_until.", parameter="last_year")
        if uses_the_run and len(experiment.variants) > 1:
            raise InputError("the ensemble is fitted to one run.", "Remove the config's variants.")
        if not self._perturbations:
            return
        if any(phase.members > 1 for phase in experiment.phases):
            cause = "the ensemble is fitted to one run of each simulator."
            raise InputError(cause, "Remove the config's members.")
        for name in self._perturbations:
            _must_give(experiment, [experiment.phases[-1].name], name, StockSummary, "simulators")
            summary = experiment.contents(experiment.phases[-1].name, name, StockSummary)
            remedy = "The ensemble combines SSB, so choose a model that has it."
            summary.require("ssb", remedy=remedy, parameter="simulators")
        _simulators.future_fishery(experiment)
        experiment.changed(self._perturbed(experiment))

    def _perturbed(self, experiment: Experiment) -> Changes:
        return _simulators.perturbed_run(experiment, self._perturbations, self.perturbed_runs)

    def run(self, experiment: Experiment) -> None:
        from coupler_multimodel._analysis import analyse

        if isinstance(self.assessments, str):
            whole = _simulators.assessed(experiment.results, self.assessments, self.assessed_until)
        else:
            whole = self.assessments.series()
        observed, later = self._split(whole)
        for name, source in {"Assessments": self.assessments, **self.simulators}.items():
            if isinstance(source, Tables) and source.credit:
                note(f"{name}: {source.credit}.")
        species = observed.species
        b_lim, evidence = read_limits(self.b_lim, species), self._from_tables(observed)
        reference = in_order(self.f, species, "f")
        if self._perturbations:
            evidence = self._with_components(experiment, evidence)
            held = _simulators.reference_f(experiment, species)
            reference = np.array([held[one] for one in species])
        evidence = attrs.evolve(evidence, later_assessments=later, widen=self.widen)
        analyse(experiment, evidence, self.priors, self.sampler, b_lim, reference)

    def _split(self, whole: LogSsb) -> tuple[LogSsb, LogSsb | None]:
        """The assessments that are fitted, and those that are held out."""
        if self.assessed_until is None:
            return whole, None
        is_fitted = whole.years <= self.assessed_until
        if is_fitted.all() or np.isnan(whole.log_ssb[is_fitted]).all(axis=0).any():
            raise InputError(
                f"the assessments cover {whole.years[0]}-{whole.years[-1]}, which leaves no year "
                "to score, or a species with no year to fit.",
                "Give a year within them.",
                parameter="assessed_until",
            )
        fitted, later = (
            attrs.evolve(whole, years=whole.years[rows], log_ssb=whole.log_ssb[rows])
            for rows in (is_fitted, ~is_fitted)
        )
        return fitted, later

    def _from_tables(self, observed: LogSsb) -> Evidence:
        species, simulators, designs = observed.species, {}, {}
        for name, source in self._tabled.items():
            series = simulators[name] = _sorted(name, source.series(), species)
            if source.runs is not None:
                designs[name] = read_runs(source.runs, species, series.species, source.log)
                _check_size(len(designs[name].f), len(species), "simulators")
        if not self._perturbations:
            _check_modelled(species, simulators.values())
            if np.isnan(in_order(self.f, species, "f")).any() and designs:
                cause = "risk against one species' F needs an F at which to hold the others."
                raise InputError(cause, 'Give "f" for every species.', parameter="f")
        return Evidence(observed, simulators, designs)

    def _with_components(self, experiment: Experiment, evidence: Evidence) -> Evidence:
        species, seen = evidence.species, self.design.runs
        _check_size(seen, len(species), "design")
        last = self.last_year or experiment.phases[-1].years[-1]
        years = range(evidence.assessments.years[0], last + 1)
        own = [Simulator(experiment.results, name, species, years) for name in self._perturbations]
        _check_modelled(species, [*own, *evidence.simulators.values()])
        needed = [one.name for one in experiment.phases if one.years[0] <= last]
        perturbed = experiment.trial(self._perturbed(experiment), until=needed[-1])
        series = {one.name: one.series(perturbed) for one in own}
        f = self.design.points(len(species), experiment.seed)
        runs = _simulators.design_runs(experiment, own, species, f).items()
        designs = {name: Runs(f[:seen], one.log_ssb[:seen]) for name, one in runs}
        unseen = {name: Runs(f[seen:], one.log_ssb[seen:]) for name, one in runs if len(f) > seen}
        simulators = evidence.simulators | series
        return Evidence(evidence.assessments, simulators, evidence.designs | designs, unseen)


def _must_give(
    experiment: Experiment, phases: Sequence[str], name: str, kind: type[Contract], setting: str
) -> None:
    producers = [one for phase in phases for one in experiment.components(phase, gives=kind)]
    if name not in producers:
        cause = f'no component "{name}" gives {kind.__name__} in {" or ".join(phases)}.'
        raise InputError(cause, suggest(name, producers), parameter=setting)


def _check_modelled(species: Sequence[str], simulators: Iterable[LogSsb | Simulator]) -> None:
    modelled = {one for simulator in simulators for one in simulator.species}
    if lacking := [one for one in species if one not in modelled]:
        cause = f"no simulator has {', '.join(lacking)}."
        raise InputError(cause, "Leave that out of the assessments.", parameter="simulators")


def _check_size(runs: int, species: int, setting: str) -> None:
    if runs < (fewest := 3 * (1 + 3 * species)):  # three for each term of the simplest spline
        cause = f"{runs} runs are too few to emulate {species} species."
        raise InputError(cause, f"Give at least {fewest}.", parameter=setting)


def _sorted(name: str, series: LogSsb, species: Sequence[str]) -> LogSsb:
    """A simulator's series with its species in the order of the assessments."""
    for one in series.species:
        if one not in species:
            cause = f'{name} has "{one}", which the assessments lack.'
            raise InputError(cause, suggest(one, species), parameter="simulators")
    order = np.argsort([species.index(one) for one in series.species])
    names = tuple(series.species[n] for n in order)
    return LogSsb(names, series.years, series.log_ssb[:, order], series.covariance[order][:, order])
