"""Operations on `LANES` neighbouring samples at once, which numba does not find by itself.

They are written as LLVM vector code, for any processor. Each touches `LANES` places
whatever the array's length: make arrays with `new_signals`, which leaves room behind them.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 32
_INDEX = ir.IntType(32)


def new_signals(number: int, samples: int, kind: Any) -> Any:
    """(number, samples + spare) unset values, in rows that start on a cache line."""
    length = (samples // LANES + 3) * LANES
    room = np.empty(number * length + LANES, kind)
    skip = (-room.ctypes.data % 64) // room.itemsize
    return room[skip : skip + number * length].reshape(number, length)


@intrinsic  # type: ignore[untyped-decorator]
def above(typing: Any, signal: Any, start: Any, other_start: Any) -> Any:
    """Bit j is set if signal[start + j] > signal[other_start + j]."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        one, other = (
            _load(context, builder, signal, arguments[0], at, LANES) for at in arguments[1:]
        )
        return _bits(builder, builder.fcmp_ordered(">", one, other))

    return types.int64(signal, types.int64, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def keep(typing: Any, signal: Any, start: Any, bits: Any, kept: Any, end: Any) -> Any:
    """Copies signal[start + j] for each set bit j to kept[end:], and returns the new end."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source, start, chosen, target, filled = arguments
        # Only AVX-512 packs a register in one step, and LLVM aborts on the operation elsewhere.
        packs = "+avx512f" in context.codegen().magic_tuple()[-1].split(",")
        width = 512 // signal.dtype.bitwidth if packs else 1
        for lane in range(0, LANES, width):
            here = builder.add(start, start.type(lane))
            values = _load(context, builder, signal, source, here, width)
            part = builder.trunc(builder.lshr(chosen, chosen.type(lane)), ir.IntType(width))
            added = builder.zext(part, filled.type)
            if packs:
                mask = builder.bitcast(part, ir.VectorType(ir.IntType(1), width))
                operands = values, mask, ir.Constant(values.type, None)
                values = _call(builder, "experimental.vector.compress", values.type, *operands)
                added = builder.ctpop(added)
            address = _address(context, builder, kept, target, filled)
            builder.store(values, builder.bitcast(address, values.type.as_pointer()), align=1)
            filled = builder.add(filled, added)
        return filled

    if signal.dtype != kept.dtype:
        return None
    return types.int64(signal, types.int64, types.int64, kept, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def reaching(typing: Any, signal: Any, start: Any, sign: Any, level: Any) -> Any:
    """Bit j is set if sign * signal[start + j] >= level."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = _load(context, builder, signal, arguments[0], arguments[1], LANES)
        mirrored = builder.fmul(values, _splat(builder, arguments[2]))
        return _bits(builder, builder.fcmp_ordered(">=", mirrored, _splat(builder, arguments[3])))

    return types.int64(signal, types.int64, signal.dtype, signal.dtype), emit


@intrinsic  # type: ignore[untyped-decorator]
def highest(typing: Any, signal: Any, start: Any, count: Any) -> Any:
    """The largest of signal[start : start + min(count, LANES)]; -inf if there is none."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = _load(context, builder, signal, arguments[0], arguments[1], LANES)
        lanes = ir.Constant(ir.VectorType(_INDEX, LANES), list(range(LANES)))
        counted = builder.icmp_signed("<", lanes, _splat(builder, arguments[2]))
        values = builder.select(counted, values, ir.Constant(values.type, [-np.inf] * LANES))
        return _call(builder, "vector.reduce.fmax", values.type.element, values, fastmath=("nnan",))

    return signal.dtype(signal, types.int64, types.int32), emit


@intrinsic  # type: ignore[untyped-decorator]
def first_bit(typing: Any, bits: Any) -> Any:
    """The place of the lowest set bit."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.int64), emit


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    if kind.ndim != 1 or kind.layout != "C":
        raise TypeError("lanes need a contiguous signal")
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _load(context: Any, builder: Any, kind: Any, array: Any, index: Any, lanes: int) -> Any:
    address = _address(context, builder, kind, array, index)
    vector = ir.VectorType(context.get_data_type(kind.dtype), lanes)
    return builder.load(builder.bitcast(address, vector.as_pointer()), typ=vector, align=1)


def _call(builder: Any, name: str, result: Any, *arguments: Any, **flags: Any) -> Any:
    """LLVM's own function of that name, for the vector type of the first argument."""
    vector = arguments[0].type
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    full_name = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}"
    return builder.call(
        cgutils.get_or_insert_function(builder.module, kind, full_name), arguments, **flags
    )


def _splat(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    first = builder.insert_element(empty, value, _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, LANES), None))


def _bits(builder: Any, truths: Any) -> Any:
    return builder.zext(builder.bitcast(truths, ir.IntType(LANES)), ir.IntType(64))
