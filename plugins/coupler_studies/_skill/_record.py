"""One model's forecasts of one series from many origins, and the tables that are made of them."""

from __future__ import annotations

import functools
from collections.abc import Container, Iterator, Mapping, Sequence

import attrs
import numpy as np

from coupler_interfaces import Array
from coupler_methods import Forecast, calibrated, scores
from coupler_studies._tables import ForecastTables

Row = dict[str, object]
_LATEST_ERRORS = 25  # older ones say little of today's stock and data


@attrs.frozen(eq=False)
class TrackRecord:
    """`observed` is by year from `first_year`. `ensembles` are by origin, then lead and member."""

    variant: str
    quantity: str
    area: str
    first_year: int
    observed: Array
    ensembles: Mapping[int, Array] = attrs.Factory(dict)

    def outcome(self, year: int) -> float:
        row = year - self.first_year
        return float(self.observed[row]) if 0 <= row < len(self.observed) else np.nan

    def past(self, origin: int) -> Array:
        return self.observed[: origin + 1 - self.first_year]

    @functools.cached_property
    def _points(self) -> dict[int, list[float]]:
        return {origin: np.median(one, axis=1).tolist() for origin, one in self.ensembles.items()}

    def calibrated(self, origin: int, lead: int, further_sd: float = 0) -> Forecast | None:
        """It is spread only by errors whose outcome was known at the origin."""
        pairs = [
            (self.outcome(earlier + lead), points[lead - 1])
            for earlier, points in self._points.items()
            if earlier + lead <= origin
        ]
        ratios = [outcome / point for outcome, point in pairs if outcome > 0 and point > 0]
        errors = np.log(ratios[-_LATEST_ERRORS:])
        return calibrated(self._points[origin][lead - 1], errors, lead, further_sd)

    def about(self, origin: int) -> Row:
        return {"quantity": self.quantity, "area": self.area, "origin": origin}

    def scored(self, origins: Container[int], is_calibrated: bool) -> Iterator[Row]:
        for origin in [origin for origin in self.ensembles if origin in origins]:
            for lead, ensemble in enumerate(self.ensembles[origin], 1):
                own = Forecast(self._points[origin][lead - 1], ensemble)
                if forecast := (self.calibrated(origin, lead) if is_calibrated else own):
                    outcome = self.outcome(origin + lead)
                    rows = scores({self.variant: forecast}, self.past(origin), lead, outcome)
                    yield from (self.about(origin) | row for row in rows)

    def outlook(self, further_sd: float = 0) -> Iterator[Row]:
        """The forecast from the last observed year, if there is one, with calibrated intervals."""
        origin = self.first_year + len(self.observed) - 1
        for lead in range(1, len(self.ensembles.get(origin, ())) + 1):
            if forecast := self.calibrated(origin, lead, further_sd):
                low, high = np.quantile(forecast.ensemble, [0.05, 0.95])
                values = {
                    "year": origin + lead,
                    "forecast": forecast.point,
                    "q05": low,
                    "q95": high,
                }
                yield {"variant": self.variant} | self.about(origin) | values


def forecast_tables(
    rows: Sequence[Row], outlook: Sequence[Row], replay: Sequence[Row] = ()
) -> ForecastTables:
    import pandas as pd

    keys = ["variant", "quantity", "area", "origin", "lead"]
    forecasts = pd.DataFrame(rows).drop_duplicates(keys)
    means = forecasts.groupby(["variant", "quantity", "area", "lead"], sort=False).agg(
        mase=("scaled_error", "mean"),
        crps=("crps", "mean"),
        scaled_crps=("scaled_crps", "mean"),
        coverage=("covered", "mean"),
        forecasts=("origin", "size"),
        log_error=("log_error", "mean"),
    )
    extras = (pd.DataFrame(one) if one else None for one in (outlook, replay))
    return ForecastTables(means.reset_index(), forecasts, *extras)
