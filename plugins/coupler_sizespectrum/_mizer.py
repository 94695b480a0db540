"""A community from a MizerParams or MizerSim object that R has saved."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from coupler import InputError
from coupler.tables import RObject, read_r, read_table
from coupler_interfaces import Array
from coupler_sizespectrum._community import Community, Rates, Resource
from coupler_sizespectrum._tables import read_traits

_REMEDY = "This model follows the species parameters alone. Save an object without that change."
_RESOURCE = {
    "kappa": "kappa",
    "slope": "lambda",
    "rate": "r_pp",
    "exponent": "n",
    "cutoff": "w_pp_cutoff",
}


def from_r(file: Path) -> Community:
    saved = _only_model(read_r(file))
    is_run = "MizerSim" in saved.classes
    params = saved["params"] if is_run else saved
    own = params["resource_params"]
    resource = Resource(**{ours: own[theirs].values.item() for ours, theirs in _RESOURCE.items()})
    species, traits = read_traits(read_table(params["species_params"]), resource)
    catchability = params["catchability"].values  # gear by species
    if ((catchability > 0).sum(axis=0) > 1).any():
        cause = "a species is caught by several gears, so it has no single F."
        raise InputError(cause, "Give each species one gear.", place=params.place)
    gear, each = catchability.argmax(axis=0), np.arange(len(species))
    effort = _yearly_effort(saved) if is_run else {}
    states: dict[int | None, tuple[Array, Array]] = {
        year: (saved["n"].values[row], saved["n_pp"].values[row]) for row, year in enumerate(effort)
    }
    community = Community(
        species=species,
        traits=traits | {"catchability": catchability[gear, each, None]},
        weight=params["w"].values,
        prey_weight=params["w_full"].values,
        interaction=params["interaction"].values,
        resource=resource,
        selectivity=params["selectivity"].values[gear, each],
        past_f={year: row[gear] * catchability[gear, each] for year, row in effort.items()},
        states=states or {None: (params["initial_n"].values, params["initial_n_pp"].values)},
    )
    _refuse_changes(params, Rates(community))
    return community


def _only_model(root: RObject) -> RObject:
    found = [one for one in (root, *root.items) if {"MizerSim", "MizerParams"} & set(one.classes)]
    if len(found) != 1:
        cause = f"there are {len(found)} MizerParams or MizerSim objects here."
        raise InputError(cause, "Save one with saveRDS().", place=root.place)
    return found[0]


def _yearly_effort(run: RObject) -> dict[int, Array]:
    times = np.array(run["effort"].dimnames[0], dtype=float)
    if (np.diff(times) != 1).any() or times[0] % 1:
        cause = "the run is not saved once a year."
        raise InputError(cause, "Use t_save = 1, or save its MizerParams.", place=run.place)
    return dict(zip(times.astype(int).tolist(), run["effort"].values, strict=True))


def _refuse_changes(params: RObject, rates: Rates) -> None:
    """mizer lets its users overwrite any rate, which the equations here would silently undo."""
    ours = {
        "search_vol": rates.search,
        "intake_max": rates.greatest_intake,
        "metab": rates.metabolism,
        "psi": rates.psi,
        "mu_b": rates.trait["z0"],
        "rr_pp": rates.regrowth,
        "cc_pp": rates.capacity,
        "ext_encounter": 0,
        "ext_diffusion": 0,
    }
    changed = []
    for slot, values in ours.items():
        negligible = 1e-7 if slot == "psi" else 0  # mizer cuts the smallest shares to 0
        if slot in params and not np.allclose(params[slot].values, values, 1e-5, negligible):
            changed.append(slot)
    functions = [one.values.item() for one in params["rates_funcs"].items]
    changed += [f for f in functions if not f.startswith("mizer") and f != "BevertonHoltRDD"]
    if params["pred_kernel"].values.size > 1:
        changed.append("pred_kernel")
    if params["other_dynamics"].items:
        changed.append("other_dynamics")
    if params["resource_dynamics"].values.item() != "resource_semichemostat":
        changed.append("resource_dynamics")
    if changed:
        cause = f"this model has a {changed[0]} that is not the standard one."
        raise InputError(cause, _REMEDY, place=params.place)
