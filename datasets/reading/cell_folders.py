"""Read a folder from 10x Genomics' Cell Ranger: a matrix with a column per cell, and barcodes."""

import logging
import re

import numpy as np
import scipy.sparse

from ..problem import DataError
from .files import File
from .formats import read_arrays
from .formats.delimited.text import decode, split_lines
from .formats.ten_x import select_feature_type
from .points import Points

_MATRIX = re.compile(r"(.*)matrix\.mtx(\.gz)?")
_log = logging.getLogger(__name__)


def from_cell_files(name: object, files: list[File], wanted: str | None = None) -> Points | None:
    """Return the cells, or None unless ``files`` include a matrix and its barcodes.

    The files' names may share a prefix. ``wanted`` is the feature type to keep.
    """
    by_path = {str(file).removesuffix(".gz"): file for file in files}
    pairs = []
    for file in files:
        found = _MATRIX.fullmatch(str(file))
        if found and f"{found[1]}barcodes.tsv" in by_path:
            pairs.append((file, by_path[f"{found[1]}barcodes.tsv"]))
    if not pairs:
        return None
    if len(pairs) > 1:
        raise DataError(f"{name} holds several 10x matrices; name one, such as {pairs[0][0]}")
    [(matrix, barcodes)] = pairs
    names = [line.partition("\t")[0] for line in _read_lines(barcodes)]
    X = read_arrays(matrix).get("matrix")
    if X is None or len(names) not in X.shape:
        raise DataError(f"{matrix} does not have a column for each of the {len(names):,} barcodes")
    _log.info("Reading %s as cells, named by %s.", matrix.path.name, barcodes.path.name)
    X = X.T if X.shape[1] == len(names) else X
    prefix = str(barcodes).removesuffix(".gz").removesuffix("barcodes.tsv")
    features = by_path.get(f"{prefix}features.tsv")
    rows = [line.split("\t") for line in _read_lines(features)] if features else []
    if rows and all(len(row) > 2 for row in rows):
        if len(rows) != X.shape[1]:
            raise DataError(
                f"{features} does not have a line for each of the {X.shape[1]:,} features"
            )
        X = select_feature_type(name, X, np.array([row[2].strip() for row in rows]), wanted)
    elif wanted:
        raise DataError(f"--array does not apply to {name}")
    return Points(scipy.sparse.csr_array(X), names)


def _read_lines(file: File) -> list[str]:
    return [line for line in split_lines(decode(file, file.read(), None)) if line.strip()]
