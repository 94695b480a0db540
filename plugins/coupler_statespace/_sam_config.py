"""Reads SAM's configuration: a `model.cfg` from `saveConf`, or the same list saved as JSON."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

import attrs

from coupler import InputError
from coupler.tables import read_text
from coupler_statespace._data import Data
from coupler_statespace._model import FCorrelation, Keys, Model, Recruitment
from coupler_statespace._records import NONE

T = TypeVar("T")

_F_CORRELATIONS: dict[str, FCorrelation] = {"0": "independent", "1": "equal", "2": "ar1"}
_RECRUITMENT: dict[str, Recruitment] = {"0": "random-walk", "1": "ricker", "2": "beverton-holt"}
_READ = """minAge maxAge maxAgePlusGroup keyLogFsta corFlag keyLogFpar keyQpow keyVarF keyVarLogN
keyVarObs obsCorStruct keyCorObs stockRecruitmentModelCode noScaledYears keyScaledYears
keyParScaledYA fbarRange"""
#: Options that are not supported, and the values at which they do nothing.
_OFF = {
    **dict.fromkeys(("fracMixF", "fracMixN", "fracMixObs", "logNMeanAssumption"), ("0",)),
    **dict.fromkeys(("stockWeightModel", "catchWeightModel", "matureModel"), ("0",)),
    **dict.fromkeys(("mortalityModel", "initState", "recruitmentAutocorrelation"), ("0",)),
    "keyBiomassTreat": ("0",),
    "obsLikelihoodFlag": ("LN",),
    "seasonTimes": ("0", "1"),
    "isFishingSeason": ("1",),
    "seasonFirstYear": ("-Inf",),
    "seasonFixedEffect": ("0",),
    "fleetTypes": ("0", "2", "3"),
}
#: These matter only with an option or with data that are refused, or they describe the data.
_IDLE = re.compile(
    r"fixVarToWeight|hockeyStickCurve|constRecBreaks|sampleTimes|expected\w*"
    r"|key(StockWeight|CatchWeight|Mature|Mortality)(Mean|ObsVar)"
)


@attrs.frozen
class SamConfig:
    """For each option, its place in the file and its values in one row."""

    name: str
    options: Mapping[str, tuple[str, list[str]]]

    @classmethod
    def read(cls, path: Path) -> SamConfig:
        text = read_text(path)
        reader = _from_json if text.lstrip().startswith("{") else _from_cfg
        config = cls(path.name, reader(path.name, text))
        if not config.options.keys() & _READ.split():
            cause = 'this is not a configuration of SAM, which has options such as "$minAge".'
            remedy = "Write it with saveConf in R, or remove it and give the settings in YAML."
            raise InputError(cause, remedy, place=path.name)
        for option, (_, words) in config.options.items():
            is_known = option in _READ.split() or _IDLE.fullmatch(option)
            used = [word for word in words if word not in ("NA", "-1", *_OFF.get(option, ()))]
            if used and not is_known:
                off = " or ".join(_OFF.get(option, ["-1 or NA"]))
                raise config.error(option, f"is {used[0]}, which is not supported.", f"Set {off}.")
        return config

    def error(self, option: str, cause: str, remedy: str = "Correct the file.") -> InputError:
        return InputError(f'"{option}" {cause}', remedy, place=self.options[option][0])

    def integers(self, option: str, *counts: int) -> list[int] | None:
        """The values of an option, of which there must be one of `counts`. NA is -1."""
        if option not in self.options:
            return None
        words = self.options[option][1]
        if wrong := [word for word in words if not re.fullmatch(r"NA|-1|\d{1,6}", word)]:
            raise self.error(option, f'has "{wrong[0][:40]}", which is not a whole number from -1.')
        if counts and len(words) not in counts:
            remedy = "Check that the file has the same fleets and ages as the data."
            raise self.error(option, f"has {len(words)} values, and needs {counts[0]}.", remedy)
        return [NONE if word == "NA" else int(word) for word in words]

    def _matrix(self, option: str, rows: int, columns: int) -> list[Keys] | None:
        keys = self.integers(option, rows * columns)
        if keys is None:
            return None
        return [tuple(keys[row * columns : (row + 1) * columns]) for row in range(rows)]

    def _choice(self, option: str, choices: Mapping[str, T], otherwise: T) -> T:
        if option not in self.options:
            return otherwise
        if (word := " ".join(self.options[option][1])) not in choices:
            listed = ", ".join(f"{code} ({name})" for code, name in choices.items())
            raise self.error(option, f"is {word}, which is not supported.", f"Use {listed}.")
        return choices[word]

    @property
    def ages(self) -> range | None:
        first, last = self.integers("minAge", 1), self.integers("maxAge", 1)
        return range(first[0], last[0] + 1) if first and last else None

    def applied(self, model: Model, data: Data) -> Model:
        """The model with this file's options. Those that the file lacks stay as they are."""
        fleets, ages = len(data.fleets), len(data.ages)
        if self.ages not in (None, data.ages):
            cause = f"and minAge are not the ages in use, {data.ages[0]}-{data.ages[-1]}."
            raise self.error("maxAge", cause, 'Change them, or set "configuration" to none.')
        plus = self.integers("maxAgePlusGroup", fleets, 1) or []
        names = {"sd": "keyVarObs", "catchability": "keyLogFpar", "power": "keyQpow"}
        keys = {name: self._matrix(option, fleets, ages) for name, option in names.items()}
        changed = []
        for n, (fleet, gaps) in enumerate(zip(model.fleets, self._gaps(data), strict=True)):
            sd, q, power = (rows[n] if rows else getattr(fleet, k) for k, rows in keys.items())
            is_plus = plus[n] == 1 if n < len(plus) else fleet.plus_group
            changed.append(type(fleet)(sd, q, power, gaps, is_plus))
        f_ages = self.integers("fbarRange", 2) or model.f_ages
        return Model(
            f_states=(self._matrix("keyLogFsta", fleets, ages) or [model.f_states])[0],
            f_sd=(self._matrix("keyVarF", fleets, ages) or [model.f_sd])[0],
            f_correlation=self._choice("corFlag", _F_CORRELATIONS, model.f_correlation),
            n_sd=tuple(self.integers("keyVarLogN", ages) or model.n_sd),
            recruitment=self._choice("stockRecruitmentModelCode", _RECRUITMENT, model.recruitment),
            fleets=tuple(changed),
            catch_scaling=self._scaling(ages),
            f_ages=(f_ages[0], f_ages[1]),
        )

    def _gaps(self, data: Data) -> list[Keys | None]:
        count = len(data.fleets)
        _, kinds = self.options.get("obsCorStruct", ("", ["ID"] * count))
        if other := set(kinds) - {"ID", "AR"}:
            cause = f"is {min(other)}, which is not supported."
            raise self.error("obsCorStruct", cause, "Use ID or AR.")
        if len(kinds) != count:
            cause = f"has {len(kinds)} values, and the data have {count} fleets."
            raise self.error("obsCorStruct", cause)
        unset = [(NONE,) * (len(data.ages) - 1)] * count
        gaps = self._matrix("keyCorObs", count, len(data.ages) - 1) if "AR" in kinds else None
        return [one if k == "AR" else None for one, k in zip(gaps or unset, kinds, strict=True)]

    def _scaling(self, ages: int) -> tuple[tuple[int, Keys], ...]:
        (count,) = self.integers("noScaledYears", 1) or [0]
        if count <= 0:
            return ()
        years = self.integers("keyScaledYears", count)
        keys = self._matrix("keyParScaledYA", count, ages)
        if not years or not keys:
            raise self.error("noScaledYears", "needs keyScaledYears and keyParScaledYA.")
        return tuple(zip(years, keys, strict=True))


