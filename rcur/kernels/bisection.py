"""The median of many vectors by bisection, whose work for each vector is the same at any count."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from rcur.kernels.simd import HALVES, WIDTH, ordered, start_of, vector_at

_COUNTS = ir.VectorType(ir.IntType(32), WIDTH)
_BATCH = 2**15  # this many can be counted in 16 bits


def _all(value: int) -> Any:
    return HALVES([value] * WIDTH)


def _place(builder: Any, start: Any, k: Any) -> Any:
    return vector_at(builder, builder.gep(start, [builder.mul(k, k.type(WIDTH))]), 0, HALVES)


def _more_than(builder: Any, most: Any, start: Any, count: Any, test: str, pivot: Any) -> Any:
    """Emit, for each lane, whether more than ``most`` of the values pass ``value test pivot``."""
    total, size = cgutils.alloca_once_value(builder, _COUNTS(None)), count.type
    with cgutils.for_range_slice(builder, size(0), count, size(_BATCH)) as (first, _):
        end = builder.add(first, size(_BATCH))
        end = builder.select(builder.icmp_signed("<", end, count), end, count)
        passed = cgutils.alloca_once_value(builder, _all(0))
        with cgutils.for_range(builder, end, start=first) as loop:
            value = builder.load(_place(builder, start, loop.index), align=2)
            hits = builder.zext(builder.icmp_signed(test, value, pivot), HALVES)
            builder.store(builder.add(builder.load(passed), hits), passed)
        batch = builder.zext(builder.load(passed), _COUNTS)
        builder.store(builder.add(builder.load(total), batch), total)
    limit = builder.insert_element(_COUNTS(None), builder.trunc(most, _COUNTS.element), size(0))
    limit = builder.shuffle_vector(limit, limit, _COUNTS(None))
    return builder.icmp_signed(">", builder.load(total), limit)


@intrinsic
def bisect(typing: Any, array: Any, at: Any, count: Any) -> Any:
    """Write the middle two of ``count`` successive int16 vectors to the middle two places."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start, n = start_of(context, builder, signature.args[0], args[0], args[1]), args[2]
        below = builder.sdiv(builder.sub(n, n.type(1)), n.type(2))
        above = builder.sdiv(n, n.type(2))
        # The lower middle is the largest number with at most ``below`` values under it.
        low = _all(-(2**15))
        for bit in range(15, -1, -1):
            trial = builder.add(low, _all(2**bit))
            low = builder.select(_more_than(builder, below, start, n, "<", trial), low, trial)
        following = cgutils.alloca_once_value(builder, _all(2**15 - 1))
        with cgutils.for_range(builder, n) as loop:
            value = builder.load(_place(builder, start, loop.index), align=2)
            value = builder.select(builder.icmp_signed(">", value, low), value, _all(2**15 - 1))
            builder.store(ordered(builder, builder.load(following), value)[0], following)
        tied = _more_than(builder, above, start, n, "<=", low)
        high = builder.select(tied, low, builder.load(following))
        builder.store(low, _place(builder, start, below), align=2)
        builder.store(high, _place(builder, start, above), align=2)
        return context.get_dummy_value()

    return types.none(array, types.intp, types.intp), generate
