"""Vector code for Numba, written out so that it does not rest on the optimiser's mood.

The width follows the processor that Numba compiles for. Arrays are contiguous, and are
addressed by flat position with no bounds check.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic

_FEATURES = cpu_target.target_context.codegen().magic_tuple()[2].split(",")
LANES = 16 if "+avx512bw" in _FEATURES else 8 if "+avx2" in _FEATURES else 4  # of 32 bits
# A block of results is ROWS × WIDTH. Its sums fill half of the processor's vector registers.
WIDTH = 2 * LANES
ROWS = 8 if LANES == 16 else 4
BLOCK = 4  # vectors that share one pass over a graph
UNIT = 2**15 - 1  # the length 1 in 16-bit fixed point

_I16, _I32 = ir.IntType(16), ir.IntType(32)
INTEGERS, _FLOATS = ir.VectorType(_I32, LANES), ir.VectorType(ir.FloatType(), LANES)
HALVES, _WIDE = ir.VectorType(_I16, WIDTH), ir.VectorType(_I32, WIDTH)
_PAIR_PRODUCT = {16: "x86.avx512.pmaddw.d.512", 8: "x86.avx2.pmadd.wd"}.get(LANES)
_PACK = {16: "x86.avx512.packssdw.512", 8: "x86.avx2.packssdw"}.get(LANES)
# Where that puts each lane. It takes four of each vector in turn.
_PLACES = [j // 4 * 8 + 4 * side + j % 4 for side in (0, 1) for j in range(LANES)]


def start_of(context: Any, builder: Any, array_type: Any, array: Any, at: Any) -> Any:
    """Emit a pointer to ``array.flat[at]``."""
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [at])


def vector_at(builder: Any, start: Any, offset: int, kind: Any) -> Any:
    """Emit a pointer to the vector that begins ``offset`` entries later."""
    return builder.bitcast(builder.gep(start, [_I32(offset)]), kind.as_pointer())


def _call(builder: Any, name: str, result: Any, *parts: Any) -> Any:
    kind = ir.FunctionType(result, [part.type for part in parts])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}"), parts)


def _shuffle(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_I32, len(lanes))(lanes))


def _block(
    builder: Any, left: Any, right: Any, count: Any, starts: list[Any], add: Any, steps: Any = None
) -> list[Any]:
    """Emit ``starts`` plus the sums over k < count of left[k, row] · right[k, lane].

    There are two sums for each row. The two arrays' rows are ``steps`` apart, or else WIDTH.
    """
    kind = ir.VectorType(left.type.pointee, LANES)
    sums = [cgutils.alloca_once_value(builder, start) for start in starts]
    with cgutils.for_range(builder, count) as loop:
        here, there = (
            builder.gep(array, [builder.mul(loop.index, step)])
            for array, step in zip((left, right), steps or [count.type(WIDTH)] * 2, strict=True)
        )
        columns = [builder.load(vector_at(builder, there, k, kind), align=4) for k in (0, LANES)]
        for row in range(len(sums) // 2):
            entry = builder.load(builder.gep(here, [_I32(row)]))
            factor = _shuffle(
                builder, builder.insert_element(kind(ir.Undefined), entry, _I32(0)), [0] * LANES
            )
            for total, column in zip(sums[2 * row : 2 * row + 2], columns, strict=True):
                builder.store(add(builder, factor, column, builder.load(total)), total)
    return [builder.load(total) for total in sums]


def _add_pairs(builder: Any, a: Any, b: Any, total: Any) -> Any:
    halves = [builder.bitcast(vector, HALVES) for vector in (a, b)]
    if _PAIR_PRODUCT:
        return builder.add(total, _call(builder, _PAIR_PRODUCT, INTEGERS, *halves))
    return builder.add(total, builder.mul(*(builder.sext(h, total.type) for h in halves)))


def _add_floats(builder: Any, *parts: Any) -> Any:
    return _call(builder, f"fmuladd.v{LANES}f32", _FLOATS, *parts)


def _pair_sums(builder: Any, left: Any, right: Any, count: Any, start: int = 0) -> list[Any]:
    first = INTEGERS([start] * LANES) if _PAIR_PRODUCT else _WIDE([start, 0] * LANES)
    sums = _block(builder, left, right, count, [first] * 2 * ROWS, _add_pairs)
    if _PAIR_PRODUCT:
        return sums
    # Without an instruction that adds neighbours' products, they are added once, at the end.
    sides = [list(range(side, WIDTH, 2)) for side in (0, 1)]
    return [builder.add(*(_shuffle(builder, total, side) for side in sides)) for total in sums]


def _narrowed(builder: Any, sums: list[Any]) -> Any:
    """Emit two vectors over 2¹⁵ as one of int16. A sum past its range gets the limit."""
    low, high = (builder.ashr(total, INTEGERS([15] * LANES)) for total in sums)
    if _PACK:
        return _call(builder, _PACK, HALVES, low, high)
    x = builder.shuffle_vector(low, high, _WIDE(list(range(WIDTH))))
    for name, limit in (("smin", 2**15 - 1), ("smax", -(2**15))):
        x = _call(builder, f"{name}.v{WIDTH}i32", _WIDE, x, _WIDE([limit] * WIDTH))
    return builder.trunc(x, HALVES)


def _starts(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    return [start_of(context, builder, signature.args[k], args[k], args[k + 1]) for k in (0, 2, 4)]


def _block_intrinsic(emit: Any) -> Any:
    """Make ``f(left, i, right, j, out, at, count)``, which stores the sums that ``emit`` returns.

    ``out[at + row, lane]`` is the sum over k < count of ``left[i + k, row] · right[j + k, lane]``.
    """

    def block(
        typing: Any, left: Any, i: Any, right: Any, j: Any, out: Any, at: Any, count: Any
    ) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            a, b, target = _starts(context, builder, signature, args)
            shape = context.make_array(right)(context, builder, args[2]).shape
            width = builder.extract_value(shape, right.ndim - 1)
            for k, total in enumerate(emit(builder, a, b, args[6], target, width)):
                builder.store(total, vector_at(builder, target, k * LANES, total.type), align=4)
            return context.get_dummy_value()

        size = types.intp
        return types.none(left, size, right, size, out, size, size), generate

    return intrinsic(block)


@_block_intrinsic
def pair_block(builder: Any, left: Any, right: Any, count: Any, *_: Any) -> Any:
    """A block of inner products of 16-bit integers, two to an int32, exactly."""
    return _pair_sums(builder, left, right, count)


@_block_intrinsic
def float_block(builder: Any, left: Any, right: Any, count: Any, *_: Any) -> Any:
    """The same for float32."""
    return _block(builder, left, right, count, [_FLOATS(None)] * 2 * ROWS, _add_floats)


@_block_intrinsic
def add_float_block(builder: Any, left: Any, right: Any, count: Any, out: Any, width: Any) -> Any:
    """Add to BLOCK rows of ``out``. ``left`` is BLOCK wide, and ``right`` has any width."""
    places = [vector_at(builder, out, k * LANES, _FLOATS) for k in range(2 * BLOCK)]
    before = [builder.load(place, align=4) for place in places]
    return _block(builder, left, right, count, before, _add_floats, [count.type(BLOCK), width])


@intrinsic
def rounded_block(
    typing: Any,
    left: Any,
    i: Any,
    right: Any,
    j: Any,
    out: Any,
    at: Any,
    count: Any,
    stride: Any,
    signed: Any,
) -> Any:
    """``pair_block`` over 2¹⁵, rounded to int16, in rows ``stride`` apart.

    The values are absolute unless ``signed``. Their lanes are in the order that ``store_mean``
    expects.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, b, target = _starts(context, builder, signature, args)
        sums = _pair_sums(builder, a, b, args[6], start=2**14)
        rows = [_narrowed(builder, sums[2 * row : 2 * row + 2]) for row in range(ROWS)]

        def store(row: int, x: Any) -> None:
            start = builder.gep(target, [builder.mul(args[7], args[7].type(row))])
            builder.store(x, vector_at(builder, start, 0, HALVES), 2)

        with builder.if_else(args[8]) as (signed, absolute):
            with signed:
                for row, x in enumerate(rows):
                    store(row, x)
            with absolute:
                for row, x in enumerate(rows):
                    negated = _call(builder, f"ssub.sat.v{WIDTH}i16", HALVES, HALVES(None), x)
                    store(row, ordered(builder, x, negated)[1])
        return context.get_dummy_value()

    size = types.intp
    return types.none(left, size, right, size, out, size, size, size, types.boolean), generate


