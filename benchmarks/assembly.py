"""Which vector instructions the kernels compile to on this machine."""

import re

import numba
import numpy as np

from rcur.kernels import median
from rcur.kernels.network import median_network
from rcur.kernels.simd import WIDTH

# Packed single precision on x86, and four lanes on ARM.
_VECTOR = re.compile(
    r"\b(vfmadd\d+ps|v?(?:min|max|mul)ps)\b|\b(fmla|fminnm|fmaxnm)(?:\.4s|\s+v\d+\.4s)"
)


def vector_instructions() -> set[str]:
    """The names of the packed products, minima and maxima. Cached code cannot be read back."""
    panels = np.zeros((1, 2, 1, WIDTH), np.float32)
    tile = np.zeros((WIDTH // median.ROWS, 2, median.ROWS, WIDTH), np.float32)
    found: set[str] = set()
    for kernel, args in (
        (median.gram_tile, (panels, 0, 0, False, tile)),
        (median.select_middle, (tile, median_network(2))),
    ):
        fresh = numba.njit(kernel.py_func)
        fresh(*args)
        found.update(
            x86 or arm for x86, arm in _VECTOR.findall(fresh.inspect_asm(fresh.signatures[0]))
        )
    return found
