"""The vector code that LLVM does not find by itself: interpolating the ocean.

It is plain LLVM IR, which is split to fit the registers of whatever processor runs it.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_INT, _LONG = ir.IntType(32), ir.IntType(64)
_FUSED = ["contract"]
_NODE = 8  # floats at each grid point: two frames of four values


def _floats(count: int) -> ir.VectorType:
    return ir.VectorType(ir.FloatType(), count)


def _pick(builder: ir.IRBuilder, vector: ir.Value, lanes: Iterable[int]) -> ir.Value:
    chosen = list(lanes)
    mask = ir.Constant(ir.VectorType(_INT, len(chosen)), chosen)
    return builder.shuffle_vector(vector, vector, mask)


def _spread(builder: ir.IRBuilder, number: ir.Value, count: int) -> ir.Value:
    single = builder.insert_element(ir.Constant(_floats(1), None), number, _INT(0))
    return _pick(builder, single, [0] * count)


def _between(builder: ir.IRBuilder, first: ir.Value, second: ir.Value, part: ir.Value) -> ir.Value:
    parts = _spread(builder, part, first.type.count)
    change = builder.fmul(parts, builder.fsub(second, first), flags=_FUSED)
    return builder.fadd(first, change, flags=_FUSED)


def _between_halves(builder: ir.IRBuilder, vector: ir.Value, part: ir.Value) -> ir.Value:
    count = vector.type.count
    halves = (_pick(builder, vector, range(at, at + count // 2)) for at in (0, count // 2))
    return _between(builder, next(halves), next(halves), part)


def _column(builder: ir.IRBuilder, field: Any, *offsets: ir.Value) -> ir.Value:
    """Two levels of two frames of four values lie side by side, so one load fetches all."""
    at = field.data
    for offset in offsets:
        at = builder.gep(at, [builder.mul(offset, _LONG(_NODE))])
    return builder.load(builder.bitcast(at, _floats(2 * _NODE).as_pointer()), align=4)


def _finish(
    builder: ir.IRBuilder, values: ir.Value, parts: Iterable[ir.Value], out: Any, lane: ir.Value
) -> None:
    """Interpolate between the levels and then the frames, and store the four values."""
    for part in parts:
        values = _between_halves(builder, values, part)
    target = builder.gep(out.data, [builder.mul(lane, _LONG(4))])
    builder.store(values, builder.bitcast(target, _floats(4).as_pointer()), align=4)


def _generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
    _, node, part_x, part_y, part_level, blend, _, lane = arguments
    field, out = (
        context.make_array(signature.args[at])(context, builder, arguments[at]) for at in (0, 6)
    )
    nx, nz = (builder.extract_value(field.shape, axis) for axis in (1, 2))
    east, north = nz, builder.mul(nx, nz)

    def column(*offsets: Any) -> Any:
        return _column(builder, field, *offsets, node)

    southern = _between(builder, column(), column(east), part_x)
    northern = _between(builder, column(north), column(north, east), part_x)
    values = _between(builder, southern, northern, part_y)
    _finish(builder, values, (part_level, blend), out, lane)
    return context.get_dummy_value()


def _sample(typing, field, node, part_x, part_y, part_level, blend, out, lane):  # type: ignore[no-untyped-def]
    """Interpolate `field` linearly in x, y, level and time, into `out[4 * lane:][:4]`.

    `node` is the flat index of the grid point at the lower corner.
    """
    parts = (types.float32,) * 4
    return types.void(field, types.int64, *parts, out, types.int64), _generate


def _generate_nodes(
    context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any
) -> ir.Value:
    _, nodes, shares, part_level, blend, _, lane = arguments
    field, out = (
        context.make_array(signature.args[at])(context, builder, arguments[at]) for at in (0, 5)
    )
    total = ir.Constant(_floats(2 * _NODE), None)
    for n in range(signature.args[1].count):
        column = _column(builder, field, builder.extract_value(nodes, n))
        share = _spread(builder, builder.extract_value(shares, n), 2 * _NODE)
        total = builder.fadd(total, builder.fmul(share, column, flags=_FUSED), flags=_FUSED)
    _finish(builder, total, (part_level, blend), out, lane)
    return context.get_dummy_value()


def _sample_nodes(typing, field, nodes, shares, part_level, blend, out, lane):  # type: ignore[no-untyped-def]
    """Like `sample`, from a tuple of any grid points with a share for each."""
    single = types.float32
    tuples = (types.UniTuple(kind, len(nodes)) for kind in (types.int64, single))
    return types.void(field, *tuples, single, single, out, types.int64), _generate_nodes


sample: Any = intrinsic(_sample)
sample_nodes: Any = intrinsic(_sample_nodes)
