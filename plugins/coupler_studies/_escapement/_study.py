"""The study `escapement-advice`."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np

from coupler import Experiment, InputError, Phase, StudyTables, note, parameter, suggest, warn
from coupler_interfaces import Array, Fishing, Observation, StockSummary
from coupler_methods import ByArea, CatchOption, by_area, catch_options
from coupler_studies import _phases

if TYPE_CHECKING:
    import pandas as pd

RULE = "Escapement rule"
#: The stock model runs at each of these. Between them, a spline is right to about 0.1%.
_TRIED_F = np.array([0, 0.15, 0.35, 0.6, 0.9, 1.3, 1.8, 2.4, 3])
_FINE_F = np.linspace(0, _TRIED_F[-1], 601)
_YEAR_OF_ADVICE = "year-of-advice"


@attrs.frozen(eq=False)
class EscapementTables(StudyTables):
    """The options, and the rule's catch beside the advice that others published."""

    catch_options: pd.DataFrame
    published_advice: pd.DataFrame | None = None


@attrs.frozen
class Published:
    """Advice that someone else gave. It is shown if it is for the year of this advice."""

    area: str = parameter(help="The area")
    year: int = parameter(help="The year of the catch")
    catch: float = parameter(help="The advised catch", units="t", range=(0, None))
    f: float | None = parameter(None, "Its F", units="year-1", range=(0, None))
    ssb: float | None = parameter(None, "The SSB that it leaves", units="t", range=(0, None))
    source: str = parameter("", "Who gave the advice")


class _Response(NamedTuple):
    """One area's catch and next year's SSB, by `_FINE_F` and member."""

    catch: Array
    ssb: Array

    def medians(self, f: Array) -> tuple[Array, Array]:
        catch, ssb = (np.interp(f, _FINE_F, np.median(one, axis=1)) for one in self)
        return catch, ssb

    def left_after(self, catch: float) -> Array:
        """Each member's SSB if that catch is taken, at whatever F the member needs."""
        return np.array(
            [np.interp(catch, *one) for one in zip(self.catch.T, self.ssb.T, strict=True)]
        )


