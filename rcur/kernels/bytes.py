"""Exact products of images that are held as bytes."""

import numpy as np

from rcur.kernels import kernel
from rcur.kernels.simd import ROWS, WIDTH, pair_block

# The products of this many bytes add up within an int32.
MOST_TERMS = 2**31 // 255**2


@kernel
def add_lower_gram(pairs: np.ndarray, count: int, G: np.ndarray) -> None:
    """Add the inner products of the first ``count`` vectors to G's lower triangle.

    ``pairs[panel, k, lane]`` holds entries 2k and 2k + 1 of a vector.
    """
    length = pairs.shape[1]
    block = np.empty((ROWS, WIDTH), np.int32)
    for right in range(0, count, WIDTH):
        for top in range(right, count, ROWS):
            left = top // WIDTH * length * WIDTH + top % WIDTH
            pair_block(pairs, left, pairs, right * length, block, 0, length)
            for row in range(min(ROWS, count - top)):
                for lane in range(np.uintp(min(WIDTH, count - right))):
                    G[top + row, np.uintp(right) + lane] += block[row, lane]


@kernel
def pair_rows(R: np.ndarray, count: int, columns: np.ndarray, pairs: np.ndarray) -> None:
    """Fill ``pairs`` from R's first rows, at these columns or, with none given, at all."""
    length = len(columns) or R.shape[1]
    for i in range(count):
        row, panel, lane = R[i], i // WIDTH, i % WIDTH
        if len(columns):
            for k in range(length // 2):
                low, high = np.uintp(columns[2 * k]), np.uintp(columns[2 * k + 1])
                pairs[panel, k, lane] = np.int32(row[low]) | np.int32(row[high]) << 16
        else:
            for k in range(length // 2):
                pairs[panel, k, lane] = np.int32(row[2 * k]) | np.int32(row[2 * k + 1]) << 16
        if length % 2:
            pairs[panel, length // 2, lane] = row[columns[-1] if len(columns) else -1]


@kernel
def pair_columns(A: np.ndarray, pairs: np.ndarray) -> None:
    """Fill ``pairs`` from A's columns."""
    for k in range(pairs.shape[1]):
        low, high = A[2 * k], A[min(2 * k + 1, len(A) - 1)]
        weight = np.int32(2**16 * (2 * k + 1 < len(A)))
        for panel in range(len(pairs)):
            start = np.uintp(panel * WIDTH)
            for lane in range(np.uintp(min(WIDTH, A.shape[1] - panel * WIDTH))):
                pairs[panel, k, lane] = low[start + lane] + weight * high[start + lane]


@kernel
def transpose(words: np.ndarray, out: np.ndarray) -> None:
    """Transpose bytes in blocks of 8 × 8. Both arrays are viewed as little-endian uint64."""
    masks = (np.uint64(0x00FF00FF00FF00FF), np.uint64(0x0000FFFF0000FFFF), np.uint64(0xFFFFFFFF))
    block = np.empty((8, 32), np.uint64)
    for start in range(0, words.shape[1], 32):
        count = np.uintp(min(32, words.shape[1] - start))
        for i in range(out.shape[1]):
            for a in range(8):
                for j in range(count):
                    block[a, j] = words[8 * i + a, np.uintp(start) + j]
            for level in range(3):  # swap the off-diagonal quarters of ever larger blocks
                step, mask = 1 << level, masks[level]
                shift = np.uint64(8 * step)
                for a in range(8):
                    if not a & step:
                        for j in range(32):
                            change = ((block[a, j] >> shift) ^ block[a + step, j]) & mask
                            block[a + step, j] ^= change
                            block[a, j] ^= change << shift
            for j in range(count):
                for a in range(8):
                    out[8 * (start + np.intp(j)) + a, i] = block[a, j]
