"""What one file holds: the variable of each quantity, with its units, times and grid."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from coupler_ocean._files.axes import Axes, along, axes_of, coordinates_of
from coupler_ocean._files.hints import Hints
from coupler_ocean._files.layouts import FIXED_UNITS, layout_of
from coupler_ocean._files.quantities import QUANTITIES, conversion
from coupler_ocean._files.store import File, Variable
from coupler_ocean._files.times import Stamps, stamps_of

#: Quantities whose units need not be stated.
_ALWAYS_USUAL = ("bed", "elevation", "thickness", "wet", "dry", "height", "salinity")
_PASCALS_PER_METRE = 9806  # as HYCOM has it
#: Meso- and microzooplankton carbon in POLCOMS-ERSEM, and in two versions of NEMO-ERSEM.
_ERSEM_ZOOPLANKTON = (("Z4cD", "Z5cD"), ("Z4_c", "Z5_c"), ("Z4c", "Z5c"))


@attrs.frozen(eq=False)
class Part:
    """One quantity in one file: the sum of the variables in `names`."""

    role: str
    path: Path
    names: tuple[str, ...]
    axes: Axes
    shape: tuple[int, int, int]
    layout: str
    units: str
    scale: float
    offset: float
    stamps: Stamps
    #: Equal for parts on the same grid.
    grid: tuple[Any, ...]
    #: What had to be assumed, as warnings.
    assumed: tuple[str, ...]

    @property
    def is_steady(self) -> bool:
        return _is_steady(self.role, self.axes)

    def shares_grid(self, other: Part) -> bool:
        """Whether the grids are the same, give or take rounding."""
        if self.grid == other.grid:
            return True
        ours, theirs = np.concatenate(self.grid), np.concatenate(other.grid)
        return len(ours) == len(theirs) and np.allclose(ours, theirs, rtol=0, atol=2e-3)


def _is_steady(role: str, axes: Axes) -> bool:
    return role == "bed" or (role == "horizontal_diffusivity" and axes.t is None)


def parts_in(file: File, roles: Sequence[str], hints: Hints) -> Iterator[Part]:
    times: dict[str | None, Stamps] = {}
    grids: dict[Axes, tuple[object, ...]] = {}
    for role in roles:
        if (match := _match(file, role, hints)) is None:
            continue
        names, axes = match
        variable = file.variables[names[0]]
        layout, shape = layout_of(file, variable), axes.shape(variable)
        units = units_of(file, names, role, layout, hints)
        steady = _is_steady(role, axes)
        if not steady and axes.t not in times:
            times[axes.t] = stamps_of(file, variable, axes, hints)
        if axes not in grids:
            grids[axes] = (shape, *_landmarks(file, variable, axes, hints))
        stamps = Stamps(np.zeros(1)) if steady else times[axes.t]
        assumed = []
        if stamps.from_name:
            assumed.append("The files hold no dated time, so the dates in their names are used.")
        if role == "bed" and layout == "CF" and not (variable.units or role in hints.units):
            assumed.append(f'"{variable.name}" has no units, and is read as metres. {_set(role)}')
        if (
            variable.standard_name.startswith("baroclinic")
            and any(one.standard_name.startswith("barotropic") for one in file.variables.values())
            and layout == "CF"
        ):
            assumed.append(f'"{variable.name}" is read as the whole current. Check that it is.')
        yield Part(
            role, file.path, names, axes, shape, layout, *units, stamps, grids[axes], (*assumed,)
        )


def _match(file: File, role: str, hints: Hints) -> tuple[tuple[str, ...], Axes] | None:
    given = hints.names.get(role)
    if given is None and role == "zooplankton":
        given = next((pair for pair in _ERSEM_ZOOPLANKTON if {*pair} & file.variables.keys()), None)
        if given and not {*given} <= file.variables.keys():
            raise hints.refusal(
                f'ERSEM has the zooplankton "{" + ".join(given)}", and this file only one of them.',
                "Give files with both, or name the one to use: names: {zooplankton: NAME}.",
                file.path,
            )
    if given:
        here = all(name in file.variables for name in given)
        axes = axes_of(file, file.variables[given[0]], hints) if here else None
        return (given, axes) if axes else None
    known = QUANTITIES[role].names
    matches = []
    for name, variable in file.variables.items():
        words = (variable.standard_name, name.lower()) if variable.dims[1:] else ()
        ranks = [known.index(word) if word in known else len(known) for word in words]
        if min(ranks, default=len(known)) < len(known) and not _is_other(variable, role):
            axes = axes_of(file, variable, hints)
            if axes and role in ("elevation", "wet") and axes.t is None:
                continue
            if axes and not (role == "bed" and axes.shape(variable)[0] > 1):
                matches.append((axes.z is None, min(ranks), ranks[1], name, axes))
    if not matches:
        return None
    *_, name, axes = min(matches)
    return (name,), axes


def _set(role: str) -> str:
    return f"Set units: {{{role}: {QUANTITIES[role].units}}}, or whatever they truly are."


def units_of(
    file: File, names: tuple[str, ...], role: str, layout: str, hints: Hints
) -> tuple[str, float, float]:
    """The units of some variables, and the scale and offset to those of the quantity."""
    usual, label = QUANTITIES[role].units, " + ".join(names)
    if usual == "1":  # a flag
        return usual, 1, 0
    if role == "thickness" and file.variables[names[0]].units.lower() == "pa":
        return "Pa", 1 / _PASCALS_PER_METRE, 0
    stated = {hints.units.get(role) or file.variables[name].units for name in names}
    if "" in stated and role not in _ALWAYS_USUAL and layout not in FIXED_UNITS:
        hints.doubt(f'"{label}" has no units.', _set(role), f"It is read as {usual}.", file.path)
    units = sorted({one or usual for one in stated})
    if role == "zooplankton" and role not in hints.units:
        units = [_with_element(one, file.variables[names[0]]) for one in units]
    factors = {conversion(one, usual) for one in units}
    if len(factors) > 1 or (factor := factors.pop()) is None:
        cause = f'"{label}" is in "{" and ".join(units)}", which does not convert to {usual}.'
        raise hints.refusal(cause, _set(role), file.path)
    return units[0], *factor


def _with_element(units: str, variable: Variable) -> str:
    """Units such as "mmol m-3" mean carbon, unless the variable says that it is nitrogen."""
    if "nitrogen" in f"{variable.standard_name} {variable.text('long_name')}".lower():
        return re.sub(r"^(mmol|mol|mg)(?![\s_.]*[CN])", r"\1 N", units)
    return units


def _is_other(variable: Variable, role: str) -> bool:
    """Whether a variable has a fitting name, but says that it is something else."""
    said = f"{variable.standard_name} {variable.text('long_name')}".lower()
    if role == "bed":
        return "thickness" in said
    return role in ("u", "v", "w", "temperature") and bool(
        re.search(r"\b(air|wind)\b|air_|_wind", said)
    )


def _landmarks(file: File, variable: Variable, axes: Axes, hints: Hints) -> Iterator[object]:
    """A few coordinates, enough to tell grids apart without reading them whole."""
    found = coordinates_of(file, variable, axes, hints)
    for one in found or [v for dim in (axes.y, axes.x) for v in along(file, dim)[:1]]:
        corners = one.read(tuple(slice(None, None, max(size - 1, 1)) for size in one.shape))
        yield tuple(np.nan_to_num(corners).round(3).ravel())
    if axes.z in file.variables and len((levels := file.variables[axes.z]).shape) == 1:
        yield tuple(np.nan_to_num(levels.read()).round(3))
