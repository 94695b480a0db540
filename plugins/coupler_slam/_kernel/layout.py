"""The kernel's data.

On a grid, positions are indices, with cell centres at whole numbers, and a rim of one cell on
every side stands for the outside. On a mesh they are metres on a plane, and a cell is a triangle.
Depths are metres below the moving surface. Rates are per time step.
"""

from __future__ import annotations

import enum
import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from coupler_interfaces import Array

#: One element of a structured array, as compiled code sees it.
Record: TypeAlias = Any
#: A number in compiled code. NumPy's types cannot follow numba's arithmetic.
Number: TypeAlias = Any
f4: Any = np.float32
i4: Any = np.int32
u4: Any = np.uint32
u8: Any = np.uint64

#: Larvae advance in blocks of this many, a process at a time, so that loops become vector code.
LANES = 64
#: The `start` of an egg that has not hatched.
NEVER = np.iinfo(np.int32).max
#: The `floor` of the rim. That of land and of dry cells is 0.
OUTSIDE = -1.0
#: What lies `beyond` the side of a triangle, if it is no other triangle with water.
CLOSED_SIDE, OPEN_SIDE = -1, -2
#: Sea cells are at least this deep, in metres.
SHALLOWEST = f4(0.01)
#: On levels that are flat, a current lifts a larva over a step in the bed of up to so many metres.
STEP_UP = f4(5)

#: Growth and mortality are tabulated over these temperatures, and behaviour over the sun's height.
COLDEST, WARMEST, TEMPERATURES = -5.0, 45.0, 201
SUN_HEIGHTS = 361
LENGTHS = 512
#: Buoyancy is tabulated over temperature and these salinities, from 0.
SALTIEST, SALINITIES = 45.0, 181


class Cue(enum.IntEnum):
    """What the behaviour of a stage answers to. TIDE is rising water, and CURRENT a direction."""

    NONE = 0
    SUN = 1
    TIDE = 2
    CURRENT = 3
    TEMPERATURE = 4
    SALINITY = 5


_LARVA = {
    f4: "x y depth length hazard warmth"  # the last two sum mortality and temperature over steps
    " bed swell"  # the depth of the water, and its ratio to that at rest
    " stride"  # the part of a time step that advection takes at once
    " felt ripeness"  # its last step's temperature, and the share of its stage that has passed
    " overtime",  # the part of a step by which it reached its last length after `end`
    i4: "start end fate place"  # it drifts from step start to before end, and is in cell place
    " stage",
}
_CELL = {
    f4: "centre_x centre_y fineness"  # the last is cells per unit of position
    " centre_bed bed_x bed_y"  # the bed at rest is a plane
    " floor swell_0 swell_1"  # its greatest depth, and the swell in each of the two frames
    " clearance"  # on a grid, the least floor within two cells
    " x_east x_north y_east y_north"  # units of position per metre
    " sin_lat noon_cos noon_sin",  # the upward unit vector, for the sun's height
    i4: "habitats"  # how many habitat cells may reach into this one
    " column",  # the column that gives its diffusivity and food
}
_COAST = {f4: "across_xx across_xy across_yy"}  # takes the part of a vector across the coast
_WORK = {
    f4: "moving level level_slope temperature dx dy dz heat bend_x bend_y left span blend draught"
    " at_x at_y at_level at_blend feeding gain risk"
    " swim_x swim_y rest_x rest_y kept_depth carried"
    " part_x part_y part_level part low high chance foot push_x push_y",
    u4: "index node corner flagged resting rest_place",
    u8: "stream",
}


def _fields(groups: dict[Any, str], *shape: int) -> list[Any]:
    return [(name, kind, shape) for kind, names in groups.items() for name in names.split()]


