"""SciPy's BLAS and LAPACK routines, callable from cached kernels.

They are linked by name: Numba cannot cache code that holds a function's address.
Every argument is a pointer, as in Fortran, and matrices are read in column-major order.
"""

from typing import Any

from llvmlite import binding
from numba import types
from numba.extending import get_cython_function_address


def _routine(library: str, name: str, n_arguments: int) -> Any:
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    binding.add_symbol(f"rcur_{name}", address)
    return types.ExternalFunction(f"rcur_{name}", types.void(*[types.uintp] * n_arguments))


dsyrk = _routine("blas", "dsyrk", 10)
dtrmm = _routine("blas", "dtrmm", 11)
dpotrf = _routine("lapack", "dpotrf", 5)
dtrtri = _routine("lapack", "dtrtri", 6)