@intrinsic
def store_mean(typing: Any, first: Any, i: Any, second: Any, j: Any, out: Any, at: Any) -> Any:
    """The absolute mean of two rows of ``rounded_block``, as float32 from 0 to 1."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        *rows, target = _starts(context, builder, signature, args)
        kind = ir.VectorType(ir.FloatType(), WIDTH)
        a, b = (builder.load(vector_at(builder, row, 0, HALVES), align=2) for row in rows)
        x = builder.sitofp(builder.add(builder.sext(a, _WIDE), builder.sext(b, _WIDE)), kind)
        x = _call(builder, f"fabs.v{WIDTH}f32", kind, _shuffle(builder, x, _PLACES) if _PACK else x)
        x, one = builder.fmul(x, kind([2**14 / UNIT**2] * WIDTH)), kind([1.0] * WIDTH)
        x = builder.select(builder.fcmp_ordered("<", x, one), x, one)
        builder.store(x, vector_at(builder, target, 0, kind), align=4)
        return context.get_dummy_value()

    return types.none(first, types.intp, second, types.intp, out, types.intp), generate


@intrinsic
def copy_as_floats(typing: Any, source: Any, i: Any, out: Any, j: Any) -> Any:
    """WIDTH bytes or floats from ``source.flat[i]``, as float32 to ``out.flat[j]``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start, target = (
            start_of(context, builder, signature.args[k], args[k], args[k + 1]) for k in (0, 2)
        )
        kind = ir.VectorType(context.get_data_type(source.dtype), LANES)
        convert = builder.uitofp if source.dtype == types.uint8 else builder.fptrunc
        for lane in (0, LANES):
            vector = convert(builder.load(vector_at(builder, start, lane, kind), align=1), _FLOATS)
            builder.store(vector, vector_at(builder, target, lane, _FLOATS), align=4)
        return context.get_dummy_value()

    return types.none(source, types.intp, out, types.intp), generate


