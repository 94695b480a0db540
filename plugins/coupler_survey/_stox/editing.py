"""StoX's processes that read, filter, translate and copy tables."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

import numpy as np
import pandas as pd

from coupler import note, warn
from coupler_interfaces import Array
from coupler_survey._files import merging
from coupler_survey._files.parsing import FILE, Document, Layout, raw, read_xml
from coupler_survey._files.tables import Tables
from coupler_survey._stox.expressions import as_number, as_text, evaluate, holds, is_in, vector
from coupler_survey._stox.graph import Step
from coupler_survey._stox.project import Process, Row, label, listed
from coupler_survey._stox.syntax import Unreadable

T = TypeVar("T", bound=Tables)
_FUNCTION = re.compile(r"\s*function\s*\(\s*([\w.]+)\s*\)\s*\{?(.*?)\}?\s*", re.DOTALL)
#: Columns of StoxBiotic, by their names before StoX 3.3.
_FORMER = {"CatchFractionCount": "CatchFractionNumber", "SampleCount": "SampleNumber"}
_UNUSED = ("PreySpeciesCategory", "PreySample", "preylengthfrequencytable", "metadata")


def file_names(step: Step) -> list[str]:
    if not (names := listed(step.process.parameters.get("FileNames"))):
        raise step.error("names no files", "Add them in StoX.")
    return list(dict.fromkeys(map(str, names)))


def read(step: Step, layouts: Mapping[str, Layout]) -> list[Document]:
    files = (file for name in file_names(step) for file in step.graph.folder.xml_files(name))
    if not (found := [read_xml(file, name, layouts) for name, file in files]):
        raise step.error("reads a zip file without XML files", "Add them to it.")
    return found


def stox_biotic(step: Step) -> Tables:
    for name in step.process.parameters.keys() - {"NumberOfCores"}:
        if step.process.setting(name):
            step.cannot(f"its parameter {name} is not known here", "That is left out")
    tables = merging.stox_biotic(step.input("BioticData", list))
    if shortest := step.chosen.longer_than:
        tables = tables.kept("Individual", tables["Individual"]["IndividualTotalLength"] > shortest)
    return _as_chosen(step, tables)


def hauls_in_the_files(step: Step) -> set[str]:
    """Their names, before any filter."""
    readers = step.graph.project.using("ReadBiotic")
    files = [file for one in readers for file in Step(step.graph, one).output("BioticData", list)]
    return set(merging.stox_biotic(files)["Haul"].index)


def stox_acoustic(step: Step) -> Tables:
    return _as_chosen(step, merging.stox_acoustic(step.input("AcousticData", list)))


def _as_chosen(step: Step, tables: Tables) -> Tables:
    """With only the values that the setting `keep` lists."""
    names = (name for frame in tables.frames.values() for name in frame)
    step.graph.fields.update(name.removeprefix(raw("")) for name in names if raw("") in name)
    for name, values in step.chosen.keep.items():
        for table in tables.having(raw(name))[-1:]:
            column = _values(tables[table][raw(name)])
            # A station that lost its hauls would count as one without fish.
            tables = tables.kept(table, is_in(column, np.array(values, object)), table == "Haul")
    return tables


def add_variables(step: Step) -> Tables:
    tables = step.input("StoxBioticData", Tables)
    fields = merging.stox_biotic(step.input("BioticData", list))
    for name in listed(step.process.parameters.get("VariableNames")):
        if not tables.having(name):
            # A field that is empty in every record does not show in the XML.
            for table in fields.having(raw(name)) or ["Cruise"]:
                column = fields[table].get(raw(name), pd.Series(dtype=object))
                tables = tables.assign(table, name, column.reindex(tables[table].index))
    return tables


def redefine(step: Step) -> Tables:
    tables = step.input("StoxBioticData", Tables)
    fields = merging.stox_biotic(step.input("BioticData", list))
    for row in step.process.rows("Redefinition"):
        name = _FORMER.get(written := str(row["VariableName"]), written)
        for table in tables.having(name):
            if (new := fields.find(table, raw(row["ReplaceBy"]))) is None:
                step.cannot(f"no {table} has the field {row['ReplaceBy']}")
            else:
                values = _values(new.reindex(tables[table].index))
                is_number = tables[table][name].dtype == float
                tables = tables.assign(table, name, as_number(values) if is_number else values)
    return tables


def share_tows_among_depths(step: Step) -> Tables:
    """A trawl that fished at several depths is taken to have met the fish at only one."""
    tables = step.input("StoxBioticData", Tables)
    if (depths := tables.find("Haul", "fishingdepthcount")) is None:
        raise step.error("needs fishingdepthcount", "Add it with AddToStoxBiotic in StoX.")
    shares = np.nan_to_num(as_number(_values(depths)), nan=1)
    miles = tables["Haul"]["EffectiveTowDistance"] / np.where(shares > 0, shares, np.nan)
    return tables.assign("Haul", "EffectiveTowDistance", miles)


def _values(column: pd.Series) -> Array:
    return np.asarray(column, None if column.dtype.kind in "fM" else object)


def _column(tables: Tables, table: str, name: str) -> Array:
    column = tables.find(table, _FORMER.get(name, name))
    if column is not None:
        return _values(column)
    if not isinstance(tables, Document):
        raise Unreadable(f"the table {table} has no variable {name}")
    note(f"No {table} in {tables.name} has a value of {name}, so it is taken as missing.")
    return np.full(len(tables[table]), np.nan)


def _holds(tables: Tables, table: str, expression: str) -> Array:
    return holds(expression, lambda name: _column(tables, table, name), len(tables[table]))


def filters(process: Process) -> Iterator[tuple[str, str, str]]:
    """Each expression, after the name of its file, if it has one, and of its table."""
    for where, written in dict(process.parameters.get("FilterExpression") or {}).items():
        parts = written.items() if isinstance(written, dict) else [("", written)]
        for inner, expressions in parts:
            file, _, table = f"{where}/{inner}".rstrip("/").rpartition("/")
            # StoX pastes several expressions together, without brackets.
            if expression := " & ".join(map(str, listed(expressions))).strip():
                yield file, table, expression


def refuse_filter(step: Step, expression: str, why: Unreadable) -> None:
    step.cannot(f"in the filter {expression[:200]}, {why}", "That filter is left out")


def _filtered(step: Step, tables: T, table: str, expression: str) -> T:
    upwards = bool(step.process.setting("FilterUpwards"))
    if table in _UNUSED and not upwards:
        return tables
    try:
        if table not in tables.frames:
            raise Unreadable(f"the table {table} is not read")
        return tables.kept(table, _holds(tables, table, expression), upwards)
    except Unreadable as why:
        refuse_filter(step, expression, why)
        return tables


def _is_called(tables: Tables, file: str) -> bool:
    return not isinstance(tables, Document) or file in re.split(r"[/\\]", tables.name)


def _filter(step: Step, tables: T) -> T:
    for file, table, expression in filters(step.process):
        if _is_called(tables, file):
            tables = _filtered(step, tables, table, expression)
    return tables


def filter_data(step: Step, kind: str) -> Tables | list[Tables]:
    found = _edited(step, kind, _filter)
    for file, _, _ in filters(step.process):
        if not any(_is_called(tables, file) for tables in listed(found)):
            warn(f"{step.process} filters {file}, which is not read. StoX ignores it too.")
    return found


def define_translation(step: Step) -> list[Row]:
    rows = step.process.stored("Translation")
    if not rows and step.process.method("DefinitionMethod", "Table") != "Table":
        raise step.error("has no stored Translation", "Run and save the project in StoX.")
    return rows or step.process.rows("TranslationTable")


def _translation(step: Step) -> list[Row]:
    """Rows that have the variable first, and NewValue and any conditions after it."""
    usual = "FunctionInput" if "Translation" in step.process.inputs else "FunctionParameter"
    by_input = step.process.method("TranslationDefinition", usual) == "FunctionInput"
    rows = step.input("Translation", list) if by_input else step.process.rows("TranslationTable")
    named = (step.source("Translation") if by_input else step).process.setting("VariableName")
    found = []
    for row in rows:
        if "VariableName" in row:  # before StoX 3.4
            new = {row["VariableName"]: row.get("Value"), "NewValue": row.get("NewValue")}
            if condition := row.get("ConditionalVariableName"):
                new[condition] = row.get("ConditionalValue")
            found.append(new)
        else:
            found.append({named: None} | row if named in row or len(row) == 1 else row)
    return found


def _applied(function: re.Match[str], values: Array, how: Callable[..., Array]) -> Array:
    """Gives an R function of one argument its values."""
    argument, body = function.groups()

    def column(name: str) -> Array:
        if name != argument:
            raise Unreadable(f"the function of {argument} uses {name}")
        return values

    return how(body, column, len(values))


def _matches(tables: Tables, table: str, name: str, value: object) -> Array:
    if function := _FUNCTION.fullmatch(str(value)):
        return _applied(function, _column(tables, table, name), holds)
    return is_in(_column(tables, table, name), vector(np.nan if label(value) is None else value))


def _translated(step: Step, tables: T, row: Row) -> T:
    conditions = {_FORMER.get(k, k): value for k, value in row.items() if k != "NewValue"}
    name = next(iter(conditions))
    new = vector(np.nan if label(row.get("NewValue")) is None else row["NewValue"])
    if name.endswith("Key"):  # StoX leaves keys as they are
        return tables
    function = _FUNCTION.fullmatch(str(new[0]))
    if isinstance(tables, Document) and not tables.having(name):
        tables = tables.assign(FILE, name, np.nan)
        if len(conditions) > 1 and label(conditions[name]) is None:
            raise Unreadable(f"no record has the field {name}")
    # A variable that was added is in both tables that its XML element was split into.
    holders = tables.having(name)
    able = [t for t in holders if all(tables.find(t, key) is not None for key in conditions)]
    for table in able or holders:
        rows = np.all([_matches(tables, table, *one) for one in conditions.items()], axis=0)
        old = _values(tables[table][name])
        if old.dtype.kind == "M":
            raise Unreadable("times are not translated")
        new = _applied(function, old, evaluate) if function else new
        preserved = step.process.setting("PreserveClass", True) and not pd.isna(old).all()
        form = as_number if old.dtype == float and (preserved or new.dtype == float) else as_text
        tables = tables.assign(table, name, np.where(rows, form(new), form(old)))
    return tables


def _translate(step: Step, tables: T) -> T:
    for row in _translation(step):
        try:
            tables = _translated(step, tables, row)
        except Unreadable as why:
            step.cannot(f"in the row {row}, {why}", "That row is left out")
    return tables


def _copy(step: Step, tables: T) -> T:
    source, target = (str(step.process.setting(f"{end}Variable")) for end in ("From", "To"))
    if step.process.setting("Conditional"):
        step.cannot("it copies under a condition")
        return tables
    for table in tables.having(source):
        values = _values(tables[table][source])
        is_number = target in tables[table] and tables[table][target].dtype == float
        tables = tables.assign(table, target, as_number(values) if is_number else values)
    return tables


def _edited(step: Step, kind: str, edit: Callable[[Step, Tables], Tables]) -> Tables | list[Tables]:
    """The data of StoX's own formats are one set of tables, and raw data a set for each file."""
    if kind.startswith("Stox"):
        return edit(step, step.input(kind, Tables))
    return [edit(step, file) for file in step.input(kind, list)]


def translate(step: Step, kind: str) -> Tables | list[Tables]:
    return _edited(step, kind, _translate)


def copy(step: Step, kind: str) -> Tables | list[Tables]:
    return _edited(step, kind, _copy)
