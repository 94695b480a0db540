"""One member's survey, from the random start to the measured fish."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from coupler import InputError, Random, warn
from coupler_interfaces import Array
from coupler_survey._acoustics import METRES_PER_MILE, length_group, ratio
from coupler_survey._simulation import sampling
from coupler_survey._simulation.scene import Scene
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
        scenes: Sequence[Scene],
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
            warn(
                "Some surveys ran past their dates, and then sampled the stock as it was on the "
                "last date."
            )
        self.track = design.track(self.route, self.timetable)
        self.stratum = design.transect_stratum[self.track.transect]
        self.cell = np.empty(len(self.stratum), int)
        for scene, logs in self._by_scene(self.track.day):
            self.cell[logs] = scene.cell(self.track.lon[logs], self.track.lat[logs])

    def _draws(self, purpose: str) -> np.random.Generator:
        return self.random.generator(purpose, self.member)

    def _by_scene(self, day: Array) -> Iterator[tuple[Scene, Array | slice]]:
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
            density[logs] = scene.density(self.member, self.cell[logs])
        if survey.patchiness:
            draws = self._draws("patches")
            density *= sampling.patches(track.distance, survey.patchiness, survey.patch_size, draws)
        return density * METRES_PER_MILE**2

    def _echo_sound(self, density: Array, stations: list[int]) -> Fields:
        survey, strength = self.survey, self.survey.target_strength
        assert strength is not None
        nasc = 4 * np.pi * density * strength.compression(LAYER_DEPTH)
        for scene, logs in self._by_scene(self.track.day):
            if survey.echo == "local-fish":
                nasc[logs] *= scene.local_echo(self.member, strength, self.cell[logs])
            else:
                nasc[logs] *= scene.reference_echo(self.member, strength)
        draws = self._draws("stations")
        at = [
            logs[self._stations(self.track.distance[logs], nasc[logs], count, draws)]
            for logs, count in self._stretches(stations)
        ]
        return self._hauls(np.concatenate(at), density) | {"nasc": nasc[:, None]}

    def _stations(self, miles: Array, nasc: Array, count: int, draws: np.random.Generator) -> Array:
        if (share := self.survey.station_mixture) is not None:
            return sampling.stations_at_random(miles, nasc, count, share, draws)
        return sampling.stations_in_steps(miles * nasc if nasc.any() else miles, count, draws)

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
        return self._hauls(at, density) | {"swept": np.full(len(at), self.survey.swept_area)}

    def _trawl(self, scene: Scene, at: Array, catch: Array, draws: Array) -> Array:
        """The super-individuals measured at some log distances, or -1 for an empty haul."""
        survey, stock = self.survey, scene.stock(self.member)
        # A swept-area catch must count, however small it is or far off its fish are.
        must_count = (survey.method == "swept-area") & (catch > 0)
        if survey.trawl_radius is None:
            cell = scene.local_cell(self.member, self.cell[at])
            return sampling.trawl_cells(stock, cell, np.where(must_count, np.inf, catch), draws)
        lon, lat = self.track.lon[at], self.track.lat[at]
        swept = survey.swept_area * survey.catchability
        drawn = sampling.trawl(stock, lon, lat, survey.trawl_radius, swept, draws)
        if (bare := must_count & (drawn[:, 0] < 0)).any():
            drawn[bare] = sampling.nearest(stock, lon[bare], lat[bare])[:, None]
        return drawn

    def _hauls(self, at: Array, density: Array) -> Fields:
        """The fish of the hauls at some log distances, raised to the catch if that is measured."""
        survey, track = self.survey, self.track
        lon, lat, day = track.lon[at], track.lat[at], track.day[at]
        catch = density[at] * survey.swept_area * survey.catchability
        picks, sexes = self._draws("fish").random((2, len(at), survey.sample_size))
        fish, caught = np.empty((4, *picks.shape)), np.empty(picks.shape, bool)
        for scene, hauls in self._by_scene(day):
            stock = scene.stock(self.member)
            drawn = self._trawl(scene, at[hauls], catch[hauls], picks[hauls])
            caught[hauls] = drawn >= 0
            if caught[hauls].any():
                measured = (stock.length, stock.weight, stock.age, stock.female)
                fish[:, hauls] = [values[drawn] for values in measured]
        haul = np.nonzero(caught)[0]
        length, weight, age, female = fish[:, caught]
        if length.max(initial=0) > survey.longest_fish:
            cause = (
                f"a fish of {length.max():.1f} cm was caught, which is longer than the measuring "
                "board."
            )
            raise InputError(
                cause,
                'Raise "longest_fish", or check the lengths in the stock.',
                parameter="longest_fish",
            )
        sampled = np.bincount(haul, weight, len(at))
        raising = ratio(catch, sampled) if survey.method == "swept-area" else np.ones(len(at))
        return {
            "haul_stratum": self.stratum[at],
            "haul_lon": lon,
            "haul_lat": lat,
            "haul_time": day,
            "fish_haul": haul,
            "fish_group": length_group(length, survey.length_interval),
            "fish_raising": raising[haul],
            "fish_weight": weight,
            "fish_age": np.floor(age),
            "fish_female": np.where(np.isnan(female), np.nan, sexes[caught] < female),
        }
