"""Recorded stock summaries as arrays, and as the table `stock.csv`."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np
import pandas as pd

from coupler import Recording, Results
from coupler.report import ALL_AREAS, mass_unit
from coupler_interfaces import Array, StockSummary

COLUMNS = {
    "tsb": "tsb_t",
    "ssb": "ssb_t",
    "recruits": "recruits",
    "catch": "catch_t",
    "f": "f",
    "mean_length": "mean_length_mm",
}


@attrs.frozen(eq=False)
class Stretch:
    """One stock model in one phase. `values` are by year, member and area; NaN is absent."""

    variant: str
    phase: str
    component: str
    years: Array
    areas: list[str]
    values: dict[str, Array]
    member_numbers: list[int]

    @property
    def biomass_name(self) -> str:
        """The widest biomass that the model has: "tsb", or else "ssb"."""
        return "ssb" if np.isnan(self.values["tsb"]).all() else "tsb"

    @property
    def biomass_words(self) -> str:
        return "total biomass" if self.biomass_name == "tsb" else "spawning biomass"

    @property
    def members(self) -> int:
        return int(self.values["tsb"].shape[1])

    def of(self, quantity: str, area: str = ALL_AREAS) -> Array | None:
        """By year and member. F over all areas is the mean weighted by biomass."""
        values, biomass = self.values[quantity], self.values[self.biomass_name]
        if area != ALL_AREAS and area not in self.areas:
            return None
        if area != ALL_AREAS:
            found = values[..., self.areas.index(area)]
        elif quantity == "f":
            weight = np.where(biomass.any(axis=2, keepdims=True), biomass, 1)
            found = np.average(values, axis=2, weights=weight)
        else:
            found = values.sum(axis=2)
        return None if np.isnan(found).all() else found

    def total(self, quantity: str) -> Array:
        """As `of`, over all areas, with NaN for a quantity that the model lacks."""
        found = self.of(quantity)
        return np.full((len(self.years), self.members), np.nan) if found is None else found


def read(results: Results) -> list[Stretch]:
    """Each phase once, under the variant that it is filed under."""
    recordings = [
        one for one in results.recordings(StockSummary) if len(one) and None not in list(one)
    ]
    ports = {(one.component, one.port) for one in recordings}
    several = {name for name, port in ports if any(n == name and p != port for n, p in ports)}
    return [
        _stretch(one, f"{one.component}.{one.port}" if one.component in several else one.component)
        for one in recordings
    ]


def by_variant(results: Results, stretches: Sequence[Stretch]) -> dict[str, list[Stretch]]:
    """Each variant's whole run, with the phases that it shares."""
    runs = {}
    for variant in results.variants:
        own = {(r.variant, r.phase.name) for r in results.recordings(StockSummary, variant=variant)}
        order = [phase.name for phase in results.phases(variant)]
        found = [stretch for stretch in stretches if (stretch.variant, stretch.phase) in own]
        runs[variant] = sorted(found, key=lambda stretch: order.index(stretch.phase))
    return runs


def _stretch(recording: Recording[StockSummary], name: str) -> Stretch:
    messages = list(recording.values())
    areas = list(dict.fromkeys(str(area) for message in messages for area in message.area))
    shape = (len(messages), recording.phase.members, len(areas))
    values = {quantity: np.full(shape, np.nan) for quantity in COLUMNS}
    for row, message in enumerate(messages):
        columns = [areas.index(area) for area in message.area]
        for quantity, array in values.items():
            if (given := getattr(message, quantity)) is not None:
                array[row][:, columns] = given
    years = np.array([period.year for period in recording])
    return Stretch(
        recording.variant,
        recording.phase.name,
        name,
        years,
        areas,
        values,
        recording.member_numbers,
    )


def stock_table(stretches: Sequence[Stretch]) -> pd.DataFrame:
    return pd.concat([_rows(stretch) for stretch in stretches], ignore_index=True)


def _rows(stretch: Stretch) -> pd.DataFrame:
    year, member, area = np.indices(stretch.values["tsb"].shape).reshape(3, -1)
    table = pd.DataFrame(
        {
            "variant": stretch.variant,
            "phase": stretch.phase,
            "year": stretch.years[year],
            "member": np.array(stretch.member_numbers)[member],
            "area": np.array(stretch.areas, dtype=object)[area],
            **{column: stretch.values[quantity].ravel() for quantity, column in COLUMNS.items()},
            "component": stretch.component,
        }
    )
    return table[table["catch_t"].notna()]


def areas_of(run: Sequence[Stretch]) -> list[str]:
    return list(dict.fromkeys(area for stretch in run for area in stretch.areas))


def scale(largest: float, quantity: str = "tsb") -> tuple[float, str]:
    """A divisor that keeps numbers short, and the unit that it leaves."""
    if quantity == "f":
        return 1, "per year"
    if quantity != "recruits":
        return mass_unit(largest)
    units = {1e9: "billions", 1e6: "millions", 1e3: "thousands"}
    return next(((size, name) for size, name in units.items() if largest >= size), (1, "fish"))
