"""Makes an `Assessment` of the values that were read, with a stated default for what they lack."""

from __future__ import annotations

import itertools
import math

import attrs
import numpy as np

from coupler import InputError, note, warn
from coupler_assessment_files._entries import Entry
from coupler_interfaces import GRAMS_PER_TONNE, Array, Assessment
from coupler_methods import Schedule, ratio

QUANTITIES = (
    *("stock_n", "f", "m", "maturity", "stock_weight", "weight", "catch", "catch_n"),
    *("f_before_spawning", "m_before_spawning", "ssb", "tsb", "recruits"),
    *("landings_n", "landings_weight", "landed_fraction", "first_f_age", "last_f_age", "plus_age"),
)
#: Entries by quantity, and then by year, season and age. A yearly value has the season -1.
Values = dict[str, dict[tuple[int, int, int | None], Entry]]

_THOUSAND = 1000
_USUAL_M = 0.2
_LIGHTEST_ADULT, _HEAVIEST_IN_KG = 2, 700  # grams and kilograms: no assessed fish is outside
_SMALLEST_STOCK = 100  # tonnes


@attrs.frozen
class _Grid:
    """The values of one stock, on its years, seasons and ages."""

    stock: str
    values: Values
    years: range
    seasons: int
    ages: range

    def of(self, quantity: str) -> Array:
        """By year, season and age, with NaN for gaps. A yearly value is in the first season."""
        array = np.full((len(self.years), self.seasons, len(self.ages)), np.nan)
        for (year, season, age), entry in self.values.get(quantity, {}).items():
            if year in self.years and age is not None and age in self.ages:
                array[year - self.years[0], max(season, 0), age - self.ages[0]] = entry.value
        return array

    def total(self, quantity: str) -> Array:
        """By year, for all ages together."""
        found = self.values.get(quantity, {})
        entries = (found.get((year, -1, None)) for year in self.years)
        return np.array([math.nan if entry is None else entry.value for entry in entries])

    def has(self, quantity: str) -> bool:
        return not np.isnan(self.of(quantity)).all()

    def is_bare(self, quantity: str) -> bool:
        return not any(entry.unit for entry in self.values.get(quantity, {}).values())

    def filled(self, quantity: str, default: Array | float, words: str) -> Array:
        """A gap takes the last value before it, or else the first after it."""
        array = self.of(quantity)
        if not self.has(quantity):
            (note if "spawning" in quantity else warn)(
                f"{self.stock} has no {quantity}, so {words}."
            )
            return default + np.zeros(array.shape)
        if all(season < 0 for _, season, _ in self.values[quantity]):
            array[:] = array[:, :1] / (self.seasons if quantity in ("f", "m") else 1)
        if gaps := np.isnan(array).any(axis=(1, 2)).sum():
            warn(
                f"{self.stock} has gaps in {quantity} in {gaps} years. They are filled with the "
                "values of the nearest earlier year, or else of the next year."
            )
        for rows in (array, array[::-1]):
            for before, row in itertools.pairwise(rows):
                row[np.isnan(row)] = before[np.isnan(row)]
        if len(lacking := np.flatnonzero(np.isnan(array).any(axis=(0, 1)))):
            cause = f"{self.stock} has no {quantity} at age {self.ages[lacking[0]]}."
            raise InputError(cause, "Give it for every age that has numbers.", parameter="file")
        return array

    def grams(self, quantity: str, default: Array | float, words: str) -> Array:
        weights = self.filled(quantity, default, words)
        if not self.has(quantity):
            return weights
        if self.is_bare(quantity):
            is_kg = weights.max() < _HEAVIEST_IN_KG
            note(
                f"{quantity} of {self.stock} has no unit, and is read as {'kg' if is_kg else 'g'}."
            )
            return weights * (_THOUSAND if is_kg else 1)
        if weights.max() < _LIGHTEST_ADULT:
            warn(
                f"By its unit, no fish in {quantity} of {self.stock} weighs {_LIGHTEST_ADULT} g. "
                "The unit is assumed to be wrong, and the weights are read as kg."
            )
            return weights * _THOUSAND
        return weights


def has_ages(values: Values) -> bool:
    return all(any(key[2] is not None for key in values.get(one, {})) for one in ("stock_n", "f"))


