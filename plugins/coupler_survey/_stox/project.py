"""What a StoX project.json says, under the names that StoX has today."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any, Self

import attrs

from coupler import InputError

#: JSON, whose form is the file's to choose.
Json = Any
Row = dict[str, Json]
DAMAGE = (ValueError, LookupError, TypeError, AttributeError, RecursionError)

#: Functions, parameters, their values and tables, by their names in StoX 3.0 to 3.6.
_RENAMED = {
    "Abundance": "Quantity",
    "AbundanceData": "QuantityData",
    "DefineStoxBioticTranslation": "DefineTranslation",
    "StoxBioticTranslation": "Translation",
    "GearDependentCatchCompensation": "GearDependentLengthDistributionCompensation",
    "LengthDependentCatchCompensation": "LengthDependentLengthDistributionCompensation",
    "ImputeSuperIndividuals_StoX3": "ImputeSuperIndividuals",
    "TargetStrengthDefinition": "AcousticTargetStrengthTable",
    "TargetStrengthTable": "AcousticTargetStrengthTable",
    "TargetStrengthMethod": "AcousticTargetStrengthModel",
    "RedefinitionTable": "Redefinition",
}
_RENAMED_METHODS = {
    "Count": "Number",
    "NormalizedTotalCount": "NormalizedTotalNumber",
    "SumWeightedCount": "SumWeightedNumber",
    "InverseSumWeightedCount": "InverseSumWeightedNumber",
    **dict.fromkeys(("SurveyTable", "LayerTable", "TargetStrengthTable"), "Table"),
    "TranslationTable": "Table",
}


def listed(value: object) -> list[Json]:
    """R writes a list of one without its brackets."""
    return value if isinstance(value, list) else [] if value is None else [value]


def label(value: object) -> str | None:
    """A name in a table. Versions of StoX write a missing one as null, "NA" or nothing."""
    return None if value in (None, "NA", "", [], {}) else str(value)


@attrs.frozen(eq=False)
class Process:
    """`position` is its place in the model. `inputs` names a process for each kind of data."""

    name: str
    function: str
    position: int
    inputs: Mapping[str, str] = attrs.Factory(dict)
    parameters: Row = attrs.Factory(dict)
    data: Row = attrs.Factory(dict)

    def __str__(self) -> str:
        return f'"{self.name}"' + (f" ({self.function})" if self.function != self.name else "")

    def setting(self, name: str, default: Json = None) -> Json:
        values = listed(self.parameters.get(name))
        return values[0] if values else default

    def method(self, name: str, default: str) -> str:
        written = str(self.setting(name, default))
        return _RENAMED_METHODS.get(written, written)

    def rows(self, name: str) -> list[Row]:
        """A table among the parameters."""
        return _rows(self.parameters.get(name))

    def stored(self, name: str) -> list[Row]:
        """A table of the process data, unless StoX is told to make it anew."""
        return _rows(self.data.get(name)) if self.setting("UseProcessData", True) else []


def _rows(table: Json) -> list[Row]:
    return [{_RENAMED.get(k, k): v for k, v in row.items()} for row in listed(table) if row]


@attrs.frozen
class Project:
    """The enabled processes of each model. `by_stox` says that StoX itself saved the file."""

    processes: list[Process]
    analyses: list[Process]
    reports: list[Process]
    by_stox: bool

    @classmethod
    def parse(cls, content: bytes) -> Self:
        try:
            project = json.loads(content)["project"]
            models = project["models"]
            later = (list(_enabled(listed(models.get(name)))) for name in ("analysis", "report"))
            by_stox = bool(project.get("RstoxPackageVersion"))
            return cls(list(_enabled(models["baseline"])), next(later), next(later), by_stox)
        except DAMAGE as error:
            cause = f"project.json cannot be read ({type(error).__name__}: {error})."
            raise InputError(cause, "Open and save the project in StoX 3 or later.") from None

    def using(self, *functions: str) -> list[Process]:
        return [process for process in self.processes if process.function in functions]

    def named(self, name: str | None) -> Process | None:
        return next((process for process in self.processes if process.name == name), None)

    def upstream(self, last: Process) -> list[Process]:
        """A process and all that it names as inputs, back to those that use stored data."""
        found = [last]
        for process in found:
            if process.data and process.setting("UseProcessData"):
                continue
            sources = dict.fromkeys(map(self.named, process.inputs.values()))
            found += [source for source in sources if source and source not in found]
        return found


def _enabled(model: list[Row]) -> Iterator[Process]:
    for position, process in enumerate(model):
        if process.get("functionName") and (process.get("processParameters") or {}).get(
            "enabled", True
        ):
            function = process["functionName"].rpartition("::")[2]
            inputs, parameters, data = (
                {_RENAMED.get(key, key): value for key, value in (process.get(part) or {}).items()}
                for part in ("functionInputs", "functionParameters", "processData")
            )
            inputs = {kind: str(listed(name)[0]) for kind, name in inputs.items() if name}
            function = _RENAMED.get(function, function)
            yield Process(str(process["processName"]), function, position, inputs, parameters, data)
