"""The report's look, and drawings that many sections share."""

from __future__ import annotations

import contextlib
import math
import warnings
import weakref
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import matplotlib.figure
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike

    from coupler_interfaces import Array

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
_PAGE_WIDTH_INCHES = 9.0
#: The 90% band of each median that `fan` drew, which the page shows under the pointer.
BANDS: weakref.WeakKeyDictionary[object, tuple[Array, Array]] = weakref.WeakKeyDictionary()


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    import matplotlib as mpl
    from cycler import cycler

    from coupler.report._pictures import MISSING_LETTER

    style: Any = {
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 10,
        "axes.titley": 1.0,  # placing each title by itself takes a fifth of the time to draw
        "font.size": 9,
        "legend.frameon": False,
    }
    with mpl.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", MISSING_LETTER)  # `picture` deals with these
        yield


def panels(
    count: int = 1, columns: int = 2, height: float = 3.0, **options: Any
) -> tuple[matplotlib.figure.Figure, list[Axes]]:
    """Make a figure that is as wide as the page.

    Parameters
    ----------
    count
        The number of panels.
    columns
        The most panels in a row.
    height
        The height of a row in inches.
    **options
        They go to matplotlib's `Figure.subplots`, such as `sharex=True`.

    Returns
    -------
    tuple
        The figure, and the list of its panels.
    """
    from coupler.report._pictures import Panel, ShownFigure

    options["subplot_kw"] = {"axes_class": Panel, **options.get("subplot_kw", {})}
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = ShownFigure(figsize=(_PAGE_WIDTH_INCHES, height * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def fan(
    axes: Axes, x: ArrayLike, values: ArrayLike, colour: str = COLOURS[0], label: str | None = None
) -> None:
    """Draw an ensemble as its median, with bands that hold 50% and 90% of the members.

    Parameters
    ----------
    axes
        The panel.
    x
        The positions along the horizontal axis, such as years.
    values
        The values by position and member.
    colour
        The colour of the line and the bands.
    label
        The name of the line in a legend.
    """
    low, lower, median, upper, high = np.quantile(
        np.asarray(values), [0.05, 0.25, 0.5, 0.75, 0.95], axis=1
    )
    axes.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)
    axes.fill_between(x, lower, upper, color=colour, alpha=0.25, linewidth=0)
    (line,) = axes.plot(x, median, color=colour, label=label)
    BANDS[line] = (low, high)
