"""The format of a record file: HDF5, with one dataset for each column."""

import hashlib
import io
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

FORMAT_VERSION = 5
# The columns that identify a fit.
KEY = ["config_id", "problem", "fingerprint", "trial"]
# Method settings with a column of their own, which the `variant` column therefore omits.
OWN_COLUMNS = ("sampler", "kappa")
# The columns that describe a configuration to a reader.
SETTING = ["dataset", "method", "sampler", "kappa", "variant"]
FURTHER_SCORES = ("purity", "f_score", "precision", "recall")
COLUMNS: dict[str, type] = {
    "dataset": str,
    "problem": str,
    "group": str,
    "method": str,
    "sampler": str,
    "kappa": float,
    "trial": int,
    "seed": int,
    "error_pct": float,
    "seconds": float,
    "rank": int,
    "variant": str,
    "wall_seconds": float,
    "n_iter": int,
    "converged": int,
    "n_points": int,
    "n_clusters": int,
    "clusters_found": int,
    "finished": float,
    "config_id": str,
    "fingerprint": str,
    "config": str,
    "about": str,
    "environment": str,
    "code": str,
    "nmi": float,
    "ari": float,
    **dict.fromkeys(FURTHER_SCORES, float),
    "unassigned": float,  # the fraction of points labelled -1
    "graphs": bool,  # whether the next two measures were requested
    "preserving_error_pct": float,
    "connectivity": float,
    # The source of a point's weights for preserving_error_pct: "columns", "rows" or "graph".
    "weights": str,
    "cut": bool,  # whether the harness computed the labels from the method's output
    "cut_from": str,  # the kind of output: "matrix", "anchors" or "embedding"
    "histories": bool,  # whether the baselines were asked to record their convergence history
    "history": str,  # JSON: the iterations and values of each convergence series
}
# These columns have dtype object, so that records with equal values share one Python string. A
# string column would hold a copy for each record.
_LONG_TEXTS = ("config", "about", "environment", "code", "history")
_HASH_BLOCK = 2**20  # the number of array elements that are hashed at a time
_STORED_AS = {int: "<i8", float: "<f8", bool: "u1"}


class DamagedFileError(Exception):
    """A record file cannot be read, or fails its checksum."""


class NewerFormatError(ValueError):
    """A record file has a newer format version than this release can read."""


def encode(records: pd.DataFrame) -> bytes:
    """Serialise records as HDF5 bytes, with predicted labels if there is a ``labels`` column."""
    arrays = {}
    for name, kind in COLUMNS.items():
        if kind is str:  # store each distinct string once, and an index for each record
            codes, texts = pd.factorize(records[name])
            arrays[f"texts/{name}"] = np.array([text.encode() for text in texts], "S")
            arrays[f"columns/{name}"] = codes.astype("<i4")
        else:
            arrays[f"columns/{name}"] = records[name].to_numpy(_STORED_AS[kind])
    labels = list(records["labels"]) if "labels" in records else [np.empty(0)] * len(records)
    arrays["labels/counts"] = np.array([len(record_labels) for record_labels in labels], "<i8")
    arrays["labels/values"] = np.concatenate(labels).astype("<i4")
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", libver=("v110", "v110")) as file:
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["sha256"] = np.bytes_(_checksum(arrays))
        for name, array in arrays.items():
            compression = {"compression": "gzip", "shuffle": True} if array.nbytes > 2048 else {}
            file.create_dataset(name, data=array, **compression)
    return buffer.getvalue()