def assembled(
    stock: str, values: Values, f_ages: tuple[int, int] | None, plus_group: bool | None
) -> Assessment:
    if not has_ages(values):
        raise InputError(
            f"{stock} lacks numbers or F by age. It has {', '.join(values)}.",
            'Add their files, as "files: {stock_n: n.txt, f: f.txt}". '
            'The config "stock-assessment" estimates them. "stock-skill" needs only yearly totals.',
            parameter="file",
        )
    grid = _complete_years(stock, values)
    whole = attrs.evolve(grid, years=range(grid.years[0], grid.years.stop + 1))
    fish = _THOUSAND if grid.is_bare("stock_n") else 1
    if grid.is_bare("stock_n"):
        note(
            f'Numbers of {stock} have no unit, and are read as thousands. Set "units" if that is '
            "wrong."
        )
    by_season = fish * whole.of("stock_n")
    # Recruits that enter in a later season are counted there, and nothing happens to them before.
    entry = int(np.argmax(np.nan_to_num(by_season[:-1, :, 0]).any(axis=0)))
    numbers = by_season[:, 0].copy()
    numbers[:, 0] = by_season[:, entry, 0]
    f = np.nan_to_num(grid.of("f")) if entry else grid.filled("f", 0, "")
    m = grid.filled("m", _USUAL_M / grid.seasons, f"M is taken to be {_USUAL_M}")
    if not grid.has("weight") and not grid.has("stock_weight"):
        remedy = 'Add a file, as "files: {stock_weight: west.txt}".'
        raise InputError(f"{stock} has no weights at age.", remedy, parameter="file")
    if grid.has("weight"):
        caught = grid.grams("weight", 0, "")
        weight = grid.grams("stock_weight", caught, "catch weights are used")[:, 0].copy()
    else:
        weight = grid.grams("stock_weight", 0, "")[:, 0]
        caught = grid.grams("weight", weight[:, None], "the catch has the weights of the stock")
    if entry:
        f[:, :entry, 0] = m[:, :entry, 0] = weight[:, 0] = 0
    before = {
        name: grid.filled(name, 0, "the fish are assumed to spawn on 1 January")[:, 0]
        for name in ("f_before_spawning", "m_before_spawning")
    }
    found = Assessment(
        area=np.array([stock]),
        year=np.array(grid.years),
        age=np.array(grid.ages),
        f_ages=np.array(grid.ages)[[0, -1]],
        plus_group=np.array(True),
        numbers=numbers[:-1],
        next_numbers=None if np.isnan(numbers[-1]).all() else numbers[-1],
        f=f,
        m=m,
        stock_weight=weight,
        catch_weight=caught,
        maturity=_share(
            grid, "maturity", grid.filled("maturity", 1, "all fish count as mature")[:, 0]
        ),
        landed=_landed(grid),
        **{name: _share(grid, name, share) for name, share in before.items()},
    )
    found = found.replace(f_ages=_f_ages(grid, found, f_ages))
    is_plus = _has_plus_group(grid, found) if plus_group is None else plus_group
    return _with_catch(grid, found.replace(plus_group=np.array(is_plus)))


def _share(grid: _Grid, quantity: str, share: Array) -> Array:
    if share.max() > 1:
        cause = f"{quantity} of {grid.stock} reaches {share.max():g}."
        raise InputError(cause, "Give it as a share from 0 to 1.", parameter="file")
    return share


def _complete_years(stock: str, values: Values) -> _Grid:
    """The last unbroken years with numbers and F, less any at the end that have no weights."""
    years, _, ages = zip(*(key for key in values["stock_n"] if key[2] is not None), strict=True)
    seasons = 1 + max(0, *(season for found in values.values() for _, season, _ in found))
    grid = _Grid(
        stock, values, range(min(years), max(years) + 1), seasons, range(min(ages), max(ages) + 1)
    )
    known: dict[str, Array] = {
        name: np.isfinite(grid.of(name)).sum(axis=1) > 0 for name in ("stock_n", "f")
    }
    is_complete = np.asarray(known["stock_n"].all(axis=1) & known["f"].any(axis=1))
    weights = grid.of("stock_weight" if grid.has("stock_weight") else "weight")
    is_weighed = ~np.isnan(weights).all(axis=(1, 2)) | np.isnan(weights).all()
    if len(grid.ages) < 2 or not (is_complete & is_weighed).any():
        cause = f"{stock} has no year with numbers at two or more ages, F and weights."
        raise InputError(cause, '"coupler inspect" shows how a file is read.', parameter="file")
    last = np.flatnonzero(is_complete & is_weighed)[-1]
    first = np.flatnonzero(~is_complete[:last]).max(initial=-1) + 1
    if first:
        warn(f"{stock} lacks numbers or F in {grid.years[first - 1]}, so it starts after that.")
    if last + 2 < len(grid.years):
        warn(f"{stock} lacks numbers, F or weights after {grid.years[last]}, so it ends there.")
    return attrs.evolve(grid, years=grid.years[first : last + 1])


