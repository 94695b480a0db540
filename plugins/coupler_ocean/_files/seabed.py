"""The depth of the sea bed: from a bathymetry, from the model, or from its wet levels."""

from __future__ import annotations

import numpy as np

from coupler_interfaces import Array
from coupler_ocean._files.archive import Archive
from coupler_ocean._files.mesh import Mesh
from coupler_ocean._files.positions import mesh_of
from coupler_ocean._files.records import converted
from coupler_ocean._files.regrid import Regrid

#: The depth of a sea of which only the surface is known, in metres.
SURFACE_LAYER = 1.0
#: Where the surface moves, a flat that is higher than this, in metres, has its levels placed so.
SHALLOWEST_AT_REST = 0.5


def bed_from_levels(depth: Array, wet: Array) -> Array:
    """Halfway from the last wet level to the next. Levels that start at 0 end on the bed."""
    depth = np.broadcast_to(depth, wet.shape)
    if len(depth) == 1:
        return np.asarray(np.maximum(depth[0], SURFACE_LAYER))
    beyond = np.where(depth[0] == 0, depth[-1], 2 * depth[-1] - depth[-2])
    faces = (depth + np.concatenate([depth[1:], beyond[None]])) / 2
    return np.take_along_axis(faces, np.maximum(wet.sum(axis=0) - 1, 0)[None], 0)[0]  # type: ignore[no-any-return]


def bed_from_file(archive: Archive, mesh: Mesh, sea: Array) -> Array:
    """Depths at the cells of a mesh, or NaN where the file has land or does not reach."""
    part = archive.need("bed").first
    regrid = Regrid(mesh_of(archive, part), mesh.lon[sea], mesh.lat[sea], search=0)
    index = (np.zeros(1, int), *regrid.mesh.index)
    values = converted(archive.read(part, 0, index), part, archive.hints)
    under_sea = regrid(values)[0][~regrid.outside]
    if (under_sea < 0).sum() > (under_sea > 0).sum():
        values = -values
    bed = np.full(mesh.shape, np.nan)
    bed[sea] = np.where(regrid.outside, np.nan, regrid(np.where(values > 0, values, np.nan))[0])
    return bed
