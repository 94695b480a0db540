"""Puts the inputs on one set of years and ages, and says what that took."""

from __future__ import annotations

import attrs
import numpy as np

from coupler import InputError, note, warn
from coupler_interfaces import Array
from coupler_statespace._data import CATCH, Data, Fleet, logarithm, spans
from coupler_statespace._files import Grid, Inputs
from coupler_statespace._settings import FleetSettings, ModelSettings

_NEEDED = {
    "m": "natural mortality (nm.dat or natmort.csv)",
    "maturity": "maturity (mo.dat or maturity.csv)",
    "stock_weight": "weights (sw.dat, cw.dat, wstock.csv or wcatch.csv)",
}
_SHARES = ("maturity", "f_before_spawning", "m_before_spawning")


def aligned(inputs: Inputs, settings: ModelSettings, ages: range | None) -> Data:
    """`ages` are those that the settings or a configuration file ask for."""
    grids = _completed(dict(inputs.grids))
    catch = grids["catch"]
    names = [CATCH]
    for survey in inputs.surveys:
        names.append(survey.name if survey.name not in names else f"{survey.name} {len(names)}")
    named = [attrs.evolve(g, name=n) for g, n in zip(inputs.surveys, names[1:], strict=True)]
    ages = _ages(grids, named, ages)
    years = _years(grids, named, settings)
    all_ages = range(ages[0], max(catch.ages[-1], ages[-1]) + 1)
    caught = catch.on(years, all_ages)

    fleets, logs = [], []
    for name, grid in zip(names, [catch, *named], strict=True):
        fleet, values = _fleet(name, grid, years, ages, settings.fleets.get(name, FleetSettings()))
        fleets.append(fleet)
        logs.append(logarithm(values))
    if np.isnan(logs[0]).all():
        raise InputError(f"{catch.name} has no catch in these years and ages.", "Check both.")

    def biology(quantity: str) -> Array:
        if quantity not in grids:
            return np.zeros((len(years), len(ages)))
        values = _folded(grids[quantity].on(years, all_ages), caught, len(ages))
        return _filled(values, grids[quantity].name, quantity, years, ages, np.array(logs[0]))

    found = {name: biology(name) for name in ("m", "stock_weight", "catch_weight", *_SHARES)}
    if not (found["maturity"] * found["stock_weight"]).sum(axis=1).all():
        raise InputError("a year has no mature fish.", "Check maturity and the stock weights.")
    landed = _folded(_landed(grids, years, all_ages), caught, len(ages))
    data = Data(years, ages, tuple(fleets), np.array(logs), landed=_carried(landed, 1.0), **found)
    return data.with_logs(data.logs)


def _completed(grids: dict[str, Grid]) -> dict[str, Grid]:
    """Add what follows from the other inputs."""
    if "catch" not in grids:
        landings = grids["landings"]
        span = landings.years, landings.ages
        kept = np.nan_to_num(landings.values)
        thrown = np.nan_to_num(grids["discards"].on(*span)) if "discards" in grids else 0 * kept
        note(f"The catch is {landings.name}{' plus the discards' * ('discards' in grids)}.")
        grids["catch"] = attrs.evolve(landings, values=kept + thrown)
        if "catch_weight" not in grids and "landings_weight" in grids:
            heavy = grids["landings_weight"].on(*span)
            light = grids.get("discards_weight", grids["landings_weight"]).on(*span)
            share = thrown / np.where(kept + thrown > 0, kept + thrown, 1)
            mean = np.where(share < 1, heavy * (1 - share), 0) + np.where(
                share > 0, light * share, 0
            )
            grids["catch_weight"] = Grid(grids["landings_weight"].name, *span, mean)
    for lacking, other in (("stock_weight", "catch_weight"), ("catch_weight", "stock_weight")):
        if lacking not in grids and other in grids:
            warn(f"There is no {lacking.replace('_', ' ')}, so {grids[other].name} is used for it.")
            grids[lacking] = grids[other]
    for quantity, words in _NEEDED.items():
        if quantity not in grids:
            raise InputError(f"the folder has no {words}.", "Add the file.", parameter="folder")
    for quantity in _SHARES[1:]:
        if quantity not in grids:
            note(f"No file gives the share of {quantity[0].upper()} before spawning, so it is 0.")
    if np.nanmin(np.nanmax(grids["stock_weight"].values, axis=0, initial=0)[1:], initial=999) > 20:
        warn(f"The weights in {grids['stock_weight'].name} are read as kg. Check that they are.")
    return grids


def _ages(grids: dict[str, Grid], surveys: list[Grid], asked: range | None) -> range:
    catch, m = grids["catch"], grids["m"]
    if asked is None:
        youngest = min(grid.ages[0] for grid in [catch, *surveys] if grid.ages)
        # Where the plus group has changed over the years, only the youngest of them always holds.
        known = ~np.isnan(m.values)
        whole = np.array(m.ages)[known[known.any(axis=1)].all(axis=0)]
        oldest = min(catch.ages[-1], int(max(whole, default=m.ages[-1])))
        asked = range(max(youngest, m.ages[0]), oldest + 1)
    if len(asked) < 3 or asked[-1] > catch.ages[-1]:
        raise InputError(
            f"the ages in use are {spans(asked)}, and {catch.name} has {spans(catch.ages)}.",
            "Use at least three ages, and none beyond the oldest in the catch.",
            parameter="model",
        )
    return asked