LARVA = np.dtype(_fields(_LARVA), align=True)
CELL = np.dtype(_fields(_CELL) + _fields(_COAST), align=True)
#: A stage of life. Speeds are metres in a step, and directions are unit vectors.
STAGE = np.dtype(
    _fields(
        {
            f4: "until coldest warmest"  # the length that ends it, and what it survives
            " climb spread"  # its vertical speed, and how much the buoyancy of eggs differs
            " lowest highest flood_east flood_north"  # what it prefers, and the way of the flood
            " reach reach_per_mm east north senses",  # its swimming, and its range to habitat
            i4: "cue prefers floats settles",
        }
    ),
    align=True,
)
#: Corner 0 is at x and y, and the weight of each corner grows by `per_x` and `per_y`. A move
#: across a side enters the triangle `beyond` it through the side `entry`.
TRIANGLE = np.dtype(
    _fields({f4: "x y"}) + _fields({f4: "per_x per_y", i4: "nodes beyond", np.int8: "entry"}, 3),
    align=True,
)
#: A column of water that is copied from place `source` of a frame to place `target` of the field.
COLUMN = np.dtype(
    _fields(
        {
            u4: "source target levels",
            f4: "bed metres"  # the second is the depth of one unit of the vertical coordinate
            " x_east x_north y_east y_north slope_x slope_y",
        }
    ),
    align=True,
)
#: Each larva of a block, its cell, and room to work. Fixed offsets tell LLVM that rows are apart.
BLOCK = np.dtype(
    [
        *(field for group in (_LARVA, _CELL, _WORK) for field in _fields(group, LANES)),
        ("sampled", f4, (4 * LANES,)),
        ("shares", f4, (16,)),
    ],
    align=True,
)


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros that start on a cache line."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    return np.ndarray(shape, dtype, raw, -raw.ctypes.data % 64)


class Plan(NamedTuple):
    """How a frame is copied into the field."""

    columns: Array  # of COLUMN
    source: Array  # [column, common level]: the fractional level of the frame
    common: Array  # the vertical coordinate of each common level


class Water(NamedTuple):
    """The ocean between two frames."""

    field: Array  # [y, x, level, frame, (dx, dy, dz, temperature)]; a mesh is one row of nodes
    cells: Array  # of CELL, row after row
    clear: Array  # the least `floor` of each cell and the three to its north-east
    triangles: Array  # of TRIANGLE, or empty on a grid
    lon: Array  # of the cell centres of a grid, or of the centre of a mesh's plane
    lat: Array
    period: Number  # the columns after which a global grid repeats, or 0
    follows_bed: bool  # whether the vertical coordinate is a share of the bed's depth
    has_cliffs: bool  # whether a step in the bed is a wall
    levels: Array  # the fractional level at even steps of the vertical coordinate
    levels_scale: Number  # entries of `levels` per unit of that coordinate
    bin_edges: Array  # that coordinate between the bins of vertical mixing
    bins_per_level: Number
    chances: Array  # [column, bin, 4] between two spare columns, flattened, or empty
    surface: Array  # for each column, the drift by waves and wind, or empty
    spread: Array  # horizontal diffusivity × step by column and level, flattened, or empty
    food: Array  # zooplankton by column and level, flattened, or empty


class Physics(NamedTuple):
    tableau: Array  # for each Runge-Kutta stage: its weight in the error and the step, and how far
    # ahead the next stage is
    adapts: bool  # whether advection cuts a time step into parts
    key: Number
    horizontal_reach: Number  # the longest random step, m
    windage_depth: Number
    vertical_reach: Number  # as horizontal_reach, where diffusivity is constant
    mixing_steps: int
    bed_blocks: bool  # whether a rise of the bed turns back a horizontal random step


class Biology(NamedTuple):
    growth: Array  # [stage, length, temperature] flat, or empty; negative in backward tracking
    mortality: Array  # likewise
    target: Array  # [stage, length, cue] flat, or empty: the depth to swim to, negative for none
    shortest: Number  # the first length of the tables
    length_scale: Number  # their rows per mm
    half_saturation: Number
    starvation: Number  # the mortality of a step without food
    swimming: Number  # m per step
    ready: Number  # the length from which it settles
    overdue: Number  # the length at which it is lost
    newborn: Number  # the length at which backward tracking ends
    shallowest: Number  # the depths of the bed, at rest, between which it settles
    deepest: Number
    lifetime: Number  # the most steps that a larva drifts


class Life(NamedTuple):
    """What a life in stages needs beside `Biology`. Every array is empty where it is not used."""

    stages: Array  # of STAGE
    development: Array  # [stage, temperature]: the share of the stage that passes in a step
    rise: Array  # [stage, temperature, salinity]
    salinity: Array  # [frame, column, level]
    constant_salinity: Number
    diffusivity: Array  # [column, level], in m² per step
    goals: Array  # [cell, (x, y, radius)] of the nearest nursery
    ready_age: Number  # in steps: the age from which it settles, and that at which it is lost
    overdue_age: Number


class Banks(NamedTuple):
    """Habitat cells, listed for each ocean cell that they may reach into."""

    boxes: Array  # [habitat cell, (lon, lat, half the width, half the height)]
    first: Array  # for each ocean cell, where its list starts in `listed`
    listed: Array


class Clock(NamedTuple):
    """The steps of one call, and for each of them:"""

    first: int
    blend: Array  # the weight of the field's second frame at its start
    blend_step: Number
    sun: Array  # the unit vector to the sun at its end
