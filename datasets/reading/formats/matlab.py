"""MATLAB files up to v7. The cells of X are named X{1}, X{2}, and a struct's fields X.name."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from ..files import File, check_size
from .base import Contents, ReadOptions, check_sparse_shape

SUFFIXES = (".mat",)
_COMPRESSED = 15


def claims(content: bytes) -> bool:
    """Return whether the content has the header of a MATLAB file from v4 to v7."""
    return content[124:128] in (b"\0\1IM", b"\1\0MI") or _is_v4(content)


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read each variable that SciPy supports, skipping objects such as strings and functions."""
    _check_size(file, content)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        variables = scipy.io.loadmat(io.BytesIO(content), spmatrix=False)
    items: dict[str, Any] = {}
    for name, value in variables.items():
        if not name.startswith("__"):
            items.update(flatten(file, name, value))
    return Contents(items, column_major=True)


def _is_v4(content: bytes) -> bool:
    """Return whether the content starts with a v4 variable's header. v4 has no signature."""
    if len(content) <= 21:
        return False
    for order in "<>":
        kind, rows, columns, imaginary, length = struct.unpack_from(f"{order}5I", content)
        if kind < 1100 and kind % 10 < 3 and imaginary < 2 and 1 < length < 65:
            return rows * columns < len(content) and content[19 + length : 20 + length] == b"\0"
    return False


def _check_size(file: File, content: bytes) -> None:
    """Raise DataError if the variables would exceed the size limit once they are unpacked."""
    declared = []
    with suppress(Exception):  # whosmat fails on some files that loadmat reads
        declared = scipy.io.whosmat(io.BytesIO(content))
    for _, shape, kind in declared:
        if kind == "sparse" or (kind == "logical" and len(shape) == 2):
            check_sparse_shape(file, shape)
        else:
            check_size(file, math.prod(shape) * (1 if "int8" in kind or kind == "char" else 8))
    # whosmat does not see inside cells and structs, so add up the variables' unpacked lengths.
    order = "<" if content[126:128] == b"IM" else ">"
    at, size = 128, 0  # the first variable follows the file's header
    while not _is_v4(content) and at + 8 <= len(content):
        kind, length = struct.unpack_from(f"{order}2I", content, at)
        if kind == _COMPRESSED:
            head = zlib.decompressobj().decompress(content[at + 8 : at + 1000], 8)
            size += struct.unpack(f"{order}2I", head)[1]
        at += 8 + length
    check_size(file, size)


def flatten(file: File, name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yield the name and the value of each array within a variable from ``loadmat``."""
    if scipy.sparse.issparse(value):
        check_sparse_shape(file, value.shape)
        matrix = value.tocsc()
        matrix.check_format()
        yield name, matrix.toarray() if 1 in value.shape else matrix
    elif type(value) is not np.ndarray or not value.size:
        return
    elif value.dtype.names:
        for field in value.dtype.names:
            content = value[field].item() if value.size == 1 else value[field]
            yield from flatten(file, f"{name}.{field}", content)
    elif value.dtype.kind == "O":
        yield from _flatten_cells(file, name, list(value.ravel("F")))
    else:
        yield name, np.char.rstrip(value) if value.dtype.kind == "U" else value


def _flatten_cells(file: File, name: str, cells: list[Any]) -> Iterator[tuple[str, Any]]:
    """Yield a cell array as one array if its cells are scalars or points, else cell by cell."""
    plain = all(type(cell) is np.ndarray and cell.dtype.kind in "biufU" for cell in cells)
    if plain and len(cells) > 1 and all(cell.size <= 1 for cell in cells):  # labels or names
        yield name, np.array([cell.item() if cell.size else "" for cell in cells])
        return
    # A few cells are views of the same points. Many of one shape are the points themselves.
    if plain and len(cells) > 12 and len({cell.shape for cell in cells}) == 1:
        yield name, np.stack([cell.ravel() for cell in cells])
        return
    for number, cell in enumerate(cells, 1):
        yield from flatten(file, f"{name}{{{number}}}", cell)
