"""Progress bars and messages on the terminal."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Collection, Iterator
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from rich.progress import Progress

T = TypeVar("T")
_bars: ContextVar[Progress | None] = ContextVar("bars", default=None)


@contextlib.contextmanager
def showing_progress(shown: bool) -> Iterator[None]:
    if not shown:
        yield
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bars:
        token = _bars.set(bars)
        try:
            yield
        finally:
            _bars.reset(token)


def end_bars() -> None:
    """Stop the thread that redraws the bars. Messages are still shown."""
    if (bars := _bars.get()) and not bars.disable:
        bars.stop()


def say(text: str) -> None:
    if bars := _bars.get():
        bars.console.print(text, markup=False, highlight=False, soft_wrap=True)


@contextlib.contextmanager
def bar(description: str, total: int) -> Iterator[Callable[[], None]]:
    """Show a bar, and give the function that moves it one step."""
    bars = _bars.get()
    if bars is None:
        yield lambda: None
        return
    from rich.markup import escape

    task = bars.add_task(escape(description), total=total)
    try:
        yield lambda: bars.advance(task)
    finally:
        bars.remove_task(task)


def progress(items: Collection[T], description: str) -> Iterator[T]:
    """Iterate over items, with a progress bar when the run shows them.

    Parameters
    ----------
    items
        The items. They must have a length.
    description
        The label of the bar.
    """
    with bar(description, len(items)) as advance:
        for item in items:
            yield item
            advance()