def decode(content: bytes, name: object, only: Collection[str] | None = None) -> pd.DataFrame:
    """Parse the bytes of a record file into a frame, and verify the checksum.

    The frame has all the file's columns and ``labels``, or just the columns in ``only``. ``name``
    identifies the file in error messages.
    """
    wanted = [*COLUMNS, "labels"] if only is None else only
    try:
        with h5py.File(io.BytesIO(content)) as file:
            version = int(file.attrs["format_version"])
            if version > FORMAT_VERSION:
                raise NewerFormatError(
                    f"{name} has results format version {version}, which is newer than the "
                    f"version {FORMAT_VERSION} that this release reads. Upgrade rcur, or use "
                    "another results_dir."
                )
            nodes = {}
            for group in file:
                for key, node in file[group].items():
                    nodes[f"{group}/{key}"] = node
            # Load only the wanted arrays. The checksum reads the others block by block.
            arrays = {}
            for key, node in nodes.items():
                if any(part in wanted for part in key.split("/")):
                    arrays[key] = node[()]
            if _checksum(nodes | arrays) != file.attrs["sha256"].decode():
                raise DamagedFileError("its checksum does not match")
    except (NewerFormatError, DamagedFileError):
        raise
    except Exception as error:  # HDF5 fails on a broken file in many ways
        raise DamagedFileError(str(error)) from error
    available = (column for column in wanted if column == "labels" or f"columns/{column}" in arrays)
    return pd.DataFrame({column: _decode_column(column, arrays) for column in available})


def _decode_column(name: str, arrays: dict[str, np.ndarray]) -> object:
    """Rebuild one column of the frame from the file's arrays."""
    if name == "labels":
        return _split_labels(arrays["labels/values"], arrays["labels/counts"])
    values = arrays[f"columns/{name}"]
    if COLUMNS[name] is str:
        texts = [text.decode() for text in arrays[f"texts/{name}"]]
        distinct = pd.Series(texts, dtype=object if name in _LONG_TEXTS else str)
        return distinct.take(values).reset_index(drop=True)
    return values.astype(bool) if COLUMNS[name] is bool else values


def map_distinct(column: pd.Series, function: Callable[[Any], Any]) -> pd.Series:
    """Apply a function once to each distinct value of a column, and return a result per row.

    Rows with equal values share one result object, which saves memory.
    """
    codes, distinct = pd.factorize(column)
    results = np.fromiter(map(function, distinct), object, len(distinct))
    return pd.Series(results[codes], column.index, dtype=object)


def stored_times(path: Path) -> dict[tuple[str, str], float]:
    """Return the mean seconds per fit, by (configuration id, group) and by (method, group).

    Only these columns are read and the checksum is skipped. This is fast, and good enough for
    estimating a run's duration.
    """
    times = {}
    with h5py.File(path, "r") as file:
        seconds, groups = file["columns/seconds"][()], file["columns/group"][()]
        group_names = [text.decode() for text in file["texts/group"]]
        for column in ("config_id", "method"):
            names = [text.decode() for text in file[f"texts/{column}"][()]]
            # Give each (name, group) pair one integer, so that bincount can average by pair.
            cells = file[f"columns/{column}"][()] * len(group_names) + groups
            sums, counts = np.bincount(cells, seconds), np.bincount(cells)
            for cell in np.flatnonzero(counts):
                name, group = divmod(cell, len(group_names))
                times[names[name], group_names[group]] = sums[cell] / counts[cell]
    return times


def _split_labels(values: np.ndarray, counts: np.ndarray) -> pd.Series:
    """Split the concatenated labels into one array per record, given each record's length."""
    labels = np.empty(len(counts), object)
    labels.fill(values[:0])
    ends = np.cumsum(counts)
    for row in np.flatnonzero(counts):
        labels[row] = values[ends[row] - counts[row] : ends[row]]
    return pd.Series(labels)


def _checksum(arrays: Mapping[str, Any]) -> str:
    """Return the SHA-256 of arrays or HDF5 datasets, read in blocks to limit memory use."""
    checksum = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        checksum.update(f"{name} {array.dtype.str}".encode())
        for start in range(0, len(array), _HASH_BLOCK):
            checksum.update(array[start : start + _HASH_BLOCK].tobytes())
    return checksum.hexdigest()
