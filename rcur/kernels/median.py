"""The entrywise median of N Gram matrices ZᵀZ, one tile at a time.

Factors come packed as ``panels[panel, draw, k, lane]``: row k of a draw's Z, for the WIDTH
points of a panel. Only one tile's N values per entry exist at any moment.
"""

import numpy as np

from rcur.kernels import kernel
from rcur.kernels.network import UNROLLED, median_network, unrolled_network
from rcur.kernels.simd import (
    LANES,
    WIDTH,
    absolute,
    broadcast,
    constant,
    greater,
    lesser,
    load,
    multiply_add,
    store,
)

# A strip is 4 rows of a tile. Its accumulators fill 12 of AVX2's 16 registers, and its
# values for 50 draws fit the first-level cache.
ROWS = 4
STRIP = ROWS * WIDTH
# Row panels that stay in cache while the column panels stream past.
BAND = 4


def aligned_empty(shape: tuple[int, ...]) -> np.ndarray:
    """A float32 array that starts on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape))
    raw = np.empty(size + 16, np.float32)
    start = -raw.ctypes.data % 64 // 4
    return raw[start : start + size].reshape(shape)


@kernel
def gram_tile(panels: np.ndarray, i: int, j: int, signed: bool, tile: np.ndarray) -> None:
    """Fill ``tile[strip, draw]`` with each draw's products of panels i and j."""
    _, n_draws, rank, _ = panels.shape
    for draw in range(n_draws):
        left = (i * n_draws + draw) * rank * WIDTH
        right = (j * n_draws + draw) * rank * WIDTH
        for strip in range(WIDTH // ROWS):
            s0 = s1 = s2 = s3 = constant(0.0)
            for k in range(rank):
                columns = load(panels, right + k * WIDTH)
                at = left + k * WIDTH + strip * ROWS
                s0 = multiply_add(broadcast(panels, at), columns, s0)
                s1 = multiply_add(broadcast(panels, at + 1), columns, s1)
                s2 = multiply_add(broadcast(panels, at + 2), columns, s2)
                s3 = multiply_add(broadcast(panels, at + 3), columns, s3)
            if not signed:
                s0, s1, s2, s3 = absolute(s0), absolute(s1), absolute(s2), absolute(s3)
            out = (strip * n_draws + draw) * STRIP
            store(tile, out, s0)
            store(tile, out + WIDTH, s1)
            store(tile, out + 2 * WIDTH, s2)
            store(tile, out + 3 * WIDTH, s3)


@kernel
def select_middle(tile: np.ndarray, network: np.ndarray) -> None:
    """Run the network along the draws of every strip, in place."""
    for strip in range(tile.shape[0]):
        base = strip * tile.shape[1] * STRIP
        if tile.shape[1] == UNROLLED:
            for lane in range(0, STRIP, LANES):
                unrolled_network(tile, base + lane, STRIP)
            continue
        for pair in range(network.shape[0]):
            low = base + network[pair, 0] * STRIP
            high = base + network[pair, 1] * STRIP
            for row in range(ROWS):
                a = load(tile, low + row * WIDTH)
                b = load(tile, high + row * WIDTH)
                store(tile, low + row * WIDTH, lesser(a, b))
                store(tile, high + row * WIDTH, greater(a, b))


@kernel
def _write_tile(tile: np.ndarray, i: int, j: int, out: np.ndarray) -> None:
    below, above = (tile.shape[1] - 1) // 2, tile.shape[1] // 2
    n = out.shape[0]
    top, left = np.uintp(i * WIDTH), np.uintp(j * WIDTH)  # unsigned: no checks for wrap-around
    height, width = np.uintp(min(WIDTH, n - i * WIDTH)), np.uintp(min(WIDTH, n - j * WIDTH))
    for a in range(height):
        strip, row = divmod(np.intp(a), ROWS)
        for b in range(width):
            middle = tile[strip, below, row, b] + tile[strip, above, row, b]
            out[top + a, left + b] = abs(middle) * np.float32(0.5)
    for b in range(width):
        for a in range(height):
            out[left + b, top + a] = out[top + a, left + b]


@kernel
def _median_band(
    panels: np.ndarray,
    first: int,
    signed: bool,
    network: np.ndarray,
    tile: np.ndarray,
    out: np.ndarray,
) -> None:
    for j in range(first, panels.shape[0]):
        for i in range(first, min(first + BAND, j + 1)):
            gram_tile(panels, i, j, signed, tile)
            select_middle(tile, network)
            _write_tile(tile, i, j, out)


def median_gram(panels: np.ndarray, n_points: int, signed: bool) -> np.ndarray:
    """``abs(median(ZᵀZ))`` over the draws if ``signed``, else ``median(abs(ZᵀZ))``."""
    n_panels, n_draws = panels.shape[:2]
    tile = aligned_empty((WIDTH // ROWS, n_draws, ROWS, WIDTH))
    out = np.empty((n_points, n_points), np.float32)
    for first in range(0, n_panels, BAND):
        _median_band(panels, first, signed, median_network(n_draws), tile, out)
    return out
