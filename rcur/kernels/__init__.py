"""The compiled inner loops.

Numba checks only a kernel's own file before it reuses cached code: after an edit to
``simd.py`` or ``lapack.py``, delete this folder's ``__pycache__``.
"""

from collections.abc import Callable
from typing import Any

import numba


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that releases the GIL, cached wherever a folder is writable."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return numba.njit(**options)(function)
