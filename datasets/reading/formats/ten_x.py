"""The HDF5 file of 10x Genomics' Cell Ranger, which has a column for each cell."""

import io
import logging
from collections import Counter
from contextlib import suppress
from typing import Any

import h5py
import numpy as np
import scipy.sparse

from ...problem import DataError
from ..files import File
from .base import Contents, ReadOptions
from .hdf5 import MARK, read_group, sparse_matrix

SUFFIXES = (".h5",)
REFINES = True
_GENES = "Gene Expression"
_log = logging.getLogger(__name__)


def _matrix_groups(root: h5py.Group) -> list[str]:
    """Return the groups that hold a matrix: one since version 3, before that one per genome."""
    groups = {name: node for name, node in root.items() if isinstance(node, h5py.Group)}
    return [name for name, node in groups.items() if {"barcodes", "indptr", "shape"} <= set(node)]


def claims(content: bytes) -> bool:
    """Return whether the content is HDF5 with a Cell Ranger matrix."""
    if content.startswith(MARK):
        with suppress(Exception), h5py.File(io.BytesIO(content), "r") as root:
            return bool(_matrix_groups(root))
    return False


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read the counts, transposed to a row for each cell, and the cells' barcodes."""
    with h5py.File(io.BytesIO(content), "r") as root:
        names, found = _matrix_groups(root), read_group(file, root, join_sparse=False)
    if len(names) > 1 and how.array not in names:
        raise DataError(
            f"{file} holds several genomes; choose one with --array: {', '.join(names)}"
        )
    name = how.array if how.array in names else names[0]
    X = sparse_matrix(file, found, name, found[f"{name}.shape"], "csc").T
    kinds, barcodes = found.get(f"{name}.features.feature_type"), found[f"{name}.barcodes"]
    wanted = None if how.array == name else how.array
    if kinds is not None:
        X, name = select_feature_type(file, X, kinds, wanted), wanted or name
    return Contents({name: X, "barcodes": barcodes}, points=name, names="barcodes")


def select_feature_type(name: object, X: Any, kinds: np.ndarray, wanted: str | None) -> Any:
    """Return the columns of one feature type. The default is gene expression."""
    counts = Counter(kinds.tolist())
    chosen = wanted or (_GENES if len(counts) > 1 else next(iter(counts)))
    if chosen not in counts:
        raise DataError(
            f"{name} has these types of feature; choose one with --array: {', '.join(counts)}"
        )
    if len(counts) == 1:
        return X
    others = ", ".join(f"{count} of {kind}" for kind, count in counts.items() if kind != chosen)
    _log.warning("Taking the features of %s, and leaving out %s (see --array).", chosen, others)
    return scipy.sparse.csc_array(X)[:, np.flatnonzero(kinds == chosen)]
