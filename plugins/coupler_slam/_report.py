"""The report's section on drift, and the table of the fate of larvae."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from coupler import Recording, Results
from coupler.geography import distance
from coupler.report import Figure, Finding, LiveMap, Section, Table, distinctions
from coupler_interfaces import Contract, Habitat, Survival, Transport
from coupler_slam import _connectivity, _figures
from coupler_slam._contracts import FATES, LarvalFate, Particles, Tracks

C = TypeVar("C", bound=Contract)
Blocks = Iterator[str | Finding | Table | Figure]

_MOST_TRACKS = 300
_WANTED_ERROR = 0.1
_PURPOSES = {
    "results by area": _connectivity.AREA_SUPPLY,
    "maps of one year": _connectivity.CELL_SUPPLY,
}


def _fate_rows(drift: Recording[LarvalFate]) -> pd.DataFrame:
    counts = np.array([year.larvae.sum(axis=0) for year in drift.values()])
    about = {"variant": drift.variant, "phase": drift.phase.name, "component": drift.component}
    years = {"year": [period.year for period in drift], "released": counts.sum(axis=1)}
    by_fate = dict.fromkeys(FATES, 0) | dict(zip(drift.last.fate.tolist(), counts.T, strict=True))
    return pd.DataFrame(about | years | by_fate)


def fate_table(results: Results) -> pd.DataFrame:
    return pd.concat(map(_fate_rows, results.recordings(LarvalFate)), ignore_index=True)


def sections(results: Results) -> Iterator[Section]:
    """A section for each drift. The tables of the second and later ones are numbered."""
    drifts = results.recordings(LarvalFate)
    for number, (drift, which) in enumerate(zip(drifts, distinctions(drifts), strict=True), 1):
        blocks = _Drift(results, drift, which, f"_{number}" * (number > 1)).blocks()
        yield Section(f"Larval drift{which}", list(blocks), order=20)


class _Drift:
    def __init__(self, results: Results, fates: Recording[LarvalFate], which: str, suffix: str):
        self.results, self.fates, self.which, self.suffix = results, fates, which, suffix
        habitats = results.recordings(Habitat)
        # Its own variant's habitat first, then one that variants share.
        habitats.sort(key=lambda h: (h.variant != fates.variant, h.phase != fates.phase))
        fitting = (h.last for h in habitats if len(fates.last.larvae) in (1, h.last.cells))
        self.habitat = next(fitting, None)

    def _own(self, contract: type[C]) -> list[C]:
        def producer(one: Recording[Any]) -> tuple[str, str, str]:
            return one.variant, one.phase.name, one.component

        found = (
            one
            for one in self.results.recordings(contract)
            if producer(one) == producer(self.fates)
        )
        return [message for one in found for message in one.values()]

    def blocks(self) -> Blocks:
        yield from self._fate()
        years = self._own(Transport)
        if self.habitat is not None and any(len(year.source) for year in years):
            yield from self._transport(years, self.habitat)
            yield from self._sampling(years, self.habitat)
        yield from self._travel()
        yield from self._weighted()
        if tracks := self._own(Tracks):
            yield from self._tracks(tracks[-1])
        else:
            yield "For a map of the drift, set tracks to a number of larvae, such as 100."

    def _fate(self) -> Blocks:
        table = _fate_rows(self.fates)
        total = table["released"].sum()
        counts = {fate: table[fate].sum() for fate in FATES if table[fate].any()}
        parts = (f"{_figures.in_words(k)} {n:,} ({n / total:.1%})" for k, n in counts.items())
        yield f"The fate of the {total:,} larvae released: {', '.join(parts)}."
        if len(table) > 1:
            caption = "Where the larvae of each year end. Their mortality is counted separately."
            yield Figure(f"fate_by_year{self.suffix}", caption, table, _figures.fates(table))

    def _travel(self) -> Blocks:
        """The answer of a drift from points, which has no transport to give one."""
        for ends in [] if self._own(Transport) else self._own(Particles)[-1:]:
            if ends.release_lon is None or ends.release_lat is None:
                continue
            km = distance(ends.release_lon, ends.release_lat, ends.lon, ends.lat)
            if not (drifted := np.isfinite(km) & (np.abs(ends.duration) > 0)).any():
                continue
            lower, median, upper = (
                f"{one:,.0f}" if one >= 10 else f"{one:.2g}"
                for one in np.quantile(km[drifted], [0.25, 0.5, 0.75])
            )
            days = f"{np.median(ends.duration[drifted]):.3g}"
            year = " of the last year" * (len(self.fates) > 1)
            left = (ends.fate[drifted] == FATES.index("left_grid")).mean()
            yield Finding(
                f"The larvae{year}{self.which} end a median of {median} km from where they were "
                f"released (half within {lower}-{upper} km), after a median of {days} "
                f"day{'s' * (days != '1')}."
                + f" {100 * left:.3g}% stopped at the edge of the ocean's grid."
                * bool(left)
            )

    def _weighted(self) -> Blocks:
        """For points with weights of their own. A habitat's weights are in its transport."""
        for ends in [] if self._own(Transport) else self._own(Particles)[-1:]:
            if ends.weight is not None and ends.weight.any():
                shares = np.bincount(ends.fate, ends.weight) / ends.weight.sum()
                parts = (
                    f"{_figures.in_words(FATES[n])} {shares[n]:.1%}" for n in shares.nonzero()[0]
                )
                yield f"By the weights of the release rows, in the last year: {', '.join(parts)}."

    def _transport(self, years: list[Transport], habitat: Habitat) -> Blocks:
        mean = _connectivity.mean_transport(years)
        km, shares = _connectivity.distances(mean, habitat)
        lower, median, upper = np.quantile(
            km, [0.25, 0.5, 0.75], weights=shares, method="inverted_cdf"
        )
        arriving = (mean.transport * habitat.eggs[mean.source]).sum()
        goal = "nursery" if habitat.has_roles else "habitat"
        yield Finding(
            f"{arriving:.0%} of larvae reach a {goal}{self.which}, a "
            f"median of {median:.0f} km from where they hatched (half within {lower:.0f}-"
            f"{upper:.0f} km)."
        )
        yield from self._survival(years)
        pairs = {"source": mean.source, "destination": mean.destination, "distance_km": km}
        yield Figure(
            f"transport{self.suffix}",
            "The transport matrix, which is the share of the larvae hatched in one cell that "
            f"settle in another. It is the mean of {len(years)} year{'s' * (len(years) > 1)}. The "
            "cells of each area are ordered from south to north.",
            pd.DataFrame(pairs | {"transport": mean.transport}),
            _figures.transport(mean, habitat),
            live=LiveMap.links(habitat, mean.source, mean.destination, mean.transport),
        )
        by_year = np.array([_connectivity.between_areas(year, habitat) for year in years])
        to, source = (habitat.area[index.ravel()] for index in np.indices(by_year.shape[1:]))
        spread = by_year.std(axis=0, ddof=1).ravel() if len(years) > 1 else np.nan
        between = {"share": by_year.mean(axis=0).ravel(), "sd_between_years": spread}
        counts, edges = np.histogram(km, 20, (0, max(km.max(), 1)), weights=shares)
        yield Figure(
            f"area_exchange{self.suffix}",
            "How far settlers went, between cell centres, and the exchange between areas. Both "
            "weight each spawning cell by its eggs.",
            pd.DataFrame({"from_area": source, "to_area": to} | between),
            _figures.exchange(edges, counts, by_year.mean(axis=0), habitat.area),
        )

    def _survival(self, years: list[Transport]) -> Blocks:
        if len(survivals := self._own(Survival)) == len(years):
            shares = np.concatenate([year.transport for year in years])
            days, alive = (
                np.average(np.concatenate([getattr(s, name) for s in survivals]), weights=shares)
                for name in ("duration", "survival")
            )
            dying = f"{100 * alive:.3g}% of them survive it" if alive < 1 else "none die on the way"
            yield f"Settlers drift for {days:.1f} days on average, and {dying}."

    def _sampling(self, years: list[Transport], habitat: Habitat) -> Blocks:
        counts = self.fates.last.larvae.sum(axis=1)
        per_cell = round(counts[counts > 0].mean())
        if per_cell < 2:
            yield "With one larva from each cell, the transport is mostly chance. Raise per_cell."
            return
        errors = _connectivity.sampling_errors(years, habitat, counts)
        needed = {k: _round_up(per_cell * (e / _WANTED_ERROR) ** 2) for k, e in errors.items()}
        columns = {
            "quantity": list(errors),
            "error_percent": [100 * error for error in errors.values()],
            "per_cell_for_10_percent": pd.array(list(needed.values()), "Int64"),
        }
        yield Table(
            f"sampling_error{self.suffix}",
            f"The sampling error of one year's transport, with {per_cell:,} larvae per cell. Four "
            "times as many larvae halve the error, and so does a mean of four years.",
            pd.DataFrame(columns),
            {
                "quantity": "Quantity",
                "error_percent": "Sampling error (%)",
                "per_cell_for_10_percent": "Larvae per cell that give an error of 10%",
            },
        )
        advice = [
            f"{'enough' if count <= per_cell else f'too few (use {count:,})'} for {purpose}"
            for purpose, name in _PURPOSES.items()
            if (count := needed[name])
        ]
        if advice:
            yield f"To hold that error to 10%, per_cell = {per_cell:,} is {' and '.join(advice)}."

    def _tracks(self, tracks: Tracks) -> Blocks:
        moved = np.flatnonzero(np.isfinite(tracks.lon[:, 0]))
        shown = moved[:: math.ceil(len(moved) / _MOST_TRACKS) or 1]
        if len(shown):
            lon, lat, fate = tracks.lon[shown], tracks.lat[shown], tracks.fate[shown]
            yield Figure(
                f"tracks{self.suffix}",
                f"The tracks of {len(shown)} larvae, with a dot where each ends."
                + " Habitat is grey." * (self.habitat is not None),
                _track_rows(tracks, list(self.fates.parameters.get("larval_stages", ()))),
                _figures.paths(lon, lat, fate, self.habitat),
                live=LiveMap.tracks(lon, lat, tracks.moment[shown], self.habitat),
            )


def _track_rows(tracks: Tracks, stages: list[str]) -> pd.DataFrame:
    """Every point of every track."""
    larva, point = at = np.nonzero(np.isfinite(tracks.lon))
    seconds = np.rint(tracks.moment[larva, point] * 86400).astype("datetime64[s]")
    table = pd.DataFrame(
        {"larva": tracks.trajectory[larva], "lon": tracks.lon[at], "lat": tracks.lat[at]}
    )
    table["time"], table["depth_m"] = np.datetime_as_string(seconds), tracks.depth[at]
    for name, values in (("length_mm", tracks.length), ("temperature", tracks.temperature)):
        table[name] = np.nan if values is None else values[at]
    if tracks.stage is not None:
        table["stage"] = np.array(stages)[tracks.stage[at].astype(int)]
    return table.assign(fate=tracks.fate[larva])


def _round_up(count: float) -> int | None:
    """To two digits."""
    if math.isnan(count):
        return None
    unit = 10 ** max(len(str(int(count))) - 2, 0)
    return int(max(math.ceil(count / unit) * unit, 1))
