"""The names of ports, variants, phases and tables, which also become the names of files."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from coupler._errors import InputError

#: The variant of a run without variants, and of the phases that variants share.
BASE = "base"


class Port(NamedTuple):
    """One output of one component, written `component.name`."""

    component: str
    name: str

    def __str__(self) -> str:
        return f"{self.component}.{self.name}"


_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)
_FOLDERS = ("tables", "variants", "exchange", "studies")


def check_name(name: str, kind: str, place: object) -> None:
    """Names become file names, so they are held to what is safe on every system."""
    dots = ".=,+" if kind == "variant" else ""
    if not re.fullmatch(rf"\w[\w{dots}-]{{0,99}}", name) or name.endswith("."):
        raise InputError(
            f'"{name}" cannot be the name of a {kind}.',
            "Use letters, digits, - and _.",
            place=place,
        )
    if _RESERVED.fullmatch(name) or (kind == "phase" and name.lower() in _FOLDERS):
        raise InputError(f'"{name}" is reserved.', f"Give the {kind} another name.", place=place)


def check_distinct(names: Iterable[str], kind: str, place: object) -> None:
    """On Windows and macOS, names that differ only in case would share their files."""
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(name.casefold(), name)) != name:
            cause = f'the {kind}s "{other}" and "{name}" differ only in case.'
            raise InputError(cause, "Rename one.", place=place)
