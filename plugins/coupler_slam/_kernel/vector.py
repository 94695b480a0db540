"""The one piece of vector code that LLVM does not find by itself.

It is plain LLVM IR, which is split to fit the registers of whatever processor runs it.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_INT, _LONG = ir.IntType(32), ir.IntType(64)
_NODE = 8  # floats at each grid point: two frames of four values


def _floats(count: int) -> ir.VectorType:
    return ir.VectorType(ir.FloatType(), count)


def _pick(builder: ir.IRBuilder, vector: ir.Value, lanes: Iterable[int]) -> ir.Value:
    chosen = list(lanes)
    mask = ir.Constant(ir.VectorType(_INT, len(chosen)), chosen)
    return builder.shuffle_vector(vector, vector, mask)


def _between(builder: ir.IRBuilder, first: ir.Value, second: ir.Value, part: ir.Value) -> ir.Value:
    single = builder.insert_element(ir.Constant(_floats(1), None), part, _INT(0))
    parts, fused = _pick(builder, single, [0] * first.type.count), ["contract"]
    change = builder.fmul(parts, builder.fsub(second, first), flags=fused)
    return builder.fadd(first, change, flags=fused)


def _between_halves(builder: ir.IRBuilder, vector: ir.Value, part: ir.Value) -> ir.Value:
    count = vector.type.count
    halves = (_pick(builder, vector, range(at, at + count // 2)) for at in (0, count // 2))
    return _between(builder, next(halves), next(halves), part)


def _generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
    _, node, part_x, part_y, part_level, blend, _, lane = arguments
    field, out = (
        context.make_array(signature.args[at])(context, builder, arguments[at]) for at in (0, 6)
    )
    nx, nz = (builder.extract_value(field.shape, axis) for axis in (1, 2))
    east, north = nz, builder.mul(nx, nz)

    def column(*offsets: Any) -> Any:
        """Two levels of two frames of four values lie side by side, so one load fetches all."""
        at = field.data
        for offset in (*offsets, node):
            at = builder.gep(at, [builder.mul(offset, _LONG(_NODE))])
        return builder.load(builder.bitcast(at, _floats(2 * _NODE).as_pointer()), align=4)

    southern = _between(builder, column(), column(east), part_x)
    northern = _between(builder, column(north), column(north, east), part_x)
    values = _between(builder, southern, northern, part_y)
    values = _between_halves(builder, _between_halves(builder, values, part_level), blend)
    target = builder.gep(out.data, [builder.mul(lane, _LONG(4))])
    builder.store(values, builder.bitcast(target, _floats(4).as_pointer()), align=4)
    return context.get_dummy_value()


def _sample(typing, field, node, part_x, part_y, part_level, blend, out, lane):  # type: ignore[no-untyped-def]
    """Interpolate `field` linearly in x, y, level and time, into `out[4 * lane:][:4]`.

    `node` is the flat index of the grid point at the lower corner.
    """
    parts = (types.float32,) * 4
    return types.void(field, types.int64, *parts, out, types.int64), _generate


sample: Any = intrinsic(_sample)
