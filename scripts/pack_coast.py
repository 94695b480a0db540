"""Pack the coastline that coupler ships, from the land of Natural Earth at 1:10 million.

Natural Earth is in the public domain, and comes in Debian's package libmagics++-data:

    python scripts/pack_coast.py /usr/share/magics/10m/ne_10m_land.shp coupler/geography/coast.npz
"""

import argparse
from pathlib import Path

import numpy as np
import shapefile
import shapely

STEP = 0.01  # degrees; the source itself is no finer


def pack(source, target):
    with shapefile.Reader(source) as reader:
        shapes = [shapely.geometry.shape(one) for one in reader.shapes() if one.points]
    land = shapely.simplify(shapely.get_parts(shapes), STEP / 2)
    land = shapely.get_parts(shapely.set_precision(shapely.make_valid(land), STEP))
    land = land[(shapely.get_type_id(land) == 3) & ~shapely.is_empty(land)]
    _, points, (rings, polygons) = shapely.to_ragged_array(land)
    steps = np.diff(np.round(points / STEP).astype(np.int32), axis=0, prepend=0).T
    # Small steps between points pack tighter than positions.
    np.savez_compressed(
        target,
        steps=steps.astype(np.int16, order="C"),  # a sum in 16 bits undoes any overflow
        rings=rings,
        polygons=polygons,
        degrees=STEP,
        credit="Natural Earth, 1:10 million land",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("source", type=Path, help="ne_10m_land.shp")
    parser.add_argument("target", type=Path, help="the file to write")
    files = parser.parse_args()
    pack(files.source, files.target)
