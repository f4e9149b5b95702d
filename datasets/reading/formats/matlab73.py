"""MATLAB v7.3 files, which are HDF5 with reversed axes and references for cells."""

import io
from typing import Any

import h5py
import numpy as np

from ...problem import DataError
from ..files import File
from .base import Contents, ReadOptions, build_sparse
from .hdf5 import MARK, checked_nodes
from .matlab import flatten

SUFFIXES = (".mat",)
REFINES = True


def claims(content: bytes) -> bool:
    """Return whether the content is HDF5 behind a MATLAB header."""
    return content.startswith(b"MATLAB") and content[512:520] == MARK


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read the variables, under the same names and in the same shapes as from a v7 file."""
    items: dict[str, Any] = {}
    with h5py.File(io.BytesIO(content), "r") as root:
        safe = {f"/{name}" for name in checked_nodes(file, root)}
        visits_left = 1_000_000  # references may form a loop

        def value(node: Any) -> Any:
            """Convert an HDF5 node to the form that ``loadmat`` would return."""
            nonlocal visits_left
            visits_left -= 1
            if visits_left < 0:
                raise DataError(f"{file} has too many cells; the limit is a million")
            if node.file != root or node.name not in safe or "MATLAB_empty" in node.attrs:
                return np.empty(0)
            if "MATLAB_sparse" in node.attrs:
                return _read_sparse(
                    file, {key: value(node[key]) for key in node}, node.attrs["MATLAB_sparse"]
                )
            if isinstance(node, h5py.Group):
                fields = np.empty(1, [(key, object) for key in node] or [("none", object)])
                for key in node:
                    fields[key][0] = value(node[key])
                return fields
            array = np.asarray(node[()]).T
            if h5py.check_ref_dtype(node.dtype):
                return np.frompyfunc(lambda reference: value(root[reference]), 1, 1)(array)
            if node.attrs.get("MATLAB_class") in (b"char", "char"):
                return np.array(["".join(map(chr, row)) for row in array.tolist()])
            # An object, such as a string, is only a pointer into a private store.
            return None if "MATLAB_object_decode" in node.attrs else array

        for name in root:
            if not name.startswith("#"):
                items.update(flatten(file, name, value(root[name])))
    return Contents(items, column_major=True)


def _read_sparse(file: File, parts: dict[str, np.ndarray], rows: int) -> Any:
    empty = np.empty(0, int)  # a matrix of zeros has no data and no indices
    data = parts.get("data", empty).ravel()
    indices = parts.get("ir", empty).ravel().astype(np.int64)
    pointers = parts.get("jc", empty).ravel().astype(np.int64)
    return build_sparse(file, "csc", (data, indices, pointers), (rows, len(pointers) - 1))
