"""The depths of a variable's levels: z, sigma, s, or given point by point."""

from __future__ import annotations

import re

import attrs
import numpy as np

from coupler import warn
from coupler_interfaces import Array
from coupler_ocean._files.archive import Archive
from coupler_ocean._files.axes import along
from coupler_ocean._files.hints import Hints
from coupler_ocean._files.mesh import Mesh
from coupler_ocean._files.parts import Part
from coupler_ocean._files.positions import static
from coupler_ocean._files.quantities import conversion
from coupler_ocean._files.s_levels import SLevels, formula_terms
from coupler_ocean._files.seabed import SHALLOWEST_AT_REST
from coupler_ocean._files.store import Variable


@attrs.frozen(eq=False)
class Levels:
    """Levels from the surface down. `depth` is by level, y and x, or broadcasts to that."""

    kind: str
    #: The index in the file of each level.
    order: Array
    depth: Array
    #: The sea bed, where the levels follow it.
    bed: Array | None = None
    #: The same, but negative on flats above the mean sea level.
    true_bed: Array | None = None
    #: Whether the file has layers that move, from which each record is brought to these levels.
    from_layers: bool = False

    @classmethod
    def sorted(
        cls, kind: str, depth: Array, bed: Array | None = None, true_bed: Array | None = None
    ) -> Levels:
        order = np.argsort(np.nan_to_num(depth).sum(axis=(1, 2)), kind="stable")
        return cls(kind, order, depth[order], bed, true_bed)

    def down_to(self, depth: float, where: Array) -> Levels:
        """Without the levels that no column of `where` needs to reach a depth."""
        tops = np.broadcast_to(self.depth, (len(self.order), *where.shape))[:, where].min(axis=1)
        count = int(np.searchsorted(tops, depth)) + 1
        return attrs.evolve(self, order=self.order[:count], depth=self.depth[:count])


def levels_of(archive: Archive, part: Part, mesh: Mesh) -> Levels:
    file = archive.file(part.path)
    named = archive.find(archive.hints.names.get("depth", ()), part)
    if part.axes.z is None:
        return Levels("surface only", np.zeros(1, int), np.zeros((1, 1, 1)))
    if (found := _point_by_point(archive, part, mesh, named)) is not None:
        return found
    beside = along(file, part.axes.z)
    own = [v for v in beside if v is named] or [v for v in beside if _is_vertical(v, part)]
    own = own if named or part.layout != "MARS3D" else [v for v in beside if v.name == "SIG"] + own
    own.sort(key=lambda one: not one.text("formula_terms"))
    first = own[0] if own else None
    said = f"{first.standard_name + ' ' + first.name if first else ''} {part.axes.z}".lower()
    is_numbered = not first or (
        conversion(archive.hints.units.get("depth") or first.units or "1", "m") is None
        and (np.diff(first.read()) == 1).all()
    )
    if is_numbered and "thickness" in archive.series:
        return _from_layers(archive, mesh)
    if re.search(r"ocean_s_coord|\bs_(rho|w)\b", said):
        bed, true_bed = _bed(archive, part, mesh, formula_terms(first))
        transform, depth = SLevels(archive, part, first).depths(mesh, bed)
        return Levels.sorted(f"s (Vtransform {transform})", depth, bed, true_bed)
    if first and re.search(r"ocean_sigma_coord|\bsig", said) and np.abs(first.read()).max() <= 1:
        bed, true_bed = _bed(archive, part, mesh, formula_terms(first))
        shares = sigma_shares(first, archive.hints)[:, None, None]
        return Levels.sorted("sigma", shares * bed, bed, true_bed)
    if is_numbered and "layer" in said and part.shape[0] > 1:
        raise archive.hints.refusal(
            f'the levels "{part.axes.z}" are numbers of layers, and no file has their thickness.',
            "Add its files, or name it: names: {thickness: NAME}. If the numbers are metres, set "
            "units: {depth: m}.",
            part.path,
        )
    if not own or own[0].text("formula_terms"):
        raise archive.hints.refusal(
            f'the depths of the levels "{part.axes.z}" are not understood.',
            "Name a variable that holds them in metres: names: {depth: NAME}.",
            part.path,
        )
    depth = np.abs(own[0].read()) * _metres(archive, own[0], part)
    return Levels.sorted("z", depth[:, None, None])


