"""Generic HDF5 files, and helpers for the formats that build on HDF5."""

import io
from contextlib import suppress
from typing import Any

import h5py
import numpy as np

from ...problem import DataError
from ..files import File, check_size
from .base import Contents, ReadOptions, build_sparse

SUFFIXES = (".h5", ".hdf5", ".hdf", ".he5")
MARK = b"\x89HDF\r\n\x1a\n"
_SPARSE_PARTS = ("data", "indices", "indptr")


def claims(content: bytes) -> bool:
    """Return whether the content has the HDF5 signature, possibly after a user block."""
    return MARK in (content[:8], content[512:520])


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read each numeric or text dataset, and each group that holds a sparse matrix."""
    with h5py.File(io.BytesIO(content), "r") as root:
        if "pandas_version" in {key for node in root.values() for key in node.attrs}:
            raise DataError(f"{file} is a pandas store, which is not read; save it as Parquet")
        return Contents(read_group(file, root))


def has_nodes(content: bytes, *names: str) -> bool:
    """Return whether the content is a readable HDF5 file with these names at its root."""
    if content.startswith(MARK):
        with suppress(Exception), h5py.File(io.BytesIO(content), "r") as root:
            return all(name in root for name in names)
    return False


def read_group(file: File, root: h5py.Group, join_sparse: bool = True) -> dict[str, Any]:
    """Return the datasets below a group, under dotted names.

    With ``join_sparse``, a group of data, indices and pointers becomes one sparse matrix.
    """
    nodes = {name.replace("/", "."): node for name, node in checked_nodes(file, root).items()}
    items = {
        name: _read_dataset(node)
        for name, node in nodes.items()
        if isinstance(node, h5py.Dataset)
        and (node.dtype.kind in "biufc" or h5py.check_string_dtype(node.dtype))
    }
    if not join_sparse:
        return items
    for name, node in nodes.items():
        shape = items.get(
            f"{name}.shape", node.attrs.get("h5sparse_shape", node.attrs.get("shape"))
        )
        if shape is not None and all(f"{name}.{part}" in items for part in _SPARSE_PARTS):
            declared = str(node.attrs.get("encoding-type", node.attrs.get("h5sparse_format", "")))
            # If the file does not declare the form, the number of pointers shows it.
            fits_columns = len(items[f"{name}.indptr"]) == shape[1] + 1
            is_csr = "csr" in declared or ("csc" not in declared and not fits_columns)
            form = "csr" if is_csr else "csc"
            items[name] = sparse_matrix(file, items, name, shape, form)
            for part in (*_SPARSE_PARTS, "shape"):
                items.pop(f"{name}.{part}", None)
    return items


def sparse_matrix(file: File, items: dict[str, Any], name: str, shape: Any, form: str) -> Any:
    """Build the sparse matrix whose data, indices and pointers are in the group ``name``."""
    return build_sparse(file, form, [items[f"{name}.{part}"] for part in _SPARSE_PARTS], shape)


def checked_nodes(file: File, root: h5py.Group) -> dict[str, Any]:
    """Return the groups and the datasets stored in this file. Raises if they are too large."""
    nodes: dict[str, Any] = {}
    root.visititems(nodes.__setitem__)
    datasets = {name: node for name, node in nodes.items() if isinstance(node, h5py.Dataset)}
    for name, node in datasets.items():
        if node.shape is None or node.external or node.is_virtual:  # these would read other files
            del nodes[name]
    check_size(file, sum(node.nbytes for name, node in datasets.items() if name in nodes))
    return nodes


def _read_dataset(node: h5py.Dataset) -> np.ndarray:
    if h5py.check_string_dtype(node.dtype):
        return np.array(node.asstr("utf-8")[()], str)
    return np.asarray(node[()])
