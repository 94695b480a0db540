"""One member's survey, from the random start to the measured fish."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from coupler import InputError, Random, warn
from coupler_interfaces import Array
from coupler_survey._acoustics import METRES_PER_MILE, length_group, ratio
from coupler_survey._simulation import sampling
from coupler_survey._simulation.settings import SurveySettings
from coupler_survey._simulation.transects import STARTS
from coupler_survey._simulation.voyage import Design

#: The truth has no depth, so its echo lies in one layer, from the surface to twice this in metres.
LAYER_DEPTH = np.array([50.0])
Fields = dict[str, Array]


class Cruise:
    """`scenes` holds the truth for each of the survey's dates."""

    def __init__(
        self,
        survey: SurveySettings,
        design: Design,
        scenes: Sequence[sampling.Scene],
        random: Random,
        member: int,
    ) -> None:
        self.survey, self.design, self.scenes = survey, design, scenes
        self.random, self.member = random, member
        starts = self._draws("starts").integers(STARTS, size=len(design.strata))
        self.route = design.route(starts.tolist())
        self.timetable = design.timetable(self.route)
        self.days = float(self.timetable.ends.max())
        if self.days > len(scenes):
            warn("Some surveys ran past their dates, and then met the stock of the last date.")
        self.track = design.track(self.route, self.timetable)
        self.stratum = design.transect_stratum[self.track.transect]

    def _draws(self, purpose: str) -> np.random.Generator:
        return self.random.generator(purpose, self.member)

    def _by_scene(self, day: Array) -> Iterator[tuple[sampling.Scene, Array | slice]]:
        if self.scenes[0] is self.scenes[-1]:
            yield self.scenes[0], slice(None)
            return
        whole = day.astype(int).clip(max=len(self.scenes) - 1)
        for today in np.flatnonzero(np.bincount(whole)).tolist():
            yield self.scenes[today], np.flatnonzero(whole == today)

    def sail(self, stations: list[int]) -> Fields:
        """The fields of `SurveyData` that differ between members, with times from the first day."""
        track, density = self.track, self._density()
        vessel = np.full(len(self.design.transect_stratum), -1)
        vessel[self.route.transect] = self.timetable.vessel
        sailed = self.scenes[: int(np.ceil(self.days))]
        measure = self._echo_sound if self.survey.method == "acoustic" else self._sweep
        return measure(density, stations) | {
            "transect_vessel": vessel,
            "log_transect": track.transect,
            "log_distance": track.distance,
            "log_lon": track.lon,
            "log_lat": track.lat,
            "log_time": track.day,
            "ship_days": np.array(self.timetable.ship_days),
            "true_biomass": np.mean([scene.biomass(self.member) for scene in sailed], axis=0),
        }

    def _density(self) -> Array:
        """Grams per square nautical mile along the track."""
        track, survey = self.track, self.survey
        density = np.empty(len(track.day))
        for scene, logs in self._by_scene(track.day):
            density[logs] = scene.density(self.member, track.lon[logs], track.lat[logs])
        if survey.patchiness:
            draws = self._draws("patches")
            density *= sampling.patches(track.distance, survey.patchiness, survey.patch_size, draws)
        return density * METRES_PER_MILE**2

    def _echo_sound(self, density: Array, stations: list[int]) -> Fields:
        survey, strength = self.survey, self.survey.target_strength
        assert strength is not None
        nasc = 4 * np.pi * density * strength.compression(LAYER_DEPTH)
        for scene, logs in self._by_scene(self.track.day):
            nasc[logs] *= scene.echo(self.member, strength, survey.echo)[self.stratum[logs]]
        draws = self._draws("stations")
        miles, share = self.track.distance, survey.stations_on_echoes
        at = [
            logs[sampling.stations_on_echoes(miles[logs], nasc[logs], count, share, draws)]
            for logs, count in self._stretches(stations)
        ]
        return self._hauls(np.concatenate(at), None) | {"nasc": nasc[:, None]}

    def _stretches(self, stations: list[int]) -> Iterator[tuple[Array, int]]:
        """The log distances among which each count of stations is placed."""
        for number, count in enumerate(stations):
            yield np.flatnonzero((self.stratum == number) | (len(stations) == 1)), count

    def _sweep(self, density: Array, stations: list[int]) -> Fields:
        draws = self._draws("stations")
        at = np.concatenate(
            [
                logs[sampling.stations_in_steps(self.track.distance[logs], count, draws)]
                for logs, count in self._stretches(stations)
            ]
        )
        catch = density[at] * self.survey.swept_area * self.survey.catchability
        return self._hauls(at, catch) | {"swept": np.full(len(at), self.survey.swept_area)}

    def _hauls(self, at: Array, catch: Array | None) -> Fields:
        """The fish of the hauls at some log distances, raised to a `catch` in grams if given."""
        survey, track = self.survey, self.track
        lon, lat, day = track.lon[at], track.lat[at], track.day[at]
        gear = (survey.trawl_radius, survey.swept_area * survey.catchability)
        picks, sexes = self._draws("fish").random((2, len(at), survey.sample_size))
        fish, caught = np.empty((4, *picks.shape)), np.empty(picks.shape, bool)
        for scene, hauls in self._by_scene(day):
            stock = scene.stock(self.member)
            x, y = lon[hauls], lat[hauls]
            drawn = sampling.trawl(stock, x, y, *gear, picks[hauls])
            if catch is not None:
                # The density reaches further than the trawl's radius, and its catch must count.
                bare = (drawn[:, 0] < 0) & (catch[hauls] > 0)
                drawn[bare] = sampling.nearest(stock, x[bare], y[bare])[:, None]
            caught[hauls] = drawn >= 0
            if caught[hauls].any():
                measured = (stock.length, stock.weight, stock.age, stock.female)
                fish[:, hauls] = [values[drawn] for values in measured]
        haul = np.nonzero(caught)[0]
        length, weight, age, female = fish[:, caught]
        if length.max(initial=0) > survey.longest_fish:
            cause = f"a fish of {length.max():.1f} cm was caught."
            raise InputError(cause, "Raise it, or check the stock.", parameter="longest_fish")
        sampled = np.bincount(haul, weight, len(at))
        return {
            "haul_stratum": self.stratum[at],
            "haul_lon": lon,
            "haul_lat": lat,
            "haul_time": day,
            "fish_haul": haul,
            "fish_group": length_group(length, survey.length_interval),
            "fish_raising": np.ones(len(haul)) if catch is None else ratio(catch, sampled)[haul],
            "fish_weight": weight,
            "fish_age": np.floor(age),
            "fish_female": np.where(np.isnan(female), np.nan, sexes[caught] < female),
        }