def sigma_shares(sigma: Variable, hints: Hints) -> Array:
    """The share of the water above each level. CF's sigma runs from -1 to 0 at the surface."""
    values, way = sigma.read(), sigma.text("positive").lower()
    zero = hints.sigma_zero or ("bed" if way == "up" and values.max() > 0 else "surface")
    if not hints.sigma_zero and not way and values.max() > 0:
        warn(
            f'"{sigma.name}" does not say which way it points, and is read as 0 at the surface. '
            "If it is 0 at the bed, set sigma_zero: bed."
        )
    return np.asarray(np.abs(values) if zero == "surface" else 1 - np.abs(values))


def layer_thickness(archive: Archive, mesh: Mesh, number: int) -> Array:
    """One record of the thickness of the layers, which is 0 where they have vanished."""
    part, record = archive.series["thickness"].locate(number)
    values = archive.read(part, record, (np.arange(part.shape[0]), *mesh.index))
    return np.nan_to_num(values * part.scale).clip(0)


def _from_layers(archive: Archive, mesh: Mesh) -> Levels:
    """HYCOM's layers move and vanish, so the frames get sigma levels, closest at the surface."""
    thickness = layer_thickness(archive, mesh, 0)
    bed = thickness.sum(axis=0)
    bed = np.where(bed > 0, bed, np.nan)
    shares = np.linspace(0, 1, max(2 * len(thickness), 40))[:, None, None] ** 2
    order = np.zeros(len(shares), int)  # the top layer tells where there is water
    return Levels("from the thickness of layers", order, shares * bed, bed, from_layers=True)


def _is_vertical(variable: Variable, part: Part) -> bool:
    return bool(
        variable.name == part.axes.z
        or variable.text("positive")
        or re.search("depth|nav_lev", f"{variable.name} {variable.standard_name}".lower())
    )


def _metres(archive: Archive, variable: Variable, part: Part) -> float:
    units = archive.hints.units.get("depth") or variable.units
    remedy = (
        "Set units: {depth: m} if they are metres, or names: {depth: NAME} for others that are."
    )
    if not units and part.layout == "CF":
        if variable.dims[1:] or "depth" in variable.name.lower() or variable.text("positive"):
            warn(f'"{variable.name}" has no units, and is read as metres. {remedy}')
        else:
            cause = f'the levels "{variable.name}" have no units.'
            archive.hints.doubt(cause, remedy, "They are read as metres.", variable.path)
    if (found := conversion(units or "m", "m")) is None:
        cause = f'the levels "{variable.name}" are in "{units}", which is not a length.'
        raise archive.hints.refusal(cause, remedy, variable.path)
    return found[0]


def _point_by_point(
    archive: Archive, part: Part, mesh: Mesh, named: Variable | None
) -> Levels | None:
    """POLCOMS gives every depth, and so does NEMO's mesh, whose levels may follow the bed."""
    nemo = ("gdepw_0", "gdepw") if part.axes.z == "depthw" else ("gdept_0", "gdept", "depth")
    usual = nemo if part.layout == "NEMO" else ("depth", "zbnd", "z_rho", "z_w")
    faces = _faces(archive, part, mesh)
    bed = None if faces is None else faces.max(axis=(0, 1))
    for name in (named.name,) if named and named.dims[2:] else usual:
        variable = archive.find([name], part)
        if variable is None or not variable.dims[2:]:
            continue
        is_paired = name == "zbnd" and faces is not None
        depth = (
            faces.mean(axis=0)
            if faces is not None and is_paired
            else static(archive, variable, part, mesh.index)
        )
        if depth is not None and len(depth) == part.shape[0] > 1:
            depth = np.abs(depth) * _metres(archive, variable, part)
            depth[:, ~(depth > 0).any(axis=0)] = np.nan
            return Levels.sorted(f'given by "{name}"', depth, bed)
    return _from_nemo_cells(archive, part, mesh) if part.layout == "NEMO" and not named else None


def _faces(archive: Archive, part: Part, mesh: Mesh) -> Array | None:
    """POLCOMS's "zbnd": the depths of each layer's two faces, by face, level, y and x."""
    if (faces := archive.find(["zbnd"], part)) is None:
        return None
    if faces.dims[4:] and faces.shape[-1] == 2:
        rows, columns = mesh.index
        return np.abs(np.moveaxis(faces.read(0), -1, 0))[:, :, rows][..., columns]
    found = static(archive, faces, part, mesh.index)
    return None if found is None else np.abs(found)[None]


