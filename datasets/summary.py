"""Short descriptions of a user's data, printed to show how the data was interpreted."""

from typing import Any

import numpy as np

from rcur.views import Views, presence

_MAX_LISTED_CLASSES = 12


def describe_size(X: Any) -> str:
    """Describe the numbers of points, features and views."""
    n = X.shape[0]
    if not isinstance(X, Views):
        return f"{n} points with {np.prod(X.shape[1:])} features each"
    widths = ", ".join(str(view.shape[1]) for view in X)
    lacking = np.count_nonzero(~presence(X).all(axis=1))
    gaps = f"; {lacking} points lack a view" if lacking else ""
    return f"{len(X)} views of {n} points, with {widths} features{gaps}"


def describe_classes(labels: np.ndarray, source: str) -> str:
    """Describe the true classes, their sizes, and the source of the labels."""
    names, sizes = np.unique(labels, return_counts=True)
    pairs = [
        f"{str(name).removesuffix('.0'):.30} ({size})"
        for name, size in zip(names, sizes, strict=True)
    ]
    shown = ", ".join(pairs[:_MAX_LISTED_CLASSES])
    if len(pairs) > _MAX_LISTED_CLASSES:
        shown += f", … ({sizes.min()} to {sizes.max()} points each)"
    count = "1 true class" if len(names) == 1 else f"{len(names)} true classes"
    return f"{count}, with sizes in brackets: {shown}. The labels come from {source}."
