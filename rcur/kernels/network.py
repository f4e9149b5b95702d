"""Min/max networks for the median. They do not branch, so one serves many entries at once."""

from functools import lru_cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rcur.kernels.simd import address, call_llvm

# The default number of draws. Its network is compiled as straight-line code, which keeps
# values in registers; any other count reads its network from a table.
UNROLLED = 50


@lru_cache
def median_network(count: int) -> np.ndarray:
    """Compare-and-swap pairs that put the middle one or two of ``count`` values in place.

    This is Batcher's odd-even merge sort, less the pairs that cannot reach the middle. They
    are listed depth first, so that a value is used again soon after it is made.
    """
    pairs: list[tuple[int, int]] = []
    run = 1
    while run < count:
        step = run
        while step:
            for start in range(step % run, count - step, 2 * step):
                for low in range(start, min(start + step, count - step)):
                    if low // (2 * run) == (low + step) // (2 * run):
                        pairs.append((low, low + step))
            step //= 2
        run *= 2
    writer: dict[int, int] = {}
    inputs = []
    for k, pair in enumerate(pairs):
        inputs.append([writer[wire] for wire in pair if wire in writer])
        writer.update(dict.fromkeys(pair, k))
    needed: dict[int, tuple[int, int]] = {}

    def visit(k: int) -> None:
        if k not in needed:
            for earlier in inputs[k]:
                visit(earlier)
            needed[k] = pairs[k]

    if pairs:
        visit(writer[(count - 1) // 2])
        visit(writer[count // 2])
    return np.array(list(needed.values()), dtype=np.intp).reshape(-1, 2)


@intrinsic
def unrolled_network(typing: Any, array: Any, at: Any, stride: Any) -> Any:
    """Put in place the middle two of UNROLLED registers' worth of floats, ``stride`` apart."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def place(wire: int) -> Any:
            offset = builder.add(args[1], builder.mul(args[2], ir.Constant(args[2].type, wire)))
            return address(context, builder, signature.args[0], args[0], offset)

        values: dict[int, Any] = {}
        for low, high in median_network(UNROLLED).tolist():
            a, b = (values.get(w) or builder.load(place(w), align=4) for w in (low, high))
            values[low] = call_llvm(builder, "minnum", a, b)
            values[high] = call_llvm(builder, "maxnum", a, b)
        for wire in ((UNROLLED - 1) // 2, UNROLLED // 2):
            builder.store(values[wire], place(wire), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, types.intp), generate
