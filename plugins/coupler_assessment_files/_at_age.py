"""The component that gives one assessment at age, whole."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import attrs

from coupler import InputError, note, parameter, suggest
from coupler.tables import TableOptions, fold, read_table, remembered
from coupler_assessment_files._assembly import QUANTITIES, Values, assembled
from coupler_assessment_files._entries import Entry, Reading
from coupler_assessment_files._formats import is_model_file, is_r, lowestoft_kind, read_file
from coupler_assessment_files._lowestoft import read_together
from coupler_assessment_files._quantities import canonical
from coupler_assessment_files._rows import SEASON
from coupler_assessment_files._source import Source
from coupler_interfaces import Assessment

#: What the files of a folder hold, by their names. None leaves it to the reader.
_STEMS: dict[str, str | None] = {
    **dict.fromkeys(("n", "natage", "ntable", "stockn"), "stock_n"),
    **dict.fromkeys(("f", "fatage", "ftable", "harvest"), "f"),
    **dict.fromkeys(("natmort", "maturity", "wcatch", "wstock", "summary")),
    "propf": "f_before_spawning",
    "propm": "m_before_spawning",
}


@attrs.frozen
class AgeFiles:
    """The settings that say where assessments at age are, and how to read them."""

    file: Path | None = parameter(
        None, "An FLStock, a table, a Lowestoft index, or a folder of TAF or Lowestoft files"
    )
    stock: str | None = parameter(None, "The stock, if the file has several")
    files: dict[str, Path] = parameter(
        attrs.Factory(dict),
        "More files, listed by the quantity that each holds, as in {stock_n: n.txt}",
    )
    units: dict[str, str] = parameter(
        attrs.Factory(dict), "Units in the files, such as {stock_n: millions, stock_weight: g}"
    )
    f_ages: tuple[int, int] | None = parameter(None, "First and last age of mean F")
    plus_group: bool | None = parameter(None, "Whether the last age holds all older fish")
    last_year: int | None = parameter(None, "Last year to use")
    credit: str | None = parameter(None, "Who made the assessment, for the report")
    table: TableOptions = parameter(TableOptions(), "How to read tables")

    def __attrs_post_init__(self) -> None:
        if self.file is None and not self.files:
            raise InputError("no file is named.", 'Set "file".', parameter="file")
        for setting in ("files", "units"):
            for name in getattr(self, setting):
                if canonical(name) not in QUANTITIES:
                    cause = f'"{name}" is not a quantity of an assessment.'
                    raise InputError(cause, suggest(name, QUANTITIES), parameter=setting)

    @property
    def cacheable(self) -> bool:
        """An index names files that the run does not hash."""
        file = self.file
        return file is None or file.is_dir() or lowestoft_kind(Source(file=file)) != "index"

    @property
    def name(self) -> str:
        return (self.file or next(iter(self.files.values()))).name

    def _sources(self) -> Iterator[tuple[Source, list[Path]]]:
        """Each with its files. A folder's Lowestoft files are one, since they add up to a catch."""
        held: dict[Path, str | None] = {}
        grids: list[Path] = []
        if self.file and self.file.is_dir():
            for path in sorted(one for one in self.file.iterdir() if one.is_file()):
                if (stem := fold(path.stem)) in _STEMS:
                    held[path] = _STEMS[stem]
                elif path.suffix.lower() in (".txt", ".dat") and path not in self.files.values():
                    grids += [path] * (lowestoft_kind(Source(file=path)) == "grid")
            held |= {self.file: None} if grids else {}
        elif self.file:
            held[self.file] = None
        held |= {path: canonical(name) for name, path in self.files.items()}
        if not held:
            remedy = (
                'Name one file that has everything, or list the files in "files", or name them as '
                "TAF does (natage.csv, fatage.csv)."
            )
            raise InputError("the folder has no tables at age.", remedy, parameter="file")
        for path, holds in held.items():
            stocks = (self.stock,) if self.stock and is_r(path) else ()
            source = Source(
                file=path,
                holds=holds,
                stocks=stocks,
                quantities=QUANTITIES,
                units=self.units,
                last_year=self.last_year,
                assessment_year="latest",
                table=self.table,
            )
            yield source, grids if path.is_dir() else [path]

    def values(self) -> dict[str, Values]:
        """By stock. Files that hold one quantity each are taken to be of the same stock."""
        sources = list(self._sources())
        found: dict[str, Values] = defaultdict(lambda: defaultdict(dict))
        for source, paths in sources:
            assert source.file is not None
            for season, entry in remembered(paths, repr(source), partial(_read, source, paths)):
                is_named = len(sources) == 1 and entry.stock != source.file.stem
                stock = entry.stock if is_named else self.stock or Path(self.name).stem
                values, key = found[stock][entry.quantity], (entry.year, season, entry.age)
                named = [path for k, path in self.files.items() if canonical(k) == entry.quantity]
                if named and entry.age is not None and source.file not in named:
                    continue
                if (first := values.setdefault(key, entry)).value != entry.value:
                    cause = f"{entry.subject} is also given by {first.place}."
                    remedy = f'Name the file to use, as "files: {{{entry.quantity}: FILE}}".'
                    raise InputError(cause, remedy, place=entry.place)
        if self.stock and found:
            name = Reading(sources[0][0]).stock_named(self.stock, list(found))
            return {name: found[name]}
        return found


def _read(source: Source, paths: list[Path]) -> list[tuple[int, Entry]]:
    """Each value, with the position of its season. A yearly value has the position -1."""
    assert source.file is not None
    if source.file.is_dir():
        reading = Reading(source)
        read_together(paths, reading)
        return [(-1, entry) for entry in reading.entries]
    seasons: list[int | None] = [None]
    if not is_r(source.file) and not is_model_file(source):
        column = read_table(source.file, source.table).find(*SEASON)
        if column and len(set(column.text())) > 1:
            seasons = [*sorted(set(column.integers().tolist()))]
    entries = []
    for position, season in enumerate(seasons):
        reading = Reading(attrs.evolve(source, season=season))
        read_file(source.file, reading)
        entries += [(-1 if season is None else position, entry) for entry in reading.entries]
    return entries


@attrs.frozen
class AssessmentAtAge(AgeFiles):
    """Read one stock's numbers, F and biology by year and age from its assessment."""

    default_stock: str | None = parameter(
        None, "The stock to take from a file of several stocks, if no other stock is named"
    )
    area: str | None = parameter(
        None, "The name of the stock in the run. By default it is the name in the file"
    )

    def years_covered(self) -> range:
        years = self.step().year
        return range(years[0], years[-1] + 1)

    def step(self) -> Assessment:
        stocks = self.values()
        name = self.default_stock if self.default_stock in stocks else next(iter(stocks), None)
        if name is None:
            remedy = '"coupler inspect" shows how the file is read.'
            raise InputError("there are no values to use.", remedy, place=self.name)
        if len(stocks) > 1 and name != self.default_stock:
            cause = f"{self.name} has {len(stocks)} stocks."
            raise InputError(cause, f"Name one: {', '.join(list(stocks)[:12])}.", parameter="stock")
        found = assembled(self.area or name, stocks[name], self.f_ages, self.plus_group)
        note(
            f"Assessment: {name} in {self.name}{f' ({self.credit})' if self.credit else ''}, "
            f"{found.year[0]}-{found.year[-1]}, ages {found.age[0]}-{found.age[-1]}"
            f"{'+' * bool(found.plus_group)}, mean F over ages {found.f_ages[0]}-{found.f_ages[1]}."
        )
        return found
