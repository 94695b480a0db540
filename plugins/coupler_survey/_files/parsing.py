"""Reads survey XML safely into tables of text, and the numbers and times in their fields."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator, Mapping
from typing import IO
from xml.etree.ElementTree import Element, ParseError

import attrs
import numpy as np
import pandas as pd
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from coupler import InputError
from coupler_survey._files.tables import UP, Tables

#: The table above all others, with one row.
FILE = "(file)"
#: The column that says which record a row is, for errors.
PLACE = "(place)"
#: For each element that is a table, the table above it.
Layout = Mapping[str, str]


@attrs.frozen(eq=False)
class Document(Tables):
    """One file. `codes` has the code that each of ICES's references stands for."""

    name: str
    root: str
    codes: Mapping[str, str]

    def text(self, table: str, *names: str) -> pd.Series:
        """The first of some fields that has a value. NMD's version 3 renamed most fields."""
        frame = self[table]
        found = pd.Series(np.nan, frame.index, object)
        for name in reversed(names):
            if name in frame:
                found = frame[name].where(frame[name].notna(), found)
            elif name in self[FILE]:  # a translation filled a field that no record has
                found = found.where(found.notna(), self[FILE][name].iloc[0])
        if self.codes and found.isin(self.codes).any():
            found = found.map(lambda value: self.codes.get(value, value))
        return found.astype(object)

    def number(self, table: str, *names: str, needed: bool = False, low: float = 0) -> pd.Series:
        text = self.text(table, *names)
        values = pd.to_numeric(text, errors="coerce").astype(float)
        name = next((name for name in names if name in self[table]), names[0])
        if needed:
            self.refuse(table, text.isna(), f'"{name}" is missing.', "Fill it in.")
        wrong = text.notna() & ~((values >= low) & np.isfinite(values))
        if wrong.any():
            least = f" of at least {low:g}" if low > -math.inf else ""
            cause = f'"{name}" is "{text[wrong].iloc[0][:40]}".'
            self.refuse(table, wrong, cause, f"Give a number{least}, with a decimal point.")
        return values

    def reading(self, table: str, *names: str) -> pd.Series:
        """A number that describes a record, and may be negative."""
        return self.number(table, *names, low=-math.inf)

    def coded(
        self, table: str, name: str, known: Mapping[str, float], needed: pd.Series | bool = True
    ) -> pd.Series:
        """What the codes in a field stand for."""
        text = self.text(table, name)
        if (wrong := needed & ~text.isin(known)).any():
            cause = f'"{name}" is "{text[wrong].fillna("").iloc[0]}".'
            self.refuse(table, wrong, cause, f"These can be read: {', '.join(known)}.")
        return text.map(known).astype(float)

    def times(self, table: str, text: pd.Series) -> pd.Series:
        moments = {}
        for one in text.dropna().unique():
            try:
                moments[one] = moment(one)
            except InputError as error:
                self.refuse(table, text == one, error.cause, error.remedy)
        return pd.Series([moments.get(one) for one in text], text.index, "datetime64[s]")

    def refuse(self, table: str, rows: pd.Series, cause: str, remedy: str) -> None:
        """Raises an error about the first of some rows, if there are any."""
        if rows.any():
            places = self.find(table, PLACE)
            place = table if places is None else places[rows].iloc[0]
            raise InputError(f"{self.name}: {place}: {cause}", remedy)

    def fields(self, table: str) -> dict[str, pd.Series]:
        """Every field of a table, under the name by which StoX's own tables carry it along."""
        names = [name for name in self[table] if name not in (UP, PLACE)]
        return {raw(name): self.text(table, name) for name in names}

    def below(self, table: str, values: pd.Series) -> pd.Series:
        """The value of each row's parent."""
        return values.reindex(self[table][UP]).set_axis(self[table].index)


def raw(name: str) -> str:
    return f"xml:{name}"


def joined(separator: str, *parts: pd.Series) -> pd.Series:
    """R's paste, which writes a missing value as NA."""
    texts = (part.astype(object).where(part.notna(), "NA").tolist() for part in parts)
    return pd.Series(list(map(separator.join, zip(*texts, strict=True))), parts[0].index, object)


def read_xml(file: IO[bytes], name: str, layouts: Mapping[str, Layout]) -> Document:
    """`layouts` has the tables of each kind of file, by its root element."""
    try:
        return _document(_events(file), name, layouts)
    except InputError as error:
        raise InputError(f"{name}: {error.cause}", error.remedy) from None


def _document(
    events: Iterator[tuple[str, Element]], name: str, layouts: Mapping[str, Layout]
) -> Document:
    _, root = next(events)
    if root.tag not in layouts:
        known = " or ".join(f"<{tag}>" for tag in layouts)
        raise InputError(f"it holds <{root.tag}>.", f"Give a file that holds {known}.")
    layout, codes = layouts[root.tag], dict[str, str]()
    rows: dict[str, list[dict[str, object]]] = {table: [] for table in (FILE, *layout)}
    rows[FILE].append({})
    inside = [FILE]  # the tables of the records that have begun and not ended
    if root.tag in layout:
        rows[root.tag].append({UP: 0, **root.attrib})
        inside.append(root.tag)
    path = [(root, root.tag in layout)]  # the open elements, and whether each is a record
    for event, element in events:
        tag = element.tag
        if event == "start":
            # ICES uses some names both for a table and for a reference to it.
            is_record = layout.get(tag) == inside[-1] and "IDREF" not in element.attrib
            if is_record:
                rows[tag].append({UP: len(rows[inside[-1]]) - 1, **element.attrib})
                inside.append(tag)
            path.append((element, is_record))
            continue
        text, record = (element.text or "").strip(), rows[inside[-1]][-1]
        if reference := element.get("IDREF"):
            text = reference
            if tag != "Instrument":
                codes.setdefault(reference, reference.rpartition("_")[2])
        _, is_record = path.pop()
        if tag == "Code" and "ID" in element.attrib:
            codes[element.attrib["ID"]] = text
        elif text and (is_record or (path and path[-1][1])):
            record[tag] = text
        if is_record:
            inside.pop()
        if path:
            path[-1][0].remove(element)
    frames = {
        table: pd.DataFrame(found or {UP: []}, range(len(found)), dtype=object)
        for table, found in rows.items()
    }
    return Document(frames, layout, name, root.tag, codes)


def _events(file: IO[bytes]) -> Iterator[tuple[str, Element]]:
    """The starts and ends of a file's elements, without namespaces. Entities are refused."""
    try:
        for event, element in iterparse(file, ("start", "end"), forbid_dtd=True):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
            yield event, element
    except DefusedXmlException:
        cause = "it declares a document type or entities, which survey files do not have."
        raise InputError(cause, "Remove the <!DOCTYPE ...> part.") from None
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"it is not well-formed XML: {error}.", "Export it again.") from None


def moment(text: str) -> dt.datetime:
    """A time in UTC, to the second. StoX writes fractions even after bare minutes."""
    try:
        time = dt.datetime.fromisoformat(text.strip().removesuffix("Z").removesuffix(".000"))
    except ValueError:
        cause = f'"{text[:40]}" is not a time.'
        raise InputError(cause, "Write it as 2019-06-14T11:58:00.") from None
    if time.tzinfo:
        time = time.astimezone(dt.UTC)
    return time.replace(tzinfo=None, microsecond=0)