@intrinsic
def store_unit_pairs(typing: Any, Z: Any, out: Any, at: Any, count: Any) -> Any:
    """Scale the columns of Z's first 2·count rows to the length UNIT, and round them into pairs.

    Z is float32 with rows of WIDTH. The pairs go to ``count`` such rows from ``out.flat[at]``.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def rows(k: Any, lane: int) -> list[Any]:
            at = builder.mul(k, k.type(2 * WIDTH))
            start = start_of(context, builder, signature.args[0], args[0], at)
            return [
                builder.load(vector_at(builder, start, lane + j, _FLOATS), align=4)
                for j in (0, WIDTH)
            ]

        def call(name: str, *parts: Any) -> Any:
            return _call(builder, f"{name}.v{LANES}f32", _FLOATS, *parts)

        # The start keeps a column of zeros from a division by zero.
        sums = {
            lane: cgutils.alloca_once_value(builder, _FLOATS([1e-36] * LANES))
            for lane in (0, LANES)
        }
        with cgutils.for_range(builder, args[3]) as loop:
            for lane, total in sums.items():
                a, b = rows(loop.index, lane)
                builder.store(
                    builder.fadd(builder.load(total), call("fmuladd", a, a, builder.fmul(b, b))),
                    total,
                )
        unit = _FLOATS([float(UNIT)] * LANES)
        scales = {
            lane: builder.fdiv(unit, call("sqrt", builder.load(total)))
            for lane, total in sums.items()
        }
        with cgutils.for_range(builder, args[3]) as loop:
            at = builder.add(args[2], builder.mul(loop.index, loop.index.type(WIDTH)))
            target = start_of(context, builder, signature.args[1], args[1], at)
            for lane, scale in scales.items():
                # Adding 1.5 · 2²³ leaves the nearest integer in a float's lowest bits.
                rounded = (
                    call("fmuladd", row, scale, _FLOATS([1.5 * 2**23] * LANES))
                    for row in rows(loop.index, lane)
                )
                low, high = (builder.bitcast(row, INTEGERS) for row in rounded)
                low = builder.and_(low, INTEGERS([0xFFFF] * LANES))
                pair = builder.or_(low, builder.shl(high, INTEGERS([16] * LANES)))
                builder.store(pair, vector_at(builder, target, lane, INTEGERS), align=4)
        return context.get_dummy_value()

    return types.none(Z, out, types.intp, types.intp), generate


def ordered(builder: Any, a: Any, b: Any) -> tuple[Any, Any]:
    """Emit the lane-by-lane minimum and maximum of two vectors of int16."""
    low, high = (_call(builder, f"{name}.v{WIDTH}i16", HALVES, a, b) for name in ("smin", "smax"))
    return low, high
