"""Many assessments in one message: of several stocks, or of one stock in several years."""

from __future__ import annotations

import numpy as np

from coupler_interfaces._ages import Assessment
from coupler_interfaces._contract import Contract, contract
from coupler_interfaces._variable import Array, variable

_BY_AGE = ("numbers", "stock_weight", "maturity", "f_before_spawning", "m_before_spawning")
_BY_SEASON = {"f": "f_at_age", "m": "m", "catch_weight": "catch_weight"}


def _at_age(dims: str, help: str, units: str = "1") -> Array | None:
    field: Array | None = variable(dims, help, units, range=(0, None), optional=True, missing=True)
    return field


@contract
class AssessmentArchive(Contract):
    """The yearly series of many assessments, with a row for each assessment and year.

    Those that have ages also fill the fields by age, whose position on that axis is the age itself.
    The fields are as in `Assessment`, with NaN for the ages and seasons that a stock lacks.
    """

    stock: Array = variable("assessed", "Name of the stock", dtype=str)
    vintage: Array = variable("assessed", "Year of the assessment, or 0 if not known", dtype=int)
    assessment: Array = variable("row", "Position of the row's assessment", dtype=int)
    year: Array = variable("row", "The year that the row is about", dtype=int)
    ssb: Array = variable("row", "Spawning stock biomass", "t", missing=True)
    tsb: Array = variable("row", "Total stock biomass", "t", missing=True)
    recruits: Array = variable("row", "Recruits, in any unit", missing=True)
    f: Array = variable("row", "Mean F", "year-1", missing=True)
    f_ages: Array | None = _at_age("assessed end", "First and last age of mean F", "year")
    plus_group: Array | None = _at_age("assessed", "1 if the last age holds all older fish")
    numbers: Array | None = _at_age("row any_age", "Fish on 1 January")
    stock_weight: Array | None = _at_age("row any_age", "Weight in the stock", "g")
    maturity: Array | None = _at_age("row any_age", "Share that is mature")
    f_before_spawning: Array | None = _at_age("row any_age", "Share of F before spawning")
    m_before_spawning: Array | None = _at_age("row any_age", "Share of M before spawning")
    f_at_age: Array | None = _at_age("row season any_age", "Fishing mortality of the season")
    m: Array | None = _at_age("row season any_age", "Natural mortality of the season")
    catch_weight: Array | None = _at_age("row season any_age", "Weight in the catch", "g")

    def with_ages(self, assessments: dict[int, Assessment]) -> AssessmentArchive:
        """Make a copy that holds the values at age of some of its assessments.

        Parameters
        ----------
        assessments
            By position. Each must have the same years as its rows.
        """
        if not assessments:
            return self
        ages = 1 + max(one.age[-1] for one in assessments.values())
        seasons, rows = max(one.f.shape[1] for one in assessments.values()), len(self.year)
        fields = {name: np.full((rows, ages), np.nan) for name in _BY_AGE}
        fields |= {name: np.full((rows, seasons, ages), np.nan) for name in _BY_SEASON.values()}
        f_ages, plus_group = np.full((len(self.stock), 2), np.nan), np.full(len(self.stock), np.nan)
        for position, one in assessments.items():
            own, span = self.assessment == position, slice(one.age[0], one.age[-1] + 1)
            for name in _BY_AGE:
                fields[name][own, span] = getattr(one, name)
            for name, ours in _BY_SEASON.items():
                fields[ours][own, : one.f.shape[1], span] = getattr(one, name)
            f_ages[position], plus_group[position] = one.f_ages, one.plus_group
        return self.replace(**fields, f_ages=f_ages, plus_group=plus_group)

    def at_age(self, position: int) -> Assessment | None:
        """Get one assessment by age, or None if it has no ages.

        Parameters
        ----------
        position
            Its position in `stock`.
        """
        fields, own = self.arrays(), self.assessment == position
        if "f_ages" not in fields or np.isnan(fields["f_ages"][position, 0]):
            return None
        filled = ~np.isnan(fields["m"][own][0])
        ages, seasons = np.flatnonzero(filled[0]), filled.any(axis=1).sum()
        return Assessment(
            area=self.stock[[position]],
            year=self.year[own],
            age=ages,
            f_ages=fields["f_ages"][position],
            plus_group=fields["plus_group"][position],
            **{name: fields[name][own][:, ages] for name in _BY_AGE},
            **{name: fields[ours][own][:, :seasons, ages] for name, ours in _BY_SEASON.items()},
        )
