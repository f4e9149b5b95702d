"""The format of one file of records: HDF5, with a dataset for each column."""

import hashlib
import io
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

FORMAT_VERSION = 5
KEY = ["config_id", "problem", "fingerprint", "trial"]
# A method's settings that have a column, and that its variant therefore does not name.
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
    "unassigned": float,  # the share of the points that got the label -1
    "graphs": bool,  # whether the next two were asked for
    "preserving_error_pct": float,
    "connectivity": float,
    "weights": str,  # where the first of those found a point's: "columns", "rows" or "graph"
    "cut": bool,  # whether the harness made the labels
    "cut_from": str,  # from the method's "matrix", "anchors" or "embedding"
    "histories": bool,  # whether the baselines were asked for the next
    "history": str,  # JSON: for each series, its iterations and its values
}
# Their records share one Python string, where a column of text would copy it for each.
_LONG_TEXTS = ("config", "about", "environment", "code", "history")
_BLOCK = 2**20  # values that are hashed at a time
_STORED_AS = {int: "<i8", float: "<f8", bool: "u1"}


class DamagedFileError(Exception):
    """A file of records cannot be read, or fails its checksum."""


class NewerFormatError(ValueError):
    """A file of records was written by a later release."""


def encode(records: pd.DataFrame) -> bytes:
    """Return a file's content. Predicted labels are kept if the frame has a ``labels`` column."""
    arrays = {}
    for name, kind in COLUMNS.items():
        if kind is str:  # each distinct text once, and an index for each record
            codes, texts = pd.factorize(records[name])
            arrays[f"texts/{name}"] = np.array([text.encode() for text in texts], "S")
            arrays[f"columns/{name}"] = codes.astype("<i4")
        else:
            arrays[f"columns/{name}"] = records[name].to_numpy(_STORED_AS[kind])
    labels = list(records["labels"]) if "labels" in records else [np.empty(0)] * len(records)
    arrays["labels/counts"] = np.array([len(of_record) for of_record in labels], "<i8")
    arrays["labels/values"] = np.concatenate(labels).astype("<i4")
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", libver=("v110", "v110")) as file:
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["sha256"] = np.bytes_(_checksum(arrays))
        for name, array in arrays.items():
            packing = {"compression": "gzip", "shuffle": True} if array.nbytes > 2048 else {}
            file.create_dataset(name, data=array, **packing)
    return buffer.getvalue()


def decode(content: bytes, name: object, only: Collection[str] | None = None) -> pd.DataFrame:
    """Return the columns that a file has, with ``labels``, or ``only`` some of them."""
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
            nodes = {f"{group}/{key}": node for group in file for key, node in file[group].items()}
            arrays = {key: node[()] for key, node in nodes.items() if {*key.split("/")} & {*wanted}}
            if _checksum(nodes | arrays) != file.attrs["sha256"].decode():
                raise DamagedFileError("its checksum does not match")
    except (NewerFormatError, DamagedFileError):
        raise
    except Exception as error:  # HDF5 fails on a broken file in many ways
        raise DamagedFileError(str(error)) from error
    held = (column for column in wanted if column == "labels" or f"columns/{column}" in arrays)
    return pd.DataFrame({column: _column(column, arrays) for column in held})


def _column(name: str, arrays: dict[str, np.ndarray]) -> object:
    if name == "labels":
        return _labels(arrays["labels/values"], arrays["labels/counts"])
    values = arrays[f"columns/{name}"]
    if COLUMNS[name] is str:
        texts = [text.decode() for text in arrays[f"texts/{name}"]]
        distinct = pd.Series(texts, dtype=object if name in _LONG_TEXTS else str)
        return distinct.take(values).reset_index(drop=True)
    return values.astype(bool) if COLUMNS[name] is bool else values


def map_distinct(column: pd.Series, function: Callable[[Any], Any]) -> pd.Series:
    """Return a function of each value. Equal values share one result, and its memory."""
    codes, distinct = pd.factorize(column)
    results = np.fromiter(map(function, distinct), object, len(distinct))
    return pd.Series(results[codes], column.index, dtype=object)


def stored_times(path: Path) -> dict[tuple[str, str], float]:
    """The mean seconds of a fit in each group, for each configuration's id and for each method.

    Only these columns are read, and nothing is checked, so it is quick and serves for estimates.
    """
    times = {}
    with h5py.File(path, "r") as file:
        seconds, groups = file["columns/seconds"][()], file["columns/group"][()]
        group_names = [text.decode() for text in file["texts/group"]]
        for column in ("config_id", "method"):
            names = [text.decode() for text in file[f"texts/{column}"][()]]
            cells = file[f"columns/{column}"][()] * len(group_names) + groups
            sums, counts = np.bincount(cells, seconds), np.bincount(cells)
            for cell in np.flatnonzero(counts):
                name, group = divmod(cell, len(group_names))
                times[names[name], group_names[group]] = sums[cell] / counts[cell]
    return times


def _labels(values: np.ndarray, counts: np.ndarray) -> pd.Series:
    labels = np.empty(len(counts), object)
    labels.fill(values[:0])
    ends = np.cumsum(counts)
    for row in np.flatnonzero(counts):
        labels[row] = values[ends[row] - counts[row] : ends[row]]
    return pd.Series(labels)


def _checksum(arrays: Mapping[str, Any]) -> str:
    """Hash arrays, or datasets of a file, which are then never whole in memory."""
    checksum = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        checksum.update(f"{name} {array.dtype.str}".encode())
        for start in range(0, len(array), _BLOCK):
            checksum.update(array[start : start + _BLOCK].tobytes())
    return checksum.hexdigest()
