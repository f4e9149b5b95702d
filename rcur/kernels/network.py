"""Min/max networks for the median. They do not branch, so one serves many entries at once."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from rcur.kernels.simd import HALVES, WIDTH, ordered, start_of, vector_at


def median_network(count: int) -> np.ndarray:
    """Compare-and-swap pairs that put the middle one or two of ``count`` values in place.

    This is Parberry's pairwise sorting network, less the pairs that cannot reach the middle. They
    are listed depth first, so that a value is used again soon after it is made.
    """
    pairs: list[tuple[int, int]] = []
    spans = [2**power for power in range((count - 1).bit_length())]
    for span in spans:  # sort pairs, then pairs of pairs, and so on
        pairs += [(high - span, high) for high in range(count) if high & span]
    for span in reversed(spans):  # merge what lies a span apart
        for gap in (far - span for far in reversed(spans) if far > span):
            pairs += [(high - gap, high) for high in range(gap, count) if not high & span]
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
def run_network(typing: Any, array: Any, at: Any, count: Any) -> Any:
    """Put in place the middle two of ``count`` successive vectors. ``count`` is a constant."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    size = count.literal_value

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = start_of(context, builder, signature.args[0], args[0], args[1])
        places = [vector_at(builder, start, wire * WIDTH, HALVES) for wire in range(size)]
        values: dict[int, Any] = {}
        for pair in median_network(size).tolist():
            inputs = (values.get(wire) or builder.load(places[wire], align=2) for wire in pair)
            values.update(zip(pair, ordered(builder, *inputs), strict=True))
        for wire in {(size - 1) // 2, size // 2} & values.keys():
            builder.store(values[wire], places[wire], align=2)
        return context.get_dummy_value()

    return types.none(array, types.intp, count), generate
