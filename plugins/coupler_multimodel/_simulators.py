"""Evidence from the components of a config: their own run, perturbed runs, and a design over F."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from coupler import Changes, Experiment, InputError, Results, note, parameter, suggest, warn
from coupler_interfaces import Array, Fishing, Observation, StockSummary
from coupler_multimodel._evidence import LogSsb, Runs

_BATCH = 25  # members of one trial: few enough to stay in the processor's cache
_COLLAPSE = 1e-3  # of a simulator's lowest SSB in the config's own run
_LEAST_VARIANCE = 1e-8
_ROUGH = 1 / 3  # the standard error of a variance in Σ_k, as a share of it
_STEADY = 0.01  # the most that log SSB may still change in the last year


@attrs.frozen
class Design:
    """The runs over F from which the emulators learn."""

    runs: int = parameter(300, "Runs, in a Latin hypercube", range=(12, 5000))
    unseen: int = parameter(100, "Further random runs, to test the emulators", range=(0, 5000))
    f: tuple[float, float] = parameter((0.0, 2.0), "Least and greatest F", range=(0, 100))

    def __attrs_post_init__(self) -> None:
        if self.f[0] >= self.f[1]:
            raise InputError("the range of F is empty.", "Give the least first.", parameter="f")

    def points(self, species: int, seed: int) -> Array:
        """F by run and species. The unseen runs come last."""
        from scipy.stats import qmc

        generator = np.random.default_rng([seed, 1])
        cube = qmc.LatinHypercube(species, optimization="random-cd", seed=generator)
        unit = np.vstack([cube.random(self.runs), generator.random((self.unseen, species))])
        return self.f[0] + unit * (self.f[1] - self.f[0])


def assessed(results: Results, component: str, until: int | None = None) -> LogSsb:
    """Observed SSB. Σ_y is diagonal, from each species' mean variance up to `until`."""
    own = [one for one in results.recordings(Observation) if one.component == component]
    messages = {period.year: m.select("ssb") for one in own for period, m in one.items()}
    species = tuple(dict.fromkeys(str(area) for m in messages.values() for area in m.area))
    if not species or any(m.cv is None or m.members > 1 for m in messages.values()):
        cause = f'"{component}" does not record one series of SSB with its error.'
        raise InputError(cause, 'Give it SSB with intervals, or set its "cv".')
    years = sorted(messages)
    ssb = np.vstack([messages[year].by_area("ssb", species) for year in years])
    errors = [messages[year].replace(value=messages[year].cv) for year in years]
    cv = np.vstack([one.by_area("ssb", species) for one in errors])
    cv[np.isnan(ssb) | (cv == 0)] = np.nan  # a CV of 0 states no error
    if until is not None and until >= years[0]:
        cv[np.array(years) > until] = np.nan
    for name, values, cvs in zip(species, ssb.T, cv.T, strict=True):
        if (values <= 0).any() or np.isnan(cvs).all():
            cause = f"the SSB of {name} is missing, is not positive, or has no error."
            raise InputError(cause, f'Correct it, or set "cv" in "{component}".')
    variance = np.nanmean(np.log1p(cv**2), axis=0)
    return LogSsb(species, np.array(years), np.log(ssb), np.diag(variance))


def _ssb(results: Results, component: str) -> tuple[list[str], Array, Array]:
    """A component's stocks and years, and its SSB by year, member and stock."""
    own = [one for one in results.recordings(StockSummary) if one.component == component]
    messages = {period.year: m for one in own for period, m in one.items()}
    ssb = [m.ssb for m in messages.values() if m.ssb is not None]
    if not ssb:
        raise InputError(f'"{component}" records no SSB.', "Choose a model that gives SSB.")
    stocks = messages[max(messages)].area.tolist()
    return stocks, np.array(list(messages)), np.array(np.broadcast_arrays(*ssb))


