"""Find the true labels among a file's arrays, and mark the points that have none."""

import logging
import re
import unicodedata
from dataclasses import replace
from typing import Any

import numpy as np

from .formats.delimited.numbers import MISSING
from .formats.delimited.titles import LABEL_WORDS
from .points import Points

NO_LABEL = MISSING - {"none", "-", "missing", "null"}  # these may well be class names
_CLEAR_WORDS = {"y", "label", "labels", "gnd", "gt", "truth", "target", "targets"}
_log = logging.getLogger(__name__)


def flat_vectors(items: dict[str, Any]) -> dict[str, np.ndarray]:
    """Return the arrays that have exactly one axis longer than 1, flattened."""
    arrays = {name: item for name, item in items.items() if isinstance(item, np.ndarray)}
    return {k: v.ravel() for k, v in arrays.items() if v.ndim and v.size == max(v.shape) > 1}


def find_item(items: dict[str, Any], wanted: object) -> str | None:
    """Return the name of the item that the user means, or None if it is absent or ambiguous.

    X{1}, X[1] and X.1 are the same, as are a/b and a.b. The last part of a name is enough.
    """

    def plain(name: object) -> str:
        return re.sub(r"[/{[(]", ".", re.sub(r"[]})]", "", str(name))).strip(".")

    exact = [name for name in items if plain(name) == plain(wanted)]
    found = exact or [name for name in items if plain(name).endswith(f".{plain(wanted)}")]
    if wanted in items:
        return str(wanted)
    return found[0] if len(found) == 1 else None


def name_words(name: str) -> set[str]:
    """Return the words of a name such as y_train or labelAll, in lower case."""
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+", _stem(name))}


def is_named_as_labels(name: str) -> bool:
    """Return whether an array's name is, or contains, a word such as "labels" or "gt"."""
    words = name_words(name)
    is_other = bool(words & {"name", "names", "pred", "predicted", "map", "count", "num"})
    return bool(LABEL_WORDS.fullmatch(_stem(name)) or (words & _CLEAR_WORDS and not is_other))


def _stem(name: str) -> str:
    """Return the last part of a dotted name, without cell indexes."""
    return re.sub(r"\{\d+\}", "", name).rpartition(".")[2]


def find_label_array(arrays: dict[str, np.ndarray]) -> str | None:
    """Return the name of the array that is named like labels. Several must be equal."""
    whole = [k for k, v in arrays.items() if v.dtype.kind != "f" or not (v % 1 > 0).any()]
    named = [name for name in whole if LABEL_WORDS.fullmatch(_stem(name))]
    named = named or list(filter(is_named_as_labels, whole))
    agree = all(np.array_equal(arrays[name], arrays[named[0]]) for name in named[1:])
    return named[0] if named and agree else None


def with_scored(points: Points, unlabelled: object = None) -> Points:
    """Return the points with ``scored`` marking those that have a true label.

    A point is unlabelled if its label is missing, equals ``unlabelled``, or is 0 in a format where
    0 means unlabelled. If no point has a label, ``labels`` becomes None.
    """
    labels = points.labels
    if labels is None:
        return points
    if labels.dtype.kind in "US":
        marks = points.missing_marks or NO_LABEL
        if points.zero_is_unlabelled:
            marks |= {"0"}
        blank = np.isin(np.char.lower(labels.astype(str)), list(marks))
        warn_of_spellings(np.unique(labels[~blank].astype(str)).tolist(), "true labels", "classes")
    else:
        blank = np.isnan(labels.astype(float))
        if points.zero_is_unlabelled:
            blank |= labels == 0
    if unlabelled is not None:
        is_marked = [plain_label(label) == plain_label(unlabelled) for label in labels.tolist()]
        blank |= np.array(is_marked)
    if points.kind != "motion":
        warn_of_outliers(labels[~blank], "give --unlabelled=-1 (in a sweep, dataset.unlabelled=-1)")
    if blank.all():
        return replace(points, labels=None)
    return replace(points, scored=~blank if blank.any() else None)


def plain_label(label: object) -> str:
    """Return a label as text, in which -1 and -1.0 are the same."""
    return str(label).removesuffix(".0")


def warn_of_outliers(labels: np.ndarray, remedy: str) -> None:
    """Warn if −1 is the only negative class, as where it marks outliers. ±1 are two classes."""
    classes = set(map(plain_label, np.unique(labels).tolist()))
    if {name for name in classes if name.startswith("-")} == {"-1"} and classes != {"-1", "1"}:
        _log.warning(
            "Warning: the true label -1 counts as a class of its own. If it marks outliers, %s "
            "to leave those points unscored.",
            remedy,
        )


def warn_of_spellings(texts: list[str], what: str, counted_as: str) -> None:
    """Warn of texts that differ only in case, spacing, a final full stop or Unicode form."""
    spellings: dict[str, list[str]] = {}
    for text in texts:
        plain = unicodedata.normalize("NFKC", text).casefold().removesuffix(".")
        spellings.setdefault(" ".join(plain.split()), []).append(text)
    if alike := [" and ".join(map(repr, same)) for same in spellings.values() if len(same) > 1]:
        _log.warning(
            "Warning: the %s %s differ only in case, spacing, a full stop or encoding, and count "
            "as different %s.",
            *(what, "; ".join(alike[:5]), counted_as),
        )
