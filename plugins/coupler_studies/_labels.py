"""Labels that the studies' figures share."""

TOTAL = "all areas"


def area_title(area: str) -> str:
    """A short name, such as a number, needs the word before it."""
    return "All areas" if area == TOTAL else f"Area {area}" if len(area) <= 3 else area
