"""A safe stream of XML elements, and the numbers and times in their fields."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Collection, Iterator
from typing import IO, TypeAlias
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from coupler import InputError
from coupler_survey._files.records import Fields

#: Elements, each with its parent.
Stream: TypeAlias = Iterator[tuple[Element, Element]]


def events(file: IO[bytes]) -> Iterator[tuple[str, Element]]:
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


def finished(
    parsed: Iterator[tuple[str, Element]], root: Element, tags: Collection[tuple[str, str]]
) -> Stream:
    """Elements named by their parent's tag and their own, each with its parent, then forgotten."""
    open_elements = [root]
    for event, element in parsed:
        if event == "start":
            open_elements.append(element)
            continue
        open_elements.pop()
        if open_elements and (open_elements[-1].tag, element.tag) in tags:
            yield element, open_elements[-1]
            open_elements[-1].remove(element)


def fields_of(element: Element) -> Fields:
    """A reference stands for its code, which ICES writes after the last underscore."""
    found = dict(element.attrib)
    for child in element:
        if not len(child):
            reference = child.get("IDREF")
            found[child.tag] = (
                reference.rpartition("_")[2] if reference else (child.text or "").strip()
            )
    return found


def number(fields: Fields, *names: str, needed: bool = False, low: float = 0) -> float:
    """The first of some fields that has a value, or NaN."""
    name = next((name for name in names if fields.get(name)), None)
    if name is None:
        if needed:
            raise InputError(f'"{names[0]}" is missing.', "Fill it in.")
        return math.nan
    try:
        value = float(fields[name])
    except ValueError:
        value = math.nan
    if not low <= value < math.inf:
        remedy = f"Give a number of at least {low:g}, with a decimal point."
        raise InputError(f'"{name}" is "{fields[name][:40]}".', remedy)
    return value


def position(fields: Fields, lon: str, lat: str) -> tuple[float, float]:
    return number(fields, lon, low=-180), number(fields, lat, low=-90)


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


def within(subject: str, error: InputError) -> InputError:
    return InputError(f"{subject}: {error.cause}", error.remedy)
