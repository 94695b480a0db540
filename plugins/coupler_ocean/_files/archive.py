"""A set of files, as a series in time for each quantity."""

from __future__ import annotations

import re
import weakref
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import attrs
import numpy as np

from coupler import progress, suggest, warn
from coupler_interfaces import Array
from coupler_ocean._files.hints import Hints
from coupler_ocean._files.layouts import refuse_triangles
from coupler_ocean._files.parts import Part, parts_in
from coupler_ocean._files.quantities import QUANTITIES
from coupler_ocean._files.recognise import is_zarr
from coupler_ocean._files.store import File, Variable
from coupler_ocean._files.timeline import Timeline

_OPEN_FILES, _MANY_FILES = 16, 50
_ENDINGS = (".nc", ".nc4", ".cdf", ".zarr")

#: The first file with each set of variables, and every part.
_Scan = tuple[dict[frozenset[str], Path], list[Part]]
#: The latest scan for each setting that names files, with what it depends on.
_scans: dict[str, tuple[tuple[object, ...], _Scan]] = {}


@attrs.frozen(eq=False)
class FieldRecords:
    """One quantity through all files."""

    parts: Sequence[Part]
    timeline: Timeline

    def locate(self, record: int) -> tuple[Part, int]:
        return self.parts[self.timeline.part[record]], int(self.timeline.record[record])

    @property
    def first(self) -> Part:
        return self.locate(0)[0]


class OpenFiles:
    """Holds the last few files open."""

    def __init__(self) -> None:
        self._open: dict[Path, File] = {}
        weakref.finalize(self, _close, self._open)

    def file(self, path: Path) -> File:
        self._open[path] = self._open.pop(path) if path in self._open else File(path)
        if len(self._open) > _OPEN_FILES:
            self._open.pop(next(iter(self._open))).close()
        return self._open[path]


class Archive(OpenFiles):
    """Scans files once, and keeps little of each."""

    def __init__(self, paths: Iterable[Path], roles: Sequence[str], hints: Hints) -> None:
        super().__init__()
        self.hints, self.paths = hints, expanded(paths, hints)
        self._kinds, parts = self._scanned([role for role in roles if role not in hints.ignore])
        self.series = {
            role: self._series(role, found)
            for role in roles
            if (found := [part for part in parts if part.role == role])
        }
        for text in dict.fromkeys(text for part in parts for text in part.assumed):
            warn(text)
        self._refuse_unknown_names()

    def _scanned(self, roles: Sequence[str]) -> _Scan:
        """Years of daily files are slow to scan, and a run does it to check and again to start."""
        if len(self.paths) < _MANY_FILES or self.hints.lenient or any(map(Path.is_dir, self.paths)):
            return self._scan(roles)
        stats = map(Path.stat, self.paths)
        stamps = [(stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for stat in stats]
        key = (*self.paths, *stamps, *roles, repr(self.hints))
        if _scans.get(self.hints.parameter, ((), None))[0] != key:
            _scans[self.hints.parameter] = key, self._scan(roles)
        return _scans[self.hints.parameter][1]

    def _scan(self, roles: Sequence[str]) -> _Scan:
        kinds: dict[frozenset[str], Path] = {}
        parts: list[Part] = []
        many = len(self.paths) >= _MANY_FILES
        for path in progress(self.paths, "Scanning ocean files") if many else self.paths:
            file = self.file(path)
            if kinds.setdefault(frozenset(file.variables), path) == path:
                refuse_triangles(file, self.hints)
            parts += parts_in(file, roles, self.hints)
        return kinds, parts

    def variable(self, part: Part) -> Variable:
        return self.file(part.path).variables[part.names[0]]

    def files(self, first: Part | None = None) -> Iterator[File]:
        """One file of each kind, which is where grids, masks and depths are looked for."""
        for path in dict.fromkeys([*([first.path] if first else []), *self._kinds.values()]):
            yield self.file(path)

    def find(self, names: Iterable[str], near: Part | None = None) -> Variable | None:
        """The first of these variables that any file has."""
        found = (file.variables.get(name) for name in names for file in self.files(near))
        return next((one for one in found if one), None)

    def need(self, role: str) -> FieldRecords:
        if role not in self.series:
            names = sorted({k for f in self.files() for k, v in f.variables.items() if v.dims[1:]})
            among = ", ".join(names[:30]) or "nothing"
            raise self.hints.refusal(
                f"no {QUANTITIES[role].label} is found among: {among}.",
                f"Add the files that hold it, or name its variable: names: {{{role}: NAME}}.",
                self.paths[0],
            )
        return self.series[role]

    @property
    def follows_tide(self) -> bool:
        """Whether the files have several records a day, in which cells may fall dry."""
        return "u" in self.series and self.series["u"].timeline.is_fine

    def read(self, part: Part, record: int, index: tuple[Array, Array, Array]) -> Array:
        """Values by level, y and x, in the file's units."""
        variables = self.file(part.path).variables
        terms = [part.axes.read(variables[k], record, index, np.float32) for k in part.names]
        if (fill := self.hints.fill_value) is not None:
            # To six digits, as it is printed by ncdump and in the message that asks for it.
            terms = [np.where(abs(one - fill) <= 1e-5 * abs(fill), np.nan, one) for one in terms]
        return sum(terms[1:], terms[0])

    def _series(self, role: str, parts: list[Part]) -> FieldRecords:
        # Models write surface fields to files of their own, beside those with all levels.
        parts = [part for part in parts if part.axes.z] or parts
        label = f'{QUANTITIES[role].label} ("{" + ".join(parts[0].names)}")'
        hints = Hints() if role == "bed" else self.hints
        return FieldRecords(parts, Timeline(label, [part.stamps for part in parts], hints))

    def _refuse_unknown_names(self) -> None:
        known = {name for kind in self._kinds for name in kind}
        for role, names in self.hints.names.items():
            for name in set(names) - known:
                cause = f'no file has the variable "{name}", which is named for {role}.'
                raise self.hints.refusal(cause, suggest(name, known))


def expanded(paths: Iterable[Path], hints: Hints) -> list[Path]:
    """Files in order of name, with each folder replaced by the files in it."""
    found: set[Path] = set()
    for path in map(Path, paths):
        if path.is_dir() and not is_zarr(path):
            inside = [one for one in path.iterdir() if one.suffix.lower() in _ENDINGS]
            if not inside:
                raise hints.refusal("this folder has no NetCDF files.", "Give a pattern.", path)
            found.update(inside)
        elif path.suffix.lower() not in (".csv", ".txt", ".md"):
            found.add(path)
    if not found:
        raise hints.refusal("none of these files is NetCDF or Zarr.", "Name some that are.")
    return sorted(found, key=_natural)


def _natural(path: Path) -> list[int | str]:
    """Sorts day2 before day10."""
    return [int(x) if n % 2 else x for n, x in enumerate(re.split(r"([0-9]+)", str(path)))]


def _close(files: dict[Path, File]) -> None:
    while files:
        files.popitem()[1].close()
