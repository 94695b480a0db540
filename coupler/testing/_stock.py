"""Checks that a stock model keeps the interface on which every tool relies."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypeVar

import attrs
import numpy as np

from coupler._config.document import Source
from coupler._errors import CouplerError
from coupler._plugins.hooks import hookimpl
from coupler._results import Results
from coupler._run.api import run
from coupler._run.changes import Changes
from coupler._run.experiment import Experiment
from coupler.testing._components import check_components
from coupler_interfaces import Array, Contract, Fishing, Habitat, Stock, StockSummary

C = TypeVar("C", bound=Contract)
_F, _TOLERANCE = 0.2, 1e-5
#: F is the same to this share for a catch that is taken evenly as for one that follows the stock.
_F_TOLERANCE = 0.1


def check_stock_model(
    config: Source,
    stock: str = "stock",
    *,
    set: Mapping[str, object] | None = None,
    plugins: Iterable[object] = (),
) -> None:
    """Check that a stock model fits every tool, and raise `AssertionError` if it does not.

    Its state must be a `Stock` that agrees with its `StockSummary`, and that can be scaled and
    filtered. It must take both an F and a catch. What its method `contents` promises must be true.
    It must also pass `check_components`.

    Parameters
    ----------
    config
        A small config in whose last phase the model runs and is fished: a path, a shipped name or
        a mapping.
    stock
        The name of the model's component in that config.
    set
        Changes to the config, by dotted key.
    plugins
        Modules or objects with hooks, beside those that are installed.
    """
    others = list(plugins)
    check_components(config, set=set, plugins=others)
    study = {"studies": {"check": {"use": "stock-model-check", "stock": stock}}, "variants": {}}
    try:
        run(
            config,
            set={**(set or {}), **study},
            plugins=[*others, _Plugin()],
            quiet=True,
            cache=False,
        )
    except CouplerError as error:
        raise AssertionError(str(error)) from error


@attrs.frozen
class _Check:
    stock: str

    def run(self, experiment: Experiment) -> None:
        phase = experiment.phases[-1].name
        _require(
            self.stock in experiment.components(phase, gives=Stock),
            f'"{self.stock}" must give its state as a subclass of Stock in phase "{phase}"',
        )
        fleets = experiment.components(phase, gives=Fishing)
        _require(len(fleets) == 1, f'phase "{phase}" must have one fishery')

        def fished(fishing: Fishing) -> Results:
            changes = Changes().fix(next(iter(fleets)), fishing, phase=phase)
            return experiment.trial(changes.record(phase, self.stock, Stock, StockSummary))

        at_f = fished(Fishing(f=np.array([_F])))
        state, summary = self._first(at_f, Stock, phase), self._first(at_f, StockSummary, phase)
        habitats = at_f.recordings(Habitat, phase=phase)
        _check_state(state, summary, habitats[0].last if habitats else None)
        _require(_close(summary.f, _F), f"it was given F = {_F}, and its summary has another")
        _require(summary.catch.all(), f"it catches nothing in some area at F = {_F}")

        at_catch = fished(Fishing(area=summary.area, catch=summary.catch))
        again = self._first(at_catch, StockSummary, phase)
        _require(_close(again.catch, summary.catch), "it does not take the catch that it is given")
        _require(
            np.allclose(again.f, _F, rtol=_F_TOLERANCE),
            f"it needs another F than {_F} for the catch that this F gave",
        )
        self._check_promises(experiment, state, summary, habitats[0].last if habitats else None)

    def _first(self, results: Results, contract: type[C], phase: str) -> C:
        own = [
            one for one in results.recordings(contract, phase=phase) if one.component == self.stock
        ]
        _require(len(own) == 1, f'"{self.stock}" must give one {contract.__name__}')
        return next(iter(own[0].values()))

    def _check_promises(
        self, experiment: Experiment, state: Stock, summary: StockSummary, habitat: Habitat | None
    ) -> None:
        held: dict[type[Contract], set[str]] = {
            Stock: set(state.totals(habitat).values),
            StockSummary: set(summary.arrays()),
        }
        for contract, names in held.items():
            promised = experiment.contents(experiment.phases[-1].name, self.stock, contract)
            _require(
                promised.areas in (None, tuple(summary.area)),
                f"its contents name other areas than its {contract.__name__} has",
            )
            stated = {name.replace(" ", "_") for name in promised.names or names}
            wrong = (stated - names) | ((names & set(StockSummary.quantities)) - stated)
            _require(
                not wrong, f"its contents and its {contract.__name__} differ in {', '.join(wrong)}"
            )


def _check_state(state: Stock, summary: StockSummary, habitat: Habitat | None) -> None:
    areas, totals = state.totals(habitat)
    _require(areas == summary.area.tolist(), "its state and its summary have different areas")
    for name in ("tsb", "ssb"):
        stated = getattr(summary, name)
        agrees = (
            stated is None
            if name not in totals
            else stated is not None and _close(totals[name], stated)
        )
        _require(agrees, f"its state and its summary differ in {name.upper()} on 1 January")

    biomass = state.structure().biomass
    factor = np.linspace(0.5, 2, biomass.size).reshape(biomass.shape)
    for each in (factor, factor[:, :, :1]):
        _require(
            _close(state.scaled(each).structure().biomass, each * biomass),
            "scaled does not multiply each place and group by its factor",
        )
    doubled = state.with_filtered(2 * state.filtered())
    _require(
        _close(doubled.structure().biomass, 2 * biomass),
        "twice the filtered values do not give twice the biomass",
    )
    if "weight" in state.adjustable:
        before, after = state.structure(), state.heavier(factor).structure()
        _require(
            _close(after.biomass, factor * biomass)
            and np.array_equal(after.numbers, before.numbers),  # type: ignore[arg-type]
            "heavier does not multiply the weight of the same fish by its factor",
        )


def _close(ours: Array, theirs: Array | float) -> bool:
    return bool(np.allclose(ours, theirs, rtol=_TOLERANCE, atol=0))


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise AssertionError(f"The stock model fails its check: {fault}.")


class _Plugin:
    @hookimpl
    def coupler_studies(self) -> dict[str, type]:
        return {"stock-model-check": _Check}
