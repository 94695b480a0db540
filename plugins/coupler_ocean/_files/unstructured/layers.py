"""The layers of a mesh, as shares of the water's depth that count from the surface."""

from __future__ import annotations

import numpy as np

from coupler_interfaces import Array
from coupler_ocean._files.levels import Relevel, sigma_shares
from coupler_ocean._files.parts import Part
from coupler_ocean._files.regrid import held_down
from coupler_ocean._files.unstructured.nodes import Nodes
from coupler_ocean._files.unstructured.variables import MeshFiles

#: Layers that move by less than this share of the depth count as standing still.
_STILL = 0.005
_THIN = 1e-3


class Layers:
    """Brings each quantity to one set of sigma levels, `target`."""

    def __init__(self, files: MeshFiles, nodes: Nodes, bed: Array) -> None:
        self._files, self._nodes, self._bed = files, nodes, bed
        self._fixed: dict[str | None, Array] = {}
        self._moving: tuple[int, Array] = (-1, np.zeros(0))
        self._routes: dict[str | None, tuple[Array, Array, Relevel | None]] = {}
        u = files.series["u"][0]
        self.target: Array = np.zeros(1)
        if u.first.axes.z:
            shares = np.sort(self._shares(u.first, u.timeline.days[0]), axis=0)
            shares = shares[(shares <= 1 + _THIN).any(axis=1)]
            self.target = np.median(shares, axis=1)
            if not np.abs(shares - self.target[:, None]).max() < _STILL:
                wet = shares[shares <= 1 + _THIN]
                self.target = np.quantile(wet, np.linspace(0, 1, 2 * len(shares)))
            self.target = np.unique(self.target.clip(0, 1).round(4))

    def __call__(self, values: Array, part: Part, time: float) -> Array:
        """From the levels of the file to `target`. `time` is that of the record."""
        if part.axes.z is None:
            return np.repeat(values, len(self.target), axis=0) if len(self.target) > 1 else values
        shares = self._shares(part, time)
        known, order, relevel = self._routes.get(part.axes.z, (None, np.zeros(0, int), None))
        if known is not shares:
            order = np.argsort(shares.mean(axis=1))
            order = order[(shares[order] <= 1 + _THIN).any(axis=1)]
            fits = len(order) == len(self.target)
            fits = fits and np.abs(shares[order] - self.target[:, None]).max() < _STILL
            relevel = None if fits else Relevel(shares[order], self.target[:, None])
            self._routes[part.axes.z] = shares, order, relevel
        values = values[::-1] if np.array_equal(order[::-1], range(len(values))) else values[order]
        if relevel:
            values = relevel(np.where(shares[order] <= 1 + _THIN, values, np.nan))
        return held_down(held_down(values)[::-1])[::-1] if np.isnan(values.max()) else values

    def _shares(self, part: Part, time: float) -> Array:
        """By the file's level and by node. Levels under the bed have a share above 1."""
        heights = self._files.series.get("height")
        if heights and heights[0].first.axes.z == part.axes.z:
            number = int(np.abs(heights[0].timeline.days - time).argmin())
            if number != self._moving[0]:
                known, shares = self._moving[1], self._from_heights(heights[0].first, number)
                if known.shape == shares.shape:
                    moved = shares - known
                    shares = known if max(moved.max(), -moved.min()) < _STILL else shares
                self._moving = number, shares
            return self._moving[1]
        if part.axes.z not in self._fixed:
            self._fixed[part.axes.z] = self._from_coordinate(part)
        return self._fixed[part.axes.z]

    def _from_heights(self, part: Part, number: int) -> Array:
        """SCHISM gives heights from bed to surface, and D-Flow FM those of layer centres."""
        height = self._nodes.gather(self._files.read("height", number), part.grid[0], bounded=True)
        top, bottom = np.fmax.reduce(height), np.fmin.reduce(height)
        if part.grid[0]:
            half = (top - bottom) / (2 * np.maximum(np.isfinite(height).sum(axis=0) - 1, 1))
            top, bottom = top + half, bottom - half
        shares = top - height
        shares *= 1 / np.where(top > bottom, top - bottom, np.nan)
        if np.isnan(shares.max()):
            wet = top > bottom
            shares[:, ~wet] = shares[:, wet][:, :1] if wet.any() else 0  # dry nodes have no levels
            shares[np.isnan(shares)] = 2
        return np.asarray(shares)

    def _from_coordinate(self, part: Part) -> Array:
        files, dim = self._files, part.axes.z
        named = files.hints.names.get("depth", ())
        for variable in (
            v
            for path in (part.path, *files.paths[:20])
            for v in files.file(path).variables.values()
        ):
            said = f"{variable.name} {variable.standard_name}".lower()
            if variable.dims[:1] != (dim,) and variable.shape != part.shape[:1]:
                continue
            is_sigma = "sig" in said and "sigma_z" not in said
            if (named and variable.name not in named) or variable.shape[0] != part.shape[0]:
                continue
            if variable.dims[1:] == (files.partitions[0].node_dim,) and is_sigma:
                return np.abs(self._nodes.gather(variable.read().T, False))
            if variable.dims[1:] or np.isnan(values := variable.read()).any():
                continue
            if is_sigma and np.ptp(values):
                # ADCIRC's sigma runs from -1 at the bed to 1 at the surface.
                signed = values.min() < 0 < values.max()
                shares = (1 - values) / 2 if signed else sigma_shares(variable, files.hints)
                return np.repeat(shares[:, None], len(self._bed), axis=1)
            if variable.dims == (dim,) and (named or variable.units in ("m", "meter", "meters")):
                down = variable.text("positive").lower() == "down" or "depth" in said
                depth = np.maximum(
                    values if down else -values, _THIN * np.argsort(np.argsort(-values))
                )
                shares = depth[:, None] / self._bed
                return np.asarray(np.where(shares == shares.min(axis=0), shares.clip(0, 1), shares))
        raise files.hints.refusal(
            f'the depths of the levels "{dim}" are not found.',
            "Add the files that hold them, such as SCHISM's zCoordinates_*.nc, or name the "
            "variable: names: {depth: NAME}.",
            part.path,
        )
