"""The entrywise median of N Gram matrices ZᵀZ, one tile at a time.

Z has unit columns, held as 16-bit fixed-point numbers, which processors multiply twice as
fast as float32. Their sums are exact, so the order of the work cannot change them, and are
rounded to 16 bits again for the median. The two roundings give an inner product a standard
error of 1.5e-5, at any rank.

``panels[panel, draw, k, lane]`` holds rows 2k and 2k + 1 of a draw's Z, for the WIDTH points
of a panel. Only one tile's N values per entry exist at any moment.
"""

from functools import cache
from typing import Any

import numpy as np

from rcur.kernels import aligned_empty, kernel
from rcur.kernels.bisection import bisect
from rcur.kernels.network import run_network
from rcur.kernels.simd import ROWS, WIDTH, rounded_block, store_mean

# Row panels that stay in cache while the column panels stream past.
_BAND = 4
# A tile that overflows the first-level cache is made in strips, if its panel is small.
_SMALL_TILE, _SMALL_PANEL = 2**15, 2**17  # bytes
# Up to this many draws the network is compiled as straight-line code, in about a second.
_MOST_COMPILED = 128


@kernel
def gram_strips(
    panels: np.ndarray, i: int, j: int, first: int, signed: bool, tile: np.ndarray
) -> None:
    """Fill ``tile[row, draw]`` with the products of panel i, from its row ``first``, and j."""
    _, n_draws, pairs, _ = panels.shape
    stride = n_draws * WIDTH
    for draw in range(n_draws):
        left = (i * n_draws + draw) * pairs * WIDTH + first
        right = (j * n_draws + draw) * pairs * WIDTH
        for row in range(0, len(tile), ROWS):
            at = row * stride + draw * WIDTH
            rounded_block(panels, left + row, panels, right, tile, at, pairs, stride, signed)


@kernel
def _write(tile: np.ndarray, top: int, left: int, out: np.ndarray, spare: np.ndarray) -> None:
    (rows, n_draws, _), n = tile.shape, len(out)
    for a in range(min(rows, n - top)):
        below, above = (a * n_draws + (n_draws - 1) // 2), (a * n_draws + n_draws // 2)
        if left + WIDTH <= n:
            store_mean(tile, below * WIDTH, tile, above * WIDTH, out, (top + a) * n + left)
        else:
            store_mean(tile, below * WIDTH, tile, above * WIDTH, spare, 0)
            for b in range(n - left):
                out[top + a, left + b] = spare[b]


@kernel
def _mirror(out: np.ndarray, top: int, left: int) -> None:
    for b in range(np.uintp(left), np.uintp(min(left + WIDTH, len(out)))):
        for a in range(np.uintp(top), np.uintp(top + WIDTH)):
            out[b, a] = out[a, b]


@cache
def band_kernel(compiled: int) -> Any:
    """The kernel with the network of this many draws built in. With 0, it bisects."""

    def band(
        panels: np.ndarray, first: int, signed: bool, tile: np.ndarray, out: np.ndarray
    ) -> None:
        n_draws, spare = tile.shape[1], np.empty(WIDTH, np.float32)
        for j in range(first, len(panels)):
            for i in range(first, min(first + _BAND, j + 1)):
                for row in range(0, min(WIDTH, len(out) - i * WIDTH), len(tile)):
                    gram_strips(panels, i, j, row, signed, tile)
                    for at in range(0, tile.size, n_draws * WIDTH):
                        if compiled:
                            run_network(tile, at, compiled)
                        elif n_draws > 1:
                            bisect(tile, at, n_draws)
                    _write(tile, i * WIDTH + row, j * WIDTH, out, spare)
                if i < j:
                    _mirror(out, i * WIDTH, j * WIDTH)

    band.__qualname__ = f"band_{compiled}"  # a cache file of its own
    return kernel(band)


def median_gram(panels: np.ndarray, n_points: int, signed: bool) -> np.ndarray:
    """``abs(median(ZᵀZ))`` over the draws if ``signed``, else ``median(abs(ZᵀZ))``."""
    n_panels, n_draws = panels.shape[:2]
    is_large = 2 * WIDTH * n_draws * WIDTH > _SMALL_TILE
    rows = ROWS if is_large and panels[0].nbytes <= _SMALL_PANEL else WIDTH
    tile = aligned_empty((rows, n_draws, WIDTH), np.int16)  # all draws' values of a few rows
    out = np.empty((n_points, n_points), np.float32)
    band = band_kernel(n_draws if 1 < n_draws <= _MOST_COMPILED else 0)
    for first in range(0, n_panels, _BAND):
        band(panels, first, signed, tile, out)
    return out
