"""Names and amounts as the report writes them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from coupler._results import Recording

#: Stands in a table's column of areas for their total.
ALL_AREAS = "all areas"


def area_title(area: str) -> str:
    """Write an area as a heading.

    Parameters
    ----------
    area
        Its name. A code, such as 1r or B, gets the word "Area" before it.
    """
    if area == ALL_AREAS:
        return "All areas"
    return f"Area {area}" if len(area) == 1 or area[:1].isdigit() else area


def distinctions(recordings: Sequence[Recording[Any]]) -> list[str]:
    """Find what sets each recording apart from the others, for its heading.

    Parameters
    ----------
    recordings
        The recordings that get a section each.

    Returns
    -------
    list of str
        An ending such as " (warm)" for each. A single recording gets an empty one.
    """
    origins = [(one.variant, one.phase.name, one.component) for one in recordings]
    differing = [part for part in range(3) if len({origin[part] for origin in origins}) > 1]
    labels = (", ".join(origin[part] for part in differing) for origin in origins)
    return [f" ({label})" if label else "" for label in labels]


def mass_unit(largest: float) -> tuple[float, str]:
    """Choose between t, kt and Mt.

    Parameters
    ----------
    largest
        The largest tonnage that is shown.

    Returns
    -------
    tuple
        The number to divide tonnes by, and the name of the unit.
    """
    return (1e6, "Mt") if largest >= 1e6 else (1e3, "kt") if largest >= 1e3 else (1, "t")


def tonnes(value: float) -> str:
    """Write a tonnage for a sentence, to three digits, such as "1.25 Mt".

    Parameters
    ----------
    value
        Tonnes.
    """
    rounded = float(f"{value:.3g}") if abs(value) >= 0.001 else 0
    size, unit = mass_unit(abs(rounded))
    return f"{rounded / size:,g} {unit}"
