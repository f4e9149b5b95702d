"""The points that were read from a file, with their names and labels."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rcur.tracks import as_tracks, with_ones
from rcur.views import rows_of

from .ids import IdColumn


@dataclass
class Points:
    """The points of a file: the rows of ``X``, which is a list if there are several views.

    ``kind`` is "motion" or "faces" if the format shows that. ``scored`` marks the points with a
    true label, and is None if all have one. If the points are the pixels of an image, ``map_shape``
    is its height and width. If points were dropped, ``kept`` marks the remaining ones among the
    file's.
    """

    X: Any
    names: list[str] | None = None
    labels: np.ndarray | None = None
    kind: str = "other"
    scored: np.ndarray | None = None
    map_shape: tuple[int, int] | None = None
    kept: np.ndarray | None = None
    zero_is_unlabelled: bool = False
    missing_marks: frozenset[str] | None = None  # the format's own marks of a missing label
    file_names: list[str] | None = None  # the names of all points, if some were dropped
    feature_names: list[str] | None = None  # each table column's title or number
    labels_from: str = "the file itself"  # for messages: the labels' source and pairing
    image_shape: tuple[int, ...] | None = None
    # While files are being matched: the columns that may hold ids, and those that were used.
    id_candidates: list[IdColumn] = field(default_factory=list, repr=False)
    matched_ids: list[IdColumn] = field(default_factory=list, repr=False)

    def for_methods(self) -> Any:
        """Return ``X`` as methods expect it. Tracks get Hopkins155's homogeneous coordinates."""
        return with_ones(as_tracks(self.X)) if self.kind == "motion" else self.X

    def keeping(self, kept: np.ndarray) -> "Points":
        """Return the points that the mask ``kept`` selects, and record their rows in the file."""
        names = self.names
        if names:
            names = [name for name, keep in zip(names, kept, strict=True) if keep]
        return replace(
            self,
            X=rows_of(self.X, kept),
            names=names,
            labels=None if self.labels is None else self.labels[kept],
            scored=None if self.scored is None else self.scored[kept],
            kept=self.for_all(kept.astype(int)) == 1,
            file_names=self.file_names or self.names,
        )

    def for_all(self, labels: np.ndarray) -> np.ndarray:
        """Expand labels of these points to all the file's points, with -1 for dropped ones."""
        if self.kept is None:
            return labels
        spread = np.full(len(self.kept), -1, object if labels.dtype.kind not in "iu" else int)
        spread[self.kept] = labels
        return spread
