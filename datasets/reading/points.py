"""Points as they were read from a file."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rcur.tracks import as_tracks, with_ones
from rcur.views import rows_of

from .ids import IdColumn


@dataclass
class Points:
    """Rows of ``X`` are points. If they have several views, it is a list of those.

    ``kind`` is "motion" or "faces" where the format says so. ``scored`` marks the points that
    have a true label, unless all do. ``map_shape`` is the height and width of the picture whose
    pixels the points are. ``kept`` marks the file's points that ``missing="drop"`` left in.
    """

    X: Any
    names: list[str] | None = None
    labels: np.ndarray | None = None
    kind: str = "other"
    scored: np.ndarray | None = None
    map_shape: tuple[int, int] | None = None
    kept: np.ndarray | None = None
    zero_is_unlabelled: bool = False
    missing_marks: frozenset[str] | None = None  # of its labels, where the format has its own
    file_names: list[str] | None = None  # of all the file's points, where some were dropped
    feature_names: list[str] | None = None  # of a table: each column's title, or its number
    labels_from: str = "the file itself"  # in words, with how they were paired with the points
    image_shape: tuple[int, ...] | None = None
    # While files are being matched: the columns that may hold ids, and those that were used.
    id_candidates: list[IdColumn] = field(default_factory=list, repr=False)
    matched_ids: list[IdColumn] = field(default_factory=list, repr=False)

    def for_methods(self) -> Any:
        """``X``, with tracks in Hopkins155's form, which the paper's methods expect."""
        return with_ones(as_tracks(self.X)) if self.kind == "motion" else self.X

    def keeping(self, kept: np.ndarray) -> "Points":
        """Only these points. They remember their places in the file."""
        return replace(
            self,
            X=rows_of(self.X, kept),
            names=self.names
            and [name for name, keep in zip(self.names, kept, strict=True) if keep],
            labels=None if self.labels is None else self.labels[kept],
            scored=None if self.scored is None else self.scored[kept],
            kept=self.for_all(kept.astype(int)) == 1,
            file_names=self.file_names or self.names,
        )

    def for_all(self, labels: np.ndarray) -> np.ndarray:
        """Labels of these points as labels of the file's points, with -1 for the dropped ones."""
        if self.kept is None:
            return labels
        spread = np.full(len(self.kept), -1, object if labels.dtype.kind not in "iu" else int)
        spread[self.kept] = labels
        return spread
