"""Read the two MATLAB layouts of tracks: a Hopkins155 sequence, and a struct with gaps."""

from typing import Any

import numpy as np

from ..problem import DataError
from .points import Points

# The struct's coordinate fields, each with its visibility mask. Only the first has labels.
_FIELDS = {"ySparse": "visibleSparse", "yAll": "visibleAll"}


def is_truth_file(arrays: dict[str, Any]) -> bool:
    """Return whether the arrays are a Hopkins155 sequence, with coordinates x and labels s."""
    x, s = arrays.get("x"), arrays.get("s")
    return x is not None and s is not None and len(x.shape) == 3 and x.shape[:2] == (3, s.size)


def trajectories(x: np.ndarray) -> np.ndarray:
    """Reshape an array of coordinates × points × frames to a row for each point."""
    return np.ascontiguousarray(x.transpose(1, 2, 0).reshape(x.shape[1], -1), np.float64)


def track_fields(arrays: dict[str, Any]) -> list[str]:
    """Return the names of a tracks struct's coordinate arrays, the labelled one first."""
    return [name for field in _FIELDS for name in arrays if name.rpartition(".")[2] == field]


def from_struct(name: object, arrays: dict[str, Any], key: str) -> Points:
    """Return rows (x₁, y₁, x₂, …), with NaN where a track is unseen. Label 0 is not scored."""
    y, field = np.asarray(arrays[key], np.float64), key.rpartition(".")[2]
    if y.ndim != 3 or len(y) not in (2, 3):
        raise DataError(f"{name}: {key} must be 3 × tracks × frames, but is {y.shape}")
    seen = np.asarray(np.isfinite(y[:2]).all(axis=0) & y[:2].any(axis=0))  # (0, 0) means unseen
    visible = arrays.get(key.removesuffix(field) + _FIELDS[field])
    if visible is not None:
        visible = visible.toarray() if hasattr(visible, "toarray") else visible
        if visible.shape != seen.shape:
            raise DataError(
                f"{name}: {_FIELDS[field]} must be {seen.shape}, but is {visible.shape}"
            )
        seen &= visible != 0
    labels = arrays.get(key.removesuffix(field) + "GtLabel") if field == "ySparse" else None
    if labels is not None and labels.size != len(seen):
        raise DataError(f"{name} has {labels.size} labels, for {len(seen)} tracks")
    X = trajectories(np.where(seen, y[:2], np.nan))
    return Points(
        X, None, None if labels is None else labels.ravel(), "motion", zero_is_unlabelled=True
    )
