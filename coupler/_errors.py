"""Errors that name the place, the cause and the remedy."""

from __future__ import annotations

import difflib
from collections.abc import Iterable


class CouplerError(Exception):
    """A failure that is explained to the user.

    Parameters
    ----------
    cause
        A sentence that says what is wrong.
    remedy
        A sentence that says what the user can do.
    place
        Where the fault is, such as a file and line.
    """

    def __init__(self, cause: str, remedy: str = "", *, place: object = None) -> None:
        super().__init__(cause)
        self.cause, self.remedy = cause, remedy
        self.place = None if place is None else str(place)

    def __str__(self) -> str:
        text = f"{self.place}: {self.cause}" if self.place else self.cause
        return f"{text}\n  {self.remedy}" if self.remedy else text


class InputError(CouplerError):
    """A mistake in a config, a data file or a command.

    Parameters
    ----------
    cause
        A sentence that says what is wrong.
    remedy
        A sentence that says what the user can do.
    place
        Where the fault is, such as a file and line.
    parameter
        The setting of the component that is at fault. The core then adds the config's line.
    """

    def __init__(
        self, cause: str, remedy: str = "", *, place: object = None, parameter: str | None = None
    ) -> None:
        super().__init__(cause, remedy, place=place)
        self.parameter = parameter


class RunError(CouplerError):
    """A run could not go on, although its input looked right."""


def out_of_memory(error: MemoryError) -> RunError:
    """NumPy says how much it asked for, and Python itself says nothing."""
    return RunError(
        f"the machine ran out of memory{f' ({error})' if str(error) else ''}.",
        "Use fewer members, years or workers, record less, or use a machine with more memory. If "
        "you do not change the config, you can continue the run with --resume.",
    )


def suggest(word: object, choices: Iterable[object]) -> str:
    """Write a remedy for an unknown name: the nearest known one, or else the choices.

    Parameters
    ----------
    word
        The name that was not found.
    choices
        The names that exist.
    """
    names = sorted({str(choice) for choice in choices})
    if not names:
        return "There are none to choose from."
    folded = {name.lower(): name for name in names}
    near = difflib.get_close_matches(str(word).lower(), folded, n=1)
    if near:
        return f'Did you mean "{folded[near[0]]}"?'
    more = f" and {len(names) - 40} more" if len(names) > 40 else ""
    return f"Choose from: {', '.join(names[:40])}{more}."