def _years(grids: dict[str, Grid], surveys: list[Grid], settings: ModelSettings) -> range:
    observed = {
        year
        for grid in [grids["catch"], *surveys]
        for year, row in zip(grid.years, grid.values, strict=True)
        if (row > 0).any() and (settings.years is None or year in settings.years.all)
    }
    first = max(grids[quantity].years[0] for quantity in _NEEDED)
    if early := {year for year in observed if year < first}:
        warn(f"The observations of {spans(early)} are not used, since the biology starts later.")
    if len(used := observed - early) < 5:
        cause = f"only {len(used)} years have observations and biology."
        raise InputError(cause, "Give at least five.", parameter="model")
    return range(min(used), max(used) + 1)


def _fleet(
    name: str, grid: Grid, years: range, ages: range, settings: FleetSettings
) -> tuple[Fleet, Array]:
    values = np.full((len(years), len(ages)), np.nan)
    if not grid.ages:
        values[:, :1] = attrs.evolve(grid, ages=range(1)).on(years, range(1))
        return Fleet(name, "ssb", range(1)), values
    if young := [age for age in grid.ages if age < ages[0]]:
        warn(f'Age {spans(young)} of "{name}" is not used, since the model starts at {ages[0]}.')
    values[:] = grid.on(years, ages)
    if grid.ages[-1] > ages[-1]:
        older = grid.on(years, range(ages[-1], grid.ages[-1] + 1))
        values[:, -1] = np.nansum(np.maximum(older, 0), axis=1)
        note(f'Ages {ages[-1]}-{grid.ages[-1]} of "{name}" are added up as the plus group.')
    first, last = (
        min(max(age - ages[0], 0), len(ages) - 1) for age in (grid.ages[0], grid.ages[-1])
    )
    if name == CATCH:
        return Fleet(name, "catch", range(first, last + 1)), values
    time = grid.time if settings.time is None else settings.time
    if time is None and not settings.leave_out:
        remedy = f'Give it as a share of the year in "model.fleets.{name}.time".'
        raise InputError(
            f'the time of the survey "{name}" is not known.', remedy, parameter="model"
        )
    return Fleet(name, "index", range(first, last + 1), time or 0.0), values


def _folded(values: Array, caught: Array, count: int) -> Array:
    """The last age takes the mean of itself and the older ages, weighted by their catch."""
    if values.shape[1] == count:
        return values
    older = values[:, count - 1 :]
    weights = np.where(np.isnan(older), 0, _carried(caught, 0.0)[:, count - 1 :])
    total = weights.sum(axis=1)
    mean = np.nansum(older * weights, axis=1) / np.where(total > 0, total, 1)
    return np.column_stack([values[:, : count - 1], np.where(total > 0, mean, older[:, 0])])


def _carried(values: Array, otherwise: float) -> Array:
    """Fill each gap from the year before it, or at the start from the first year with a value."""
    known = ~np.isnan(values)
    rows = np.where(known, np.arange(len(values))[:, None], known.argmax(axis=0))
    rows = np.maximum.accumulate(rows, axis=0)
    return np.asarray(np.nan_to_num(np.take_along_axis(values, rows, axis=0), nan=otherwise))


def _filled(
    values: Array, file: str, quantity: str, years: range, ages: range, catch_logs: Array
) -> Array:
    gaps = np.isnan(values)
    if quantity in _SHARES and (values > 1).any():
        year, age = np.argwhere(values > 1)[0]
        cause = f"the share at age {ages[age]} in {years[year]} is {values[year, age]:g}."
        raise InputError(cause, "Give shares from 0 to 1.", place=file)
    if quantity == "catch_weight":
        gaps &= ~np.isnan(catch_logs)  # without a catch, there is nothing to weigh
    end = np.flatnonzero(~np.isnan(values).all(axis=1)).max(initial=0) + 1
    if gaps[:end].any():
        year, age = np.argwhere(gaps)[0]
        cause = f"there is no value for age {ages[age]} in {years[year]}."
        # Catch weights do not enter the fit, so SAM's folders may have gaps in them.
        if quantity != "catch_weight" or np.isnan(values[:, gaps.any(axis=0)]).all(axis=0).any():
            remedy = 'Fill the gap, or set "ages" or "years" of the model.'
            raise InputError(cause, remedy, place=file)
        warn(f"In {file}, {cause} Each such gap gets the weight of an adjoining year.")
    elif gaps.any():
        warn(f"{file} ends in {years[end - 1]}, so that year's values serve up to {years[-1]}.")
    return _carried(values, 0.0)


def _landed(grids: dict[str, Grid], years: range, ages: range) -> Array:
    """The share of the weight of the catch that is landed."""

    def values(quantity: str) -> Array:
        return grids[quantity].on(years, ages)

    caught = np.where(values("catch") > 0, values("catch"), np.nan)
    if "landed_share" in grids:
        share = values("landed_share")
        if (share > 1.001).any():  # some folders give the numbers that were landed
            note(f"{grids['landed_share'].name} is read as the numbers that were landed.")
            share = share / caught
    elif "landings" in grids:
        share = values("landings") / caught
    elif "discards" in grids:
        share = 1 - values("discards") / caught
    else:
        return np.ones((len(years), len(ages)))
    if "landings_weight" in grids:
        weight = np.where(values("catch_weight") > 0, values("catch_weight"), np.nan)
        share = np.where(share > 0, share * values("landings_weight") / weight, share)
    return np.asarray(np.clip(share, 0, 1))