class Simulator:
    """One component, in the years that the ensemble is fitted to, and for the assessed species."""

    def __init__(self, results: Results, name: str, species: Sequence[str], years: range) -> None:
        self.name = name
        stocks, all_years, ssb = _ssb(results, name)
        self.species = tuple(one for one in species if one in stocks)
        self._columns = [stocks.index(one) for one in self.species]
        self._rows = np.isin(all_years, years)
        if not self.species or not self._rows.any():
            cause = f'"{name}" has none of the assessed species, or none of the fitted years.'
            raise InputError(cause, f"Name the assessed stocks as it does: {', '.join(stocks)}.")
        if others := [one for one in stocks if one not in species]:
            note(f"{name} also models {', '.join(others)}, which the assessments lack.")
        self._years, self._own = all_years[self._rows], ssb[self._rows][:, 0, self._columns]
        if (self._own <= 0).any():
            raise InputError(f'a stock dies out in "{name}".', "Fit to a future with less fishing.")
        self._warn_unless_steady(self._log_ssb(results)[:, 0])

    def _warn_unless_steady(self, log_ssb: Array) -> None:
        """Eq. 9 takes the last year as the long term."""
        change = np.abs(np.diff(log_ssb[-2:], axis=0)).max(axis=0, initial=0)
        if moving := [one for one, by in zip(self.species, change, strict=True) if by > _STEADY]:
            warn(
                f"In {self.name}, the SSB of {', '.join(moving)} still changes by up to "
                f"{np.expm1(change.max()):.0%} in the last year, which is taken as the long term. "
                "Lengthen the last phase."
            )

    def _log_ssb(self, results: Results) -> Array:
        """A collapse has no steady state in logs, so it counts as a very small stock."""
        ssb = _ssb(results, self.name)[2][..., self._columns]
        floor = _COLLAPSE * self._own.min(axis=0)
        if (ssb < floor).any():
            note(
                f"Stocks collapse in some runs of {self.name}, and count as {_COLLAPSE:.1%} of "
                "their lowest SSB in the fitted run."
            )
        return np.asarray(np.log(np.maximum(ssb, floor)))

    def long_term(self, results: Results) -> Array:
        """Eq. 9, by member and species."""
        return np.asarray(self._log_ssb(results)[-1])

    def series(self, perturbed: Results) -> LogSsb:
        """Σ_k is the covariance over members with perturbed parameters, as a mean over years."""
        log_ssb = self._log_ssb(perturbed)[np.flatnonzero(self._rows)]
        deviation = log_ssb - log_ssb.mean(axis=1, keepdims=True)
        years, members, _ = deviation.shape
        covariance = np.einsum("tmi,tmj->ij", deviation, deviation) / (years * max(members - 1, 1))
        if np.linalg.eigvalsh(covariance)[0] < _LEAST_VARIANCE:
            cause = f'the perturbed runs of "{self.name}" do not vary in every species.'
            raise InputError(cause, 'Give it a "perturb" that makes its members differ.')
        self._warn_if_rough((deviation**2).mean(axis=0))
        return LogSsb(self.species, self._years, np.log(self._own), covariance)

    def _warn_if_rough(self, squares: Array) -> None:
        """A few members that collapse can decide a variance, and so the simulator's weight."""
        errors = squares.std(axis=0, ddof=1) / np.sqrt(len(squares)) / squares.mean(axis=0)
        if rough := [one for one, by in zip(self.species, errors, strict=True) if by > _ROUGH]:
            warn(
                f"The parameter variance of {', '.join(rough)} in {self.name} has a Monte Carlo "
                f"error of up to {errors.max():.0%}, so the risks depend on the seed. "
                "Raise perturbed_runs."
            )


def perturbed_run(
    experiment: Experiment, settings: Mapping[str, Mapping[str, object]], members: int
) -> Changes:
    """The changes that give every phase many members with parameters of their own."""
    changes = Changes()
    for component, own in settings.items():
        others = {key: value for key, value in own.items() if key.startswith("components.")}
        changes = changes.set(component, {k: v for k, v in own.items() if k not in others}) | others
    for phase in experiment.phases:
        changes = changes.members(phase.name, members)
    return changes


def future_fishery(experiment: Experiment) -> str:
    """The component that the design takes the place of."""
    *earlier, last = (phase.name for phase in experiment.phases)
    names = list(experiment.components(last, gives=Fishing))
    if len(names) != 1 or any(names[0] in experiment.components(phase) for phase in earlier):
        cause = f'the last phase, "{last}", must have one fishery, which runs in no other phase.'
        raise InputError(cause, "Run a component such as held-f there.")
    return names[0]


def reference_f(experiment: Experiment, species: Sequence[str]) -> dict[str, float]:
    """F by stock at the end of the config's own run."""
    found = experiment.results.recordings(Fishing, phase=experiment.phases[-1].name)
    if not found or found[0].last.f is None:
        raise InputError("the last phase records no F.", "Fish it with held-f or fixed-f.")
    last = found[0].last
    stocks = list(species) if last.area is None else last.area.tolist()
    for name in species:
        if name not in stocks:
            raise InputError(f'the last phase has no F for "{name}".', suggest(name, stocks))
    return dict(zip(stocks, last.f_for(stocks)[0].tolist(), strict=True))


def design_runs(
    experiment: Experiment, simulators: Sequence[Simulator], species: Sequence[str], f: Array
) -> dict[str, Runs]:
    """Run the last phase once for each row of F. Other stocks keep their F."""
    fishery, phase = future_fishery(experiment), experiment.phases[-1].name
    held = reference_f(experiment, species)

    def fished_at(batch: Array) -> Changes:
        by_stock = held | dict(zip(species, batch.T, strict=True))
        rows = np.column_stack(np.broadcast_arrays(*by_stock.values()))
        fishing = Fishing(area=np.array(list(by_stock)), f=rows)
        return Changes().fix(fishery, fishing).members(phase, len(batch)).keep_every_member()

    changes = [fished_at(f[at : at + _BATCH]) for at in range(0, len(f), _BATCH)]
    ends = [[one.long_term(trial) for one in simulators] for trial in experiment.trials(changes)]
    by_simulator = zip(simulators, zip(*ends, strict=True), strict=True)
    return {one.name: Runs(f, np.concatenate(parts)) for one, parts in by_simulator}