def _word(written: object) -> str:
    word = "NA" if written is None else str(written).strip("\"'")
    return re.sub(r"^(-?\d+)(\.0*|L)$", r"\1", {"True": "1", "False": "0"}.get(word, word))


def _from_cfg(name: str, text: str) -> dict[str, tuple[str, list[str]]]:
    options: dict[str, tuple[str, list[str]]] = {}
    words: list[str] = []
    for number, written in enumerate(text.split("\n"), 1):
        line, place = re.split(r"[#|]", written)[0].strip(), f"{name}, row {number}"
        if head := re.match(r"\$(\w+)", line):
            if head[1] in options:
                raise InputError(f'"{head[1]}" is given twice.', "Remove one.", place=place)
            words, line = [], line[head.end() :]
            options[head[1]] = place, words
        words += map(_word, re.findall(r"[^\s,]+", line))
    return options


def _from_json(name: str, text: str) -> dict[str, tuple[str, list[str]]]:
    def flat(value: object) -> list[str]:
        return (
            [w for one in value for w in flat(one)] if isinstance(value, list) else [_word(value)]
        )

    try:
        return {option: (name, flat(value)) for option, value in json.loads(text).items()}
    except json.JSONDecodeError as error:
        place = f"{name}, row {error.lineno}"
        raise InputError(f"this is not JSON: {error.msg}.", "Correct it.", place=place) from None
