"""The depths of the s-levels of ROMS, CROCO and MARS3D."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import ArrayLike

from coupler_interfaces import Array
from coupler_ocean._files.archive import Archive
from coupler_ocean._files.layouts import ROMS_FAMILY
from coupler_ocean._files.mesh import Mesh
from coupler_ocean._files.parts import Part
from coupler_ocean._files.positions import static
from coupler_ocean._files.store import Variable


def s_depths(transform: int, s: Array, stretching: Array, critical: Array, bed: Array) -> Array:
    """Depths of ROMS's levels under a sea surface at rest (Shchepetkin and McWilliams 2005)."""
    s, stretching = s[:, None, None], stretching[:, None, None]
    if transform == 1:
        critical = np.minimum(critical, bed)  # levels would cross in shallower water
        return np.asarray(-(critical * s + (bed - critical) * stretching))
    return np.asarray(-bed * (critical * s + bed * stretching) / (critical + bed))


def song_haidvogel(s: Array, surface: float, bottom: float) -> Array:
    """The stretching curve of Song and Haidvogel (1994), ROMS's Vstretching 1."""
    if surface == 0:
        return s
    upper = np.sinh(surface * s) / np.sinh(surface)
    lower = np.tanh(surface * (s + 0.5)) / (2 * np.tanh(surface / 2)) - 0.5
    return np.asarray((1 - bottom) * upper + bottom * lower)


def double_stretching(s: Array, surface: float, bottom: float) -> Array:
    """ROMS's Vstretching 4."""
    curve = (1 - np.cosh(surface * s)) / (np.cosh(surface) - 1) if surface > 0 else -(s**2)
    return np.asarray(np.expm1(bottom * curve) / -np.expm1(-bottom) if bottom > 0 else curve)


def formula_terms(coordinate: Variable | None) -> dict[str, str]:
    return dict(
        re.findall(r"(\w+):\s*(\S+)", coordinate.text("formula_terms") if coordinate else "")
    )


class SLevels:
    """Gathers the numbers that define the levels, from the config or else from the files."""

    def __init__(self, archive: Archive, part: Part, own: Variable | None) -> None:
        self._archive, self._part, self._own = archive, part, own
        self._terms, self._count = formula_terms(own), part.shape[0]
        self._on_faces = part.axes.z == "s_w"

    def depths(self, mesh: Mesh, bed: Array) -> tuple[int, Array]:
        """The transform, and the depths by level, y and x."""
        s, name = self._s(), self._terms.get("depth_c", "hc")
        stored = None if name in self._archive.hints.constants else self._archive.find([name])
        critical = static(self._archive, stored, self._part, mesh.index) if stored else None
        critical = self._need(name) if critical is None else critical[0]
        if "a" in self._terms:
            surface, bottom = (self._need(self._terms.get(k, k))[0] for k in "ab")
            transform, curve = 1, song_haidvogel(s, surface, bottom)
        else:
            transform, curve = self._transform(), self._curve(s)
        return transform, np.maximum(s_depths(transform, s, curve, critical, bed), 0)

    def _numbers(self, *names: str, size: int | None = 1) -> Array | None:
        """From the config, a variable or, as older CROCO has them, a global attribute."""
        given, variable = self._archive.hints.constants, self._archive.find(names, self._part)
        attributes = self._archive.file(self._part.path).attributes
        found: list[ArrayLike] = [given[k] for k in names if k in given]
        found = found or ([variable.read()] if variable else [])
        found = found or [attributes[k.lower()] for k in names if k.lower() in attributes]
        fits = found and size in (None, np.size(found[0]))
        return np.ravel(found[0]).astype(float) if fits else None

    def _need(self, name: str, size: int = 1) -> Array:
        if (found := self._numbers(name, size=size)) is not None:
            return found
        value, hints = "NUMBER" if size == 1 else f"[{size} numbers]", self._archive.hints
        cause = f'the s-levels need "{name}", and no file has it for these {self._count} levels.'
        remedy = f"Add a file of the model that has it, or set constants: {{{name}: {value}}}."
        if size > 1:
            raise hints.refusal(cause, remedy, self._part.path)
        hints.doubt(cause, remedy, "It is taken to be 0.", self._part.path)
        return np.zeros(1)

    def _s(self) -> Array:
        count, name = self._count, self._own.name if self._own else str(self._part.axes.z)
        older = ("sc_w",) if self._on_faces else ("sc_r", "sc_rho")
        for names in (older, (name,)):
            if (found := self._numbers(*names, size=count)) is not None:
                return found
        # s is evenly spaced, but that only helps if the file has kept all of the levels.
        layers = count - self._on_faces
        centres = (np.arange(layers) + 0.5) / layers - 1
        known = self._numbers("s_rho", "sc_r", size=None)
        curve = self._numbers("Cs_r", "Cs_rho", size=layers)
        if known is None:
            is_whole = curve is not None and curve[0] < -0.5 < curve[-1]
        else:
            is_whole = len(known) == layers and np.allclose(known, centres, atol=1e-4)
        if not is_whole:
            return self._need(name, count)
        return np.linspace(-1, 0, count) if self._on_faces else centres

    def _curve(self, s: Array) -> Array:
        usual = ("Cs_w",) if self._on_faces else ("Cs_r", "Cs_rho")
        if (found := self._numbers(self._terms.get("C", ""), *usual, size=len(s))) is not None:
            return found
        kind, surface, bottom = (self._numbers(k) for k in ("Vstretching", "theta_s", "theta_b"))
        if kind is not None and surface is not None and bottom is not None and kind[0] in (1, 4):
            return (song_haidvogel if kind[0] == 1 else double_stretching)(s, surface[0], bottom[0])
        centres = self._numbers("Cs_r", "Cs_rho", size=len(s) - 1)
        if self._on_faces and centres is not None:
            return np.concatenate([[-1], (centres[1:] + centres[:-1]) / 2, [0]])
        return self._need(self._terms.get("C", usual[0]), len(s))

    def _transform(self) -> int:
        hints, part = self._archive.hints, self._part
        attributes, stored = (
            self._archive.file(part.path).attributes,
            self._archive.find(["Vtransform"], part),
        )
        said = re.search(r"_g([12])", self._own.standard_name if self._own else "")
        is_new = part.layout in ROMS_FAMILY and attributes.get("vertcoordtype") == "NEW"
        stated = re.match(r"[12]", str(attributes.get("vtransform", "")))
        found = hints.vtransform or (stored and int(stored.read().flat[0])) or (said and said[1])
        found = found or (stated and stated[0]) or (part.layout == "MARS3D")
        if found or is_new:
            return int(found or 2)
        cause = "the files do not say which transform their s-levels use."
        hints.doubt(cause, "Set vtransform: 1, or 2.", "It is taken to be 1.", part.path)
        return 1