def _from_nemo_cells(archive: Archive, part: Part, mesh: Mesh) -> Levels | None:
    """NEMO 4's domain_cfg.nc has the thickness of cells, and the number that are wet."""
    cells, spacing, wet = (
        static(archive, found, part, mesh.index)
        if (found := archive.find(names, part))
        and found.dims[1:]
        and np.prod(found.shape[-2:]) > found.shape[-1]
        else None
        for names in (["e3t_0"], ["e3w_0"], ["bottom_level", "mbathy"])
    )
    if cells is None or len(cells) < part.shape[0] or part.shape[0] == 1:
        return None
    bottoms = cells.cumsum(axis=0)
    depth = bottoms - cells / 2 if spacing is None else spacing.cumsum(axis=0) - spacing[0] / 2
    depth = bottoms - cells if part.axes.z == "depthw" else depth
    if len(cells) > part.shape[0]:  # the files hold some of the levels
        nominal = archive.find(["nav_lev", "gdept_1d"], part)
        own = along(archive.file(part.path), part.axes.z)
        top = np.ravel(nominal.read())[: part.shape[0]] if nominal else None
        if (
            top is not None
            and own
            and np.diff(top[:2]) != 1
            and part.axes.z != "depthw"
            and not np.allclose(top, own[0].read(), rtol=1e-3)
        ):
            cause = f'the files have {part.shape[0]} levels, which are not the top ones of "e3t_0".'
            raise archive.hints.refusal(cause, "Cut the mesh file as they are.", part.path)
    bed = None
    if wet is not None:
        count = np.nan_to_num(wet).astype(int).clip(0, len(cells))
        bed = np.where(count[0] > 0, np.take_along_axis(bottoms, count - 1, 0)[0], np.nan)
        depth = np.where(count > 0, depth, np.nan)
    return Levels.sorted('given by "e3t_0"', depth[: part.shape[0]], bed)


def _bed(archive: Archive, part: Part, mesh: Mesh, terms: dict[str, str]) -> tuple[Array, Array]:
    """The depth that places the levels, and the true one."""
    names = [*archive.hints.names.get("bed", ()), terms.get("depth", "h")]
    names += archive.series["bed"].first.names if "bed" in archive.series else ()
    variable = archive.find(names, part)
    bed = static(archive, variable, part, mesh.index) if variable else None
    if variable is None or bed is None:
        raise archive.hints.refusal(
            f'the levels follow the sea bed, and no file has its depth "{names[0]}".',
            "Add the model's grid file, or name the variable: names: {bed: NAME}.",
            part.path,
        )
    scale = conversion(archive.hints.units.get("bed") or variable.units or "m", "m") or (1, 0)
    depth = bed[0] * scale[0] * (-1 if (bed < 0).sum() > (bed > 0).sum() else 1)
    if archive.follows_tide and "elevation" in archive.series:
        return np.maximum(depth, SHALLOWEST_AT_REST), depth
    return np.where(depth > 0, depth, np.nan), depth


class Relevel:
    """Linear interpolation from one set of depths to another, column by column."""

    def __init__(self, source: Array, target: Array) -> None:
        columns = np.broadcast_shapes(source.shape[1:], target.shape[1:])
        source = np.broadcast_to(np.nan_to_num(source), (len(source), *columns))
        above = np.stack([(source <= depth).sum(axis=0) for depth in target]) - 1
        ends = np.clip([above, above + 1], 0, len(source) - 1)
        top, bottom = (np.take_along_axis(source, k, 0) for k in ends)
        share = (target - top) / np.where(bottom > top, bottom - top, np.inf)
        self._share = np.nan_to_num(share).astype(np.float32)
        by_level = ends.reshape(2, len(target), -1)
        #: Whether all columns take the same levels, so that whole maps can be copied.
        self._is_even = bool((by_level == by_level[..., :1]).all())
        cells = np.arange(by_level.shape[2]).reshape(columns)
        self._ends = by_level[..., 0] if self._is_even else ends * cells.size + cells

    def __call__(self, values: Array) -> Array:
        """Where the lower value is missing, the upper one holds, and the other way round."""
        upper, lower = (values.take(k, 0 if self._is_even else None) for k in self._ends)
        mixed: Array = self._share * (lower - upper)
        mixed += upper
        if (gaps := np.isnan(mixed)).any():
            np.fmax(upper, lower, out=mixed, where=gaps)
        return mixed
