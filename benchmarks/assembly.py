"""Which vector instructions the kernels compile to on this machine."""

import re

import numba
import numpy as np

from rcur.kernels.network import run_network
from rcur.kernels.simd import ROWS, WIDTH, pair_block

# Packed integer products, minima and maxima, on x86 and on ARM.
_VECTOR = re.compile(r"\b(v?pmaddwd|vpdpwssd|v?pm(?:ul\w+|insw|axsw)|smlal2?|smin|smax)\b")


def vector_instructions() -> set[str]:
    """Their names, from a fresh compilation, since cached code cannot be read back."""

    @numba.njit
    def sample(block: np.ndarray) -> None:
        pair_block(block, 0, block, 0, block, 0, len(block))
        run_network(block.view(np.int16), 0, 2)

    sample(np.zeros((ROWS, WIDTH), np.int32))
    return set(_VECTOR.findall(sample.inspect_asm(sample.signatures[0])))
