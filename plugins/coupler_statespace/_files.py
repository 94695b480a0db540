"""Finds and reads the inputs of an assessment: SAM's .dat files, Lowestoft files or TAF tables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import attrs
import numpy as np

from coupler import InputError, warn
from coupler.tables import LowestoftBlock, LowestoftFile, conversion, read_table, read_text
from coupler_interfaces import Array

#: For each quantity: its names in SAM and TAF, and its Lowestoft codes with the best first.
_QUANTITIES = {
    "catch": (("cn", "catage"), (25, 2)),
    "catch_weight": (("cw", "wcatch"), (26, 3)),
    "stock_weight": (("sw", "wstock"), (4,)),
    "m": (("nm", "natmort"), (5,)),
    "maturity": (("mo", "maturity"), (6,)),
    "f_before_spawning": (("pf", "propf"), (7,)),
    "m_before_spawning": (("pm", "propm"), (8,)),
    "landed_share": (("lf", "landfrac"), ()),
    "landings": (("latage",), ()),
    "discards": (("dn", "datage"), (22,)),
    "landings_weight": (("lw", "wlandings"), ()),
    "discards_weight": (("dw", "wdiscards"), (23,)),
}
_BY_NAME = {name: quantity for quantity, (names, _) in _QUANTITIES.items() for name in names}
_BY_CODE = {code: quantity for quantity, (_, codes) in _QUANTITIES.items() for code in codes}
_SUBFOLDERS = ("data", "conf", "model", "boot/data", "bootstrap/data")
_DEPTHS = (1, 2, 3)  # of other subfolders, which are searched if those have no catches
_SURVEY_TIMES = "surveytime"


@attrs.frozen(eq=False)
class Grid:
    """Values by year and age. An index of biomass has no ages, and one column."""

    name: str
    years: range
    ages: range
    values: Array
    time: float | None = None

    def on(self, years: range, ages: range) -> Array:
        """The values at other years and ages, with NaN where there are none."""
        padded = np.pad(self.values, ((0, 1), (0, 1)), constant_values=np.nan)
        rows = [self.years.index(year) if year in self.years else -1 for year in years]
        columns = [self.ages.index(age) if age in self.ages else -1 for age in ages]
        return np.asarray(padded[np.ix_(rows, columns)])


@attrs.frozen(eq=False)
class Inputs:
    """Numbers are in thousands and weights in kg."""

    grids: dict[str, Grid]
    surveys: list[Grid]


def files_in(paths: Sequence[Path]) -> list[list[Path]]:
    """The files of a folder and of its usual subfolders, or the files that are named."""
    if len(paths) > 1 or not paths[0].is_dir():
        return [[path for path in paths if path.is_file()]]
    folders = [paths[0], *(paths[0] / name for name in _SUBFOLDERS)]
    found = [_files_of(folder) for folder in folders if folder.is_dir()]
    if any(_is_catch(file) or file.suffix.lower() == ".dat" for files in found for file in files):
        return found
    below = sorted(file for depth in _DEPTHS for file in paths[0].glob("[!.]*/" * depth + "*"))
    stocks = list(dict.fromkeys(file.parent for file in below if _is_catch(file)))
    if len(stocks) > 1:
        cause = f"{stocks[0]} and {stocks[1]} both have catches at age."
        raise InputError(cause, "Name the folder of one assessment.", parameter="folder")
    settings = [file.parent for file in below if stocks and file.name.lower() == "model.cfg"]
    others = [folder for folder in dict.fromkeys(stocks + settings) if folder not in folders]
    return found + [_files_of(folder) for folder in others]


def _files_of(folder: Path) -> list[Path]:
    return sorted(file for file in folder.iterdir() if file.is_file() and file.name[0] not in ".~")


def _is_catch(file: Path) -> bool:
    return file.stem.lower() in ("cn", "canum", "catage", "latage") and file.is_file()


def read_inputs(paths: Sequence[Path], surveys: Iterable[str]) -> Inputs:
    """Read the first folder that has catches at age. `surveys` are names that settings give."""
    for files in files_in(paths):
        if inputs := _lowestoft(files) or _taf(files, surveys):
            return inputs
    raise InputError(
        f"no catch at age is found in {paths[0]}.",
        "Give a folder with SAM's cn.dat, with Lowestoft files, or with TAF's catage.csv.",
        parameter="folder",
    )


def _words(path: Path) -> list[str]:
    return re.split(r"[\W_]+", path.stem.lower())


def _if_text(path: Path) -> LowestoftFile | None:
    """A file without a suffix may be a program that lies beside the data."""
    try:
        return LowestoftFile(path.name, read_text(path))
    except InputError:
        if path.suffix:
            raise
        return None


def _lowestoft(paths: list[Path]) -> Inputs | None:
    texts = [path for path in paths if path.suffix.lower() in (".dat", ".txt", ".vpa", ".idx", "")]
    files = {path: file for path in texts if (file := _if_text(path))}
    listed = {name.lower() for f in files.values() if f.kind == "index" for _, name in f.listed()}
    others = [path for path in paths if path.name.lower() in listed and path not in files]
    files |= {path: LowestoftFile(path.name, read_text(path)) for path in others}

    # A file with SAM's exact name ranks first, and one that an index lists before others.
    found: dict[str, list[tuple[int, Path]]] = {}
    for path, file in files.items():
        words, unlisted = _words(path), path.name.lower() not in listed
        named = [word for word in (words[-1], words[0]) if len(word) == 2 and word in _BY_NAME]
        if file.kind == "fleets" or words == ["survey"]:
            found.setdefault("surveys", []).append(((words != ["survey"]) * (1 + unlisted), path))
        elif named:  # SAM ignores the code, so its files often have a wrong one
            found.setdefault(_BY_NAME[named[0]], []).append((len(words) > 1, path))
        elif file.kind == "grid" and (code := file.grid()[0].code) in _BY_CODE:
            rank = 2 + 2 * _QUANTITIES[_BY_CODE[code]][1].index(code) + unlisted
            found.setdefault(_BY_CODE[code], []).append((rank, path))
    if "catch" not in found:
        return None
    if "tag" in {path.stem.lower() for path in paths}:
        cause = "the folder has tagging data, which are not supported."
        raise InputError(cause, "Remove tag.dat to fit without them.", parameter="folder")
    chosen = {quantity: files[_best(quantity, ranked)] for quantity, ranked in found.items()}
    fleets = chosen.pop("surveys").fleets() if "surveys" in chosen else ()
    grids = {quantity: _grid(file, quantity) for quantity, file in chosen.items()}
    if "discards" in grids and chosen["catch"].grid()[0].code == 2 and min(found["catch"])[0] > 1:
        grids["landings"] = grids.pop("catch")  # beside discards, codes 2 and 3 are landings
        if "catch_weight" in grids:
            grids["landings_weight"] = grids.pop("catch_weight")
    return Inputs(grids, [_survey(fleet) for fleet in fleets])


def _best(quantity: str, ranked: list[tuple[int, Path]]) -> Path:
    (rank, best), *others = sorted(ranked)
    words = quantity.replace("_", " ")
    if others and others[0][0] == rank:
        raise InputError(
            f"{best.name} and {others[0][1].name} both hold the {words}.",
            'List the files to use in "folder". Several fishing fleets must be added up first.',
            parameter="folder",
        )
    for _, other in others:
        warn(f"{other.name} is not used, since {best.name} gives the {words}.")
    return best


def _scale(title: str, quantity: str) -> float:
    """What turns the unit that a title names into thousands or kg."""
    is_weight = quantity.endswith("weight")
    if not is_weight and quantity not in ("catch", "landings", "discards"):
        return 1.0
    words = r"kg|g|(?:kilo)?gram(?:me)?s?|tonnes" if is_weight else "thousands|millions|billions"
    named = re.search(rf"\b({words})\b", title.lower())
    factor = conversion(named[1], "g" if is_weight else "1") if named else None
    return factor / 1000 if factor else 1.0


def _grid(file: LowestoftFile, quantity: str) -> Grid:
    block, surplus = file.grid()
    if surplus:
        raise surplus
    values = np.array([row for _, row in block.rows]) * np.ones(len(block.ages))
    values = np.where(values < 0, np.nan, values) * _scale(block.title, quantity)
    return Grid(file.name, block.years, block.ages, values)


def _survey(block: LowestoftBlock) -> Grid:
    rows = np.array([row for _, row in block.rows])
    effort = np.where(rows[:, :1] > 0, rows[:, :1], np.nan)
    time = sum(block.timing) / 2 if block.timing and max(block.timing) <= 1 else None
    return Grid(" ".join(block.title.split()), block.years, block.ages, rows[:, 1:] / effort, time)


def _taf(paths: list[Path], named: Iterable[str]) -> Inputs | None:
    tables = {path.stem.lower(): path for path in paths if path.suffix.lower() == ".csv"}
    if not tables.keys() & {"catage", "latage"}:
        return None
    known = {_BY_NAME[name]: path for name, path in tables.items() if name in _BY_NAME}
    times: dict[str, float] = {}
    if _SURVEY_TIMES in tables:
        columns = read_table(tables.pop(_SURVEY_TIMES)).columns
        times = {one.name.lower(): float(one.numbers(range=(0, 1)).mean()) for one in columns}
    wanted = {*times, *(name.lower() for name in named)}
    surveys = [
        attrs.evolve(_table(path), name=path.stem, time=times.get(name))
        for name, path in tables.items()
        if name in wanted or (name.startswith("survey") and not name.endswith("full"))
    ]
    return Inputs({quantity: _table(path) for quantity, path in known.items()}, surveys)


def _table(path: Path) -> Grid:
    table = read_table(path)
    header = re.compile(r"(?i)(?:x|a|age)?[\W_]*(\d{1,2})(?:\.0+)?\W*")
    by_age = {
        int(found[1]): column
        for column in table.columns
        if (found := header.fullmatch(column.header.strip()))
    }
    if table.find("step", "season", "quarter"):
        cause = "the table is by season, and the state-space model is yearly."
        raise table.error(None, cause, "Give one row a year.")
    year = table.find("year")
    if not year and len(table) == 1 and by_age:
        given = np.arange(1800, 2300)  # TAF gives one row for what is the same in all years
    else:
        given = (year or table.row_names or table.column("year")).integers(range=(1000, 2999))
    if len(set(given)) < len(given):
        again = next(n for n, one in enumerate(given) if one in given[:n])
        raise table.error(again, f"{given[again]} has two rows.", "Give one row a year.")
    biomass = table.find("ssb")
    if not (by_age or biomass) or not len(given):
        raise table.error(None, "there are no values by age.", "Name the columns Year, 1, 2, 3+.")
    years = range(given.min(), given.max() + 1)
    ages = range(min(by_age), max(by_age) + 1) if by_age else range(0)
    values = np.full((len(years), max(len(ages), 1)), np.nan)
    for age, column in by_age.items() or ([(0, biomass)] if biomass else []):
        values[given - years[0], age - ages.start] = column.numbers(missing=True)
    return Grid(path.name, years, ages, np.where(values < 0, np.nan, values))
