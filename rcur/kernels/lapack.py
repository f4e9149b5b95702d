"""SciPy's BLAS and LAPACK routines, callable from cached kernels.

They are linked by name: Numba cannot cache code that holds a function's address.
Every argument is a pointer, as in Fortran, and matrices are read in column-major order.
"""

from typing import Any

import numpy as np
from llvmlite import binding
from numba import types
from numba.extending import get_cython_function_address, intrinsic

from rcur.kernels import kernel


def _routine(library: str, name: str, n_arguments: int) -> Any:
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    binding.add_symbol(f"rcur_{name}", address)
    return types.ExternalFunction(f"rcur_{name}", types.void(*[types.uintp] * n_arguments))


dsyrk = _routine("blas", "dsyrk", 10)
dtrmm = _routine("blas", "dtrmm", 11)
dpotrf = _routine("lapack", "dpotrf", 5)
dtrtri = _routine("lapack", "dtrtri", 6)
_dsyevd = _routine("lapack", "dsyevd", 11)
_dgesvd = _routine("lapack", "dgesvd", 14)
_LETTERS = np.frombuffer(b"VLA", np.uint8)


@kernel
def symmetric_eigenpairs(T: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return all eigenvalues, descending, and the first ``count`` eigenvectors as float32 rows."""
    n = len(T)
    A, rising, work = T.astype(np.float64), np.empty(n), np.empty(1 + 6 * n + 2 * n * n)
    sizes, indices = np.array([n, len(work), 3 + 5 * n, 0], np.int32), np.empty(3 + 5 * n, np.int32)
    at, letters = sizes.ctypes.data, _LETTERS.ctypes.data
    a, w, scratch, more = A.ctypes.data, rising.ctypes.data, work.ctypes.data, indices.ctypes.data
    room, more_room, info = sizes[1:].ctypes.data, sizes[2:].ctypes.data, sizes[3:].ctypes.data
    _dsyevd(letters, _LETTERS[1:].ctypes.data, at, a, at, w, scratch, room, more, more_room, info)
    _keep((work, indices, sizes))
    return rising[::-1].copy(), A[: -count - 1 : -1].astype(np.float32)


@kernel
def polar_factor(S: np.ndarray, previous: np.ndarray) -> np.ndarray:
    """Return the rotation that is nearest to a square matrix, or ``previous`` if LAPACK fails."""
    k = len(S)
    A, left, right, work = S.copy(), np.empty((k, k)), np.empty((k, k)), np.empty(70 * k)
    sizes, values = np.array([k, len(work), 0], np.int32), np.empty(k)
    at, every, a, s = sizes.ctypes.data, _LETTERS[2:].ctypes.data, A.ctypes.data, values.ctypes.data
    u, vt, scratch = right.ctypes.data, left.ctypes.data, work.ctypes.data  # of the transpose
    room, info = sizes[1:].ctypes.data, sizes[2:].ctypes.data
    _dgesvd(every, every, at, at, a, at, s, u, at, vt, at, scratch, room, info)
    _keep((A, values, work))
    return previous if sizes[2] else np.dot(left, right)


@intrinsic
def _keep(typing: Any, arrays: Any) -> Any:
    """Numba frees an array after its last use, and an address does not count as one."""
    return types.none(arrays), lambda context, *_: context.get_dummy_value()