def _landed(grid: _Grid) -> Array | None:
    share = grid.of("landed_fraction")
    if grid.has("landings_n") and grid.has("catch_n"):
        share = ratio(grid.of("landings_n"), grid.of("catch_n"))
    if np.isnan(share).all():
        return None
    heavier = ratio(grid.of("landings_weight"), grid.of("weight"))
    share = np.nan_to_num(share * np.nan_to_num(heavier, nan=1), nan=1)
    return np.asarray(np.minimum(share[:, 0], 1))


def _f_ages(grid: _Grid, found: Assessment, given: tuple[int, int] | None) -> Array:
    stated = [grid.total(name)[-1] for name in ("first_f_age", "last_f_age")]
    if given or not np.isnan(stated).any():
        first, last = given or (int(stated[0]), int(stated[1]))
        if first > last or first not in grid.ages or last not in grid.ages:
            cause = f"there is no F for the ages {first} to {last}."
            remedy = f"Give ages from {grid.ages[0]} to {grid.ages[-1]}."
            raise InputError(cause, remedy, parameter="f_ages")
        return np.array([first, last])
    mean_f = grid.total("f")
    for ends in itertools.combinations_with_replacement(grid.ages, 2):
        own = found.replace(f_ages=np.array(ends)).mean_f
        if not np.isnan(mean_f).all() and np.nanmax(np.abs(own - mean_f)) < 0.002:
            return np.array(ends)
    schedule = Schedule.of(found)
    catch = schedule.tonnes_caught(schedule.fished(found.numbers, found.f), found.f).sum(axis=0)
    middle = found.age[np.searchsorted(np.cumsum(catch) / catch.sum(), [0.15, 0.85])]
    warn(
        f"The ages of mean F of {grid.stock} are not stated. Ages {middle[0]}-{middle[1]} are "
        'used, which give most of the catch. Set "f_ages" to those of the assessment.'
    )
    return np.asarray(middle)


def _has_plus_group(grid: _Grid, found: Assessment) -> bool:
    if grid.total("plus_age")[-1] == grid.ages[-1]:
        return True
    alive = Schedule.of(found).survivors(found.numbers, found.f)[:-1]
    oldest = found.numbers[1:, -1]
    miss = [np.abs(oldest - alive[:, -2] - kept * alive[:, -1]).sum() for kept in (0, 1)]
    is_plus = bool(miss[1] <= miss[0])
    note(
        f"By its numbers, the last age of {grid.stock} is {'' if is_plus else 'not '}a plus group."
    )
    return is_plus


def _with_catch(grid: _Grid, found: Assessment) -> Assessment:
    """Add the reported catch, and hold the units of numbers and weights against it."""
    catch = grid.total("catch")
    gaps = ratio(Schedule.of(found).catch(found.numbers, found.mean_f), catch)
    if (gaps > 0).any() and (powers := round(math.log(np.median(gaps[gaps > 0]), _THOUSAND))):
        factor = float(_THOUSAND**powers)
        start = f"Numbers, F and weights of {grid.stock} give {factor:g} times its reported catch."
        if grid.is_bare("stock_n"):
            warn(
                f"{start} The numbers have no unit, so they are scaled to match the catch. Check "
                'this, or set "units".'
            )
            later = None if found.next_numbers is None else found.next_numbers / factor
            found = found.replace(numbers=found.numbers / factor, next_numbers=later)
        else:
            warn(
                f'{start} The unit of the catch is assumed to be wrong. Check this, or set "units".'
            )
            catch = catch * factor
    largest = (found.numbers * found.stock_weight).sum(axis=1).max() / GRAMS_PER_TONNE
    if largest < _SMALLEST_STOCK and grid.is_bare("stock_n"):
        warn(
            f"{grid.stock} never weighs more than {largest:.3g} t. If its numbers are millions, "
            'every tonnage is 1,000 times too low: set "units: {stock_n: millions}".'
        )
    return found.replace(catch=None if np.isnan(catch).all() else catch)