@attrs.frozen
class EscapementAdvice:
    """Give catch options for each area, in the last year whose biomass is observed.

    The rule takes the catch that leaves the escapement as next year's SSB, unless that needs an F
    above the cap. Catch and SSB are medians of the ensemble.
    """

    escapement: ByArea = parameter(help="The SSB to leave", units="t", range=(0, None))
    f_cap: ByArea = parameter(help="The highest F", units="year-1", range=(0, _TRIED_F[-1]))
    b_lim: ByArea | None = parameter(None, "The limit of SSB, for the risk", units="t", above=0)
    options: dict[str, CatchOption] = parameter(
        attrs.Factory(dict), "Further rows by their basis, as {low: {f: 0.1}, same: {catch: 5000}}"
    )
    published: tuple[Published, ...] = parameter((), "Advice to show beside this one")
    phase: str = parameter("reanalysis", "The phase with observations. Another must follow it")
    stock: str | None = parameter(None, "The stock's component, if the phase has several")
    observations: str | None = parameter(None, "The observations' component, if it has several")

    def __attrs_post_init__(self) -> None:
        for basis, option in self.options.items():
            if (option.f or 0) > _TRIED_F[-1]:
                cause = f'"{basis}" has an F above {_TRIED_F[-1]:g}.'
                raise InputError(cause, "Lower it.", parameter="options")

    def check(self, experiment: Experiment) -> None:
        self._ahead(experiment)
        stock, observer = self._producers(experiment)
        modelled = experiment.contents(self.phase, stock, StockSummary)
        modelled.require("ssb", parameter="stock")
        seen = experiment.contents(self.phase, observer, Observation)
        seen.require("tsb" if seen.lacks("ssb") else "ssb", parameter="observations")
        if modelled.areas is not None:
            self._points(list(modelled.areas))

    def run(self, experiment: Experiment) -> None:
        import pandas as pd

        seen = _phases.messages(
            experiment.trial(until=self.phase),
            Observation,
            self.phase,
            self._producers(experiment)[1],
        )
        year = self._year(seen)
        responses, tables = self._responses(experiment, year), []
        for area, points in self._points(list(responses)).items():
            if not _has_biomass(seen[year], area):
                warn(f"Area {area} has no observed biomass in {year}. Its advice is a projection.")
            table = self._options(responses[area], year, *points)
            table.insert(0, "area", area)
            tables.append(table.assign(year=year))
        options = pd.concat(tables, ignore_index=True)
        experiment.keep(EscapementTables(options, self._beside(options, year)))

    def _producers(self, experiment: Experiment) -> tuple[str, str]:
        return (
            _phases.producer(experiment, self.phase, StockSummary, self.stock, "stock"),
            _phases.producer(
                experiment, self.phase, Observation, self.observations, "observations"
            ),
        )

    def _ahead(self, experiment: Experiment) -> Phase:
        known = _phases.phase_named(experiment, self.phase)
        if known == experiment.phases[-1]:
            cause = f'no phase follows "{known.name}".'
            raise InputError(cause, "Add one that forecasts.", parameter="phase")
        return experiment.phases[experiment.phases.index(known) + 1]

    def _points(self, areas: list[str]) -> dict[str, list[float]]:
        """Each area's escapement, F cap and B_lim, which is NaN if there is none."""
        for area in {one.area for one in self.published} - set(areas):
            cause = f'there is no area "{area}".'
            raise InputError(cause, suggest(area, areas), parameter="published")
        columns = [
            by_area(np.nan if value is None else value, areas, name)
            for name in ("escapement", "f_cap", "b_lim")
            for value in [getattr(self, name)]
        ]
        return dict(zip(areas, np.transpose(columns).tolist(), strict=True))

    def _year(self, seen: dict[int, Observation]) -> int:
        years = [year for year, one in seen.items() if _has_biomass(one)]
        if not years or years[-1] == min(seen):
            cause = f'no biomass is observed after the first year of phase "{self.phase}".'
            raise InputError(cause, "Check its years.", parameter="phase")
        return years[-1]

    def _responses(self, experiment: Experiment, year: int) -> dict[str, _Response]:
        from scipy.interpolate import CubicSpline

        first, ahead = _phases.phase_named(experiment, self.phase).years[0], self._ahead(experiment)
        stock, after = self._producers(experiment)[0], range(year + 1, year + 2)
        split = experiment.split(
            self.phase, range(first, year), _YEAR_OF_ADVICE, range(year, year + 1)
        )
        own = experiment.changed(
            (split | _phases.ending_with(experiment, ahead, after, stock)).keep_every_member()
        )
        levels = (Fishing(f=np.array([f])) for f in _TRIED_F)
        fished = [_phases.fishing_at(own, _YEAR_OF_ADVICE, level) for level in levels]
        found = []
        for trial in own.trials(fished):
            now, then = (
                _phases.messages(trial, StockSummary, name, stock)
                for name in (_YEAR_OF_ADVICE, ahead.name)
            )
            pair = _phases.modelled(now, "catch")[0], _phases.modelled(then, "ssb")[0]
            found.append(np.broadcast_arrays(*pair))
        catch, ssb = np.maximum(CubicSpline(_TRIED_F, found)(_FINE_F), 0).swapaxes(0, 1)
        return {
            str(area): _Response(catch[..., column], ssb[..., column])
            for column, area in enumerate(now[year].area)
        }

    def _options(
        self, response: _Response, year: int, escapement: float, f_cap: float, b_lim: float
    ) -> pd.DataFrame:
        target = {f"SSB in {year + 1} = escapement": CatchOption(ssb=escapement)}
        free = catch_options(target, response.medians, _TRIED_F[-1]).f.item()
        if response.medians(np.zeros(1))[1] < escapement:
            f, remark = 0.0, "The escapement is not reached even without fishing"
        elif free < f_cap:
            f, remark = free, "The escapement limits the catch"
        else:
            f, remark = f_cap, "The cap on F limits the catch"
        rows = {RULE: CatchOption(f=f), "F = 0": CatchOption(f=0), "F = cap": CatchOption(f=f_cap)}
        if not np.isnan(b_lim):
            target[f"SSB in {year + 1} = B_lim"] = CatchOption(ssb=b_lim)
        table = catch_options(rows | target | self.options, response.medians, _TRIED_F[-1])
        table.loc[0, "remark"] = remark
        for row, catch in table.catch_t.dropna().items():
            left = response.left_after(catch)
            table.loc[row, ["ssb_q05_t", "ssb_q95_t"]] = np.quantile(left, [0.05, 0.95])
            table.loc[row, "risk"] = np.nan if np.isnan(b_lim) else (left < b_lim).mean()
        return table

    def _beside(self, options: pd.DataFrame, year: int) -> pd.DataFrame | None:
        import pandas as pd

        rows = [attrs.asdict(one) for one in self.published if one.year == year]
        if not rows:
            if self.published:
                note(f"None of the published advice is for {year}, so none is shown.")
            return None
        names = {"f": "published_f", "catch": "published_catch_t", "ssb": "published_ssb_t"}
        ours = options.loc[options.basis == RULE, ["area", "f", "catch_t", "ssb_t"]]
        return ours.merge(pd.DataFrame(rows).rename(columns=names), on="area")


def _has_biomass(seen: Observation, area: str | None = None) -> bool:
    is_biomass = np.isin(seen.quantity, ("ssb", "tsb")) & ((seen.area == area) | (area is None))
    return bool((seen.value[:, is_biomass] > 0).any())
