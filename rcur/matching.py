"""Normalise names of points, mark missing labels, and align true labels for the metrics."""

import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

_BLANK = ("None", "nan", "<NA>", "NaT")


def plain_name(name: object) -> str:
    """Return a name as canonical text, so that 7, 7.0 and 007 are the same name."""
    text = str(name)
    return str(int(text.removesuffix(".0"))) if re.fullmatch(r"\d+(\.0)?", text) else text


def by_name(names: Sequence[Any], labels: Sequence[Any], points: Sequence[Any]) -> list[Any]:
    """Return the label of each named point, or None for a point that has none."""
    names, points = list(map(plain_name, names)), list(map(plain_name, points))
    if names == points:  # the order is the same, so repeated names do no harm
        return list(labels)
    if len(known := set(points)) < len(points):
        raise ValueError("some points share a name, so the labels cannot be matched by name")
    found: dict[str, Any] = {}
    for name, label in zip(names, labels, strict=True):
        if name in known and found.setdefault(name, label) not in (label,):
            raise ValueError(f"{name} has two labels: {found[name]} and {label}")
    if not found:
        raise ValueError(
            f"the labels are of names such as {names[0]!r}, and no point has one of them; the "
            f"first is {points[0]!r}. Make them the same, or give arrays without names"
        )
    return [found.get(name) for name in points]


def in_order_of(points: Any, labels: Any) -> Any:
    """Reorder a pandas Series of labels to the index of ``points``, if both have named rows.

    A default index (0, 1, 2, …) does not count as names, unless the other index holds the same
    numbers.
    """
    own: Any = getattr(labels, "index", None)
    wanted: Any = getattr(points, "index", None)
    if not (hasattr(own, "equals") and hasattr(wanted, "equals")) or own.equals(wanted):
        return labels
    if any(list(index) == list(range(len(index))) for index in (own, wanted)):
        if set(own) != set(wanted):
            return labels
        warnings.warn(
            "The labels are matched by their index, which has another order than that of the "
            "points. To match them by position, give arrays.",
            stacklevel=3,
        )
    return np.array(by_name(own, np.ravel(labels).tolist(), wanted), object)


def with_gaps_marked(given: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return labels that can be sorted, and a mask of those that are NaN, None or masked."""
    labels, unlabelled = np.asarray(given), np.ma.getmask(given)
    if labels.dtype.kind == "U" and isinstance(given, list):  # NumPy would turn NaN into "nan"
        labels = np.array(given, object)
    unlabelled = np.broadcast_to(unlabelled, labels.shape)
    if labels.ndim == 2 and 1 in labels.shape:
        labels, unlabelled = labels.ravel(), unlabelled.ravel()
    if labels.dtype.kind == "f":
        unlabelled = unlabelled | np.isnan(labels)
    elif labels.dtype.kind == "O" and labels.ndim == 1:
        is_blank = [type(x) is not str and str(x) in _BLANK for x in labels]
        unlabelled = unlabelled | np.array(is_blank, bool)
        stand_in = labels[~unlabelled][:1].tolist() or [0]
        labels = np.array(
            [stand_in[0] if no else x for x, no in zip(labels, unlabelled, strict=True)]
        )
    return labels, unlabelled
