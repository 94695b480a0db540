"""What components tell the reader of the report: notes, stand-ins and warnings."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Literal

import attrs

Kind = Literal["note", "stand-in", "warning"]


@attrs.frozen
class Note:
    """One remark of a component, for the report."""

    kind: Kind
    component: str
    text: str


class NoteLog:
    """Collects notes, each once. The engine sets `component` to whoever is running."""

    def __init__(self, listener: Callable[[Note], None] | None = None) -> None:
        self.notes: dict[Note, None] = {}
        self.component = ""
        self.listener = listener

    def add(self, note: Note) -> None:
        self.notes[note] = None
        if self.listener:
            self.listener(note)

    @contextlib.contextmanager
    def open(self) -> Iterator[NoteLog]:
        token = _current.set(self)
        try:
            yield self
        finally:
            _current.reset(token)


_current: ContextVar[NoteLog | None] = ContextVar("note_log", default=None)


def _write(kind: Kind, text: str) -> None:
    if note_log := _current.get():
        note_log.add(Note(kind, note_log.component, text))
    elif kind == "warning":
        warnings.warn(text, stacklevel=3)


def note(text: str) -> None:
    """State a fact in the report, such as the source of real data and its credit.

    Parameters
    ----------
    text
        A full sentence. A repeated note is shown once.
    """
    _write("note", text)


def stand_in(text: str) -> None:
    """Label an input in the report as synthetic, reconstructed or a proxy.

    Parameters
    ----------
    text
        A full sentence that says what is not real.
    """
    _write("stand-in", text)


def warn(text: str) -> None:
    """Warn in the terminal and the report. Outside a run this is a `UserWarning`.

    Parameters
    ----------
    text
        A full sentence that says what may be wrong, and what the user can do.
    """
    _write("warning", text)
