"""The loom format for single-cell data, whose matrix has a column for each cell."""

import io

import h5py

from ..files import File
from .base import Contents, ReadOptions
from .hdf5 import has_nodes, read_group

SUFFIXES = (".loom",)
REFINES = True
_NAMES = ("CellID", "obs_names", "cell_id", "Barcode", "cell_names")  # used by various tools


def claims(content: bytes) -> bool:
    """Return whether the content is HDF5 with a matrix and column attributes."""
    return has_nodes(content, "matrix", "col_attrs")


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read the matrix and its layers, with a row for each cell, and the cells' attributes."""
    with h5py.File(io.BytesIO(content), "r") as root:
        found = read_group(file, root)
    items = {k: v.T for k, v in found.items() if k == "matrix" or k.startswith("layers.")}
    items |= {k: v for k, v in found.items() if k.startswith("col_attrs.")}
    names = next((f"col_attrs.{k}" for k in _NAMES if f"col_attrs.{k}" in items), None)
    return Contents(items, points="matrix", names=names)
