"""NumPy's .npy format. Nothing is unpickled."""

import io
import math
from typing import IO

import numpy as np

from ...problem import DataError
from ..files import File, check_size
from .base import Column, Contents, ReadOptions, Table

SUFFIXES = (".npy",)


def claims(content: bytes) -> bool:
    """Return whether the content has the .npy signature."""
    return content.startswith(b"\x93NUMPY")


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read the single array. A structured array becomes a table."""
    array = read_stream(file, io.BytesIO(content))
    if not array.dtype.names:
        return Contents({"array": array})
    columns: list[Column] = []
    for name in array.dtype.names:
        for values in array[name].reshape(len(array), -1).T:  # a field may hold a subarray
            if values.dtype.kind in "biuf":
                columns.append(Column(len(columns), name, values))
            else:
                columns.append(Column(len(columns), name, None, values.astype(str).tolist()))
    return Contents({"table": Table(columns)})


def read_stream(file: File, stream: IO[bytes]) -> np.ndarray:
    """Read an .npy stream, after checking that it holds no pickle and is within the size limit."""
    formats = np.lib.format
    if formats.read_magic(stream) == (1, 0):
        shape, _, dtype = formats.read_array_header_1_0(stream)
    else:
        shape, _, dtype = formats.read_array_header_2_0(stream)
    if dtype.hasobject:
        raise DataError(
            f"{file} holds pickled Python objects, which are never loaded; save numeric arrays"
        )
    check_size(file, math.prod(shape) * dtype.itemsize)
    stream.seek(0)
    return formats.read_array(stream, allow_pickle=False)
