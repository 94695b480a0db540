"""The catch, from files that give landings and discards apart."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs

from coupler import note, warn
from coupler_assessment_files._entries import Entry, Reading
from coupler_assessment_files._quantities import PARTS_OF_CATCH, factor

Found = dict[tuple[str, str, int, int], Entry]


def add_with_catch(entries: Sequence[Entry], reading: Reading) -> None:
    """Add the entries, and each quantity of the catch that they give only in parts."""
    entries = [_with_unit(entry, reading) for entry in entries]
    for entry in entries:
        reading.add(entry)
    found, present = {entry.key: entry for entry in entries}, {e.quantity for e in entries}
    has_discards = any(discards in present for _, discards in PARTS_OF_CATCH.values())
    is_landed_only = not has_discards and not present & PARTS_OF_CATCH.keys()
    name = reading.source.name
    for total, (landings, discards) in PARTS_OF_CATCH.items():
        if total in present or landings not in present or not reading.wants(total):
            continue
        landed = [entry for entry in entries if entry.quantity == landings]
        if is_landed_only:
            note(f"{name} has no discards, so {landings} is also taken as {total}.")
            totals = [attrs.evolve(entry, quantity=total) for entry in landed]
        elif totals := list(_combined(total, landed, found)):
            note(f"{name}: {total} is made from {landings} and {discards}, where both are given.")
        else:
            warn(
                f"{name} gives no {total}, since it has {landings} but no {discards} in a known "
                'unit. Add the file, or give both their unit in "units".'
            )
        for entry in totals:
            reading.add(entry)


def _with_unit(entry: Entry, reading: Reading) -> Entry:
    """A unit that the settings give to the catch is also that of its parts."""
    total = next((t for t, parts in PARTS_OF_CATCH.items() if entry.quantity in parts), None)
    if total is None:
        return entry
    stated = reading.stated_unit(entry.quantity) or reading.stated_unit(total)
    if stated and entry.unit and factor(stated, total) != factor(entry.unit, total):
        said = f'has {entry.quantity} in "{entry.unit}", but "units" says "{stated}"'
        warn(f"{reading.source.name} {said}.")
    return attrs.evolve(entry, unit=stated or entry.unit)


def _combined(total: str, landed: Sequence[Entry], found: Found) -> Iterator[Entry]:
    """Tonnes and numbers add up, and the mean weight is weighted by the numbers."""

    def pair(entry: Entry, quantity: str) -> tuple[float, float] | None:
        """The landings and the discards, both in the unit of the first."""
        stock, _, age, year = entry.key
        first, second = (found.get((stock, part, age, year)) for part in PARTS_OF_CATCH[quantity])
        if first is None or second is None or bool(first.unit) != bool(second.unit):
            return None
        one, other = factor(first.unit, quantity), factor(second.unit, quantity)
        return (first.value, second.value * other / one) if one and other else None

    for entry in landed:
        values, numbers = pair(entry, total), pair(entry, "catch_n")
        if values and total != "weight":
            yield attrs.evolve(entry, quantity=total, value=sum(values))
        elif total == "weight" and numbers and not numbers[1]:
            yield attrs.evolve(entry, quantity=total)
        elif values and numbers:
            mean = (values[0] * numbers[0] + values[1] * numbers[1]) / sum(numbers)
            yield attrs.evolve(entry, quantity=total, value=mean)
